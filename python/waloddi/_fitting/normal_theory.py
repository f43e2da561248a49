"""The exact factors for a normal sample, by quadrature over its standard deviation."""

import math
from functools import lru_cache

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .roots import crossing

_NODES = 1201
# A running sum converges far more slowly than a whole one.
_NODES_FOR_SUMS = 20_001


def normal_score(probability: float) -> float:
    """The standard normal quantile."""
    if probability > 0.5:
        return -normal_score(1 - probability)
    return float(core.quantiles("normal", np.array([-math.log1p(-probability)]))[0])


def normal_share(score: float) -> float:
    """The standard normal distribution function."""
    return math.erfc(-score / math.sqrt(2)) / 2


@lru_cache(maxsize=64)
def _deviations(freedom: int, nodes: int = _NODES) -> tuple[Floats, Floats]:
    """Nodes and weights for s / σ. They are even in its logarithm, where the density is smooth."""
    reach = 9 / math.sqrt(2 * freedom)
    logs = np.linspace(-reach - 25 / freedom, min(reach, 2.5), nodes)
    weights = np.exp(freedom * (logs - np.expm1(2 * logs) / 2))
    return np.exp(logs), weights / weights.sum()


@lru_cache(maxsize=1024)
def tolerance_factor(score: float, confidence: float, size: float, freedom: int) -> float:
    """The k for which mean - k·s lies below the quantile at `score` with this confidence.

    The mean is of `size` values, and s has `freedom` degrees of freedom: k·√size is a quantile of
    the non-central t distribution.
    """
    if confidence < 0.5:
        return -tolerance_factor(-score, 1 - confidence, size, freedom)
    deviations, weights = _deviations(freedom)
    wanted, root = normal_score(confidence), math.sqrt(size)

    def excess(factor: float) -> float:
        missed = weights @ core.tails("normal", -root * (factor * deviations + score))[0]
        return -normal_score(min(max(float(missed), 1e-300), 1 - 1e-16)) - wanted

    error = math.sqrt(1 / size + score**2 / (2 * freedom))
    return crossing(excess, wanted * error - score, error, 1e-9)


@lru_cache(maxsize=1024)
def deviation_quantile(probability: float, freedom: int) -> float:
    """The quantile of s / σ."""
    deviations, weights = _deviations(freedom, _NODES_FOR_SUMS)
    below = weights.cumsum() - weights / 2
    return float(np.interp(probability, below, deviations))


def deviation_ratio_tail(ratio: float, freedom: int, other_freedom: int) -> float:
    """The chance that one estimate of a variance is `ratio` times another or more: the F test."""
    deviations, weights = _deviations(freedom, _NODES_FOR_SUMS)
    others, other_weights = _deviations(other_freedom)
    above = weights[::-1].cumsum()[::-1] - weights / 2
    return float(other_weights @ np.interp(math.sqrt(ratio) * others, deviations, above))
