"""What a sheet shows on screen beyond its values, which calamine does not give."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, TypeAlias
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..._base import limits
from ..._base.errors import InputError
from .formats import may_mark, shown_by
from .rows import Merge, column_letters

# A cell's line from 1, and its place from 0.
Address: TypeAlias = tuple[int, int]

_MOST_PLACES, _MOST_LINES = 2**14, 2**20


@dataclass
class Looks:
    #: Error values and formulas without a result, which calamine gives as empty or as 0.
    faults: dict[Address, str] = field(default_factory=dict)
    #: How numbers are shown, where that may be more than their digits.
    shown: dict[Address, str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_places: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


def looks_of(content: bytes, sheet: str) -> Looks:
    if not content.startswith(b"PK"):
        return _xls_looks(content, sheet)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _ods_looks(archive.open("content.xml"), sheet)
        if "xl/workbook.bin" not in archive.namelist():
            return _xlsx_looks(archive, sheet)
    unseen = "Error cells, merged cells, number formats and hidden rows cannot be seen in xlsb"
    return Looks(warnings=[f"{unseen}. If the sheet has any, save it as xlsx."])


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.attrib.items()}


def _check_extent(lines: range, places: range) -> None:
    if (size := len(lines) * len(places)) > limits.CELLS:
        raise InputError(f"a sheet spans {size:,} cells; the limit is {limits.CELLS:,}")


def _address(reference: str) -> Address:
    letters = reference.rstrip("0123456789")
    place = sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters.upper())))
    return int(reference[len(letters) :]), place - 1


def _xlsx_looks(archive: zipfile.ZipFile, sheet: str) -> Looks:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    main = next(name for name in members if posixpath.basename(name) == "workbook.xml")
    folder = posixpath.dirname(main)

    def part(name: str) -> IO[bytes]:
        path = posixpath.normpath(posixpath.join(folder, name)).lstrip("/")
        return archive.open(members[path.lower()])

    book = ElementTree.parse(part("workbook.xml"))
    links = ElementTree.parse(part("_rels/workbook.xml.rels")).getroot()
    link = next(
        _attributes(e)["id"] for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet
    )
    target = next(e.attrib["Target"] for e in links if e.get("Id") == link)
    has_styles = posixpath.join(folder, "styles.xml") in members
    formats = _marking_formats(part("styles.xml")) if has_styles else {}
    stale = any(_is_set(e.get("fullCalcOnLoad")) for e in book.iterfind(".//{*}calcPr"))
    return _XlsxSheet(formats).read(part(target), stale)


def _is_set(flag: str | None) -> bool:
    return flag in ("1", "true")


def _marking_formats(styles: IO[bytes]) -> dict[str, str]:
    """By a cell's style, the number formats that could show it as a limit or as a status."""
    tree = ElementTree.parse(styles)
    codes = {e.get("numFmtId"): e.get("formatCode", "") for e in tree.iterfind("{*}numFmts/*")}
    used = [codes.get(style.get("numFmtId"), "") for style in tree.iterfind("{*}cellXfs/*")]
    return {str(style): code for style, code in enumerate(used) if may_mark(code)}


class _XlsxSheet:
    def __init__(self, formats: dict[str, str]) -> None:
        self.formats, self.looks = formats, Looks()
        self.zero_formulas: dict[Address, str] = {}
        self.any_calculated = False
        self.lines: set[int] = set()
        self.places: set[int] = set()

    def read(self, sheet: IO[bytes], is_stale: bool) -> Looks:
        line = 0
        for _, element in ElementTree.iterparse(sheet):
            kind, is_hidden = _name(element.tag), _is_set(element.get("hidden"))
            if kind == "row":
                line = int(element.get("r", line + 1))
                self._row(element, line)
                if is_hidden:
                    self.looks.hidden_lines.add(line)
                element.clear()
            elif kind == "col" and is_hidden:
                last = min(int(element.attrib["max"]), _MOST_PLACES)
                self.looks.hidden_places.update(range(max(0, int(element.attrib["min"]) - 1), last))
            elif kind == "mergeCell":
                corners = [_address(corner) for corner in element.attrib["ref"].split(":")]
                self.looks.merges.append(Merge(corners[0][1], corners[0][0], corners[-1][0]))
        if self.lines:
            _check_extent(*(range(min(seen), max(seen) + 1) for seen in (self.lines, self.places)))
        # Some writers store 0 for every formula, and leave the sums to the spreadsheet.
        if is_stale and not self.any_calculated:
            self.looks.faults |= self.zero_formulas
        return self.looks

    def _row(self, row: Element, line: int) -> None:
        place = -1
        for cell in row:
            line, place = _address(cell.attrib["r"]) if "r" in cell.attrib else (line, place + 1)
            if len(cell):
                self.lines.add(line)
                self.places.add(place)
                self._cell(cell, (line, place))

    def _cell(self, cell: Element, address: Address) -> None:
        parts = {_name(part.tag): part.text or "" for part in cell}
        kind, value = cell.get("t", "n"), parts.get("v", "")
        if "f" in parts:
            formula = f"={parts['f'] or '...'}"
            if not value and (kind != "str" or "v" not in parts):
                self.looks.faults[address] = formula
            elif value == "0":
                self.zero_formulas[address] = formula
            else:
                self.any_calculated = True
        if kind == "e":
            self.looks.faults[address] = value or "#N/A"
        elif kind == "n" and value and (code := self.formats.get(cell.get("s", "0"))):
            self.looks.shown[address] = shown_by(code, float(value))


def _xls_looks(content: bytes, name: str) -> Looks:
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ignore_workbook_corruption=True, **options
    ) as book:
        sheet = book.sheet_by_name(name)
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    codes = [(found and found.format_str) or "" for found in formats]
    marking = {style: code for style, code in enumerate(codes) if may_mark(code)}
    looks = Looks(
        merges=[Merge(place, first + 1, stop) for first, stop, place, _ in sheet.merged_cells],
        hidden_lines={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_places={place for place, info in sheet.colinfo_map.items() if info.hidden},
    )
    filled: dict[int, list[object]] = {}
    for row in range(sheet.nrows):
        for place, cell in enumerate(sheet.row(row)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                filled.setdefault(place, []).append(cell.value)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                looks.faults[row + 1, place] = xlrd.error_text_from_code.get(cell.value, "#N/A")
            elif (
                cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and cell.xf_index in marking
            ):
                looks.shown[row + 1, place] = shown_by(marking[cell.xf_index], cell.value)
    # An xls file stores a formula that was never calculated as one whose result is empty.
    looks.warnings += [
        f"Column {column_letters(place)} holds only formulas with empty results. If they were "
        "never calculated, open the file in a spreadsheet and save it."
        for place, values in filled.items()
        if values.count("") >= max(2, len(values) - 1)
    ]
    return looks


def _ods_looks(content: IO[bytes], sheet: str) -> Looks:
    looks, line, place = Looks(), 1, 0
    for element in _ods_parts(content, sheet):
        given, is_row = _attributes(element), _name(element.tag) == "table-row"
        is_hidden = given.get("visibility", "visible") != "visible"
        if is_row:
            repeats = int(given.get("number-rows-repeated", 1))
            lines = range(line, min(line + repeats, _MOST_LINES + 1))
            _ods_row(element, lines, looks)
            looks.hidden_lines.update(lines if is_hidden else ())
            line += repeats
        else:
            stop = min(place + int(given.get("number-columns-repeated", 1)), _MOST_PLACES)
            looks.hidden_places.update(range(place, stop) if is_hidden else ())
            place = stop
    return looks


def _ods_parts(content: IO[bytes], sheet: str) -> Iterator[Element]:
    """The columns and rows of one sheet."""
    inside = False
    for event, element in ElementTree.iterparse(content, ("start", "end")):
        kind = _name(element.tag)
        if kind == "table":
            inside = event == "start" and _attributes(element).get("name") == sheet
        elif event == "end" and kind in ("table-row", "table-column"):
            if inside:
                yield element
            element.clear()


def _ods_row(row: Element, lines: range, looks: Looks) -> None:
    place = 0
    for cell in row:
        given = _attributes(cell)
        places = range(place, place + int(given.get("number-columns-repeated", 1)))
        place = places.stop
        text = " ".join("".join(paragraph.itertext()) for paragraph in cell.iterfind("{*}p"))
        if (spanned := int(given.get("number-rows-spanned", 1))) > 1:
            looks.merges.append(Merge(places.start, lines.start, lines.start + spanned - 1))
        if given.get("value-type") == "error":
            found, text = looks.faults, text or "#N/A"
        elif "formula" in given and "value-type" not in given and not len(cell):
            found, text = looks.faults, re.sub(r"^\w+:=|^=?", "=", given["formula"], count=1)
        elif given.get("value-type") in ("float", "time") and text.strip("0123456789.,-"):
            found = looks.shown
        else:
            continue
        _check_extent(lines, places)
        found.update({(line, column): text for line in lines for column in places})
