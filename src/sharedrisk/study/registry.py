"""Every command. An entry here gives an analysis its command, its function, its method and its part of a study file."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Command:
    name: str
    module: str
    """It holds a function of the command's name. It is imported only when needed, so that the others start quickly."""
    question: str
    example: str
    """What follows the name on a command line, with settings named as in messages."""
    report: str | None = None
    """The file that the command line writes unless it is told of another."""
    leads: bool = False
    """Whether it is one of the few that a planner needs."""
    has_several_studies: bool = False
    searches_routes: bool = False
    """If so, a first run compiles the exact search on a second core."""
    passes: float = 1.0
    """About how many times it must strike the hazards and go through the circuits, however short its time."""

    @property
    def is_method(self) -> bool:
        return self.module.startswith("analyses.")

    @property
    def is_analysis(self) -> bool:
        """An analysis takes a study and a run first. Any other command takes only what the user gives."""
        return self.is_method and not self.has_several_studies

    @cached_property
    def function(self) -> Callable[..., Any]:
        return getattr(import_module(f"sharedrisk.{self.module}"), self.name)

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """Its own arguments."""
        return dict(list(inspect.signature(self.function).parameters.items())[2 * self.is_analysis :])

    @property
    def result(self) -> Any:
        return inspect.signature(self.function).return_annotation


_POLSKA, _GERMANY = "topohub:sndlib/polska", "topohub:sndlib/germany50"

COMMANDS = {
    command.name: command
    for command in (
        Command(
            "assess",
            "analyses.assess.analysis",
            "How exposed am I, why, and what should I do? With no network, it runs a built-in example.",
            "network.gml `risk=forecast.dat` `years=5`",
            report="sharedrisk-report.html",
            leads=True,
            searches_routes=True,
        ),
        Command("info", "analyses.info", "Was my map read as I meant it?", _GERMANY),
        Command(
            "hazard",
            "analyses.hazard",
            "Which links does this hazard cut together, and how often?",
            "network.gml forecast.dat `years=5` -o risks.json",
        ),
        Command(
            "srlg",
            "analyses.srlg.analysis",
            "Which links must I treat as one risk? Also writes .junos, .iosxr and NetGraph's .yaml.",
            f"{_GERMANY} `radius=50` -o groups.html",
        ),
        Command(
            "availability",
            "analyses.availability.analysis",
            "How available is this circuit? It is up while any of its paths is.",
            f"{_POLSKA} `path=Gdansk,Warsaw` `path=Gdansk,Bialystok,Warsaw`",
        ),
        Command(
            "route",
            "analyses.route.analysis",
            "What can I offer this customer? The safest routes, and the availability that is safe to sign.",
            f"{_GERMANY} Hamburg Muenchen `paths=2`",
            leads=True,
            searches_routes=True,
        ),
        Command(
            "vulnerability",
            "analyses.vulnerability.analysis",
            "Where would a disaster hurt most? With no option: the given risks, ranked by expected harm.",
            f"{_GERMANY} `radius=100` -o weak.html",
        ),
        Command(
            "invest",
            "analyses.invest.analysis",
            "What should I buy, and does it pay?",
            f"{_POLSKA} `budget=400` `max_link_km=250` -o plan.csv",
            leads=True,
            passes=4,
        ),
        Command(
            "outage",
            "analyses.outage.analysis",
            "Something is down, or will be: who is hit, and what do we mend first?",
            f"{_POLSKA} `down=0,1,2,3` `crews=2` -o outage.html",
            leads=True,
        ),
        Command(
            "upgrade",
            "analyses.upgrade.analysis",
            "Which links need a second cable to reach my target?",
            f"{_POLSKA} `target=0.99999`",
        ),
        Command(
            "compare",
            "analyses.compare.analysis",
            "What does this change, or this assumption, do to each circuit?",
            f"{_POLSKA} `vary=km-per-cut=200,450,900` `target=0.99999`",
            has_several_studies=True,
        ),
        Command(
            "traffic",
            "analyses.traffic.analysis",
            "Does the capacity that survives carry the traffic?",
            f"{_POLSKA} `both_ways` `target=0.999` -o plan.csv",
        ),
        Command(
            "calibrate",
            "analyses.calibrate",
            "What do my own tickets say? -o writes the network with their rates, in any format of `convert`.",
            "network.gml tickets.csv `years=5` -o calibrated.xlsx",
        ),
        Command("convert", "api.convert", "The same network or risks in another format.", f"{_POLSKA} polska.xlsx"),
        Command("example", "api.example", "Where do I start? Writes a study that runs as it is.", "study"),
    )
}
