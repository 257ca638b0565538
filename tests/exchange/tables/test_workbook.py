import datetime
import io
import zipfile

import openpyxl
import pytest

from tests.support.lists import SITE, points, question, refusal, row_of

ROWS = [["Fazenda"], [], [None, "Ponto", "E", "N", "Cota"], [None, 7, 1.234, 2000.123456789012, "12,5"]]


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_sheet_text(data, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet2.xml") else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize(("style", "name"), [("General", "7"), ("000", "007"), ("0.00", "7.00"), ('"P"00', "P07")])
def test_numbers_are_exact_and_names_are_as_shown(style, name):
    def restyle(book):
        book["A"]["B4"].number_format, book["A"]["D4"].number_format = style, "0.00"

    expected = {"name": name, "east": 1.234, "north": 2000.123456789012, "elevation": 12.5}
    assert points(workbook(restyle, A=ROWS), SITE) == [expected]


def test_the_sheet_is_asked_for_only_if_several_hold_points():
    assert len(points(workbook(Notes=[["See", "over"]], A=ROWS), SITE)) == 1
    two = workbook(A=ROWS, B=[*ROWS, [None, "X", 1, 2]])
    assert question(two, SITE).choices == question(two, SITE, sheet="C").choices == ["A", "B"]
    assert len(points(two, SITE, sheet="b")) == 2


def test_a_name_that_became_a_date():
    message = refusal(workbook(A=[*ROWS, [None, datetime.date(2024, 2, 1), 1, 2]]), SITE)
    assert (message.code, row_of(message)) == ("tables.name_is_date", 5)


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    assert points(workbook(A=[*ROWS, [None, "=A1", 1, 2]]), SITE)[1]["name"] == "=A1"
    message = refusal(workbook(A=[*ROWS, [None, "=B4+1", "=C4+10", "=D4"]]), SITE)
    assert (message.params["key"], row_of(message)) == ("east", 5)
    assert message.params["cause"] == {"code": "tables.formula", "params": {"cell": "=C4+10"}}


def test_a_wrong_stated_size_loses_no_rows():
    data = with_sheet_text(workbook(A=ROWS), lambda text: text.replace(b'ref="A1:E4"', b'ref="A1"'))
    assert points(data, SITE)[0]["elevation"] == 12.5


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda text: text + b" " * 30_000_000, "tables.workbook_too_large"),
        (lambda text: b'<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>' + text, "tables.damaged_workbook"),
        (lambda text: text[:-40], "tables.damaged_workbook"),
    ],
)
def test_bombs_and_damage(change, code):
    assert refusal(with_sheet_text(workbook(A=ROWS), change), SITE).code == code
