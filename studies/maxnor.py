"""MAXNOR's error rates, by its own p-value and by the report's, and its power."""

from functools import partial

import numpy as np
from scipy import stats

import waloddi

from .common import SEED, outcomes, percent, table
from .error_rates import by_size
from .scenarios import Scenario

TRIALS = {10: 10_000, 25: 10_000, 30: 10_000, 50: 10_000, 73: 10_000, 100: 10_000}
TRIALS |= {1500: 4000, 10_000: 1500, 40_000: 300}


def _both(scenario: Scenario, rng: np.random.Generator) -> tuple[float, float, float]:
    test = waloddi.maxnor_test(scenario.draw(rng), scenario.family, workers=1)
    return test.statistic, test.pvalue, test.binomial_pvalue


def error_rates() -> str:
    rows = []
    for n, trials in TRIALS.items():
        normal, weibull = (
            outcomes(partial(_both, Scenario(family, n)), trials, f"{family}{n}")
            for family in ("normal", "weibull")
        )
        rates = (percent(p <= 0.05) for p in (normal[:, 2], normal[:, 1], weibull[:, 1]))
        rows.append([f"{n:,}", f"{trials:,}", f"{normal[:, 0].mean():.1f}", *rates])
    heading = ["n", "samples", "mean MAXNOR", "`binomial_pvalue`", "`pvalue`", "`pvalue`, weibull"]
    return table(heading, rows)


def special_error_rates() -> str:
    test = partial(waloddi.maxnor_test, n_resamples=99)
    rows = {
        "normal, 15 classes": (test, Scenario("normal", 0, classes=15)),
        "weibull3, 15 classes": (test, Scenario("weibull3", 0, 2.0, classes=15)),
        "normal, rounded to 0.1 sd": (test, Scenario("normal", 0, rounding=0.1)),
        "normal, rounded to 0.5 sd": (test, Scenario("normal", 0, rounding=0.5)),
        "weibull, 50% mixed suspensions": (test, Scenario("weibull", 0, 2.0, "mixed", 0.5)),
        "weibull3, shape 1.5": (test, Scenario("weibull3", 0, 1.5)),
        "weibull3, shape 4": (test, Scenario("weibull3", 0, 4.0)),
        "lognormal3, sigma 0.5": (test, Scenario("lognormal3", 0, 2.0)),
    }
    return by_size(rows, (25, 100), 1000)


def power() -> str:
    cases = {
        "weibull, lognormal": ("weibull", stats.lognorm(0.3)),
        "lognormal, weibull": ("lognormal", stats.weibull_min(4)),
        "normal, uniform": ("normal", stats.uniform()),
        "normal, Student's t with 4 degrees": ("normal", stats.t(4)),
        "normal, two humps": ("normal", stats.dweibull(2)),
    }
    sizes, rows = [25, 100, 400], []
    for label, (family, truth) in cases.items():
        maxnor, ad = (
            waloddi.power(statistic, family, truth, sizes, n_resamples=10_000, rng=SEED).power
            for statistic in ("maxnor", "ad")
        )
        rows.append([label, *(f"{m:.2f} / {a:.2f}" for m, a in zip(maxnor, ad, strict=True))])
    return table(["tested, true", *(f"n = {n}" for n in sizes)], rows)


SECTIONS = {
    "maxnor-rates": error_rates,
    "maxnor-special-rates": special_error_rates,
    "maxnor-power": power,
}
