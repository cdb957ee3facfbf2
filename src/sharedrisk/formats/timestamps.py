"""Moments as ticket systems write them: in any order and spelling, with a time zone by offset, name or letters."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from dateutil import parser, tz

from sharedrisk.formats.dates import moments
from sharedrisk.formats.records import Record
from sharedrisk.model.errors import quoted

_HOURS_EAST = {
    0: "Z UT UTC GMT WET",
    1: "CET MEZ BST WEST WAT",
    2: "CEST MESZ EET SAST CAT",
    3: "EEST MSK EAT",
    5: "PKT",
    7: "WIB ICT",
    8: "SGT HKT AWST PHT MYT",
    9: "JST KST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
    -3: "BRT ART ADT",
    -4: "EDT",
    -5: "EST CDT",
    -6: "CST MDT",
    -7: "MST PDT",
    -8: "PST AKDT",
    -9: "AKST",
    -10: "HST",
}
_LETTERS = {name: hours for hours, names in _HOURS_EAST.items() for name in names.split()}
_REGIONS = {"ET": "America/New_York", "CT": "America/Chicago", "MT": "America/Denver", "PT": "America/Los_Angeles"}
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+−])(\d\d?):?(\d\d)?", re.ASCII)
_REGION = re.compile(r"[A-Za-z]+(?:/[\w+-]+){1,2}", re.ASCII)
_CLOCK_THEN_ZONE = re.compile(r"(.*?(?:\d:\d\d(?::\d\d)?+|T\d{4,6}+)(?:[.,]\d+)?+(?: ?[AP]\.?M\b\.?)?+)\s*(\S.*)", re.I)
_YEAR_AT_END = re.compile(r"(.*?)\s*(?<![-+−\d])(\d{4})")
_NUMERIC = re.compile(r"(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(?:\d{4}|\d\d)(?!\d)")
_TIME_OF_DAY = re.compile(r"(\d\d?)(?: ?[h.]? ?(\d\d))? ?(?:h|hrs|uhr)? ?([AP]\.?M\.?)?", re.IGNORECASE)
_LOOSE_CLOCK = re.compile(r"(?<=\d{2} )(\d\d?)[h.](\d\d)(?![\d./-])")
_DEFAULTS = datetime(2000, 1, 1), datetime(2004, 3, 3)
_REMEDY = "Write it like 2024-03-31 14:05 +01:00."
_LONGEST = 100


class Clock:
    """Whether the day or the month comes first is decided by the dates with the same separator, and never guessed."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._orders: dict[str, set[bool]] = {}
        for text in texts:
            if (match := _NUMERIC.search(text)) and (int(match[1]) > 12) != (int(match[3]) > 12):
                self._orders.setdefault(match[2], set()).add(int(match[1]) > 12)

    def read(self, record: Record, text: str, time_of_day: str | None, zone: str | None) -> datetime:
        """The time of day and the zone may stand in cells of their own. A moment with no zone at all stays naive."""
        if time_of_day and re.search(r"\d[-/.]\w+[-/.]\d", time_of_day[:12]):
            text = time_of_day
        elif time_of_day:
            text = f"{re.sub(r'[T ]00:00(:00)?$', '', text)} {_time_of_day(record, time_of_day)}"
        return _timestamp(record, _LOOSE_CLOCK.sub(r"\1:\2", text), zone, self._orders)


def _time_of_day(record: Record, text: str) -> str:
    """From 08h00, 22.00, 10 PM, 0800, or a spreadsheet's fraction of a day."""
    if re.fullmatch(r"0[.,](\d|\d{3,})|0\.[27]5|\d\d?\.\d", text):
        if 0 < (days := float(text.replace(",", "."))) < 1:
            return "{:02}:{:02}".format(*divmod(min(round(days * 1440), 1439), 60))
        text = f"{days:.2f}"
    if re.match(r"\d\d?:\d\d", text):
        return text
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        raise record.error(f"the time of day {quoted(text)} cannot be read", "Write it like 14:05.")
    return f"{match[1]}:{match[2] or '00'} {match[3] or ''}".strip()


def _timestamp(record: Record, text: str, stated_zone: str | None, orders: dict[str, set[bool]]) -> datetime:
    if re.fullmatch(r"\d{9,10}(\.\d+)?|\d{12,13}", text) and not re.fullmatch(r"(19|20)\d{10}", text):
        return datetime.fromtimestamp(float(text) / (1000 if float(text) > 1e11 else 1), UTC)
    local, zone = _split(text[:_LONGEST])
    if re.fullmatch(r"\d{5}([.,]\d+)?", local):
        moment: datetime | None = moments([record.changed(time=local)], ("time",), _REMEDY)[0].replace(tzinfo=None)
    else:
        moment = _parsed(local, _is_day_first(record, local, orders))
    if moment is None or not 1900 < moment.year < 2200:
        raise record.error(f"the time {quoted(text)} is not a date", _REMEDY)
    name = zone or stated_zone
    return moment.replace(tzinfo=_zone(record, name)) if name else moment


def _split(text: str) -> tuple[str, str]:
    """The local time and its zone. Unix's `date` puts the year after the zone."""
    match = _CLOCK_THEN_ZONE.fullmatch(text)
    if not match:
        bare = re.fullmatch(r"(.*\d) (UTC|GMT)", text)
        return (bare[1], bare[2]) if bare else (text, "")
    local, rest = match.groups()
    if _NUMERIC.search(rest) or (re.search(r"\d\d?,? \w*,? ?\d{4}$", rest) and not _OFFSET.search(rest)):
        return text, ""
    if year := _YEAR_AT_END.fullmatch(rest):
        return f"{local} {year[2]}", year[1]
    return local, rest


def _is_day_first(record: Record, text: str, orders: dict[str, set[bool]]) -> bool:
    match = _NUMERIC.search(text)
    if not match or int(match[1]) == int(match[3]) or max(int(match[1]), int(match[3])) > 12:
        return bool(match and int(match[1]) > 12)
    known = orders.get(match[2], {True} if match[2] == "." else set())
    if len(known) != 1:
        raise record.error(f"the time {quoted(text)} may have its day or its month first", _REMEDY)
    return next(iter(known))


def _parsed(text: str, day_first: bool) -> datetime | None:
    """None unless the text gives year, month and day."""
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None)
    with suppress(ValueError, OverflowError):
        plain = re.sub(r"(?<=\d)[年月]", "-", text).replace("日", " ")
        one, other = (parser.parse(plain, default=each, dayfirst=day_first, ignoretz=True) for each in _DEFAULTS)
        return one if one == other else None
    return None


def _zone(record: Record, text: str) -> tzinfo:
    name = re.split(r"(?<=\w) ?[(\[]", text)[0].strip("()[] ")
    if (match := _OFFSET.match(name)) and int(match[2]) < 15:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    if name.upper() in _LETTERS:
        return timezone(timedelta(hours=_LETTERS[name.upper()]))
    region = _REGIONS.get(name, name)
    if _REGION.fullmatch(region) and (zone := tz.gettz(region)):
        return zone
    cause = f"the time zone {quoted(text)} is unknown, or stands for several"
    raise record.error(cause, "Give an offset such as +05:30, or a name such as Asia/Kolkata.")
