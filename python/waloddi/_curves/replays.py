"""A staircase's lower bound, calibrated by replaying the test. Everything here is in steps.

The bound is the level at which the signed root of the probit deviance reaches a critical value.
In a short test that value grows with the true deviation. So each level is judged by replays with
the deviation that the data would have if that level were the quantile. A deviation of a step or
less shows in only a few patterns of outcomes, which can hide it altogether. There the least
favourable such deviation counts, at the least favourable place of the mean between two levels.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .._engine.cost import threads_for
from .._engine.simulation import Blocks, Simulation
from .._fitting.normal_theory import normal_score
from .._fitting.roots import between, crossing
from .replicas import replicates_for, upper_point

Tally: TypeAlias = list[tuple[float, float, float]]

# Replays have these deviations, each with four means a quarter of a step apart.
_DEVIATIONS = 2.0 ** np.arange(-1.5, 2.1, 0.5)
_PHASES = np.array([-0.25, 0, 0.25, 0.5])
_FINE_DEVIATIONS = np.geomspace(_DEVIATIONS[0], _DEVIATIONS[-1], 200)
_SCANNED_ROOTS = 8
# A level so low that all the tested ones are alike from there.
_FAR_BELOW = -1e7
_SECONDS = 0.04
# More specimens are advised until this share of tests would give a bound.
USUALLY = 0.9
_SIZES = (15, 20, 25, 30, 35, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000)


class Replay(NamedTuple):
    """Staircases from level 0, each measured by the signed root of `score` at `level`."""

    size: int
    mean: float
    deviation: float
    score: float
    level: float

    @property
    def cost(self) -> float:
        return 3.0 + 0.02 * self.size

    @property
    def block_length(self) -> int:
        return 128

    @property
    def width(self) -> int:
        return 1

    @property
    def kept_width(self) -> int:
        return 1

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        return core.replay_staircase(self, blocks, size, threads)[:, None]


class StepBound(NamedTuple):
    # -inf if the data allow no bound.
    place: float
    error: float
    critical_root: float
    replicates: int


def lower_bound(tally: Tally, share: float, confidence: float, simulation: Simulation) -> StepBound:
    places, failures, runouts = np.array(tally).T
    size, score = round((failures + runouts).sum()), normal_score(share)
    # A staircase hovers about the mean, and the replays need only start as far from it.
    middle = round(2 * places @ (failures + runouts) / size) / 2
    replays = [Replay(size, middle, sd, score, middle + score * sd) for sd in _DEVIATIONS.tolist()]
    count = replicates_for(replays[0], confidence, simulation, _SECONDS)
    point = _critical_root if simulation.executor is None else _critical_root.__wrapped__
    counted = replace(simulation, n_resamples=count)
    roots, errors = np.array([point(replay, confidence, counted) for replay in replays]).T
    coarse = _DEVIATIONS <= 1
    roots[coarse] = roots[coarse].max()
    # A root of zero holds over a whole stretch of levels, whose lower end is the bound.
    roots = np.maximum(roots, 1e-3 if confidence >= 0.5 else -np.inf)

    def deviation_at(place: float) -> float:
        scores = score + (places - place) / _FINE_DEVIATIONS[:, None]
        _, below, above = (t.reshape(scores.shape) for t in core.tails("normal", scores.ravel()))
        return float(_FINE_DEVIATIONS[(below @ failures + above @ runouts).argmax()])

    def lowest_accepted(roots: Floats) -> float:
        def slack(place: float) -> float:
            allowed = float(np.interp(deviation_at(place), _DEVIATIONS, roots))
            return allowed - core.staircase_root(tally, score, place)

        if (at_below := slack(_FAR_BELOW)) >= 0:
            return -math.inf
        # The critical root may dip, so the levels are scanned upwards for the first that passes.
        highest = min(roots.max(), core.staircase_root(tally, score, _FAR_BELOW) - 1e-4)
        below = _FAR_BELOW
        for root in np.linspace(highest, roots.min() - 1e-4, _SCANNED_ROOTS).tolist():
            place = _place_at(tally, score, root)
            if (at_place := slack(place)) >= 0:
                break
            below, at_below = place, at_place
        if below == _FAR_BELOW or at_place <= 0:
            return place
        return between(slack, (below, at_below), (place, at_place), 1e-6)

    place = lowest_accepted(roots)
    error = abs(lowest_accepted(roots - errors) - place) if place > -math.inf else math.nan
    return StepBound(place, error, float(roots[-1]), count)


def _place_at(tally: Tally, score: float, root: float) -> float:
    start = tally[0][0] - 0.3
    return crossing(lambda place: root - core.staircase_root(tally, score, place), start, 1.0, 1e-7)


@lru_cache(maxsize=1024)
def _critical_root(
    replay: Replay, confidence: float, simulation: Simulation
) -> tuple[float, float]:
    count = simulation.n_resamples or 0
    roots = [
        simulation.branch(k).kept(
            replay._replace(mean=replay.mean + phase, level=replay.level + phase), part
        )
        for k, phase in enumerate(_PHASES.tolist())
        if (part := (count + k) // _PHASES.size)
    ]
    parts = roots if replay.deviation <= 1 else [np.concatenate(roots)]
    root, error = max(upper_point(part[:, 0], confidence) for part in parts)
    # The roots are discrete, and the observed one must pass a value that it may equal.
    return float(root) + 1e-6, float(error)


def specimens_needed(
    size: int, deviation: float, share: float, root: float, simulation: Simulation
) -> int | None:
    """The least size above `size` at which most tests of this deviation reach the critical root."""
    for larger in (n for n in _SIZES if n > size):
        replay = Replay(larger, 0.25, deviation, normal_score(share), _FAR_BELOW)
        if (simulation.kept(replay, 400) > root).mean() >= USUALLY:
            return larger
    return None
