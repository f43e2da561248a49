import io
import zipfile
from datetime import time, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import opendocument, table, text

from waloddi import InputError

from .test_reading import FLAGS, VALUES

LIVES = [12.5, 31.0, 47.25, 63.0, 88.5, 90.125]
LAST_TWO = [False, False, False, False, True, True]


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


ROWS = [
    ["Rig 3"],
    [],
    [None, "Life", "Runout"],
    *([None, v, f] for v, f in zip(VALUES, FLAGS, strict=True)),
]


def test_workbooks(read):
    ods, xls, old = io.BytesIO(), io.BytesIO(), xlwt.Workbook()
    pd.DataFrame([[*row, None, None, None][:3] for row in ROWS]).to_excel(
        ods, engine="odf", header=False, index=False
    )
    sheet = old.add_sheet("Data")
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    old.save(xls)
    for content in (workbook(Cover=[["Report", 12]], Data=ROWS), ods.getvalue(), xls.getvalue()):
        sample = read(content)
        assert (sample.values.tolist(), sample.censored.tolist()) == (VALUES, FLAGS)


def test_a_workbooks_numeric_cells_help_to_judge_its_text_cells(read):
    points, commas = (
        workbook(A=[["life"], [450], [460], [f"1{mark}150"], [f"2{mark}030"]]) for mark in ".,"
    )
    with pytest.raises(InputError, match=r"line 4.*--decimal"):
        read(points)
    for sample in (read(points, decimal=","), read(commas)):
        assert sample.values.tolist() == [450, 460, 1150, 2030]


def test_workbook_choices_and_faults(read):
    two = workbook(A=ROWS, B=[[1.5], [2.5], [4.5]])
    with pytest.raises(InputError, match=r"--sheet.*'A', 'B'"):
        read(two)
    assert (
        read(two, sheet="b").values.tolist()
        == read(two, sheet=3).values.tolist()
        == [1.5, 2.5, 4.5]
    )
    with pytest.raises(InputError, match=r"line 8.*#DIV/0!"):
        read(workbook(A=[*ROWS, [None, "#DIV/0!", False]]))
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(two[:200])
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(two)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="B4"', b'r="XFD1048576"'))
    with pytest.raises(InputError, match="limit"):
        read(out.getvalue())


def xlsx(rows, change=None, corner=(1, 1)):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for i, row in enumerate(rows, corner[0]):
        for j, cell in enumerate(row, corner[1]):
            book.active.cell(i, j, cell)
    if change:
        change(book.active)
    book.save(out)
    return out.getvalue()


def xls(rows, change=None):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    if change:
        change(sheet)
    book.save(out)
    return out.getvalue()


def ods(rows, hidden=()):
    """A cell is a value, or the text that it shows and its attributes."""
    book, out, sheet = opendocument.OpenDocumentSpreadsheet(), io.BytesIO(), table.Table(name="A")
    for line, cells in enumerate(rows, 1):
        row = table.TableRow(visibility="collapse" if line in hidden else "visible")
        for cell in cells:
            kind = (
                {"valuetype": "string"}
                if isinstance(cell, str)
                else {"valuetype": "float", "value": cell}
            )
            shown, attributes = cell if isinstance(cell, tuple) else (str(cell), kind)
            row.addElement(element := table.TableCell(**attributes))
            if shown:
                element.addElement(text.P(text=shown))
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def rewritten(content, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    assert out.getvalue().count(new)
    return out.getvalue()


def lives_beside(name, cells):
    return [["life", name], *([life, *cell] for life, cell in zip(LIVES, cells, strict=True))]


ONE_COLUMN = [["life"], *([life] for life in LIVES)]


def test_a_merged_cell_stands_for_all_of_its_rows(read):
    rows = lives_beside("censored", [[], [], [], [], ["runout"], []])
    spanning = ("runout", {"valuetype": "string", "numberrowsspanned": 2})
    for content in (
        xlsx(rows, lambda sheet: sheet.merge_cells("B6:B7")),
        xls(rows, lambda sheet: sheet.write_merge(5, 6, 1, 1, "runout")),
        ods(lives_beside("censored", [[], [], [], [], [spanning], []])),
    ):
        assert read(content).censored.tolist() == LAST_TWO
    rows = lives_beside("stress", [[300], [], [], [250], [], []])
    content = xlsx(rows, lambda sheet: [sheet.merge_cells(cells) for cells in ("B2:B4", "B5:B7")])
    assert read(content, group="stress").groups == ("300",) * 3 + ("250",) * 3


def test_a_merged_value_or_count_is_not_multiplied(read, read_warned):
    rows = [["id", "life"], *([f"A{k}", life] for k, life in enumerate(LIVES))]
    content = xlsx(rows, lambda sheet: sheet.merge_cells("B6:B7"))
    assert read_warned("merged.*line 7", content).values.tolist() == LIVES[:5]
    rows = lives_beside("count", [[2]] * 6)
    with pytest.raises(InputError, match=r"cell B7.*merged count"):
        read(xlsx(rows, lambda sheet: sheet.merge_cells("B6:B7")))


@pytest.mark.parametrize("options", [{}, {"runout_mark": "x"}])
def test_an_error_among_the_flags_is_refused(read, options):
    def flags(cell):
        return lives_beside("runout", [[], [], [], [], [cell], ["x"]])

    error = ("#DIV/0!", {"valuetype": "string", "stringvalue": "", "formula": "of:=1/0"})
    as_libreoffice_writes = b'office:string-value="" xmlns:c="urn:calcext" c:value-type="error"'
    for content in (
        xlsx(flags("#DIV/0!")),
        xls(flags(""), lambda sheet: sheet.row(5).set_cell_error(1, "#DIV/0!")),
        rewritten(ods(flags(error)), b'office:string-value=""', as_libreoffice_writes),
    ):
        with pytest.raises(InputError, match=r"cell B6.*#DIV/0!.*error value"):
            read(content, **options)


def test_formulas_that_were_never_calculated(read, read_warned):
    formulas = [[f"=A{line}>80"] for line in range(2, 8)]
    content = xlsx(lives_beside("censored", formulas))
    for unusable in (
        content,
        rewritten(content, b"<v />", b"<v>0</v>"),
        ods(lives_beside("censored", [[("", {"formula": "of:=[.A2]>80"})]] * 6)),
        xlsx([["life"], ["=2*3"], ["=3*4"], ["=4*5"]]),
    ):
        with pytest.raises(InputError, match=r"cell [AB]2.*never calculated"):
            read(unusable)
    read_warned("'check'.*never calculated", xlsx(lives_beside("check", formulas)))
    read_warned("B holds only formulas", xls(lives_beside("censored", [[xlwt.Formula("1")]] * 6)))
    calculated = rewritten(content, b"80</f><v />", b"80</f><v>0</v>")
    calculated = rewritten(calculated, b"A7&gt;80</f><v>0", b"A7&gt;80</f><v>1")
    assert read(calculated).n_runouts == 1


def formatted(code, cells):
    def change(sheet):
        for (cell,) in sheet[cells]:
            cell.number_format = code

    return change


@pytest.mark.parametrize(
    ("code", "cells"),
    [
        ('">"0.00', "A6:A7"),
        ("\\>\\ #,##0", "A6:A7"),
        ('[Red]"≥ "General', "A6:A7"),
        ("0.0+", "A6:A7"),
        ('0" (runout)"', "A6:A7"),
        ('[>=80]">"0;0', "A2:A7"),
        ('[<80]0.0;">"0.0', "A2:A7"),
    ],
)
def test_a_number_format_can_show_a_runout(read, code, cells):
    def in_xls(sheet):
        for row in range(int(cells[1]) - 1, 7):
            sheet.write(row, 0, LIVES[row - 1], xlwt.easyxf(num_format_str=code))

    for content in (xlsx(ONE_COLUMN, formatted(code, cells)), xls(ONE_COLUMN, in_xls)):
        sample = read(content)
        assert (sample.values.tolist(), sample.censored.tolist()) == (LIVES, LAST_TWO)


@pytest.mark.parametrize("code", ["0.00E+00", "[>80][Red]0;0", '0" h"', "+0.0;-0.0", '0" s"'])
def test_other_number_formats_change_nothing(read, code):
    sample = read(xlsx(ONE_COLUMN, formatted(code, "A2:A7")))
    assert (sample.values.tolist(), sample.n_runouts) == (LIVES, 0)


def test_formats_that_show_a_status_or_an_upper_limit(read):
    rows = lives_beside("status", [[int(flag)] for flag in LAST_TWO])
    content = xlsx(rows, formatted('"runout";;"failed"', "B2:B7"))
    assert read(content).censored.tolist() == LAST_TWO
    assert read(xlsx(ONE_COLUMN, formatted('"<"0', "A2:A2"))).limits[0][0] == -float("inf")
    shown = [[(f">{life}", {"valuetype": "float", "value": life})] for life in LIVES[4:]]
    sample = read(ods([*ONE_COLUMN[:5], *shown]))
    assert (sample.values.tolist(), sample.censored.tolist()) == (LIVES, LAST_TWO)


def test_durations_are_read_in_hours_or_asked_about(read):
    durations = [timedelta(hours=life) for life in LIVES]
    sample = read(xlsx([["life"], *([duration] for duration in durations)]))
    assert (sample.values.tolist(), sample.name) == (LIVES, "life (h)")
    assert "durations in hours" in sample.source
    content = xlsx([["Zeit", "Kraft"], *([d / 10, 300.5 + k] for k, d in enumerate(durations))])
    with pytest.raises(InputError, match=r"--column.*'Zeit'.*'Kraft'"):
        read(content)
    assert read(content, "Zeit").values == pytest.approx([life / 10 for life in LIVES])
    logged = xlsx([["time", "Kraft"], *([time(9, k), life] for k, life in enumerate(LIVES))])
    assert read(logged).values.tolist() == LIVES


def test_durations_of_a_day_or_more_in_ods(read):
    stored = ["PT05H30M00S", "PT125H15M00S", "PT24H00M00S", "P1DT6H0M36S"]
    rows = [[("0:00", {"valuetype": "time", "timevalue": value})] for value in stored]
    assert read(ods([["life"], *rows])).values.tolist() == [5.5, 125.25, 24, 30.01]


def test_hidden_rows_are_read_with_a_warning(read_warned):
    for content in (
        xlsx(ONE_COLUMN, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)),
        xls(ONE_COLUMN, lambda sheet: setattr(sheet.row(2), "hidden", True)),
        ods(ONE_COLUMN, hidden=[3]),
    ):
        assert read_warned(r"Hidden.*1 row \(3\)", content).values.tolist() == LIVES


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_or_column_is_no_rival(read, state):
    def add_hidden(sheet):
        old = sheet.parent.copy_worksheet(sheet)
        old.title, old.sheet_state, old["A2"] = "old", state, 1.0

    content = xlsx(ONE_COLUMN, add_hidden)
    assert read(content).values.tolist() == LIVES
    assert read(content, sheet="old").values[0] == 1
    rows = lives_beside("helper", [[life / 7] for life in LIVES])
    content = xlsx(rows, lambda sheet: setattr(sheet.column_dimensions["B"], "hidden", True))
    assert read(content).values.tolist() == LIVES


def test_runouts_on_another_sheet_are_not_left_in_silence(read_warned):
    content = workbook(Failures=ONE_COLUMN, Suspensions=ONE_COLUMN)
    read_warned("'Suspensions' was not read", content, sheet="Failures")


@pytest.mark.parametrize("corner", [(1, 1), (1, 2), (7, 5), (40_000, 9000)])
def test_a_table_may_start_anywhere(read, corner):
    rows = [["specimen", "life"], *([k, life] for k, life in enumerate(LIVES, 1))]
    assert read(xlsx(rows, corner=corner)).values.tolist() == LIVES
    assert read(xlsx([["Rig 3"], *ONE_COLUMN], corner=corner)).name == "life"
    with pytest.raises(InputError, match=f"line {corner[0] + 7} is a 'Gemiddelde' row"):
        read(xlsx([*rows, ["Gemiddelde", 55.4]], corner=corner))


def test_a_formatted_empty_cell_far_away_is_nothing(read):
    assert read(xlsx(ONE_COLUMN, formatted("0.0", "XFD90000:XFD90000"))).values.tolist() == LIVES
