"""An entry for each keyword of the curves and the staircase."""

from functools import cache

import numpy as np

import waloddi as w

from .entries import LIVES, QUICK, Call, effect, method_of, near
from .views import page, plot

STRESS = np.array([200.0, 240, 280, 320] * 3)
CYCLES = LIVES * 1e4 * (200 / STRESS) ** 6
# A runout keeps the bounds from being exact, so that they simulate.
TESTED = (STRESS, w.Sample(CYCLES, CYCLES.max() == CYCLES))
FAILED = np.array([1, 0, 1, 0, 0, 1, 1, 1, 0, 0, 1, 0] * 3)
LEVELS = 300 + 10 * np.append(0, np.cumsum(1 - 2 * FAILED[:-1]))
DRAWS = QUICK | {"n_resamples": 999}


@cache
def fitted():
    return w.fit_curve(*TESTED)


@cache
def design():
    return w.design_curve(*TESTED, **DRAWS)


@cache
def stairs():
    return w.staircase(LEVELS, FAILED, **QUICK)


def model(best):
    """The keywords that state a model, given how to find the result's fit."""
    return {
        "relation": effect("parabola", lambda r: "c" in best(r).params),
        "family": effect("weibull"),
        "scatter": effect("varying", lambda r: "ln_sigma_b" in best(r).params),
        "fixed": effect({"b": -3}, lambda r: near(-3)(best(r).params["b"])),
        "stress_name": effect("temperature (K)", lambda r: best(r).relation == "arrhenius"),
    }


CALLS = {
    "fit_curve": Call(
        w.fit_curve,
        TESTED,
        lambda found: found.params,
        unit=effect("K", relation="arrhenius"),
        **model(lambda found: found) | {"stress_name": effect("T (K)", relation="arrhenius")},
    ),
    "CurveFit.quantile_lower_bound": Call(
        method_of(fitted, "quantile_lower_bound"), (0.1, 250), float, QUICK, confidence=effect(0.6)
    ),
    "CurveFit.strength_lower_bound": Call(
        method_of(fitted, "strength_lower_bound"), (0.1, 1e5), float, QUICK, confidence=effect(0.6)
    ),
    "CurveFit.checks": Call(
        method_of(fitted, "checks"),
        (),
        lambda checks: [(check.statistic, check.pvalue) for check in checks.made.values()],
        QUICK,
        statistic=effect("ks"),
    ),
    "design_curve": Call(
        w.design_curve,
        TESTED,
        lambda curve: [row.life for row in curve.lives],
        DRAWS,
        share=effect(0.3),
        confidence=effect(0.8),
        at=effect([250], lambda r: len(r.lives) == 5),
        lives=effect([1e5], lambda r: len(r.strengths) == 1),
        unit=effect("K", lambda r: r.best.relation == "arrhenius"),
        **model(lambda curve: curve.best),
    ),
    "staircase": Call(
        w.staircase,
        (LEVELS,),
        lambda found: found.bound,
        QUICK | {"failed": FAILED},
        failed=effect(FAILED, lambda r: r.mean < 300, failed=None),
        share=effect(0.3),
        confidence=effect(0.8),
    ),
    "Staircase.lower_bound": Call(
        method_of(stairs, "lower_bound"), (), float, share=effect(0.3), confidence=effect(0.8)
    ),
    "CurveFit.plot": plot(fitted),
    "DesignCurve.plot": plot(design),
    "Staircase.plot": plot(stairs),
    "DesignCurve.to_html": page(design),
    "Staircase.to_html": page(stairs),
}
