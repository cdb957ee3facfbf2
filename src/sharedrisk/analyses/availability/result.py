"""The result of `availability`: circuits as they are routed, against their targets."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from math import isnan
from typing import Any

from sharedrisk.analyses.review import verdict
from sharedrisk.analyses.review.review import Reviewed
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted
from sharedrisk.model.exposure import Exposure, NamedRisk
from sharedrisk.model.paths import Path, link_positions
from sharedrisk.model.risks import RiskModel
from sharedrisk.results.base import Records
from sharedrisk.results.connections import Connection, connection_at, in_words, outage_figures
from sharedrisk.results.parts import connection_cells, path_text, target_note
from sharedrisk.results.tabular import connection_rows, path_rows
from sharedrisk.results.units import about
from sharedrisk.results.view import Column, DrawnRoute, Table, View
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.work import in_parallel, spans

MOST_SHARED = 50


@dataclass(frozen=True)
class NextFailure:
    """A risk that would take circuits down now. `probability` is that it strikes in the hours ahead."""

    links: tuple[str, ...]
    name: str
    probability: float
    circuits: int

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"links": list(self.links)}


@dataclass(frozen=True)
class Detour:
    """A path that avoids what is down, and the circuit's chance of an outage once it has that path too."""

    path: Path
    outage_probability: float | None

    def to_dict(self) -> dict[str, Any]:
        return self.path.to_dict() | {"outage_probability": self.outage_probability}


@dataclass(frozen=True)
class Circuit(Connection):
    shared_risks: tuple[NamedRisk, ...]
    """The heaviest risks that alone take down all its paths."""
    shared_risk_count: int
    shared_groups: tuple[str, ...]
    """The declared groups that all its paths touch."""
    required_availability: float | None = None
    meets_target: bool | None = None
    state: str | None = None
    """With links down: "down", "unprotected" or "protected". Its other figures are then for the paths that are up."""
    paths_up: tuple[bool, ...] | None = None
    outage_probability: float | None = None
    """That it goes down in the hours ahead, if all else is up now."""
    next_failure: NextFailure | None = None
    """The likeliest that alone would take it down."""
    detour: Detour | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Availability(Reviewed):
    connections: tuple[Circuit, ...]
    is_audit: bool
    estimate: bool
    """Whether the figures come from a joint table that describes no distribution."""

    @property
    def connection(self) -> Circuit:
        """The one circuit that was asked about, or the first of an audit."""
        return self.connections[0]

    @property
    def unavailability(self) -> float:
        return self.connection.unavailability

    def _json(self) -> dict[str, Any]:
        found = (
            {"connections": [each.to_dict() for each in self.connections]}
            if self.is_audit
            else self.connection.to_dict()
        )
        return {**found, "estimate": self.estimate, **self._review.to_dict()}

    def summary(self) -> str:
        worst = in_words(self.risks, max(self.connections, key=lambda circuit: circuit.unavailability))
        judged = [circuit.meets_target for circuit in self.connections if circuit.meets_target is not None]
        if len(self.connections) == 1:
            return worst + ("" if not judged else f", which {'meets' if judged[0] else 'misses'} its target")
        targets = f", {judged.count(False):,} below target" if judged else ""
        return f"{counted(len(self.connections), 'circuit')}{targets}; at worst, {worst}"

    def tables(self) -> dict[str, Records]:
        shared = [
            ({} if circuit.id is None else {"id": circuit.id})
            | {"source": circuit.source, "target": circuit.target, **risk.to_dict()}
            for circuit in self.connections
            for risk in circuit.shared_risks
        ]
        return {
            "circuits": connection_rows(self.network, self.connections),
            "paths": path_rows(self.network, self.connections),
            "shared_risks": shared,
            **self._review.records(),
        }

    def view(self) -> View:
        today, first = self._review.today, self.connection
        findings = verdict.verdict(today, self.book, self.currency)
        if len(self.connections) == 1:
            findings = [*findings[-1:], *findings[:-1], *self._outages()]
        shared = Column("shared", "shared risks", help="How many risks cut all its paths at once", is_extra=True)
        more = [shared, Column("groups", "shared groups", is_extra=True)]
        findings = [*verdict.in_pieces(today, None), *findings]
        view = self._view("Availability", findings, self._cells, more, 10 if self.connections[1:] else 0)
        if self.is_audit:
            return view
        paths = [
            {"km": path.km, "ms": path.latency_ms, "path": [path_text(self.network, path)]} for path in first.paths
        ]
        columns = [Column("km", "km", "figure"), Column("ms", "ms", "figure"), Column("path", "path", "lines")]
        return replace(view, tables=[Table("paths", "Paths", columns, paths, on_page=False), *view.tables])

    def _outages(self) -> list[str]:
        circuit = self.connection
        if not circuit.outages_per_year:
            return []
        rate = circuit.outages_per_year
        often = f"{about(rate)} times a year" if rate >= 1 else f"once in {about(1 / rate)} years"
        mean, p90 = about(circuit.mean_outage_hours or 0), about(circuit.p90_outage_hours or 0)
        return [f"It goes down {often}, for {mean} hours on average; nine outages in ten end within {p90} hours."]

    def _cells(self, row: int) -> dict[str, Any]:
        circuit = self.connections[row]
        paths, note = link_positions(self.network, circuit.paths), target_note(circuit.meets_target)
        if remedy := self._review.remedies.get(row):
            note += f". {remedy.text}"
        return connection_cells(self.network, circuit) | {
            "required_availability": circuit.required_availability,
            "shared": f"{circuit.shared_risk_count:,}" if len(paths) > 1 else "no backup" if paths else "no path",
            "groups": ", ".join(circuit.shared_groups),
            "routes": [DrawnRoute("Today", paths, circuit.unavailability, note)],
        }


def circuits(
    risks: RiskModel, demands: Demands, target: float | None, answers: Answers, threads: int = 1
) -> tuple[Circuit, ...]:
    exposure, network, found = Exposure(risks), risks.network, []
    named = cache(exposure.named)
    targets, allowed = demands.targets(target).tolist(), demands.allowed(target).tolist()
    outage_figures(risks, answers, "lognormal", threads)

    def heaviest(chunk: slice) -> list[tuple[list[int], int]]:
        each = (exposure.hitting_all(answers.paths(row)) for row in range(chunk.start, chunk.stop))
        return [(shared[:MOST_SHARED].tolist(), len(shared)) for shared in each]

    for row, (shared, count) in enumerate(chain(*in_parallel(heaviest, spans(len(answers), 500), threads))):
        connection, paths = connection_at(risks, demands, answers, row), answers.paths(row)
        touched = [{name for link in links for name in network.links[link].srlg} for links in paths if network.groups]
        groups = set.intersection(*touched or [set()])
        found.append(
            Circuit(
                **vars(connection),
                shared_risks=tuple(map(named, shared)),
                shared_risk_count=count,
                shared_groups=tuple(sorted(groups)),
                required_availability=None if isnan(targets[row]) else targets[row],
                meets_target=None if isnan(targets[row]) else connection.unavailability <= allowed[row],
            )
        )
    return tuple(found)
