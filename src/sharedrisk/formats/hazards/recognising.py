"""Finds the format of a hazard or a risk table by its content."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sharedrisk.formats import native
from sharedrisk.formats.documents import parse_json, parse_xml
from sharedrisk.formats.files import Source
from sharedrisk.formats.hazards.registry import FORMATS, Container, HazardFormat
from sharedrisk.formats.tables import SourceTable, find_table
from sharedrisk.formats.workbooks import is_workbook
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.runtime.collector import collector_paused

Reading = tuple[HazardFormat, Callable[[], HazardSource]]

HEADERS = tuple(each.recognises for each in FORMATS if each.container == "table")
_SHEETS = ("risks", "hazard", "hazards", "footprints", "catalogue")
_NEEDS = (
    "risks needs a links column and one of rate, probability and unavailability; the manual lists the other formats."
)


@collector_paused()
def read_hazard(source: Source) -> HazardSource:
    if found := recognised(source):
        return found[1]()
    if is_workbook(source):
        raise InputError("no sheet holds a risk table or a hazard", f"A sheet of {_NEEDS}", source.name)
    if source.opening.startswith(("{", "[")):
        raise native.not_a_risk_file(source.name)
    cause = f"this is not a risk table or a hazard in a known format (it begins {quoted(source.opening)})"
    raise InputError(cause, f"A CSV of {_NEEDS}", source.name)


def read_hazard_table(table: SourceTable) -> HazardSource:
    if found := _first("table", table.columns, table):
        return found[1]()
    raise InputError("its columns are not those of a risk table or a hazard", f"A table of {_NEEDS}", table.name)


def recognised(source: Source) -> Reading | None:
    """A file's format, and a function that reads it."""
    if is_workbook(source):
        return _in_a_table(source)
    if found := _first("binary", source, source):
        return found
    if source.opening.startswith(("{", "[")):
        return _first("json", document := parse_json(source), source, document)
    if source.opening.startswith("<"):
        return _first("xml", root := parse_xml(source), source, root)
    return _in_a_table(source) or _first("text", source, source)


def _in_a_table(source: Source) -> Reading | None:
    table = find_table(source, *HEADERS, sheet=_SHEETS)
    return _first("table", table.columns, table) if table else None


def _first(container: Container, tested: Any, *read: Any) -> Reading | None:
    fitting = (each for each in FORMATS if each.container == container and each.recognises(tested))
    return next(((each, partial(each.read, *read)) for each in fitting), None)
