"""The search at the sizes where it uses grids and bit masks, against its naive twins."""

import numpy as np
import pytest

from tests import twins
from tests.maxnor_samples import KINDS
from waloddi import OptionWarning, m_min, max_runs
from waloddi._engine.evaluation import measure_matrix
from waloddi._testing.maxnor.problem import Problem


def benard(n):
    return (np.arange(n) + 0.7) / (n + 0.4)


@pytest.mark.parametrize("kind", KINDS)
def test_equals_the_sweep(rng, kind):
    for family, n in (("normal", 151), ("weibull", 400), ("weibull", 2600)):
        x, p = np.sort(KINDS[kind](rng, n)), benard(n)
        found = max_runs(x, family, positions="benard", workers=1)
        assert (found.runs, found.exact) == (twins.sweep(*twins.paper(family, x, p)), True)
        assert twins.runs_about(family, found.params, x, p) == found.runs


@pytest.mark.parametrize("kind", KINDS)
def test_no_known_location_beats_the_free_one(rng, kind):
    for n in (60, 2600):
        x = np.sort(KINDS[kind](rng, n))
        found = max_runs(x, "weibull3", positions="benard", workers=1)
        assert found.exact
        assert twins.runs_about("weibull3", found.params, x, benard(n)) == found.runs
        for location in x[0] * (1 - np.geomspace(1e-5, 1, 12)):
            known = max_runs(x, "weibull3", fixed={"location": location}, positions="benard")
            assert known.runs <= found.runs


@pytest.mark.parametrize("kind", KINDS)
def test_replicates_have_the_runs_that_the_search_finds(rng, kind):
    for family, n in (("normal", 9), ("weibull", 30), ("normal", 33), ("lognormal", 70)):
        rows = np.array([KINDS[kind](rng, n) for _ in range(200)])
        curves = Problem.of(rows[0], family, {"positions": "benard"}).curves
        searched = measure_matrix(curves, rows, 1)[0]
        counted = measure_matrix(curves._replace(runs_only=True), rows, 1)[0]
        np.testing.assert_array_equal(counted, searched[:, :2])


def test_more_runs_than_a_grid_can_count():
    p = benard(150_000)
    hazards = -np.log1p(-p)
    zigzag = hazards + 0.2 * np.gradient(hazards) * (-1) ** np.arange(p.size)
    assert max_runs(zigzag, "weibull", positions="benard").runs == p.size


def test_options_without_effect_are_warned_of(rng):
    with pytest.warns(OptionWarning, match="min_location has no effect"):
        max_runs(3 + rng.weibull(2, 10), "weibull", min_location=1)
    with pytest.warns(OptionWarning, match="work_limit has no effect"):
        m_min(3 + rng.weibull(2, 10), "weibull", work_limit=10**6)
