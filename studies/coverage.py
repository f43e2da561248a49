"""How often the lower 95% bounds and the 95% intervals hold the truth."""

from dataclasses import replace
from functools import partial

import numpy as np

import waloddi

from .common import outcomes, percent, table
from .scenarios import Scenario

SHARES = [0.1, 0.01]


def covered(scenario: Scenario, rng: np.random.Generator) -> list[float]:
    """Whether B10 and B1 lie above their bounds, and the scatter parameter in its interval."""
    try:
        fitted = waloddi.fit(scenario.draw(rng), scenario.family)
        options = {"n_resamples": 199, "rng": int(rng.integers(2**53)), "workers": 1}
        bounds = fitted.quantile_lower_bound(SHARES, **options)
        intervals = fitted.confidence_intervals(**options)
    except waloddi.InputError:
        return [np.nan] * 3
    truths = {"shape": scenario.shape, "sigma": 1 / scenario.shape, "sd": 10}
    truths["scale"] = 100 if scenario.family == "exponential" else 10
    name = next(name for name in truths if name in intervals)
    low, high = intervals[name]
    return [*(bounds <= scenario.population.ppf(SHARES)), low <= truths[name] <= high]


def _table(cases: dict[str, Scenario], sizes: tuple[int, ...], trials: int) -> str:
    def cell(scenario: Scenario) -> str:
        hits = outcomes(partial(covered, scenario), trials, repr(scenario))
        return " / ".join(map(percent, hits[~np.isnan(hits[:, 0])].T))

    rows = [[label, *(cell(replace(s, n=n)) for n in sizes)] for label, s in cases.items()]
    return table(["% covered: B10 / B1 / interval", *(f"n = {n}" for n in sizes)], rows)


def exact() -> str:
    cases = {}
    for family in ("normal", "lognormal", "weibull", "exponential", "gumbel_min", "gumbel_max"):
        cases[family] = Scenario(family, 0)
        cases[f"{family}, stopped at 60% failed"] = Scenario(family, 0, 4.0, "count", 0.4)
    return _table(cases, (10, 30), 8000)


def approximate() -> str:
    cases = {
        f"{family}, {share:.0%} runouts, {words}": Scenario(family, 0, 2.0, kind, share)
        for family in ("weibull", "lognormal")
        for kind, words in (("time", "fixed time"), ("mixed", "mixed"))
        for share in (0.2, 0.7)
    }
    cases |= {
        "exponential, 70% runouts, fixed time": Scenario("exponential", 0, 2.0, "time", 0.7),
        "normal, rounded to 0.5 sd": Scenario("normal", 0, rounding=0.5),
        "weibull, 10 classes": Scenario("weibull", 0, classes=10),
        "weibull3, shape 1.5": Scenario("weibull3", 0, 1.5),
        "weibull3, shape 4": Scenario("weibull3", 0, 4.0),
        "lognormal3, sigma 0.5": Scenario("lognormal3", 0, 2.0),
    }
    return _table(cases, (10, 30, 100), 2000)


SECTIONS = {
    "exact-coverage": exact,
    "approximate-coverage": approximate,
}
