"""Field records as they come: late entry, modes, kinds of censoring, and groups side by side."""

from math import inf

import numpy as np
import pytest

from waloddi import InputError, Sample, analyze_groups
from waloddi._base.wording import listed

from .helpers import rows_of

EXITS = [27.7, 12.1, 33.3, 16.5, 41.2, 22.9, 8.4, 36.8]
ENTRIES = [26.8, 0, 25.3, 4.5, 33, 20.5, 1, 30]
FAILED = [1, 0, 1, 0, 1, 1, 0, 0]


def table(header, *columns, delimiter=","):
    rows = [header.split(","), *zip(*columns, strict=True)]
    return "\n".join(delimiter.join(map(str, row)) for row in rows) + "\n"


@pytest.mark.parametrize(
    "name",
    [
        "entry",
        "Age at entry (years)",
        "left_truncation",
        "entry.age",
        "Eintrittsalter",
        "âge d'entrée",
        "edad de entrada",
    ],
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_late_entry_by_its_name(read, name, delimiter):
    for text in (
        table(f"time,event,{name}", EXITS, FAILED, ENTRIES, delimiter=delimiter),
        table(f"{name},exit,failed", ENTRIES, EXITS, FAILED, delimiter=delimiter),
    ):
        sample = read(text, strict=True)
        assert (sample.values.tolist(), sample.n_failures) == (EXITS, 4)
        assert np.maximum(sample.entry, 0).tolist() == ENTRIES


def test_late_entry_under_any_name_is_found_by_its_cells(read, read_warned):
    text = table("alku,loppu,event", ENTRIES, EXITS, FAILED)
    with pytest.raises(InputError, match="--column 2 --entry 1"):
        read(text)
    read_warned("--column 2 --entry 1", text, "loppu")
    read_warned("--column 2 --entry 1", text, "alku")
    assert read(text, entry="alku").entry.max() == 33


def test_an_entry_that_numbers_a_list_is_none(read):
    assert read(table("Entry,life", range(1, 9), EXITS)).entry is None


def test_an_entry_beside_limits_and_counts(read):
    sample = read("entry,lower,upper,count\n5,10,20,3\n,0,10,2\n12,20,,7\n2,15,15,1\n")
    assert np.maximum(sample.entry, 0).tolist() == [5, 0, 12, 2]
    assert rows_of(sample) == [(10, 20, 3), (0, 10, 2), (20, inf, 7), (15, 15, 1)]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("34", "after the item's exit"),
        ("-2", "negative"),
        (">3", "a limit"),
        ("new", "no.* number"),
    ],
)
def test_a_faulty_entry_is_named_with_its_line(read, cell, message):
    entries = [*ENTRIES[:2], cell, *ENTRIES[3:]]
    with pytest.raises(InputError, match=f"line 4, column 'entry'.*{message}"):
        read(table("time,event,entry", EXITS, FAILED, entries))


@pytest.mark.parametrize("survivor", ["none", "", "-", "Suspended", "keine", "aucun", "0", "OK"])
def test_modes_whose_column_is_the_status_too(read, survivor):
    cells = ["Seal", survivor, "gear", survivor, "seal", "unknown", survivor, survivor]
    sample = read(table("hours,vika", EXITS, cells), "hours", mode="vika")
    assert sample.modes == ("Seal", None, "gear", None, "Seal", "unknown", None, None)
    assert (~sample.censored).tolist() == FAILED


def test_a_mode_is_one_however_it_is_typed(read):
    cells = ["Étanchéité", "E\u0301tanche\u0301ite\u0301", "étanchéité.", "Ｇｅａｒ", "gear"]
    assert len(set(read(table("hours,mode", EXITS[:5], cells), mode=2).modes)) == 2


def test_an_empty_entry_or_mode(read, read_warned):
    read_warned("'entry' is empty", table("hours,entry", EXITS, [""] * 8))
    with pytest.raises(InputError, match="'mode' is empty"):
        read(table("hours,mode", EXITS, [""] * 8), mode=2)


def test_modes_beside_a_status(read, read_warned):
    modes = ["A", "", "C", "-", "A", "C", "", "sold"]
    sample = read(table("hours,failed,cause", EXITS, FAILED, modes), mode=3, strict=True)
    assert sample.modes == ("A", None, "C", None, "A", "C", None, None)
    text = table("hours,failed,cause", EXITS, FAILED, [*modes[:7], "A"])
    read_warned("line 9 has the mode 'A', but is marked as a runout", text, mode=3)
    with pytest.raises(InputError, match=r"line 2.*names no mode"):
        read(table("hours,failed,cause", EXITS, FAILED, ["", *modes[1:]]), mode=3)
    assert read(table("hours,cause", EXITS, "ACACCAAC"), mode=2).n_runouts == 0


@pytest.mark.parametrize("name", ["failure_mode", "Cause", "Ausfallursache", "modo de fallo"])
def test_modes_are_no_groups(read, read_warned, name):
    modes = ["seal", "none", "gear", "none", "seal", "gear", "none", "none"]
    with pytest.raises(InputError, match="--mode 2 in place of --by"):
        read(table(f"hours,{name}", EXITS, modes), group=name)
    read_warned("--mode 2", table(f"hours,{name}", EXITS, "ABABBAAB"), group=name)
    read_warned("--mode 3", table("hours,failed,vika", EXITS, FAILED, modes), group=3)
    assert read(table("hours,coating", EXITS, modes), group=2).warnings == ()


SIDES = [(-inf, 250, 1), (417, 417, 1), (1000, inf, 1), (704, 704, 1)]


@pytest.mark.parametrize(
    ("name", "left", "exact", "right"),
    [
        ("censoring", "Left", "Exact", "Right"),
        ("type", "left", "exact", "right"),
        ("Cens", "L", "E", "R"),
        ("censored", "left", "none", "right"),
        ("status", "Left-censored", "Failed", "RightCensored"),
        ("Zensierung", "links", "exakt", "rechts"),
        ("tyyppi", "linkszensiert", "Ausfall", "rechtszensiert"),
        ("censure", "à gauche", "exacte", "à droite"),
        ("censura", "izquierda", "exacto", "derecha"),
    ],
)
def test_kinds_of_censoring_in_words(read, name, left, exact, right):
    text = table(f"hours,{name}", [250, 417, 1000, 704], [left, exact, right, exact])
    assert rows_of(read(text, strict=True)) == SIDES
    assert rows_of(read(text, runout_mark=right)) == SIDES


def test_left_and_right_may_be_sides_of_a_machine(read_warned):
    text = table("hours,wheel", [250, 417, 1000, 704], ["Left", "Right", "Right", "Left"])
    assert read_warned("could be a status", text).n_runouts == 0


def test_inspected_once_needs_no_warning(read):
    marks = ["left censored", "right censored"] * 2
    sample = read(table("hours,status", [250, 417, 1000, 704], marks), strict=True)
    assert rows_of(sample) == [(-inf, 250, 1), (417, inf, 1), (-inf, 1000, 1), (704, inf, 1)]


@pytest.mark.parametrize(
    "rows",
    [
        "300,300,{l}\n300,450,{i}\n1000,1000,{r}\n417,417,{e}",
        ",300,{l}\n300,450,{i}\n1000,,{r}\n417,417,{e}",
        "300,,{l}\n300,450,{i}\n1000,,{r}\n417,,{e}",
        ",300,{l}\n300,450,{i}\n,1000,{r}\n,417,{e}",
    ],
)
@pytest.mark.parametrize(
    ("marks", "options"),
    [
        ("Left Interval Right Exact", {}),
        ("L I R E", {}),
        ("links Intervall rechts exakt", {}),
        ("2 3 0 1", {"left_mark": 2, "interval_mark": 3, "runout_mark": 0, "failure_mark": 1}),
    ],
)
def test_kinds_of_censoring_beside_limits(read, rows, marks, options):
    text = "start,end,censoring\n" + rows.format(**dict(zip("lire", marks.split(), strict=True)))
    expected = [(-inf, 300, 1), (300, 450, 1), (1000, inf, 1), (417, 417, 1)]
    assert rows_of(read(text, **options)) == expected


@pytest.mark.parametrize("word", ["Survived", "not failed", "OK", "running", "Durchläufer", ""])
@pytest.mark.parametrize("header", ["lower,upper", "last_pass,first_fail", "Last OK,First failed"])
def test_a_word_for_an_open_upper_limit(read, header, word):
    text = table(header, [1000, 1000, 200, 900, 400, 1000], [word, word, 400, word, 600, word])
    assert [row[1] for row in rows_of(read(text))] == [inf, inf, 400, inf, 600, inf]


def test_one_limit_of_an_inspection_log_loses_no_survivor_in_silence(read_warned):
    seen, found = [1413, 964, 889, 1553, 432, 1633, 257], ["", 1388, 1299, "", 808, 2014, 587]
    for header in ("last_pass,first_fail", "ehjä,rikki"):
        read_warned("2 rows.*--lower 1 --upper 2", table(header, seen, found), 2)


@pytest.mark.parametrize(
    "header",
    [
        "Oven150,Cens150,Oven175,Cens175",
        "A,A status,B,B status",
        "hours,state,hours,state",
        "kesto,tila,aika,kunto",
    ],
)
@pytest.mark.parametrize("marks", ["CF", ("running", "failed")])
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 0, 3, 2), (0, 2, 1, 3)])
def test_each_group_side_by_side_has_its_own_status(read, header, marks, order):
    other = [1, 1, 0, 1, 0, 1]
    columns = [
        EXITS,
        [marks[k] for k in FAILED],
        [257, 326, 140, 412, 540, 321, "", ""],
        [*(marks[k] for k in other), "", ""],
    ]
    names = ",".join(header.split(",")[k] for k in order)
    text = table(names, *(columns[k] for k in order))
    for column, failed in ((0, FAILED), (2, other)):
        assert (~read(text, order.index(column) + 1).censored).tolist() == failed


def test_groups_of_one_length_and_their_counts(read):
    text = "t,state,qty,t,state,qty\n31,F,2,45,S,7\n52,S,3,67,F,1\n78,F,1,91,F,4\n95,S,9,99,S,2\n"
    assert rows_of(read(text, 4)) == [(45, inf, 7), (67, 67, 1), (91, 91, 4), (99, inf, 2)]
    with pytest.raises(InputError, match=r"guess.*--column 4 --status 5"):
        read(text, 4, strict=True)


def test_a_group_without_a_status_borrows_none(read_warned):
    text = table(
        "Oven150,Cens150,Oven175",
        EXITS,
        ["CF"[k] for k in FAILED],
        [257, 326, 140, 412, 540, 321, 90, 77],
    )
    assert read_warned("'Cens150' was not used", text, "Oven175").n_runouts == 0


@pytest.mark.parametrize(
    ("name", "stopped", "advice"),
    [("censor", "0", "--failed 2"), ("Cens", "no", "--failed 2"), ("status", "1", "--censored 2")],
)
def test_a_coding_that_the_longest_lives_contradict(read_warned, name, stopped, advice):
    failed = {"0": "1", "no": "yes", "1": "0"}[stopped]
    lives = [290, 53, 857, 610, 739, 873, 873, 873]
    text = table(f"time,{name}", lives, [failed] * 3 + [stopped, failed] + [stopped] * 3)
    read_warned(f"3 largest values are all 873.*{advice}", text)


@pytest.mark.parametrize("values", ["result", "Arsenic (ug/L)"])
@pytest.mark.parametrize(
    ("name", "yes", "no"), [("Censored", "TRUE", "FALSE"), ("x", "censored", "")]
)
def test_censored_values_that_are_the_least(read_warned, values, name, yes, no):
    levels = [2, 12.46, 4.11, 1, 1, 3.69, 1.32, 2, 8.69, 2]
    text = table(f"{values},{name}", levels, [yes if x in (1, 2) else no for x in levels])
    read_warned(f"--status 2 --left-mark {yes.lower()}", text)


def test_young_runouts_are_no_limits_of_detection(read):
    text = table("months,censored", [2.4, 2.6, 3.2, 4.1, 31, 45, 52, 77], "11110000")
    assert read(text).n_runouts == 4


@pytest.mark.parametrize("name", ["vendor", "toimittaja", "rig"])
def test_labels_that_divide_the_values_are_found_by_the_data(read, read_warned, name):
    rng = np.random.default_rng(1)
    labels, noise = ["A1", "B2", "C3"] * 12, rng.normal(500, 40, 36).round(1)
    apart = noise + np.tile([0, 80, 160], 12)
    read_warned("differ plainly.*--batch 2", table(f"strength,{name}", apart, labels))
    assert read(table(f"strength,{name}", noise, labels)).warnings == ()
    # Labels that only repeat the groups divide nothing further.
    assert read(table(f"strength,{name},lot", apart, labels, labels), group="lot").warnings == ()


@pytest.mark.parametrize("header", ["1Y,3Y,5Y", "60C,80C,100C", "-40°C,23 °C,2.5mm", "5%,10%,20%"])
@pytest.mark.parametrize("title", ["", "Ageing trial\n"])
def test_headings_that_look_like_numbers(read, header, title):
    sample = read(
        title
        + table(header, ENTRIES, EXITS, [9.5, 1, 70, 3, 44, 2, 60, 7])[:-1]
        .replace("26.8", "91.5")
        .replace("33,", "88,"),
        header.split(",")[1],
    )
    assert (sample.values.tolist(), sample.name) == (EXITS, header.split(",")[1])


def test_values_with_units_under_a_header_are_no_second_header(read):
    with pytest.raises(InputError, match=r"line 2.*'7h'"):
        read("first,second\n5h,7h\n61,12\n17,33\n90,41\n", "second")


def test_names_of_groups_can_be_told_apart_in_a_list(read):
    assert listed(["1, 150", "1, 200", "2, 150"]) == "'1, 150', '1, 200' and '2, 150'"
    sample = read(table("lot,oven,strength", "11111111", [150, 200] * 4, EXITS), group="1,2")
    assert "Groups '1, 150' and '1, 200'" in str(analyze_groups(sample, families=["normal"]))


def test_a_resolution_holds_beside_values_below_a_limit(read):
    sample = read("value\n<5\n7\n9\n12\n<5\n8\n", resolution=1, rounding="up")
    assert (sample.resolution, sample.rounding) == (1, "up")
    assert [limits.tolist()[:2] for limits in sample.limits] == [[-inf, 6], [5, 7]]


def test_a_stated_recording(read):
    lives, flags = [41.3, 52.9, 68.2, 75], [0, 0, 0, 1]
    text, plain = table("hours,runout", lives, flags), Sample(lives, flags)
    assert read(text, stop=75).read_as.endswith("--stop 75")
    stops = [60, 75, 90, 75]
    found = read(table("hours,runout,planned", lives, flags, stops), stop="planned").recording
    assert found == plain.recorded(stop=stops).recording != plain.recording
    with pytest.raises(InputError, match=r"line 4 failed at 68\.2, after its stated stop"):
        read(text, stop=60)
    inspected = read("lower,upper\n0,10\n10,20\n10,20\n30,\n", inspections=[10, 20, 30])
    assert inspected.read_as.endswith("--inspections 10,20,30")
