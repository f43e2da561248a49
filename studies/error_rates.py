"""How often each test rejects a true model at a nominal 5%."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import waloddi

from .common import outcomes, percent, table
from .scenarios import Scenario, homogeneity, pvalue

PLAIN = ("normal", "lognormal", "weibull", "exponential", "gumbel_min", "gumbel_max")
SIZES = (10, 30, 100)
# A test that simulates has the same size with this many replicates as with more.
QUICK = {"n_resamples": 199}


def rate(test: Any, scenario: Scenario, trials: int = 4000) -> str:
    pvalues = outcomes(partial(pvalue, test, scenario), trials, repr(scenario))
    refused = np.isnan(pvalues)
    note = f" ({percent(refused)}% refused)" if refused.mean() >= 0.005 else ""
    return percent(pvalues[~refused] <= 0.05) + note


def by_size(rows: dict[str, tuple[Any, Scenario]], sizes: Sequence[int], trials: int = 4000) -> str:
    cells = [
        [label, *(rate(test, replace(scenario, n=n), trials) for n in sizes)]
        for label, (test, scenario) in rows.items()
    ]
    return table(["% rejected", *(f"n = {n:,}" for n in sizes)], cells)


def edf(statistic: str = "ad", **options: Any) -> Any:
    return partial(waloddi.edf_test, statistic=statistic, **options)


def complete() -> str:
    """From the shipped tables, through `batch_test`, which shares them with the single tests."""
    tests = [("ad", "mle"), ("cvm", "mle"), ("ks", "mle"), ("ad", "symmetrical-ranks")]
    tests += [("chi2", "mle"), ("maxnor", "mle"), ("q", "mle")]
    rows = []
    for k, (family, n) in enumerate((f, n) for f in PLAIN for n in SIZES):
        samples = Scenario(family, n).population.rvs(
            (20_000, n), random_state=np.random.default_rng(k)
        )
        row = [family, n]
        for statistic, method in tests:
            shape = 4.0 if (statistic, family) == ("q", "weibull") else None
            batch = waloddi.batch_test(
                samples, family, statistic=statistic, method=method, shape=shape, rng=k
            )
            row.append(percent(batch.pvalue <= 0.05))
        rows.append(row)
    return table(["% rejected", "n", "A²", "W²", "D", "A² by ranks", "χ²", "MAXNOR", "Q"], rows)


def censored() -> str:
    tests = [("weibull", "ad"), ("weibull", "cvm"), ("weibull", "ks")]
    tests += [("lognormal", "ad"), ("exponential", "ad"), ("gumbel_max", "ad")]
    rows = [
        [kind, f"{share:.0%}", n]
        + [rate(edf(s, **QUICK), Scenario(family, n, 2.0, kind, share)) for family, s in tests]
        for kind in ("count", "time", "mixed")
        for share in (0.2, 0.7)
        for n in (30, 100)
    ]
    names = {"ad": "A²", "cvm": "W²", "ks": "D"}
    return table(["stop", "runouts", "n", *(f"{f} {names[s]}" for f, s in tests)], rows)


def rounded() -> str:
    columns = {
        "normal A²": (edf(**QUICK), "normal"),
        "normal W²": (edf("cvm", **QUICK), "normal"),
        "normal D": (edf("ks", **QUICK), "normal"),
        "weibull A²": (edf(**QUICK), "weibull"),
        "weibull A² by ranks": (edf(method="symmetrical-ranks", **QUICK), "weibull"),
        "exponential A²": (edf(**QUICK), "exponential"),
        "normal Q": (partial(waloddi.q_test, **QUICK), "normal"),
        "homogeneity": (partial(homogeneity, **QUICK), "weibull"),
    }
    rows = [
        [step, n, *(rate(test, Scenario(f, n, 8.0, rounding=step)) for test, f in columns.values())]
        for step in (0.1, 0.25, 0.5)
        for n in (30, 100, 400)
    ]
    return table(["step / sd", "n", *columns], rows)


def others() -> str:
    ad, quick_homogeneity = edf(n_resamples=99), partial(homogeneity, **QUICK)
    rows = {
        "weibull3 A², shape 2, 20% stopped at a time": (
            ad,
            Scenario("weibull3", 0, 2.0, "time", 0.2),
        ),
        "weibull A², 10 classes": (ad, Scenario("weibull", 0, classes=10)),
        "weibull χ², 10 classes": (edf("chi2", **QUICK), Scenario("weibull", 0, classes=10)),
        "normal A², 20% stopped at a time, rounded to 0.25 sd": (
            ad,
            Scenario("normal", 0, 4.0, "time", 0.2, 0.25),
        ),
        "homogeneity, location known": (homogeneity, Scenario("weibull", 0, 2.0)),
        "homogeneity, 20% stopped at a time": (
            quick_homogeneity,
            Scenario("weibull", 0, 2.0, "time", 0.2),
        ),
        **{
            f"homogeneity, location unknown, shape {shape:g}": (
                partial(homogeneity, location=None),
                Scenario("weibull3", 0, shape),
            )
            for shape in (0.8, 1.5, 4.0)
        },
    }
    return by_size(rows, SIZES, 2500)


def further_families() -> str:
    stops = {"complete": None, "stopped at a count": "count", "stopped at a time": "time"}
    shapes = [("logistic", 4.0), ("loglogistic", 4.0), ("frechet", 4.0)]
    shapes += [("gamma", 0.8), ("gamma", 4.0), ("birnbaum_saunders", 2.0)]
    rows = {
        f"{family}{f' of shape {shape:g}' if family == 'gamma' else ''}, {words}": (
            edf(n_resamples=99) if stop else edf(),
            Scenario(family, 0, shape, stop, 0.3 if stop else 0.0),
        )
        for family, shape in shapes
        for words, stop in stops.items()
    }
    return by_size(rows, SIZES, 5000)


def _planted(options: dict[str, Any], rng: np.random.Generator) -> bool:
    values = np.sort(rng.exponential(size=10)) * ([1] * 9 + [5])
    return waloddi.homogeneity_test(values, **options).pvalue <= 0.05


def homogeneity_power() -> str:
    choices = {
        "the default: both tails, depth 1": {},
        "both tails, depth 2": {"depth": 2},
        "lower tail, depth 1": {"alternative": "less", "depth": 1},
        "upper tail, depth 1: the report's rule": {"alternative": "greater", "depth": 1},
    }
    rows = [
        [name, percent(outcomes(partial(_planted, o), 4000, "planted"))]
        for name, o in choices.items()
    ]
    return table(["rule", "% found"], rows)


SECTIONS = {
    "complete": complete,
    "censored": censored,
    "rounded": rounded,
    "other-rates": others,
    "further-families": further_families,
    "homogeneity-power": homogeneity_power,
}
