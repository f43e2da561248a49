import numpy as np
import pytest
from scipy import stats

from studies.coverage import covered
from studies.scenarios import Scenario
from tests.helpers import BEARINGS, FAMILIES, assert_rate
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


def stopped(at=70.0):
    return Sample(np.minimum(BEARINGS, at), censored=at < BEARINGS)


@pytest.mark.parametrize("n", [3, 23, 10**5])
def test_by_default_a_complete_normal_sample_needs_no_simulation(rng, n):
    values = rng.normal(size=n)
    fitted, deviation = fit(values, "normal"), values.std(ddof=1)
    factor = stats.nct.ppf(0.999, n - 1, stats.norm.ppf(0.99) * n**0.5) / n**0.5
    wanted = values.mean() - factor * deviation
    assert fitted.quantile_lower_bound(0.01, 0.999) == pytest.approx(wanted, rel=1e-7)
    ends = deviation * np.sqrt((n - 1) / stats.chi2.ppf([0.975, 0.025], n - 1))
    assert fitted.confidence_intervals()["sd"] == pytest.approx(ends, rel=1e-4)


def test_default_bounds_are_the_same_in_every_run_and_a_count_simulates_afresh():
    fitted = fit(BEARINGS, "weibull")
    default = fitted.quantile_lower_bound(0.1)
    assert fitted.quantile_lower_bound(0.1, rng=2) == default
    fresh = [fitted.quantile_lower_bound(0.1, n_resamples=9_999, rng=seed) for seed in (1, 2)]
    assert fresh[0] != fresh[1]
    assert fresh == pytest.approx([default] * 2, rel=0.03)


@pytest.mark.parametrize(
    ("family", "form"),
    [("weibull", stats.gumbel_l), ("lognormal", stats.norm), ("loglogistic", stats.logistic)],
)
def test_the_likelihoods_bound_is_lawless_conditional_one(family, form):
    """That is the posterior's for a prior flat in the centre and the log of the scatter."""
    centres, scatters = np.linspace(2, 7, 700)[:, None], np.geomspace(0.08, 3, 300)
    failures = np.log(BEARINGS[BEARINGS <= 70])
    loglik = sum(form.logpdf(y, centres, scatters) for y in failures)
    weights = np.exp(loglik + (23 - failures.size) * form.logsf(np.log(70), centres, scatters))
    for share in (0.1, 0.01):
        bound = np.log(fit(stopped(), family).quantile_lower_bound(share))
        above = weights[centres + scatters * form.ppf(share) > bound].sum() / weights.sum()
        assert above == pytest.approx(0.95, abs=0.003)


@pytest.mark.parametrize("family", ["weibull", "gamma", "birnbaum_saunders"])
def test_the_likelihood_and_the_bootstrap_agree_in_a_large_sample(rng, family):
    fitted = fit(rng.gamma(4, size=200), family)
    simulated = {"n_resamples": 3_999, "rng": 1}
    margins = [
        fitted.quantile([0.1, 0.01]) - fitted.quantile_lower_bound([0.1, 0.01], **options)
        for options in ({}, simulated)
    ]
    assert margins[0] == pytest.approx(margins[1], rel=0.1)
    for name, ends in fitted.confidence_intervals(**simulated).items():
        assert fitted.confidence_intervals()[name] == pytest.approx(ends, rel=0.04)


@pytest.mark.parametrize("family", ["normal", "weibull", "lognormal", "gamma", "weibull3"])
@pytest.mark.parametrize("sample", [BEARINGS, stopped()], ids=["complete", "stopped"])
def test_the_reliabilitys_bound_is_the_inverse_of_the_quantiles(sample, family):
    fitted, shares = fit(sample, family), np.array([0.02, 0.4])
    lives = fitted.quantile_lower_bound(shares, 0.9)
    assert 1 - fitted.reliability_lower_bound(lives, 0.9) == pytest.approx(shares, rel=5e-3)


def test_the_reliabilitys_bound_at_the_ends():
    found = fit(BEARINGS, "weibull").reliability_lower_bound([[-1, 0], [np.inf, np.nan]])
    np.testing.assert_allclose(found, [[1, 1], [0, np.nan]])


def test_no_failure_gives_the_success_run_bound_for_any_known_shape():
    sample = Sample([1000], censored=[1], counts=[12])
    for family, fixed in (("weibull", {"shape": 2}), ("lognormal", {"sigma": 0.4})):
        fitted = fit(sample, family, fixed=fixed)
        assert fitted.reliability_lower_bound(1000, 0.9) == pytest.approx(0.1 ** (1 / 12))
    scale = 1000 * (12 / -np.log(0.05)) ** 0.5
    fitted = fit(sample, "weibull", fixed={"shape": 2})
    assert fitted.confidence_intervals() == {"scale": (pytest.approx(scale), np.inf)}


@pytest.mark.parametrize("shape", [0.8, 1.5])
def test_three_parameter_bounds_and_intervals_cover(rng, shape):
    for hits in np.array([covered(Scenario("weibull3", 30, shape), rng) for _ in range(200)]).T:
        assert_rate(~hits, at_most=True)


def test_a_threshold_that_the_data_do_not_bound_has_an_open_interval():
    values = 100 + stats.gumbel_l.ppf((np.arange(40) + 0.5) / 40)
    intervals = fit(values, "weibull3").confidence_intervals()
    assert intervals["location"][0] == -np.inf
    assert intervals["shape"][1] == intervals["scale"][1] == np.inf
    assert intervals["location"][1] < values[0]


def test_an_interval_is_open_where_single_inspections_set_no_limit():
    rng = np.random.default_rng(3)
    lives, _, times = 100 * rng.weibull(2, 24), rng.random(24), rng.uniform(30, 150, 24)
    failed = lives < times
    sample = Sample.intervals(np.where(failed, -np.inf, times), np.where(failed, times, np.inf))
    fitted = fit(sample, "weibull3")
    low, high = fitted.confidence_intervals(rng=1)["shape"]
    assert low == 0 < fitted.params["shape"] < high
