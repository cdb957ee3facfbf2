from dataclasses import replace

import numpy as np
import pytest

import sharedrisk
from sharedrisk.formats.risk_files import open_hazard
from sharedrisk.geometry.surface import KM_PER_DEGREE, SPHERE
from sharedrisk.hazards import laws, ruptures
from sharedrisk.hazards.cable import cable_of, expected_breaks
from sharedrisk.hazards.damage import Batch, drawn_risks
from sharedrisk.hazards.fragility import STANDARD
from sharedrisk.hazards.perils import earthquakes as sources
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.hazards.world import tables
from sharedrisk.model.network import Link, Network, Node
from sharedrisk.runtime.work import Work

TAIWAN = [Node("a", lon=121.5, lat=25.0), Node("b", lon=120.3, lat=22.6), Node("c", lon=121.6, lat=24.0)]
LINKS = [Link("ab", "a", "b"), Link("ac", "a", "c"), Link("bc", "b", "c")]
HAZARDS = ["builtin:earthquakes", "builtin:cyclones"]


def struck(name, links=LINKS, nodes=TAIWAN, threads=1, **settings):
    network = Network(nodes, links)
    table = open_hazard(name, HazardSettings(**{"simulated_years": 2000} | settings)).strike(network, Work(threads))
    return [
        ({network.links[link].id for link in links}, *rest)
        for links, *rest in zip(table.sets, table.rate, table.repair_hours, table.sampling_error, strict=True)
    ]


def hours_down(risks, *ids):
    return sum(rate * hours for links, rate, hours, _ in risks if links >= set(ids))


def great_quake(regime=tables.SUBDUCTION):
    one = np.ones(1)
    return ruptures.Ruptures(np.array([[121.0, 23.5]]), 8 * one, np.array([regime]), 25 * one, 30 * one, 0 * one)


@pytest.mark.parametrize("name", HAZARDS)
def test_other_links_order_and_threads_change_no_outcome(name):
    before = struck(name, simulated_years=30_000)
    more = [Link("far", "b", "d", installation="submarine"), *LINKS[::-1]]
    after = struck(name, more, [*TAIWAN, Node("d", lon=121, lat=18)], threads=2, simulated_years=30_000)
    for ids in (["ab"], ["bc"], ["ab", "ac"], ["ab", "ac", "bc"]):
        assert hours_down(after, *ids) == pytest.approx(hours_down(before, *ids), rel=1e-9)
        assert hours_down(before, *ids) > 0


@pytest.mark.parametrize("name", HAZARDS)
def test_a_hardened_link_fails_only_where_it_did_before(name):
    hard = replace(LINKS[0], id="hard", copy_of="ab", survives_intensity=7, survives_wind=64)
    risks = struck(name, [*LINKS, hard])
    assert 0 < hours_down(risks, "hard") < hours_down(risks, "ab") / 2
    assert hours_down(risks, "hard", "ab") == hours_down(risks, "hard")


def test_a_cyclone_seldom_cuts_buried_cable():
    buried, aerial = (struck(HAZARDS[1], [replace(LINKS[1], installation=kind)]) for kind in ("buried", "aerial"))
    assert hours_down(aerial, "ac") > 10 * hours_down(buried, "ac") > 0


def test_fibres_in_one_trench_break_together():
    twins = [Link(id, "a", "b", points=((121, 24.5),)) for id in "xy"]
    assert [links for links, *_ in struck(HAZARDS[0], twins)] == [{"x", "y"}]
    straight = struck(HAZARDS[0], [replace(link, points=()) for link in twins])
    assert hours_down(straight, "x", "y") < hours_down(straight, "x") / 2


def test_the_stated_sampling_error_is_the_scatter_between_seeds():
    runs = [struck(HAZARDS[0], damage_seed=seed, simulated_years=300) for seed in range(12)]
    scatter = np.std([hours_down(risks, "ab") for risks in runs], ddof=1)
    stated = np.linalg.norm(
        [rate * hours * error for risks in runs for links, rate, hours, error in risks if "ab" in links]
    )
    assert 0.5 < scatter / (stated / np.sqrt(len(runs))) < 1.6


def test_breaks_match_a_plain_sum_along_the_link():
    network, quake = Network(TAIWAN, LINKS), great_quake()
    _, section, breaks = expected_breaks(
        cable_of(network, STANDARD, "intensity", 1, 0.05), ruptures.patches_of(quake, 5)
    )
    length, width, below = ruptures.extents_km(quake.magnitudes, quake.regimes, quake.depths_km)
    along, across = (
        grid.ravel() for grid in np.meshgrid(np.linspace(-0.5, 0.5, 90) * length, np.linspace(-0.5, 0.5, 60) * width)
    )
    east, north = along * 0.5 + across * 0.866, along * 0.866 - across * 0.5
    fault = SPHERE.embed(
        np.column_stack([121 + east / KM_PER_DEGREE / np.cos(np.radians(23.5)), 23.5 + north / KM_PER_DEGREE])
    )
    for link, found in zip(section, breaks, strict=True):
        ends = network.polylines.points[2 * link : 2 * link + 2]
        points = SPHERE.between(ends[[0] * 100], ends[[1] * 100], (np.arange(100) + 0.5) / 100)
        intensity = laws.active(8, np.hypot(SPHERE.distance_km(points[:, None], fault).min(axis=1), below))
        per_km = 0.2 * 0.00003 * (10 ** ((intensity - 2.89) / 3.16)) ** 2.25
        assert found == pytest.approx(per_km.mean() * network.km[link], rel=0.03)
    assert len(section) == 3


def test_draws_are_independent_and_each_link_waits_for_its_own_repair():
    network = Network(TAIWAN, [LINKS[1], replace(LINKS[2], installation="submarine")])
    cable, patches = cable_of(network, STANDARD, "intensity", 5, 0.05), ruptures.patches_of(great_quake(), 5)
    _, section, breaks = expected_breaks(cable, patches)
    land, sea = -np.expm1(-breaks[np.argsort(section)])

    def batch(key):
        return Batch(patches, np.array([key], np.uint64), np.array([101]), np.array([1 / 101 / 200]))

    table = drawn_risks(network, cable, batch, range(200), HazardSettings(), Work(1))
    hours = table.rate * table.repair_hours
    assert table.sets.total_by_link(hours, 2) == pytest.approx([72 * land, 936 * sea], rel=0.01)
    assert hours[table.sets.sizes == 2].sum() == pytest.approx(72 * land * sea, rel=0.03)


def test_the_rate_model_has_the_catalogues_rates():
    rates = sources.yearly_rates().sum(axis=1) @ sources.share_above(np.array([5.95, 6.95, 7.95]))
    assert rates == pytest.approx([138.7, 13.7, 0.78], rel=0.2)
    assert tables.FILE.stat().st_size < 3e6


def test_japan_is_shaken_far_more_than_germany_and_only_japan_has_cyclones():
    def per_km(name):
        risks = sharedrisk.risk_model(f"topohub:topozoo/{name}", "builtin")
        events = risks.events
        totals = [
            (events.rates * events.sets.sizes)[events.caused_by(cause)].sum() for cause in ("earthquakes", "cyclones")
        ]
        return np.array(totals) / risks.network.km.sum()

    japan, germany = per_km("Sinet"), per_km("Dfn")
    assert japan[0] > 30 * germany[0] > 0
    assert japan[1] > germany[1] == 0


def test_the_law_gives_its_published_test_values(data):
    values = np.genfromtxt(data / "world" / "allen2012_values.csv", delimiter=",", names=True)
    assert laws.active(values["mag"], values["km"]) == pytest.approx(values["mmi_rrup"], abs=1e-5)
