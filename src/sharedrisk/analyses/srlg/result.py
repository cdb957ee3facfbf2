"""The result of `srlg`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from sharedrisk.formats.netgraph import as_netgraph
from sharedrisk.formats.routers import as_router_archive, as_router_config
from sharedrisk.geometry.frames import Frame
from sharedrisk.groups.close import ClosePair
from sharedrisk.groups.group import Group
from sharedrisk.groups.labels import Label, labels
from sharedrisk.groups.merging import Merging
from sharedrisk.model.errors import counted
from sharedrisk.model.exposure import links_in_words
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel
from sharedrisk.results.base import Records, Result, Rows
from sharedrisk.results.units import figure
from sharedrisk.results.view import Column, Table, View
from sharedrisk.runtime.arrays import Floats

_INCOMPLETE = "Incomplete list: the search stopped early, so paths that share no group here may still share a risk."
_PAIRS_PRINTED = 100
_CORNERS = 48
_WIDEST_DRAWN = 3
"""A disk is drawn if its radius is at most this many times the extent of its links; larger ones only hide the map."""
_WIDEST_DISK_KM = 5000.0
"""A disk that nears a hemisphere has no outline that a GIS would fill on the right side."""


def _writer(write: Callable[..., str | bytes], **how: str) -> Callable[["Groups"], str | bytes]:
    return lambda result: write(
        result.network, groups=result.groups, caveat="" if result.complete else _INCOMPLETE, **how
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Groups(Result):
    """Maximal groups: none lies inside another, unless the network declares it."""

    groups: tuple[Group, ...]
    description: str
    guarantee: str = ""
    """What an approximate or a merged list promises."""
    margin_km: float | None = None
    """For a list found on a grid: whatever a disaster this much smaller all round cuts lies inside a group."""
    pairs: tuple[ClosePair, ...] | None = None
    risks: RiskModel | None = None
    merging: Merging | None = None
    complete: bool = True
    """False if the search stopped early. Every group is still real."""

    own_writers: ClassVar = {
        **{f".{dialect}": _writer(as_router_config, dialect=dialect) for dialect in ("junos", "iosxr")},
        **{f".{dialect}.zip": _writer(as_router_archive, dialect=dialect) for dialect in ("junos", "iosxr")},
        **dict.fromkeys((".yaml", ".yml"), _writer(as_netgraph)),
    }

    @cached_property
    def labels(self) -> tuple[Label, ...]:
        """For each group, the `name` and the `value` by which routers know it."""
        return tuple(labels(self.network, self.groups))

    def summary(self) -> str:
        return f"{counted(len(self.groups), 'group')} of {self.description}"

    def about(self) -> Records:
        return super().about() + ([{"topic": "guarantee", "text": self.guarantee}] if self.guarantee else [])

    def tables(self) -> dict[str, Records]:
        groups, witnesses = [], []
        for group, label in zip(self.groups, self.labels, strict=True):
            words = witness_text(self.network, group.witness)
            groups.append({**label._asdict(), "size": len(group.links), "links": list(group.links), "witness": words})
            if geometry := _outline(self.network, group.witness):
                witnesses.append({"name": label.name, "witness": words, "geometry": geometry})
        pairs = [{"links": list(p.links), "distance_km": p.distance_km, "km": p.km} for p in self.pairs or ()]
        return {"groups": groups} | {name: rows for name, rows in (("pairs", pairs), ("witnesses", witnesses)) if rows}

    def _json(self) -> dict[str, Any]:
        groups = [group.to_dict() | label._asdict() for group, label in zip(self.groups, self.labels, strict=True)]
        found = {"description": self.description, "complete": self.complete, "groups": groups}
        optional = {
            "basis": self.risks and self.risks.basis,
            "guarantee": self.guarantee or None,
            "margin_km": self.margin_km,
            "merging": self.merging and dict(vars(self.merging)),
            "pairs": None if self.pairs is None else [pair.to_dict() for pair in self.pairs],
        }
        return found | {key: value for key, value in optional.items() if value is not None}

    def view(self) -> View:
        largest = sorted(range(len(self.groups)), key=lambda position: -len(self.groups[position].links))
        longest = sorted(self.pairs or (), key=lambda pair: -pair.km)
        groups = Rows(len(largest), lambda row: self._group_row(largest[row]))
        pairs = Rows(len(longest), lambda row: self._pair_row(longest[row]))
        findings = [f"The largest is {groups[0]['name']}."] if groups else []
        columns = [Column("label", "name"), Column("size", "size", "count"), Column("links", "links", "words")]
        close = [Column("km", "km close", "figure"), Column("distance_km", "km apart", "figure")]
        tables = [
            Table("groups", "Groups", [*columns, Column("cause", "cut by")], groups, "The largest come first."),
            Table(
                "pairs",
                "Close pairs",
                [*close, Column("links", "links", "words"), Column("name", "between")],
                pairs,
                "The longest stretches come first.",
                printed=_PAIRS_PRINTED,
            ),
        ]
        headline = f"{counted(len(groups), 'group')}: {self.description}"
        return View("Shared risk groups", headline, [*findings, self.guarantee] if self.guarantee else findings, tables)

    def _group_row(self, position: int) -> dict[str, Any]:
        links, witness = self.groups[position].links, self.groups[position].witness
        cells = {"label": self.labels[position].name, "size": len(links), "cause": witness_text(self.network, witness)}
        return cells | _on_map(self.network, links, witness)

    def _pair_row(self, pair: ClosePair) -> dict[str, Any]:
        return {"km": pair.km, "distance_km": pair.distance_km} | _on_map(self.network, pair.links, pair.to_dict())


def _on_map(network: Network, ids: Sequence[str], witness: Mapping[str, Any]) -> dict[str, Any]:
    surface, links = network.surface, network.find_links(ids)
    cells: dict[str, Any] = {"name": links_in_words(network, links), "links": ids}
    if "stretches" in witness:
        cells["stretches"] = _stretches(network, witness)
    elif witness["type"] == "shape":
        cells["outlines"] = witness["rings"]
    elif witness["type"] == "disk" and witness["radius_km"] <= _WIDEST_DRAWN * network.km[links].sum():
        circle = Frame.at(surface, surface.embed(witness["centre"])[0]).circle(witness["radius_km"], _CORNERS)
        cells["outlines"] = [surface.coordinates(circle)]
    return cells


def _stretches(network: Network, witness: Mapping[str, Any]) -> Rows[Floats]:
    """Only a map reads them."""

    def drawn(position: int) -> Floats:
        stretch = witness["stretches"][position]
        points = network.polylines.stretch(network.link_index[stretch["link"]], stretch["from_km"], stretch["to_km"])
        return network.surface.coordinates(points)

    return Rows(len(witness["stretches"]), drawn)


def _outline(network: Network, witness: Mapping[str, Any]) -> dict[str, Any] | None:
    surface = network.surface
    if witness["type"] == "stretches":
        lines = _stretches(network, witness)
        return {"type": "MultiLineString", "coordinates": [line.tolist() for line in lines]} if lines else None
    if witness["type"] == "shape":
        return {"type": "MultiLineString", "coordinates": witness["rings"]}
    if (
        witness["type"] != "disk"
        or not witness["radius_km"]
        or (witness["radius_km"] > _WIDEST_DISK_KM and not network.planar)
    ):
        return None
    ring = surface.coordinates(Frame.at(surface, surface.embed(witness["centre"])[0]).circle(witness["radius_km"]))
    return {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}


def witness_text(network: Network, witness: Mapping[str, Any]) -> str:
    def at(place: list[float]) -> str:
        x, y = ("x", "y") if network.planar else ("lon", "lat")
        return f"{x} {place[0]:.4f}, {y} {place[1]:.4f}"

    match witness["type"]:
        case "disk":
            return f"disk of {figure(witness['radius_km'])} km at {at(witness['centre'])}"
        case "half-plane":
            return f"half-plane from {at(witness['through'])} towards {witness['bearing_degrees']:.0f}°"
        case "shape":
            return f"shape at {at(witness['centre'])}, turned {witness['rotation_degrees']:.0f}°"
        case "stretches":
            by_link: dict[str, float] = {}
            for stretch in witness["stretches"]:
                by_link[stretch["link"]] = by_link.get(stretch["link"], 0) + stretch["km"]
            return f"close together for {figure(max(by_link.values(), default=0))} km"
        case "declared":
            return f"declared as {witness['name']}"
        case "merged":
            own = [part["witness"]["name"] for part in witness["groups"] if part["witness"]["type"] == "declared"]
            return f"{len(witness['groups']):,} groups merged" + (f", among them {', '.join(own)}" if own else "")
        case "probability":
            return f"fail together with probability {figure(witness['probability'])}"
    centre = network.nodes[network.node_index[witness["node"]]].name if "node" in witness else f"link {witness['link']}"
    return f"around {centre}"
