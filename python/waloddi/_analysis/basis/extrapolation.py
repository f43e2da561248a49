"""Whether a design value lies beyond what the sample itself shows."""

from dataclasses import replace

import numpy as np

from ..._base.wording import count_of, figure
from ..._data.sample import Sample, least_failure
from .distribution_free import FreeBounds, specimens_for_order_statistic
from .result import BasisValue


def with_extrapolation(found: BasisValue, free: FreeBounds) -> BasisValue:
    """A sample shows a quantile if it could bound it with no assumption about the lower tail."""
    assert found.value is not None
    sample, point = free.sample, f"B{100 * found.share:.10g}"
    needed = specimens_for_order_statistic(found.share, found.confidence)
    reach = found.estimate or found.value
    if sample.entry is not None:
        found = replace(found, warnings=(*found.warnings, *_unwatched_ages(sample)))
    if (longest := _longest_test(sample)) < reach:
        warning = (
            f"{point} lies beyond the longest test, {figure(longest)}. It is an extrapolation that "
            "no test here can check, and so is its bound."
        )
        found = replace(found, warnings=(*found.warnings, warning))
        remedy = f"{count_of(needed, 'specimen')} tested that long"
    elif _is_shown(found, free, needed):
        return found
    elif sample.entry is not None:
        remedy = f"{count_of(needed, 'specimen')} watched from new"
    elif sample.n < needed:
        remedy = count_of(needed, "specimen")
    elif free.size < needed:
        remedy = f"{count_of(needed, 'specimen')} tested that long"
    else:
        remedy = f"{count_of(needed, 'specimen')}, each measured,"
    words = f"Extrapolated: {remedy} would do."
    return replace(found, extrapolated=True, extrapolation=words, specimens_needed=needed)


def _unwatched_ages(sample: Sample) -> list[str]:
    assert sample.entry is not None
    if (youngest := float(sample.entry[sample.counts > 0].min())) <= 0:
        return []
    return [
        f"No item was watched before the age of {figure(youngest)}. Early failures would not be in "
        "these data, so the design values rest on the family alone to say how many there were."
    ]


def _first_failure(sample: Sample) -> float:
    return least_failure(sample) if sample.n_failures else np.inf


def _longest_test(sample: Sample) -> float:
    if not sample.n_runouts:
        return np.inf
    lower, upper = sample.limits
    return float(np.where(np.isfinite(upper), upper, lower)[sample.counts > 0].max())


def _is_shown(found: BasisValue, free: FreeBounds, needed: int) -> bool:
    assert found.value is not None
    if free.sample.n < needed:
        return False
    has_ranks = free.size >= needed and free.sample.entry is None
    if has_ranks and not (free.sample.is_grouped or free.sample.is_interval):
        return True
    seen = free.seen(found.share, found.confidence)
    # Items that were withdrawn young vouch only for the ages that they reached.
    return seen is not None and (
        has_ranks or seen.value >= min(found.value, _first_failure(free.sample))
    )
