import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import sharedrisk
from tests.report.pages import POLSKA, contracts, downloaded, pdf_text

TABLE = "#table-connections"


@pytest.fixture(scope="module")
def pairs():
    return sharedrisk.assess(POLSKA)


def cells(page, number, table=TABLE):
    return page.locator(f"{table} tbody td:nth-child({number})").all_inner_texts()


@pytest.mark.parametrize("command", ["assess", "availability"])
def test_contracts_come_first_with_the_worst_on_top_and_red_is_for_a_miss(show, book, command):
    page = show(book if command == "assess" else sharedrisk.availability(**contracts()))
    headings = page.locator(f"{TABLE} th").all_inner_texts()
    assert headings[:8] == [
        "Circuit",
        "Between",
        "Target",
        "Up",
        "Down a year",
        "On average",
        "Breach in a year",
        "Credits a year",
    ]
    assert (cells(page, 1)[0], cells(page, 3)[0]) == ("C-4", "99.99 %")
    assert page.locator(f"{TABLE} tbody .chip").evaluate_all("all => all.map(chip => chip.className)") == [
        "chip bad",
        *["chip good"] * 3,
    ]


def test_a_download_is_whole_and_exact_and_keeps_text_as_text(show, book, pairs):
    rows = {row["circuit"]: row for row in downloaded(show(book), "Circuits", TABLE)}
    assert set(rows) == {"007", "'=1+1", "C-3", "C-4"}
    assert rows["'=1+1"]["between"] == "Łódź to Kraków"
    worst = book.connections[3].today
    assert float(rows["C-4"]["down a year (minutes)"]) == pytest.approx(worst.downtime_minutes_per_year, rel=1e-8)
    assert float(rows["C-4"]["credits a year"]) == pytest.approx(worst.expected_credit_per_year, rel=1e-8)
    assert len(downloaded(show(pairs), "Connections", TABLE)) == 66


def test_the_worst_come_first_on_opening_and_at_the_first_click(show, pairs):
    page = show(pairs)

    def minutes(number):
        return [float(text.split()[0]) / {"min": 1, "s": 60}[text.split()[1]] for text in cells(page, number)]

    true = sorted((each.today.downtime_minutes_per_year for each in pairs.connections), reverse=True)
    assert minutes(3) == pytest.approx(true[:10], rel=0.05)
    page.locator(TABLE).get_by_role("button", name="Show more").click()
    assert len(minutes(3)) == 66
    best = sorted((each.safest.downtime_minutes_per_year for each in pairs.connections), reverse=True)
    last = page.locator(f"{TABLE} th").count()
    for wanted in (best, best[::-1]):
        page.locator(TABLE).get_by_role("button", name="On its safest pair").click()
        assert minutes(last) == pytest.approx(wanted[:10], rel=0.05)
    page.get_by_label("Filter Connections").fill("gdansk")
    expect(page.locator(f"{TABLE} .foot")).to_contain_text("10 of 11 that match")


def test_paper_gets_the_whole_map_and_whole_lists(show, pairs):
    page = show(pairs, "#tab=lookup")
    for _ in range(3):
        page.get_by_role("button", name="Zoom in").click()
    brief = page.pdf(format="A4")
    assert len(PdfReader(io.BytesIO(brief)).pages) <= 2
    assert all(
        words in pdf_text(brief)
        for words in ("The average", pairs.ranked_risks[0].name, pairs.steps[0].name, "Assumed")
    )
    page.get_by_label("with all tables").check()
    text = pdf_text(page.pdf(format="A4"))
    names = {node.id: node.name for node in pairs.network.nodes}
    assert all(f"{names[each.source]} to {names[each.target]}" in text for each in pairs.connections)
    page.add_style_tag(content=".place { display: none; }")
    unlabelled = pdf_text(page.pdf(format="A4"))
    assert all(text.count(name) > unlabelled.count(name) for name in names.values())
    expect(page.locator(f"{TABLE} tbody tr")).to_have_count(10)
