"""Whether a design value lies beyond what the sample itself shows."""

from dataclasses import replace

import numpy as np

from ..._base.wording import count_of, figure
from ..._data.sample import Sample
from .distribution_free import FreeBounds, specimens_for_order_statistic
from .result import BasisValue


def with_extrapolation(found: BasisValue, free: FreeBounds) -> BasisValue:
    """A sample shows a quantile if it could bound it with no assumption about the lower tail."""
    assert found.value is not None
    sample, point = free.sample, f"B{100 * found.share:.10g}"
    needed = specimens_for_order_statistic(found.share, found.confidence)
    if (longest := _longest_test(sample)) < (found.estimate or found.value):
        warning = (
            f"{point} lies beyond the longest test, {figure(longest)}. It is an extrapolation that "
            "no test here can check, and so is its bound."
        )
        found = replace(found, warnings=(*found.warnings, warning))
        remedy = f"{count_of(needed, 'specimen')} tested that long"
    elif _is_shown(found, free, needed):
        return found
    elif sample.n < needed:
        remedy = count_of(needed, "specimen")
    elif free.size < needed:
        remedy = f"{count_of(needed, 'specimen')} tested that long"
    else:
        remedy = f"{count_of(needed, 'specimen')}, each measured,"
    words = f"Extrapolated: {remedy} would do."
    return replace(found, extrapolated=True, extrapolation=words, specimens_needed=needed)


def _longest_test(sample: Sample) -> float:
    if not sample.n_runouts:
        return np.inf
    lower, upper = sample.limits
    return float(np.where(np.isfinite(upper), upper, lower)[sample.counts > 0].max())


def _is_shown(found: BasisValue, free: FreeBounds, needed: int) -> bool:
    assert found.value is not None
    if free.sample.n < needed:
        return False
    if free.size >= needed and not (free.sample.is_grouped or free.sample.is_interval):
        return True
    seen = free.seen(found.share, found.confidence)
    # Items that were withdrawn young vouch only for the ages that they reached.
    return seen is not None and (free.size >= needed or seen.value >= found.value)
