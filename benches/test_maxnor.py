import numpy as np
import pytest
from scipy import stats

import waloddi
from tests.twins import median_ranks

from .numba_peers import enumerate_triples, sweep_maxnor, sweep_null
from .timing import time_and_memory, two_processes

MILLION = "np.random.default_rng(1).weibull(2.5, 10**6)"


def samples(n, count):
    return np.sort(3 + np.random.default_rng(n).weibull(2.5, (count, n)))


def searches(rows, family, workers=1):
    return [waloddi.max_runs(x, family, workers=workers).runs for x in rows]


def test_against_the_sweep(race):
    x = np.sort(np.random.default_rng(1).normal(size=10_000))
    t, swept = stats.norm.ppf(median_ranks(10_000)), []
    sweep_maxnor(t[:9], x[:9])
    race(
        "`max_runs`, two parameters, n = 10,000",
        "a Numba sweep about each point",
        lambda: searches([x], "normal"),
        lambda: swept.append(sweep_maxnor(t, x)),
        100,
        peer_rounds=1,
    )
    assert swept == searches([x], "normal")


@pytest.mark.parametrize(("n", "replicates"), [(30, 10_000), (300, 200)])
def test_the_null_against_the_sweep(race, n, replicates):
    t = np.log(-np.log1p(-median_ranks(n)))

    def ours():
        options = {"alpha": 0.4, "n_resamples": replicates, "rng": 1, "workers": 1}
        return waloddi.critical_values("maxnor", "weibull", n, **options).values

    def theirs():
        return np.quantile(sweep_null(t, replicates), 0.4)

    assert abs(ours() - theirs()) <= 3
    work = f"critical values, n = {n}, {replicates:,} replicates"
    race(work, "the same sweep of each replicate", ours, theirs, None, peer_rounds=2)


def test_against_enumeration(race):
    rows, t = samples(100, 10), np.log(-np.log1p(-median_ranks(100)))

    def peer():
        return [enumerate_triples(t, x, 0.0) for x in rows]

    assert np.all(np.array(searches(rows, "weibull3")) >= peer())
    race(
        "`max_runs` of ten samples, three parameters, n = 100",
        "a Numba enumeration of triples",
        lambda: searches(rows, "weibull3"),
        peer,
        20,
        peer_rounds=2,
    )


def test_growth(race):
    large, small = (samples(n, 8) - 3 for n in (100_000, 10_000))
    ours, theirs = (lambda: searches(large, "weibull")), (lambda: searches(small, "weibull"))
    work = "`max_runs` of eight samples, n = 100,000"
    race(work, "n = 10,000", ours, theirs, 40, rounds=3, at_most=True)


@pytest.mark.wall_time
def test_two_threads(race, section):
    rows = [eval(MILLION)]
    race(
        "`max_runs`, n = 10⁶, on two threads in wall time",
        "one thread",
        lambda: searches(rows, "weibull", 2),
        lambda: searches(rows, "weibull"),
        1.8,
        rounds=5,
    )
    gain = two_processes(f"x = {MILLION}", "waloddi.max_runs(x, 'weibull', workers=1).runs", 3)
    section.remarks.append(
        f"Two processes get through {gain:.2f} times as many such searches as one."
    )


@pytest.mark.wall_time
def test_two_threads_on_several_samples(race):
    """The gain depends on how soon either thread meets a good curve, and so on the sample."""
    rows = [np.random.default_rng(seed).weibull(2.5, 10**6) for seed in range(1, 9)]
    race(
        "the same for eight samples",
        "one thread",
        lambda: searches(rows, "weibull", 2),
        lambda: searches(rows, "weibull"),
        1.8,
        rounds=3,
    )


def test_the_largest_searches(section):
    for family, n in (("weibull", 10**6), ("weibull3", 10**4)):
        x = f"np.random.default_rng(1).weibull(2.5, {n})"
        statement = f"assert waloddi.max_runs({x}, {family!r}, workers=2).exact"
        seconds, peak = time_and_memory(statement)
        section.remarks.append(
            f"On two threads, an exact {family} search of {n:,} points takes {seconds:.2g} s, "
            f"and the process {peak:.0f} MB."
        )
        section.verdicts += [f"NOT MET: {peak:.0f} MB is more than 280."] * (peak > 280)
