"""Fits of values that are known only to lie in intervals."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import waloddi
from studies import recording
from tests.helpers import ALL_FAMILIES, SHARED, shared_sample
from waloddi import InputError, NotApplicableError, Sample, fit

INF = np.inf


def scipy_loglik(frozen, lower, upper):
    exact = lower == upper
    left = frozen.cdf(lower) < 0.5
    inside = np.where(
        left, frozen.cdf(upper) - frozen.cdf(lower), frozen.sf(lower) - frozen.sf(upper)
    )
    with np.errstate(divide="ignore"):
        return np.log(inside[~exact]).sum() + frozen.logpdf(lower[exact]).sum()


def assert_is_the_maximum(fitted, lower, upper):
    assert fitted.loglik == pytest.approx(scipy_loglik(fitted.to_scipy(), lower, upper), abs=1e-7)
    for name, value in fitted.params.items():
        for nudge in (-1e-3, 1e-3):
            moved = fitted.params | {name: value + nudge * (abs(value) or 1)}
            with suppress(NotApplicableError):
                assert fit(fitted.sample, fitted.family, fixed=moved).loglik <= fitted.loglik + 1e-9


@pytest.mark.parametrize("family", ALL_FAMILIES)
def test_every_family_fits_a_mixture_of_all_kinds(rng, family):
    lives = 300 + 900 * rng.weibull(2.2, 90)
    lower, upper = recording.own_schedules(lives, rng).limits
    lower[:15] = upper[:15] = lives[:15]
    lower[15:25], upper[15:25] = -INF, lives[15:25] + 200
    fitted = fit(Sample.intervals(lower, upper), family)
    assert fitted.status == "ok"
    assert_is_the_maximum(fitted, lower, upper)


def test_censored_data_of_every_kind_match_scipy():
    data = stats.CensoredData(
        [3.0, 4.5, 6.1], left=[2.0, 3.5], right=[5.0, 7.0], interval=[[1, 4], [3, 8]]
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0, optimizer=tight)
    assert fit(data, "weibull").params == pytest.approx({"shape": shape, "scale": scale}, rel=1e-6)


def tight(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args, xtol=1e-10, ftol=1e-13, disp=disp)


@pytest.mark.parametrize(("rounding", "below"), [("up", 1), ("nearest", 0.5), ("down", 0)])
def test_a_stated_direction_fits_each_reading_as_its_cell(rng, rounding, below):
    readings = 50.0 * np.ceil(200 * rng.weibull(1.5, 40) / 50)
    ran_out = readings > 300
    sample = Sample(np.minimum(readings, 300), ran_out, rounding=rounding)
    lower = np.where(ran_out, 300, readings - 50 * below)
    assert_is_the_maximum(fit(sample, "weibull"), lower, np.where(ran_out, INF, lower + 50))


def test_a_zero_reading_has_a_way_forward():
    speeds = np.array([0.0, 0.8, 1.9, 2.4, 3.3, 4.6, 7.2])
    with pytest.raises(NotApplicableError, match="--rounding nearest"):
        fit(speeds, "weibull")
    sample = Sample(speeds, rounding="nearest")
    assert_is_the_maximum(fit(sample, "weibull"), speeds - 0.05, speeds + 0.05)
    assert waloddi.edf_test(sample, "weibull", rng=1).pvalue > 0.05
    assert 0 < fit(sample, "weibull").quantile_lower_bound(0.1, rng=1) < 0.8


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ([1, 2, 3], [5, 6, 4]),
        ([-INF, -INF, 5, 5], [5, 5, INF, INF]),
        ([1, 2, -INF, -INF], [INF, INF, 3, 4]),
        ([-INF, -INF, 2, 3, 4], [1, 2.5, INF, INF, INF]),
        ([-INF, -INF, -INF], [1, 2, 3]),
    ],
    ids=["all overlap", "one time", "separated", "the old are sound", "all failed"],
)
@pytest.mark.parametrize("family", ["weibull", "normal", "gamma"])
def test_data_that_cannot_identify_a_fit_get_no_number(lower, upper, family):
    sample = Sample.intervals(lower, upper)
    fitted = fit(sample, family)
    assert (fitted.status, fitted.params) == ("no-maximum", {})
    assert "cannot identify" in fitted.reason
    with pytest.raises(NotApplicableError, match="cannot identify"):
        fitted.quantile_lower_bound(0.1)


def test_methods_that_need_the_order_say_so():
    sample = Sample.intervals([1, 2, 4, 5, 7], [3, 5, 6, 9, INF])
    for use in (
        lambda: fit(sample, "weibull", method="median-ranks"),
        lambda: fit(sample, "weibull", method="moments"),
        lambda: waloddi.maxnor_test(sample, "weibull"),
        lambda: waloddi.q_test(sample),
        lambda: waloddi.homogeneity_test(sample),
        lambda: waloddi.likelihood_grid(sample),
        lambda: waloddi.moment_vote(sample),
        lambda: waloddi.edf_test(sample, "weibull", statistic="chi2"),
        lambda: waloddi.edf_test(sample, "weibull", statistic="tiku-singh"),
    ):
        with pytest.raises(NotApplicableError, match="interval"):
            use()


LIMITS = st.one_of(st.integers(0, 12).map(float), st.floats(0.01, 12), st.sampled_from([-INF, INF]))


@settings(max_examples=300)
@given(
    st.lists(st.tuples(LIMITS, LIMITS), min_size=3, max_size=9),
    st.sampled_from([True, True, True, False]),
    st.sampled_from(["weibull", "lognormal", "normal", "loglogistic", "gamma"]),
)
def test_any_intervals_give_the_maximum_or_a_clear_error(pairs, in_order, family):
    lower, upper = (np.sort(pairs, axis=1) if in_order else np.array(pairs)).T
    if ((lower > upper) | (np.isinf(lower) & np.isinf(upper))).any():
        with pytest.raises(InputError, match=r"reversed|empty|open at both ends"):
            Sample.intervals(lower, upper)
        return
    with suppress(InputError):
        sample = Sample.intervals(lower, upper)
        fitted = fit(sample, family)
        if fitted.params:
            narrow = upper - lower <= 1e-9 * np.abs(np.where(np.isinf(upper), 0, upper))
            assert_is_the_maximum(fitted, np.where(narrow, upper, lower), upper)
            assert 0 < waloddi.edf_test(sample, family, n_resamples=39, rng=1).pvalue <= 1


@pytest.mark.shared
@pytest.mark.parametrize("name", ["atrazine", "heat_exchanger", "turbine_cracks", "turbine_wheels"])
def test_published_sets_match_survreg(name):
    wanted = json.loads((SHARED / "reference" / "expected.json").read_text())[f"interval_{name}"]
    sample = shared_sample(f"interval_{name}", "reference")
    assert sample.n == wanted["n"]
    for family in ("weibull", "lognormal", "loglogistic"):
        fitted = fit(sample, family)
        assert fitted.loglik == pytest.approx(wanted[family]["loglik"], abs=1e-6)
        assert fitted.quantile(0.1) == pytest.approx(wanted[family]["b10"], rel=1e-6)


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "rounding", "wanted"),
    [
        ("next_inspection", "up", (1.9975, 1087.9, 352.64)),
        ("inspection_intervals", None, (1.7530, 781.22, 216.39)),
        # SciPy's default search stops short, at a scale of 5.2977, where the likelihood is lower.
        ("calm_zero", "nearest", (1.45368, 5.29754, 1.12658)),
    ],
)
def test_the_shared_cases(name, rounding, wanted):
    fitted = fit(shared_sample(name, "cases", rounding=rounding), "weibull")
    assert (*fitted.params.values(), fitted.quantile(0.1)) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.shared
def test_the_shared_cases_of_steps():
    assert shared_sample("false_resolution", "cases").resolution == 1
    assert (
        waloddi.edf_test(shared_sample("two_significant_figures", "cases"), "weibull", rng=1).pvalue
        > 0.05
    )
