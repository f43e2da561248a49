"""The distribution-free bound with survivors and late entry."""

import numpy as np
import pytest
from scipy import stats

from studies import design_values
from studies.design_samples import Cell
from tests.helpers import assert_rate, shared_sample
from waloddi import Sample, basis_value
from waloddi._analysis.basis.beta_product import RiskTable, chance_beyond
from waloddi._analysis.basis.distribution_free import bounding_rank


def free(sample, share=0.1):
    return basis_value(sample, share, method="distribution-free", rng=1)


@pytest.mark.parametrize(("n", "k"), [(29, 1), (100, 5), (700, 64), (700, 65), (20_000, 1950)])
@pytest.mark.parametrize("share", [0.1, 0.13])
def test_without_runouts_the_chance_is_the_binomials(n, k, share):
    found = chance_beyond(n - np.arange(k, dtype=float), np.ones(k), -np.log1p(-share))
    assert found == pytest.approx(stats.binom.cdf(k - 1, n, share), abs=1e-5)


def test_rates_far_apart_keep_their_digits():
    found = chance_beyond(np.array([1e12, 30.0]), np.ones(2), 0.1)
    assert found == pytest.approx(np.exp(-3), rel=1e-8)


@pytest.mark.parametrize("n", [28, 29, 46, 300, 2000])
def test_a_complete_sample_gets_its_order_statistic(n):
    values = np.arange(1.0, n + 1)
    place = RiskTable.of(values, values, np.ones(n)).bounding_place(0.1, 0.95)
    assert (0 if place is None else place + 1) == bounding_rank(n, 0.1, 0.95)


def test_heavy_ties_count_as_their_items_would():
    ages, counts = np.array([1.0, 2, 3, 4]), np.array([4e4, 59_400, 200, 900_400])
    assert bounding_rank(10**6, 0.1, 0.95) in range(99_401, 99_601)
    assert RiskTable.of(ages, ages, counts).bounding_place(0.1, 0.95) == 2


def naive_bound(exits, failed, entry, share, rng):
    """By drawing the betas, with the fewest at risk since the failure before."""
    survival, since, bound = np.ones(200_000), 0.0, None
    for age in np.sort(exits):
        times = [t for t in (*exits, *entry) if since < t <= age]
        at_risk = min(((entry < t) & (exits >= t)).sum() for t in times)
        awaited = survival * rng.random(survival.size) ** (1 / at_risk)
        if np.quantile(awaited, 0.05) < 1 - share:
            return bound
        bound = age
        if failed[exits == age][0]:
            survival, since = awaited, age
    return bound


@pytest.mark.parametrize("recording", ["fleet", "half entered late"])
def test_the_bound_is_that_of_the_betas_themselves(recording):
    rng = np.random.default_rng(4)
    sample = Cell("exponential", 100, recording).draw(rng)[0]
    entry = np.zeros(sample.n) if sample.entry is None else sample.entry.clip(0)
    wanted = naive_bound(sample.values, ~sample.censored, entry, 0.15, rng)
    assert free(sample, 0.15).value == wanted > 0


@pytest.mark.parametrize("recording", ["fleet", "half entered late"])
def test_it_covers_and_is_tight(rng, recording):
    cell = Cell("weibull 2", 400, recording)
    ratios = np.array([design_values.survivors_trial(cell, rng)[0] for _ in range(200)])
    assert_rate(ratios > 1, at_most=True)
    assert np.median(ratios) > 0.75


def test_a_wide_interval_does_not_borrow_the_young_survivors():
    # Six of the forty inspected at 100 had failed. Counting those that left at 5 would give 100.
    sample = Sample.intervals([1, 5, 100], [100, np.inf, np.inf], [6, 5000, 34])
    assert free(sample).value == 1


def test_ages_that_nobody_watched_are_named_and_get_no_free_bound():
    lives = stats.weibull_min(3, scale=100).ppf(np.linspace(0.1, 0.99, 200))
    sample = Sample(lives, entry=np.linspace(20, 45, 200))
    found = basis_value(sample, rng=1)
    assert found.extrapolated
    assert "No item was watched before the age of 20" in found.warnings[-1]
    assert "watched from new" in found.extrapolation
    assert free(sample).value is None
    assert "late entry" in free(sample).reason
    for refused in ({"method": "cmh17"}, {"batches": np.arange(200) % 3}):
        assert "cannot take late entry" in basis_value(sample, rng=1, **refused).reason


@pytest.mark.shared
def test_young_survivors_do_not_count_as_failures():
    sample = shared_sample("young_survivors", "field")
    assert basis_value(sample, rng=1).value == np.sort(sample.values[~sample.censored])[2] > 30
