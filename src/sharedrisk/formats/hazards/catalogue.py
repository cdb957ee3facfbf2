"""Earthquake catalogues: any table or layer of points with a magnitude, such as ComCat's, FDSN's and pyCSEP's."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sharedrisk.formats.fields import LAT, LON, RADIUS, position_in
from sharedrisk.formats.gis.shapes import Drawing
from sharedrisk.formats.hazards.event_times import span_of
from sharedrisk.formats.records import Record
from sharedrisk.formats.tables import SourceTable, having
from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.hazards.seismicity import Catalogue, Span
from sharedrisk.model.errors import InputError, counted, listed

_MAGNITUDE = ("mag", "magnitude", "m", "mw", "magnitude_mw", "moment_magnitude")
_DEPTH = ("depth", "depth_km", "dep", "focal_depth")
_KIND = ("type", "eventtype", "event_type", "evtype")
_SIMULATION = ("simulation", "simulation_id", "sim", "sim_id", "realization", "realisation", "rlz_id", "ses_id")
_CATALOGUE = ("catalog_id", "catalogue_id")
"""pyCSEP numbers its simulations so, but another file may name an event or an agency."""
_NO_EARTHQUAKE = re.compile(
    r"blast|explosion|nuclear|quarry|collapse|burst|slide|avalanche|eruption|ice ?quake|sonic|acoustic|thunder|meteor|"
    r"crash|road cut|not existing|other event|^(qb|ex|nt|ls|[ks][hmnx])$"
)
"""QuakeML's types, and the two-letter codes of ANSS and the ISC."""
_MOST_MAGNITUDES = 1000
_SPARSEST = 100
"""If fewer than one in so many numbers occur, they do not count simulations."""

is_catalogue_header = having(LON, LAT, _MAGNITUDE)


def is_catalogue_drawing(drawing: Drawing) -> bool:
    features = drawing.features
    return any(feature.record.find(_MAGNITUDE) for feature in features) and all(
        not feature.record.find(RADIUS) and (not feature.geometry or feature.geometry.geom_type == "Point")
        for feature in features
    )


def read_catalogue(table: SourceTable) -> Catalogue:
    return catalogue_of(table.name, list(table.records()), table.warnings)


def read_drawn_catalogue(drawing: Drawing) -> Catalogue:
    """ComCat gives the depth as a third coordinate, and the EMSC the same below zero."""
    records = []
    for feature in drawing.features:
        place = dict(zip(("lon", "lat", "depth"), feature.geometry.coords[0] if feature.geometry else (), strict=False))
        if "depth" in place:
            place["depth"] = _depth(feature.record) or abs(place["depth"])
        records.append(feature.record.changed(**place))
    return catalogue_of(drawing.about.where, records, drawing.warnings)


def catalogue_of(name: str, records: Sequence[Record], warnings: tuple[str, ...]) -> Catalogue:
    notes: list[str] = []
    simulations = _simulations(records, notes)
    # A simulation with no earthquake is a row with only its number.
    events = [record for record in records if not record.fields.keys() <= {*_SIMULATION, *_CATALOGUE}]
    quakes = _earthquakes(events, notes)
    sized = [(record, size) for record in quakes if (size := record.number(_MAGNITUDE, small=True)) is not None]
    if len(sized) < len(quakes):
        notes.append(f"left out {counted(len(quakes) - len(sized), 'event')} with no magnitude.")
    if not sized:
        raise InputError("it lists no earthquakes with a magnitude", "Export it again.", name)
    for record, size in sized:
        if not -5 < size < 11:
            raise record.error(f"the magnitude is {size:g}", "Correct it, or leave the cell empty if it is unknown.")
    sizes = np.array([size for _, size in sized])
    if len(np.unique(sizes)) > _MOST_MAGNITUDES:
        sizes = sizes.round(2)
        notes.append("magnitudes were rounded to two decimals.")
    return Catalogue(
        np.array([place_of(record) for record, _ in sized]),
        sizes,
        np.array([_depth(record) for record, _ in sized], np.float64),
        _span(events),
        simulations,
        name=name,
        warnings=(*warnings, *(f"{name}: {note}" for note in notes)),
    )


def _earthquakes(events: Sequence[Record], notes: list[str]) -> list[Record]:
    """A column called type may hold anything, such as a kind of fault, so only known types are left out."""
    kinds = [(record.text(_KIND) or "earthquake").lower().replace("_", " ") for record in events]
    others = [kind for kind in dict.fromkeys(kinds) if _NO_EARTHQUAKE.search(kind) and "earthquake" not in kind]
    quakes = [record for record, kind in zip(events, kinds, strict=True) if kind not in others]
    if others:
        count = counted(len(events) - len(quakes), "event")
        notes.append(f"left out {count} of another type than earthquake ({listed(others)}).")
    if unknown := [kind for kind in dict.fromkeys(kinds) if kind not in others and "earthquake" not in kind]:
        notes.append(f"events of these types are taken to be earthquakes: {listed(unknown)}.")
    return quakes


def _simulations(records: Sequence[Record], notes: list[str]) -> int:
    """How many runs over the same time the file holds. Numbers that are missing are runs with no earthquake."""
    column = next(filter(None, (record.find(_SIMULATION + _CATALOGUE) for record in records)), "")
    ids = {text for record in records if (text := record.text((column,))) is not None}
    if len(ids) < 2:
        return 1
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(?:\.0)?", text) for text in ids]
    numbers = [int(part[2]) for part in parts if part]
    are_numbered = len(numbers) == len(ids) and len({part[1] for part in parts if part}) == 1
    if are_numbered and max(numbers) < _SPARSEST * len(ids):
        count = max(numbers) + (min(numbers) != 1)
    elif column in _SIMULATION:
        count = len(ids)
    else:
        notes.append(f'"{column}" does not count from 0 or 1, so the events are taken as one history, not simulations.')
        return 1
    notes.append(
        f'"{column}" tells {counted(count, "simulation")} of the same time apart, so rates are their mean, and '
        "`years` is the length of one. If it is one history, remove that column."
    )
    return count


def _span(events: Sequence[Record]) -> Span | InputError:
    try:
        return span_of(events)
    except InputError as error:
        return InputError(error.cause, error.remedy, error.where)


def _depth(record: Record) -> float | None:
    """Catalogues mark a depth that is unknown or fixed in many ways, and none is a reason to refuse an event."""
    with suppress(InputError):
        metres = record.number(("depth_m",))
        km = record.number(_DEPTH, small=True) if metres is None else metres / 1000
        return km if km is not None and -10 < km < 800 else None
    return None


def place_of(record: Record) -> Coordinates:
    position, _ = position_in(record)
    if position is None:
        raise record.error("the event has no coordinates", "Fill them in, or remove the row.")
    return position
