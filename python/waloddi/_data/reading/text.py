"""Text files: their encoding, their delimiter, and their rows of cells."""

import codecs
import csv
import re
from collections.abc import Iterator, Sequence

from ..._base import limits
from ..._base.errors import InputError
from ..._base.wording import count_of
from .numbers import Cell, is_number
from .table import Rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
# Not a spreadsheet's error value, nor a specimen label such as #12, nor a column named #.
_COMMENT = re.compile(
    r"\s*(?:#(?![\d,;\t]|N/A|NV|DIV/|VALUE!|REF!|NUM!|NAME\?|NULL!|#+\s*$)|//|%\s|!\s)"
)
_QUOTED = re.compile(r'"[^"]*"')
# A word of a whitespace-separated line, with any unit in brackets after it.
_WORD = re.compile(r'"([^"]*)"|((?:[>≥]=? ?)?[^ \t]+(?: ?[(\[][^)\]]*[)\]])?)')
_PADDING = " \t\u00a0\u202f\u200b\ufeff\x0c\x1a"
_SAMPLED_LINES = 2000


def text_rows(
    content: bytes, encoding: str | None, delimiter: str | None, decimal: str | None
) -> Rows:
    text, notes = _decode(content, encoding)
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = re.sub("[\r\x85\u2028\u2029]", "\n", text)
    if text.count("\n") > limits.VALUES + 1000:
        raise InputError(f"it has more than the limit of {limits.VALUES:,} lines")
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        delimiter, lines[0] = delimiter or declared[1], ""
    comments = {k + 1: line for k, line in enumerate(lines) if _COMMENT.match(line)}
    for number in comments:
        lines[number - 1] = ""
    separator = (
        _detect(lines, decimal) if delimiter is None else _DELIMITER_NAMES.get(delimiter, delimiter)
    )
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise InputError(
            f"the delimiter must be one character, tab, space or none, not {delimiter!r}"
        )
    if separator and separator != " " and text.count(separator) > limits.CELLS:
        raise InputError(f"it has more than the limit of {limits.CELLS:,} cells")
    cells, numbers = [], []
    for number, row in _split(lines, separator):
        cells.append(row)
        numbers.append(number)
    if comments:
        notes.append(f"{count_of(len(comments), 'comment line')} skipped")
    remarks = {number: _comment_cells(line, separator) for number, line in comments.items()}
    return Rows(cells, numbers, separator, notes, remarks)


def _comment_cells(line: str, separator: str) -> list[Cell]:
    text = line.lstrip("#/%! \t")
    return [
        cell.strip()
        for cell in (_words(text) if separator == " " else text.split(separator or "\0"))
    ]


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    name = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:4096]
    if name is None and head.count(0) > len(head) // 4:
        name = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, notes = content.decode(name or "utf-8"), []
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if name:
            raise InputError(f"it is not {name} text; give its encoding (--encoding)") from None
        name = _legacy_encoding(content)
        text, notes = content.decode(name, errors="replace"), [f"encoding taken to be {name}"]
    if "\0" in text:
        raise InputError("it is not text, a workbook or a .npy file")
    return text, notes


def _legacy_encoding(content: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can spoil only names."""
    from charset_normalizer import from_bytes

    foreign = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    # Scattered accents are Western; a few letters are too little for the detector to go on.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", foreign):
        return "cp1252"
    best = from_bytes(foreign, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le", "utf_32"]).best()
    return best.encoding if best and "0,;\n".encode(best.encoding) == b"0,;\n" else "cp1252"


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _detect(lines: Sequence[str], decimal: str | None) -> str:
    """The delimiter: a character, " " for runs of white space, or "" for one cell a line."""
    filled = [line for line in lines if line.strip(_PADDING)]
    sampled = filled if len(filled) <= _SAMPLED_LINES else filled[:: len(filled) // _SAMPLED_LINES]
    body = [line for line in sampled if any(map(is_number, re.split(r'[\s,;|"]+', line[:10_000])))]
    unquoted = [_QUOTED.sub('"0"', line).strip(" ") for line in body]

    def common(mark: str) -> bool:
        return 2 * sum(mark in line for line in unquoted) > len(unquoted)

    for mark in ";|":
        if common(mark):
            return mark
    if common("\t") and not all(",\t" in line for line in unquoted):
        return "\t"
    bare = [line.strip(_PADDING) for line in unquoted]
    first = next((k for k, line in enumerate(filled) if is_number(line.strip(_PADDING))), 0)
    if len(bare) > 1 and sum(map(is_number, bare)) > 0.7 * len(bare):
        return _in_lone_numbers([line for line in bare if is_number(line)], filled[:first], decimal)
    if not common(","):
        return " "
    spaced = [words for line in bare if len(words := _words(line)) > 1]
    commas_inside = all(is_number(word) for words in spaced[-20:] for word in words if "," in word)
    heads_by_comma = len(bare) < len(sampled) and "," in filled[filled.index(body[0]) - 1]
    return " " if 2 * len(spaced) > len(bare) and commas_inside and not heads_by_comma else ","


def _in_lone_numbers(body: list[str], above: list[str], decimal: str | None) -> str:
    """The delimiter of lines such as 17,88 or 1 250, which read as one number or as two."""
    header = _QUOTED.sub("x", above[-1]).strip() if above else None
    titles = [_QUOTED.sub("x", line) for line in above[-2:]]
    commas = {line.count(",") for line in body}
    # In "Life, hours" the comma is punctuation.
    if any(re.search(r",(?! )", title) and title.count(",") >= max(commas) > 0 for title in titles):
        return ","
    if any(" " in line.lstrip(">≥= ").rstrip("+ ") for line in body):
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


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[Cell]]]:
    """Each row that has any cell, without its trailing empty ones, after its line number."""
    records = enumerate(map(_words, lines), 1) if separator == " " else _records(lines, separator)
    for number, cells in records:
        row: list[Cell] = [cell.strip(_PADDING) for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    # No line holds a NUL, so as a delimiter it splits nothing.
    mark = separator or "\0"
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=mark, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quoted remark may run over several lines, but not over lines of data.
            inside = lines[number : reader.line_num]
            if any(
                is_number(part.strip()) for line in inside[:-1] for part in line.split(mark)
            ) or (inside and '"' not in inside[-1]):
                raise InputError(
                    f"line {number} opens a quotation mark that swallows the lines after it"
                )
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number} cannot be split into cells: {error}") from None
