import numpy as np
import pytest
from scipy import stats

import waloddi
from studies import reports
from tests.helpers import BEARINGS
from waloddi import InputError, NotApplicableError, power, sample_size
from waloddi._families.catalogue import family_named
from waloddi._families.moments import member_with_cv


def test_all_336_cells_of_the_report():
    errors = np.array([gap.errors for gap in reports.power_gaps(10_000)])
    assert errors.size == 336
    assert np.abs(errors).max() < 4


@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull", "gumbel_min", "gumbel_max"])
@pytest.mark.parametrize("cv", [0.03, 0.28, 2])
def test_alternatives_have_the_coefficient_of_variation_asked_for(family, cv):
    model = member_with_cv(family_named(family), cv).to_scipy()
    assert model.std() / model.mean() == pytest.approx(cv)


@pytest.mark.parametrize("statistic", ["ad", "chi2", "maxnor", "q", "homogeneity"])
def test_power_equals_the_share_of_tests_that_reject(rng, statistic):
    truth = stats.lognorm(0.9)
    counted = waloddi.batch_test(
        truth.rvs((20_000, 25), random_state=rng), "exponential", statistic=statistic, rng=1
    )
    for alternative, options in ((truth, {}), ("lognormal", {"params": {"mu": 0, "sigma": 0.9}})):
        found = power(
            statistic, "exponential", alternative, 25, n_resamples=20_000, rng=1, **options
        )
        assert found.power == pytest.approx(np.mean(counted.pvalue <= 0.05), abs=5 * found.stderr)


def test_a_curve_rises_and_a_true_model_gives_the_level():
    curve = power("ad", "weibull", "lognormal", [10, 40, 100], alpha=[0.01, 0.1], cv=0.3, rng=1)
    assert curve.power.shape == (3, 2)
    assert np.all(np.diff(curve.power, axis=0) > 0)
    size = power("ad", "weibull", waloddi.fit(BEARINGS, "weibull"), 20, rng=1)
    assert size.power == pytest.approx(0.05, abs=4 * size.stderr)


def test_samples_outside_the_family_count_as_rejections():
    found = power("ad", "weibull", "normal", 20, cv=0.5, rng=1)
    assert found.power > found.unfitted == pytest.approx(1 - stats.norm.cdf(2) ** 20, abs=0.01)
    assert "could not be fitted" in str(found)


def test_sample_size_is_the_first_to_reach_the_target():
    test = ("ad", "gumbel_min", "normal")
    found = sample_size(*test, target=0.5, n_resamples=20_000, rng=1)
    assert power(*test, found.n - 1, n_resamples=20_000, rng=1).power < 0.5 <= found.power
    with pytest.raises(NotApplicableError, match="max_n"):
        sample_size("ad", "normal", "normal", max_n=20, n_resamples=1000)


@pytest.mark.parametrize(
    ("alternative", "options", "message"),
    [
        ("weibull", {}, "needs its cv"),
        ("exponential", {"cv": 0.5}, "does not define"),
        (stats.norm(0, -1), {}, "valid parameters"),
        (stats.gamma, {}, "frozen"),
        (3, {}, "must be a family"),
    ],
)
def test_refusals(alternative, options, message):
    with pytest.raises(InputError, match=message):
        power("ad", "normal", alternative, 10, **options)
