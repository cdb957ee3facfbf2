"""The slider of an outage's page."""

from playwright.sync_api import expect

import sharedrisk
from sharedrisk import Demand
from tests.report.pages import POLSKA
from tests.support import write

CIRCUITS = [Demand("Gdansk", "Warsaw", id="capital", paths=[("Gdansk", "Warsaw"), ("Gdansk", "Bialystok", "Warsaw")])]
SPANS = ["Gdansk - Warsaw", "Gdansk - Bialystok"]


def states_along(page):
    page.get_by_text("Timeline", exact=True).click()
    slider, found = page.locator("#hour"), []
    for place in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(place))
        expect(slider).to_have_value(str(place))
        page.evaluate("() => new Promise((done) => setTimeout(done, 100))")
        rows = page.locator("#panel tr", has_text="capital").all_inner_texts()
        found.append(next((state for state in ("down", "unprotected") if state in " ".join(rows)), "whole"))
    return found


def test_the_slider_goes_through_the_repairs(show):
    page = show(sharedrisk.outage(POLSKA, demands=CIRCUITS, down=SPANS, crews=1))
    assert states_along(page) == ["down", "unprotected", "whole"]


def test_the_slider_goes_through_the_works(show, tmp_path):
    rows = [f"W{n},{span},2027-03-01 0{n}:00,2027-03-01 0{n + 2}:00\n" for n, span in enumerate(SPANS)]
    calendar = write(tmp_path / "works.csv", "id,link,start,end\n" + "".join(rows))
    page = show(sharedrisk.outage(POLSKA, demands=CIRCUITS, calendar=calendar))
    assert states_along(page)[:3] == ["unprotected", "down", "unprotected"]
