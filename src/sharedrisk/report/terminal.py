"""Any result as plain text. Tables are aligned line by line, so a million rows print quickly and pipe well."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len

from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import spelled
from sharedrisk.results.base import Result
from sharedrisk.results.causes import CAUSES, hazard_assumptions, link_causes
from sharedrisk.results.view import Column, Table

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
_TEXT_WIDTH = 100


def printable(text: str) -> str:
    """A user's text without the characters that a terminal would obey."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def as_text(result: Result, bold: Callable[[str], str] = str) -> str:
    view, per_event = result.view(), result.per_event

    def _wrapped(text: str, bullet: str = "") -> str:
        return _filled(result._spelled(text), bullet)

    def _bullets(sentences: Sequence[str]) -> list[str]:
        return [_wrapped(sentence, "- ") for sentence in sentences]

    blocks = [[bold(_wrapped(view.headline)), *map(_wrapped, filter(None, [view.scope]))], _bullets(view.findings)]
    for table in view.tables:
        if table.findings:
            blocks.append([bold(table.heading), *_bullets(table.findings)])
        if table.printed != 0 and len(table.rows):
            heading, *lines = _lines(table, per_event)
            blocks.append([bold(heading), *lines])
    if isinstance(risks := getattr(result, "risks", None), RiskModel) and (assumed := hazard_assumptions(risks)):
        is_split = any(table.name == CAUSES for table in view.tables)
        causes = [text for text in link_causes(risks) if not is_split and text not in view.findings]
        blocks.append([*map(_wrapped, causes), _wrapped(f"Assumed: {' '.join(assumed)}")])
    blocks.append(list(map(printable, map(spelled, view.closing))))
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _filled(text: str, bullet: str = "") -> str:
    indents: dict[str, Any] = {"initial_indent": bullet, "subsequent_indent": " " * len(bullet)}
    return textwrap.fill(printable(text), _TEXT_WIDTH, break_on_hyphens=False, break_long_words=False, **indents)


def _lines(table: Table, per_event: bool) -> Iterator[str]:
    unit, rows = "of events" if per_event else "min/year", table.rows[: table.printed]
    headings = [f"{c.heading} {unit}".strip() if c.kind == "downtime" else printable(c.heading) for c in table.columns]
    lines = [headings, *(line for row in rows for line in _cells(table.columns, row, per_event))]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    flush_right = [column.is_number for column in table.columns]
    for cells in lines:
        pads = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
        yield "  ".join(
            p + c if right else c + p for c, p, right in zip(cells, pads, flush_right, strict=True)
        ).rstrip()
    if more := len(table.rows) - len(rows):
        yield f"... and {more:,} more"


def _cells(columns: Sequence[Column], row: Mapping[str, Any], per_event: bool) -> Iterator[Sequence[str]]:
    """A row takes as many lines as its longest cell of the kind `lines`."""
    cells = [row.get(c.key) or () if c.kind == "lines" else [c.text(row.get(c.key), per_event)] for c in columns]
    for line in zip_longest(*cells, fillvalue=""):
        yield list(map(printable, line))
