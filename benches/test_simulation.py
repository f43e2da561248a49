import numba
import numpy as np
import pytest
from scipy import stats

import waloddi
from waloddi import _core

from .conftest import REMARKS, least_seconds
from .numba_peers import weibull_ad_null

REPLICATES = 10**6
WORK = "10⁶ null replicates, Weibull maximum-likelihood A², n = 30"
LIVES = np.random.default_rng(1).weibull(2, 30) * 100


def null(workers=2):
    return waloddi.critical_values(
        "ad", "weibull", 30, n_resamples=REPLICATES, rng=1, workers=workers
    )


def test_against_numba(race):
    def peer():
        return np.quantile(weibull_ad_null(30, REPLICATES), 0.95)

    numba.set_num_threads(2)
    assert peer() == pytest.approx(null().values, abs=6 * null().stderr)
    race(WORK, "Numba on the same two threads", null, peer, 8)


def test_against_scipy(race):
    def peer():
        known = {"loc": 0}
        stats.goodness_of_fit(stats.weibull_min, LIVES, known_params=known, n_mc_samples=200, rng=1)

    race(
        "the same",
        "`scipy.stats.goodness_of_fit`, scaled from 200 replicates",
        null,
        peer,
        20_000,
        peer_rounds=3,
        scale=REPLICATES / 200,
    )


def test_two_threads(race):
    one_thread = race("the same", "one thread", null, lambda: null(1), 1.8, rounds=15).theirs
    exp, ln = (
        least_seconds(lambda ln=ln: _core.elementary_pass(ln, 240, 40_000), 15) / 9.6e6
        for ln in (False, True)
    )
    floor, reached = 3 * exp + 2.2 * ln, one_thread / (30 * REPLICATES)
    REMARKS.append(
        f"On one thread a simulated value takes {reached * 1e9:.1f} ns. Its 3 exponentials at "
        f"{exp * 1e9:.2f} ns and 2.2 logarithms at {ln * 1e9:.2f} ns put the floor at "
        f"{floor * 1e9:.1f} ns, so the simulation takes {reached / floor:.2f} times its floor."
    )


def test_censored_against_surpyval(race):
    import surpyval

    values, censored = np.minimum(LIVES, 110), LIVES > 110
    model, sample = (
        surpyval.Weibull.fit(values, c=censored.astype(int)),
        waloddi.Sample(values, censored),
    )
    race(
        "censored Weibull test, n = 30, 10⁵ replicates",
        "surpyval's `diagnose`, scaled from 50 replicates",
        lambda: waloddi.edf_test(sample, "weibull", n_resamples=100_000, rng=1, workers=2),
        lambda: model.diagnose(n_boot=50, random_state=1),
        5000,
        peer_rounds=2,
        scale=2000,
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_one_test_from_a_table(race):
    assert waloddi.edf_test(LIVES, "normal", method="moments").statistic == pytest.approx(
        stats.anderson(LIVES).statistic
    )
    ours, theirs = (lambda: waloddi.edf_test(LIVES, "normal")), (lambda: stats.anderson(LIVES))
    race("`edf_test` from a table, n = 30", "`scipy.stats.anderson`", ours, theirs, 1, rounds=2000)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_batch(race):
    samples = np.random.default_rng(1).normal(size=(100_000, 20))
    race(
        "100,000 samples of 20 tested in one call",
        "a loop over `scipy.stats.anderson`, scaled from 2,000",
        lambda: waloddi.batch_test(samples, "normal", workers=2),
        lambda: [stats.anderson(sample) for sample in samples[:2000]],
        200,
        peer_rounds=4,
        scale=50,
    )


SAMPLES = """
rng = np.random.default_rng(1)
lives = rng.weibull(2, 30) * 100
stopped = waloddi.Sample(np.minimum(lives, 110), lives > 110)
exits = rng.uniform(20, 250, 30)
mixed = waloddi.Sample(np.minimum(lives, exits), lives > exits)
rounded = np.round(rng.weibull(12, 30) * 100)
options = dict(n_resamples=200_000, rng=1, workers=1)
"""


@pytest.mark.parametrize(
    ("work", "call", "target"),
    [
        ("normal null", "critical_values('ad', 'normal', 30, **options)", 3),
        (
            "Weibull null, rank regression",
            "critical_values('ad', 'weibull', 30, method='median-ranks', **options)",
            3,
        ),
        ("a rounded Weibull's test", "edf_test(rounded, 'weibull', **options)", 3),
        (
            "`power`, Weibull against lognormal",
            "power('ad', 'weibull', 'lognormal', 30, cv=0.3, **options)",
            3,
        ),
        ("Weibull test stopped at a time", "edf_test(stopped, 'weibull', **options)", 4),
        ("lognormal test stopped at a time", "edf_test(stopped, 'lognormal', **options)", 4),
        ("Weibull test with mixed suspensions", "edf_test(mixed, 'weibull', **options)", 4),
        ("lognormal test with mixed suspensions", "edf_test(mixed, 'lognormal', **options)", 4),
    ],
)
def test_against_the_release(race_released, work, call, target):
    race_released(f"{work}, n = 30, 200,000 replicates", f"waloddi.{call}", target, setup=SAMPLES)


def test_three_parameters_against_the_release(race_released):
    race_released(
        "weibull3 test, n = 30, 9,999 replicates",
        "waloddi.edf_test(lives + 50, 'weibull3', n_resamples=9999, rng=1, workers=1)",
        5,
        setup=SAMPLES,
    )
