import numpy as np
import pytest
from scipy import stats

from studies.scenarios import Scenario
from tests.helpers import assert_rate, strict_json
from waloddi import InputError, Sample, outlier_test


def quantiles(population, n):
    return population.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize("n", [7, 30, 500])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_normal_case_is_the_maximum_normed_residual_with_grubbs_pvalue(n, side):
    t = stats.t.isf(0.05 / (2 * n), n - 2)
    rest = quantiles(stats.norm, n - 1)
    values = np.append(rest, side * t * rest.std(ddof=1) * np.sqrt(n / (n - 1)))
    test = outlier_test(values, "normal", depth=1)
    assert test.statistic == pytest.approx((n - 1) * t / np.sqrt(n * (n - 2 + t**2)))
    assert test.pvalue == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario("weibull", 25, 0.7),
        Scenario("gumbel_max", 12),
        Scenario("lognormal", 1000, 1.0),
        Scenario("weibull", 40, 2.0, "count", 0.5),
        Scenario("lognormal", 30, 2.0, "time", 0.3),
        Scenario("weibull", 30, 2.0, "mixed", 0.3),
        Scenario("normal", 60, rounding=0.5),
    ],
    ids=str,
)
def test_clean_samples_are_flagged_at_the_stated_rate(rng, scenario):
    options = {"n_resamples": 199, "rng": rng} if scenario.censoring == "mixed" else {}
    tests = [outlier_test(scenario.draw(rng), scenario.family, **options) for _ in range(600)]
    assert_rate([test.pvalue <= 0.05 for test in tests])
    assert all(bool(test.suspects) == (test.pvalue <= 0.05) for test in tests)


def test_a_family_with_a_shape_is_calibrated_at_the_fitted_one(rng):
    tests = [
        outlier_test(rng.gamma(2, size=30), "gamma", n_resamples=99, rng=rng) for _ in range(400)
    ]
    assert_rate([test.pvalue <= 0.05 for test in tests], at_most=True)
    assert outlier_test(np.append(quantiles(stats.gamma(2), 40), 1e-5), "gamma").suspects == (1e-5,)


def test_weak_items_that_mask_each_other_are_found_and_no_others():
    values = np.insert(quantiles(stats.norm(100, 5), 26), [3, 3, 10, 20], [71, 70, 72.5, 69])
    assert outlier_test(values, depth=1).suspects == ()
    test = outlier_test(values)
    assert (test.suspects, test.n_weak) == ((69, 70, 71, 72.5), 4)
    assert values[list(test.places)].tolist() == list(test.suspects)
    assert "Suspect: 69, 70, 71 and 72.5" in str(test)
    assert strict_json(test)["family"] == "normal"


def test_a_seed_and_a_generator_are_honoured_and_the_kept_null_says_what_it_is():
    values = quantiles(stats.weibull_min(1.5), 15)
    options = [{"rng": 5}, {"rng": 6}, {"rng": 5, "generator": "xoshiro"}]
    tests = [outlier_test(values, **each) for each in options]
    assert [(t.source, t.seed) for t in tests] == [("simulation", each["rng"]) for each in options]
    assert len({test.pvalue for test in tests}) == 3
    kept = outlier_test(values)
    assert (kept.source, kept.seed) == ("shared simulation", 1887)
    assert kept.pvalue == pytest.approx(tests[0].pvalue, abs=6 * kept.stderr)


def test_what_is_an_outlier_depends_on_the_family():
    values = quantiles(stats.weibull_min(1.0), 200)
    assert outlier_test(values, "weibull").suspects == ()
    assert outlier_test(values, "lognormal").suspects[0] == values[0]


def test_a_large_value_is_a_suspect_unless_others_ran_out_beyond_it():
    values = np.append(quantiles(stats.norm(100, 5), 20), 170)
    test = outlier_test(values)
    assert (test.suspects, test.n_weak) == ((170,), 0)
    stopped = Sample(np.append(values, [180, 180]), censored=np.arange(23) > 20)
    assert outlier_test(stopped).suspects == ()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([1, 2, 3, 9], {"family": "weibull3"}, "follows the least value"),
        ([0, 2, 3, 9], {"family": "exponential"}, "above 0"),
        ([1, 2, 3, 9], {"depth": 3}, "depth must be from 1 to 2"),
        (Sample([1, 2, 3], censored=[0, 0, 1]), {}, "three failures"),
        (Sample.grouped([1, 2, 3], [4, 5, 6]), {}, "not classes"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(InputError, match=message):
        outlier_test(data, **options)
