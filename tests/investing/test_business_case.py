"""Whether a plan pays, whether it stays right, what each budget buys, and links that could be built."""

import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import sharedrisk
from sharedrisk import Change, Link, Network, Node, Study
from sharedrisk.geometry.land import land_around
from tests.investing.test_against_brute_force import random_menu, random_study, tries_all  # noqa: F401
from tests.investing.test_invest_command import POLSKA, STAR
from tests.naive.investing import every_plan, figures, mean_minutes
from tests.support import close, write

HOURS = 8760


@pytest.mark.parametrize("seed", range(200, 206))
def test_the_least_total_cost_and_its_value_agree_with_trying_every_plan(seed, tries_all):  # noqa: F811
    rng = random.Random(seed)
    study, rate, years, hourly = random_study(rng), rng.choice([0, 0.08]), rng.randint(5, 20), rng.uniform(0.01, 0.2)
    demands = [replace(demand, downtime_cost=rng.choice([None, 0.3])) for demand in study.demands]
    menu = [replace(change, yearly_cost=rng.choice([None, 0.1])) for change in random_menu(rng, study.network)]
    upkeep, plans = {change.id: change.yearly_cost or 0 for change in menu}, {}
    for ids, cost, model in every_plan(study, menu):
        downs = zip(figures(model, demands, "downtime"), demands, strict=True)
        loss = sum(down * HOURS * (demand.downtime_cost or hourly) for down, demand in downs) + sum(
            map(upkeep.get, ids)
        )
        plans[ids] = cost, loss, cost + sum(loss / (1 + rate) ** year for year in range(1, years + 1))
    terms = {"discount_rate": rate, "horizon": years, "downtime_cost": hourly}
    plan = study.invest(options=menu, demands=demands, minimize="cost", **terms)
    (cost, loss, total), (_, old_loss, old_total) = plans[frozenset(c.id for c in plan.changes)], plans[frozenset()]
    best = min(total for *_, total in plans.values())
    assert (plan.after, plan.npv) == (close(total, 1e-8), pytest.approx(old_total - total, abs=1e-7))
    assert plan.payback_years == (pytest.approx(cost / (old_loss - loss)) if old_loss > loss else None)
    assert sum(row["npv"] for row in plan.change_rows()) == pytest.approx(plan.npv, abs=1e-7)
    assert plan.lower_bound <= best * (1 + 1e-8)
    assert plan.optimal or not tries_all
    assert total <= best * (1 + (1e-8 if plan.optimal else 0.1))


@pytest.mark.parametrize("seed", range(300, 304))
def test_the_bound_holds_for_circuits_with_one_path(seed, monkeypatch):
    rng = random.Random(seed)
    study = random_study(rng)
    routes = study.route(demands=study.demands).routes
    demands = [
        replace(d, paths=r.paths if n % 2 else ()) for n, (d, r) in enumerate(zip(study.demands, routes, strict=True))
    ]
    question = {"options": random_menu(rng, study.network), "budget": rng.randint(4, 14), "demands": demands}
    exact = study.invest(**question)
    monkeypatch.setattr("sharedrisk.planning.investing.for_budget._MOST_TRIED", 0)
    assert exact.optimal
    assert 0 < study.invest(**question).lower_bound <= exact.after * (1 + 1e-8)
    assert [len(route.paths) for route in exact.routes][1::2] == [1, 1]


@pytest.mark.parametrize("seed", range(400, 403))
def test_each_budget_gets_its_own_best_plan(seed):
    rng = random.Random(seed)
    study = random_study(rng)
    menu = random_menu(rng, study.network)
    plans = [
        (cost, mean_minutes(figures(model, study.demands, "downtime"), study.demands))
        for _, cost, model in every_plan(study, menu, 12)
    ]
    found = study.invest(options=menu, budget=12).budgets
    for budget in range(13):
        ours = min(each.value for each in found if each.cost <= budget)
        assert ours == pytest.approx(min(value for cost, value in plans if cost <= budget), rel=2e-4)


def ring_for(cost, **terms):
    offer = Change("ring", "add-link", cost, source="Roma", target="Bari")
    return sharedrisk.invest(STAR, demands=[("Roma", "Bari")], options=[offer], **terms)


def test_a_plan_that_does_not_pay_says_what_an_hour_would_have_to_cost():
    needed = ring_for(1e6, budget=1e6).break_even_downtime_cost
    cheap, dear = (ring_for(1e6, minimize="cost", downtime_cost=factor * needed) for factor in (0.99, 1.01))
    assert (cheap.changes, cheap.npv, cheap.optimal) == ((), 0, True)
    assert cheap.findings[0].startswith("Build nothing")
    assert dear.npv == pytest.approx(1e4)


@pytest.mark.parametrize(
    ("factor", "words"),
    [(0.2, "in no case"), (0.5, "only with more cuts"), (2, "not with fewer cuts"), (5, "in all cases")],
)
def test_a_step_says_what_it_depends_on(factor, words):
    needed = ring_for(1e6, budget=1e6).break_even_downtime_cost
    assert ring_for(1e6, budget=1e6, downtime_cost=factor * needed).change_rows()[0]["holds"] == words


def test_a_menu_of_second_cables_proves_what_upgrade_proves():
    network = sharedrisk.read_network(POLSKA)
    menu = [
        Change(f"twin-{k.id}", "second-cable", km, link=k.id) for k, km in zip(network.links, network.km, strict=True)
    ]
    plan, upgraded = (
        sharedrisk.invest(network, options=menu, target=0.99999),
        sharedrisk.upgrade(network, target=0.99999),
    )
    assert (plan.cost, plan.optimal, upgraded.optimal) == (close(upgraded.cost), True, True)
    assert plan.cost == pytest.approx(633.4, abs=0.05)


def test_an_assessment_doubles_a_bridge_to_meet_a_target():
    plan = sharedrisk.assess("topohub:sndlib/abilene", target=0.9999).plan
    assert not plan.unreachable
    assert round(plan.cost - sharedrisk.upgrade("topohub:sndlib/abilene", target=0.9999).cost) == 132
    assert all(route.meets_target for route in plan.routes)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "json", "gpkg", "kml"])
def test_an_upgrade_reads_back_as_changes(cli, ending):
    plan = cli.json("upgrade", POLSKA, "--target", 0.99999, "-o", f"plan.{ending}")
    changed = Study(POLSKA, changes=f"plan.{ending}")
    assert sorted(link for change in changed.changes for link in change.link) == sorted(plan["links"])
    assert max(route.unavailability for route in changed.route(all_pairs=True, paths=2).routes) <= 1e-5


def spur(one, other, via, points=()):
    nodes = [Node(name, lon=lon, lat=lat) for name, (lon, lat) in zip("abv", (one, other, via), strict=True)]
    return {
        "network": Network(nodes, [Link("av", "a", "v", points=points), Link("vb", "v", "b")]),
        "demands": [("a", "b")],
    }


def test_a_link_along_land_goes_round_a_gulf():
    question = spur((17.25, 40.47), (16.52, 39.62), (15.8, 40.64)) | {"max_link_km": 120, "budget": 400}
    straight, dry = sharedrisk.invest(straight=True, **question), sharedrisk.invest(along="land", **question)
    assert straight.change_rows()[0]["sea_km"] > 80
    assert dry.change_rows()[0]["sea_km"] < 10
    assert straight.cost < dry.cost < 1.6 * straight.cost


def test_a_link_along_land_keeps_to_the_networks_country():
    question = spur((39.05, 3.5), (41.85, 3.92), (40.06, 1.75)) | {"max_link_km": 330, "budget": 600}
    (link,) = sharedrisk.invest(along="land", **question).changes
    countries = land_around(np.array([33, -5]), np.array([48, 15]))
    ethiopia = next(country for country in countries if country.contains(shapely.Point(39, 9)))
    route = shapely.LineString(link.geometry)
    assert shapely.LineString([link.geometry[0], link.geometry[-1]]).intersection(ethiopia).length > 0.5
    assert route.intersection(ethiopia).length < 0.15


def test_a_crossing_that_no_land_avoids_is_a_sea_cable():
    (link,) = sharedrisk.invest(STAR, demands=[("Roma", "Olbia")], max_link_km=300, budget=900, along="land").changes
    assert (link.installation, link.cost > 600) == ("submarine", True)


def test_a_link_follows_the_users_roads_and_says_whose_trench_it_shares(tmp_path):
    road = [[10, 45], [10.25, 45.25], [10.5, 44.8], [11, 45]]
    roads = write(tmp_path / "roads.geojson", f'{{"type": "LineString", "coordinates": {road}}}')
    question = spur((10, 45), (11, 45), (10.5, 45.5), ((10, 45), (10.25, 45.25), (10.5, 45.5))) | {
        "max_link_km": 100,
        "budget": 400,
    }
    plan = sharedrisk.invest(along=roads, **question)
    assert min(math.dist(point, road[2]) for point in plan.changes[0].geometry) < 1e-3
    assert any("would share a trench with a – v" in note for note in plan.warnings)


def test_each_step_shows_the_saving_that_its_payback_rests_on(tmp_path, cli):
    sharedrisk.example(tmp_path / "study")
    words = "invest", tmp_path / "study" / "study.toml", "--minimize", "cost", "--downtime-cost", "5000"
    _, step = cli.json(*words)["steps"]
    assert step["saves_money"] == pytest.approx(step["cost"] / step["payback_years"])
    assert step["saves_money"] > 10 * step["saves_credits"]
    assert re.search(r"90,000 +28,000 +3.2 years", cli.text(*words))
