import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sharedrisk
from tests.support import close, csv_network, risk_file, write

CONNECTION = {"source", "target", "paths", "unavailability", "downtime_minutes_per_year", "independent_estimate"}


@pytest.fixture
def duct(tmp_path):
    return risk_file(tmp_path / "duct.json", {"links": ["L2", "L3"], "rate": 0.5, "name": "Po bridge"})


def test_info(cli, ring, duct):
    found = cli.json("info", ring)
    assert found["nodes"][0] == {"id": "rm", "name": "Roma", "lon": 12.5, "lat": 41.9}
    assert [found["links"][4][key] for key in ("id", "source", "target")] == ["L5", "pi", "bo"]
    text = cli.text("info", ring, "--risk", duct)
    assert "4 nodes, 5 links" in text
    assert "Po bridge" in text


def test_availability_by_nodes_or_links_in_either_direction(cli, ring, duct):
    by_nodes = cli.json("availability", ring, "--path", "roma,pisa,milano", "--path", "mi,bo,rm", "--risk", duct)
    by_links = cli.json("availability", ring, "--links", "L1,L2", "--links", "L3,L4", "--risk", duct)
    assert by_nodes == by_links
    assert by_nodes.keys() >= CONNECTION | {"basis"}
    assert by_nodes["paths"][1]["links"] == ["L4", "L3"]
    assert by_nodes["downtime_minutes_per_year"] == close(by_nodes["unavailability"] * 525600)
    assert by_nodes["unavailability"] > 50 * by_nodes["independent_estimate"]
    assert "link by link" in cli.text("availability", ring, "--path", "rm,pi", "--full")


def test_a_target_may_be_a_percentage(cli, ring):
    assert cli.json("availability", ring, "--path", "rm,pi", "--target", "99.999%")["required_availability"] == 0.99999
    assert cli("route", ring, "rm", "pi", "--target", "five%").status == 2


def test_route_for_one_pair_all_pairs_and_demands(cli, ring, tmp_path):
    one = cli.json("route", ring, "Roma", "Milano", "--paths", 2)
    assert one["routes"][0].keys() >= CONNECTION | {"lower_bound", "optimal"}
    assert (one["basis"], one["search_seconds"] > 0) == ("time", True)
    assert len(cli.json("route", ring, "--all-pairs")["routes"]) == 6
    demands = write(tmp_path / "demands.csv", "From;To\nMilano;Roma\npi;bo\n")
    assert [(r["source"], r["target"]) for r in cli.json("route", ring, "--demands", demands)["routes"]] == [
        ("mi", "rm"),
        ("pi", "bo"),
    ]
    assert "Roma > Pisa > Milano" in cli.text("route", ring, "rm", "mi")


def test_no_such_route_is_an_answer(cli, ring):
    route = cli.json("route", ring, "rm", "mi", "--paths", 3)["routes"][0]
    assert (route["paths"], route["unavailability"], route["optimal"]) == ([], 1, True)
    assert "no such route exists" in cli.text("route", ring, "rm", "mi", "--paths", 3)


def test_hazard_writes_what_risk_reads(cli, ring, tmp_path):
    grid = write(tmp_path / "grid.csv", "Long,Lat,5.0,6.5\n10.4,43.7,0.5,0.1\n9.2,45.5,0.3,0.1\n")
    assert "likeliest risks" in cli.text("hazard", ring, grid, "--rate", 2, "--law", "europe", "-o", "risks.json")
    saved = json.loads((tmp_path / "risks.json").read_text())
    assert (saved["format"], saved["version"], saved["settings"]["law"]) == ("sharedrisk-risks", 1, "europe")
    assert saved["risks"][0] == {"links": ["L1", "L2", "L5"], "rate": close(1.2)}
    for basis in ((), ("--per-event",)):
        direct = cli.json("route", ring, "rm", "mi", "--risk", grid, "--rate", 2, *basis)["routes"][0]
        assert cli.json("route", ring, "rm", "mi", "--risk", "risks.json", *basis)["routes"][0][
            "unavailability"
        ] == close(direct["unavailability"])


def test_the_built_in_example(cli, tmp_path):
    result = cli.json("assess")
    assert (result["basis"], len(result["connections"]), len(result["findings"])) == ("time", 1128, 3)
    plan = result["investment"]
    assert 0.85 * plan["after"] < plan["lower_bound"] < plan["after"] < plan["before"] / 2
    assert [each["id"] for each in result["connections"] if each.get("remedy", {}).get("changes")] != []
    for connection in result["connections"]:
        safest = connection["safest"]
        assert safest["optimal"]
        assert (
            connection["floor"] * (1 - 1e-9)
            <= safest["unavailability"]
            <= connection["today"]["unavailability"] * (1 + 1e-9)
        )
    assert "Werner" in (tmp_path / "sharedrisk-report.html").read_text("utf-8")


def test_assess_without_a_hazard_says_so(cli, ring):
    assert "shared trenches are left out" in " ".join(cli.text("assess", ring).split())


def test_assess_takes_todays_paths_from_the_demands(cli, ring, tmp_path):
    demands = write(tmp_path / "d.csv", 'source,target,primary,backup\nrm,bo,,\nrm,mi,"mi,bo,pi,rm",Roma;Pisa;Milano\n')
    plain, stated = cli.json("assess", ring, "--demands", demands)["connections"]
    assert [path["links"] for path in plain["today"]["paths"]] == [["L4"], ["L1", "L5"]]
    assert [path["links"] for path in stated["today"]["paths"]] == [["L1", "L5", "L3"], ["L1", "L2"]]


def test_a_large_network_is_sampled_by_seed():
    def sample(seed):
        result = sharedrisk.assess("topohub:gabriel/125/0", seed=seed, cuts="none")
        assert f"sample of 1,000 of the 7,750 pairs of nodes, with seed {seed}" in result.scope
        return {(connection.source, connection.target) for connection in result.connections}

    assert sample(1) == sample(1) != sample(2)
    assert len(sample(3)) == 1000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("route RING rm Milan", 'there is no node "Milan" in .*ring. Did you mean "Milano"?'),
        ("route RING rm rm", 'starts and ends at "rm"'),
        ("route RING rm", "only one end"),
        ("route RING rm mi --all-pairs", "FROM TO and --all-pairs contradict each other"),
        ("route RING rm mi --paths 0", "--paths is 0"),
        ("route RING rm mi --method best", '--method cannot be "best"'),
        ("route RING rm mi --rate nan", "--rate is nan"),
        ("route RING rm mi --threads 0", "--threads is 0"),
        ("route RING rm mi --risk nothing.json", "nothing.json: there is no such file"),
        ("route RING rm mi -o routes.doc", "routes.doc: this result cannot be written as .doc"),
        ("route RING rm mi -o routes.junos", "Router configuration .* from `sharedrisk srlg`"),
        ("route RING rm mi -o nowhere/routes.json", 'there is no folder "nowhere"'),
        ("availability RING --path rm,pi,rm", '--path "rm,pi,rm": this is not a path'),
        ("availability RING --path rm,pi --path rm,bo", 'a path joins "Roma" and "Bologna", not "Roma" and "Pisa"'),
        ("availability RING", "no path was given"),
        ("route RING rm mi --distance 10 --paths 1", "--distance and --paths 1 contradict"),
        ("route RING rm mi --distance 10 --disjoint none", "--distance and --disjoint none contradict"),
        ("route RING rm mi --distance far", '--distance is "far"'),
        ("route RING rm mi --srlg duct.json --disjoint link", "--srlg and --disjoint link contradict"),
        ("route RING --all-pairs --primary rm,pi", "--primary and --all-pairs or --demands contradict"),
        ("route RING rm mi --primary rm,pi", '--primary: a path joins "Roma" and "Pisa", not'),
        ("route RING --primary rm,pi --max-km 5", "--primary, which is 263 km long, and --max-km 5 contradict"),
        ("route RING --primary rm,pi,mi --avoid-nodes pi", "--primary and --avoid-nodes or --avoid-links contradict"),
        ("route RING --primary rm,pi --method aco", "--primary and --method aco contradict"),
        ("route RING rm mi --avoid-nodes rm", "--avoid-nodes and FROM TO contradict"),
        ("route RING rm mi --method gapgp --paths 3", "--method gapgp and --paths 3 contradict"),
        ("route RING rm mi --target 99.9", "--target is 99.9"),
        ("hazard RING", "no hazard was given"),
        ("hazard RING duct.json -o duct.json", "the output would replace an input"),
        ("hazard RING duct.json -o ring/links.csv", "the output would replace an input"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, ring, duct, arguments, message):
    assert re.search(message, cli.refusal(*arguments.replace("RING", str(ring)).split()))


def test_an_existing_output_is_left_whole(cli, ring, tmp_path, monkeypatch):
    report = write(tmp_path / "report.html", "last week's")
    cli.refusal("assess", ring, "--risk", write(tmp_path / "empty.json", ""), "-o", report)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    assert "No space left" in cli.refusal("assess", ring, "-o", report)
    assert report.read_text() == "last week's"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["empty.json", "report.html", "ring"]


def test_our_own_fault_is_status_1_without_a_traceback(cli, ring, monkeypatch):
    monkeypatch.delenv("SHAREDRISK_DEBUG")
    monkeypatch.setattr("sharedrisk.analyses.info.bridges", None)
    outcome = cli("info", ring)
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)


@pytest.mark.parametrize("arguments", [["--help"], ["route", "--help"], ["assess", "--help"]])
def test_help_imports_no_numba(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sharedrisk", *arguments], capture_output=True, text=True, check=True
    )
    assert "Usage" in run.stdout
    assert "typer" in run.stderr
    assert "numba" not in run.stderr


def test_only_the_first_run_says_that_it_is_compiling(ring, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    command = [sys.executable, "-m", "sharedrisk", "availability", ring, "--path", "rm,pi"]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2))
    assert (first.stderr.count("Compiling"), second.stderr.count("Compiling")) == (1, 0)
    assert first.stdout == second.stdout


def test_a_long_run_is_kept_when_its_output_is_refused_at_the_end(cli, tmp_path, monkeypatch):
    unplaced = csv_network(tmp_path / "unplaced", "id\na\nb\n", "source,target,km\na,b,100\n")
    arguments = "route", unplaced, "a", "b", "-o", "routes.geojson"
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("sharedrisk.cli.session._SECONDS_WORTH_KEEPING", float("inf"))
    assert "kept" not in cli.refusal(*arguments)
    monkeypatch.setattr("sharedrisk.cli.session._SECONDS_WORTH_KEEPING", 0)
    kept = re.search(r"no node has coordinates.* kept in (.*)\.$", cli.refusal(*arguments))[1]
    assert json.loads(Path(kept).read_text())["routes"][0]["paths"][0]["nodes"] == ["a", "b"]
