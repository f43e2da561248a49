"""The statistics that need a sample's failures in order, as measures for the core."""

import numpy as np

from .._base import limits
from .._base.core_inputs import Floats, Model
from .._base.errors import NotApplicableError
from .._base.measures import Combined, Ordered, ShapiroWilk, Standardised, TikuSingh
from .._families.catalogue import FAMILIES
from .._families.order_statistics import expected_gaps, shapiro_wilk_coefficients
from .own_statistic import Statistic

ORDERED_STATISTICS = ("tiku-singh", "shapiro-wilk", "combined")
LEAST_FAILURES = 3


def ordered_measure(statistic: str | Statistic, model: Model, n: int, failures: int) -> Ordered:
    """The measure for samples of `n` that stop at so many `failures`."""
    if isinstance(statistic, Statistic):
        return Standardised(model, failures, statistic.values == "probabilities")
    if statistic == "shapiro-wilk":
        return ShapiroWilk(model, _coefficients(n, failures))
    kind = Combined if statistic == "combined" else TikuSingh
    return kind(model, _gap_weights(model, n, failures))


def _gap_weights(model: Model, n: int, failures: int) -> Floats:
    if model.exponential:
        # The gaps of the values themselves, from zero on, shrink with the number still on test.
        return n - np.arange(float(failures))
    # The core takes normal scores for a form that changes with its shape.
    is_fixed = any(f.form == model.form and f.is_location_scale for f in FAMILIES.values())
    return 1 / expected_gaps(model.form if is_fixed else "normal", n, failures - 1)


def _coefficients(n: int, failures: int) -> Floats:
    if n > limits.VALUES:
        raise NotApplicableError(f"shapiro-wilk takes up to {limits.VALUES:,} items, not {n:,}")
    used = shapiro_wilk_coefficients(n)[:failures]
    centred = used - used.mean()
    return np.asarray(centred / np.linalg.norm(centred))
