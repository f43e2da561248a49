import numpy as np
import pytest
from scipy import stats

import waloddi

from .conftest import REMARKS, time_and_memory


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
    logs = np.log(x - locations[:, None])
    powers = shapes[:, None, None] * logs
    mean_powers = np.exp(powers, out=powers).mean(axis=2)
    shapes = shapes[:, None]
    return x.size * (np.log(shapes / mean_powers) + (shapes - 1) * logs.mean(axis=1) - 1)


def test_likelihood_grid(race):
    x = 50 + 100 * np.random.default_rng(1).weibull(2.5, 100)
    axes = np.linspace(0.5, 8, 200), np.linspace(0, 50, 200)
    assert waloddi.likelihood_grid(x, *axes).loglik == pytest.approx(numpy_grid(x, *axes))
    ours, theirs = (
        (lambda: waloddi.likelihood_grid(x, *axes, workers=2)),
        (lambda: numpy_grid(x, *axes)),
    )
    race("likelihood grid, 200 × 200, n = 100", "vectorised NumPy", ours, theirs, 10, rounds=100)


def test_reading_grows_linearly(race, tmp_path):
    large, small = paths = [tmp_path / "large.csv", tmp_path / "small.csv"]
    for path, n in zip(paths, (10**6, 10**5), strict=True):
        np.savetxt(path, np.random.default_rng(1).weibull(2, n), header="life", comments="")

    def read_and_fit(path):
        return waloddi.fit(waloddi.read_sample(path), "weibull")

    ours, theirs = (lambda: read_and_fit(large)), (lambda: read_and_fit(small))
    race("reading and fitting 10⁶ rows", "10⁵ rows", ours, theirs, 12, rounds=3, at_most=True)
    idle = time_and_memory("pass")[1]
    more, less = (
        time_and_memory(f"waloddi.fit(waloddi.read_sample({str(path)!r}), 'weibull')")[1] - idle
        for path in paths
    )
    REMARKS.append(
        f"Reading and fitting 10⁶ rows takes {more:.0f} MB, {more / less:.1f} times as much "
        "as 10⁵ rows."
    )
