"""Tables of what is down, and calendars of planned works as tables or iCalendar."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from sharedrisk.formats.fields import CAUSE, END, SITE, SPAN, START, STATUS, WORK_HOURS, WORK_ID, ZONE
from sharedrisk.formats.files import Source
from sharedrisk.formats.records import Record, each_of
from sharedrisk.formats.tables import SourceTable, find_table, having, read_table
from sharedrisk.formats.tickets import END_COLUMNS, Times, kind_of
from sharedrisk.model.errors import InputError, counted, quoted, require_positive
from sharedrisk.model.events import LONGEST_REPAIR_HOURS
from sharedrisk.outages.tickets import NO_FAULT

Thing = TypeVar("Thing")
Finder = Callable[[Record], list[Thing]]
"""What a row names."""

_WHAT = ((SPAN,), (SITE,), END_COLUMNS)
_KNOWN = (WORK_ID, SPAN, SITE, *END_COLUMNS, WORK_HOURS, ZONE, STATUS, CAUSE)
_CALLED_OFF = re.compile(r"cancell?ed|withdrawn|rejected|no.impact", re.IGNORECASE)
_OVER = re.compile(r"closed|resolved|cleared|restored|completed?|done|fixed|repaired", re.IGNORECASE)
_MOST_WINDOWS = 50_000
_REPEATS_FOR = timedelta(days=366)


class Works(NamedTuple, Generic[Thing]):
    id: str
    things: list[Thing]
    start: datetime
    end: datetime
    hours: float | None
    """If given, the work may be moved within its range."""


def down_table(source: Source) -> SourceTable | None:
    return find_table(source, *(having(*what) for what in _WHAT), sheet=("down", "tickets", "outages", "faults"))


def read_down(table: SourceTable, find: Finder[Thing], notes: list[str]) -> list[tuple[Thing, float | None]]:
    """What is down, each with its hours if they are given. Tickets that are closed, or found no fault, are not."""
    records = list(table.records())
    times, now = Times(table.columns, records), datetime.now(UTC)
    if not having(WORK_HOURS)(table.columns):
        table.require_clear((*_KNOWN, START, END), WORK_HOURS)

    def is_open(record: Record) -> bool:
        status = record.text(STATUS) or ""
        if _OVER.fullmatch(status) or _CALLED_OFF.fullmatch(status) or kind_of(record.text(CAUSE) or "") == NO_FAULT:
            return False
        end = times.of(record)[1] if record.find(times.starts) else times.end_of(record)
        return end is None or end > now

    def things(record: Record) -> list[tuple[Thing, float | None]] | None:
        return [(thing, _hours(record)) for thing in find(record)] if is_open(record) else None

    rows = each_of(records, things)
    notes += table.notes((*_KNOWN, START, END))
    if closed := rows.count(None):
        notes.append(f"{table.name}: left out as closed, or as no fault: {counted(closed, 'row')}.")
    return [each for row in rows for each in row or ()]


def _hours(record: Record) -> float | None:
    require_positive(hours := record.number(WORK_HOURS), "its number of hours")
    if hours and hours > LONGEST_REPAIR_HOURS * 3:
        raise record.error(f"it takes {hours / 24:,.0f} days", "Check that the time is in hours.")
    return hours


def read_calendar(source: Source, find: Finder[Thing], notes: list[str]) -> list[Works[Thing]]:
    """Rows with one id and the same times are one window."""
    if source.name.lower().endswith((".ics", ".ical")) or source.data[:20].upper().count(b"BEGIN:VCALENDAR"):
        records, columns = list(_events(source, notes)), ["start", "end"]
    else:
        table = find_table(source, *(having(*what, START, END) for what in _WHAT), sheet=("calendar", "works"))
        table = table or read_table(source, SPAN, START, END, sheet=("calendar", "works"))
        records, columns = list(table.records()), table.columns
        notes += table.notes((*_KNOWN, START, END))
    times = Times(columns, records)

    def works(record: Record) -> Works[Thing]:
        (start, end), hours = times.of(record), _hours(record)
        if end is None or end.timestamp() - start.timestamp() < 1:
            raise record.error("it has no end" if end is None else "it ends as it starts", "Give a later end.")
        if hours and hours * 3600 > end.timestamp() - start.timestamp() + 1:
            raise record.error(f"{hours:g} hours do not fit between its start and its end", "Widen its range.")
        return Works(record.text(WORK_ID) or record.where.rpartition(", ")[2], find(record), start, end, hours)

    planned = [record for record in records if not _CALLED_OFF.fullmatch(record.text(STATUS) or "")]
    if len(planned) < len(records):
        notes.append(f"{source.name}: left out as called off, or of no impact: {len(records) - len(planned):,}.")
    found: dict[tuple[Any, ...], Works[Thing]] = {}
    for each in each_of(planned, works):
        found.setdefault((each.id, *each[2:]), each._replace(things=[])).things.extend(each.things)
    notes += times.notes(source.name)
    return list(found.values())


def _events(source: Source, notes: list[str]) -> Iterator[Record]:
    """Each occurrence of each event, in its latest version."""
    import icalendar
    import recurring_ical_events

    remedy = "Export it again, or give a table with id, link, start and end."
    try:
        calendars = icalendar.Calendar.from_ical(source.text.encode(), multiple=True)
        events: list[Any] = [event for calendar in calendars for event in calendar.walk("VEVENT")]
        # The library would swap an end with a start that follows it.
        stated = [_record(source, event) for event in events]
        each_of(stated, Times(["start", "end"], stated).of)
        for number, event in enumerate(events):
            event.setdefault("UID", f"event {number + 1}")
        for calendar in calendars[1:]:
            calendars[0].subcomponents += calendar.subcomponents
        if not events:
            return
        first, last = (pick(_day(event.start) for event in events) for pick in (min, max))
        horizon, repeats = max(last, first + _REPEATS_FOR), {event["UID"] for event in events if "RRULE" in event}
        for count, event in enumerate(islice(recurring_ical_events.of(calendars[0]).all(), _MOST_WINDOWS + 1)):
            if count == _MOST_WINDOWS:
                raise InputError(f"it holds over {_MOST_WINDOWS:,} windows", "Give a shorter calendar.", source.name)
            if _day(event.start) > horizon + timedelta(days=1):
                notes.append(f"{source.name}: repeating works are taken up to {horizon}.")
                break
            yield _record(source, event, event["UID"] in repeats)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"it is not valid iCalendar ({error})", remedy, source.name) from None


def _day(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def _record(source: Source, event: Any, repeats: bool = False) -> Record:
    """Carriers' notices follow MAINTNOTE. In any other event, its resources, location or summary name what is out."""

    def texts(*names: str) -> Sequence[str]:
        value: Any = next((event[name] for name in names if event.get(name)), [])
        return [str(each).strip() for each in (value if isinstance(value, list) else [value])]

    (id, *_) = texts("X-MAINTNOTE-MAINTENANCE-ID", "UID", "SUMMARY") or ["event"]
    where = f"{source.name}, event {quoted(id)}"
    try:
        fields: dict[str, Any] = {"start": event.start.isoformat(), "end": event.end.isoformat()}
    except (ValueError, TypeError) as error:
        raise InputError(f"its times cannot be read ({error})", "Give it a DTSTART and a DTEND.", where) from None
    if isinstance(event.start, datetime) and not event.start.tzinfo and "TZID" in event["DTSTART"].params:
        fields["timezone"] = event["DTSTART"].params["TZID"]
    states = [state for name in ("X-MAINTNOTE-STATUS", "X-MAINTNOTE-IMPACT", "STATUS") for state in texts(name)]
    if any(map(_CALLED_OFF.fullmatch, states)):
        fields["status"] = "cancelled"
    names = texts("X-MAINTNOTE-OBJECT-ID", "RESOURCES", "LOCATION", "SUMMARY")
    objects = event.get("X-MAINTNOTE-OBJECT-ID", [])
    if objects := objects if isinstance(objects, list) else [objects]:
        impacts = (each.params.get("X-MAINTNOTE-OBJECT-IMPACT", "") for each in objects)
        names = [name for name, impact in zip(names, impacts, strict=True) if not _CALLED_OFF.fullmatch(impact)]
        fields |= {} if names else {"status": "no impact"}
    if names:
        fields["link"] = names if names[1:] else names[0]
    return Record(where, fields | {"id": f"{id} {_day(event.start)}" if repeats else id})
