"""Every kind of result has a page that works, also by keyboard and on a phone."""

from functools import cache

import numpy as np
import pytest
import shapely
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import sharedrisk
from sharedrisk import Link, Network, Node, Risk
from sharedrisk.report.chart import Chart
from sharedrisk.report.heat import heat_raster
from tests.naive.geometry import links_within
from tests.naive.weakspots import harm
from tests.report.pages import POLSKA, contracts, downloaded, pdf_text
from tests.support import network_of

ABILENE = "topohub:sndlib/abilene"
MAKERS = {
    "disks": lambda: sharedrisk.vulnerability(POLSKA, radius=80, attacks=2),
    "segment": lambda: sharedrisk.vulnerability(POLSKA, segment=200),
    "shape": lambda: sharedrisk.srlg(POLSKA, shape=shapely.box(0, 0, 1, 0.3)),
    "close": lambda: sharedrisk.srlg(POLSKA, close=30),
    "route": lambda: sharedrisk.route(POLSKA, None, "Gdansk", "Krakow", paths=2, target=0.99999),
    "upgrade": lambda: sharedrisk.upgrade(POLSKA, target=0.9999999),
    "invest": lambda: sharedrisk.invest(POLSKA, budget=600),
    "compare": lambda: sharedrisk.compare(POLSKA, vary="km_per_cut=300,600"),
    "down": lambda: sharedrisk.availability(**contracts(), down=["2"]),
}


@cache
def result_of(name):
    return MAKERS[name]()


def serious_findings(page):
    found = Axe().run(page).response["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]


@pytest.mark.parametrize(
    ("name", "drawn"),
    [
        ("disks", "outline"),
        ("segment", "cut-line"),
        ("shape", "outline"),
        ("close", "stretch"),
        ("route", "proposed.backup"),
        ("invest", "stretch"),
        ("compare", "current.working"),
        ("down", "current.working"),
    ],
)
def test_on_a_phone_the_first_row_is_drawn_in_view(show, name, drawn):
    result = result_of(name)
    page = show(result, phone=True)
    assert page.locator("#findings li").count() - len(result.view().findings) in (0, 1)
    page.locator("section[id^=table] tbody a").first.tap()
    expect(page.locator(f"#map path.{drawn}")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#panel h2")).to_be_in_viewport()
    assert page.locator("#map").evaluate("map => getComputedStyle(map).touchAction") == "pan-x pan-y"


@pytest.mark.parametrize("fragment", ["#row=connections.1", "#tab=whatif&cut=2&cut=5&disk=21,52,30", "#q=warsaw"])
def test_axe_finds_nothing_serious(show, book, fragment):
    assert serious_findings(show(book, fragment, phone="q=" in fragment)) == []


def test_the_keyboard_passes_the_map_in_a_few_steps(show, book):
    page = show(book)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#search")).to_be_focused()
    page.keyboard.type("gdansk")
    steps = 0
    while steps < 10 and not page.evaluate("Boolean(document.activeElement.closest('#panel'))"):
        page.keyboard.press("Tab")
        steps += 1
    assert steps < 10
    page.locator("#search").press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#panel h2:focus")).to_have_text("Gdansk")


def test_the_top_says_which_hazard_was_given_and_that_paths_are_assumed(show, book):
    page = show(sharedrisk.assess(ABILENE), "#row=connections.1")
    expect(page.locator("#premises")).to_contain_text("Disasters and shared trenches are left out")
    expect(page.locator("#premises")).to_contain_text("Every connection takes its two shortest")
    expect(page.locator(".route h3").first).to_have_text("Assumed today")
    page = show(book, "#row=connections.1")
    assert "storms" in (top := page.inner_text("#premises"))
    assert "shortest" not in top
    assert [row["cause"] for row in downloaded(page, "Downtime by cause")] == ["everyday cuts", "storms"]


def test_a_second_path_is_not_called_rerouting(show):
    bare = contracts()["demands"][-1]
    result = sharedrisk.assess(contracts()["network"], demands=[bare])
    assert (result.steps[-1].name, result.steps[-1].demands_met) == ("Protect 1 circuit with a second path", 1)
    expect(show(result).locator("#table-connections td.verdict")).to_have_text("missed protect")


def test_the_slider_shows_what_each_budget_builds_and_buys(show):
    plan = result_of("upgrade")
    page = show(plan, "#tab=budget", phone=True)
    point = plan.curve[3]
    page.locator("#budget").fill(f"{(point.cost + plan.curve[4].cost) / 2:.3f}".rstrip("0"))
    expect(page.locator(".tally")).to_contain_text(f"{point.demands_met} targets met")
    assert len(downloaded(page, "Built")) == len(point.links)
    assert page.locator("path.marked").get_attribute("d").count("M") == len(point.links)
    page.locator("#budget").press("ArrowRight")
    page.reload()
    expect(page.locator(".tally")).to_contain_text(f"{plan.curve[4].demands_met} targets met")
    assert page.locator(".curve .name").first.bounding_box()["height"] >= 12
    assert serious_findings(page) == []
    page.get_by_label("with all tables").check()
    text = pdf_text(page.pdf())
    assert len(plan.links) > 10
    assert all(f"{row['source_name']} – {row['target_name']}" in text for row in plan.upgrade_rows())


def test_a_single_homed_demand_is_not_shown_as_always_down_on_a_plan(show):
    page = show(sharedrisk.upgrade(ABILENE, target=0.9999))
    spurs = {row["Out of reach"] for row in downloaded(page, "Out of reach", "#table-unreachable")}
    rows = [row for row in downloaded(page, "Connections", "#table-routes") if row["between"] in spurs]
    assert [row["down a year, after (minutes)"] for row in rows] == [""] * 11


def test_a_typed_budget_shows_its_own_best_plan_and_a_new_link_can_be_cut(show, tmp_path):
    plan = sharedrisk.invest(sharedrisk.example(tmp_path).files["study"], budget=200_000)
    page = show(plan, "#tab=budget")
    page.get_by_label("Budget (cost, EUR)").fill("60000")
    assert [row["change"][:20] for row in downloaded(page, "Built")] == ["Build Pisa – Firenze"]
    page = show(plan, f"#tab=whatif&cut={plan.changes[0].id}")
    assert "factory" in [row["id"] for row in downloaded(page, "Circuits hit")]


def test_info_explains_itself_and_shows_the_joins_of_a_surveyed_map(show, data):
    result = sharedrisk.info(data / "fibre-routes" / "kenya_nofbi.kml.gz", junctions=True)
    page, network = show(result), result.network
    expect(page.locator("#basis")).to_contain_text("A bridge is a link whose loss")
    assert len(downloaded(page, "Links", "#table-links")) == len(network.links)
    expect(page.locator("path.dots")).to_be_visible()
    sites = {network.nodes[site].name[:25] for site in (*network.sites, *network.unlinked)}
    assert {label[:25] for label in page.locator(".place span").all_text_contents()} <= sites


def test_info_colours_each_part_and_rings_the_gap_between_them(show):
    nodes = [Node(name, lon=lon, lat=45 + lon / 10) for name, lon in zip("abcd", (10, 12, 12.005, 13), strict=True)]
    page = show(
        sharedrisk.info(
            Network(nodes, [Link("ab", "a", "b", points=((11, 46),)), Link("cd", "c", "d", points=((12.5, 46),))])
        )
    )
    strokes = page.locator("path.link").evaluate_all("paths => paths.map(path => getComputedStyle(path).stroke)")
    assert len(set(strokes)) == 2
    expect(page.locator("path.rings")).to_have_count(1)


def test_without_coordinates_there_is_still_lookup_and_what_if(show):
    result = sharedrisk.assess(network_of({"x": "ab", "y": "cd"}), Risk(("x",), probability=0.1))
    page = show(result, "#tab=whatif&cut=x")
    expect(page.locator("#map")).to_contain_text("no coordinates")
    expect(page.locator(".tally")).to_contain_text("1 down")
    page.locator("#table-connections").get_by_role("link", name="a to c").click()
    expect(page.locator("#panel")).to_contain_text("No route")


def test_a_pixel_shows_the_harm_of_a_disk_at_its_centre():
    result = sharedrisk.vulnerability("topohub:sndlib/polska", radius=120)
    network, peak = result.network, result.worst[0].harm
    raster = heat_raster(Chart(network), result._heat, peak)
    shades = np.array([[int(digit, 36) for digit in row] for row in raster["rows"]])
    assert shades.max() == 35
    for row, column in np.random.default_rng(0).integers(shades.shape, size=(200, 2)):
        centre = raster["west"] + (column + 0.5) * raster["step"], raster["south"] + (row + 0.5) * raster["step"]
        true = harm(network, links_within(network, centre, 120), "pairs")
        assert shades[row, column] == pytest.approx(35 * true / peak, abs=1)
