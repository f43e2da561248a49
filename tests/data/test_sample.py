import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import waloddi
from waloddi import InputError, Sample

VALUES = [31, 12, 55, 47, 23, 90]


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "data",
    [
        tuple(VALUES),
        np.array(VALUES, dtype=np.int16),
        np.array(VALUES, dtype=np.float32),
        np.array(VALUES, dtype=">f8"),
        np.array(VALUES, dtype=object),
        np.repeat(np.array(VALUES, dtype=float), 2)[::-2],
        read_only(np.array(VALUES, dtype=float)),
        np.ma.masked_invalid([*VALUES, np.nan]),
        pd.Series(VALUES, index=list("fedcba")),
        pd.Series(VALUES, dtype="Int64"),
        pl.Series(VALUES),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_container_gives_the_same_result(data):
    assert waloddi.fit(data, "weibull").params == waloddi.fit(VALUES, "weibull").params
    assert waloddi.edf_statistics(data, "normal") == waloddi.edf_statistics(VALUES, "normal")


def test_the_callers_array_is_neither_changed_nor_shared():
    array = np.array(VALUES, dtype=float)
    sample = Sample(array)
    waloddi.analyze(array, families=["weibull"])
    assert array.tolist() == VALUES
    array[0] = sample.values[1] = -1
    assert sample.values.tolist() == VALUES


def test_masked_entries_are_counted_and_take_their_flags_with_them():
    sample = Sample(np.ma.masked_equal(VALUES, 55), censored=[0, 0, 1, 0, 0, 1])
    assert (sample.n, sample.n_runouts, sample.n_missing) == (5, 1, 1)
    assert "1 masked value" in str(sample)


def test_scipy_censored_data():
    flags = [False, False, True, False, False, True]
    ours = waloddi.fit(Sample(VALUES, censored=flags), "weibull").params
    assert waloddi.fit(stats.CensoredData.right_censored(VALUES, flags), "weibull").params == ours


def test_a_sample_without_failures_exists_but_cannot_be_fitted():
    sample = Sample([1, 2, 3], [1, 1, 1])
    assert (sample.n_failures, sample.n_runouts) == (0, 3)
    for use in (waloddi.fit, waloddi.edf_test, waloddi.maxnor_test):
        with pytest.raises(InputError, match="every item is a runout"):
            use(sample, "weibull")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "empty"),
        (([1, 2],), "too few"),
        (([4, 4, 4],), "constant"),
        (([1, np.nan, 3],), r"data\[1\] is NaN"),
        (([1, 2, -np.inf],), r"data\[2\] is infinite"),
        (([1, None, 3],), r"data\[1\] is None"),
        ((pl.Series([1.0, None, 3.0]),), r"data\[1\] is NaN"),
        ((["1", "2", "3"],), "not text"),
        (([True, False, True],), "true or false"),
        (([[1, 2], [3, 4]],), "one-dimensional"),
        (([1, 2, 1e301],), "within"),
        ((range(10**12),), "limit"),
        (([1, 2, 3], [0, 1]), "2 entries for 3"),
        (([1, 2, 3], [0, 2, 0]), r"censored\[1\]"),
        (([1, 2, 3], None, [1, 1.5, 1]), r"counts\[1\]"),
        (([1, 2, 3], None, [1, 1, 1e15]), "limit"),
        (([1, 2, 3], None, None, -1), "positive"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Sample(*arguments)


def test_class_limits_must_increase():
    with pytest.raises(InputError, match=r"upper\[2\]"):
        Sample.grouped([1, 3, 2], [4, 4, 4])


@pytest.mark.parametrize(
    ("values", "censored", "kind"),
    [
        ([1, 2, 3, 4], [0, 0, 0, 0], "none"),
        ([1, 2, 3, 3], [0, 0, 0, 1], "fixed-count"),
        ([1, 2, 5, 5], [0, 0, 1, 1], "fixed-time"),
        ([1, 2, 3, 4], [0, 1, 0, 0], "mixed"),
        ([1, 2, 5, 6], [0, 0, 1, 1], "mixed"),
    ],
)
def test_censoring_is_recognised(values, censored, kind):
    assert Sample(values, censored).censoring == kind


@pytest.mark.parametrize("step", [1, 0.01, 0.25, 500, 1.275, 1e-200])
def test_resolution_is_found_from_ties(rng, step):
    steps = np.round(rng.normal(900, 25, 60))
    assert Sample(step * steps).resolution == pytest.approx(step, rel=1e-12, abs=0)
    assert Sample(step * (steps + 0.5)).resolution == pytest.approx(step, rel=1e-12, abs=0)


def test_resolution_survives_float32_conversion_of_units_and_finer_readings(rng):
    steps = np.round(rng.normal(90, 4, 200))
    assert Sample((steps / 10).astype(np.float32)).resolution == 0.1
    assert Sample(np.round(steps * 6.894757, 1)).resolution == pytest.approx(6.895, rel=0.01)
    assert Sample([*steps, 88.37, 91.52]).resolution == 1


def test_resolution_can_be_set_or_disabled():
    assert Sample(VALUES).resolution is None
    assert Sample(VALUES, resolution=0.5).resolution == 0.5
    untied = Sample([1, 2, 2, 3, 5], resolution=None)
    assert untied.resolution is None
    assert "ties" in waloddi.edf_test(untied, "normal").notes[0]
