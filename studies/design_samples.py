"""The populations and recordings on which the design value is tried."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

import waloddi

# Every family that can lead an analysis's table. Those that reach below zero come twice: well
# clear of it, and with the 0.1% point just above a third of the median.
CATALOGUE = {
    "weibull 2": stats.weibull_min(2, scale=100),
    "weibull 10": stats.weibull_min(10, scale=100),
    "exponential": stats.expon(scale=100),
    "lognormal 0.5": stats.lognorm(0.5, scale=100),
    "normal 8": stats.norm(100, 8),
    "normal 21": stats.norm(100, 21),
    "gumbel_min 4": stats.gumbel_l(100, 4),
    "gumbel_min 9.8": stats.gumbel_l(100, 9.8),
    "logistic 4": stats.logistic(100, 4),
    "logistic 9.6": stats.logistic(100, 9.6),
    "gumbel_max 10": stats.gumbel_r(100, 10),
    "gumbel_max 32": stats.gumbel_r(100, 32),
    "loglogistic 4": stats.fisk(4, scale=100),
    "frechet 4": stats.invweibull(4, scale=100),
    "gamma 3": stats.gamma(3, scale=100 / 3),
    "birnbaum_saunders 0.8": stats.fatiguelife(0.8, scale=100),
    "weibull3 1.5": stats.weibull_min(1.5, 50, 100),
    "lognormal3 0.5": stats.lognorm(0.5, 50, 100),
}
_OTHERS = {
    "weibull 0.7": stats.weibull_min(0.7, scale=100),
    "weibull 30": stats.weibull_min(30, scale=100),
    "lognormal 0.2": stats.lognorm(0.2, scale=100),
    "lognormal 1": stats.lognorm(1, scale=100),
    "gumbel_min 12": stats.gumbel_l(100, 12),
}
TRUTHS = CATALOGUE | _OTHERS
# Distribution functions that no family has.
OUTSIDE: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "two flaw populations": lambda x: -np.expm1(-((x / 100) ** 20) - (x / 160) ** 4),
    "15% weak items": lambda x: (
        -0.85 * np.expm1(-((x / 100) ** 10)) - 0.15 * np.expm1(-((x / 60) ** 10))
    ),
}


@cache
def _quantile_table(truth: str) -> tuple[np.ndarray, np.ndarray]:
    scores = np.linspace(-6, 6, 24_001)
    if truth in OUTSIDE:
        x = np.geomspace(0.1, 150, 100_001)
        return scores, np.interp(special.ndtr(scores), OUTSIDE[truth](x), x)
    return scores, TRUTHS[truth].ppf(special.ndtr(scores))


def at_scores(truth: str, scores: Any) -> Any:
    """The truth's quantiles at normal scores; a table is far quicker than SciPy's call."""
    return np.interp(scores, *_quantile_table(truth))


def quantile(truth: str, share: Any) -> Any:
    return at_scores(truth, special.ndtri(share))


@dataclass(frozen=True)
class Cell:
    """How a trial's sample comes about. Batches share `between` of the normal scores' variance."""

    truth: str
    n: int
    recording: str = "complete"
    batches: int = 0
    between: float = 0.0

    def draw(self, rng: np.random.Generator) -> tuple[waloddi.Sample, np.ndarray | None]:
        scores, labels = rng.standard_normal(self.n), None
        if self.batches:
            labels = np.arange(self.n) % self.batches
            effects = rng.standard_normal(self.batches)[labels]
            scores = self.between**0.5 * effects + (1 - self.between) ** 0.5 * scores
        return RECORDINGS[self.recording](at_scores(self.truth, scores), self.truth, rng), labels


def _stopped(x: np.ndarray, stops: Any) -> waloddi.Sample:
    return waloddi.Sample(np.minimum(x, stops), censored=x > stops)


def _rounded(x: np.ndarray, truth: str, _: object) -> waloddi.Sample:
    """To a third of the quartiles' distance, about 0.45 sd, but finely enough to leave no zero."""
    low, high, least = quantile(truth, [0.25, 0.75, 1e-4])
    step = min((high - low) / 3, 2 * least)
    return waloddi.Sample(np.maximum(np.rint(x / step), 1) * step)


def _inspected(x: np.ndarray, truth: str, rng: np.random.Generator) -> waloddi.Sample:
    """Each item at its own regular intervals."""
    periods = np.ptp(quantile(truth, [0.25, 0.75])) * rng.uniform(0.3, 1.0, x.size)
    lower = np.floor(x / periods) * periods
    return waloddi.Sample.intervals(lower, lower + periods)


def _fleet(x: np.ndarray, truth: str, rng: np.random.Generator) -> waloddi.Sample:
    """Put into service at a steady rate, so that the oldest has reached the 44% point."""
    return _stopped(x, quantile(truth, 0.44) * (1 - rng.random(x.size)))


def _half_entered_late(x: np.ndarray, truth: str, rng: np.random.Generator) -> waloddi.Sample:
    """Each is watched for half the median life. Those that failed before entry are never seen."""
    median = quantile(truth, 0.5)
    entry = np.where(np.arange(x.size) % 2, rng.uniform(0, median, x.size), 0)
    x, entry = x[x > entry], entry[x > entry]
    stops = entry + median / 2
    return waloddi.Sample(np.minimum(x, stops), censored=x > stops, entry=entry)


RECORDINGS: dict[str, Callable[[np.ndarray, str, np.random.Generator], waloddi.Sample]] = {
    "complete": lambda x, truth, rng: waloddi.Sample(x),
    "stopped": lambda x, truth, rng: _stopped(x, quantile(truth, 0.6)),
    "stopped at a count": lambda x, *_: _stopped(x, np.sort(x)[x.size // 2 - 1]),
    "random suspensions": lambda x, truth, rng: _stopped(
        x, quantile(truth, np.sqrt(rng.random(x.size)))
    ),
    "rounded": _rounded,
    "two figures": lambda x, *_: waloddi.Sample([float(f"{value:.2g}") for value in x]),
    "inspected": _inspected,
    "fleet": _fleet,
    "half entered late": _half_entered_late,
}
