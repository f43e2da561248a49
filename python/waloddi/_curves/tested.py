"""A test at several stresses: one row for each specimen, checked."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._base import limits
from .._base.core_inputs import Floats
from .._base.curve_inputs import Specimens, TestPlan
from .._base.errors import InputError, NotApplicableError
from .._base.unused import warn_unused
from .._data.arrays import Layout, column_of
from .._data.sample import Data, Sample, any_sample, record_of, require_watched_from_new
from .axis import Axis, checked_stress
from .plan import as_stated, plan_of


def paired(stress: Any, data: Data, unit: str | None) -> tuple[Floats, Sample]:
    """The sample, and a stress for each of its rows."""
    sample = any_sample(data)
    require_watched_from_new(sample, "a curve")
    record = record_of(sample)
    stated = record.stated
    unused = {
        "stop='count'": isinstance(stated.stop, str),
        "inspections": stated.inspections is not None,
        "watched_until": stated.watched_until is not None,
    }
    for name in (name for name, is_given in unused.items() if is_given):
        warn_unused(name, "a curve infers that for each specimen; state its stop or its period")
    layout = record.layout or Layout(record.values.size)
    return checked_stress(column_of("stress", stress, layout), unit), sample


@dataclass(frozen=True, eq=False)
class Tested:
    sample: Sample
    axis: Axis
    # The row of the sample that each specimen comes from.
    rows: Any
    stress: Floats
    specimens: Specimens

    @classmethod
    def of(cls, stress: Floats, sample: Sample, unit: str | None) -> Self:
        if not sample.n_failures:
            raise InputError("every specimen is a runout; a curve needs failures")
        if sample.n > limits.CURVE_SPECIMENS:
            raise NotApplicableError(
                f"a curve takes at most {limits.CURVE_SPECIMENS:,} specimens, not {sample.n:,}"
            )
        lower, upper = _limits(sample)
        rows = np.arange(stress.size).repeat(sample.counts)
        stress, lower, upper = stress[rows], lower[rows], upper[rows]
        axis = Axis.spanning(stress, (upper < np.inf).astype(float), unit)
        places = axis.places(stress)
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(lower, 0)), np.log(upper)
        return cls(sample, axis, rows, stress, Specimens(places, axis.ratios(places), *logs))

    @property
    def size(self) -> int:
        return self.stress.size

    @cached_property
    def failed(self) -> Any:
        return self.specimens.upper < np.inf

    @cached_property
    def exact(self) -> Any:
        return self.specimens.lower == self.specimens.upper

    @cached_property
    def levels(self) -> Floats:
        return np.unique(self.stress)

    @cached_property
    def longest(self) -> float:
        """The logarithm of the longest time that any specimen was on test."""
        return float(np.where(self.failed, self.specimens.upper, self.specimens.lower).max())

    @cached_property
    def plan(self) -> TestPlan:
        lower, upper = self.sample.limits
        stated = record_of(self.sample).stated
        stops, periods = (
            None
            if given is None or isinstance(given, str)
            else np.broadcast_to(given, lower.shape)[self.rows]
            for given in (stated.stop, stated.period)
        )
        return as_stated(
            plan_of(self.specimens, lower[self.rows], upper[self.rows]),
            self.specimens,
            stops,
            periods,
        )


def _limits(sample: Sample) -> tuple[Floats, Floats]:
    """As in `fit`, a rounded life is an interval only if the rounding was stated."""
    record = record_of(sample)
    if record.grouped or sample.rounding:
        lower, upper = sample.limits
    else:
        lower = record.values if record.lower is None else record.lower
        upper = np.where(record.flags, np.inf, record.values)
    shown = np.where(upper < np.inf, upper, lower)
    if shown.min() <= 0:
        row = int(np.argmax(shown <= 0))
        raise InputError(f"data[{row}] is {shown[row]:g}; a curve needs positive lives")
    return lower, upper
