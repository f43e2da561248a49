"""A user's own statistic, and the task that simulates it."""

import pickle
from collections.abc import Callable
from concurrent import futures
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._engine.simulation import Blocks, Simulation, Task, runs_in_lanes

# A guess. Timing the function would let the machine decide the number of replicates.
_MICROSECONDS_PER_VALUE = 0.02
_LEAST_PROBABILITY, _GREATEST_PROBABILITY = np.finfo(float).tiny, 1 - np.finfo(float).epsneg


class StatisticError(InputError):
    """A user's function broke its contract. That is no fault of any one sample."""


@dataclass(frozen=True)
class Statistic:
    """Your own statistic, for `statistic=`. A bare function stands for `Statistic(function)`.

    Args:
        function: Takes a matrix with one fitted sample in each row, in ascending order, and
            returns one finite number for each row. A stopped sample's row holds its failures.
        tail: Which values reject: "greater", "less" or "two-sided".
        values: What the rows hold. "probabilities" are F(x) under the row's own fit, strictly
            between 0 and 1. "standardised" values are the z of the fitted line on the family's
            probability paper, such as shape·ln(x / scale) for a Weibull.
        name: What results call it; by default the function's name.

    >>> from waloddi import critical_values
    >>> least = Statistic(lambda z: z[:, 0], tail="less", values="standardised", name="least z")
    >>> round(float(critical_values(least, "normal", 10, rng=1).values), 1)
    -2.3
    """

    function: Callable[[Floats], ArrayLike]
    _: KW_ONLY
    tail: str = "greater"
    values: str = "probabilities"
    name: str = ""

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"a statistic needs a function, not {self.function!r}")
        checks.choice("tail", self.tail, ("greater", "less", "two-sided"))
        checks.choice("values", self.values, ("probabilities", "standardised"))
        name = self.name or str(getattr(self.function, "__name__", "own")).strip("<>_") or "own"
        # Anything else could be taken for a formula in a saved table.
        if not (isinstance(name, str) and name[0].isalnum() and name.isprintable()):
            raise InputError(f"a statistic's name must start with a letter or digit, not {name!r}")
        object.__setattr__(self, "name", name)

    def __hash__(self) -> int:
        # Not every callable has a hash.
        return hash((self.name, self.tail, self.values))


StatisticLike: TypeAlias = str | Statistic | Callable[[Floats], ArrayLike]


def evaluate(statistic: Statistic, rows: Floats) -> Floats:
    """The function's checked value for each row of standardised values or probabilities."""
    if not len(rows):
        return np.empty(0)
    if statistic.values == "probabilities":
        rows = np.clip(rows, _LEAST_PROBABILITY, _GREATEST_PROBABILITY)
    what = f"the statistic {statistic.name!r}"
    returned = statistic.function(rows)
    try:
        values = checks.floats(f"what {what} returns", returned)
    except InputError as error:
        raise StatisticError(*error.args) from None
    if values.shape != rows.shape[:1]:
        raise StatisticError(
            f"{what} must return one number for each row, of shape {rows.shape[:1]}, but for a "
            f"matrix of shape {rows.shape} it returned shape {values.shape}; reduce along axis=1"
        )
    if not np.isfinite(values).all():
        place = int(np.argmin(np.isfinite(values)))
        found = "NaN" if np.isnan(values[place]) else "infinity"
        row = np.array2string(rows[place], precision=4, threshold=12, max_line_width=200)
        raise StatisticError(f"{what} returned {found} for the row {row}")
    return values


def require_portable(statistic: Statistic, simulation: Simulation) -> None:
    # Naming this class loads multiprocessing, which is slow.
    if simulation.executor and isinstance(simulation.executor, futures.ProcessPoolExecutor):
        try:
            pickle.dumps(statistic)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise StatisticError(
                f"the statistic {statistic.name!r} cannot be sent to another process ({error}); "
                "define it with def at the top level of a module"
            ) from None


class OwnTask(NamedTuple):
    """A task whose rows a user's function reduces, in the process that drew them."""

    task: Task
    statistic: Statistic
    # The number of columns at the end of a row that pass by the function.
    carried: int = 0

    @property
    def cost(self) -> float:
        return self.task.cost + _MICROSECONDS_PER_VALUE * self.task.kept_width

    @property
    def lanes(self) -> bool:
        return runs_in_lanes(self.task)

    @property
    def block_length(self) -> int:
        return self.task.block_length

    @property
    def width(self) -> int:
        return self.task.width

    @property
    def kept_width(self) -> int:
        return 1 + self.carried

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        return self.reduced(self.task.rows(blocks, size, workers))

    def reduced(self, rows: Floats) -> Floats:
        given, carried = np.hsplit(rows, [rows.shape[1] - self.carried])
        fitted = ~np.isnan(rows[:, 0])
        values = np.full(len(rows), np.nan)
        values[fitted] = evaluate(self.statistic, given if fitted.all() else given[fitted])
        return np.column_stack([values, carried])
