import numba
import numpy as np
import pytest
from scipy import special, stats

import waloddi
from studies.common import table
from waloddi import _core

from .jobs import JOBS, SAMPLES
from .jobs import REPLICATES as JOB_REPLICATES
from .numba_peers import weibull_ad_null
from .timing import least_seconds, two_processes

REPLICATES = 10**6
WORK = "10⁶ null replicates, Weibull maximum-likelihood A², n = 30"
LIVES = np.random.default_rng(1).weibull(2, 30) * 100


def null(workers=1):
    return waloddi.critical_values(
        "ad", "weibull", 30, n_resamples=REPLICATES, rng=1, workers=workers
    )


def test_against_numba(race, section):
    def peer():
        return np.quantile(weibull_ad_null(30, REPLICATES), 0.95)

    numba.set_num_threads(1)
    assert peer() == pytest.approx(null().values, abs=6 * null().stderr)
    target = 35 if _core.instruction_set() == "avx512" else 20
    race(WORK, "the same simulation in Numba", null, peer, target, rounds=5)
    section.verdicts.append(f"The instruction set is {_core.instruction_set()}.")


def test_against_scipy(race):
    """On the logarithms it is the same test, which SciPy runs far quicker than `weibull_min`'s."""

    def peer(replicates):
        return stats.goodness_of_fit(stats.gumbel_l, np.log(LIVES), n_mc_samples=replicates, rng=1)

    assert peer(9).statistic == pytest.approx(waloddi.edf_test(LIVES, "weibull").statistic)
    against = "SciPy's `goodness_of_fit`, `gumbel_l` on the logarithms"
    race("the same", against, null, peer, 2000, peer_rounds=2, units=(200, 2200, REPLICATES))


@pytest.mark.wall_time
def test_two_threads(race, section):
    work = "the same on two threads, in wall time"
    race(work, "one thread", lambda: null(2), null, 1.8, rounds=20)
    call = f"waloddi.critical_values('ad', 'weibull', 30, n_resamples={REPLICATES}, workers=1)"
    section.remarks.append(
        f"Two processes get through {two_processes('', f'{call}.values', 15):.2f} times as much "
        "of the Weibull null as one."
    )


def test_censored_against_surpyval(race):
    import surpyval

    values, censored = np.minimum(LIVES, 110), LIVES > 110
    model = surpyval.Weibull.fit(values, c=censored.astype(int))
    sample = waloddi.Sample(values, censored)
    race(
        "censored Weibull test, n = 30, 10⁵ replicates",
        "surpyval's `diagnose`",
        lambda: waloddi.edf_test(sample, "weibull", n_resamples=100_000, rng=1, workers=1),
        lambda replicates: model.diagnose(n_boot=replicates, random_state=1),
        5000,
        peer_rounds=1,
        units=(20, 620, 100_000),
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_one_test_from_a_table(race):
    assert waloddi.edf_test(LIVES, "normal", method="moments").statistic == pytest.approx(
        stats.anderson(LIVES).statistic
    )
    ours, theirs = (lambda: waloddi.edf_test(LIVES, "normal")), (lambda: stats.anderson(LIVES))
    race("`edf_test` from a table, n = 30", "`scipy.stats.anderson`", ours, theirs, 1, rounds=2000)


def normal_ad(samples):
    """A² of each row about its mean and deviation."""
    n, ordered = samples.shape[1], np.sort(samples)
    cdf = special.ndtr(stats.zscore(ordered, axis=1, ddof=1))
    return -n - np.log(cdf * (1 - cdf[:, ::-1])) @ (2 * np.arange(n) + 1) / n


def test_a_batch(race):
    samples = np.random.default_rng(1).normal(size=(100_000, 20))

    def ours():
        return waloddi.batch_test(samples, "normal", method="moments", workers=1)

    np.testing.assert_allclose(ours().statistic, normal_ad(samples), rtol=1e-6)
    work, against = "100,000 samples of 20 tested in one call", "vectorised NumPy, without p-values"
    race(work, against, ours, lambda: normal_ad(samples), None)


@pytest.mark.parametrize("family", ["logistic", "loglogistic", "frechet"])
def test_a_new_family_against_the_weibull(race, family):
    def replicates(name):
        return lambda: waloddi.edf_test(LIVES, name, n_resamples=200_000, rng=1, workers=1)

    work = f"{family} test, n = 30, 200,000 replicates"
    race(work, "the Weibull's", replicates(family), replicates("weibull"), 3, at_most=True)


def test_the_gamma_against_scipy(race):
    def peer(replicates):
        known = {"loc": 0}
        stats.goodness_of_fit(
            stats.gamma, LIVES, known_params=known, n_mc_samples=replicates, rng=1
        )

    race(
        "gamma test, n = 30, 10⁶ replicates",
        "SciPy's `goodness_of_fit`",
        lambda: waloddi.edf_test(LIVES, "gamma", n_resamples=REPLICATES, rng=1, workers=1),
        peer,
        None,
        rounds=3,
        units=(200, 4200, REPLICATES),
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


def test_floors(section):
    exp, ln = (
        least_seconds(lambda ln=ln: _core.elementary_pass(ln, 960, 20_000), 15) / 19.2e6
        for ln in (False, True)
    )
    names, rows = {"np": np, "waloddi": waloddi}, []
    exec(SAMPLES, names)
    for work, job in JOBS.items():
        seconds = least_seconds(lambda job=job: eval(job.expression, names), 5)
        each = seconds / JOB_REPLICATES / eval(job.failures, names)
        floor = job.exps * exp + job.lns * ln
        rows.append([work, job.exps, job.lns, f"{floor * 1e9:.1f}", f"{each * 1e9:.1f}"])
    section.remarks += [
        f"In single precision an exponential takes {exp * 1e9:.2f} ns and a logarithm "
        f"{ln * 1e9:.2f} ns. Those that a simulated failure needs are its floor, at n = 30:",
        table(["job", "exp", "ln", "floor, ns", "reached, ns"], rows),
    ]
