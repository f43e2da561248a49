"""Quick checks that true models are rejected as often as stated. docs/validation.md has more."""

from functools import partial

import numpy as np
import pytest

import waloddi
from studies.coverage import covered
from studies.scenarios import Scenario, homogeneity, pvalue
from tests.helpers import METHODS, PLAIN, assert_rate


@pytest.mark.parametrize("family", PLAIN)
@pytest.mark.parametrize("n", [10, 30, 100])
def test_complete_samples(rng, family, n):
    samples = Scenario(family, n).population.rvs((6000, n), random_state=rng)
    for statistic in ("ks", "cvm", "ad"):
        for method in METHODS:
            assert_rate(
                waloddi.batch_test(samples, family, statistic=statistic, method=method).pvalue
                <= 0.05
            )
    for statistic in ("maxnor", "chi2", "q"):
        options = {"shape": 4.0} if (statistic, family) == ("q", "weibull") else {}
        count = None if statistic == "maxnor" else 99_999
        batch = waloddi.batch_test(
            samples, family, statistic=statistic, n_resamples=count, rng=1, **options
        )
        assert_rate(batch.pvalue <= 0.05, at_most=statistic != "q")
    if family == "weibull":
        assert_rate(waloddi.batch_test(samples, family, statistic="homogeneity").pvalue <= 0.05)


AD = partial(waloddi.edf_test, n_resamples=39)
MAXNOR = partial(waloddi.maxnor_test, n_resamples=39)


@pytest.mark.parametrize(
    ("test", "scenario", "at_most"),
    [
        (AD, Scenario("weibull", 30, 2.0, "count", 0.7), False),
        (AD, Scenario("lognormal", 30, 2.0, "time", 0.2), False),
        (AD, Scenario("weibull", 30, 2.0, "mixed", 0.7), False),
        (AD, Scenario("normal", 100, rounding=0.1), False),
        (AD, Scenario("normal", 400, rounding=0.5), False),
        (AD, Scenario("exponential", 30, rounding=0.1), False),
        (AD, Scenario("weibull", 100, classes=8), False),
        (AD, Scenario("weibull3", 30, 1.5), False),
        (partial(waloddi.q_test, n_resamples=39), Scenario("normal", 100, rounding=0.5), False),
        (partial(homogeneity, n_resamples=79), Scenario("weibull", 20, 2.0, "time", 0.2), True),
        (partial(homogeneity, location=None), Scenario("weibull3", 15, 1.5), True),
        (MAXNOR, Scenario("normal", 50, rounding=0.25), True),
        (MAXNOR, Scenario("normal", 200, classes=15), True),
        (MAXNOR, Scenario("weibull3", 15, 2.0), True),
    ],
    ids=lambda value: str(value) if isinstance(value, Scenario) else "",
)
def test_censored_rounded_grouped_and_three_parameters(rng, test, scenario, at_most):
    pvalues = np.array([pvalue(test, scenario, rng) for _ in range(400 if at_most else 1000)])
    assert np.isnan(pvalues).mean() < 0.01
    assert_rate(pvalues <= 0.05, at_most=at_most)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario("weibull", 10),
        Scenario("gumbel_max", 10),
        Scenario("lognormal", 10, 2.0, "count", 0.4),
    ],
    ids=str,
)
def test_bounds_and_intervals_cover(rng, scenario):
    for hits in np.array([covered(scenario, rng) for _ in range(4000)]).T:
        assert_rate(hits, 0.95)


@pytest.mark.parametrize("family", ["weibull", "exponential"])
def test_bounds_cover_when_few_items_fail_by_a_fixed_time(rng, family):
    hits = np.array([covered(Scenario(family, 10, 2.0, "time", 0.75), rng) for _ in range(300)])
    for column in hits[~np.isnan(hits[:, 0]), :2].T:
        assert_rate(1 - column, at_most=True)
