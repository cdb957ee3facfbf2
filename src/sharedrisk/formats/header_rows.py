"""Finds a table's header among the rows at its top. It may take two rows."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, pairwise, product, zip_longest
from typing import NamedTuple

from sharedrisk.formats import quantities
from sharedrisk.formats.fields import GEOMETRY, is_known
from sharedrisk.formats.headings import column_name
from sharedrisk.formats.workbooks import NumberedRow

HeaderTest = Callable[[Sequence[str]], bool]

WKT = re.compile(r"(?:SRID=\d+;)?(?:MULTI)?(?:POINT|LINESTRING|POLYGON) ?Z?M? ?\(", re.IGNORECASE)
_ROWS_ABOVE_HEADER = 30
_LONGEST_HEADING = 200
_QUANTITIES = (quantities.km, quantities.hours, quantities.gbps, quantities.percent, quantities.money_a_month)


class Header(NamedTuple):
    """The least is the best: that of the earliest test, then with the most cells, then the highest."""

    test: int
    fewness: int
    row: int
    """The number of its last row."""
    upper: list[str] | None = None
    """The row above, if that is a part of it."""

    @property
    def rank(self) -> tuple[int, int, int]:
        return self.test, self.fewness, self.row

    def cells(self, lower: list[str]) -> list[str]:
        return lower if self.upper is None else _joined(self.upper, lower) or lower


def best_header(rows: Iterable[NumberedRow], tests: Sequence[HeaderTest]) -> Header | None:
    top = [(n, [cell[:_LONGEST_HEADING] for cell in cells]) for n, cells in islice(rows, _ROWS_ABOVE_HEADER)]
    plain = [(number, _columns(cells), None) for number, cells in top]
    double = [(number, _columns(cells), upper) for number, cells, upper in _pairs(top)]
    above_wkt = [
        (number, [*_columns(cells), GEOMETRY[0]], None)
        for (number, cells), (_, below) in pairwise(top)
        if any(map(WKT.match, below)) and not any(map(WKT.match, cells))
    ]
    # A pair stands for both its rows.
    paired = {row for number, *_ in double for row in (number - 1, number)}
    single = [choice for choice in plain if choice[0] not in paired]
    tiers: list[Sequence[tuple[int, list[str], list[str] | None]]] = [[*double, *single], plain, above_wkt]
    for rank, (choices, test) in enumerate(product(tiers, tests)):
        passed = [Header(rank, -sum(map(bool, names)), row, upper) for row, names, upper in choices if test(names)]
        if passed:
            return min(passed, key=lambda header: header.rank)
    return None


def _columns(cells: list[str]) -> list[str]:
    return list(map(column_name, cells))


def _pairs(top: list[NumberedRow]) -> Iterator[tuple[int, list[str], list[str]]]:
    """Two rows that make more known headings than either does alone, or of which the second holds units."""
    for (first, upper), (second, lower) in pairwise(top):
        if second == first + 1 and sum(map(bool, upper)) > 1 and (both := _joined(upper, lower)):
            has_units = any(map(_is_unit, lower)) and _known(both) >= _known(upper) > 1
            if has_units or _known(both) > max(_known(upper), _known(lower)):
                yield second, both, upper


def _cells(upper: list[str], lower: list[str]) -> Iterator[tuple[str, str]]:
    return zip_longest(upper, lower, fillvalue="")


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """None if the lower row holds data. A heading above blanks spans them."""
    headings, group = [], ""
    for position, (above, below) in enumerate(_cells(upper, lower)):
        group = above or group
        spans = not above or (any(lower[position + 1 : position + 2]) and not any(upper[position + 1 : position + 2]))
        if below in ("", above) or not group:
            headings.append(above or below)
        elif _is_unit(below) and not (spans and _known([below])):
            headings.append(f"{group} ({below.strip('()[]')})")
        elif below[0].isdigit() or (_known([above]) and not spans and not _known([f"{above} {below}"])):
            return None
        elif _known([below]) and lower.count(below) == 1 and not _known([f"{group} {below}"]):
            headings.append(below)
        else:
            headings.append(f"{group} {below}")
    return headings


def _known(cells: list[str]) -> int:
    return sum(map(is_known, set(_columns(cells))))


def _is_unit(cell: str) -> bool:
    """A single letter is more often a node's name."""
    bare = cell.strip("()[]")
    is_letter = len(cell) == 1 and cell.isalpha() and cell not in "hm"
    return bool(bare) and not is_letter and len(bare) < 20 and any(quantities.size_of(bare, q) for q in _QUANTITIES)
