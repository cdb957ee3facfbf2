"""Every command tells one story, on one screen, and hands it on in files that open."""

import csv
import shutil
import subprocess
import zipfile

import pytest
from rich.cells import cell_len

import sharedrisk
from sharedrisk import Demand, Risk
from sharedrisk.study.registry import COMMANDS
from tests.support import close, write

BOOK = """id,source,target,sla,mrc (EUR),primary,backup
bank,Milano,Roma,99.99%,40000,Milano;Genova;Pisa;Roma,Milano;Bologna;Firenze;Roma
=1+1,Torino,Bologna,99.9%,25000,Torino;Milano;Bologna,
port,Genova,Venezia,99.95%,15000,,
"""
GERMANY = "topohub:sndlib/germany50"
QUESTIONS = {
    "assess": ["--target", 0.99999],
    "availability": ["--demands", "pairs.csv", "--target", 0.9999],
    "route": ["--all-pairs", "--paths", 2, "--target", 0.99999],
    "invest": ["--budget", 900, "--time-limit", 4],
    "upgrade": ["--target", 0.99999, "--time-limit", 3],
    "compare": ["--vary", "km-per-cut=100,200,450,900,1800", "--demands", "pairs.csv", "--target", 0.9999],
    "traffic": ["--both-ways"],
    "outage": ["--down", ",".join(map(str, range(30))), "--crews", 3],
    "vulnerability": [],
    "srlg": ["--threshold", 1e-9],
    "hazard": [],
    "info": [],
}


@pytest.fixture
def study(tmp_path):
    file = sharedrisk.example(tmp_path / "study").files["study"]
    write(file.with_name("contracts.csv"), BOOK)
    return file


def test_every_command_gives_the_same_today(study):
    change = sharedrisk.Change("x", "add-link", source="Torino", target="Milano")
    results = [
        sharedrisk.assess(study),
        sharedrisk.availability(study),
        sharedrisk.invest(study, budget=100_000),
        sharedrisk.compare(study, changes=change),
    ]
    first, *others = (result.to_dict()["today"] for result in results)
    circuits = results[1].connections
    assert first["minutes"] == close(sum(each.downtime_minutes_per_year for each in circuits) / 3)
    assert first["credits"] == close(sum(each.expected_credit_per_year for each in circuits))
    assert others == [{key: close(value) for key, value in first.items()}] * 3


def test_the_one_ranking_adds_up_and_each_risk_has_a_name_and_a_remedy(study):
    found = sharedrisk.assess(study).to_dict()
    risks, credits = found["risks"], [risk["credits"] for risk in found["risks"]]
    assert credits == sorted(credits, reverse=True)
    assert sum(credits) == pytest.approx(found["today"]["credits"], rel=0.01)
    assert sum(risk["minutes"] for risk in risks) == pytest.approx(found["today"]["minutes"], rel=0.01)
    assert len({risk["name"] for risk in risks}) == len(risks)
    assert all(risk["remedy"] for risk in risks)
    assert all(risk["remedy"].startswith("step") for risk in risks[:2])
    assert risks[0]["name"] in [name for step in found["steps"] for name in step["cures"]]


def test_a_circuit_with_one_path_stays_unprotected_until_a_step_protects_it(ring):
    circuit = Demand("rm", "mi", paths=[["rm", "pi", "mi"]])
    plan, single = sharedrisk.invest(ring, demands=[circuit], budget=0), sharedrisk.route(ring, "rm", "mi").routes[0]
    assert plan.after == close(single.downtime_minutes_per_year)
    assert plan.steps[-1].name.startswith("Protect 1 circuit")


def test_no_quote_promises_more_than_the_mean(ring):
    result = sharedrisk.route(
        ring, origins="rm", destinations="mi", paths=2, risk=Risk(("L1", "L4"), rate=0.002, repair_hours=150)
    )
    assert result.quote.availability <= result.routes[0].availability < 0.99999


def test_a_limit_that_rules_out_every_route_is_named_with_one_that_works(ring):
    (sentence,) = sharedrisk.route(ring, "rm", "mi", max_km=100).view().findings
    works = float(sentence.rstrip(".").split()[-1])
    assert "`max_km=100`" in sentence
    assert [bool(sharedrisk.route(ring, "rm", "mi", max_km=km).routes[0].paths) for km in (works - 2, works)] == [0, 1]


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_answer_fits_a_screen_in_a_planners_words(cli, tmp_path, name):
    names = [node.name for node in sharedrisk.read_network(GERMANY).nodes]
    rows = [f"{'a long id ' * 9}{n},{names[0]},{other},{'x' * 200}" for n, other in enumerate(names[1:])]
    write(tmp_path / "pairs.csv", "\n".join(["id,source,target,customer", *rows]))
    outcome = cli(name, GERMANY, "--risk", "builtin:earthquakes", *QUESTIONS[name])
    lines = [line for line in (outcome.out + outcome.err).splitlines() if not line.startswith("Compiling")]
    assert (outcome.status, len(lines) <= 45, max(map(cell_len, lines)) <= 100) == (0, True, True), "\n".join(lines)
    assert not [word for word in ("floor", "harm", "nines", "gap of", "builtin:") if word in outcome.out]
    assert "450 km" in outcome.out or name in ("hazard", "srlg", "compare", "outage")


def test_the_screens_cover_every_analysis():
    assert {name for name, command in COMMANDS.items() if command.is_method} - QUESTIONS.keys() == {"calibrate"}


def test_a_method_takes_what_its_function_takes(ring):
    study = sharedrisk.Study(ring)
    quick = study.route("rm", "mi", repair_hours=12).routes[0].unavailability
    assert quick == sharedrisk.route(study, "rm", "mi", repair_hours=12).routes[0].unavailability
    assert quick == pytest.approx(study.route("rm", "mi").routes[0].unavailability / 2, rel=0.01)
    assert (study.tables(), study.demands_for(None)) == ([], None)


def test_google_earth_gets_paths_coloured_by_verdict(study, tmp_path):
    result = sharedrisk.availability(study)
    sharedrisk.save(result, tmp_path / "out.kmz")
    kml = zipfile.ZipFile(tmp_path / "out.kmz").read("doc.kml").decode()
    for style, verdict in (("#met<", True), ("#missed<", False)):
        assert (
            kml.count(style) == sum(len(each.paths) for each in result.connections if each.meets_target is verdict) > 0
        )


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_workbook_and_the_csv_open_in_libreoffice(study, tmp_path):
    result = sharedrisk.availability(study)
    every_sheet_as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,-1"
    for name in ("book.xlsx", "plain.csv"):
        sharedrisk.save(result, tmp_path / name)
        command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
        subprocess.run(
            [*command, every_sheet_as_shown, "--outdir", "seen", name], cwd=tmp_path, check=True, timeout=200
        )

    def seen(name):
        return list(csv.DictReader((tmp_path / "seen" / f"{name}.csv").read_text("utf-8").splitlines()))

    rows, exact = {row["Circuit"]: row for row in seen("book-By circuit")}, result.connections[1]
    wanted = {"Target": "99.9%", "Charge, EUR": "25,000", "Up": f"{exact.availability:.4%}"}
    assert {key: rows["=1+1"][key] for key in wanted} == wanted
    assert rows["=1+1"]["On average"].startswith("missed")
    assert result.ranked_risks[0].name in (tmp_path / "seen" / "book-Summary.csv").read_text("utf-8")
    assert float(seen("book-circuits")[1]["unavailability"]) == pytest.approx(exact.unavailability, rel=1e-6)
    assert seen("plain-plain")[1]["id"].endswith("=1+1")
