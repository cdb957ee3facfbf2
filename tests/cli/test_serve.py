"""The app's guards, its saving and its jobs, without a browser."""

import signal
import socket
import subprocess
import sys

import pytest

from sharedrisk.formats.limits import MOST_BYTES
from tests.served import served
from tests.support import RING_LINKS, RING_NODES, csv_network, write

POLSKA = 'network = "topohub:sndlib/polska"\n'


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    outer = tmp_path_factory.mktemp("served")
    csv_network(outer / "private", RING_NODES, RING_LINKS)
    write(outer / "secret.csv", "source,target\nSecret,Word\n")
    write(outer / "secret.toml", POLSKA)
    with served(write(outer / "studies" / "polska.toml", POLSKA).parent) as app:
        yield app


@pytest.mark.parametrize("path", ["/", "/studies", "/study", "/jobs/1/output", "/nothing"])
@pytest.mark.parametrize("token", ["", "wrong", "é"])
def test_every_address_needs_the_token(app, path, token):
    assert app.send("GET", path, token=token)[0] == 403


def test_host_and_origin_must_be_its_own(app):
    own = f"127.0.0.1:{app.port}"
    assert app.send("GET", "/", headers={"Origin": f"http://{own}"})[0] == 200
    assert app.send("GET", "/", headers={"Host": f"localhost:{app.port}"})[0] == 200
    for headers in ({"Host": f"other.example:{app.port}"}, {"Origin": "http://other.example"}, {"Origin": "null"}):
        assert app.send("POST", "/files", b"x", headers, name="planted.csv")[0] == 403
    assert not (app.folder / "planted.csv").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the kernel's table of sockets")
def test_it_listens_on_the_loopback_address_alone(app):
    with open("/proc/net/tcp") as table:  # noqa: PTH123
        rows = [line.split() for line in table]
    assert [row[1] for row in rows if row[1].endswith(f":{app.port:04X}") and row[3] == "0A"] == [
        f"0100007F:{app.port:04X}"
    ]


@pytest.mark.parametrize("name", ["../out.csv", "a/b.csv", "..\\out.csv", ".hidden", "", "a\0b", "x" * 300, "a.toml"])
def test_an_upload_has_a_plain_name(app, name):
    before = sorted(app.folder.parent.rglob("*"))
    assert app.send("POST", "/files", b"x", name=name)[0] == 400
    assert sorted(app.folder.parent.rglob("*")) == before


def test_an_upload_replaces_nothing_and_keeps_to_the_limit(app):
    (app.folder / "linked.csv").symlink_to(app.folder.parent / "secret.csv")
    assert app.send("POST", "/files", b"x", name="linked.csv")[0] == 400
    names = [app.send("POST", "/files", content, name="map.kml.gz")[1]["name"] for content in (b"1", b"2", b"1")]
    assert (names, (app.folder / "map.kml.gz").read_bytes()) == (["map.kml.gz", "map 2.kml.gz", "map.kml.gz"], b"1")
    status, refusal = app.send("POST", "/files", None, {"Content-Length": str(MOST_BYTES + 1)}, name="huge.csv")
    assert (status, "the limit" in refusal["message"], (app.folder / "huge.csv").exists()) == (413, True, False)


@pytest.mark.parametrize(
    "study",
    [
        'network = "../private"',
        'network = "OUTER/private"',
        'network = "linked"',
        'network = "half"',
        POLSKA + 'demands = "../secret.csv"',
        POLSKA + 'tickets = "../secret.csv"',
        POLSKA + '[[hazard]]\nsource = "../secret.csv"',
        POLSKA + '[options]\nsites = "../secret.csv"',
        POLSKA + '[outage]\ndown = "0,../secret.csv"',
        POLSKA + '[invest]\nalong = "../secret.csv"',
    ],
)
def test_a_study_reads_nothing_outside_the_folder(app, study):
    outer = app.folder.parent
    if not (app.folder / "linked").exists():
        (app.folder / "linked").symlink_to(outer / "private")
        write(app.folder / "half" / "nodes.csv", RING_NODES).with_name("links.csv").symlink_to(
            outer / "private/links.csv"
        )
    write(app.folder / "strays.toml", study.replace("OUTER", outer.as_posix()))
    assert "outside the folder" in app.answer("assess", "strays.toml")


def test_a_study_names_no_checkpoint_and_is_itself_inside(app):
    write(app.folder / "resumes.toml", POLSKA + '[options]\ncheckpoint = "kept.db"')
    assert "uses no `checkpoint`" in app.answer("assess", "resumes.toml")
    (app.folder / "alias.toml").symlink_to(app.folder.parent / "secret.toml")
    assert "alias.toml" not in app.send("GET", "/studies")[1]["studies"]
    assert [app.send("GET", "/study", name=name)[0] for name in ("alias.toml", "../secret.toml")] == [400, 400]


def test_a_save_keeps_comments_and_refuses_a_stale_version(app):
    file = write(app.folder / "kept.toml", f"# ours\n{POLSKA}[options]\nkm-per-cut = 300\nrepair-hours = 5 # fast\n")
    version = app.send("GET", "/study", name="kept.toml")[1]["version"]
    change = {"name": "kept.toml", "version": version}
    for values in ({"options.repair_hours": "1,5"}, {"options.checkpoint": "x"}, {"demands": "../secret.csv"}):
        assert app.send("POST", "/study", change | {"values": values})[0] == 400
    assert app.send("POST", "/study", change | {"values": {"options.repair_hours": "8", "credits": "a.csv"}})[0] == 200
    assert app.send("POST", "/study", change | {"values": {"options.repair_hours": "9"}})[0] == 409
    assert "# ours" in file.read_text()
    assert "repair-hours = 8 # fast" in file.read_text()
    assert app.send("GET", "/study", name="kept.toml")[1]["values"]["credits"] == "a.csv"


def test_the_server_outlives_bad_requests_failures_and_a_cancel(app):
    assert [app.send("POST", "/jobs", body)[0] for body in (b"{", b"[]", {"job": "convert", "study": "a.toml"})] == [
        400
    ] * 3
    assert "nothing is down" in app.answer("outage", "polska.toml")
    write(app.folder / "long.toml", 'network = "topohub:backbone/world"\n[route]\nall_pairs = true\npaths = 2\n')
    job = app.send("POST", "/jobs", {"job": "route", "study": "long.toml"})[1]
    assert app.send("GET", f"/jobs/{job['id']}")[1]["state"] == "running"
    assert app.send("DELETE", f"/jobs/{job['id']}")[1]["state"] == "cancelled"
    assert len(app.answer("info", "polska.toml")["nodes"]) == 12


def test_a_warm_study_follows_its_files(app):
    csv_network(app.folder / "ring", RING_NODES, RING_LINKS)
    write(app.folder / "ring.toml", 'network = "ring"')
    assert len(app.answer("info", "ring.toml")["links"]) == 5
    write(app.folder / "ring" / "links.csv", RING_LINKS + "L6,rm,mi\n")
    assert len(app.answer("info", "ring.toml")["links"]) == 6


def test_a_taken_port_and_a_missing_folder_are_refused(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in cli.refusal("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert "no folder" in cli.refusal("serve", "nowhere")


def test_no_other_command_imports_the_server():
    code = "import sys\nfrom sharedrisk.cli.main import application\napplication()\nprint({'starlette', 'uvicorn'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


@pytest.mark.parametrize("inherited", [signal.SIG_DFL, signal.SIG_IGN])
def test_ctrl_c_straight_after_the_address_ends_it(tmp_path, inherited):
    with served(tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, inherited)) as app:
        pass
    assert app.process.returncode == 0
