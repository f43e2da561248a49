"""Made-up S-N tests whose true curves are known, for the studies, the tests and the benchmarks."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

import waloddi

LOW, HIGH = 200.0, 340.0
FIVE_LEVELS = (200.0, 225.0, 260.0, 300.0, 340.0)
SIGMA = 0.35
_LAWS = {"lognormal": stats.norm, "weibull": stats.gumbel_l}


def _line(stress):
    return 14 - 8 * np.log(stress / LOW)


def _knee(stress):
    return 14 - 3 * np.log((stress - 170) / 30)


def _corner(stress):
    """A slope of -5 that turns to -15 below 240."""
    return 12 - np.where(stress < 240, 15, 5) * np.log(stress / 240)


def _parabola(stress):
    return _line(stress) + 6 * np.log(stress / 260) ** 2


def _arrhenius(celsius):
    return -6 + 9000 / (celsius + 273.15)


def _constant(stress):
    return np.full_like(stress, SIGMA)


def _tripling(stress):
    """From 0.2 at the highest stress to 0.6 at the lowest."""
    return 0.2 * 3 ** (np.log(HIGH / stress) / np.log(HIGH / LOW))


TRUTHS: dict[str, tuple[Callable, Callable]] = {
    "line": (_line, _constant),
    "knee": (_knee, _constant),
    "growing scatter": (_line, _tripling),
    "knee, growing scatter": (_knee, _tripling),
    "corner": (_corner, _constant),
    "parabola": (_parabola, _constant),
    "Arrhenius": (_arrhenius, _constant),
}
# The random limit's truth is the knee, with this deviation of ln(limit) and a smaller σ.
_LIMIT_SIGMA, _SIGMA_BESIDE_LIMIT = 0.03, 0.25
_SCORES = np.linspace(-7, 7, 1401)


class Scenario(NamedTuple):
    truth: str
    family: str
    size: int
    # 0 for a stress of its own for each specimen.
    levels: int
    # The expected share of runouts, at one stop for all.
    runouts: float = 0.0
    # The ratio of each inspection's time to the last one's; 0 for a constant watch.
    inspections: float = 0.0

    @property
    def stress(self):
        levels = (
            FIVE_LEVELS if self.levels == 5 else np.geomspace(LOW, HIGH, self.levels or self.size)
        )
        return np.resize(levels, self.size)

    def cdf(self, log_life, stress):
        law = _LAWS[self.family]
        if self.truth != "random limit":
            centre, sigma = (part(stress) for part in TRUTHS[self.truth])
            return law.cdf((log_life - centre) / sigma)
        centres = _random_centres(stress[:, None], _SCORES)
        return law.cdf((log_life - centres) / _SIGMA_BESIDE_LIMIT) @ special.softmax(
            -(_SCORES**2) / 2
        )

    def quantile(self, share, stress):
        return np.exp([_log_life(self, share, (level,)) for level in stress])

    def draw(self, rng):
        stress = self.stress
        if self.family == "lognormal":
            errors = rng.normal(size=self.size)
        else:
            errors = np.log(rng.exponential(size=self.size))
        if self.truth == "random limit":
            centre, sigma = _random_centres(stress, rng.normal(size=self.size)), _SIGMA_BESIDE_LIMIT
        else:
            centre, sigma = (part(stress) for part in TRUTHS[self.truth])
        logs = centre + sigma * errors
        stop = _log_life(self, 1 - self.runouts, tuple(stress)) if self.runouts else np.inf
        if not self.inspections:
            return stress, waloddi.Sample(np.exp(np.minimum(logs, stop)), logs > stop)
        gap = np.log(self.inspections)
        upper = np.ceil(logs / gap)
        lower = np.minimum(upper - 1, np.round(stop / gap))
        upper[lower < upper - 1] = np.inf
        upper[upper > np.round(stop / gap)] = np.inf
        return stress, waloddi.Sample.intervals(np.exp(lower * gap), np.exp(upper * gap))

    def cells(self):
        seen = f"{self.runouts:.0%}" + (", inspected" if self.inspections else "")
        return [self.truth, self.family, self.size, self.levels or "all differ", seen]


HEADING = ["Truth", "Family", "n", "Levels", "Runouts"]


def _random_centres(stress, scores):
    excess = np.maximum(stress - 170 * np.exp(_LIMIT_SIGMA * scores), 1e-9)
    return 14 - 3 * np.log(excess / 30)


@cache
def _log_life(scenario, share, stresses):
    """By when this share of specimens at these stresses has failed."""
    return optimize.brentq(lambda y: scenario.cdf(y, np.array(stresses)).mean() - share, 0, 30)
