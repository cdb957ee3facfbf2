"""Credit schedules and tickets as people write them."""

from datetime import UTC, datetime

import numpy as np
import pytest

from sharedrisk import InputError, Link, Network, Node
from sharedrisk.formats.credits import read_credits
from sharedrisk.formats.tickets import read_tickets
from sharedrisk.outages.terms import Contract

NETWORK = Network([Node("a"), Node("b")], [Link("L1", "a", "b"), Link("L2", "a", "b")])
START = datetime(2024, 3, 25, 14, 5, tzinfo=UTC).timestamp() / 3600


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        return tmp_path / "in.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "availability,credit\n0.99,0.3\n0.999,0.1\n",
        "Availability (%);Credit (%)\n99,9;10\n99;30\n",
        "uptime,service credit\n99 - 99.9%,10%\n< 99%,30%\n100% - 99.9%,0\n",
        "minutes,credit\nover 43.8,10%\n438,30%\n",
        "availability,minutes,credit\n99.9%,,0.1\n,438,0.3\n",
        "min_minutes,max_minutes,credit\n43.8,438,0.1\n438,,0.3\n",
    ],
)
def test_one_schedule_in_many_spellings(file, text):
    hours, money = Contract(None, 1000.0, schedule=read_credits(file(text))).credit_steps()
    assert [*hours, *money] == pytest.approx([0.73, 7.3, 100, 200])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("99.9%,,10%\n99.9%,,20%", "row 3: this tier overlaps that of row 2"),
        ("99-99.9%,,10%\n98-99.5%,,20%", "row 3: this tier overlaps that of row 2"),
        (",60,5%\n,10,20%", "row 2: this tier overlaps that of row 3, which pays more"),
        ("99%,10,5%", "row 2: the tier has both"),
        (",,5%", "row 2: the tier has no limit"),
        (",-4,5%", "row 2: the number of minutes is -4"),
        ("99%,,", "row 2: the credit is missing"),
        ("99%,,10", "row 2: the credit is 10"),
    ],
)
def test_a_bad_tier_is_named(file, rows, message):
    with pytest.raises(InputError, match=message):
        read_credits(file(f"availability,minutes,credit\n{rows}\n"))


@pytest.mark.parametrize(
    "start",
    [
        *("2024-03-25T14:05:00Z", "2024-03-25 15:05+01:00", "2024-03-25 14:05", "2024/03/25 09:05:00.000 -0500"),
        *("25/03/2024 14:05", "3/25/2024 2:05 PM", "25.03.2024 15:05 CET", "3/25/24 10:05 AM EDT", "25-Mar-24 14:05"),
        *("Mon, 25 Mar 2024 19:35:00 +0530", "March 25th, 2024 at 2:05pm", "Mon Mar 25 07:05:00 PDT 2024"),
        *("2024-03-25 16:05 GMT+2", "2024-03-25 15:05 Europe/Rome", "2024-03-25T15:05+01:00[Europe/Rome]"),
        *("1711375500", "1711375500000", "45376.5868056", "20240325T140500Z", "2024年3月25日 23:05 JST"),
        *("Mon Mar 25 2024 15:05:00 GMT+0100 (Central European Time)", "14:05 25/03/2024", "25/Mar/2024 2:05 PM"),
    ],
)
def test_one_moment_in_many_spellings(file, start):
    tickets = read_tickets(file(f'link,start,end\nL2,"{start}",2024-03-25T20:05Z\n'), NETWORK)
    assert [*tickets.link, *(tickets.start - START), *tickets.hours] == pytest.approx([1, 0, 6], abs=1e-4)


def test_an_export_with_open_tickets_duplicates_and_planned_work(file):
    tickets = read_tickets(
        file(
            "Ticket;Span;Start date;Start time;End date;End time;Time zone;Root cause\n"
            "1;L1;25/03/2024;15:05;;;Europe/Rome;Digger\n"
            "2;L1;25/03/2024;15:07;25/03/2024;18:05;Europe/Rome;Digger\n"
            "3;L1|L2;01/04/2024;16:05;open;;Europe/Rome;Unplanned\n"
            "4;L2;02/04/2024;01:00;02/04/2024;02:00;Europe/Rome;Planned maintenance\n"
        ),
        NETWORK,
    )
    assert tickets.link.tolist() == [0, 0, 1]
    np.testing.assert_allclose([tickets.start - START, tickets.hours], [[0, 168, 168], [3, np.nan, np.nan]], atol=1e-6)
    assert [note.split(": ")[1][:12] for note in tickets.warnings] == ["1 ticket mer", "2 open ticke"]
    assert [(kind.kind, kind.tickets) for kind in tickets.kinds] == [("cuts", 3), ("planned work", 1)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("L1,2024-03-25 10:00,2024-03-25 10:30+02:00", "it ends .* before it starts"),
        ("L1,03/04/2024,", "the time .* may have its day or its month first"),
        ("L1,March 2024,", "the time .* is not a date"),
        ("L1,2024-02-30,", "the time .* is not a date"),
        ("L1,2024-03-25 10:00 IST,", "the time zone .* is unknown, or stands for several"),
        ("L1,,2024-03-25", '"start" is missing'),
    ],
)
def test_a_bad_ticket_is_named(file, row, message):
    with pytest.raises(InputError, match=f"row 3: {message}"):
        read_tickets(file(f"link,start,end\nL1,2024-01-01,2024-01-02\n{row}\n"), NETWORK)
