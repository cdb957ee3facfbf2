"""`info`: was my map read as I meant it?"""

from dataclasses import dataclass
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np

from sharedrisk.analyses.joining import Joining, advice_json
from sharedrisk.model.errors import counted
from sharedrisk.model.graph import arcs_of
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.separation import bridges, spanning_forest
from sharedrisk.results.base import Records, Result, Rows
from sharedrisk.results.parts import LIKELIEST, likeliest_risks, link_rows, node_name, risk_sentences, source_sentences
from sharedrisk.results.units import figure
from sharedrisk.results.view import Column, Table, View
from sharedrisk.study.run import Run
from sharedrisk.study.settings import SEARCHING
from sharedrisk.study.study import Study
from sharedrisk.topology.advice import Advice, joining_advice

_MOST_PRINTED = 200
_EXPLANATION = (
    ("Purpose", "This is the network as it was read. Check it against what you know: all other results rest on it."),
    ("Parts", "A connected part is a piece that no link joins to the rest. Several often mean lines that nearly meet."),
    ("Bridges", "A bridge is a link whose loss alone splits the network, so no backup path can avoid it."),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Info(Result):
    components: int
    """The connected parts. A node on no link is in none."""
    bridges: tuple[str, ...]
    """The links whose loss alone splits the network."""
    risks: RiskModel | None
    advice: Advice | None = None
    """The settings that would join much of a map, if there are any."""

    @cached_property
    def _joining(self) -> Joining:
        return Joining(self.network)

    def _json(self) -> dict[str, Any]:
        network = self.network
        found: dict[str, Any] = {
            **advice_json(self.advice),
            "name": network.name,
            "surface": "plane" if network.planar else "sphere",
            "nodes": [{"id": n.id, "name": n.name, "lon": n.lon, "lat": n.lat} for n in network.nodes],
            "links": [
                {
                    "id": link.id,
                    "source": link.source,
                    "target": link.target,
                    "km": None if isnan(km) else km,
                    "unavailability": link.unavailability,
                    "capacity": link.capacity,
                    "srlg": list(link.srlg),
                }
                for link, km in zip(network.links, network.km.tolist(), strict=True)
            ],
            "components": self.components,
            "bridges": list(self.bridges),
            **self._joining.to_dict(),
        }
        if risks := self.risks:
            found["basis"] = risks.basis
            found["risks"] = {"count": len(risks.sets), "any_link_fails": risks.failure_probability()}
        return found

    def summary(self) -> str:
        network = self.network
        sizes = [(len(network.nodes), "node"), (len(network.links), "link"), (self.components, "connected part")]
        if network.unlinked:
            sizes.append((len(network.unlinked), "unlinked node"))
        sizes += [(len(self.bridges), "bridge"), *([(len(self.risks.sets), "risk")] if self.risks else [])]
        return ", ".join(counted(*size) for size in sizes)

    def tables(self) -> dict[str, Records]:
        bridges, axes = set(self.bridges), ("x", "y") if self.network.planar else ("lon", "lat")
        links = [
            row
            | {
                "unavailability": link.unavailability,
                "capacity": link.capacity,
                "srlg": list(link.srlg),
                "bridge": link.id in bridges,
            }
            for row, link in zip(link_rows(self.network, self.risks), self.network.links, strict=True)
        ]
        nodes = [
            {"id": node.id, "name": node.name, axes[0]: node.lon, axes[1]: node.lat}
            | {"geometry": node.position and {"type": "Point", "coordinates": list(node.position)}}
            for node in self.network.nodes
        ]
        return {"links": links, "nodes": nodes, **self._joining.records()}

    def view(self) -> View:
        network, weak = self.network, set(self.bridges)
        axes = [Column(axis, axis, "coordinate") for axis in (("x", "y") if network.planar else ("lon", "lat"))]

        def node_at(row: int) -> dict[str, Any]:
            node = network.nodes[row]
            return {"id": node.id, "name": node.name, axes[0].key: node.lon, axes[1].key: node.lat, "sites": [node.id]}

        def link_at(row: int) -> dict[str, Any]:
            link, km = network.links[row], network.km.item(row)
            named = {"from": node_name(network, link.source), "to": node_name(network, link.target)}
            figures = {"km": None if isnan(km) else km, "unavailability": link.unavailability}
            return {"id": link.id, "name": network.link_label(row), "links": [link.id]} | named | figures

        nodes, links = Rows(len(network.nodes), node_at), Rows(len(network.links), link_at)
        ends = [Column("id", "link"), Column("from", "from"), Column("to", "to")]
        figures = [Column("km", "km", "figure"), Column("unavailability", "stated availability", "uptime")]
        groups = [
            {"name": name, "size": len(inside), "links": [network.links[link].id for link in inside]}
            for name, inside in network.groups.items()
        ]
        bridges = [link_at(row) for row, link in enumerate(network.links) if link.id in weak]
        shown = [
            *self._joining.tables(),
            Table("bridges", "Bridges", ends[:1], bridges, "The loss of any one splits the network.", printed=0),
            Table(
                "groups",
                "Declared groups",
                [Column("size", "links", "count")],
                groups,
                "The links name these themselves.",
                printed=0,
            ),
            Table(
                "nodes", "Nodes", [Column("id", "node"), Column("name", "name"), *axes], nodes, printed=_MOST_PRINTED
            ),
            Table("links", "Links", ends + figures, links, printed=_MOST_PRINTED),
            *([likeliest_risks(self._exposure, LIKELIEST, 10)] if self.risks else []),
        ]
        size = f"{counted(len(network.nodes), 'node')}, {counted(len(network.links), 'link')}"
        return View(
            "Network",
            f"{network.name}: {size}",
            self._facts(),
            shown,
            details=[*(text for _, text in _EXPLANATION), *(source_sentences(self.risks) if self.risks else ())],
        )

    def _facts(self) -> list[str]:
        network = self.network
        stated = sum(link.km is not None for link in network.links)
        is_shared_out = network.survey and network.survey.junctions
        origin = "" if is_shared_out else f"; the length is stated for {counted(stated, 'link')}"
        parallel = len(network.links) - len(np.unique(np.sort(network.ends) @ (len(network.nodes), 1)))
        return [
            *([str(self.advice)] if self.advice else []),
            "On a plane, in the file's own unit." if network.planar else "On the Earth, by longitude and latitude.",
            f"{figure(float(np.nansum(network.km)))} km in all{origin}.",
            f"{counted(int((np.diff(network.polylines.starts) > 2).sum()), 'link')} with a drawn route, "
            f"{sum(link.unavailability is not None for link in network.links):,} with an availability, "
            f"{parallel:,} parallel.",
            f"{counted(self.components, 'connected part')}, {counted(len(self.bridges), 'bridge')}.",
            *self._joining.sentences(),
            *(risk_sentences(self.risks) if self.risks else ()),
        ]


def info(study: Study, run: Run) -> Info:
    """What was understood of a network and, if given, of its risks.

    >>> import sharedrisk
    >>> len(sharedrisk.info("topohub:topozoo/Garr201201").bridges)
    26
    """
    risks = study.risk_model(run) if study.has_risks else None
    if not study.has_risks:
        run.note_idle(SEARCHING, "there is nothing to search for")
    forest = spanning_forest(arcs_of(study.network))
    weak = tuple(study.network.links[link].id for link in bridges(forest))
    parts = int(study.network.part_of.max()) + 1
    return Info(
        components=parts, bridges=weak, risks=risks, advice=joining_advice(study.network), network=study.network
    )
