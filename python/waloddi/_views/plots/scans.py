"""Curves over a range: likelihoods, shifts, power and loads."""

import numpy as np
from matplotlib.axes import Axes

from ..._base.errors import NotApplicableError
from ..._base.wording import figure
from ..._bulk.power import Power
from ..._bulk.shift_scan import ShiftScan
from ..._data.loads import Loads
from ..._fitting.likelihood_surface import LikelihoodGrid, LikelihoodScan
from ..._testing.edf import SYMBOLS
from .axes import plain_log_ticks
from .style import INK

_DROPS = (0.1, 0.5, 1, 2, 3, 5, 10, 20, 50)
_ACCENT = "#D55E00"


def likelihood_contours(ax: Axes, grid: LikelihoodGrid) -> None:
    rows, columns = np.argsort(grid.shapes), np.argsort(grid.locations)
    if grid.best is None or min(rows.size, columns.size) < 2:
        raise NotApplicableError(
            "contours need at least two shapes, two locations and a finite cell"
        )
    drop = np.ma.masked_invalid(grid.best["loglik"] - grid.loglik[np.ix_(rows, columns)])
    lines = ax.contour(
        grid.locations[columns], grid.shapes[rows], drop, _DROPS, colors="#0072B2", linewidths=0.9
    )
    ax.set(
        yscale="log",
        xlabel="location",
        ylabel="shape",
        title=f"Drop in ln L (k = {grid.k}) below the best cell",
    )
    near = grid.shapes[rows][(drop <= _DROPS[-2]).filled(False).any(axis=1)]
    low, high = max(near.min() / 1.3, grid.shapes.min()), min(near.max() * 1.3, grid.shapes.max())
    ax.set_ylim(low, high)
    plain_log_ticks(ax.yaxis, low, high)
    ax.clabel(lines, fmt="%g", fontsize="small")
    ax.plot(
        grid.best["location"], grid.best["shape"], "o", color=INK, label="best cell", clip_on=False
    )
    _mark_singular(ax, grid)


def likelihood_profile(ax: Axes, scan: LikelihoodScan) -> None:
    order = np.argsort(scan.locations)
    ax.plot(
        scan.locations[order], scan.loglik[order], "o-", markersize=4, label="best shape and scale"
    )
    ax.set(xlabel="location", ylabel=f"ln L (k = {scan.k})")
    _mark_singular(ax, scan)


def _mark_singular(ax: Axes, result: LikelihoodGrid | LikelihoodScan) -> None:
    for location in result.locations[result.singular][:1]:
        ax.axvline(location, color=_ACCENT, linestyle="--", label="least failure: singular")
    ax.legend(fontsize="small")


def shift_statistics(ax: Axes, scan: ShiftScan) -> None:
    order = np.argsort(scan.shifts)
    for name, symbol in SYMBOLS.items():
        values = getattr(scan, name)[order]
        if np.isfinite(values).all():
            ax.plot(
                scan.shifts[order],
                values,
                label=symbol,
                linewidth=2 if name == scan.criterion else 1,
            )
    ax.axvline(
        scan.best_shift,
        color=INK,
        linestyle="--",
        label=f"best shift, {figure(scan.best_shift, 4)}",
    )
    ax.set(yscale="log", xlabel="shift", ylabel="statistic")
    plain_log_ticks(ax.yaxis, *ax.get_ylim())
    ax.legend(fontsize="small")


def power_curves(ax: Axes, power: Power) -> None:
    sizes, levels = np.ravel(power.n), np.ravel(power.alpha)
    rates, errors = (np.reshape(x, (sizes.size, levels.size)) for x in (power.power, power.stderr))
    if sizes.size == 1 < levels.size:
        x, labels, name = levels, [f"n = {sizes[0]}"], "significance level"
    else:
        x, labels, name = sizes, [f"α = {level:g}" for level in levels], "sample size"
        rates, errors = rates.T, errors.T
    order = np.argsort(x)
    for label, rate, error in zip(labels, rates, errors, strict=True):
        ax.errorbar(x[order], rate[order], 2 * error[order], marker="o", markersize=4, label=label)
    ax.set(xlabel=name, ylabel="power", ylim=(0, 1.02))
    ax.set_title(
        f"{power.statistic} test of {power.family}\nagainst {power.alternative}",
        fontsize="medium",
        parse_math=False,
    )
    ax.legend(fontsize="small")


def peak_distribution(ax: Axes, loads: Loads) -> None:
    ax.ecdf(loads.peaks, color=INK, label="peaks")
    if loads.cutoff is not None:
        ax.axvline(loads.cutoff, color=_ACCENT, label=f"cut-off, {figure(loads.cutoff, 4)}")
    if loads.suggested_cutoff is not None and loads.suggested_cutoff != loads.cutoff:
        ax.axvline(loads.suggested_cutoff, color=_ACCENT, linestyle=":", label="suggested cut-off")
    ax.set(xlabel="load", ylabel="share of peaks at or below")
    ax.legend(fontsize="small")
