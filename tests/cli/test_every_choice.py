"""Every command, with each value of each choice, into every kind of output."""

import inspect
import json
import random
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

import sharedrisk
from sharedrisk import InputError
from sharedrisk.api.functions import parameters_of_command
from sharedrisk.api.save import endings_of
from sharedrisk.model.settings import plain_types
from sharedrisk.report.terminal import as_text
from sharedrisk.study.registry import COMMANDS
from sharedrisk.study.settings import SHARED, setting_of

INPUTS = Path(__file__).parents[1] / "released" / "inputs"
BOOK = {"risk": "risks.json", "demands": "contracts.csv"}
ASKED = {
    "assess": BOOK,
    "info": {"risk": "forecast.dat", "years": 5},
    "hazard": {"source": "forecast.dat", "years": 5},
    "srlg": {"radius": 40},
    "availability": BOOK,
    "route": {"risk": "risks.json", "start": "Roma", "end": "Milano"},
    "vulnerability": {"radius": 50, "top": 1},
    "invest": BOOK | {"options": "offers.csv", "budget": 340},
    "upgrade": {"target": 0.99999},
    "compare": BOOK | {"changes": "change.csv"},
    "traffic": BOOK,
    "outage": BOOK | {"down": ["L10", "L2"], "crews": 1},
    "calibrate": {"tickets": "tickets.csv", "years": 2},
}
NEEDED_FOR = {
    ("availability", "method", "table-scan|path-subsets"): {"per_event": True},
    ("route", "method", "mma|tra|mra|gapgp|single-failure"): {"paths": 2, "target": 0.9999},
    ("route", "disjoint", ".*"): {"paths": 2},
    ("vulnerability", "measure", "flow"): {"start": "Roma", "end": "Milano"},
    ("vulnerability", "falloff", ".*"): {"measure": "capacity", "tolerance": 0.1},
    (".*", "cuts", "file"): {"network": "stated"},
    ("hazard", "law", "tectonic|active|stable|subduction|deep"): {"simulated_years": 200},
    ("hazard", "fragility", ".*"): {"simulated_years": 200},
}


@pytest.fixture(autouse=True)
def among_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(INPUTS, tmp_path / "inputs"))
    lines = Path(shutil.copytree("net", "stated"), "links.csv").read_text().splitlines()
    Path("stated/links.csv").write_text(
        "".join(f"{line},{'0.999' if n else 'availability'}\n" for n, line in enumerate(lines))
    )


def call(command, **more):
    given = ASKED[command] | more
    return getattr(sharedrisk, command)(given.pop("network", "net"), **given)


def choices(command):
    """A choice lists its values when it is given none of them. Shared ones are tried with two commands."""
    for name, parameter in parameters_of_command(COMMANDS[command]).items():
        is_word = plain_types(parameter.annotation) == {str} and parameter.kind is inspect.Parameter.KEYWORD_ONLY
        is_own = name not in SHARED or command in ("hazard", "assess")
        if is_word and is_own and name != "scheduler" and setting_of(parameter).metavar != "FILE":
            try:
                call(command, **{name: "no-such-value"})
            except InputError as error:
                if values := re.fullmatch(r"Choose one of: (.*)\.", error.remedy):
                    yield from ((name, value) for value in values[1].split(", "))


def test_every_command_is_asked():
    assert ASKED.keys() == {name for name, command in COMMANDS.items() if command.is_method}


@pytest.mark.parametrize("command", ASKED)
def test_each_value_of_each_choice_goes_into_every_output(command):
    found, seeds = list(choices(command)), random.Random(command)
    assert found or command in ("info", "srlg", "calibrate", "outage")
    for name, value in [("seed", None), *found]:
        more = {"seed": seeds.randrange(100)} | ({name: value} if value else {})
        for patterns, needed in NEEDED_FOR.items():
            if all(map(re.fullmatch, patterns, (command, name, value or ""))):
                more |= needed
        result = call(command, **more)
        assert as_text(result).strip(), more
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["inputs"], more
        written = []
        for ending in endings_of(type(result)):
            with suppress(InputError):
                sharedrisk.save(result, f"out{ending}")
                written.append(ending)
        own = {".xml"} if value == "joint" else {".json", ".csv"}
        assert {".html", ".xlsx", ".geojson", ".gpkg", ".kml", *own} <= set(written), more
