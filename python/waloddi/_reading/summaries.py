"""A row of means or totals would pass for a specimen, if its label went unread."""

import numpy as np

from .._base.errors import InputError
from . import words
from .cells import Column, Kind
from .columns import Roles
from .items import Items
from .numbers import is_number
from .table import Table

# A block of summaries under the specimens has at most this many rows.
_LONGEST_BLOCK = 6


def refuse_named_summaries(table: Table, roles: Roles) -> None:
    for place in table.filled_places:
        column = table.columns[place]
        is_first = place == table.filled_places[0] and place in roles.unused
        for row in _summary_rows(column) or (_words_under_numbers(column) if is_first else []):
            # A label further right belongs to a side calculation, not to this row.
            if place <= roles.values or not any(
                is_number(other.cell(row)) for other in table.columns[place + 1 :]
            ):
                raise _refusal(table, row, column.cell(row))


def _refusal(table: Table, row: int, label: str) -> InputError:
    return InputError(f"line {table.lines[row]} is a {label!r} row, not a specimen; remove it")


def _summary_rows(column: Column) -> list[int]:
    def names_a_summary(text: str) -> bool:
        name = words.bare_name(text) if text[:1].isalpha() else ""
        return bool(words.SUMMARY.fullmatch(name) or words.LONE_SUMMARY.fullmatch(name))

    if not any(map(names_a_summary, column.shapes)):
        return []
    found = []
    for code, text in enumerate(column.text.texts):
        if names_a_summary(text):
            rows = column.text_rows[column.text.codes == code]
            if rows.size == 1 or words.SUMMARY.fullmatch(words.bare_name(text)):
                found.append(int(rows[0]))
    return found


def _words_under_numbers(column: Column) -> list[int]:
    """The last label of a column of specimen numbers is no specimen, in whatever language."""
    if len(column) <= 2 or column.kinds[:-2].min() == Kind.EMPTY:
        return []
    if not all(is_number(column.cell(row)) for row in column.text_rows if row < len(column) - 2):
        return []
    return [row for row in (len(column) - 2, len(column) - 1) if column.cell(row)[:1].isalpha()]


def check_last_rows(table: Table, roles: Roles, items: Items) -> None:
    """Finds a summary by its number, where its label is missing or in an unknown language."""
    if roles.has_lists or roles.lower is not None or roles.classes:
        return
    values, rows = items.values, items.rows
    first = table.filled_places[0]
    labels = table.carried[first] if first in roles.unused else None
    for index in range(max(3, values.size - _LONGEST_BLOCK), values.size):
        row = int(rows[index])
        is_odd = labels is not None and _breaks_pattern(labels, row)
        is_apart = table.lines[row] > table.lines[row - 1] + 1 and table.blank_lines <= 3
        kind = _summary_of(values[:index], values[index], exactly=not (is_odd or is_apart))
        if kind and labels is not None and is_odd and labels.filled[row]:
            raise _refusal(table, row, labels.cell(row))
        if kind:
            table.origin.warnings.append(
                f"The value on line {table.lines[row]} is the {kind} of those above it, and was "
                "read as a specimen. If it is none, remove it."
            )
            return


def _breaks_pattern(labels: Column, row: int) -> bool:
    """Whether a label has no digit, where those above it all have one."""
    above = labels.spell(np.arange(max(0, row - 20), row)).texts
    numbered = [any(map(str.isdigit, text)) for text in (*above, labels.cell(row))]
    return all(numbered[:-1]) and not numbered[-1]


def _summary_of(above: np.ndarray, value: float, exactly: bool) -> str | None:
    digits = f"{abs(value):.15e}".partition("e")[0].replace(".", "").rstrip("0")
    # A short number can match by chance, and among many values so can a long one.
    if not digits or (exactly and len(digits) < 4 + np.log10(above.size) / 2):
        return None
    last_place = 10.0 ** (np.floor(np.log10(abs(value))) - max(len(digits), 2) + 1)
    allowed = 1e-9 * abs(value) if exactly else max(last_place / 2, 1e-9 * abs(value))
    with np.errstate(over="ignore", invalid="ignore"):
        total = above.sum()
    for kind, summary in (("mean", total / above.size), ("sum", total)):
        if abs(summary - value) <= allowed and above.min() < above.max():
            return kind
    return None
