"""Collects the ratios of the benchmarks, and prints them beside their targets."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import pytest

from studies.common import table
from studies.validate import write_section
from tests.helpers import ROOT, SHARED, python


class Ratio(NamedTuple):
    work: str
    against: str
    ours: float
    theirs: float
    target: float | None
    # Whether the ratio is ours over theirs, and should be small.
    at_most: bool


RATIOS = []
REMARKS = []


def pytest_addoption(parser):
    parser.addoption("--write-docs", action="store_true", help="update docs/performance.md")


def least_seconds(function, rounds):
    """The least time is the one that other work on the machine disturbed least."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def time_and_memory(statement):
    """The seconds that a statement takes in a process of its own, and its peak megabytes."""
    code = (
        "import time, numpy as np, waloddi\n"
        f"start = time.perf_counter()\n{statement}\n"
        "peak = next(line for line in open('/proc/self/status') if 'VmHWM' in line)\n"
        "print(time.perf_counter() - start, int(peak.split()[1]) / 1024)"
    )
    return tuple(map(float, python("-c", code, check=True).stdout.split()))


@pytest.fixture
def race(benchmark):
    """Times `ours` with pytest-benchmark, and `theirs` before each of some of its rounds.

    Taking turns exposes both to the same state of the machine. `scale` converts the peer's time
    when it does a known fraction of the work.
    """

    def run(
        work,
        against,
        ours,
        theirs,
        target,
        *,
        rounds=10,
        peer_rounds=None,
        scale=1.0,
        at_most=False,
    ):
        peer_times = []

        def peer_turn():
            if len(peer_times) < (peer_rounds or rounds):
                peer_times.append(scale * least_seconds(theirs, 1))

        benchmark.pedantic(ours, setup=peer_turn, rounds=rounds)
        RATIOS.append(
            Ratio(work, against, benchmark.stats["min"], min(peer_times), target, at_most)
        )
        benchmark.extra_info.update(RATIOS[-1]._asdict())
        return RATIOS[-1]

    return run


# Times the statement each time that it is sent a line.
_TIMER = """
import sys, time, numpy as np, waloddi
exec(sys.argv[1])
statement = compile(sys.argv[2], "statement", "exec")
for _ in sys.stdin:
    start = time.perf_counter()
    exec(statement)
    print(time.perf_counter() - start, flush=True)
"""


@contextmanager
def _timer(interpreter, setup, statement, environment, place=0):
    """Gives a function that returns the statement's seconds, in a process held to one core."""
    core = {sorted(os.sched_getaffinity(0))[place]}
    with subprocess.Popen(
        [
            interpreter,
            "-c",
            f"import os; os.sched_setaffinity(0, {core})\n{_TIMER}",
            setup,
            statement,
        ],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment,
    ) as child:

        def seconds():
            print(file=child.stdin, flush=True)
            answer = child.stdout.readline()
            assert answer, f"{interpreter} could not run {statement}"
            return float(answer)

        yield seconds


def two_processes(statement):
    """How much more work two processes do side by side than one does alone."""

    def ready(stack, place):
        return stack.enter_context(_timer(sys.executable, "", statement, os.environ, place))

    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        both = [ready(stack, place) for place in (0, 1)]
        alone, together = [], []
        for _ in range(25):
            alone.append(both[0]())
            together.append(max(pool.map(lambda seconds: seconds(), both)))
    return 2 * min(alone) / min(together)


@pytest.fixture(scope="session")
def released_python():
    install = SHARED / "released" / "install"
    if not install.is_file():
        pytest.skip("needs the released commit, which ../shared/released/install provides")
    return subprocess.check_output(["bash", install], cwd=ROOT, text=True).strip()


@pytest.fixture
def race_released(released_python):
    """Times one `statement` here and in the released commit by turns, each on one thread.

    `setup` runs once before it, with `np` and `waloddi` imported. `theirs` replaces the
    statement for the released commit, and `scale` converts its time, as in `race`.
    """

    def run(work, statement, target, *, setup="", rounds=7, peer_rounds=None, theirs=None, scale=1):
        elsewhere = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        own_times, peer_times = [], []
        with (
            _timer(sys.executable, setup, statement, os.environ) as own,
            _timer(released_python, setup, theirs or statement, elsewhere) as peer,
        ):
            for turn in range(rounds):
                if turn < (peer_rounds or rounds):
                    peer_times.append(scale * peer())
                own_times.append(own())
        against = "the released commit, one thread"
        RATIOS.append(Ratio(work, against, min(own_times), min(peer_times), target, False))
        return RATIOS[-1]

    return run


def _duration(seconds):
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * factor:.3g}'):,g} {unit}"


def _row(ratio):
    value = ratio.ours / ratio.theirs if ratio.at_most else ratio.theirs / ratio.ours
    shown = f"{float(f'{value:.3g}'):,.10g}× {'its time' if ratio.at_most else 'faster'}"
    target = ""
    if ratio.target:
        met = value <= ratio.target if ratio.at_most else value >= ratio.target
        target = (
            f"{'≤' if ratio.at_most else '≥'} {ratio.target:,g}{'' if met else ', **not met**'}"
        )
    return [
        ratio.work,
        ratio.against,
        _duration(ratio.ours),
        _duration(ratio.theirs),
        shown,
        target,
    ]


def pytest_terminal_summary(terminalreporter, config):
    heading = ["work", "against", "waloddi", "peer", "ratio", "target"]
    text = "\n\n".join([table(heading, map(_row, RATIOS)), *REMARKS])
    terminalreporter.write_line(text)
    if config.getoption("--write-docs"):
        write_section("benchmarks", text)
