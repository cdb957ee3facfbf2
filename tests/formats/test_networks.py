import gzip
import json
from itertools import pairwise

import pytest

import sharedrisk
from sharedrisk import InputError
from tests.naive.geometry import haversine_km
from tests.support import RING_LINKS, RING_NODES, close, csv_network, write

GML = """# a comment
graph [
  label "Tiny"
  node [ id 0 label "Z&#252;rich" Longitude 8.5 Latitude 47.4 ]
  node [ id 1 label "Bern [old]" lon 7.4 lat 46.9 ]
  edge [ source 0 target 1 unav 1.0E-3 length 130 ]
  edge [ source 0 target 1 id "south" points [
    point [ Longitude 7.4 Latitude 46.9 ] point [ Longitude 8.3 Latitude 46.5 ] point [ Longitude 8.5 Latitude 47.4 ] ] ]
]
"""


@pytest.mark.parametrize(
    "pack", [str.encode, lambda text: gzip.compress(text.encode()), lambda text: text.encode("utf-16")]
)
def test_gml_with_parallel_links_and_a_route_drawn_backwards(tmp_path, pack):
    network = sharedrisk.read_network(write(tmp_path / "no-extension", pack(GML)))
    direct, south = network.links
    assert (network.name, [node.name for node in network.nodes]) == ("Tiny", ["Zürich", "Bern [old]"])
    assert (direct.id, direct.unavailability, south.id) == ("0", 1e-3, "south")
    assert network.route_of(south) == ((8.5, 47.4), (8.3, 46.5), (7.4, 46.9))
    assert network.km.tolist() == [
        130,
        close(haversine_km((8.5, 47.4), (8.3, 46.5)) + haversine_km((8.3, 46.5), (7.4, 46.9))),
    ]
    assert sharedrisk.read_network(network, lengths="drawn").km[0] == close(haversine_km((8.5, 47.4), (7.4, 46.9)))


def test_x_and_y_are_on_the_plane(tmp_path):
    text = "graph [ node [ id 0 x 0 y 0 ] node [ id 1 graphics [ x 3 y 4 ] ] edge [ source 0 target 1 ] ]"
    network = sharedrisk.read_network(write(tmp_path / "plane.gml", text))
    assert (network.planar, network.km.tolist()) == (True, [5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (GML[:-30], "line 8: the file is cut off"),
        (GML.replace("target 1 unav", "target 7 unav"), 'line 6: the link "0–7" ends at "7"'),
        (GML.replace("1.0E-3", "NaN"), 'line 6: the unav is "NaN"'),
        (GML.replace("1.0E-3", "1.5"), "line 6: the unav is 1.5"),
        (GML.replace("130", "-1"), "line 6: the length of .* is -1"),
        (GML.replace("id 1", "id 0"), 'line 5: the node id "0" is used twice'),
        (GML.replace("lon 7.4 lat 46.9", "lon 46.9 lat 107.4"), "line 5: .* look swapped"),
        (GML + "]", r'line 10: "\]" is out of place'),
        ("Dear colleague", "not a network in a known format"),
    ],
)
def test_bad_gml(tmp_path, text, message):
    with pytest.raises(InputError, match=f"bad.gml.*{message}"):
        sharedrisk.read_network(write(tmp_path / "bad.gml", text))


def test_tables_as_a_spreadsheet_saves_them(tmp_path):
    nodes = "Sites 2026;;;\r\n\r\nSite ID;Name;Latitude;LNG\r\nz;Zürich;47,4 N;8°30'E\r\n;;;\r\nl;Lisboa;38,7;9,1 W\r\n"
    links = (
        "A-end\tB-end\tLength (km)\tAvailability\tSRLG\tNote\nzürich\tl\t1.723,5\t99,9999999999999%\td1;d2\tleased\n"
    )
    network = sharedrisk.read_network(csv_network(tmp_path, nodes.encode("cp1252"), links.encode("utf-16")))
    assert [(node.name, node.lon, node.lat) for node in network.nodes] == [
        ("Zürich", 8.5, 47.4),
        ("Lisboa", -9.1, 38.7),
    ]
    link = network.links[0]
    assert (link.id, link.source, link.km, link.unavailability, link.srlg) == ("0", "z", 1723.5, 1e-15, ("d1", "d2"))
    assert ["windows-1252" in network.warnings[0], '"Note"' in network.warnings[1]] == [True, True]


def test_a_route_in_wkt(tmp_path):
    links = 'source,target,geometry\nrm,pi,"LINESTRING (10.4 43.7, 11 42, 12.5 41.9)"\n'
    network = sharedrisk.read_network(csv_network(tmp_path, RING_NODES, links))
    assert network.route_of(network.links[0]) == ((12.5, 41.9), (11, 42), (10.4, 43.7))


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (
            RING_LINKS + "L6,Roma,Pissa\n",
            r'row 7: the link "L6" ends at "Pissa", which is not in nodes.csv. Did you mean "Pisa"\?',
        ),
        (RING_LINKS + "L1,rm,mi\n", 'row 7: the link id "L1" is already used'),
        (RING_LINKS + "L6,r", "row 7: .* cut off"),
        (RING_LINKS + 'L6,rm,"mi\n', "row 7: a quote is opened and never closed"),
        ("source,target,km\nrm,pi,12,5\n", "row 2: it has 4 cells, and the header 3"),
        ('source,target,km\nrm,pi,"1,234"\n', 'row 2: the km "1,234" can be read two ways'),
        ("source,target,availability\nrm,pi,9.9\n", "row 2: the availability is 9.9. .*99.99%"),
        ("source,target,geometry\nrm,pi,POINT (1 2)\n", "row 2: the geometry .* is not one line"),
        ("one,other\nrm,pi\n", 'no header row has the columns "source", "target"'),
    ],
)
def test_bad_tables(tmp_path, links, message):
    with pytest.raises(InputError, match=f"links.csv.*{message}"):
        sharedrisk.read_network(csv_network(tmp_path, RING_NODES, links))


def test_lgf_with_groups(tmp_path):
    text = "@nodes\nlabel coords\na (0,0)\nb (3, 4)\n@edges\n  label\na b x\nb a y\n@srlgs\nx y\ny\n"
    network = sharedrisk.read_network(write(tmp_path / "a.lgf", text))
    assert (network.planar, network.km.tolist(), dict(network.groups)) == (True, [5, 5], {"0": (0, 1), "1": (1,)})


def test_a_gnpy_line_without_roadms_is_refused(tmp_path):
    line = {"elements": [{"uid": "a", "type": "Transceiver"}], "connections": []}
    with pytest.raises(InputError, match="no ROADM"):
        sharedrisk.read_network(write(tmp_path / "a.json", json.dumps(line)))


@pytest.mark.parametrize("yang", [False, True])
def test_gnpy_chains_become_links(tmp_path, yang):
    def fibre(uid, length, unit="km"):
        return {
            "uid": uid,
            "type": "Fiber",
            "params": {"length": str(length) if yang else length, "length_units": unit},
        }

    elements = [
        {"uid": f"r{n}", "type": "Roadm", "metadata": {"location": {"city": n, "latitude": 1, "longitude": 2}}}
        for n in "AB"
    ]
    elements += [
        fibre("f1", 60),
        {"uid": "amp", "type": "Edfa"},
        fibre("f2", 40000, "m"),
        fibre("back", 100),
        fibre("spare", 7),
    ]
    chains = ["rA", "f1", "amp", "f2", "rB", "back", "rA"]
    connections = [{"from_node": a, "to_node": b} for a, b in pairwise(chains)]
    topology = {"elements": elements, "connections": connections}
    document = {"gnpy-network-topology:topology": topology} if yang else topology
    network = sharedrisk.read_network(write(tmp_path / "a.json", json.dumps(document)))
    assert ([node.name for node in network.nodes], network.km.tolist()) == (["A", "B"], [100])
    assert '"spare"' in network.warnings[0]


def test_topohub_names():
    assert sharedrisk.read_network("topohub:gabriel/25/0").planar
    assert len(sharedrisk.read_network("topohub:SNDlib/germany50").traffic) == 662
    with pytest.raises(InputError, match='Did you mean "sndlib/germany50"'):
        sharedrisk.read_network("topohub:sndlib/germany5")


@pytest.mark.parametrize(
    "name", ["topology-zoo/Garr201201", "topology-zoo/Geant2012", "topology-zoo/Interoute", "fradir/Interoute"]
)
def test_public_gml_files_lose_nothing(data, name):
    file = data / f"{name}.gml"
    network, text = sharedrisk.read_network(file), file.read_text()
    assert (len(network.nodes), len(network.links)) == (text.count("  node ["), text.count("  edge ["))
