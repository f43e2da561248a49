import io

import numpy as np
import pytest

from waloddi import InputError

from .test_reading import FLAGS, VALUES


def saved(array):
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


def test_npy(read):
    assert read(saved(np.array([VALUES], dtype=np.float32))).values.tolist() == VALUES
    assert read(saved(np.column_stack([VALUES, FLAGS])), censored=2).censored.tolist() == FLAGS
    assert (
        read(saved(np.rec.fromarrays([VALUES, FLAGS], names="life,runout"))).censored.tolist()
        == FLAGS
    )
    with pytest.raises(InputError, match="allow_pickle"):
        read(saved(np.array(VALUES, dtype=object)))
    with pytest.raises(InputError, match="limit"):
        read(saved(np.array(VALUES)).replace(b"(4,), }" + b" " * 12, b"(4000000000000,), }"))


@pytest.mark.parametrize(
    "labels",
    [
        np.array(["A1", "A2", "A3", "A4"]),
        np.array([b"A1", b"A2", b"A3", b"\xff4"]),
        np.datetime64("2024-03-01") + np.arange(4),
        np.datetime64("2024-03-01T10:00:00.000000000") + np.arange(4),
    ],
)
def test_a_record_with_a_text_or_date_field(read, labels):
    status = np.array([b"Failed", b"Failed", b"Failed", b"Running"])
    sample = read(saved(np.rec.fromarrays([labels, VALUES, status], names="tag,v,state")))
    assert (sample.values.tolist(), sample.censored.tolist()) == (VALUES, FLAGS)


def test_durations_are_read_in_hours(read):
    assert read(saved(np.array([90, 45, 6000], dtype="m8[m]"))).values.tolist() == [1.5, 0.75, 100]


def test_nan_is_an_open_end_but_no_value(read):
    limits = np.array([[np.nan, 2], [2, 5], [3, 4], [5, np.inf]])
    lower, upper = read(saved(limits), lower=1, upper=2).limits
    assert (lower.tolist(), upper.tolist()) == ([-np.inf, 2, 3, 5], [2, 5, 4, np.inf])
    with pytest.raises(InputError, match=r"line 1.*nan"):
        read(saved(limits[:, 0]))
