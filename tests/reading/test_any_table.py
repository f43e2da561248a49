"""Tables with a status, counts and notes in any spelling, order and quoting."""

import csv
import io
import warnings

from hypothesis import event, given, settings
from hypothesis import strategies as st

from waloddi import DataWarning, InputError, read_sample

from .helpers import assert_flags_repeat

VALUE_NAMES = ["life", "Hours", "value", "Lebensdauer (h)", "kesto", "寿命", "t"]
STATUS_NAMES = [
    "status",
    "State",
    "result",
    "Failure mode",
    "censor code",
    "type",
    "tila",
    "状态",
    "",
]
COUNT_NAMES = ["count", "Qty", "n", "Freq", "number of events", "weight", "Anzahl", "kpl", "数量"]
NOTE_NAMES = ["note", "Remarks", "huom", "备注"]
# A failure's mark, then a runout's.
MARKS = [
    ("F", "S"),
    ("F", "C"),
    ("Failed", "Running"),
    ("failure", "Removed"),
    ("broken", "OK"),
    ("Seal", "Suspended"),
    ("", "runout"),
    ("", "*"),
    ("x", ""),
    ("1", "0"),
    ("2", "1"),
    ("yes", "no"),
    ("D", "A"),
    ("rikki", "ehjä"),
    ("失效", "运行"),
]
NOTES = ["", "pore", "edge, small", '5" bar', '"', "a\nb", "# 2", "see:\n# 3", "a;b", "\x85", ","]


@st.composite
def tables(draw):
    """The text of a table, and its rows as (value, is a runout, count)."""
    size = draw(st.integers(5, 12))

    def column(cells, **options):
        return draw(st.lists(cells, min_size=size, max_size=size, **options))

    values = column(st.integers(1000, 99_999).map(lambda k: k / 10), unique=True)
    runouts, counts = [False] * size, [1] * size
    columns = [[draw(st.sampled_from(VALUE_NAMES)), *(f"{value:g}" for value in values)]]
    if draw(st.integers(0, 4)):
        runouts = draw(st.permutations([False, False, True, *column(st.booleans())[3:]]))
        pair = draw(st.sampled_from(MARKS))
        case = draw(st.sampled_from([str, str.upper, str.lower, " {} ".format]))
        columns.append([draw(st.sampled_from(STATUS_NAMES)), *(case(pair[r]) for r in runouts)])
    if draw(st.booleans()):
        counts = column(st.integers(1, 40))
        columns.append([draw(st.sampled_from(COUNT_NAMES)), *counts])
    if draw(st.booleans()):
        columns.append([draw(st.sampled_from(NOTE_NAMES)), *column(st.sampled_from(NOTES))])
    if draw(st.booleans()):
        columns.append(["specimen", *(f"A{k}" for k in range(size))])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
    ).writerows(zip(*draw(st.permutations(columns)), strict=True))
    return text.getvalue(), list(zip(values, runouts, counts, strict=True)), columns[0][0]


@settings(max_examples=300)
@given(tables(), st.booleans())
def test_a_table_is_read_exactly_refused_or_warned_of(tmp_path_factory, table, choose_column):
    text, rows, name = table
    path = tmp_path_factory.getbasetemp() / "any_table"
    path.write_bytes(text.encode())
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            sample = read_sample(path, name if choose_column else None)
    except InputError:
        event("refused")
        return
    assert_flags_repeat(path, sample)
    read = zip(*(a.tolist() for a in (sample.values, sample.censored, sample.counts)), strict=True)
    is_exact = list(read) == rows
    event("read exactly" if is_exact else "warned of")
    assert is_exact or sample.warnings
