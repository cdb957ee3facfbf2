"""Estimates from tickets that were simulated from known rates."""

import numpy as np
import pytest

import sharedrisk
from sharedrisk.outages.calibration import calibrated
from sharedrisk.outages.tickets import joint_cuts
from tests.outages.histories import history, one_bad_link
from tests.support import write


@pytest.mark.parametrize("scatter", [0.3, 1.0])
def test_intervals_cover_the_truth_as_often_as_they_claim(scatter):
    covered = []
    for seed in range(40):
        network, rates, repairs, tickets = history(seed, scatter=scatter)
        links = calibrated(network, tickets, 4, 1.0)[1]
        covered += [
            (link.low <= rate <= link.high, link.repair_low <= hours <= link.repair_high)
            for link, rate, hours in zip(links, rates, repairs, strict=True)
        ]
    cuts, repairs = np.mean(covered, axis=0)
    assert cuts == pytest.approx(0.95, abs=0.025)
    assert repairs == pytest.approx(0.95, abs=0.05)


def test_a_link_with_no_tickets_is_not_perfect_and_follows_its_installation():
    network, _, _, tickets = history(1, years=1)
    links = calibrated(network, tickets, 1, 1.0)[1]
    assert all(0 < link.low < link.cuts_per_year < link.high for link in links)
    per_km = {"aerial": [], "buried": []}
    for link, found in zip(network.links, links, strict=True):
        per_km[link.installation] += [found.cuts_per_year / link.km] * (not found.tickets)
    assert min(per_km["aerial"]) > max(per_km["buried"])


def test_a_planted_duct_is_found_and_its_cuts_are_counted_once():
    for seed in range(10):
        network, _, _, tickets = history(seed, duct=(4, 7, 9))
        written, links, (group,) = calibrated(network, tickets, 4, 1.0)
        assert (group.links, group.rate) == (("e4", "e7", "e9"), pytest.approx(5 / 4, abs=0.25))
        assert written.groups[group.name] == (4, 7, 9)
        assert sum(link.cuts_per_year for link in links) == pytest.approx((len(tickets.link) - 15) / 4, rel=0.02)


@pytest.mark.parametrize("office_hours", [False, True])
def test_no_duct_is_invented(office_hours):
    assert sum(bool(joint_cuts(history(seed, office_hours=office_hours)[3], 4, 1.0)) for seed in range(100)) <= 1


def test_one_bad_link_is_found():
    held, ratios = np.array([one_bad_link(seed) for seed in range(150)]).transpose(1, 0, 2)
    assert held[:, 0].mean() >= 0.85
    assert held[:, 1:].mean() == pytest.approx(0.96, abs=0.025)
    assert ratios[:, 0].mean() > 0.5


def test_tickets_for_power_and_equipment_give_a_site_availability(ring, tmp_path):
    rows = ["link,site,start,end,cause", "L1,,2024-01-01 00:00,2024-01-01 08:00,Fibre cut"]
    rows += [
        ",Roma,2024-02-01 00:00,2024-02-01 06:00,Mains failure",
        ",Pisa,2024-03-01 00:00,2024-03-01 02:00,Line card",
    ]
    found = sharedrisk.calibrate(ring, write(tmp_path / "tickets.csv", "\n".join(rows)), years=2)
    assert found.site_availability == pytest.approx(1 - 8 / (4 * 2 * 8760), abs=1e-12)
    assert [link.raw_cuts_per_year for link in found.links] == [0.5, 0, 0, 0, 0]
