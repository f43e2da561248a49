import csv
import io

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from waloddi import InputError
from waloddi._core import Cells
from waloddi._reading.notation.cells import Column, Spelled
from waloddi._reading.notation.numbers import parse, read_numbers

LIVES = [410, 520, 610, 700]


@pytest.mark.parametrize(
    "text",
    [
        'id;life;note\n1;410;as cast\n2;520;"\n3;610;"\n4;700;"\n',
        'alloy,life\nAl,410\n",520\n",610\n",700\n',
        'alloy\trig\tlife\nAl\tA\t410\n"\t"\t520\n"\t"\t610\nAl\tA\t700\n',
        'life,note\n410,"cracks:\n# of origins 2"\n520,"a\n// b\nc"\n610,\n700,\n',
        'life,note\n410,5" bar\n520,"big" pore\n610,\n700,"edge',
        'note,life\n",",410\n"\n",520\n"a ""b"", c",610\n ",2,", 700\n',
        "life,note\n410,wait\x85900\n520,a\u2028800\n610,b\x0c1\n700,c\x1e2\n",
        "life\r\r\n410\r\r\n520\r\r\n610\r\r\n700\r\r\n",
        '# a "remark\nlife\n410\n520\n# 12" bar\n610\n700\n',
    ],
)
def test_quotes_comments_and_line_ends_lose_and_add_no_row(read, text):
    assert read(text).values.tolist() == LIVES


def test_a_ditto_mark_repeats_a_status_count_or_group_but_no_value(read):
    text = 'lot;life;state;qty\nA;410;failed;2\n";520;";"\nB;610;running;1\n";700;";3\n'
    sample = read(text, group="lot")
    assert sample.groups == ("A", "A", "B", "B")
    assert (sample.censored.tolist(), sample.counts.tolist()) == ([0, 0, 1, 1], [2, 2, 1, 3])
    with pytest.raises(InputError, match=r"line 3.*ditto"):
        read('life\n410\n"\n"\n520\n610\n')


def test_an_open_quote_is_named_with_its_line(read, read_warned):
    for text in ('life,note\n5,a\n7,"root\n8,"ok"\n9,b\n', 'life,note\n5,a\n7,"root\n8,b\n9,3"\n'):
        with pytest.raises(InputError, match="line 3 opens a quotation"):
            read(text)
    read_warned("line 3", 'life,note\n5,a\n7,"root\n8,3"\n9,b\n')
    with pytest.raises(InputError, match=r"line 5.*'x'"):
        read('life,note\r\n5,"a\r\nb"\r\n7,\r\nx,\r\n9,\r\n')


def test_skipped_lines_that_look_like_data(read_warned):
    read_warned("Line 3 was skipped as a comment", "id,life\nA6,5\n#A7,6\nA8,7\nA9,9\n")
    read_warned("Lines 1 to 2 lie above", "3\n4\nmore\n5\n7\n9\n", header_line=3)
    read_warned("one name too few", "life;censored\n1;0;5.5\n2;0;7\n3;1;9\n", 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,life\nA1,5\nA2,7\nA3,10\nŚrednia,7.33\n", "line 5.*'Średnia'"),
        (",,no,life\n,,1,5\n,,2,7\n,,3,9\n,,Ortalama,7\n", "line 5.*'Ortalama'"),
        ("life\n5\n#WERT!\n7\n9\n", "line 3.*error value"),
        ("Pump,Hours\nA1,about 4\nA2,5\nA3,7\nA4,9\n", "line 2.*'about 4'"),
        (
            "Pump,Hours,State\nA1,lost,Failed\n" + "A2,5,Failed\nA3,7,Running\n" * 2,
            "line 2.*'lost'",
        ),
        ("Dauer\n≈1000\n5\n7\n9\n", "line 2.*'≈1000'"),
        ("life\n" + "runout\n" * 5 + "5\n7\n9\n" * 5, "line 2.*'runout'"),
    ],
)
def test_no_row_passes_for_something_else(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_summary_without_a_label(read_warned):
    read_warned("line 6 is the mean", "life\n51.2\n73.9\n98.4\n66.2\n72.425\n")
    read_warned("line 6 is the sum", "life\n5\n7\n9\n\n21\n")


@pytest.mark.parametrize(
    ("encoding", "text", "runouts"),
    [
        ("cp850", "Durée\n1\u00a0410\n1\u00a0520\n1\u00a0610\n1\u00a0700\n", 0),
        ("mac_roman", "no;durée\n1;≥1410\n2;1520\n3;1610\n4;1700\n", 1),
        ("cp437", "life\n≥1410\n1520\n1610\n1700\n", 1),
        ("gbk", "寿命\n≥1410\n1520\n1610\n1700\n", 1),
        ("gbk", "id,life\nA,≥1410\nB,1520\nC,1610\nD,1700\n", 1),
        ("euc_kr", "수명\n≥ 1410\n1520\n1610\n1700\n", 1),
    ],
)
def test_a_guessed_code_page_changes_no_number_or_mark(read, encoding, text, runouts):
    expected = [life + 1000 for life in LIVES], runouts
    sample = read(text.encode(encoding), encoding=encoding)
    assert (sample.values.tolist(), sample.n_runouts) == expected
    with pytest.raises(InputError, match="--encoding"):
        read(text.encode(encoding))


def test_a_mark_is_read_where_the_guessed_code_page_has_it(read):
    sample = read("寿命\n≧1410\n1520\n1610\n1700\n".encode("shift_jis"))
    assert (sample.values.tolist(), sample.n_runouts) == ([1410, 1520, 1610, 1700], 1)


@pytest.mark.parametrize(
    ("head", "row", "name"),
    [
        (
            "Rig: 4 (east)\nCh 1 Angle Ch 2 Force Time\ndeg       kN        s",
            "{:<10}{:<10}{}",
            "Ch 2 Force",
        ),
        ("Test angle   Peak force (kN)   Run time", "{} {} {}", "Peak force (kN)"),
        (" Max angle Peak force  Run time", "{:>10}{:>11}{:>10}", "Peak force"),
        ("Specimen No Cycles to failure Load", "{} {} {}", "Cycles to failure"),
        ("The angle then the force and its time", "{} {} {}", None),
    ],
)
def test_names_with_spaces_over_columns_set_off_by_spaces(read, head, row, name):
    rows = [row.format(k + 0.25, life, k + 0.5) for k, life in enumerate(LIVES)]
    for options in ({}, {"header_line": 1 + ("Rig" in head)}):
        sample = read("\n".join([head, *rows]), 2, **options)
        assert (sample.values.tolist(), sample.name) == (LIVES, name)


def test_durations(read):
    sample = read("id,life\nA,1:30\nB,125:15:00\nC,>200:00\n")
    assert (sample.values.tolist(), sample.n_runouts) == ([1.5, 125.25, 200], 1)


def test_groups_and_batches_from_several_columns(read):
    text = 'Lot,"Temp, C",Load (kN),value\n1,20,5,410\n1,20,5.0,520\n2,80,5,610\n2,20,7,700\n'
    for choice in ("2,3", [2, "load"], "Temp, C,Load (kN)", "temp, c, 3"):
        assert read(text, group=choice).groups == ("20, 5", "20, 5", "80, 5", "20, 7")
    assert read(text, group="Load (kN),Lot").groups[0] == "5, 1"
    plain, batched = read(text, group="Temp, C"), read(text, batch="lot")
    assert (plain.groups[2], plain.batches, plain.unused_batch_columns) == ("80", None, ("Lot",))
    assert (batched.batches, batched.unused_batch_columns) == (("1", "1", "2", "2"), ("Temp, C",))
    assert len(set(read("a;b;value\nx, y;z;5\nx;y, z;7\nx;z;9\n", group="1,2").groups)) == 3
    with pytest.raises(InputError, match=r"line 3.*names no batch"):
        read("heat,value\nA,5\n,7\nB,9\n", batch="heat")


@pytest.mark.parametrize(
    ("row", "message"),
    [("12x,F", "'12x'"), ("12.5,G", "'G'"), ("12.5,F,7", "3 cells"), ('"12,5",F', "decimal mark")],
)
def test_every_row_of_a_long_file_is_checked(read, row, message):
    values = np.random.default_rng(1).weibull(2, 30_000).tolist()
    rows = ["life,status", *(f"{value!r},{'FS'[value > 1.5]}" for value in values)]
    sample = read("\n".join(rows))
    assert sample.values.tolist() == values
    assert sample.censored.tolist() == [value > 1.5 for value in values]
    rows[23_456] = row
    with pytest.raises(InputError, match=f"line 23457.*{message}"):
        read("\n".join(rows))


@settings(max_examples=300)
@given(
    st.lists(st.lists(st.text('ab",;# \r\n\x85é', max_size=5), min_size=2, max_size=2), max_size=5),
    st.sampled_from([",", ";", "\t", "é"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_valid_csv_is_split_as_it_was_written(notes, delimiter, quoting):
    # A line that ends in  ,",","  is taken for three ditto marks.
    assume(not any(delimiter in a and b.lstrip(" ").startswith(("\r", "\n")) for a, b in notes))
    rows, text = [["A", *pair, "Z"] for pair in [["a", "b"], *notes]], io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    cells = Cells(text.getvalue(), delimiter, 1000)
    assert [cells.row(k) for k in range(cells.lines().size)] == [
        [cell.strip(" ") for cell in row] for row in rows
    ]


@settings(max_examples=200)
@given(
    st.lists(
        st.text("0112345.,+-eEd", min_size=1, max_size=9)
        | st.floats().map(repr)
        | st.from_regex(r"-?[0-9]{1,4}[.,][0-9]{3}", fullmatch=True),
        min_size=1,
    )
)
def test_numbers_read_in_bulk_are_those_read_one_by_one(texts):
    cells = Cells("\n".join(texts), ";", 1000)
    column = Column(*cells.numbers(0, 0), lambda rows: Spelled(*cells.distinct(0, rows)))
    for mark in ".,":
        expected = [parse(text, mark)[0] for text in texts]
        np.testing.assert_array_equal(read_numbers(column, mark).values, expected)


@pytest.mark.parametrize("name", ["group", "Condition", "Stress (MPa)", "load level"])
def test_an_unused_column_of_groups_is_remembered_for_the_design_value(read, name):
    rows = [f"{life},{300 + 50 * (k % 2)}" for k, life in enumerate(LIVES * 2)]
    sample = read("\n".join([f"life,{name}", *rows]), "life")
    assert sample.unused_batch_columns == (name,)


def test_an_empty_status_or_count(read, read_warned):
    read_warned("'State' is empty.*a failure", "life,State\n5,\n7,\n9,\n")
    read_warned("'qty' is empty.*one item", "life,qty\n5,\n7,\n9,\n")
    assert read("life,State\n5,\n7,\n9,\n", ignore="State").n == 3
    assert read("life,runout\n5,\n7,\n9,\n").n_runouts == 0


@pytest.mark.parametrize("remark", ["cracked; replaced", "pores; 2", "a|b", "see 4; 5; 6"])
@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_a_mark_in_every_remark_is_no_delimiter(read, remark, delimiter):
    rows = [("life", "note"), *((str(life), remark) for life in LIVES)]
    for order in (1, -1):
        assert (
            read("\n".join(delimiter.join(row[::order]) for row in rows)).values.tolist() == LIVES
        )


def test_a_comma_in_every_remark_is_none_either(read):
    text = "Life, h;note\n" + "".join(f"{life},5;cracked, 2\n" for life in LIVES)
    assert read(text).values.tolist() == [life + 0.5 for life in LIVES]


def test_headings_that_span_the_names_below_them(read):
    sample = read("Values,\nkesto,cause\n410,seal\n520,gear\n610,none\n", mode="cause")
    assert (sample.name, sample.modes) == ("kesto", ("seal", "gear", None))
