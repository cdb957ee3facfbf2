"""Writing a result to a file, in the format that its extension names."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from sharedrisk.formats.archives import zipped
from sharedrisk.formats.features import as_geojson, as_geopackage, as_kml
from sharedrisk.formats.files import FileName, ending_among, packed_for, write_atomically
from sharedrisk.formats.networks.opening import require_apart
from sharedrisk.formats.rows import rows_as_csv
from sharedrisk.formats.sheets import as_xlsx
from sharedrisk.formats.tables import as_csv
from sharedrisk.model.errors import InputError, located
from sharedrisk.report.page import as_page
from sharedrisk.report.workbook import sheets_for_people
from sharedrisk.results.base import Records, Result
from sharedrisk.results.layers import layers
from sharedrisk.runtime.collector import collector_paused

Writer = Callable[[Any], str | bytes]


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), allow_nan=False) + "\n"


def _csv(result: Result) -> str:
    """Only a list of links or of sets of them can be empty. It keeps a header, without which most readers fail."""
    rows = next(iter(result.tables().values()))
    return rows_as_csv(rows) if rows else as_csv(["links"], [])


def _xlsx(result: Result) -> bytes:
    return as_xlsx({**result.tables(), "about": result.about()}, partial(sheets_for_people, result))


def _layers(result: Result, plain_too: bool = False) -> dict[str, Records]:
    if not any(node.position for node in result.network.nodes):
        raise InputError("no node has coordinates, so there is no map", "Add them, or write .xlsx or .csv.")
    return layers(result.network, result.tables(), plain_too)


def _geojson(result: Result) -> str:
    return as_geojson(_layers(result), about=result.about())


def _kml(result: Result) -> str:
    return as_kml(_layers(result), result.summary(), result.network.planar)


def _geopackage(result: Result) -> bytes:
    return as_geopackage({**_layers(result, plain_too=True), "about": result.about()}, result.network.planar)


_FOR_ALL: dict[str, Writer] = {
    ".html": as_page,
    ".json": as_json,
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".geojson": _geojson,
    ".gpkg": _geopackage,
    ".kml": _kml,
    ".kmz": lambda result: zipped({"doc.kml": _kml(result).encode()}),
}
_OF_SRLG = (".junos", ".iosxr", ".junos.zip", ".iosxr.zip", ".yaml", ".yml")


def endings_of(kind: type[Result]) -> list[str]:
    return list({**_FOR_ALL, **kind.own_writers})


def writer_for(kind: type[Result], path: FileName) -> Writer:
    """The writer for a file name, or an error if this kind of result cannot be written there."""
    writers = {**_FOR_ALL, **kind.own_writers}
    try:
        return writers[ending_among(writers, path, "this result")]
    except InputError as error:
        if _OF_SRLG[0] in writers or not str(path).lower().endswith(_OF_SRLG):
            raise
        remedy = f"{error.remedy} Router configuration and NetGraph scenarios come from `sharedrisk srlg`."
        raise InputError(error.cause, remedy, error.where) from None


def save(result: Result, path: FileName) -> None:
    """Write a result. A name that ends in `.gz` is compressed. If anything fails, an existing file stays as it was."""
    for file in result._files():
        require_apart(file, path)
    with located(str(path)), collector_paused():
        content = writer_for(type(result), path)(result)
    write_atomically(path, packed_for(path, content))
