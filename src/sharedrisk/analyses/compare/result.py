"""The result of `compare`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from sharedrisk.analyses.compare.sides import Figures, Side, matched
from sharedrisk.model.errors import counted
from sharedrisk.model.network import Link, Network, Node
from sharedrisk.results.base import Result
from sharedrisk.results.parts import VERDICTS, connection_columns, node_name, target_note
from sharedrisk.results.units import amount, downtime, figure
from sharedrisk.results.view import Column, DrawnRoute, Table, Tile, View

_SAME = 1e-3
"""Two figures count as the same if they differ by less than this share."""
_MOST_PRINTED = 15
_MOST_NAMED = 3
_CREDIT = "expected_credit_per_year"


@dataclass(frozen=True)
class Compared:
    """One connection on each side, as JSON holds a connection; None on a side that lacks it."""

    id: str | None
    source: str
    target: str
    sides: tuple[Figures | None, ...]
    safest: tuple[Figures | None, ...]
    """On each side where it keeps paths of its own: its safest pair."""

    @property
    def before(self) -> Figures | None:
        return self.sides[0]

    @property
    def after(self) -> Figures | None:
        return self.sides[-1]

    @property
    def columns(self) -> Figures:
        return next((side["columns"] for side in reversed(self.sides) if side and "columns" in side), {})

    @property
    def verdicts(self) -> list[bool | None]:
        return [side.get("meets_target") if side else None for side in self.sides]

    @property
    def flips(self) -> bool:
        """Whether it meets its target on one side and misses it on another."""
        return {True, False} <= set(self.verdicts)

    @property
    def is_worse(self) -> bool:
        """Whether it comes to miss its target, or its credits rise by more than their sampling error explains."""
        if not (self.before and self.after):
            return False
        if self.verdicts[0] is True and self.verdicts[-1] is False:
            return True
        old, new = (side.get(_CREDIT) or 0.0 for side in (self.before, self.after))
        error = math.hypot(*(side.get(f"{_CREDIT}_error") or 0.0 for side in (self.before, self.after)))
        return new - old > max(3 * error, _SAME * new)

    @property
    def change(self) -> float:
        """In unavailability, from the first side to the last; 0 unless it is on both."""
        if not (self.before and self.after):
            return 0.0
        old, new = self.before["unavailability"], self.after["unavailability"]
        return new - old if abs(new - old) > _SAME * max(old, new) else 0.0

    def to_dict(self) -> dict[str, Any]:
        found = {key: getattr(self, key) for key in ("id", "source", "target", "before", "after", "flips")}
        found |= {"safest_before": self.safest[0], "safest_after": self.safest[-1]} if any(self.safest) else {}
        return found | ({"columns": dict(self.columns)} if self.columns else {})


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Result):
    """`network` has the links of every side, so that a link that was removed can still be drawn."""

    connections: tuple[Compared, ...]
    basis: str
    option: str | None = None
    """The one that was varied, if any. `before` is then for its first value, and `after` for its last."""
    values: tuple[float, ...] = ()
    _sides: tuple[Side, ...]

    @property
    def findings(self) -> list[str]:
        return [
            sentence for sentence in (self._verdicts(), *self._figures(), self._rerouting(), self._gaps()) if sentence
        ]

    def summary(self) -> str:
        size = counted(len(self.connections), "connection")
        if self.option:
            return f"{size} with {self.option.replace('_', ' ')} at {', '.join(side.label for side in self._sides)}"
        better, worse = (sum(sign * each.change > 0 for each in self.connections) for sign in (-1, 1))
        return f"Of {size}, {better:,} better and {worse:,} worse"

    def _json(self) -> dict[str, Any]:
        rows = [each.to_dict() | ({"variants": list(each.sides)} if self.option else {}) for each in self.connections]
        varied = {"vary": {"option": self.option, "values": list(self.values)}} if self.option else {}
        return {"basis": self.basis, **varied, "findings": self.findings, "connections": rows}

    def _inputs(self) -> dict[str, Any]:
        return {**self._sides[-1].inputs, "sides": {side.label: side.inputs for side in self._sides}}

    def _files(self) -> tuple[str, ...]:
        return tuple(file for side in self._sides for file in side.files)

    def _name(self, each: Compared) -> str:
        ends = f"{node_name(self.network, each.source)} to {node_name(self.network, each.target)}"
        return f"{each.id} ({ends})" if each.id else ends

    def _some(self, connections: Sequence[Compared]) -> str:
        more = len(connections[_MOST_NAMED:])
        return ", ".join(map(self._name, connections[:_MOST_NAMED])) + f" and {more:,} more" * (more > 0)

    @cached_property
    def _on_all_sides(self) -> list[Compared]:
        return [each for each in self.connections if all(each.sides)]

    def _verdicts(self) -> str:
        judged = [each for each in self._on_all_sides if None not in each.verdicts]
        if not judged:
            return "No connection has a target, so there is no verdict to flip; `target` gives them one." * bool(
                self.option
            )
        met = [f"{sum(bool(each.verdicts[n]) for each in judged):,} {self._when(n)}" for n in range(len(self._sides))]
        flipped = [each for each in judged if each.flips]
        flips = f"The verdict flips for {self._some(flipped)}." if flipped else "No verdict flips."
        return f"Of {counted(len(judged), 'connection')} with a target, it is met by {', '.join(met)}. {flips}"

    def _when(self, side: int) -> str:
        return f"at {self._sides[side].label}" if self.option else self._sides[side].label

    def _figures(self) -> list[str]:
        routed = [each for each in self._on_all_sides if all(side and side["paths"] for side in each.sides)]
        sentences = []
        if routed:
            means = [fmean((each.sides[n] or {})["unavailability"] for each in routed) for n in range(len(self._sides))]
            told = [f"{amount(mean, self.per_event)} {self._when(n)}" for n, mean in enumerate(means)]
            sentences.append(
                f"The mean downtime, in {'events' if self.per_event else 'minutes a year'}: {', '.join(told)}."
            )
        for sign, word in ((1, "worst hit"), (-1, "most improved")):
            most = max(routed, key=lambda each: sign * each.change, default=None)
            if most and most.before and most.after and sign * most.change > 0 and not self.option:
                old, new = most.before["unavailability"], most.after["unavailability"]
                span = f"from {amount(old, self.per_event)} to {downtime(new, self.per_event)}"
                sentences.append(f"The {word} is {self._name(most)}, {span}.")
        if any(_CREDIT in figures for side in self._sides for figures in side.connections):
            credits = (sum(figures.get(_CREDIT) or 0 for figures in side.connections) for side in self._sides)
            told = [f"{figure(credit)} {self._when(n)}" for n, credit in enumerate(credits)]
            sentences.append(f"The expected credits a year: {', '.join(told)}.")
        return sentences

    def _rerouting(self) -> str:
        kept = [(each.after, each.safest[-1]) for each in self.connections if each.after and each.safest[-1]]
        helped = sum(best["unavailability"] < 0.99 * own["unavailability"] for own, best in kept if own and best)
        if not helped or self.option:
            return "" if kept or not self._sides[-1].network else "Each connection is on its safest pair of paths."
        return f"Circuits keep their own paths here. Afterwards, other paths would be safer for {helped:,} of them."

    def _gaps(self) -> str:
        def routed(side: Figures | None) -> bool:
            return bool(side and side["paths"])

        cases = {
            "Only before": [each for each in self.connections if not each.after],
            "Only after": [each for each in self.connections if not each.before],
            "Left with no path": [e for e in self._on_all_sides if routed(e.before) and not routed(e.after)],
            "Given a path at last": [e for e in self._on_all_sides if routed(e.after) and not routed(e.before)],
        }
        return " ".join(f"{what}: {self._some(found)}." for what, found in cases.items() if found)

    def view(self) -> View:
        ordered = sorted(self.connections, key=lambda each: (not each.flips, all(each.sides), -abs(each.change)))
        rows, figures = list(map(self._cells, ordered)), []
        for side in self._sides:
            figures.append(Column(f"unavailability_{side.label}", side.label, "downtime"))
            for key, heading, kind in (
                ("verdict", "target", "text"),
                ("breach_probability", "breach", "share"),
                (_CREDIT, "credits", "figure"),
            ):
                if any(row.get(f"{key}_{side.label}") not in (None, "") for row in rows):
                    figures.append(Column(f"{key}_{side.label}", f"{heading} {side.label}", kind))  # type: ignore[arg-type]
        if not self.option:
            figures.append(Column("change", "change", "downtime", "After, less before"))
            figures += [Column("safest_after", "best after", "downtime", "On its safest pair of paths")] * any(
                each.safest[-1] for each in ordered
            )
        note = "Those whose verdict flips come first, and then the largest changes."
        table = Table(
            "connections", "Connections", connection_columns(ordered, *figures), rows, note, printed=_MOST_PRINTED
        )
        flips = sum(each.flips for each in ordered)
        tiles = [Tile("Verdicts that flip", f"{flips:,}", f"of {counted(len(ordered), 'connection')}")]
        is_judged = any(verdict is not None for each in ordered for verdict in each.verdicts)
        changed = self._changed_links()
        links = Table(
            "changed_links",
            "Changed links",
            [Column("id", "link"), Column("name", "between"), Column("what", "is")],
            changed,
            printed=_MOST_PRINTED,
        )
        marked = ("Changed", [row["id"] for row in changed]) if changed else None
        view = View("Comparison", self.summary(), self.findings, [table, links], tiles=tiles * is_judged, marked=marked)
        return replace(view, premises=self._hazards())

    def _hazards(self) -> list[tuple[str, str]]:
        named = {side.label: ", ".join(side.hazards) for side in self._sides}
        if len(kinds := set(named.values())) == 1:
            return [("Hazard", f"{names}.") for names in kinds if names]
        return [(f"Hazard {label}", f"{names or 'None was given'}.") for label, names in named.items()]

    def _cells(self, each: Compared) -> dict[str, Any]:
        network, routes = self.network, []
        cells: dict[str, Any] = {"id": each.id, "name": self._name(each), "change": each.change}
        cells |= {"from": node_name(network, each.source), "to": node_name(network, each.target)}
        cells |= {"ends": [network.node_index[each.source], network.node_index[each.target]]}
        cells |= {f"own {name}": value for name, value in each.columns.items()}
        for position, (side, figures) in enumerate(zip(self._sides, each.sides, strict=True)):
            if figures:
                found = {key: figures.get(key) for key in ("unavailability", "breach_probability", _CREDIT)}
                found["verdict"] = VERDICTS.get(figures.get("meets_target"))
                cells |= {f"{key}_{side.label}": value for key, value in found.items()}
                if position in (0, len(self._sides) - 1):
                    routes.append(self._drawn(self._when(position).capitalize(), figures, position > 0))
        return cells | {"routes": routes, "safest_after": (each.safest[-1] or {}).get("unavailability")}

    def _drawn(self, label: str, figures: Figures, is_after: bool) -> DrawnRoute:
        index = self.network.link_index
        paths = [[index[link] for link in path["links"] if link in index] for path in figures["paths"]]
        return DrawnRoute(label, paths, figures["unavailability"], target_note(figures.get("meets_target")), is_after)

    def _changed_links(self) -> list[dict[str, Any]]:
        before, after = self._sides[0].network, self._sides[-1].network
        if before is None or after is None or self.option:
            return []
        old, new = ({link.id: link for link in network.links} for network in (before, after))
        return [
            {"id": id, "name": self.network.link_label(position), "links": [id]}
            | {"what": "removed" if id not in new else "changed" if id in old else "new"}
            for id, position in self.network.link_index.items()
            if old.get(id) != new.get(id)
        ]


def comparison(sides: Sequence[Side], variation: tuple[str, Sequence[float]] | None) -> Comparison:
    connections = []
    for rows in matched(sides):
        figures = tuple(None if row is None else side.connections[row] for side, row in zip(sides, rows, strict=True))
        safest = tuple(None if row is None else side.safest[row] for side, row in zip(sides, rows, strict=True))
        last = next(each for each in reversed(figures) if each)
        connections.append(Compared(last.get("id"), last["source"], last["target"], figures, safest))
    option, values = variation or (None, ())
    return Comparison(
        network=_all_links(sides),
        connections=tuple(connections),
        basis=sides[0].basis,
        option=option,
        values=tuple(values),
        _sides=tuple(sides),
    )


def _all_links(sides: Sequence[Side]) -> Network:
    """The last network, and whatever only the others have. A saved result knows only the ids along its paths."""
    networks = [side.network for side in reversed(sides) if side.network]
    nodes = {node.id: node for network in reversed(networks) for node in network.nodes}
    links = {link.id: link for network in reversed(networks) for link in network.links}
    for figures in (figures for side in sides if not side.network for figures in side.connections):
        stops = [figures["source"], figures["target"]]
        for path in figures["paths"]:
            through = list(map(str, path.get("nodes") or ()))
            stops += through
            for id, source, target in zip(path["links"], through, through[1:], strict=False):
                links.setdefault(id, Link(id, source, target))
        nodes |= {id: Node(id) for id in stops if id not in nodes}
    base = networks[0] if networks else Network(list(nodes.values()), [], name="Two results")
    return replace(base, nodes=list(nodes.values()), links=list(links.values()), traffic=())
