"""Progress bars: on standard error, for long work, and by default only in a terminal.

Stages of work nest, and share one line. It shows the outermost stage that knows its total, or else
the time gone by. A thread draws it, so it appears even while the core is busy with a single step.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .errors import InputError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.2


@dataclass(eq=False)
class _Stage:
    total: int | None
    unit: str
    # None if it is silent.
    line: "_Line | None"
    done: int = 0


class _Line:
    """The bar of one call, from the moment it is `due`."""

    def __init__(self, due: float) -> None:
        self.due, self.stages = due, list[_Stage]()
        self._bar: Any = None
        self._shown: _Stage | None = None
        self._lock = threading.Lock()

    def draw(self) -> None:
        with self._lock:
            stages = self.stages[:]
            if not stages or time.monotonic() < self.due:
                return
            stage = next((stage for stage in stages if stage.total), stages[0])
            if stage is not self._shown:
                self._erase()
                self._bar, self._shown = _new_bar(stage), stage
            self._bar.n = stage.done
            self._bar.refresh()

    def close(self) -> None:
        with self._lock:
            self._erase()

    def _erase(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _new_bar(stage: _Stage) -> Any:
    from tqdm import tqdm

    if not stage.total:
        return tqdm(bar_format="working: {elapsed}", leave=False)
    counted = {"total": stage.total, "initial": stage.done, "unit": f" {stage.unit}"}
    return tqdm(**counted, unit_scale=stage.total >= 10_000, leave=False)


class _Ticker:
    """Draws the open lines, from one thread that ends when there are none."""

    def __init__(self) -> None:
        self.lines = list[_Line]()
        self._thread: threading.Thread | None = None

    def add(self, line: _Line) -> None:
        self.lines.append(line)
        # A forked process inherits the record of a thread, but not the thread.
        if self._thread is None or not self._thread.is_alive():
            self._thread = threading.Thread(target=self._run, daemon=True)
            self._thread.start()

    def _run(self) -> None:
        while self.lines:
            time.sleep(_TICK_SECONDS)
            for line in self.lines[:]:
                # A closed stream must not spoil the work.
                with suppress(OSError, ValueError):
                    line.draw()


class _Context(threading.local):
    def __init__(self) -> None:
        # The stages that this thread is in, outermost first.
        self.stages = list[_Stage]()
        self.cancelled: threading.Event | None = None


_TICKER, _HERE = _Ticker(), _Context()


def _in_terminal() -> bool:
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty()
    return False


@contextmanager
def progress_bar(
    total: int | None, wanted: bool | None, unit: str = "replicates"
) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the amount of work just done.

    Unless they are `wanted` themselves, the stages within one that is not wanted stay silent.
    """
    if wanted not in (None, True, False):
        raise InputError(f"progress must be True, False or None, not {wanted!r}")
    stages = _HERE.stages
    outer, line = stages[-1].line if stages else None, None
    if wanted or (wanted is None and (outer if stages else _in_terminal())):
        line = outer or _Line(time.monotonic() + (0 if wanted else _QUIET_SECONDS))
    stage = _Stage(total, unit, line)

    def advance(amount: int) -> None:
        stage.done += amount
        if _HERE.cancelled and _HERE.cancelled.is_set():
            raise KeyboardInterrupt

    stages.append(stage)
    if line:
        line.stages.append(stage)
        if not outer:
            _TICKER.add(line)
    try:
        if line and wanted:
            line.draw()
        yield advance
    finally:
        # An interrupted generator may end its stage long after the outer ones.
        if stage in stages:
            del stages[stages.index(stage) :]
        if line:
            line.stages.remove(stage)
            if not outer:
                _TICKER.lines.remove(line)
                line.close()


def shows_progress(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Makes a whole call one stage, so that many short steps or one long one get a bar too."""

    @wraps(function)
    def shown(*args: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        wanted: Any = keywords.get("progress")
        with progress_bar(None, wanted):
            return function(*args, **keywords)

    return shown


@contextmanager
def in_background(cancelled: threading.Event) -> Iterator[None]:
    """For a thread that does part of a call: it draws nothing, and stops once `cancelled`."""
    _HERE.cancelled = cancelled
    try:
        with progress_bar(None, False):
            yield
    finally:
        _HERE.cancelled = None
