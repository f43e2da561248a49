"""What must not matter, for every kind of recording and every function that takes it."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest

import waloddi
from waloddi import NotApplicableError, Sample

QUICK = {"n_resamples": 79, "rng": 1}
RECORDINGS = (
    "complete",
    "rounded",
    "stopped",
    "counted",
    "suspended",
    "inspected",
    "own schedules",
)
SEEDS = (1, 2)


@dataclass(frozen=True)
class Rows:
    """A table of items, each known to lie between two limits, with a count and two labels."""

    lower: np.ndarray
    upper: np.ndarray
    counts: np.ndarray
    batch: np.ndarray
    level: np.ndarray
    unit: float = 1.0
    as_intervals: bool = False

    def taken(self, places):
        columns = ("lower", "upper", "counts", "batch", "level")
        return replace(self, **{name: getattr(self, name)[places] for name in columns})

    @property
    def sample(self):
        lower, upper, censored = (
            self.lower * self.unit,
            self.upper * self.unit,
            self.upper == np.inf,
        )
        counts = self.counts if self.counts.max() > 1 else None
        if self.as_intervals or (self.lower != self.upper)[~censored].any():
            return Sample.intervals(lower, upper, counts)
        return Sample(lower, censored, counts)


def rows_of(recording, seed, n=24):
    rng = np.random.default_rng([seed, RECORDINGS.index(recording)])
    lives = 100 * rng.weibull(2.5, n)
    stops = {
        "stopped": 110.0,
        "counted": np.sort(lives)[n - 6],
        "suspended": rng.uniform(40, 260, n),
    }.get(recording, np.inf)
    lower, upper = np.minimum(lives, stops), np.where(lives > stops, np.inf, lives)
    if recording == "rounded":
        lower = upper = 4 * np.ceil(lives / 4)
    if recording in ("inspected", "own schedules"):
        period = 25.0 if recording == "inspected" else rng.uniform(15, 40, n)
        lower, upper = period * np.floor(lives / period), period * np.floor(lives / period + 1)
    # Continuous lives have no ties, so only readings and runouts come with counts.
    tied = (upper == np.inf) | (recording in ("rounded", "inspected", "own schedules"))
    counts = np.where(tied, rng.integers(1, 3, n), 1)
    return Rows(lower, upper, counts, np.arange(n) % 3, np.arange(n) // (n // 2))


def of_test(test):
    return [test.statistic, test.pvalue]


def fitting(rows, options):
    fits = [waloddi.fit(rows.sample, family) for family in ("weibull", "normal", "lognormal3")]
    bounds = [fitted.quantile_lower_bound(0.1, **options) for fitted in fits]
    return np.array([*(fitted.quantile(0.5) for fitted in fits), *bounds]) / rows.unit


def fixed_test(rows, options):
    fixed = {"shape": 2.5, "scale": 100 * rows.unit}
    return of_test(waloddi.edf_test(rows.sample, "weibull", fixed=fixed, **options))


def design_value(rows, options):
    found = waloddi.basis_value(rows.sample, batches=rows.batch, **options)
    return [found.value / rows.unit, *of_test(found.batch_test)]


def analysis(rows, options):
    found = waloddi.analyze(rows.sample, families=["weibull", "lognormal"], **options)
    tests = [t for c in found.candidates.values() for t in (c.test, *c.evidence.values())]
    return [found.b_basis.value / rows.unit, *(test.pvalue for test in tests)]


def pooling(rows, options):
    found = waloddi.pooled_test(rows.sample, "weibull", by=rows.level, **options)
    bounds = sorted(bound / rows.unit for bound in found.b10_lower_bound.values())
    return [*of_test(found), found.common_shape_pvalue, *bounds]


def comparing(rows, options):
    batches = [rows.taken(rows.batch == label).sample for label in dict.fromkeys(rows.batch)]
    return of_test(waloddi.k_sample_test(batches, **options))


def calling(function, *arguments, **keywords):
    return lambda rows, options: of_test(function(rows.sample, *arguments, **keywords, **options))


# Each gives numbers that have no unit.
QUESTIONS = {
    "fit": fitting,
    "ad": calling(waloddi.edf_test, "lognormal"),
    "fixed": fixed_test,
    "combined": calling(waloddi.edf_test, "weibull", statistic="combined"),
    "maxnor": calling(waloddi.maxnor_test, "weibull"),
    "q": calling(waloddi.q_test),
    "homogeneity": calling(waloddi.homogeneity_test, location=None),
    "outlier": calling(waloddi.outlier_test, "weibull"),
    "k-sample": comparing,
    "pooled": pooling,
    "basis": design_value,
    "analyze": analysis,
}


def changes(rows, seed):
    """Each way to put the same data, by name."""
    rng = np.random.default_rng(seed)
    repeated = rows.taken(np.repeat(np.arange(rows.counts.size), rows.counts))
    return {
        "the order of rows": rows.taken(rng.permutation(rows.counts.size)),
        "the order of labels": replace(rows, batch=2 - rows.batch, level=1 - rows.level).taken(
            np.lexsort((-rows.batch, -rows.level))
        ),
        "the unit": replace(rows, unit=float(10 ** rng.uniform(-9, 9))),
        "repeated rows for counts": replace(repeated, counts=np.ones_like(repeated.counts)),
        "open intervals for runouts": replace(rows, as_intervals=True),
    }


def answer(question, rows, **options):
    """The numbers, or none if the question cannot be put to such data."""
    try:
        return list(QUESTIONS[question](rows, QUICK | options))
    except NotApplicableError:
        return []


@pytest.mark.parametrize("recording", RECORDINGS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_how_the_data_are_put_changes_nothing(question, recording):
    for seed in SEEDS:
        rows = rows_of(recording, seed)
        wanted = answer(question, rows)
        assert wanted or recording != "complete"
        moved = {
            name: found
            for name, changed in changes(rows, seed).items()
            if (found := answer(question, changed)) != pytest.approx(wanted, rel=1e-5)
        }
        assert not moved, wanted


@pytest.mark.parametrize("recording", ["complete", "rounded", "suspended", "own schedules"])
@pytest.mark.parametrize("question", ["fit", "ad", "maxnor", "outlier", "k-sample", "pooled"])
def test_threads_change_nothing(question, recording):
    rows = rows_of(recording, 3)
    one, three = (answer(question, rows, n_resamples=1500, workers=count) for count in (1, 3))
    assert one == three


@pytest.mark.parametrize("family", ["weibull", "normal", "gumbel_max"])
@pytest.mark.parametrize("stop", [np.inf, 120])
def test_every_order_of_three_levels_gives_one_result(rng, family, stop):
    lives = {size: 100 * rng.weibull(2, size) for size in (6, 9, 12)}
    levels = {size: Sample(np.minimum(x, stop), x > stop) for size, x in lives.items()}
    results = [
        waloddi.pooled_test({size: levels[size] for size in order}, family, **QUICK)
        for order in itertools.permutations(levels)
    ]
    for result in results:
        for name in ("statistic", "pvalue", "common_shape_pvalue", "loglik", "b10_lower_bound"):
            assert getattr(result, name) == getattr(results[0], name)


def test_the_order_of_groups_and_of_a_batchs_samples_changes_nothing(rng):
    matrix = np.round(100 * rng.weibull(12, (24, 15)))
    forwards, backwards = (waloddi.batch_test(m, "weibull", rng=1) for m in (matrix, matrix[::-1]))
    shared = forwards.source == "shared simulation"
    assert shared.sum() > 15
    assert forwards.pvalue[shared].tolist() == backwards.pvalue[::-1][shared].tolist()
    groups = dict(enumerate(matrix[:3]))
    one, other = (
        waloddi.analyze_groups(given, families=["weibull"], pool="cv", **QUICK)
        for given in (groups, dict(reversed(groups.items())))
    )
    assert one.pooled["weibull"].pvalue == other.pooled["weibull"].pvalue
    for name, found in one.groups.items():
        assert found.summary() == pytest.approx(other.groups[name].summary())
