import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import waloddi
from tests.helpers import BEARINGS, EXAMPLES, python
from waloddi._cli import main

FILE = EXAMPLES / "ball_bearings.csv"


@pytest.fixture
def run(capsys):
    def command(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return command


def record(run, *arguments):
    code, out, error = run(*arguments, "--json")
    assert (code, error) == (0, "")
    return json.loads(out)


def test_analyze_gives_one_answer_from_a_file_or_a_pipe(run):
    from_file = record(run, "analyze", FILE)
    piped = json.loads(
        python("-m", "waloddi", "analyze", "-", "--json", input=FILE.read_text()).stdout
    )
    assert from_file["best"] == "gamma"
    assert piped["candidates"]["weibull3"]["b10"] == from_file["candidates"]["weibull3"]["b10"]


def test_groups_with_their_page_and_rows(run, tmp_path):
    data, page, rows = (tmp_path / name for name in ("data.csv", "page.html", "rows.csv"))
    data.write_text("rig,life\n" + "".join(f"{'AB'[k % 2]},{x}\n" for k, x in enumerate(BEARINGS)))
    code, out, _ = run(
        "analyze", data, "--by", "rig", "--families", "weibull", "--html", page, "--csv", rows
    )
    assert code == 0
    assert "pooled over 2 of 2 groups" in out
    assert "Group B" in page.read_text(encoding="utf-8")
    assert len(rows.read_text(encoding="utf-8").splitlines()) == 3


def test_fit(run, tmp_path):
    fitted = record(
        run,
        "fit",
        FILE,
        "--family",
        "weibull3",
        "--fixed",
        "location=5",
        "--plot",
        tmp_path / "a.png",
    )
    assert fitted["params"] == waloddi.fit(BEARINGS, "weibull3", fixed={"location": 5}).params
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "23 values, 0 runouts, 0 empty cells" in run("fit", FILE)[1]


@pytest.fixture
def lots(tmp_path, rng):
    """Two conditions, each of three lots that differ."""
    lot = np.tile(np.repeat([0, 1, 2], 6), 2)
    strengths = rng.normal(100, 2, 36) + 8 * lot - 20 * (np.arange(36) >= 18)
    rows = [f"{'dry' if k < 18 else 'wet'},L{lot[k]},{strengths[k]:.4f}\n" for k in range(36)]
    (tmp_path / "lots.csv").write_text("condition,lot,strength\n" + "".join(rows))
    return tmp_path / "lots.csv"


def test_details_follow_the_first_screen(run):
    short, long = (run("analyze", FILE, *more)[1] for more in ([], ["--details"]))
    assert "B-basis" in short
    assert ("Other tests" in short, "Other tests" in long) == (False, True)


def test_basis_takes_any_share_and_confidence(run):
    found = record(run, "basis", FILE, "--share", 0.05, "--confidence", 0.9, "--seed", 1)
    assert found["value"] == waloddi.basis_value(BEARINGS, 0.05, 0.9, rng=1).value
    assert found["sample"]["n"] == 23
    assert "Lower 90% bound on B5" in run("basis", FILE, "--share", 0.05, "--confidence", 0.9)[1]


@pytest.mark.parametrize("command", ["analyze", "basis"])
def test_batches_lower_the_value_and_an_unused_column_is_warned_of(run, lots, command):
    def wet(*more):
        group = record(run, command, lots, "--by", "condition", *more)["groups"]["wet"]
        return group.get("b_basis", group)

    assert wet("--batch", "lot")["value"] < wet()["value"] - 10
    assert wet("--pool", "cv")["method"] == "pooled"
    for more in ([], ["--by", "condition"]):
        assert "--batch lot" in " ".join(run(command, lots, *more)[1].split())
        assert "give --batch lot" not in " ".join(
            run(command, lots, *more, "--batch", "lot")[1].split()
        )


def test_no_failures_and_a_known_shape_give_a_bound(run, tmp_path):
    (data := tmp_path / "none.csv").write_text("hours,censored\n500,1\n700,1\n900,1\n")
    scale = ((500**3 + 700**3 + 900**3) / -np.log(0.05)) ** (1 / 3)
    wanted = scale * (-np.log(0.9)) ** (1 / 3)
    assert record(run, "fit", data, "--fixed", "shape=3")["b10_lower"] == pytest.approx(wanted)
    assert record(run, "basis", data, "--fixed", "shape=3")["value"] == pytest.approx(wanted)
    assert f"B10: lower 95% bound {wanted:.5g}" in run("fit", data, "--fixed", "shape=3")[1]
    assert "--fixed shape=" in run("analyze", data)[2]


@pytest.mark.parametrize(
    ("arguments", "same"),
    [
        ([], lambda: waloddi.edf_test(BEARINGS, "weibull")),
        (
            ["--statistic", "shapiro-wilk", "--family", "normal"],
            lambda: waloddi.edf_test(BEARINGS, "normal", statistic="shapiro-wilk"),
        ),
        (["--statistic", "q"], lambda: waloddi.q_test(BEARINGS)),
        (
            ["--statistic", "q", "--fixed", "shape=2"],
            lambda: waloddi.q_test(BEARINGS, "weibull", shape=2, rng=1939),
        ),
        (
            ["--statistic", "homogeneity", "--location", "unknown"],
            lambda: waloddi.homogeneity_test(BEARINGS, location=None, rng=1939),
        ),
        (["--statistic", "maxnor"], lambda: waloddi.maxnor_test(BEARINGS, "weibull")),
        (["--statistic", "outlier"], lambda: waloddi.outlier_test(BEARINGS, "weibull", rng=1939)),
    ],
)
def test_any_one_test(run, arguments, same):
    assert record(run, "test", FILE, *arguments)["pvalue"] == same().pvalue


def test_a_rejection_is_an_exit_status_only_on_request(run, lots):
    rejected = ("test", FILE, "--family", "exponential")
    assert (run(*rejected)[0], run(*rejected, "--fail-on-reject")[0]) == (0, 1)
    assert run(*rejected, "--fail-on-reject", "--alpha", 0.0005)[0] == 0
    assert record(run, "test", lots, "--statistic", "k-sample", "--batch", "lot")["rejected"]
    assert list(record(run, "test", lots, "--by", "condition")["b10"]) == ["dry", "wet"]


@pytest.fixture
def misfit(tmp_path):
    """Lognormal lives that put the Weibull's A² beyond its table."""
    lives = np.exp(stats.norm.ppf(np.arange(0.5, 300) / 300))
    np.savetxt(tmp_path / "misfit.txt", lives, fmt="%.9f")
    return tmp_path / "misfit.txt"


@pytest.mark.parametrize(
    ("more", "advice"),
    [
        (["--n-resamples", 9], "with 9 replicates; give --n-resamples 200"),
        (["--alpha", 1e-7], "give --n-resamples 100000000"),
        (["--statistic", "tiku-singh", "--n-resamples", 29], "give --n-resamples 400"),
    ],
)
def test_a_level_that_no_pvalue_could_reach_is_no_pass(run, misfit, more, advice):
    code, out, error = run("test", misfit, "--fail-on-reject", *more)
    assert (code, out) == (2, "")
    assert advice in error
    assert "Undecided at the" in run("test", misfit, *more)[1]
    assert advice in record(run, "test", misfit, *more)["undecided"]


def test_a_level_just_beyond_the_table_gets_enough_replicates(run, misfit):
    code, out, _ = run("test", misfit, "--fail-on-reject", "--alpha", 8e-5, "--json")
    assert (code, json.loads(out)["n_resamples"]) == (1, 125_000)
    # A p-value that is plainly larger needs none.
    assert run("test", FILE, "--fail-on-reject", "--alpha", 1e-7)[0] == 0


def test_too_few_items_for_the_level_are_no_pass(run, tmp_path):
    (data := tmp_path / "six.csv").write_text("lot,life\na,1\na,2\na,3\nb,71\nb,82\nb,93\n")
    test = ("test", data, "--statistic", "k-sample", "--batch", "lot", "--fail-on-reject")
    assert "so few items" in run(*test)[2]
    assert run(*test, "--alpha", 0.12)[0] == 1


def test_depth_goes_to_the_outlier_test_and_is_warned_of_for_other_critical_values(run):
    assert len(record(run, "test", FILE, "--statistic", "outlier", "--depth", 2)["residuals"]) == 2
    code, out, error = run("critical-values", "--n", 10, "--depth", 2)
    assert (code, out) == run("critical-values", "--n", 10)[:2]
    assert error == (
        "waloddi: warning: --depth has no effect: only the homogeneity test has quotients\n"
    )


def test_a_value_that_a_later_one_replaces_is_warned_of(run):
    assert (
        "--family normal has no effect"
        in run("fit", FILE, *["--family", "normal", "--family", "gamma"])[2]
    )
    assert "--fixed shape=1 has no effect" in run("fit", FILE, "--fixed", "shape=1,shape=2")[2]


def test_the_json_of_grouped_design_values_holds_the_files_warnings(run, lots):
    (warning,) = record(run, "basis", lots, "--by", "condition")["warnings"]
    assert "--batch lot" in warning
    assert record(run, "basis", lots, "--by", "condition", "--batch", "lot")["warnings"] == []


def test_maxnor(run, tmp_path):
    found = record(run, "maxnor", FILE, "--listing", "--m-min", 9, "--plot", tmp_path / "a.svg")
    assert (
        found["statistic"] == found["listing"]["runs"] == waloddi.max_runs(BEARINGS, "weibull").runs
    )
    assert found["m_min"]["runs"] >= 9


def test_critical_values_and_power(run, tmp_path):
    table = record(
        run,
        "critical-values",
        "--n",
        "10,20",
        "--n",
        30,
        "--statistic",
        "ks",
        "--output",
        tmp_path / "t.csv",
    )
    assert (
        table["values"]
        == waloddi.critical_values(["ks"], "weibull", [10, 20, 30], alpha=[0.05]).values.tolist()
    )
    del table["provenance"]
    assert waloddi.CriticalValues.load(tmp_path / "t.csv").to_dict() == table
    test = ("power", "--alternative", "lognormal", "--cv", 0.3, "--n-resamples", "1e4")
    needed = record(run, *test, "--target", 0.5)
    assert record(run, *test, "--n", needed["n"])["power"] == [[needed["power"]]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["analyze", "absent.csv"], "cannot be read"),
        (["analyze", FILE, "--column", "life"], "no column 'life'"),
        (["analyze", FILE, "--alpha", "5"], "alpha"),
        (["analyze", FILE, "--pool", "cv"], "needs --by"),
        (["basis", FILE, "--share", "10"], "share"),
        (["test", FILE, "--depth", "2"], "--depth does not apply"),
        (["test", FILE, "--statistic", "k-sample"], "--batch"),
        (["fit", FILE, "--fixed", "shape"], "--fixed"),
        (["fit", FILE, "--plot", "absent/a.png"], "cannot write"),
        (["maxnor", FILE, "--plot", "a.bmp"], "ending"),
        (["critical-values", "--n", "2"], "n must be"),
        (["critical-values", "--n", "9", "--n-resamples", "1e30"], "n_resamples"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, arguments, message):
    code, out, error = run(*arguments)
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_the_input_is_never_overwritten(run, tmp_path):
    data, link = shutil.copy(FILE, tmp_path / "data.csv"), tmp_path / "link.html"
    os.link(data, link)
    for output in (data, link):
        assert "is the input file" in run("analyze", data, "--html", output)[2]
    with pytest.raises(waloddi.InputError, match="is the input file"):
        waloddi.analyze(waloddi.read_sample(data), families="normal").to_html(link)
    assert data.read_bytes() == FILE.read_bytes()


def test_a_failed_write_leaves_the_old_file_whole(run, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "t.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space" in run("critical-values", "--n", 9, "--output", tmp_path / "t.csv")[2]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_closed_pipe_ends_quietly():
    command = [sys.executable, "-m", "waloddi", "fit", FILE]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


def test_an_ascii_terminal_is_no_obstacle():
    done = python(
        "-m",
        "waloddi",
        "analyze",
        FILE,
        "--families",
        "normal",
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, "")
