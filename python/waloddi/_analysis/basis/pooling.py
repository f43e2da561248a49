"""Scatter pooled across conditions, such as temperatures: as in CMH-17, or for any family."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._base import checks, limits
from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._base.wording import count_of, listed
from ..._data.sample import Sample, one_row_each, require_complete
from ..._engine.pvalue import pvalue_phrase
from ..._engine.simulation import Simulation
from ..._fitting.fit import distribution_of
from ..._fitting.normal_theory import normal_score, tolerance_factor
from ..lineup import REJECTION_LEVEL, Contender, Lineup, vouched_for
from .batches import Batches
from .contenders import Choice, any_accepted, cannot_be_negative, choose
from .diagnostics import levene_test
from .distribution_free import FreeBounds
from .extrapolation import with_extrapolation
from .result import BasisValue
from .route import nothing, require_possible
from .value import basis_values, checked_confidence

_SCATTERS = {"cv": "coefficient of variation", "sd": "standard deviation"}
# Another family is worth a warning if it would lower a value by this share.
_NOTICEABLE = 0.01


def pooled_basis_values(
    samples: Mapping[str, Sample],
    shares: Sequence[float],
    simulation: Simulation,
    *,
    confidence: float = 0.95,
    scatter: str = "cv",
    families: Sequence[str] | None = None,
) -> dict[str, list[BasisValue]]:
    """Each group's design values from its own mean and the scatter of all.

    Each group's `batches` lower its values as they would without pooling. A group that cannot be
    pooled keeps the values of `basis_values`, with a warning.

    Args:
        scatter: What the groups have in common: "cv", the coefficient of variation, or "sd".
        families: Those to choose among, as for one sample. None takes the groups as normal, as the
            handbook does, and warns if another family that fits would give lower values.
    """
    checks.choice("scatter", scatter, _SCATTERS)
    confidence, named = checked_confidence(confidence, simulation), vouched_for(families)
    own = {
        name: basis_values(sample, shares, simulation, confidence=confidence, families=named)
        for name, sample in samples.items()
    }
    groups, left_out = {}, {}
    for name, sample in samples.items():
        try:
            groups[name] = _poolable(sample, scatter)
        except NotApplicableError as error:
            left_out[name] = str(error)
    if len(groups) < 2:
        left_out |= dict.fromkeys(groups, "no other group can be pooled with it")
        groups = {}
    for name, why in left_out.items():
        warning = f"This group was not pooled: {why}."
        own[name] = [replace(value, warnings=(*value.warnings, warning)) for value in own[name]]
    if not groups:
        return own
    pool = Pool(groups, scatter, named, simulation)
    members = {name: Member(pool, groups[name], samples[name], not families) for name in groups}
    weakest = min(groups, key=lambda name: groups[name].mean())
    doubts = (*pool.doubts(), *members[weakest].doubts(shares, confidence))
    for name, member in members.items():
        own[name] = [member.value(value, doubts) for value in own[name]]
    return own


def _poolable(sample: Sample, scatter: str) -> Floats:
    require_complete(sample, "pooling")
    values = one_row_each(sample).failures.values
    if scatter == "cv" and not cannot_be_negative(sample):
        raise NotApplicableError("a coefficient of variation needs positive values")
    return values


@dataclass(frozen=True)
class Pool:
    """The groups' distances from their own means, each in a unit that makes them scatter alike."""

    groups: Mapping[str, Floats]
    scatter: str
    named: Sequence[str] | None
    simulation: Simulation
    _lineups: dict[float, Lineup] = field(default_factory=dict)

    def unit(self, values: Floats) -> float:
        return float(values.mean()) if self.scatter == "cv" else self._common_unit

    @cached_property
    def _common_unit(self) -> float:
        """Far from 1, the squares could overflow."""
        return max(float(np.abs(values).max()) for values in self.groups.values())

    @cached_property
    def residuals(self) -> list[Floats]:
        return [(values - values.mean()) / self.unit(values) for values in self.groups.values()]

    @cached_property
    def freedom(self) -> int:
        return sum(part.size - 1 for part in self.residuals)

    @cached_property
    def deviation(self) -> float:
        return math.sqrt(sum(part @ part for part in self.residuals) / self.freedom)

    def about(self, mean: float) -> Lineup:
        """Every group's residuals about one mean, as if they were one sample."""
        if mean not in self._lineups:
            # Each may be large, and under "sd" no other group has the same mean.
            self._lineups.clear()
            together = Sample(
                mean + np.concatenate(self.residuals)[: limits.VALUES], resolution=None
            )
            self._lineups[mean] = Lineup(together, self.simulation, self.named)
        return self._lineups[mean]

    def doubts(self) -> Iterator[str]:
        _, pvalue = levene_test(self.residuals)
        if pvalue <= REJECTION_LEVEL:
            yield (
                f"The groups differ in their {_SCATTERS[self.scatter]} (Levene's test, "
                f"p = {pvalue:.2g}), so the pooled values are too high for those that scatter most."
            )


@dataclass(frozen=True)
class Member:
    """One group of a pool. Its bounds are worked out in the pool's unit."""

    pool: Pool
    values: Floats
    sample: Sample
    is_normal: bool

    def value(self, own: BasisValue, doubts: tuple[str, ...] = ()) -> BasisValue:
        """It keeps the warnings and the tests of the group's `own` value."""
        asked = BasisValue(None, "pooled", "", own.share, own.confidence, own.seed)
        kept = {name: getattr(own, name) for name in ("may_be_mixed", "outliers", "batch_test")}
        asked = replace(asked, warnings=own.warnings + doubts, **kept)
        positive = cannot_be_negative(self.sample)
        try:
            found = self._normal(asked) if self.is_normal else self._lowest(asked)
            # Were another route to step in here, an A-basis could lie above its B-basis.
            require_possible(found, positive)
        except NotApplicableError as error:
            return nothing(asked, self.sample, str(error))
        return with_extrapolation(found, FreeBounds(self.sample, positive))

    def doubts(self, shares: Sequence[float], confidence: float) -> Iterator[str]:
        """About the family, which all the groups share."""
        if not self.is_normal:
            if any_accepted(self._choice.close) is False:
                names = listed([each.family for each in self._choice.close])
                yield f"The pooled groups reject {names}, so the pooled values may be too high."
            return
        test = self._lineup["normal"].tests("ad", REJECTION_LEVEL)[0]
        if test.pvalue <= REJECTION_LEVEL:
            yield (
                f"The pooled groups are not normal (Anderson-Darling, {pvalue_phrase(test)}), so "
                "the pooled values may be too high."
            )
        asked = BasisValue(None, "pooled", "", min(shares), confidence, self.pool.simulation.seed)
        with suppress(NotApplicableError):
            normal, lowest = self._normal(asked), self._lowest(asked)
            assert normal.value is not None
            assert lowest.value is not None
            if (
                normal.value
                and (fall := (normal.value - lowest.value) / abs(normal.value)) > _NOTICEABLE
            ):
                yield (
                    f"The pooled values assume normal groups, as CMH-17 does. The data also allow "
                    f"{lowest.family}, under which the weakest group's {asked.name} is "
                    f"{min(fall, 1):.0%} lower. To allow for every family, add --families all "
                    '(families="all").'
                )

    @property
    def _unit(self) -> float:
        return self.pool.unit(self.values)

    @cached_property
    def _lineup(self) -> Lineup:
        return self.pool.about(float(self.values.mean()) / self._unit)

    @cached_property
    def _batches(self) -> Batches | None:
        labels = self.sample.batches
        return None if labels is None else Batches.of(self.sample, labels)

    @cached_property
    def _choice(self) -> Choice:
        effect = self._batches.design_effect() if self._batches else 1.0
        positive = cannot_be_negative(self.sample)
        return choose(self._lineup, lambda *asked: self._bound(*asked)[1], positive, effect)

    def _normal(self, asked: BasisValue) -> BasisValue:
        mean, deviation = float(self.values.mean()), self.pool.deviation * self._unit
        value = plain = self._normal_bound(asked.share, asked.confidence)
        if self._batches:
            value = self._batches.lowered(plain, False, asked.share, asked.confidence)
        reason = self._reason("It holds if the {} are normal with one {}", value < plain)
        estimate = mean + normal_score(asked.share) * deviation
        found = replace(asked, value=value, reason=reason, estimate=estimate)
        return replace(found, family="normal", contenders=("normal",))

    def _lowest(self, asked: BasisValue) -> BasisValue:
        close, left_out = self._choice
        if not close:
            raise NotApplicableError("no family gives a pooled bound that stays clear of zero")
        lowest = min(close, key=lambda each: self._bound(each, asked.share, asked.confidence)[1])
        plain, value = self._bound(lowest, asked.share, asked.confidence)
        names = tuple(each.family for each in close)
        words = f"It is the bound of {lowest.family} for {{}} with one {{}}"
        if names[1:]:
            words += f", the lowest of the families that fit best: {listed(names)}"
        found = replace(asked, value=value, reason=self._reason(words, value < plain))
        estimate = self._unit * float(lowest.fitted.quantile(asked.share))
        return replace(
            found, family=lowest.family, estimate=estimate, contenders=names, left_out=left_out
        )

    def _bound(self, contender: Contender, share: float, confidence: float) -> tuple[float, float]:
        """The bound for independent items, and with the allowance for batches."""
        if contender.family == "normal":
            plain = self._normal_bound(share, confidence)
        else:
            plain = self._unit * self._family_bound(contender, share, confidence)
        if self._batches is None:
            return plain, plain
        logarithmic, fitted = contender.stays_positive, distribution_of(contender.fitted)
        return plain, self._batches.lowered(plain, logarithmic, share, confidence, fitted)

    def _normal_bound(self, share: float, confidence: float) -> float:
        size, pool = self.values.size, self.pool
        factor = tolerance_factor(normal_score(share), confidence, size, pool.freedom)
        return float(self.values.mean()) - factor * pool.deviation * self._unit

    def _family_bound(self, contender: Contender, share: float, confidence: float) -> float:
        """The family's own bound takes the pool as one sample, which flatters it in two ways."""
        sample, pool, logarithmic = self._lineup.sample, self.pool, contender.stays_positive
        ends = np.array([contender.fitted.quantile(share), contender.bound(share, confidence)])
        if logarithmic and ends.min() <= 0:
            return 0.0
        # Residuals from fitted means scatter less than the items do.
        stretch = math.sqrt((sample.n - 1) / pool.freedom)
        if logarithmic:
            centre = np.exp(np.log(sample.values).mean())
            ends = centre * (ends / centre) ** stretch
        else:
            ends = sample.values.mean() + stretch * (ends - sample.values.mean())
        # This group's mean rests on its own items alone: a further error, independent of the first.
        further = tolerance_factor(0.0, confidence, 1, pool.freedom) * pool.deviation
        further *= math.sqrt(max(1 / self.values.size - 1 / sample.n, 0))
        estimate, bound = ends.tolist()
        if logarithmic and pool.scatter == "cv" and bound > 0:
            return float(estimate * math.exp(-math.hypot(further, math.log(estimate / bound))))
        return float(estimate - math.hypot(further, estimate - bound))

    def _reason(self, words: str, is_lowered: bool) -> str:
        words = words.format(count_of(len(self.pool.groups), "group"), _SCATTERS[self.pool.scatter])
        if self._batches and is_lowered:
            words += f"; lowered for the scatter between {self._batches.count:,} batches"
        return f"{words}."
