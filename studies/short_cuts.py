"""The error rates of the tests that save work: by a table, a shared null or a limiting law."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

import waloddi

from .common import SEED, outcomes, percent, table
from .scenarios import Scenario, homogeneity, population

_LEVELS = (0.01, 0.05)


def _both_levels(pvalues: Any) -> str:
    return " / ".join(percent(np.asarray(pvalues) <= level) for level in _LEVELS)


def shape_tables() -> str:
    shapes = {"weibull3": (0.8, 1.5, 2.2, 4.0, 15.0), "lognormal3": (1.0, 2.0, 8.0)}
    sizes, rng, rows = (10, 30, 85, 600), np.random.default_rng(SEED), []
    for family, shape in [(name, shape) for name, each in shapes.items() for shape in each]:
        drawn = (population(family, shape).rvs((5000, n), random_state=rng) for n in sizes)
        rates = (_both_levels(waloddi.batch_test(x, family, rng=rng).pvalue) for x in drawn)
        name = f"shape {shape:g}" if family == "weibull3" else f"sigma {1 / shape:g}"
        rows.append([f"{family}, {name}", *rates])
    return table(["% rejected at 1% / 5%", *(f"n = {n}" for n in sizes)], rows)


def shared_nulls() -> str:
    cases = [("normal", "ad"), ("weibull", "ad"), ("weibull", "ks"), ("lognormal", "combined")]
    cases += [("normal", "q"), ("weibull3", "ad")]
    steps, rng, rows = (0.05, 0.15, 0.3), np.random.default_rng(SEED), []
    for family, statistic in cases:
        truth, rates = population(family, 8.0), []
        for step in np.array(steps) * truth.std():
            x = step * np.rint(truth.rvs((10_000, 30), random_state=rng) / step)
            rates.append(
                _both_levels(waloddi.batch_test(x, family, statistic=statistic, rng=rng).pvalue)
            )
        rows.append([f"{family}, {statistic}", *rates])
    return table(["% rejected at 1% / 5%", *(f"step {step:g} sd" for step in steps)], rows)


def _default_test(test: Any, scenario: Scenario, rng: np.random.Generator) -> tuple[Any, ...]:
    result = test(scenario.draw(rng), scenario.family, rng=rng, workers=1)
    return result.pvalue, result.source


def single_tests() -> str:
    edf, q, maxnor = waloddi.edf_test, waloddi.q_test, waloddi.maxnor_test
    cases = {
        "A², weibull, 30% mixed suspensions": (
            edf,
            Scenario("weibull", 30, 2.0, "mixed", 0.3),
            4000,
        ),
        "A², normal, rounded to 0.002 sd": (edf, Scenario("normal", 6000, rounding=0.002), 2000),
        "A², weibull, rounded to 0.01 sd": (edf, Scenario("weibull", 6000, rounding=0.01), 1500),
        "A², weibull, 30% stopped at a time": (
            edf,
            Scenario("weibull", 8000, 2.0, "time", 0.3),
            1500,
        ),
        "A², weibull, 2% mixed suspensions": (
            edf,
            Scenario("weibull", 5000, 2.0, "mixed", 0.02),
            1000,
        ),
        "A², weibull3, shape 2.5": (edf, Scenario("weibull3", 6000, 2.5), 2000),
        "A², lognormal3, sigma 0.5": (edf, Scenario("lognormal3", 6000, 2.0), 2000),
        "Q, normal": (q, Scenario("normal", 20_000), 3000),
        "Q, exponential": (q, Scenario("exponential", 20_000), 3000),
        "Q, normal, rounded to 0.003 sd": (q, Scenario("normal", 10_000, rounding=0.003), 3000),
        "homogeneity, rounded to 0.003 sd": (
            homogeneity,
            Scenario("weibull", 10_000, rounding=0.003),
            3000,
        ),
        "homogeneity": (homogeneity, Scenario("weibull", 40_000), 3000),
        "MAXNOR, weibull3, shape 1.5": (maxnor, Scenario("weibull3", 150, 1.5), 3000),
        "MAXNOR, weibull3, shape 4": (maxnor, Scenario("weibull3", 400, 4.0), 1500),
        "MAXNOR, lognormal3, sigma 0.5": (maxnor, Scenario("lognormal3", 400, 2.0), 1500),
        "MAXNOR, weibull3, shape 2.5": (maxnor, Scenario("weibull3", 1500, 2.5), 500),
    }
    rows = []
    for label, (test, scenario, trials) in cases.items():
        pvalues, sources = outcomes(partial(_default_test, test, scenario), trials, label).T
        source, rates = Counter(sources).most_common(1)[0][0], _both_levels(pvalues.astype(float))
        rows.append([label, f"{scenario.n:,}", source, f"{trials:,}", rates])
    return table(["test", "n", "usual source", "samples", "% rejected at 1% / 5%"], rows)


SECTIONS = {"shape-tables": shape_tables, "shared-nulls": shared_nulls, "short-cuts": single_tests}
