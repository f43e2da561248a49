"""The families that a design value must allow for."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..._base.errors import NotApplicableError
from ..._data.sample import Sample, least_failure
from ..._engine.simulation import Simulation
from ..._families.catalogue import FAMILIES
from ..._fitting.bounds import Bounds
from ..._fitting.fit import Fit, allowing_for_rounding, bootstrap, fit, model_of
from ..._testing.edf import edf_tests

# From the longest lower tail to the shortest, as they are fitted to strengths and lives.
_FOR_POSITIVE_DATA = ("weibull", "loglogistic", "normal", "gamma", "lognormal")
_FOR_ANY_DATA = ("gumbel_min", "logistic", "normal")
# In twice the log-likelihood: odds of 20 to 1.
_CLOSE_BEHIND = 6.0
REJECTION_LEVEL = 0.05
# Most tests end so plainly that a few replicates show it. The last look is the analysis's own test.
_LOOKS = (39, 399, None)
_SLOW_LOOKS = (19, 99, 399, None)


@dataclass(frozen=True)
class Contender:
    """A family's fit, with its bounds and its test worked out when they are first wanted."""

    fitted: Fit
    simulation: Simulation
    _pvalues: dict[int | None, float | None] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        sample: Sample,
        family: str,
        simulation: Simulation,
        fixed: Mapping[str, float] | None = None,
    ) -> "Contender":
        """Raises `NotApplicableError` unless the likelihood has a maximum."""
        fitted = fit(sample, family, fixed=fixed)
        if fitted.status == "ok":
            fitted = allowing_for_rounding(fitted)
        if fitted.status != "ok":
            raise NotApplicableError(f"{family} has no best fit: {fitted.reason}")
        return cls(fitted, simulation)

    @property
    def family(self) -> str:
        return self.fitted.family

    @property
    def misfit(self) -> float:
        """Akaike's criterion. Its small penalty never lets a special case oust its family."""
        return 2 * (model_of(self.fitted).freedom - self.fitted.loglik)

    @cached_property
    def bounds(self) -> Bounds:
        return bootstrap(self.fitted, self.simulation)

    def passes(self, level: float) -> bool | None:
        """The Anderson-Darling test; None if the sample is too small for one."""
        for replicates in _LOOKS if FAMILIES[self.family].is_location_scale else _SLOW_LOOKS:
            if (pvalue := self._pvalue(replicates)) is None:
                return None
            # From so far off, more replicates would not take it across the level.
            if replicates and abs(pvalue - level) > 3 * math.sqrt(level / replicates):
                break
        return pvalue is not None and pvalue > level

    def _pvalue(self, replicates: int | None) -> float | None:
        if self._has_table or self.simulation.n_resamples:
            replicates = self.simulation.n_resamples
        if replicates not in self._pvalues:
            self._pvalues[replicates] = None
            with suppress(NotApplicableError):
                simulation = replace(self.simulation, n_resamples=replicates)
                self._pvalues[replicates] = edf_tests(self.fitted, ["ad"], simulation)[0].pvalue
        return self._pvalues[replicates]

    @property
    def _has_table(self) -> bool:
        sample = self.fitted.sample
        is_exact = not (sample.is_grouped or sample.is_interval or sample.resolution)
        return is_exact and not sample.n_runouts


def cannot_be_negative(sample: Sample) -> bool:
    """Whether the data look like strengths or lives."""
    return not (sample.n_failures and least_failure(sample) < 0) and sample.values.min() >= 0


def contenders(
    sample: Sample,
    families: Sequence[str] | None,
    simulation: Simulation,
    is_usable: Callable[[Contender], bool],
    design_effect: float,
) -> list[Contender]:
    """The usable families whose likelihood comes close to that of the best usable one.

    The likelihood takes the items as independent, and so overstates its evidence by the
    `design_effect` of their batches.
    """
    found = _fitted(sample, families or _FOR_POSITIVE_DATA, simulation)
    if families is None and not any(FAMILIES[each.family].logarithmic for each in found):
        found = _fitted(sample, _FOR_ANY_DATA, simulation)
    close: list[Contender] = []
    for contender in sorted(found, key=lambda each: each.misfit):
        if close and contender.misfit > close[0].misfit + _CLOSE_BEHIND * design_effect:
            break
        with suppress(NotApplicableError):
            if is_usable(contender):
                close.append(contender)
    return [contender for contender in found if any(contender is each for each in close)]


def unusual_rivals(
    sample: Sample, usual: Sequence[Contender], simulation: Simulation
) -> list[Contender]:
    """The other families that are accepted and clearly ahead of the `usual` ones."""
    to_beat = min(contender.misfit for contender in usual) - _CLOSE_BEHIND
    others = _fitted(sample, [f for f in FAMILIES if f not in _FOR_POSITIVE_DATA], simulation)
    return [other for other in others if other.misfit < to_beat and any_accepted([other])]


def _fitted(sample: Sample, families: Sequence[str], simulation: Simulation) -> list[Contender]:
    found = []
    for family in families:
        with suppress(NotApplicableError):
            found.append(Contender.of(sample, family, simulation))
    return found


def any_accepted(found: Sequence[Contender], level: float = REJECTION_LEVEL) -> bool | None:
    """Whether one of them passes its test of fit; None if none can be tested."""
    # One acceptance is enough, so the quickest and likeliest come first.
    verdict = None
    for contender in sorted(found, key=lambda c: (FAMILIES[c.family].null_has_shape, c.misfit)):
        passes = contender.passes(level)
        if passes:
            return True
        verdict = verdict if passes is None else False
    return verdict


def could_be_lowest(found: Sequence[Contender]) -> list[Contender]:
    """A gamma of shape above 1 lies between the Weibull and the lognormal, and is slow to bound."""
    is_flanked = {"weibull", "lognormal"} <= {contender.family for contender in found}
    return [
        each
        for each in found
        if not (is_flanked and each.family == "gamma" and each.fitted.params["shape"] > 1)
    ]
