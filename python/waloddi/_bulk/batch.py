"""Fits and tests of many samples in one call.

Plain samples go through the core together, grouped by size, and many rounded ones share a few
simulations. The rest, such as those with runouts or a fault, go one by one through the
single-sample functions, so that each gets the same answer and the same message as it would alone.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .._base import limits
from .._base.core_inputs import Floats, Params
from .._base.errors import InputError
from .._base.measures import Estimates
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use, plain
from .._base.wording import count_of, table_text
from .._data.sample import Sample
from .._engine.evaluation import measure_matrix
from .._engine.pvalue import TestResult
from .._engine.simulation import Options, Simulation
from .._families.catalogue import family_named
from .._fitting.fit import fit
from .._testing.edf import edf_test
from .._testing.homogeneity import homogeneity_test
from .._testing.maxnor.search import maxnor_test
from .._testing.own_statistic import Statistic, StatisticLike
from .._testing.procedure import (
    EDF_STATISTICS,
    FIT_STATISTICS,
    Procedure,
    checked_statistic,
    name_of,
)
from .._testing.q import q_test
from .batch_work import Work
from .nulls import judge_of, warn_of_unused
from .rounded_rows import sharing_plan, steps_of
from .shared_nulls import RoundedRows, can_share

_SHOWN_ROWS = 10
_ROUTE = ("route", "route_reason")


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
    instruction_set: str | None = instructions_in_use()

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("columns", ()):
            return self.columns[name]
        raise AttributeError(f"the batch has no column {name!r}")

    def __len__(self) -> int:
        return len(self.columns["sample"])

    def to_dict(self) -> dict[str, Any]:
        """The batch as strict JSON. Keys that JSON has no form for, such as times, become text."""
        keys = [_written(key) for key in self["sample"].tolist()]
        return Result.to_dict(replace(self, columns=self.columns | {"sample": keys}))

    def to_rows(self) -> list[dict[str, Any]]:
        """The rows as dictionaries, for a DataFrame."""
        cells = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]

    def __str__(self) -> str:
        names = [name for name in self.columns if name not in _ROUTE]
        cells = zip(*(plain(self[name][:_SHOWN_ROWS]) for name in names), strict=True)
        rows = [
            ["" if c is None else f"{c:.5g}" if isinstance(c, float) else str(c) for c in row]
            for row in cells
        ]
        errors = count_of(int((self["status"] == "error").sum()), "error")
        return (
            f"{self.family}: {count_of(len(self), 'sample')}, "
            f"{errors}\n{table_text([names, *rows])}"
        )


def _written(key: Any) -> Any:
    if isinstance(key, tuple):
        return [_written(part) for part in key]
    # NumPy's times would otherwise pass for whole numbers.
    is_number = isinstance(key, int | float | np.number | np.bool_)
    if key is None or isinstance(key, str) or (is_number and not isinstance(key, np.timedelta64)):
        return key
    return key.isoformat() if hasattr(key, "isoformat") else str(key)


@shows_progress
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
    work = Work(
        samples,
        [*(parameter.name for parameter in kind.parameters), "loglik"],
        ["status", "message"],
    )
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


@shows_progress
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
    distribution. Without `n_resamples`, so do twenty or more rounded ones, as far as their steps
    and scatter are alike; their source is "shared simulation". Others need a simulation each.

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
    shaped = family_named(family).null_has_shape and statistic != "q"
    known = {"shape": shape} if shape is not None else None
    # Wrong arguments are the caller's error, not every row's.
    if shaped:
        family_named(family).model(method)
        checked_statistic(statistic, (*FIT_STATISTICS, "maxnor"))
    else:
        warn_of_unused([Procedure.of(statistic, family, 5, method, known)])

    def procedure_for(matrix: Floats) -> Procedure:
        # A shape that the null depends on is estimated row by row, so any will do here.
        spread = (p.name for p in family_named(family).parameters if p.field == "spread")
        params = {next(spread): 1.0} if shaped else known
        return Procedure.of(statistic, family, matrix.shape[1], method, params)

    work = Work(
        samples,
        ["statistic", "pvalue", "stderr"],
        ["pvalue_bound", "source", "n_resamples", "seed", "status", "message", *_ROUTE],
    )
    together = _test_by_shape if shaped else _test_together
    for places, matrix in work.matrices():
        with suppress(InputError):
            procedure = procedure_for(matrix)
            together(work, places, matrix, procedure, simulation)
            left = ~work.done[places]
            _test_rounded(work, places[left], matrix[left], procedure, simulation)
    for places, matrix, steps in work.rounded_samples(simulation):
        with suppress(InputError):
            _test_rounded(work, places, matrix, procedure_for(matrix), simulation, steps)

    def alone(sample: Sample, place: int) -> dict[str, Any]:
        own = replace(simulation, progress=False).branch(place + 1).as_options()
        test = _test_alone(sample, family, statistic, method, shape, own)
        cells = {name: getattr(test, name) for name in work.columns if hasattr(test, name)}
        return cells | {"status": "ok", "message": "; ".join(test.notes) or None}

    return Batch(family, method, name_of(statistic), work.finish(alone, simulation.progress))


def _test_together(
    work: Work,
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
        "stderr": judge.errors(rows[good])
        if judge.parts
        else null.pvalue_error(pvalues, judge.sign),
        "pvalue_bound": np.array([None, ">", "<"], dtype=object)[bounds],
        "status": "ok",
        **dict(zip(_ROUTE, null.plan, strict=True)),
    }
    work.fill(
        places[good],
        cells | {name: getattr(null, name) for name in ("source", "n_resamples", "seed")},
    )


def _test_by_shape(
    work: Work,
    places: NDArray[np.intp],
    matrix: Floats,
    procedure: Procedure,
    simulation: Simulation,
) -> None:
    """Holds each row against the table at its own estimate of the shape."""
    if procedure.statistic not in EDF_STATISTICS or procedure.table(simulation) is None:
        return
    rows, ties = measure_matrix(procedure.measure, matrix, simulation.workers)
    estimates, _ = measure_matrix(Estimates(procedure.family.model()), matrix, simulation.workers)
    for row in np.flatnonzero(~np.isnan(rows[:, 0] + estimates[:, 2]) & (ties == 0)):
        table = replace(procedure, params=Params(spread=estimates[row, 2])).table(simulation)
        if table:
            statistic = rows[row, procedure.column]
            found = table.calibration(statistic, 1).items()
            cells = {name: cell for name, cell in found if name in work.columns}
            work.fill(
                places[row], cells | {"n": procedure.n, "statistic": statistic, "status": "ok"}
            )


def _test_rounded(
    work: Work,
    places: NDArray[np.intp],
    matrix: Floats,
    procedure: Procedure,
    simulation: Simulation,
    steps: Floats | None = None,
) -> None:
    """Lets the rows share nulls if enough of them are rounded. `steps` are found if not given."""
    if not can_share(procedure) or not sharing_plan(procedure.n, len(matrix), simulation):
        return
    if steps is None:
        matrix = np.sort(matrix)
        tied = (matrix[:, 1:] == matrix[:, :-1]).any(axis=1) & (matrix[:, 0] < matrix[:, -1])
        tied &= (np.abs(matrix) <= limits.MAGNITUDE).all(axis=1)
        places, matrix = places[tied], matrix[tied]
        steps = steps_of(matrix)
    even = steps > 0
    if chosen := sharing_plan(procedure.n, int(even.sum()), simulation):
        made = {"n": procedure.n, "status": "ok", **dict(zip(_ROUTE, chosen, strict=True))}
        own = replace(simulation, progress=False)
        for rows, cells in RoundedRows(procedure, matrix[even], steps[even], own).tested():
            work.fill(places[even][rows], cells | made)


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
