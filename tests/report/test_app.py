"""The app in Chromium, as a planner uses it."""

import tomllib
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import sharedrisk
from tests.served import served
from tests.support import close, write

PATIENCE = 300_000


class Planner:
    def __init__(self, page, app):
        self.page, self.app = page, app
        self.answer, self.map = page.frame_locator("#answer"), page.frame_locator("#map")

    def rest(self):
        """Until no job has run for a moment."""
        self.page.evaluate(
            """async () => {
              for (let calm = 0; calm < 8; calm = document.querySelector("#working > *") ? 0 : calm + 1)
                await new Promise((done) => setTimeout(done, 60));
            }"""
        )

    def press(self, name, within="#form"):
        """By keyboard."""
        self.page.locator(within).get_by_role("button", name=name, exact=True).press("Enter")
        self.rest()

    def tab(self, name):
        self.press(name, "#jobs")

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")
        self.rest()

    def drop(self, label, file):
        self.page.get_by_label(label, exact=True).set_input_files(file)
        self.rest()

    def click_map(self, x, y):
        box = self.page.locator("#map").bounding_box()
        self.page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
        self.rest()

    def findings(self):
        assert self.page.locator("#fault").inner_text() == ""
        return self.answer.locator("#findings li").all_inner_texts()

    def saved(self, name):
        return tomllib.loads((self.app.folder / name).read_text())


@contextmanager
def planner_at(browser, app, width=1440):
    page, trouble = browser.new_page(viewport={"width": width, "height": 860}), []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    own = f"http://127.0.0.1:{app.port}/"
    page.on("request", lambda sent: sent.url.startswith((own, "data:", "blob:")) or trouble.append(sent.url))
    page.goto(app.address)
    planner = Planner(page, app)
    planner.rest()
    yield planner
    assert (trouble, page.evaluate("document.documentElement.scrollWidth <= innerWidth")) == ([], True)
    page.close()


@pytest.fixture
def app(tmp_path):
    (tmp_path / "studies").mkdir()
    with served(tmp_path / "studies") as app:
        yield app


def test_kenya_from_an_empty_folder_and_the_same_on_the_command_line(browser, app, data, cli):
    original, operator = data / "fibre-routes" / "kenya_nofbi.kml.gz", data.parent / "cases" / "operator"
    study, shown = "kenya_nofbi.toml", {}
    with planner_at(browser, app) as planner:
        planner.drop("Start a study from a map", original)
        planner.press("Join the map")
        for label, name in (("Circuits", "circuits.xlsx"), ("Credits", "credits.csv"), ("Offers", "offers.csv")):
            planner.drop(label, operator / name)
        expect(planner.page.locator("#form")).to_contain_text("40 circuits: 40 with their paths")
        planner.tab("Assess")
        planner.type("Cuts last year", "30")
        planner.press("Assess")
        shown["assess"] = planner.findings()
        planner.tab("Quote")
        planner.click_map(0.42, 0.55)
        planner.click_map(0.55, 0.7)
        shown["route"] = planner.findings()
        assert any("tails" in finding for finding in shown["route"])
        planner.tab("Plan")
        planner.type("Budget", "600000")
        planner.press("Plan")
        shown["invest"] = planner.findings()
        planner.tab("Outage")
        planner.type("Where", "Nakuru Exchange")
        planner.drop("What is down", operator / "storm.geojson")
        planner.type("Crews", "2")
        planner.press("Answer")
        shown["outage"] = planner.findings()
    assert (app.folder / original.name).read_bytes() == original.read_bytes()
    for command, findings in shown.items():
        printed = " ".join(cli.text(command, app.folder / study).split())
        assert len(findings) > 1
        assert [each for each in findings[1:] if each not in printed and "“" not in each] == []
    today = cli.json("assess", app.folder / study)["today"]
    assert app.answer("assess", study)["today"] == close(today)


def test_the_example_is_mended_varied_and_compared_by_keyboard(browser, app):
    with planner_at(browser, app) as planner:
        planner.press("Try the example")
        planner.press("Assess")
        before = planner.findings()
        with planner.page.expect_download() as download:
            planner.press("Workbook", "#views")
        assert download.value.path().read_bytes().startswith(b"PK")
        planner.tab("Map")
        planner.type("One side of the gap", "Pisa")
        planner.type("Other side of the gap", "Firenze")
        planner.page.get_by_label("It is aerial").check()
        planner.type("Where", "8.2,44.9")
        assert [mend.split()[0] for mend in planner.saved("study.toml")["options"]["mends"]] == ["join", "aerial"]
        planner.tab("Assess")
        expect(planner.page.locator("#answer")).to_be_hidden()
        planner.press("Assess")
        assert planner.findings() != before
        planner.tab("Plan")
        planner.type("Cost of a new km", "500")
        for number, place in enumerate(("Torino", "8.4,45.4", "Milano"), 1):
            planner.type(f"Place {number} of the route", place)
        planner.press("Price this route")
        assert any("pay" in finding for finding in planner.findings())
        assert planner.saved("study, route.toml")["invest"]["budget"] == pytest.approx(500 * 130, rel=0.05)
        planner.press("Keep this plan as a variant")
        assert any("Torino" in finding for finding in planner.findings())
        planner.tab("Outage")
        planner.page.get_by_label("Drop a disaster").check()
        planner.type("Where", "8.2,44.9")
        assert "1 of 4 circuits" in " ".join(planner.findings())
        for name in ("Files", "Map", "Assess", "Quote", "Plan", "Outage", "Variants"):
            planner.tab(name)
            assert Axe().run(planner.page, options={"iframes": False}).response["violations"] == []
    with planner_at(browser, app, 390) as planner:
        planner.page.get_by_label("Study").select_option("study.toml")
        planner.rest()
        planner.tab("Map")
        assert planner.page.get_by_role("button", name="Undo").count() == 2
        planner.tab("Assess")
        planner.press("Assess")
        assert planner.findings()


def test_bad_rows_and_unclear_columns_lose_nothing_and_text_stays_text(browser, app, tmp_path):
    sharedrisk.example(app.folder)
    hostile = "<img src=x onerror=alert(1)>"
    with planner_at(browser, app) as planner:
        form = planner.page.locator("#form")
        planner.drop(
            "Circuits", write(tmp_path / "bad.csv", f"source,target\n{hostile},Roma\nPisa,Roma\nPisa,Nowhere\n")
        )
        expect(form.locator(".fault")).to_contain_text([f'2 rows cannot be used. row 2: there is no node "{hostile}"'])
        expect(form).to_contain_text("5 offers")
        expect(planner.map.locator("#map")).to_be_visible()
        planner.drop("Circuits", write(tmp_path / "odd.csv", "source,target,Fee basis\nPisa,Roma,100\n"))
        planner.page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true })")
        planner.page.get_by_label("“Fee basis” means").select_option("monthly_charge")
        expect(form).to_contain_text("1 with a charge", timeout=PATIENCE)
        assert planner.saved("study.toml")["columns"] == {"Fee basis": "monthly_charge"}


def test_two_tabs_do_not_overwrite_each_other(browser, app):
    sharedrisk.example(app.folder)
    with planner_at(browser, app) as one, planner_at(browser, app) as other:
        for planner, cuts in ((one, "5"), (other, "9")):
            planner.tab("Assess")
            planner.type("Cuts last year", cuts)
        expect(other.page.get_by_role("alert")).to_contain_text("changed in another tab")
        assert one.saved("study.toml")["options"]["total_cuts"] == 5
