"""Each source that saves work, against the simulation that it stands for."""

import numpy as np
import pytest

import waloddi
from tests.helpers import assert_rate
from waloddi import Sample, batch_test, edf_test


def assert_like_simulation(test, source, count=3999):
    quick, full = test(rng=1), test(rng=2, n_resamples=count)
    assert (quick.source, full.source, full.n_resamples) == (source, "simulation", count)
    assert 0.01 < full.pvalue < 0.99
    assert quick.pvalue == pytest.approx(full.pvalue, abs=4 * np.hypot(quick.stderr, full.stderr))


@pytest.mark.parametrize("n", [11, 44])
@pytest.mark.parametrize(
    ("family", "params"),
    [
        ("weibull3", {"shape": 2.3, "scale": 100, "location": 40}),
        ("lognormal3", {"mu": 4, "sigma": 0.45, "location": 40}),
        ("gamma", {"shape": 0.6, "scale": 10}),
        ("birnbaum_saunders", {"shape": 0.8, "scale": 10}),
        ("loglogistic", {"shape": 3, "scale": 10}),
    ],
)
def test_tables_over_the_shape(family, params, n):
    x = waloddi.random_sample(family, params, n, rng=n)
    assert_like_simulation(lambda **options: edf_test(x, family, **options), "table", 49_999)


@pytest.mark.parametrize("family", ["weibull3", "lognormal3"])
def test_maxnor_with_a_free_location_keeps_its_error_rate(rng, family):
    z = (
        np.log(rng.exponential(size=(600, 110)))
        if family == "weibull3"
        else rng.normal(size=(600, 110))
    )
    tests = [waloddi.maxnor_test(x, family, workers=1) for x in 0.5 + np.exp(0.4 * z)]
    assert {test.source for test in tests} == {"table"}
    pvalues = np.array([test.pvalue for test in tests])
    assert_rate(pvalues <= 0.05, at_most=True)
    # One run is a twelfth of the distribution here.
    assert 0.38 < np.mean(pvalues <= 0.5) < 0.56


@pytest.mark.parametrize("recording", ["rounded", "stopped", "weibull3"])
def test_the_limiting_law_of_a_large_sample(rng, recording):
    x = 100 * rng.weibull(2.5, 4500)
    sample, family = {
        "rounded": (Sample(np.round(x + 0.05, 1)), "weibull"),
        "stopped": (Sample(np.minimum(x, 125), x > 125), "weibull"),
        "weibull3": (Sample(x + 50), "weibull3"),
    }[recording]
    assert_like_simulation(
        lambda **options: edf_test(sample, family, **options), "limiting law", 999
    )


@pytest.mark.parametrize("family", ["normal", "exponential"])
def test_the_limiting_law_of_q(rng, family):
    x = rng.normal(size=7000) if family == "normal" else rng.exponential(size=7000)
    assert_like_simulation(lambda **options: waloddi.q_test(x, family, **options), "limiting law")


def test_the_limiting_law_of_homogeneity(rng):
    x = rng.weibull(2, 9000)
    assert_like_simulation(
        lambda **options: waloddi.homogeneity_test(x, **options), "limiting law", 9999
    )


@pytest.mark.parametrize("statistic", ["ad", "combined"])
def test_rounded_rows_share_a_null_and_agree_with_their_own(rng, statistic):
    rows = np.round(100 * rng.weibull(12, (60, 30)))
    shared = batch_test(rows, "weibull", statistic=statistic, rng=1)
    alone = batch_test(rows, "weibull", statistic=statistic, rng=2, n_resamples=9999)
    assert (set(shared.source), set(alone.source)) == ({"shared simulation"}, {"simulation"})
    # Four standard errors of the difference, at their largest.
    assert np.abs(shared.pvalue - alone.pvalue).max() < 0.028
    if statistic == "ad":
        assert shared.statistic == pytest.approx(alone.statistic)


def test_a_large_pvalue_stops_early_unless_the_replicates_are_given(rng):
    x = rng.weibull(2, 30)
    sample = Sample(np.minimum(x, 1.2), x > 1.2)
    early = edf_test(sample, "weibull", rng=1)
    assert early.pvalue == 500 / early.n_resamples > 0.05
    assert edf_test(sample, "weibull", rng=1, n_resamples=9999).n_resamples == 9999
