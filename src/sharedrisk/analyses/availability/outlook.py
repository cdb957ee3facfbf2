"""The result of `availability` while some links are down."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sharedrisk.analyses.availability.result import Availability, Circuit, NextFailure
from sharedrisk.model.availability import Evaluator
from sharedrisk.model.errors import counted, listed
from sharedrisk.model.paths import link_positions
from sharedrisk.results.base import Records
from sharedrisk.results.parts import connection_cells, connection_columns, connection_name, path_text
from sharedrisk.results.units import percent
from sharedrisk.results.view import Column, DrawnRoute, Table, View

_ORDER = {"down": 0, "unprotected": 1, "protected": 2}


def _is_hit(circuit: Circuit) -> bool:
    return not all(circuit.paths_up or ())


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlook(Availability):
    down: tuple[str, ...]
    hours: float
    next_failures: tuple[NextFailure, ...]
    """Worst first: by the chance of each, times the weight of the circuits that it would take down."""

    def summary(self) -> str:
        states = Counter(circuit.state for circuit in self.connections if _is_hit(circuit))
        counts = f"{states['down']:,} down, {states['unprotected']:,} more without protection"
        return f"With {counted(len(self.down), 'link')} down, of {counted(len(self.connections), 'circuit')}: {counts}"

    @property
    def findings(self) -> list[str]:
        span, sentences = f"in the next {self.hours:g} hours", []
        if self.down:
            sentences.append(f"Down: {listed(self.down)}. They are taken to stay down, and all else to be up now.")
        up = [circuit for circuit in self.connections if circuit.state != "down"]
        if (most := max(up, key=lambda c: c.outage_probability or 0, default=None)) and most.outage_probability:
            chance = percent(most.outage_probability)
            sentences.append(
                f"The most exposed that is still up, {self._name(most)}, has a {chance} chance of an outage {span}."
            )
        if self.next_failures:
            worst = self.next_failures[0]
            chance = f"a {percent(worst.probability)} chance {'per event' if self.per_event else span}"
            sentences.append(
                f"The worst next failure ({worst.name}) has {chance}, "
                f"and would take down {counted(worst.circuits, 'more circuit')}."
            )
        if exposed := [circuit for circuit in self.connections if circuit.state != "protected" and _is_hit(circuit)]:
            stuck = [self._name(circuit) for circuit in exposed if not circuit.detour]
            sentences.append(
                f"There is a detour for {len(exposed) - len(stuck):,} of the {len(exposed):,} that are hit"
                + (f", and none for {listed(stuck, 3)}" if stuck else "")
                + ". Spare capacity is not checked."
            )
        return sentences

    def _name(self, circuit: Circuit) -> str:
        return circuit.id or connection_name(self.network, circuit.source, circuit.target)

    def _json(self) -> dict[str, Any]:
        own = {"down": list(self.down), "hours": self.hours, "findings": self.findings}
        one = self.connection.to_dict() if len(self.connections) == 1 else {}
        return one | super()._json() | own | {"next_failures": [each.to_dict() for each in self.next_failures]}

    def tables(self) -> dict[str, Records]:
        tables = super().tables()
        for row, circuit in zip(tables["circuits"], self.connections, strict=True):
            row |= {"state": circuit.state, "next_failure": circuit.next_failure and circuit.next_failure.name}
            if detour := circuit.detour:
                row |= {"detour": list(detour.path.nodes), "detour_links": list(detour.path.links)}
                row["detour_outage_probability"] = detour.outage_probability
        return tables | {"next_failures": [each.to_dict() for each in self.next_failures]}

    def view(self) -> View:
        ordered = sorted(
            self.connections, key=lambda c: (not _is_hit(c), _ORDER[c.state or ""], -(c.outage_probability or 0))
        )
        span = f"{self.hours:g} h"
        figures = [
            Column("state", "state", "verdict", help="Unprotected: one path is left"),
            Column("outage_probability", f"outage in {span}", "share", "If all else is up now"),
            Column("next_failure", "likeliest to take it down"),
            Column("after", "with detour", "share", "The chance of an outage once it has the detour too"),
            Column("detour", "detour"),
        ]
        columns = [
            Column("probability", "of events" if self.per_event else f"in {span}", "share"),
            Column("circuits", "circuits", "count", "How many more it would take down"),
            Column("name", "worst next failures"),
        ]
        note = "By the chance of each, times the circuits that it would take down."
        rows, order = list(map(self._cells_now, ordered)), "Those that are down come first, and then the most exposed."
        hit = [circuit for circuit in ordered if circuit.state != "protected" and _is_hit(circuit)]
        tables = [
            Table(
                "circuits",
                "Circuits",
                connection_columns(ordered, *figures),
                rows,
                order,
                printed=min(len(hit), 10) if self.down else 10,
            ),
            Table("next_failures", "Next failures", columns, list(map(vars, self.next_failures)), note, printed=5),
        ]
        return View("The hours ahead", self.summary(), self.findings, tables, down=self.down)

    def _cells_now(self, circuit: Circuit) -> dict[str, Any]:
        network, detour = self.network, circuit.detour
        paths = link_positions(network, circuit.paths)
        routes = [DrawnRoute("Its paths", paths, circuit.unavailability, circuit.state or "")]
        cells = connection_cells(network, circuit) | {"state": circuit.state, "routes": routes}
        if circuit.state != "down":
            cells["outage_probability"] = circuit.outage_probability
            cells["next_failure"] = circuit.next_failure.name if circuit.next_failure else ""
        if detour:
            up = [links for links, is_up in zip(paths, circuit.paths_up or (), strict=True) if is_up]
            moved = up + link_positions(network, [detour.path])
            routes.append(DrawnRoute("With the detour", moved, self._evaluate(moved)[0], is_proposed=True))
            return cells | {"after": detour.outage_probability, "detour": path_text(network, detour.path)}
        return cells | {"detour": "" if circuit.state == "protected" else "none"}

    @cached_property
    def _evaluate(self) -> Evaluator:
        return Evaluator(self.risks)
