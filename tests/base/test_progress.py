import threading
import time

import pytest

from waloddi._base import progress
from waloddi._base.progress import progress_bar, shows_progress
from waloddi._bulk import parallel
from waloddi._engine.simulation import Simulation


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setattr(progress, "_in_terminal", lambda: True)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.05)
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.01)


def drawn_within(capsys, words, seconds=20):
    """Waits, as one long step of the core would, until these words are drawn."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(0.02)
        if words in capsys.readouterr().err:
            return True
    return False


def test_one_long_step_gets_a_line(terminal, capsys):
    assert shows_progress(drawn_within)(capsys, "working: 00:0")


def test_the_outermost_count_is_shown(terminal, capsys):
    with progress_bar(None, None), progress_bar(40, None, "groups") as advance:
        advance(7)
        with progress_bar(9999, None):
            assert drawn_within(capsys, "7/40")


def test_short_work_and_unwanted_bars_stay_silent(terminal, capsys, monkeypatch):
    with progress_bar(None, False), progress_bar(5, None):
        assert not drawn_within(capsys, "/5", 0.3)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 60)
    with progress_bar(5, None):
        assert not drawn_within(capsys, "/5", 0.1)


def test_an_abandoned_inner_stage_does_not_silence_later_calls(terminal, capsys):
    def steps():
        with progress_bar(3, False):
            yield

    with progress_bar(None, None):
        next(abandoned := steps())
    with progress_bar(8, None):
        abandoned.close()
        assert drawn_within(capsys, "0/8")


def test_an_interruption_stops_the_threads_of_the_other_groups(monkeypatch):
    monkeypatch.setattr(parallel, "_LEAST_CORE_SHARE", -1)
    started, stopped = threading.Event(), threading.Event()

    def interrupted(_):
        started.wait(20)
        raise KeyboardInterrupt

    def endless(simulation):
        with progress_bar(10**9, simulation.progress) as advance, pytest.raises(KeyboardInterrupt):  # noqa: PT012
            started.set()
            for _ in range(2000):
                time.sleep(0.01)
                advance(1)
        stopped.set()

    def quick(_):
        return sum(range(100_000))

    with pytest.raises(KeyboardInterrupt):
        parallel.side_by_side(
            [quick, quick, interrupted, endless], Simulation.of({"workers": 2}), "groups"
        )
    assert stopped.wait(10)
