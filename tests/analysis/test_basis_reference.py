"""Design values against cmstatr's, kSamples', the handbook's and the cases that once went wrong."""

import numpy as np
import pytest

from studies import handbook
from tests.helpers import shared_sample
from waloddi import basis_value, k_sample_test, outlier_test
from waloddi._analysis.basis.diagnostics import levene_test
from waloddi._analysis.basis.distribution_free import hanson_koopmans_factor

pytestmark = pytest.mark.shared

BATCHED = ["cmh17_example1", "cmh17_example2", "graphite_fabric", "graphite_tape"]


def conditions(name):
    for condition, wanted in handbook.expected()[f"batches_{name}"]["conditions"].items():
        yield *handbook.columns(f"batches_{name}", condition), wanted


def assert_values(values, wanted, key, batches=None):
    for letter, share in handbook.SHARES.items():
        found = basis_value(values, share, method=key.replace("_", "-"), batches=batches).value
        reference = wanted[key][letter]
        assert found == (pytest.approx(reference, rel=5e-5) if reference > 0 else None)


@pytest.mark.parametrize("name", [*BATCHED, "graphite_tension"])
def test_batches(name):
    for values, batches, wanted in conditions(name):
        for key in ("normal", "lognormal", "distribution_free"):
            assert_values(values, wanted, key)
        assert_values(values, wanted, "anova", batches)
        parts, adk = handbook.by_batch(values, batches), wanted["adk"]
        test = k_sample_test(parts, n_resamples=9_999, rng=1)
        found = (test.statistic, test.adk, test.standardised)
        assert found == pytest.approx((adk["ad_midrank"], adk["adk_cmh17"], adk["standardised"]))
        assert test.pvalue == pytest.approx(adk["p_permutation_1e5"], abs=4 * test.stderr + 2e-4)
        assert levene_test(parts) == pytest.approx(tuple(wanted["levene_median"].values()), 2e-3)


@pytest.mark.parametrize("name", BATCHED)
def test_maximum_normed_residuals(name):
    for values, batches, wanted in conditions(name):
        parts = [(values[batches == b], mnr) for b, mnr in wanted["mnr_by_batch"].items()]
        for part, mnr in [(values, wanted["mnr"]), *parts]:
            test = outlier_test(part, "normal", depth=1)
            assert test.statistic == pytest.approx(mnr["statistic"])
            assert list(test.suspects) == mnr["outliers"]


@pytest.mark.parametrize("n", [18, 28, 61])
def test_stat17_samples(n):
    values, wanted = handbook.columns(f"stat17_n{n}")[0], handbook.expected()[f"stat17_n{n}"]
    for key in ("normal", "lognormal", "distribution_free"):
        assert_values(values, wanted, key)


@pytest.mark.parametrize("scatter", ["sd", "cv"])
def test_pooling(scatter):
    wanted = handbook.expected()["batches_cmh17_example2"][f"pooled_{scatter}"]
    for letter, found in handbook.pooled_example(scatter).items():
        assert found == pytest.approx(wanted[letter])


def test_published_figures():
    for label, published, computed in handbook.figures():
        assert computed == pytest.approx(published, rel=1.5e-3, abs=5e-4), label


def test_stat17_differs_from_hanson_and_koopmans_only_by_the_handbooks_order():
    values, handbooks_order = handbook.columns("stat17_n28")[0], {17: 8, 20: 10, 23: 11}
    for label, published, computed in handbook.hanson_koopmans_figures():
        if order := handbooks_order.get(n := int(label)):
            least, top = np.sort(values[:n])[[0, order - 1]]
            computed = top * (least / top) ** hanson_koopmans_factor(n, order, 0.1, 0.95)
        assert computed == pytest.approx(published, rel=1e-4)


def case(name, share=0.1, **options):
    return basis_value(shared_sample(name, "cases"), share, rng=1, **options)


def test_no_value_rests_on_the_exponential():
    weibull = case("exponential_hides_weibull", method="weibull").value
    assert weibull == pytest.approx(31, abs=0.2)
    assert 0.5 * weibull < case("exponential_hides_weibull").value <= weibull
    assert case("exponential_by_default").method == "distribution-free"


def test_no_value_rests_on_a_fallback():
    assert case("fallback_wins", method="weibull3").value is None
    for share, wanted in ((0.1, 13_844), (0.01, 698)):
        bound = case("fallback_wins", share, method="lognormal").value
        assert bound == pytest.approx(wanted, rel=0.03)
        assert 0 < case("fallback_wins", share).value <= bound


def test_the_weak_item_is_named_and_the_clean_lognormal_is_not():
    assert "68.16 (line 18)" in case("weak_item", 0.01).warnings[0]
    assert case("clean_lognormal").warnings == ()


def test_no_failures():
    found = case("no_failures", method="weibull", fixed={"shape": 2})
    assert found.value == pytest.approx(469.69, abs=0.005)
