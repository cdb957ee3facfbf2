"""The sea, loss of power, crews and sites; and a peril of the test's own."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pytest

import sharedrisk
from sharedrisk import Link, Network, Node, Risk
from sharedrisk.geometry.surface import SPHERE
from sharedrisk.hazards import perils
from sharedrisk.hazards.cable import Patches, cable_of
from sharedrisk.hazards.damage import Batch, drawn_risks
from sharedrisk.hazards.fragility import INSTALLATIONS, Fragility, FragilityCurve
from sharedrisk.hazards.perils import power, sea
from sharedrisk.hazards.source import HazardSource
from tests.support import close, csv_network, network_of, write

PLACES = {
    "Helsinki": (24.94, 60.17), "Tallinn": (24.75, 59.44), "Genova": (8.93, 44.41), "Roma": (12.5, 41.9),
    "Lisboa": (-9.14, 38.72), "Funchal": (-16.92, 32.66), "Miami": (-80.2, 25.8), "Tampa": (-82.46, 27.95),
    "Atlanta": (-84.39, 33.75), "Dublin": (-6.26, 53.35), "Galway": (-9.05, 53.27),
}  # fmt: skip
QUICK = {"simulated_years": 1000}


def joining(*ends, **fields):
    nodes = [Node(name, lon=PLACES[name][0], lat=PLACES[name][1]) for name in dict.fromkeys("-".join(ends).split("-"))]
    return Network(nodes, [Link(str(n), *pair.split("-"), **fields) for n, pair in enumerate(ends)])


def by_cause(model, link):
    events = model.events
    rates = np.bincount(events.cause, events.rates * (events.sets.count_in([link]) > 0), len(events.causes))
    return dict(zip(events.causes, rates.tolist(), strict=True))


def test_only_a_drawn_route_or_the_lack_of_a_way_by_land_shows_the_sea():
    straight = joining("Helsinki-Tallinn", "Genova-Roma")
    drawn = joining("Genova-Roma", points=(PLACES["Genova"], (9.8, 43.4), (11.5, 41.8), PLACES["Roma"]))
    stated = [joining("Helsinki-Tallinn", installation="buried"), joining("Genova-Roma", installation="submarine")]
    shares = [share for each in (straight, drawn, *stated) for share in sea.wet_cable(each).shares.round(1)]
    assert shares == [pytest.approx(0.9, abs=0.11), 0, pytest.approx(0.8, abs=0.11), 0, pytest.approx(1)]


def test_faults_follow_depth_and_take_the_place_of_cuts_on_land():
    network = joining("Helsinki-Tallinn", "Lisboa-Funchal")
    model, shares = sharedrisk.risk_model(network, "builtin:sea"), sea.wet_cable(network).shares
    shelf, ocean = (by_cause(model, link) for link in (0, 1))
    assert shelf["faults at sea"] == close(network.km[0] * shares[0] / sea.SHELF_KM_PER_FAULT)
    assert ocean["faults at sea"] / network.km[1] < shelf["faults at sea"] / network.km[0] / 5
    assert ocean["everyday cuts"] == pytest.approx(network.km[1] * (1 - shares[1]) / 450, rel=1e-3)
    assert set(model.hazard_events.repair_hours) == {600}


def test_one_anchor_cuts_neighbours_and_each_keeps_its_own_rate(tmp_path):
    one, two = (sharedrisk.risk_model(joining(*["Helsinki-Tallinn"] * n), "builtin:sea") for n in (1, 2))
    assert two.link_weights == close([one.link_weights[0]] * 2)
    assert 50 < 1 / by_cause(two, 0)["anchors"] < 300
    assert next(iter(two.names.values())) in ("Anchor off Helsinki", "Anchor off Tallinn")
    sharedrisk.save(sharedrisk.hazard(two.network, "builtin"), tmp_path / "risks.json")
    saved, struck = (sharedrisk.risk_model(two.network, risk) for risk in (tmp_path / "risks.json", "builtin"))
    assert saved.link_weights == close(struck.link_weights, 1e-6)


def test_the_count_of_cuts_is_the_users_with_the_sea_too():
    model = sharedrisk.risk_model(joining("Helsinki-Tallinn", "Genova-Roma"), "builtin:sea", total_cuts=7)
    assert model.events.rates[model.events.caused_by("everyday cuts")].sum() == pytest.approx(7, rel=0.02)


FLORIDA = joining("Miami-Tampa", "Miami-Atlanta", "Tampa-Atlanta", installation="aerial")


def miami(risk, **settings):
    return (
        sharedrisk.route(FLORIDA, "Miami", "Atlanta", risk=risk, paths=2, **QUICK, **settings).routes[0].unavailability
    )


def test_power_is_lost_in_the_very_storm_that_breaks_the_links():
    links, grid, both = ["builtin:cyclones"], ["builtin:power"], ["builtin:cyclones", "builtin:power"]
    only_links, only_grid, together = (
        sharedrisk.risk_model(FLORIDA, risk, cuts="none", **QUICK) for risk in (links, grid, both)
    )
    assert (together.link_weights > np.maximum(only_links.link_weights, only_grid.link_weights) * 0.99).all()
    # Were they independent, under a hundredth of the time without power would overlap a break.
    overlap = only_links.link_weights + only_grid.link_weights - together.link_weights
    assert (overlap > 0.1 * only_grid.link_weights).all()
    assert miami(both, backup_hours=1000) == close(miami(links))
    assert miami(links) < miami(both, backup_hours=72) < miami(both) < miami(both, backup_hours=0)


def test_a_site_is_down_for_what_exceeds_its_backup():
    hours, shares = power.storm_outage_hours(), -np.diff([1, 0.5, 0.15, 0])
    assert hours @ shares == close(24 * power.HALF_RESTORED_DAYS / np.log(2))
    lone = Network([*FLORIDA.nodes[:1], Node("far", lon=-110, lat=50)], [Link("x", "Miami", "far")])
    down = [
        sharedrisk.risk_model(lone, "builtin:power", cuts="none", backup_hours=each).link_weights[0]
        for each in (0, 100)
    ]
    assert down[1] / down[0] == pytest.approx(np.maximum(hours - 100, 0) @ shares / (hours @ shares), rel=0.05)


def test_backup_hours_are_read_bought_and_saved(cli, tmp_path):
    nodes = "id,lon,lat,Battery hours\nMiami,-80.2,25.8,4\nTampa,-82.46,27.95,3 days\nAtlanta,-84.39,33.75,\n"
    net = csv_network(tmp_path / "net", nodes, "source,target\nMiami,Tampa\nMiami,Atlanta\nTampa,Atlanta\n")
    assert [node.backup_hours for node in sharedrisk.read_network(net).nodes] == [4, 72, None]
    rows = "id,action,node,backup_hours,cost\nsmall,harden,Miami,24,5\nlarge,harden,Miami,240,10\nidle,harden,Atlanta,48,9\n"
    study = [net, "--risk", "builtin:cyclones", "--risk", "builtin:power", "--simulated-years", 500]
    plan = cli.json("invest", *study, "--options", write(tmp_path / "menu.csv", rows), "--budget", 15, "-o", "plan.csv")
    routes = cli.json("route", *study, "--all-pairs", "--paths", 2, "--change", "plan.csv")["routes"]
    assert ([change["id"] for change in plan["changes"]], plan["optimal"]) == (["large"], True)
    assert plan["after"] == close(np.mean([route["downtime_minutes_per_year"] for route in routes]))
    assert "240 hours of backup power" in cli.text(
        "invest", *study, "--options", "menu.csv", "--budget", 15, "-o", "p.html"
    )


@pytest.mark.parametrize("crews", [1, 2, 3, 4])
def test_with_few_crews_each_link_waits_as_in_a_random_order(crews):
    network = network_of({"a": "uv", "b": "vw", "c": "wx", "d": "xy"})
    model = sharedrisk.risk_model(network, Risk(tuple("abcd"), rate=0.1, repair_hours=10), cuts="none", crews=crews)
    waits = np.mean([[10 * (place // crews + 1) for place in order] for order in permutations(range(4))], axis=0)
    assert model.link_weights == close(0.1 * waits / 8760)
    assert model.failure_probability() == close(-np.expm1(-0.1 * 10 * -(-4 // crews) / 8760))


def test_a_great_storm_lasts_longer_than_a_small_one():
    many, one = (sharedrisk.risk_model(FLORIDA, "builtin:cyclones", cuts="none", crews=n, **QUICK) for n in (3, 1))
    free = sharedrisk.risk_model(FLORIDA, "builtin:cyclones", cuts="none", **QUICK)
    assert many.link_weights == close(free.link_weights)
    sizes = free.sets.sizes
    assert one.link_weights.sum() == close(free.weights @ (sizes * (sizes + 1) / 2))


def test_every_site_gets_an_availability_and_the_answer_says_which(cli, ring):
    fibre, whole = (
        sharedrisk.route(ring, "rm", "mi", paths=2, cuts="none", site_availability=a) for a in (None, 0.999)
    )
    assert fibre.routes[0].unavailability == 0
    assert whole.routes[0].unavailability == pytest.approx(1 - 0.999**2 * (1 - 0.001**2))
    assert "fibre alone" in " ".join(cli.text("assess", ring).split())
    assert "fibre alone" not in " ".join(cli.text("assess", ring, "--site-availability", "99.99%").split())


def test_aerial_cable_in_ireland_is_warned_of():
    notes = [
        sharedrisk.hazard(joining("Dublin-Galway", installation=each), "builtin").warnings for each in ("aerial", None)
    ]
    assert [any("winter storms" in note for note in each) for each in notes] == [True, False]


def test_simulated_risks_are_ranked_by_region():
    germany = sharedrisk.read_network("topohub:sndlib/germany50")
    ranked = sharedrisk.vulnerability(germany, "builtin:earthquakes", top=1000).ranking
    assert ranked.risks[0].name.startswith("Earthquakes anywhere")
    italy = sharedrisk.vulnerability("topohub:topozoo/Garr201201", "builtin:earthquakes", cuts="none")
    assert all(risk.name.startswith("Earthquakes near") for risk in italy.worst)
    assert sum(risk.expected_harm for risk in ranked.risks) == close(ranked.expected_harm)
    assert len({risk.name for risk in ranked.risks}) == len(ranked.risks) < 120


@dataclass(frozen=True, eq=False, repr=False)
class Hail(HazardSource):
    """Every tenth year, stones of 8 cm within 500 km of Rome."""

    kind, cause = "the built-in hail", "hailstorms"

    def _risks(self, network, work):
        curves = {("hail", laid): FragilityCurve(np.array([4.0, 10]), np.array([0, 0.01])) for laid in INSTALLATIONS}
        cable = cable_of(network, Fragility("hail", "", curves), "hail", 5, 0.05)
        centre, size = SPHERE.embed([PLACES["Roma"]]), np.array([[0.0, 500]])
        patch = Patches(np.arange(2), centre, np.array([[0.0, 0, 1]]), np.zeros((1, 2)), size, np.full((1, 2), 8.0))
        batch = Batch(patch, np.ones(1, np.uint64), np.array([997]), np.array([0.1 / 997]))
        return drawn_risks(network, cable, lambda _: batch, [0], self.settings, work, **self.form)


def test_a_peril_is_one_module_and_one_line(monkeypatch, cli, ring, tmp_path):
    monkeypatch.setitem(perils.PERILS, "hail", f"{__name__}:Hail")
    menu = write(tmp_path / "menu.csv", "id,action,link,survives_hail,cost\nroof,harden,L1,9,1\n")
    text = cli.text("invest", ring, "--risk", "builtin:hail", "--options", menu, "--budget", 1, "-o", "plan.csv")
    assert all(words in " ".join(text.split()) for words in ("Harden Roma – Pisa", "Also counted: hailstorms"))
    before, after = (
        sharedrisk.risk_model(ring, "builtin:hail", changes=each, cuts="none") for each in (None, "plan.csv")
    )
    assert (after.link_weights[0], after.link_weights[1:]) == (0, close(before.link_weights[1:]))
