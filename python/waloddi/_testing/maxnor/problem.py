"""Turns a sample and the plotting options into the points and curves of a search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks, core, limits
from ..._base.core_inputs import Floats, Model, Observations, Rounding, Rows
from ..._base.errors import InputError, NotApplicableError
from ..._base.measures import Curves
from ..._base.unused import warn_unused
from ..._data.sample import (
    LEAST_SIZE,
    Data,
    Sample,
    as_sample,
    least_failure,
    observations_of,
    one_row_each,
    require_complete,
)
from ..._engine.replicas import rounding_of
from ..._families.catalogue import Family, family_named
from ..._fitting.fit import require_support
from ..procedure import default_work_limit, require_paper

_BASES = {"log": math.e, "log10": 10.0}


class Plotting(TypedDict, total=False):
    """The keywords that all MAXNOR functions share; `max_runs` describes them."""

    min_location: float
    fixed: Mapping[str, float] | None
    ranks: ArrayLike | None
    n_total: int | None
    positions: str
    transform: str | None
    shift: float
    work_limit: int | None


class Points(NamedTuple):
    values: Floats
    ranks: Floats
    hazards: Floats


@dataclass(frozen=True)
class Problem:
    family: Family
    fixed: dict[str, float]
    # After any transform. Values given with `n_total` are the class limits of a grouped sample.
    sample: Sample
    rounding: Rounding | None
    observations: Observations
    curves: Curves
    # The ranks to plot in a simulated sample; empty for all.
    ranks: tuple[int, ...]

    @classmethod
    def of(cls, data: Data, family: str, plotting: Plotting) -> Self:
        unknown = plotting.keys() - Plotting.__optional_keys__
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        kind, fixed = family_named(family), plotting.get("fixed")
        model = kind.model("mle", fixed)
        require_paper(kind, model)
        if model.scale is not None or (not model.logarithmic and model.origin is not None):
            raise InputError("MAXNOR can fix only a shape, a sigma or a three-parameter location")
        sample, rounding = _transformed(as_sample(data), plotting)
        least_origin = checks.number("min_location", plotting.get("min_location", 0.0))
        if least_origin and not model.has_free_threshold:
            warn_unused("min_location", f"this {kind.name} has no free location")
        require_support(sample, kind, model)
        if model.has_free_threshold and least_origin >= least_failure(sample):
            raise NotApplicableError(
                f"{family} needs min_location ({least_origin:g}) below the least value "
                f"({least_failure(sample):g})"
            )
        ranks, observed_ranks = (chosen := _ranks(sample, plotting)), chosen
        observations = one_row_each(sample)
        if plotting.get("n_total") is not None:
            sample, observations = _out_of(sample, chosen, plotting["n_total"])
            observed_ranks = ()
        points = _point_count(observations, observed_ranks, model, family)
        limit = plotting.get("work_limit")
        curves = Curves(
            model,
            least_origin,
            checks.choice("positions", plotting.get("positions", "exact"), ("exact", "benard")),
            observed_ranks,
            default_work_limit(points, model.freedom)
            if limit is None
            else checks.whole("work_limit", limit, 1, 2**62),
        )
        return cls(kind, dict(fixed or {}), sample, rounding, observations, curves, ranks)

    @property
    def n_points(self) -> int:
        curves = self.curves
        return _point_count(self.observations, curves.ranks, curves.model, self.family.name)

    @cached_property
    def points(self) -> Points:
        return Points(*core.plotted_points(self.curves, self.observations))


def _transformed(sample: Sample, plotting: Plotting) -> tuple[Sample, Rounding | None]:
    # This refuses intervals, whose order is not known.
    one_row_each(sample)
    rounding, name = rounding_of(sample), plotting.get("transform")
    shift = checks.number("shift", plotting.get("shift", 0.0))
    if name is None:
        if shift:
            raise InputError("shift applies to a transform; to know a location, use fixed=")
        return sample, rounding
    base = _BASES[checks.choice("transform", name, _BASES)]
    classes = observations_of(sample).classes
    values = classes.values if sample.is_grouped else sample.values
    if sample.rounding and not sample.is_grouped:
        values = np.where(sample.censored, values, np.mean(sample.limits, axis=0))
    least = values.min()
    if least <= shift:
        raise NotApplicableError(
            f"{name}(x - {shift:g}) needs values above {shift:g}, not {least:g}"
        )
    logs = np.log(values - shift) / math.log(base)
    label = f"{name}({sample.name or 'x'}{f' - {shift:g}' if shift else ''})"
    if sample.is_grouped:
        return Sample.grouped(logs, classes.counts, name=label), None
    transformed = Sample(
        logs, sample.censored, sample.counts, None, significant_figures=None, name=label
    )
    return transformed, rounding._replace(logarithm=(shift, base)) if rounding else None


def _ranks(sample: Sample, plotting: Plotting) -> tuple[int, ...]:
    given, total = plotting.get("ranks"), plotting.get("n_total")
    if given is None:
        if total is not None:
            raise InputError("n_total needs ranks, one for each value")
        return ()
    require_complete(sample, "a choice of ranks")
    ranks = checks.finite_vector("ranks", given)
    most = sample.n if total is None else checks.whole("n_total", total, 1, limits.TOTAL_COUNT)
    most = min(most, limits.VALUES)
    if (ranks % 1).any() or ranks[0] < 1 or ranks[-1] > most or (np.diff(ranks) <= 0).any():
        raise InputError(f"ranks must be increasing whole numbers from 1 to {most:,}")
    if total is not None and ranks.size != sample.n:
        raise InputError(f"ranks has {ranks.size} entries for {sample.n} values")
    return tuple(ranks.astype(int).tolist())


def _out_of(
    sample: Sample, ranks: tuple[int, ...], total: int | None
) -> tuple[Sample, Observations]:
    """J values of known ranks out of N are the limits of classes that end at those ranks."""
    limits = np.append(one_row_each(sample).failures.values, np.inf)
    counts = np.diff(np.array([0, *ranks, total], dtype=float))
    distinct, places = np.unique(limits, return_inverse=True)
    grouped = Sample.grouped(distinct, np.bincount(places, counts), name=sample.name)
    return grouped, Observations(classes=Rows(limits, counts))


def _point_count(
    observations: Observations, ranks: tuple[int, ...], model: Model, family: str
) -> int:
    failures, classes = observations.failures, observations.classes
    values = classes.values[(classes.counts > 0) & np.isfinite(classes.values)]
    values = np.concatenate([failures.values, values]) if values.size else failures.values
    values = values[np.array(ranks) - 1] if ranks else values
    if values.size > limits.MAXNOR_POINTS:
        raise NotApplicableError(
            f"MAXNOR is limited to {limits.MAXNOR_POINTS:,} points, not {values.size:,}; "
            "choose some with ranks="
        )
    least = max(2, model.freedom)
    if values.size < LEAST_SIZE or np.count_nonzero(values[1:] != values[:-1]) + 1 < least:
        raise NotApplicableError(
            f"MAXNOR for {family} needs at least {LEAST_SIZE} points, {least} of them distinct"
        )
    return values.size
