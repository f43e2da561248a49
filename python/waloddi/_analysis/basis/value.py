"""`basis_value`: the route from a sample to one design value."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from ..._base import checks
from ..._base.errors import InputError, NotApplicableError
from ..._base.wording import count_of, figure, listed, params_text
from ..._data.sample import Data, Sample, any_sample, row_labels
from ..._engine.simulation import Options, Simulation
from ..._families.catalogue import FAMILIES
from ..._fitting.bounds import bounds_for
from ..basis_warnings import direction_warnings, unused_batch_warnings
from . import screening
from .batches import Batches
from .contenders import Contender, any_accepted, cannot_be_negative, contenders
from .distribution_free import free_bound, specimens_for_order_statistic
from .result import BasisValue

# A family that reaches below zero can describe strengths or lives only if it all but stays clear
# of zero: if this share's lower bound, at this confidence, is positive.
_CLEAR_OF_ZERO = (0.001, 0.95)


def basis_value(
    data: Data,
    share: float = 0.1,
    confidence: float = 0.95,
    method: str = "auto",
    batches: Any = None,
    *,
    fixed: Mapping[str, float] | None = None,
    **options: Unpack[Options],
) -> BasisValue:
    """A lower confidence bound on the value by which a `share` has failed.

    The defaults give the B-basis value, and a share of 0.01 the A-basis value.

    Args:
        method: "auto" takes the lowest bound among the families that fit about as well as the
            best, and a distribution-free bound if none of them passes its test. The others are a
            family that is known beforehand, "distribution-free", and CMH-17's "anova".
        batches: A label for each value; the default is the sample's own `batches`. The value then
            holds for items of batches yet to be made.
        fixed: Known parameters of a named family. With a known shape, no failure is needed.

    >>> lives = [152.7, 172.0, 172.5, 173.3, 193.0, 204.7, 216.5, 234.9, 262.6, 422.6]
    >>> round(basis_value(lives, method="lognormal").value, 1)
    105.6
    """
    return basis_values(
        any_sample(data),
        [share],
        Simulation.of(options),
        confidence=confidence,
        method=method,
        batches=batches,
        fixed=fixed,
    )[0]


def basis_values(
    sample: Sample,
    shares: Sequence[float],
    simulation: Simulation,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    batches: Any = None,
    families: Sequence[str] | None = None,
    fixed: Mapping[str, float] | None = None,
    screen: bool = True,
) -> list[BasisValue]:
    """`basis_value` for several shares, which share their fits, tests and warnings.

    `families` limits the automatic choice; one alone counts as known. Without `screen` the values
    are the same, but have no warnings about specimens and batches.
    """
    shares = [checks.probability("share", share) for share in shares]
    confidence = _checked_confidence(confidence, simulation)
    checks.choice("method", method, ("auto", "distribution-free", "anova", *FAMILIES))
    if method == "auto" and families is not None and len(families) == 1:
        method = families[0]
    if fixed and method not in FAMILIES:
        raise InputError("fixed needs the family that it belongs to, such as method='weibull'")
    labels = sample.batches if batches is None else row_labels("batches", batches, sample)
    if method == "anova" and labels is None:
        raise InputError("the anova method needs batches (--batch COLUMN)")
    route = _Route(
        sample,
        confidence,
        method,
        None if labels is None else Batches.of(sample, labels),
        families,
        fixed,
        simulation,
    )
    values = [route.value(share) for share in shares]
    if not screen:
        return values
    found = route.screening()

    def value_of(other: Sample) -> float | None:
        regrouped = None if labels is None else Batches.of(other, labels)
        return replace(route, sample=other, batches=regrouped).value(shares[0]).value

    unsaid = (
        *(unused_batch_warnings(sample) if labels is None else ()),
        *direction_warnings(sample, values[0].value, values[0].estimate, value_of),
    )
    return [
        replace(
            value,
            warnings=found.warnings + unsaid + value.warnings,
            may_be_mixed=found.may_be_mixed,
            outliers=found.outliers,
            batch_test=found.batch_test,
        )
        for value in values
    ]


def _checked_confidence(confidence: float, simulation: Simulation) -> float:
    if (level := checks.probability("confidence", confidence)) < 0.5:
        raise InputError(f"confidence must be at least 0.5, such as 0.95, not {confidence}")
    least = math.ceil(level / (1 - level) - 1e-9)
    if (simulation.n_resamples or least) < least:
        raise InputError(f"n_resamples must be at least {least:,} for this confidence")
    return level


@dataclass(frozen=True)
class _Route:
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
        return contenders(self.sample, self.families, self.simulation, self._stays_possible)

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
        return plain, self.batches.lowered(plain, _is_logarithmic(contender), share, confidence)

    def _automatic(self, share: float) -> BasisValue:
        accepted = any_accepted(self._close)
        if accepted:
            bounds = [(self._bound(each, share, self.confidence), each) for each in self._close]
            # Only a family that reaches below zero is excused for a bound that is not positive.
            bounds = [(b, c) for b, c in bounds if _is_logarithmic(c) or self._is_possible(b[1])]
            if bounds:
                names = [contender.family for _, contender in bounds]
                bound, lowest = min(bounds, key=lambda pair: pair[0][1])
                reason = f"It is the lowest bound of the families that fit best: {listed(names)}"
                if len(names) == 1:
                    reason = f"It is the bound of {names[0]}, which fits and has no close rival"
                return self._from_family(share, lowest, bound, reason)
        cause = "no usual family gives a positive bound"
        if not self.sample.n_failures:
            cause = "no item failed and no shape is given"
        elif accepted is False:
            cause = f"no {'named' if self.families else 'usual'} family fits"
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
