"""At each of the planner's thresholds, both routes on one sample give the same p-value."""

import numpy as np
import pytest

import waloddi
from studies.recorders import RECORDERS
from waloddi import Sample, edf_test
from waloddi._engine import planner
from waloddi._engine.planner import LAW_FROM, LawOffer, briefly, forcing, plan

STATED = {"shape": 2, "scale": 100}
LAW, VECTOR, SCALAR = "large-sample law", "vector simulation", "scalar simulation"


def recorded(recording, n, rng):
    return RECORDERS[recording](100 * rng.weibull(2, n), rng)


def assert_routes_agree(test, first, second, count=1999):
    results = []
    for seed, route in enumerate([first, second]):
        with forcing(route):
            results.append(test(rng=seed, n_resamples=None if route == "table" else count))
    one, other = results
    assert one.route == first
    assert other.route == second or (second, other.route) == (VECTOR, SCALAR)
    assert one.statistic == other.statistic
    assert 0.005 < other.pvalue < 0.995
    assert one.pvalue == pytest.approx(other.pvalue, abs=4 * np.hypot(one.stderr, other.stderr))


@pytest.mark.parametrize("statistic", ["ad", "cvm", "ks"])
@pytest.mark.parametrize(
    ("recording", "n", "family", "options"),
    [
        ("early stop", 235, "weibull", {}),
        ("early stop", 235, "weibull", {"fixed": STATED}),
        ("stop by count", 170, "weibull", {}),
        ("rounded", 155, "weibull", {}),
        ("rounded", 1900, "weibull", {}),
        ("rounded", 2500, "weibull", {}),
        ("significant figures", 155, "weibull", {}),
        ("suspensions", 155, "weibull", {}),
        ("suspensions", 155, "gamma", {}),
        ("suspensions", 155, "weibull", {"fixed": STATED}),
        ("suspensions", 210, "weibull", {"method": "symmetrical-ranks"}),
        ("suspensions", 210, "weibull3", {}),
        ("late entry", 200, "weibull", {}),
        ("own schedules", 450, "weibull", {}),
        ("common schedule", 300, "weibull", {"fixed": STATED}),
        ("late entry, inspected", 500, "weibull", {}),
    ],
)
def test_the_law_against_simulation(rng, recording, n, family, options, statistic):
    sample = recorded(recording, n, rng)
    assert_routes_agree(
        lambda **how: edf_test(sample, family, statistic=statistic, **options, **how),
        LAW,
        VECTOR,
        999,
    )


def test_the_law_at_its_fewest_failures(rng):
    lives, stops = 100 * rng.weibull(2, 400), rng.uniform(5, 62, 400)
    sample = Sample(np.minimum(lives, stops), lives > stops)
    assert LAW_FROM["suspended"] <= sample.n_failures < 60
    assert edf_test(sample, "weibull").route == LAW
    assert_routes_agree(lambda **how: edf_test(sample, "weibull", **how), LAW, VECTOR)


@pytest.mark.parametrize("recording", ["early stop", "suspensions"])
def test_the_law_of_runs_against_simulation(rng, recording):
    sample = recorded(recording, 420, rng)
    assert waloddi.maxnor_test(sample, "weibull", rng=1).route == LAW
    assert_routes_agree(
        lambda **how: waloddi.maxnor_test(sample, "weibull", **how), LAW, VECTOR, 999
    )


@pytest.mark.parametrize(
    "recording", ["complete", "rounded", "early stop", "suspensions", "own schedules"]
)
def test_vector_against_scalar_simulation(rng, recording):
    sample = recorded(recording, 40, rng)
    assert_routes_agree(lambda **how: edf_test(sample, "weibull", **how), SCALAR, VECTOR, 4999)


def test_a_table_at_the_coarsest_rounding_that_it_takes(rng):
    lives = 100 * rng.weibull(2, 40)
    for step in 0.4 * 0.9 ** np.arange(20):
        sample = Sample(step * np.rint(lives / step), resolution=step)
        if edf_test(sample, "weibull", rng=1).route == "table":
            break
    assert step < 0.4
    rounded = Sample(step / 0.9 * np.rint(lives * 0.9 / step), resolution=step / 0.9)
    table, simulated = edf_test(sample, "weibull"), edf_test(rounded, "weibull", rng=1)
    assert (table.route, simulated.route) == ("table", VECTOR)
    assert table.pvalue == pytest.approx(simulated.pvalue, abs=4 * simulated.stderr)
    assert_routes_agree(lambda **how: edf_test(sample, "weibull", **how), "table", VECTOR, 19_999)


@pytest.mark.parametrize(
    ("family", "failures"),
    [("weibull", planner.MOST_FOR_KEPT_PIVOTS), ("logistic", planner.MOST_FOR_SLOW_PIVOTS)],
)
def test_bounds_from_the_likelihood_against_pivots(rng, family, failures):
    fitted = waloddi.fit(100 * rng.weibull(4, failures + 1), family)
    pivots = fitted.quantile_lower_bound(0.1, n_resamples=49_999, rng=1)
    margin = fitted.quantile(0.1) - pivots
    assert fitted.quantile_lower_bound(0.1) == pytest.approx(pivots, abs=0.03 * margin)


def test_the_planner_says_why():
    large, few = LawOffer(("watched",), 500, 100), LawOffer(("watched", "free location"), 500, 100)
    assert plan(None, tabulated=True, law=large).route == "table"
    assert plan(None, law=large) == (LAW, "the law holds from 100 failures")
    assert "too small" in plan(None, law=few).reason
    assert plan(None, law=large._replace(items=150)).simulates
    assert plan(99, tabulated=True, law=large) == (SCALAR, "n_resamples was given")


def test_a_result_names_its_route_at_the_end_of_its_json(rng):
    fields = edf_test(recorded("suspensions", 400, rng), "weibull", rng=1).to_dict()
    assert list(fields)[-2:] == ["route", "route_reason"]
    assert (fields["source"], fields["route"]) == ("limiting law", LAW)


def test_rounding_too_coarse_for_the_law_is_simulated(rng):
    lives, stops = 100 * rng.weibull(2, 900), rng.uniform(20, 260, 900)
    sample = Sample(15 * np.ceil(np.minimum(lives, stops) / 15), lives > stops)
    with briefly():
        result = edf_test(sample, "weibull", rng=1)
    assert (result.source, "too coarse" in result.route_reason) == ("simulation", True)


def test_no_estimate_of_time_changes_what_a_seed_draws(rng, monkeypatch):
    samples = [recorded(name, 30, rng) for name in ("rounded", "half watched, half inspected")]

    def pvalues():
        return [edf_test(one, "weibull", rng=1, n_resamples=2999).pvalue for one in samples]

    before = pvalues()
    for name in ("cost_alone", "cost_in_lanes"):
        monkeypatch.setattr(f"waloddi._engine.simulation.{name}", lambda *_: 700.0)
    assert pvalues() == before
