"""An EDF test's question, and what it can offer the planner to answer it."""

from collections.abc import Sequence

import numpy as np

from .._base.core_inputs import Params
from .._base.measures import AnyEdf, Edf, Measure, StoppedEdf, SuspendedEdf
from .._data.sample import Sample, observations_of
from .._engine.evaluation import edf_form, measure_sample
from .._engine.large_samples import edf_law
from .._engine.null_distribution import NullDistribution
from .._engine.planner import LawOffer, plan
from .._engine.pvalue import Calibration, count_pvalues
from .._engine.replicas import rounding_shows, source_like
from .._engine.simulation import Job, Simulation
from .._fitting.fit import Fit, distribution_of, model_of, observations_for, population_of
from .procedure import EDF_STATISTICS, Procedure


def edf_measure(fitted: Fit, classes: int) -> AnyEdf:
    return edf_form(fitted.sample, model_of(fitted), classes)


def edf_calibrations(
    fitted: Fit,
    measure: AnyEdf,
    statistics: Sequence[str],
    observed: Sequence[float],
    simulation: Simulation,
    least_replicates: int,
) -> list[Calibration]:
    """The p-value of each statistic in the `observed` row of the measure."""
    sample, columns = fitted.sample, list(map(EDF_STATISTICS.index, statistics))
    tails = [(column, 1) for column in columns]
    tables = _tables(fitted, measure, statistics, simulation, least_replicates)
    offer = None if "chi2" in statistics else law_offer(fitted, measure)
    chosen = plan(simulation.n_resamples, tabulated=bool(tables), law=offer)
    if chosen.route == "table":
        return [t.calibration(observed[c], 1) for t, c in zip(tables, columns, strict=True)]
    if chosen.route == "large-sample law":
        if law := edf_law(measure, population_of(fitted), sample):
            return count_pvalues(law, observed, tails, simulation, least_replicates, chosen)
        chosen = plan(None)._replace(reason="the rounding is too coarse for the large-sample law")
    if _stopped_at_a_time(sample) and not measure.model.has_stated_centre:
        measure = StoppedEdf(measure.model)
        observed = measure_sample(measure, observations_for(sample, measure.model), fitted.family)
    job = edf_job(fitted, measure)
    return count_pvalues(job, observed, tails, simulation, least_replicates, chosen)


def edf_job(fitted: Fit, measure: Measure) -> Job:
    """Samples from the fit that are recorded as its own was, and their statistics."""
    standard = _is_plain(fitted, measure) and not distribution_of(fitted).family.null_has_shape
    if standard and isinstance(measure, Edf):
        return _procedure("chi2" if measure.classes else "ad", fitted).null_job
    return Job(source_like(fitted.sample, population_of(fitted), same_failures=False), measure)


def law_offer(fitted: Fit, measure: AnyEdf) -> LawOffer | None:
    sample, model = fitted.sample, measure.model
    kinds = ["free location"] * model.has_free_threshold
    inspected = sample.is_grouped or sample.is_interval
    if model.method != "mle":
        if inspected or model.method == "moments":
            return None
        kinds.append("least squares")
    if not inspected:
        kind = "suspended" if isinstance(measure, SuspendedEdf) else "watched"
        return LawOffer((kind, *kinds), sample.n, sample.n_failures)
    return LawOffer(("inspected", *kinds), sample.n, _on_the_rarer_side(sample))


def _on_the_rarer_side(sample: Sample) -> int:
    """The most items that are known to have failed by some time, with as many sound at it."""
    failures, runouts, classes, found, _ = observations_of(sample)
    starts = np.append(-np.inf, classes.values)[:-1]
    lower = np.concatenate([failures.values, starts, found.lower, runouts.values])
    upper = np.concatenate([failures.values, classes.values, found.upper, runouts.values + np.inf])
    counts = np.concatenate([failures.weights(), classes.counts, found.counts, runouts.counts])
    by_lower, by_upper = lower.argsort(), upper.argsort()
    sound = np.append(counts[by_lower][::-1].cumsum()[::-1], 0)
    sound_then = sound[np.searchsorted(lower[by_lower], upper[by_upper])]
    return int(np.minimum(counts[by_upper].cumsum(), sound_then).max())


def _stopped_at_a_time(sample: Sample) -> bool:
    return sample.censoring == "fixed-time" and not (sample.is_grouped or sample.is_interval)


def _procedure(statistic: str, fitted: Fit) -> Procedure:
    population = distribution_of(fitted)
    shape = (
        Params(spread=population.params.spread) if population.family.null_has_shape else Params()
    )
    return Procedure(statistic, population.family, fitted.sample.n, fitted.method, shape)


def _tables(
    fitted: Fit,
    measure: Measure,
    statistics: Sequence[str],
    simulation: Simulation,
    least_replicates: int,
) -> list[NullDistribution]:
    """A table for each of the statistics, or none at all."""
    if not _is_plain(fitted, measure):
        return []
    tables = [table for s in statistics if (table := _procedure(s, fitted).table(simulation))]
    enough = len(tables) == len(statistics) and tables[0].n_resamples >= least_replicates
    return tables if enough else []


def _is_plain(fitted: Fit, measure: Measure) -> bool:
    """Whether the null depends on nothing but the family, estimator, size and shape."""
    sample = fitted.sample
    if not isinstance(measure, Edf) or sample.is_grouped or sample.censoring != "none":
        return False
    return not fitted.fixed and not rounding_shows(sample, distribution_of(fitted), by_ties=False)
