from urllib.parse import parse_qs, urlencode

import numpy as np
import pytest
from playwright.sync_api import expect

import sharedrisk
from sharedrisk import Link, Network, Node
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.geometry.surface import PLANE, SPHERE
from sharedrisk.report.simplifying import simplified
from tests.naive.geometry import links_within
from tests.report.pages import POLSKA, contracts, downloaded, pixel_of


def visit(page, **address):
    fragment = urlencode({"tab": "whatif", **address}, doseq=True)
    page.evaluate("hash => new Promise(done => { onhashchange = done; location.hash = hash; })", fragment)


def states_on(page):
    rows = downloaded(page, "Circuits hit") + downloaded(page, "Not hit, but without a backup anyway")
    return {row["id"].lstrip("'"): row["state"] for row in rows if row["state"] != "protected"}


def states_by_command(down):
    circuits = sharedrisk.availability(**contracts(), down=list(down)).connections
    return {circuit.id: circuit.state for circuit in circuits if circuit.state != "protected"}


def test_cuts_give_the_states_that_the_command_gives(show, book):
    page, random, seen = show(book), np.random.default_rng(1), set()
    for size in (1, 3, 5, 8):
        down = random.choice([link.id for link in book.network.links], size, replace=False).tolist()
        visit(page, cut=down)
        states = states_by_command(down)
        assert states_on(page) == states
        seen |= {*states.values()}
    assert seen == {"down", "unprotected"}


def test_links_are_cut_and_a_disaster_is_dropped_by_hand(show, book):
    page = show(book)
    page.get_by_role("link", name="What if", exact=True).click()
    (x1, y1), (x2, y2) = pixel_of(page, "Warsaw"), pixel_of(page, "Bydgoszcz")
    page.mouse.click((x1 + x2) / 2, (y1 + y2) / 2)
    expect(page.locator(".tally")).to_contain_text("1 down 0 lost protection")
    page.get_by_label("or name one").fill("gdansk warsaw")
    page.keyboard.press("Enter")
    expect(page.locator(".tally")).to_contain_text("1 down 1 lost protection")
    page.get_by_role("link", name="Repair all").click()
    page.get_by_label("Drop a disaster").check()
    page.mouse.click(*pixel_of(page, "Łódź"))
    page.get_by_label("Radius, km").fill("130")
    lon, lat, km = map(float, parse_qs(page.url.split("#")[1])["disk"][0].split(","))
    assert (lon, lat, km) == pytest.approx(
        (*book.network.nodes[book.network.find_node("Łódź")].position, 130), abs=0.03
    )
    down = links_within(book.network, (lon, lat), km)
    assert states_on(page) == states_by_command(down)
    expect(page.locator("path.disk")).to_be_visible()


def islands():
    """Across the date line, with a great circle that bulges far from the straight line on the map."""
    nodes = [Node("Suva", lon=178.4, lat=-18.1), Node("Apia", lon=-171.8, lat=-13.8), Node("Cape", lon=120, lat=-60)]
    bent = Link("bent", "Suva", "Apia", points=((179.5, -10), (-175, -9)))
    return Network(nodes, [bent, Link("long", "Apia", "Cape"), Link("short", "Suva", "Apia")])


@pytest.mark.parametrize("network", [POLSKA, "topohub:gabriel/25/0", islands()], ids=["land", "plane", "date line"])
def test_a_disk_cuts_the_links_that_the_command_s_disk_cuts(show, network):
    result = sharedrisk.info(network)
    network, page, random = result.network, show(result), np.random.default_rng(2)
    places, cut = np.array([node.position for node in network.nodes]), 0
    for _ in range(6):
        a, b = network.surface.embed(places[random.choice(len(places), 2, replace=False)])
        centre = network.surface.coordinates(network.surface.between(a[None], b[None], random.random(1)))[0]
        km = float(np.median(network.km) * random.uniform(0.05, 0.6))
        visit(page, disk=f"{centre[0]},{centre[1]},{km}")
        wanted = set(links_within(network, tuple(centre), km))
        assert {row["id"] for row in downloaded(page, "Links cut")} == wanted
        cut += len(wanted)
    assert 0 < cut < 6 * len(network.links)


def test_the_worst_disk_that_the_command_finds_cuts_the_same_links_on_the_page(show):
    result = sharedrisk.vulnerability(POLSKA, radius=80)
    page = show(result)
    for spot in result.worst[:3]:
        visit(page, disk="{},{},80".format(*spot.places[0]["centre"]))
        assert {row["id"] for row in downloaded(page, "Links cut")} == set(spot.links)


@pytest.mark.parametrize("surface", [SPHERE, PLANE])
def test_simplified_routes_stay_within_the_stated_error(surface):
    random = np.random.default_rng(3)
    walks = [np.array([179, 70]) + random.normal(0.002, 0.01, (600, 2)).cumsum(axis=0) for _ in range(2)]
    lines = Polylines.of(surface, [walks[0].tolist(), [], walks[1].tolist(), [(0, 0), (100, 0), (170, 5)]])
    fewer, error = simplified(lines, 60)
    assert 20 < len(fewer.points) <= 70
    assert np.array_equal(np.diff(fewer.starts) > 0, [True, False, True, True])
    fine = fewer.densified(error / 20).points
    for line in (0, 2):
        points = lines.points[lines.starts[line] : lines.starts[line + 1]]
        near = fine[np.linalg.norm(fine - points[0], axis=1) < 2 * np.ptp(points, axis=0).sum()]
        assert (
            0.3 * error
            < max(surface.km_of(np.linalg.norm(near - point, axis=1).min()) for point in points)
            < 1.01 * error
        )
