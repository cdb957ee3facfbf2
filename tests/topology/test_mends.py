"""Corrections to a map, and a study's own tickets."""

import json

import pytest

import sharedrisk
from sharedrisk import InputError
from sharedrisk.model.survey import SITE_FIELD
from tests.support import close, write


@pytest.fixture
def gapped(tmp_path):
    """Two lines along the equator, 1.1 km apart."""
    shapes = [("Point", [lon, 0], name) for lon, name in ((10, "West"), (10.5, "Middle"), (12, "East"))]
    shapes += [("LineString", [[10, 0], [11, 0]], "one"), ("LineString", [[11.01, 0], [12, 0]], "two")]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": places}, "properties": {"name": name}}
        for kind, places, name in shapes
    ]
    return write(tmp_path / "map.geojson", json.dumps({"type": "FeatureCollection", "features": features}))


def read(file, *mends, junctions=True):
    return sharedrisk.Study(file, junctions=junctions, mends=list(mends)).network


@pytest.mark.parametrize("junctions", [False, True])
def test_a_join_closes_a_gap_with_its_length(gapped, junctions):
    before, after = (read(gapped, *mends, junctions=junctions) for mends in ((), ["join 11,0 11.01,0"]))
    parts = [len(set(each.part_of[each.ends[:, 0]].tolist())) for each in (before, after)]
    assert (parts, after.km.sum() - before.km.sum()) == ([2, 1], close(1.112, 1e-3))


def test_sites_are_added_and_taken_away(gapped):
    network = read(gapped, "site 11.5,0.001 New Town", "not-site 10.5,0")
    nodes = {node.name: node for node in network.nodes}
    assert nodes["New Town"].position == pytest.approx((11.5, 0), abs=1e-6)
    assert [nodes[name].attributes.get(SITE_FIELD) == "no" for name in ("New Town", "Middle")] == [False, True]


def test_an_aerial_span_is_cut_three_times_as_often_and_mended_in_half_the_time(gapped):
    before, after = (
        sharedrisk.route(read(gapped, *mends), "West", "Middle").routes[0].unavailability
        for mends in ((), ["aerial 10.2,0"])
    )
    assert after == close(1.5 * before, 1e-3)


@pytest.mark.parametrize(
    ("mend", "said"), [("weld 11,0", "Write"), ("join 11,0", "Write"), ("aerial 11,1", "nearest link is 111.2 km")]
)
def test_a_wrong_mend_is_refused(gapped, mend, said):
    with pytest.raises(InputError, match=said):
        read(gapped, mend)


def test_a_studys_tickets_give_the_figures_of_the_calibrated_network(tmp_path, cli):
    sharedrisk.convert("topohub:sndlib/polska", tmp_path / "net.json")
    link = sharedrisk.read_network(tmp_path / "net.json").links[0].id
    rows = "".join(f"{link},2024-{month:02}-03 10:00,2024-{month:02}-03 15:00\n" for month in range(1, 13))
    tickets = write(tmp_path / "tickets.csv", f"link,start,end\n{rows}")
    cli.text("calibrate", tmp_path / "net.json", tickets, "-o", tmp_path / "calibrated.xlsx")
    study = write(tmp_path / "study.toml", 'network = "net.json"\ntickets = "tickets.csv"\n')
    own, calibrated, plain = (
        cli.json("route", file, "Gdansk", "Warsaw")["routes"][0]["unavailability"]
        for file in (study, tmp_path / "calibrated.xlsx", tmp_path / "net.json")
    )
    assert own == close(calibrated, 1e-6)
    assert own != close(plain, 0.1)
