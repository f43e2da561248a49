"""Checks of a fitted curve, each with a p-value from replicas of its own test."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._base import checks, core
from .._base.curve_inputs import BEND, SPREAD, CurveMeasure, Gain, Residuals
from .._base.errors import NotApplicableError
from .._base.result import Result, instructions_in_use
from .._engine.planner import Route
from .._engine.pvalue import TestResult, count_pvalues, pvalue_phrase
from .._engine.simulation import Simulation
from .estimate import Estimate, estimate
from .model import FAMILY_NAMES
from .replicas import job_for

_STATISTICS = {"ks": "D", "cvm": "W²", "ad": "A²"}


@dataclass(frozen=True, kw_only=True)
class CurveCheck(TestResult):
    """A test of one thing that a curve assumes, which `hypothesis` states."""

    hypothesis: str
    statistic_name: str
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def __str__(self) -> str:
        return self._text(f"{self.hypothesis}: {self.statistic_name} = {self.statistic:.4g}")


@dataclass(frozen=True)
class CurveChecks(Result):
    """The checks of a curve. One that the test cannot support is None, and `skipped` says why.

    Attributes:
        family: Whether the residuals have the curve's family, by an EDF statistic.
        curvature: Whether a straight line would do, against a parabola.
        scatter: Whether constant scatter would do, against scatter that varies with stress.
    """

    family: CurveCheck | None
    curvature: CurveCheck | None
    scatter: CurveCheck | None
    skipped: dict[str, str]

    @property
    def made(self) -> dict[str, CurveCheck]:
        """The checks that could be made, by name."""
        all_three = {"family": self.family, "curvature": self.curvature, "scatter": self.scatter}
        return {name: check for name, check in all_three.items() if check}

    def __str__(self) -> str:
        lines = [f"{name}: {c.hypothesis}, {pvalue_phrase(c)}" for name, c in self.made.items()]
        return "\n".join(
            [*lines, *(f"{name}: not tested; {why}" for name, why in self.skipped.items())]
        )


def check_curve(found: Estimate, statistic: str, simulation: Simulation) -> CurveChecks:
    checks.choice("statistic", statistic, _STATISTICS)
    tests: dict[str, Callable[[Estimate, Simulation], CurveCheck]] = {
        "family": partial(_family, statistic=statistic),
        "curvature": _curvature,
        "scatter": _scatter,
    }
    made, skipped = {}, {}
    for number, (name, test) in enumerate(tests.items(), 1):
        try:
            made[name] = test(found, simulation.branch(number))
        except NotApplicableError as error:
            skipped[name] = str(error)
    return CurveChecks(made.get("family"), made.get("curvature"), made.get("scatter"), skipped)


def _family(found: Estimate, simulation: Simulation, statistic: str) -> CurveCheck:
    _require_spare(found, 2)
    windows = found.tested.plan
    measure = Residuals(bool(np.isfinite(windows.stops).any()), windows.reading != "rounded")
    hypothesis = f"the scatter is {FAMILY_NAMES[found.model.family]}"
    column = list(_STATISTICS).index(statistic)
    return _tested(found, measure, hypothesis, simulation, _STATISTICS[statistic], column)


def _curvature(found: Estimate, simulation: Simulation) -> CurveCheck:
    tested, model = found.tested, found.model
    if tested.levels.size < 3:
        raise NotApplicableError("curvature takes three levels to see")
    straight = model.relation in ("power", "arrhenius")
    if straight and "b" in model.fixed:
        model = model._replace(fixed={k: v for k, v in model.fixed.items() if k != "b"})
    elif not straight:
        model = model._replace(fixed={k: v for k, v in model.fixed.items() if k == "sigma"})
    line = estimate(tested, model._replace(relation="arrhenius" if tested.axis.unit else "power"))
    _require_spare(line, 1)
    return _tested(line, Gain(BEND), "the line is straight", simulation)


def _scatter(found: Estimate, simulation: Simulation) -> CurveCheck:
    tested, model = found.tested, found.model
    if model.relation == "random-limit":
        raise NotApplicableError("a random limit sets how the scatter varies")
    if np.unique(tested.stress[tested.failed]).size < 2:
        raise NotApplicableError("varying scatter takes failures at two levels to see")
    unknown_sigma = {k: v for k, v in model.fixed.items() if k != "sigma"}
    constant = estimate(tested, model._replace(scatter="constant", fixed=unknown_sigma))
    _require_spare(constant, 1)
    return _tested(constant, Gain(SPREAD), "the scatter is constant", simulation)


def _require_spare(found: Estimate, spare: int) -> None:
    needed = sum(found.model.curve.free) + spare
    if found.tested.sample.n_failures < needed:
        raise NotApplicableError(f"it needs at least {needed} failures")
    if not found.exists:
        raise NotApplicableError(f"the {found.model} has no maximum")


def _tested(
    found: Estimate,
    measure: CurveMeasure,
    hypothesis: str,
    simulation: Simulation,
    name: str = "deviance",
    column: int = 0,
) -> CurveCheck:
    row = core.measure_curve(measure, found.model.curve, found.tested.specimens, found.at)
    if math.isnan(row[column]):
        raise NotApplicableError("its statistic cannot be computed")
    # Replicas with too little scatter would be recorded more coarsely than the test was.
    job = job_for(found, measure, found.unbiased)
    calibration = count_pvalues(job, row, [(column, 1)], simulation)[0]
    return CurveCheck(
        statistic=row[column], hypothesis=hypothesis, statistic_name=name, **calibration
    )
