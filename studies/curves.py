"""Curves of life against stress: their bounds' coverage, and their checks' error rates."""

from functools import partial

import numpy as np

import waloddi

from .common import outcomes, percent, table
from .curve_scenarios import HEADING, HIGH, LOW, Scenario

TRIALS = 1000
STRESSES = np.geomspace(LOW, HIGH, 9)
ENDS_AND_MIDDLE = STRESSES[::4]
# With these numbers the 5% point of a simulation is one of its replicates.
DRAWS, REPLICATES, COSTLY_REPLICATES = 1999, 199, 99

DESIGNS = [
    Scenario("line", "lognormal", 12, 3),
    Scenario("line", "lognormal", 12, 4, 0.15),
    Scenario("line", "lognormal", 24, 6, 0.3),
    Scenario("line", "lognormal", 30, 0),
    Scenario("line", "lognormal", 100, 5, 0.15),
    Scenario("line", "weibull", 12, 0),
    Scenario("line", "weibull", 12, 3, 0.3),
    Scenario("line", "weibull", 24, 4),
    Scenario("line", "weibull", 50, 5, 0.15),
    Scenario("line", "weibull", 100, 0, 0.3),
    Scenario("knee", "lognormal", 12, 4),
    Scenario("knee", "lognormal", 24, 3, 0.15),
    Scenario("knee", "lognormal", 50, 5, 0.3),
    Scenario("knee", "lognormal", 100, 0),
    Scenario("knee", "weibull", 12, 3, 0.3),
    Scenario("knee", "weibull", 18, 6),
    Scenario("knee", "weibull", 30, 0, 0.15),
    Scenario("knee", "weibull", 100, 5),
    Scenario("growing scatter", "lognormal", 12, 3),
    Scenario("growing scatter", "lognormal", 24, 6, 0.3),
    Scenario("growing scatter", "lognormal", 50, 0, 0.15),
    Scenario("growing scatter", "lognormal", 100, 4),
    Scenario("growing scatter", "weibull", 12, 4),
    Scenario("growing scatter", "weibull", 15, 0, 0.3),
    Scenario("growing scatter", "weibull", 30, 5, 0.15),
    Scenario("growing scatter", "weibull", 100, 5, 0.3),
    Scenario("knee, growing scatter", "lognormal", 30, 5, 0.15),
    Scenario("knee, growing scatter", "weibull", 48, 6),
    Scenario("corner", "lognormal", 100, 0, 0.15),
    Scenario("corner", "weibull", 24, 4),
    Scenario("random limit", "lognormal", 50, 5, 0.15),
    Scenario("random limit", "weibull", 24, 6),
]

MODELS = {
    "line": {"relation": "power"},
    "parabola": {"relation": "parabola"},
    "knee": {"relation": "fatigue-limit"},
    "random limit": {"relation": "random-limit"},
    "Arrhenius": {"relation": "arrhenius"},
    "growing scatter": {"scatter": "varying"},
}
KNOWN = [
    Scenario("line", "lognormal", 12, 4),
    Scenario("line", "weibull", 12, 0),
    Scenario("line", "lognormal", 12, 4, 0.3),
    Scenario("line", "weibull", 12, 3, 0.15),
    Scenario("line", "weibull", 50, 5, 0.3),
    Scenario("line", "lognormal", 30, 5, 0.15, inspections=1.5),
    Scenario("Arrhenius", "weibull", 24, 4, 0.3),
    Scenario("parabola", "lognormal", 18, 6, 0.15),
    Scenario("growing scatter", "lognormal", 12, 4),
    Scenario("growing scatter", "weibull", 30, 5, 0.15),
    Scenario("knee", "lognormal", 15, 5),
    Scenario("knee", "weibull", 30, 5, 0.15),
    Scenario("random limit", "lognormal", 30, 5, 0.15),
]
FALSE_MODELS = [
    Scenario("knee", "lognormal", 50, 5),
    Scenario("knee", "lognormal", 15, 5),
    Scenario("growing scatter", "lognormal", 50, 5),
    Scenario("growing scatter", "lognormal", 15, 5),
    Scenario("line", "weibull", 50, 5),
    Scenario("line", "weibull", 50, 5, 0.15),
]


def _design_trial(scenario, rng):
    stress, lives = scenario.draw(rng)
    options = {"rng": rng, "workers": 1}
    design = waloddi.design_curve(stress, lives, n_resamples=DRAWS, **options).life(STRESSES)
    own = np.full(ENDS_AND_MIDDLE.size, np.nan)
    if scenario.truth == "line":
        line = waloddi.fit_curve(stress, lives, family=scenario.family)
        own = line.quantile_lower_bound(0.1, ENDS_AND_MIDDLE, n_resamples=REPLICATES, **options)
    return np.append(design, design[::4] / own)


def _design_row(scenario):
    results = outcomes(partial(_design_trial, scenario), TRIALS, f"design curve {scenario}")
    lives, ratios = np.split(results, [STRESSES.size], axis=1)
    covered = lives <= scenario.quantile(0.1, STRESSES)
    worst = covered.mean(axis=0).argmin()
    tightness = ["", ""]
    if scenario.truth == "line":
        each = " / ".join(f"{ratio:.2f}" for ratio in np.median(ratios, axis=0))
        tightness = [f"{np.median(ratios):.2f}", each]
    coverage = [percent(covered[:, worst]), f"{STRESSES[worst]:.0f}", percent(covered)]
    return [*scenario.cells(), *coverage, *tightness]


def design_curves() -> str:
    heading = ["Least coverage, %", "At stress", "Mean coverage, %"]
    heading += ["Over the line's bound", "At 200 / 261 / 340"]
    return table([*HEADING, *heading], map(_design_row, DESIGNS))


def _known_fit(scenario, rng):
    return waloddi.fit_curve(*scenario.draw(rng), family=scenario.family, **MODELS[scenario.truth])


def _bound_trial(scenario, rng):
    fitted = _known_fit(scenario, rng)
    if not fitted.params:
        return np.full(ENDS_AND_MIDDLE.size + 1, np.nan)
    costly = scenario.truth == "random limit"
    options = {"rng": rng, "workers": 1, "n_resamples": COSTLY_REPLICATES if costly else REPLICATES}
    truths = scenario.quantile(0.1, ENDS_AND_MIDDLE)
    lives = fitted.quantile_lower_bound(0.1, ENDS_AND_MIDDLE, **options)
    strength = fitted.strength_lower_bound(0.1, truths[1], **options)
    return np.append(lives <= truths, not strength > ENDS_AND_MIDDLE[1])


def _bound_row(scenario):
    trials = TRIALS // 2 if scenario.truth == "random limit" else TRIALS
    covered = outcomes(partial(_bound_trial, scenario), trials, f"curve bounds {scenario}")
    covered = covered[~np.isnan(covered[:, 0])]
    return [*scenario.cells(), f"{len(covered):,} of {trials:,}", *map(percent, covered.T)]


def known_bounds() -> str:
    heading = ["Fits", "Life at 200", "At 261", "At 340", "Strength"]
    return table([*HEADING, *heading], map(_bound_row, KNOWN))


def _check_trial(scenario, is_true, rng):
    fitted = _known_fit(scenario, rng) if is_true else waloddi.fit_curve(*scenario.draw(rng))
    made = fitted.checks(rng=rng, workers=1, n_resamples=REPLICATES).made if fitted.params else {}
    names = ("family", "curvature", "scatter")
    return [made[name].pvalue <= 0.05 if name in made else np.nan for name in names]


def _check_row(scenario, is_true):
    rejected = outcomes(partial(_check_trial, scenario, is_true), TRIALS, f"checks {scenario}")
    rates = [percent(column[~np.isnan(column)]) for column in rejected.T]
    if is_true:
        # Under these truths one check's hypothesis is false.
        rates[1] = "" if scenario.truth in ("parabola", "knee") else rates[1]
        rates[2] = "" if scenario.truth == "growing scatter" else rates[2]
    return [*scenario.cells(), *rates]


def _checks(scenarios, is_true):
    rows = (_check_row(scenario, is_true) for scenario in scenarios)
    return table([*HEADING, "Family check", "Curvature", "Scatter"], rows)


SECTIONS = {
    "design-curves": design_curves,
    "curve-bounds": known_bounds,
    "curve-check-sizes": partial(_checks, KNOWN[:-1], True),
    "curve-check-powers": partial(_checks, FALSE_MODELS, False),
}
