"""The route from a sample to one design value."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ..._base.errors import NotApplicableError
from ..._base.wording import count_of, listed, params_text
from ..._data.sample import Sample, least_failure
from ..._families.catalogue import FAMILIES
from ..._fitting.bounds import bounds_for
from ..._fitting.fit import distribution_of
from ..lineup import Contender, Lineup
from . import screening
from .batches import Batches
from .contenders import (
    Choice,
    any_accepted,
    cannot_be_negative,
    choose,
    threshold_fits_better,
)
from .distribution_free import FreeBound, FreeBounds, specimens_for_order_statistic
from .extrapolation import with_extrapolation
from .result import BasisValue


@dataclass(frozen=True)
class Route:
    """One sample and one method, for any share and confidence.

    Which families count, and whether any is accepted, is settled once. So the values keep their
    order: none rises as the share falls or the confidence grows.
    """

    lineup: Lineup
    method: str
    batches: Batches | None

    @property
    def sample(self) -> Sample:
        return self.lineup.sample

    def value(self, share: float, confidence: float) -> BasisValue:
        asked = BasisValue(None, self.method, "", share, confidence, self.lineup.simulation.seed)
        try:
            if self.method == "auto":
                close, left_out = self.choice
                names = tuple(each.family for each in close)
                asked = replace(asked, contenders=names, left_out=left_out)
                found = self._automatic(asked)
            elif self.method == "distribution-free":
                found = self._free(asked)
            elif self.method == "anova":
                found = self._anova(asked)
            else:
                found = self._known(asked) if self.sample.n_failures else self._no_failure(asked)
            require_possible(found, self.positive)
        except NotApplicableError as error:
            return nothing(asked, self.sample, str(error))
        return with_extrapolation(found, self.free)

    def screening(self) -> screening.Screening:
        is_open = self.method in ("auto", "distribution-free")
        found = []
        with suppress(NotApplicableError):
            found = self.choice.close if is_open else [self._named]
        are_named = not is_open or bool(self.lineup.named)
        return screening.screen(self.lineup, found, self.batches, are_named=are_named)

    @cached_property
    def positive(self) -> bool:
        return cannot_be_negative(self.sample)

    @cached_property
    def free(self) -> FreeBounds:
        return FreeBounds(self.sample, self.positive)

    @cached_property
    def choice(self) -> Choice:
        if not self.sample.n_failures:
            return Choice([], {})
        effect = self.batches.design_effect() if self.batches else 1.0
        return choose(self.lineup, lambda *asked: self._bound(*asked)[1], self.positive, effect)

    @cached_property
    def _named(self) -> Contender:
        if not self.sample.n_failures:
            raise NotApplicableError("no item failed")
        return self.lineup["normal" if self.method == "anova" else self.method].require_maximum()

    def _bound(self, contender: Contender, share: float, confidence: float) -> tuple[float, float]:
        """The bound for independent items, and with the allowance for batches."""
        plain = contender.bound(share, confidence)
        if self.batches is None:
            return plain, plain
        logarithmic, fitted = contender.stays_positive, distribution_of(contender.fitted)
        return plain, self.batches.lowered(plain, logarithmic, share, confidence, fitted)

    def _automatic(self, asked: BasisValue) -> BasisValue:
        close = self.choice.close
        if accepted := any_accepted(close):
            lowest = min(close, key=lambda c: self._bound(c, asked.share, asked.confidence)[1])
            reason = f"It is the bound of {lowest.family}, which fits and has no close rival"
            if close[1:]:
                reason = (
                    f"It is the bound of {lowest.family}, the lowest of the families that fit "
                    f"best: {listed(asked.contenders)}"
                )
            return self._held_to_sample(asked, self._from_family(asked, lowest, reason))
        cause = self._why_no_family(asked, accepted)
        try:
            return self._free(asked, f"As {cause}, it")
        except NotApplicableError as error:
            detail = f", and {error}" if self.sample.n_failures else ""
            raise NotApplicableError(cause + detail) from None

    @cached_property
    def _has_threshold(self) -> bool:
        return threshold_fits_better(self.lineup, self.choice.close, self.positive)

    def _held_to_sample(self, asked: BasisValue, found: BasisValue) -> BasisValue:
        """Above a threshold the values crowd, and a family without one can put B10 too high."""
        if not self._has_threshold:
            return found
        assert found.value is not None
        seen, least = self.free.seen(asked.share, asked.confidence), least_failure(self.sample)
        if seen is None or seen.value < least:
            seen = FreeBound(least, "the least failure")
        subject = f"As the data suggest a threshold, which {found.family} lacks, it"
        free = self._from_sample(asked, seen, subject)
        return free if free.value is not None and free.value < found.value else found

    def _why_no_family(self, asked: BasisValue, accepted: bool | None) -> str:
        names = asked.contenders
        if not self.sample.n_failures:
            return "no item failed and no shape is given"
        if accepted is False:
            subject = f"families ({listed(names)}) are" if names[1:] else f"family ({names[0]}) is"
            return f"the likeliest usable {subject} rejected by A² at 5%"
        if names:
            return "the data are too few to test a family"
        if self.positive and least_failure(self.sample) == 0:
            return "a zero bars the positive families (--rounding nearest reads it as a class)"
        return (
            "no family has a best fit with a positive bound"
            if self.positive
            else "no family can be fitted"
        )

    def _known(self, asked: BasisValue) -> BasisValue:
        reason = f"It holds if the family is {self._stated}, as given"
        return self._from_family(replace(asked, contenders=(self.method,)), self._named, reason)

    @property
    def _stated(self) -> str:
        fixed = self.lineup.fixed
        return f"{self.method} with {params_text(fixed)}" if fixed else self.method

    def _anova(self, asked: BasisValue) -> BasisValue:
        assert self.batches is not None
        if self.batches.count < 2:
            raise NotApplicableError("the random-effects bound needs at least two batches")
        allowance = self.batches.allowance(False, asked.share, asked.confidence)
        return replace(
            asked,
            value=self._named.bound(asked.share, asked.confidence) - allowance,
            reason=f"It is the random-effects bound for {self.batches.count:,} normal batches.",
            family="normal",
            estimate=float(self._named.fitted.quantile(asked.share)),
        )

    def _no_failure(self, asked: BasisValue) -> BasisValue:
        family, lineup = FAMILIES[self.method], self.lineup
        model = family.model(fixed=lineup.fixed)
        bounds = bounds_for(self.sample, family, model, lineup.simulation)
        reason = (
            f"It holds if the family is {self._stated}: were it lower, all {self.sample.n:,} items "
            "would hardly have survived."
        )
        value = bounds.bound(-math.log1p(-asked.share), asked.confidence)
        return replace(asked, value=value, method="zero-failure", reason=reason, family=self.method)

    def _free(self, asked: BasisValue, subject: str = "It") -> BasisValue:
        return self._from_sample(asked, self.free.bound(asked.share, asked.confidence), subject)

    def _from_sample(self, asked: BasisValue, bound: FreeBound, subject: str) -> BasisValue:
        plain, description = bound
        value = plain
        if self.batches is not None and self.sample.n_failures:
            # Above the median the allowance grows again, while an order statistic may stand still.
            share = min(asked.share, 0.5)
            value = self.batches.lowered(plain, self.positive, share, asked.confidence)
        reason = f"{subject} is {description}{self._for_batches(value < plain)}."
        return replace(asked, value=value, method="distribution-free", reason=reason)

    def _from_family(self, asked: BasisValue, contender: Contender, reason: str) -> BasisValue:
        plain, value = self._bound(contender, asked.share, asked.confidence)
        return replace(
            asked,
            value=value,
            method="anova" if value < plain else contender.family,
            reason=f"{reason}{self._for_batches(value < plain)}.",
            family=contender.family,
            estimate=float(contender.fitted.quantile(asked.share)),
        )

    def _for_batches(self, is_lowered: bool) -> str:
        if self.batches is None or not is_lowered:
            return ""
        return f"; lowered for the scatter between {self.batches.count:,} batches"


def require_possible(found: BasisValue, positive: bool) -> None:
    assert found.value is not None
    if not math.isfinite(found.value) or (positive and found.value <= 0):
        fault = "positive" if positive else "finite"
        raise NotApplicableError(f"the {found.method} bound is not {fault}")


def nothing(asked: BasisValue, sample: Sample, why: str) -> BasisValue:
    """No value, with the cause and how many specimens would give one."""
    needed = specimens_for_order_statistic(asked.share, asked.confidence)
    specimens = count_of(needed, "specimen")
    remedy = f"{specimens} would give a bound that needs no family"
    if sample.entry is not None:
        remedy = f"{specimens} watched from new would give a bound that needs no family"
    elif sample.n >= needed and asked.method in ("auto", "distribution-free"):
        remedy = f"{specimens} would give a bound, if each were measured"
    elif sample.n >= needed:
        remedy = f"the distribution-free method needs only {specimens}"
    reason = f"Nothing can be guaranteed: {why}; {remedy}."
    return replace(asked, value=None, reason=reason, specimens_needed=needed)
