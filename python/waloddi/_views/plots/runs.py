"""The MAXNOR report's picture."""

import numpy as np
from matplotlib.axes import Axes

from ..._base.core_inputs import Floats
from ..._families.distribution import variates
from ..._testing.maxnor.search import MaxRuns, curve_of, runs_headline
from .axes import mark_percentages
from .style import INK

_MOST_MARKERS = 3000


def deviations(ax: Axes, found: MaxRuns, hazards: Floats) -> None:
    curve = curve_of(found)
    family = curve.family
    z = variates(curve.form, hazards)
    gaps, what = found.deviations, "value"
    if family.logarithmic and not family.has_threshold and found.values[0] > 0:
        gaps, what = np.log(found.values / curve.at_variates(z)), "ln(value)"
    above = gaps > 0
    changes = np.flatnonzero(above[1:] != above[:-1])
    borders = np.concatenate([z[:1], (z[changes] + z[changes + 1]) / 2, z[-1:]])
    runs = np.column_stack([borders[:-1], np.diff(borders)])[0 if above[0] else 1 :: 2]
    ax.broken_barh(
        runs.tolist(),
        (0, 1),
        transform=ax.get_xaxis_transform(),
        color="#0072B2",
        alpha=0.12,
        linewidth=0,
        label="runs above",
    )
    ax.axhline(0, color=INK, linewidth=1)
    ax.plot(z, gaps, color="#999999", linewidth=0.7)
    if gaps.size <= _MOST_MARKERS:
        size = 5 if gaps.size <= 100 else 2
        ax.plot(z[above], gaps[above], "^", color="#0072B2", markersize=size, label="above")
        ax.plot(z[~above], gaps[~above], "v", color="#D55E00", markersize=size, label="below")
    mark_percentages(ax.xaxis, curve.form, z)
    ax.set(xlabel="median rank, %", ylabel=f"{what} less the MAXNOR curve")
    ax.set_title(runs_headline(found), fontsize="medium", wrap=True)
    ax.legend(fontsize="small")
