from functools import partial

import pytest
from hypothesis import given

import sharedrisk
from sharedrisk import InputError, Link, Network, Node
from tests.cases import random_case, seeds
from tests.support import close, interrupt_once, network_of, risk_file, write

TRAP = network_of(
    {"sa": ("s", "a", 1), "ab": ("a", "b", 1), "bt": ("b", "t", 1), "sb": ("s", "b", 5), "at": ("a", "t", 5)}
)
"""The most available path, s-a-b-t, leaves no second one."""


@pytest.mark.parametrize(("method", "found"), [("tra", 0), ("mra", 2), ("mma", 2), ("gapgp", 2), ("single-failure", 2)])
def test_only_the_two_step_method_falls_into_the_trap(method, found):
    assert len(sharedrisk.route(TRAP, None, "s", "t", paths=2, method=method).routes[0].paths) == found


@pytest.mark.parametrize(
    ("method", "meets"), [("mra", False), ("mma", True), ("single-failure", True), ("exact", True)]
)
def test_a_sturdy_bridge_may_be_shared(method, meets):
    links = [Link("bridge", "s", "a", unavailability=1e-6), *(Link(id, "a", "t", unavailability=0.01) for id in "xy")]
    ask = {"paths": 2, "disjoint": "none", "target": 0.999, "method": method}
    assert (
        sharedrisk.route(Network([Node(id) for id in "sat"], links), None, "s", "t", **ask).routes[0].meets_target
        == meets
    )


@given(seed=seeds)
def test_gapgp_is_optimal_where_links_fail_independently(seed):
    network = random_case(seed).network
    ask = {"start": "n0", "end": "n1", "distance": 150}
    exact, published = (sharedrisk.route(network, method=method, **ask).routes[0] for method in ("exact", "gapgp"))
    assert published.unavailability == close(exact.unavailability)


def test_the_ant_colony_follows_its_seed():
    def routes(seed, threads):
        few_ants = partial(sharedrisk.ant_colony, ants=3, iterations=2)
        result = sharedrisk.route("topohub:sndlib/cost266", all_pairs=True, method=few_ants, seed=seed, threads=threads)
        return [route.paths for route in result.routes]

    assert routes(1, 1) == routes(1, 2) != routes(2, 1)


def test_a_method_of_ones_own_is_evaluated_and_checked():
    route = sharedrisk.route(TRAP, None, "s", "t", method=lambda request: [["bt", "sb"]]).routes[0]
    assert (route.paths[0].nodes, route.unavailability) == (
        ("s", "b", "t"),
        sharedrisk.availability(TRAP, paths=["s,b,t"]).unavailability,
    )
    assert (
        not sharedrisk.route(TRAP, None, "s", "t", paths=2, method=lambda request: [[0, 4], [0, 1, 2]]).routes[0].paths
    )
    with pytest.raises(InputError, match="a path joins"):
        sharedrisk.route(TRAP, None, "s", "t", method=lambda request: [["sa"]])


def test_a_missed_target_names_what_stands_in_the_way(cli, ring, tmp_path):
    duct = risk_file(tmp_path / "duct.json", {"links": ["L2", "L3"], "rate": 0.5, "name": "Po bridge"})
    ask = ("route", ring, "rm", "mi", "--paths", 3, "--target", 0.99999, "--risk", duct)
    route = cli.json(*ask)["routes"][0]
    assert (route["meets_target"], route["optimal"], len(route["paths"])) == (False, True, 2)
    assert route["blocking_risks"][0]["name"] == "Po bridge"
    assert "Po bridge" in cli.text(*ask)


def test_groups_from_srlg_constrain_route(cli, ring, tmp_path):
    cli.text("srlg", ring, "--hops", 2, "-o", "groups.json")
    route = cli.json("route", ring, "rm", "mi", "--paths", 2, "--srlg", "groups.json")["routes"][0]
    assert (len(route["paths"]), len(route["set_aside"])) == (2, 2)
    table = write(tmp_path / "groups.csv", "name,links\nhills,L1;L3\nhills,L2\n")
    assert "set aside" in cli.text("route", ring, "rm", "mi", "--paths", 2, "--srlg", table)
    assert "another network" in cli.refusal("route", "topohub:sndlib/polska", 0, 1, "--srlg", "groups.json")


def test_an_audit(cli, ring, tmp_path):
    duct = risk_file(tmp_path / "duct.json", {"links": ["L2", "L3"], "rate": 0.5, "name": "Po bridge"})
    table = "source,target,availability,primary,backup\nrm,mi,99.99%,rm;pi;mi,rm;bo;mi\nrm,pi,,rm;pi,rm;bo;pi\n"
    ask = (
        "availability",
        ring,
        "--demands",
        write(tmp_path / "circuits.csv", table),
        "--risk",
        duct,
        "--target",
        0.9999,
    )
    milan, pisa = cli.json(*ask)["connections"]
    assert (milan["meets_target"], [risk["name"] for risk in milan["shared_risks"]]) == (False, ["Po bridge"])
    assert (pisa["meets_target"], pisa["shared_risks"]) == (True, [])
    assert "1 of 2 circuits misses its target" in cli.text(*ask)
    (bare,) = cli.json(*ask[:3], write(tmp_path / "bare.csv", "source,target\nrm,pi\n"))["connections"]
    assert len(bare["paths"]) == 2


@pytest.mark.parametrize("method", ["table-scan", "path-subsets"])
def test_a_table_that_is_cut_off_gives_a_marked_estimate(tmp_path, method):
    """One event cuts all three links, and the table stops at pairs."""
    links = ["0:(s, a)", "1:(a, b)", "2:(b, t)"]
    rows = [(link, 0.15) for link in links] + [(f"{links[n - 1]} {links[n]}", 0.1) for n in range(3)]
    body = "".join(
        f"<PSRLG><Edges>{edges}</Edges><Probability>{chance}</Probability></PSRLG>" for edges, chance in rows
    )
    file = write(tmp_path / "t.xml", f"<simulation><log_type>complete</log_type>{body}</simulation>")
    with pytest.raises(InputError, match="method=table-scan"):
        sharedrisk.availability(TRAP, file, ["s,a,b,t"])
    result = sharedrisk.availability(TRAP, file, ["s,a,b,t"], method=method)
    assert (result.unavailability, result.to_dict()["estimate"]) == (close(0.15), True)


def test_ctrl_c_returns_routes_with_valid_bounds():
    network = sharedrisk.read_network("topohub:backbone/north_america")
    ask = {
        "network": network,
        "demands": [(network.nodes[n].id, network.nodes[-n].id) for n in range(1, 40)],
        "paths": 2,
    }
    hurried = sharedrisk.route(**ask, progress=interrupt_once())
    assert hurried.interrupted
    for route, best in zip(hurried.routes, sharedrisk.route(**ask).routes, strict=True):
        assert route.lower_bound * (1 - 1e-9) <= best.unavailability <= route.unavailability * (1 + 1e-9)
