"""A row of means or totals would pass for a specimen, if its label went unread."""

from ..._base.errors import InputError
from ..description import Description
from ..notation import words
from ..notation.cells import Column, Kind
from ..notation.numbers import is_number
from ..tables.table import Table


def refuse_named_summaries(table: Table, roles: Description) -> None:
    for place in table.filled_places:
        column = table.columns[place]
        is_first = place == table.filled_places[0] and place in roles.unused
        for row in _summary_rows(column) or (_words_under_numbers(column) if is_first else []):
            # A label further right belongs to a side calculation, not to this row.
            if place <= roles.values or not any(
                is_number(other.cell(row)) for other in table.columns[place + 1 :]
            ):
                raise summary_refusal(table, row, column.cell(row))


def summary_refusal(table: Table, row: int, label: str) -> InputError:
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
