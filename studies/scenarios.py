"""Samples from a true model, censored, rounded or grouped as real ones are."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

import waloddi


@cache
def population(family: str, shape: float) -> Any:
    """`shape` is the Weibull's; the lognormal's and Birnbaum-Saunders' are 1 / shape."""
    return {
        "normal": stats.norm(100, 10),
        "lognormal": stats.lognorm(1 / shape, scale=100),
        "weibull": stats.weibull_min(shape, scale=100),
        "exponential": stats.expon(scale=100),
        "gumbel_min": stats.gumbel_l(100, 10),
        "gumbel_max": stats.gumbel_r(100, 10),
        "weibull3": stats.weibull_min(shape, loc=50, scale=100),
        "lognormal3": stats.lognorm(1 / shape, loc=50, scale=100),
        "logistic": stats.logistic(100, 10),
        "loglogistic": stats.fisk(shape, scale=100),
        "frechet": stats.invweibull(shape, scale=100),
        "gamma": stats.gamma(shape, scale=100),
        "birnbaum_saunders": stats.fatiguelife(1 / shape, scale=100),
    }[family]


@cache
def _deviation(family: str, shape: float) -> float:
    return float(population(family, shape).std())


@dataclass(frozen=True)
class Scenario:
    family: str
    n: int
    shape: float = 4.0
    # "count", "time" or "mixed", with the share of runouts.
    censoring: str | None = None
    runouts: float = 0.0
    # The resolution, in standard deviations.
    rounding: float = 0.0
    classes: int = 0

    @property
    def population(self) -> Any:
        return population(self.family, self.shape)

    def draw(self, rng: np.random.Generator) -> waloddi.Sample:
        truth = self.population
        values = truth.rvs(self.n, random_state=rng)
        if self.classes:
            limits = np.append(np.linspace(*truth.ppf([0.02, 0.98]), self.classes - 1), np.inf)
            counts = np.bincount(np.searchsorted(limits, values), minlength=self.classes)
            return waloddi.Sample.grouped(limits, counts)
        limit = self._limits(values, rng)
        seen = np.minimum(values, limit)
        if self.rounding:
            step = self.rounding * _deviation(self.family, self.shape)
            seen = step * np.round(seen / step)
        return waloddi.Sample(seen, censored=values > limit)

    def _limits(self, values: np.ndarray, rng: np.random.Generator) -> Any:
        if self.censoring == "count":
            return np.sort(values)[round(self.n * (1 - self.runouts)) - 1]
        if self.censoring == "time":
            return self.population.isf(self.runouts)
        if self.censoring == "mixed":
            # Independent suspensions whose hazard is proportional to that of failure.
            return self.population.isf(rng.random(self.n) ** (1 / self.runouts - 1))
        return np.inf


def pvalue(test: Any, scenario: Scenario, rng: np.random.Generator) -> float:
    """The p-value of `test(sample, family)` on a fresh sample; NaN if the sample is refused."""
    try:
        return float(test(scenario.draw(rng), scenario.family, rng=rng, workers=1).pvalue)
    except waloddi.InputError:
        return np.nan


def homogeneity(sample: waloddi.Sample, family: str, **options: Any) -> waloddi.TestResult:
    return waloddi.homogeneity_test(sample, **options)
