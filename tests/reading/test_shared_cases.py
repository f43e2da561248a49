import json
import warnings
from functools import reduce

import numpy as np
import pytest

from waloddi import DataWarning, InputError, Sample, fit, read_sample

from ..helpers import BEARINGS, SHARED
from .helpers import read_with_flags, said_of

pytestmark = pytest.mark.shared
CASES = SHARED / "cases"


@pytest.mark.parametrize(
    ("name", "options", "shape", "scale"),
    [
        ("state_words", {}, 1.5321, 2053.1),
        ("count_column_dropped", {}, 2.0286, 236.23),
        ("count_column_dropped", {"column": 1}, 2.0286, 236.23),
        ("status_words_refused", {}, 1.7139, 626.77),
        ("mode_column", {}, 1.4702, 245.89),
        ("status_1_2", {"runout_mark": 1, "failure_mark": 2}, 1.3468, 406.64),
        ("two_lists", {}, 2.5106, 1100.7),
        ("unmarked_runouts", {"runout_at": 1e7}, 0.80984, 7.1049e6),
        ("comment_in_quotes", {}, 4.6198, 675.92),
        ("inspection_intervals", {}, 1.7530, 781.22),
        ("next_inspection", {"rounding": "up"}, 1.9975, 1087.9),
    ],
)
def test_fits(name, options, shape, scale):
    params = fit(read_sample(CASES / f"{name}.csv", **options), "weibull").params
    assert (params["shape"], params["scale"]) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "runouts"),
    [
        ("merged_flag.xlsx", {}, 5),
        ("fmt_gt.xlsx", {}, 5),
        ("hiddensheet.xlsx", {}, 0),
        ("styled_far.xlsx", {}, 0),
        ("durations_stress.xlsx", {"column": "life"}, 0),
        ("fr850_nbsp.csv", {"encoding": "cp850"}, 0),
    ],
)
def test_the_bearings(name, options, runouts):
    sample = read_sample(CASES / name, **options)
    # That file has the lives in thousandths, cut off to whole numbers.
    expected = np.trunc(1000 * BEARINGS) if "fr850" in name else BEARINGS
    assert sample.values == pytest.approx(expected)
    assert sample.n_runouts == runouts


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("status_1_2.csv", "--runout-mark"),
        ("errflag.xls", "cell B20"),
        ("flagformula.xlsx", "cell B2"),
        ("offset_mean.xlsx", "line 25"),
        ("durations_stress.xlsx", "--column"),
        ("fr850_nbsp.csv", "--encoding cp850"),
        ("gbk_runout.csv", "--encoding gbk"),
        ("unclosed_quote.csv", "line 2"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        read_sample(CASES / name)


@pytest.mark.parametrize(
    ("name", "message"), [("unmarked_runouts.csv", "runout_at"), ("hiddenrows.xlsx", "3 rows")]
)
def test_warnings(name, message):
    with pytest.warns(DataWarning, match=message):
        read_sample(CASES / name)


def test_the_other_cases():
    assert len(set(read_sample(CASES / "two_group_columns.csv", group="1,2").groups)) == 4
    assert read_sample(CASES / "spaced_header.dat", 2).values.mean() == pytest.approx(4.316)
    assert read_sample(CASES / "ditto_marks.csv").n == 7
    assert read_sample(CASES / "gbk_runout.csv", encoding="gbk").censored.tolist() == [
        1,
        0,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize("folder", ["data", "reference", "awkward"])
def test_clean_files_get_no_warning(folder):
    paths = sorted((SHARED / folder).glob("*.csv"))
    with warnings.catch_warnings(action="error"):
        assert [path.name for path in paths if read_sample(path).warnings] == []
    assert len(paths) >= 6


def test_levels_conditions_and_batches():
    for path in (SHARED / "reference").glob("sn_*.csv"):
        sample = read_sample(path, group="stress")
        assert 1 < len(set(sample.groups)) <= len(sample.groups) == sample.n
    for path in (SHARED / "reference").glob("batches_*.csv"):
        assert read_sample(path, group="condition").unused_batch_columns == ("batch",)
        sample = read_sample(path, group="condition", batch="batch")
        assert len(sample.batches) == len(sample.groups) == sample.n


FIELD = SHARED / "field"


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("late_entry", ""),
        ("circuit_breaker", ""),
        ("power_transformer", ""),
        ("left_right_words", ""),
        ("left_interval_right", ""),
        ("left_censored_words", ""),
        ("inspection_log", ""),
        ("survived_as_upper", ""),
        ("young_survivors", ""),
        ("service_dates", "--in-service 2 --out-of-service 3 --as-of 4"),
        ("censor_one_is_failure", "--failed 2"),
        ("nondetects_censored", "--status 2 --left-mark true"),
        ("signed_status_codes", "--left-mark=-1 --failure-mark 0 --runout-mark 1"),
    ],
)
def test_field_records(name, advice):
    path = FIELD / f"{name}.csv"
    said = said_of(path, "")
    assert advice in said if advice else not said
    assert_fits(read_with_flags(path, f"{advice} --strict"), name)


def assert_fits(sample, *keys):
    expected = reduce(dict.get, keys, json.loads((FIELD / "expected.json").read_text()))
    params = fit(sample, "weibull").params
    assert params == pytest.approx({key: expected[key] for key in params}, rel=1e-5)


def test_field_records_with_several_samples():
    for oven in ("Oven150", "Oven175"):
        assert_fits(read_sample(FIELD / "wide_pairs.csv", oven, strict=True), "wide_pairs", oven)
    assert "--mode 2" in said_of(FIELD / "by_failure_mode.csv", "--by failure_mode")
    sample = read_sample(FIELD / "by_failure_mode.csv", mode=2, strict=True)
    for mode in ("bearing", "seal"):
        others = [found != mode for found in sample.modes]
        assert_fits(Sample(sample.values, others), "by_failure_mode", mode)
    assert "--lower 2 --upper 3" in said_of(FIELD / "inspection_log.csv", "--column first_fail")
    assert "--batch 2" in said_of(FIELD / "unused_vendor.csv", "")
    for name in ("1Y", "3Y", "5Y"):
        assert read_sample(FIELD / "headings_like_numbers.csv", name).n == 14
