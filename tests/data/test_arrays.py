"""Indexes, masks and missing labels mean what their own libraries mean by them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import waloddi
from waloddi import DataWarning, InputError, Sample

FRAME = pd.DataFrame(
    {
        "life": [90.0, 12, 55, 47, 23, 31, 70, 64],
        "out": [True, False, False, False, False, False, True, False],
        "items": [1, 2, 3, 4, 5, 6, 7, 8],
        "lot": list("aaaabbbb"),
    }
)


def group_values(*arguments, **keywords):
    found = waloddi.analyze_groups(*arguments, families="normal", rng=1, **keywords)
    return {name: sorted(analysis.sample.values) for name, analysis in found.groups.items()}


LOTS = {"a": [12, 47, 55, 90], "b": [23, 31, 64, 70]}


def test_a_sorted_column_keeps_its_own_flags_counts_groups_and_batches():
    life = FRAME.life.sort_values()
    sample = Sample(life, FRAME.out, FRAME["items"])
    assert sample.values[sample.censored].tolist() == [70, 90]
    assert sample.counts.tolist() == [2, 5, 6, 4, 3, 8, 7, 1]
    assert group_values(life, FRAME.lot) == group_values(Sample(life), FRAME.lot) == LOTS
    analysis = waloddi.analyze(life, batches=FRAME.lot, families="normal", rng=1)
    assert analysis.sample.batches == tuple("abbaabba")
    intervals = Sample.intervals(life, FRAME.life + FRAME["items"], FRAME["items"])
    assert np.diff(intervals.limits, axis=0)[0].tolist() == intervals.counts.tolist()


def test_other_labels_are_paired_by_position_with_a_warning():
    with pytest.warns(DataWarning, match="paired by position"):
        sample = Sample(FRAME.life, FRAME.out.set_axis(list("stuvwxyz")))
    assert sample.censored.tolist() == FRAME.out.tolist()


def test_repeated_labels_in_another_order_are_refused():
    repeated = FRAME.set_axis([0, 1, 2, 3] * 2)
    assert Sample(repeated.life, repeated.out).n_runouts == 2
    with pytest.raises(InputError, match="another order"):
        Sample(repeated.life.sort_values(), repeated.out)


def test_censored_data_cannot_be_grouped_once_scipy_has_reordered_it():
    data = stats.CensoredData.right_censored(FRAME.life, FRAME.out)
    for given in (data, Sample(data)):
        with pytest.raises(InputError, match=r"use Sample\(values, censored=flags\)"):
            waloddi.analyze_groups(given, FRAME.lot)
    assert group_values(stats.CensoredData(FRAME.life), FRAME.lot) == LOTS


class ArrowScalar:
    def __init__(self, value):
        self.value = value

    def as_py(self):
        return self.value


@pytest.mark.parametrize(
    "labels",
    [
        pd.to_datetime(["2024-01-01"] * 7 + [None]),
        np.array(["2024-01-01"] * 7 + ["NaT"], dtype="datetime64[D]"),
        np.ma.masked_equal([1] * 7 + [9], 9),
        pd.array([1] * 7 + [None], dtype="Int64"),
        [1.0] * 7 + [np.nan],
        [*map(ArrowScalar, [1] * 7 + [None])],
    ],
    ids=lambda labels: type(labels).__name__,
)
def test_a_missing_label_of_any_kind_is_refused(labels):
    with pytest.raises(InputError, match=r"by\[7\] names no group"):
        waloddi.analyze_groups(FRAME.life, labels)


def test_equal_labels_make_one_group():
    assert list(group_values(FRAME.life, [1, 1.0, np.int64(1), 1, 2.5, 2.5, 2.5, 2.5])) == [
        "1",
        "2.5",
    ]


def test_object_booleans_and_a_shared_mask():
    assert Sample(FRAME.life, FRAME.out.astype(object)).censored.tolist() == FRAME.out.tolist()
    mask = FRAME.life.to_numpy() == 12
    life, out, lot = (
        np.ma.array(FRAME[name].to_numpy(), mask=mask) for name in ("life", "out", "lot")
    )
    sample = Sample(life, out)
    assert (sample.n, sample.values[sample.censored].tolist()) == (7, [90, 70])
    assert group_values(life, lot) == LOTS | {"a": [47, 55, 90]}
    with pytest.raises(InputError, match="masked"):
        Sample(FRAME.life, out)


def test_the_vote_honours_a_mask_and_warns_of_a_frame(rng):
    matrix = rng.weibull(2, (2, 12))
    matrix[0, 3] = -999
    masked = waloddi.moment_vote(np.ma.masked_equal(matrix, -999))
    wanted = waloddi.moment_vote([np.delete(matrix[0], 3), matrix[1]])
    np.testing.assert_array_equal(masked.moments, wanted.moments)
    with pytest.warns(DataWarning, match="one sample per column"):
        assert len(waloddi.moment_vote(pd.DataFrame(rng.weibull(2, (5, 4)))).moments) == 5
