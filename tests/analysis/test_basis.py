import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import waloddi
from studies import design_values
from tests.helpers import BEARINGS, assert_rate, python, strict_json
from waloddi import InputError, Sample, basis_value, fit
from waloddi._analysis.basis import basis_values
from waloddi._analysis.basis.distribution_free import bounding_rank, hanson_koopmans_factor
from waloddi._engine.simulation import Simulation

SEEDED = Simulation.of({"rng": 1})


def quantiles(population, n):
    return population.ppf((np.arange(n) + 0.5) / n)


def two_clusters(n):
    return np.append(quantiles(stats.norm(100, 2), n // 2), quantiles(stats.norm(160, 2), n // 2))


def test_the_automatic_value_is_the_lowest_bound_of_the_close_families():
    found = basis_value(BEARINGS, rng=1)
    assert (found.method, found.family, found.seed, found.warnings) == ("weibull", "weibull", 1, ())
    assert found.value == fit(BEARINGS, "weibull").quantile_lower_bound(0.1)
    assert found.estimate == fit(BEARINGS, "weibull").quantile(0.1)
    assert found.value < fit(BEARINGS, "lognormal").quantile_lower_bound(0.1)
    assert "lognormal" in found.reason
    assert str(found).startswith(f"B-basis: {found.value:.4g} (weibull). ")
    assert strict_json(found)["value"] == pickle.loads(pickle.dumps(found)).value


def test_an_analysis_shows_the_very_same_values():
    stopped = Sample(np.minimum(BEARINGS, 90), censored=BEARINGS > 90)
    analysis = waloddi.analyze(stopped, rng=5)
    assert analysis.b_basis == basis_value(stopped, rng=5)
    assert analysis.a_basis == basis_value(stopped, 0.01, rng=5)


@pytest.mark.parametrize(("share", "confidence"), [(0.1, 0.95), (0.001, 0.99), (0.5, 0.75)])
def test_a_named_family_gives_its_exact_bound(share, confidence):
    logs, root = np.log(BEARINGS), np.sqrt(23)
    factor = stats.nct.ppf(confidence, 22, -stats.norm.ppf(share) * root) / root
    found = basis_value(BEARINGS, share, confidence, "lognormal")
    assert found.value == pytest.approx(np.exp(logs.mean() - factor * logs.std(ddof=1)), rel=1e-8)


def test_a_named_family_that_is_rejected_comes_with_a_warning():
    found = basis_value(two_clusters(40), method="weibull")
    assert found.value is not None
    assert "The data reject weibull" in found.warnings[-1]


def test_families_limit_the_choice():
    alone, among = (
        basis_values(Sample(BEARINGS), [0.1], SEEDED, families=names)[0]
        for names in (["lognormal"], ["lognormal", "gumbel_max", "exponential"])
    )
    assert alone == basis_value(BEARINGS, method="lognormal", rng=1)
    assert among.family in ("lognormal", "gumbel_max")


def test_the_exponential_is_used_only_if_named():
    values = quantiles(stats.weibull_min(0.9, scale=700), 100)
    automatic, named = basis_value(values), basis_value(values, method="exponential")
    assert automatic.value <= fit(values, "weibull").quantile_lower_bound(0.1) < 0.7 * named.value


def test_a_fallback_fit_gives_no_value():
    values = [318, 341, 905, 2470, 6120]
    assert fit(values, "weibull3").fallback
    found = basis_value(values, method="weibull3")
    assert (found.value, found.specimens_needed) == (None, 29)
    assert "has no best fit" in found.reason
    assert basis_value(values, 0.01).value > 0


def test_a_negative_bound_for_positive_data_is_no_value():
    found = basis_value(BEARINGS, 0.01, method="normal")
    assert (found.value, found.specimens_needed) == (None, 299)
    assert "not positive; 299 specimens" in found.reason
    assert basis_value(BEARINGS - 50, 0.01).value < BEARINGS.min() - 50


def test_where_no_family_fits_the_value_is_distribution_free():
    small, large = basis_value(two_clusters(20)), basis_value(two_clusters(100))
    assert small.method == large.method == "distribution-free"
    assert "Hanson and Koopmans's bound, which assumes" in small.reason
    assert large.value == two_clusters(100)[4]
    assert large.may_be_mixed
    assert "may be mixed" in large.warnings[0]


@pytest.mark.parametrize("n", [28, 29, 46, 299, 1000, 10**6, 10**11])
@pytest.mark.parametrize(("share", "confidence"), [(0.1, 0.95), (0.01, 0.95), (0.5, 0.999)])
def test_the_rank_is_the_highest_that_the_binomial_allows(n, share, confidence):
    rank = bounding_rank(n, share, confidence)
    assert stats.binom.cdf(rank - 1, n, share) <= 1 - confidence < stats.binom.cdf(rank, n, share)


@pytest.mark.parametrize(("n", "order", "share"), [(2, 2, 0.1), (12, 7, 0.1), (80, 80, 0.01)])
def test_hanson_and_koopmans_bound_is_exact_for_its_worst_case(rng, n, order, share):
    logs = np.log(np.sort(rng.random((60_000, n))))
    top, factor = logs[:, order - 1], hanson_koopmans_factor(n, order, share, 0.95)
    assert_rate(top - factor * (top - logs[:, 0]) > np.log(share))


def test_distribution_free_bounds_take_each_item_at_its_least():
    def free(sample):
        return basis_value(sample, method="distribution-free").value

    values = np.arange(1.0, 47) * 10
    assert free(values) == 20
    assert free(Sample(values, censored=values < 25)) == 30
    assert free(Sample(values, resolution=10, rounding="up")) == 10
    assert free(Sample.intervals(values - 3, values)) == 17
    assert free(Sample([100, 110, 120], counts=[20, 40, 20])) == 95
    assert free(Sample.grouped([100, 110, 120], [1, 40, 20])) == 100
    assert free(Sample.grouped([100, 110, 120], [20, 40, 20])) is None


def test_no_failures_give_a_bound_with_a_known_shape_or_with_enough_items():
    hours = np.array([700, 900, 900, 1500.0])
    sample = Sample(hours, censored=np.ones(4))
    found = basis_value(sample, method="weibull", fixed={"shape": 3})
    scale = ((hours**3).sum() / -np.log(0.05)) ** (1 / 3)
    assert found.value == pytest.approx(scale * (-np.log(0.9)) ** (1 / 3))
    assert found.method == "zero-failure"
    for nothing in (basis_value(sample), basis_value(sample, method="weibull")):
        assert (nothing.value, nothing.specimens_needed) == (None, 29)
    assert basis_value(Sample([500], censored=[1], counts=[29])).value == 500


def test_a_value_beyond_the_longest_test_comes_with_a_warning():
    sample = Sample([30, 55, 70, 85, 100], censored=[0, 0, 0, 0, 1], counts=[1, 1, 1, 1, 500])
    assert "B10 lies beyond the longest test, 100" in basis_value(sample).warnings[-1]


def test_weak_specimens_are_named_and_kept():
    values = np.insert(quantiles(stats.norm(100, 5), 57), [4, 30, 30], [70.5, 66.25, 73])
    found = basis_value(values, 0.01)
    assert found.may_be_mixed
    assert "Specimens 66.25 (no. 32), 70.5 (no. 5) and 73 (no. 33) are" in found.warnings[0]
    assert found.value < basis_value(values[values > 80], 0.01).value


@pytest.mark.parametrize("n", [50, 300])
def test_a_clean_lognormal_sample_gets_no_warning(n):
    assert basis_value(quantiles(stats.lognorm(1), n)).warnings == ()


def test_a_sample_that_only_an_unusual_family_fits_is_not_called_mixed():
    found = basis_value(quantiles(stats.weibull_min(1.2, loc=100, scale=50), 200), rng=1)
    assert (found.method, found.warnings) == ("distribution-free", ())


def test_a_zero_gives_no_value_and_the_way_forward():
    readings = [0, 1, 1, 2, 3, 3, 4, 5, 6, 8, 9, 13]
    assert "--rounding nearest" in basis_value(readings).reason
    assert basis_value(Sample(readings, rounding="nearest")).value > 0


@pytest.mark.parametrize("truth", ["weibull 2", "gumbel_min 4"])
def test_the_whole_route_covers_and_seldom_warns(rng, truth):
    cell = design_values.Cell(truth, 25)
    b, a, warned = np.array([design_values.trial(cell, rng, True) for _ in range(250)]).T
    assert_rate(~(b <= 1), at_most=True)
    assert_rate(~(a <= 1), at_most=True)
    assert_rate(warned, 0.1, at_most=True)


@given(
    st.lists(st.integers(1, 12) | st.floats(0.01, 1e4), min_size=3, max_size=12, unique=True),
    st.sampled_from([1e-280, 1.0, 1e280]),
    st.randoms(),
)
def test_any_positive_sample_gets_positive_ordered_values_or_a_reason(values, unit, random):
    columns = [[random.choice(among) for _ in values] for among in ([0, 0, 1], [1, 1, 7], "abc")]
    sample = Sample(np.array(values) * unit, *columns[:2])
    batches = random.choice([None, columns[2]])
    simulation = Simulation.of({"rng": 1, "n_resamples": random.choice([None, 199, 199, 199])})
    b, a = basis_values(sample, [0.1, 0.01], simulation, batches=batches)
    for found in (b, a):
        assert found.value > 0 if found.value is not None else found.specimens_needed
        assert found.reason.endswith(".")
    assert a.value is None or b.value is None or a.value <= b.value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"share": 10}, "share must lie strictly between 0 and 1"),
        ({"confidence": 0.05}, "confidence must be at least 0.5"),
        ({"method": "best"}, "unknown method 'best'"),
        ({"method": "anova"}, "needs batches"),
        ({"fixed": {"shape": 2}}, "fixed needs the family"),
        ({"method": "weibull", "fixed": {"sd": 2}}, "unknown weibull parameter"),
        ({"batches": [1, 2]}, "batches"),
        ({"n_resamples": 5}, "n_resamples"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        basis_value(BEARINGS, **options)


def test_scipy_is_not_loaded():
    code = (
        "import sys; from waloddi import basis_value\n"
        "basis_value([3, 5, 6, 7, 9, 12, 13, 20], batches=list('aabbccdd'))\n"
        "sys.exit('scipy' in sys.modules)"
    )
    assert python("-c", code).returncode == 0
