import csv
import json
from dataclasses import replace

import pytest

import sharedrisk
from sharedrisk import InputError
from tests.support import RING_NODES, csv_network, network_of, write

QUESTIONS = {
    "": "risks by expected loss",
    "--cut": "It is proven that no cut left out is likelier.",
    "--cut roma milano --top 3": "the likeliest cuts between Roma and Milano",
    "--radius 5 --measure capacity": "takes down 3 of 5 links",
    "roma milano --segment 90": "leaves 0 of 2 as the maximum flow between Roma and Milano",
    "--radius 5 --attacks 2": "cuts off 6 of 6 pairs of nodes",
    "--radius 90 --falloff gaussian --samples 4": "with 95% confidence it lies between",
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_as_text_json_and_files(cli, ring, tmp_path, question):
    ask = ["vulnerability", ring, *question.split()]
    assert QUESTIONS[question] in " ".join(cli.text(*ask, "-o", "weak.csv").split())
    worst = cli.json(*ask, "-o", "weak.geojson")["worst"]
    with (tmp_path / "weak.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == [spot["name"] for spot in worst]
    features = json.loads((tmp_path / "weak.geojson").read_text("utf-8"))["features"]
    assert len(features) >= len(worst) + sum(len(spot.get("places", ())) for spot in worst)
    assert all(feature["geometry"] for feature in features)


@pytest.mark.parametrize(
    ("question", "complaint"),
    [
        ("--cut --radius 5", "--cut and --radius"),
        ("--cut roma", "only one end"),
        ("--cut roma rome", 'Did you mean "Roma"'),
        ("roma pisa", "FROM TO has no use here"),
        ("--radius -1", "--radius is -1"),
        ("--radius nan", "--radius is nan"),
        ("--radius inf", "--radius is inf"),
        ("--segment 0", "--segment is 0"),
        ("--segment 20000", "at most 10,000 km"),
        ("--radius 5 --measure flow", "between two nodes"),
        ("--radius 5 --measure pears", "--measure"),
        ("--radius 5 --falloff steep", "--falloff"),
        ("--radius 0 --falloff linear", "--radius is 0"),
        ("--segment 5 --falloff linear", "--falloff has no use here"),
        ("--radius 5 --attacks 0", "--attacks is 0"),
        ("--attacks 2", "It goes with --radius or --segment"),
        ("--cut --top 0", "--top is 0"),
    ],
)
def test_a_question_that_makes_no_sense(cli, ring, question, complaint):
    assert complaint in cli.refusal("vulnerability", ring, *question.split())


def test_missing_capacities_are_assumed_or_named(cli, ring, tmp_path):
    assert "each counts as 1" in cli("vulnerability", ring, "--radius", 5, "--measure", "mean-flow").err
    partly = csv_network(tmp_path / "partly", RING_NODES, "id,source,target,capacity\nL1,rm,pi,10\nL2,pi,mi,\n")
    assert "missing for 1 link: " in cli.refusal("vulnerability", partly, "--radius", 5, "--measure", "capacity")
    assert "leaves out what has none stated" in cli("vulnerability", partly).err
    assert "capacity_lost" not in cli.json("vulnerability", partly, "--radius", 5)["worst"][0]


def test_a_network_in_pieces_loses_only_what_it_had(cli, tmp_path):
    apart = csv_network(tmp_path / "apart", RING_NODES, "id,source,target\nL1,rm,pi\nL2,bo,mi\n")
    found = cli.json("vulnerability", apart, "--radius", 1, "--top", 1)
    assert (found["intact"], found["worst"][0]["harm"], found["ties"], len(found["worst"])) == (2, 1, 2, 1)
    assert "already in 2 pieces" in found["warnings"][-1]
    assert "2 different sets of links tie for the worst, and the list is capped at 1" in found["findings"][1]


def test_demands_take_the_place_of_pairs(cli, ring, tmp_path):
    demands = write(tmp_path / "demands.csv", "source,target,weight\nRoma,Milano,7\nRoma,Pisa,2\n")
    found = cli.json("vulnerability", ring, "--radius", 1, "--demands", demands)
    assert (found["unit"], found["worst"][0]["harm"], found["worst"][0]["links"]) == ("demand weight", 9, ["L1", "L4"])


def test_places_need_coordinates_and_every_question_needs_links():
    network = network_of({"x": "ab"})
    with pytest.raises(InputError, match="`radius`"):
        sharedrisk.vulnerability(network, radius=5)
    with pytest.raises(InputError, match="no links"):
        sharedrisk.vulnerability(replace(network, links=[]))
