"""Saving many routes as a workbook, against XlsxWriter on the same cells."""

import tempfile
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook

import sharedrisk
from benchmarks.common import fastest, require, table
from sharedrisk.formats.rows import flat_columns


def run() -> str:
    routing = sharedrisk.route("topohub:gabriel/300/0", all_pairs=True, paths=2, method="shortest")
    sheets = {name: flat_columns(rows).values() for name, rows in routing.tables().items()}
    with tempfile.TemporaryDirectory() as folder:
        mine, other = Path(folder, "ours.xlsx"), Path(folder, "theirs.xlsx")

        def peer() -> None:
            with xlsxwriter.Workbook(other, {"constant_memory": True}) as book:
                for name, columns in sheets.items():
                    sheet = book.add_worksheet(name)
                    for number, row in enumerate(zip(*columns, strict=True), 1):
                        sheet.write_row(number, 0, row)

        ours, theirs = fastest(lambda: sharedrisk.save(routing, mine), peer, rounds=2)
        read = (
            CalamineWorkbook.from_path(file).get_sheet_by_name("paths", load_merged_cells=False).to_python()[-1]
            for file in (mine, other)
        )
        require(len({tuple(cell for cell in row if isinstance(cell, str)) for row in read}) == 1, "the cells differ")
        row = [f"{len(routing.routes):,}", f"{mine.stat().st_size / 1e6:.0f}", f"{ours:.1f} s", f"{theirs / ours:.1f}×"]
    return table(["routes", "MB", "from the result to the file", "faster than XlsxWriter"], [row])
