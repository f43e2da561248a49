"""The best linear unbiased estimator of a normal σ, from the moments of order statistics.

-ln(1 - U) of the i-th of n uniform values is a sum of exponential spacings, and the step from the
i-th to the j-th is independent of it. Over the logarithms of both, the integrands are smooth and
vanish at both ends, so the trapezoid rule converges geometrically.
"""

import math
from functools import lru_cache

import numpy as np

from .._base.core_inputs import Floats
from .distribution import variates

# The covariances take n^2.5 work. Beyond this size only the ends differ from proportionality to
# the means, and their pattern hardly changes with n.
EXACT_SIZE = 120
_INTEGRATED_MEANS = 100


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
