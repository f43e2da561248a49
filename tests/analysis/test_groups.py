from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import waloddi
from tests.helpers import strict_json
from waloddi import InputError, Sample, _core, analyze, analyze_groups

FAMILIES = ["weibull", "lognormal"]


def test_each_group_is_analysed_as_it_would_be_alone(rng):
    values = np.concatenate([rng.weibull(3, 30), rng.lognormal(size=30), [1, 2]])
    labels = ["a"] * 30 + ["b"] * 30 + ["tiny"] * 2
    result = analyze_groups(values, labels, families=FAMILIES, rng=1)
    assert [(row["group"], row["n"]) for row in result.to_rows()] == [
        ("a", 30),
        ("b", 30),
        ("tiny", None),
    ]
    assert (
        result.groups["b"].summary() == analyze(values[30:60], families=FAMILIES, rng=1).summary()
    )
    assert result.vote.votes == waloddi.moment_vote([values[:30], values[30:60]]).votes
    assert "too few" in strict_json(result)["errors"]["tiny"]
    named = analyze_groups({"a": values[:30]}, families=FAMILIES, rng=1)
    assert named.to_rows() == result.to_rows()[:1]
    with pytest.raises(InputError, match="one group label for each"):
        analyze_groups(values, labels[1:])


def test_the_pooled_verdicts_take_in_levels_too_small_to_stand_alone(rng):
    sizes = [8, 8, 8, 2]
    levels = np.repeat([400, 350, 300, 250], sizes)
    lives = rng.weibull(3, levels.size) * (1000 / levels) ** 8
    result = analyze_groups(lives, levels, rng=1)
    assert list(result.pooled) == ["normal", "lognormal", "weibull", "gumbel_min", "gumbel_max"]
    assert (
        result.pooled["weibull"].pvalue
        == waloddi.pooled_test(lives, "weibull", by=levels, rng=1).pvalue
    )
    assert result.pooled_ranking[0] == "weibull"
    assert list(result.errors) == ["250"]
    assert result.pooled["weibull"].b10_lower_bound["250"] > 0
    assert "levels that share a shape" in str(result)
    assert "Group 300" in result.details()


def test_each_group_has_its_own_batches_and_scatter_can_be_pooled(rng):
    conditions, batches = np.repeat(["dry", "wet"], 18), np.tile(np.repeat([1, 2, 3], 6), 2)
    strengths = rng.normal(1, 0.04, 36) * np.where(conditions == "dry", 120, 90)
    result = analyze_groups(strengths, conditions, batches=batches, families="normal", rng=1)
    alone = waloddi.basis_value(strengths[18:], method="normal", batches=batches[18:], rng=1)
    assert result.groups["wet"].b_basis == alone
    pooled = analyze_groups(strengths, conditions, pool="cv", families="normal", rng=1)
    assert [row["b_basis_method"] for row in pooled.to_rows()] == ["pooled", "pooled"]
    named = {"wet": strengths[18:]}
    assert (
        analyze_groups(named, batches={"wet": batches[18:]}, families="normal", rng=1)
        .groups["wet"]
        .b_basis
        == alone
    )


def test_threads_and_processes_analyse_groups_as_one_thread_does(rng, monkeypatch):
    lives, labels = np.round(100 * rng.weibull(2, 60) + 1), np.arange(60) % 5
    options = {"families": FAMILIES, "n_resamples": 99, "rng": 1}
    alone = analyze_groups(lives, labels, **options, workers=1).to_dict()
    with ProcessPoolExecutor(1) as pool:
        assert analyze_groups(lives, labels, **options, executor=pool).to_dict() == alone
    monkeypatch.setattr("waloddi._bulk.parallel._LEAST_CORE_SHARE", -1)
    assert analyze_groups(lives, labels, **options, workers=2).to_dict() == alone


def test_families_of_one_form_share_their_pooled_simulations(rng, monkeypatch):
    levels, calls = dict(enumerate(rng.weibull(3, (3, 8)))), []
    simulate = _core.simulate_levels
    monkeypatch.setattr(_core, "simulate_levels", lambda *a: calls.append(a) or simulate(*a))
    options = {"n_resamples": 99, "rng": 1}
    pooled = analyze_groups(levels, **options).pooled
    # A pilot, the tests and the bounds, for the normal form and for the extreme-value one.
    assert (len(pooled), len(calls)) == (5, 6)
    for family, test in pooled.items():
        alone = waloddi.pooled_test({str(k): x for k, x in levels.items()}, family, **options)
        assert test.to_dict() == alone.to_dict()


def test_the_pooled_tests_say_that_they_leave_out_batches(rng):
    levels = dict(enumerate(rng.weibull(3, (2, 9))))
    result = analyze_groups(levels, batches={0: [1, 2, 3] * 3}, families="weibull", rng=1)
    assert "whatever their batches" in result.pooled["weibull"].notes[-1]


def test_groups_keep_their_intervals_and_their_rounding():
    labels = list("aaaabbbb")
    inspected = Sample.intervals([1, 2, 4, 6, 3, 5, 8, 9], [3, 5, 5, 9, 3, 5, 8, np.inf])
    groups = analyze_groups(inspected, labels, families="weibull", rng=1).groups
    assert [analysis.sample.is_interval for analysis in groups.values()] == [True, False]
    rounded = Sample([10, 20, 20, 40, 10, 30, 50, 90], rounding="up")
    part = analyze_groups(rounded, labels, families="weibull", rng=1).groups["b"].sample
    assert (part.resolution, part.rounding) == (10, "up")
