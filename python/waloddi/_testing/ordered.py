"""One sample tested by Tiku-Singh, Shapiro-Wilk, the combined statistic, or a user's own."""

from typing import NamedTuple

import numpy as np

from .._base.core_inputs import Floats
from .._base.errors import NotApplicableError
from .._base.measures import Combined, Ordered, ShapiroWilk
from .._data.sample import Sample, observations_of, one_row_each, require_watched_from_new
from .._engine.evaluation import measure_sample
from .._engine.pvalue import Calibration, both_tails, count_pvalues, default_replicates
from .._engine.replicas import is_coarse, rounding_shows, source_like, tie_notes
from .._engine.simulation import Job, Simulation, Task
from .._fitting.fit import Fit, allowing_for_rounding, distribution_of, model_of, population_of
from .failure_count import with_failure_count
from .ordered_measures import LEAST_FAILURES, ordered_measure
from .own_statistic import Statistic, evaluate
from .procedure import (
    COMBINED_SIGNS,
    Judge,
    Procedure,
    joint_judge,
    name_of,
    require_testable,
    sign_of,
    simulated_quotients,
    tabulated_combination,
    task_of,
)


class Finding(NamedTuple):
    statistic: float
    calibration: Calibration
    notes: tuple[str, ...] = ()


def ordered_test(
    fitted: Fit, statistic: str | Statistic, simulation: Simulation, least_replicates: int = 0
) -> Finding:
    sample, model, name = fitted.sample, model_of(fitted), name_of(statistic)
    _require_ordered(sample, name)
    require_testable(sample.n_failures, model, fitted.family)
    distribution = distribution_of(fitted)
    # Nothing is known of how a user's function feels ties, so any that are likely count.
    rounded = rounding_shows(sample, distribution, by_ties=isinstance(statistic, Statistic))
    measure, notes = _measure(fitted, statistic, rounded)
    if statistic in ("tiku-singh", "shapiro-wilk") and fitted.fixed.keys() - {"location"}:
        notes += (f"{name} looks at the shape of the sample, and hardly at the fixed parameters",)
    notes = tie_notes(sample, distribution) + notes
    observed = np.array(measure_sample(measure, one_row_each(sample), name))
    is_complete = sample.censoring == "none"
    if rounded or not is_complete or fitted.fixed or distribution.family.null_has_shape:
        job = Job(source_like(sample, population_of(fitted)), measure)
    else:
        procedure = Procedure.of(statistic, fitted.family, sample.n, fitted.method)
        if finding := _from_tables(procedure, observed, simulation):
            return finding._replace(notes=notes)
        job = procedure.null_job
    value, calibration, _ = _simulated(statistic, job, observed, simulation, least_replicates)
    if sample.censoring == "fixed-time" and model.has_stated_centre:
        calibration, note = with_failure_count(calibration, sample, distribution)
        notes += (note,)
    return Finding(value, calibration, notes)


def _require_ordered(sample: Sample, name: str) -> None:
    require_watched_from_new(sample, name)
    if sample.is_grouped or sample.is_interval or sample.censoring == "mixed":
        kind = "has intervals" if sample.is_interval else "has suspensions among its failures"
        kind = "is grouped in classes" if sample.is_grouped else kind
        raise NotApplicableError(
            f"{name} needs a sample that is complete or was stopped once, and this one {kind}; "
            "ad, cvm and ks allow that"
        )
    if sample.n_failures < LEAST_FAILURES:
        raise NotApplicableError(f"{name} needs at least {LEAST_FAILURES} failures")


def _measure(
    fitted: Fit, statistic: str | Statistic, rounded: bool
) -> tuple[Ordered, tuple[str, ...]]:
    """The measure, changed with a note where it would mostly measure the rounding."""
    sample = fitted.sample
    measure = ordered_measure(statistic, model_of(fitted), sample.n, sample.n_failures)
    if isinstance(measure, ShapiroWilk) and rounded and (sample.n_runouts or is_coarse(sample)):
        note = "the readings are rounded, so tied ones shared their coefficients"
        return measure._replace(share_ties=True), (note,)
    if (
        isinstance(measure, Combined)
        and (grouped := allowing_for_rounding(fitted).sample).is_grouped
    ):
        note = "the readings are coarsely rounded, so A² was taken of their classes"
        return measure._replace(limits=observations_of(grouped).classes.values), (note,)
    return measure, ()


def _from_tables(procedure: Procedure, observed: Floats, simulation: Simulation) -> Finding | None:
    if procedure.statistic == "combined":
        judge = tabulated_combination(procedure, simulation)
        return _judged(judge, observed) if judge else None
    table, value = procedure.table(simulation), float(observed[0])
    return Finding(value, table.calibration(value, procedure.sign)) if table else None


def _simulated(
    statistic: str | Statistic,
    job: Task,
    observed: Floats,
    simulation: Simulation,
    least_replicates: int,
) -> Finding:
    if statistic == "combined":
        count = default_replicates(job, simulation)
        rows = simulation.kept(job, simulation.n_resamples or max(count, least_replicates))
        return combined_finding(rows, observed, simulation, job)
    task, sign = task_of(statistic, job, simulation), sign_of(statistic)
    if isinstance(statistic, Statistic):
        observed = evaluate(statistic, observed[None])
    tails = [(0, sign)] if sign else [(0, -1), (0, 1)]
    found = count_pvalues(task, observed.tolist(), tails, simulation, least_replicates)
    return Finding(float(observed[0]), found[0] if sign else both_tails(*found))


def combined_finding(rows: Floats, observed: Floats, simulation: Simulation, task: Task) -> Finding:
    """The combined test, from rows of its two parts. The data are ranked as one more replicate."""
    ranked = np.concatenate([rows, observed[None]])
    judge = joint_judge(
        *simulated_quotients(rows, ranked, COMBINED_SIGNS, simulation, task), COMBINED_SIGNS
    )
    return _judged(judge, observed)


def _judged(judge: Judge, observed: Floats) -> Finding:
    return Finding(float(judge.statistics(observed[None])[0]), judge.calibration(observed.tolist()))
