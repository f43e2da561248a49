import numpy as np
import pytest

from tests import twins
from tests.helpers import BEARINGS
from waloddi import NotApplicableError, Sample, homogeneity_test


def test_quotients_solve_the_reports_equation_to_any_depth():
    shapes = np.array([twins.weibull_shape(BEARINGS - 5, k) for k in range(23, 16, -1)])
    test = homogeneity_test(BEARINGS, location=5, depth=6, rng=1)
    np.testing.assert_allclose(test.quotients, shapes[:-1] / shapes[1:], rtol=1e-9)
    assert (test.source, test.suspects) == ("simulation", ())
    assert test.pvalue > test.statistic == min(test.quotient_pvalues)


def test_tables_and_simulation_agree():
    table, fresh = (
        homogeneity_test(BEARINGS, depth=3, n_resamples=count, rng=1) for count in (None, 199_999)
    )
    assert table.source == "table"
    assert table.pvalue == pytest.approx(fresh.pvalue, abs=0.01)


def test_a_planted_value_is_mostly_found_but_never_by_the_reports_tail(rng):
    samples = np.sort(rng.exponential(size=(400, 10))) * ([1] * 9 + [5])
    tests = [homogeneity_test(x) for x in samples]
    assert (
        np.mean([test.suspects == (x[-1],) for test, x in zip(tests, samples, strict=True)]) > 0.5
    )
    assert all(homogeneity_test(x, alternative="greater").pvalue > 0.05 for x in samples)


def test_two_foreign_values_are_both_named_with_the_caveat():
    for location in (0.0, None):
        test = homogeneity_test([*BEARINGS, 9000, 9400], location=location, rng=1)
        assert test.suspects == (9000, 9400)
        assert "Weibull parent" in str(test)


def test_an_unknown_location_clears_a_sample_that_a_wrong_one_rejects():
    x = 1000 - np.log((np.arange(40) + 0.5) / 40)
    unknown = homogeneity_test(x, location=None)
    assert homogeneity_test(x).pvalue < 0.05 < unknown.pvalue
    assert 999 < unknown.supported_locations[0] <= unknown.location < x.min()


def test_refusals():
    with pytest.raises(NotApplicableError, match="suspensions"):
        homogeneity_test(Sample(BEARINGS, censored=np.arange(23) == 3))
    with pytest.raises(NotApplicableError, match="depth of 22"):
        homogeneity_test(BEARINGS, depth=22)
    with pytest.raises(NotApplicableError, match="above 20"):
        homogeneity_test(BEARINGS, location=20)
