"""Fits and tests of many samples in one call.

Plain samples go through the core together, grouped by size. The rest, those with runouts, ties or
a fault, go one by one through the single-sample functions, so that each gets the same answer and
the same message as it would alone.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.core_inputs import Floats, Params
from .._base.errors import InputError
from .._base.measures import Estimates
from .._base.progress import progress_bar
from .._base.result import Result, plain
from .._base.wording import count_of, table_text
from .._data.sample import LEAST_SIZE, Sample
from .._engine.evaluation import measure_matrix
from .._engine.pvalue import TestResult
from .._engine.simulation import Options, Simulation
from .._families.catalogue import family_named
from .._fitting.fit import fit
from .edf import edf_test
from .homogeneity import homogeneity_test
from .maxnor.search import maxnor_test
from .own_statistic import Statistic, StatisticError, StatisticLike
from .procedure import FIT_STATISTICS, Procedure, checked_statistic, judge_of, name_of
from .q import q_test

_SHOWN_ROWS = 10


@dataclass(frozen=True)
class Batch(Result):
    """One row per sample, held by column: `batch["pvalue"]`, or `batch.pvalue`.

    Every batch has the columns `sample` (its place or key), `n`, `status` and `message`. A bad
    sample has the status "error", the reason as its message, and NaN for its numbers.
    """

    family: str
    method: str
    test: str | None
    columns: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("columns", ()):
            return self.columns[name]
        raise AttributeError(f"the batch has no column {name!r}")

    def __len__(self) -> int:
        return len(self.columns["sample"])

    def to_rows(self) -> list[dict[str, Any]]:
        """The rows as dictionaries, for a DataFrame."""
        cells = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]

    def __str__(self) -> str:
        cells = zip(*(plain(column[:_SHOWN_ROWS]) for column in self.columns.values()), strict=True)
        rows = [
            ["" if c is None else f"{c:.5g}" if isinstance(c, float) else str(c) for c in row]
            for row in cells
        ]
        errors = count_of(int((self["status"] == "error").sum()), "error")
        return (
            f"{self.family}: {count_of(len(self), 'sample')}, "
            f"{errors}\n{table_text([list(self.columns), *rows])}"
        )


class _Work:
    """The samples of a batch, and its columns as they fill."""

    def __init__(self, samples: Any, numbers: list[str], others: list[str]) -> None:
        keys = list(samples) if isinstance(samples, Mapping) else None
        self.samples = _members(list(samples.values()) if keys is not None else samples)
        size = len(self.samples)
        self.done = np.zeros(size, dtype=bool)
        self.columns: dict[str, Any] = {
            "sample": np.arange(size) if keys is None else np.fromiter(keys, dtype=object),
            "n": np.zeros(size, dtype=np.int64),
            **{name: np.full(size, np.nan) for name in numbers},
            **{name: np.empty(size, dtype=object) for name in (*others, "status", "message")},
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
                    not isinstance(member, Sample)
                    and (row := checks.floats("data", member)).ndim == 1
                ):
                    by_size.setdefault(row.size, {})[place] = row
        for size, rows in by_size.items():
            if size >= LEAST_SIZE:
                yield np.array(list(rows)), np.array(list(rows.values()))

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


def _members(samples: Any) -> Any:
    """A float matrix, or else a list."""
    if len(getattr(samples, "shape", ())) == 2 and not isinstance(samples, np.ma.MaskedArray):
        array = np.asarray(samples)
        return checks.floats("samples", array) if array.dtype.kind in "fiu" else list(array)
    if isinstance(samples, Sample | str) or not hasattr(samples, "__iter__"):
        raise InputError("samples must be a matrix, or a list or dictionary of samples")
    members = list(samples)
    if members and all(np.isscalar(member) for member in members):
        raise InputError("samples holds single numbers; put one sample in a list of its own")
    return members


def batch_fit(
    samples: Any,
    family: str,
    *,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Batch:
    """Fits each row of a matrix, or each sample of a list or dictionary, as `fit` would.

    The columns are the parameters by name and `loglik`.

    >>> batch_fit([[3.1, 4.6, 5.6, 6.8], [1.0, 1.0, 1.0]], "weibull").status.tolist()
    ['ok', 'error']
    """
    kind = family_named(family)
    measure = Estimates(kind.model(method, fixed), True)
    work = _Work(samples, [*(parameter.name for parameter in kind.parameters), "loglik"], [])
    for places, matrix in work.matrices():
        rows, ties = measure_matrix(measure, matrix, workers)
        good = (rows[:, 3] == 0) & (matrix.shape[1] - ties >= measure.model.freedom)
        cells = {"n": matrix.shape[1], "loglik": rows[good, 4], "status": "ok"}
        for parameter in kind.parameters:
            column = rows[good, Params._fields.index(parameter.field)]
            cells[parameter.name] = np.vectorize(parameter.from_core, otypes=[float])(column)
        work.fill(places[good], cells)

    def alone(sample: Sample, _: int) -> dict[str, Any]:
        fitted = fit(sample, family, method=method, fixed=fixed)
        fallback = f"; the estimates are by {fitted.fallback}" if fitted.fallback else ""
        message = fitted.reason and fitted.reason + fallback
        return fitted.params | {
            "loglik": fitted.loglik,
            "status": fitted.status,
            "message": message,
        }

    return Batch(family, method, None, work.finish(alone, progress))


def batch_test(
    samples: Any,
    family: str,
    *,
    statistic: StatisticLike = "ad",
    method: str = "mle",
    shape: float | None = None,
    **options: Unpack[Options],
) -> Batch:
    """Tests each row of a matrix, or each sample of a list or dictionary, by any `statistic`.

    The columns are the fields that every test result has. Samples of one size share one null
    distribution; those with ties or runouts, and three-parameter families, need a simulation each.

    Args:
        shape: The known shape, for Q of a Weibull.

    >>> from waloddi import random_sample
    >>> rows = random_sample("normal", {"mean": 0, "sd": 1}, (1000, 20), rng=1)
    >>> 30 < int((batch_test(rows, "normal").pvalue <= 0.05).sum()) < 70
    True
    """
    simulation = Simulation.of(options)
    statistic = checked_statistic(statistic)
    if shape is not None and statistic != "q":
        raise InputError("shape applies only to the Q test")
    own_null = family_named(family).has_threshold and statistic != "q"
    known = {"shape": shape} if shape is not None else None
    # Wrong arguments are the caller's error, not every row's.
    if own_null:
        (
            family_named(family).model(method),
            checked_statistic(statistic, (*FIT_STATISTICS, "maxnor")),
        )
    else:
        Procedure.of(statistic, family, 5, method, known)
    work = _Work(
        samples,
        ["statistic", "pvalue", "stderr"],
        ["pvalue_bound", "source", "n_resamples", "seed"],
    )
    for places, matrix in () if own_null else work.matrices():
        with suppress(InputError):
            _test_together(
                work,
                places,
                matrix,
                Procedure.of(statistic, family, matrix.shape[1], method, known),
                simulation,
            )

    def alone(sample: Sample, place: int) -> dict[str, Any]:
        own = replace(simulation, progress=False).branch(place + 1).as_options()
        test = _test_alone(sample, family, statistic, method, shape, own)
        cells = {name: getattr(test, name) for name in work.columns if hasattr(test, name)}
        return cells | {"status": "ok", "message": "; ".join(test.notes) or None}

    return Batch(family, method, name_of(statistic), work.finish(alone, simulation.progress))


def _test_together(
    work: _Work,
    places: NDArray[np.intp],
    matrix: Floats,
    procedure: Procedure,
    simulation: Simulation,
) -> None:
    rows, ties = measure_matrix(procedure.measure, matrix, simulation.workers)
    good = ~np.isnan(rows[:, 0]) & (ties == 0)
    if procedure.statistic == "maxnor":
        good &= rows[:, 0] == rows[:, 1]
    if not good.any():
        return
    judge = judge_of(procedure, 0.5, simulation)
    null, statistics = judge.null, judge.statistics(rows[good])
    pvalues = null.tail(statistics, judge.sign)
    bounds = np.where(statistics <= judge.least_statistic, -1, null.bounds(pvalues, judge.sign))
    cells = {
        "n": procedure.n,
        "statistic": statistics,
        "pvalue": pvalues,
        "stderr": null.pvalue_error(pvalues, judge.sign),
        "pvalue_bound": np.array([None, ">", "<"], dtype=object)[bounds],
        "status": "ok",
    }
    work.fill(
        places[good],
        cells | {name: getattr(null, name) for name in ("source", "n_resamples", "seed")},
    )


def _test_alone(
    sample: Sample,
    family: str,
    statistic: str | Statistic,
    method: str,
    shape: float | None,
    options: Options,
) -> TestResult:
    if isinstance(statistic, Statistic) or statistic in FIT_STATISTICS:
        return edf_test(sample, family, statistic=statistic, method=method, **options)
    if statistic == "q":
        return q_test(sample, family, shape=shape, **options)
    return (
        maxnor_test(sample, family, **options)
        if statistic == "maxnor"
        else homogeneity_test(sample, **options)
    )
