"""Runs independent jobs, such as the analyses of groups, side by side."""

import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from contextlib import closing
from dataclasses import replace
from typing import TypeAlias, TypeVar

from .._base.progress import in_background, progress_bar
from .._engine.cost import worker_count
from .._engine.instructions import from_worker, on_worker
from .._engine.simulation import Simulation

Done = TypeVar("Done")
# It must pickle, and give the same on any threads.
Job: TypeAlias = Callable[[Simulation], Done]

# Threads take turns at Python, so they gain only if the core has at least this share of the work.
_LEAST_CORE_SHARE = 0.5


def side_by_side(
    jobs: Sequence[Job[Done]], simulation: Simulation, unit: str, *, threads: bool = True
) -> list[Done]:
    """The result of each job: from the executor, or from a thread each where that is quicker.

    Without `threads`, only the core runs on several.
    """
    quiet, results = replace(simulation, progress=False), []
    if simulation.executor is not None and len(jobs) > 1:
        alone = replace(quiet, executor=None, workers=simulation.workers or 1)
        stream = _from_workers([simulation.executor.submit(on_worker, job, alone) for job in jobs])
    else:
        stream = _here(jobs, quiet, worker_count(simulation.workers) if threads else 1)
    with closing(stream), progress_bar(len(jobs), simulation.progress, unit) as advance:
        for result in stream:
            results.append(result)
            advance(1)
    return results


def _from_workers(pending: list[futures.Future[tuple[str, Done]]]) -> Generator[Done, None, None]:
    with closing(_in_order(pending)) as replies:
        yield from (from_worker(*reply) for reply in replies)


def _here(
    jobs: Sequence[Job[Done]], simulation: Simulation, workers: int
) -> Generator[Done, None, None]:
    """One job after another, until they prove to be mostly the core's work."""
    in_python = in_all = 0.0
    for place, job in enumerate(jobs):
        if len(jobs) - place >= workers > 1 and in_python < (1 - _LEAST_CORE_SHARE) * in_all:
            yield from _on_threads(jobs[place:], replace(simulation, workers=1), workers)
            return
        own, whole = time.thread_time(), time.process_time()
        result = job(simulation)
        # The first job also loads tables and fills caches.
        if place:
            in_python += time.thread_time() - own
            in_all += time.process_time() - whole
        yield result


def _on_threads(
    jobs: Sequence[Job[Done]], simulation: Simulation, workers: int
) -> Generator[Done, None, None]:
    cancelled, pool = threading.Event(), futures.ThreadPoolExecutor(workers)

    def run(job: Job[Done]) -> Done:
        with in_background(cancelled):
            return job(simulation)

    try:
        yield from _in_order([pool.submit(run, job) for job in jobs])
    finally:
        cancelled.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _in_order(pending: list[futures.Future[Done]]) -> Generator[Done, None, None]:
    try:
        for future in pending:
            # On Windows, Ctrl-C cannot break into a wait without a limit.
            while not futures.wait([future], timeout=0.2).done:
                pass
            yield future.result()
    finally:
        for future in pending:
            future.cancel()
