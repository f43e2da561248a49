"""Margins from the distribution of (estimate - truth) / estimated width.

Without a threshold it is the same whatever the parameters, for a sample that is complete or
stopped at a fixed count, so the bounds are exact. Elsewhere it gives a studentised bootstrap.
"""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Protocol, Self

import numpy as np

from .._base.core_inputs import Floats, Model, Params, Source
from .._base.errors import NotApplicableError
from .._base.measures import Estimates
from .._engine.planner import MOST_FOR_KEPT_PIVOTS
from .._engine.pvalue import require_replicates
from .._engine.simulation import Job, Simulation
from .._families.catalogue import FAMILIES, Family
from .._families.distribution import Distribution, variates
from . import axis
from .normal_theory import deviation_quantile, tolerance_factor

_LADDER = (19_999, 9_999, 1_999, 999)
_SECONDS = 0.06
# For few failures the pivots are simulated once and kept. Like a shipped table they have one
# seed, so a bound is the same in every run, and so many replicates that its error is slight.
_KEPT_REPLICATES = 99_999
STANDARD_SIMULATION = Simulation.of({"rng": 1887, "progress": False})
_SHAPES_TRIED = 33


class Margins(Protocol):
    """How far a two-parameter fit may be from the truth."""

    def margin(self, hazard: float | None, confidence: float) -> float:
        """The widths by which the estimate of a quantile, or of the centre, may be too high."""

    def inflation(self, confidence: float) -> float:
        """The factor by which the estimate of the scatter may be too high."""


@dataclass(frozen=True)
class NormalMargins:
    """For a complete sample on normal paper, fitted by maximum likelihood."""

    size: int

    def margin(self, hazard: float | None, confidence: float) -> float:
        score = 0.0 if hazard is None else float(variates("normal", np.array(hazard)))
        factor = tolerance_factor(score, confidence, self.size, self.size - 1)
        return score + factor * math.sqrt(self.size / (self.size - 1))

    def inflation(self, confidence: float) -> float:
        return deviation_quantile(confidence, self.size - 1) * math.sqrt(1 - 1 / self.size)


@dataclass(frozen=True)
class Refits:
    """The centres and scatters fitted to replicates of a population."""

    population: Distribution
    centres: Floats
    scatters: Floats
    _known: dict[tuple[float | None, float], float] = field(default_factory=dict)
    _inflations: dict[float, float] = field(default_factory=dict)

    @classmethod
    def run(
        cls, population: Distribution, model: Model, source: Source, simulation: Simulation
    ) -> Self:
        job = Job(source, Estimates(model))
        rows = simulation.kept(job, simulation.replicates(job, _LADDER, _SECONDS))
        require_replicates(len(rows))
        return cls.of(population, rows[:, :3].T)

    @classmethod
    def of(cls, population: Distribution, fields: Floats) -> Self:
        origins, scales, spreads = fields
        if population.family.logarithmic:
            return cls(population, np.log(scales), spreads.copy())
        return cls(population, origins.copy(), scales.copy())

    def margin(self, hazard: float | None, confidence: float) -> float:
        if (hazard, confidence) not in self._known:
            heights, widths = self._heights_and_widths(hazard)
            errors = self.centres + heights - axis.axis_quantile(self.population, hazard)
            self._known[hazard, confidence] = _order_statistic(errors / widths, confidence)
        return self._known[hazard, confidence]

    def inflation(self, confidence: float) -> float:
        if confidence not in self._inflations:
            scatter = _order_statistic(self.scatters, confidence)
            self._inflations[confidence] = scatter / axis.scatter_of(self.population)
        return self._inflations[confidence]

    def _heights_and_widths(self, hazard: float | None) -> tuple[Floats, Floats]:
        family = self.population.family

        def height(scatter: float) -> float:
            return 0.0 if hazard is None else float(axis.heights(family, scatter, np.array(hazard)))

        if family.is_location_scale:
            return height(1.0) * self.scatters, self.scatters
        logs = np.log(self.scatters)
        tried = np.quantile(logs, np.sin(np.linspace(0, np.pi / 2, _SHAPES_TRIED)) ** 2)
        table = np.array([(height(s), axis.width(family, s)) for s in np.exp(tried).tolist()])
        return np.interp(logs, tried, table[:, 0]), np.interp(logs, tried, table[:, 1])


def counted_pivots(
    family: Family, model: Model, size: int, failures: int, simulation: Simulation
) -> Margins:
    """The exact margins of a location-scale family, for a test stopped at so many failures."""
    if not model.exponential:
        family = next(f for f in FAMILIES.values() if f.form == model.form and not f.logarithmic)
    standard = _standard_model(model)
    is_plain = (model.form, model.method, model.freedom, failures) == ("normal", "mle", 2, size)
    if is_plain and not simulation.n_resamples:
        return NormalMargins(size)
    if simulation.n_resamples or failures > MOST_FOR_KEPT_PIVOTS:
        return _pivots(family, standard, size, failures, simulation)
    return _kept_pivots(family, standard, size, failures, simulation.workers)


def _standard_model(model: Model) -> Model:
    """The model of the same estimator for the standard member of its form."""
    centre, scatter = (model.scale, model.spread) if model.logarithmic else model[3:5]
    if model.exponential:
        return model._replace(scale=None if centre is None else 1.0)
    origin, scale = None if centre is None else 0.0, None if scatter is None else 1.0
    return model._replace(logarithmic=False, origin=origin, scale=scale, spread=1.0)


def _pivots(
    family: Family, model: Model, size: int, failures: int, simulation: Simulation
) -> Refits:
    population = Distribution(family, Params())
    return Refits.run(population, model, population.source(size, failures), simulation)


@lru_cache(maxsize=32)
def _kept_pivots(
    family: Family, model: Model, size: int, failures: int, workers: int | None
) -> Refits:
    simulation = replace(STANDARD_SIMULATION, n_resamples=_KEPT_REPLICATES, workers=workers)
    return _pivots(family, model, size, failures, simulation)


def _order_statistic(values: Floats, level: float) -> float:
    """The replicate that a fresh one stays below with probability `level`, rounded outwards."""
    tail = min(level, 1 - level)
    beyond = math.floor(tail * (values.size + 1) + 1e-9)
    if not beyond:
        raise NotApplicableError(
            f"this confidence needs n_resamples of at least {math.ceil(1 / tail):,} that can be "
            f"fitted, and there were {values.size:,}"
        )
    place = values.size - beyond if level > 0.5 else beyond - 1
    return float(np.partition(values, place)[place])
