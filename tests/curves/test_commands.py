import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import waloddi
from studies.curve_scenarios import Scenario
from tests.helpers import EXAMPLES, python
from waloddi._cli import main

WELD, MOTORS, STEEL = (
    EXAMPLES / f"{n}.csv" for n in ("weld_laser", "motor_insulation", "steel_staircase")
)


@pytest.fixture
def run(capsys):
    def command(*arguments, status=0):
        assert main([*map(str, arguments), "--n-resamples", "399"]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in arguments else printed.out + printed.err

    return command


@pytest.mark.parametrize("heading", ["stress", "Strain amplitude", "Spannung (MPa)", "T, voltage"])
def test_analyze_points_here_when_it_meets_a_stress(heading, run, tmp_path):
    path, quick = motors(tmp_path, f'"{heading}"', lambda c: c), ("--families", "weibull")
    assert "run waloddi curve" in run("analyze", path, status=2)
    for flags, points in (((), True), (("--by", 1), True), (("--ignore", 1), False)):
        screen = " ".join(run("analyze", path, "--column", "life", *quick, *flags).split())
        assert ("run waloddi curve" in screen) == points


def motors(tmp_path, heading, convert):
    rows = np.loadtxt(MOTORS, delimiter=",", skiprows=1)
    rows[:, 0] = convert(rows[:, 0])
    path = tmp_path / "motors.csv"
    np.savetxt(
        path, rows, "%.10g", ",", header=f"{heading},life,censored", comments="", encoding="utf-8"
    )
    return path


def test_the_command_gives_the_functions_curve(run):
    record = run("curve", WELD, "--at", "70,120", "--life", "2e4", "--share", "0.05", "--json")
    stress, lives, censored = np.loadtxt(WELD, delimiter=",", skiprows=1).T
    curve = waloddi.design_curve(
        stress, waloddi.Sample(lives, censored), 0.05, rng=1939, n_resamples=399
    )
    listed = {row["stress"]: row["life"] for row in record["lives"]}
    assert listed == {level: curve.life(level) for level in (70, 120, *stress)}
    assert record["strengths"][0]["strength"] == curve.strength(2e4)
    assert (record["pointwise"], record["provenance"]["command"]) == (True, "waloddi curve")
    assert record["checks"]["curvature"]["pvalue"] == curve.checks.curvature.pvalue


@pytest.mark.parametrize(
    ("heading", "unit", "convert"),
    [
        ("Temperature (K)", "K", lambda c: c + 273.15),
        ("K", "K", lambda c: c + 273.15),
        ("T [°F]", "°F", lambda c: 1.8 * c + 32),
        ("°F", "°F", lambda c: 1.8 * c + 32),
    ],
)
def test_a_heading_gives_the_unit_and_the_screen_states_it(heading, unit, convert, run, tmp_path):
    path = motors(tmp_path, heading, convert)
    wanted, found = (
        run("curve", file, "--stress", "1", "--json")["lives"] for file in (MOTORS, path)
    )
    assert [row["life"] for row in found] == pytest.approx([row["life"] for row in wanted])
    assert f"temperatures in {unit}" in run("curve", path, "--stress", "1")


def test_an_assumed_unit_is_said_and_an_impossible_temperature_refused(run, tmp_path):
    assert "Warning: 'temperature' is taken to be in °C" in run("curve", MOTORS)
    assert "Warning: 'temperature'" not in run("curve", MOTORS, "--unit", "C")
    path = motors(tmp_path, "temperature", lambda c: c - 470)
    assert "-280 °C, which is not above absolute zero" in run("curve", path, status=2)


@pytest.mark.parametrize("heading", ["stress at 20 °C", "F", "load (kN)"])
def test_other_headings_are_stresses(heading, run, tmp_path):
    assert run("curve", motors(tmp_path, heading, abs), "--stress", "1", "--json")["unit"] is None


@pytest.mark.parametrize(("command", "path"), [("curve", WELD), ("staircase", STEEL)])
def test_a_page_stands_alone_and_keeps_users_text_as_text(command, path, run, tmp_path):
    given, page = tmp_path / "in.csv", tmp_path / "out.html"
    given.write_text("<b>$\\x$" + path.read_text())
    column = "--stress" if command == "curve" else "--level"
    run(command, given, column, "1", "--html", page)
    text = page.read_text(encoding="utf-8")
    assert ("data:image/svg+xml" in text, "SHA-256" in text, "<b>" in text) == (True, True, False)
    assert "is the input file" in run(command, given, column, "1", "--html", given, status=2)


def test_the_staircase_command(run):
    record = run("staircase", STEEL, "--json")
    assert (record["mean"], record["fit"], record["sample"]["n"]) == (282, None, 12)


def test_the_diagram_has_stress_up_and_life_across(rng):
    stress, sample = Scenario("line", "weibull", 20, 5, 0.3).draw(rng)
    curve = waloddi.design_curve(stress, sample, at=[150], rng=1, n_resamples=399)
    ax = curve.plot(Figure().add_subplot())
    lines = {line.get_label().split(":")[0]: line.get_xydata() for line in ax.lines}
    assert ax.get_xscale() == "log"
    assert np.array_equal(
        lines["runout"], np.column_stack([sample.values, stress])[sample.censored]
    )
    solid = lines["design curve"][~np.isnan(lines["design curve"][:, 0])]
    assert solid[:, 0] == pytest.approx(curve.life(solid[:, 1]))
    assert (solid[:, 1].min() >= 200, "extrapolated" in lines, "median" in lines) == (True,) * 3


def test_a_diagram_of_the_tested_range_shows_no_extrapolation():
    stress, lives, censored = np.loadtxt(WELD, delimiter=",", skiprows=1).T
    curve = waloddi.design_curve(stress, waloddi.Sample(lives, censored), rng=1, n_resamples=399)
    ax = curve.plot(Figure().add_subplot())
    assert "extrapolated" not in [line.get_label() for line in ax.lines]


def test_a_curve_loads_neither_scipy_nor_matplotlib():
    code = (
        "import sys; from waloddi._cli import main; main(['curve', sys.argv[1]]); "
        "sys.exit(bool({'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    finished = python("-c", code, WELD)
    assert (finished.returncode, "design life" in finished.stdout) == (0, True)
