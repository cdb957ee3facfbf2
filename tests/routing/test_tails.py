"""A quote from a place that lies off the network."""

import json
from dataclasses import replace

import pytest

import sharedrisk
from sharedrisk import InputError, Link, Network, Node, Risk
from tests.naive.geometry import haversine_km
from tests.support import close, write

PLACES = {"A": (36.0, 0.0), "B": (37.0, 0.0), "C": (37.0, 1.0), "D": (36.0, 1.0)}
RING = Network(
    [Node(id, lon=lon, lat=lat) for id, (lon, lat) in PLACES.items()],
    [Link(a + b, a, b) for a, b in ("AB", "BC", "CD", "DA")],
)
SOUTH, NORTH = "36.5,-0.1", "36.5,1.1"


def quote(start=SOUTH, end=NORTH, network=RING, **options):
    return sharedrisk.route(network, origins=start, destinations=end, **options).to_dict()


def test_one_tail_takes_the_nearest_place_and_counts_its_own_cuts():
    (route,) = quote(end="B", paths=1, cost_per_km=100, fixed_cost=7)["routes"]
    (tail,) = route["tails"]
    km = haversine_km((36.5, -0.1), (36.5, 0))
    assert (tail["span"], tail["km"], tail["cost"]) == ("AB", close(km, 1e-4), close(100 * km + 7, 1e-4))
    nodes = [Node("site", lon=36.5, lat=-0.1), Node("splice", lon=36.5, lat=0), RING.nodes[1]]
    built = Network(nodes, [Link("tail", "site", "splice"), Link("half", "splice", "B")])
    assert route["unavailability"] == close(sharedrisk.route(built, "site", "B").routes[0].unavailability, 1e-4)


def test_a_pair_gets_two_tails_at_each_end_and_says_what_the_second_buys():
    found = quote()
    (route,) = found["routes"]
    one, other = (set(path["links"]) for path in route["paths"])
    assert not one & other
    assert [sum(tail["link"] in links for tail in route["tails"]) for links in (one, other)] == [2, 2]
    alone = found["one_tail_each"]
    assert alone["km"] < sum(tail["km"] for tail in route["tails"])
    # With one tail at each end, the cuts of those two alone take so much of the time.
    assert alone["unavailability"] > 0.99 * alone["km"] / 450 * 24 / 8760 > route["unavailability"]
    assert route["sellable_availability"] <= 1 - route["unavailability"]


def test_a_split_span_keeps_its_risks():
    duct = Risk(links=("AB", "CD"), rate=0.5, repair_hours=87.6)
    plain, shared = (quote(risk=risk)["routes"][0]["unavailability"] for risk in (None, duct))
    assert shared - plain == close(0.005, 0.02)


def test_latitude_first_is_taken_where_only_that_lies_near():
    turned = quote("-0.1,36.5")
    assert turned["routes"][0]["unavailability"] == close(quote()["routes"][0]["unavailability"])
    assert any("latitude first" in note for note in turned["warnings"])


def test_a_point_on_a_site_needs_no_tail():
    assert not quote("36,0", "C")["routes"][0].get("tails")


def test_tails_follow_roads(tmp_path):
    line = {"type": "LineString", "coordinates": [[36.5, -0.1], [36.6, -0.1], [36.6, -0.05], [36.5, -0.05], [36.5, 0]]}
    roads = write(tmp_path / "roads.geojson", json.dumps({"type": "Feature", "geometry": line, "properties": {}}))
    straight, driven = (quote(end="B", paths=1, along=along)["routes"][0]["tails"][0]["km"] for along in (None, roads))
    assert driven > 1.4 * straight


def test_a_piece_of_the_map_that_leads_nowhere_is_not_joined():
    stray = [Node("X", lon=36.4, lat=-0.11), Node("Y", lon=36.6, lat=-0.11)]
    pieces = replace(RING, nodes=[*RING.nodes, *stray], links=[*RING.links, Link("XY", "X", "Y")])
    assert {tail["span"] for tail in quote(end="C", network=pieces)["routes"][0]["tails"]} == {"AB"}


@pytest.mark.parametrize(
    ("start", "said"),
    [
        ("10,50", "km from the network"),
        ("500,500", "no place on Earth"),
        (NORTH, "one place"),
        ([SOUTH, "A"], "further"),
    ],
)
def test_a_wrong_place_is_refused(start, said):
    with pytest.raises(InputError, match=said):
        quote(start)


def test_a_split_span_keeps_its_shared_trench():
    route = ((36.0, 0.0), (36.9, 0.0), (37.0, 0.0))
    links = [Link(id, "A", "B", points=route) for id in ("one", "other")]
    (found,) = quote(end="B", network=Network(RING.nodes[:2], links), risk="builtin:trenches")["routes"]
    # Whichever way the paths leave the splices, both lie in the trench for at least 40 km.
    assert found["by_cause"]["shared trenches"] > 40 / 450 * 24 / 8760
