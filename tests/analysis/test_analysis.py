import pickle

import numpy as np
import pytest
from scipy import stats

import waloddi
from studies import selection
from tests.helpers import BEARINGS, EXAMPLES, FAMILIES, SHARED, shared_sample, strict_json
from waloddi import InputError, Sample, analyze, analyze_groups


@pytest.fixture(scope="module")
def bearings():
    return analyze(BEARINGS, rng=1)


def test_the_ball_bearings(bearings):
    assert bearings.best == "lognormal"
    assert "weibull" in bearings.rivals
    assert "lognormal3" not in bearings.rivals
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
    assert (record["format_version"], list(record["candidates"])) == (1, list(FAMILIES))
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
        assert selection.best(Sample(x), FAMILIES, 1) == analyze(x, rng=1).best


def test_nothing_fits(rng):
    result = analyze(np.concatenate([rng.normal(10, 1, 40), rng.normal(30, 1, 40)]), rng=1)
    assert (result.best, result.ranking) == (None, ())
    assert result.conclusion.startswith("No family fits")
    assert all(candidate.b10 is None for candidate in result.candidates.values())


def test_a_mixed_sample_is_warned_of_first():
    text = str(analyze([*BEARINGS, 20_000], families=["lognormal"], rng=1))
    assert text.index("may be mixed: 20000 is too large") < text.index("Families")


def test_a_zero_stops_only_the_families_that_cannot_have_it():
    result = analyze([0, *BEARINGS], rng=1)
    assert result.sample.n == 24
    for family, candidate in result.candidates.items():
        assert (candidate.verdict == "not applicable") == (family in ("lognormal", "weibull"))
    assert "a zero" in result.candidates["weibull"].reason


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
    assert "Q for" in str(result)


def test_groups(rng):
    values = np.concatenate([rng.weibull(3, 30), rng.lognormal(size=30), [1, 2]])
    labels = ["a"] * 30 + ["b"] * 30 + ["tiny"] * 2
    result = analyze_groups(values, labels, families=["weibull", "lognormal"], rng=1)
    assert [(row["group"], row["n"]) for row in result.to_rows()] == [
        ("a", 30),
        ("b", 30),
        ("tiny", None),
    ]
    assert (
        result.groups["b"].summary()
        == analyze(values[30:60], families=["weibull", "lognormal"], rng=1).summary()
    )
    assert result.vote.votes == waloddi.moment_vote([values[:30], values[30:60]]).votes
    assert "too few" in strict_json(result)["errors"]["tiny"]
    named = analyze_groups({"a": values[:30]}, families=["weibull", "lognormal"], rng=1)
    assert named.to_rows() == result.to_rows()[:1]
    with pytest.raises(InputError, match="one group label for each"):
        analyze_groups(values, labels[1:])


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
