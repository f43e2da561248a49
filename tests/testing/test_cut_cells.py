"""Rounding and runouts together: cells that items leave in the middle of."""

import numpy as np
import pytest
from scipy import stats

from studies.rounded_runouts import ROUNDERS, STOPS, Cell, is_rejected
from waloddi import NotApplicableError, Sample, edf_test, fit

READINGS = np.array([40.0, 50, 60, 70, 80, 90, 100])
COUNTS = np.array([4, 9, 19, 30, 41, 47, 24])
SURVIVORS = 110


def stopped(stop, **options):
    ran_out = np.arange(READINGS.size + 1) == READINGS.size
    return Sample(np.append(READINGS, stop), ran_out, np.append(COUNTS, SURVIVORS), **options)


@pytest.mark.parametrize("direction", ROUNDERS)
@pytest.mark.parametrize("stop", STOPS)
def test_a_large_coarse_sample_keeps_the_level_and_has_power(stop, direction):
    cell, rng = Cell(stop, direction, 20_000, 10), np.random.default_rng(1)
    assert sum(is_rejected(cell, True, rng) for _ in range(40)) <= 6
    assert is_rejected(cell, False, rng)


@pytest.mark.parametrize("stop", [97.0, 100.0, 103.0])
def test_no_failure_is_fitted_as_later_than_the_stop(stop):
    limits = np.column_stack([READINGS - 5, np.minimum(READINGS + 5, stop)])
    data = stats.CensoredData(interval=limits.repeat(COUNTS, axis=0), right=[stop] * SURVIVORS)
    shape, _, scale = stats.weibull_min.fit(data, 4, floc=0, scale=100)
    found = fit(stopped(stop, rounding="nearest"), "weibull").params
    assert found == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


def test_the_test_ends_where_the_last_cell_begins_and_says_so():
    lower, upper = np.append(READINGS[:-1] - 5, 95), np.append(READINGS[:-1] + 5, np.inf)
    counts = np.append(COUNTS[:-1], COUNTS[-1] + SURVIVORS)
    wanted = edf_test(Sample.intervals(lower, upper, counts), "weibull", rng=1)
    for stop in (97.0, 100.0, 103.0):
        found = edf_test(stopped(stop), "weibull", rng=1)
        assert (found.statistic, found.pvalue) == pytest.approx((wanted.statistic, wanted.pvalue))
        assert any("last reading" in note for note in found.notes)


def test_a_sample_without_failures_has_no_cells_and_is_declined_by_name():
    with pytest.raises(NotApplicableError, match="no item failed"):
        edf_test(Sample([75.0] * 20, [True] * 20), "weibull", fixed={"shape": 2, "scale": 100})
