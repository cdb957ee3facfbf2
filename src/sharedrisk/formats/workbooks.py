"""Workbooks (XLSX, XLS, XLSB, ODS) as rows of text."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from typing import Any

from sharedrisk.formats import workbook_cells
from sharedrisk.formats.archives import ZIP, Archive, zipped
from sharedrisk.formats.files import Source
from sharedrisk.formats.records import MaybePercent, Numeral, tidy
from sharedrisk.model.errors import InputError

NumberedRow = tuple[int, list[str]]
"""A row's number, from 1, and its cells."""

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_PERCENT_STYLE = re.compile(rb'<xf [^<>]*numFmtId="(?:9|10)"|formatCode="[^"<>]*%|value-type="percentage"')
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c [^<>]*?\bt=)["']e["']""")
_ODS_ERROR = re.compile(rb'<table:table-cell [^<>]*value-type="error"[^<>]*>')
_ODS_VALUE = re.compile(rb' (?:office|calcext):[\w-]*value[\w-]*="[^"]*"')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_FORMULA = re.compile(rb't="str"[^<>]*><f[^<>]*>[^<>]*</f>')
_PART = re.compile(r"(.*) \(part \d+\)", re.DOTALL)
"""The name of a sheet or a column that continues another, past the most that Excel holds."""


@dataclass(frozen=True)
class Workbook:
    sheets: dict[str, list[NumberedRow]]
    """Those that hold anything, by name."""
    warnings: tuple[str, ...]
    margins: dict[str, int]
    """How many empty columns each sheet begins with."""
    hidden: frozenset[str] = frozenset()

    def by_visibility(self) -> tuple[list[str], list[str]]:
        """The visible sheets, and the hidden ones. Those are often last year's, and serve only where no other does."""
        return [name for name in self.sheets if name not in self.hidden], [n for n in self.sheets if n in self.hidden]


def is_workbook(source: Source) -> bool:
    if source.data.startswith(ZIP):
        return not _MAIN_PARTS.isdisjoint(Archive(source.name, source.data).names)
    return source.data.startswith(_OLD_EXCEL)


def read_workbook(source: Source) -> Workbook:
    percentages, blanks = True, False
    if source.data.startswith(ZIP):
        archive, percentages = Archive(source.name, source.data), False
        mended = {}
        for path, xml in ((name, archive.read(name)) for name in archive.names if name.endswith(".xml")):
            percentages |= bool(_PERCENT_STYLE.search(xml))
            blanks |= bool(_UNCALCULATED.search(_EMPTY_TEXT_FORMULA.sub(b"", xml)))
            if (shown := _with_errors_as_text(xml)) != xml:
                mended[path] = shown
        if mended:
            source = Source(
                source.name, zipped({name: mended.get(name) or archive.read(name) for name in archive.names})
            )
    sheets: dict[Any, list[NumberedRow]] = {}
    cells_by_sheet = _cells(source)
    for name, (_, raw, _) in cells_by_sheet.items():
        rows = ((number, [_text(cell, percentages) for cell in cells]) for number, cells in _rejoined(raw))
        whole = (part := _PART.fullmatch(name)) and part[1]
        if whole in sheets:
            sheets[whole] += [row for row in rows if any(row[1])][1:]
        else:
            sheets[name] = [row for row in rows if any(row[1])]
    warning = (
        f"{source.name}: some cells hold a formula that was never calculated. They are read as empty: open the "
        "workbook, check them and save it."
    )
    margins = {name: margin for name, (margin, _, _) in cells_by_sheet.items()}
    hidden = frozenset(name for name, (_, _, is_hidden) in cells_by_sheet.items() if is_hidden)
    return Workbook(
        {name: rows for name, rows in sheets.items() if rows}, (warning,) if blanks else (), margins, hidden
    )


def _with_errors_as_text(xml: bytes) -> bytes:
    """calamine reads an error as an empty cell."""

    def as_text(tag: re.Match[bytes]) -> bytes:
        return _ODS_VALUE.sub(b"", tag[0]).replace(b"table-cell", b'table-cell office:value-type="string"', 1)

    return _XLSX_ERROR.sub(rb'\1"str"', _ODS_ERROR.sub(as_text, xml))


def _cells(source: Source) -> dict[str, tuple[int, list[tuple[int, list[Any]]], bool]]:
    done = subprocess.run(
        [sys.executable, "-P", workbook_cells.__file__],
        input=source.data,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        check=False,
    )
    if done.returncode == 0:
        return json.loads(done.stdout)
    complaint = done.stderr.decode(errors="replace").strip()
    if re.search("MemoryError|memory allocation|capacity overflow|Cell limit exceeded", complaint):
        cause = (
            f"a sheet spans more than {workbook_cells.MOST_CELLS:,} cells or needs more than "
            f"{workbook_cells.MOST_MEMORY >> 30} GB, which are the limits"
        )
        raise InputError(cause, "Delete stray cells far below or beside the table, or save it as CSV.", source.name)
    if "PasswordError" in complaint:
        raise InputError("the workbook is locked with a password", "Save a copy without one.", source.name)
    reason = complaint.rpartition("\n")[2].rpartition("Error: ")[2][:200]
    raise InputError(f"it cannot be read as a workbook ({reason})", "Save it again as XLSX or ODS.", source.name)


def _rejoined(rows: list[tuple[int, list[Any]]]) -> list[tuple[int, list[Any]]]:
    header = rows[0][1] if rows else []
    names = [part[1] if (part := _PART.fullmatch(str(cell))) else cell for cell in header]
    continued = [n for n in range(1, len(header)) if names[n] != header[n] and names[n] == names[n - 1]]
    for number, cells in rows:
        for column in reversed(continued):
            rest = cells.pop(column) if column < len(cells) else ""
            if rest and number != rows[0][0]:
                cells[column - 1] = f"{cells[column - 1]}{rest}"
    return rows


def _text(cell: Any, percentages: bool) -> str:
    if isinstance(cell, str | bool):
        return tidy(str(cell)).strip()
    return (MaybePercent if percentages and 0 < cell <= 1 else Numeral)(repr(cell).removesuffix(".0"))
