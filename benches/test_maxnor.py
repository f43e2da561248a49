import numpy as np
from scipy import stats

import waloddi
from tests.twins import median_ranks

from .conftest import REMARKS, time_and_memory
from .numba_peers import enumerate_triples, sweep_maxnor


def samples(n, count):
    return np.sort(3 + np.random.default_rng(n).weibull(2.5, (count, n)))


def searches(rows, family):
    return [waloddi.max_runs(x, family, workers=2).runs for x in rows]


def test_against_the_sweep(race):
    x, t = (
        np.sort(np.random.default_rng(1).normal(size=10_000)),
        stats.norm.ppf(median_ranks(10_000)),
    )
    sweep_maxnor(t[:9], x[:9])
    swept = []
    race(
        "MAXNOR, two parameters, n = 10,000",
        "a compiled single-thread sweep",
        lambda: searches([x], "normal"),
        lambda: swept.append(sweep_maxnor(t, x)),
        100,
        peer_rounds=1,
    )
    assert swept == searches([x], "normal")


def test_growth(race):
    large, small = (samples(n, 8) - 3 for n in (100_000, 10_000))
    ours, theirs = (lambda: searches(large, "weibull")), (lambda: searches(small, "weibull"))
    race(
        "MAXNOR of eight samples, n = 100,000",
        "n = 10,000",
        ours,
        theirs,
        40,
        rounds=3,
        at_most=True,
    )


def test_against_enumeration(race):
    rows, t = samples(100, 10), np.log(-np.log1p(-median_ranks(100)))

    def peer():
        return [enumerate_triples(t, x, 0.0) for x in rows]

    assert np.all(np.array(searches(rows, "weibull3")) >= peer())
    work = "MAXNOR of ten samples, three parameters, n = 100"
    race(
        work,
        "compiled enumeration of triples",
        lambda: searches(rows, "weibull3"),
        peer,
        20,
        peer_rounds=2,
    )


def test_the_largest_searches():
    for family, n in (("weibull", 10**6), ("weibull3", 1000)):
        x = f"np.random.default_rng(1).weibull(2.5, {n})"
        seconds, peak = time_and_memory(
            f"assert waloddi.max_runs({x}, {family!r}, workers=2).exact"
        )
        REMARKS.append(
            f"An exact {family} search of {n:,} points takes {seconds:.2g} s, and the "
            f"process {peak:.0f} MB."
        )
