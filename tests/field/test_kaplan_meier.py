import json

import numpy as np
import pytest
from scipy import stats

from studies import field
from tests.helpers import BEARINGS, SHARED, shared_sample
from waloddi import InputError, Sample, kaplan_meier

CUBIC = field.Truth("", [field.weibull(3)])
AGES = np.array([55.0, 70, 90, 105])


def test_it_is_scipys_estimate_and_limits(rng):
    sample = field.suspended(CUBIC, 80, rng)
    lives = sample.values.round()
    wanted = stats.ecdf(stats.CensoredData.right_censored(lives, sample.censored)).sf
    curve = kaplan_meier(Sample(lives, sample.censored))
    assert curve.survival(AGES) == pytest.approx(wanted.evaluate(AGES))
    with pytest.warns(RuntimeWarning):
        limits = wanted.confidence_interval(0.9, method="log-log")
    lower, upper = curve.interval(AGES, 0.9)
    assert lower == pytest.approx(limits.low.evaluate(AGES))
    assert upper == pytest.approx(limits.high.evaluate(AGES))


@pytest.mark.shared
def test_the_reference_curve():
    wanted = json.loads((SHARED / "field" / "expected.json").read_text())["young_survivors"]
    at, *columns = wanted["kaplan_meier"].values()
    curve = kaplan_meier(shared_sample("young_survivors", "field"))
    assert [curve.survival(at), *curve.interval(at)] == pytest.approx(np.array(columns), abs=1e-7)


def test_an_item_is_at_risk_only_after_its_entry():
    curve = kaplan_meier(Sample([4, 6, 7, 9, 10], [0, 0, 1, 0, 1], entry=[2, 3, 3, 4, 8]))
    assert curve.survival([3, 4, 6, 9]) == pytest.approx([1, 2 / 3, 4 / 9, 2 / 9])
    assert np.isnan([curve.survival(1), *curve.interval(1), curve.survival(11)]).all()
    assert "before the age of 2" in curve.notes[0]
    assert "few items were at risk at the failure at 4" in curve.notes[1]


@pytest.mark.parametrize("recorder", [field.suspended, field.late])
def test_narrow_intervals_give_the_product_limit_and_greenwoods_variance(rng, recorder):
    sample = recorder(CUBIC, 150, rng)
    lower, upper = sample.limits
    exact = kaplan_meier(sample)
    narrow = kaplan_meier(Sample.intervals(lower, upper + 1e-7, entry=sample.entry))
    assert narrow.method == "turnbull"
    assert narrow.survival(AGES) == pytest.approx(exact.survival(AGES), abs=1e-6)
    assert narrow.interval(AGES) == pytest.approx(np.array(exact.interval(AGES)), abs=1e-5)


def test_intervals_with_late_entry_find_the_truth(rng):
    sample = field.entering((20, 80), 60, CUBIC, 3000, rng)
    lower = sample.entry + np.floor((sample.values - sample.entry) / 10 + 1e-9) * 10
    upper = np.where(sample.censored, np.inf, lower + 10)
    curve = kaplan_meier(Sample.intervals(lower, upper, entry=sample.entry))
    wanted = [CUBIC.sf(age) / CUBIC.sf(50) for age in AGES]
    assert curve.survival(AGES) / curve.survival(50) == pytest.approx(wanted, abs=0.05)


def test_within_a_class_the_limits_allow_for_either_end():
    curve = kaplan_meier(Sample.grouped([10, 20, 30, np.inf], [10, 30, 40, 20]))
    assert curve.survival([10, 15, 20, 30]) == pytest.approx([0.9, 0.9, 0.6, 0.2])
    assert curve.interval(15) == (curve.interval(20)[0], curve.interval(10)[1])
    assert np.isnan(curve.survival(31))
    assert curve.interval(31) == (0, curve.interval(30)[1])


def test_the_ends_have_binomial_limits():
    curve, unseen = kaplan_meier(BEARINGS), 0.025 ** (1 / 23)
    assert curve.interval(1) == pytest.approx((unseen, 1))
    assert curve.interval(500) == pytest.approx((0, 1 - unseen))
    assert curve.quantile(0.5) == np.median(BEARINGS)
    assert curve.to_rows()[0]["survival"] == pytest.approx(22 / 23)
    survivors = kaplan_meier(Sample([5, 8, 9, 9], [1, 1, 1, 1]))
    assert survivors.interval(7) == pytest.approx((0.025 ** (1 / 3), 1))
    assert np.isnan(survivors.quantile(0.1))
    with pytest.raises(InputError, match="confidence"):
        curve.interval(1, 95)
