"""Contracts as a planner meets them: in `availability`, `assess`, `route` and `calibrate`."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import sharedrisk
from sharedrisk import Demand, InputError, Link, Network, Node, Risk
from tests.naive.outages import closed_form
from tests.outages.histories import history

LINKS = "id,source,target,km,cuts_per_year,repair_hours\nab,A,B,9,2,12\nac,A,C,9,1,24\ncb,C,B,9,1,24\n"
DEMANDS = (
    "id,source,target,availability,monthly_charge,window,primary,backup\n"
    "bare,A,B,0.99,1000,year,A;B,\n"
    "safe,A,B,0.999,5000,,A;B,A;C;B\n"
    "free,A,C,,,,A;C,\n"
)


@pytest.fixture
def study(cli):
    Path("net").mkdir()
    Path("net/nodes.csv").write_text("id,lon,lat\nA,0,0\nB,0.05,0\nC,0,0.05\n")
    Path("net/links.csv").write_text(LINKS)
    Path("demands.csv").write_text(DEMANDS)
    Path("credits.csv").write_text("minutes,credit\n0,50%\n")
    return "net", "--demands", "demands.csv"


def test_an_audit_has_each_figure_where_its_terms_are_given(cli, study):
    found = cli.json("availability", *study, "--credits", "credits.csv", "--repair-times", "exponential")
    bare, safe, free = found["connections"]
    assert bare["breach_probability"] == pytest.approx(closed_form(2, 12, 8760, 87.6, "exponential"), rel=0.03)
    assert bare["breach_probability_year"] == pytest.approx(bare["breach_probability"])
    assert bare["expected_credit_per_year"] == pytest.approx(500 * (1 - np.exp(-2)), rel=0.01)
    assert (safe["window"], safe["mean_outage_hours"]) == ("month", pytest.approx(8, rel=0.01))
    assert free["outages_per_year"] == pytest.approx(np.exp(-24 / 8760))
    assert free["p90_outage_hours"] == pytest.approx(24 * np.log(10), rel=0.01)
    assert not {"breach_probability", "expected_credit_per_year"} & free.keys()
    total = bare["expected_credit_per_year"] + safe["expected_credit_per_year"]
    assert found["book"]["expected_credit_per_year"] == pytest.approx(total)
    assert (found["book"]["credit_one_in_20"], found["book"]["credit_one_in_100"]) == (500, 3000)
    assert sum(risk["expected_credit_per_year"] for risk in found["circuit_risks"]) == pytest.approx(total)
    assert found["circuit_risks"][0]["links"] == ["ab"]


@pytest.mark.parametrize("command", ["availability", "assess"])
def test_a_nightly_job_fails_on_a_miss_and_still_reports(cli, study, command):
    assert cli(command, *study, "--fail-on-miss").status == 0
    missed = cli(command, *study, "--fail-on-miss", "--target", "0.9999", "-o", "out.json")
    assert (missed.status, Path("out.json").exists()) == (3, True)
    assert cli(command, *study, "--target", "0.9999").status == 0


def test_an_assessment_leads_with_money_and_names_its_example_schedule(cli, study):
    found = cli.json("assess", *study)
    assert found["findings"][1].startswith("Expect ")
    assert "an example schedule" in " ".join(cli.text("assess", *study).split())
    bare = found["connections"][0]
    assert bare["safest"]["expected_credit_per_year"] < bare["today"]["expected_credit_per_year"] / 100


def test_per_event_the_figures_are_absent_with_a_reason(cli, study):
    Path("risks.csv").write_text("links,probability\nab;ac,0.1\n")
    found = cli.json("availability", *study, "--risk", "risks.csv", "--window", "year")
    assert not {"outages_per_year", "breach_probability", "expected_credit_per_year"} & found["connections"][0].keys()
    assert "book" not in found
    assert any("figures per event do not say how often" in note for note in found["warnings"])
    assert any("--window has no effect" in note for note in found["warnings"])
    with pytest.raises(InputError, match="needs to know how often"):
        sharedrisk.route("net", "risks.csv", "A", "B", minimize="outages")


def parallel_links(*figures):
    links = [Link(f"e{n}", "a", "b", 1, cuts_per_year=c, repair_hours=h) for n, (c, h) in enumerate(figures)]
    return Network([Node("a", lon=0, lat=0), Node("b", lon=0.001, lat=0)], links)


def test_a_duct_that_rerouting_avoids_is_ranked_on_the_paths_in_use_and_not_as_a_weak_spot():
    network, duct = parallel_links(*[(0.1, 1)] * 3), Risk(("e0", "e1"), rate=0.25, repair_hours=10, name="Duct")
    paths = [sharedrisk.Path(("a", "b"), (link,), 1) for link in ("e0", "e1")]
    demands = [Demand("a", "b", paths=paths)] * 3
    for result, weak_spots in ((sharedrisk.assess, "weak_spots"), (sharedrisk.vulnerability, "ranking")):
        found = result(network, [duct], demands=demands)
        worst = found.circuit_risks[0]
        assert (worst.name, worst.circuits_down, worst.minutes_per_year) == ("Duct", 3, pytest.approx(450, rel=1e-3))
        assert not any(spot.connections for spot in getattr(found, weak_spots).risks)


def test_the_route_with_the_fewest_outages_breaches_a_tight_contract_least():
    network = parallel_links((3, 2), (0.2, 200))
    safest, rarest = (
        sharedrisk.route(network, "a", "b", target=0.9999, minimize=what).routes[0] for what in ("downtime", "outages")
    )
    assert [route.paths[0].links for route in (safest, rarest)] == [("e0",), ("e1",)]
    assert (rarest.optimal, rarest.lower_bound) == (True, rarest.outages_per_year)
    assert rarest.breach_probability < safest.breach_probability / 5


def test_the_routes_of_a_plan_have_the_outages_of_its_second_cables():
    network = parallel_links((5, 24), (5, 24))
    plan = sharedrisk.upgrade(network, target=0.9999999, distance=0)
    assert [plan.before[0].mean_outage_hours, plan.routes[0].mean_outage_hours] == pytest.approx([12, 6], rel=0.02)


@pytest.mark.parametrize("output", ["out.xlsx", "out", "out.json"])
def test_a_calibrated_network_is_read_with_its_rates_and_its_duct(cli, output):
    network, _, _, tickets = history(0, links=12, duct=(1, 2))
    sharedrisk.convert(network, "net.json")
    times = [
        [datetime(2020, 1, 1) + timedelta(hours=at) for at in (s, s + h)]
        for s, h in zip(tickets.start, tickets.hours, strict=True)
    ]
    rows = [f"e{link},{start},{end}\n" for link, (start, end) in zip(tickets.link, times, strict=True)]
    Path("tickets.csv").write_text("link,start,end\n" + "".join(rows))
    found = cli.json("calibrate", "net.json", "tickets.csv", "--years", "4", "-o", output)
    (group,), link = found["suspected_groups"], found["links"][1]
    assert group["links"] == ["e1", "e2"]
    assert not any("--years" in note for note in found["warnings"])
    audit = cli.json("availability", output, "--links", "e1")
    down = link["cuts_per_year"] * link["repair_hours"] + group["rate"] * group["repair_hours"]
    assert audit["unavailability"] == pytest.approx(-np.expm1(-down / 8760))
    assert sharedrisk.calibrate(network, "tickets.csv").years == pytest.approx(4, rel=0.1)
    with pytest.raises(InputError, match="its tickets span"):
        sharedrisk.calibrate(network, "tickets.csv", years=2)
