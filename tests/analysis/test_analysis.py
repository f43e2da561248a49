import pickle

import numpy as np
import pytest
from scipy import stats

import waloddi
from studies import recording, selection
from tests.helpers import (
    ALL_FAMILIES,
    BEARINGS,
    EXAMPLES,
    SHARED,
    shared_sample,
    strict_json,
)
from waloddi import Sample, analyze


@pytest.fixture(scope="module")
def bearings():
    return analyze(BEARINGS, rng=1)


def test_the_ball_bearings(bearings):
    assert bearings.ranking[:3] == ("gamma", "birnbaum_saunders", "lognormal")
    assert bearings.best == "gamma"
    assert "weibull" in bearings.rivals
    assert analyze(BEARINGS, families=["lognormal", "lognormal3"], rng=1).rivals == ()
    assert "cannot tell it apart" in bearings.conclusion
    assert [f for f, c in bearings.candidates.items() if not c.accepted] == [
        "exponential",
        "gumbel_min",
    ]
    weibull = bearings.candidates["weibull"]
    assert weibull.pvalue == waloddi.edf_test(BEARINGS, "weibull").pvalue
    assert weibull.bic == pytest.approx(-2 * weibull.fit.loglik + 2 * np.log(23))
    assert weibull.b1.lower_bound == weibull.fit.quantile_lower_bound(0.01, rng=1)
    assert "normal is accepted, but D would reject it." in bearings.notes


def test_the_json_keeps_its_version_1_fields(bearings):
    record = strict_json(pickle.loads(pickle.dumps(bearings)))
    assert (record["format_version"], list(record["candidates"])) == (1, list(ALL_FAMILIES))
    assert {
        "best",
        "rivals",
        "ranking",
        "warnings",
        "conclusion",
        "notes",
        "alpha",
        "seed",
        "sample",
        "homogeneity",
        "vote",
        "skipped",
    } <= record.keys()
    normal = record["candidates"]["normal"]
    assert {
        "verdict",
        "reason",
        "params",
        "pvalue",
        "bic",
        "b10",
        "b1",
        "intervals",
        "fit",
        "test",
        "skipped",
    } <= normal.keys()
    assert list(normal["evidence"]) == ["ks", "cvm", "ad-symmetrical-ranks", "maxnor", "q"]


def test_an_exponential_beats_a_weibull_and_a_threshold_must_earn_its_place():
    p = (np.arange(200) + 0.5) / 200
    nested = ["exponential", "weibull", "weibull3"]
    for location, shape, best in ((0, 1, "exponential"), (0, 2, "weibull"), (3, 2, "weibull3")):
        assert (
            analyze(stats.weibull_min.ppf(p, shape, location), families=nested, rng=1).best == best
        )


def test_the_selection_study_picks_what_analyze_picks(rng):
    for x in [*rng.weibull(1.2, (3, 20)), *rng.normal(1, 0.15, (3, 20))]:
        assert selection.best(Sample(x), ALL_FAMILIES, 1) == analyze(x, rng=1).best


def test_nothing_fits(rng):
    result = analyze(np.concatenate([rng.normal(10, 1, 40), rng.normal(30, 1, 40)]), rng=1)
    assert (result.best, result.ranking) == (None, ())
    assert result.conclusion.startswith("No family fits")
    assert all(candidate.b10 is None for candidate in result.candidates.values())


def test_a_mixed_sample_is_warned_of_first():
    result = analyze([*BEARINGS, 20_000], families=["lognormal"], rng=1)
    assert str(result).index("20000") < str(result).index("B-basis")
    assert result.summary()["mixed"]


def test_a_zero_stops_only_the_families_that_cannot_have_it():
    result = analyze([0, *BEARINGS], rng=1)
    assert result.sample.n == 24
    barred = {name for name, c in result.candidates.items() if c.verdict == "not applicable"}
    assert barred == {"lognormal", "weibull", *ALL_FAMILIES[-4:]}
    assert "a zero" in result.candidates["weibull"].reason


def test_negative_values_are_bounded_by_the_families_that_can_have_them():
    result = analyze(BEARINGS - 60, rng=1)
    assert set(result.b_basis.contenders) <= {"normal", "logistic", "gumbel_min", "gumbel_max"}
    assert result.a_basis.value < result.b_basis.value < 0


def test_few_failures_and_heavy_ties():
    assert "4 failures cannot separate" in analyze([5, 6, 7, 8.5], rng=1).warnings[0]
    tied = Sample([3, 7, 9, 15, 15], censored=[0, 0, 0, 0, 1], counts=[2, 8, 4, 9, 60])
    assert all(candidate.params for candidate in analyze(tied, rng=1).candidates.values())
    alone = analyze(Sample([5, 7, 8, 9], censored=[1, 1, 1, 0]))
    assert alone.conclusion.startswith("No family could be tested")
    assert alone.candidates["exponential"].params


def test_what_is_skipped_says_why():
    result = analyze(waloddi.read_sample(EXAMPLES / "diesel_fan.csv"), rng=1)
    assert result.skipped.keys() == {"homogeneity", "vote"}
    assert "runouts" in result.candidates["normal"].skipped["q"]
    assert "Q for" in result.details()


def test_the_design_values_are_those_of_basis_value(bearings):
    assert bearings.b_basis == waloddi.basis_value(BEARINGS, rng=1)
    assert bearings.a_basis == waloddi.basis_value(BEARINGS, 0.01, rng=1)
    assert bearings.summary()["b_basis"] == bearings.b_basis.value
    batches = np.arange(23) // 6
    assert analyze(BEARINGS, batches=batches, rng=1).b_basis == waloddi.basis_value(
        BEARINGS, batches=batches, rng=1
    )


def test_the_first_screen_answers_the_question_and_the_details_follow(bearings):
    lines = str(bearings).splitlines()
    assert len(lines) <= 26
    assert lines[2].startswith(f"B-basis  {bearings.b_basis.value:.4g}")
    assert "B1 lower" not in str(bearings)
    assert bearings.details().startswith("\n".join(lines[:-1]))
    assert "B1 lower" in bearings.details()


def test_a_fit_without_a_maximum_does_not_lead():
    result = analyze([1203.5, 1371.2, 2466.0, 9120.7, 48311.9, 260118.4, 3400512.1], rng=1)
    fallback = result.candidates["weibull3"]
    assert fallback.accepted
    assert fallback.fit.fallback
    assert fallback.bic < result.candidates[result.best].bic
    assert "No best fit exists for weibull3" in str(result)
    assert not any(line.lstrip().startswith("weibull3  ") for line in result.details().split("\n"))


def test_a_special_case_of_a_rejected_family_does_not_lead():
    lives = stats.lognorm.ppf((np.arange(80) + 0.5) / 80, 1.0)
    result = analyze(lives, families=["exponential", "weibull"], rng=1)
    assert [c.verdict for c in result.candidates.values()] == ["accepted", "rejected"]
    assert (result.best, result.ranking) == (None, ("exponential",))
    assert "it is a weibull of shape 1, and weibull is rejected" in result.conclusion
    assert result.b_basis.family != "exponential"


def test_any_family_can_lead_and_further_still_holds_the_last_five(bearings):
    assert bearings.further is None
    values = stats.logistic.ppf((np.arange(1000) + 0.5) / 1000, 500, 20)
    result = analyze(values, rng=1)
    assert (result.best, list(result.candidates)) == ("logistic", list(ALL_FAMILIES))
    assert result.further == {name: result.candidates[name] for name in ALL_FAMILIES[-5:]}
    assert result.a_basis.family == "logistic"


def test_all_families_adds_only_the_side_tests(bearings):
    everything = analyze(BEARINGS, families="all", rng=1)
    assert (everything.ranking, everything.a_basis) == (bearings.ranking, bearings.a_basis)
    assert "maxnor" in everything.candidates["frechet"].evidence
    assert "maxnor" not in bearings.candidates["frechet"].evidence
    assert "--families all runs them" in " ".join(bearings.details().split())


def test_another_statistic_can_give_the_verdict():
    result = analyze(BEARINGS, families="weibull", statistic="combined", rng=1)
    wanted = waloddi.edf_test(BEARINGS, "weibull", statistic="combined", rng=1)
    assert result.candidates["weibull"].pvalue == wanted.pvalue
    assert result.candidates["weibull"].evidence["ad"].test == "ad"


def test_a_coarse_grid_of_unknown_direction_is_warned_of(rng):
    lives = 200 * np.ceil(900 * rng.weibull(2, 90) / 200)
    unstated, up = (analyze(Sample(lives, rounding=r), rng=1) for r in (None, "up"))
    [warning] = unstated.warnings
    assert "--rounding" in warning
    assert f"falls to {up.b_basis.value:.4g}" in warning
    assert up.warnings == ()
    assert analyze(np.round(rng.normal(500, 15, 90)), rng=1).warnings == ()


def test_coarse_readings_give_likelihoods_that_can_be_compared(rng):
    values = np.round(rng.normal(1000, 45, 20_000))
    result = analyze(values, families=["normal", "lognormal"], rng=1)
    found, wanted = [], []
    for family, candidate in result.candidates.items():
        found.append(candidate.bic)
        wanted.append(-2 * waloddi.fit(Sample(values, rounding="nearest"), family).loglik)
    assert np.diff(found) == pytest.approx(np.diff(wanted), rel=0.05)


@pytest.mark.parametrize(
    "recorder", [recording.own_schedules, recording.with_withdrawals, recording.one_inspection]
)
def test_inspected_items_get_a_whole_analysis(rng, recorder):
    result = analyze(recorder(1200 * rng.weibull(2, 80), rng), rng=1)
    assert result.candidates["weibull"].accepted
    assert 0 < result.b_basis.value < stats.weibull_min.ppf(0.1, 2, scale=1200)
    assert "intervals" in result.candidates["weibull"].skipped["maxnor"]


@pytest.mark.shared
def test_the_shared_cases():
    def of(name):
        return analyze(shared_sample(name, "cases"), rng=1)

    logistic = of("logistic").further["logistic"]
    assert logistic.accepted
    assert (round(logistic.test.statistic, 3), round(logistic.b10.estimate, 1)) == (0.312, 1256.8)
    assert any("--rounding" in warning for warning in of("next_inspection").warnings)
    assert of("two_significant_figures").candidates["weibull"].accepted
    assert of("exponential_hides_weibull").b_basis.value < 32
    assert of("exponential_by_default").best != "exponential"
    assert of("fallback_wins").ranking[-2:] == ("weibull3", "lognormal3")
    assert not of("exponential_by_default").further["birnbaum_saunders"].params
    assert any("68." in warning for warning in of("weak_item").warnings)
    assert of("clean_lognormal").warnings == ()


@pytest.mark.shared
@pytest.mark.parametrize("folder", ["data", "awkward"])
def test_every_shared_set_analyses(folder):
    names = sorted(path.stem for path in (SHARED / folder).glob("*.csv"))
    results = {name: analyze(shared_sample(name, folder), rng=1) for name in names}
    for result in results.values():
        assert (strict_json(result)["best"] or "No family") in " ".join(str(result).split())
    if folder == "awkward":
        assert "cannot separate" in results["four_points"].warnings[0]
        assert "a zero" in results["contains_zero"].candidates["lognormal"].reason
        lone = results["only_failure_is_largest"].candidates
        assert lone["weibull"].fit.status == "no-maximum"
        assert lone["exponential"].fit.status == "ok"
