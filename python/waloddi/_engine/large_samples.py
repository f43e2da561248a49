"""The large-sample law of D, W² and A², for every recording.

Each statistic sums, over the items, a gap between what was seen and what the fit expects. With
many items that sum is a Gaussian process. Its covariance follows from three things about each
possible outcome of an item: how often it occurs, what it adds to the gaps, and how it pulls the
estimates. `outcomes.py` lists those for each recording; the rest is the same for all.
"""

from dataclasses import dataclass

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Model
from .._base.measures import AnyEdf, IntervalEdf, SuspendedEdf
from .._data.record import interval_rows
from .._data.sample import Sample, observations_of, record_of
from .._families.distribution import Distribution
from . import outcomes
from .cost import LONGEST_BLOCK, threads_for
from .planner import ROUNDING_IN_A_LAW
from .simulation import Blocks

# Keeps the covariance positive where the estimates have used up a direction of it.
_JITTER = 1e-9
_LEAST_LEFT = 0.05


@dataclass(frozen=True)
class Law:
    """A task whose rows are D, W² and A² of a large sample."""

    loadings: Floats
    room: float
    nodes: Floats
    # What rounding and the finite size add to each statistic.
    shifts: Floats
    size: int

    cost = 0.4
    block_length = LONGEST_BLOCK
    width = kept_width = 3

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        rows = core.simulate_law(self.loadings, self.room, self.nodes, blocks, size, threads)
        return np.asarray(rows.reshape(size, 3) * [self.size**-0.5, 1, 1] + self.shifts)


def edf_law(measure: AnyEdf, fitted: Distribution, sample: Sample) -> Law | None:
    """The law under `fitted` for samples recorded as this one was, unless rounding defeats it."""
    model, seen, rounding = measure.model, observations_of(sample), record_of(sample).grid
    paper = outcomes.Paper(fitted, model)
    with np.errstate(all="ignore"):
        if isinstance(measure, IntervalEdf):
            found = outcomes.in_intervals(paper, interval_rows(record_of(sample)), rounding)
        elif isinstance(measure, SuspendedEdf):
            found = outcomes.in_total_hazard(paper, seen, rounding)
        else:
            found = outcomes.in_cells(paper, seen, rounding)
    if not found.shifts[2] <= ROUNDING_IN_A_LAW or not np.isfinite(found.scores).all():
        return None
    if model.has_free_threshold and rounding and paper.hides_threshold(rounding, found.size):
        return None
    left, first, room = _after_estimation(found, model, fitted)
    covariance = left.T @ left
    covariance += np.diag(_JITTER * np.diag(covariance) + 1e-30)
    loadings = np.column_stack([first, np.linalg.cholesky(covariance)])
    unit = found.size**-0.5
    return Law(np.ascontiguousarray(loadings * unit), room, found.nodes, found.shifts, found.size)


def _after_estimation(
    found: outcomes.Outcomes, model: Model, fitted: Distribution
) -> tuple[Floats, Floats, float]:
    """Each outcome's share in the gaps that the estimates leave.

    A free location cannot recede beyond the two-parameter limit. What it then fails to take up
    is returned apart: its effect on the gaps, and the standard errors of room before it does.
    """
    roots = np.sqrt(found.counts)[:, None]
    gaps, scores = found.gaps * roots, found.scores * roots
    nothing = np.zeros(gaps.shape[1]), np.inf
    if not scores.shape[1]:
        return gaps, *nothing
    if model.method != "mle":
        assert found.least_squares is not None
        return gaps - (found.least_squares * roots) @ (scores.T @ gaps), *nothing
    basis, triangle = np.linalg.qr(scores)
    taken = basis.T @ gaps
    left = gaps - basis @ taken
    if found.are_own:
        # The fit has leant towards each of these items, and so hides part of its gaps.
        leverages = (basis**2).sum(axis=1) / found.counts
        left /= np.sqrt(np.maximum(1 - leverages, _LEAST_LEFT))[:, None]
    if model.freedom < 3:
        return left, *nothing
    # The last score is that of the spread, which is zero at the limit, so it can only fall so far.
    room, direction = fitted.params.spread * abs(triangle[2, 2]), np.sign(triangle[2, 2])
    return left, -direction * taken[2], room
