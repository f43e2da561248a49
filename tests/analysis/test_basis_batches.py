import numpy as np
import pytest
from scipy import stats

from studies import design_values
from tests.helpers import assert_rate
from waloddi import InputError, Sample, basis_value
from waloddi._analysis.basis import pooled_basis_values
from waloddi._analysis.basis.diagnostics import levene_test
from waloddi._engine.simulation import Simulation

SIZES = [5, 8, 6, 7]
LABELS = np.repeat(list("abcd"), SIZES)
VALUES = np.random.default_rng(4).normal(np.repeat([100, 108, 97, 103], SIZES), 3)
SEEDED = Simulation.of({"rng": 1})


# The search of SciPy 1.13 divides by zero on its way.
@np.errstate(divide="ignore")
def k_factor(n, freedom=None):
    return stats.nct.ppf(0.95, freedom or n - 1, stats.norm.ppf(0.9) * n**0.5) / n**0.5


def handbook_anova(batches):
    sizes, n, k = np.array([b.size for b in batches]), sum(map(len, batches)), len(batches)
    within = sum(b.var() * b.size for b in batches) / (n - k)
    u, effective = stats.f_oneway(*batches).statistic, (n - sizes @ sizes / n) / (k - 1)
    s = np.sqrt(within * (u + effective - 1) / effective)
    w = np.sqrt(max(u, 1) / (max(u, 1) + effective - 1))
    k0, k1, root = k_factor(n), k_factor(k), np.sqrt(effective)
    return np.concatenate(batches).mean() - s * (k0 - k1 / root + (k1 - k0) * w) / (1 - 1 / root)


def test_anova_is_the_handbooks_formula_and_the_lognormals_is_that_of_the_logarithms():
    batches = [VALUES[label == LABELS] for label in "abcd"]
    found = basis_value(VALUES, method="anova", batches=LABELS)
    assert found.value == pytest.approx(handbook_anova(batches), rel=1e-8)
    found = basis_value(VALUES, method="lognormal", batches=LABELS)
    assert np.log(found.value) == pytest.approx(handbook_anova(list(map(np.log, batches))))
    assert (found.method, found.family) == ("anova", "lognormal")


def test_batches_that_differ_lower_the_value_and_are_reported():
    sample = Sample(VALUES)
    sample.batches = tuple(LABELS)
    found = basis_value(sample, rng=1)
    assert found == basis_value(VALUES, batches=LABELS, rng=1)
    assert found.value <= basis_value(sample, method="anova").value < basis_value(VALUES).value
    assert found.batch_test.pvalue < 0.025
    assert "The 4 batches differ" in found.warnings[0]
    assert "scatter between 4 batches" in found.reason


@pytest.mark.parametrize("method", ["auto", "weibull", "distribution-free"])
@pytest.mark.parametrize(
    "sample",
    [
        Sample(np.minimum(VALUES, 106), censored=VALUES > 106),
        Sample.intervals(np.floor(VALUES / 2) * 2, np.floor(VALUES / 2) * 2 + 2),
        Sample(np.ceil(VALUES), rounding="up"),
    ],
    ids=["runouts", "intervals", "rounded up"],
)
def test_batches_count_however_the_items_were_recorded(sample, method):
    pooled, found = (basis_value(sample, method=method, batches=b, rng=1) for b in (None, LABELS))
    assert 0.7 * pooled.value < found.value < 0.97 * pooled.value
    assert any("batches differ" in warning for warning in found.warnings)


def test_counts_are_items_of_their_rows_batch():
    counts = np.arange(26) % 3
    values, labels = np.repeat(VALUES, counts), np.repeat(LABELS, counts)
    weighted = basis_value(Sample(VALUES, counts=counts), method="anova", batches=LABELS)
    assert weighted.value == pytest.approx(
        basis_value(values, method="anova", batches=labels).value
    )


def test_one_batch_or_one_item_a_batch_costs_nothing():
    plain = basis_value(VALUES).value
    one, each = (basis_value(VALUES, batches=labels) for labels in (["a"] * 26, range(26)))
    assert one.value == each.value == plain
    assert "that batch alone" in one.warnings[0]
    assert basis_value(VALUES, method="anova", batches=["a"] * 26).value is None
    assert "At least three" in basis_value(VALUES, batches=LABELS < "c").warnings[-1]


def test_batches_without_a_failure_are_not_pooled_silently():
    sample = Sample(VALUES, censored=np.ones(26))
    found = basis_value(sample, method="weibull", fixed={"shape": 9}, batches=LABELS)
    assert "cannot be compared" in found.warnings[0]


def test_the_route_covers_with_few_batches_that_differ(rng):
    cell = design_values.Cell("normal 8", 18, batches=3, between=0.5)
    b, a, _ = np.array([design_values.trial(cell, rng) for _ in range(300)]).T
    assert_rate(~(b <= 1), at_most=True)
    assert_rate(~(a <= 1), at_most=True)


@pytest.fixture
def conditions(rng):
    means = {"cold": (120, 12), "room": (100, 9), "hot": (60, 15)}
    return {name: rng.normal(mean, 0.05 * mean, n) for name, (mean, n) in means.items()}


@pytest.mark.parametrize("scatter", ["sd", "cv"])
def test_pooling_shares_the_scatter_and_its_degrees_of_freedom(conditions, scatter):
    samples = {name: Sample(values) for name, values in conditions.items()}
    found = pooled_basis_values(samples, [0.1], SEEDED, scatter=scatter)
    units = {name: x.mean() if scatter == "cv" else 1 for name, x in conditions.items()}
    deviation = np.sqrt(sum(x.var() * x.size / units[c] ** 2 for c, x in conditions.items()) / 33)
    for name, x in conditions.items():
        wanted = x.mean() - k_factor(x.size, 33) * deviation * units[name]
        assert (found[name][0].value, found[name][0].method) == (pytest.approx(wanted), "pooled")


def test_pooling_keeps_each_groups_batches_and_says_what_it_cannot_do(conditions):
    samples = {"wide": Sample(VALUES), **{name: Sample(x) for name, x in conditions.items()}}
    samples["stopped"] = Sample(np.minimum(VALUES, 106), censored=VALUES > 106)
    plain = pooled_basis_values(samples, [0.1], SEEDED)
    samples["wide"].batches = tuple(LABELS)
    found = pooled_basis_values(samples, [0.1], SEEDED)
    assert found["wide"][0].value < plain["wide"][0].value
    assert found["hot"] == plain["hot"]
    assert found["stopped"][0].value == basis_value(samples["stopped"], rng=1).value
    assert "not pooled" in found["stopped"][0].warnings[-1]
    samples["rough"] = Sample(np.linspace(40, 160, 20))
    assert "Levene" in " ".join(pooled_basis_values(samples, [0.1], SEEDED)["hot"][0].warnings)
    with pytest.raises(InputError, match="unknown scatter"):
        pooled_basis_values(samples, [0.1], SEEDED, scatter="variance")


def test_levenes_test_is_scipys(conditions):
    groups = list(conditions.values())
    assert levene_test(groups) == pytest.approx(tuple(stats.levene(*groups)), rel=1e-3)
