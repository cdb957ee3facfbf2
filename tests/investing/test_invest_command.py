"""`invest` as a planner uses it, and the advice that `assess` ends in."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import sharedrisk
from sharedrisk import Change, Demand, Link, Network, Node, Risk, builtin
from sharedrisk.analyses.invest import offers
from sharedrisk.model.latency import KM_PER_MS
from sharedrisk.planning.investing.planner import choose
from sharedrisk.routing.published.shortest import shortest
from sharedrisk.routing.search import search
from sharedrisk.runtime.work import for_a_user
from tests.support import close, interrupt_once, write

POLSKA = "topohub:sndlib/polska"
PLACES = {
    "Roma": (12.5, 41.9),
    "Napoli": (14.3, 40.9),
    "Pisa": (10.4, 43.7),
    "Olbia": (9.5, 40.9),
    "Bari": (16.9, 41.1),
}
STAR = Network(
    [Node(name, lon=lon, lat=lat) for name, (lon, lat) in PLACES.items()],
    [
        Link(f"{a[0]}{b[0]}", a, b)
        for a, b in (("Roma", "Napoli"), ("Roma", "Pisa"), ("Pisa", "Olbia"), ("Napoli", "Bari"))
    ],
)
MENU = """id,action,cost,link,source,target,repair_hours,shared_cuts
north,add-link,130,,Gdansk,Bydgoszcz,,
twin,second-cable,60,2,,,,0.2
crew,repair,40,0;1;2,,,8,
spares,repair,25,1,,,12,
"""


def mean_minutes(routes):
    return np.mean([route["downtime_minutes_per_year"] for route in routes])


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "json", "gpkg", "kml", "kmz"])
def test_a_saved_plan_is_a_table_of_changes_that_gives_the_same_figures(cli, tmp_path, ending):
    menu = write(tmp_path / "menu.csv", MENU)
    plan = cli.json("invest", POLSKA, "--options", menu, "--budget", 230, "-o", f"plan.{ending}")
    routes = cli.json("route", POLSKA, "--all-pairs", "--paths", 2, "--change", f"plan.{ending}")["routes"]
    assert {change["id"] for change in plan["changes"]} == {"north", "twin", "crew"}
    assert plan["after"] == close(mean_minutes(routes)) == mean_minutes(plan["routes"])
    assert sum(change["gain_minutes"] for change in plan["changes"]) == close(plan["before"] - plan["after"])
    assert [step["cost"] for step in plan["curve"]] == [0, *(change["total_cost"] for change in plan["changes"])]
    assert any("row 5 contradicts" in note and "row 4" in note for note in plan["warnings"])


def test_an_empty_plan_can_be_read_back_and_every_plan_has_a_page(cli, tmp_path):
    assert "nothing on offer within 1 km lowers" in cli.text("invest", POLSKA, "--budget", 1, "-o", "plan.csv")
    assert cli("info", POLSKA, "--change", "plan.csv").status == 0
    cli.text("invest", POLSKA, "--budget", 140, "-o", "plan.html")
    assert "Build Gdansk" in (tmp_path / "plan.html").read_text().replace("\\u2013", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "neither a budget nor a target"),
        (["--budget", -1], "--budget is -1"),
        (["--budget", 1, "--minimize", "credits"], "monthly_charge"),
        (["--budget", 1, "--minimize", "cost"], "needs prices"),
        (["--minimize", "cost", "--cost-per-km", 9], "needs a cost of downtime"),
        (["--budget", 1, "--minimize", "all"], 'cannot be "all"'),
        (["--budget", 1, "--discount-rate", 8], "such as 0.08"),
        (["--budget", 1, "--max-ms", 0], "--max-ms is 0"),
        (["--budget", 1, "--options", "bad.csv"], 'bad.csv, row 2: there is no node "Gdynia"'),
    ],
)
def test_a_bad_question_is_refused(cli, tmp_path, arguments, message):
    write(tmp_path / "bad.csv", MENU.replace("Gdansk", "Gdynia"))
    assert message in cli.refusal("invest", POLSKA, *arguments)


def test_links_at_sea_are_named_and_priced_apart():
    question = {"demands": [("Roma", "Olbia")], "max_link_km": 300, "budget": 5000}
    plain, dear = sharedrisk.invest(STAR, **question), sharedrisk.invest(STAR, sea_cost_per_km=11, **question)
    (row,) = dear.change_rows()
    assert 200 < row["sea_km"] < plain.cost < 280
    assert dear.cost == pytest.approx(plain.cost + 10 * row["sea_km"], abs=1)
    assert any("cross the sea" in sentence for sentence in plain.findings)


def test_a_link_bends_round_a_hazard_where_that_pays():
    nodes = [Node("a", lon=20, lat=50), Node("b", lon=22, lat=50), Node("c", lon=21, lat=50.2)]
    network = Network(nodes, [Link("ac", "a", "c"), Link("cb", "c", "b")])
    flood = pd.DataFrame([{"lon": 21, "lat": 50.1, "radius_km": 25, "rate": 0.1}])
    question = {"demands": [("a", "b")], "max_link_km": 150, "budget": 160}
    bent, straight = (sharedrisk.invest(network, flood, straight=each, **question) for each in (False, True))
    assert [change.id for change in bent.changes] == ["new-a-b-right"]
    assert bent.after < 1 < 0.1 * 24 * 60 < straight.after
    assert sharedrisk.invest(network, flood.assign(lat=51), **question).changes[0].id == "new-a-b"


def test_a_finished_table_states_its_cautious_assumption():
    plan = sharedrisk.invest(STAR, Risk(["PO"], rate=1), demands=[("Roma", "Olbia")], max_link_km=300, budget=300)
    assert plan.after > 24 * 60 * 0.99
    assert any("To be cautious" in note for note in plan.warnings)


def test_a_target_names_what_blocks_the_rest():
    quake = pd.DataFrame([{"name": "Vesuvius", "lon": 14.3, "lat": 40.9, "radius_km": 5, "rate": 0.1}])
    demands = [Demand("Roma", "Olbia", id="met"), Demand("Roma", "Napoli", id="blocked")]
    plan = sharedrisk.invest(STAR, quake, demands=demands, target=0.9999, max_link_km=400, straight=True)
    assert ([change.id for change in plan.changes], plan.optimal) == (["new-Roma-Olbia"], True)
    assert [(each.id, each.reason, each.risks[0].name) for each in plan.unreachable] == [
        ("blocked", "floor", "Vesuvius")
    ]
    assert pickle.loads(pickle.dumps(plan)).to_dict() == json.loads(json.dumps(plan.to_dict()))


def test_credits_are_minimised_where_the_money_is():
    demands = [
        Demand("Roma", "Olbia", 0.999, 9, monthly_charge=100),
        Demand("Roma", "Bari", 0.999, monthly_charge=9000),
    ]
    question = {"demands": demands, "max_link_km": 400, "budget": 400}
    by_time, by_money = sharedrisk.invest(STAR, **question), sharedrisk.invest(STAR, minimize="credits", **question)
    assert [plan.changes[0].id for plan in (by_time, by_money)] == ["new-Roma-Olbia", "new-Roma-Bari"]
    assert by_money.after == close(sum(route.expected_credit_per_year for route in by_money.routes))
    assert by_money.change_rows()[0]["gain_credits"] == close(by_money.before - by_money.after)
    assert by_money.after < by_time.curve[-1].credits < by_time.curve[0].credits


@pytest.mark.parametrize("command", [sharedrisk.invest, sharedrisk.upgrade])
def test_plans_keep_each_demands_limit_of_latency(command):
    links = [Link(str(km), "a", "b", km=km, unavailability=1 / km) for km in (200, 300, 900, 1200)]
    network = Network([Node("a", lon=0, lat=1), Node("b", lon=1, lat=1)], links)
    demands = [Demand("a", "b", max_ms=301 / KM_PER_MS), Demand("a", "b")]
    menu = {"options": [Change("x", "second-cable", 200, link="200")]} if command is sharedrisk.invest else {}
    plan = command(network, demands=demands, target=0.99999, max_km=1000, **menu)
    assert [max(path.km for path in route.paths) for route in plan.routes] == [300, 900]
    assert (plan.cost, plan.optimal) == (200, True)
    assert command(network, demands=[("a", "b")], target=0.99999, **menu).cost == 0


def test_upgrade_takes_shared_cuts_as_a_change_does():
    plan = sharedrisk.upgrade(POLSKA, demands=[("Gdansk", "Krakow")], target=0.999995, shared_cuts=0.3)
    changes = [Change("all", "second-cable", link=plan.links, shared_cuts=0.3)]
    same = sharedrisk.risk_model(POLSKA, changes=changes)
    assert plan.links
    assert plan.risks_after.events.rates == close(same.events.rates)
    assert plan.risks_after.everyday == close(same.everyday)


def test_a_shortlist_keeps_the_best_links_and_a_bound_for_all(monkeypatch):
    question = {"max_link_km": 100, "budget": 120, "minimize": "floor", "unplaced": "drop"}
    whole = sharedrisk.invest("topohub:topozoo/Carnet", **question)
    monkeypatch.setattr(offers, "_most_struck", lambda _: 25)
    short = sharedrisk.invest("topohub:topozoo/Carnet", **question)
    assert short.offered == whole.offered > 50
    assert short.lower_bound <= whole.after <= short.after * 1.003 <= whole.after * 1.05


@pytest.mark.parametrize("hurry", [{"time_limit": 0.001}, {"progress": "Ctrl-C"}])
def test_a_search_that_is_cut_short_gives_the_best_so_far(hurry):
    hurry = {"progress": interrupt_once()} if "progress" in hurry else hurry
    plan = sharedrisk.invest(POLSKA, budget=900, max_link_km=500, **hurry)
    assert plan.lower_bound <= plan.after < plan.before
    assert 700 < plan.cost <= 900
    assert any("best plan found so far" in note for note in plan.warnings)


def test_an_assessment_ends_in_links_to_build_and_in_what_would_meet_a_target():
    demands = [Demand("Roma", "Olbia", 0.9999), Demand("Roma", "Bari", 0.9999999), Demand("Roma", "Pisa", 0.99)]
    result = sharedrisk.assess(STAR, demands=demands, budget=900)
    cured, hopeless, met = (connection.remedy for connection in result.connections)
    assert 0 < result.investment.cost <= 900
    after = sharedrisk.route(STAR, "Roma", "Olbia", paths=2, changes=cured.changes).routes[0]
    assert cured.unavailability == close(after.unavailability)
    assert after.unavailability < 1e-4
    assert (hopeless.changes, met) == ((), None)
    assert result.to_dict()["connections"][0]["remedy"]["text"].startswith("Build Roma – Olbia")


def test_the_examples_new_links_face_the_forecast_and_leave_the_other_risks_alone():
    study = sharedrisk.Study(**builtin.example({}))
    changed = study.with_changes(Change("x", "add-link", source="Perugia", target="Urbino")).risk_model()
    assert changed.link_weights[:-1] == close(study.risk_model().link_weights, 1e-5)
    assert changed.link_weights[-1] > changed.everyday[-1]
    assert not any("cautious" in note for note in changed.warnings)


def test_advice_that_would_take_long_waits_for_a_budget(monkeypatch):
    monkeypatch.setattr("sharedrisk.analyses.invest.advice._MOST_UNASKED", 10)
    duct = Risk(("1", "2"), rate=1)
    unasked, asked = (sharedrisk.assess("topohub:sndlib/polska", duct, budget=budget) for budget in (None, 300))
    assert unasked.investment is None
    assert "asks for it" in " ".join(unasked.view().assumed)
    assert asked.investment.changes


def test_a_map_in_pieces_is_not_downtime():
    nodes = [Node(name, lon=lon, lat=45) for name, lon in zip("abcd", (10, 11, 11.1, 12), strict=True)]
    found = sharedrisk.assess(Network(nodes, [Link("ab", "a", "b"), Link("cd", "c", "d")]))
    routed = [each.today.downtime_minutes_per_year for each in found.connections if each.today.paths]
    assert found.findings[0].startswith("The map is in pieces: 4 of 6 connections have no route")
    assert found.to_dict()["today"]["minutes"] == close(np.mean(routed))
    assert found.investment.before == close(np.mean(routed))


def test_a_step_keeps_the_paths_from_before_it_where_its_own_search_finds_worse(monkeypatch):
    """Here each plan's search gives the shortest pairs, as a brief one may on a continent."""

    def shortest_pairs(goal, task, effort=0):
        return search(task, shortest, goal.wanted)

    monkeypatch.setattr("sharedrisk.planning.investing.appraisal.Goal.routes", shortest_pairs)
    result = sharedrisk.assess("topohub:topozoo/Garr201201", "builtin:earthquakes", budget=60)
    before, after = result.investment._before.figures, result.investment._after.figures
    assert result.investment.changes
    assert (after <= before * (1 + 1e-6)).all()


def test_after_ctrl_c_a_large_job_names_its_plan_before_it_works_out_the_figures(monkeypatch):
    def choose_and_be_interrupted(*given):
        chosen = choose(*given)
        given[-1].interrupt()
        return chosen

    told = []
    monkeypatch.setattr("sharedrisk.analyses.invest.solving.choose", choose_and_be_interrupted)
    monkeypatch.setattr("sharedrisk.study.run._PATIENCE", -1)
    with for_a_user(0, told.append):
        plan = sharedrisk.invest(POLSKA, budget=400, max_link_km=300)
    names = "; ".join(step.name for step in plan.steps if step.change)
    assert plan.interrupted
    assert told == [f"The best plan so far, whose figures are still to be worked out: {names}."]
