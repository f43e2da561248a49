import json

import numpy as np
import pytest
from scipy import optimize, stats

import waloddi
from tests import twins
from tests.helpers import BEARINGS, EXAMPLES, FAMILIES, PLAIN, SHARED, shared_sample
from waloddi import InputError, NotApplicableError, Sample, fit

POSITIONS = {
    "median-ranks": lambda i, n: (i - 0.3) / (n + 0.4),
    "mean-ranks": lambda i, n: i / (n + 1),
    "symmetrical-ranks": lambda i, n: (i - 0.5) / n,
}
SAMPLES = {
    "complete": Sample(BEARINGS),
    "mixed": Sample(BEARINGS, censored=np.arange(23) % 4 == 2),
    "counted": Sample(BEARINGS, censored=BEARINGS > 100, counts=np.arange(23) % 3 + 1),
    "grouped": Sample.grouped([30, 45, 60, 80, 110, np.inf], [4, 19, 26, 24, 17, 8]),
}


def loglik(sample, family, params):
    model = twins.frozen(family, params)
    if sample.is_grouped:
        return sample.counts @ np.log(np.diff(model.cdf(sample.values), prepend=0))
    terms = np.where(sample.censored, model.logsf(sample.values), model.logpdf(sample.values))
    return sample.counts @ terms


def assert_is_a_maximum(fitted, sample):
    assert fitted.loglik == pytest.approx(loglik(sample, fitted.family, fitted.params), abs=1e-9)
    for name in fitted.params.keys() - fitted.fixed.keys():
        # A location can lie so near zero that a share of it moves nothing.
        estimate = fitted.params[name]
        step = 1e-5 * (max(abs(estimate), 1) if name == "location" else estimate)
        low, high = (
            loglik(sample, fitted.family, fitted.params | {name: estimate + side * step})
            for side in (-1, 1)
        )
        assert max(low, high) < fitted.loglik
        # The vertex of the parabola through the three points is at the estimate.
        assert abs(high - low) < 0.05 * (2 * fitted.loglik - low - high)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("kind", SAMPLES)
def test_likelihood_is_maximised_with_and_without_fixed_parameters(family, kind):
    free = fit(SAMPLES[kind], family)
    assert free.status == "ok"
    assert_is_a_maximum(free, SAMPLES[kind])
    for name, value in free.params.items():
        held = fit(SAMPLES[kind], family, fixed={name: 0.97 * value})
        assert held.params[name] == 0.97 * value
        assert_is_a_maximum(held, SAMPLES[kind])


@pytest.mark.parametrize("family", PLAIN)
@pytest.mark.parametrize("method", POSITIONS)
def test_ranks_regress_the_data_on_the_variates(family, method):
    p = POSITIONS[method](np.arange(1, 24), 23)
    if family == "exponential":
        hazards = -np.log1p(-p)
        wanted = hazards * (hazards @ BEARINGS) / (hazards @ hazards)
    else:
        t, y = twins.paper(family, BEARINGS, p)
        line = np.polyval(np.polyfit(t, y, 1), t)
        wanted = line if y is BEARINGS else np.exp(line)
    np.testing.assert_allclose(fit(BEARINGS, family, method=method).quantile(p), wanted, rtol=1e-10)


def test_ranks_are_adjusted_for_suspensions():
    sample = Sample([10, 20, 30, 40, 50], censored=[0, 1, 0, 1, 0])
    t = stats.norm.ppf(np.array([1, 2.25, 4.125]) / 6)
    sd, mean = np.polyfit(t, [10, 30, 50], 1)
    assert fit(sample, "normal", method="mean-ranks").params == pytest.approx(
        {"mean": mean, "sd": sd}
    )


@pytest.mark.parametrize(
    ("family", "twin"), [("normal", "lognormal"), ("gumbel_min", "weibull"), ("gumbel_max", None)]
)
def test_moments_match_the_mean_and_deviation(family, twin):
    logs = np.log(BEARINGS)
    fitted = fit(logs, family, method="moments")
    assert (fitted.to_scipy().mean(), fitted.to_scipy().std()) == pytest.approx(
        (logs.mean(), logs.std(ddof=1))
    )
    if twin:
        assert fit(BEARINGS, twin, method="moments").quantile(0.1) == pytest.approx(
            np.exp(fitted.quantile(0.1))
        )


@pytest.mark.parametrize("family", FAMILIES)
def test_functions_match_scipy(family):
    fitted = fit(BEARINGS, family)
    model, x = twins.frozen(family, fitted.params), np.array([-50, 0, 16, 60, 200, 260])
    for name in ("cdf", "sf", "pdf"):
        np.testing.assert_allclose(getattr(fitted, name)(x), getattr(model, name)(x), 1e-10, 1e-250)
    p = [0, 1e-12, 0.1, 0.5, 0.999, 1]
    np.testing.assert_allclose(fitted.quantile(p), model.ppf(p), rtol=1e-10)
    np.testing.assert_allclose(fitted.to_scipy().ppf(p), model.ppf(p))
    assert fitted.cdf([-np.inf, np.inf]).tolist() == [0, 1]


def test_a_shape_below_one_falls_back_on_the_product_of_spacings():
    x = 10 + stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, 0.7)
    fitted = fit(x, "weibull3")
    assert (fitted.status, fitted.fallback) == ("no-maximum", "maximum product of spacings")

    def negative_log_product(p):
        return -np.log(np.diff([0, *stats.weibull_min.cdf(x, p[0], p[2], p[1]), 1])).sum()

    best = optimize.minimize(
        negative_log_product,
        [0.8, 1, 9.9],
        method="Nelder-Mead",
        bounds=[(0.1, 5), (0.1, 5), (9, x[0] - 1e-9)],
        tol=1e-12,
    )
    np.testing.assert_allclose(list(fitted.params.values()), best.x, rtol=1e-5)


def test_a_long_lower_tail_falls_back_on_the_limit():
    x = 100 - stats.expon.ppf((np.arange(30) + 0.5) / 30)
    for family, limit in (("weibull3", "gumbel_min"), ("lognormal3", "normal")):
        fitted = fit(x, family)
        assert (fitted.status, fitted.fallback) == ("no-maximum", "remote location")
        assert fitted.loglik == pytest.approx(fit(x, limit).loglik, abs=0.01)


def test_one_failure_above_every_suspension_has_no_maximum():
    sample = Sample([5, 7, 8, 9], censored=[1, 1, 1, 0])
    fitted = fit(sample, "weibull")
    assert (fitted.status, fitted.params) == ("no-maximum", {})
    with pytest.raises(NotApplicableError, match="no finite maximum"):
        fitted.quantile(0.1)
    assert fit(sample, "exponential").params["scale"] == pytest.approx(29)


def test_counts_cost_nothing_and_equal_repetition():
    few = fit(Sample([3, 5, 6, 9], counts=[2, 7, 4, 1]), "weibull").params
    assert few == pytest.approx(fit(np.repeat([3, 5, 6, 9], [2, 7, 4, 1]), "weibull").params)
    assert few == pytest.approx(
        fit(Sample([3, 5, 6, 9], counts=[2e10, 7e10, 4e10, 1e10]), "weibull").params
    )


def test_a_far_outlier_does_not_derail_the_extreme_value_fit(rng):
    x = np.append(rng.normal(size=5000), 3000.0)
    for family in ("gumbel_min", "gumbel_max"):
        wanted = twins.frozen(family, {"scale": 1}).dist.fit(x)
        np.testing.assert_allclose(list(fit(x, family).params.values()), wanted, rtol=1e-7)


def test_refusals_name_their_cause():
    with pytest.raises(NotApplicableError, match="a zero"):
        fit([0, 1, 2, 3], "weibull")
    with pytest.raises(NotApplicableError, match="the value -1"):
        fit([-1, 1, 2, 3], "exponential")
    with pytest.raises(NotApplicableError, match="has runouts"):
        fit(SAMPLES["mixed"], "normal", method="moments")
    with pytest.raises(NotApplicableError, match="maximum likelihood only"):
        fit(BEARINGS, "weibull3", method="mean-ranks")
    with pytest.raises(InputError, match="choose from shape, scale"):
        fit(BEARINGS, "weibull", fixed={"beta": 2})
    with pytest.raises(InputError, match="unknown family"):
        fit(BEARINGS, "cauchy")


def test_heavy_censoring_matches_scipy():
    sample = waloddi.read_sample(EXAMPLES / "diesel_fan.csv")
    data = stats.CensoredData.right_censored(sample.values, sample.censored)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert fit(sample, "weibull").params == pytest.approx(
        {"shape": shape, "scale": scale}, rel=1e-5
    )


@pytest.mark.shared
def test_every_reference_set():
    reference = json.loads((SHARED / "data" / "reference.json").read_text())
    assert len(reference) == 27
    for name, wanted in reference.items():
        sample = shared_sample(name)
        assert (sample.n, sample.n_failures) == (wanted["n"], wanted["failures"])
        for family in ("weibull", "lognormal", "weibull3"):
            fitted, entry = fit(sample, family), wanted[family]
            assert fitted.status == ("ok" if entry else "no-maximum"), name
            if entry:
                assert fitted.loglik == pytest.approx(entry["loglik"], abs=1e-6), name
                assert fitted.params == pytest.approx(
                    {k: entry[k] for k in fitted.params}, rel=1e-6
                ), name
            if entry and entry.get("ad"):
                statistics = vars(waloddi.edf_statistics(sample, family))
                assert statistics == pytest.approx({k: entry[k] for k in statistics}, abs=1e-6), (
                    name
                )


@pytest.mark.shared
def test_worked_examples():
    test = waloddi.edf_test(shared_sample("lockhart_stephens_a"), "weibull3", rng=1)
    printed = {"shape": 2.38, "location": 99.02, "scale": 78.23}
    # The printed estimates stop one unit of their last digit short of the maximum.
    assert test.fit.params == pytest.approx(printed, abs=0.011)
    assert test.fit.loglik > loglik(test.fit.sample, "weibull3", printed)
    assert test.statistic == pytest.approx(0.260, abs=0.0005)
    assert fit(shared_sample("lockhart_stephens_b"), "weibull3").status == "no-maximum"
    test = waloddi.edf_test(shared_sample("stat17_n18"), "weibull")
    assert test.statistic == pytest.approx(0.51139, abs=5e-5)


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("four_points", 6.68449, 697.455),
        ("tied_and_censored", 1.80936, 40.0725),
        ("binned_130993", 1.90733, 2.55676),
        ("flat_optimum", 2.126228, 1563.095),
    ],
)
def test_awkward_samples(name, shape, scale):
    fitted = fit(shared_sample(name, "awkward"), "weibull")
    assert fitted.params == pytest.approx({"shape": shape, "scale": scale}, rel=3e-6)
