"""`outage` as an operator uses it. The ring is rm–pi L1, pi–mi L2, mi–bo L3, bo–rm L4, with the chord pi–bo L5."""

import csv
import json
import math

import pytest

import sharedrisk
from sharedrisk import Demand, Link, Network, Node
from tests.support import write

BOOK = """id,customer,source,target,availability,monthly_charge,primary,backup
A,Acme,rm,mi,99.9%,1000,rm;pi;mi,rm;bo;mi
B,Bolt,rm,pi,99%,9000,rm;pi,
C,Acme,pi,bo,99.99%,500,pi;bo,pi;mi;bo
D,Dune,bo,mi,99%,100,bo;mi,
"""


@pytest.fixture
def asked(ring, tmp_path):
    return "outage", ring, "--demands", write(tmp_path / "book.csv", BOOK)


def states(found):
    return {each["id"]: each["state"] for each in found["connections"]}


def test_only_those_that_the_event_hits_are_listed(cli, asked):
    found = cli.json(*asked, "--down", "L1")
    assert states(found) == {"B": "down", "A": "unprotected"}
    down = found["connections"][0]
    assert (down["restored_hours"], down["breach_hours"], down["columns"]) == (24, 7.3, {"customer": "Bolt"})
    assert (down["detour"]["nodes"], found["lost_money"], found["optimal"]) == (["rm", "bo", "pi"], 9000 * 0.5, True)
    assert "1 down, 1 more without protection" in cli.text("availability", *asked[1:], "--down", "L1")
    assert cli(*asked, "--down", "L1", "--fail-on-miss").status == 3
    assert cli(*asked, "--down", "L5", "--fail-on-miss").status == 0


def test_money_decides_the_order_where_there_are_contracts(cli, asked, tmp_path):
    down = write(tmp_path / "down.csv", "Span,Time to repair\nL3,2 h\nrm - pi,7\n")
    found = cli.json(*asked, "--down", down, "--crews", 1)
    assert [(each["link"], each["end_hours"]) for each in found["repairs"]] == [("L1", 7), ("L3", 9)]
    assert (found["lost_hours"], found["quickest_first"]["lost_hours"], found["optimal"]) == (23, 13, True)
    assert found["lost_money"] < found["quickest_first"]["lost_money"]
    write(tmp_path / "book.csv", BOOK.replace("monthly_charge", "x").replace("availability", "y"))
    found = cli.json(*asked, "--down", down, "--crews", 1, "--column", "x=ignore", "--column", "y=ignore")
    assert ([each["link"] for each in found["repairs"]], found["lost_hours"], found["lower_bound"]) == (
        ["L3", "L1"],
        13,
        13,
    )
    assert not [note for note in found["warnings"] if "crews" in note]


def test_open_tickets_are_what_is_down(cli, asked, tmp_path):
    rows = "T1,L1,,2024-03-01 08:00,2024-03-01 12:00\nT2,,bo,2024-03-02 08:00,open\nT3,,bo,2024-03-02 09:00,\n"
    found = cli.json(*asked, "--down", write(tmp_path / "tickets.csv", f"ticket,link,site,opened,closed\n{rows}"))
    assert [(each["site"], sorted(each["links"])) for each in found["repairs"]] == [("bo", ["L3", "L4", "L5"])]
    assert states(found) == {"C": "down", "D": "down", "A": "unprotected"}
    assert {each["no_detour"] for each in found["connections"][:2]} == {"no way round is left"}


def area(tmp_path, **properties):
    ring = [[9.0, 44.3], [11.0, 44.3], [11.0, 46], [9.0, 46], [9.0, 44.3]]
    feature = {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    return write(tmp_path / "storm.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}))


def test_a_footprint_is_down_for_every_command_and_may_be_a_matter_of_chance(cli, asked, tmp_path):
    assert cli.json("availability", *asked[1:], "--down", area(tmp_path))["down"] == ["L2", "L3"]
    found = cli.json(*asked, "--down", area(tmp_path, failure_probability=0.3))
    assert [(each["id"], each["probability"]) for each in found["links"]] == [("L2", 0.3), ("L3", 0.3)]
    chances = {each["id"]: each["probability"] for each in found["connections"]}
    assert chances == pytest.approx({"D": 0.3, "A": 0.09, "C": 0})
    assert (found["expected_breaks"], found["repairs"], set(states(found).values())) == (0.6, [], {"at risk"})
    both = cli.json(*asked, "--down", area(tmp_path, failure_probability=0.3), "--down", "L1")
    assert {each["id"]: each["probability"] for each in both["connections"]}["A"] == pytest.approx(0.3)


def test_a_forecast_storm(cli, asked, tmp_path):
    fixes = [
        f"20240901, {hour}00,  , HU, 45.0N, {lon}E, 120, 950" + ", 90" * 4 + ", 60" * 4 + ", 30" * 4 + ", 10"
        for hour, lon in (("00", 8.5), ("06", 11.5))
    ]
    track = write(tmp_path / "track.txt", "\n".join(["AL012024, ANNA, 2,", *fixes]) + "\n")
    assert {each["id"] for each in cli.json(*asked, "--down", track)["links"]} == {"L2", "L3"}
    found = cli.json(*asked, "--down", track, "--fragility", "aerial")
    links, circuits = ({each["id"]: each["probability"] for each in found[key]} for key in ("links", "connections"))
    assert 0 < links["L3"] == pytest.approx(circuits["D"])
    assert found["expected_breaks"] == pytest.approx(sum(links.values()))


def test_detours_share_the_capacity_best_stake_first():
    links = [
        Link("ab", "a", "b", 1, capacity=100),
        Link("ac", "a", "c", 1, capacity=100),
        Link("cb", "c", "b", 1, capacity=100),
    ]
    wanted = [
        Demand("a", "b", paths=["a,b"], id="cheap", traffic=40, monthly_charge=1),
        Demand("a", "b", paths=["a,b"], id="dear", traffic=50, monthly_charge=9),
        Demand("a", "c", paths=["a,c"], id="there", traffic=30),
    ]
    found = sharedrisk.outage(Network([Node(id) for id in "abc"], links), demands=wanted, down="ab")
    assert [(each.id, each.no_detour) for each in found.connections] == [
        ("dear", None),
        ("cheap", "no way round has room"),
    ]
    assert tuple(found.traffic) == (120, 50, 40, "ac", 0.8, 0)
    assert "40 (33 %) are lost" in " ".join(found.findings)


CALENDAR = """id,link,start,end,hours,timezone
W1,L2,2025-03-01 01:00,2025-03-01 05:00,,Europe/Rome
W2,L4,2025-03-01 03:00,2025-03-01 06:00,,UTC
W3,L4,2025-03-01 06:00,2025-03-01 08:00,,UTC
W4,L2,2025-03-01 05:00,2025-03-01 20:00,3,UTC
"""


def test_a_calendar(cli, asked, tmp_path):
    calendar = write(tmp_path / "works.csv", CALENDAR)
    found = {each["id"]: each for each in cli.json(*asked, "--calendar", calendar, "-o", "notify.csv")["windows"]}
    assert {id: (each["down"], each["collides_with"]) for id, each in found.items()} == {
        "W1": (["A"], ["W2"]),
        "W2": (["A"], ["W1"]),
        "W3": ([], []),
        "W4": ([], []),
    }
    assert (found["W1"]["start"], found["W4"]["start"]) == ("2025-03-01T01:00:00+01:00", "2025-03-01T08:00:00+00:00")
    network = sharedrisk.read_network(asked[1])
    last_path = sum(network.km[network.find_links(["L1", "L2"])])
    assert found["W3"]["further_cut_probability"] == pytest.approx(-math.expm1(-2 * last_path / 450 / 8760), rel=0.01)
    notices = csv.DictReader((tmp_path / "notify.csv").read_text("utf-8-sig").splitlines())
    assert [(row["id"], row["customer"], row["state"]) for row in notices if row["window"] == "W1"] == [
        ("A", "Acme", "down"),
        ("C", "Acme", "unprotected"),
    ]
    assert cli(*asked, "--calendar", calendar, "--fail-on-miss").status == 3


def ical(tmp_path, *events):
    blocks = "".join(f"BEGIN:VEVENT\n{event}\nEND:VEVENT\n" for event in events)
    return write(tmp_path / "carrier.ics", f"BEGIN:VCALENDAR\nVERSION:2.0\nPRODID:test\n{blocks}END:VCALENDAR\n")


def test_a_carriers_notices_join_our_own_works(cli, asked, tmp_path):
    notice = "UID:7\nX-MAINTNOTE-MAINTENANCE-ID:M7\nDURATION:PT1H\nX-MAINTNOTE-OBJECT-ID:L1\n"
    carrier = ical(
        tmp_path,
        f"{notice}SEQUENCE:1\nDTSTART:20250228T070000Z",
        f"{notice}SEQUENCE:2\nDTSTART;TZID=Europe/Rome:20250301T080000\nX-MAINTNOTE-OBJECT-ID;X-MAINTNOTE-OBJECT-IMPACT=NO-IMPACT:L3",
        "UID:8\nDTSTART:20250301T070000Z\nDTEND:20250301T080000Z\nSTATUS:CANCELLED\nLOCATION:L3",
        "UID:weekly\nDTSTART:20250401T070000Z\nDTEND:20250401T080000Z\nRRULE:FREQ=WEEKLY;COUNT=2\nSUMMARY:pi - bo",
    )
    found = cli.json(*asked, "--calendar", write(tmp_path / "works.csv", CALENDAR), "--calendar", carrier)["windows"]
    assert [(each["id"], each["links"], each["collides_with"]) for each in found[4:]] == [
        ("M7", ["L1"], ["W3"]),
        ("weekly 2025-04-01", ["L5"], []),
        ("weekly 2025-04-08", ["L5"], []),
    ]


def test_bad_rows_are_named_together(cli, asked, tmp_path):
    bad = write(
        tmp_path / "bad.csv", CALENDAR.replace("W1,L2", "W1,L9").replace("01 08:00", "01 04:00").replace(",3,", ",30,")
    )
    said = cli(*asked, "--calendar", bad)
    assert said.status == 2
    for words in ('row 2: there is no link "L9"', "row 4: it ends", "row 5: 30 hours do not fit"):
        assert words in said.err
    assert "row 3: its number of hours is 0" in cli.refusal(
        *asked, "--down", write(tmp_path / "d.csv", "link,hours\nL1,2\nL2,0\n")
    )
    assert "--crews is 0" in cli.refusal(*asked, "--down", "L1", "--crews", 0)
    assert "nothing is down" in cli.refusal(*asked)
    backwards = ical(tmp_path, "UID:9\nDTSTART:20250301T070000Z\nDTEND:20250301T060000Z\nLOCATION:L3")
    assert 'event "9": it ends' in cli.refusal(*asked, "--calendar", backwards)
    assert "carrier.ics" in cli.refusal(
        *asked, "--calendar", write(tmp_path / "carrier.ics", "BEGIN:VCALENDAR\nBEGIN:")
    )
