"""The levels fitted together, and the replicates that bound each one's quantiles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from ..._base import core
from ..._base.core_inputs import Floats, Observations, Params, Rows, Source
from ..._base.measures import Pooled, PooledEstimates, PooledResiduals, PooledTests, Values
from ..._data.sample import Sample, one_row_each
from ..._engine.cost import block_length, replicate_cost, threads_for
from ..._engine.evaluation import translated
from ..._engine.planner import ROUNDING_IN_A_STANDARD_PROGRAMME
from ..._engine.pvalue import default_replicates
from ..._engine.replicas import source_like
from ..._engine.simulation import Blocks, Simulation
from ..._families.catalogue import Family
from ..._families.distribution import Distribution, hazards_of, variates
from ..._fitting.bounds import Bootstrap, Bounds, LineBounds
from ..._fitting.fit import Fit
from ..._fitting.pivots import Refits
from .standard import Shelf, Standard


class LevelsTask(NamedTuple):
    """Draws every level once for each replicate."""

    sources: tuple[Source, ...]
    measure: Pooled
    cost: float

    @classmethod
    def of(cls, sources: Sequence[Source], measure: Pooled) -> "LevelsTask":
        drawing = sum(replicate_cost(source, Values(0)) for source in sources)
        return cls(tuple(sources), measure, 10 * drawing)

    @property
    def block_length(self) -> int:
        return block_length(sum(source.size for source in self.sources))

    @property
    def width(self) -> int:
        if isinstance(self.measure, PooledTests):
            return core.measure_width(self.measure.measure) + 1
        return (
            self.measure.size
            if isinstance(self.measure, PooledResiduals)
            else 4 * len(self.sources)
        )

    @property
    def kept_width(self) -> int:
        return self.width

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        flat = core.simulate_levels(self.sources, self.measure, blocks, size, threads)
        return flat.reshape(size, -1)


def measure_levels(family: Family, measure: Pooled, levels: Sequence[Observations]) -> Floats:
    try:
        return np.array(core.measure_levels(measure, levels))
    except core.CoreError as error:
        raise translated(error, family.name) from None


def _estimates(
    family: Family, levels: Sequence[Observations]
) -> tuple[tuple[Distribution | None, ...], Floats]:
    """Each level's distribution, if it has a failure, and its log-likelihood."""
    rows = measure_levels(family, PooledEstimates(family.model()), levels).reshape(-1, 4)
    params = (Params(*row) for row in rows[:, 1:].tolist())
    found = tuple(None if math.isnan(p.scale) else Distribution(family, p) for p in params)
    return found, rows[:, 0]


@dataclass(frozen=True, eq=False)
class JointFit:
    family: Family
    levels: tuple[Sample, ...]
    found: tuple[Distribution | None, ...]
    logliks: Floats

    @classmethod
    def of(cls, family: Family, levels: Sequence[Sample]) -> Self:
        order = _order(levels)
        found, logliks = _estimates(family, [one_row_each(levels[place]) for place in order])
        back = np.argsort(order)
        return cls(family, tuple(levels), tuple(found[place] for place in back), logliks[back])

    def in_order(self) -> Self:
        """The same with the levels in an order of their own, which decides each one's draws."""
        order = _order(self.levels)
        levels = tuple(self.levels[place] for place in order)
        found = tuple(self.found[place] for place in order)
        return replace(self, levels=levels, found=found, logliks=self.logliks[order])

    @cached_property
    def cells(self) -> Floats:
        """The fitted probability of what rounds to each failure's reading."""
        cells = [np.zeros(1)]
        for level, found in self._fitted_levels():
            if level.resolution:
                lower, upper = (found.cdf(limit[~level.censored]) for limit in level.limits)
                cells.append(np.repeat(upper - lower, level.counts[~level.censored]))
        return np.sort(np.concatenate(cells))

    def standard(self, *, symmetric: bool, by_ties: bool = False) -> Standard | None:
        """What can stand in for the levels that have a failure, if their fit does not matter."""
        levels = [level for level, _ in self._fitted_levels()]
        if any(level.censoring not in ("none", "fixed-count") for level in levels):
            return None
        cells, most = self.cells, ROUNDING_IN_A_STANDARD_PROGRAMME
        if cells[-1] > (0 if by_ties else most) or cells @ cells > most:
            return None
        design = tuple((level.n, level.n_failures) for level in levels)
        return Standard.of(self.family, design, symmetric)

    def _fitted_levels(self) -> list[tuple[Sample, Distribution]]:
        pairs = zip(self.levels, self.found, strict=True)
        return [(level, found) for level, found in pairs if found]

    def null_sources(self) -> list[Source]:
        """What draws levels like those that have a failure, for a test.

        Each level's own scale takes up some of the scatter. Without that part the rounding and
        the runouts would bear harder on the replicates than they did on the data.
        """
        levels = self._fitted_levels()
        failures = sum(level.n_failures for level, _ in levels)
        factor = math.sqrt(failures / (failures - len(levels)))
        return [
            source_like(level, _widened(found, factor, min(0.5, level.n_failures / level.n)))
            for level, found in levels
        ]

    def fit_of(self, place: int) -> Fit:
        found = self.found[place]
        return Fit(
            family=self.family.name,
            method="mle",
            params=found.named if found else {},
            loglik=float(self.logliks[place]),
            status="ok" if found else "no-maximum",
            reason=None if found else "every item of this level is a runout",
            fallback=None,
            fixed={},
            sample=self.levels[place],
            _model=self.family.model(),
            _found=found,
            _refit=partial(self.bootstrap_of, place) if found else None,
        )

    def bootstrap_of(self, place: int, simulation: Simulation) -> Bounds:
        refits = self.bootstraps(simulation, Shelf())[place]
        assert refits is not None
        return refits

    def bootstraps(self, simulation: Simulation, shelf: Shelf) -> list[Bounds | None]:
        """Each level's bounds; None if its runouts are all too early to say anything."""
        ordered = self.in_order()
        standard = ordered.standard(symmetric=True) if all(self.found) else None
        bounds = (
            ordered.standard_bounds(standard, simulation, shelf)
            if standard
            else ordered.own_bounds(simulation)
        )
        return [bounds[place] for place in np.argsort(_order(self.levels))]

    def standard_bounds(
        self, standard: Standard, simulation: Simulation, shelf: Shelf
    ) -> list[Bounds]:
        """From pivots, which levels of one design have in common."""
        make = partial(_refitted, standard.family, standard.sources, simulation)
        refits = shelf.fetch(standard, "bounds", make)
        member = Distribution(self.family if standard.mirrored else standard.family, Params())
        flip = np.array([[-1 if standard.mirrored else 1], [1], [1]])
        pivots = {
            design: Refits.of(member, flip * refits[standard.design.index(design)])
            for design in set(standard.design)
        }
        return [
            LineBounds(found, self.family.model(), pivots[level.n, level.n_failures])
            for level, found in self._fitted_levels()
        ]

    def own_bounds(self, simulation: Simulation) -> list[Bootstrap | None]:
        """From refits of programmes that are drawn from this fit."""
        sources = [source_like(*pair, same_failures=False) for pair in self._fitted_levels()]
        plain = self._refits(self.found, sources, simulation)
        doubtful = [self._might_have_had_no_failure(level) for level in self.levels]
        if not any(doubtful):
            return plain
        # Replicates without a failure have no fit, and losing these most hopeful ones lifts the
        # lower bounds. So also suppose that the next failure was due when the test stopped.
        levels = [
            _with_next_failure(one_row_each(level)) if doubt else one_row_each(level)
            for level, doubt in zip(self.levels, doubtful, strict=True)
        ]
        worse, _ = _estimates(self.family, levels)
        sources = [
            found.source(level.n, level.n_failures + 1)
            if doubt
            else source_like(level, found, same_failures=False)
            for level, found, doubt in zip(self.levels, worse, doubtful, strict=True)
            if found
        ]
        guards = self._refits(worse, sources, simulation.branch(1))
        return [
            (replace(own, guard=guard) if own else guard) if doubt else own
            for own, guard, doubt in zip(plain, guards, doubtful, strict=True)
        ]

    def _might_have_had_no_failure(self, level: Sample) -> bool:
        """Whether repeats of the level would end without one more than about once in 500."""
        if level.censoring not in ("fixed-time", "mixed"):
            return False
        failures, runouts = one_row_each(level)[:2]
        if not level.n_runouts:
            return False
        last = runouts.values[-1]
        if (self.family.logarithmic and last <= 0) or np.any(last < failures.values[:1]):
            return False
        return (level.n_runouts / level.n) ** level.n > 1 / 500

    def _refits(
        self, found: Sequence[Distribution | None], sources: list[Source], simulation: Simulation
    ) -> list[Bootstrap | None]:
        """`sources` has one entry for each level that was `found`."""
        model, fitted = self.family.model(), iter(_refitted(self.family, sources, simulation))
        return [Bootstrap(one, model, next(fitted)) if one else None for one in found]


def _order(levels: Sequence[Sample]) -> list[int]:
    """The places of the levels, ranked by nothing but their own readings."""

    def rank(place: int) -> tuple[object, ...]:
        level = levels[place]
        failures, runouts = one_row_each(level)[:2]
        readings = (rows.tolist() for rows in (failures.values, runouts.values, runouts.weights()))
        return (level.n, level.n_failures, *readings, level.resolution or 0.0)

    return sorted(range(len(levels)), key=rank)


def _refitted(family: Family, sources: Sequence[Source], simulation: Simulation) -> list[Floats]:
    """Each level's origins, scales and spreads in the replicates where it had a failure."""
    task = LevelsTask.of(sources, PooledEstimates(family.model()))
    rows = simulation.kept(task, default_replicates(task, simulation))
    by_level = rows.reshape(len(rows), len(sources), 4)[:, :, 1:].transpose(1, 2, 0)
    return [params[:, ~np.isnan(params[0])] for params in by_level]


def _with_next_failure(level: Observations) -> Observations:
    """The level, had one of its longest runouts failed at the last moment."""
    times, counts = level.runouts.values, level.runouts.weights().copy()
    counts[-1] -= 1
    return level._replace(
        failures=Rows(np.sort(np.append(level.failures.values, times[-1]))),
        runouts=Rows(times[counts > 0], counts[counts > 0]),
    )


def _widened(found: Distribution, factor: float, share: float) -> Distribution:
    """The line with `factor` times the scatter, turned about its quantile at `share`."""
    origin, scale, spread = found.params
    shift = (1 - factor) * float(variates(found.form, hazards_of(np.array(share))))
    if found.family.logarithmic:
        return replace(
            found, params=Params(origin, scale * math.exp(shift * spread), spread * factor)
        )
    return replace(found, params=Params(origin + shift * scale, scale * factor))
