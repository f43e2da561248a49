"""Pooled levels on one probability plot."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._base.wording import figure, printable
from ..._data.empirical import median_rank_points
from ..._data.sample import observations_of
from ..._families.distribution import hazards_of, variates
from ..._fitting.fit import distribution_of
from ..._testing.pooled.test import PooledTest
from .axes import mark_percentages, plain_log_ticks
from .style import INK, label_values

_MOST_POINTS = 200
_MOST_NAMED = 12
_MARKERS = "osD^vP"


def parallel_lines(ax: Axes, pooled: PooledTest) -> None:
    """Each level's failures and line, its runouts along the foot, and the bound on its B10."""
    fits = pooled.levels
    first = next(fit for fit in fits.values() if fit.params)
    form, logarithmic = (
        distribution_of(first).family.form,
        distribution_of(first).family.logarithmic,
    )
    points = {
        name: median_rank_points(fit.sample, _MOST_POINTS)
        for name, fit in fits.items()
        if fit.params
    }
    b10, *usual = variates(form, hazards_of(np.array([0.1, 0.03, 0.9])))
    z = np.concatenate([usual, *(variates(form, hazards) for _, hazards in points.values())])
    span = np.array([z.min(), z.max()]) + np.array([-0.05, 0.05]) * np.ptp(z)
    if logarithmic:
        ax.set_xscale("log")
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(fits)))
    keys = []
    for place, ((name, fit), colour) in enumerate(zip(fits.items(), colours, strict=True)):
        marks = {"color": colour, "marker": _MARKERS[place % len(_MARKERS)], "markersize": 4}
        keys.append(Line2D([], [], label=printable(str(name))[:30], **marks))
        if fit.params:
            values, hazards = points[name]
            ax.plot(distribution_of(fit).at_variates(span), span, color=colour, linewidth=1.3)
            ax.plot(values, variates(form, hazards), linestyle="", **marks)
        runouts = observations_of(fit.sample).runouts.values
        runouts = runouts[:: -max(1, runouts.size // _MOST_POINTS)]
        # Levels are often stopped at one time, so their runouts stand at different heights.
        foot = np.full(runouts.size, 0.03 * (1 + place % 3))
        ax.plot(runouts, foot, ">", color=colour, mfc="none", transform=ax.get_xaxis_transform())
        ax.plot(pooled.b10_lower_bound[name], b10, "|", color=colour, markersize=12, mew=2)
    keys = keys if len(keys) <= _MOST_NAMED else []
    keys.append(Line2D([], [], color=INK, linestyle="", marker="|", mew=2, label="B10 bound"))
    if any(fit.sample.n_runouts for fit in fits.values()):
        keys.append(
            Line2D([], [], color=INK, linestyle="", marker=">", mfc="none", label="runouts")
        )
    if logarithmic:
        plain_log_ticks(ax.xaxis, *ax.get_xlim())
    ((shared, value),) = pooled.shared.items()
    title = f"{pooled.family}, shared {shared} {figure(value, 3)}"
    ax.set(ylim=span, ylabel="failed, %", title=title)
    mark_percentages(ax.yaxis, form, span)
    label_values(ax, first.sample)
    # The names come afterwards, since Matplotlib before 3.10 drops one that begins with "_".
    blanks = [" "] * len(keys)
    legend = ax.legend(keys, blanks, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    for key, text in zip(keys, legend.get_texts(), strict=True):
        # A level's name must never be read as TeX.
        text.set(text=key.get_label(), parse_math=False, usetex=False)
