"""The magnitude grid: `Long,Lat,4.6,4.7,…`, the probability per event of each place and magnitude."""

import re
from collections.abc import Sequence

import numpy as np

from sharedrisk.formats.fields import LAT, LON, require_on_earth
from sharedrisk.formats.records import Record
from sharedrisk.formats.tables import SourceTable, having
from sharedrisk.hazards.seismicity import MagnitudeGrid
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.risks import SUM_TOLERANCE
from sharedrisk.runtime.arrays import Floats

_MAGNITUDE = re.compile(r"(?:mw?_?)?(\d{1,2})(?:_(\d+))?")


def is_grid_header(columns: Sequence[str]) -> bool:
    return having(LON, LAT)(columns) and any(_MAGNITUDE.fullmatch(column) for column in columns)


def read_magnitude_grid(table: SourceTable) -> MagnitudeGrid:
    table.require_distinct_columns()
    magnitudes = {
        position: float(f"{match[1]}.{match[2] or 0}")
        for position, column in enumerate(table.columns)
        if (match := _MAGNITUDE.fullmatch(column))
    }
    wanted = [next(table.columns.index(name) for name in names if name in table.columns) for names in (LON, LAT)]
    wanted += magnitudes
    for position, heading in enumerate(table.header):
        # Leaving out a column of probabilities would quietly lower every risk.
        is_stray = position > max(wanted[:2]) and position not in wanted
        if is_stray and any(any(cells[position : position + 1]) for _, cells in table.rows):
            cause = f"column {position + 1} is headed {quoted(heading)}, which is not a magnitude"
            raise InputError(cause, "Write it as in 6.5, or remove the column.", table.name)
    if not table.rows:
        raise InputError("the grid has a header and no cells", "Export it again.", table.name)
    values = _plain_numbers(table, wanted)
    if values is None:
        values = np.array([_checked(record, [table.columns[p] for p in magnitudes]) for record in table.records()])
    total, warnings = values[:, 2:].sum(), table.warnings
    if total > 1 + max(SUM_TOLERANCE, 1e-6):
        cause = f"the probabilities sum to {total:.6g}, though exactly one place and magnitude is the next event's"
        raise InputError(
            cause, "Divide them by their sum; if they are yearly rates, pass that sum as `rate`.", table.name
        )
    if total < 0.999:
        warnings += (f"{table.name}: the probabilities sum to {total:.4g}. Other events are taken to cut nothing.",)
    warnings += table.notes([tuple(table.columns[position] for position in wanted)])
    places = np.ascontiguousarray(values[:, :2])
    sizes = np.array(list(magnitudes.values()))
    return MagnitudeGrid(places, sizes, values[:, 2:].copy(), name=table.name, warnings=warnings)


def _plain_numbers(table: SourceTable, wanted: list[int]) -> Floats | None:
    """All values at once, unless some need a closer look."""
    try:
        values = np.array([[cells[position] for position in wanted] for _, cells in table.rows], np.float64)
    except (ValueError, IndexError):
        return None
    on_earth = (np.abs(values[:, 0] - 90) <= 270).all() and (np.abs(values[:, 1]) <= 90).all()
    return values if on_earth and (values[:, 2:] >= 0).all() and (values[:, 2:] <= 1).all() else None


def _checked(record: Record, magnitudes: list[str]) -> list[float]:
    place = record.degrees(LON, "EW"), record.degrees(LAT, "NS")
    if place[0] is None or place[1] is None:
        raise record.error("the cell has no coordinates", "Fill them in.")
    require_on_earth((place[0], place[1]), record.where)
    row = [place[0], place[1]]
    for column in magnitudes:
        name = f"probability of magnitude {(record.spelling or {})[column]}"
        chance = Record(record.where, {name: record.fields[column]} if column in record.fields else {}).share((name,))
        if chance is None:
            raise record.error(f"the {name} is missing", "Write 0; if the file is cut off, export it again.")
        row.append(chance)
    return row
