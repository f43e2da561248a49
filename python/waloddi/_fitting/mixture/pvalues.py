"""The two tests of a fit of two parts. Each replica is searched just as the sample was."""

from dataclasses import dataclass

from ..._base.core_inputs import Model
from ..._base.measures import Gain, Misfit
from ..._base.result import instructions_in_use
from ..._engine.evaluation import edf_form
from ..._engine.planner import Route
from ..._engine.pvalue import TestResult, count_pvalues
from ..._engine.simulation import Simulation
from ..._families.two_parts import TwoParts
from ..fit import Fit, model_of
from .replicas import PartsJob, answer

# What the logarithm of the cumulative hazard follows under any true model.
_STANDARD = Model("smallest", False, False, 0.0, 1.0, 1.0, "mle")
_AD_COLUMN = 2
_HEADLINES = {"likelihood-ratio": "Against one population: deviance", "ad": "Test of fit: A²"}


@dataclass(frozen=True, kw_only=True)
class MixtureTest(TestResult):
    """`test` is "likelihood-ratio", against one population, or "ad", the test of fit."""

    test: str
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def __str__(self) -> str:
        return self._text(f"{_HEADLINES[self.test]} = {self.statistic:.4g}")


def second_part_test(single: Fit, kind: str, gain: float, simulation: Simulation) -> MixtureTest:
    """How often one population gives as great a `gain` in the guarded log-likelihood."""
    job = PartsJob.of(Gain(model_of(single), kind), single)
    (calibration,) = count_pvalues(job, [gain], [(0, 1)], simulation)
    return MixtureTest(test="likelihood-ratio", statistic=2 * gain, **calibration)


def misfit_test(single: Fit, fitted: TwoParts, simulation: Simulation) -> MixtureTest:
    question = Misfit(model_of(single), fitted.kind, edf_form(single.sample, _STANDARD))
    observed = answer(question, single)
    job = PartsJob.of(question, single, fitted)
    (calibration,) = count_pvalues(job, observed, [(_AD_COLUMN, 1)], simulation)
    return MixtureTest(test="ad", statistic=observed[_AD_COLUMN], **calibration)
