"""What can become of an item under each recording, as the large-sample law needs it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Model, Observations, Rounding
from .._data.grid import steps_at
from .._families.distribution import Distribution, hazards_of, variates
from .threshold import LOWEST_RANK, logistic_levels

_NODES = 64
# The core's grid for intervals.
_INTERVAL_NODES = 32
_TAIL_CELLS = 64
# So many intervals tell their covariance to about 2%, however many more there are.
_MOST_INTERVALS = 3000
_STEP = 1e-4
# Siegmund's constant: a random walk seen at whole steps falls this far short of its maximum.
_OVERSHOOT = 0.5826
# The weights with which the core adds the number of failures to D, W² and A².
_COUNT_WEIGHTS = (0.6, 1 / math.pi**2, 0.5)

# The levels at which the cell of a rounded reading begins and ends, for each level given.
_Teeth: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]


class Outcomes(NamedTuple):
    """One row for each outcome.

    Attributes:
        counts: How many of the `size` items have it.
        gaps: What each of them adds to the gap at each node.
        scores: The slopes of its log-likelihood in the free parameters.
        least_squares: Or how it moves the estimates of a regression on ranks.
        nodes: For each node, how far D reaches beyond its gap, and its weights in W² and A².
        shifts: What is added to D, W² and A² whatever the sample.
        are_own: Whether the outcomes are the sample's own, and not those that its fit expects.
    """

    size: int
    counts: Floats
    gaps: Floats
    scores: Floats
    least_squares: Floats | None
    nodes: Floats
    shifts: Floats
    are_own: bool = False


@dataclass(frozen=True)
class Paper:
    """A fitted model, in its standard variate z."""

    fitted: Distribution
    model: Model

    def hazards(self, z: Floats) -> Floats:
        return -core.tails(self.fitted.form, np.clip(z, -1e9, 1e9))[2]

    def at_levels(self, levels: Floats) -> Floats:
        return variates(self.fitted.form, hazards_of(levels))

    def density(self, z: Floats) -> Floats:
        return np.exp(core.log_density(self.fitted.form, z))

    def slides(self, z: Floats) -> Floats:
        """A column for each free parameter: how far it moves a value's z."""
        model, spread = self.model, self.fitted.params.spread
        centre, scatter = (model.scale, model.spread) if model.logarithmic else model[3:5]
        columns = [np.ones(z.size)] * (centre is None) + [z] * (scatter is None)
        if model.freedom == 3:
            # What the other two cannot imitate, per unit of spread; z² / 2 at the limit.
            columns.append(-(np.expm1(-spread * z) + spread * z) / spread**2)
        elif model.has_free_threshold:
            columns.append(np.exp(-spread * z))
        return np.array(columns).reshape(-1, z.size).T

    def moves(self, z: Floats) -> Floats:
        """The same for the distribution function there."""
        inside = np.isfinite(z)
        z = np.where(inside, z, 0.0)
        moves = self.slides(z) * self.density(z)[:, None]
        if not self.fitted.family.is_location_scale and self.model.spread is None:
            spread, x = self.fitted.params.spread, self.fitted.at_variates(z)
            step = 0.1 * _STEP * spread * min(spread, 1)
            narrow, wide = (
                replace(self.fitted, params=self.fitted.params._replace(spread=spread + side))
                for side in (-step, step)
            )
            moves[:, -1] = (narrow.cdf(x) - wide.cdf(x)) * spread / (2 * step)
        return np.where(inside[:, None], np.nan_to_num(moves), 0.0)

    def hides_threshold(self, rounding: Rounding, size: int) -> bool:
        """Whether the rounding, and no longer the sample's size, limits what is known of it."""
        threshold = np.array([self.fitted.params.origin])
        return bool(size * self.fitted.cdf(threshold + steps_at(rounding, threshold))[0] > 1)


def in_cells(paper: Paper, seen: Observations, rounding: Rounding | None) -> Outcomes:
    """For a sample that is complete, stopped once or in classes: the cell that an item falls in."""
    failures, runouts, classes, *_ = seen
    size = failures.total() + runouts.total() + classes.total()
    if classes.values.size:
        edges = np.unique(paper.fitted.cdf(classes.values[np.isfinite(classes.values)]))
        edges = edges[(edges > 1e-12) & (edges < 1 - 1e-12)]
        levels, nodes = _class_nodes(edges)
        shifts = np.zeros(3)
    else:
        reach = float(paper.fitted.cdf(runouts.values[-1:])[0]) if runouts.values.size else 1.0
        levels, nodes = _even_nodes(reach)
        edges = _edges(levels, reach, size)
        teeth = _teeth(paper.fitted.quantile, paper.fitted.cdf, rounding)
        shifts = _sawtooth(teeth, reach, size)
        nodes[:, 0] += _gain_in_d(teeth, levels, size)
        if reach < 1:
            # The gap at the very end counts for D alone.
            levels, nodes = np.append(levels, reach), np.vstack([nodes, np.zeros(3)])
    ends = np.concatenate([[0], edges, [1]])
    shares = np.diff(ends)
    scores = np.diff(paper.moves(paper.at_levels(ends)), axis=0) / shares[:, None]
    gaps = (ends[1:, None] <= levels) - levels
    least_squares = None
    if paper.model.method != "mle":
        middles = (ends[:-1] + shares / 2)[: edges.size + (not runouts.values.size)]
        errors = ((ends[:-1] + shares / 2)[:, None] <= middles) - middles
        errors[np.diag_indices(middles.size)] -= 0.5
        least_squares = _regression(paper, middles, shares[: middles.size], errors / size)
    return Outcomes(size, size * shares, gaps, scores, least_squares, nodes, shifts)


def in_total_hazard(paper: Paper, seen: Observations, rounding: Rounding | None) -> Outcomes:
    """With suspensions or entries: where a failure lies in the hazard that all the items gathered.

    On that scale the failures are a Poisson process, however the items came and went.
    """
    failures, runouts, _, _, entries = seen
    failed, size = failures.total(), failures.total() + runouts.total()
    values = np.concatenate([failures.values, runouts.values, entries.values])
    leaving = np.concatenate([failures.weights(), runouts.counts, -entries.counts])
    order = values.argsort(kind="stable")
    hazards = np.append(0, paper.hazards(paper.fitted.standardise(values[order])))
    at_risk = leaving[order][::-1].cumsum()[::-1]
    gathered = np.append(0, (at_risk * np.diff(hazards)).cumsum())
    total, gathered = gathered[-1], gathered / gathered[-1]
    # Under a stated model that is wrong, the law is still that of the failures which it expects.
    expected = total if paper.model.has_stated_centre else failed

    def hazard_at(shares: Floats) -> Floats:
        return np.asarray(np.interp(shares, gathered, hazards))

    def share_at(x: Floats) -> Floats:
        reached = paper.hazards(paper.fitted.standardise(x))
        return np.asarray(np.interp(reached, hazards, gathered))

    levels, nodes = _even_nodes(1.0)
    teeth = _teeth(lambda shares: paper.fitted.at_hazards(hazard_at(shares)), share_at, rounding)
    nodes[:, 0] += _gain_in_d(teeth, levels, failed)
    ends = np.concatenate([[0], _edges(levels, 1.0, failed), [1]])
    shares = np.diff(ends)
    middles = hazard_at(ends[:-1] + shares / 2)
    below, above = (
        paper.moves(variates(paper.fitted.form, h)) * np.exp(h)[:, None]
        for h in (middles * (1 - 10 * _STEP), middles * (1 + 10 * _STEP))
    )
    scores = (above - below) / (20 * _STEP * middles[:, None])
    gaps = ((ends[1:, None] <= levels) - levels) * math.sqrt(size / expected)
    if paper.model.has_stated_centre:
        reach, *weights = _COUNT_WEIGHTS
        gaps = np.column_stack([gaps, np.full(shares.size, reach * math.sqrt(size / expected))])
        nodes = np.vstack([nodes, [0, *(weight / reach**2 for weight in weights)]])
    shifts = _sawtooth(teeth, 1.0, failed)
    shifts[0] *= math.sqrt(failed / size)
    least_squares = None
    if paper.model.method != "mle":
        # A failure lifts the product-limit estimate from there on, by one over the number at risk.
        jumps = np.diff(hazard_at(ends)) / (total * shares)
        later = np.triu(np.ones((shares.size, shares.size))) - np.eye(shares.size) / 2
        errors = later * jumps[:, None] * np.exp(-middles)
        least_squares = _regression(paper, -np.expm1(-middles), shares, errors)
    return Outcomes(size, expected * shares, gaps, scores, least_squares, nodes, shifts)


def in_intervals(paper: Paper, rows: Floats, rounding: Rounding | None) -> Outcomes:
    """The sample's own intervals stand for the outcomes, so no schedule has to be supposed."""
    rows = rows[:, rows[3] > 0]
    lower, upper, entry, counts = rows[:, np.lexsort(rows[[2, 0, 1]])]
    size, last = int(counts.sum()), np.where(np.isinf(upper), lower, upper).max(keepdims=True)
    read = counts[lower == upper].sum() / size
    if size > _MOST_INTERVALS:
        marks = (np.arange(_MOST_INTERVALS) + 0.5) * (size / _MOST_INTERVALS)
        kept = np.searchsorted(counts.cumsum(), marks)
        lower, upper, entry = lower[kept], upper[kept], entry[kept]
        counts = np.full(kept.size, size / kept.size)
    reach, exact = float(paper.fitted.cdf(last)[0]), lower == upper
    low = paper.fitted.standardise(lower) - _STEP * exact
    high = paper.fitted.standardise(upper) + _STEP * exact
    start, end = paper.hazards(low), np.where(np.isinf(upper), np.inf, paper.hazards(high))
    chances = np.maximum(np.exp(-start) * -np.expm1(start - end), 1e-300)[:, None]
    levels, nodes = _even_nodes(reach, _INTERVAL_NODES)
    nodes[:, 0] = 0
    gaps = np.clip((levels + np.expm1(-start)[:, None]) / chances, 0, 1)
    scores = (paper.moves(high) - paper.moves(low)) / chances
    # An item is expected to be spread evenly over the levels above its entry.
    entered = paper.fitted.standardise(entry)
    before = paper.hazards(entered)[:, None]
    gaps -= np.maximum((levels + np.expm1(-before)) * np.exp(before), 0)
    scores += paper.moves(entered) * np.exp(before)
    teeth = _teeth(paper.fitted.quantile, paper.fitted.cdf, rounding)
    shifts = _sawtooth(teeth, reach, size) * [0, read**2, read**2]
    return Outcomes(size, counts, gaps, scores, None, nodes, shifts, are_own=True)


def _even_nodes(reach: float, count: int = _NODES) -> tuple[Floats, Floats]:
    """Levels up to `reach` that are finest at both ends, and their rows of `Outcomes.nodes`."""
    step = math.pi / 2 / count
    angles = (np.arange(count) + 0.5) * step
    levels, widths = reach * np.sin(angles) ** 2, reach * np.sin(2 * angles) * step
    beyond = _OVERSHOOT * np.sqrt(widths)
    return levels, np.column_stack([beyond, widths, widths / (levels * (1 - levels))])


def _class_nodes(edges: Floats) -> tuple[Floats, Floats]:
    """The same for class limits. Where those crowd, one stands for its neighbours too."""
    widths = (np.append(edges[1:], 1) - np.append(0, edges[:-1])) / 2
    parts = np.unique((np.arcsin(np.sqrt(edges)) * 4 * _NODES / math.pi) // 2, return_inverse=True)[
        1
    ]
    members, weights = np.bincount(parts), np.bincount(parts, widths)
    middles = np.bincount(parts, widths * edges) / weights
    levels = edges[np.minimum(np.searchsorted(edges, middles * (1 - 1e-9)), members.cumsum() - 1)]
    beyond = _OVERSHOOT * np.sqrt(weights) * (1 - members**-0.5)
    return levels, np.column_stack([beyond, weights, weights / (levels * (1 - levels))])


def _edges(levels: Floats, reach: float, count: int) -> Floats:
    """Cells that end at the nodes, and that follow both tails as far as `count` items go."""
    least = LOWEST_RANK / count
    tails = logistic_levels(min(least, reach / 2), min(reach, 1 - least), _TAIL_CELLS)
    return np.unique(np.concatenate([levels, tails[:-1], [reach] * (reach < 1)]))


def _regression(paper: Paper, levels: Floats, shares: Floats, errors: Floats) -> Floats:
    """How a line fitted to failures at these `levels` follows `errors` in their positions."""
    z = paper.at_levels(levels)
    slides = paper.slides(z)
    if paper.model.exponential:
        # Its line is fitted to the values themselves, through zero.
        shares = shares * np.exp(2 * z)
    weighted = slides * shares[:, None]
    pulls = np.linalg.solve(slides.T @ weighted, weighted.T) / paper.density(z)
    return np.asarray(errors @ pulls.T)


def _teeth(
    value_at: Callable[[Floats], Floats],
    level_at: Callable[[Floats], Floats],
    rounding: Rounding | None,
) -> _Teeth:
    """Rounding lays a sawtooth over the empirical distribution, with a tooth for each cell."""

    def around(levels: Floats) -> tuple[Floats, Floats]:
        if rounding is None:
            return levels, levels
        values = value_at(levels)
        half = steps_at(rounding, values) / 2
        return level_at(values - half), level_at(values + half)

    return around


def _gain_in_d(teeth: _Teeth, levels: Floats, count: int) -> Floats:
    """√n·D gains half a tooth, but the largest gap is now sought only at the grid."""
    low, high = teeth(levels)
    gains = np.maximum(np.sqrt(count * (high - low)) - _OVERSHOOT, 0) ** 2
    return np.asarray(gains / (2 * math.sqrt(count)))


def _sawtooth(teeth: _Teeth, reach: float, count: int) -> Floats:
    """What D lacks of its limit, and what the teeth add to W² and A² on average."""
    levels = logistic_levels(0.5 / count, min(reach, 1 - 0.5 / count), 200)
    low, high = teeth(levels)
    middle = np.clip((low + high) / 2, levels[0], 1 - levels[0])
    squares = count * (high - low) ** 2 / 12 * np.gradient(levels)
    return np.array([-1 / (6 * count), squares.sum(), (squares / (middle * (1 - middle))).sum()])
