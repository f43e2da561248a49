from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

import waloddi
from studies import reports
from tests import twins
from tests.helpers import BEARINGS, EXAMPLES, PLAIN, shared_sample
from waloddi import InputError, NotApplicableError, Sample, max_runs, maxnor_test


def assert_has_its_runs(found, x, p):
    assert found.exact
    assert twins.runs_about(found.family, found.params, x, p) == found.runs
    assert twins.runs(found.deviations > 0) == found.runs


def awkward_sample(rng, family):
    """Small and sorted: plain, tied, or with some points exactly on one line of the paper."""
    n = rng.integers(3, 13)
    t, y = twins.paper(family, np.ones(n), twins.median_ranks(n))
    logarithmic = y[0] == 0
    match rng.integers(3):
        case 0:
            y = np.sort(rng.normal(size=n))
        case 1:
            y = np.sort(np.append(rng.integers(1, 4, n - 1), 0.0))
        case _:
            y = t + (rng.random(n) < 0.4) * rng.uniform(-0.45, 0.45, n) * np.diff(t).min()
    return np.exp(y) if logarithmic else y


@pytest.mark.parametrize("family", PLAIN)
def test_equals_brute_force_with_ties_and_collinear_points(rng, family):
    for _ in range(500):
        x = awkward_sample(rng, family)
        p, found = twins.median_ranks(len(x)), max_runs(x, family)
        assert found.runs == twins.most_runs(
            *twins.paper(family, x, p), 1.0 if family == "exponential" else None
        )
        assert_has_its_runs(found, x, p)


@pytest.mark.parametrize(
    ("n", "family"),
    [(63, "normal"), (64, "weibull"), (129, "gumbel_max"), (1000, "lognormal"), (5000, "weibull")],
)
def test_equals_the_sweep(rng, n, family):
    x, p = np.sort(rng.weibull(3, n)), twins.median_ranks(n)
    found = max_runs(x, family)
    assert found.runs == twins.sweep(*twins.paper(family, x, p))
    assert_has_its_runs(found, x, p)


@pytest.mark.parametrize("family", ["weibull3", "lognormal3"])
def test_three_parameters_reach_every_triple_and_every_location(rng, family):
    for _ in range(40):
        x = np.sort(
            rng.choice([0, 2, 30]) + rng.weibull(rng.choice([0.7, 2, 5]), rng.integers(5, 14))
        )
        p, least = twins.median_ranks(len(x)), rng.choice([0.0, -20.0])
        found = max_runs(x, family, min_location=least)
        assert found.runs >= max(
            twins.triples(twins.paper(family, x, p)[0], x, least).values(), default=0
        )
        assert least - 1e-12 <= found.params["location"] <= x[0]
        assert_has_its_runs(found, x, p)
        for location in x[0] - (x[0] - least) * np.geomspace(1e-6, 1, 12):
            assert found.runs >= max_runs(x, family, fixed={"location": location}).runs


def test_known_shape_and_known_location(rng):
    for _ in range(100):
        x, p = np.sort(3 + rng.weibull(2, 10)), twins.median_ranks(10)
        t, z = np.log(-np.log1p(-p)), np.sqrt(-np.log1p(-p))
        for family, fixed, wanted in (
            ("weibull", {"shape": 9}, twins.most_runs(t, np.log(x), 1 / 9)),
            ("weibull3", {"location": 2.5}, twins.most_runs(t, np.log(x - 2.5))),
            ("weibull3", {"shape": 2}, twins.most_runs(z, x, intercepts=(2.9, x[0]))),
        ):
            least = {"min_location": 2.9} if fixed == {"shape": 2} else {}
            found = max_runs(x, family, fixed=fixed, **least)
            assert found.runs == wanted
            assert_has_its_runs(found, x, p)


def test_j_points_out_of_n():
    ranks = np.array([1, 3, 4, 8, 9, 12, 15, 19, 20, 22])
    x, p = BEARINGS[ranks - 1], twins.median_ranks(23, ranks)
    grouped = Sample.grouped([*x, np.inf], np.diff([0, *ranks, 23]))
    for found in (
        max_runs(BEARINGS, "weibull", ranks=ranks),
        max_runs(x, "weibull", ranks=ranks, n_total=23),
        max_runs(grouped, "weibull"),
    ):
        assert (found.runs, found.n_points, found.n) == (
            twins.most_runs(*twins.paper("weibull", x, p)),
            10,
            23,
        )
        assert_has_its_runs(found, x, p)
    chosen, given = (
        maxnor_test(d, "weibull", ranks=ranks, rng=1, **o).pvalue
        for d, o in ((Sample(BEARINGS, resolution=None), {}), (x, {"n_total": 23}))
    )
    assert chosen == given
    stopped = max_runs(Sample(np.minimum(BEARINGS, 80), censored=BEARINGS > 80), "normal")
    assert_has_its_runs(stopped, BEARINGS[:15], twins.median_ranks(23)[:15])


def test_positions_and_transforms():
    assert_has_its_runs(
        max_runs(BEARINGS, "normal", positions="benard"), BEARINGS, (np.arange(23) + 0.7) / 23.4
    )
    shifted = max_runs(BEARINGS, "normal", transform="log10", shift=10)
    assert shifted.runs == max_runs(BEARINGS, "lognormal3", fixed={"location": 10}).runs
    rounded = np.round(BEARINGS, -1)
    logged, direct = (
        maxnor_test(rounded, "normal", transform="log", rng=1),
        maxnor_test(rounded, "lognormal", rng=2),
    )
    assert logged.pvalue == pytest.approx(direct.pvalue, abs=5 * direct.stderr)


@pytest.mark.parametrize("n", [7, 5000, 300_000])
def test_median_ranks_are_exact(n):
    found = max_runs(np.arange(n), "exponential")
    np.testing.assert_allclose(found.probabilities, twins.median_ranks(n), rtol=1e-12)


def test_degenerate_samples_finish_exactly(rng):
    p = twins.median_ranks(20_000)
    assert max_runs(stats.norm.ppf(p), "normal").upper_bound == 2
    assert max_runs(np.repeat([1.0, 2, 3], [9000, 9000, 2000]), "normal").exact
    p = twins.median_ranks(1000)
    assert max_runs(stats.weibull_min.ppf(p, 2.5, 3, 2), "weibull3").upper_bound == 3
    smooth = max_runs(10 + stats.norm.ppf(p), "weibull3")
    assert_has_its_runs(smooth, 10 + stats.norm.ppf(p), p)


def test_the_work_limit_gives_bounds_and_says_so(rng):
    x = rng.normal(size=3000)
    stopped, true = max_runs(x, "normal", work_limit=30_000), max_runs(x, "normal").runs
    assert not stopped.exact
    assert stopped.runs <= true <= stopped.upper_bound
    assert twins.runs(stopped.deviations > 0) == stopped.runs
    assert "work limit" in str(maxnor_test(x, "normal", work_limit=30_000))


def test_threads_do_not_change_the_curve(rng):
    for family, n in (("normal", 20_000), ("weibull3", 700)):
        x = 5 + rng.weibull(3, n)
        assert max_runs(x, family, workers=1).params == max_runs(x, family, workers=2).params


def test_the_two_pvalues(rng):
    test = maxnor_test(rng.normal(size=200), "normal")
    assert test.binomial_pvalue == pytest.approx(stats.binom.cdf(test.statistic - 1, 199, 0.5))
    assert test.binomial_pvalue < 1e-6 < 0.05 < test.pvalue
    assert maxnor_test(rng.lognormal(size=2000), "normal").pvalue < 0.01


def test_listing_holds_exactly_the_triples_that_reach_maxnor():
    x = np.delete(BEARINGS, 12)
    p, listing = twins.median_ranks(22), waloddi.maxnor_listing(x, "weibull3")
    wanted = {
        k for k, runs in twins.triples(np.log(-np.log1p(-p)), x).items() if runs == listing.runs
    }
    assert (
        {tuple(np.subtract(c.points, 1)) for c in listing.curves if len(c.points) == 3}
        == wanted
        != set()
    )
    for curve in listing.curves:
        model = twins.frozen("weibull3", curve.params)
        assert twins.runs_about("weibull3", curve.params, x, p) == curve.runs == listing.runs
        assert curve.squared_deviations == pytest.approx(((x - model.ppf(p)) ** 2).sum())
        assert curve.loglik == pytest.approx(model.logpdf(x).sum())
    assert listing.preliminary_estimate().squared_deviations == min(
        c.squared_deviations for c in listing.curves
    )
    assert listing.preliminary_estimate("likelihood").loglik == max(
        c.loglik for c in listing.curves
    )


@pytest.mark.parametrize("family", ["normal", "weibull", "exponential", "weibull3"])
def test_m_min_beats_every_curve_tried(rng, family):
    p, most = twins.median_ranks(23), max_runs(BEARINGS, family)
    free = waloddi.m_min(BEARINGS, family)

    def deviations(values):
        return BEARINGS - twins.frozen(family, dict(zip(free.params, values, strict=True))).ppf(p)

    start = np.array(list(most.params.values()))
    highest = [BEARINGS[0] if name == "location" else np.inf for name in free.params]
    best = optimize.least_squares(deviations, start, bounds=(0, highest))
    assert free.squared_deviations == pytest.approx(2 * best.cost)
    tried = deviations(
        np.minimum(start * rng.lognormal(0, 0.04, (50_000, start.size)), highest).T[..., None]
    )
    for runs in (most.runs - 2, most.runs):
        held = waloddi.m_min(BEARINGS, family, min_runs=runs)
        assert twins.runs_about(family, held.params, BEARINGS, p) >= runs
        rivals = (tried[twins.runs(tried > 0) >= runs] ** 2).sum(axis=1)
        assert free.squared_deviations <= held.squared_deviations <= rivals.min()
    with pytest.raises(NotApplicableError, match=f"MAXNOR is {most.runs}"):
        waloddi.m_min(BEARINGS, family, min_runs=most.runs + 1)


def test_run_counts_match_the_enumeration_of_signs(rng):
    signs = np.array(list(product([False, True], repeat=10)))
    for p in (np.full(10, 0.5), np.full(10, 0.6), np.full(10, 0.75), rng.random(10)):
        wanted = np.bincount(twins.runs(signs), np.where(signs, p, 1 - p).prod(axis=1))[1:]
        np.testing.assert_allclose(waloddi.runs_distribution(10, p).pmf, wanted)
    assert waloddi.runs_distribution(100_001).cdf[49_800] == pytest.approx(
        stats.binom.cdf(49_800, 100_000, 0.5)
    )


def test_the_reports_tables_reproduce_but_for_their_errors():
    assert [(j, u) for j, _, u, *_ in reports.runs_misses("runs_fair")] == [
        (6, 2),
        (20, 14),
        (20, 15),
        (20, 16),
        (21, 9),
        (21, 12),
        (29, 20),
        (48, 21),
    ]
    assert {(j, p) for j, p, *_ in reports.runs_misses("runs_unequal")} == {
        (5, 0.5),
        (10, 0.6),
        (10, 0.75),
    }


def test_equation_15(rng):
    thirteenth = np.sort(rng.random((100_000, 25)))[:, 12]
    assert waloddi.probability_above(0.05, 13, 25) == pytest.approx(
        (thirteenth > 0.55).mean(), abs=0.005
    )
    np.testing.assert_allclose(waloddi.probability_above(0, [1, 4, 9], 9), 0.5)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("weibull3", {"min_location": 20}, "below the least value"),
        ("normal", {"fixed": {"sd": 1}}, "can fix only"),
        ("normal", {"ranks": [3, 2, 5]}, "increasing"),
        ("normal", {"ranks": [1, 2]}, "at least 3 points"),
        ("normal", {"transform": "log", "shift": 20}, "above 20"),
        ("normal", {"shift": 1}, "applies to a transform"),
    ],
)
def test_refusals(family, options, message):
    with pytest.raises(InputError, match=message):
        max_runs(BEARINGS, family, **options)


def test_the_bofors_steel():
    test = maxnor_test(
        waloddi.read_sample(EXAMPLES / "bofors_steel_grouped.csv"), "weibull3", rng=1
    )
    assert (test.search.n_points, test.search.n, test.search.exact) == (10, 389, True)
    assert test.pvalue > 0.05


@pytest.mark.shared
def test_the_spruce():
    sample = shared_sample("spruce_lamellae")
    x, p = np.sort(sample.values), twins.median_ranks(2524)
    for family in ("weibull", "weibull3"):
        assert_has_its_runs(max_runs(sample, family), x, p)
