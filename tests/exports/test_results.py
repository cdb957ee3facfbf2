"""Every result in every format."""

import csv
import json
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace
from functools import cache

import openpyxl
import pyogrio
import pytest
import shapely

import sharedrisk
from sharedrisk import Link, Network, Node, Risk
from sharedrisk.results.layers import layers
from tests.exports.awkward import NAMES, awkward_network
from tests.support import close, network_of

NETWORK = awkward_network()
RISKS = [Risk((name, NAMES[n - 5]), rate=0.1, name=name) for n, name in enumerate(NAMES)]
DEMANDS = [(name, NAMES[n - 3]) for n, name in enumerate(NAMES)]
CIRCUITS = [
    sharedrisk.Demand(name, NAMES[n - 1], 0.9999, paths=(sharedrisk.Path((name, NAMES[n - 1]), (name,), None),))
    for n, name in enumerate(NAMES)
]
MAKERS = {
    "info": lambda: sharedrisk.info(NETWORK, RISKS),
    "hazard": lambda: sharedrisk.hazard(NETWORK, RISKS),
    "srlg": lambda: sharedrisk.srlg(NETWORK, radius=30, declared=True),
    "close": lambda: sharedrisk.srlg(NETWORK, close=10),
    "availability": lambda: sharedrisk.availability(NETWORK, RISKS, demands=CIRCUITS),
    "route": lambda: sharedrisk.route(NETWORK, RISKS, demands=DEMANDS, paths=2, target=0.999999),
    "assess": lambda: sharedrisk.assess(NETWORK, RISKS, demands=DEMANDS),
    "ranked": lambda: sharedrisk.vulnerability(NETWORK, RISKS),
    "cuts": lambda: sharedrisk.vulnerability(NETWORK, RISKS, cut=DEMANDS[0]),
    "places": lambda: sharedrisk.vulnerability(NETWORK, radius=30),
    "upgrade": lambda: sharedrisk.upgrade(NETWORK, demands=DEMANDS[:2], target=0.999999),
}


@cache
def made(name):
    return MAKERS[name]()


@pytest.fixture(params=MAKERS)
def result(request):
    return made(request.param)


def saved(result, file):
    sharedrisk.save(result, file)
    return file


def test_csv_holds_the_main_table_and_no_formula(result, tmp_path):
    with saved(result, tmp_path / "r.csv").open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    main = next(iter(result.tables().values()))
    assert len(rows) == len(main) > 0
    assert set(header) >= main[0].keys()
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "@", "+"))]


def test_a_workbook_holds_every_table_as_text_and_numbers(result, tmp_path):
    book = openpyxl.load_workbook(saved(result, tmp_path / "r.xlsx"))
    assert book.sheetnames[: len(result.tables()) + 2] == [*result.tables(), "about", book.active.title]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    for name, rows in result.tables().items():
        header, *cells = list(book[name].values) or [()]
        for row, read in zip(rows, cells, strict=True):
            plain = {key: value for key, value in row.items() if isinstance(value, str | float | int) and value != ""}
            assert dict(zip(header, read, strict=True)).items() >= plain.items()


def test_the_map_formats_hold_the_same_features(result, tmp_path):
    features = json.loads(saved(result, tmp_path / "r.geojson").read_text("utf-8"))["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features if feature["geometry"]]
    assert shapes
    assert all(shapely.box(7, 42, 13, 48).contains(shapes))
    assert len(ET.parse(saved(result, tmp_path / "r.kml")).findall(".//{*}Placemark")) == len(features)
    package = saved(result, tmp_path / "r.gpkg")
    stored = [pyogrio.raw.read(package, name)[2] for name, kind in pyogrio.list_layers(package) if kind]
    assert sum(shape.length for layer in stored for shape in shapely.from_wkb(layer) if shape) == close(
        sum(shapely.length(shapes))
    )
    assert {name for name, _ in pyogrio.list_layers(package)} == {*result.tables(), "about"}


def test_pages_and_notebooks_show_markup_as_text(result, tmp_path):
    assert "<b>x</b>" not in saved(result, tmp_path / "r.html").read_text("utf-8")
    shown = ET.fromstring(result._repr_html_())
    assert shown.find("p/b").text == result.summary()
    assert 0 < len(shown.findall("details[1]//tbody/tr")) <= 10
    assert len(shown.findall(".//b")) == 1
    assert shown.find(".//script") is None


@pytest.mark.parametrize("suffix", ["junos", "iosxr.zip", "yaml"])
def test_formats_for_groups_are_refused_to_the_others(result, tmp_path, suffix):
    if isinstance(result, sharedrisk.Groups):
        assert saved(result, tmp_path / f"r.{suffix}").read_bytes()
    else:
        with pytest.raises(sharedrisk.InputError, match=r"End the name with one of \.html, \.json"):
            saved(result, tmp_path / f"r.{suffix}")
        assert not list(tmp_path.iterdir())


def test_json_frames_and_repr(result, tmp_path):
    assert json.loads(saved(result, tmp_path / "r.json").read_text()) == json.loads(json.dumps(result.to_dict()))
    assert len(repr(result)) < 200
    for position, (name, rows) in enumerate(result.tables().items()):
        assert len(result.to_frame(name if position else None)) == len(rows)
    with pytest.raises(sharedrisk.InputError, match="Choose one of"):
        result.to_frame("nothing")


@pytest.fixture
def _no_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)


@pytest.mark.usefixtures("_no_pandas")
def test_only_frames_need_pandas():
    assert "<table" in made("route")._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        made("route").to_frame()


def test_routes_read_back_as_demands_and_groups_as_groups(tmp_path):
    routing = sharedrisk.route(NETWORK, RISKS, demands=DEMANDS, paths=2)
    audit = sharedrisk.availability(NETWORK, RISKS, demands=saved(routing, tmp_path / "routes.csv"))
    assert [(c.paths, c.unavailability) for c in audit.connections] == [
        (r.paths, close(r.unavailability)) for r in routing.routes
    ]
    groups = sharedrisk.srlg("topohub:sndlib/polska", radius=80)
    direct, read = (
        [route.paths for route in sharedrisk.route(groups.network, all_pairs=True, paths=2, srlg=given).routes]
        for given in (groups, saved(groups, tmp_path / "groups.csv"))
    )
    assert direct == read


def test_a_path_is_one_line_in_the_direction_of_travel(ring):
    routing = sharedrisk.route(ring, None, "mi", "rm", paths=2)
    places = {node.id: list(node.position) for node in routing.network.nodes}
    assert [row["geometry"]["coordinates"] for row in layers(routing.network, routing.tables())["paths"]] == [
        [places[node] for node in path.nodes] for path in routing.routes[0].paths
    ]


def test_no_route_and_no_coordinates_are_stated(ring, tmp_path):
    network = sharedrisk.read_network(ring)
    (row,) = layers(network, sharedrisk.route(network, None, "rm", "mi", paths=3).tables())["paths"]
    assert (row["unavailability"], row["geometry"]) == (1, None)
    partly = replace(network, nodes=[*network.nodes[:3], Node("bo")])
    (row,) = layers(partly, {"t": [{"links": ["L1", "L4"]}]})["t"]
    assert (row["undrawn_links"], row["geometry"]["type"]) == (["L4"], "LineString")
    with pytest.raises(sharedrisk.InputError, match=r"x.geojson: no node has coordinates"):
        sharedrisk.save(sharedrisk.info(network_of({"1": "ab"})), tmp_path / "x.geojson")


def test_lines_and_disks_are_cut_at_the_date_line():
    network = Network([Node("a", lon=179.5, lat=10), Node("b", lon=-179.5, lat=11)], [Link("ab", "a", "b")])
    disk = {"type": "Polygon", "coordinates": [[[179, 0], [179, 2], [-178, 2], [-178, 0], [179, 0]]]}
    line, area = layers(network, {"t": [{"links": ["ab"]}, {"geometry": disk}]})["t"]
    assert line["geometry"]["coordinates"] == [[[179.5, 10], [180, 10.5]], [[-180, 10.5], [-179.5, 11]]]
    parts = shapely.geometry.shape(area["geometry"]).geoms
    assert sorted(part.bounds for part in parts) == [(-180, 0, -178, 2), (179, 0, 180, 2)]
    assert all(part.exterior.is_ccw for part in parts)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "geojson", "kml", "gpkg", "html"])
def test_an_empty_result_is_a_file_too(ring, tmp_path, suffix):
    nothing = sharedrisk.srlg(ring, close=1, ignore_km=50)
    assert not nothing.groups
    assert saved(nothing, tmp_path / f"x.{suffix}").read_bytes().strip()
