"""The flags that repeat a reading, and reading that allows no guess."""

import json
import pickle

import pytest

from waloddi import InputError, OptionWarning, analyze, read_sample
from waloddi._cli import main

from .test_npy import saved
from .test_workbooks import workbook


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("5\n7\n9\n", "--column 1"),
        (
            "id;Life (h);runout;qty\nA;5,5;0;1\nB;7;0;2\nC;9;1;1\n",
            "--decimal , --column 'Life (h)' --censored runout --counts qty --ignore id",
        ),
        (
            "x,state\n5,Failed\n7,Failed\n9,In service\n",
            "--column x --status state --failure-mark failed --runout-mark 'in service'",
        ),
        (
            "x" + ",note" * 10 + "".join(f"\n{life}" + ",a" * 10 for life in (5, 7, 9)),
            "--column x --ignore 2-11",
        ),
        (workbook(Data=[["x"], [5], [7], [9]]), "--sheet Data --column x"),
    ],
)
def test_the_description_as_flags(read, content, flags):
    sample = read(content, strict=True)
    assert sample.read_as == flags
    assert pickle.loads(pickle.dumps(sample)).read_options == sample.read_options


@pytest.mark.parametrize(
    ("content", "guess"),
    [
        ("durée\n5\n7\n9\n".encode("cp1252"), "the encoding is cp1252"),
        ('id,x\nA,"1,250"\nB,"2,500"\nC,"3,750"\n', "'1,250' separates thousands"),
        ("id;x\nA;1,250\nB;2,500\nC;3,750\n", "'1,250' is a decimal mark"),
        ("x,status\n5,1\n7,1\n9,0\n", "1 or yes in column 'status' marks a failure"),
        ("x,censor\n5,0\n7,0\n9,1\n", "1 or yes in column 'censor' marks a runout"),
        ("life,result\n5,fail\n7,fail\n9,ok\n", "'ok' in column 'result' marks a runout"),
        ("a,b\n5.5,7.25\n7,\n9,\n", None),
        ("lower,upper,count\n1,2,4\n2,4,5\n4,6,1\n", "the first class is open below"),
        ("x\n41\n52\n100\n100\n", None),
        ("x,lot\n5,A\n7,A\n9,B\n11,B\n", None),
    ],
)
def test_strict_refuses_every_guess_and_warning(read, content, guess):
    with pytest.raises(InputError, match=f"strict reading.*{guess or ''}"):
        read(content, strict=True)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (workbook(A=[[5], [7], [9]]), {"delimiter": ";"}),
        (workbook(A=[[5], [7], [9]]), {"encoding": "gbk"}),
        (saved([5.0, 7.0, 9.0]), {"header_line": 1}),
        (saved([5.0, 7.0, 9.0]), {"decimal": ","}),
        ("5\n7\n9\n", {"date_order": "dmy"}),
        ("upper,count\n2,4\n4,5\n6,1\n", {"resolution": 1}),
        ("x,state\n5,F\n7,F\n9,S\n", {"left_mark": "L"}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_an_option_that_does_nothing_says_so(read, content, option):
    with pytest.warns(OptionWarning, match=f"{next(iter(option))} has no effect"):
        read(content, **option)
    with pytest.raises(InputError, match="has no effect"):
        read(content, **option, strict=True)


@pytest.mark.parametrize(
    "command", ["analyze", "analyze --by lot", "basis", "basis --by lot", "fit", "test", "maxnor"]
)
def test_the_flags_and_warnings_reach_the_text_and_the_json(tmp_path, capsys, command):
    path = tmp_path / "lives.csv"
    lives = [412, 655, 187, 930, 1284, 731, 5000, 5000, 5000, 348]
    path.write_text("life,lot\n" + "".join(f"{x},{'AB'[k % 2]}\n" for k, x in enumerate(lives)))
    name, *more = command.split()
    arguments = [name, str(path), *more, *(["--families", "normal"] * (name == "analyze"))]
    arguments += ["--method", "normal"] * (name == "basis")
    assert main(arguments) == 0
    assert "\nRead as: --column life --" in capsys.readouterr().out
    assert main([*arguments, "--json"]) == 0
    sample = json.loads(capsys.readouterr().out)["sample"]
    assert sample["read_options"]["column"] == "life"
    assert "--runout-at 5000" in sample["warnings"][0]
    assert main([*arguments, "--strict"]) == 2


def test_the_page_shows_the_flags_as_text(tmp_path):
    path, page = tmp_path / "lives.csv", tmp_path / "page.html"
    path.write_text("<b>life\n412\n655\n187\n930\n")
    analyze(read_sample(path), families=["normal"]).to_html(page)
    assert "<code>--column &#39;&lt;b&gt;life&#39;</code>" in page.read_text(encoding="utf-8")
