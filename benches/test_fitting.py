import numpy as np
import pytest
from scipy import stats

import waloddi


def test_three_parameter_fits(race):
    rows = 50 + 100 * np.random.default_rng(1).weibull(2.5, (20, 30))
    race(
        "twenty weibull3 fits, n = 30",
        "`scipy.stats.weibull_min.fit`",
        lambda: [waloddi.fit(x, "weibull3") for x in rows],
        lambda: [stats.weibull_min.fit(x) for x in rows],
        50,
        rounds=30,
        peer_rounds=6,
    )


def numpy_grid(x, shapes, locations):
    """One location at a time, which stays in the cache and is quicker than all at once."""
    logs = np.log(x - locations[:, None])
    mean_powers = np.array([np.exp(np.outer(shapes, row)).mean(axis=1) for row in logs]).T
    shapes = shapes[:, None]
    return x.size * (np.log(shapes / mean_powers) + (shapes - 1) * logs.mean(axis=1) - 1)


def test_likelihood_grid(race):
    x = 50 + 100 * np.random.default_rng(1).weibull(2.5, 100)
    axes = np.linspace(0.5, 8, 200), np.linspace(0, 50, 200)
    assert waloddi.likelihood_grid(x, *axes).loglik == pytest.approx(numpy_grid(x, *axes))
    ours, theirs = (
        (lambda: waloddi.likelihood_grid(x, *axes, workers=1)),
        (lambda: numpy_grid(x, *axes)),
    )
    race("likelihood grid, 200 × 200, n = 100", "vectorised NumPy", ours, theirs, 3, rounds=50)


def by_surpyval(limits):
    import surpyval

    return surpyval.Weibull.fit(xl=limits[:, 0], xr=limits[:, 1]).params[1]


def by_scipy(limits):
    return stats.weibull_min.fit(stats.CensoredData(interval=limits), floc=0)[0]


@pytest.mark.parametrize(
    ("peer", "shape"),
    [("surpyval's `Weibull.fit`", by_surpyval), ("`scipy.stats.weibull_min.fit`", by_scipy)],
    ids=["surpyval", "scipy"],
)
def test_intervals(race, peer, shape):
    rng = np.random.default_rng(1)
    lives, periods = 100 * rng.weibull(2, 100), rng.uniform(10, 30, 100)
    lower = np.floor(lives / periods) * periods
    limits = np.column_stack([np.maximum(lower, 1e-9), lower + periods])

    def ours():
        return waloddi.fit(waloddi.Sample.intervals(*limits.T), "weibull")

    assert ours().params["shape"] == pytest.approx(shape(limits), rel=1e-4)
    work = "interval-censored Weibull fit, n = 100"
    race(work, peer, ours, lambda: shape(limits), 50, rounds=100, peer_rounds=10)
