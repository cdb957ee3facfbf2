"""The result of `compare`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from sharedrisk.analyses.compare.sides import Figures, Side, matched
from sharedrisk.analyses.review.today import Standing
from sharedrisk.model.errors import counted
from sharedrisk.model.everyday import DEFAULT_KM_PER_CUT, DEFAULT_REPAIR_HOURS
from sharedrisk.model.network import Link, Network, Node
from sharedrisk.results.base import Records, Result
from sharedrisk.results.parts import (
    CONNECTION,
    TARGET,
    VERDICT,
    VERDICTS,
    connection_columns,
    connection_name,
    node_name,
    target_note,
)
from sharedrisk.results.units import amount, downtime, money
from sharedrisk.results.view import Column, DrawnRoute, Table, View

_SAME = 1e-3
"""Two figures count as the same if they differ by less than this share."""
_MOST_PRINTED = 15
_MOST_NAMED = 3
_DEFAULTS = {"km_per_cut": DEFAULT_KM_PER_CUT, "repair_hours": DEFAULT_REPAIR_HOURS}
_BREACH, _CREDIT = "breach_probability_year", "expected_credit_per_year"


@dataclass(frozen=True)
class Compared:
    """One connection on each side, as JSON holds a connection; None on a side that lacks it."""

    id: str | None
    source: str
    target: str
    sides: tuple[Figures | None, ...]
    safest: tuple[Figures | None, ...]
    """On each side where it keeps paths of its own: its safest pair."""
    in_use: tuple[Figures | None, ...] = ()
    """On each side, on the paths that were given or that are assumed."""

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
        return list(filter(None, (self._verdicts(), *self._figures(), self._rerouting(), self._gaps())))

    @cached_property
    def _cases(self) -> dict[str, list[Figures | None]]:
        """By label, the figures of each connection that a reader compares. They start from the paths in use."""
        if self.option:
            return {
                f"at {side.label}": [each.in_use[n] for each in self.connections] for n, side in enumerate(self._sides)
            }
        cases = {"today": [each.in_use[0] for each in self.connections]}
        if self._sides[0].in_use:
            cases["rerouted"] = [each.before for each in self.connections]
        return cases | {"after": [each.after for each in self.connections]}

    @property
    def _noun(self) -> str:
        return (
            "circuit" if 2 * sum(bool(each.id) for each in self.connections) > len(self.connections) else "connection"
        )

    @property
    def currency(self) -> str:
        return self._sides[-1].currency or self._sides[0].currency

    def summary(self) -> str:
        size = counted(len(self.connections), self._noun)
        if self.option:
            usual = f"; the default is {_DEFAULTS[self.option]:g}" if self.option in _DEFAULTS else ""
            return f"{size} with `{self.option}` at {', '.join(side.label for side in self._sides)}{usual}"
        better, worse = (sum(sign * each.change > 0 for each in self.connections) for sign in (-1, 1))
        return f"Of {size}, {better:,} better and {worse:,} worse"

    def _json(self) -> dict[str, Any]:
        rows = [each.to_dict() | ({"variants": list(each.sides)} if self.option else {}) for each in self.connections]
        varied = {"vary": {"option": self.option, "values": list(self.values)}} if self.option else {}
        first, last = (
            side.today or _standing(side.connections, self.per_event) for side in (self._sides[0], self._sides[-1])
        )
        return {
            "basis": self.basis,
            **varied,
            "today": first,
            "today_after": last,
            "findings": self.findings,
            "connections": rows,
        }

    def _inputs(self) -> dict[str, Any]:
        return {**self._sides[-1].inputs, "sides": {side.label: side.inputs for side in self._sides}}

    def _files(self) -> tuple[str, ...]:
        return tuple(file for side in self._sides for file in side.files)

    def _name(self, each: Compared) -> str:
        ends = f"{node_name(self.network, each.source)} to {node_name(self.network, each.target)}"
        return f"{each.id} ({ends})" if each.id else ends

    def _some(self, connections: Sequence[Compared]) -> str:
        more = len(connections[_MOST_NAMED:])
        return ", ".join(map(self._name, connections[:_MOST_NAMED])) + (f" and {more:,} more" if more > 0 else "")

    @cached_property
    def _on_all_sides(self) -> list[Compared]:
        return [each for each in self.connections if all(each.sides)]

    def _verdicts(self) -> str:
        verdicts = [
            [figures and figures.get("meets_target") for figures in row]
            for row in zip(*self._cases.values(), strict=True)
        ]
        judged = {each: own for each, own in zip(range(len(verdicts)), verdicts, strict=True) if None not in own}
        if not judged:
            return (
                "No connection has a target, so there is no verdict to flip; `target` gives them one."
                if self.option
                else ""
            )
        met = [f"{sum(bool(own[n]) for own in judged.values()):,} {label}" for n, label in enumerate(self._cases)]
        flipped = [
            self.connections[row] for row, own in judged.items() if len(set(own if self.option else own[-2:])) > 1
        ]
        flips = f"The verdict flips for {self._some(flipped)}." if flipped else "No verdict flips."
        return f"Of {counted(len(judged), self._noun)} with a target, it is met on average by {', '.join(met)}. {flips}"

    def _figures(self) -> list[str]:
        rows = [
            n
            for n, own in enumerate(zip(*self._cases.values(), strict=True))
            if all(each and each["paths"] for each in own)
        ]
        routed, sentences = [self.connections[row] for row in rows], []
        if rows:
            means = {
                label: fmean((case[row] or {})["unavailability"] for row in rows) for label, case in self._cases.items()
            }
            if len(rows) == len(self.connections) and (weights := self._sides[0].weights) and len(weights) == len(rows):
                means = {
                    label: fmean([(each or {})["unavailability"] for each in case], weights)
                    for label, case in self._cases.items()
                }
            told = [f"{amount(mean, self.per_event, True)} {label}" for label, mean in means.items()]
            sentences.append(
                f"The average {self._noun}’s {'share of events' if self.per_event else 'downtime a year'}: "
                f"{', '.join(told)}."
            )
        if any(side.has_charges for side in self._sides):
            credits = {
                label: sum((each or {}).get(_CREDIT) or 0 for each in case) for label, case in self._cases.items()
            }
            sentences.append(
                "Credits a year: "
                f"{', '.join(f'{money(total, self.currency)} {label}' for label, total in credits.items())}."
            )
        for sign, word in ((1, "worst hit"), (-1, "most improved")):
            most = max(routed, key=lambda each: sign * each.change, default=None)
            if most and most.before and most.after and sign * most.change > 0 and not self.option:
                old, new = most.before["unavailability"], most.after["unavailability"]
                span = f"from {amount(old, self.per_event, True)} to {downtime(new, self.per_event)}"
                sentences.append(f"The {word} is {self._name(most)}, {span}.")
        return sentences

    def _rerouting(self) -> str:
        kept = [(each.after, each.safest[-1]) for each in self.connections if each.after and each.safest[-1]]
        kept = [(own, best) for own, best in kept if own and len(own["paths"]) > 1]
        helped = sum(best["unavailability"] < 0.99 * own["unavailability"] for own, best in kept if own and best)
        if not helped or self.option:
            return ""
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
        connections = self.connections
        order = sorted(
            range(len(connections)),
            key=lambda n: (not connections[n].flips, all(connections[n].sides), -abs(connections[n].change)),
        )
        rows, figures = list(map(self._cells, order)), [TARGET]
        for label in self._cases:
            figures += [
                CONNECTION["unavailability"]._replace(key=f"unavailability {label}", heading=label),
                VERDICT._replace(key=f"verdict {label}", heading=f"verdict {label}", is_extra=len(self._cases) > 2),
                *(
                    CONNECTION[key]._replace(
                        key=f"{key} {label}", heading=f"{CONNECTION[key].heading} {label}", is_extra=True
                    )
                    for key in (_BREACH, _CREDIT)
                ),
            ]
        figures.append(Column("safest_after", "safest pair after", "downtime", is_extra=True))
        figures = [column for column in figures if any(row.get(column.key) not in (None, "") for row in rows)]
        note = "Downtime a year. Those whose verdict flips come first, and then the largest changes."
        table = Table(
            "connections", f"{self._noun.capitalize()}s", connection_columns(connections, *figures), rows, note
        )
        changed = self._changed_links()
        links = Table(
            "changed_links",
            "Changed links",
            [Column("name", "Changed links"), Column("id", "id"), Column("what", "is")],
            changed,
        )
        marked = ("Changed", [row["id"] for row in changed]) if changed else None
        first, last = self._sides[0].assumed or self._sides[-1].assumed, self._sides[-1].assumed
        assumed = [text for text in first if not self.option or text in last]
        if not self.option:
            # A change of links alters the count of cuts, which is no other assumption.
            assumed += [f"After: {text}" for text in last[1 if changed else 0 : 2] if text not in first]
        if "rerouted" in self._cases:
            assumed.append("“Rerouted” and “after” put those on their safest pair.")
        return View("Comparison", self.summary(), self.findings, [table, links], assumed=assumed, marked=marked)

    def tables(self) -> dict[str, Records]:
        rows = []
        for each in self.connections:
            row = {} if each.id is None else {"id": each.id}
            row |= {"from": node_name(self.network, each.source), "to": node_name(self.network, each.target)}
            for side, figures in zip(self._sides, each.sides, strict=True):
                found = {key: (figures or {}).get(key) for key in ("unavailability", "breach_probability", _CREDIT)}
                found["verdict"] = {True: "met", False: "MISSED"}.get((figures or {}).get("meets_target"))  # type: ignore[arg-type]
                row |= {f"{key}_{side.label}": value for key, value in found.items() if value is not None}
            more = {"change": each.change, "safest_after": (each.safest[-1] or {}).get("unavailability")}
            rows.append(
                row | ({} if self.option else more) | {f"own {name}": value for name, value in each.columns.items()}
            )
        return {"connections": rows, "changed_links": self._changed_links()}

    def _cells(self, row: int) -> dict[str, Any]:
        each, network = self.connections[row], self.network
        cells: dict[str, Any] = {
            "id": each.id,
            "name": connection_name(network, each.source, each.target),
            "routes": [],
        }
        cells |= {"ends": [network.node_index[each.source], network.node_index[each.target]]}
        cells |= {f"own {name}": value for name, value in each.columns.items()}
        for position, (label, case) in enumerate(self._cases.items()):
            if figures := case[row]:
                found = {key: figures.get(key) for key in ("unavailability", _BREACH, _CREDIT)}
                found["verdict"] = VERDICTS.get(figures.get("meets_target"))
                cells |= {f"{key} {label}": value for key, value in found.items()}
                cells[TARGET.key] = None if self.option == "target" else figures.get(TARGET.key)
                if position in (0, len(self._cases) - 1):
                    cells["routes"].append(self._drawn(label.capitalize(), figures, position > 0))
        return cells | {"safest_after": (each.safest[-1] or {}).get("unavailability")}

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


def _standing(connections: Sequence[Figures], per_event: bool) -> Figures:
    """For a saved result that does not say."""
    mean = fmean([each["unavailability"] for each in connections if each["paths"]] or [0.0])
    credits = [each[_CREDIT] for each in connections if _CREDIT in each]
    return Standing(mean, sum(credits) if credits else None).to_dict(per_event)


def comparison(sides: Sequence[Side], variation: tuple[str, Sequence[float]] | None) -> Comparison:
    connections = []
    for rows in matched(sides):
        figures = tuple(None if row is None else side.connections[row] for side, row in zip(sides, rows, strict=True))
        safest = tuple(None if row is None else side.safest[row] for side, row in zip(sides, rows, strict=True))
        in_use = tuple(
            None if row is None else (side.in_use or side.connections)[row]
            for side, row in zip(sides, rows, strict=True)
        )
        last = next(each for each in reversed(figures) if each)
        connections.append(Compared(last.get("id"), last["source"], last["target"], figures, safest, in_use))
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
