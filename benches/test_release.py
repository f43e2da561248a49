"""Against the released commit, by turns and each on one thread. These rows are only printed."""

import subprocess
import sys

import numpy as np
import pytest

from tests.helpers import ROOT, SHARED

from .jobs import JOBS, REPLICATES, SAMPLES
from .report import Ratio
from .timing import timed_elsewhere

# Two runs of one commit differ by up to a tenth.
NO_SLOWER = 0.9
LIVES = f"""
import runpy
recorders = runpy.run_path({str(ROOT / "studies" / "recorders.py")!r})["RECORDERS"]
rng = np.random.default_rng(1)
def recorded(name, n):
    return recorders[name](100 * rng.weibull(2, n), rng)
def pvalues(*analyses):
    tests = [analysis.candidates["weibull"].test for analysis in analyses]
    return [[test.pvalue for test in tests], [test.stderr for test in tests]]
"""


@pytest.fixture(scope="session")
def released_python():
    install = SHARED / "released" / "install"
    if not install.is_file():
        pytest.skip("needs the released commit, which ../shared/released/install provides")
    return subprocess.check_output(["bash", install], cwd=ROOT, text=True).strip()


@pytest.fixture
def race_released(released_python, section):
    """Times one `expression` here and in the released commit, and returns its two values."""

    def run(work, expression, target, *, setup="", rounds=5, peer_rounds=None):
        ours, theirs = [], []
        with (
            timed_elsewhere(sys.executable, setup, expression) as own,
            timed_elsewhere(released_python, setup, expression) as peer,
        ):
            for turn in range(rounds):
                if turn < (peer_rounds or rounds):
                    theirs.append(peer())
                ours.append(own())
        least = (min(seconds for seconds, _ in turns) for turns in (ours, theirs))
        section.ratios.append(Ratio(work, "the released commit", *least, target))
        return ours[0][1], theirs[0][1]

    return run


def assert_agree(ours, theirs):
    """Each is a list of estimates and one of their standard errors."""
    assert np.all(
        np.abs(np.subtract(ours[0], theirs[0])) <= 4 * np.hypot(ours[1], theirs[1]) + 1e-3
    )


@pytest.mark.parametrize(
    ("family", "n", "samples", "target"),
    [("weibull", 10**6, 1, 5), ("weibull", 10**5, 3, 2.5), ("weibull3", 10**4, 3, 2)],
)
def test_searches(race_released, family, n, samples, target):
    ours, theirs = race_released(
        f"`max_runs`, {family}, n = {n:,}" + f", {samples} samples" * (samples > 1),
        f"[waloddi.max_runs(x, {family!r}, workers=1).runs for x in rows]",
        target,
        setup=f"rows = np.random.default_rng(1).weibull(2.5, ({samples}, {n}))",
        rounds=3,
        peer_rounds=2 if samples > 1 else 1,
    )
    assert ours == theirs


@pytest.mark.parametrize(
    ("family", "n"), [("normal", 30_000), ("weibull", 30_000), ("weibull3", 3000)]
)
def test_searches_of_awkward_samples(race_released, family, n):
    ours, theirs = race_released(
        f"`max_runs`, {family}, n = {n:,}, tied, rounded, heavy-tailed and foreign samples",
        f"[waloddi.max_runs(x, {family!r}, positions='benard', workers=1).runs for x in rows]",
        NO_SLOWER,
        setup="import runpy; rng = np.random.default_rng(1)\n"
        f"kinds = runpy.run_path({str(ROOT / 'tests' / 'maxnor_samples.py')!r})['KINDS']\n"
        f"rows = [kind(rng, {n}) for kind in kinds.values()]",
        rounds=1,
    )
    assert ours == theirs


@pytest.mark.parametrize(
    ("family", "n", "replicates", "target"),
    [("weibull", 30, 30_000, 4), ("weibull", 300, 3000, 1.5), ("weibull3", 18, 2000, NO_SLOWER)],
)
def test_maxnor_critical_values(race_released, family, n, replicates, target):
    shape = ", params={'shape': 2}" * (family == "weibull3")
    ours, theirs = race_released(
        f"MAXNOR critical values, {family}, n = {n}, {replicates:,} replicates",
        f"waloddi.critical_values('maxnor', {family!r}, {n}, n_resamples={replicates}, rng=1, "
        f"workers=1{shape}).values",
        target,
    )
    # A count's quantile may lie on a step.
    assert abs(ours - theirs) <= 1


@pytest.mark.parametrize(
    ("recording", "n", "target"),
    [
        ("suspensions", 2500, 15),
        ("own schedules", 2500, 4),
        ("suspensions", 300, 3),
        ("rounded", 2500, 3),
        ("complete", 10_000, NO_SLOWER),
    ],
)
def test_analyses(race_released, recording, n, target):
    ours, theirs = race_released(
        f"`analyze`, n = {n:,}, {recording}",
        "pvalues(waloddi.analyze(sample, rng=1, workers=1))",
        target,
        setup=f"{LIVES}sample = recorded({recording!r}, {n})",
        rounds=3,
        peer_rounds=1 if target > 10 else 2,
    )
    assert_agree(ours, theirs)


def test_groups(race_released):
    ours, theirs = race_released(
        "`analyze_groups`, 40 groups of 18",
        "pvalues(*waloddi.analyze_groups(groups, rng=1, workers=1).groups.values())",
        3,
        setup=f"{LIVES}groups = {{str(group): recorded('complete', 18) for group in range(40)}}",
        rounds=2,
    )
    assert_agree(ours, theirs)


@pytest.mark.parametrize("work", JOBS)
def test_simulations(race_released, work):
    expression = f"{JOBS[work].expression} is None"
    race_released(
        f"{work}, n = 30, {REPLICATES:,} replicates", expression, NO_SLOWER, setup=SAMPLES
    )


@pytest.mark.parametrize(
    ("work", "call", "setup"),
    [
        (
            "weibull3 test, n = 30, 9,999 replicates",
            "edf_test(lives + 50, 'weibull3', n_resamples=9999",
            SAMPLES,
        ),
        (
            "`batch_test`, 500 rounded rows of 30",
            "batch_test(rows, 'weibull'",
            "rows = np.round(100 * np.random.default_rng(1).weibull(12, (500, 30)))",
        ),
        (
            "`maxnor_test`, weibull3, n = 1,500",
            "maxnor_test(x, 'weibull3'",
            "x = 50 + 100 * np.random.default_rng(1).weibull(2.5, 1500)",
        ),
    ],
    ids=["weibull3", "rows", "maxnor"],
)
def test_other_work(race_released, work, call, setup):
    race_released(work, f"waloddi.{call}, rng=1, workers=1) is None", NO_SLOWER, setup=setup)
