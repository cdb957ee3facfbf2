"""Credit schedules: tiers of availability or of minutes down, each with a share of the monthly charge."""

import re
from itertools import pairwise
from typing import NamedTuple

from sharedrisk.formats import quantities
from sharedrisk.formats.fields import BELOW, CREDIT, OVER
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.headings import Field
from sharedrisk.formats.records import Names, Record, each_of
from sharedrisk.formats.tables import read_table
from sharedrisk.model.errors import InputError, located, require_not_negative, require_positive
from sharedrisk.outages.terms import CreditSchedule, Tier

_DOWN_TO = Field("min_availability", quantity=quantities.percent)
_UP_TO = Field("max_minutes minutes_to to_minutes", quantity=quantities.minutes)
_SIGN = re.compile(r"^(?:[<>]|below|under|over|less than|more than)\s*", re.IGNORECASE)
_RANGE = re.compile(r"(?<=[\d%])\s*(?:[-–—]|\bto\b)\s*(?=\d)")


class _Row(NamedTuple):
    begins: float
    """Minutes, or the negative of an availability: higher is worse."""
    ends: float | None
    tier: Tier
    record: Record


def read_credits(path: FileName) -> CreditSchedule:
    source = Source.open(path)
    table = read_table(source, BELOW | OVER, CREDIT, sheet=("credits", "tiers", "sla"))
    if not table.rows:
        raise InputError("it lists no tiers", "Add a row with an availability or minutes, and a credit.", source.name)
    rows = each_of(table.records(), _row)
    for in_minutes in (False, True):
        alike = sorted(
            (row for row in rows if (row.tier.minutes is not None) == in_minutes), key=lambda row: row.begins
        )
        for milder, worse in pairwise(alike):
            _require_apart(milder, worse)
    notes = table.notes((BELOW, OVER, _DOWN_TO, _UP_TO, CREDIT))
    if 0 < (most := max(row.tier.credit for row in rows)) <= 0.01:
        notes += (f"{table.name}: the highest credit is {100 * most:g} % of the monthly charge. Check that it is so.",)
    return CreditSchedule(tuple(row.tier for row in rows), source.name, warnings=notes)


def _row(record: Record) -> _Row:
    credit = record.share(CREDIT)
    if credit is None:
        raise record.error("the credit is missing", "Give a share of the monthly charge, such as 10%.")
    availabilities, minutes = _limits(record, BELOW, _DOWN_TO), _limits(record, OVER, _UP_TO)
    if bool(availabilities) == bool(minutes):
        cause = "the tier has both an availability and minutes" if minutes else "the tier has no limit"
        raise record.error(cause, "Give either the availability that it is below, or the minutes that it is over.")
    begins, *ends = sorted(minutes or [-limit for limit in availabilities])
    with located(record.where):
        if minutes:
            require_not_negative(begins, "the number of minutes")
        else:
            require_positive(-begins, "the availability")
    tier = Tier(credit, minutes=begins) if minutes else Tier(credit, availability=-begins)
    return _Row(begins, max(ends, default=None), tier, record)


def _limits(record: Record, names: Names, other_end: Names) -> list[float]:
    """The limit of a tier, or both ends of its range, from one cell or two."""
    name = record.find(names)
    if name is None:
        return []
    text = record.required(names)
    parts = _RANGE.split(_SIGN.sub("", text)) if _SIGN.match(text) or _RANGE.search(text) else [record.fields[name]]
    if len(parts) > 1 and text.endswith("%"):
        parts = [part.rstrip("% ") + "%" for part in parts]
    cells = [(record.changed(**{name: part}), names) for part in parts] + [(record, other_end)]
    limits = [cell.number(field) if names is OVER else cell.share(field, is_availability=True) for cell, field in cells]
    return [limit for limit in limits if limit is not None]


def _require_apart(milder: _Row, worse: _Row) -> None:
    other = milder.record.where.rpartition(", ")[2]
    if worse.begins == milder.begins or (milder.ends is not None and worse.begins < milder.ends):
        raise worse.record.error(f"this tier overlaps that of {other}", "Give each tier a limit of its own.")
    if worse.tier.credit < milder.tier.credit:
        cause = f"this tier overlaps that of {other}, which pays more for less downtime"
        raise worse.record.error(cause, "Give each tier's whole credit, so that it rises with the downtime.")
