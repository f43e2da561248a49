"""Null distributions that are shared among the rounded rows of a batch.

At one size, a rounded sample's null depends on how coarse its grid is against its scatter, and a
little on its shape. So the rows are sorted into bands of shape, and by coarseness within each. A
few of them, the anchors, are simulated as they would be alone. Every other row is held against
the anchors on its two sides, and its p-value is interpolated.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.core_inputs import Floats, Params
from .._base.errors import InputError
from .._base.measures import Estimates
from .._data.sample import Sample
from .._engine.evaluation import measure_matrix
from .._engine.null_distribution import from_replicates
from .._engine.pvalue import default_replicates
from .._engine.replicas import source_like
from .._engine.simulation import Job, Simulation
from .._families.catalogue import Family, family_named
from .._families.distribution import Distribution
from .._fitting.fit import Fit, allowing_for_rounding, fit, model_of, population_of
from .._testing.edf import CLASSES_NOTE, observed_row, require_enough
from .._testing.edf_null import edf_job, edf_measure
from .._testing.procedure import (
    COMBINED_SIGNS,
    EDF_STATISTICS,
    Judge,
    Procedure,
    chi_square_classes,
    joint_judge,
    simulated_quotients,
)
from .._testing.q import q_job
from .rounded_rows import coarse_rows, sharing_plan, tied_pairs

# The most that neighbouring anchors differ in coarseness. Spacings and runs feel it sooner.
_ANCHOR_GAP = 0.3
_ANCHOR_GAP_BY_TIES = 0.15
_BY_TIES = ("maxnor", "homogeneity", "tiku-singh", "combined")
# The width of a band of spreads, if they matter only through the rounding and if in themselves.
_BAND = 0.4
_SHAPED_BAND = 0.1
# If the average cell holds more of the population than this, it matters where the grid lies.
_FULLEST_CELLS = 0.2
# Makes the two measures of coarseness agree for a normal population.
_EVEN_WEIGHT = 5.2

Places = NDArray[np.intp]


class Shared(NamedTuple):
    """The cells of a batch's columns, for some of the rows given."""

    rows: Places
    cells: dict[str, Any]


def can_share(procedure: Procedure) -> bool:
    """Nothing is known of a user's function, and a free location's MAXNOR depends on its limit."""
    if not isinstance(procedure.statistic, str):
        return False
    return not (procedure.statistic == "maxnor" and procedure.family.has_threshold)


@dataclass(frozen=True)
class RoundedRows:
    """Ascending rows of one size, each read to its own step."""

    procedure: Procedure
    matrix: Floats
    steps: Floats
    simulation: Simulation

    def tested(self) -> Iterator[Shared]:
        """Tests the rows that can share a null, and leaves out the others."""
        procedure, statistic = self.procedure, self.procedure.statistic
        measures, ties = measure_matrix(procedure.measure, self.matrix, self.simulation.workers)
        coarseness, bands = self._likeness()
        usable = ~np.isnan(measures[:, 0] + coarseness) & (procedure.n - ties > 3)
        if statistic == "maxnor":
            usable &= measures[:, 0] == measures[:, 1]
        # On coarse readings, the tests of a fit change their statistic.
        coarse = np.zeros_like(usable)
        if statistic not in ("maxnor", "q", "homogeneity", "tiku-singh") and usable.any():
            coarse[usable] = coarse_rows(self.matrix[usable], self.steps[usable])
        groups = {False: usable & ~coarse}
        as_classes = statistic in EDF_STATISTICS and procedure.method != "moments"
        if as_classes and sharing_plan(procedure.n, int(coarse.sum()), self.simulation):
            groups[True] = self._measure_as_classes(np.flatnonzero(coarse), measures)
        for in_classes, group in groups.items():
            for band in np.unique(bands[group]):
                rows = np.flatnonzero(group & (bands == band))
                rows = rows[np.lexsort((measures[rows, procedure.column], coarseness[rows]))]
                with suppress(InputError):
                    cells = self._interpolated(rows, coarseness[rows], measures[rows], in_classes)
                    yield Shared(rows, cells | {"message": CLASSES_NOTE if in_classes else None})

    @property
    def _family(self) -> Family:
        """The family that is fitted to find the population."""
        statistic, family = self.procedure.statistic, self.procedure.family
        if statistic == "q" and family.name != "lognormal":
            # Q's replicates are given the sample's own deviation.
            return family_named("normal")
        return family_named("weibull") if statistic == "homogeneity" else family

    def _likeness(self) -> tuple[Floats, Floats]:
        """Each row's coarseness, NaN if it must be simulated alone, and its band."""
        family, n = self._family, self.procedure.n
        estimates, _ = measure_matrix(
            Estimates(family.model()), self.matrix, self.simulation.workers
        )
        origins, scales, spreads = estimates[:, :3].T
        levels = np.arange(0.5, n) / n
        weights = 1 / (levels * (1 - levels)) if self.procedure.statistic == "ad" else _EVEN_WEIGHT
        # The share of the population in the cell at each level.
        cells = _densities(family, spreads, levels) * (self.steps / scales)[:, None]
        alone = cells.mean(axis=1) > _FULLEST_CELLS
        # Heaps of ties need the warning that the single test gives.
        alone |= tied_pairs(self.matrix) > n * cells.sum(axis=1) + 10
        if family.logarithmic:
            # Where the density starts abruptly, the grid must lie alike about its start.
            offsets = (self.matrix[:, 0] - origins) / self.steps
            abrupt = (offsets < 2) & (n * cells[:, 0] > 1)
            alone |= abrupt & (np.abs(offsets - np.rint(offsets)) > 1e-3)
        coarseness = np.sqrt((weights * cells**2).sum(axis=1))
        width = _SHAPED_BAND if family.has_threshold else _BAND
        centre = np.median(np.nan_to_num(spreads))
        return np.where(alone, np.nan, coarseness), np.rint((spreads - centre) / width)

    def _sample(self, row: int) -> Sample:
        return Sample(self.matrix[row], resolution=self.steps[row])

    def _fit_to_classes(self, row: int) -> tuple[Fit, int]:
        """The fit, and the number of classes for χ²."""
        procedure = self.procedure
        plain = fit(self._sample(row), procedure.family.name, method=procedure.method)
        classes = chi_square_classes(procedure.n, model_of(plain).freedom)
        return allowing_for_rounding(plain), classes if procedure.statistic == "chi2" else 0

    def _measure_as_classes(self, rows: Places, measures: Floats) -> NDArray[np.bool_]:
        """Replaces these rows of `measures`, and says where it could."""
        replaced = np.zeros(len(measures), dtype=bool)
        for row in rows:
            with suppress(InputError):
                fitted, classes = self._fit_to_classes(row)
                require_enough(fitted)
                measures[row], replaced[row] = observed_row(fitted, classes), True
        return replaced

    def _job(self, row: int, in_classes: bool) -> Job:
        if in_classes:
            fitted, classes = self._fit_to_classes(row)
            return edf_job(fitted, edf_measure(fitted, classes))
        sample = self._sample(row)
        if self.procedure.statistic == "q":
            return q_job(sample, self.procedure)
        population = population_of(fit(sample, self._family.name))
        return Job(source_like(sample, population), self.procedure.measure)

    def _judge(self, row: int, in_classes: bool, simulation: Simulation) -> Judge:
        procedure, job = self.procedure, self._job(row, in_classes)
        rows = simulation.kept(job, default_replicates(job, simulation))
        if procedure.statistic in ("homogeneity", "combined"):
            signs = COMBINED_SIGNS if procedure.statistic == "combined" else procedure.sign
            return joint_judge(*simulated_quotients(rows, rows, signs, simulation), signs)
        null = from_replicates(rows[:, procedure.column].copy(), simulation)
        return Judge(lambda measures: measures[:, procedure.column], null, procedure.sign)

    def _interpolated(
        self, rows: Places, coarseness: Floats, measures: Floats, in_classes: bool
    ) -> dict[str, Any]:
        gap = _ANCHOR_GAP_BY_TIES if self.procedure.statistic in _BY_TIES else _ANCHOR_GAP
        anchors = _anchors(coarseness, gap)
        position = np.interp(coarseness, coarseness[anchors], np.arange(len(anchors)))
        log_pvalues, statistics, log_variances = np.zeros((3, rows.size))
        counts = np.zeros(rows.size, dtype=int)
        for number, anchor in enumerate(anchors):
            judge = self._judge(rows[anchor], in_classes, self.simulation.branch(number + 1))
            weights = 1 - np.abs(position - number)
            near, nearest = weights > 0, weights >= 0.5
            pvalues = judge.pvalues(measures[near])
            log_pvalues[near] += weights[near] * np.log(pvalues)
            # The anchors have streams of their own, so their errors partly cancel.
            log_variances[near] += (weights[near] * judge.errors(measures[near]) / pvalues) ** 2
            statistics[nearest] = judge.statistics(measures[nearest])
            counts[nearest] = judge.null.n_resamples
        return {
            "statistic": statistics,
            "pvalue": np.exp(log_pvalues),
            "stderr": np.exp(log_pvalues) * np.sqrt(log_variances),
            "source": "shared simulation",
            "n_resamples": counts,
            "seed": self.simulation.seed,
        }


def _anchors(coarseness: Floats, gap: float) -> list[int]:
    """As few places as leave every other between two that are at most `gap` apart."""
    if coarseness[-1] - coarseness[0] < gap / 8:
        return [coarseness.size // 2]
    anchors = [0]
    while coarseness[anchors[-1]] < coarseness[-1]:
        beyond = int(np.searchsorted(coarseness, coarseness[anchors[-1]] + gap, side="right"))
        anchors.append(beyond - 1 if coarseness[beyond - 1] > coarseness[anchors[-1]] else beyond)
    return anchors


def _densities(family: Family, spreads: Floats, levels: Floats) -> Floats:
    """The density at each level for each spread, at a scale of 1."""
    known = spreads[np.isfinite(spreads)]
    if not known.size:
        return np.full((spreads.size, levels.size), np.nan)
    least, most = math.log(known.min()), math.log(known.max())
    grid = np.linspace(least, most, 1 + math.ceil(4 * (most - least)))
    members = [Distribution(family, Params(spread=math.exp(at))) for at in grid]
    with np.errstate(divide="ignore"):
        logs = np.log([member.pdf(member.quantile(levels)) for member in members])
    return np.exp([np.interp(np.log(spreads), grid, column) for column in logs.T]).T
