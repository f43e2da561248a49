"""The route from a sample to one design value."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._base.errors import NotApplicableError
from ..._base.wording import count_of, figure, listed, params_text
from ..._data.sample import Sample, least_failure
from ..._engine.simulation import Simulation
from ..._families.catalogue import FAMILIES
from ..._fitting.bounds import bounds_for
from ..._fitting.fit import distribution_of
from . import screening
from .batches import Batches
from .contenders import Contender, any_accepted, cannot_be_negative, contenders, could_be_lowest
from .distribution_free import free_bound, specimens_for_order_statistic
from .result import BasisValue

# A family that reaches below zero can describe strengths or lives only if it all but stays clear
# of zero: if this share's lower bound, at this confidence, is positive.
_CLEAR_OF_ZERO = (0.001, 0.95)


@dataclass(frozen=True)
class Route:
    """One sample and one method. The fits and tests are kept for further shares."""

    sample: Sample
    confidence: float
    method: str
    batches: Batches | None
    families: Sequence[str] | None
    fixed: Mapping[str, float] | None
    simulation: Simulation

    def value(self, share: float) -> BasisValue:
        try:
            if self.method == "auto":
                found = self._automatic(share)
            elif self.method == "distribution-free":
                found = self._free(share)
            elif self.method == "anova":
                found = self._anova(share)
            else:
                found = self._known(share) if self.sample.n_failures else self._no_failure(share)
            if found.value is not None and not self._is_possible(found.value):
                fault = "positive" if self._positive else "finite"
                raise NotApplicableError(f"the {found.method} bound is not {fault}")
        except NotApplicableError as error:
            return self._nothing(share, str(error))
        return replace(found, warnings=self._extrapolation(found))

    def screening(self) -> screening.Screening:
        are_named = self.method not in ("auto", "distribution-free") or bool(self.families)
        found = []
        with suppress(NotApplicableError):
            found = self._close if self.method in ("auto", "distribution-free") else [self._named]
        return screening.screen(
            self.sample, found, self.batches, self.simulation, are_named=are_named
        )

    @cached_property
    def _positive(self) -> bool:
        return cannot_be_negative(self.sample)

    @cached_property
    def _close(self) -> list[Contender]:
        if not self.sample.n_failures:
            return []
        effect = self.batches.design_effect() if self.batches else 1.0
        return contenders(self.sample, self.families, self.simulation, self._stays_possible, effect)

    @cached_property
    def _named(self) -> Contender:
        if not self.sample.n_failures:
            raise NotApplicableError("no item failed")
        family = "normal" if self.method == "anova" else self.method
        return Contender.of(self.sample, family, self.simulation, self.fixed)

    def _is_possible(self, value: float) -> bool:
        return math.isfinite(value) and (value > 0 or not self._positive)

    def _stays_possible(self, contender: Contender) -> bool:
        return (
            _is_logarithmic(contender)
            or not self._positive
            or self._bound(contender, *_CLEAR_OF_ZERO)[1] > 0
        )

    def _bound(self, contender: Contender, share: float, confidence: float) -> tuple[float, float]:
        """The bound for independent items, and with the allowance for batches."""
        plain = contender.bounds.bound(-math.log1p(-share), confidence)
        if self.batches is None:
            return plain, plain
        logarithmic, fitted = _is_logarithmic(contender), distribution_of(contender.fitted)
        return plain, self.batches.lowered(plain, logarithmic, share, confidence, fitted)

    def _automatic(self, share: float) -> BasisValue:
        accepted = any_accepted(self._close)
        if accepted:
            names, bounds = [each.family for each in self._close], []
            for each in could_be_lowest(self._close):
                bound = self._bound(each, share, self.confidence)
                # Only a family that reaches below zero is excused for a bound that is not positive.
                if _is_logarithmic(each) or self._is_possible(bound[1]):
                    bounds.append((bound, each))
                else:
                    names.remove(each.family)
            if bounds:
                bound, lowest = min(bounds, key=lambda pair: pair[0][1])
                reason = (
                    f"It is the bound of {lowest.family}, the lowest of the families that fit "
                    f"best: {listed(names)}"
                )
                if len(names) == 1:
                    reason = f"It is the bound of {names[0]}, which fits and has no close rival"
                return self._from_family(share, lowest, bound, reason)
        cause = "no usual family gives a positive bound"
        if not self.sample.n_failures:
            cause = "no item failed and no shape is given"
        elif not self._close and self._positive and least_failure(self.sample) == 0:
            cause = "a zero bars the positive families (--rounding nearest reads it as a class)"
        elif accepted is False:
            kind, names = "named" if self.families else "usual", [c.family for c in self._close]
            likeliest = (
                f"families ({listed(names)}) are" if names[1:] else f"family ({names[0]}) is"
            )
            cause = f"the likeliest {kind} {likeliest} rejected"
        elif self._close and accepted is None:
            cause = "the data are too few to test a family"
        try:
            return self._free(share, f"As {cause}, it")
        except NotApplicableError as error:
            detail = f", and {error}" if self.sample.n_failures else ""
            raise NotApplicableError(cause + detail) from None

    def _known(self, share: float) -> BasisValue:
        known = f" with {params_text(self.fixed)}" if self.fixed else ""
        reason = f"It holds if the family is {self.method}{known}, as given"
        bound = self._bound(self._named, share, self.confidence)
        return self._from_family(share, self._named, bound, reason)

    def _anova(self, share: float) -> BasisValue:
        assert self.batches is not None
        if self.batches.count < 2:
            raise NotApplicableError("the random-effects bound needs at least two batches")
        plain = self._bound(self._named, share, self.confidence)[0]
        value = plain - self.batches.allowance(False, share, self.confidence)
        reason = f"It is the random-effects bound for {self.batches.count:,} normal batches"
        found = self._from_family(share, self._named, (value, value), reason)
        return replace(found, method="anova")

    def _no_failure(self, share: float) -> BasisValue:
        family = FAMILIES[self.method]
        bounds = bounds_for(self.sample, family, family.model(fixed=self.fixed), self.simulation)
        value = bounds.bound(-math.log1p(-share), self.confidence)
        reason = (
            f"It holds if the family is {self.method}"
            f"{f' with {params_text(self.fixed)}' if self.fixed else ''}: were it lower, all "
            f"{self.sample.n:,} items would hardly have survived"
        )
        return replace(self._made(share, value, "zero-failure", reason), family=self.method)

    def _free(self, share: float, subject: str = "It") -> BasisValue:
        plain, description = free_bound(self.sample, share, self.confidence, self._positive)
        value = plain
        if self.batches is not None and self.sample.n_failures:
            value = self.batches.lowered(plain, self._positive, share, self.confidence)
        reason = f"{subject} is {description}{self._for_batches(value < plain)}"
        return self._made(share, value, "distribution-free", reason)

    def _from_family(
        self, share: float, contender: Contender, bound: tuple[float, float], reason: str
    ) -> BasisValue:
        plain, value = bound
        method = "anova" if value < plain else contender.family
        found = self._made(share, value, method, reason + self._for_batches(value < plain))
        estimate = float(contender.fitted.quantile(share))
        return replace(found, family=contender.family, estimate=estimate)

    def _for_batches(self, is_lowered: bool) -> str:
        if self.batches is None or not is_lowered:
            return ""
        return f"; lowered for the scatter between {self.batches.count:,} batches"

    def _nothing(self, share: float, why: str) -> BasisValue:
        needed = specimens_for_order_statistic(share, self.confidence)
        remedy = f"{count_of(needed, 'specimen')} would give a bound that needs no family"
        if self.sample.n >= needed and self.method in ("auto", "distribution-free"):
            remedy = f"{count_of(needed, 'specimen')} would give a bound, if each were measured"
        elif self.sample.n >= needed:
            remedy = f"the distribution-free method needs only {count_of(needed, 'specimen')}"
        found = self._made(share, None, self.method, f"Nothing can be guaranteed: {why}; {remedy}")
        return replace(found, specimens_needed=needed)

    def _made(self, share: float, value: float | None, method: str, reason: str) -> BasisValue:
        return BasisValue(value, method, f"{reason}.", share, self.confidence, self.simulation.seed)

    def _extrapolation(self, found: BasisValue) -> tuple[str, ...]:
        if not self.sample.n_runouts or found.value is None:
            return ()
        lower, upper = self.sample.limits
        longest = np.where(np.isfinite(upper), upper, lower)[self.sample.counts > 0].max()
        if (found.estimate or found.value) <= longest:
            return ()
        return (
            f"B{100 * found.share:.10g} lies beyond the longest test, {figure(longest)}. It is an "
            "extrapolation that no test here can check, and so is its bound.",
        )


def _is_logarithmic(contender: Contender) -> bool:
    """Whether the family's values are positive whatever its parameters."""
    family = FAMILIES[contender.family]
    return family.logarithmic and not family.has_threshold
