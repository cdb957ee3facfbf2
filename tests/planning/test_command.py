"""`upgrade` as a planner meets it: costs, messages, disasters, files and the clock."""

import csv
import json
import subprocess
import sys
from dataclasses import replace

import pytest

import sharedrisk
from sharedrisk import Demand, Link, Network, Node, Risk
from tests.support import RING_NODES, close, csv_network, network_of, risk_file, write

LINKS = "id,source,target,km,price,note\nL1,rm,pi,300,9,a\nL2,pi,mi,200,1,b\nL3,mi,bo,210,8,c\nL4,bo,rm,400,2,d\n"
TARGET = "--target", "0.999996"
"""Pisa to Bologna and Roma to Milano need one upgrade each."""
GERMANY = "topohub:sndlib/germany50"


@pytest.fixture
def priced(tmp_path):
    return csv_network(tmp_path / "priced", RING_NODES, LINKS)


@pytest.mark.parametrize(
    ("options", "cost_of"),
    [
        ((), lambda km, price: km),
        (("--cost", "links"), lambda km, price: 1),
        (("--cost", "Price"), lambda km, price: price),
        (("--fixed-cost", 1000, "--cost-per-km", 2), lambda km, price: 1000 + 2 * km),
        (("--cost", "price", "--fixed-cost", 5), lambda km, price: 5 + price),
    ],
)
def test_each_kind_of_cost(cli, priced, options, cost_of):
    plan = cli.json("upgrade", priced, *TARGET, *options)
    costs = {row["id"]: cost_of(int(row["km"]), int(row["price"])) for row in csv.DictReader(LINKS.splitlines())}
    assert plan["cost"] == plan["lower_bound"] == sum(costs[link] for link in plan["links"]) > 0
    assert plan["optimal"]
    assert [route["meets_target"] for route in plan["routes"]] == [True] * 6
    assert ("L4" in plan["links"]) == ("price" in " ".join(map(str, options)).lower()) or "links" in options


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--target", 1), "below 1"),
        (("--target", 99.999), "--target is 99.999"),
        (("--target", "nan"), "--target is nan"),
        ((), "no target was given"),
        ((*TARGET, "--cost", "prise"), 'Did you mean "price"'),
        ((*TARGET, "--cost", "note"), 'of the link "L1" is "a"'),
        ((*TARGET, "--fixed-cost", -1), "--fixed-cost is -1"),
        ((*TARGET, "--cost-per-km", -1), "--cost-per-km is -1"),
        ((*TARGET, "--cost-per-km", 1, "--cost", "links"), "contradict"),
        ((*TARGET, "--budget", -5), "--budget is -5"),
        ((*TARGET, "--budget", 5, "--method", "min-cost"), "contradict"),
        ((*TARGET, "--method", "best"), "max-on-max-count"),
        ((*TARGET, "--distance", "far"), "--distance"),
    ],
)
def test_bad_options(cli, priced, options, words):
    assert words in cli.refusal("upgrade", priced, *options)


@pytest.mark.parametrize(("price", "words"), [("-8", 'link "L3" is -8'), ("", 'missing for 1 link: "L3"')])
def test_bad_costs(cli, tmp_path, price, words):
    network = csv_network(tmp_path / "bad", RING_NODES, LINKS.replace("210,8", f"210,{price}"))
    assert words in cli.refusal("upgrade", network, *TARGET, "--cost", "price")


def test_demands_need_targets_below_one(cli, priced, tmp_path):
    demands = write(tmp_path / "d.csv", "source,target,availability\nRoma,Pisa,0.999\nRoma,Milano,\n")
    assert '"rm" to "mi" has no target' in cli.refusal("upgrade", priced, "--demands", demands)
    routes = cli.json("upgrade", priced, "--demands", demands, *TARGET)["routes"]
    assert [route["required_availability"] for route in routes] == [0.999, 0.999996]
    write(demands, "source,target,availability\nRoma,Pisa,1\n")
    assert "below 1" in cli.refusal("upgrade", priced, "--demands", demands)


def test_figures_per_event_are_refused(cli, priced, tmp_path):
    risks = risk_file(tmp_path / "r.json", {"links": ["L1"], "probability": 0.5})
    assert "--rate" in cli.refusal("upgrade", priced, *TARGET, "--risk", risks)


def test_demands_out_of_reach_are_named_and_the_rest_planned():
    network = network_of({id: (*id, 300) for id in ("ab", "bc", "ca", "cd", "de", "ec", "ef")})
    quake = Risk(("ab", "ca"), rate=0.1, name="quake at a")
    demands = [Demand(*"ab"), Demand(*"cd"), Demand(*"cf"), Demand(*"de", availability=1 - 1e-13)]
    plan = sharedrisk.upgrade(network, quake, target=0.999999, demands=demands)
    assert [(each.source + each.target, each.reason, each.risks[0].name) for each in plan.unreachable] == [
        ("ab", "disasters", "quake at a"),
        ("cf", "no-disjoint-pair", "Everyday cut of e – f"),
        ("de", "everyday-cuts", plan.unreachable[2].risks[0].name),
    ]
    assert (plan.links, plan.optimal, plan.demands_met) == (("cd",), True, 1)
    again = sharedrisk.route(network, plan.risks_after, "c", "d", paths=2).routes[0]
    assert again.unavailability == close(plan.routes[1].unavailability)


def test_text_and_files(cli, priced):
    plan = cli.json("upgrade", priced, *TARGET)
    text = cli.text("upgrade", priced, *TARGET, "-o", "plan.csv")
    assert ("proven" in text, text.count("Lay a second cable")) == (True, len(plan["links"]))
    with open("plan.csv", encoding="utf-8-sig") as file:  # noqa: PTH123
        assert sorted(row["id"] for row in csv.DictReader(file)) == plan["links"]
    assert "Upgrading" in cli.text("upgrade", priced, *TARGET, "--budget", 250, "-o", "plan.geojson")
    with open("plan.geojson", encoding="utf-8") as file:  # noqa: PTH123
        assert {feature["geometry"]["type"] for feature in json.load(file)["features"]} == {"LineString"}


@pytest.mark.parametrize("budget", [None, 500])
def test_ctrl_c_gives_the_best_plan_so_far(monkeypatch, budget):
    from sharedrisk.planning.branch_and_cut import BranchAndCut

    presses, run = [], BranchAndCut.run

    def press_once_bounding(tree, effort):
        run(tree, effort)
        presses.append(KeyboardInterrupt)

    def progress(*_):
        if presses and presses[0]:
            presses[0] = None
            raise KeyboardInterrupt

    monkeypatch.setattr(BranchAndCut, "run", press_once_bounding)
    plan = sharedrisk.upgrade(GERMANY, target=0.99999, budget=budget, progress=progress, time_limit=900)
    assert plan.interrupted
    assert not plan.optimal
    assert plan.lower_bound < plan.cost <= (budget or plan.cost)
    assert (
        plan.demands_met_before
        < plan.demands_met
        == plan.curve[[p.links for p in plan.curve].index(plan.links)].demands_met
    )
    assert budget or plan.demands_met == 1225


@pytest.mark.parametrize("method", ["exact", "min-cost"])
def test_with_no_time_nothing_is_claimed(method):
    plan = sharedrisk.upgrade(GERMANY, target=0.99999, distance=80, time_limit=1e-6, method=method)
    assert not plan.optimal
    assert {demand.reason for demand in plan.unreachable} == {"undecided"}
    assert "`time_limit`" in " ".join(plan.warnings)


def test_a_proven_plan_does_not_depend_on_threads():
    one, two = (sharedrisk.upgrade("topohub:sndlib/polska", target=0.99999, cost="links", threads=n) for n in (1, 2))
    assert (one.links, one.optimal, list(one.routes)) == (two.links, True, list(two.routes))


def test_assess_without_a_target_leaves_the_planner_alone(priced):
    code = (
        f"import sys, sharedrisk; sharedrisk.assess({str(priced)!r}); "
        "assert 'sharedrisk.planning.pool' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_plan_keeps_to_free_wavelengths():
    """The cheap way round has no wavelength free from end to end, so upgrading it would be of no use."""
    network = network_of(
        {"ab": (*"ab", 900), "ac": (*"ac", 50), "cb": (*"cb", 50), "ad": (*"ad", 500), "db": (*"db", 500)}
    )
    free = {"ac": frozenset("1"), "cb": frozenset("2")}
    lit = replace(network, links=[replace(link, wavelengths=free.get(link.id)) for link in network.links])
    plans = [sharedrisk.upgrade(each, target=0.999998, demands=[("a", "b")]) for each in (network, lit)]
    assert [(plan.cost, plan.optimal) for plan in plans] == [(50, True), (900, True)]


def test_a_two_stage_risk_too_wide_to_list():
    network = network_of({f"e{n}": (f"n{n}", f"n{(n + 1) % 20}", 100) for n in range(20)})
    storm = Risk(tuple(network.link_index), rate=0.01, link_probabilities=0.02)
    plan = sharedrisk.upgrade(network, storm, target=0.99998, demands=[("n0", "n10")], cost="links", time_limit=3)
    paths = [path.nodes for path in plan.routes[0].paths]
    checked = sharedrisk.availability(network, plan.risks_after, paths=paths).connection
    assert plan.routes[0].meets_target
    assert plan.routes[0].unavailability == close(checked.unavailability)
    assert plan.lower_bound <= plan.cost == 5


def test_upgrading_logical_links_does_not_help_against_cuts_of_their_fibres():
    nodes = [Node("a"), Node("b")]
    physical = Network(nodes, [Link(id, "a", "b", km=1.0, unavailability=1e-3) for id in ("f1", "f2")])
    logical = Network(nodes, [Link(f"over {id}", "a", "b", unavailability=1e-2, over=(id,)) for id in ("f1", "f2")])
    plan = sharedrisk.upgrade(logical, over=physical, target=1 - 2e-5)
    assert (len(plan.links), plan.optimal) == (1, True)
    assert plan.routes[0].unavailability == close((1 - 0.999 * 0.99) * (1 - 0.999 * 0.9999))
    assert any("fibres' cuts" in warning for warning in plan.warnings)
    beyond = sharedrisk.upgrade(logical, over=physical, target=1 - 1e-6)
    assert (len(beyond.links), len(beyond.unreachable)) == (0, 1)
