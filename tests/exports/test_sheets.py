import io

import openpyxl
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from sharedrisk.formats import sheets
from sharedrisk.formats.sheets import as_xlsx
from tests.exports.awkward import NAMES


def read(tables):
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_xlsx(tables)))
    return {name: book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in book.sheet_names}


def test_text_stays_text():
    names = [*NAMES, "{=1+1}", "https://example.org", "1e5", "-3", "2024-01-01"]
    sheet = openpyxl.load_workbook(io.BytesIO(as_xlsx({"t": [{"=name": name} for name in names]}))).active
    assert [(cell.value, cell.data_type, cell.hyperlink) for (cell,) in sheet] == [
        (name, "s", None) for name in ["=name", *names]
    ]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_keep_every_digit(numbers):
    assert read({"t": [{"x": x} for x in numbers]})["t"][1:] == [[x] for x in numbers]


def test_characters_that_xml_minds_read_back():
    texts = ["<r>a & b</r>", " edges ", "two\nlines", "a\rb\x01", "_x0041_", "_x005F_x0041_", "&amp;"]
    assert read({"t": [{"text": text} for text in texts]})["t"][1:] == [[text] for text in texts]


def test_a_sheet_has_the_size_the_filter_and_the_text_format_of_its_table():
    content = as_xlsx({"t": [{"a": "x", "b": 1}, {"a": "y"}]})
    assert openpyxl.load_workbook(io.BytesIO(content), read_only=True).active.calculate_dimension() == "A1:B3"
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    assert (sheet.auto_filter.ref, sheet["A3"].number_format, sheet["B2"].number_format) == ("A1:B3", "@", "General")


def test_lists_geometries_and_gaps():
    rows = [{"links": ["a", "b"], "ok": True}, {"links": ["a;b"], "geometry": {"type": "Point", "coordinates": [1, 2]}}]
    assert read({"a/b": rows, "A/B": []}) == {
        "a_b": [["links", "ok", "geometry"], ["a;b", True, ""], ['["a;b"]', "", "POINT (1 2)"]],
        "A_B_2": [],
    }


def test_long_text_goes_on_in_further_columns():
    texts = ["x" * 70_000, "😀" * 20_000, "short"]
    header, *rows = read({"t": [{"route": text, "km": 1} for text in texts]})["t"]
    assert header == ["route", "route (part 2)", "route (part 3)", "km"]
    assert ["".join(row[:3]) for row in rows] == texts


def test_many_rows_go_on_in_further_sheets(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 2)
    assert read({"t": [{"n": n} for n in range(3)]}) == {"t": [["n"], [0], [1]], "t (part 2)": [["n"], [2]]}
