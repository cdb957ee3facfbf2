import json

import pytest

import sharedrisk
from tests.topology.drawings import collection, line, point

SITES = [point("A", 0, 0), point("B", 40, 0.05), point("C", 100, 0), point("D", 70, 50), point("Lost", 50, 90)]
MAP = collection([*SITES, line((0, 0), (100, 0)), line((70, 0), (70, 50))])


@pytest.mark.parametrize("ask", [sharedrisk.info, sharedrisk.assess])
def test_the_advice_comes_first_until_it_is_taken(ask):
    result = ask(MAP)
    advice = json.loads(json.dumps(result.to_dict()))["advice"]
    assert (advice["options"], advice["now"]["parts"], advice["then"]["parts"]) == (["junctions"], 2, 1)
    assert "Give `junctions`" in result.view().findings[0]
    assert "advice" not in ask(MAP, junctions=True).to_dict()


def test_info_lists_parts_joins_and_gaps():
    apart, joined = (sharedrisk.info(MAP, junctions=junctions).to_dict() for junctions in (False, True))
    assert (apart["components"], apart["unlinked_nodes"]) == (2, ["B", "Lost"])
    assert [part["km"] for part in apart["parts"]] == [100, 50]
    assert [(gap["km"], gap["would"]) for gap in apart["gaps"]] == [(0, "join two parts"), (0.05, "link the node")]
    assert (joined["components"], joined["unlinked_nodes"], joined["gaps"]) == (1, ["Lost"], [])
    assert [(join["kind"], join["km"]) for join in joined["joins"]] == [("point on a line", 0.05), ("line end", 0)]


def test_connections_run_between_sites():
    result = sharedrisk.assess(MAP, junctions=True)
    assert sorted("".join(sorted((c.source, c.target))) for c in result.connections) == [
        "AB",
        "AC",
        "AD",
        "BC",
        "BD",
        "CD",
    ]
    assert "1 node on no link" in result.scope


def test_a_sample_leaves_out_nodes_on_no_link():
    points = [point(f"Site {n}", n, y) for n in range(120) for y in (0, 5)]
    result = sharedrisk.assess(collection([*points, line((0, 0), (119, 0))]), junctions=True)
    assert len(result.connections) == 1000
    assert all(each.today.paths for each in result.connections)


def test_risks_saved_before_a_folder_s_other_map_was_read_still_open(tmp_path):
    folder, risks = tmp_path / "net", tmp_path / "risks.json"
    folder.mkdir()
    (folder / "ours.geojson").write_text(json.dumps(collection([line((10, 45), (11, 45))], "sphere")))
    (tmp_path / "flood.csv").write_text("lon,lat,radius_km,rate\n10.5,45,5,0.1\n")
    sharedrisk.save(sharedrisk.hazard(folder, tmp_path / "flood.csv"), risks)
    (folder / "leased.json").write_text(json.dumps(collection([line((11, 45), (11, 46))], "sphere")))
    result = sharedrisk.info(folder, risk=risks)
    assert [list(links) for links in result.risks.sets] == [[0]]
    assert len(result.network.links) == 2
    assert any("carried over" in note for note in result.warnings)
