"""Small questions that cover each command and mode, asked in a copy of the folder `inputs`."""

import io
import json
import os
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any, NamedTuple

import sharedrisk
from sharedrisk.cli.main import main

ENDS = "Roma", "Milano"
PATHS = ["Roma,Bologna,Milano", "Roma,Pisa,Genova,Milano"]
FLAGS = {("availability", "paths"): "path", ("compare", "changes"): "change"}
"""The arguments whose flag is spelled otherwise."""


class Question(NamedTuple):
    command: str
    arguments: tuple[Any, ...]
    options: dict[str, Any]

    def call(self, **more):
        return getattr(sharedrisk, self.command)(*self.arguments, **self.options, **more)

    def words(self):
        """The same question as a command line."""
        words, options = list(self.arguments), dict(self.options)
        if self.command not in ("hazard", "convert", "example", "calibrate", "compare") and len(words) > 1:
            options["risk"] = words.pop(1)
        for name, value in options.items():
            flag = "--" + FLAGS.get((self.command, name), name).replace("_", "-")
            for item in [] if value is None else value if isinstance(value, list) else [value]:
                words += [flag] if item is True else [flag, str(item)]
        return [self.command, *words]

    def printed(self):
        """The object that the command prints."""
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err, suppress(SystemExit):
            main([*self.words(), "--json"])
        assert out.getvalue(), err.getvalue()
        return json.loads(out.getvalue())


def ask(command, *arguments, **options):
    return Question(command, arguments, options)


def risky(command, *arguments, **options):
    return ask(command, "net", "risks.json", *arguments, **options)


QUESTIONS = [
    ask("example", "starter"),
    ask("info", "net"),
    risky("info", lengths="drawn"),
    ask("convert", "net", "net.graphml"),
    ask("convert", "risks.json", "joint.xml", network="net", table="joint"),
    ask("hazard", "net", "risks.json", table="two-stage"),
    ask("hazard", "net", "forecast.dat", years=5, intensity=6.5, law="europe"),
    ask("hazard", "net", "catalogue.csv", years=20),
    ask("hazard", "net", "footprints.csv", repair_hours=48),
    ask("hazard", "net", "storms.txt", wind=50, years=10),
    ask("hazard", "net", "random-disk", max_radius=60, cell_km=40, rate=0.5),
    risky("assess"),
    risky("assess", demands="demands.csv", target=0.99999),
    ask("assess", "net", "forecast.dat", years=5, per_event=True),
    risky("availability", paths=PATHS, target=0.99999),
    risky("availability", links=["L10,L9"], km_per_cut=300, repair_hours=12),
    risky("availability", paths=PATHS, method="path-subsets", per_event=True),
    ask("route", "net", None, *ENDS),
    risky("route", *ENDS, paths=2, disjoint="node"),
    risky("route", *ENDS, paths=3, disjoint="none", max_km=800),
    risky("route", *ENDS, paths=2, disjoint="srlg", avoid_nodes="Verona", avoid_links="L8"),
    risky("route", *ENDS, distance="max"),
    risky("route", *ENDS, distance=40),
    risky("route", *ENDS, target=0.9999, paths=3),
    risky("route", *ENDS, primary=PATHS[0]),
    risky("route", all_pairs=True),
    risky("route", demands="demands.csv", paths=2),
    *(risky("route", *ENDS, paths=2, method=method) for method in ("shortest", "independent")),
    *(risky("route", *ENDS, method=method) for method in ("edge-dual", "aco")),
    ask("route", "logical", "risks.json", *ENDS, paths=2, over="net"),
    ask("srlg", "net", radius=40),
    ask("srlg", "net", radius=40, grid=20, max_per_link=2),
    ask("srlg", "net", nodes=1),
    ask("srlg", "net", hops=1),
    ask("srlg", "net", close=30, ignore_km=10),
    ask("srlg", "net", shape="shape.geojson", grid=20),
    ask("srlg", "net", declared=True),
    risky("srlg", threshold=1e-4),
    risky("vulnerability"),
    risky("vulnerability", demands="demands.csv", top=2),
    risky("vulnerability", cut=True, top=3),
    risky("vulnerability", *ENDS, cut=True, top=3),
    ask("vulnerability", "net", radius=50, top=1),
    ask("vulnerability", "net", segment=120, measure="capacity", top=1),
    ask("vulnerability", "net", None, *ENDS, radius=30, measure="flow", top=1),
    ask("vulnerability", "net", radius=50, falloff="linear", measure="capacity", tolerance=0.05),
    ask("vulnerability", "net", radius=30, attacks=2, measure="capacity"),
    risky("upgrade", target=0.9999),
    risky("upgrade", demands="demands.csv", budget=300, fixed_cost=10),
    ask("upgrade", "net", target=0.99999, distance=20, method="min-cost"),
    risky("availability", demands="contracts.csv", credits="credits.csv", window="year"),
    risky("availability", demands="contracts.csv", down="L10", hours=12),
    ask("availability", "study.toml"),
    risky("assess", demands="contracts.csv", restoration=True),
    risky("route", *ENDS, paths=2, max_ms=4),
    risky("invest", demands="contracts.csv", options="offers.csv", budget=340),
    risky("invest", demands="demands.csv", options="offers.csv", budget=340, minimize="floor"),
    risky("invest", options="offers.csv", target=0.9999),
    ask("compare", "net", risk="risks.json", demands="contracts.csv", changes="change.csv"),
    ask("compare", "net", demands="contracts.csv", vary="km_per_cut=200,900"),
    risky("traffic", demands="contracts.csv"),
    risky("traffic", demands="contracts.csv", down="L10"),
    ask("calibrate", "net", "tickets.csv", years=2),
]

RESUMED = risky("route", all_pairs=True, paths=2)
"""The question of the saved checkpoint."""
SAVED = ask("hazard", "net", "forecast.dat", years=5)
"""The question of the saved risk files."""


def circuit_under(risks):
    return ask("availability", "net", os.fspath(risks), paths=PATHS)


PLANNED = risky("invest", demands="contracts.csv", options="offers.csv", budget=340)
"""The question of the saved plans."""
AUDITED = risky("availability", demands="contracts.csv")
"""The question of the saved result and of its table."""


def reading(name):
    """A question that reads a saved file."""
    if name.startswith("risks"):
        return circuit_under(f"saved-{name}")
    if name.startswith("plan"):
        return ask("compare", "net", risk="risks.json", demands="contracts.csv", changes=f"saved-{name}")
    if name.endswith(".json"):
        return ask("compare", f"saved-{name}", "net", risk="risks.json", demands="contracts.csv")
    return risky("availability", demands=f"saved-{name}")


SAVED_FILES = {"risks.json": SAVED, "risks.csv": SAVED, "result.json": AUDITED, "result.csv": AUDITED}
SAVED_FILES |= dict.fromkeys(["plan.csv", "plan.json", "plan.xlsx"], PLANNED)
