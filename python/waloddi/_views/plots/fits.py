"""Fits beside their data: probability paper, distribution functions and histograms."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..._analysis.basis.result import BasisValue
from ..._base.wording import figure
from ..._data.empirical import densities, failed_shares, first_age_watched, once_well_watched
from ..._data.sample import Sample
from ..._families.distribution import hazards_of, variates
from ..._fitting.bounds import Band
from ..._fitting.fit import Fit, distribution_of
from .axes import plain_log_ticks
from .sheet import (
    Functions,
    Sheet,
    mark_runouts,
    points_name,
    share_label,
    show_legend,
    unseen_share,
)
from .style import INK, STYLES, label_values

_MARK = "#B00020"


class Curve(NamedTuple):
    """A fit, and how it is drawn."""

    fit: Functions
    label: str
    style: dict[str, Any]


def family_curves(fits: Sequence[Fit]) -> list[Curve]:
    return [Curve(fitted, fitted.family, STYLES[fitted.family]) for fitted in fits]


def paper(ax: Axes, fitted: Fit, band: Band) -> None:
    """A family with a threshold is drawn against x itself, since its band can pass that."""
    sample, curve = fitted.sample, distribution_of(fitted)
    family, colour = curve.family, STYLES[fitted.family]["color"]
    logarithmic = family.logarithmic and curve.params.origin == 0
    sheet = Sheet.of(sample, curve.form, logarithmic, fitted)
    # An edge that the data do not bound runs off the plot.
    far = 1e3 * np.abs(sheet.values).max()
    ax.fill_betweenx(
        sheet.heights(band.levels),
        *np.clip([band.lower, band.upper], -far, far),
        color=colour,
        alpha=0.16,
        linewidth=0,
        label="90% band",
    )
    line = np.linspace(sheet.span[0], sheet.span[1], 200)
    ax.plot(curve.at_variates(line), line, color=colour, label="fit")
    sheet.draw_data(ax, curve.at_variates(sheet.span[:1]))
    location = f", location {figure(curve.params.origin, 4)}" if family.has_threshold else ""
    sheet.finish(ax, fitted.family + location)


def mark_design_values(ax: Axes, form: str, values: Sequence[BasisValue]) -> None:
    """Adds them to that form's paper, each at the height of its share."""
    logarithmic = ax.get_xscale() == "log"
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
    show_legend(ax)


def distributions(ax: Axes, sample: Sample, curves: Sequence[Curve]) -> None:
    sample = once_well_watched(sample)
    values, shares = failed_shares(sample)
    step = max(1, values.size // 2000)
    values, shares = (np.append(column[::step], column[-1]) for column in (values, shares))
    end = np.append(mark_runouts(ax, sample), values).max()
    pad = 0.06 * (end - values[0] or abs(end))
    x = np.linspace(max(values[0] - pad, first_age_watched(sample)), end + pad, 400)
    for fit, label, style in curves:
        unseen = unseen_share(fit, sample)
        ax.plot(x, 100 * (fit.cdf(x) - unseen) / (1 - unseen), label=label, **style)
    if sample.is_grouped or sample.is_interval:
        ax.plot(values, 100 * shares, "o", color=INK, markersize=4, label=points_name(sample, ""))
    else:
        heights = 100 * np.concatenate([[0], shares, shares[-1:]])
        ax.step([x[0], *values, end], heights, where="post", color=INK, linewidth=1.2, label="data")
    ax.set_ylabel(share_label("failed", sample))
    label_values(ax, sample)
    ax.legend(fontsize="small")


def histogram(ax: Axes, sample: Sample, curves: Sequence[Curve]) -> None:
    sample = once_well_watched(sample)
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
    x = np.linspace(max(edges[0] - pad, first_age_watched(sample)), edges[-1] + pad, 400)
    for fit, label, style in curves:
        ax.plot(x, fit.pdf(x) / (1 - unseen_share(fit, sample)), label=label, **style)
    # A density that is infinite at its threshold must not flatten the rest.
    ax.set(ylabel="density", ylim=(0, min(ax.get_ylim()[1], 1.7 * heights.max())))
    label_values(ax, sample)
    ax.legend(fontsize="small")


COMPARISONS: dict[str, Callable[[Axes, Sample, Sequence[Curve]], None]] = {
    "cdf": distributions,
    "histogram": histogram,
}
