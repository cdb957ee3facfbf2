"""Trouble tickets as ticket systems export them."""

import re
from collections import Counter, defaultdict
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from sharedrisk.formats.fields import CAUSE, END, SITE, SOURCE, SPAN, START, TARGET, ZONE
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.records import Names, Record, each_of
from sharedrisk.formats.tables import find_table, having, read_table
from sharedrisk.formats.timestamps import Clock
from sharedrisk.model.errors import InputError, counted, quoted
from sharedrisk.model.events import LONGEST_REPAIR_HOURS
from sharedrisk.model.network import Network
from sharedrisk.model.written_paths import Ways
from sharedrisk.outages.tickets import CUT, EQUIPMENT, NO_FAULT, PLANNED, POWER, TicketKind, Tickets

_SHEETS = ("tickets", "incidents", "outages", "faults")
END_COLUMNS = tuple(tuple(name for name in end if name not in ("from", "to")) for end in (SOURCE, TARGET))
"""In a table of times, `from` and `to` are those."""
_IS_CUT = r"\bcut|break|broke|\bdig|\bdug|excavat|severed|rodent|vandal|theft|anchor|road ?work|(?:fib|cable).{0,3} dam"
_IS_PLANNED = r"(?<!\bnot )(?<!\bnon.)(?<!\bun.)\b(?:planned|scheduled)\b"
_KINDS = (
    (PLANNED, rf"^(?!.*(?:{_IS_CUT}))(?:.*{_IS_PLANNED}|maintenance( window)?$)|^(?:planned|scheduled) (?:cut|break)"),
    (POWER, r"\bpower (?:cut|break)|breaker"),
    (CUT, _IS_CUT),
    (NO_FAULT, r"no (?:fault|trouble|problem)|\bn[ft]f\b|false alarm|(?:fault|trouble) not found|duplicate"),
    (POWER, r"\bpower\b(?! ?(?:line|pole))|\bmains|\bgrid\b|generator|genset|batter|rectifier|\bups\b|\bfuel"),
    (EQUIPMENT, r"\bcards?\b|equipment|hardware|software|config|transponder|amplifier|\b[sx]fp|module|router|\bmux"),
    (EQUIPMENT, r"switch|chassis|cooling|air.?con|\bport\b"),
)
"""The first whose words a cause has."""
_STILL_OPEN = re.compile(
    r"(still )?open|ongoing|pending|in progress|unresolved|n/?a|nat|nan|null|none|tbd|[-–—?]+", re.I
)
_SAME_FAULT_HOURS = 5 / 60


class _Ticket(NamedTuple):
    record: Record
    kind: str
    start: float
    end: float
    """In hours since 1970; NaN while it is open."""


class Times:
    """The starts and ends of a table's rows."""

    def __init__(self, columns: list[str], records: list[Record]) -> None:
        self.starts, self.ends = (_column(columns, names) for names in (START, END))
        self._clock = Clock(
            record.text(columns[:1]) or "" for record in records for columns in (self.starts, self.ends)
        )
        self.have_zones: list[bool] = []

    def of(self, record: Record) -> tuple[datetime, datetime | None]:
        """A time with no zone is taken as UTC."""
        start, end = self._moment(record, self.starts), self.end_of(record)
        if end and end < start:
            last, first = (
                " ".join(filter(None, (record.text((c,)) for c in each))) for each in (self.ends, self.starts)
            )
            cause = f"it ends ({quoted(last)}) before it starts ({quoted(first)})"
            raise record.error(cause, "Correct the times or their zones, or leave the end empty if it is still open.")
        return start, end

    def end_of(self, record: Record) -> datetime | None:
        return None if _STILL_OPEN.fullmatch(record.text(self.ends[:1]) or "open") else self._moment(record, self.ends)

    def notes(self, source: str) -> list[str]:
        if all(self.have_zones) or not any(self.have_zones):
            return []
        times = counted(self.have_zones.count(False), "time")
        return [f"{source}: {times} with no time zone, among others that have one, read as UTC."]

    def _moment(self, record: Record, columns: Names) -> datetime:
        zone = "UTC" if columns[0].endswith("_utc") else record.text(ZONE)
        moment = self._clock.read(record, record.required(columns[:1]), record.text(columns[1:]), zone)
        self.have_zones.append(moment.tzinfo is not None)
        return moment.replace(tzinfo=moment.tzinfo or UTC)


def _column(columns: list[str], names: Names) -> Names:
    """The best column, and that of its time of day if there is one."""
    name = next((name for name in names if name in columns), names[0])
    clock = name.removesuffix("_date") + "_time"
    return (name, clock) if clock in columns else (name,)


def kind_of(cause: str) -> str:
    """A ticket whose words tell nothing else is taken as a cut."""
    return next((kind for kind, words in _KINDS if re.search(words, cause, re.IGNORECASE)), CUT)


def spans_in(record: Record, ways: Ways) -> list[tuple[str, ...]]:
    """The links of each span that a row names."""
    network = ways.network
    if (text := record.text(SPAN)) is None:
        ends = [record.text(names) for names in END_COLUMNS]
        return [ways.path([end or record.required(SPAN) for end in ends]).path.links]
    names = [text] if ways.is_path(text) and not set(text) & set(";|") else record.items(SPAN, network.link_index)
    return [ways.span(name) for name in names]


def read_tickets(path: FileName, network: Network) -> Tickets:
    source = Source.open(path)
    table = find_table(source, having(SPAN, START, END), having(*END_COLUMNS, START, END), sheet=_SHEETS)
    table = table or read_table(source, SPAN, START, END, sheet=_SHEETS)
    records = list(table.records())
    times = Times(table.columns, records)

    def ticket(record: Record) -> _Ticket:
        kind = kind_of(record.text(CAUSE) or "")
        if kind in (PLANNED, NO_FAULT):
            return _Ticket(record, kind, np.nan, np.nan)
        start, end = times.of(record)
        return _Ticket(record, kind, start.timestamp() / 3600, end.timestamp() / 3600 if end else np.nan)

    tickets = each_of(records, ticket)
    known = (SPAN, SITE, *END_COLUMNS, times.starts, times.ends, ZONE, CAUSE, ("id", "number"))
    notes = [*table.notes((*known, ("ticket", "ticket_id", "ticket_no", "ticket_number"))), *times.notes(source.name)]
    if not (cuts := [each for each in tickets if each.kind == CUT]):
        raise InputError("it lists no tickets of cuts", "Add a row with a link, a start and an end.", source.name)
    link, start, end = np.array(_faults(cuts, network, source.name, notes)).T
    kinds = [_kind(CUT, cuts, len(link), float(np.nansum(end - start)))]
    for kind in (POWER, EQUIPMENT, NO_FAULT, PLANNED):
        if own := [each for each in tickets if each.kind == kind]:
            places = [each.record.text((*SITE, *SPAN, *END_COLUMNS[0])) or each.record.where for each in own]
            faults = _merged([(place, each.start, each.end) for place, each in zip(places, own, strict=True)])
            hours = [last - first for _, first, last in faults if last - first <= LONGEST_REPAIR_HOURS]
            kinds.append(_kind(kind, own, len(faults), sum(hours) if kind in (POWER, EQUIPMENT) else None))
    return Tickets(link.astype(np.int64), start, end - start, source.name, tuple(notes), tuple(kinds))


def _kind(kind: str, tickets: list[_Ticket], faults: int, hours: float | None) -> TicketKind:
    words = Counter(each.record.text(CAUSE) for each in tickets)
    return TicketKind(kind, len(tickets), faults, hours, tuple(text for text, _ in words.most_common() if text))


def _faults(cuts: list[_Ticket], network: Network, source: str, notes: list[str]) -> list[tuple[int, float, float]]:
    """The link, start and end of each, in the order of their starts."""
    ways, rows, unknown, long = Ways(network), [], list[InputError](), []
    for record, _, start, end in cuts:
        try:
            spans = [tuple(network.find_links(links)) for links in spans_in(record, ways)]
        except InputError as error:
            unknown.append(record.error(error.cause, error.remedy))
            continue
        at_sea = any(network.links[link].installation == "submarine" for span in spans for link in span)
        if end - start > LONGEST_REPAIR_HOURS * (3 if at_sea else 1):
            long.append(f"{(end - start) / 24:,.0f} days ({record.where.rpartition(', ')[2]})")
            end = np.nan
        rows += [(span, start, end) for span in spans]
    if not rows:
        raise unknown[0]
    if unknown:
        places = ", ".join(error.where.rpartition(", ")[2] for error in unknown[:20]) + " and more" * (
            len(unknown) > 20
        )
        notes.append(
            f"{source}: {counted(len(unknown), 'ticket')} on no known span left out, so the rates are too low: "
            f"{places}. In the first, {unknown[0].cause}. {unknown[0].remedy}"
        )
    if long:
        notes.append(f"{source}: a repair of {', '.join(long)} looks like a slip, and is left out of the repair times.")
    faults = _merged(_dealt(_merged(rows), network))
    for count, noun, fate in (
        (len(rows) - len(faults), "ticket", "merged with another that overlaps it on the same link"),
        (
            sum(np.isnan(end) for *_, end in faults) - len(long),
            "open ticket",
            "counted among the cuts, but not in the repair times",
        ),
        (sum(len(span) > 1 for span, *_ in rows), "ticket", "on a span of several links, shared among those by length"),
    ):
        if count > 0:
            notes.append(f"{source}: {counted(int(count), noun)} {fate}.")
    return sorted(faults, key=lambda row: row[1])


def _dealt(rows: list[tuple[tuple[int, ...], float, float]], network: Network) -> list[tuple[int, float, float]]:
    """Each goes to the link of its span that has had fewest for its length (Webster's method)."""
    km, had = np.nan_to_num(network.km, nan=1.0), defaultdict[tuple[int, ...], Counter[int]](Counter)
    found = []
    for span, start, end in rows:
        link = max(span, key=lambda link, own=had[span]: km[link] / (own[link] + 0.5))  # type: ignore[misc]
        had[span][link] += 1
        found.append((link, start, end))
    return found


def _merged(rows: list[tuple[Any, float, float]]) -> list[tuple[Any, float, float]]:
    """Of the tickets for one fault, the first start and the last end that is known."""
    kept: list[tuple[Any, float, float]] = []
    for place, start, end in sorted(rows, key=lambda row: row[:2]):
        if kept and kept[-1][0] == place and (start < kept[-1][2] or start - kept[-1][1] <= _SAME_FAULT_HOURS):
            kept[-1] = place, kept[-1][1], float(np.fmax(kept[-1][2], end))
        else:
            kept.append((place, start, end))
    return kept
