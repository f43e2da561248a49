"""A sheet of probability paper with a sample on it."""

from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..._base.core_inputs import Floats
from ..._base.wording import count_of, figure
from ..._data.empirical import first_age_watched, median_rank_points, once_well_watched
from ..._data.sample import Sample, observations_of
from ..._families.distribution import hazards_of, variates
from .axes import mark_percentages, plain_log_ticks
from .style import INK, label_values

MOST_POINTS = 600


class Functions(Protocol):
    def cdf(self, x: ArrayLike) -> Any: ...
    def pdf(self, x: ArrayLike) -> Any: ...


def unseen_share(fit: Functions, sample: Sample) -> float:
    """The share that the fit has failing before the first age that was watched."""
    start = first_age_watched(sample)
    return min(float(fit.cdf(start)), 1 - 1e-12) if start > -np.inf else 0.0


@dataclass(frozen=True)
class Sheet:
    """The failures stand at `values` and the variates `z`; `span` is the range of those shown."""

    sample: Sample
    form: str
    logarithmic: bool
    values: Floats
    z: Floats
    span: Floats
    # The failures that came while too few items were watched.
    left_out: int

    @classmethod
    def of(cls, whole: Sample, form: str, logarithmic: bool, fit: Functions) -> Self:
        """With late entry, the `fit` supplies the share that failed before the ages watched."""
        sample = once_well_watched(whole)
        values, hazards = median_rank_points(sample, MOST_POINTS)
        z = variates(form, hazards + hazards_of(np.array(unseen_share(fit, sample))))
        b1 = float(variates(form, hazards_of(np.array(0.01))))
        span = np.array([min(z[0], b1) - 0.2, max(z[-1], b1) + 0.3])
        return cls(sample, form, logarithmic, values, z, span, whole.n_failures - sample.n_failures)

    def heights(self, shares: Floats) -> Floats:
        return variates(self.form, hazards_of(shares))

    def draw_data(self, ax: Axes, also: Floats) -> None:
        """Sets the x axis to hold the data, and these values `also`."""
        values, sample = self.values, self.sample
        shown = values > 0 if self.logarithmic else np.isfinite(values)
        ax.plot(
            values[shown],
            self.z[shown],
            "o",
            color=INK,
            markersize=3 if values.size > 60 else 4,
            label=points_name(sample, "failures")
            + ("" if shown.all() else " (zeros off the scale)"),
        )
        reach = np.concatenate([values[shown], mark_runouts(ax, sample), also])
        if self.logarithmic:
            low, high = reach[reach > 0].min(), reach.max()
            pad = (high / low) ** 0.08
            ax.set(xscale="log", xlim=(low / pad, high * pad))
            plain_log_ticks(ax.xaxis, low, high)
        else:
            pad = 0.08 * np.ptp(reach)
            ax.set_xlim(reach.min() - pad, reach.max() + pad)
        left, start = ax.get_xlim()[0], first_age_watched(sample)
        if start > left or self.left_out:
            # It reaches on, in case the axis is widened later.
            edge = left / 1e6 if self.logarithmic else left - 1e3 * np.ptp(reach)
            few = f"few watched; {count_of(self.left_out, 'failure')} not shown"
            label = few if self.left_out else "ages never watched"
            ax.axvspan(edge, start, color="#f0f0f0", zorder=0, label=label)

    def finish(self, ax: Axes, title: str) -> None:
        ax.set(ylim=self.span, ylabel="failed, %", title=title)
        mark_percentages(ax.yaxis, self.form, self.span)
        label_values(ax, self.sample)
        show_legend(ax)


def show_legend(ax: Axes) -> None:
    # The name of a mode must never be read as TeX.
    for text in ax.legend(loc="upper left", fontsize="small").get_texts():
        text.set(parse_math=False, usetex=False)


def points_name(sample: Sample, plain: str) -> str:
    if sample.is_interval:
        return "Turnbull's estimate"
    return "class limits" if sample.is_grouped else plain


def share_label(verb: str, sample: Sample) -> str:
    start = first_age_watched(sample)
    return f"{verb}, %" + (f" of those that reach {figure(start, 4)}" if start > -np.inf else "")


def mark_runouts(ax: Axes, sample: Sample) -> Floats:
    """Runouts have no rank, so they stand along the foot of the plot."""
    runouts = observations_of(sample).runouts.values
    runouts = np.append(runouts[:: max(1, runouts.size // MOST_POINTS)], runouts[-1:])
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
