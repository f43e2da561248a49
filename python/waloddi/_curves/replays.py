"""A staircase's lower bound, calibrated by replaying the test. Everything here is in steps.

The bound is the level at which the signed root of the probit deviance reaches a critical value.
In a short test that value depends on the true deviation, and on where the mean lies between two
levels. So it is the largest over all the normal laws that the data allow.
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
from .._fitting.roots import crossing
from .replicas import replicates_for, upper_point

Tally: TypeAlias = list[tuple[float, float, float]]

# The laws that are tried: these deviations, with means on a grid around the best for each.
_DEVIATIONS = 2.0 ** np.arange(-2, 3.1, 0.5)
_MEAN_STEP = 0.25
_MEANS_TRIED = 4
# A law is allowed if its deviance is below this: a 95% region for two parameters.
_ALLOWED = 6.0
# A level so low that all the tested ones are alike from there.
_FAR_BELOW = -1e7
_SECONDS = 0.02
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
    size, score = (
        round(sum(failures + runouts for _, failures, runouts in tally)),
        normal_score(share),
    )
    replays = [Replay(size, mean, sd, score, mean + score * sd) for mean, sd in _allowed(tally)]
    count = replicates_for(replays[0], confidence, simulation, _SECONDS)
    point = _critical_root if simulation.executor is None else _critical_root.__wrapped__
    root, error = max(
        point(replay, confidence, replace(simulation, n_resamples=count)) for replay in replays
    )

    def place_at(root: float) -> float:
        if core.staircase_root(tally, score, _FAR_BELOW) <= root:
            return -math.inf
        return crossing(
            lambda x: root - core.staircase_root(tally, score, x), tally[0][0] - 0.3, 1.0, 1e-7
        )

    # A root of zero holds over a whole stretch of levels, whose lower end is the bound.
    place = place_at(max(root, 1e-3) if confidence >= 0.5 else root)
    return StepBound(place, abs(place_at(root - error) - place) if error else 0.0, root, count)


@lru_cache(maxsize=4096)
def _critical_root(
    replay: Replay, confidence: float, simulation: Simulation
) -> tuple[float, float]:
    root, error = upper_point(
        simulation.kept(replay, simulation.n_resamples or 0)[:, 0], confidence
    )
    # The roots are discrete, and the observed one must pass a value that it may equal.
    return float(root) + 1e-6, float(error)


def _allowed(tally: Tally) -> list[tuple[float, float]]:
    """The means and deviations that the data do not rule out; at least the best of those tried."""
    places, failures, runouts = np.array(tally).T
    means = np.arange(places[0] - 2, places[-1] + 2, _MEAN_STEP)
    scores = (places - means[:, None]) / _DEVIATIONS[:, None, None]
    _, log_cdf, log_sf = (t.reshape(scores.shape) for t in core.tails("normal", scores.ravel()))
    logliks = log_cdf @ failures + log_sf @ runouts
    least = min(core.fit_staircase(tally)[0] - _ALLOWED / 2, logliks.max())
    return [
        (float(means[k]), float(deviation))
        for deviation, row in zip(_DEVIATIONS, logliks, strict=True)
        for k in np.argsort(-row, kind="stable")[:_MEANS_TRIED]
        if row[k] >= least
    ]


def specimens_needed(
    size: int, deviation: float, share: float, root: float, simulation: Simulation
) -> int | None:
    """The least size above `size` at which most tests of this deviation reach the critical root."""
    for larger in (n for n in _SIZES if n > size):
        replay = Replay(larger, 0.25, deviation, normal_score(share), _FAR_BELOW)
        if (simulation.kept(replay, 400) > root).mean() >= USUALLY:
            return larger
    return None
