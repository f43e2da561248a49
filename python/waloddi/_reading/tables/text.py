"""Text files: their delimiter, and their rows of cells."""

import re
from collections.abc import Sequence

import numpy as np

from ..._base import limits
from ..._base.errors import InputError
from ..._base.wording import count_of
from ..._core import Cells
from ..notation.cells import Cell, Column, Spelled
from ..notation.dates import is_date
from ..notation.numbers import is_number
from .encoding import decode
from .rows import Origin, Rows

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
_QUOTED = re.compile(r'"[^"]*"')
_LINE_END = re.compile(r"\r\r\n|\r\n?|\n")
_PADDING = " \t\u00a0\u202f\u200b\ufeff\x0c\x1a"
# The delimiter of a long file is judged on this many stretches of this many characters.
_STRETCHES, _STRETCH = 20, 4000
_LINES_OF_A_STRETCH = 25


def text_rows(
    content: bytes, encoding: str | None, delimiter: str | None, decimal: str | None
) -> Rows:
    origin = Origin()
    text = decode(content, encoding, origin)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if delimiter is None:
        delimiter = _detect(_sampled_lines(text), decimal)
    origin.delimiter = separator = _DELIMITER_NAMES.get(delimiter, delimiter)
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise InputError(
            f"the delimiter must be one character, tab, space or none, not {delimiter!r}"
        )
    cells = _split(text, separator)

    def column(place: int, start: int) -> Column:
        return Column(
            *cells.numbers(place, start), lambda rows: Spelled(*cells.distinct(place, rows + start))
        )

    lines, widths = cells.lines().astype(np.intp), cells.widths().astype(np.intp)
    if lines.size > limits.VALUES + 1000:
        raise InputError(f"it has more than the limit of {limits.VALUES:,} lines")
    rows = Rows(lines, widths, lambda row: list(cells.row(row)), column, origin, cells.line)
    origin.comments = {number: _comment_cells(line, separator) for number, line in cells.comments()}
    if origin.comments:
        origin.notes.append(f"{count_of(len(origin.comments), 'comment line')} skipped")
    _check_long_cells(rows, cells.long_cells())
    return rows


def _split(text: str, separator: str) -> Cells:
    try:
        return Cells(text, separator or "\n", limits.CELLS)
    except OverflowError:
        raise InputError(f"it has more than the limit of {limits.CELLS:,} cells") from None
    except ValueError as error:
        raise _swallowing(error.args[0]) from None


def _swallowing(line: int) -> InputError:
    return InputError(
        f"line {line} opens a quotation mark that swallows the lines after it; close or remove it"
    )


def _check_long_cells(rows: Rows, long_cells: list[tuple[int, int]]) -> None:
    """A quoted remark may run over several lines, but not over rows of data."""
    separator = rows.origin.delimiter or "\n"
    doubtful = []
    for row, place in long_cells:
        cells = rows.row(row)
        if place >= len(cells):
            continue
        # A swallowed row reaches as far as this cell, and has a number where this row has one.
        numeric = [k for k, cell in enumerate(cells[:place]) if is_number(cell)]
        _, *inside = (line.split(separator) for line in _LINE_END.split(str(cells[place])))
        like_rows = [
            len(parts) >= max(place, min(2, len(cells)))
            and any(is_number(parts[k].strip()) for k in numeric or range(len(parts)))
            for parts in inside
        ]
        if any(like_rows[:-1]):
            raise _swallowing(rows.lines[row])
        # The last line could as well be the end of a remark.
        if any(like_rows):
            doubtful.append(rows.lines[row])
    if doubtful:
        rows.origin.warnings.append(
            f"A quoted cell that opens on line {doubtful[0]} takes in the next line, which looks "
            "like a row of data. If it is one, remove the quotation marks."
        )


def _comment_cells(line: str, separator: str) -> list[Cell]:
    text = line.lstrip("#/%! \t")
    cells = _words(text) if separator == " " else text.split(separator or "\n")
    return [cell.strip() for cell in cells]


def _words(line: str) -> list[str]:
    # The empty first word keeps a line such as "% 12" from being taken for a comment.
    cells = Cells(f'"" {line}', " ", limits.CELLS)
    return cells.row(0)[1:] if cells.lines().size else []


def _sampled_lines(text: str) -> list[str]:
    """The first lines and whole lines from all along the text, without comments or empty ones."""
    step = len(text) // _STRETCHES
    if step <= _STRETCH:
        lines = _LINE_END.split(text)
    else:
        lines = _LINE_END.split(text[: 5 * _STRETCH])
        lines = lines[:-1] or lines
        for start in range(5 * _STRETCH, len(text), step):
            lines += _LINE_END.split(text[start : start + _STRETCH])[1:-1][:_LINES_OF_A_STRETCH]
    return [line for line in lines if line.strip(_PADDING) and not Cells.is_comment(line)]


def _detect(lines: Sequence[str], decimal: str | None) -> str:
    """The delimiter: a character, " " for runs of white space, or "" for one cell a line."""
    lines = [*lines[:100], *lines[100 :: 1 + len(lines) // 300]]
    body = [line for line in lines if _has_data(line, r'[\s,;|"]+')]
    # Durations and formulas hold no number, but their table has a delimiter all the same.
    unquoted = [_QUOTED.sub('"0"', line).strip(" ") for line in body or lines]

    def common(mark: str) -> bool:
        return 2 * sum(mark in line for line in unquoted) > len(unquoted)

    for mark in ";|":
        if common(mark) and not _is_punctuation(mark, unquoted, lines):
            return mark
    if common("\t") and not all(",\t" in line for line in unquoted):
        return "\t"
    bare = [line.strip(_PADDING) for line in unquoted]
    first = next((k for k, line in enumerate(lines) if is_number(line.strip(_PADDING))), 0)
    if len(bare) > 1 and sum(map(is_number, bare)) > 0.7 * len(bare):
        return _in_lone_numbers([line for line in bare if is_number(line)], lines[:first], decimal)
    if not common(","):
        return " "
    spaced = [words for line in bare if len(words := _words(line)) > 1]
    commas_inside = all(is_number(word) for words in spaced[-20:] for word in words if "," in word)
    heads_by_comma = 0 < len(body) < len(lines) and "," in lines[lines.index(body[0]) - 1]
    return " " if 2 * len(spaced) > len(bare) and commas_inside and not heads_by_comma else ","


def _has_data(line: str, separators: str) -> bool:
    cells = [cell.strip(_PADDING) for cell in re.split(separators, line[:10_000])]
    return any(map(is_number, cells)) or any(map(is_date, cells))


def _is_punctuation(mark: str, body: list[str], lines: Sequence[str]) -> bool:
    """Whether a mark that most lines have belongs to their remarks, and commas or tabs divide."""

    def divides(separator: str) -> bool:
        found = (_has_data(line, re.escape(separator)) for line in body[-20:] if separator in line)
        return 2 * sum(found) > len(body[-20:])

    rivals = [other for other in ",\t" if divides(other)]
    if not rivals or not divides(mark):
        return bool(rivals)
    # Both give numbers, as in "410,cracked; 2". The header has the true one.
    first = next((k for k, line in enumerate(lines) if mark in line), 0)
    header = lines[first - 1] if first and _has_data(lines[first], r"[,\t]") else ""
    return any(
        header.count(other) and all(line.count(other) == header.count(other) for line in body[-20:])
        for other in rivals
        if f"{other} " not in header
    )


def _in_lone_numbers(body: list[str], above: Sequence[str], decimal: str | None) -> str:
    """The delimiter of lines such as 17,88 or 1 250, which read as one number or as two."""
    header = _QUOTED.sub("x", above[-1]).strip() if above else None
    titles = [_QUOTED.sub("x", line) for line in above[-2:]]
    commas = {line.count(",") for line in body}
    # In "Life, hours" the comma is punctuation.
    if any(re.search(r",(?! )", title) and title.count(",") >= max(commas) > 0 for title in titles):
        return ","
    if any(" " in line.lstrip("<>≤≥= ").rstrip("+ ") for line in body):
        widths = {len(_words(line)) for line in body}
        is_split = len(widths) == 1 and (header is None or len(_words(header)) in widths)
        return " " if is_split else ""
    if len(commas) > 1 or commas == {0} or decimal or (header is not None and "," not in header):
        return ""
    if any(re.search(r",0\d", line) for line in body):
        return ""
    raise InputError(
        f"{body[0]!r} may be one number or two columns; give the decimal mark (--decimal ',' or "
        "--decimal '.') or the delimiter (--delimiter ',')"
    )
