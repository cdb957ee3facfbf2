"""A program of its own: a workbook on standard input, and its cells as JSON on standard output.

calamine lays a sheet out as a full rectangle, and ends the process if memory for that is refused. A file of a few
kilobytes can ask for terabytes, so it runs here, under a cap, and not in the caller's process.
"""

import io
import json
import sys
import zipfile
from contextlib import suppress
from functools import cache
from typing import Any

MOST_MEMORY = 2 << 30
MOST_CELLS = 20_000_000
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def _sheets(data: bytes) -> dict[str, tuple[int, list[tuple[int, list[Any]]], bool]]:
    """For each sheet, how many empty columns it begins with, its rows, and whether it is hidden."""
    from python_calamine import CalamineWorkbook, MergedCellsNotSupported, SheetTypeEnum, SheetVisibleEnum

    sheets = {}
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            try:
                sheet = book.get_sheet_by_name(about.name, load_merged_cells=True)
                merges = sheet.merged_cell_ranges
            except MergedCellsNotSupported:
                sheet = book.get_sheet_by_name(about.name, load_merged_cells=False)
                merges = _merges_of_ods(data).get(about.name, [])
            rows: list[tuple[int, list[Any]]] = []
            top, left = sheet.start or (0, 0)
            sheets[about.name] = left, rows, about.visible != SheetVisibleEnum.Visible
            if sheet.height * sheet.width > MOST_CELLS:
                raise MemoryError
            grid = sheet.to_python()
            # A cell that is merged over several rows counts for each.
            for (first, column), (last, _) in merges:
                if 0 <= first - top < len(grid) and 0 <= column - left < sheet.width:
                    for cells in grid[first - top + 1 : last - top + 1]:
                        if any(cell != "" for cell in cells):
                            cells[column - left] = grid[first - top][column - left]
            for number, cells in enumerate(grid, top + 1):
                while cells and cells[-1] == "":
                    cells.pop()
                if cells:
                    rows.append((number, cells))
    return sheets


@cache
def _merges_of_ods(data: bytes) -> dict[str, list[tuple[tuple[int, int], tuple[int, int]]]]:
    """calamine tells those of Excel's formats alone."""
    content = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    if b"number-rows-spanned" not in content:
        return {}
    from defusedxml.ElementTree import fromstring

    found: dict[str, list[tuple[tuple[int, int], tuple[int, int]]]] = {}
    for table in fromstring(content).iter(f"{_ODS}table"):
        merges, row = found.setdefault(table.get(f"{_ODS}name"), []), 0
        for cells in table.iter(f"{_ODS}table-row"):
            column = 0
            for cell in cells:
                if (height := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                    merges.append(((row, column), (row + height - 1, column)))
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            row += int(cells.get(f"{_ODS}number-rows-repeated", 1))
    return found


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read()), default=str))


if __name__ == "__main__":
    main()
