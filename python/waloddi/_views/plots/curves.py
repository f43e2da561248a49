"""The S-N diagram, with stress up and log life across, and the staircase."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from ..._base.core_inputs import Floats
from ..._base.wording import figure, without_controls
from ..._curves.design import DesignCurve
from ..._curves.fit import CurveFit
from ..._curves.staircase import Staircase
from ..curve_cells import level_name
from .axes import plain_log_ticks
from .style import INK, label_values, on_axes

_BLUE, _RED = "#0072B2", "#D55E00"
_POINTS = 200
# An arrow that starts just beside its point, as a marker of this size in points.
_ARROW = Path(
    [(0.2, 0), (1, 0), (0.72, 0.15), (1, 0), (0.72, -0.15)],
    [Path.MOVETO, Path.LINETO, Path.LINETO, Path.MOVETO, Path.LINETO],
)
_ARROW_SIZE = 30
_FAILURE: dict[str, Any] = {"ls": "", "marker": "o", "ms": 4.5, "color": INK, "zorder": 3}
_RUNOUT: dict[str, Any] = _FAILURE | {"mfc": "white"}
_INTERVAL: dict[str, Any] = _FAILURE | {"marker": "|", "ms": 8}
_STEP_FAILURE: dict[str, Any] = _FAILURE | {"marker": "x", "ms": 7, "mew": 1.5}
_STEP_RUNOUT: dict[str, Any] = _RUNOUT | {"ms": 7}


def render(result: CurveFit | DesignCurve | Staircase, ax: Axes | None) -> Axes:
    if isinstance(result, Staircase):
        return on_axes(ax, _staircase, result)
    return on_axes(ax, _design_curve if isinstance(result, DesignCurve) else _fitted_curve, result)


def _span(levels: Floats, unit: str | None, margin: float = 0.0) -> Floats:
    """Levels evenly along the axis, a `margin` of their range beyond each end."""
    along = levels if unit else np.log(levels)
    room = margin * np.ptp(along) if np.ptp(along) else 5.0 if unit else 0.1
    even = np.linspace(along.min() - room, along.max() + room, _POINTS)
    # Without a margin the ends are levels, and their logarithms would come back a hair outside.
    even = even if room else even[1:-1]
    return np.union1d(even if unit else np.exp(even), levels)


def _specimens(ax: Axes, fitted: CurveFit) -> Floats:
    """Draws them, and gives the lives at which something was drawn."""
    sample = fitted.sample
    present, (lower, upper) = sample.counts > 0, sample.limits
    ran_out = sample.censored & present
    between = present & ~ran_out & (lower < upper) & (sample.is_interval or sample.is_grouped)
    exact = present & ~ran_out & ~between
    if exact.any():
        ax.plot(sample.values[exact], fitted.stress[exact], label="failure", **_FAILURE)
    if between.any():
        # One found at the first inspection has no left end, so its bar is kept short.
        start = np.where(lower > 0, lower, upper / 3)[between]
        ax.hlines(fitted.stress[between], start, upper[between], color=INK, linewidth=1)
        ax.plot(upper[between], fitted.stress[between], label="failure in an interval", **_INTERVAL)
    if ran_out.any():
        _runouts(ax, lower[ran_out], fitted.stress[ran_out], sample.counts[ran_out])
    return np.where(sample.censored, lower, sample.values)[present]


def _runouts(ax: Axes, lives: Floats, levels: Floats, counts: Any) -> None:
    arrows: dict[str, Any] = _RUNOUT | {"marker": _ARROW, "ms": _ARROW_SIZE, "mfc": "none"}
    ax.plot(lives, levels, **arrows)
    ax.plot(lives, levels, label="runout", **_RUNOUT)
    # Runouts hide each other, so a level with several says how many.
    for level in np.unique(levels):
        here = levels == level
        if (count := counts[here].sum()) > 1:
            last = (lives[here].max(), level)
            ax.annotate(str(count), last, (18, 0), textcoords="offset points", va="center", size=8)


def _frame(ax: Axes, fitted: CurveFit, levels: Floats, lives: Floats) -> None:
    lives = lives[(lives > 0) & (lives < np.inf)]
    ratio = max(lives.max() / lives.min(), 2.0)
    ax.set_xscale("log")
    ax.set_xlim(lives.min() / ratio**0.05, lives.max() * ratio**0.12)
    if ratio < 100 and lives.max() < 1e5:
        plain_log_ticks(ax.xaxis, *ax.get_xlim())
    shown = _span(levels, fitted.unit, 0.07)[[0, -1]]
    if not fitted.unit:
        ax.set_yscale("log")
        plain_log_ticks(ax.yaxis, *shown)
    ax.set_ylim(*shown)
    label_values(ax, fitted.sample)
    if not fitted.sample.name:
        ax.set_xlabel("life")
    name = without_controls(level_name(fitted.stress_name, fitted.unit))[:80]
    ax.set_ylabel(name, parse_math=False, usetex=False)
    ax.legend(loc="upper right", fontsize="small")


def _fitted_curve(ax: Axes, fitted: CurveFit) -> None:
    lives = [_specimens(ax, fitted)]
    levels = _span(fitted.stress, fitted.unit)
    styles = ((0.5, "-", "median"), (0.1, "--", "10% and 90% failed"), (0.9, "--", None))
    for share, dashes, label in styles if fitted.params else ():
        curve = fitted.quantile(share, levels)
        ax.plot(
            curve, levels, dashes, color=_BLUE, linewidth=1.6 if share == 0.5 else 1, label=label
        )
        lives.append(np.minimum(curve, 10 * lives[0].max()))
    _frame(ax, fitted, fitted.stress, np.concatenate(lives))


def _design_curve(ax: Axes, curve: DesignCurve) -> None:
    seen = _specimens(ax, curve.best)
    strengths = [row.strength for row in curve.strengths if np.isfinite(row.strength)]
    listed = np.array([*(row.stress for row in curve.lives), *strengths])
    levels = _span(listed, curve.unit)
    design, beyond = curve.life(levels), curve.extrapolated(levels)
    median = curve.median(levels)
    tested = np.clip(levels, curve.best.stress.min(), curve.best.stress.max()) == levels
    name = f"design curve: {100 * curve.share:g}% failed, {100 * curve.confidence:g}% confidence"
    for lives, solid, colour, label in (
        (median, tested, _BLUE, "median"),
        (design, ~beyond, _RED, name),
    ):
        ax.plot(np.where(solid, lives, np.nan), levels, color=colour, linewidth=1.8, label=label)
        # The dotted part reaches one point into the solid one, so that they meet.
        dotted = np.convolve(~solid, np.ones(3), "same") > 0
        ax.plot(np.where(dotted, lives, np.nan), levels, ":", color=colour, linewidth=1.8)
    if beyond.any():
        ax.plot([], [], ":", color=INK, label="extrapolated")
    reach = 10 * max(seen.max(), design[design < np.inf].max(initial=0))
    _frame(ax, curve.best, listed, np.concatenate([seen, design, np.minimum(median, reach)]))


def _staircase(ax: Axes, found: Staircase) -> None:
    order = np.arange(1, found.levels.size + 1)
    ax.plot(order, found.levels, color="#aaaaaa", linewidth=0.8)
    ax.plot(order[found.failed], found.levels[found.failed], label="failure", **_STEP_FAILURE)
    ax.plot(order[~found.failed], found.levels[~found.failed], label="runout", **_STEP_RUNOUT)
    ax.axhline(found.mean, color=_BLUE, label=f"mean {figure(found.mean, 4)}")
    if found.bound is not None:
        label = f"bound on the {100 * found.share:g}% point, {figure(found.bound, 4)}"
        ax.axhline(found.bound, color=_RED, label=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("specimen")
    name = found.sample.name if found.sample else None
    ax.set_ylabel(without_controls(name or "level")[:80], parse_math=False, usetex=False)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize="small", frameon=False)
