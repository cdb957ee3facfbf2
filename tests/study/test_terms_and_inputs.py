"""A study's contract terms hold for every command, and its files are safe."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import sharedrisk
from sharedrisk import Change, InputError, Link, Network, Node, Study
from tests.support import close, csv_network, write

INPUTS = Path(__file__).parents[1] / "released" / "inputs"
BOOK = 'network = "net"\ndemands = "contracts.csv"\n'


@pytest.fixture
def cli(cli, tmp_path):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    return cli


@pytest.mark.parametrize(
    "terms", ['credits = "credits.csv"', '[availability]\ncredits = "credits.csv"', '[options]\nwindow = "year"']
)
def test_nothing_changed_is_no_change(cli, terms):
    write(Path("s.toml"), BOOK + terms)
    cli.text("availability", "s.toml", "-o", "y.json")
    for row in cli.json("compare", "y.json", "s.toml", "--fail-on-worse")["connections"]:
        assert row["before"]["expected_credit_per_year"] == row["after"]["expected_credit_per_year"]


def test_other_terms_are_noted_and_a_worse_side_fails(cli):
    write(Path("s.toml"), BOOK)
    cli.text("availability", "s.toml", "-o", "y.json", "--credits", "credits.csv")
    assert "different contract terms" in cli("compare", "y.json", "s.toml").err
    write(Path("slow.csv"), "action,link,repair_hours\nrepair,L10,200\n")
    assert cli("compare", "s.toml", "--change", "slow.csv", "--fail-on-worse").status == 3


def test_burying_lowers_a_links_own_rate():
    links = [
        Link("a", "A", "B", km=9, installation="aerial", cuts_per_year=6, repair_hours=8),
        Link("b", "A", "B", km=9, installation="aerial", unavailability=0.003),
    ]
    bury = Change("bury", "harden", link=["a", "b"], installation="buried")
    a, b = Study(Network([Node("A"), Node("B")], links), changes=bury).network.links
    assert (a.cuts_per_year, a.repair_hours, b.unavailability) == (close(2), 8, close(0.002))


def test_burying_what_is_buried_says_so(cli):
    write(Path("c.csv"), "id,action,link,installation\ndig,harden,L1,buried\n")
    assert 'do nothing, since their links are laid so already: "dig"' in cli("compare", "net", "--change", "c.csv").err


@pytest.mark.parametrize("name", ["contracts.csv", "credits.csv", "change.csv", "net/links.csv"])
def test_saving_never_replaces_an_input(cli, name):
    before = Path(name).read_bytes()
    for result in (Study("study.toml").availability(), sharedrisk.compare("study.toml", vary="km_per_cut=1e2,2e2")):
        with pytest.raises(InputError, match="would replace an input"):
            sharedrisk.save(result, name)
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize(
    "line",
    [
        "changes = " + "[" * 3000 + "]" * 3000,
        'over = "a\\u0000b"',
        "[options]\nseed = " + "7" * 5000,
        "[options]\nrate = " + "7" * 400,
    ],
)
def test_a_hostile_study_file_is_refused(cli, line):
    assert "s.toml" in cli.refusal("info", write(Path("s.toml"), BOOK + line))


def test_a_nul_in_a_name_is_refused(cli):
    for call in (
        lambda: Study("a\0b"),
        lambda: Study("net", "a\0b"),
        lambda: sharedrisk.save(sharedrisk.info("net"), "a\0.csv"),
    ):
        with pytest.raises(InputError, match="NUL"):
            call()


def test_a_geopackage_that_cannot_be_drafted_is_refused(cli, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "no-such-folder")
    assert "temporary folder" in cli.refusal("info", "net", "-o", "x.gpkg")


def test_names_reach_the_terminal_as_text(cli):
    folder = csv_network(Path("odd"), "id,lon,lat\n`seed`,1,1\nx\u202ey,2,2\n", "from,to\n`seed`,x\u202ey\n")
    outcome = cli("availability", folder, "--links", "0")
    assert "`seed` to x\\u202ey" in outcome.out
    assert "--seed" not in outcome.out
    assert "\u202e" not in outcome.out + cli("route", folder, "x\u202ez", "`seed`").err


def test_a_reader_that_leaves_gets_no_error(cli):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "sharedrisk", "info", "net"], stdout=writing, stderr=subprocess.PIPE, check=False
    )
    os.close(writing)
    assert (done.returncode, b"error" in done.stderr) == (141, False)


def test_a_setting_of_0_is_on_the_page(cli):
    cli.text(
        "hazard",
        "net",
        "forecast.dat",
        "--years",
        "5",
        "--fragility",
        "standard",
        "--simulated-years",
        "50",
        "-o",
        "p.html",
    )
    assert re.search(r"seed</dt>\s*<dd>0<", Path("p.html").read_text())
