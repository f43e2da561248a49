import itertools

import numpy as np
import pytest
from scipy import stats

from tests.helpers import assert_rate, strict_json
from waloddi import InputError, NotApplicableError, Sample, k_sample_test


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("decimals", [0, 1, 8])
def test_the_statistic_is_scipys_with_midranks(rng, decimals):
    samples = [np.round(rng.normal(shift, 2, n), decimals) for shift, n in enumerate((9, 2, 14, 5))]
    test = k_sample_test(samples, rng=1)
    assert test.standardised == pytest.approx(stats.anderson_ksamp(samples).statistic, rel=1e-10)
    assert test.adk == test.statistic / 3
    assert strict_json(test)["sizes"] == [9, 2, 14, 5]


def test_the_pvalue_is_that_of_all_permutations():
    values = np.array([1.0, 2, 2, 5, 3, 6, 7, 7])
    statistics = [
        k_sample_test([values[list(first)], np.delete(values, first)], n_resamples=1).statistic
        for first in itertools.combinations(range(8), 4)
    ]
    exact = np.mean(np.array(statistics) >= statistics[0] - 1e-9)
    test = k_sample_test({"a": values[:4], "b": values[4:]}, n_resamples=50_000, rng=1)
    assert test.pvalue == pytest.approx(exact, abs=4 * test.stderr)


@pytest.mark.parametrize("decimals", [0, 8])
def test_equal_batches_are_rejected_at_the_stated_rate(rng, decimals):
    batches = np.round(rng.normal(0, 2, (800, 3, 6)), decimals)
    pvalues = [k_sample_test(each, n_resamples=39, rng=rng).pvalue for each in batches]
    assert_rate(np.array(pvalues) <= 0.05)


def test_the_pvalue_does_not_depend_on_the_workers(rng):
    batches = rng.normal(size=(4, 30))
    assert len({k_sample_test(batches, rng=3, workers=w).pvalue for w in (1, 2, 5)}) == 1


def test_runouts_that_stopped_together_rank_above_every_failure():
    stopped = [Sample([3, 5, 9, 9], censored=[0, 0, 0, 1]), Sample([1, 9, 9], censored=[0, 1, 1])]
    plain = k_sample_test([[3, 5, 9, 99], [1, 99, 99]], rng=1)
    assert k_sample_test(stopped, rng=1) == plain
    with pytest.raises(NotApplicableError, match="stopped together"):
        k_sample_test([Sample([3, 4, 9], censored=[0, 1, 0]), [1, 2]])


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([[1, 2, 3]], "at least two samples"),
        ([[1, 2], []], r"samples\[1\] is empty"),
        ({"a": [1, 2], "b": [3, np.nan]}, r"samples\['b'\]\[1\] is NaN"),
        ([[1, 1], [1, 1]], "two distinct"),
        ([[1], [2], [3], [4]], "two of them in one sample"),
        ([Sample.grouped([1, 2], [3, 4]), [1, 2]], "has intervals"),
        (5, "a list or a dictionary"),
    ],
)
def test_bad_input_is_named(samples, message):
    with pytest.raises(InputError, match=message):
        k_sample_test(samples)
