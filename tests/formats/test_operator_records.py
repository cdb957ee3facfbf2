"""Headings and values as operators keep them are read alike in every table, and nothing is guessed in silence."""

import re
from datetime import time, timedelta

import openpyxl
import pytest
from odf import opendocument, table, text

import sharedrisk
from sharedrisk import InputError, Study
from sharedrisk.formats.changes import read_changes
from sharedrisk.formats.credits import read_credits
from tests.formats import samples
from tests.support import close, csv_network, write


@pytest.fixture
def net(tmp_path):
    nodes = "id,lon,lat\nOslo,10.7,59.9\nBergen,5.3,60.4\nMolde,7.2,62.7\n"
    return csv_network(
        tmp_path / "net", nodes, "id,source,target,km\nx,Oslo,Bergen,480\ny,Bergen,Molde,450\nz,Oslo,Molde,500\n"
    )


@pytest.fixture
def file(tmp_path):
    return lambda content, name="t.csv": write(tmp_path / name, content)


def workbook(path, merged=(), hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    for cells in merged:
        book.worksheets[-1].merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        *(
            ("repair_hours", cell, "repair_hours", 4.5)
            for cell in ("4h30", "4:30", "270 min", "4 h 30 min", "PT4H30M", "4.5h")
        ),
        ("Repair time (days)", "2", "repair_hours", 48),
        ("Repair time (min)", "2 days", "repair_hours", 48),
        ("MTTR", "1 d 4 h", "repair_hours", 28),
        ("MTBF", "4 years", "cuts_per_year", 0.25),
        ("capacity", "400G", "capacity", 400),
        ("capacity", "1.6 Tb/s", "capacity", 1600),
        ("Capacity [Mbit/s]", "2500", "capacity", 2.5),
        ("Fibre length (mi)", "10", "km", 16.09344),
        *(("availability", cell, "unavailability", 1e-5) for cell in ("five nines", "5 9s", "99.999", "99.999 %")),
        ("Availability (%)", "0.998", "unavailability", 0.002),
        ("srlg", "7 8", "srlg", ("7", "8")),
        ("srlg", "duct 7", "srlg", ("duct 7",)),
        *(("srlg", cell, "srlg", ()) for cell in ("None", "-", "TBD", "n/a")),
    ],
)
def test_a_links_value(file, heading, cell, field, value):
    link = sharedrisk.read_network(file(f"source,target,{heading}\nA,B,{cell}\n")).links[0]
    assert getattr(link, field) == (value if field == "srlg" else close(value))


@pytest.mark.parametrize("cell", [time(4, 30), timedelta(hours=4.5)])
def test_a_cell_of_hours_and_minutes(tmp_path, cell):
    path = workbook(tmp_path / "n.xlsx", links=[("source", "target", "repair_hours"), ("A", "B", cell)])
    assert sharedrisk.read_network(path).links[0].repair_hours == 4.5


@pytest.mark.parametrize(
    ("heading", "cells", "amounts", "currency"),
    [
        ("Cost (EUR)", ["120000", "8500"], [120000, 8500], "EUR"),
        ("Capex (kNOK)", ["120", "8,5"], [120000, 8500], "NOK"),
        ("price (£)", ["120k", "8.5k"], [120000, 8500], "GBP"),
        ("cost", ["KSh 120,000/-", "KSh 8,500/-"], [120000, 8500], "KES"),
        ("cost", ["120.000", "8.500"], [120000, 8500], None),
        ("cost", ["1.200.000 €", "8.512 €"], [1200000, 8512], "EUR"),
        ("cost", ["$1.2 million", "$8,512.50"], [1200000, 8512.5], "$"),
        ("cost", ["120.125", "0.5"], [120.125, 0.5], None),
    ],
)
def test_money_reads_alike_as_a_cost_and_as_a_charge(net, file, heading, cells, amounts, currency):
    network = sharedrisk.read_network(net)
    rows = "".join(f"second-cable;{link};{cell}\n" for link, cell in zip("xy", cells, strict=True))
    changes, _ = read_changes(file(f"action;link;{heading}\n{rows}"), network)
    assert [(change.cost, change.currency) for change in changes] == [(amount, currency) for amount in amounts]
    rows = "".join(f"Oslo;Molde;{cell}\n" for cell in cells)
    demands = Study(net, demands=file(f"A-End;Z-End;{re.sub(r'^[A-Za-z]+', 'MRC', heading)}\n{rows}")).demands
    assert ([row.monthly_charge for row in demands], demands.currency) == (amounts, currency)


@pytest.mark.parametrize("cell", ["8.512", "see note 3", "10-12", "3 km", "1e308"])
def test_an_amount_that_is_unclear_is_refused(net, file, cell):
    with pytest.raises(InputError, match="row 2"):
        Study(net, demands=file(f"from;to;MRC\nOslo;Molde;{cell}\n"))


def test_a_column_settles_its_own_decimal_mark(file):
    links = sharedrisk.read_network(file("from;to;km;capacity\nA;B;1.250;1.250\nB;C;0.5;2,5\n")).links
    assert (links[0].km, links[0].capacity) == (1.25, 1250)


def test_a_book_in_the_trades_words(net, file):
    head = "Circuit ID,A-End,B-End,SLA (%),Annual charge (NOK),Working route,Protect route,Traffic (Mbps)\n"
    rows = "c1,Oslo,Molde,99.95,24000,Oslo > Molde,Oslo > Bergen > Molde,500\nc2,Oslo,Bergen,0.999,1200,Oslo - Bergen,none,\n"
    first, second = Study(net, demands=file(head + rows)).demands
    assert (first.availability, first.monthly_charge, first.traffic) == (0.9995, 2000, 0.5)
    assert [path.links for path in first.paths] == [("z",), ("x", "y")]
    assert (second.availability, len(second.paths), second.columns) == (0.999, 1, {})


def test_credits_in_the_trades_words(file):
    tiers = read_credits(file("Uptime (%),Service credit (%)\n99.9,10\n99,25\n")).tiers
    assert [(tier.availability, tier.credit) for tier in tiers] == [(0.999, 0.1), (0.99, 0.25)]
    assert read_credits(file("Downtime (h),rebate\n4,10%\n")).tiers[0].minutes == 240


@pytest.mark.parametrize(
    ("heading", "cell"), [("rate", "1 in 50"), ("Return period (years)", "50"), ("Rate (per year)", "0.02")]
)
def test_a_rate_reads_alike_for_a_risk_and_a_footprint(net, file, heading, cell):
    for start in ("links,{}\nx,{}\n", "lon,lat,Radius (m),magnitude,{}\n5.3,60.4,9000,6.1,{}\n"):
        assert sharedrisk.hazard(net, file(start.format(heading, cell))).table.rate.tolist() == [close(0.02)]


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    rows = [("id", "from", "to", "srlg"), ("x", "A", "B", "bridge"), ("y", "A", "C"), ("z", "B", "C")]
    assert sharedrisk.read_network(workbook(tmp_path / "n.xlsx", ["D2:D3"], links=rows)).groups == {"bridge": (0, 1)}
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="links")
    for row in rows:
        sheet.addElement(cells := table.TableRow())
        for value in row:
            cells.addElement(cell := table.TableCell(valuetype="string", numberrowsspanned=1 + (value == "bridge")))
            cell.addElement(text.P(text=value))
    document.spreadsheet.addElement(sheet)
    document.save(tmp_path / "n.ods")
    assert sharedrisk.read_network(tmp_path / "n.ods").groups == {"bridge": (0, 1)}


@pytest.mark.parametrize(
    "header",
    [
        "id,Ends,,length,srlg\n,from,to,(m),\n",
        "id,from,to,length,srlg\n,,,m,\n",
        "Span list,,,,\nid,A-End,B-End,Length,SRLG\n,Site,Site,m,\n",
    ],
)
def test_a_header_may_take_two_rows(file, header):
    (link,) = sharedrisk.read_network(file(f"{header}x,A,B,4000,duct\n")).links
    assert (link.id, link.source, link.target, link.km, link.srlg) == ("x", "A", "B", 4, ("duct",))


def test_a_book_with_a_merged_header(net, tmp_path):
    rows = [
        ("Circuit", "Ends", None, "Route", None, "MRC"),
        (None, "From", "To", "Working", "Protect", "EUR"),
        ("c", "Oslo", "Molde", "Oslo>Molde", "Oslo>Bergen>Molde", 900),
    ]
    demands = Study(net, demands=workbook(tmp_path / "c.xlsx", ["A1:A2", "B1:C1", "D1:E1"], book=rows)).demands
    assert (demands[0].id, len(demands[0].paths), demands[0].monthly_charge, demands.currency) == ("c", 2, 900, "EUR")


def test_a_hidden_sheet_serves_only_where_no_visible_one_does(net, tmp_path):
    old, new = [("from", "to"), ("Oslo", "Molde")], [("from", "to"), ("Oslo", "Molde"), ("Oslo", "Bergen")]
    assert (
        len(sharedrisk.read_network(workbook(tmp_path / "a.xlsx", hidden=["links"], current=new, links=old)).links) == 2
    )
    assert (
        len(Study(net, demands=workbook(tmp_path / "b.xlsx", hidden=["circuits"], now=new, circuits=old)).demands) == 2
    )
    only = Study(
        net, demands=workbook(tmp_path / "c.xlsx", hidden=["circuits"], cover=[("Book",)], circuits=old)
    ).demands
    assert "is hidden" in only.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("Routing", "OSL > BGO > MOL", "primary"),
        ("As built", "Oslo > Bergen > Molde", "primary"),
        ("Committed level", "99.9", "availability"),
        ("Grade", "99.95%", "availability"),
        ("Fee", "1200", "monthly_charge"),
        ("Value (USD)", "1200", "monthly_charge"),
    ],
)
def test_a_column_that_may_be_a_missing_field_stops_the_run(net, file, cli, heading, cell, field):
    book = file(f"from,to,{heading}\nOslo,Molde,{cell}\n")
    assert re.search(f"--column '?{re.escape(heading)}={field}", cli.refusal("route", net, "--demands", book))
    assert cli.json("route", net, "--demands", book, "--column", f"{heading}=ignore")["routes"][0]["columns"] == {
        heading: cell
    }


def test_other_tables_ask_too(net, file):
    for ask in (
        lambda: Study(net, changes=file("action,link,Budget\nsecond-cable,x,400\n")),
        lambda: Study(net, file("lon,lat,radius_km,Frequency\n5.3,60.4,9,0.1\n")),
        lambda: Study(file("from,to,km,Fault rate\nA,B,9,0.1\n")),
    ):
        with pytest.raises(InputError, match="may be the"):
            ask()


def test_ordinary_columns_stop_nothing(net, file):
    rows = "from,to,Name,Protected,NRC (USD),Customer\nOslo,Molde,Oslo - Molde,yes,500,Bank\n"
    assert len(Study(net, demands=file(rows)).demands[0].columns) == 4


def test_a_study_file_says_what_a_column_is(net, file):
    file("Here,There,Fee (kEUR)\nOslo,Molde,1.5\n")
    columns = '[columns]\nHere = "source"\nThere = "target"\n"Fee (kEUR)" = "monthly_charge"\n'
    demands = Study(file(f'network = "net"\ndemands = "t.csv"\n{columns}', "s.toml")).demands
    assert (demands[0].monthly_charge, demands.currency) == (1500, "EUR")
    assert any("no table" in note for note in sharedrisk.info(net, columns={"Feee": "cost"}).warnings)
    with pytest.raises(InputError, match='Did you mean "monthly_charge"'):
        sharedrisk.info(net, columns={"Fee": "monthly_chrage"})


def test_all_bad_rows_are_reported_at_once(net, file, cli):
    outcome = cli(
        "route", net, "--demands", file("from,to,sla\nOslo,Mold,\nOslo,Molde,\nOslo,Bergen,120\nBergen,Mold,\n")
    )
    head, unknown, target = outcome.err.splitlines()
    assert (outcome.status, head.endswith("3 rows cannot be used.")) == (2, True)
    assert unknown.startswith('  row 2; row 5: there is no node "Mold"')
    assert target.startswith("  row 4: the sla is 120")


def test_implausible_values_are_named_or_refused(net, file):
    assert "1 %" in Study(net, demands=file("from,to,sla\nOslo,Molde,1%\n")).demands.warnings[0]
    assert any("90 days" in note for note in Study(file("from,to,repair_hours\nA,B,1 year\n")).warnings)
    assert any(
        "a year or more" in note for note in sharedrisk.info(net, file("links,rate,mttr\nx,0.01,2 y\n")).warnings
    )
    with pytest.raises(InputError, match="beyond belief"):
        sharedrisk.availability(net, file("links,rate\nx,2e6\n"), paths=["Oslo,Bergen"], target=0.99)


@pytest.mark.parametrize(
    ("matrix", "traffic"),
    [
        ("To / From,Oslo,Molde\nOslo,,7\nMolde,3,\n", {("Molde", "Oslo", 7), ("Oslo", "Molde", 3)}),
        ("from,Molde,Bergen,Remarks\nOslo,1,2,grows fast\n", {("Oslo", "Molde", 1), ("Oslo", "Bergen", 2)}),
        (
            "<network><networkStructure/><demands><demand id='d'><source>Oslo</source><target>Molde</target>"
            "<demandValue>5</demandValue></demand></demands></network>",
            {("Oslo", "Molde", 5)},
        ),
    ],
)
def test_matrices(net, file, matrix, traffic):
    assert {(row.source, row.target, row.traffic) for row in Study(net, demands=file(matrix)).demands} == traffic


def test_a_table_that_lists_every_link_both_ways_has_each_once(file):
    assert len(sharedrisk.read_network(file("No,from,to,metric\n1,A,B,2\n2,B,A,2\n3,A,C,1\n4,C,A,1\n")).links) == 2


def test_a_footnote_is_no_row(tmp_path):
    folder = csv_network(tmp_path, "id,lon,lat\nA,1,1\nB,2,2\n\nSource: the survey of May\n", "from,to\nA,B\n* leased")
    assert [node.id for node in sharedrisk.read_network(folder).nodes] == ["A", "B"]


def test_lengths_beside_routes_tell_their_unit(file):
    network = sharedrisk.read_network(file('from,to,length,wkt\nA,B,23400,"LINESTRING (0 1, 0.1 1.01, 0.2 1)"\n'))
    assert network.km.tolist() == [23.4]


def test_a_storms_century_comes_from_its_id(net, file):
    rows = "SID,ISO_TIME,LAT,LON,WMO_WIND\n1968034N60005,3/2/68 0:00,60,5,70\n1968034N60005,3/2/68 6:00,61,6,70\n"
    (storm,) = Study(net, file(rows)).sources[0].storms
    assert storm.hours[0] == -(731 - 33) * 24


def test_a_flattened_open_fibre_workbook(tmp_path):
    nodes = [("id", "nodes/0/id", "nodes/0/location/coordinates"), ("n", "a", "30.1;-1.9"), ("n", "b", "30.4;-2")]
    spans = [("id", "spans/0/id", "spans/0/start", "spans/0/end", "spans/0/route/coordinates")]
    spans.append(("n", "s", "a", "b", "30.1,-1.9;30.2,-2;30.4,-2"))
    network = sharedrisk.read_network(workbook(tmp_path / "n.xlsx", nodes=nodes, spans=spans))
    assert network.route_of(network.links[0]) == ((30.1, -1.9), (30.2, -2), (30.4, -2))


@pytest.mark.parametrize("name", samples.NAMES)
def test_no_number_is_too_long_to_refuse(name, tmp_path):
    content = samples.sample(name)
    content = content if isinstance(content, bytes) else content.encode()
    places = [match.span() for match in re.finditer(rb"\d+", content)]
    for first, last in places[:: len(places) // 40 + 1] if not content.startswith((b"PK", b"SQLite")) else ():
        try:
            samples.read(name, write(tmp_path / name, content[:first] + b"7" * 5000 + content[last:]))
        except InputError as error:
            assert len(str(error)) < 2000  # noqa: PT017


def test_kenyas_book_reads_as_its_links_do(data):
    cases, given = data.parent / "cases" / "operator", {"junctions": True}
    study = Study(data / "fibre-routes" / "kenya_nofbi.kml.gz", credits=cases / "credits.csv", **given)
    as_kept, by_link = (study.availability(demands=cases / name) for name in ("circuits.xlsx", "by-link.csv"))
    for one, other in zip(as_kept.connections, by_link.connections, strict=True):
        assert (one.paths, one.expected_credit_per_year) == (other.paths, other.expected_credit_per_year)
    assert as_kept.book.expected_credit_per_year == close(59_500, 0.005)
    kinds = study.calibrate(cases / "tickets.xlsx", years=2).kinds
    assert [kind.faults for kind in kinds] == [74, 10, 6, 4, 6]
