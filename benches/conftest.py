"""Runs the package against its peers, and prints or saves the ratios file by file."""

import time
from collections import defaultdict

import pytest

from studies.validate import DOCS, write_section

from .report import Ratio, Section, merged
from .timing import least_seconds, processor_time

# By the name of the file, without "test_".
SECTIONS = defaultdict(Section)
# The docs describe today's package, so ratios to an earlier commit are only printed.
UNPUBLISHED = "release"
TITLES = {"maxnor": "MAXNOR", "sweep": "Every kind of sample", "command": "The command"}


def pytest_addoption(parser):
    parser.addoption("--write-docs", action="store_true", help="update docs/performance.md")


def pytest_configure(config):
    config.addinivalue_line("markers", "wall_time: timed by the wall's clock, not the processor's")


def _clock(item):
    return time.perf_counter if item.get_closest_marker("wall_time") else processor_time


def pytest_collection_modifyitems(items):
    for item in items:
        item.add_marker(pytest.mark.benchmark(timer=_clock(item)))


@pytest.fixture
def section(request):
    """Where this file's ratios and remarks go."""
    return SECTIONS[request.path.stem.removeprefix("test_")]


@pytest.fixture
def race(benchmark, section, request):
    """Times `ours` with pytest-benchmark, and `theirs` before each of some of its rounds.

    Taking turns exposes both to the same state of the machine. A peer that is too slow for the
    whole work takes a number of units, and `units` is (few, more, all). The difference between the
    first two gives its cost for each unit, so that its fixed cost is counted only once.
    """
    clock = _clock(request.node)

    def run(work, against, ours, theirs, target, *, rounds=10, peer_rounds=None, **options):
        units = options.pop("units", None)
        calls = [lambda n=n: theirs(n) for n in units[:2]] if units else [theirs]
        turns = []

        def peer_turn():
            if len(turns) < (peer_rounds or rounds):
                turns.append([least_seconds(call, 1, clock) for call in calls])

        benchmark.pedantic(ours, setup=peer_turn, rounds=rounds)
        least = [min(times) for times in zip(*turns, strict=True)]
        seconds = least[0]
        if units:
            few, more, everything = units
            each = (least[1] - least[0]) / (more - few)
            assert each > 0, "the peer's fixed cost hides that of its units"
            seconds += each * (everything - few)
            against += f", scaled from {few:,} and {more:,}"
        ratio = Ratio(work, against, benchmark.stats["min"], seconds, target, **options)
        section.ratios.append(ratio)
        benchmark.extra_info.update(ratio._asdict())
        return ratio

    return run


def pytest_terminal_summary(terminalreporter, config):
    for name, section in SECTIONS.items():
        terminalreporter.write_line(f"\n## {name}\n\n{section.printed()}")
    if config.getoption("--write-docs"):
        titled = {
            TITLES.get(name, name.capitalize()): section
            for name, section in SECTIONS.items()
            if name != UNPUBLISHED and section.published()
        }
        page = (DOCS / "performance.md").read_text(encoding="utf-8")
        write_section("benchmarks", merged(page, titled))
