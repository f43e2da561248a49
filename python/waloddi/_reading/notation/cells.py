"""A column of cells, held in arrays so that a million rows are judged in bulk."""

import enum
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._base.core_inputs import Floats

# A workbook or an array has real numbers. Everything in a text file is text.
Cell: TypeAlias = str | float
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_SAMPLED_CELLS = 1000
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


class Kind(enum.IntEnum):
    """What a cell holds. The values are those of `Kind` in rust/cells."""

    EMPTY = 0
    TEXT = 1
    UNMARKED = 2
    POINT = 3
    COMMA = 4
    POINT_OR_THOUSANDS = 5
    COMMA_OR_THOUSANDS = 6


class Spelled(NamedTuple):
    """Some cells as they were written: the distinct texts, and which of them each cell has."""

    texts: list[str]
    codes: NDArray[np.integer[Any]]

    def where(self, test: Callable[[str], object]) -> Mask:
        """Which cells pass a test of their text."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool).take(self.codes)


class Column:
    """Cells, with the plain numbers among them already read.

    Args:
        plain: Each plain number, its mark taken as a decimal one; NaN for any other cell.
        kinds: Each cell's `Kind`.
        spell: Gives the cells at some rows as they were written.
    """

    def __init__(
        self, plain: Floats, kinds: NDArray[np.uint8], spell: Callable[[Indices], Spelled]
    ) -> None:
        self.plain, self.kinds, self.spell = plain, kinds, spell

    def __len__(self) -> int:
        return self.kinds.size

    def cell(self, row: int) -> str:
        return self.spell(np.array([row], dtype=np.intp)).texts[0]

    def take(self, rows: Indices) -> "Column":
        return Column(self.plain[rows], self.kinds[rows], lambda some: self.spell(rows[some]))

    def head(self) -> "Column":
        return self if len(self) <= _SAMPLED_CELLS else self.take(np.arange(_SAMPLED_CELLS))

    def of_kind(self, kind: Kind) -> Mask:
        return np.asarray(self.kinds == kind.value)

    @cached_property
    def filled(self) -> Mask:
        return ~self.of_kind(Kind.EMPTY)

    @cached_property
    def is_empty(self) -> bool:
        return not self.filled.any()

    @cached_property
    def spelled(self) -> Spelled:
        """Every cell."""
        return self.text if self.text_rows.size == len(self) else self.spell(np.arange(len(self)))

    @cached_property
    def text_rows(self) -> Indices:
        """The rows that hold something other than a plain number."""
        return np.flatnonzero(self.of_kind(Kind.TEXT))

    @cached_property
    def text(self) -> Spelled:
        """The cells at `text_rows`."""
        return self.spell(self.text_rows)

    @cached_property
    def shapes(self) -> set[str]:
        """The texts without their digits, so that a million serial numbers are searched as one."""
        return set("\0".join(self.text.texts).translate(_WITHOUT_DIGITS).split("\0"))

    def where_text(self, test: Callable[[str], object]) -> Mask:
        """Which rows hold a text that passes the test."""
        found = np.zeros(len(self), dtype=bool)
        found[self.text_rows] = self.text.where(test)
        return found

    @cached_property
    def sampled(self) -> list[str]:
        """Filled cells from all along the column."""
        rows = np.flatnonzero(self.filled)
        texts, codes = self.spell(rows[:: max(1, rows.size // _SAMPLED_CELLS)].copy())
        return [texts[code] for code in codes]


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def column_of_cells(cells: Sequence[Cell]) -> Column:
    def spell(rows: Indices) -> Spelled:
        seen: dict[str, int] = {}
        codes = [seen.setdefault(cell_text(cells[row]), len(seen)) for row in rows.tolist()]
        return Spelled(list(seen), np.array(codes, dtype=np.intp))

    plain = [np.nan if isinstance(cell, str) else cell for cell in cells]
    kinds = [
        Kind.EMPTY if cell == "" else Kind.TEXT if isinstance(cell, str) else Kind.UNMARKED
        for cell in cells
    ]
    return Column(np.array(plain, dtype=float), np.array(kinds, dtype=np.uint8), spell)


def column_of_numbers(numbers: Floats) -> Column:
    def spell(rows: Indices) -> Spelled:
        distinct, codes = np.unique(numbers[rows], return_inverse=True)
        return Spelled([cell_text(number) for number in distinct.tolist()], codes)

    return Column(numbers, np.full(numbers.size, Kind.UNMARKED, dtype=np.uint8), spell)


def empty_column(size: int) -> Column:
    return Column(
        np.broadcast_to(np.nan, size),
        np.broadcast_to(np.uint8(Kind.EMPTY), size),
        lambda rows: Spelled([""] * bool(rows.size), np.zeros(rows.size, dtype=np.intp)),
    )
