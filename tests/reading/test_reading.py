import numpy as np
import pytest

from waloddi import InputError, read_sample
from waloddi._base import limits
from waloddi._reading import read_staircase, read_with_stress

VALUES = [17.5, 1250.0, 33.25, 120000.0]
FLAGS = [False, False, False, True]


@pytest.mark.parametrize(
    "text",
    [
        "value\n17.5\n1250\n33.25\n120000\n",
        "17.5\r1250\r33.25\r120000",
        "17.5, 1250, 33.25, 120000",
        "17.5 1250 33.25 120000\n",
        "life;17,5;1250;33,25;120000\n",
        "Life\r\n17,5\r\n1250\r\n33,25\r\n120000\r\n",
        "Life, hours\n17,50\n1250,00\n33,25\n120000,00\n",
        "17,5\n1 250\n33,25\n120\u00a0000\n",
        "No;Life (h)\n1;17,5\n2;1.250\n3;33,25\n4;120.000\n",
        'specimen,life\nA,17.5\nB,"1,250"\nC,33.25\nD,"120,000"\n',
        "life\n17.5\n1'250\n33.25\n1.2E+05\n",
        "  NO    LIFE\n   1  1.75D1\n   2  1.25D+03\n   3  33.25\n   4  1.2d5\n",
        "No  Life [h]\n1 17,5\n2 1250\n3 33,25\n4 120000\n",
        "ID\t LIFE \t\n\th\t\n104\t17.5\t\n107\t1250\t\n\t\t\n111\t33.25\t\n112\t120000\t\n",
        "Test 7 of "
        "2024,,\nStress:,300,\n\nspecimen,life,\n,Mrev,\n1,17.5,\n2,1250,\n3,33.25,\n4,120000,\n",
        "# rig 3\n# id life\n1 17.5\n2 1250\n# lunch\n3 33.25\n4 120000\n",
        "Bearing test, March 2024\nvalue\n(hours)\n17.5\n1250\n33.25\n120000\n",
        "sep=|\nbatch|life\n7|17.5\n7|1250\n9|33.25\n9|120000\n",
        '"id","life"\n"1","17.5"\n"2","1250"\n"3","33.25"\n"4","120000"\n',
        '"life"\n"17,5"\n"1250"\n"33,25"\n"120000"\n',
        ",life\n0,17.5\n1,1250\n2,33.25\n3,120000\n",
        'life,note\n17.5,"cracked,\nthen broke"\n1250,\n33.25,\n120000,\n',
    ],
)
def test_forms_of_a_complete_sample(read, text):
    sample = read(text)
    assert (sample.values.tolist(), sample.n) == (VALUES, 4)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    sample = read("Nr;Durée µs\n1;17,5\n2;1\u00a0250\n3;33,25\n4;120000\n".encode(encoding))
    assert (sample.values.tolist(), sample.name) == (VALUES, "Durée µs")


def test_a_guessed_code_page_is_declared_and_can_be_given(read):
    content = "Долговечность образца\n17.5\n1250\n33.25\n120000\n".encode("cp1251")
    assert "encoding taken to be" in str(read(content))
    assert read(content, encoding="cp1251").name == "Долговечность образца"


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("censored", "0 0 0 1"),
        (" Run-out ", "no No NO Yes"),
        ("Suspended", "F F F T"),
        ("runout", "_ _ _ x"),
        ("failed", "1.0 1.0 1.0 0.0"),
        ("event", "T T T F"),
        ("status", "1 1 1 0"),
        ("status", "F F F S"),
        ("censored", "F F F S"),
        ("result", "failed failed failed runout"),
        ("remark", "_ _ _ run-out"),
    ],
)
def test_runout_columns(read, name, cells):
    rows = [f"{value},{cell.strip('_')}" for value, cell in zip(VALUES, cells.split(), strict=True)]
    assert read("\n".join([f"life,{name}", *rows])).censored.tolist() == FLAGS


@pytest.mark.parametrize("cell", [">1.2e5", "> 120000", "120000+", "≥120000"])
def test_runouts_in_the_cell(read, cell):
    sample = read(f"life\n17.5\n1250\n33.25\n{cell}\n")
    assert (sample.values.tolist(), sample.censored.tolist()) == (VALUES, FLAGS)


def test_counts_groups_and_classes(read):
    sample = read("Batch,Life,Count\n01,5,2\n01,7,0\nB,9,3\n", group="batch")
    assert (sample.n, sample.groups) == (5, ("01", "01", "B"))
    grouped = read("lower;Upper limit;n\n2;3,5;7\n0;2;4\n3,5;inf;1\n")
    assert (grouped.values.tolist(), grouped.counts.tolist()) == ([2, 3.5, np.inf], [4, 7, 1])


def test_the_sample_says_what_was_read(read):
    text = str(read("id,life,runout,rig\n1,5,0,a\n2,,,a\n3,7,0,b\n4,9,1,b\n"))
    for part in (
        "column 'life'",
        "'runout'",
        "not used: 'id', 'rig'",
        "3 values",
        "1 runout",
        "1 empty cell",
    ):
        assert part in text
    assert read("life\n5\n\n7\n9\n\n").n_missing == 1


@pytest.mark.parametrize(
    ("text", "message", "options", "values"),
    [
        (
            "stress,life\n300,5\n310,7\n290,9\n",
            r"1 \('stress'\), 2 \('life'\)",
            {"column": "LIFE"},
            [5, 7, 9],
        ),
        ("300 5\n310 7\n290 9\n", "--column", {"column": 2}, [5, 7, 9]),
        (
            "life,flag\n5,0\n7,0\n9,1\n",
            "--censored 2 or --failed 2",
            {"censored": "flag"},
            [5, 7, 9],
        ),
        ("life,coated\n5,no\n7,no\n9,yes\n", "--ignore 2", {"ignore": ["coated"]}, [5, 7, 9]),
        ("17,5\n18,2\n19,1\n", "--decimal", {"decimal": ","}, [17.5, 18.2, 19.1]),
        ("life\n1,250\n2,500\n3,750\n", "line 2.*--decimal", {"decimal": "."}, [1250, 2500, 3750]),
        ("no;life\n1;1.250\n2;2.500\n3;3.750\n", "--decimal", {"decimal": ","}, [1250, 2500, 3750]),
        ("life\n950\n1.250\n12.500\n", "--decimal", {"decimal": ","}, [950, 1250, 12500]),
        (
            "load,300\nid,life\nA,5\nB,7\nC,9\n",
            "line 2.*--header-line",
            {"header_line": 2},
            [5, 7, 9],
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, message, options, values):
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(text, **options).values.tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("life\n", "no numbers"),
        ("life\n5\nbroken\n7\n9\n", "line 3.*'broken'"),
        ("life\nbroken\n5\n7\n9\n", "line 2.*'broken'"),
        ("12O.5\n5\n7\n9\n", "line 1.*'12O.5'"),
        ("life\n5\nNaN\n7\n9\n", "line 3.*'NaN'"),
        ("life\n5\n#N/A\n7\n9\n", "line 3.*'#N/A'"),
        ("life\n5\n1e999\n7\n", "line 3.*finite"),
        ("life\n5.5\n7,5\n9.5\n8.5\n", "line 3.*decimal mark"),
        ("id,life\nA,5\nB,7\nC,9\nMean,7\n", "line 5.*'Mean'"),
        ("id,life\n1,5\n2,7\n3,9\nKeskiarvo,7\n", "line 5.*'Keskiarvo'"),
        ("life\n5\n7\n9\nTotal 21\n", "line 5"),
        ("id,life\n1,950\n2,1,250\n3,800\n", "line 3.*3 cells"),
        ("life,status\n5,1\n7,2\n9,1\n", "line 3.*not a flag"),
        ("life,censored\n5,0\n7,\n9,1\n", "line 3.*empty cell"),
        ("life,censored\n5,0\n7,0\n>9,0\n", "line 4.*also marked"),
        ("life,count\n5,1\n,40\n7,2\n", "line 3.*a count, but the row has no value"),
        ("life,runout\n5,0\n6,0\n7,0\n,1\n", "line 5.*a runout, but the row has no value"),
        ("life,count\n5,1\n7,2.5\n9,1\n", "line 3.*whole number"),
        ('life,note\n5,"open\n7,a\n9,b\n11,c\n', "line 2.*quotation"),
        ("id,life\n1,a\n2,b\n3,c\n", "no column seems"),
    ],
)
def test_faults_are_named_with_their_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_missing_and_oversized_files(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"absent\.csv: cannot be read"):
        read_sample(tmp_path / "absent.csv")
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read("1.5\n" * 100)


def test_each_row_keeps_its_line(read):
    assert read("life\n5\n\n7\n# lunch\n9\n").lines.tolist() == [2, 4, 6]
    assert read("upper,count\n4,5\n2,4\n6,1\n").lines.tolist() == [3, 2, 4]


def test_a_stress_beside_the_lives(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("Stress (MPa);cycles\n300,5;41000\n280;\n250;97000\n200;>1e7\n")
    sample, stress, heading = read_with_stress(path)
    assert (stress.tolist(), heading, sample.n_runouts) == ([300.5, 250, 200], "Stress (MPa)", 1)
    path.write_text("a,b\n300,41000\n250,97000\n200,530000\n")
    with pytest.raises(InputError, match="--stress"):
        read_with_stress(path)
    assert read_with_stress(path, "a").sample.values.tolist() == [41000, 97000, 530000]


def test_a_staircase_keeps_its_order(tmp_path):
    path = tmp_path / "stairs.csv"
    path.write_text("load,cycles,failed\n36,81234,1\n35,2000000,0\n36,2000000,0\n37,40321,1\n")
    sample = read_staircase(path)
    assert (sample.values.tolist(), sample.censored.tolist()) == ([36, 35, 36, 37], [0, 1, 1, 0])
