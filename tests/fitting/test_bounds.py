import numpy as np
import pytest
from scipy import stats

from tests.helpers import BEARINGS, FAMILIES
from waloddi import InputError, Sample, fit

MANY = {"n_resamples": 999_999, "rng": 1}


@pytest.mark.parametrize("p", [0.1, 0.01])
def test_normal_bounds_are_the_noncentral_t_tolerance_limits(p):
    logs, root = np.log(BEARINGS), np.sqrt(23)
    wanted = logs.mean() - stats.nct.ppf(0.95, 22, -stats.norm.ppf(p) * root) / root * logs.std(
        ddof=1
    )
    assert fit(logs, "normal").quantile_lower_bound(p, **MANY) == pytest.approx(wanted, abs=0.002)
    by_ranks = fit(BEARINGS, "lognormal", method="moments")
    assert np.log(by_ranks.quantile_lower_bound(p, **MANY)) == pytest.approx(wanted, abs=0.002)


def test_normal_intervals_are_students_and_chi_square():
    intervals, deviation = (
        fit(BEARINGS, "normal").confidence_intervals(**MANY),
        BEARINGS.std(ddof=1),
    )
    assert intervals["mean"] == pytest.approx(
        stats.t.interval(0.95, 22, BEARINGS.mean(), deviation / 23**0.5), rel=2e-3
    )
    assert intervals["sd"] == pytest.approx(
        deviation * np.sqrt(22 / stats.chi2.ppf([0.975, 0.025], 22)), rel=2e-3
    )


def test_exponential_stopped_at_a_count_is_chi_square():
    seen = np.minimum(BEARINGS, BEARINGS[9])
    interval = fit(Sample(seen, censored=seen < BEARINGS), "exponential").confidence_intervals(
        0.9, **MANY
    )
    assert interval["scale"] == pytest.approx(
        2 * seen.sum() / stats.chi2.ppf([0.95, 0.05], 20), rel=3e-3
    )


@pytest.mark.parametrize("failures", [1, 2, 3])
def test_few_failures_by_a_fixed_time_get_the_cautious_chi_square_bound(failures):
    values = np.append(BEARINGS[:failures], np.full(20, 40.0))
    fitted = fit(Sample(values, censored=values == 40), "weibull", fixed={"shape": 2})
    wanted = np.sqrt(2 * (values**2).sum() / stats.chi2.ppf(0.95, 2 * failures + 2))
    bound = fitted.quantile_lower_bound(1 - 1 / np.e, **MANY)
    assert 0.85 * wanted < bound < 1.002 * wanted
    assert fitted.confidence_intervals(0.9, **MANY)["scale"][0] == pytest.approx(bound)


@pytest.mark.parametrize("family", FAMILIES)
def test_bounds_lie_below_and_intervals_around_the_estimates(family):
    fitted = fit(BEARINGS, family)
    sure, surer = (fitted.quantile_lower_bound([0.1, 0.01], level, rng=1) for level in (0.9, 0.99))
    assert np.all(surer < sure)
    assert np.all(sure < fitted.quantile([0.1, 0.01]))
    intervals = fitted.confidence_intervals(rng=1)
    assert all(
        intervals[name][0] < value < intervals[name][1] for name, value in fitted.params.items()
    )


def test_fixed_parameters_have_no_interval_and_too_few_replicates_are_refused():
    fitted = fit(BEARINGS, "weibull", fixed={"shape": 2})
    assert list(fitted.confidence_intervals()) == ["scale"]
    with pytest.raises(InputError, match="n_resamples of at least"):
        fitted.quantile_lower_bound(0.1, 0.999, n_resamples=100)
