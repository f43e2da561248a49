"""What holds for any sample: values keep their order, and the screen agrees with them."""

import re
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from studies.design_samples import CATALOGUE, OUTSIDE, RECORDINGS, Cell
from tests.helpers import ALL_FAMILIES, BEARINGS, shared_sample
from waloddi import Sample, analyze, analyze_groups, basis_value, fit
from waloddi._analysis.basis import basis_values, pooled_basis_values
from waloddi._analysis.basis.value import route_of
from waloddi._analysis.lineup import Lineup
from waloddi._engine.simulation import Simulation

SEEDED = Simulation.of({"rng": 1})
SHARES = (0.9, 0.5, 0.2, 0.1, 0.099, 0.05, 0.049, 0.01, 0.001, 0.0001)
CONFIDENCES = (0.6, 0.9, 0.95, 0.99)


def quantiles(population, n):
    return population.ppf((np.arange(n) + 0.5) / n)


def random_sample(seed, recordings=tuple(RECORDINGS)):
    rng = np.random.default_rng([20, seed])
    truth, n = rng.choice([*CATALOGUE, *OUTSIDE]), int(rng.choice([12, 22, 60, 150]))
    batches = int(rng.choice([0, 0, 3]))
    recording = recordings[seed % len(recordings)]
    batches *= recording != "half entered late"
    return Cell(truth, 3 * n if recording == "fleet" else n, recording, batches, 0.4).draw(rng)


def assert_ordered(rows):
    """A row for each confidence and a column for each share. None lies below every value."""
    grid = np.array([[-np.inf if v.value is None else v.value for v in row] for row in rows])
    for line in (*grid, *grid.T):
        assert all(later <= earlier for earlier, later in pairwise(line)), grid


@pytest.mark.parametrize("method", ["auto", "distribution-free"])
@pytest.mark.parametrize("seed", range(18))
def test_values_fall_with_the_share_and_the_confidence(seed, method):
    sample, labels = random_sample(seed)
    route = route_of(Lineup(sample, SEEDED), labels, method)
    assert_ordered([[route.value(p, c) for p in SHARES] for c in CONFIDENCES])


@pytest.mark.parametrize("seed", range(6))
def test_the_handbooks_values_keep_their_order(seed):
    sample, labels = random_sample(seed, ["complete"])
    asked = {"method": "cmh17", "batches": labels}
    assert_ordered(
        [basis_values(sample, SHARES, SEEDED, confidence=c, **asked) for c in CONFIDENCES]
    )


@pytest.mark.parametrize("families", [None, ALL_FAMILIES])
@pytest.mark.parametrize("scatter", ["sd", "cv"])
def test_pooled_values_keep_their_order(rng, scatter, families):
    # The weak group's pooled A-basis is not positive, though its own is.
    groups = {"strong": rng.normal(200, 35, 12), "weak": rng.normal(60, 3, 12)}
    samples, asked = {k: Sample(x) for k, x in groups.items()}, {"families": families}
    found = [
        pooled_basis_values(samples, SHARES, SEEDED, confidence=c, scatter=scatter, **asked)
        for c in CONFIDENCES
    ]
    for name in groups:
        assert_ordered([each[name] for each in found])
    if (scatter, families) == ("sd", None):
        b_basis, a_basis = (found[2]["weak"][SHARES.index(p)] for p in (0.1, 0.01))
        assert (b_basis.value > 0, a_basis.value) == (True, None)


@pytest.mark.shared
def test_hanson_and_koopmans_bound_falls_on_the_handbooks_sample():
    sample = shared_sample("cmh17_etw", ignore="group")
    assert_ordered([basis_values(sample, SHARES, SEEDED, method="distribution-free")])


def table_of(analysis):
    """The first screen's rows, by family."""
    rows = (line.split() for line in str(analysis).splitlines())
    return {row[0]: row for row in rows if row[1:] and row[1] in ("accepted", "rejected")}


@pytest.mark.parametrize("seed", range(12))
def test_each_family_in_a_reason_is_a_row_of_a_clean_table(seed):
    sample, labels = random_sample(seed, ["complete", "complete", "complete", "stopped"])
    analysis = analyze(sample, batches=labels, rng=1)
    rows = table_of(analysis)
    for basis in (analysis.b_basis, analysis.a_basis):
        named = set(re.findall(r"\w+", basis.reason)) & set(ALL_FAMILIES)
        assert named <= set(basis.contenders) <= rows.keys() <= analysis.candidates.keys()
    assert all(analysis.candidates[name].fit.status == "ok" for name in rows)
    gaps = [
        float(next(c for c in row[4:] if re.fullmatch(r"-?\d+\.\d", c))) for row in rows.values()
    ]
    assert min(gaps) == 0
    assert set(ALL_FAMILIES) <= set(re.findall(r"\w+", str(analysis)))
    if analysis.best and analysis.best not in analysis.b_basis.contenders:
        assert analysis.b_basis.left_out[analysis.best] in " ".join(str(analysis).split())


def test_a_leading_gumbel_counts_if_it_stays_clear_of_zero():
    clear, near = (quantiles(stats.gumbel_l(100, scale), 200) for scale in (8, 14))
    found = basis_value(clear, 0.01)
    assert (found.family, found.value) == (
        "gumbel_min",
        fit(clear, "gumbel_min").quantile_lower_bound(0.01),
    )
    analysis = analyze(near, rng=1)
    assert analysis.best == "gumbel_min"
    assert analysis.a_basis.left_out["gumbel_min"] == "could reach below zero"
    assert "gumbel_min (could reach below zero)" in " ".join(str(analysis).split())


def test_a_threshold_holds_the_value_to_the_sample():
    values = quantiles(stats.lognorm(1, 50, 100), 300)
    found = basis_value(values)
    assert found.value == basis_value(values, method="distribution-free").value
    assert found.value < fit(values, found.contenders[0]).quantile_lower_bound(0.1)
    assert "threshold" in found.reason


def test_named_families_govern_the_ranking_the_value_and_the_reason():
    names = ["lognormal", "gamma"]
    analysis = analyze(BEARINGS, families=names, rng=1)
    assert set(analysis.candidates) == set(analysis.b_basis.contenders) == set(names)
    assert analysis.b_basis == basis_value(BEARINGS, families=names, rng=1)
    assert analysis.b_basis.value == min(fit(BEARINGS, f).quantile_lower_bound(0.1) for f in names)


def test_pooling_honours_families_and_warns_without_them():
    shape = quantiles(stats.weibull_min(20), 40)
    groups = {"cold": 120 * shape, "hot": 70 * shape}

    def a_basis(families):
        return analyze_groups(groups, pool="cv", families=families, rng=1).groups["hot"].a_basis

    handbook, normal, weibull = map(a_basis, (None, ["normal"], ["weibull"]))
    assert "--families all" in handbook.warnings[-1]
    assert normal.value == handbook.value
    assert (weibull.family, weibull.warnings) == ("weibull", ())
    alone = basis_value(groups["hot"], 0.01, method="weibull").value
    assert alone < weibull.value < 70 * stats.weibull_min(20).ppf(0.01) < handbook.value


@pytest.mark.parametrize(
    ("n", "share", "needed"), [(28, 0.1, 29), (29, 0.1, None), (298, 0.01, 299), (299, 0.01, None)]
)
def test_a_value_is_extrapolated_until_the_sample_could_bound_it_alone(n, share, needed):
    found = basis_value(quantiles(stats.weibull_min(3), n), share)
    assert (found.extrapolated, found.specimens_needed) == (needed is not None, needed)
    assert (f"Extrapolated: {needed} specimens" in str(found)) == found.extrapolated


def test_young_survivors_open_classes_and_short_tests_do_not_show_the_tail():
    lives = quantiles(stats.weibull_min(3, scale=100), 20)
    young = Sample([*lives, 1], censored=[0] * 20 + [1], counts=[1] * 20 + [500])
    classes = Sample.grouped([60, 80, 100, 120, 140, 200], [195, 206, 231, 190, 114, 64])
    short = Sample([30, 55, 70, 85, 100], censored=[0, 0, 0, 0, 1], counts=[1, 1, 1, 1, 500])
    assert [basis_value(sample).extrapolated for sample in (young, classes, short)] == [True] * 3
    assert not basis_value(classes, 0.3).extrapolated
