"""From a file's bytes, or from a frame, to a `Table`: named columns of cells, with their lines."""

from ..._base.errors import InputError
from ..choices import Wanted
from .npy import array_table, is_array
from .table import Table, table_of
from .text import text_rows


def file_table(content: bytes, wanted: Wanted) -> Table:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from .workbook import workbook_rows

        return table_of(workbook_rows(content, wanted.sheet), wanted.header_line)
    if wanted.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets")
    if is_array(content):
        return array_table(content)
    rows = text_rows(content, wanted.encoding, wanted.delimiter, wanted.decimal)
    return table_of(rows, wanted.header_line)
