"""Drives the Monte Carlo engine: options, chunks of blocks, executors and progress."""

import numbers
import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self, TypeAlias, TypedDict, TypeVar

import numpy as np

from .._base import checks, core, limits
from .._base.core_inputs import Floats, Source
from .._base.errors import InputError
from .._base.measures import Measure, Values
from .._base.progress import progress_bar
from .cost import (
    LONGEST_BLOCK,
    block_length,
    cost,
    cost_alone,
    cost_in_lanes,
    threads_for,
    worker_count,
)
from .evaluation import measure_matrix
from .instructions import from_worker, on_worker
from .planner import lanes_allowed

GENERATORS = ("marsaglia-bray", "xoshiro")

Seed: TypeAlias = (
    "int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None"
)
# The generator, the seed, the number of the first block, and the length of a block.
Blocks: TypeAlias = tuple[str, int, int, int]
Reduced = TypeVar("Reduced")

# Drawn and derived seeds have 53 bits, so that any JSON reader keeps them exact.
_SEED_BITS = 53
_CHUNK_MICROSECONDS = 200_000
# A run that may stop early begins with this much work, or with very few costly replicates.
_FIRST_MICROSECONDS = 300
_COSTLY_MICROSECONDS = 5_000
# Small enough for one chunk to reuse the memory of the last.
_CHUNK_NUMBERS = 2**19
_TASKS_IN_FLIGHT = 256


class Cluster(Protocol):
    """A Dask `Client`."""

    def get_executor(self, **options: Any) -> Executor: ...


class Options(TypedDict, total=False):
    """The keywords of everything that simulates; docs/api.md describes them."""

    n_resamples: int | None
    rng: Seed
    generator: str
    workers: int | None
    executor: Executor | Cluster | None
    progress: bool | None


def seed_from(rng: Seed) -> int:
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(rng, numbers.Integral):
        return checks.whole("rng", int(rng), 0, 2**64 - 1)
    if isinstance(rng, np.random.SeedSequence | np.random.BitGenerator):
        rng = np.random.default_rng(rng)
    if isinstance(rng, np.random.Generator | np.random.RandomState):
        return int.from_bytes(rng.bytes(8), "little") >> (64 - _SEED_BITS)
    raise InputError(f"rng must be a whole number or a NumPy generator, not {rng!r}")


def _executor_from(given: Any) -> Executor | None:
    # A Dask client has `submit` too, but its futures are not those of the standard library.
    executor: Executor | None = (
        given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    )
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask client, not {given!r}"
        )
    return executor


class Task(Protocol):
    """Anything that draws replicates in numbered blocks. It must pickle."""

    @property
    def cost(self) -> float:
        """The microseconds that a replicate takes."""

    @property
    def block_length(self) -> int:
        """The replicates that share a random stream. It follows from the task, never its cost."""

    @property
    def width(self) -> int:
        """The numbers held for each replicate while it is drawn."""

    @property
    def kept_width(self) -> int:
        """The numbers in a finished row."""

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        """One row for each of `size` replicates; NaN where one could not be measured."""


@dataclass(frozen=True)
class Job:
    """What to draw and what to measure."""

    source: Source
    measure: Measure
    # Maps the source's values, a matrix of them, to the values that are measured.
    mapping: Callable[[Floats], Floats] | None = None

    @cached_property
    def lanes(self) -> tuple[float, bool] | None:
        """The core's word on whether, and how, it would run the replicates side by side."""
        return core.lanes(self.source, self._drawn) if lanes_allowed() else None

    @cached_property
    def cost(self) -> float:
        after = cost(self.measure, self.source.size) if self.mapping else 0
        if self.lanes:
            return cost_in_lanes(self.source, self._drawn, *self.lanes) + after
        return cost_alone(self.source, self._drawn) + after

    @property
    def _drawn(self) -> Measure:
        return Values(self.source.size) if self.mapping else self.measure

    @property
    def block_length(self) -> int:
        return LONGEST_BLOCK if self.lanes else block_length(self.source.size)

    @property
    def width(self) -> int:
        return self.source.size if self.mapping else self.kept_width

    @property
    def kept_width(self) -> int:
        return core.measure_width(self.measure)

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        rows = core.simulate(self.source, self._drawn, blocks, size, threads).reshape(size, -1)
        if self.mapping:
            return measure_matrix(self.measure, self.mapping(rows), workers)[0]
        return rows


@dataclass(frozen=True)
class Simulation:
    """The checked options of one call."""

    n_resamples: int | None
    seed: int
    generator: str
    workers: int | None
    executor: Executor | None
    progress: bool | None

    @classmethod
    def of(cls, options: Options) -> Self:
        unknown = options.keys() - Options.__optional_keys__
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        count, workers = options.get("n_resamples"), options.get("workers")
        if options.get("progress") not in (None, True, False):
            raise InputError(f"progress must be True, False or None, not {options['progress']!r}")
        return cls(
            None if count is None else checks.whole("n_resamples", count, 1, limits.REPLICATES),
            seed_from(options.get("rng")),
            checks.choice("generator", options.get("generator", GENERATORS[0]), GENERATORS),
            None if workers is None else worker_count(workers),
            _executor_from(options.get("executor")),
            options.get("progress"),
        )

    def branch(self, number: int) -> Self:
        """The same options with an independent stream."""
        return replace(self, seed=(self.seed + number * 0x9E3779B97F4A7C15) % 2**_SEED_BITS)

    def as_options(self) -> Options:
        """The keywords that give a public function this simulation."""
        return Options(
            n_resamples=self.n_resamples,
            rng=self.seed,
            generator=self.generator,
            workers=self.workers,
            executor=self.executor,
            progress=self.progress,
        )

    def replicates(self, job: Task, ladder: tuple[int, ...], seconds: float) -> int:
        """The caller's number, or the first of `ladder` that costs at most about `seconds`."""
        affordable = (count for count in ladder if count * job.cost <= seconds * 1e6)
        return self.n_resamples or next(affordable, ladder[-1])

    def kept(self, job: Task, count: int) -> Floats:
        """The rows of all the replicates that could be measured."""
        if count * max(1, job.kept_width / 8) > limits.KEPT_REPLICATES:
            raise InputError(
                f"this result keeps every replicate in memory, and {count:,} are too many; "
                f"the limit on n_resamples is {limits.KEPT_REPLICATES:,}, less for a great depth"
            )
        return np.concatenate(list(self.chunks(job, count, measured)))

    def chunks(
        self, job: Task, count: int, reduce: Callable[[Floats], Reduced], *, growing: bool = False
    ) -> Generator[Reduced, None, None]:
        """Yields `reduce` of the rows of `count` replicates, chunk by chunk and in order.

        The cut into chunks varies with the workers; the replicates do not. `growing` starts
        with small chunks, for a caller that may stop early.
        """
        remote = self.executor is not None
        workers = self.workers or (1 if remote else worker_count(None))
        tasks = (
            (job, (self.generator, self.seed, first, block), size, workers, reduce)
            for first, block, size in _cut(job, count, workers, remote, growing)
        )
        results = (
            _in_order(self.executor, tasks, growing)
            if self.executor is not None
            else (_run(*t) for t in tasks)
        )
        with closing(results), progress_bar(count, self.progress) as advance:
            for size, result in results:
                advance(size)
                yield result


def runs_in_lanes(task: Task | None) -> bool:
    return bool(getattr(task, "lanes", None))


def measured(rows: Floats) -> Floats:
    """The replicates that gave a result. The observed sample gave one, so only they compare."""
    failed = np.isnan(rows[:, 0])
    return rows[~failed] if failed.any() else rows


def _cut(
    job: Task, count: int, workers: int, remote: bool, growing: bool
) -> Iterator[tuple[int, int, int]]:
    """Yields the first block, the block length and the number of replicates of each chunk."""
    block, each = job.block_length, job.cost
    most = min(_CHUNK_MICROSECONDS * workers / each, _CHUNK_NUMBERS / job.width)
    if remote:
        most = min(most, count / 16)
    largest = max(workers, int(most / block))
    opening = 16 if each > _COSTLY_MICROSECONDS else min(max(64, _FIRST_MICROSECONDS / each), 1024)
    blocks = min(largest, max(workers, int(opening / block))) if growing else largest
    first = 0
    while first * block < count:
        yield first, block, min(blocks * block, count - first * block)
        first += blocks
        # Cheap replicates double, since a chunk's own overhead then matters more than overshooting.
        grown = first if first * block * each < _CHUNK_MICROSECONDS / 10 else first // 2
        blocks = min(largest, max(blocks, grown // workers * workers))


def _run(
    job: Task,
    blocks: Blocks,
    size: int,
    workers: int,
    reduce: Callable[[Floats], Reduced],
) -> tuple[int, Reduced]:
    return size, reduce(job.rows(blocks, size, workers))


def _in_order(
    executor: Executor, tasks: Iterator[tuple[Any, ...]], growing: bool
) -> Generator[tuple[int, Any], None, None]:
    pending: deque[Future[tuple[str, tuple[int, Any]]]] = deque()
    try:
        for sent, task in enumerate(tasks):
            pending.append(executor.submit(on_worker, _run, *task))
            if len(pending) >= min(_TASKS_IN_FLIGHT, 4 + sent // 2 if growing else np.inf):
                yield from_worker(*pending.popleft().result())
        while pending:
            yield from_worker(*pending.popleft().result())
    except GeneratorExit:
        if growing:
            # Stopping early is routine, and Dask logs an error when a running task is cancelled.
            wait(pending)
        raise
    finally:
        for future in pending:
            future.cancel()
