"""Tickets by cause, and as they are typed."""

import pytest

import sharedrisk
from sharedrisk import InputError
from sharedrisk.formats.tickets import kind_of, read_tickets
from tests.model.test_written_paths import COAST
from tests.support import write


@pytest.fixture
def read(tmp_path):
    return lambda rows: read_tickets(write(tmp_path / "t.csv", rows), COAST)


@pytest.mark.parametrize(
    ("kind", "causes"),
    [
        (
            "cuts",
            ["", "Un-planned", "unplanned outage", "Fibre cut in scheduled road works", "Power line fell", "Rats"],
        ),
        ("power", ["Mains failure", "power cut", "Generator out of fuel"]),
        ("equipment", ["Line card", "Faulty SFP", "Software upgrade failed"]),
        ("no fault found", ["NFF", "No trouble found"]),
        ("planned work", ["Planned maintenance", "maintenance", "Scheduled splice work", "Planned cutover"]),
    ],
)
def test_causes(kind, causes):
    assert [kind_of(cause) for cause in causes] == [kind] * len(causes)


def test_only_cuts_enter_the_rates(tmp_path):
    rows = "span,site,start,end,cause\nd,,2024-01-01 08:00,2024-01-01 18:00,digger\n"
    rows += ",Mid,2024-02-01 08:00,2024-02-01 10:00,mains\n,Mid,2024-02-01 09:00,2024-02-01 11:00,battery\n"
    found = sharedrisk.calibrate(COAST, write(tmp_path / "t.csv", rows), years=1)
    assert [(k.kind, k.tickets, k.faults, k.hours) for k in found.kinds] == [("cuts", 1, 1, 10), ("power", 2, 1, 3)]
    assert sum(link.tickets for link in found.links) == 1


def test_tickets_that_overlap_are_one_fault(read):
    rows = [("07:00", "12:00"), ("11:00", "15:00"), ("14:00", "14:30"), ("16:00", "17:00")]
    assert read("link,start,end\n" + "".join(f"d,2024-05-01 {a},2024-05-01 {b}\n" for a, b in rows)).hours.tolist() == [
        8,
        1,
    ]


@pytest.mark.parametrize("clock", ["21h30", "21.30", "9:30 PM", "9.30pm", "2130", "0.895833"])
def test_a_time_of_day_in_its_own_column(read, clock):
    hours = read(f"link,start date,start time,end date,end time\nd,2024-05-01,6 AM,2024-05-01,{clock}\n").hours
    assert hours.tolist() == [15.5]


def test_a_time_of_day_that_cannot_be_read_is_refused(read):
    with pytest.raises(InputError, match=r"row 2.*evening"):
        read("link,start date,start time,end date,end time\nd,2024-05-01,06:00,2024-05-01,evening\n")


def test_an_unknown_span_and_a_slip_of_a_year_are_named(read):
    found = read("span,start,end\nNowhere,2024-01-01,2024-01-02\nd,2024-02-01,2025-02-02\nspur,2024-03-01,2024-03-02\n")
    assert (len(found.link), found.hours[1], found.kinds[0].hours) == (2, 24, 24)
    assert "row 2" in found.warnings[0]
    assert "367 days (row 3)" in found.warnings[1]


@pytest.mark.parametrize("span", ["span,start,end\nPort-Louis – Le Val", "A-end,B-end,start,end\nLe Val,Port-Louis"])
def test_a_span_by_its_ends_shares_its_tickets_among_its_links(read, span):
    header, ends = span.split("\n")
    found = read(header + "".join(f"\n{ends},2024-0{n}-01,2024-0{n}-02" for n in range(1, 5)) + "\n")
    assert sorted(COAST.links[link].id for link in found.link) == ["a1", "a1", "a2", "a2"]
