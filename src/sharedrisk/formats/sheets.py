"""Tables as an Excel workbook, one sheet each."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from types import NoneType
from typing import Any

from sharedrisk.formats.rows import Row, Tables, distinct, flat_columns
from sharedrisk.model.errors import InputError

MOST_ROWS = 1_048_575
"""Below the header."""
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767
"""In UTF-16 units, of which a character takes one or two."""

_LONGEST_SHEET_NAME = 31
_ROWS_MEASURED = 200
_WIDEST_COLUMN = 50
_ROWS_AT_ONCE = 2000
_NOT_PLAIN = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_PLAIN_WORDS = re.compile(r"[A-Za-z0-9.:;-]*")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}

NamedCells = tuple[str, list[Any]]


def as_xlsx(tables: Tables, add_sheets: Callable[[Any], None] | None = None) -> bytes:
    """Text is stored as text, never as a formula, a number or a link.

    Nothing is lost to Excel's limits. Further rows go to the sheets `NAME (part 2)` and so on, and the rest of a long
    text to columns named likewise. `add_sheets` gets XlsxWriter's workbook once those are in it.
    """
    import xlsxwriter

    parts = [
        (_part_name(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", name), number), rows[first : first + MOST_ROWS])
        for name, rows in tables.items()
        for number, first in enumerate(range(0, len(rows) or 1, MOST_ROWS))
    ]
    sheets, stream = [_columns(rows) for _, rows in parts], io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same tables give the same bytes.
        heading = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        # The text format keeps a cell from becoming a formula or a date when someone edits it.
        text = book.add_format({"num_format": "@"})
        for name, columns in zip(distinct((name for name, _ in parts), _LONGEST_SHEET_NAME), sheets, strict=True):
            _lay_out(book.add_worksheet(name), columns, heading, text)
        if add_sheets:
            add_sheets(book)
    return _filled(stream, sheets, text.xf_index)


def _part_name(name: str, number: int) -> str:
    return f"{name} (part {number + 1})" if number else name


def _columns(rows: Sequence[Row]) -> list[NamedCells]:
    columns = [part for name, cells in flat_columns(rows).items() for part in _parts(name, cells)]
    if len(columns) > MOST_COLUMNS or any(len(_pieces(name)) > 1 for name, _ in columns):
        raise InputError("the table has more columns or a longer heading than Excel allows", "Write it as CSV.")
    return columns


def _lay_out(sheet: Any, columns: list[NamedCells], heading: Any, text: Any) -> None:
    """All but the cells below the header. A blank in the last of them gives the sheet its size."""
    for column, (name, cells) in enumerate(columns):
        sheet.write_string(0, column, encodable(name), heading)
        widest = max((len(cell) if isinstance(cell, str) else 10 for cell in cells[:_ROWS_MEASURED]), default=0)
        sheet.set_column(column, column, min(max(widest, len(name) + 2), _WIDEST_COLUMN) + 2)
    if columns:
        last = len(columns[0][1]), len(columns) - 1
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, *last)
        sheet.write_blank(*last, None, text)


def _filled(empty: io.BytesIO, sheets: list[list[NamedCells]], text_style: int) -> bytes:
    """Put the rows into a workbook that has only headers. XlsxWriter would take five times as long over them."""
    by_path = {f"xl/worksheets/sheet{number}.xml": columns for number, columns in enumerate(sheets, 1)}
    stream = io.BytesIO()
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for path in source.namelist():
            pieces = [content := source.read(path)]
            if columns := by_path.get(path):
                header, rest = content[: content.index(b"</row>") + 6], content[content.index(b"</sheetData>") :]
                pieces = [header, *_rows_as_xml(columns, text_style), rest]
            with book.open(path, "w", force_zip64=sum(map(len, pieces)) > zipfile.ZIP64_LIMIT) as member:
                member.writelines(pieces)
    return stream.getvalue()


def _rows_as_xml(columns: list[NamedCells], text_style: int) -> Iterator[bytes]:
    from xlsxwriter.utility import xl_col_to_name

    count, letters = len(columns[0][1]), [xl_col_to_name(column) for column in range(len(columns))]
    for first in range(0, count, _ROWS_AT_ONCE):
        last = min(first + _ROWS_AT_ONCE, count)
        numbers = [str(row + 2) for row in range(first, last)]
        by_column = [
            _cells(letter, numbers, cells[first:last], text_style)
            for letter, (_, cells) in zip(letters, columns, strict=True)
        ]
        rows = zip(numbers, map("".join, zip(*by_column, strict=True)), strict=True)
        yield "".join([f'<row r="{number}">{cells}</row>' for number, cells in rows]).encode()


def _cells(letter: str, numbers: list[str], cells: list[Any], text_style: int) -> list[str]:
    """Most runs of a column are all plain numbers or all plain words, and need no look at each cell."""
    kinds, placed = set(map(type, cells)) - {NoneType}, zip(numbers, cells, strict=True)
    if kinds == {float} and math.isfinite(sum(filter(None, cells))):
        return ["" if cell is None else f'<c r="{letter}{number}"><v>{cell!r}</v></c>' for number, cell in placed]
    if kinds == {str} and _PLAIN_WORDS.fullmatch("".join(filter(None, cells))):
        opening = f'" s="{text_style}" t="inlineStr"><is><t>'
        return [f'<c r="{letter}{number}{opening}{cell}</t></is></c>' if cell else "" for number, cell in placed]
    return [_cell(letter + number, cell, text_style) for number, cell in placed]


def _cell(place: str, cell: Any, text_style: int) -> str:
    if cell is None or cell == "":
        return ""
    if isinstance(cell, bool):
        return f'<c r="{place}" t="b"><v>{cell:d}</v></c>'
    if isinstance(cell, (float, int)) and math.isfinite(cell):
        return f'<c r="{place}"><v>{repr(float(cell)).removesuffix(".0")}</v></c>'
    text = _NOT_PLAIN.sub(_escaped, str(cell))
    space = "" if text == text.strip() else ' xml:space="preserve"'
    return f'<c r="{place}" s="{text_style}" t="inlineStr"><is><t{space}>{text}</t></is></c>'


def _escaped(character: re.Match[str]) -> str:
    """A workbook spells what XML cannot hold as _xHHHH_, and so also the start of a text that looks like that."""
    return _ENTITIES.get(character[0]) or f"_x{ord(character[0]):04X}_"


def _parts(name: str, cells: list[Any]) -> list[NamedCells]:
    """A column, and as many more as its longest text needs."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if all(map(str.isascii, texts)) and max(map(len, texts), default=0) <= LONGEST_CELL:
        return [(name, cells)]
    split = [_pieces(cell) if isinstance(cell, str) else [cell] for cell in cells]
    return [
        (_part_name(name, number), [pieces[number] if number < len(pieces) else None for pieces in split])
        for number in range(max(map(len, split)))
    ]


def _pieces(text: str) -> list[str]:
    text = encodable(text)
    size = LONGEST_CELL if len(text.encode("utf-16-le")) == 2 * len(text) else LONGEST_CELL // 2
    return [text[first : first + size] for first in range(0, len(text) or 1, size)]


def encodable(text: str) -> str:
    """JSON can hold half a surrogate pair, which no file can."""
    return text if text.isascii() else text.encode("utf-8", "backslashreplace").decode()
