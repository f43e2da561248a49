"""How much a free threshold changes a null distribution.

It depends on the shape and, without end, on the size. These measures let a null that is known at
one shape and size stand for another.
"""

import math

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .._families.distribution import Distribution, hazards_of, variates

# The threshold is told by values down to about this rank, and no lower.
LOWEST_RANK = 2.0
_WIDEST_SPREAD = 2.0


def logistic_levels(least: float, most: float, count: int) -> Floats:
    """Probabilities that are evenly spaced in their log odds."""
    low, high = (math.log(p / (1 - p)) for p in (least, most))
    return np.asarray(1 / (1 + np.exp(-np.linspace(low, high, count))))


def equivalent_spread(
    population: Distribution, n: int, smaller: int, failed_share: float = 1.0
) -> float:
    """The spread whose EDF nulls in samples of `smaller` are the population's in samples of `n`.

    A larger sample pins the threshold by its least values, which leaves it less free to follow
    the rest. So does a wider spread.
    """
    form, spread = population.family.form, population.params.spread
    if spread >= _WIDEST_SPREAD:
        return spread
    wider = np.linspace(spread, _WIDEST_SPREAD, 40)
    wanted = _absorbed(form, wider[:1], n, failed_share)[0]
    absorbed = np.minimum.accumulate(_absorbed(form, wider, smaller, failed_share))
    return float(np.interp(-wanted, -absorbed, wider))


def _absorbed(form: str, spreads: Floats, n: int, failed_share: float) -> Floats:
    """How much of the mean of A² the three estimates take away, by the normal approximation."""
    levels = logistic_levels(LOWEST_RANK / n, min(failed_share, 1 - 1e-6), 200)
    z = variates(form, hazards_of(levels))
    stretched = np.outer(np.maximum(spreads, 1e-3), z)
    # The ways in which the parameters can move the distribution function.
    moves = np.stack(np.broadcast_arrays(1.0, z, np.expm1(-stretched) + stretched), axis=-1)
    moves *= np.exp(core.log_density(form, z))[:, None]
    shares = np.diff(levels, prepend=0, append=1)
    scores = np.diff(moves, axis=1, prepend=0, append=0) / np.sqrt(shares)[:, None]
    # The rows of this basis add up to the same moves, made uncorrelated and of variance one.
    basis = np.linalg.qr(scores).Q * np.sqrt(shares)[:, None]
    variances = (basis.cumsum(axis=1)[:, :-1] ** 2).sum(axis=-1)
    return np.asarray(variances @ (np.gradient(levels) / (levels * (1 - levels))))
