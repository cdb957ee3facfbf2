"""Any result as plain text: a first screen, or everything."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size

from sharedrisk.model.errors import Aside
from sharedrisk.results.base import Result
from sharedrisk.results.view import Column, Table

LINES, WIDTH = 45, 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
_JOINED = re.compile(r"(?<=\d) (?=%|km\b)|(?<=\b[A-Z]{3}) (?=\d)")
_NO_BREAK = "\0"
_LEAST_ROWS = 3
_NARROWEST_TEXT = 28


def printable(text: str) -> str:
    """A user's text without the characters that a terminal would obey."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


class Screen:
    """A first screen has at most `LINES` of `WIDTH`, with the notes and the `last` words that the caller adds."""

    def __init__(self, result: Result, full: bool = False, last: str = "", bold: Callable[[str], str] = str) -> None:
        self._result, self._view, self._full, self._bold = result, result.view(), full, bold
        self._view = replace(self._view, tables=[table for table in self._view.tables if table.in_terminal])
        self._last = last
        self._rows = [
            len(each.rows) if full else min(each.printed, len(each.rows), LINES) for each in self._view.tables
        ]
        self._findings, self._note_lines = len(self._view.findings), LINES
        while not full and len(self._lines()) + len(self.notes()) + len(self.ending()) > LINES and self._shrink():
            pass

    def text(self) -> str:
        return "\n".join(self._lines()) + "\n"

    def notes(self) -> list[str]:
        shown = [note for note in self._result.warnings if self._full or not isinstance(note, Aside)]
        if self._full:
            return [f"note: {printable(note)}" for note in shown]
        return [line for note in map(self._result._without_folders, shown) for line in self._note(note)]

    def ending(self) -> list[str]:
        view = self._view
        is_whole = self._rows == [len(table.rows) for table in view.tables] and not view.details
        is_whole = is_whole and not any(isinstance(note, Aside) for note in self._result.warnings)
        more = "" if self._full or is_whole else self._result._spelled("`full` prints every table and note.")
        return _filled(f"{self._last} {more}".strip()) if len(self._last) < WIDTH else [printable(self._last)]

    def _note(self, note: str) -> list[str]:
        return _filled(note, "note: ", self._note_lines)

    def _shrink(self) -> bool:
        """Long tables give way first, then the ends of notes, then whole tables, and last the findings."""
        rows, tables = self._rows, self._view.tables
        if rows and max(rows) > _LEAST_ROWS:
            rows[max(range(len(rows)), key=lambda n: (rows[n], n))] -= 1
        elif self._note_lines > 2:
            self._note_lines = 2
        elif (
            shown := [n for n, count in enumerate(rows) if count and not tables[n].leads][int(not tables[0].leads) :]
            if rows
            else []
        ):
            rows[shown[-1]] = 0
        elif self._note_lines > 1:
            self._note_lines = 1
        elif any(rows):
            rows[max(n for n, count in enumerate(rows) if count)] = 0
        elif self._findings > 1:
            self._findings -= 1
        else:
            return False
        return True

    def _lines(self) -> list[str]:
        result, view, full = self._result, self._view, self._full
        blocks = [
            [*map(self._bold, self._prose([view.headline])), *self._prose([view.scope] if full else [])],
            self._prose([*view.findings[: self._findings], *(view.details if full else ())]),
        ]
        for table, count in zip(view.tables, self._rows, strict=True):
            lines = self._prose(table.findings if full or count else ())
            if count:
                heading, *rest = _table(table, count, result.per_event, full)
                lines += [self._bold(heading), *rest]
            blocks.append(lines)
        if assumed := result._assumed(view):
            blocks.append(self._prose([f"Assumed: {assumed[0][0].lower()}{' '.join(assumed)[1:]}"]))
        if full and result._model:
            blocks.append(self._prose(result._model.assumptions))
        blocks.append([printable(result._spelled(line)) for line in view.closing])
        return [line for block in blocks if block for line in ("", *block)][1:]

    def _prose(self, sentences: Sequence[str]) -> list[str]:
        return [line for sentence in sentences for line in _filled(self._result._spelled(sentence))]


def as_text(result: Result, full: bool = False) -> str:
    return Screen(result, full).text()


def _filled(text: str, start: str = "", most: int | None = None) -> list[str]:
    joined = _JOINED.sub(_NO_BREAK, printable(text))
    width = WIDTH if cell_len(joined.replace(_NO_BREAK, " ")) <= len(joined) else WIDTH // 2
    indent = " " * len(start)
    lines = textwrap.wrap(
        joined,
        width,
        initial_indent=start,
        subsequent_indent=indent,
        break_on_hyphens=False,
        max_lines=most,
        placeholder=" …",
    )
    return [line.replace(_NO_BREAK, " ") for line in lines]


def _table(table: Table, count: int, per_event: bool, full: bool) -> Iterator[str]:
    """Aligned line by line, so that a million rows print quickly and pipe well."""
    columns, rows = [column for column in table.columns if full or not column.is_extra], table.rows[:count]
    headings = [printable(column.label(per_event)) for column in columns]
    cells = [[_cell(column, row.get(column.key), per_event) for column in columns] for row in rows]
    widths = [
        max(cell_len(headings[n]), *(cell_len(line) for row in cells for line in row[n])) for n in range(len(columns))
    ]
    if not full:
        widths = _fitted(columns, widths)
    for row in [[[heading] for heading in headings], *cells]:
        if not full and columns[len(widths) - 1].kind == "lines":
            row = _wrapped(row[: len(widths)], widths[-1], [column.kind == "lines" for column in columns])
        for line in zip_longest(*row, fillvalue=""):
            yield "  ".join(map(_padded, line, widths, columns)).rstrip()
    if more := len(table.rows) - count:
        yield f"… and {more:,} more"


def _cell(column: Column, value: object, per_event: bool) -> list[str]:
    if column.kind == "lines" and isinstance(value, list | tuple) and value:
        return list(map(printable, value))
    return [printable(column.text(value, per_event))]


def _wrapped(row: list[list[str]], width: int, are_lines: list[bool]) -> list[list[str]]:
    """The last cell's long lines go on below, and the lines beside them stay level."""
    parts = [textwrap.wrap(line, width, max_lines=4, placeholder=" …") or [""] for line in row[-1]]
    level = [
        [line for text, own in zip(cell, parts, strict=False) for line in (text, *[""] * (len(own) - 1))]
        if has_lines
        else cell
        for cell, has_lines in zip(row[:-1], are_lines, strict=False)
    ]
    return [*level, [line for own in parts for line in own]]


def _fitted(columns: Sequence[Column], natural: list[int]) -> list[int]:
    """Texts are cut short, and if that is not enough the last columns are left out."""
    widths = list(natural)
    while sum(widths) + 2 * (len(widths) - 1) > WIDTH:
        texts = [n for n, width in enumerate(widths) if not columns[n].is_number and width > _NARROWEST_TEXT]
        if not texts:
            return _fitted(columns, natural[:-1])
        widths[max(texts, key=widths.__getitem__)] -= max((sum(widths) - WIDTH) // 1000, 1)
    return widths


def _padded(cell: str, width: int, column: Column) -> str:
    if cell_len(cell) > width:
        return set_cell_size(cell, width - 1) + "…"
    pad = " " * (width - cell_len(cell))
    return pad + cell if column.is_number else cell + pad
