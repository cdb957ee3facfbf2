"""The hours ahead while links are down."""

import math
import pickle

import numpy as np
import pytest
from scipy.linalg import expm

import sharedrisk
from sharedrisk import Demand, Risk
from tests.support import close, network_of, write

CIRCUITS = """id,source,target,availability,primary,backup
A,rm,mi,0.99999,rm;pi;mi,rm;bo;mi
B,rm,pi,0.99,rm;pi,
C,pi,bo,0.9999,pi;bo,pi;mi;bo
"""


@pytest.fixture
def circuits(tmp_path):
    return write(tmp_path / "circuits.csv", CIRCUITS)


def test_states_chances_next_failures_and_detours(cli, ring, circuits):
    found = cli.json("availability", ring, "--demands", circuits, "--down", "L1", "--hours", 6)
    a, b, c = found["connections"]
    km = dict(zip(["L1", "L2", "L3", "L4", "L5"], sharedrisk.read_network(ring).km, strict=True))
    assert [each["state"] for each in (a, b, c)] == ["unprotected", "down", "protected"]
    assert a["outage_probability"] == close(-math.expm1(-(km["L3"] + km["L4"]) / 450 * 6 / 8760), 2e-3)
    assert (a["meets_target"], a["paths_up"], b["unavailability"], b["outage_probability"]) == (
        False,
        [False, True],
        1,
        1,
    )
    assert c["outage_probability"] < a["outage_probability"] / 1000
    assert a["next_failure"]["links"] == found["next_failures"][0]["links"] == ["L4"]
    assert (a["detour"]["links"], b["detour"]["links"], "detour" in c) == (["L4", "L5", "L2"], ["L4", "L5"], False)
    assert a["detour"]["outage_probability"] < a["outage_probability"]
    text = cli.text("availability", ring, "--demands", circuits, "--down", "L1", "--hours", 6, "-o", "tonight.xlsx")
    assert "1 down, 1 more without protection" in text


@pytest.mark.parametrize("hours", [2, 30, 500])
def test_a_protected_circuit_agrees_with_a_markov_chain(hours):
    rates, repair, shared = np.array([3.0, 5.0]) / 8760, 12, 0.001 / 8760
    risks = [Risk(("x",), rate=3), Risk(("y",), rate=5), Risk(("x", "y"), rate=0.001)]
    asked = {"links": ["x", "y"], "hours": hours, "cuts": "none", "repair_hours": repair, "repair_times": "exponential"}
    found = sharedrisk.availability(network_of({"x": "ab", "y": "ab"}), risks, **asked)
    moves = np.array(
        [[0, *rates, shared], [1 / repair, 0, 0, rates[1] + shared], [1 / repair, 0, 0, rates[0] + shared], [0] * 4]
    )
    chance = expm((moves - np.diag(moves.sum(axis=1))) * hours)[0, 3]
    assert chance <= found.connection.outage_probability <= 1.02 * chance
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_a_detour_avoids_the_risks_of_the_last_path_and_keeps_the_latency(ring):
    network = network_of({"p": "ab", "q": "ab", "near": ("a", "b", 10), "far": ("a", "b", 500)})
    paths = sharedrisk.availability(network, links=["p", "q"]).connection.paths

    def detour(**terms):
        demands = [Demand("a", "b", paths=paths, **terms)]
        return sharedrisk.availability(
            network, Risk(("q", "near"), rate=1), demands=demands, down="p"
        ).connection.detour

    assert (detour().path.links, detour(max_ms=1).path.links, detour(max_ms=0.01)) == (("far",), ("near",), None)


@pytest.mark.parametrize("flag", ["--down", "--risk"])
def test_a_shakemap_says_what_is_down(cli, ring, circuits, tmp_path, flag):
    rows = "\n".join(
        f"{x} {y} {7 if (x, y) == (11.4, 42.8) else 1}" for y in (42.9, 42.8, 42.7) for x in (11.3, 11.4, 11.5)
    )
    fields = "".join(f'<grid_field index="{n}" name="{name}"/>' for n, name in enumerate(("LON", "LAT", "MMI"), 1))
    shaking = write(tmp_path / "grid.xml", f"<shakemap_grid>{fields}<grid_data>\n{rows}\n</grid_data></shakemap_grid>")
    found = cli.json("availability", ring, "--demands", circuits, flag, shaking, "--hours", 6, "--intensity", 2)
    assert (found["down"], found["basis"]) == (["L1"], "time")
    assert not any("was not used" in note for note in found["warnings"])


def test_bad_input(cli, ring, circuits):
    asked = "availability", ring, "--demands", circuits
    assert '--down: there is no link "L9"' in cli.refusal(*asked, "--down", "L9")
    assert "--hours is 0" in cli.refusal(*asked, "--down", "L1", "--hours", 0)
    assert "no such file" in cli.refusal(*asked, "--down", "grid.xml")
