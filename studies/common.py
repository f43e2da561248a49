"""What the studies share: trials spread over processes, published figures, and Markdown."""

import csv
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

SEED = 2026
Trial = Callable[[np.random.Generator], Any]

_TRIALS_PER_TASK = 50


def published(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / "published" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def outcomes(trial: Trial, count: int, label: str) -> np.ndarray:
    """The results of `count` trials, with data from NumPy's generator rather than the package's."""
    task = partial(_run_trials, trial, zlib.crc32(label.encode()))
    starts = range(0, count, _TRIALS_PER_TASK)
    with ProcessPoolExecutor() as pool:
        parts = pool.map(task, [range(s, min(s + _TRIALS_PER_TASK, count)) for s in starts])
        return np.array([result for part in parts for result in part])


def _run_trials(trial: Trial, stream: int, numbers: range) -> list[Any]:
    return [trial(np.random.default_rng([SEED, stream, number])) for number in numbers]


def percent(hits: np.ndarray) -> str:
    return f"{100 * np.mean(hits):.1f}"


def table(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
