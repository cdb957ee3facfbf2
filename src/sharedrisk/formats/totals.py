"""The rows of totals and the footnotes that people add to a table."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress

from sharedrisk.formats.quantities import number_and_unit
from sharedrisk.formats.records import Record, field_name
from sharedrisk.formats.workbooks import NumberedRow
from sharedrisk.model.errors import InputError

_WORDS = "totals?|sub-?totals?|sum|summe|gesamt|gesamtergebnis|totale|totaal|totaux|somme|suma|razem|итого|合计|合計"
_LABEL = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_ONLY_LABEL = re.compile(rf"(?:grand_|sub_)?(?:{_WORDS})")
_LONGEST_LABEL = 40
_FOOTNOTE = re.compile(r"[*†‡¹²³]+ ?\w|\(?\d\) \w|(?:notes?|n\.?b\.?|sources?|legend|key)\b ?[:.]", re.IGNORECASE)


def footnote_rows(rows: Sequence[NumberedRow]) -> list[int]:
    """Lone cells below a table of fuller rows: marked as notes, or of several words and after an empty row."""
    first = len(rows)
    while first and sum(map(bool, rows[first - 1][1])) == 1:
        first -= 1
    for position in range(first, len(rows) if first else 0):
        text, is_apart = _first(rows[position][1]), rows[position][0] > rows[position - 1][0] + 1
        if _FOOTNOTE.match(text) or (is_apart and len(text.split()) > 3):
            return list(range(position, len(rows)))
    return []


def total_rows(rows: Sequence[NumberedRow]) -> list[int]:
    """Their positions. A site may be called Total, so a row must also add up, or lack what all the others have."""
    last = len(rows) - 1
    suspects = {n for n, (_, cells) in enumerate(rows) if n and _LABEL.search(_first(cells)[:_LONGEST_LABEL])}
    if last > 1 and sum(map(bool, rows[last][1])) < sum(map(bool, rows[0][1])) and not _texts(rows[last][1]):
        suspects.add(last)
    found, above = [], _Tally()
    for position in range(max(suspects, default=-1) + 1):
        cells = rows[position][1]
        if position in suspects and _is_total(cells, above, position == last):
            found.append(position)
            above.since_total.clear()
        else:
            above.add(cells)
    return found


class _Tally:
    """Of each column, in the rows so far."""

    def __init__(self) -> None:
        self.rows = 0
        self.filled = Counter[int]()
        self.sums = defaultdict[int, float](float)
        self.since_total = defaultdict[int, float](float)

    def add(self, cells: list[str]) -> None:
        self.rows += 1
        for column, cell in enumerate(cells):
            number = _number(cell) or 0.0
            self.filled[column] += bool(cell)
            self.sums[column] += number
            self.since_total[column] += number

    def adds_up(self, column: int, stated: str) -> bool:
        """To within the rounding of the stated sum, and a little for that of its terms."""
        number, decimals = _number(stated) or 0.0, re.search(r"[.,](\d{1,9})$", stated)
        slack = 1e-3 * abs(number) + (0.5 * 10 ** -len(decimals[1]) if decimals else 0)
        return any(abs(sums[column] - number) <= slack for sums in (self.sums, self.since_total))


def _is_total(cells: list[str], above: _Tally, is_last: bool) -> bool:
    texts = _texts(cells)
    lacks = any(times == above.rows and not any(cells[n : n + 1]) for n, times in above.filled.items())
    figures = {column: number for column, cell in enumerate(cells) if (number := _number(cell)) is not None}
    sums = [above.adds_up(column, cells[column]) for column in figures]
    if not texts:
        return lacks and len(sums) > 1 and all(sums)
    adds_up = any(compress(figures.values(), sums)) and (above.rows > 1 or all(sums))
    if not _ONLY_LABEL.fullmatch(field_name(texts[0])):
        return len(texts) == 1 and above.rows > 1 and adds_up and (lacks or all(sums))
    return adds_up and lacks if len(texts) > 1 else adds_up or (lacks and is_last)


def _first(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def _texts(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell and _number(cell) is None]


def _number(cell: str) -> float | None:
    if cell[:1].isalpha() or not cell:
        return None
    for mark in ".,":
        with suppress(InputError):
            return Record("", {"cell": number_and_unit(cell)[0]}, mark).number(("cell",))
    return None
