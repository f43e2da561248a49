"""Where an EDF test's p-value comes from: a table, the limiting law or a simulation."""

from collections.abc import Sequence

from .._base.core_inputs import Params
from .._base.measures import Edf, Measure
from .._engine.limiting import LARGE_SAMPLE, StandIn, fine_rounding_shifts, stand_in
from .._engine.pvalue import Calibration, as_limit, count_pvalues
from .._engine.replicas import rounding_shows, source_like
from .._engine.simulation import Job, Simulation
from .._fitting.fit import Fit, distribution_of, model_of, population_of
from .procedure import EDF_STATISTICS, Procedure

# In a test stopped at a time, holding the number of failures rejects up to 6% of true models at
# the 5% level. Letting it vary is right for many failures, but rejects only 3% with very few.
_LEAST_FOR_FREE_COUNT = 20


def edf_calibrations(
    fitted: Fit,
    measure: Measure,
    statistics: Sequence[str],
    observed: Sequence[float],
    simulation: Simulation,
    least_replicates: int,
) -> list[Calibration]:
    """The p-value of each statistic in the `observed` row of the measure."""
    if _is_plain(fitted, measure) and (
        found := _tabulated(fitted, statistics, observed, simulation, least_replicates)
    ):
        return found
    tails = [(EDF_STATISTICS.index(statistic), 1) for statistic in statistics]
    smaller = None if simulation.n_resamples or "chi2" in statistics else _stand_in(fitted)
    if smaller is None:
        job = edf_job(fitted, measure)
        return count_pvalues(job, observed, tails, simulation, least_replicates)
    job = Job(smaller.source, measure)
    translated = (smaller.factors * observed + smaller.shifts).tolist()
    return list(map(as_limit, count_pvalues(job, translated, tails, simulation, least_replicates)))


def edf_job(fitted: Fit, measure: Measure) -> Job:
    """Samples from the fit that are observed as its own was, and their statistics."""
    standard = _is_plain(fitted, measure) and not distribution_of(fitted).family.null_has_shape
    if standard and isinstance(measure, Edf) and not _rounding_shows(fitted):
        return _procedure("chi2" if measure.classes else "ad", fitted).null_job
    is_few = fitted.sample.n_failures < _LEAST_FOR_FREE_COUNT
    return Job(source_like(fitted.sample, population_of(fitted), same_failures=is_few), measure)


def _procedure(statistic: str, fitted: Fit) -> Procedure:
    population = distribution_of(fitted)
    shape = (
        Params(spread=population.params.spread) if population.family.null_has_shape else Params()
    )
    return Procedure(statistic, population.family, fitted.sample.n, fitted.method, shape)


def _tabulated(
    fitted: Fit,
    statistics: Sequence[str],
    observed: Sequence[float],
    simulation: Simulation,
    least_replicates: int,
) -> list[Calibration] | None:
    tables = [table for s in statistics if (table := _procedure(s, fitted).table(simulation))]
    if len(tables) < len(statistics) or tables[0].n_resamples < least_replicates:
        return None
    columns = list(map(EDF_STATISTICS.index, statistics))
    if not _rounding_shows(fitted):
        return [t.calibration(observed[c], 1) for t, c in zip(tables, columns, strict=True)]
    population, free = distribution_of(fitted), model_of(fitted).has_free_threshold
    source = source_like(fitted.sample, population)
    shifts = fine_rounding_shifts(population, source, free_threshold=free)
    if shifts is None:
        return None
    unrounded = (observed[c] - float(shifts[c]) for c in columns)
    return [as_limit(t.calibration(x, 1)) for t, x in zip(tables, unrounded, strict=True)]


def _stand_in(fitted: Fit) -> StandIn | None:
    sample, free = fitted.sample, model_of(fitted).has_free_threshold
    # A stand-in for a free threshold has another shape, which known parameters would not fit.
    if sample.n_failures <= LARGE_SAMPLE or (free and fitted.fixed):
        return None
    if sample.is_grouped or sample.is_interval:
        return None
    population = population_of(fitted)
    source = source_like(sample, population)
    return stand_in(population, source, sample.n_failures, free_threshold=free)


def _is_plain(fitted: Fit, measure: Measure) -> bool:
    """Whether the null depends on nothing but the family, estimator, size, shape and rounding."""
    sample = fitted.sample
    return isinstance(measure, Edf) and not (sample.is_grouped or sample.n_runouts or fitted.fixed)


def _rounding_shows(fitted: Fit) -> bool:
    return rounding_shows(fitted.sample, distribution_of(fitted), by_ties=False)
