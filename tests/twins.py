"""Slow, plain versions of the kernels, written with NumPy and SciPy alone."""

from itertools import combinations, pairwise

import numpy as np
from scipy import integrate, optimize, special, stats


def median_ranks(n, ranks=None):
    ranks = np.arange(1, n + 1) if ranks is None else np.asarray(ranks)
    return special.betaincinv(ranks, n - ranks + 1, 0.5)


def _scipy_terms(family, params):
    location = params.get("location", 0.0)
    if family == "normal":
        return stats.norm, params["mean"], params["sd"]
    if family.startswith("lognormal"):
        return stats.lognorm, params["sigma"], location, np.exp(params["mu"])
    if family.startswith("weibull"):
        return stats.weibull_min, params["shape"], location, params["scale"]
    kinds = {"exponential": stats.expon, "gumbel_min": stats.gumbel_l, "gumbel_max": stats.gumbel_r}
    return kinds[family], location, params["scale"]


def frozen(family, params):
    kind, *arguments = _scipy_terms(family, params)
    return kind(*arguments)


def paper(family, x, p):
    """The coordinates (t, y) in which the family's members are lines."""
    form = (
        stats.norm
        if "normal" in family
        else stats.gumbel_r
        if family == "gumbel_max"
        else stats.gumbel_l
    )
    return form.ppf(p), np.log(x) if family in ("lognormal", "weibull", "exponential") else x


def edf_statistics(x, distribution):
    x, n = np.sort(x), len(x)
    u, i = distribution.cdf(x), np.arange(1, n + 1)
    logs = distribution.logcdf(x) + distribution.logsf(x[::-1])
    ks = max((i / n - u).max(), (u - (i - 1) / n).max())
    return ks, ((u - (i - 0.5) / n) ** 2).sum() + 1 / (12 * n), -n - (2 * i - 1) @ logs / n


def extreme_value_null(n, count, rng):
    """W² and A² of smallest-extreme-value samples, each about its maximum-likelihood fit."""
    y = np.sort(np.log(rng.exponential(size=(count, n))))
    y -= y.mean(axis=1, keepdims=True)
    rate = np.ones((count, 1))
    for _ in range(10):
        weights = special.softmax(rate * y, axis=1)
        first, second = ((weights * y**k).sum(axis=1, keepdims=True) for k in (1, 2))
        rate -= (first - 1 / rate) / (second - first**2 + rate**-2)
    hazards, i = n * special.softmax(rate * y, axis=1), np.arange(1, n + 1)
    u = -np.expm1(-hazards)
    cvm = ((u - (i - 0.5) / n) ** 2).sum(axis=1) + 1 / (12 * n)
    return cvm, -n - (np.log(u) - hazards[:, ::-1]) @ (2 * i - 1) / n


def censored_statistics(u, end, n):
    """W² and A² of the ordered `u` out of `n`, by integrating their definitions up to `end`."""

    def integral(weight):
        pieces = enumerate(pairwise([0, *u, end]))
        return n * sum(
            integrate.quad(lambda v, i=i: (i / n - v) ** 2 * weight(v), *piece)[0]
            for i, piece in pieces
        )

    return integral(lambda v: 1), integral(lambda v: 1 / (v * (1 - v)))


def runs(above):
    return 1 + np.count_nonzero(np.diff(above, axis=-1), axis=-1)


def runs_about(family, params, x, p):
    # Freezing a distribution would take most of the time.
    kind, *arguments = _scipy_terms(family, params)
    return runs(x > kind.ppf(p, *arguments))


def _middles(values):
    values = np.sort(values)
    return ((values[1:] + values[:-1]) / 2)[np.diff(values) > 1e-11]


def most_runs(t, y, slope=None, intercepts=(-np.inf, np.inf)):
    """MAXNOR from one line in every cell of the arrangement, which ties cannot confuse."""
    i, j = np.triu_indices(len(t), 1)
    limits = [limit for limit in intercepts if np.isfinite(limit)]
    chords = np.concatenate([(y[j] - y[i]) / (t[j] - t[i]), *((y - limit) / t for limit in limits)])
    best = 1
    for b in _middles([0, *chords[chords > 0], 2 * chords.max()]) if slope is None else [slope]:
        a = _middles([*(y - b * t), *limits])
        a = a[(a > intercepts[0]) & (a < intercepts[1])]
        best = max(best, runs(y > a[:, None] + b * t).max(initial=1))
    return best


def sweep(t, y):
    """MAXNOR by turning a line about each point."""
    n, best = len(t), 1
    places = np.arange(n)
    for pivot in range(n):
        with np.errstate(invalid="ignore"):
            slopes = (y - y[pivot]) / (t - t[pivot])
        # A segment away from the pivot is crossed between the slopes to its two ends.
        away = (places[:-1] != pivot) & (places[1:] != pivot)
        ends = slopes[:-1][away], slopes[1:][away]
        entered, left = np.sort(np.minimum(*ends)), np.sort(np.maximum(*ends))
        tried = _middles(np.append(slopes[places != pivot], [0, 1e12]))
        crossed = np.searchsorted(entered, tried) - np.searchsorted(left, tried)
        if 0 < pivot < n - 1:
            beside = np.where((tried > slopes[pivot - 1]) == (tried < slopes[pivot + 1]), 2, 1)
        else:
            beside = 1
        best = max(best, 1 + (crossed + beside).max())
    return best


def triples(t, x, least_location=0.0):
    """The runs of the curve x = location + exp(a + b t) through each three points, at best."""
    found = {}
    for points in combinations(range(len(x)), 3):
        i, j, k = points

        def miss(location, i=i, j=j, k=k):
            y = np.log(x[[i, j, k]] - location)
            return (y[1] - y[0]) / (y[2] - y[0]) - (t[j] - t[i]) / (t[k] - t[i])

        span = (least_location, x[0] - 1e-6 * (x[1] - x[0]))
        if miss(span[0]) < 0 < miss(span[1]):
            y = np.log(x - optimize.brentq(miss, *span, xtol=1e-14))
            above = np.tile(y > y[i] + (y[k] - y[i]) / (t[k] - t[i]) * (t - t[i]), (8, 1))
            above[:, points] = (np.arange(8)[:, None] >> np.arange(3)) & 1
            found[points] = runs(above).max()
    return found


def weibull_profile(x, k, shape, location):
    """The report's ln L_k with the scale at its best, without the factor N! / (N - k)!."""
    seen = np.minimum(np.sort(x), np.sort(x)[k - 1]) - location
    fitted = stats.weibull_min(shape, scale=((seen**shape).sum() / k) ** (1 / shape))
    return fitted.logpdf(seen[:k]).sum() + fitted.logsf(seen[k:]).sum()


def weibull_shape(x, k):
    """The root of the report's equation 14."""
    logs = np.log(np.minimum(np.sort(x), np.sort(x)[k - 1]) / max(x))

    def equation(m):
        return np.exp(m * logs) @ logs / np.exp(m * logs).sum() - logs[:k].mean() - 1 / m

    return optimize.brentq(equation, 0.01, 100, xtol=1e-13)
