"""Every column that could be a status or a count is used, asked about or warned of."""

import pytest

from waloddi import InputError

LIVES = [412, 655, 187, 930, 1284, 1731]
RUNOUTS = [False, False, True, False, False, True]


def beside(name, cells, values="hours"):
    rows = (f"{life},{cell}" for life, cell in zip(LIVES, cells.split("|"), strict=True))
    return "\n".join([f"{values},{name}", *rows])


def marked(name, failure, runout):
    return beside(name, "|".join(runout if flag else failure for flag in RUNOUTS))


def items(sample):
    return sorted(
        zip(*(a.tolist() for a in (sample.values, sample.censored, sample.counts)), strict=True)
    )


@pytest.mark.parametrize("name", ["status", "State", "Outcome of test", "condition", "Befund"])
@pytest.mark.parametrize(
    ("failure", "runout"),
    [
        ("Failed", "Running"),
        ("FAIL", "Removed"),
        ("broken", "OK"),
        ("Failure", "In service"),
        ("fractured", "did not fail"),
        ("failed at grip", "run-out (1e7)"),
        ("Bruch", "Durchläufer"),
        ("rompu", "non rompu"),
        ("dead", "alive"),
    ],
)
def test_words_are_understood_under_any_name(read, name, failure, runout):
    assert read(marked(name, failure, runout)).censored.tolist() == RUNOUTS


@pytest.mark.parametrize("name", ["mode", "Failure Mode", "cause of failure"])
def test_every_mode_is_a_failure(read, read_warned, name):
    text = beside(name, "Seal|C|Suspended|Shaft|Seal|still running")
    assert read(text).censored.tolist() == RUNOUTS
    assert read(text, failure_mark="seal").censored.tolist() == [0, 1, 1, 1, 0, 1]
    read_warned("'pulled'.*could be a status", beside(name, "Seal|Gear|Pulled|Gear|Seal|Pulled"))
    with pytest.raises(InputError, match=r"line 7.*'end of test'.*--runout-mark"):
        read(beside(name, "Seal|Gear|Suspended|Gear|Seal|end of test"))


@pytest.mark.parametrize(
    ("name", "failure", "runout"),
    [
        ("status", 2, 1),
        ("censored", 2, 1),
        ("event", "D", "A"),
        ("status", 0, 1),
        ("tila", "rikki", "ehjä"),
    ],
)
def test_any_two_codes_once_they_are_named(read, name, failure, runout):
    text = (
        marked(name, failure, runout)
        if isinstance(failure, str)
        else marked(name, f"{failure}.0", str(runout))
    )
    for options in (
        {"runout_mark": runout},
        {"failure_mark": failure},
        {"runout_mark": [str(runout)], "failure_mark": failure, "status": 2},
    ):
        assert read(text, **options).censored.tolist() == RUNOUTS


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (marked("status", "2", "1"), {}, "line 2.*--runout-mark"),
        (marked("state", "Failed", "Spare"), {}, "line 4.*--runout-mark"),
        (marked("state", "Failed", ""), {}, "line 4.*--failure-mark"),
        (beside("x1", "Seal|Gear|Suspended|Gear|Seal|Suspended"), {}, "line 2.*--runout-mark"),
        (marked("status", "2", "1"), {"runout_mark": 3}, "has no '3', only '1' and '2'"),
        (beside("status", "2|2|1|2||1"), {"runout_mark": 1}, "line 6.*empty cell"),
        (beside("status", "2|2|1|2|3|1"), {"runout_mark": 1, "failure_mark": 2}, "line 6.*'3'"),
        ("hours\n5\n7\n9\n", {"runout_mark": "S"}, "no column has the mark"),
        (marked("status", "2", "1"), {"runout_mark": 1, "failure_mark": "1"}, "both"),
        ("hours\n5\n7\nrunout\n9\n", {}, "line 4.*runout without a value"),
        ("hours\n5\n7\n9*\n11\n", {}, "line 4.*--runout-mark"),
    ],
)
def test_unclear_marks_are_asked_about_and_never_advised_away(read, text, options, message):
    with pytest.raises(InputError, match=message) as error:
        read(text, **options)
    assert "--ignore" not in str(error.value)


def test_marks_beside_the_value(read):
    assert read("hours\n5\n7\n9*\n11\n", runout_mark="*").censored.tolist() == [0, 0, 1, 0]
    assert read("id,hours\nA,5\nB,7\nC,9 (runout)\n").censored.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (marked("tila", "rikki", "ehjä"), {}, "'ehjä' and 'rikki', which could be a status"),
        (marked("状态", "失效", "运行"), {}, "could be a status"),
        (marked("", "", "*"), {}, "Column 2.*could be a status"),
        (marked("code", "2", "1"), {"column": 1}, "could be a status"),
        (marked("note", "", "rig off"), {}, "could be a status"),
        (beside("note", "a|b|test stopped early|c|d|e"), {}, "'test stopped early' on line 4"),
        (marked("state", "Replaced", "Parked"), {}, "could be a status"),
        (marked("state", "Removed", "Running"), {}, "all read as runouts"),
        (beside("status", "2|2|1|2|3|1"), {"runout_mark": 1}, "'2' and '3' were read as failures"),
        (beside("kpl", "31|12|5|2|1|3"), {"column": 1}, "--counts 2"),
        (beside("Freq", "310|120|500|200|100|300"), {"column": 1}, "--counts 2"),
        (beside("number", "3|1|2|1|1|4"), {}, "--counts 2"),
        (beside("result", "fail|fail|fail|pass|pass|pass", "strength"), {}, "required one"),
        ("t,censored,state\n5,0,failed\n7,0,running\n9,1,running\n", {}, "'running' on line 3"),
        ("t,status,number of failures\n5,F,2\n7,F,3\n9,S,0\n", {}, "Every runout has the count 0"),
        ("life,load\n5 h,300.5\n7 h,310\n9 h,290\n", {}, "named like the values"),
        ("rikki,ehjä\n310,400\n455,900\n620,\n", {"column": 1}, "--runout-values 2"),
    ],
)
def test_what_may_be_a_status_or_a_count_is_warned_of(read_warned, text, options, message):
    read_warned(message, text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (marked("tila", "rikki", "ehjä"), {"ignore": "tila"}),
        (marked("tila", "rikki", "ehjä"), {"group": 2}),
        (marked("operator", "Kim", "Sam"), {}),
        (marked("batch", "1", "2"), {}),
        (marked("Frequency (Hz)", "10", "20"), {"column": 1}),
        (marked("stress", "30", "45"), {"column": 1}),
        (marked("day", "2024-03-01", "2024-03-02"), {}),
        (beside("note", "pore|edge|ok|pore|edge|"), {}),
        (beside("specimen", "14|3|9|21|5|8"), {}),
    ],
)
def test_other_columns_need_no_warning(read, text, options):
    sample = read(text, **options)
    assert (sample.n, sample.n_runouts) == (6, 0)


@pytest.mark.parametrize("name", ["number of events", "No. of units", "# of items", "Anzahl"])
@pytest.mark.parametrize("options", [{}, {"column": 1}])
def test_counts_by_other_names(read, name, options):
    assert read(beside(name, "31|12|5|2|1|3"), **options).n == 54


def test_the_advice_to_choose_a_column_names_the_counts_and_the_status(read):
    text = "aika,koodi,kpl\n140,2,31\n215,2,12\n290,1,5\n365,2,2\n"
    with pytest.raises(InputError, match=r"--column.*--status 2 and --runout-mark.*--counts 3"):
        read(text)
    sample = read(text, 1, status=2, runout_mark=1, counts=3)
    assert (sample.n_failures, sample.n_runouts) == (45, 5)


PLAIN = [(31, False, 1), (40, True, 1), (45, False, 1), (62, False, 1), (90, True, 1)]
COUNTED = [(31, False, 2), (40, True, 7), (45, False, 1), (62, False, 3), (90, True, 20)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("failures,right censored\n31,40\n45,90\n62,\n", {}, PLAIN),
        ("Suspension times (h);Failure times (h)\n40;31\n90;45\n;62\n", {}, PLAIN),
        ("Nr;Brüche;Durchläufer\n1;31;40\n2;45;90\n3;62;\n", {"column": 2}, PLAIN),
        ("id,cycles,runout cycles\nA,31,\nB,,40\nC,45,\nD,62,\nE,,90\n", {}, PLAIN),
        ("rikki,ehjä\n31,40\n45,90\n62,\n", {"runout_values": 2}, PLAIN),
        ("Failures\n31\n45\n62\n\nSuspensions\n40\n90\n", {}, PLAIN),
        ("failures,31,45,62\nsuspensions,40,90\n", {}, PLAIN),
        ("life,31,40,45,62,90\ncensored,0,1,0,0,1\n", {}, PLAIN),
        ("failures,count,suspensions,count\n31,2,40,7\n45,1,90,20\n62,3,,\n", {}, COUNTED),
        ("n,failures,n,runouts\n2,31,7,40\n1,45,20,90\n3,62,,\n", {}, COUNTED),
        (
            "failure time,suspension time,suspension qty,failure qty\n"
            "31,40,7,2\n45,90,20,1\n62,,,3\n",
            {},
            COUNTED,
        ),
        (
            "a,b,c,d\n31,2,40,7\n45,1,90,20\n62,3,,\n",
            {"counts": 2, "runout_values": 3, "runout_counts": 4},
            COUNTED,
        ),
        (
            "Failures\nhours,count\n31,2\n45,1\n62,3\nRunouts\nhours,count\n40,7\n90,20\n",
            {},
            COUNTED,
        ),
        ("hours,failures,suspensions\n31,2,0\n40,0,7\n45,1,\n62,3,0\n90,,20\n", {}, COUNTED),
        ("t,number failed,number censored\n31,2,0\n40,0,7\n45,1,0\n62,3,0\n90,0,20\n", {}, COUNTED),
    ],
)
def test_failures_and_runouts_as_two_lists(read, text, options, expected):
    assert items(read(text, **options)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "life,runout (mm)\n31,0.02\n45,0.05\n62,0.01\n70,0.03\n",
        "cycles to failure,runout\n31,1000\n45,1000\n62,1000\n",
        "cycles to failure,runout\n31,\n45,\n1000,1000\n",
        "failure time,censored\n31,2\n45,1\n62,2\n",
    ],
)
def test_a_column_about_the_same_items_is_no_second_list(read, text):
    with pytest.raises(InputError, match="is not a flag"):
        read(text)


@pytest.mark.parametrize(
    ("lives", "limit"),
    [
        ("31700 88200 2410000 5e6 5e6 5e6", 5000000),
        ("41 52 77 100 100", 100),
        ("12 85 431" + " 8760" * 5, 8760),
    ],
)
def test_ties_at_a_round_maximum(read, read_warned, lives, limit):
    text = "\n".join(lives.split())
    assert read_warned(f"--runout-at {limit} .runout_at={limit}", text).n_runouts == 0
    sample = read(text, runout_at=limit)
    assert sample.censored.tolist() == [value == limit for value in sample.values]
    assert read(text, runout_at=float("inf")).n_runouts == 0


@pytest.mark.parametrize(
    "lives", ["95 97 98 110 110", "10 20 20 20 30 30 30 40 40", "3.1 4.7 5.3 5.3"]
)
def test_ties_that_rounding_explains(read, lives):
    assert read("\n".join(lives.split())).warnings == ()
