import pickle

import numpy as np
import pandas as pd
import pytest

from studies import curves_published
from studies.curve_scenarios import Scenario
from studies.curves import MODELS
from tests.helpers import strict_json
from waloddi import InputError, NotApplicableError, OptionWarning, Sample, fit_curve

from . import twins

STRESS = np.repeat([100.0, 150, 200], 4)
LIVES = 1e12 / STRESS**3 * np.tile([0.61, 0.93, 1.17, 1.52], 3)
HEAT = np.repeat([150.0, 180, 210], 4)


@pytest.mark.shared
def test_the_reference_figures():
    figures = curves_published.figures()
    assert len(figures) == 54
    assert [f for f in figures if not f.gap < 2e-5] == []
    for label, published, computed in list(curves_published.printed_figures())[:-1]:
        assert round(computed, 3) == published, label


@pytest.mark.parametrize("inspections", [0, 1.5])
@pytest.mark.parametrize("family", ["lognormal", "weibull"])
@pytest.mark.parametrize("truth", MODELS)
def test_the_fit_is_the_maximum_of_scipys_likelihood(truth, family, inspections):
    stress, sample = Scenario(truth, family, 40, 5, 0.15, inspections).draw(
        np.random.default_rng(3)
    )
    fitted = fit_curve(stress, sample, family=family, **MODELS[truth])
    assert fitted.status != "no-maximum"
    rows = np.unique(np.column_stack([stress, *sample.limits]), axis=0, return_counts=True)

    def loglik(params):
        if truth != "random limit":
            return twins.loglik(fitted.relation, family, params, stress, *sample.limits)
        terms = [twins.loglik(fitted.relation, family, params, *row[:, None]) for row in rows[0]]
        return rows[1] @ terms

    top = loglik(fitted.params)
    assert top == pytest.approx(fitted.loglik, abs=1e-5)
    # Both neighbours lie equally far below only at a maximum.
    for name, value in fitted.params.items() if fitted.status == "ok" else ():
        drops = [top - loglik(fitted.params | {name: value * (1 + k * 1e-5)}) for k in (-1, 1)]
        assert drops[0] == pytest.approx(drops[1], rel=0.05, abs=1e-8), name


@pytest.mark.parametrize("family", ["lognormal", "weibull"])
@pytest.mark.parametrize("truth", MODELS)
def test_quantiles_probabilities_and_strengths_agree(truth, family):
    fitted = fit_curve(
        *Scenario(truth, family, 40, 5).draw(np.random.default_rng(3)),
        family=family,
        **MODELS[truth],
    )
    shares, stress = np.array([[0.01], [0.5]]), np.array([205.0, 300.0])
    lives = fitted.quantile(shares, stress)
    assert fitted.cdf(lives, stress) == pytest.approx(shares + 0 * stress, rel=1e-6)
    assert fitted.strength(shares, lives) == pytest.approx(stress + 0 * shares, rel=1e-6)


def test_nothing_fails_below_a_limit():
    fitted = fit_curve(STRESS, LIVES, "fatigue-limit", fixed={"limit": 60})
    assert (fitted.quantile(0.1, 60), fitted.cdf(1e30, 50)) == (np.inf, 0)
    assert fitted.quantile_lower_bound(0.1, 50) == np.inf
    shifted = fit_curve(STRESS - 60, LIVES)
    assert fitted.quantile_lower_bound(0.1, 120) == pytest.approx(
        shifted.quantile_lower_bound(0.1, 60)
    )


def test_a_curve_that_bends_the_other_way_has_no_limit():
    lives = LIVES * np.where(STRESS == 150, 2, 1)
    fitted = fit_curve(STRESS, lives, "fatigue-limit")
    assert (fitted.status, fitted.params["limit"]) == ("boundary", 0)
    assert fitted.loglik == pytest.approx(fit_curve(STRESS, lives).loglik)


@pytest.mark.parametrize(
    ("lives", "relation", "why"),
    [
        (Sample(np.minimum(LIVES, 1.8e5), STRESS < 200), "power", "only one level"),
        (Sample(np.minimum(LIVES, 5e5), STRESS < 150), "parabola", "only 2 levels"),
        (Sample(1e12 / STRESS**3, resolution=None), "power", "no scatter"),
    ],
)
def test_the_status_says_where_no_maximum_exists(lives, relation, why):
    fitted = fit_curve(STRESS, lives, relation)
    assert (fitted.status, fitted.params, why in fitted.reason) == ("no-maximum", {}, True)
    assert strict_json(fitted)["loglik"] is None
    with pytest.raises(NotApplicableError, match=why):
        fitted.quantile(0.1, 150)


def test_one_stress_needs_a_fixed_slope():
    with pytest.raises(NotApplicableError, match="tested at 100, and one level"):
        fit_curve(STRESS[:4], LIVES[:4])
    fitted = fit_curve(STRESS[:4], LIVES[:4], fixed={"slope": -3})
    assert fitted.quantile(0.5, 200) == pytest.approx(np.exp(np.log(LIVES[:4]).mean()) / 8)


def test_life_that_rises_is_fitted_with_a_warning():
    fitted = fit_curve(STRESS, LIVES[::-1])
    assert fitted.params["b"] > 0
    assert fitted.warnings == ("the fitted life rises with stress",)
    with pytest.raises(NotApplicableError, match="does not fall"):
        fit_curve(STRESS, LIVES[::-1], "random-limit")


@pytest.mark.parametrize(
    ("levels", "options"),
    [
        (HEAT + 273.15, {"unit": "K"}),
        (HEAT * 1.8 + 32, {"unit": "°F"}),
        (HEAT + 273.15, {"stress_name": "T (K)"}),
        (HEAT + 273.15, {"stress_name": "tempK"}),
        (HEAT * 1.8 + 32, {"stress_name": "Temperature [degF]"}),
        (pd.Series(HEAT * 1.8 + 32, name="°F"), {}),
    ],
)
def test_the_unit_of_temperature_changes_nothing(levels, options):
    wanted = fit_curve(HEAT, LIVES, "arrhenius").params
    assert fit_curve(levels, LIVES, "arrhenius", **options).params == pytest.approx(wanted)


def test_counts_order_and_units_change_nothing(rng):
    counts, order = rng.integers(0, 3, 12), rng.permutation(12)
    counted = fit_curve(STRESS[order], Sample(LIVES[order], counts=counts[order]), family="weibull")
    listed = fit_curve(STRESS.repeat(counts) * 1e6, LIVES.repeat(counts) * 1e-9, family="weibull")
    assert counted.quantile(0.1, 120) == pytest.approx(listed.quantile(0.1, 120e6) * 1e9)


def test_columns_are_paired_by_their_index_and_their_mask():
    frame, wanted = pd.DataFrame({"s": STRESS, "n": LIVES}), fit_curve(STRESS, LIVES).params
    assert fit_curve(frame.s[::-1], frame.n).params == pytest.approx(wanted)
    masked = np.ma.masked_invalid(np.append(np.nan, LIVES))
    assert fit_curve(np.append(1.0, STRESS), masked).params == pytest.approx(wanted)


def test_stated_rounding_makes_intervals():
    upper = np.ceil(LIVES / 5e4) * 5e4
    rounded = fit_curve(STRESS, Sample(upper, resolution=5e4, rounding="up"))
    assert rounded.loglik == pytest.approx(
        fit_curve(STRESS, Sample.intervals(upper - 5e4, upper)).loglik
    )


def test_a_statement_that_a_curve_cannot_use_is_warned_of():
    stopped = Sample(np.minimum(LIVES, LIVES[2]), LIVES[2] < LIVES).recorded(stop="count")
    with pytest.warns(OptionWarning, match="stop='count' has no effect"):
        fit_curve(STRESS, stopped)


@pytest.mark.parametrize(
    ("stress", "lives", "options", "message"),
    [
        (STRESS[1:], LIVES, {}, "11 entries for 12"),
        (STRESS - 100, LIVES, {}, r"stress\[0\] is 0"),
        (STRESS * np.inf, LIVES, {}, "finite"),
        (STRESS, LIVES - LIVES[0], {}, "positive lives"),
        (STRESS, Sample(LIVES, np.ones(12)), {}, "every specimen is a runout"),
        (STRESS, Sample(LIVES, entry=LIVES / 2), {}, "late entry"),
        (HEAT - 430, LIVES, {"relation": "arrhenius"}, "not above absolute zero"),
        (HEAT, LIVES, {"relation": "arrhenius", "unit": "R"}, "unknown unit"),
        (HEAT, LIVES, {"relation": "arrhenius", "unit": "C", "stress_name": "T/K"}, "says K"),
        (HEAT, LIVES, {"stress_name": "temperature"}, "relation for a stress"),
        (STRESS, LIVES, {"fixed": {"b": 3}}, "m = 3 is b = -3"),
        (STRESS, LIVES, {"fixed": {"limit": 3}}, "cannot be fixed"),
        (STRESS, LIVES, {"relation": "fatigue-limit", "fixed": {"limit": 120}}, "failed at 100"),
        (STRESS, LIVES, {"relation": "random-limit", "scatter": "varying"}, "no varying"),
        (STRESS[4:], LIVES[4:], {"relation": "parabola"}, "needs 3 levels"),
        (STRESS, LIVES, {"family": "gamma"}, "unknown family"),
    ],
)
def test_bad_input(stress, lives, options, message):
    with pytest.raises(InputError, match=message):
        fit_curve(stress, lives, **options)


def test_a_fit_pickles_without_naming_the_packages_folders():
    fitted = fit_curve(STRESS, LIVES)
    wanted, stored = fitted.quantile(0.1, 120), pickle.dumps(fitted)
    assert b"_curves" not in stored
    assert pickle.loads(stored).quantile(0.1, 120) == wanted
