"""A file's rows of cells, before it is known which of them is the header."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..notation.cells import Cell, Column, Indices, column_of_cells


class Merge(NamedTuple):
    """A cell that reaches down over several lines."""

    place: int
    first_line: int
    last_line: int


@dataclass
class Origin:
    """What is known of a file besides its cells."""

    delimiter: str | None = None
    is_sheet: bool = False
    is_frame: bool = False
    guessed_encoding: bool = False
    #: What was assumed, for the sample's `source`, and what needs a look, for its `warnings`.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: What could have been meant another way, and the options that would settle the file's form.
    guesses: list[str] = field(default_factory=list)
    options: dict[str, str | int] = field(default_factory=dict)
    #: Comment lines by number, split like the rest; the last above the data may be the header.
    comments: dict[int, list[Cell]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_places: set[int] = field(default_factory=set)


@dataclass
class Rows:
    """The rows that have any cell, without their trailing empty ones."""

    lines: Indices
    widths: Indices
    row: Callable[[int], list[Cell]]
    #: The cells at a place, from a row on.
    column: Callable[[int, int], Column]
    origin: Origin
    #: A row of a text file as it was written.
    written: Callable[[int], str] = lambda _: ""

    def __len__(self) -> int:
        return self.lines.size


def listed_rows(cells: Sequence[list[Cell]], lines: Sequence[int], origin: Origin) -> Rows:
    def column(place: int, start: int) -> Column:
        return column_of_cells([row[place] if place < len(row) else "" for row in cells[start:]])

    widths = np.array([len(row) for row in cells], dtype=np.intp)
    return Rows(np.array(lines, dtype=np.intp), widths, cells.__getitem__, column, origin)


def column_letters(place: int) -> str:
    """A spreadsheet's name for the column at a place."""
    before, letter = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
