"""Fits beside their data: probability paper, distribution functions and histograms."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..._analysis.basis.result import BasisValue
from ..._base.core_inputs import Floats
from ..._base.wording import figure
from ..._data.empirical import densities, failed_shares, median_rank_points
from ..._data.sample import Sample, observations_of
from ..._families.distribution import hazards_of, variates
from ..._fitting.bounds import Band
from ..._fitting.fit import Fit, distribution_of
from .axes import mark_percentages, plain_log_ticks
from .style import INK, STYLES, label_values

_MOST_POINTS = 600
_MARK = "#B00020"


def paper(ax: Axes, fitted: Fit, band: Band) -> None:
    """A family with a threshold is drawn against x itself, since its band can pass that."""
    sample, curve = fitted.sample, distribution_of(fitted)
    family, colour = curve.family, STYLES[fitted.family]["color"]
    values, hazards = median_rank_points(sample, _MOST_POINTS)
    z = variates(curve.form, hazards)
    b1 = float(variates(curve.form, hazards_of(np.array(0.01))))
    span = np.array([min(z[0], b1) - 0.2, max(z[-1], b1) + 0.3])
    levels = variates(curve.form, hazards_of(band.levels))
    # An edge that the data do not bound runs off the plot.
    far = 1e3 * np.abs(values).max()
    ax.fill_betweenx(
        levels,
        *np.clip([band.lower, band.upper], -far, far),
        color=colour,
        alpha=0.16,
        linewidth=0,
        label="90% band",
    )
    line = np.linspace(span[0], span[1], 200)
    ax.plot(curve.at_variates(line), line, color=colour, label="fit")
    logarithmic = family.logarithmic and curve.params.origin == 0
    shown = values > 0 if logarithmic else np.isfinite(values)
    name = _points_name(sample, "failures")
    hidden = "" if shown.all() else " (zeros off the scale)"
    ax.plot(
        values[shown],
        z[shown],
        "o",
        color=INK,
        markersize=3 if values.size > 60 else 4,
        label=name + hidden,
    )
    runouts = _mark_runouts(ax, sample)
    reach = np.concatenate([values[shown], runouts, curve.at_variates(span[:1])])
    if logarithmic:
        low, high = reach[reach > 0].min(), reach.max()
        pad = (high / low) ** 0.08
        ax.set(xscale="log", xlim=(low / pad, high * pad))
        plain_log_ticks(ax.xaxis, low, high)
    else:
        pad = 0.08 * np.ptp(reach)
        ax.set_xlim(reach.min() - pad, reach.max() + pad)
    location = f", location {figure(curve.params.origin, 4)}" if family.has_threshold else ""
    ax.set(ylim=span, ylabel="failed, %", title=fitted.family + location)
    mark_percentages(ax.yaxis, curve.form, span)
    label_values(ax, sample)
    ax.legend(loc="upper left", fontsize="small")


def mark_design_values(ax: Axes, fitted: Fit, values: Sequence[BasisValue]) -> None:
    """Adds them to the fit's paper, each at the height of its share."""
    form, logarithmic = distribution_of(fitted).form, ax.get_xscale() == "log"
    for basis, marker in zip(values, "Ds", strict=False):
        if basis.value is None or (logarithmic and basis.value <= 0):
            continue
        z = float(variates(form, hazards_of(np.array(basis.share))))
        label = f"{basis.name} {figure(basis.value, 4)}"
        ax.plot([basis.value] * 2, [ax.get_ylim()[0], z], color=_MARK, linewidth=0.9, linestyle=":")
        ax.plot(
            basis.value, z, marker, color=_MARK, markeredgecolor="white", markersize=8, label=label
        )
        low, high = ax.get_xlim()
        room = (
            basis.value / (high / basis.value) ** 0.06
            if logarithmic
            else basis.value - 0.06 * (high - basis.value)
        )
        ax.set_xlim(min(low, room), high)
    if logarithmic:
        plain_log_ticks(ax.xaxis, *ax.get_xlim())
    ax.legend(loc="upper left", fontsize="small")


def _points_name(sample: Sample, plain: str) -> str:
    if sample.is_interval:
        return "Turnbull's estimate"
    return "class limits" if sample.is_grouped else plain


def _mark_runouts(ax: Axes, sample: Sample) -> Floats:
    """Runouts have no rank, so they stand along the foot of the plot."""
    runouts = observations_of(sample).runouts.values
    runouts = np.append(runouts[:: max(1, runouts.size // _MOST_POINTS)], runouts[-1:])
    if runouts.size:
        ax.plot(
            runouts,
            np.full(runouts.size, 0.03),
            ">",
            color=INK,
            markerfacecolor="none",
            transform=ax.get_xaxis_transform(),
            label=f"runouts ({sample.n_runouts:,})",
        )
    return runouts


def distributions(ax: Axes, sample: Sample, fits: Sequence[Fit]) -> None:
    values, shares = failed_shares(sample)
    step = max(1, values.size // 2000)
    values, shares = (np.append(column[::step], column[-1]) for column in (values, shares))
    end = np.append(_mark_runouts(ax, sample), values).max()
    pad = 0.06 * (end - values[0] or abs(end))
    x = np.linspace(values[0] - pad, end + pad, 400)
    for fitted in fits:
        ax.plot(x, 100 * fitted.cdf(x), label=fitted.family, **STYLES[fitted.family])
    if sample.is_grouped or sample.is_interval:
        ax.plot(values, 100 * shares, "o", color=INK, markersize=4, label=_points_name(sample, ""))
    else:
        heights = 100 * np.concatenate([[0], shares, shares[-1:]])
        ax.step([x[0], *values, end], heights, where="post", color=INK, linewidth=1.2, label="data")
    ax.set_ylabel("failed, %")
    label_values(ax, sample)
    ax.legend(fontsize="small")


def histogram(ax: Axes, sample: Sample, fits: Sequence[Fit]) -> None:
    edges, heights = densities(sample)
    ax.bar(
        edges[:-1],
        heights,
        np.diff(edges),
        align="edge",
        color="#d5d9de",
        edgecolor="white",
        label="data",
    )
    pad = 0.1 * np.ptp(edges)
    x = np.linspace(edges[0] - pad, edges[-1] + pad, 400)
    for fitted in fits:
        ax.plot(x, fitted.pdf(x), label=fitted.family, **STYLES[fitted.family])
    # A density that is infinite at its threshold must not flatten the rest.
    ax.set(ylabel="density", ylim=(0, min(ax.get_ylim()[1], 1.7 * heights.max())))
    label_values(ax, sample)
    ax.legend(fontsize="small")


COMPARISONS: dict[str, Callable[[Axes, Sample, Sequence[Fit]], None]] = {
    "cdf": distributions,
    "histogram": histogram,
}
