"""At each threshold of the ordered tests, outliers, pooling and batches, both routes agree."""

import numpy as np
import pytest

import waloddi
from waloddi import Sample
from waloddi._engine import planner
from waloddi._engine.planner import forcing

FIRST_BY_LAW = planner.LAW_FROM["order statistics"]
SIMULATED = {"vector simulation", "scalar simulation"}


def assert_alike(one, other):
    assert np.all(np.abs(one.pvalue - other.pvalue) <= 4 * np.hypot(one.stderr, other.stderr))


def assert_routes_agree(test, route, count=3999):
    chosen = test(rng=1)
    with forcing("vector simulation"):
        simulated = test(rng=2, n_resamples=count)
    assert (chosen.route, simulated.route in SIMULATED) == (route, True)
    assert 0.01 < simulated.pvalue < 0.99
    assert_alike(chosen, simulated)


TESTS = {
    "q": lambda x, **options: waloddi.q_test(x, "lognormal", **options),
    "homogeneity": waloddi.homogeneity_test,
}


def lives(name, n, seed=5):
    rng = np.random.default_rng(seed)
    return 100 * (rng.lognormal(0, 0.3, n) if name == "q" else rng.weibull(3, n))


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(
    ("n", "route"), [(20, "table"), (FIRST_BY_LAW - 1, "table"), (FIRST_BY_LAW, "large-sample law")]
)
def test_the_table_its_law_and_a_simulation(name, n, route):
    x = lives(name, n)
    assert_routes_agree(lambda **options: TESTS[name](x, **options), route, 1999)


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(("n", "route"), [(20, "table"), (FIRST_BY_LAW, "large-sample law")])
def test_the_coarsest_rounding_that_needs_no_simulation(name, n, route):
    x = lives(name, n)
    for step in np.geomspace(4, 0.01, 19):
        sample = Sample(step * np.ceil(x / step), resolution=step)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("waloddi._engine.simulation.Simulation.replicates", lambda *_: 9)
            if TESTS[name](sample, rng=1).route == route:
                break
    assert step < 4
    assert_routes_agree(lambda **options: TESTS[name](sample, **options), route, 1999)


@pytest.mark.parametrize("name", TESTS)
def test_vector_and_scalar_simulation(name):
    def by(route):
        with forcing(route):
            found = TESTS[name](np.round(lives(name, 25), -1), rng=1)
        assert found.route == route
        return found

    assert_alike(by("vector simulation"), by("scalar simulation"))


@pytest.mark.parametrize(
    ("n", "route"),
    [
        (planner.MOST_ITEMS_ALWAYS_SIMULATED, "shared simulation"),
        (planner.MOST_ITEMS_ALWAYS_SIMULATED + 1, "large-sample law"),
        (600, "large-sample law"),
    ],
)
def test_the_outlier_tests_kept_null_and_its_law(n, route):
    x = lives("weibull", n, seed=7)
    assert_routes_agree(
        lambda rng, **more: waloddi.outlier_test(x, "weibull", **more and {"rng": rng}, **more),
        route,
    )


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gumbel_max"])
def test_a_standard_programme_and_one_drawn_from_the_fit(rng, family, monkeypatch):
    step = 0.3
    levels = [
        Sample(step * np.ceil(100 / step * rng.weibull(2, n)), resolution=step) for n in (5, 9, 14)
    ]
    options = {"n_resamples": 39_999, "rng": 1}
    standard = waloddi.pooled_test(levels, family, **options)
    assert standard._joint.standard(symmetric=True)
    monkeypatch.setattr("waloddi._testing.pooled.joint_fit.ROUNDING_IN_A_STANDARD_PROGRAMME", 0)
    own = waloddi.pooled_test(levels, family, **options)
    assert not own._joint.standard(symmetric=True)
    # The adjustment of the residuals is simulated too, and a mirror image draws another.
    allowed = 0.06 if family == "gumbel_max" else 4 * np.hypot(standard.stderr, own.stderr)
    assert standard.pvalue == pytest.approx(own.pvalue, abs=allowed)
    shape_error = np.hypot(standard.common_shape_stderr, own.common_shape_stderr)
    assert standard.common_shape_pvalue == pytest.approx(
        own.common_shape_pvalue, abs=4 * shape_error
    )
    assert standard.b10_lower_bound == pytest.approx(own.b10_lower_bound, abs=1.6)


def test_rows_on_both_sides_of_the_least_number_that_share(rng):
    rows = [
        Sample(x, resolution=1)
        for x in np.round(100 * rng.weibull(12, (planner.LEAST_SHARING, 20)))
    ]
    enough, too_few = (waloddi.batch_test(some, "weibull", rng=1) for some in (rows, rows[1:]))
    with forcing("shared simulation"):
        forced = waloddi.batch_test(rows[1:], "weibull", rng=2)
    assert set(enough.route) == set(forced.route) == {"shared simulation"}
    assert set(too_few.route) <= SIMULATED
    assert "20 samples" in enough.route_reason[0]
    assert_alike(forced, too_few)


def test_tables_power_and_batches_name_their_routes(tmp_path):
    table = waloddi.critical_values(["q", "chi2"], "normal", [9, 4000], rng=1, n_resamples=None)
    assert table.route[0] == ["table", "large-sample law"]
    assert set(table.route[1]) <= SIMULATED
    table.save(tmp_path / "table.csv")
    assert waloddi.CriticalValues.load(tmp_path / "table.csv").to_rows() == table.to_rows()
    arguments, options = ("ad", "normal", "gumbel_max", 15), {"n_resamples": 20_000, "rng": 1}
    tabulated = waloddi.power(*arguments, **options)
    with forcing("vector simulation"):
        simulated = waloddi.power(*arguments, **options)
    assert (tabulated.route, simulated.route) == ("table", "vector simulation")
    assert tabulated.power == pytest.approx(simulated.power, abs=4 * simulated.stderr)
    assert waloddi.batch_test([lives("q", 9)], "lognormal").route.tolist() == ["table"]
