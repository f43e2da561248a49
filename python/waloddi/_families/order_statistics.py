"""Moments of order statistics, and the coefficients that tests make of them.

-ln(1 - U) of the i-th of n uniform values is a sum of exponential spacings, and the step from the
i-th to the j-th is independent of it. Over the logarithms of both, the integrands are smooth and
vanish at both ends, so the trapezoid rule converges geometrically.
"""

import math
from functools import lru_cache

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .distribution import variates

# The covariances take n^2.5 work. Beyond this size only the ends differ from proportionality to
# the means, and their pattern hardly changes with n.
EXACT_SIZE = 120
_INTEGRATED_MEANS = 100
_INTEGRATED_GAPS = 200
_ROYSTON = (
    (-2.706056, 4.434685, -2.071190, -0.147981, 0.221157, 0),
    (-3.582633, 5.682633, -1.752461, -0.293762, 0.042981, 0),
)


def _densities(hazards: Floats, ranks: Floats, sizes: Floats | float) -> Floats:
    """Weights, over a grid even in ln(hazard), of the `ranks`-th of `sizes` exponentials."""
    log_density = np.outer(ranks - 1, np.log(-np.expm1(-hazards))) + np.log(hazards)
    log_density -= np.outer(sizes - ranks + 1, hazards)
    density = np.exp(np.maximum(log_density - log_density.max(axis=1, keepdims=True), -200))
    return np.asarray(density / density.sum(axis=1, keepdims=True))


def _grid(size: int, deepest_rank: int) -> Floats:
    step = min(0.1, 0.5 / math.sqrt(deepest_rank))
    return np.asarray(np.exp(np.arange(-28 - math.log(size), 3.9, step)))


def exact_coefficients(size: int) -> Floats:
    hazards = _grid(size, size)
    ranks = np.arange(1.0, size + 1)
    weights, z = _densities(hazards, ranks, size), variates("normal", hazards)
    means = weights @ z
    # The expected product of the i-th value with a later one, for each step between them.
    products = (weights * z) @ variates("normal", hazards[:, None] + hazards)
    moments = np.diag(weights @ z**2)
    for i in range(size // 2):
        # The rest of the matrix mirrors this quarter.
        later = np.arange(i + 1, size - i)
        row = _densities(hazards, (later - i).astype(float), size - 1 - i) @ products[i]
        moments[i, later] = moments[later, i] = row
        moments[-1 - i, -1 - later] = moments[-1 - later, -1 - i] = row
    return _unbiased(np.linalg.solve(moments - np.outer(means, means), means).astype(float), means)


def _unbiased(coefficients: Floats, means: Floats) -> Floats:
    odd = coefficients - coefficients[::-1]
    return np.asarray(odd / (odd @ means))


def normal_means(size: int) -> Floats:
    """The expected normal order statistics: by quadrature at the ends, by expansion within."""
    p = np.arange(1, size + 1) / (size + 1)
    q, z = 1 - p, variates("normal", -np.log1p(-p))
    slope, n = math.sqrt(2 * math.pi) * np.exp(z**2 / 2), size + 2
    third, fourth = (1 + 2 * z**2) * slope**3, z * (7 + 6 * z**2) * slope**4
    means = z + p * q / n * (z * slope**2 / 2 + ((q - p) * third / 3 + p * q * fourth / 8) / n)
    ends = min(size, _INTEGRATED_MEANS)
    hazards = _grid(size, ends)
    lowest = _densities(hazards, np.arange(1.0, ends + 1), size) @ variates("normal", hazards)
    means[:ends], means[-ends:] = lowest, -lowest[::-1]
    return means


@lru_cache(maxsize=32)
def sigma_coefficients(size: int) -> Floats:
    if size <= EXACT_SIZE:
        return exact_coefficients(size)
    half = EXACT_SIZE // 2
    model_means, means = normal_means(EXACT_SIZE), normal_means(size)
    model = sigma_coefficients(EXACT_SIZE)
    # Each end's excess over proportionality, in units of the step to the next mean.
    inner = half // 2
    excess = (model * model_means[inner] / model[inner] - model_means)[:inner]
    coefficients = means.copy()
    coefficients[:inner] += 2 * excess / np.diff(model_means)[:inner] * np.diff(means)[:inner]
    return _unbiased(coefficients, means)


@lru_cache(maxsize=32)
def expected_gaps(form: str, size: int, count: int) -> Floats:
    """The means of the first `count` gaps between `size` ordered standard variates.

    With t the log odds of F(z), the i-th is n / (i·(n - i)) times the mean of dz/dt where F has
    the law Beta(i, n - i). That slope is smooth, so away from the ends two points give its mean.
    """
    below = np.arange(1.0, count + 1)
    above = size - below
    centres = np.log((below - 0.5) / (above - 0.5))
    widths = np.sqrt(1 / (below - 0.5) + 1 / (above - 0.5))
    slopes = (_slope(form, centres - widths) + _slope(form, centres + widths)) / 2
    ends = np.minimum(below, above) <= _INTEGRATED_GAPS
    t = centres[ends, None] + widths[ends, None] * np.linspace(-20, 20, 161)
    log_density = -below[ends, None] * np.logaddexp(0, -t) - above[ends, None] * np.logaddexp(0, t)
    density = np.exp(log_density - log_density.max(axis=1, keepdims=True))
    slopes[ends] = np.average(_slope(form, t), axis=1, weights=density)
    return np.asarray(size / (below * above) * slopes)


def _slope(form: str, log_odds: Floats) -> Floats:
    hazards = np.logaddexp(0, log_odds).ravel()
    log_density = core.log_density(form, variates(form, hazards))
    return np.asarray(np.exp(log_odds + (-2 * hazards - log_density).reshape(log_odds.shape)))


@lru_cache(maxsize=32)
def shapiro_wilk_coefficients(size: int) -> Floats:
    """Royston's: Blom's normal scores, with a polynomial in 1/√n added at the outermost two."""
    scores = variates("normal", -np.log1p(-(np.arange(1, size + 1) - 0.375) / (size + 0.25)))
    coefficients = (scores - scores[::-1]) / (2 * np.linalg.norm(scores))
    ends = 0 if size == 3 else 1 if size <= 5 else 2
    for k, polynomial in enumerate(_ROYSTON[:ends]):
        coefficients[-1 - k] += np.polyval(polynomial, size**-0.5)
        coefficients[k] = -coefficients[-1 - k]
    inner = coefficients[ends : size - ends]
    inner *= math.sqrt((1 - 2 * coefficients[:ends] @ coefficients[:ends]) / (inner @ inner))
    return np.asarray(coefficients)
