"""`critical_values`, and the tables that users save."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._base.output import PathLike, csv_text, json_text, write_atomically
from .._base.progress import shows_progress
from .._base.result import FORMAT_VERSION, Result, instructions_in_use, plain
from .._base.unused import warn_unused
from .._base.wording import table_text
from .._engine.null_distribution import NullDistribution
from .._engine.simulation import Options, Simulation
from .._testing.own_statistic import StatisticLike
from .._testing.procedure import Procedure, name_of
from .nulls import null_distributions, warn_of_unused

_CELL_FIELDS = ("values", "stderr", "source", "n_resamples", "seed", "generator")
_ROUTE = ("route", "route_reason")


@dataclass(frozen=True, eq=False)
class CriticalValues(Result):
    """The result of `critical_values`.

    `values` and `stderr` have an axis for each of `statistic`, `n` and `alpha` that was given as
    a sequence, in that order. `source`, `n_resamples`, `seed`, `generator`, `route` and
    `route_reason` say where they came from, and have the axes of `statistic` and `n`.
    """

    statistic: Any
    family: str
    n: Any
    alpha: Any
    method: str
    params: dict[str, float]
    depth: int
    values: Any
    stderr: Any
    source: Any
    n_resamples: Any
    seed: Any
    generator: Any
    instruction_set: str | None = instructions_in_use()
    route: Any = None
    route_reason: Any = None

    def to_rows(self) -> list[dict[str, Any]]:
        """One row per statistic, size and level, for a DataFrame."""
        statistics, sizes, levels = (
            np.ravel(x).tolist() for x in (self.statistic, self.n, self.alpha)
        )
        shape = (len(statistics), len(sizes), len(levels))
        cells = {
            name.removesuffix("s") if name == "values" else name: np.broadcast_to(
                np.array(getattr(self, name), dtype=object).reshape(*shape[:2], -1), shape
            )
            for name in (*_CELL_FIELDS, *(_ROUTE if self.route else ()))
        }
        about = {"family": self.family, "method": self.method}
        return [
            {"statistic": statistics[i], **about, "n": sizes[j], "alpha": levels[k]}
            | {name: plain(column[i, j, k]) for name, column in cells.items()}
            for i, j, k in np.ndindex(shape)
        ]

    def save(self, path: PathLike) -> None:
        """Writes the table as .json or .csv, by the name's ending."""
        write_atomically(path, json_text(self.to_dict()) if _is_json(path) else self._csv())

    def _csv(self) -> str:
        shapes = [np.shape(axis) for axis in (self.statistic, self.n, self.alpha)]
        extra = {"depth": self.depth, "params": json.dumps(self.params), "axes": json.dumps(shapes)}
        made = {"format_version": FORMAT_VERSION, "instruction_set": self.instruction_set}
        rows = self.to_rows()
        routes = [{name: row.pop(name, None) for name in _ROUTE} for row in rows]
        return csv_text([row | extra | made | last for row, last in zip(rows, routes, strict=True)])

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Reads a table that `save` wrote."""
        parse = json.loads if _is_json(path) else _record_from_csv
        try:
            record = parse(Path(path).read_text(encoding="utf-8-sig"))
            version = record.pop("format_version")
            if version == FORMAT_VERSION:
                numbers = {k: np.array(record[k], dtype=float)[()] for k in ("values", "stderr")}
                record.pop("provenance", None)
                fields: dict[str, Any] = {"instruction_set": None} | record | numbers
                return cls(**fields)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, AttributeError, csv.Error) as error:
            raise InputError(f"{path} is not a whole table of critical values: {error!r}") from None
        raise InputError(
            f"{path} has format version {version}; this waloddi reads {FORMAT_VERSION}"
        )

    def __str__(self) -> str:
        rows = [
            [
                row["statistic"],
                str(row["n"]),
                f"{row['alpha']:g}",
                f"{row['value']:.5g}",
                f"{row['stderr']:.2g}",
                f"{row['source']} of {row['n_resamples']:,}, seed {row['seed']}",
            ]
            for row in self.to_rows()
        ]
        heading = ["statistic", "n", "alpha", "critical value", "stderr", "from"]
        return f"{self.family}, {self.method}\n{table_text([heading, *rows])}"


def _is_json(path: PathLike) -> bool:
    return checks.choice("file ending", Path(path).suffix.lower(), (".json", ".csv")) == ".json"


def _record_from_csv(text: str) -> dict[str, Any]:
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    first = rows[0]
    if int(first["format_version"]) != FORMAT_VERSION:
        return {"format_version": first["format_version"]}
    shapes = json.loads(first["axes"])
    full = [int(np.prod(shape)) for shape in shapes]

    def column(name: str, kind: type, *axes: int) -> Any:
        cells = np.array([kind(row[name]) for row in rows], dtype=object).reshape(full)
        kept = cells[tuple(slice(None) if axis in axes else slice(1) for axis in range(3))]
        if not (kept == cells).all():
            raise ValueError(f"the rows are out of order in column {name}")
        return kept.reshape([length for axis in axes for length in shapes[axis]]).tolist()

    return {
        "format_version": FORMAT_VERSION,
        "statistic": column("statistic", str, 0),
        "family": column("family", str),
        "n": column("n", int, 1),
        "alpha": column("alpha", float, 2),
        "method": column("method", str),
        "params": json.loads(first["params"]),
        "depth": column("depth", int),
        "values": column("value", float, 0, 1, 2),
        "stderr": column("stderr", float, 0, 1, 2),
        **{name: column(name, str, 0, 1) for name in ("source", "generator")},
        **{name: column(name, int, 0, 1) for name in ("n_resamples", "seed")},
        "instruction_set": first.get("instruction_set") or None,
        **{name: column(name, str, 0, 1) for name in _ROUTE if first.get(name)},
    }


@shows_progress
def critical_values(
    statistic: StatisticLike | Sequence[StatisticLike],
    family: str,
    n: int | ArrayLike,
    *,
    alpha: ArrayLike = 0.05,
    method: str = "mle",
    params: Mapping[str, float] | None = None,
    depth: int = 1,
    **options: Unpack[Options],
) -> CriticalValues:
    """Critical values for complete, unrounded samples, for any statistics, sizes and levels.

    Each is the value exceeded with probability `alpha`, so that alpha = 0.99 gives a lower 1%
    point. But for a test that rejects only low values ("shapiro-wilk", "combined", or your own
    with tail="less") it is the value undercut with that probability. MAXNOR's is the largest count
    that is reached or undercut with probability at most `alpha`, and 0 if there is none.

    Args:
        statistic: Names, or your own functions as `Statistic` describes them.
        params: The shape (or sigma), where the null depends on it: for a three-parameter family,
            the gamma and Birnbaum-Saunders, and for Q of any family with a "shape".
        depth: Which quotient, for "homogeneity".

    >>> round(float(critical_values("ad", "weibull", 30).values), 2)
    0.75
    """
    simulation, levels = Simulation.of(options), checks.probabilities("alpha", alpha)
    names = np.array(statistic, dtype=object)
    sizes = checks.floats("n", n)
    if (
        not names.size
        or not sizes.size
        or names.size * sizes.size * levels.size > limits.GRID_CELLS
    ):
        raise InputError(f"a table needs from 1 to {limits.GRID_CELLS:,} cells")
    procedures = np.empty((names.size, sizes.size), dtype=object)
    for (i, name), (j, size) in (
        (a, b) for a in enumerate(names.flat) for b in enumerate(sizes.flat)
    ):
        procedure = Procedure.of(name, family, size, method, params)
        deepest = (
            min(procedure.n - 2, limits.HOMOGENEITY_DEPTH)
            if name == "homogeneity"
            else limits.HOMOGENEITY_DEPTH
        )
        procedures[i, j] = replace(procedure, depth=checks.whole("depth", depth, 1, deepest))
    warn_of_unused(procedures[:, 0].tolist(), params=params)
    if depth != 1 and all(procedure.statistic != "homogeneity" for procedure in procedures[:, 0]):
        warn_unused("depth", "only the homogeneity test has quotients")
    least_tail = float(np.minimum(levels, 1 - levels).min())
    cells = np.empty((*procedures.shape, len(_CELL_FIELDS + _ROUTE)), dtype=object)
    # One size at a time, so that only its replicates are ever in memory.
    for j, column in enumerate(procedures.T):
        nulls = null_distributions(column.tolist(), least_tail, simulation, float(levels.max()))
        for i, null in enumerate(nulls):
            made = (null.source, null.n_resamples, null.seed, null.generator, *null.plan)
            cells[i, j] = np.fromiter((*_critical(column[i], null, levels), *made), dtype=object)
    values, errors, source, replicates, seed, generator, route, reason = (
        np.reshape(f, names.shape + sizes.shape).tolist() for f in np.moveaxis(cells, 2, 0)
    )
    known = {name: float(value) for name, value in (params or {}).items()}
    asked = (
        np.reshape([name_of(p.statistic) for p in procedures[:, 0]], names.shape).tolist(),
        family,
        sizes.astype(int).tolist(),
        levels.tolist(),
        method,
        known,
        int(depth),
    )
    return CriticalValues(
        *asked,
        np.array(values)[()],
        np.array(errors)[()],
        source,
        replicates,
        seed,
        generator,
        route=route,
        route_reason=reason,
    )


def _critical(
    procedure: Procedure, null: NullDistribution, levels: Floats
) -> tuple[Floats, Floats]:
    if procedure.statistic != "maxnor":
        return null.quantile_with_error(levels if procedure.sign < 0 else 1 - levels)
    shares = null.lower(np.arange(1.0, procedure.n))
    return np.searchsorted(shares, levels, side="right").astype(float), null.quantile_with_error(
        levels
    )[1]
