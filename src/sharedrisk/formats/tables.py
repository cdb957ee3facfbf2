"""Tables as people save them, as text or a workbook: any common separator, a title above the header, empty rows."""

import csv
import io
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain, islice
from typing import Any

from sharedrisk.formats import quantities
from sharedrisk.formats.delimited import FORMULA_STARTS, count_below, csv_rows
from sharedrisk.formats.fields import CORRIDOR, GEOMETRY
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.frames import DataFrameLike, frame_cells, is_frame
from sharedrisk.formats.header_rows import WKT, best_header
from sharedrisk.formats.header_rows import HeaderTest as HeaderTest
from sharedrisk.formats.headings import IGNORED, Field, column_name, is_ignored, means
from sharedrisk.formats.limits import MOST, require_at_most
from sharedrisk.formats.records import (
    ErrorCell,
    Names,
    Record,
    column_mark,
    decimal_mark,
    field_name,
    grouping_mark,
    is_error,
    is_placeholder,
)
from sharedrisk.formats.totals import footnote_rows, total_rows
from sharedrisk.formats.workbooks import NumberedRow, Workbook, is_workbook, read_workbook
from sharedrisk.model.errors import InputError, UnclearColumnError, listed, quoted

TableLike = FileName | DataFrameLike

NODE_TABLES = ("nodes", "sites", "pops")
LINK_TABLES = ("links", "edges", "spans")
GROUP_TABLES = ("srlgs", "srlg")

_SEPARATORS = ",;\t|"
_SAMPLE = 100
_RENAME = "Add or rename them, or say which they are with `columns`."


@dataclass(frozen=True)
class SourceTable:
    name: str
    header: list[str]
    rows: list[NumberedRow]
    warnings: tuple[str, ...] = ()
    """About the file that it came from."""
    columns: list[str] = field(init=False)
    has_semicolons: bool = False
    """Programs part cells so where the comma is the decimal mark."""

    @classmethod
    def of(
        cls, name: str, header: list[str], rows: list[NumberedRow], warnings: tuple[str, ...], margin: int = 0
    ) -> "SourceTable":
        """Without its totals and footnotes, and with the cells marked that hold a spreadsheet's error."""
        for find, what in ((footnote_rows, "footnotes"), (total_rows, "totals of the rows above")):
            if left_out := set(find(rows)):
                numbers = ", ".join(str(rows[position][0]) for position in sorted(left_out))
                warnings += (f"{name}: left out as {what}: row {numbers}.",)
                rows = [row for position, row in enumerate(rows) if position not in left_out]
        errors = []
        for number, cells in rows:
            for column in [n for n, cell in enumerate(cells) if cell[:1] in "#E" and is_error(cell)]:
                cells[column] = error = ErrorCell(cells[column])
                error.address = f"{_letters(margin + column)}{number}"
                errors.append(error.address)
        if errors:
            warnings += (f"{name}: these cells hold an error such as #N/A, and enter no figure: {listed(errors)}.",)
        return cls(name, header, rows, warnings)

    def __post_init__(self) -> None:
        # What the user says of headings holds only while files are read.
        object.__setattr__(self, "columns", list(map(column_name, self.header)))

    def at_row(self, number: int) -> str:
        return f"{self.name}, row {number}"

    def require_distinct_columns(self) -> None:
        repeated = [column for column, times in Counter(self.columns).items() if column and times > 1]
        if repeated:
            raise InputError(f"the header repeats {listed(repeated)}", "Keep one column of each name.", self.name)

    def records(self) -> Iterator[Record]:
        self.require_distinct_columns()
        mark = decimal_mark(chain.from_iterable(cells for _, cells in self.rows))
        spelling = dict(zip(self.columns, self.header, strict=True))

        @cache
        def own_mark(column: str, is_money: bool) -> str | None:
            cells = list(self.cells_in(self.columns.index(column))) if column in spelling else []
            if is_money and (grouping := grouping_mark(cells)):
                return "," if grouping == "." else "."
            return column_mark(cells)

        usual = mark or (None if self.has_semicolons else ".")
        for number, cells in self.rows:
            fields = {column: cell for column, cell in zip(self.columns, cells, strict=False) if column and cell}
            yield Record(self.at_row(number), fields, usual, spelling, own_mark)

    def renamed(self, headings: dict[int, str]) -> "SourceTable":
        """With columns, by position, read as these fields."""
        notes = (f"{self.name}: the column {quoted(self.header[n])} is read as the {headings[n]}." for n in headings)
        header = [headings.get(position, cell) for position, cell in enumerate(self.header)]
        return replace(self, header=header, warnings=(*self.warnings, *notes))

    def with_geometry_named(self) -> "SourceTable":
        """Where no heading says `geometry`, the one column that holds mostly WKT does."""
        if having(GEOMETRY)(self.columns):
            return self
        found = [n for n, column in enumerate(self.columns) if column not in CORRIDOR and self._holds_wkt(n)]
        return self.renamed({found[0]: GEOMETRY[0]}) if len(found) == 1 else self

    def cells_in(self, column: int) -> Iterator[str]:
        """Those that are not empty."""
        return (cells[column] for _, cells in self.rows if any(cells[column : column + 1]))

    def _holds_wkt(self, column: int) -> bool:
        sample = list(islice(self.cells_in(column), _SAMPLE))
        return 2 * sum(bool(WKT.match(cell)) for cell in sample) > len(sample)

    def sample(self, column: int) -> list[str]:
        return list(islice((cell for cell in self.cells_in(column) if not is_placeholder(cell)), _SAMPLE))

    def unread(self, fields: Sequence[Names]) -> list[int]:
        """The columns that are none of these fields, and that the user did not tell us to ignore."""
        return [
            position
            for position, column in enumerate(self.columns)
            if column and not is_ignored(column) and not any(means(column, names) for names in fields)
        ]

    def notes(self, fields: Sequence[Names], fate: str = "do not enter the figures") -> tuple[str, ...]:
        """Its warnings, how its figures were converted, and the columns that are none of these fields."""
        notes = []
        for position, column in enumerate(self.columns):
            read_as = next((each for each in fields if isinstance(each, Field) and each.size(column)), Field(""))
            heading = f"{self.name}: the column {quoted(self.header[position])}"
            if read_as.quantity is quantities.gbps and read_as.size(column) != 1:
                notes.append(f"{heading} is converted to Gbit/s, in which figures with no unit are taken to be.")
            is_money = read_as.quantity in quantities.MONEY and read_as.size(column) == 1
            if is_money and grouping_mark(self.cells_in(position)) == ".":
                notes.append(f"{heading} is read with a point between thousands.")
        names = [self.header[position] for position in self.unread(fields)]
        names += [f"column {n + 1}" for n, column in enumerate(self.columns) if not column and any(self.cells_in(n))]
        if names:
            notes.append(f"{self.name}: these columns {fate}: {listed(names)}.")
        return (*self.warnings, *notes)

    def require_clear(
        self, fields: Sequence[Names], wanted: Field, looks_so: Callable[[str, list[str], bool], bool] | None = None
    ) -> None:
        """For a field that the table lacks: stop if an unread column may be it.

        `looks_so` is given a heading, some of its cells, and whether the heading hints at the field. By default a
        column looks so if it does and holds numbers.
        """
        for position in self.unread(fields):
            heading, cells = self.header[position], self.sample(position)
            is_hinted = bool(wanted.hint and wanted.hint.search(self.columns[position]))
            if cells and (looks_so(heading, cells, is_hinted) if looks_so else is_hinted and are_numbers(cells)):
                raise UnclearColumnError(
                    f"the column {quoted(heading)} may be the {quoted(wanted[0])}, which the table otherwise lacks",
                    f"If so, pass `columns={heading}={wanted[0]}`; if not, `columns={heading}={IGNORED}`. A study file "
                    "takes the same under [columns].",
                    self.name,
                    heading,
                    [each[0] for each in fields if isinstance(each, Field)],
                )


def are_numbers(cells: Sequence[str]) -> bool:
    """Mostly, and perhaps with units."""
    parts = map(quantities.number_and_unit, cells)
    found = sum(number[-1:].isdigit() and number[0] in "+-.,0123456789" for number, _ in parts)
    return 2 * (
        found + sum(bool(quantities.nines_in(cell) or quantities.ONE_IN.fullmatch(cell)) for cell in cells)
    ) > len(cells)


def having(*fields: Names) -> HeaderTest:
    """A test for a header with some spelling of each field."""
    return lambda columns: all(any(means(column, names) for column in columns) for names in fields)


def find_table(source: Source, *tests: HeaderTest, sheet: Names = (), things: str = "rows") -> SourceTable | None:
    """The table under a header that passes the first test that any header passes.

    Of a workbook's sheets, one with a name from `sheet` is taken. Failing that, only one may have such a header.
    """
    if is_workbook(source):
        return _only_sheet(source, read_workbook(source), tests, sheet)
    found = []
    for separator in _SEPARATORS:
        if best := best_header(csv_rows(source, separator, strict=False), tests):
            found.append((best, separator))
    if not found:
        return None
    best, separator = min(found, key=lambda candidate: candidate[0].rank)
    first = best.row
    if source.text.count("\n") >= MOST[things]:
        require_at_most(things, count_below(first, source, separator, MOST[things] + 1), source.name)
    (_, header), *rows = (row for row in csv_rows(source, separator, strict=True) if row[0] >= first)
    header = best.cells(header)
    table = SourceTable(source.name, header, rows)
    if rows and len(rows[-1][1]) < len(header) and not source.text.endswith("\n") and not footnote_rows(rows):
        cause = f"the file ends after {len(rows[-1][1])} of {len(header)} cells, so it seems to be cut off"
        raise InputError(cause, "Export it again, or complete the row.", table.at_row(rows[-1][0]))
    for number, cells in rows:
        if any(cells[len(header) :]):
            cause = f"it has {len(cells)} cells, and the header {len(header)}"
            raise InputError(cause, "Put quotes around a cell that holds the separator.", table.at_row(number))
    table = SourceTable.of(source.name, header, rows, source.warnings)
    return _fitted(replace(table, has_semicolons=separator == ";"), tests)


def read_table(source: Source, *fields: Names, sheet: Names = (), things: str = "rows") -> SourceTable:
    table = find_table(source, having(*fields), sheet=sheet, things=things)
    if table is None:
        cause = f"no header row has the columns {listed(names[0] for names in fields)}"
        if is_workbook(source):
            raise InputError(
                cause, f"Add or rename them, on a sheet called {quoted((*sheet, 'data')[0])}.", source.name
            )
        first = quoted(source.text.strip().partition("\n")[0])
        raise InputError(f"{cause} (the file begins {first})", _RENAME, source.name)
    return table


def open_table(given: TableLike, *fields: Names, sheet: Names = (), things: str = "rows") -> SourceTable:
    """The table in a file or a DataFrame, which must have some spelling of each field."""
    if isinstance(given, str | os.PathLike):
        return read_table(Source.open(given), *fields, sheet=sheet, things=things)
    if not is_frame(given):
        raise InputError(f"a {type(given).__name__} is not a table", "Give a file name or a DataFrame.")
    table = frame_table(given, f"the DataFrame of {sheet[0]}" if sheet else "the DataFrame", things)
    if missing := [names[0] for names in fields if not having(names)(table.columns)]:
        cause = f"it lacks the columns {listed(missing)} (it has {listed(table.header) or 'none'})"
        raise InputError(cause, "Add or rename them.", table.name)
    return table


def frame_table(frame: Any, name: str = "the DataFrame", things: str = "rows") -> SourceTable:
    require_at_most(things, len(frame), name)
    return SourceTable.of(name, *frame_cells(frame), ())


def sheet_table(source: Source, book: Workbook, name: str, *tests: HeaderTest) -> SourceTable | None:
    best = best_header(book.sheets[name], tests)
    if best is None:
        return None
    (_, header), *rows = (row for row in book.sheets[name] if row[0] >= best.row)
    header = best.cells(header)
    padding = [""] * (max((len(cells) for _, cells in rows), default=0) - len(header))
    where, notes = f"{source.name}, sheet {quoted(name)}", book.warnings
    if name in book.hidden:
        notes += (f"{where} is hidden. It is read, since no visible sheet holds such a table.",)
    return _fitted(SourceTable.of(where, header + padding, rows, notes, book.margins[name]), tests)


def _fitted(table: SourceTable, tests: Sequence[HeaderTest]) -> SourceTable | None:
    """A header may have passed only because WKT stands below it."""
    choices = chain([table], map(SourceTable.with_geometry_named, [table]))
    return next((choice for choice in choices if any(test(choice.columns) for test in tests)), None)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _only_sheet(source: Source, book: Workbook, tests: Sequence[HeaderTest], wanted: Names) -> SourceTable | None:
    for sheets in book.by_visibility():
        names = [name for spelling in wanted for name in sheets if field_name(name) == spelling][:1]
        others = [name for name in sheets if field_name(name) not in NODE_TABLES + LINK_TABLES + GROUP_TABLES]
        tables = {name: table for name in names or others if (table := sheet_table(source, book, name, *tests))}
        if len(tables) > 1:
            cause = f"several sheets could be meant: {listed(tables)}"
            raise InputError(cause, f"Call the right one {quoted(wanted[0])}.", source.name)
        if tables or names:
            return next(iter(tables.values()), None)
    return None


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A text that a spreadsheet would run as a formula gets an apostrophe in front, which reading takes off again."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in chain([header], rows):
        guard = [isinstance(cell, str) and cell.lstrip("'").startswith(FORMULA_STARTS) for cell in row]
        writer.writerow(f"'{cell}" if guarded else cell for cell, guarded in zip(row, guard, strict=True))
    return text.getvalue()
