"""CMH-17's single-point route."""

import pickle

import numpy as np
import pytest
from scipy import stats

from studies import handbook
from tests.helpers import strict_json
from waloddi import Sample, analyze, basis_value, fit
from waloddi._cli import main

SCORES = stats.norm.ppf((np.arange(24) + 0.5) / 24)
LABELS = np.array(list("abccba") * 4)


def by_handbook(values, share=0.1, batches=None):
    return basis_value(values, share, method="cmh17", batches=batches)


def rows_of(value):
    return {row.label: row for row in value.diagnostics}


@pytest.mark.parametrize(
    ("population", "n", "method"),
    [
        (stats.norm(100, 5), 24, "normal"),
        (stats.weibull_min(30, scale=100), 90, "weibull"),
        (stats.lognorm(0.8), 90, "lognormal"),
        (stats.beta(0.3, 0.3, 50, 20), 90, "distribution-free"),
    ],
)
def test_the_first_family_that_passes_is_taken(population, n, method):
    values = population.ppf((np.arange(n) + 0.5) / n)
    found = by_handbook(values)
    assert (found.method, found.value) == (method, basis_value(values, method=method).value)
    assert "taken" in rows_of(found)[method].finding
    assert rows_of(found)["weibull"].bound == fit(values, "weibull").quantile_lower_bound(0.1)


def test_batches_that_differ_get_the_random_effects_bound():
    values = 100 + SCORES + 4 * (LABELS == "b")
    found = by_handbook(values, batches=LABELS)
    assert found.value == basis_value(values, method="anova", batches=LABELS).value
    rows, parts = rows_of(found), [values[label == LABELS] for label in "abc"]
    assert (rows["batches"].passed, rows["variances"].passed) == (False, True)
    assert rows["variances"].statistic == pytest.approx(stats.levene(*parts).statistic)
    assert rows["variances"].limit == pytest.approx(stats.f.isf(0.05, 2, 21), rel=1e-3)
    assert pickle.loads(pickle.dumps(found)) == found
    assert strict_json(found)["diagnostics"][4]["symbol"] == "ADK"


def test_outliers_are_found_one_after_another_and_kept():
    found = by_handbook([*(100 + SCORES), 80, 93])
    assert rows_of(found)["outliers, all"].outliers == (80, 93)
    assert found.may_be_mixed
    assert found.value < 93


def test_small_batches_and_runouts_are_named():
    found = by_handbook([4.1, 5.3, 6.9], batches=list("abc"))
    assert all(row.passed is None for row in found.diagnostics if row.label != "outliers, all")
    stopped = by_handbook(Sample(100 + SCORES.clip(max=1), censored=SCORES > 1))
    assert stopped.value is None
    assert "CMH-17's route needs a complete sample, and this one has runouts" in stopped.reason


def test_an_analysis_with_batches_shows_it_and_the_cause_of_the_difference():
    values = 100 + 5 * SCORES + 4 * (LABELS == "b")
    result = analyze(values, batches=LABELS, rng=1)
    theirs = result.cmh17.b_basis
    assert theirs.value == by_handbook(values, batches=LABELS).value > result.b_basis.value
    assert f"rest on {result.b_basis.family}" in result.cmh17.difference
    assert "scatter between batches" in result.cmh17.difference
    assert f"CMH-17's route (normal) gives {theirs.value:.4g}" in str(result)
    assert "outliers, batch b" in result.details()
    assert result.summary()["cmh17_b_basis"] == theirs.value
    assert analyze(values, rng=1).cmh17 is None


def test_the_command_prints_the_table(tmp_path, capsys):
    path = tmp_path / "strengths.csv"
    rows = (f"{100 + score:.6f},{label}" for score, label in zip(SCORES, LABELS, strict=True))
    path.write_text("\n".join(["strength,batch", *rows]))
    assert main(["basis", str(path), "--batch", "batch", "--method", "cmh17"]) == 0
    checks = [line.split("  ")[0] for line in capsys.readouterr().out.strip().splitlines()[-7:]]
    assert checks[:5] == ["batches", "variances", "normal", "weibull", "lognormal"]


@pytest.mark.shared
@pytest.mark.parametrize(
    ("condition", "method", "wanted"),
    [("ETW", "distribution-free", [37.9, 13.0]), ("ETW2", "anova", [63.2, 34.6])],
)
def test_the_handbooks_first_example(condition, method, wanted):
    values, batches = handbook.columns("batches_cmh17_example1", condition)
    found = [by_handbook(values, share, batches) for share in (0.1, 0.01)]
    assert [(one.method, round(one.value, 1)) for one in found] == [(method, x) for x in wanted]


@pytest.mark.shared
@pytest.mark.parametrize(
    "name", ["cmh17_example1", "cmh17_example2", "graphite_fabric", "graphite_tape"]
)
def test_every_diagnostic_is_cmstatrs(name):
    for condition, wanted in handbook.expected()[f"batches_{name}"]["conditions"].items():
        values, batches = handbook.columns(f"batches_{name}", condition)
        rows = rows_of(by_handbook(values, batches=batches))
        screens = {f"batch {b}": mnr for b, mnr in wanted["mnr_by_batch"].items()}
        for label, mnr in (screens | {"all": wanted["mnr"]}).items():
            row = rows[f"outliers, {label}"]
            assert (row.statistic, row.limit) == pytest.approx(
                (mnr["statistic"], mnr["critical_5pct"]), rel=1e-5
            )
            assert list(row.outliers) == mnr["outliers"]
        assert rows["batches"].statistic == pytest.approx(wanted["adk"]["adk_cmh17"])
        assert rows["batches"].passed != wanted["adk"]["rejected_at_2.5pct"]
        assert rows["variances"].statistic == pytest.approx(wanted["levene_median"]["F"])
        for family in ("normal", "lognormal"):
            assert rows[family].statistic == pytest.approx(wanted["osl"][family])
        # The reference's Weibull levels differ by some percent from SciPy's, which is the check.
        assert rows["weibull"].passed == (wanted["osl"]["weibull"] > 0.05)
        shape, _, scale = stats.weibull_min.fit(values, floc=0)
        z, n = np.sort(values / scale) ** shape, values.size
        ad = -n - (2 * np.arange(n) + 1) @ (np.log(-np.expm1(-z)) - z[::-1]) / n
        ad *= 1 + 0.2 / np.sqrt(n)
        level = 1 / (1 + np.exp(-0.1 + 1.24 * np.log(ad) + 4.48 * ad))
        assert rows["weibull"].statistic == pytest.approx(level, rel=1e-4)
        for method in ("normal", "lognormal", "distribution-free", "anova"):
            bound = wanted[method.replace("-", "_")]["B"]
            assert rows[method].bound == pytest.approx(bound, rel=5e-5)
