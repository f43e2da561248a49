"""Probability scales."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ..._base.core_inputs import Floats
from ..._families.distribution import hazards_of, variates

# In the order in which they get room.
_PERCENTS = (
    50,
    10,
    90,
    1,
    99,
    0.1,
    99.9,
    0.01,
    99.99,
    1e-3,
    99.999,
    1e-4,
    1e-6,
    1e-8,
    30,
    70,
    3,
    0.3,
    0.03,
)


def mark_percentages(axis: Axis, form: str, span: Floats) -> None:
    """Labels an axis of standard variates with the percentages that they stand for."""
    room = (span.max() - span.min()) / 13
    ticks: dict[float, str] = {}
    for percent, z in zip(
        _PERCENTS, variates(form, hazards_of(np.array(_PERCENTS) / 100)), strict=True
    ):
        if span.min() <= z <= span.max() and all(abs(z - other) > room for other in ticks):
            ticks[z] = f"{percent:g}"
    axis.set_ticks(sorted(ticks), [ticks[z] for z in sorted(ticks)])


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Ordinary numbers on a logarithmic axis, however short its range."""
    ratio = high / low
    if ratio < 5:
        # A narrow range needs many digits, and so has room for fewer labels.
        axis.set_major_locator(MaxNLocator(6 if ratio > 1.001 else 4))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 300 else (1,), numticks=8))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if ratio > 1.01 else f"{value:.13g}")
    )
    axis.set_minor_formatter(NullFormatter())
