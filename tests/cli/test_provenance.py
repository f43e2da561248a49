"""A saved result says what made it."""

import dataclasses
import hashlib
import json
import pickle

import pytest

import waloddi
from tests.helpers import BEARINGS, EXAMPLES, ROOT, python
from waloddi import _core
from waloddi._base.result import Result
from waloddi._cli import main
from waloddi._cli.arguments import parser

FILE = EXAMPLES / "ball_bearings.csv"
CALLS = {
    "analyze": [FILE, "--families", "weibull"],
    "basis": [FILE, "--method", "lognormal"],
    "test": [FILE],
    "fit": [FILE, "--family", "lognormal"],
    "maxnor": [FILE],
    "curve": [EXAMPLES / "weld_laser.csv", "--n-resamples", "399"],
    "staircase": [EXAMPLES / "steel_staircase.csv", "--n-resamples", "399"],
    "critical-values": ["--n", "10"],
    "power": ["--alternative", "lognormal", "--cv", "0.3", "--n", "10", "--n-resamples", "100"],
}


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def provenance(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["provenance"]


@pytest.mark.parametrize("command", parser()._subparsers._group_actions[0].choices)
def test_every_command_gives_it(command, capsys):
    arguments = CALLS[command]
    found = provenance(capsys, command, *arguments, "--seed", 7)
    assert found.pop("options")["generator"] == "marsaglia-bray"
    assert found == {
        "version": waloddi.__version__,
        "sha256": None if isinstance(arguments[0], str) else sha256(arguments[0]),
        "command": f"waloddi {command}",
        "seed": 7,
        "instruction_set": _core.instruction_set(),
    }


def test_the_options_are_those_that_bear_on_the_numbers(capsys):
    given = ["--resolution", "none", "--runout-at", "inf", "--fixed", "shape=2", "--workers", 1]
    options = provenance(capsys, "test", FILE, *given)["options"]
    wanted = {"resolution": None, "runout_at": "inf", "fixed": [["shape", 2]], "alpha": 0.05}
    assert options.items() >= wanted.items()
    assert not options.keys() & {"workers", "json", "sheet"}


def test_a_pipe_is_hashed_as_a_file_is():
    piped = python("-m", "waloddi", "test", "-", "--json", input=FILE.read_text())
    assert json.loads(piped.stdout)["provenance"]["sha256"] == sha256(FILE)


def test_the_page_shows_it_and_keeps_options_as_text(tmp_path, capsys):
    data, page = tmp_path / "lives.csv", tmp_path / "page.html"
    data.write_text("<b>life\n" + "\n".join(map(str, BEARINGS)))
    options = ["--column", "<b>life", "--families", "normal", "--seed", 77, "--html", page]
    provenance(capsys, "analyze", data, *options)
    from_python = waloddi.analyze(waloddi.read_sample(data), families=["normal"], rng=77).to_html()
    from_command = page.read_text(encoding="utf-8")
    for text in (from_command, from_python):
        for fact in (sha256(data), f"waloddi {waloddi.__version__}", "<dd>77</dd>", "alpha = 0.05"):
            assert fact in text
    assert "column = &lt;b&gt;life" in from_command


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_a_saved_table_keeps_its_instruction_set(ending, tmp_path, capsys):
    path = tmp_path / f"table.{ending}"
    printed = provenance(capsys, "critical-values", "--n", 10, "--output", path)
    assert ending == "csv" or json.loads(path.read_text())["provenance"] == printed
    path.write_text(path.read_text().replace(_core.instruction_set(), "other"))
    assert waloddi.CriticalValues.load(path).instruction_set == "other"


def test_what_was_saved_without_an_instruction_set_claims_none():
    stored = ROOT / "tests" / "promises" / "stored"
    assert pickle.loads((stored / "results_1.pickle").read_bytes())["edf"].instruction_set is None
    for ending in ("json", "csv"):
        table = waloddi.CriticalValues.load(stored / f"critical_values_1.{ending}")
        assert table.instruction_set is None


def test_every_result_with_a_seed_names_its_instruction_set():
    for name in waloddi.__all__:
        getattr(waloddi, name)
    kinds = {*Result.__subclasses__(), *waloddi.TestResult.__subclasses__()} - {waloddi.TestResult}
    fields = {kind.__name__: {field.name for field in dataclasses.fields(kind)} for kind in kinds}
    assert [
        k for k, names in fields.items() if "seed" in names and "instruction_set" not in names
    ] == []
    assert waloddi.edf_test(BEARINGS, "normal").instruction_set == _core.instruction_set()
