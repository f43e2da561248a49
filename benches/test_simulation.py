import numba
import numpy as np
import pytest
from scipy import stats

import waloddi

from .conftest import REMARKS, two_processes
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
    race(WORK, "Numba on the same two threads", null, peer, 20)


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
    race("the same", "one thread", null, lambda: null(1), 1.85, rounds=25)
    statement = f"waloddi.critical_values('ad', 'weibull', 30, n_resamples={REPLICATES}, workers=1)"
    REMARKS.append(
        f"Two separate processes, each on one thread, get through {two_processes(statement):.2f} "
        "times as much of the Weibull null as one does."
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


@pytest.mark.parametrize("family", ["logistic", "loglogistic", "frechet"])
def test_a_new_family_against_the_weibull(race, family):
    def replicates(name):
        return lambda: waloddi.edf_test(LIVES, name, n_resamples=200_000, rng=1, workers=1)

    work = f"{family} test, n = 30, 200,000 replicates"
    race(work, "the Weibull's", replicates(family), replicates("weibull"), 3, at_most=True)


def test_the_gamma_against_scipy(race):
    def peer():
        stats.goodness_of_fit(stats.gamma, LIVES, known_params={"loc": 0}, n_mc_samples=2000, rng=1)

    race(
        "gamma test, n = 30, 10⁶ replicates",
        "`scipy.stats.goodness_of_fit`, scaled from 2,000 replicates",
        lambda: waloddi.edf_test(LIVES, "gamma", n_resamples=REPLICATES, rng=1, workers=2),
        peer,
        1000,
        scale=REPLICATES / 2000,
    )


def test_own_schedules_against_runouts(race):
    rng = np.random.default_rng(2)
    periods, exits = rng.uniform(10, 30, 30), rng.uniform(20, 250, 30)
    before = np.floor(LIVES / periods) * periods
    own = waloddi.Sample.intervals(before, before + periods)
    censored = waloddi.Sample(np.minimum(LIVES, exits), exits < LIVES)

    def replicates(sample):
        return lambda: waloddi.edf_test(sample, "weibull", n_resamples=50_000, rng=1, workers=1)

    race(
        "Weibull test of items on their own schedules, n = 30, 50,000 replicates",
        "the same with right-censored items",
        replicates(own),
        replicates(censored),
        10,
        at_most=True,
    )
