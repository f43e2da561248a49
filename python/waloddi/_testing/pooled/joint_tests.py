"""The test of the family and the test of the shared shape, from one simulation."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._base.core_inputs import Floats, Model, Observations, Rows, Source
from ..._base.errors import NotApplicableError
from ..._base.measures import Edf, Measure, PooledResiduals, PooledTests
from ..._data.sample import Sample, one_row_each
from ..._engine.null_distribution import from_replicates
from ..._engine.pvalue import Calibration, default_replicates, require_replicates
from ..._engine.replicas import rounding_of
from ..._engine.simulation import Simulation, Task
from ..._families.catalogue import Family
from ..._families.distribution import hazards_of, variates
from ..ordered import Finding, combined_finding
from ..ordered_measures import ordered_measure
from ..own_statistic import OwnTask, Statistic
from ..procedure import is_ordered, name_of, sign_of, task_of
from .joint_fit import JointFit, LevelsTask, measure_levels
from .standard import Shelf

EDF_COLUMNS = ("ks", "cvm", "ad")

# The pilot is part of the statistic's definition, so its stream is always the same.
_PILOT_SEED = 1939
_PILOT_REPLICATES = 200
_PILOT_VALUES = 10_000_000
_POINTS = 25
_BEYOND_LAST_POINT = 5
# Of the sum, over the failures, of their cells' squared probabilities. It adds about 0.02 to A².
_COARSE = 0.05


def joint_tests(
    joint: JointFit, statistic: str | Statistic, simulation: Simulation, shelf: Shelf
) -> tuple[Finding, float, Calibration | None]:
    """The family's test; the shared shape's statistic; and its p-value, if it can have one."""
    joint, is_edf = joint.in_order(), not is_ordered(statistic)
    levels = [one_row_each(level) for level in joint.levels if level.n_failures]
    standard = joint.standard(symmetric=is_edf, by_ties=not is_edf)
    if standard:
        make = partial(_null, joint, standard.family, standard.sources, statistic, simulation)
        measure, task, rows = shelf.fetch(standard, statistic, make)
        if standard.mirrored:
            levels = [Observations(Rows(-level.failures.values[::-1])) for level in levels]
        else:
            measure = measure._replace(model=joint.family.model())
    else:
        measure, task, rows = _null(
            joint, joint.family, joint.null_sources(), statistic, simulation
        )
    observed = measure_levels(joint.family, measure, levels)
    if isinstance(task, OwnTask):
        observed = task.reduced(observed[None])[0]

    def calibration(column: int, sign: int) -> Calibration:
        null = from_replicates(rows[:, column].copy(), simulation, task)
        return null.calibration(observed[column], sign)

    if statistic == "combined":
        finding = combined_finding(rows[:, :-1], observed[:-1], simulation, task)
    else:
        column = EDF_COLUMNS.index(statistic) if statistic in EDF_COLUMNS else 0
        finding = Finding(float(observed[column]), calibration(column, sign_of(statistic)))
    if measure.grids:
        note = "the readings are coarsely rounded, so the tests spread ties evenly over their cells"
        finding = finding._replace(notes=(note,))
    comparable = sum(map(_shows_scatter, joint.levels)) >= 2
    return finding, float(observed[-1]), calibration(-1, 1) if comparable else None


def _null(
    joint: JointFit,
    family: Family,
    sources: Sequence[Source],
    statistic: str | Statistic,
    simulation: Simulation,
) -> tuple[PooledTests, Task, Floats]:
    """The measure, and its task and rows for programmes from the `sources` of that `family`."""
    measure = pooled_measure(joint, family, sources, statistic, simulation)
    task = task_of(statistic, LevelsTask.of(sources, measure), simulation, carried=1)
    return measure, task, simulation.kept(task, default_replicates(task, simulation))


def pooled_measure(
    joint: JointFit,
    family: Family,
    sources: Sequence[Source],
    statistic: str | Statistic,
    simulation: Simulation,
) -> PooledTests:
    """What is measured of the levels that have a failure."""
    standard = Model(family.form, False, False, 0.0, 1.0, 1.0, "mle")
    of_residuals, is_coarse = (
        _measure(joint, statistic, standard),
        joint.cells @ joint.cells > _COARSE,
    )
    grids = tuple(_grid(s) for s in joint.levels if s.n_failures) if is_coarse else ()
    failures = sum(level.n_failures for level in joint.levels)
    adjustment = _adjustment(family, sources, failures, simulation)
    return PooledTests(family.model(), *adjustment, of_residuals, grids)


def _shows_scatter(level: Sample) -> bool:
    failures, runouts = one_row_each(level)[:2]
    values = np.append(failures.values, runouts.values)
    return bool(level.n_failures and values.max() > values[0])


def _grid(level: Sample) -> tuple[float, int]:
    rounding = rounding_of(level)
    return (rounding.step, rounding.figures) if rounding else (0.0, 0)


def _measure(joint: JointFit, statistic: str | Statistic, standard: Model) -> Measure:
    if not is_ordered(statistic):
        return Edf(standard)
    if any(level.n_failures and level.censoring == "mixed" for level in joint.levels):
        raise NotApplicableError(
            f"{name_of(statistic)} cannot pool levels with suspensions among their failures; "
            "ad, cvm and ks can"
        )
    size = sum(s.n_failures for s in joint.levels if s.n_failures > 1 or _shows_scatter(s))
    return ordered_measure(statistic, standard, size, size)


def _adjustment(
    family: Family, sources: Sequence[Source], failures: int, simulation: Simulation
) -> tuple[Floats, Floats]:
    """Quantiles of the residuals under the fit, and the form's own at the same levels."""
    # Steps that suited the data's place on their grid would suit no replicate's.
    sources = [source.with_windows(rounding=None) for source in sources]
    most = min(sum(source.size for source in sources), 2 * failures + 50)
    task = LevelsTask.of(sources, PooledResiduals(family.model(), most))
    pilot = Simulation.of({"rng": _PILOT_SEED, "workers": simulation.workers, "progress": False})
    rows = pilot.kept(task, max(2, min(_PILOT_REPLICATES, _PILOT_VALUES // most)))
    require_replicates(len(rows))
    residuals = rows[np.isfinite(rows)]
    reach = math.log(max(residuals.size / _BEYOND_LAST_POINT, 2))
    levels = 1 / (1 + np.exp(np.linspace(reach, -reach, _POINTS)))
    return np.quantile(residuals, levels), variates(family.form, hazards_of(levels))
