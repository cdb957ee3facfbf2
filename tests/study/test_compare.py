import json
import pickle
import re

import pytest

import sharedrisk
from sharedrisk import Change, Risk, Study
from tests.support import RING_LINKS, close, csv_network, write

CIRCUITS = "id,source,target,availability,primary,backup\nA,rm,mi,0.99999,rm;pi;mi,rm;bo;mi\nB,pi,bo,0.99,pi;bo,\n"


@pytest.fixture
def circuits(tmp_path):
    return write(tmp_path / "circuits.csv", CIRCUITS)


def down(rows, side):
    return [row[side]["unavailability"] for row in rows]


def test_a_change_is_shown_on_safest_pairs(cli, ring, tmp_path):
    plan = write(tmp_path / "plan.csv", "id,action,source,target\nnew,add-link,rm,mi\n")
    rows = cli.json("compare", ring, "--change", plan)["connections"]
    for side, flags in (("before", []), ("after", ["--change", plan])):
        assert down(rows, side) == close(down(cli.json("assess", ring, *flags)["connections"], "safest"))
    assert re.search(r"Roma – Milano +new +new", cli.text("compare", ring, "--change", plan, "-o", "what-if.html"))


def test_circuits_keep_their_paths_unless_they_are_rerouted(ring, circuits):
    study, cut = Study(ring, demands=circuits), Change("x", "remove-link", link="L5")
    kept, moved = (study.compare(changes=cut, reroute=reroute).connections[1] for reroute in (False, True))
    assert (kept.id, kept.after["unavailability"], kept.flips) == ("B", 1, True)
    assert (moved.after["unavailability"], moved.flips) == (kept.safest[1]["unavailability"], False)
    assert "Left with no path: B (Pisa to Bologna)." in study.compare(changes=cut).findings


def test_varying_an_assumption_shows_which_verdicts_flip(cli, ring, circuits):
    found = cli.json("compare", ring, "--demands", circuits, "--vary", "km-per-cut=200,450,900")
    assert found["vary"] == {"option": "km_per_cut", "values": [200, 450, 900]}
    for position, km in enumerate((200, 450, 900)):
        audit = cli.json("availability", ring, "--demands", circuits, "--km-per-cut", km)["connections"]
        for row, circuit in zip(found["connections"], audit, strict=True):
            assert all(row["variants"][position][key] == circuit[key] for key in ("unavailability", "meets_target"))
    assert [row["flips"] for row in found["connections"]] == [True, False]
    assert "The verdict flips for A (Roma to Milano)." in found["findings"][0]


def test_a_hazards_setting_can_be_varied(ring, tmp_path):
    forecast = write(tmp_path / "forecast.dat", "11.2 11.3 44.4 44.5 0 30 5.95 6.05 0.01 1\n")
    found = sharedrisk.compare(ring, risk=forecast, cuts="none", vary={"years": [1, 10]}, demands=[("pi", "bo")])
    (each,) = found.connections
    assert each.before["unavailability"] == close(10 * each.after["unavailability"], 1e-4)
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize("command", ["availability", "assess"])
def test_saved_results_make_a_nightly_diff(cli, ring, circuits, tmp_path, command):
    cli.text(command, ring, "--demands", circuits, "-o", "monday.json")
    write(circuits, CIRCUITS.replace("B,pi,bo,0.99,pi;bo", "C,pi,mi,0.99,pi;mi"))
    cli.text(command, ring, "--demands", circuits, "--km-per-cut", 200, "-o", "tuesday.json")
    found = cli.json("compare", "monday.json", "tuesday.json")
    rows = [(row["id"], bool(row["before"]), bool(row["after"]), row["flips"]) for row in found["connections"]]
    assert rows == [("A", True, True, True), ("B", True, False, False), ("C", False, True, False)]
    assert "Only after: C (pi to mi)" in " ".join(
        cli.text("compare", "monday.json", "tuesday.json", "-o", "d.html").split()
    )
    same = cli.json("compare", "monday.json", ring)["connections"]
    assert down(same, "before") == down(same, "after")
    damaged = json.loads((tmp_path / "monday.json").read_text()) | {"connections": [{"source": 1}]}
    write(tmp_path / "monday.json", json.dumps(damaged))
    assert "monday.json, connection 1" in cli.refusal("compare", "monday.json", "tuesday.json")


def test_two_maps_that_number_their_nodes_differently_match_by_name(ring, tmp_path):
    nodes = "id,name,lon,lat\nmi,Roma,12.5,41.9\npi,Pisa,10.4,43.7\nrm,Milano,9.2,45.5\nbo,Bologna,11.3,44.5\n"
    links = RING_LINKS.replace("rm", "?").replace("mi", "rm").replace("?", "mi")
    found = sharedrisk.compare(ring, csv_network(tmp_path / "other", nodes, links), risk=Risk(("L1", "L4"), rate=1))
    assert found.summary() == "Of 6 connections, 0 better and 0 worse"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing to compare it with"),
        (["--vary", "km-per-cat=1,2"], 'Did you mean "km_per_cut"'),
        (["--vary", "km-per-cut=200"], "two numbers or more"),
        (["--vary", "km-per-cut=200,many"], "two numbers or more"),
        (["--vary", "km-per-cut=200,-1"], "--km-per-cut is -1"),
        (["ring", "--vary", "km-per-cut=200,300"], "contradict"),
    ],
)
def test_bad_input(cli, ring, arguments, message):
    assert message in cli.refusal("compare", ring, *arguments)


def test_a_comparison_names_the_hazard_of_each_side():
    plain, struck = (sharedrisk.Study("topohub:sndlib/polska", risk) for risk in (None, "builtin:earthquakes"))
    assert "earthquakes" in " ".join(sharedrisk.compare(struck, vary="km_per_cut=300,600").view().assumed)
    assumed = " ".join(sharedrisk.compare(plain, struck).view().assumed)
    assert re.search("Disasters and shared trenches are left out.*After: Also counted: earthquakes", assumed)
