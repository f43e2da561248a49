"""No flag is ignored in silence: each has its effect, or is warned of or refused."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from waloddi import InputError
from waloddi._cli import curves as curve_commands
from waloddi._cli import file_options, main

from . import curves, public
from .entries import LIVES

FLAGS = public.flags()
# Their effects are those of the keywords of `read_sample`.
READING = {f"--{name.replace('_', '-')}": name for name in public.keywords()["read_sample"]}
READING = {flag: name for flag, name in READING.items() if name not in ("group", "batch")}
STREAM = {"--seed": "77", "--generator": "xoshiro", "--n-resamples": "210"}
RUNNING = {"--workers": "--workers 3", "--progress": "--progress", "--no-progress": "--no-progress"}


class Outcome(NamedTuple):
    status: int
    out: str
    error: str
    files: set[str]

    def __getitem__(self, key):
        return json.loads(self.out)[key]


class Flag(NamedTuple):
    """The flag's value, and what is true with it and not without it.

    With no `check`, it must change what the command `shows`. A `line` replaces the command's own.
    """

    value: str = ""
    check: object = None
    line: str | None = None


class Command(NamedTuple):
    line: str
    # Numbers that it works out, and no echo of its arguments.
    shows: object
    flags: dict[str, Flag]


def writes(name, line=None):
    return Flag(name, lambda found: found.files == {name}, line)


def is_grouped(found):
    return '"groups": {' in found.out


QUICK = "--json --n-resamples 199"
ONE = f"analyze lives.csv --families weibull {QUICK}"
FAMILY = {"--family": Flag("normal"), "--plot": writes("a.svg")}
OF_A_BOUND = {
    "--share": Flag("0.3"),
    "--confidence": Flag("0.8"),
    "--plot": writes("a.svg"),
    "--html": writes("a.html"),
}
POWER = f"power --alternative gumbel_max --family gumbel_min {QUICK}"
COMMANDS = {
    "analyze": Command(
        ONE,
        lambda found: (
            [c["pvalue"] for c in found["candidates"].values()],
            found["b_basis"]["value"],
        ),
        {
            "--families": Flag("gamma"),
            "--alpha": Flag(
                "0.4", lambda r: r["best"] is None, ONE.replace("weibull", "gumbel_min")
            ),
            "--statistic": Flag("ks"),
            "--batch": Flag("heat"),
            "--by": Flag("rig", is_grouped),
            "--pool": Flag(
                "cv",
                lambda r: '"method": "pooled"' in r.out,
                f"analyze strengths.csv --families normal --by rig {QUICK}",
            ),
            "--details": Flag("", lambda r: "Other tests" in r.out, ONE.replace("--json", "")),
            "--html": writes("a.html"),
            "--csv": writes("a.csv", f"{ONE} --by rig"),
        },
    ),
    "basis": Command(
        f"basis lives.csv {QUICK}",
        lambda found: found["value"],
        {
            "--families": Flag("gamma,lognormal"),
            "--share": Flag("0.3"),
            "--confidence": Flag("0.8"),
            "--method": Flag("lognormal"),
            "--fixed": Flag("shape=2"),
            "--batch": Flag("heat"),
            "--by": Flag("rig", is_grouped),
            "--pool": Flag(
                "sd",
                lambda r: '"method": "pooled"' in r.out,
                f"basis strengths.csv --by rig {QUICK}",
            ),
        },
    ),
    "test": Command(
        f"test lives.csv {QUICK}",
        lambda found: found["pvalue"],
        {
            "--statistic": Flag("q"),
            "--family": Flag("normal"),
            "--method": Flag("median-ranks"),
            "--fixed": Flag("shape=1"),
            "--alternative": Flag("less", None, f"test lives.csv --statistic q {QUICK}"),
            "--depth": Flag("4", None, f"test lives.csv --statistic outlier {QUICK}"),
            "--location": Flag("30", None, f"test lives.csv --statistic homogeneity {QUICK}"),
            "--by": Flag("rig", lambda r: "common_shape_pvalue" in r.out),
            "--batch": Flag(
                "heat", lambda r: '"adk"' in r.out, f"test lives.csv --statistic k-sample {QUICK}"
            ),
            "--alpha": Flag("0.999", lambda r: r["rejected"]),
            "--fail-on-reject": Flag("", lambda r: r.status == 1, "test lives.csv --fixed shape=9"),
        },
    ),
    "fit": Command(
        f"fit lives.csv {QUICK}",
        lambda found: found["b10_lower"],
        FAMILY | {"--method": Flag("median-ranks"), "--fixed": Flag("shape=1")},
    ),
    "maxnor": Command(
        f"maxnor lives.csv {QUICK}",
        lambda found: (found["params"], found["pvalue"]),
        FAMILY
        | {
            "--fixed": Flag("shape=3"),
            "--min-location": Flag("-500", None, f"maxnor strengths.csv --family weibull3 {QUICK}"),
            "--ranks": Flag("1,3,4,7,9,12"),
            "--n-total": Flag(
                "40", None, f"maxnor lives.csv --ranks {','.join(map(str, range(1, 13)))} {QUICK}"
            ),
            "--positions": Flag("benard"),
            "--transform": Flag("log"),
            "--shift": Flag("25", None, f"maxnor lives.csv --transform log {QUICK}"),
            "--work-limit": Flag("1", lambda r: not r["search"]["exact"], "maxnor many.csv --json"),
            "--listing": Flag("", lambda r: "preliminary_estimates" in r.out),
            "--m-min": Flag("5", lambda r: '"m_min": {' in r.out),
        },
    ),
    "curve": Command(
        f"curve levels.csv {QUICK}",
        lambda found: [row["life"] for row in found["lives"]],
        OF_A_BOUND
        | {
            "--stress": Flag(
                "b", lambda r: r.status == 0, f"curve unnamed.csv --column life --ignore a {QUICK}"
            ),
            "--unit": Flag("K"),
            "--at": Flag("250", lambda r: len(r["lives"]) == 5),
            "--life": Flag("1e5", lambda r: len(r["strengths"]) == 1),
            "--relation": Flag("parabola"),
            "--family": Flag("weibull"),
            "--scatter": Flag("constant"),
            "--fixed": Flag("b=-3"),
        },
    ),
    "staircase": Command(
        f"staircase stairs.csv {QUICK}",
        lambda found: found["bound"],
        OF_A_BOUND | {"--level": Flag("b", lambda r: r.status == 0, f"staircase two.csv {QUICK}")},
    ),
    "critical-values": Command(
        f"critical-values --n 12 {QUICK}",
        lambda found: found["values"],
        {
            "--statistic": Flag("ks"),
            "--family": Flag("normal"),
            "--alpha": Flag("0.2"),
            "--method": Flag("median-ranks"),
            "--params": Flag(
                "shape=2", lambda r: r.status == 0, f"critical-values --n 12 --statistic q {QUICK}"
            ),
            "--depth": Flag("2", None, f"critical-values --n 12 --statistic homogeneity {QUICK}"),
            "--output": writes("a.csv"),
        },
    ),
    "power": Command(
        f"{POWER} --n 10",
        lambda found: found["power"],
        {
            "--statistic": Flag("ks"),
            "--family": Flag("normal", None, f"power --alternative gumbel_max --n 10 {QUICK}"),
            "--alpha": Flag("0.2"),
            "--method": Flag("median-ranks"),
            "--n": Flag("30"),
            "--target": Flag("0.9", lambda r: r.status == 0 and r["power"] >= 0.9, POWER),
            "--cv": Flag("0.05", None, f"power --alternative normal --n 10 {QUICK}"),
            "--params": Flag("mean=9,sd=1", None, f"power --alternative normal --n 10 {QUICK}"),
            "--null-params": Flag(
                "shape=3",
                lambda r: r.status == 0,
                f"power --alternative normal --n 10 --statistic q {QUICK}",
            ),
            "--plot": writes("a.svg"),
        },
    ),
}


def tables():
    def labelled(values):
        rows = (f"{'AB'[k % 2]},H{k // 4},{value}\n" for k, value in enumerate(values))
        return "rig,heat,life\n" + "".join(rows)

    def columns(heading, *values):
        return "\n".join([heading, *(",".join(map(str, row)) for row in zip(*values, strict=True))])

    many = np.random.default_rng(1).weibull(2, 200)
    return {
        "lives.csv": labelled(LIVES),
        "strengths.csv": labelled(500 - LIVES),
        "levels.csv": columns("stress,life", curves.STRESS, curves.CYCLES),
        "unnamed.csv": columns("a,b,c,life", LIVES, curves.STRESS, LIVES % 7, curves.CYCLES),
        "stairs.csv": columns("level,failed", curves.LEVELS, curves.FAILED),
        "two.csv": columns("a,b,failed", curves.LEVELS / 7, curves.LEVELS, curves.FAILED),
        "many.csv": "\n".join(map(str, many)),
    }


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    given = tables()
    for name, text in given.items():
        Path(name).write_text(text)

    def command(line):
        status = main(line.split())
        return Outcome(status, *capsys.readouterr(), {p.name for p in Path().iterdir()} - {*given})

    return command


def each(wanted):
    pairs = [(name, flag) for name in COMMANDS for flag in sorted(FLAGS[name])]
    return pytest.mark.parametrize(("name", "flag"), [pair for pair in pairs if wanted(*pair)])


def test_every_flag_has_an_entry_and_every_entry_a_flag():
    declared = {(name, flag) for name, own in FLAGS.items() for flag in own}
    entered = {(name, flag) for name, command in COMMANDS.items() for flag in command.flags}
    common = {*READING, *STREAM, *RUNNING, "--json"}
    shared = {pair for pair in declared if pair[0] in COMMANDS and pair[1] in common}
    assert sorted(declared ^ (entered | shared)) == []


@each(lambda name, flag: flag in COMMANDS[name].flags)
def test_a_flag_has_its_effect(run, name, flag):
    command = COMMANDS[name]
    value, check, line = command.flags[flag]

    def has_effect(seed):
        start = f"{line or command.line} --seed {seed}"
        without, given = run(start), run(f"{start} {flag} {value}")
        assert given.error == ""
        if check:
            return (check(without), check(given)) == (False, True)
        return command.shows(without) != command.shows(given)

    # Two simulated p-values can be equal by chance.
    assert any(map(has_effect, (1, 2, 3)))


@each(lambda _, flag: flag in STREAM)
def test_the_flags_of_the_stream_change_the_numbers(run, name, flag):
    line, shows, _ = COMMANDS[name]

    def has_effect(count):
        start = line.replace("199", str(count))
        return shows(run(start)) != shows(run(f"{start} {flag} {STREAM[flag]}"))

    assert any(map(has_effect, (199, 299, 399)))


@pytest.mark.parametrize("name", COMMANDS)
def test_how_a_command_is_run_and_printed_leaves_its_numbers(run, name, monkeypatch):
    line = COMMANDS[name].line
    wanted = run(line)
    assert (wanted.status, wanted.error, wanted["format_version"]) == (0, "", 1)
    assert not run(line.replace("--json", "")).out.startswith("{")
    monkeypatch.setattr("waloddi._base.progress._in_terminal", lambda: True)
    monkeypatch.setattr("waloddi._base.progress._QUIET_SECONDS", 0)
    for flag in FLAGS[name] & RUNNING.keys():
        found = run(f"{line} {RUNNING[flag]}")
        assert found.out == wanted.out
        assert flag == "--workers" or bool(found.error) == (flag == "--progress")


# Values that the parser takes; 1 serves for the others.
WORDS = {"--rounding": "up", "--date-order": "dmy", "--strict": ""}


@pytest.mark.parametrize("name", [name for name in COMMANDS if FLAGS[name] & READING.keys()])
def test_every_reading_flag_reaches_the_reader(run, name, monkeypatch):
    seen = []

    def record(_, **keywords):
        seen.append(keywords)
        raise InputError("read")

    real = file_options.read_file_with
    for module in (file_options, curve_commands):
        monkeypatch.setattr(module, "read_file_with", lambda _, *rest: real(record, *rest))
    run(COMMANDS[name].line)
    for flag, keyword in READING.items():
        run(f"{COMMANDS[name].line} {flag} {WORDS.get(flag, '1')}")
        assert [key for key in seen[0] if seen[-1][key] != seen[0][key]] == [keyword]


@pytest.mark.parametrize(
    "line",
    [
        "analyze lives.csv --families weibull --json --details",
        "critical-values --n 9 --depth 2",
        "critical-values --n 9 --params shape=2",
        "critical-values --n 9 --statistic maxnor --method moments",
        "power --n 9 --alternative normal --n-resamples 99 --null-params shape=2",
        "fit lives.csv --fixed shape=2,scale=90 --method mean-ranks",
        "maxnor lives.csv --min-location 9",
    ],
)
def test_a_flag_that_can_do_nothing_is_warned_of(run, line):
    flag = [word for word in line.split() if word.startswith("--")][-1]
    found = run(line)
    assert found.status == 0
    assert found.error.startswith(f"waloddi: warning: {flag} has no effect: ")
    assert found.error.count("\n") == 1


@pytest.mark.parametrize(
    "line",
    [
        "analyze lives.csv --csv a.csv",
        "analyze lives.csv --pool cv",
        "basis lives.csv --by rig --method normal --pool cv",
        "test lives.csv --batch heat",
        "test lives.csv --location 3",
        "test lives.csv --alternative less",
        "test lives.csv --by rig --fixed shape=2",
        "test lives.csv --by rig --method moments",
        "test lives.csv --statistic q --by rig",
        "test lives.csv --statistic maxnor --method moments",
        "test lives.csv --statistic homogeneity --family normal",
        "test lives.csv --statistic k-sample --batch heat --family normal",
        "power --alternative normal --n 9 --target 0.8",
    ],
)
def test_a_flag_that_would_mislead_is_refused(run, line):
    found = run(line)
    assert (found.status, found.out) == (2, "")
    assert [word for word in line.split() if word.startswith("--")][-1] in found.error
