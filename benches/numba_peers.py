"""What a careful Numba user would write: compiled, parallel where it can be, with fastmath."""

import math

import numba
import numpy as np


@numba.njit(fastmath=True)
def _weibull_ad(y):
    """A² of sorted logarithms about the maximum-likelihood fit, found by Newton's method."""
    n = y.size
    mean = y.mean()
    rate = math.pi / (math.sqrt(6.0) * y.std())
    for _ in range(50):
        s0 = s1 = s2 = 0.0
        for value in y:
            weight = math.exp(rate * (value - mean))
            s0 += weight
            s1 += weight * (value - mean)
            s2 += weight * (value - mean) ** 2
        step = (s1 / s0 - 1 / rate) / (s2 / s0 - (s1 / s0) ** 2 + 1 / rate**2)
        rate -= step
        # Convergence is quadratic, so what is left after this step is about 1e-12.
        if abs(step) < 1e-6 * rate:
            break
    centre = mean + (math.log(s0 / n) - step * s1 / s0) / rate
    total = 0.0
    for i in range(n):
        hazard = math.exp(rate * (y[i] - centre))
        total += (2 * i + 1) * math.log(-math.expm1(-hazard)) - (2 * (n - i) - 1) * hazard
    return -n - total / n


@numba.njit(parallel=True, fastmath=True)
def weibull_ad_null(n, replicates):
    out = np.empty(replicates)
    for block in numba.prange((replicates + 999) // 1000):
        np.random.seed(block)  # noqa: NPY002 - Numba's generator, one per thread
        y = np.empty(n)
        for replicate in range(1000 * block, min(1000 * block + 1000, replicates)):
            hazard = 0.0
            for i in range(n):
                hazard += np.random.standard_exponential() / (n - i)  # noqa: NPY002
                y[i] = math.log(hazard)
            out[replicate] = _weibull_ad(y)
    return out


@numba.njit(fastmath=True)
def _flip(above, j):
    """Moves point j to the other side, and returns the change in the number of runs."""
    above[j] = not above[j]
    change = 0
    if j > 0:
        change += 1 if above[j] != above[j - 1] else -1
    if j + 1 < above.size:
        change += 1 if above[j] != above[j + 1] else -1
    return change


@numba.njit
def sweep_maxnor(t, y):
    """MAXNOR of points in general position, by turning a line about each: O(n² log n)."""
    n, best = t.size, 1
    above = np.empty(n, dtype=np.bool_)
    for pivot in range(n):
        slopes = (y - y[pivot]) / np.where(t == t[pivot], 1.0, t - t[pivot])
        above[: pivot + 1] = False
        above[pivot + 1 :] = True
        runs = 2 if pivot + 1 < n else 1
        for j in np.argsort(slopes):
            if j != pivot:
                runs += _flip(above, j)
                best = max(best, runs, runs + _flip(above, pivot))
                _flip(above, pivot)
    return best


@numba.njit
def sweep_null(t, replicates):
    """MAXNOR of Weibull samples, which exponential spacings give in order."""
    np.random.seed(1)  # noqa: NPY002 - Numba's generator
    at_risk, out = np.arange(t.size, 0, -1), np.empty(replicates)
    for replicate in range(replicates):
        waits = np.random.standard_exponential(t.size)  # noqa: NPY002
        out[replicate] = sweep_maxnor(t, np.log(np.cumsum(waits / at_risk)))
    return out


@numba.njit(fastmath=True)
def _shape_through(t, x, i, j, k):
    """1 / shape of the Weibull curve through three points, by Newton's method; 0 if none."""
    wanted = math.log((x[k] - x[i]) / (x[j] - x[i]))
    short, long = t[j] - t[i], t[k] - t[i]
    spread = 2 * (wanted - math.log(long / short)) / (long - short)
    if not 0 < spread * long < 600:
        return 0.0
    for _ in range(30):
        near, far = math.expm1(spread * short), math.expm1(spread * long)
        step = (math.log(far / near) - wanted) / (long + long / far - short - short / near)
        spread -= step
        if abs(step) < 1e-7 * spread:
            break
    return spread


@numba.njit(fastmath=True)
def enumerate_triples(t, x, least_location):
    """The report's program: the most runs of a Weibull curve through any three points."""
    n, best = t.size, 1
    for i in range(n):
        for j in range(i + 1, n):
            for k in range(j + 1, n):
                spread = _shape_through(t, x, i, j, k)
                if spread <= 0:
                    continue
                scale = (x[k] - x[i]) / (math.exp(spread * t[k]) - math.exp(spread * t[i]))
                location = x[i] - scale * math.exp(spread * t[i])
                if not least_location <= location <= x[0]:
                    continue
                # The most runs so far that end above, and below; the three go either way.
                up = down = 0
                for m in range(n):
                    free = m in (i, j, k)
                    above = x[m] > location + scale * math.exp(spread * t[m])
                    up, down = (
                        max(up, down + 1) if free or above else -n,
                        max(down, up + 1) if free or not above else -n,
                    )
                best = max(best, up, down)
    return best
