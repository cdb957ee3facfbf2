"""What `assess` says of targets, and how it names what it finds."""

import pytest

import sharedrisk
from sharedrisk import Demand, Risk
from sharedrisk.model.exposure import links_in_words
from tests.support import interrupt_once, network_of

POLSKA = "topohub:sndlib/polska"


def test_each_demand_is_judged_against_its_own_target(ring):
    demands = [Demand("rm", "bo", 0.999), Demand("pi", "mi", 0.99), Demand("rm", "mi", 0.9999999), Demand("pi", "bo")]
    result = sharedrisk.assess(ring, Risk(("L4", "L5"), rate=5), demands=demands)
    verdicts = [(each.meets_target, each.safest.meets_target) for each in result.connections]
    assert verdicts == [(False, True), (True, True), (False, False), (None, None)]
    assert result.findings[0].startswith("2 of 3 connections with a target miss their target on average")
    assert (result.steps[0].cost, result.steps[0].demands_met) == (0, 2)
    assert [row.get("required_availability") for row in result.tables()["connections"]] == [
        0.999,
        0.99,
        0.9999999,
        None,
    ]
    assert "plan" not in result.to_dict()


def test_a_target_adds_a_plan_that_reaches_it(cli):
    found = cli.json("assess", POLSKA, "--target", 0.99999)
    assert {each["meets_target"] for each in found["connections"]} == {True, False}
    assert found["plan"]["links"]
    assert all(route["unavailability"] <= 1.0000001e-5 for route in found["plan"]["routes"])
    assert "With second cables alone" in cli.text("assess", POLSKA, "--target", 0.99999)
    assert "--target is 2" in cli.refusal("assess", POLSKA, "--target", 2)


def test_per_event_a_target_is_judged_but_not_planned_for(ring):
    result = sharedrisk.assess(ring, Risk(("L1", "L4"), probability=0.1), target=0.99)
    assert (result.plan, sum(each.meets_target for each in result.connections)) == (None, 3)
    assert "There is no plan" in result.warnings[-1]


def test_the_plan_gets_its_share_of_a_time_limit_that_the_proofs_use_up(monkeypatch):
    from sharedrisk.analyses.assess import analysis as module

    def use_all_the_time(task, *more, search=module.search):
        found = search(task, *more)
        task.work.deadline = 0
        assert task.work.is_over()
        return found

    monkeypatch.setattr(module, "search", use_all_the_time)
    assert sharedrisk.assess(POLSKA, target=0.99999, time_limit=600).plan.optimal


@pytest.mark.parametrize("limit", [None, 600])
def test_ctrl_c_also_hurries_the_plan(limit):
    press = interrupt_once()
    progress = lambda stage, *_: stage == "Searching routes" and press()  # noqa: E731
    result = sharedrisk.assess(POLSKA, target=0.99999, time_limit=limit, progress=progress)
    assert (result.interrupted, result.plan.optimal) == (True, False)


def test_a_set_of_links_is_named_after_the_sites_that_it_hits_hardest():
    network = network_of({"a": "xh", "b": "xh", "c": "xy", "d": "hy", "e": "hz", "f": "hz", "g": "yz"})
    assert links_in_words(network, [0, 1, 2]) == "3 links around x"


def test_a_disaster_is_named_after_the_nearest_site(ring):
    assert sharedrisk.vulnerability(ring, radius=50, measure="capacity").worst[0].name == "4 links near Pisa"


def test_todays_figures_are_whole_even_if_the_time_limit_is_long_past(monkeypatch):
    whole = sharedrisk.assess(POLSKA)
    monkeypatch.setattr("sharedrisk.runtime.work._GRACE_SECONDS", -1.0)
    hurried = sharedrisk.assess(POLSKA, time_limit=1e-9)
    assert [each.today for each in hurried.connections] == [each.today for each in whole.connections]
    assert all(each.safest.unavailability <= each.today.unavailability for each in hurried.connections)
