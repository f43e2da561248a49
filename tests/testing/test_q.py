import numpy as np
import pytest
from scipy import stats

import waloddi
from studies import reports
from tests.helpers import BEARINGS
from waloddi import InputError, NotApplicableError, Sample, q_coefficients, q_test
from waloddi._families.order_statistics import exact_coefficients


def test_table_1():
    # One pair lies within 1e-7 of a rounding boundary, and is printed on its other side.
    misses = reports.q_coefficient_misses()
    assert [(n, i) for n, i, *_ in misses] == [(16, 6), (16, 11)]
    assert all(abs(printed - ours) < 0.00005 + 1e-7 for *_, printed, ours in misses)


def test_tables_2_and_3():
    assert max(abs(gap.errors) for gap in reports.q_power_gaps(100_000)) < 4
    # Only in the lower tail at n = 20 is the report's error much below its last printed digit.
    # docs/validation.md explains the cells there.
    for gap in reports.q_percentile_gaps(100_000):
        lowest = gap.cell.startswith(("n = 20, 1%", "n = 20, 2%"))
        assert abs(gap.errors) < 4 or (lowest and 0 < gap.computed - gap.printed < 0.002), gap


def test_coefficients_of_two_and_three_have_closed_forms():
    np.testing.assert_allclose(q_coefficients(2), np.sqrt(np.pi) / 2 * np.array([-1, 1]))
    np.testing.assert_allclose(
        q_coefficients(3), np.sqrt(np.pi) / 3 * np.array([-1, 0, 1]), atol=1e-12
    )


def test_large_sizes_stay_close_to_the_exact_coefficients_and_unbiased(rng):
    exact = exact_coefficients(250)
    assert np.abs(q_coefficients(250) - exact).max() < 0.005 * exact.max()
    estimates = np.sort(rng.normal(size=(2000, 5000))) @ q_coefficients(5000)
    assert estimates.mean() == pytest.approx(1, abs=4 * stats.sem(estimates))


def test_statistic_and_tails():
    wanted = BEARINGS.std(ddof=1) / (BEARINGS @ q_coefficients(23))
    normal, exponential = q_test(BEARINGS), q_test(BEARINGS + 1000, "exponential")
    assert normal.statistic == pytest.approx(wanted) == exponential.statistic
    assert (normal.alternative, exponential.alternative) == ("greater", "two-sided")
    assert exponential.pvalue == pytest.approx(
        2 * q_test(BEARINGS, "exponential", alternative="less").pvalue
    )
    assert q_test(BEARINGS, "lognormal").statistic == pytest.approx(
        q_test(np.log(BEARINGS)).statistic
    )
    simulated = q_test(BEARINGS, "weibull", shape=1.0001, rng=1)
    assert simulated.pvalue == pytest.approx(exponential.pvalue, abs=4 * simulated.stderr)


@pytest.mark.parametrize("shape", [0.7, 1.5, 15])
def test_q_estimates_the_shape_whatever_the_location(rng, shape):
    found = waloddi.q_shape(100 + 7 * rng.weibull(shape, 2000), rng=1)
    assert found.matched
    assert found.interval[0] <= shape <= found.interval[1]
    assert 1 / found.shape == pytest.approx(1 / shape, abs=0.06, rel=0.1)


def test_refusals():
    with pytest.raises(InputError, match="depends on the shape"):
        q_test(BEARINGS, "weibull")
    with pytest.raises(NotApplicableError, match="has runouts"):
        q_test(Sample(BEARINGS, censored=BEARINGS > 100))
