from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from studies import curves_published
from studies.curve_scenarios import Scenario
from studies.curves import MODELS
from tests.helpers import assert_rate
from waloddi import InputError, Sample, fit_curve
from waloddi._curves.bounds import Bound
from waloddi._curves.estimate import estimate
from waloddi._curves.model import CurveModel
from waloddi._curves.tested import Tested as Specimens
from waloddi._engine.simulation import Simulation

QUICK = {"n_resamples": 99, "workers": 1}


def fitted_to(scenario, rng):
    return fit_curve(*scenario.draw(rng), family=scenario.family, **MODELS[scenario.truth])


@pytest.mark.shared
def test_the_profile_meets_the_reference_likelihood_ratio_bounds():
    compared = 0
    for name, entry in curves_published.expected().items():
        for family in {"lognormal", "weibull"} & entry.keys():
            for model, known in entry[family].items():
                if fitted := curves_published.fit_of(name, family, model):
                    found = fitted._estimate
                    bound = Bound(found, 0.1, 0.95, Simulation.of({}))
                    places = found.tested.axis.places(np.array(entry["at"], dtype=float))
                    lives = [bound.life_at_root(x, stats.norm.ppf(0.95)) for x in places]
                    wanted = known["b10_lower95_likelihood_ratio"]
                    assert np.exp(lives) == pytest.approx(wanted, rel=1e-4), (name, family, model)
                    compared += 1
    assert compared == 43


def test_the_exact_bound_is_the_non_central_t_and_simulation_agrees(rng):
    stress, sample = Scenario("parabola", "lognormal", 12, 4).draw(rng)
    design, here = (np.log(s)[:, None] ** np.arange(3) for s in (stress, np.array([210.0])))
    coefficients, squares = np.linalg.lstsq(design, np.log(sample.values))[:2]
    root = np.linalg.norm(here @ np.linalg.pinv(design))
    factor = root * stats.nct.ppf(0.9, 9, stats.norm.isf(0.05) / root)
    wanted = (here @ coefficients - factor * np.sqrt(squares / 9))[0]
    fitted = fit_curve(stress, sample, "parabola")
    assert np.log(fitted.quantile_lower_bound(0.05, 210, 0.9)) == pytest.approx(wanted, abs=1e-7)
    bound = Bound(fitted._estimate, 0.05, 0.9, Simulation.of({"rng": 1, "n_resamples": 20_000}))
    bound.exact = False
    assert bound.life(fitted._places(210).item()) == pytest.approx(wanted, abs=0.015)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario("line", "weibull", 12, 4, 0.15),
        Scenario("growing scatter", "lognormal", 15, 5),
        Scenario("knee", "lognormal", 20, 5, 0.15, inspections=1.5),
    ],
    ids=str,
)
def test_a_bound_covers_as_often_as_it_says(scenario, rng):
    truth = scenario.quantile(0.1, [200.0])[0]
    fits = (fitted_to(scenario, rng) for _ in range(300))
    options = {"rng": rng, "n_resamples": 39, "workers": 1}
    assert_rate(
        [f.quantile_lower_bound(0.1, 200, 0.8, **options) > truth for f in fits if f.params], 0.2
    )


@pytest.mark.parametrize("truth", MODELS)
def test_the_bounds_on_life_and_on_strength_are_one_curve(truth):
    fitted = fitted_to(Scenario(truth, "weibull", 20, 5, 0.15), np.random.default_rng(3))
    life = fitted.quantile_lower_bound(0.1, 270, rng=1, **QUICK)
    assert 0.1 < life / fitted.quantile(0.1, 270) < 1
    assert fitted.strength_lower_bound(0.1, life, rng=1, **QUICK) == pytest.approx(270, rel=0.005)


def test_a_slope_that_may_be_flat_gives_no_bound_on_a_long_lifes_strength():
    fitted = fit_curve([100, 100, 100, 110, 110, 110], [50, 100, 210, 40, 90, 190])
    assert np.isnan(fitted.strength_lower_bound(0.1, 1e4))


def test_a_seed_gives_one_bound_however_the_work_is_shared(rng):
    fitted = fitted_to(Scenario("line", "weibull", 12, 4), rng)
    with ThreadPoolExecutor(2) as pool:
        ways = [{"workers": 1}, {"workers": 2}, {"executor": pool}]
        bounds = {fitted.quantile_lower_bound(0.1, 250, rng=5, n_resamples=999, **w) for w in ways}
    assert len(bounds) == 1
    with pytest.raises(InputError, match="at least 19 replicates"):
        fitted.quantile_lower_bound(0.1, 250, n_resamples=10)


def plan_of(stress, sample):
    return Specimens.of(np.array(stress, dtype=float), sample, None).plan


def test_a_failure_takes_the_stop_of_its_own_level_or_else_of_any():
    sample = Sample([800.5, 1000, 150.5, 300, 401.5, 2000.5], [0, 1, 0, 1, 0, 0], resolution=None)
    stress = [1, 1, 2, 2, 3, 3]
    stops = np.exp(plan_of(stress, sample).stops)
    assert stops[[0, 1, 2, 3, 5]] == pytest.approx([1000, 1000, 300, 300, np.inf])
    assert stops[4] >= 999
    stated = np.exp(plan_of(stress, sample.recorded(stop=3000)).stops)
    assert stated == pytest.approx([3000, 1000, 3000, 300, 3000, 3000])


def test_each_specimen_keeps_its_inspections():
    even = plan_of([1, 1, 2, 2], Sample.intervals([700, 900, 100, 0], [800, np.inf, 200, 100]))
    assert (even.reading, even.periods.tolist()) == ("inspected", [100] * 4)
    doubling = plan_of([1, 1, 2, 2], Sample.intervals([400, 800, 50, 100], [800, np.inf, 100, 200]))
    assert doubling.periods == pytest.approx(np.full(4, np.log(2)))


@pytest.mark.parametrize(
    "scenario",
    [Scenario("line", "weibull", 15, 5, 0.15), Scenario("line", "lognormal", 20, 5, 0, 1.5)],
    ids=str,
)
def test_the_checks_reject_as_often_as_they_say(scenario, rng):
    made = [fitted_to(scenario, rng).checks(rng=rng, n_resamples=19).made for _ in range(300)]
    for name in ("family", "curvature", "scatter"):
        assert_rate([checks[name].pvalue <= 0.2 for checks in made], 0.2)


def test_coarse_rounding_is_not_taken_for_the_wrong_family(rng):
    stress, rejected = np.repeat([1.0, 1.1], 40), []
    for _ in range(100):
        lives = np.rint(8 * stress**-3 * rng.lognormal(0, 0.15, 80))
        rejected.append(
            fit_curve(stress, lives).checks(rng=rng, n_resamples=19).family.pvalue <= 0.2
        )
    assert_rate(rejected, 0.2, at_most=True)


@pytest.mark.parametrize(
    ("truth", "family", "check", "power"),
    [
        ("knee", "lognormal", "curvature", 0.9),
        ("growing scatter", "lognormal", "scatter", 0.8),
        ("line", "weibull", "family", 0.5),
    ],
)
def test_the_checks_can_reject(truth, family, check, power, rng):
    fits = (fit_curve(*Scenario(truth, family, 50, 5).draw(rng)) for _ in range(100))
    assert np.mean([f.checks(rng=rng, **QUICK).made[check].pvalue <= 0.05 for f in fits]) >= power


def test_curvature_and_a_fixed_limit_are_measured_as_their_fits_are(rng):
    stress, sample = Scenario("knee", "lognormal", 20, 5).draw(rng)
    tested = Specimens.of(stress, sample, None)
    line, parabola = (
        estimate(tested, CurveModel(r, "lognormal", "constant", {})) for r in ("power", "parabola")
    )
    checks = fit_curve(stress, sample, "fatigue-limit", fixed={"limit": 170}).checks(rng=1, **QUICK)
    assert checks.curvature.statistic == pytest.approx(2 * (parabola.loglik - line.loglik))


def test_a_check_that_cannot_be_made_says_why(rng):
    checks = fitted_to(Scenario("line", "lognormal", 12, 2), rng).checks(rng=1, **QUICK)
    assert (checks.curvature, checks.skipped) == (
        None,
        {"curvature": "curvature takes three levels to see"},
    )
