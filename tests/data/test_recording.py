"""How a sample was recorded: steps, figures, directions and intervals."""

import numpy as np
import pytest
from scipy import optimize, stats

from waloddi import InputError, Sample
from waloddi._base.core_inputs import Rows
from waloddi._data.recording.account import windows_of
from waloddi._data.sample import observations_of, record_of
from waloddi._data.turnbull import Turnbull

INF = np.inf


def to_figures(values, figures):
    return np.array([float(f"{value:.{figures}g}") for value in values])


@pytest.mark.parametrize("figures", [1, 2, 3, 4])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_significant_figures_are_found(rng, figures, unit):
    sample = Sample(to_figures(unit * 1000 * rng.weibull(1.5, 80), figures))
    assert sample.significant_figures == figures
    assert f"rounded to {figures} significant figure" in str(sample)


@pytest.mark.parametrize("step", [0.5, 1, 10, 250])
def test_an_even_grid_across_a_power_of_ten_is_not_taken_for_figures(rng, step):
    sample = Sample(step * np.round(rng.normal(1000 / step, 3, 80)))
    assert (sample.resolution, sample.significant_figures) == (step, None)


def test_figures_can_be_stated_or_turned_off():
    readings = [96, 98, 99, 100, 110, 110, 120]
    assert Sample(readings).significant_figures == 2
    assert Sample(readings, significant_figures=None).significant_figures is None
    assert Sample(readings, resolution=None).resolution is None
    assert Sample([31, 45, 52], significant_figures=2).resolution == 1
    with pytest.raises(InputError, match="452 has more than 2 significant figures"):
        Sample([31, 45, 452], significant_figures=2)


@pytest.mark.parametrize(
    ("rounding", "lower", "upper"),
    [
        ("nearest", [96.5, 99.5, 105, 115], [97.5, 105, 115, 125]),
        ("up", [96, 99, 100, 110], [97, 100, 110, 120]),
        ("down", [97, 100, 110, 120], [98, 110, 120, 130]),
    ],
)
def test_a_reading_stands_for_its_cell(rounding, lower, upper):
    sample = Sample([97, 100, 110, 120], rounding=rounding, significant_figures=2)
    np.testing.assert_allclose(sample.limits, [lower, upper])
    assert sample.values.tolist() == [97, 100, 110, 120]


def test_a_direction_needs_a_step(rng):
    assert Sample([1.3, 2.2, 2.9, 4.1], rounding="up").resolution == 0.1
    with pytest.raises(InputError, match="--resolution"):
        Sample(rng.weibull(2, 9), rounding="up")
    with pytest.raises(InputError, match="unknown rounding 'ceiling'"):
        Sample([1, 2, 3], rounding="ceiling")


@pytest.mark.parametrize(
    ("failures", "runouts", "step"),
    [
        ([2210, 2210, 2843], [], 1),
        ([2210, 2210, 2843], [977, 1502, 3111], 1),
        ([200, 200, 300], [137, 251], 1),
        ([1001, 1001, 1008, 1022], [], 1),
        ([250, 250, 500, 1000], [], 250),
        ([250, 500, 500, 750, 1000], [1111], 250),
        ([250, 500, 500, 750, 1000, 1500], [613, 871, 1111], 250),
    ],
)
def test_a_step_is_taken_only_on_evidence(failures, runouts, step):
    censored = [0] * len(failures) + [1] * len(runouts)
    assert Sample(failures + runouts, censored).resolution == step


def test_intervals_of_each_kind():
    sample = Sample.intervals([-INF, 2, 3, 4, 5], [2.5, 6, 3, INF, 7], counts=[1, 2, 1, 3, 0])
    assert (sample.n, sample.n_failures, sample.n_runouts, sample.is_interval) == (7, 4, 3, True)
    assert np.array(sample.limits).tolist() == [[-INF, 2, 3, 4, 5], [2.5, 6, 3, INF, 7]]
    plain = Sample.intervals([1, 2, 4, 0.1 + 0.2], [1, 2, INF, 0.3 + 1e-16])
    assert (plain.is_interval, plain.is_grouped, plain.censoring) == (False, False, "fixed-time")


def test_one_schedule_makes_classes_and_fills_in_the_inspections_that_found_nothing():
    sample = Sample.intervals([-INF, 10, 40, 50], [10, 20, 50, INF], [2, 3, 4, 5])
    ends, counts = observations_of(sample).classes
    assert (ends.tolist(), counts.tolist()) == ([10, 20, 30, 40, 50, INF], [2, 3, 0, 0, 4, 5])


def test_withdrawals_at_shared_inspections_are_kept():
    sample = Sample.intervals([-INF, 1, 1, 2], [1, INF, 2, INF], [2, 4, 3, 1])
    found = windows_of(record_of(sample)).timeline
    assert (found.times.tolist(), found.leaving.tolist()) == ([1, 2], [0.5, 1])


def test_intervals_that_merely_miss_each_other_are_not_one_schedule():
    found = windows_of(record_of(Sample.intervals([1, 5, 9, 20], [2, 7, 12, INF]))).own
    assert found.period[found.anchor.argsort()][:3].tolist() == [1, 2, 3]
    assert found.last[found.anchor == 20] == 20


@pytest.mark.parametrize(
    ("lower", "upper", "message"),
    [
        ([1, 5, 3], [2, 4, 6], "interval 1, from 5 to 4, is reversed"),
        ([1, -INF, 3], [2, INF, 6], "open at both ends"),
        ([1, INF, 3], [2, INF, 6], "is empty"),
        ([1, np.nan, 3], [2, 4, 6], r"lower\[1\] is NaN"),
        ([1, 2, 3], [2, 4], "2 entries for 3"),
        ([], [], "empty"),
        ([1, 1, 1], [2, 2, 2], "one class"),
    ],
)
def test_bad_intervals_name_their_cause(lower, upper, message):
    with pytest.raises(InputError, match=message):
        Sample.intervals(lower, upper)


def turnbull(lower, upper):
    found = Turnbull.of(lower, upper, np.ones(lower.size), Rows())
    return found.ends[found.ends < INF], 1 - found.survival[found.ends < INF]


def test_turnbull_is_kaplan_meier_for_runouts(rng):
    lives, ran_out = rng.weibull(2, 40), rng.random(40) < 0.3
    values, shares = turnbull(lives, np.where(ran_out, INF, lives))
    wanted = stats.ecdf(stats.CensoredData.right_censored(lives, ran_out)).cdf
    assert values.tolist() == sorted(lives[~ran_out])
    np.testing.assert_allclose(shares, wanted.evaluate(values), atol=1e-7)


def test_turnbull_is_the_isotonic_regression_for_single_inspections(rng):
    ages = np.sort(rng.uniform(0, 2, 60))
    failed = rng.weibull(2, 60) < ages
    values, shares = turnbull(np.where(failed, -INF, ages), np.where(failed, ages, INF))
    wanted = optimize.isotonic_regression(failed.astype(float)).x
    np.testing.assert_allclose(
        np.append(0, shares)[values.searchsorted(ages, "right")], wanted, atol=2e-3
    )
