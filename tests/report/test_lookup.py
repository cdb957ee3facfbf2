from dataclasses import replace

import pytest
from playwright.sync_api import expect

import sharedrisk
from sharedrisk import Risk
from sharedrisk.model.exposure import Exposure
from sharedrisk.report import risk_list
from tests.report.pages import POLSKA, STORMS, downloaded, names_in, pixel_of

HOSTILE = '</script><script>alert(1)</script><img src=x onerror="alert(2)">'


def test_every_group_at_a_site_is_found_by_search_and_by_choosing_the_site(show):
    result = sharedrisk.srlg("topohub:sndlib/germany50", radius=50)
    network = result.network
    at_site = {network.links[link].id for link in network.links_at[network.find_node("Frankfurt")]}
    wanted = {label.name for label, group in zip(result.labels, result.groups, strict=True) if at_site & {*group.links}}
    page = show(result)
    page.fill("#search", "frankfurt")
    assert {row["name"] for row in downloaded(page, "Groups")} == wanted
    page.locator("#panel").get_by_role("link", name="Frankfurt", exact=True).click()
    assert {row["name"] for row in downloaded(page, "Groups")} == wanted
    assert len(wanted) > 10


def test_search_forgives_dashes_commas_and_accents(show, book):
    page = show(book)
    for query in ("Lodz–Krakow", "łódź, KRAKÓW", "krakow-lodz"):
        page.fill("#search", query)
        assert names_in(page, "Circuits") == ["Łódź to Kraków"]
    page.fill("#search", "c4")
    assert names_in(page, "Circuits") == ["Warsaw to Poznan"]
    page.fill("#search", "Atlantis")
    expect(page.locator("#panel")).to_contain_text("Nothing matches")


def test_the_last_of_many_storms_is_found_and_says_what_it_takes_down(show, book):
    page = show(book)
    page.fill("#search", STORMS[-1])
    page.locator("#panel tbody a").click()
    assert [row["event"] for row in downloaded(page, "Events that cut just these links")] == STORMS
    expect(page.locator("#panel .facts")).to_contain_text("once in 62.5 years")
    states = {row["id"]: row["state"] for row in downloaded(page, "If all are cut: circuits hit")}
    assert states == {"007": "down", "C-4": "down", "'=1+1": "unprotected", "C-3": "protected"}


def test_a_click_on_the_map_lists_what_belongs_to_a_site_or_a_link(show, book):
    page = show(book, "#tab=lookup")
    page.mouse.click(*pixel_of(page, "Warsaw"))
    assert names_in(page, "Circuits that end here") == ["Warsaw to Poznan", "Gdansk to Warsaw"]
    assert set(names_in(page, "Circuits that pass through")) == {"Łódź to Kraków", "Poznan to Wroclaw"}
    expect(page.locator("#panel .facts")).to_contain_text("52.2000° N, 21.0000° E")
    (x1, y1), (x2, y2) = pixel_of(page, "Warsaw"), pixel_of(page, "Bydgoszcz")
    page.mouse.click((x1 + x2) / 2, (y1 + y2) / 2)
    assert set(names_in(page, "Circuits that use it")) == {"Warsaw to Poznan", "Poznan to Wroclaw"}
    assert len(names_in(page, "Risks that cut it")) == 2


def test_the_address_holds_the_choice_and_back_works(show, book):
    page = show(book)
    page.locator("#findings").get_by_role("link", name="C-4").first.click()
    heading = page.locator("#panel h2")
    expect(heading).to_be_focused()
    page.locator("#panel .path").get_by_role("link", name="Bydgoszcz").first.click()
    expect(heading).to_have_text("Bydgoszcz")
    expect(show(book, "#" + page.url.split("#")[1]).locator("#panel h2")).to_have_text("Bydgoszcz")
    for name in ("Warsaw to Poznan", "Whole network"):
        page.go_back()
        expect(heading).to_have_text(name)
    for nonsense in ("site=none", "row=connections.99", "risk=x&all=constructor", "tab=none&disk=1,x&cut=%"):
        page.evaluate("hash => new Promise(done => { onhashchange = done; location.hash = hash; })", nonsense)
        expect(heading).to_have_text("Whole network")


@pytest.fixture(scope="module")
def disks():
    return sharedrisk.hazard(POLSKA, "random-disk", max_radius=150, rate=1)


def test_every_risk_is_listed_under_the_name_that_the_command_gives_it(show, disks):
    exposure = Exposure(disks.risks)
    wanted = {(risk.name, " ".join(risk.links)) for risk in map(exposure.named, range(len(disks.risks.sets)))}
    assert {(row["risk"], row["link ids"]) for row in downloaded(show(disks, "#all=risks"), "Risks")} == wanted


def test_a_page_that_leaves_risks_out_says_how_many(show, disks, monkeypatch):
    monkeypatch.setattr(risk_list, "MOST_LINKS", 60)
    page = show(replace(disks), "#all=risks")
    kept = len(downloaded(page, "Risks"))
    assert 0 < kept < len(disks.risks.sets)
    expect(page.locator("#panel")).to_contain_text(f"leaves out {len(disks.risks.sets) - kept} rare risks")


def test_names_stay_text(show, ring):
    network = sharedrisk.read_network(ring)
    nodes = [replace(network.nodes[0], name="<script>"), replace(network.nodes[1], name=HOSTILE), *network.nodes[2:]]
    risk = Risk(nodes=("rm",), rate=1, name=HOSTILE)
    page = show(sharedrisk.assess(replace(network, nodes=nodes, name=HOSTILE), risk))
    expect(page.locator("h1")).to_have_text(HOSTILE)
    page.locator("#table-connections").get_by_role("link", name=f"<script> to {HOSTILE}").click()
    expect(page.locator("#panel table[aria-label^=Risks]")).to_contain_text(HOSTILE)
    page.mouse.move(*pixel_of(page, "/script><script>"))
    expect(page.locator(".leaflet-tooltip")).to_have_text(HOSTILE)
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
