"""How a link is laid, how often it fails and what it withstands, from fields that a map may use for something else."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, get_args

from sharedrisk.formats import quantities
from sharedrisk.formats.fields import CUTS, INSTALLATION, MTBF, MTTR
from sharedrisk.formats.records import Names, Record, field_name
from sharedrisk.model.errors import InputError, counted, quoted
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.network import Installation

_INSTALLATIONS = {
    "buried": "underground belowground ug directburied directbury duct ducted conduit trench trenched",
    "aerial": "overhead aboveground oh pole poles polemounted opgw adss",
    "submarine": "subsea undersea underwater marine subaqueous offshore",
}
_INSTALLATION_OF = {word: kind for kind, words in _INSTALLATIONS.items() for word in (kind, *words.split())}
_UNSTATED = ("[]", "-", "?", "n_a", "na", "none", "null", "nan", "tbd", "unknown", "mixed", "other")


def _installation(record: Record, name: str) -> str:
    words = record.items((name,))
    kinds = {_INSTALLATION_OF.get(field_name(word).replace("_", "")) for word in words}
    if len(kinds) != 1 or (kind := kinds.pop()) is None:
        remedy = f"Write one of: {', '.join(get_args(Installation))}."
        raise record.error(f"the {name} is {quoted(', '.join(words))}", remedy)
    return kind


def _not_negative(record: Record, name: str) -> float:
    number = record.number((name,)) or 0.0
    if number < 0:
        raise record.error(f"the {name} is {number:g}", "Give a number, 0 or more.")
    return number


def _positive(record: Record, name: str, number: float | None = None) -> float:
    number = (record.number((name,)) if number is None else number) or 0.0
    if not 1e-100 < number < 1e100:
        raise record.error(f"the {name} is {number:g}", "Give a number above 0.")
    return number


def _hours(record: Record, name: str) -> float:
    stated = record.text((f"{name}_unit", f"{name}_units"))
    size = MTBF.size(name) or MTTR.size(name) if stated is None else quantities.hours(field_name(stated))
    if size is None:
        raise record.error(f"the {name} is in {quoted(stated)}", "Give it in minutes, hours, days or years.")
    return _positive(record, name, record.measure(name, quantities.hours, size))


def _in_any_unit(name: str) -> Names:
    return name, *(f"{name}_{unit}" for unit in quantities.HOURS_PER_UNIT)


@dataclass(frozen=True)
class _Fact:
    field: str
    """Of `Link`."""
    names: Names
    read: Callable[[Record, str], str | float]


_FACTS = (
    _Fact("installation", INSTALLATION, _installation),
    _Fact("cuts_per_year", CUTS, _not_negative),
    _Fact("cuts_per_year", _in_any_unit("mtbf"), lambda record, name: HOURS_PER_YEAR / _hours(record, name)),
    _Fact("repair_hours", _in_any_unit("mttr"), _hours),
    _Fact("metric", ("metric", "igp_metric", "igp_cost", "ospf_cost", "isis_metric"), _positive),
    _Fact("metric_back", ("metric_back", "reverse_metric", "metric_reverse", "metric_bac"), _positive),
    _Fact("capacity_back", ("capacity_back", "reverse_capacity", "capacity_reverse", "capacity_b"), _not_negative),
    _Fact("survives_intensity", ("survives_intensity", "survives_i"), _positive),
    _Fact("survives_wind", ("survives_wind", "survives_w"), _positive),
)
FACT_FIELDS = tuple(dict.fromkeys(fact.field for fact in _FACTS))
FACT_NAMES = frozenset(chain.from_iterable(fact.names for fact in _FACTS))
FACT_UNITS = ("mtbf_unit", "mtbf_units", "mttr_unit", "mttr_units")
_NO_OTHER_MEANING = ("cuts_per_year", "metric_back", "capacity_back", "survives_intensity", "survives_wind")


def _readings(record: Record) -> Iterator[tuple[str, str, str | float | InputError]]:
    """For each such field that the record fills: its name, the field of `Link`, and the value or what is wrong."""
    if FACT_NAMES.isdisjoint(record.fields):
        return
    for fact in _FACTS:
        for name in fact.names:
            if name in record.fields and field_name(str(record.fields[name])) not in _UNSTATED:
                try:
                    yield name, fact.field, fact.read(record, name)
                except InputError as fault:
                    yield name, fact.field, fault


def facts_in(record: Record) -> dict[str, Any]:
    """By field of `Link`, the values that can be read."""
    return {field: value for _, field, value in reversed([*_readings(record)]) if not isinstance(value, InputError)}


def require_readable(record: Record, field: str) -> None:
    """For a command that needs this field of `Link`: refuse a value that was only kept as an attribute."""
    for _, read, value in _readings(record):
        if read == field and isinstance(value, InputError):
            raise value


class LinkFacts:
    """Judges each column as a whole. A bad value among good ones is refused; a column of them means something else."""

    def __init__(self) -> None:
        self._read: list[tuple[int, str, str, str | float]] = []
        self._faults: dict[str, list[InputError]] = defaultdict(list)
        self._plain = Counter[str]()
        """How many of a column's values are numbers, or words just as the manual has them."""
        self._other = Counter[str]()

    def add(self, link: int, record: Record) -> None:
        for name, field, value in _readings(record):
            if isinstance(value, InputError):
                self._faults[name].append(value)
                self._other[name] += 1
                continue
            self._read.append((link, name, field, value))
            is_plain = not isinstance(value, str) or (name, value) == (field, record.fields[name])
            (self._plain if is_plain else self._other)[name] += 1

    def by_link(self) -> dict[int, dict[str, Any]]:
        for name, faults in self._faults.items():
            if name in _NO_OTHER_MEANING or self._plain[name] >= self._other[name]:
                raise faults[0]
        found: dict[int, dict[str, Any]] = defaultdict(dict)
        for link, name, field, value in self._read:
            if isinstance(value, str) or name not in self._faults:
                found[link].setdefault(field, value)
        return found

    def notes(self) -> Iterator[str]:
        for name, faults in self._faults.items():
            first, links = faults[0], counted(len(faults), "link")
            fate = f"On {links} such a value is" if name in _FACTS[0].names else "That field is"
            yield f"{first.where}: {first.cause}. {fate} only kept as an attribute, unused. {first.remedy}"
