import pickle

import numpy as np
import pytest

from studies.curve_scenarios import Scenario
from tests.helpers import assert_rate, strict_json
from waloddi import InputError, NotApplicableError, Sample, design_curve, fit_curve
from waloddi._curves.doubts import Doubts
from waloddi._curves.weighing import weighed_curve
from waloddi._engine.simulation import Simulation

QUICK = {"n_resamples": 1999, "rng": 1, "workers": 1}
LINE = {"relation": "power", "scatter": "constant"}
STRESSES = np.array([200.0, 225, 260, 340])


@pytest.mark.parametrize("family", ["lognormal", "weibull"])
def test_weighing_one_linear_model_gives_its_confidence_bound(family, rng):
    fitted = fit_curve(*Scenario("line", family, 12, 4).draw(rng), family=family)
    simulation = Simulation.of({"rng": 1, "n_resamples": 40_000})
    curve = weighed_curve(
        fitted._estimate, Doubts(False, False, False), 0.1, 0.95, simulation
    ).curve
    lives = np.interp(fitted._places(STRESSES), curve.places, curve.lives)
    wanted = np.log(fitted.quantile_lower_bound(0.1, STRESSES, rng=1, n_resamples=9999))
    # The Weibull's is conditional on the residuals, and so agrees only on average.
    assert lives == pytest.approx(wanted, abs=0.015 if family == "lognormal" else 0.1)


@pytest.mark.parametrize(
    "scenario",
    [Scenario("knee", "weibull", 50, 5, 0.15), Scenario("growing scatter", "lognormal", 24, 4)],
    ids=str,
)
def test_it_covers_where_a_line_does_not(scenario, rng):
    tests, truth = [scenario.draw(rng) for _ in range(200)], scenario.quantile(0.1, STRESSES)
    missed = np.array(
        [design_curve(*t, n_resamples=499, rng=rng).life(STRESSES) > truth for t in tests]
    )
    for column in missed.T:
        assert_rate(column, at_most=True)
    lines = [
        fit_curve(*t).quantile_lower_bound(0.1, STRESSES, n_resamples=39, rng=rng)
        for t in tests[:60]
    ]
    assert (lines > truth).mean(axis=0).max() > 0.2


def test_it_is_not_far_below_a_true_lines_bound(rng):
    tests = [Scenario("line", "lognormal", 30, 5).draw(rng) for _ in range(40)]
    ratios = [
        design_curve(*t, **QUICK).life(STRESSES) / fit_curve(*t).quantile_lower_bound(0.1, STRESSES)
        for t in tests
    ]
    assert np.median(ratios, axis=0).min() > 0.65


def test_the_simulation_error_is_as_stated(rng):
    test = Scenario("line", "lognormal", 15, 5, 0.15).draw(rng)
    rows = [design_curve(*test, n_resamples=1999, rng=seed).lives for seed in range(40)]
    lives, errors = (
        np.array([[getattr(r, n) for r in row] for row in rows]) for n in ("life", "stderr")
    )
    assert lives.std(axis=0) / errors.mean(axis=0) == pytest.approx(np.ones(5), abs=0.4)


@pytest.mark.parametrize("known", [{}, {"relation": "parabola"}, {"relation": "fatigue-limit"}])
def test_it_never_rises_and_strength_is_its_inverse(known, rng):
    stress = np.repeat([200.0, 230, 260, 300, 340], 4)
    # These lives turn back up at the highest stress.
    lives = np.exp(12 + 25 * np.log(stress / 300) ** 2 + 0.3 * rng.normal(size=20))
    curve = design_curve(stress, lives, **known, **QUICK | {"n_resamples": 199})
    everywhere = np.geomspace(1e-3, 1e9, 4000)
    found = curve.life(everywhere)
    assert (found[1:] <= found[:-1]).all()
    assert curve.strength(curve.life(215)) == pytest.approx(215)


def test_a_known_model_gives_its_own_bound(rng):
    test = Scenario("line", "lognormal", 12, 4).draw(rng)
    curve = design_curve(*test, 0.05, 0.75, fixed={"b": -8}, family="lognormal", scatter="constant")
    wanted = fit_curve(*test, fixed={"b": -8}).quantile_lower_bound(0.05, STRESSES, 0.75)
    assert curve.life(STRESSES) == pytest.approx(wanted)
    assert (curve.source, "only if" in curve.reason, "b = -8" in curve.reason) == (
        "exact",
        True,
        True,
    )


def test_a_rejected_assumption_is_warned_of(rng):
    test = Scenario("knee", "lognormal", 50, 5).draw(rng)
    assert "Warning: the data bend" in str(design_curve(*test, **LINE, **QUICK))
    curve = design_curve(*test, **QUICK)
    assert ("the data bend" in str(curve), "against a straight line" in curve.reason) == (
        False,
        True,
    )


def test_every_extrapolation_is_marked_and_asking_changes_nothing(rng):
    stress, sample = Scenario("line", "lognormal", 20, 5).draw(rng)
    stop = np.sort(sample.values)[11]
    test = stress, Sample(np.minimum(sample.values, stop), sample.values > stop)
    curve = design_curve(*test, at=[150, 280, 400], lives=[3e4, 1e3, 1e30], **QUICK)
    marked = [row.stress for row in curve.lives if row.extrapolated]
    assert marked == [150, *(s for s in (200, 225) if curve.life(s) > stop), 400]
    assert [row.extrapolated for row in curve.strengths] == [False, True, True]
    assert strict_json(curve)["strengths"][2]["strength"] is None
    assert curve.life(280) == design_curve(*test, **QUICK).life(280)
    assert any("no specimen failed at 200" in warning for warning in curve.warnings)


def test_less_risk_gives_a_lower_curve(rng):
    test = Scenario("line", "weibull", 20, 0, 0.15, inspections=1.3).draw(rng)
    usual, fewer, surer = (
        design_curve(*test, *asked, **QUICK) for asked in [(), (0.01,), (0.1, 0.99)]
    )
    assert (fewer.life(STRESSES) < usual.life(STRESSES)).all()
    assert (surer.life(STRESSES) < usual.life(STRESSES)).all()
    assert any("weakest 1%" in warning for warning in fewer.warnings)


def test_what_gives_no_design_curve(rng):
    stress, sample = Scenario("line", "lognormal", 12, 4).draw(rng)
    with pytest.raises(NotApplicableError, match="life rises with stress"):
        design_curve(1 / stress, sample)
    with pytest.raises(NotApplicableError, match="one level"):
        design_curve(np.full(12, 200), sample)
    with pytest.raises(NotApplicableError, match="takes 6 failures, and there are 4"):
        design_curve(stress[:4], sample.values[:4])
    with pytest.raises(InputError, match="at is -5"):
        design_curve(stress, sample, at=[-5])


def test_it_pickles_without_naming_the_packages_folders(rng):
    curve = design_curve(*Scenario("line", "lognormal", 12, 4).draw(rng), lives=[1e5], **QUICK)
    wanted, stored = strict_json(curve), pickle.dumps(curve)
    assert b"_curves" not in stored
    assert strict_json(pickle.loads(stored)) == wanted
    assert pickle.loads(stored).life(250) == curve.life(250)
