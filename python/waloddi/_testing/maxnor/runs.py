"""The report's run-count distributions, which hold for independent signs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks, core, limits
from ..._base.core_inputs import Floats
from ..._base.errors import InputError
from ..._base.result import Result
from ..._base.wording import table_text


@dataclass(frozen=True)
class RunsDistribution(Result):
    """The probability of exactly (`pmf`) and at most (`cdf`) each number of `runs`, from 1."""

    runs: Any
    pmf: Floats
    cdf: Floats
    mean: float

    def __str__(self) -> str:
        shown = np.flatnonzero(self.pmf >= 5e-5)
        rows = [[str(k + 1), f"{100 * self.pmf[k]:.2f}", f"{100 * self.cdf[k]:.2f}"] for k in shown]
        return table_text([["runs", "f(u) %", "F(u) %"], *rows])


def runs_distribution(n_points: int, p: ArrayLike = 0.5) -> RunsDistribution:
    """The runs among independent signs that are + with probability `p`, one or one per point.

    One half gives the report's Table 2, and other values its Table 3.

    >>> runs_distribution(5).cdf.round(4).tolist()
    [0.0625, 0.3125, 0.6875, 0.9375, 1.0]
    """
    chances = checks.floats("p", p)
    fair = bool(np.all(chances == 0.5))
    size = checks.whole(
        "n_points", n_points, 1, limits.VALUES if fair else limits.UNEQUAL_RUNS_POINTS
    )
    if chances.shape not in ((), (size,)) or not np.all((chances >= 0) & (chances <= 1)):
        raise InputError(f"p must be one probability, or {size} of them")
    pmf = _fair_pmf(size) if fair else _unequal_pmf(np.broadcast_to(chances, size))
    runs = np.arange(1, size + 1)
    return RunsDistribution(runs, pmf, np.minimum(pmf.cumsum(), 1.0), float(runs @ pmf))


def binomial_cdf(runs: int, points: int) -> float:
    return min(1.0, float(_fair_pmf(points)[:runs].sum()))


def _fair_pmf(points: int) -> Floats:
    """The binomial law of the points - 1 possible changes of sign, built outwards from its mode."""
    k = np.arange(points // 2, points - 1)
    upper = np.append(1.0, np.cumprod((points - 1 - k) / (k + 1)))
    terms = np.concatenate([upper[::-1][: points // 2], upper])
    return np.asarray(terms / math.fsum(terms))


def _unequal_pmf(chances: Floats) -> Floats:
    above, below = np.zeros((2, chances.size))
    above[0], below[0] = chances[0], 1 - chances[0]
    for chance in chances[1:]:
        above, below = (
            chance * (above + np.roll(below, 1)),
            (1 - chance) * (below + np.roll(above, 1)),
        )
    return np.asarray(above + below)


def probability_above(departure: ArrayLike, rank: ArrayLike, n: int) -> Any:
    """The report's p'_i (equation 15): the chance that the `rank`-th of `n` values lies above a
    curve whose true probability there is the median rank plus `departure`.

    >>> round(float(probability_above(-0.05, 3, 5)), 3)
    0.593
    """
    from scipy.special import betainc

    size = checks.whole("n", n, 1, limits.TOTAL_COUNT)
    ranks, departures = checks.floats("rank", rank), checks.floats("departure", departure)
    if not np.all((ranks >= 1) & (ranks <= size)) or (ranks % 1).any():
        raise InputError(f"rank must be a whole number from 1 to {size:,}")
    if not np.all(np.abs(departures) <= 1):
        raise InputError("departure is a difference of probabilities, so it lies from -1 to 1")
    medians = -np.expm1(-core.rank_hazards(ranks.ravel(), size, "exact")).reshape(ranks.shape)
    return betainc(size - ranks + 1, ranks, 1 - np.clip(medians + departures, 0, 1))
