"""The samples of a batch, sorted by size, and its columns as they fill."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._base.progress import progress_bar
from .._data.arrays import rows_of
from .._data.sample import LEAST_SIZE, Sample, one_row_each
from .._engine.simulation import Simulation
from .._testing.own_statistic import StatisticError
from .rounded_rows import even_step, sharing_plan


class Work:
    def __init__(self, samples: Any, numbers: list[str], others: list[str]) -> None:
        keys = list(samples) if isinstance(samples, Mapping) else None
        if isinstance(samples, Sample):
            raise InputError("samples must be a matrix, or a list or dictionary of samples")
        self.samples = rows_of(list(samples.values()) if keys is not None else samples)
        size = len(self.samples)
        self.done = np.zeros(size, dtype=bool)
        self.columns: dict[str, Any] = {
            "sample": np.arange(size) if keys is None else np.fromiter(keys, dtype=object),
            "n": np.zeros(size, dtype=np.int64),
            **{name: np.full(size, np.nan) for name in numbers},
            **{name: np.empty(size, dtype=object) for name in others},
        }

    def matrices(self) -> Iterator[tuple[NDArray[np.intp], Floats]]:
        """The places and the values of the plain samples of each size."""
        if isinstance(self.samples, np.ndarray):
            if self.samples.shape[1] >= LEAST_SIZE:
                yield np.arange(len(self.samples)), self.samples
            return
        by_size: dict[int, dict[int, Floats]] = {}
        for place, member in enumerate(self.samples):
            with suppress(InputError):
                if (
                    not (isinstance(member, Sample) or np.ma.is_masked(member))
                    and (row := checks.floats("data", member)).ndim == 1
                ):
                    by_size.setdefault(row.size, {})[place] = row
        for size, rows in by_size.items():
            if size >= LEAST_SIZE:
                yield np.array(list(rows)), np.array(list(rows.values()))

    def rounded_samples(
        self, simulation: Simulation
    ) -> Iterator[tuple[NDArray[np.intp], Floats, Floats]]:
        """The places, ascending values and steps of the evenly rounded `Sample`s of each size."""
        by_size: dict[int, list[tuple[int, Floats, float]]] = {}
        for place, member in enumerate(self.samples if isinstance(self.samples, list) else ()):
            is_even = isinstance(member, Sample) and even_step(member) > 0
            if is_even and sharing_plan(member.n, len(self.samples), simulation):
                values = one_row_each(member).failures.values
                by_size.setdefault(member.n, []).append((place, values, even_step(member)))
        for members in by_size.values():
            places, rows, steps = map(np.array, zip(*members, strict=True))
            yield places, rows, steps

    def fill(self, places: Any, cells: Mapping[str, Any]) -> None:
        self.done[places] = True
        for name, values in cells.items():
            self.columns[name][places] = values

    def finish(
        self, alone: Callable[[Sample, int], Mapping[str, Any]], progress: bool | None
    ) -> dict[str, Any]:
        left = np.flatnonzero(~self.done).tolist()
        with progress_bar(len(left), progress, "samples") as advance:
            for place in left:
                try:
                    member = self.samples[place]
                    sample = member if isinstance(member, Sample) else Sample(member)
                    self.fill(place, {"n": sample.n})
                    self.fill(place, alone(sample, place))
                except StatisticError:
                    raise
                except InputError as error:
                    self.fill(place, {"status": "error", "message": str(error)})
                advance(1)
        return self.columns
