"""Drives the Monte Carlo engine: options, chunks of blocks, executors and progress."""

import numbers
import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeAlias, TypedDict, TypeVar

import numpy as np

from .._base import checks, core, limits
from .._base.core_inputs import Floats, Source
from .._base.errors import InputError
from .._base.measures import Measure, Values
from .._base.progress import progress_bar
from .cost import replicate_cost, threads_for, worker_count
from .evaluation import measure_matrix

GENERATORS = ("marsaglia-bray", "xoshiro")

Seed: TypeAlias = (
    "int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None"
)
Reduced = TypeVar("Reduced")

_CHUNK_MICROSECONDS = 200_000
# Small enough for one chunk to reuse the memory of the last.
_CHUNK_NUMBERS = 2**19
_TASKS_IN_FLIGHT = 256


class Options(TypedDict, total=False):
    """The keywords of everything that simulates; docs/api.md describes them."""

    n_resamples: int | None
    rng: Seed
    generator: str
    workers: int | None
    executor: Executor | None
    progress: bool | None


def seed_from(rng: Seed) -> int:
    # Drawn seeds have 53 bits, so that any JSON reader keeps them exact.
    if rng is None:
        return secrets.randbits(53)
    if isinstance(rng, numbers.Integral):
        return checks.whole("rng", int(rng), 0, 2**64 - 1)
    if isinstance(rng, np.random.SeedSequence | np.random.BitGenerator):
        rng = np.random.default_rng(rng)
    if isinstance(rng, np.random.Generator | np.random.RandomState):
        return int.from_bytes(rng.bytes(8), "little") >> 11
    raise InputError(f"rng must be a whole number or a NumPy generator, not {rng!r}")


class Job(NamedTuple):
    """What to draw and what to measure."""

    source: Source
    measure: Measure
    # Maps the source's values, a matrix of them, to the values that are measured.
    mapping: Callable[[Floats], Floats] | None = None

    @property
    def cost(self) -> float:
        return replicate_cost(self.source, self.measure)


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
        executor = options.get("executor")
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor must be a concurrent.futures executor, not {executor!r}")
        return cls(
            None if count is None else checks.whole("n_resamples", count, 1, limits.REPLICATES),
            seed_from(options.get("rng")),
            checks.choice("generator", options.get("generator", GENERATORS[0]), GENERATORS),
            None if workers is None else worker_count(workers),
            executor,
            options.get("progress"),
        )

    def branch(self, number: int) -> Self:
        """The same options with an independent stream."""
        return replace(self, seed=(self.seed + number * 0x9E3779B97F4A7C15) % 2**64)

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

    def replicates(self, job: Job, ladder: tuple[int, ...], seconds: float) -> int:
        """The caller's number, or the first of `ladder` that costs at most about `seconds`."""
        affordable = (count for count in ladder if count * job.cost <= seconds * 1e6)
        return self.n_resamples or next(affordable, ladder[-1])

    def kept(self, job: Job, count: int) -> Floats:
        """The rows of all the replicates that could be measured."""
        if count * max(1, core.measure_width(job.measure) / 8) > limits.KEPT_REPLICATES:
            raise InputError(
                f"this result keeps every replicate in memory, and {count:,} are too many; "
                f"the limit on n_resamples is {limits.KEPT_REPLICATES:,}, less for a great depth"
            )
        return np.concatenate(list(self.chunks(job, count, measured)))

    def chunks(
        self, job: Job, count: int, reduce: Callable[[Floats], Reduced], *, growing: bool = False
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


def measured(rows: Floats) -> Floats:
    """The replicates that gave a result. The observed sample gave one, so only they compare."""
    failed = np.isnan(rows[:, 0])
    return rows[~failed] if failed.any() else rows


def _cut(
    job: Job, count: int, workers: int, remote: bool, growing: bool
) -> Iterator[tuple[int, int, int]]:
    """Yields the first block, the block length and the number of replicates of each chunk."""
    cost = job.cost
    block = int(min(256, max(1, 200 / cost)))
    width = job.source.size if job.mapping else core.measure_width(job.measure)
    most = min(_CHUNK_MICROSECONDS * workers / cost, _CHUNK_NUMBERS / width)
    if remote:
        most = min(most, count / 16)
    largest = max(workers, int(most / block))
    blocks = min(largest, max(workers, 64 // block)) if growing else largest
    first = 0
    while first * block < count:
        yield first, block, min(blocks * block, count - first * block)
        first += blocks
        blocks = min(largest, max(blocks, first // 2 // workers * workers))


def _run(
    job: Job,
    blocks: tuple[str, int, int, int],
    size: int,
    workers: int,
    reduce: Callable[[Floats], Reduced],
) -> tuple[int, Reduced]:
    measure = Values(job.source.size) if job.mapping else job.measure
    threads = threads_for(job.cost * size, workers)
    rows = core.simulate(job.source, measure, blocks, size, threads).reshape(size, -1)
    if job.mapping:
        rows = measure_matrix(job.measure, job.mapping(rows), workers)[0]
    return size, reduce(rows)


def _in_order(
    executor: Executor, tasks: Iterator[tuple[Any, ...]], growing: bool
) -> Generator[tuple[int, Any], None, None]:
    pending: deque[Future[tuple[int, Any]]] = deque()
    try:
        for sent, task in enumerate(tasks):
            pending.append(executor.submit(_run, *task))
            if len(pending) >= min(_TASKS_IN_FLIGHT, 4 + sent // 2 if growing else np.inf):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except GeneratorExit:
        if growing:
            # Stopping early is routine, and Dask logs an error when a running task is cancelled.
            wait(pending)
        raise
    finally:
        for future in pending:
            future.cancel()
