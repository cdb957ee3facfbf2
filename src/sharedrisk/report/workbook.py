"""The sheets of a workbook that are for people: a summary, and the circuits under plain headings."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from sharedrisk.formats.sheets import LONGEST_CELL, MOST_ROWS, encodable
from sharedrisk.model.errors import Aside
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.results.base import Result
from sharedrisk.results.view import Column, Table

_NUMBER_FORMATS = {
    "count": "#,##0",
    "figure": "#,##0.0#",
    "precise": "General",
    "share": "0.0%",
    "coordinate": "0.00000",
    "downtime": "#,##0.00",
    "uptime": "0.0000%",
    "target": "0.0###%",
    "money": "#,##0",
    "price": "#,##0",
    "hours": "#,##0.0#",
}
_SUMMARY_WIDTHS = (4, 72, 16, 18, 18, 24, 24)
_LETTERS_A_LINE, _LINE_POINTS = 150, 15
_RISKS_SHOWN = 10


def sheets_for_people(result: Result, book: Any) -> None:
    """They come after those for programs, and the workbook opens on the summary."""
    view, writer = result.view(), _Writer(book, result.per_event)
    summary = book.add_worksheet("Summary")
    for number, width in enumerate(_SUMMARY_WIDTHS):
        summary.set_column(number, number, width)
    row = writer.prose(summary, 0, [result._spelled(view.headline)], bold=True)
    row = writer.prose(summary, row, list(map(result._spelled, view.findings)))
    for table in view.tables:
        if table.leads and len(table.rows):
            columns = [column for column in table.columns if not column.is_extra]
            row = writer.table(summary, row, columns, table.rows[: _RISKS_SHOWN if table.drawn == "numbers" else None])
        if table.sheet and 0 < len(table.rows) <= MOST_ROWS:
            writer.sheet(book.add_worksheet(table.sheet), table)
    if assumed := result._assumed(view):
        row = writer.prose(summary, row, ["Assumed"], bold=True) - 1
        row = writer.prose(summary, row, list(map(result._spelled, assumed)))
    notes = [note for note in result.warnings if not isinstance(note, Aside)]
    writer.prose(summary, row, [f"Note: {result._without_folders(note)}" for note in notes])
    summary.set_landscape()
    summary.fit_to_pages(1, 0)
    summary.activate()


class _Writer:
    def __init__(self, book: Any, per_event: bool) -> None:
        self._per_event, self._style = per_event, cache(lambda **style: book.add_format(style))

    def prose(self, sheet: Any, row: int, sentences: Sequence[str], bold: bool = False) -> int:
        """It returns the row at which to go on."""
        style = self._style(bold=bold, text_wrap=True, valign="top", num_format="@")
        for number, sentence in enumerate(sentences, row):
            sheet.merge_range(number, 0, number, len(_SUMMARY_WIDTHS) - 2, "", style)
            sheet.write_string(number, 0, _cell_text(sentence), style)
            sheet.set_row(number, _LINE_POINTS * (1 + len(sentence) // _LETTERS_A_LINE))
        return row + len(sentences) + 1 if sentences else row

    def sheet(self, sheet: Any, table: Table) -> None:
        self.table(sheet, 0, table.columns, table.rows)
        for number, column in enumerate(table.columns):
            texts = (column.text(row.get(column.key), self._per_event) for row in table.rows[:50])
            sheet.set_column(number, number, min(max(12, *map(len, texts)) + 2, 50))
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)

    def table(self, sheet: Any, first: int, columns: Sequence[Column], rows: Sequence[Any]) -> int:
        for number, column in enumerate(columns):
            align = "right" if column.is_number else "left"
            style = self._style(
                bold=True, bottom=1, text_wrap=True, align=align, indent=int(align == "left"), num_format="@"
            )
            sheet.write_string(first, number, _cell_text(self._heading(column)), style)
        styles = [self._style(num_format=self._number_format(column), align="right") for column in columns]
        text = self._style(num_format="@", indent=1)
        missed = self._style(num_format="@", indent=1, font_color="#B3261E", bold=True)
        for place, row in enumerate(rows, first + 1):
            for number, column in enumerate(columns):
                value = row.get(column.key)
                if column.is_number and isinstance(value, int | float) and math.isfinite(value):
                    sheet.write_number(place, number, self._figure(column, value), styles[number])
                elif words := column.text(value, self._per_event):
                    style = missed if column.kind == "verdict" and words != "met" else text
                    sheet.write_string(place, number, _cell_text(words), styles[number] if column.is_number else style)
        return first + len(rows) + 2

    def _heading(self, column: Column) -> str:
        label = column.label(self._per_event)
        if column.kind == "hours" or (column.kind == "downtime" and not self._per_event):
            label = f"{label}, hours"
        return label[:1].upper() + label[1:]

    def _number_format(self, column: Column) -> str:
        return "0.000%" if column.kind == "downtime" and self._per_event else _NUMBER_FORMATS.get(column.kind, "@")

    def _figure(self, column: Column, value: float) -> float:
        if column.kind == "downtime" and not self._per_event:
            return value * HOURS_PER_YEAR
        return 1 - value if column.kind == "uptime" else value


def _cell_text(text: str) -> str:
    """The sheets for programs have the whole of a longer text."""
    return encodable(text)[: LONGEST_CELL // 2]
