from math import inf

import pytest

from waloddi import InputError

ROWS = [(-inf, 200, 4), (150, 400, 9), (310, 310, 1), (400, inf, 18)]


def rows_of(sample):
    return list(zip(*(a.tolist() for a in (*sample.limits, sample.counts)), strict=True))


@pytest.mark.parametrize(
    "header",
    [
        "lower,upper,count",
        "Left,Right,n",
        "Start,End,Frequency",
        "from (h),to (h),qty",
        "Start time,End time,Number of units",
        "von,bis,Anzahl",
    ],
)
@pytest.mark.parametrize(("below", "above"), [("", ""), ("*", "*"), ("-inf", "Inf"), ("NA", "NA")])
def test_limits_by_their_names(read, header, below, above):
    text = f"{header}\n{below},200,4\n150,400,9\n310,310,1\n400,{above},18\n"
    assert rows_of(read(text)) == ROWS


def test_limits_named_by_the_caller_with_groups(read):
    text = "rig;b;a;k\nA;200;;4\nA;400;150,0;9\nB;310;310;1\nB;;400;18\n"
    sample = read(text, lower="a", upper="b", counts="k", group="rig")
    assert (rows_of(sample), sample.groups) == (ROWS, ("A", "A", "B", "B"))


@pytest.mark.parametrize(
    "text",
    [
        "Number in State,Last Inspected,State,State End Time\n"
        "4,,F,200\n9,150,F,400\n1,310,F,310\n18,400,S,400\n",
        "left,right,status,n\n,200,left censored,4\n150,400,interval censored,9\n"
        "310,310,exact,1\n400,,right censored,18\n",
    ],
)
def test_a_status_beside_the_limits(read, text):
    assert rows_of(read(text)) == ROWS


def test_exact_limits_and_runouts_make_an_ordinary_sample(read):
    sample = read("lower,upper\n5,5\n7,7\n,\n9,\n")
    assert (sample.values.tolist(), sample.censored.tolist()) == ([5, 7, 9], [0, 0, 1])
    assert not sample.is_interval


def test_classes_keep_their_open_first_class_unless_the_limits_are_named(read):
    text = "lower,upper,count\n1,2,4\n2,4,5\n4,6,1\n"
    assert rows_of(read(text))[0] == (-inf, 2, 4)
    assert "open below" in read(text).source
    assert rows_of(read(text, lower=1, upper=2))[0] == (1, 2, 4)
    assert rows_of(read(text.replace("2,4,5", "3,4,5"))) == [(1, 2, 4), (3, 4, 5), (4, 6, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "value\n<0.5\n0.75\n1.25\n>2\n",
        "no value\n1 ≤ 0,5\n2 0,75\n3 1,25\n4 2+\n",
        "value,status\n0.5,left-censored\n0.75,F\n1.25,F\n2,S\n",
        "value,left censored,right censored\n0.5,1,0\n0.75,0,0\n1.25,0,0\n2,0,1\n",
    ],
)
def test_a_value_below_a_limit(read, text):
    assert rows_of(read(text)) == [(-inf, 0.5, 1), (0.75, 0.75, 1), (1.25, 1.25, 1), (2, inf, 1)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("left,right\n1,2\n5,4\n3,6\n", {}, "line 3.*above its upper limit"),
        ("left,right\n1,2\n*,*\n3,6\n", {}, "line 3.*both ends"),
        ("left,right\n1,2\n3,-inf\n3,6\n", {}, "line 3.*cannot be an upper limit"),
        ("left,right\n1,2\n3,x\n3,6\n", {}, "line 3.*'x'"),
        ("left,right,count\n1,2,1\n,,5\n3,6,2\n", {}, "line 3.*a count, but"),
        ("start,stop,event\n0,5,1\n2,7,0\n3,9,1\n", {}, "line 3.*two limits"),
        ("left,right,status\n1,2,F\n3,,F\n3,6,F\n", {}, "line 3.*no upper limit"),
        ("left,right\n1,2\n2,4\n3,6\n", {"rounding": "up"}, "no --rounding"),
        ("a,b\n1,2\n2,4\n3,6\n", {"lower": 1}, "both of their limits"),
    ],
)
def test_faulty_limits(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_start_and_an_end_need_not_be_limits(read, read_warned):
    text = "start,end\n100,512\n130,785\n170,1100\n"
    read_warned("--lower 1 --upper 2", text)
    read_warned("other limit", text, "end")
    assert read(text, lower=1, upper=2).is_interval
    assert read("start,end,value\n100,512,412\n130,785,655\n170,1100,930\n").name == "value"


def test_how_the_values_were_rounded(read):
    text = "life\n250\n500\n500\n750\n1250\n"
    assert rows_of(read(text, rounding="up"))[1] == (250, 500, 1)
    assert read("life\n95\n97\n110\n120\n", significant_figures=2).significant_figures == 2
