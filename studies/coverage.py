"""How often the lower 95% bounds and the 95% intervals hold the truth."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

import waloddi
from waloddi._engine.simulation import Simulation
from waloddi._fitting.fit import bootstrap

from .common import outcomes, percent, table
from .scenarios import Scenario

SHARES = np.array([0.1, 0.01])


@cache
def _true_quantiles(scenario: Scenario) -> np.ndarray:
    return scenario.population.ppf(SHARES)


def covered(scenario: Scenario, rng: np.random.Generator) -> list[float]:
    """Whether B10 and B1 lie above their bounds, and the scatter parameter in its interval.

    For three parameters, the same of the scale and the location.
    """
    try:
        fitted = waloddi.fit(scenario.draw(rng), scenario.family)
        # What `quantile_lower_bound` and `confidence_intervals` would each work out.
        found = bootstrap(fitted, Simulation.of({"rng": rng, "workers": 1}))
        bounds, intervals = found.lower_bounds(SHARES, 0.95), found.intervals(0.95)
    except waloddi.InputError:
        return [np.nan] * (5 if scenario.family.endswith("3") else 3)
    truths = {"shape": scenario.shape, "sigma": 1 / scenario.shape, "sd": 10}
    truths["scale"] = 100 if "shape" in intervals or scenario.family == "exponential" else 10
    truths |= {"mu": np.log(100), "location": 50}
    names = [name for name in truths if name in intervals][: 3 if len(intervals) == 3 else 1]
    held = [intervals[name][0] <= truths[name] <= intervals[name][1] for name in names]
    return [*(bounds <= _true_quantiles(scenario)), *held]


def _table(
    cases: dict[str, Scenario], sizes: tuple[int, ...], trials: int, what: str = "interval"
) -> str:
    def cell(scenario: Scenario) -> str:
        hits = outcomes(partial(covered, scenario), trials, repr(scenario))
        return " / ".join(map(percent, hits[~np.isnan(hits[:, 0])].T))

    rows = [[label, *(cell(replace(s, n=n)) for n in sizes)] for label, s in cases.items()]
    return table([f"% covered: B10 / B1 / {what}", *(f"n = {n}" for n in sizes)], rows)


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
    }
    return _table(cases, (10, 30, 100), 2000)


def three_parameters() -> str:
    cases = {f"weibull3, shape {m:g}": Scenario("weibull3", 0, m) for m in (0.8, 1.5, 4.0)}
    cases["lognormal3, sigma 0.5"] = Scenario("lognormal3", 0, 2.0)
    return _table(cases, (10, 30, 100), 2000, "shape / scale / location")


SECTIONS = {
    "exact-coverage": exact,
    "approximate-coverage": approximate,
    "three-parameter-coverage": three_parameters,
}
