"""The few settings that each job of the app asks for. Their help and their types are the declared ones."""

import inspect
import math
import re
from functools import cache
from typing import Any, Literal, get_args, get_origin

from sharedrisk.formats.fields import TABLES
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.paths import availability_in
from sharedrisk.model.settings import plain_types
from sharedrisk.study.registry import COMMANDS
from sharedrisk.study.settings import OF_A_STUDY, setting_of

FILES = {
    "network": "Map",
    "demands": "Circuits",
    "credits": "Credits",
    "tickets": "Tickets",
    "invest.options": "Offers",
}
"""By key of a study file, with its table before a dot."""
_FORMS = {
    "map": {
        "options.junctions": "Split at junctions",
        "options.crossings": "Join where lines cross",
        "options.snap": "Join within, km",
        "options.sites": "Sites are named like",
    },
    "assess": {
        "options.total_cuts": "Cuts last year",
        "options.repair_hours": "Hours to repair",
        "options.site_availability": "Availability of a site",
        "options.currency": "Currency",
    },
    "quote": {
        "route.origins": "From",
        "route.destinations": "To",
        "route.paths": "Paths",
        "route.cost_per_km": "Cost of a km of tail",
        "route.max_ms": "Most latency, ms",
    },
    "plan": {
        "invest.budget": "Budget",
        "invest.minimize": "Aim",
        "invest.cost_per_km": "Cost of a new km",
        "invest.max_link_km": "Longest new link, km",
        "invest.downtime_cost": "Cost of an hour down",
    },
    "outage": {"options.crews": "Crews"},
}
_LABELS = {key: label for form in _FORMS.values() for key, label in form.items()}
_LISTS = ("changes", "hazard", "options.mends", "outage.down", "outage.calendar")
"""These and the files are set by the map and by uploads."""
_NAMED = re.compile(r"`([a-z_]+)`")


def _parameter(key: str) -> inspect.Parameter:
    table, _, name = key.partition(".")
    return (OF_A_STUDY if table == "options" else COMMANDS[table].parameters)[name]


def with_labels(text: str) -> str:
    """Spells a setting as its field is labelled."""
    labels = {key.partition(".")[2]: label for key, label in _LABELS.items()} | {"credits": "Credits"}
    text = text.replace("`sharedrisk info` lists", "The map shows")
    return _NAMED.sub(lambda found: f"“{labels[found[1]]}”" if found[1] in labels else found[0], text)


@cache
def described() -> dict[str, Any]:
    def field(key: str, label: str) -> dict[str, Any]:
        parameter = _parameter(key)
        kind = get_args(parameter.annotation)[0]
        choices = get_args(kind) if get_origin(kind) is Literal else ()
        about = with_labels(setting_of(parameter).help)
        return {"key": key, "label": label, "help": about, "isFlag": kind is bool, "choices": choices}

    return {
        "forms": {name: [field(*each) for each in form.items()] for name, form in _FORMS.items()},
        "files": FILES,
        "fields": sorted({each[0] for table in TABLES.values() for each in table}),
    }


def value_of(key: str, given: Any) -> Any:
    """What a study file holds for a form's entry; None takes the key out."""
    if key not in (*_LABELS, *FILES, *_LISTS) and not key.startswith("columns."):
        raise InputError(f"the app does not set {quoted(key)}", "Write it in the study file.")
    if given is None or given is False or given in ("", []):
        return None
    if key not in _LABELS or not isinstance(given, str):
        return given
    kinds = plain_types(_parameter(key).annotation)
    if setting_of(_parameter(key)).is_availability:
        return availability_in(given)
    if str in kinds:
        return given.strip()
    try:
        number = float(given)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or not (float in kinds or number.is_integer()):
        wanted = "a number, such as 1200.5, with no separator or unit" if float in kinds else "a whole number"
        raise InputError(f"“{_LABELS[key]}” is {quoted(given)}", f"Give {wanted}.")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
