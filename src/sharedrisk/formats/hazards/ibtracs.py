"""IBTrACS as CSV: a row for each fix, under a header and perhaps a row of units."""

import re
from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import chain, islice

import numpy as np

from sharedrisk.formats.dates import moments
from sharedrisk.formats.fields import LAT, LON, require_on_earth
from sharedrisk.formats.records import Record
from sharedrisk.formats.tables import SourceTable, having
from sharedrisk.hazards.settings import WINDS_KT
from sharedrisk.hazards.storms import StormTracks
from sharedrisk.hazards.wind import Storm
from sharedrisk.model.errors import InputError, counted

_ID, _TIME = ("sid", "track_id"), ("iso_time", "time")
_WINDS = ("usa_wind", "wind", "wmo_wind")
_RADII = tuple(f"usa_r{speed}_{side}" for speed in WINDS_KT for side in ("ne", "se", "sw", "nw"))
_USED = {*_ID, *_TIME, *LON, *LAT, *_WINDS, *_RADII, "season", "name", "track_type", "wmo_agency"}
_SHORT_YEAR = re.compile(r"(\d\d?)[/.](\d\d?)[/.](\d\d)(?: (\d\d?:\d\d)(?::\d\d)?)?")
_KM_PER_NAUTICAL_MILE = 1.852
_TEN_MINUTE_AGENCIES = ("tokyo", "reunion", "bom", "nadi", "wellington")
_ONE_MINUTE_PER_TEN = 1 / 0.88
_MOST_KT, _MOST_NAUTICAL_MILES = 250, 2500

is_ibtracs_header = having(_ID, _TIME, LON, LAT, _WINDS)


def read_ibtracs(table: SourceTable) -> StormTracks:
    """Spurs, which are other agencies' versions of a track, are left out. Winds become those of one minute."""
    kept = [position for position, column in enumerate(table.columns) if column in _USED]
    narrow = [(number, [cells[n] if n < len(cells) else "" for n in kept]) for number, cells in table.rows]
    fixes: dict[str, list[Record]] = defaultdict(list)
    spurs = set()
    for record in SourceTable(table.name, [table.header[n] for n in kept], narrow).records():
        if "spur" in (record.text(("track_type",)) or "").lower():
            spurs.add(record.text(_ID))
        elif record.text(LAT) != "degrees_north":
            fixes[record.required(_ID)].append(_with_century(record))
    times = iter(moments(list(chain(*fixes.values())), _TIME, "Write times as 2024-12-31 18:00."))
    storms = [storm for id, rows in fixes.items() if (storm := _storm(id, rows, list(islice(times, len(rows)))))]
    if not storms:
        raise InputError("it lists no storm with a wind speed", "Export it again, with its winds.", table.name)
    left_out = ((len(spurs - set(fixes)), "that only repeat another"), (len(fixes) - len(storms), "with no wind speed"))
    notes = [f"{table.name}: left out {counted(count, 'track')} {why}." for count, why in left_out if count]
    return StormTracks(tuple(storms), True, name=table.name, warnings=(*table.warnings, *notes))


def _with_century(record: Record) -> Record:
    """A spreadsheet may save a year in two digits. A storm's id begins with all four, and then its first day."""
    name, id = record.find(_TIME) or "", re.match(r"(\d{4})(\d{3})[NS]", record.required(_ID))
    short = _SHORT_YEAR.fullmatch(record.text(_TIME) or "")
    if not (id and short):
        return record
    first, start = int(id[1]), datetime(int(id[1]), 1, 1) + timedelta(int(id[2]) - 1)
    year, readings = first + (int(short[3]) - first) % 100, []
    for month, day in (short.group(1, 2), short.group(2, 1)):
        with suppress(ValueError):
            readings.append(datetime(year, int(month), int(day)))
    date = min(readings, key=lambda each: abs(each - start), default=None)
    return record.changed(**{name: f"{date:%Y-%m-%d} {(short[4] or '0:00').zfill(5)}"}) if date else record


def _storm(id: str, records: list[Record], times: list[datetime]) -> Storm | None:
    hours, rows = np.unique([time.timestamp() / 3600 for time in times], return_index=True)
    values = np.array([_fix(records[row]) for row in rows.tolist()], np.float64)
    known = ~np.isnan(values[:, 2])
    if not known.any():
        return None
    # Agencies report every six hours, and the rows between may be empty.
    wind = np.interp(hours, hours[known], values[known, 2], 0, 0)
    season, name = int(records[0].number(("season",)) or times[0].year), (records[0].text(("name",)) or "").title()
    label = id if name in ("", "Unnamed", "Not_Named") else f"{name} {season}"
    return Storm(label, season, hours, values[:, :2], wind, values[:, 3:].reshape(-1, 3, 4) * _KM_PER_NAUTICAL_MILE)


def _fix(record: Record) -> list[float | None]:
    """Longitude, latitude, wind and twelve radii. A value below zero is missing."""
    for names in (LON, LAT):
        record.required(names)
    lon, lat = ((record.number(LON) or 0.0) + 180) % 360 - 180, record.number(LAT) or 0.0
    require_on_earth((lon, lat), record.where)

    def known(name: str) -> float | None:
        value = record.number((name,)) if name in record.fields else None
        return None if value is None or value < 0 else value

    column, wind = next(((name, value) for name in _WINDS if (value := known(name)) is not None), ("", None))
    radii = list(map(known, _RADII))
    if (wind or 0) > _MOST_KT or max(radius or 0 for radius in radii) > _MOST_NAUTICAL_MILES:
        raise record.error("a wind speed or radius is beyond belief", "Give knots and nautical miles, or empty it.")
    if wind and column == "wmo_wind" and record.text(("wmo_agency",)) in _TEN_MINUTE_AGENCIES:
        wind *= _ONE_MINUTE_PER_TEN
    return [lon, lat, wind, *radii]
