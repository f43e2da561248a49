"""Following the advice in each of the reader's messages leads to the right sample."""

import ast
import re
from math import inf
from pathlib import Path
from typing import NamedTuple

import pytest

from waloddi import InputError, _reading
from waloddi._reading import read_with_stress

from .helpers import read_with_flags, rows_of, said_of
from .test_workbooks import workbook


class Case(NamedTuple):
    """The file's lines are set off by |. In `advice`, what the user must supply is in braces."""

    content: str | bytes
    advice: str
    #: The items: 5 failed, 9+ ran out, <3 and 2-4 are intervals; then *count, @entry and /label.
    items: str
    #: The flags of the first attempt, and those of them that the advice replaces.
    flags: str = ""
    dropped: str = ""


PLAIN, RUNOUT = "5 7 9", "5 7 9+"
AGES = "26,28,1|3,12,0|25,33,1|14,16,0|33,41,1|20,23,1|1,8,0|30,37,0"
LATE = "28@26 12+@3 33@25 16+@14 41@33 23@20 8+@1 37+@30"
SEEN = "26,28|3,12|25,33|14,16|33,41|20,23|1,8|30,37"
BETWEEN = "26-28 3-12 25-33 14-16 33-41 20-23 1-8 30-37"
DATES = "2024-01-01,2024-01-06|2024-02-01,2024-02-08|2024-03-01,"
SERVICE = "--in-service 1 --out-of-service 2"
STOPPED = "time,censor|29,1|53,1|61,0|73,1|87,0|87,0|87,0"
TRACES = "x,censored|2,1|12,0|4,0|2,1|3,0|8,0"
VENDORS = "x,vendor|" + "|".join(f"{k + 50 * (k % 2)},{'AB'[k % 2]}" for k in range(1, 13))
BY_VENDOR = " ".join(f"{k + 50 * (k % 2)}/{'AB'[k % 2]}" for k in range(1, 13))
LOTS, BY_LOT = "x,lot|5,A|7,A|9,B|11,B", "5/A 7/A 9/B 11/B"

CASES = [
    # The form of the file.
    Case("17,5|18,2|19,1", "--decimal ','", "17.5 18.2 19.1"),
    Case("17,5|18,2|19,1", "--delimiter ',' {--column 1 --ignore 2}", "17 18 19"),
    Case("life|1,250|2,500|3,750", "--decimal '.'", "1250 2500 3750"),
    Case("load,300|id,life|A,5|B,7|C,9", "--header-line {2}", PLAIN),
    Case("60C|5|7|9", "--header-line {1}", PLAIN),
    Case(
        "name,life|A,5|B,7|C 2,9|D,11",
        "--delimiter {,}",
        "5 7 9 11",
        "--delimiter space --header-line 0",
        "--delimiter space --header-line 0",
    ),
    Case("寿命\n5\n7\n≥9\n".encode("gbk"), "--encoding gbk", RUNOUT),
    Case("é\n5\n7\n9\n".encode("cp1252"), "--encoding {cp1252}", PLAIN, "--encoding utf-8"),
    Case("x,state\n5,failed\n7,failed\n9,läuft\n".encode("cp850"), "--encoding {cp850}", RUNOUT),
    Case(workbook(A=[[1], [2], [4]], B=[[5], [7], [9]]), "--sheet {B}", PLAIN),
    # Which column is which.
    Case("stress,life|300,5|310,7|290,9", "--column {2}", PLAIN),
    Case("id,batch|1,5|2,7|3,9", "--column {2}", PLAIN),
    Case("x,count,qty|5,1,1|7,2,2|9,1,1", "--counts {2 --ignore 3}", "5 7*2 9"),
    Case("aika,kpl|5,31|7,12|9,20", "--column {1} --counts 2", "5*31 7*12 9*20"),
    Case("aika,kpl|5,31|7,12|9,20", "--counts 2", "5*31 7*12 9*20", "--column 1"),
    Case("aika,koodi|5.5,2|7,2|9,1", "--column {1} --status 2 --runout-mark {1}", "5.5 7 9+"),
    Case(
        "a,b|500,900|700,300|950,400|200,",
        "--column {1} --runout-values {2}",
        "500 700 950 200 900+ 300+ 400+",
    ),
    Case("a,b|500,900|700,|950,", "--runout-values 2", "500 700 950 900+", "--column 1"),
    Case(
        "id,a,b|A,500,|B,,900|C,700,|D,600,", "--runout-values 3", "500 700 600 900+", "--column 2"
    ),
    Case("x,runout|5,21|7,32|9,43|11,54", "--runout-values 2", "5 7 9 11 21+ 32+ 43+ 54+"),
    Case("x,k,m|5,1,0|7,2,0|9,0,3", "--counts {2}", "5 7*2 9+*3", "--column 1 --runout-counts 3"),
    Case("failures,suspensions,tag,n|5,9,a,2|7,,b,1", "--counts {4}", "5*2 7 9+"),
    Case("x,qty|5,|7,|9,", "--ignore 2", PLAIN),
    Case("x,status,number of failures|5,F,2|7,F,3|9,S,0", "--ignore 3", RUNOUT),
    Case(
        "t,s,k,s,u|5,F,1.5,S,2.5|7,F,2.5,F,3.5|9,S,3.5,F,4.5",
        "--status {2 --ignore 3,4,5}",
        RUNOUT,
        "--column 1",
    ),
    # The status.
    Case("x,flag|5,0|7,0|9,1", "--censored 2", RUNOUT),
    Case("x,flag|5,1|7,1|9,0", "--failed 2", RUNOUT),
    Case("x,detected|5,0|7,1|9,1", "--left-mark {0}", "<5 7 9"),
    Case("x,coated|5,no|7,no|9,yes", "--ignore 2", PLAIN),
    Case("x,status|5,2|7,2|9,1", "--runout-mark {1}", RUNOUT),
    Case("x,state|5,Failed|7,Failed|9,Spare", "--runout-mark {Spare}", RUNOUT),
    Case("x,tila|5,rikki|7,rikki|9,ehjä", "--status 2 --runout-mark {ehjä}", RUNOUT),
    Case(
        "x,note|5,a|7,b|9,test stopped",
        "--status 2 --runout-mark {'test stopped' --failure-mark a --failure-mark b}",
        RUNOUT,
    ),
    Case("x,state|5,Removed|7,Removed|9,Running", "--failure-mark {Removed}", RUNOUT),
    Case("x|5|7|9*", "--runout-mark {'*'}", RUNOUT),
    Case("x,k,m|5,a,a|7,a,b|9,b,a", "--status {2 --ignore 3}", RUNOUT, "--runout-mark b"),
    Case("x,k|5,2|7,2|9,2", "--status {2 --failure-mark 2}", PLAIN, "--column 1 --runout-mark 1"),
    Case("x,k|5,2|7,2|9,2", "--failure-mark {2}", PLAIN, "--status 2 --runout-mark 1"),
    Case("x,k|5,a|7,b|9,c", "--left-mark {a} --failure-mark {b}", "<5 7 9+", "--runout-mark c"),
    Case("t,c|5,-1|7,0|9,1", "--left-mark=-1 --failure-mark 0 --runout-mark 1", "<5 7 9+"),
    Case("t,c|5,-1|7,0|9,1", "--left-mark=-1 --failure-mark 0", "<5 7 9+", "--runout-mark 1"),
    Case(
        "lower,upper,status|5,5,-1|6,7,2|8,8,0|9,9,1",
        "--left-mark=-1 --failure-mark 0 --runout-mark 1 --interval-mark 2",
        "<5 6-7 8 9+",
    ),
    Case(
        "lower,upper,event|5,5,2|6,7,3|8,8,1|9,9,0",
        "--status 3 --runout-mark 0 --failure-mark 1 --left-mark 2 --interval-mark 3",
        "<5 6-7 8 9+",
    ),
    Case("x,result|5,fail|7,pass|9,pass", "--ignore 2", PLAIN),
    Case("x,result|5,fail|7,pass|9,pass", "--runout-mark {pass}", "5 7+ 9+"),
    Case("x|41|52|100|100", "--runout-at 100", "41 52 100+ 100+"),
    Case("x|41.5|52.25|100|100", "--runout-at inf", "41.5 52.25 100 100"),
    Case(STOPPED, "--failed 2", "29 53 61+ 73 87+ 87+ 87+"),
    Case(STOPPED, "--censored 2", "29+ 53+ 61 73+ 87 87 87"),
    Case(TRACES, "--status 2 --left-mark 1", "<2 12 4 <2 3 8"),
    Case(
        TRACES.replace(",1", ",censored").replace(",0", ","),
        "--runout-mark censored",
        "2+ 12 4 2+ 3 8",
    ),
    # Limits and late entry.
    Case("upper,k|5,2|7,1|9,4", "--counts {2}", "<5*2 5-7 7-9*4"),
    Case("a,b|2,5|5,7|7,9", "--upper {2}", "2-5 5-7 7-9", "--lower 1"),
    Case(
        "a,b|2,5|5,7|7,9",
        "--lower {1} --upper {2}",
        "2-5 5-7 7-9",
        "--column 2 --lower 1 --upper 2",
        "--column 2",
    ),
    Case("left,right|5,2|7,9|9,3", "--column {1 --ignore 2}", PLAIN),
    Case("lower,upper|2,5|5,7|9,ehjä|1,4", "--runout-mark {ehjä}", "2-5 5-7 9+ 1-4"),
    Case("lower,upper|alle,5|5,7|7,9|1,4", "--left-mark {alle}", "<5 5-7 7-9 1-4"),
    Case(
        "x,y,k|5,7,interval|7,7,exact|9,9,right",
        "--lower {1} --upper {2}",
        "5-7 7 9+",
        "--column 1",
        "--column 1",
    ),
    Case("lower,upper|2,5|5,7|7,9", "", "2-5 5-7 7-9", "--rounding up", "--rounding up"),
    Case(f"start,end|{SEEN}", "--lower 1 --upper 2", BETWEEN),
    Case(
        f"start,end|{SEEN}", "--column 2 --entry 1", "28@26 12@3 33@25 16@14 41@33 23@20 8@1 37@30"
    ),
    Case(f"a,b|{SEEN}", "--lower 1 --upper 2", BETWEEN),
    Case(f"a,b|{SEEN}|50,", "--lower 1 --upper 2", f"{BETWEEN} 50+", "--column 2", "--column 2"),
    Case(f"start,stop,event|{AGES}", "--column 2 --entry 1", LATE),
    Case(f"a,b,event|{AGES}", "--column 2 --entry 1", LATE),
    Case(f"a,b,event|{AGES}", "--column 2 --entry 1", LATE, "--column 1", "--column 1"),
    Case(
        "a,lower,upper|"
        + "|".join(
            f"{row}," + "99" * k for k, row in zip([0, 1] * 4, SEEN.split("|"), strict=True)
        ),
        "--entry 1",
        "28+@26 12-99@3 33+@25 16-99@14 41+@33 23-99@20 8+@1 37-99@30",
    ),
    Case("entry,x|2,5|11,7|4,9|7,12", "--ignore 1", "5 7 9 12"),
    # Dates.
    Case(f"a,b|{DATES}", f"{SERVICE} --as-of {{2024-03-10}}", RUNOUT),
    Case(f"a,b|{DATES}", "--as-of {2024-03-10}", RUNOUT, SERVICE),
    Case(f"a,b|{DATES}", "--out-of-service {2 --as-of 2024-03-10}", RUNOUT, "--in-service 1"),
    Case(
        f"a,b|{DATES}",
        "--in-service {1} --out-of-service {2 --as-of 2024-03-10}",
        "5@0 7@0 9+@0",
        "--entry 2023-01-01",
    ),
    Case(
        "kw,until,out,in|3.5,2024-03-10,2024-01-06,2024-01-01|6,2024-03-10,2024-02-08,2024-02-01|8,2024-03-10,,2024-03-01",
        "--in-service 4 --out-of-service 3 --as-of 2",
        RUNOUT,
    ),
    Case(
        "x2,a,b|5,2024-01-01,2024-01-06|7,2024-01-01,2024-01-09|9,2024-01-01,2024-02-06",
        "--ignore 2,3",
        PLAIN,
    ),
    Case(
        f"a,b|{DATES}2024-03-10",
        "--as-of {2024-03-10}",
        PLAIN,
        f"{SERVICE} --as-of 2024-03-05",
        "--as-of 2024-03-05",
    ),
    Case(
        "a,b|01/01/2024,06/01/2024|01/02/2024,08/02/2024|01/03/2024,10/03/2024",
        "--date-order dmy",
        PLAIN,
        SERVICE,
    ),
    Case(f"a,b,sold|{DATES},2024-03-10", "--as-of 3", RUNOUT, f"{SERVICE} --as-of 2024-12-31"),
    Case(
        f"a,b,logged|{DATES},2024-03-03",
        "--entry 3",
        "5@0 7@0 9+@2",
        f"{SERVICE} --as-of 2024-03-10",
    ),
    Case("x,repaired|5,2024-01-06|7,2024-02-08|9,", "--status 2 --runout-mark ''", RUNOUT),
    # What belongs together.
    Case("x,mode|5,seal|7,gear|9,none", "--mode 2", "5/seal 7/gear 9+", "--by mode", "--by mode"),
    Case(VENDORS, "--batch 2", BY_VENDOR),
    Case(VENDORS, "--by 2", BY_VENDOR),
    Case(LOTS, "--batch 2", BY_LOT, "--strict"),
    Case("x,status|5,1|7,1|9,0", "--column x --failed status", RUNOUT, "--strict"),
]

ITEM = re.compile(r"(<)?([\d.]+)(?:-([\d.]+)|(\+))?(?:\*(\d+))?(?:@(\d+))?(?:/(\w+))?")


def expected_items(text):
    for item in text.split():
        below, value, upper, ran_out, count, entry, label = ITEM.fullmatch(item).groups()
        limits = (-inf if below else float(value), inf if ran_out else float(upper or value))
        yield *limits, int(count or 1), float(entry or 0), label


def items_of(sample):
    nothing = [None] * sample.values.size
    entries = nothing if sample.entry is None else sample.entry.tolist()
    labels = sample.modes or sample.batches or sample.groups or nothing
    rows = zip(rows_of(sample), entries, labels, strict=True)
    return [(*row, max(entry or 0, 0), label) for row, entry, label in rows]


def written(folder, case):
    path, content = folder / "table", case.content
    path.write_bytes(content if isinstance(content, bytes) else content.replace("|", "\n").encode())
    return path


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.content[:24]!r} {case.advice}")
def test_the_advice_leads_to_the_right_sample(tmp_path, case):
    path = written(tmp_path, case)
    message = said_of(path, case.flags)
    assert message
    for piece in re.split(r" ?(?=--)", re.sub(r" ?\{.*?\}", "", case.advice)):
        assert piece in message
    followed = f"{case.flags.replace(case.dropped, '')} {re.sub('[{}]', '', case.advice)}"
    sample = read_with_flags(path, followed)
    assert (items_of(sample), sample.warnings) == (list(expected_items(case.items)), ())


def advice_in_the_source():
    """Each stretch of fixed text, in any of the reader's messages, that names a flag."""
    for path in Path(_reading.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            text = node.value if isinstance(node, ast.Constant) else None
            if isinstance(text, str) and re.search(r"--[a-z]", text):
                yield text


def test_every_message_with_advice_is_followed(tmp_path):
    said = [said_of(written(tmp_path, case), case.flags) for case in CASES]
    path = written(tmp_path, Case("a,b|300,5|250,7|200,9", "", ""))
    with pytest.raises(InputError) as error:
        read_with_stress(path)
    assert read_with_stress(path, 1).sample.values.tolist() == [5, 7, 9]
    messages = "\n".join([*said, str(error.value)])
    assert [text for text in advice_in_the_source() if text not in messages] == []
