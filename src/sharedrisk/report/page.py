"""The page of any result. A user's text is in it only as escaped HTML, or as JSON that is set as text."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from sharedrisk import __version__
from sharedrisk.model.network import Network
from sharedrisk.report import about, bundle
from sharedrisk.report.chart import Chart
from sharedrisk.report.heat import heat_raster
from sharedrisk.report.packing import packed_document, plain
from sharedrisk.report.risk_list import risk_list
from sharedrisk.report.tables import link_numbers, table_data
from sharedrisk.results.base import Result
from sharedrisk.results.units import figure
from sharedrisk.results.view import Curve, Shading, Table, View

_MOST_BLAMED = 2000
"""So many of the first connections keep their likeliest risks on a page that cannot hold all."""


def as_page(result: Result) -> str:
    import jinja2

    view, risks, script = result.view(), result._model, bundle.script()
    tables = [table for table in view.tables if table.on_page]
    size = view.headline.removeprefix(f"{result.network.name or 'The network'}: ")
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "assets")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["spelled"] = result._spelled
    return environment.get_template("page.html").render(
        view=view,
        tables=tables,
        name=result.network.name or "Network",
        risks=risks,
        subtitle=size[:1].upper() + size[1:] if size != view.headline else "",
        findings=[*([] if size != view.headline else [f"{size.removesuffix('.')}."]), *view.findings],
        details=[*filter(None, [view.scope]), *view.details],
        assumed=result._assumed(view),
        risk_counts=about.risk_counts(risks),
        inputs=about.inputs(result),
        notes=about.notes(result),
        version=__version__,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=bundle.report_style(),
        data=packed_document(_data(result, view, [table for table in tables if len(table.rows)])),
    )


def _data(result: Result, view: View, tables: list[Table]) -> dict[str, Any]:
    network, risks = result.network, result._model
    chart = Chart(network)
    of_connections = (table for table in tables if "routes" in table.rows[0])
    paths = (row["routes"][0].paths for table in of_connections for row in table.rows[:_MOST_BLAMED] if row["routes"])
    return {
        "perEvent": result.per_event,
        **chart.data(risks),
        "tables": [table_data(network, table, result.per_event) for table in tables],
        "risks": risks and risk_list(result._exposure, paths),
        "curves": [_curve(network, curve) for curve in view.curves],
        "heat": view.shading and _heat(chart, view.shading),
        "marked": view.marked and (view.marked[0], link_numbers(network, view.marked[1])),
        "planned": link_numbers(network, view.planned),
        "down": link_numbers(network, view.down),
        "outlines": [np.array(line, float).round(4).tolist() for line in view.outlines],
        "opensOnFirst": view.opens_on_first,
    }


def _curve(network: Network, curve: Curve) -> dict[str, Any]:
    """Each point lists only how its links differ from those of the point before."""
    dots, before = [], set[int]()
    for dot in curve.dots:
        built = set(link_numbers(network, dot.links))
        dots.append(
            {"x": plain(dot.x), "y": plain(dot.y), "name": dot.name, "label": dot.label, "isChosen": dot.is_chosen}
            | {"differs": sorted(built ^ before), "lines": plain(dot.lines), "steps": list(dot.steps)}
        )
        before = built
    return {
        "title": curve.title,
        "axes": [curve.x_label, curve.y_label],
        "isWhole": curve.is_whole,
        "highest": plain(curve.highest),
        "budget": plain(curve.budget),
        "dots": dots,
        "isTimeline": curve.is_timeline,
        "rival": [{"x": plain(x), "y": plain(y)} for x, y in curve.rival],
    }


def _heat(chart: Chart, shading: Shading) -> dict[str, Any] | None:
    raster = heat_raster(chart, shading.harm, shading.peak)
    return raster and raster | {"key": [shading.title, "0", figure(shading.peak) if shading.peak else "most"]}
