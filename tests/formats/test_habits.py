"""A file as people really save it gives the same answer as the clean one, or a message that names the cause."""

import gzip
import re
import unicodedata

import openpyxl
import pytest

import sharedrisk
from sharedrisk import InputError
from sharedrisk.formats.archives import zipped
from tests.formats import samples
from tests.formats.networks import FULL
from tests.support import RING_LINKS, RING_NODES, csv_network, write

TEXTS = [name for name in samples.NAMES if not name.endswith((".xlsx", ".ods", ".gpkg", ".kmz", ".zip"))]
TABLES = [name for name in samples.NAMES if name.endswith(".csv") and name not in ("network.csv", "ofds.csv")]
SAVED = [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.encode("utf-16-be"),
    lambda text: text.encode("cp1252"),
    lambda text: text.replace("\n", "\r\n").encode(),
    lambda text: text.replace("\n", "\r").encode(),
    lambda text: unicodedata.normalize("NFD", text).encode(),
    lambda text: gzip.compress(f"\n\n{text}\n\n".encode()),
]
TYPED = [
    lambda text: text.replace(",", "\t"),
    lambda text: re.sub(
        r"(\d)\.(\d+)(?!\d*Z)", r"\1,\2", re.sub(r"[^,\n]*;[^,\n]*", r'"\g<0>"', text).replace(",", ";")
    ),
    lambda text: "Plan for 2027,,\nDraft\n\n" + text.replace("\n", "\n,,\n"),
    lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2].replace(",", " , "),
]


@pytest.mark.parametrize("name", TEXTS)
def test_encodings_line_ends_separators_and_titles(tmp_path, name):
    text = samples.sample(name).decode().replace("\r\n", "\n")
    clean = samples.read(name, write(tmp_path / name, text))
    for habit in SAVED + TYPED * (name in TABLES):
        assert samples.read(name, write(tmp_path / name, habit(text))) == clean, habit(text)


@pytest.mark.parametrize("name", TABLES)
def test_any_table_may_be_a_sheet(tmp_path, name):
    book = openpyxl.Workbook()
    for row in [["Title"], [], *(line.split(",") for line in samples.sample(name).decode().splitlines())]:
        book.active.append([float(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row])
    book.save(tmp_path / "a.xlsx")
    assert samples.read(name, tmp_path / "a.xlsx") == samples.read(name, write(tmp_path / name, samples.sample(name)))


@pytest.mark.parametrize(
    ("page", "one", "other"),
    [
        ("cp1250", "Łódź", "Wrocław"),
        ("cp1251", "Москва", "Тверь"),
        ("cp932", "東京", "さいたま"),
        ("gbk", "北京", "上海"),
    ],
)
def test_other_code_pages(tmp_path, page, one, other):
    network = sharedrisk.read_network(write(tmp_path / "a.csv", f"from,to\n{one},{other}\n".encode(page)))
    assert (list(network.node_index), f'which gives "{one}"' in network.warnings[0]) == ([one, other], True)


def catalogue(tmp_path, *times):
    file = write(tmp_path / "a.csv", "lon,lat,mag,time\n" + "".join(f'7.45,46.95,6.5,"{time}"\n' for time in times))
    return sharedrisk.hazard(FULL, file)


@pytest.mark.parametrize(
    "times",
    [
        ("2001/03/04 05:10", "2019-11-23T02:34:34.946Z"),
        ("04/03/2001", "23/11/2019 14:30"),
        ("3/4/2001 12:10 AM", "11/23/2019 2:30:05 PM"),
        ("04.03.2001", "23.11.2019"),
        ("4-Mar-2001", "November 23, 2019"),
        ("36954.25", "43792"),
    ],
)
def test_dates(tmp_path, times):
    assert "2001-03-04 to 2019-11-23" in " ".join(catalogue(tmp_path, *times).warnings)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (("1/1/2001", "3/4/2019"), 'row 3: the time "3/4/2019" may have its day or its month first'),
        (("23/11/2001", "11/23/2019"), "row 3: .* not in the order of the others"),
        (("2001", "23/11/2019"), 'row 2: the time "2001" is not a date'),
    ],
)
def test_dates_are_never_guessed(tmp_path, times, message):
    with pytest.raises(InputError, match=f"{message}.* `years`"):
        catalogue(tmp_path, *times)


def test_bare_years_count_in_full(tmp_path):
    assert "2001 to 2019" in (notes := " ".join(catalogue(tmp_path, "2001", "2019").warnings))
    assert "19 years" in notes


def test_a_planners_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Budget"
    book.active.append(["Year", "Euro"])
    sites, spans = book.create_sheet("Sites"), book.create_sheet("Fibre 2027")
    for row in [["Our sites"], ["Code", "Latitude", "Lng"], [1, "41°54'N", 12.5], [2, 43.7, "１０．４"]]:
        sites.append(row)
    for row in [["A-end", "Z-end", "Length", "Availability (%)"], [1, 2, "310.5 km", 99.99], [2, 1, "=1+1", "99,9"]]:
        spans.append(row)
    book.save(tmp_path / "a.xlsx")
    network = sharedrisk.read_network(tmp_path / "a.xlsx")
    assert [node.position for node in network.nodes] == [(12.5, 41.9), (10.4, 43.7)]
    assert [(link.km, link.unavailability) for link in network.links] == [(310.5, 1e-4), (None, 1e-3)]
    assert ['not used: "Budget"' in network.warnings[0], "never calculated" in network.warnings[1]] == [True, True]


def test_a_gnpy_workbook_runs_through_its_amplifiers(tmp_path):
    book = openpyxl.Workbook()
    nodes, links = book.create_sheet("Nodes"), book.create_sheet("Links")
    for row in [["City", "Latitude", "Longitude", "Type"], ["A", 0, 0, "ROADM"], ["amp", 1, 1, "ILA"], ["B", 0, 2]]:
        nodes.append(row)
    for row in [["Node A", "Node Z", *["Distance (km)", "Fiber type"] * 2], ["amp", "A", 170], ["amp", "B", 180]]:
        links.append(row)
    book.save(tmp_path / "a.xlsx")
    network = sharedrisk.read_network(tmp_path / "a.xlsx")
    assert (network.km.tolist(), network.route_of(network.links[0])) == ([350], ((0, 0), (1, 1), (2, 0)))


def test_a_zipped_folder_and_nodes_as_wkt(tmp_path, ring):
    nodes = re.sub(r"([\d.]+),([\d.]+)", r"POINT (\1 \2)", RING_NODES).replace("lon,lat", "WKT")
    file = write(tmp_path / "a.zip", zipped({"x/Nodes.csv": nodes.encode(), "x/edges.csv": RING_LINKS.encode()}))
    network = sharedrisk.read_network(file)
    assert (network.nodes, network.warnings) == (sharedrisk.read_network(ring).nodes, ())


@pytest.mark.parametrize(
    ("nodes", "links", "note"),
    [
        ("id,X,Y\na,12.496,41.903\nb,10.402,43.723\n", "from,to\na,b\n", "If they are degrees, call them lon and lat"),
        (RING_NODES, "from,to,km\nrm,pi,300000\n", "may not be in km"),
        (RING_NODES, "from,to\nrm,pi\npi,rm\npi,mi\nmi,pi\nmi,bo\n", "listed once in each direction"),
        (RING_NODES, "from,to,srlg\nrm,pi,duct\npi,mi,Duct\n", 'read as different groups: "duct", "Duct"'),
        (RING_NODES, 'from,to,wkt\nrm,pi,"LINESTRING (41.9 12.5, 43.7 10.4)"\n', "look swapped between the nodes"),
        ("id,lon,lat\na,60,5\nb,60,10\nc,60,15\n", "from,to,km\na,b,290\nb,c,290\na,c,570\n", "look swapped: 3 links"),
    ],
)
def test_doubts(tmp_path, nodes, links, note):
    assert note in " ".join(sharedrisk.read_network(csv_network(tmp_path, nodes, links)).warnings)
