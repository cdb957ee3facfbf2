import json
import math
import random
import zipfile

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given

import sharedrisk
from sharedrisk import InputError, Link, Network, Node
from sharedrisk.hazards.laws import damage_radii_km
from tests.cases import CENTRES, random_map, random_place, seeds
from tests.naive.geometry import links_within
from tests.support import close, write

PISA = shapely.box(10.2, 43.5, 10.6, 43.9)
AT_PISA = {"links": ["L1", "L2", "L5"], "rate": 0.01, "name": "Arno"}


def geojson(path, *features):
    listed = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": about} for shape, about in features
    ]
    return write(path, json.dumps({"type": "FeatureCollection", "features": listed}))


def risks_of(network, source, **options):
    return sharedrisk.hazard(network, source, **options).to_dict()["risks"]


@pytest.mark.parametrize(
    ("name", "driver", "crs"),
    [
        ("a.gpkg", "GPKG", 32632),
        ("a.shp", "ESRI Shapefile", 3857),
        ("a.fgb", "FlatGeobuf", 4326),
        ("a.json", "GeoJSON", 32632),
    ],
)
@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_footprints_in_gis_formats_and_projections(ring, tmp_path, name, driver, crs):
    shape = shapely.transform(PISA, pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform, interleaved=False)
    columns = [np.array([100.0]), np.array(["Arno"], object), np.array([np.nan])]
    file = tmp_path / name
    pyogrio.raw.write(
        file,
        shapely.to_wkb([shape]),
        columns,
        ["return_period", "name", "rate"],
        driver=driver,
        crs=f"EPSG:{crs}",
        geometry_type="Polygon",
    )
    assert risks_of(ring, file) == [AT_PISA]
    if name.endswith("shp"):
        with zipfile.ZipFile(tmp_path / "packed", "w") as archive:
            for part in tmp_path.glob("a.*"):
                archive.write(part, f"../floods/{part.name}")
        assert risks_of(ring, tmp_path / "packed") == [AT_PISA]


def test_footprints_in_kml_and_csv(ring, tmp_path):
    corners = " ".join(f"{x},{y},0" for x, y in PISA.exterior.coords)
    kml = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><name>Arno</name>
    <ExtendedData><Data name="rate"><value>0.01</value></Data></ExtendedData><Polygon><outerBoundaryIs><LinearRing>
    <coordinates>{corners}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Document></kml>"""
    assert risks_of(ring, write(tmp_path / "a.kml", kml)) == [AT_PISA]
    assert risks_of(ring, write(tmp_path / "a.csv", f'name,rate,geometry\nArno,0.01,"{PISA.wkt}"\n')) == [AT_PISA]
    assert risks_of(ring, write(tmp_path / "b.csv", "name,rate,lon,lat,radius_km\nArno,0.01,10.3,43.7,15\n")) == [
        AT_PISA
    ]


@given(seed=seeds)
def test_points_with_a_radius_anywhere_on_earth(tmp_path_factory, seed):
    rng = random.Random(seed)
    centre = rng.choice(CENTRES)
    network, disks = random_map(rng, centre), [(random_place(rng, centre), rng.choice([3, 40, 200])) for _ in range(6)]
    file = geojson(
        tmp_path_factory.getbasetemp() / "disks.json",
        *((shapely.Point(at), {"rate": 1, "radius_km": km}) for at, km in disks),
    )
    expected = [links for at, km in disks if (links := links_within(network, at, km))]
    assert [set(risk["links"]) for risk in risks_of(network, file)] == expected


def test_polygons_across_the_date_line_and_around_a_pole(tmp_path):
    places = [(179, 0), (-179, 0), (0, 0), (1, 0), (0, 88), (90, 88)]
    nodes = [Node(str(n), "", *place) for n, place in enumerate(places)]
    network = Network(nodes, [Link("pacific", "0", "1"), Link("atlantic", "2", "3"), Link("arctic", "4", "5")])
    across = shapely.Polygon([(179.5, -1), (-179.5, -1), (-179.5, 1), (179.5, 1)])
    cap = shapely.Polygon([(0, 85), (120, 85), (-120, 85)])
    file = geojson(
        tmp_path / "a.json", *((shape, {"rate": 1}) for shape in (across, shapely.box(-179.8, -1, -179.6, 1), cap))
    )
    assert [risk["links"] for risk in risks_of(network, file)] == [["pacific"], ["pacific"], ["arctic"]]


def test_a_footprint_may_be_two_stage(ring, tmp_path):
    file = geojson(tmp_path / "a.json", (PISA, {"probability": 0.5, "failure_probability": 0.2}))
    assert sharedrisk.availability(ring, file, ["rm,pi,mi"]).unavailability == close(0.5 * (1 - 0.8**2))


@pytest.mark.parametrize(
    ("shape", "about", "message"),
    [
        (PISA, {}, "feature 1: the footprint has no rate"),
        (PISA, {"rate": 1, "return_period": 2}, "in several ways"),
        (PISA, {"return_period": 0}, "the return_period is 0"),
        (shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), {"rate": 1}, r"the polygon is invalid \(Self-intersection"),
        (shapely.Point(10, 43), {"rate": 1}, "Give it a radius_km"),
        (shapely.Point(10, 43), {"rate": 1, "radius_km": -3}, "the radius_km is -3"),
        (shapely.Point(500000, 4800000), {"rate": 1, "radius_km": 3}, "no place on Earth"),
    ],
)
def test_bad_footprints(ring, tmp_path, shape, about, message):
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        sharedrisk.hazard(ring, geojson(tmp_path / "bad.json", (shape, about)))


def test_a_gis_file_cannot_name_another_file(ring, tmp_path):
    other = geojson(tmp_path / "other.json", (PISA, {"rate": 1}))
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.shp", pointer)
    for file in (tmp_path / "a.zip", write(tmp_path / "a.vrt", pointer)):
        with pytest.raises(InputError, match="is not a"):
            sharedrisk.hazard(ring, file)


def test_a_hazard_that_misses_the_network_is_said_to(cli, ring, tmp_path):
    far = geojson(tmp_path / "far.json", (shapely.box(43, 10, 44, 11), {"rate": 1}))
    assert "far.json misses the network altogether" in cli("assess", ring, "--risk", far).err


@pytest.mark.parametrize(
    "text",
    [
        "time,latitude,longitude,mag,type\n2020-01-01T00:00:00Z,43.7,10.4,5.5,earthquake\n2021-01-01,45.5,9.2,6,quarry blast\n2021-12-31T00:00:00.000Z,0,0,7,earthquake\n",
        "#EventID|Time|Latitude|Longitude|Depth/km|Magnitude\na|2020-01-01T00:00:00|43.7|10.4|5|5.5\nb|2021-12-31T00:00:00|0|0|5|7\n",
        "lon,lat,M,time_string\n0,0,7,2021-12-31T00:00:00.000000\n10.4,43.7,5.5,2020-01-01T00:00:00.000000\n",
    ],
)
def test_catalogues(ring, tmp_path, text):
    file = write(tmp_path / "events", text)
    result = sharedrisk.hazard(ring, file)
    assert result.to_dict()["risks"] == [{"links": ["L1", "L2", "L5"], "rate": close(0.5)}]
    assert any("2020-01-01 to 2021-12-31" in warning for warning in result.warnings)
    assert risks_of(ring, file, years=10)[0]["rate"] == close(0.1)
    assert risks_of(ring, file, per_event=True)[0]["probability"] == close(0.5)


def test_a_shakemap_cuts_a_link_between_its_nodes(tmp_path):
    fields = "".join(
        f'<grid_field index="{n}" name="{name}"/>' for n, name in enumerate(["LON", "LAT", "PGA", "MMI"], 1)
    )
    rows = "\n".join(f"{lon} {lat} 99 {8 if (lon, lat) == (1, 2) else 4}" for lat in (2, 1, 0) for lon in (0, 1, 2))
    file = write(
        tmp_path / "grid.xml", f'<shakemap_grid xmlns="x">{fields}<grid_data>{rows}</grid_data></shakemap_grid>'
    )
    nodes = [Node(f"{lon}{side}", "", lon, lat) for side, lat in (("n", 1.8), ("s", 0.2)) for lon in (0, 2)]
    network = Network(nodes, [Link("north", "0n", "2n"), Link("south", "0s", "2s")])
    assert risks_of(network, file) == [{"links": ["north"], "probability": 1}]
    assert risks_of(network, file, intensity=7.5)[0]["links"] == []


def track(*storms):
    lines = []
    for number, (season, fixes) in enumerate(storms, 1):
        lines.append(f"AL{number:02}{season},   TEST,  {len(fixes)},")
        for hour, (lat, lon, radii) in enumerate(fixes):
            lines.append(
                f"{season}0901, {6 * hour:02}00,  , HU, {lat}N, {lon}W, 100, 950, {', '.join(map(str, radii * 3))}, -999"
            )
    return "\n".join(lines) + "\n"


COAST = Network(
    [Node(f"{side}{lat}", "", lon, lat) for side, lon in (("w", -80.5), ("e", -79.5)) for lat in (21.9, 22.1)],
    [Link("west", "w21.9", "w22.1"), Link("east", "e21.9", "e22.1")],
)
"""Two short links, 52 km to either side of a storm that runs north along 80° W, and far from its fixes."""


@pytest.mark.parametrize(
    ("radii", "cut"), [([30, 0, 0, 20], ["east"]), ([0, 20, 30, 0], ["west"]), ([27, 27, 27, 27], None)]
)
def test_a_storm_sweeps_each_quadrant_between_its_fixes(tmp_path, radii, cut):
    file = write(tmp_path / "storms.txt", track((2010, [(20, 80, radii), (21, 80, [-999] * 4), (24, 80, radii)])))
    assert risks_of(COAST, file, years=4) == ([{"links": cut, "rate": 0.25, "name": "Test 2010"}] if cut else [])


def test_storms_without_radii(tmp_path):
    old, new = (1960, [(lat, 80, [-999] * 4) for lat in (20, 24)]), (2010, [(lat, 80, [40] * 4) for lat in (20, 24)])
    file = write(tmp_path / "storms.txt", track(old, new))
    result = sharedrisk.hazard(COAST, file)
    assert (result.table.rate.tolist(), '"Test 1960"' in result.warnings[0]) == ([1], True)
    assert sharedrisk.hazard(COAST, file, storm_radius=60).table.rate.tolist() == close([1 / 51] * 2)
    with pytest.raises(InputError, match="no storm has radii"):
        sharedrisk.hazard(COAST, write(file, track(old)))
    with pytest.raises(InputError, match="line 1: the storm AL012010 announces 2 fixes and has 1"):
        sharedrisk.hazard(COAST, write(file, track(new).rsplit("\n", 2)[0]))


def test_a_uniform_random_disk_against_its_integral():
    """A disk of radius r cuts a link of length L from an area of 2 r L + π r²."""
    network = Network([Node("a", "", 0, 0), Node("b", "", 30, 40)], [Link("ab", "a", "b")], planar=True)
    expected = (10 * 50 + math.pi * 100 / 3) / (20 * 50 + math.pi * 100)
    assert risks_of(network, "random-disk", max_radius=10, cell_km=0.1)[0]["probability"] == pytest.approx(
        expected, rel=2e-3
    )


def test_an_epicentre_map_plain_and_weighted(tmp_path):
    nodes = [Node(f"{x}{y}", "", x, y) for x in (2, 6) for y in (-1, 1)]
    links = [Link("near", "2-1", "21", unavailability=0.001), Link("far", "6-1", "61", unavailability=0.007)]
    network, file = Network(nodes, links, planar=True), write(tmp_path / "map.csv", "x,y,rate\n0,0,2\n100,0,3\n")
    plain, weighted = (
        {tuple(risk["links"]): risk["rate"] for risk in risks_of(network, file, max_radius=10, weighted=weighted)}
        for weighted in (False, True)
    )
    assert plain == close({("near",): 2 * 0.4, ("near", "far"): 2 * 0.4})
    assert weighted == close({("far",): 2 * (0.8 - 0.6 / 1.75), ("near", "far"): 2 * 0.2})


def test_the_published_damage_radii(data):
    """The table is in whole km, and stops at 200."""
    magnitudes, published = np.loadtxt(data / "italy-earthquakes/radius_VI.txt")
    assert np.minimum(np.round(damage_radii_km("europe", magnitudes, 6)), 200).tolist() == published.tolist()


def test_real_sources_together(data):
    sources = [
        data / "storms/hurdat2-atl-2004-2024.txt",
        data / "usgs/4.5_month.csv",
        data / "usgs/loma_prieta_small_grid.xml",
    ]
    model = sharedrisk.risk_model(data / "fradir/janos-us.gml", sources, rate=0.01)
    storms, _, scenario = model.tables
    assert ("Katrina 2005" in storms.names.values(), storms.settings["years"]) == (True, 21)
    assert scenario.names[0] == "M 6.9 Loma Prieta, California"


def test_the_hurricane_study_in_the_manual(data):
    result = sharedrisk.assess("topohub:sndlib/janos-us", data / "storms/hurdat2-atl-2004-2024.txt")
    assert (len(result.risks.tables[0]), len(result.risks.sets)) == (32, 10)
    ends = {result.network.nodes[result.network.find_node(name)].id for name in ("NewOrleans", "Miami")}
    (found,) = (c for c in result.connections if {c.source, c.target} == ends)
    figures = found.today.independent_estimate, found.today.unavailability, found.safest.unavailability
    assert [round(525600 * figure) for figure in figures] == [59, 1134, 970]
