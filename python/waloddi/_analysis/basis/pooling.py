"""CMH-17's pooling of scatter across conditions, such as temperatures."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._base import checks, limits
from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._base.wording import count_of
from ..._data.sample import Sample, one_row_each, require_complete
from ..._engine.pvalue import pvalue_phrase
from ..._engine.simulation import Simulation
from ..._fitting.fit import fit
from ..._fitting.normal_theory import deviation_ratio_tail, normal_score, tolerance_factor
from ..._testing.edf import edf_tests
from .batches import Batches, mean_squares
from .contenders import REJECTION_LEVEL, cannot_be_negative
from .result import BasisValue
from .value import basis_values

_SCATTERS = {"cv": "coefficient of variation", "sd": "standard deviation"}


def levene_test(groups: Sequence[Floats]) -> tuple[float, float]:
    """F and its p-value for equal scatter, from the distances to each group's median."""
    distances = np.concatenate([np.abs(group - np.median(group)) for group in groups])
    numbers = np.repeat(np.arange(len(groups)), [group.size for group in groups])
    squares = mean_squares(distances / distances.max(), np.ones(distances.size), numbers)
    if not squares.within:
        return math.inf, 0.0
    ratio = squares.between / squares.within
    return ratio, deviation_ratio_tail(ratio, len(groups) - 1, distances.size - len(groups))


def pooled_basis_values(
    samples: Mapping[str, Sample],
    shares: Sequence[float],
    simulation: Simulation,
    *,
    confidence: float = 0.95,
    scatter: str = "cv",
) -> dict[str, list[BasisValue]]:
    """Each group's design values from its own mean and the scatter of all, taken as normal.

    Each group's `batches` lower its values as they would without pooling. A group that cannot be
    pooled keeps the values of `basis_values`, with a warning.

    Args:
        scatter: What the groups have in common: "cv", the coefficient of variation, or "sd".
    """
    checks.choice("scatter", scatter, _SCATTERS)
    own = {
        name: basis_values(sample, shares, simulation, confidence=confidence)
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
        own[name] = [_unpooled(value, why) for value in own[name]]
    if not groups:
        return own
    # Far from 1, the squares could overflow.
    common_unit = max(float(np.abs(values).max()) for values in groups.values())
    units = {name: x.mean() if scatter == "cv" else common_unit for name, x in groups.items()}
    residuals = [(values - values.mean()) / units[name] for name, values in groups.items()]
    freedom = sum(part.size - 1 for part in residuals)
    deviation = math.sqrt(sum(part @ part for part in residuals) / freedom)
    doubts = tuple(_doubts(residuals, scatter, simulation))
    reason = (
        f"It holds if the {count_of(len(groups), 'group')} are normal with one {_SCATTERS[scatter]}"
    )
    for name, values in groups.items():
        pooled = (float(values.mean()), deviation * float(units[name]), freedom)
        own[name] = [_pooled(value, samples[name], pooled, reason, doubts) for value in own[name]]
    return own


def _poolable(sample: Sample, scatter: str) -> Floats:
    require_complete(sample, "pooling")
    values = one_row_each(sample).failures.values
    if scatter == "cv" and not cannot_be_negative(sample):
        raise NotApplicableError("a coefficient of variation needs positive values")
    return values


def _doubts(residuals: Sequence[Floats], scatter: str, simulation: Simulation) -> Iterator[str]:
    _, pvalue = levene_test(residuals)
    if pvalue <= REJECTION_LEVEL:
        yield (
            f"The groups differ in their {_SCATTERS[scatter]} (Levene's test, p = {pvalue:.2g}), "
            "so the pooled values are too high for those that scatter most."
        )
    together = Sample(np.concatenate(residuals)[: limits.VALUES], resolution=None)
    test = edf_tests(fit(together, "normal"), ["ad"], simulation)[0]
    if test.pvalue <= REJECTION_LEVEL:
        yield (
            f"The pooled groups are not normal (Anderson-Darling, {pvalue_phrase(test)}), so the "
            "pooled values may be too high."
        )


def _unpooled(value: BasisValue, why: str) -> BasisValue:
    return replace(value, warnings=(*value.warnings, f"This group was not pooled: {why}."))


def _pooled(
    own: BasisValue,
    sample: Sample,
    pooled: tuple[float, float, int],
    reason: str,
    doubts: tuple[str, ...],
) -> BasisValue:
    (mean, deviation, freedom), score = pooled, normal_score(own.share)
    value = plain = mean - deviation * tolerance_factor(score, own.confidence, sample.n, freedom)
    if sample.batches is not None:
        batches = Batches.of(sample, sample.batches)
        value = batches.lowered(plain, False, own.share, own.confidence)
        if value < plain:
            reason += f"; lowered for the scatter between {batches.count:,} batches"
    if value <= 0 and cannot_be_negative(sample):
        return _unpooled(own, f"its pooled {own.name} would not be positive")
    return replace(
        own,
        value=value,
        method="pooled",
        reason=f"{reason}.",
        warnings=own.warnings + doubts,
        family="normal",
        estimate=mean + score * deviation,
        specimens_needed=None,
    )
