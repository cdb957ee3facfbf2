"""A link's stated length, with its unit in the heading, in a field of its own, or in the cell."""

from sharedrisk.formats import quantities
from sharedrisk.formats.headings import Field, Names
from sharedrisk.formats.quantities import KM_PER_UNIT, field_name
from sharedrisk.formats.records import Record
from sharedrisk.model.errors import quoted

_BARE = ("length", "dist", "distance")
_OF_FIBRE = ("route_length", "span_length", "fibre_length", "fiber_length")

KM = ("km", "length_km", "distance_km", "dist_km", *_BARE)
LENGTH = Field(
    " ".join([*KM, *(f"{name}_{unit}" for name in ("length", "distance") for unit in ("m", "mi", "miles"))]),
    "beats the drawn length",
)
_UNIT_OF = {f"{name}_{unit}": unit for name in (*_BARE, *_OF_FIBRE) for unit in KM_PER_UNIT}
_UNIT_OF |= {"miles": "miles", "route_km": "km", "km": "km"}
OTHER_LENGTHS: Names = tuple(name for name in _UNIT_OF if name != "km")
"""These also stay among a link's attributes."""
UNITS: Names = (*(f"{name}_{word}" for name in _BARE for word in ("unit", "units", "uom")), "length_uni", "distance_u")
ANY_UNITS = ("unit", "units", "uom")
"""These may be the unit of something else."""


def km_in(record: Record) -> float | None:
    name = record.find(LENGTH) or next((name for name in record.fields if name in _UNIT_OF), None)
    return None if name is None else record.measure(name, quantities.km, KM_PER_UNIT[_unit(record, name) or "km"])


def lacks_unit(record: Record) -> bool:
    """Whether it states a length, and nothing says in what."""
    name = record.find(LENGTH)
    return bool(name and not _unit(record, name) and not quantities.number_and_unit(str(record.fields[name]))[1])


def _unit(record: Record, name: str) -> str | None:
    if name not in _BARE:
        return _UNIT_OF[name]
    if (stated := record.text(UNITS)) is not None:
        if field_name(stated) not in KM_PER_UNIT:
            raise record.error(f"its {name} is in {quoted(stated)}", "Give it in km, m, mi or ft.")
        return field_name(stated)
    general = field_name(str(record.fields.get(record.find(ANY_UNITS) or "")))
    return general if general in KM_PER_UNIT else None
