"""How a network hangs together: its parts, the joins that reading made, and the gaps that stayed open."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.errors import counted, quoted
from sharedrisk.model.network import Network
from sharedrisk.model.settings import spelled
from sharedrisk.model.survey import Join
from sharedrisk.results.base import Records
from sharedrisk.results.parts import node_name
from sharedrisk.results.units import figure, percent
from sharedrisk.results.view import Column, Table
from sharedrisk.topology.advice import Advice, part_km
from sharedrisk.topology.gaps import Gap, narrowest_gaps

_MOST_GAPS = 100
_MOST_PRINTED = 10
_SPLITS = "join two parts"


def advice_json(advice: Advice | None) -> dict[str, Any]:
    if advice is None:
        return {}
    options = [spelled(f"`{setting}`").strip("`") for setting in advice.settings]
    return {
        "advice": {
            "text": spelled(str(advice)),
            "options": options,
            "now": asdict(advice.now),
            "then": asdict(advice.then),
        }
    }


@dataclass(frozen=True)
class Joining:
    network: Network

    @cached_property
    def _all_gaps(self) -> list[Gap]:
        return narrowest_gaps(self.network)

    @property
    def gaps(self) -> list[Gap]:
        return self._all_gaps[:_MOST_GAPS]

    @property
    def joins(self) -> list[Join]:
        """The widest first."""
        return sorted(self.network.survey.joins if self.network.survey else (), key=lambda join: -join.km)

    def sentences(self) -> list[str]:
        network, km, found = self.network, part_km(self.network), []
        if len(km) > 1 and km.sum():
            found.append(f"The largest part holds {percent(km[0] / km.sum())} of the length.")
        if unlinked := len(network.unlinked):
            found.append(f"{counted(unlinked, 'node')} on no link, counted in no part.")
        if others := len(network.nodes) - unlinked - len(network.sites):
            found.append(
                f"{counted(len(network.sites), 'site')}, and {counted(others, 'node')} where lines only meet or end."
            )
        if gap := next((gap for gap in self._all_gaps if gap.between_parts), None):
            found.append(
                f"The narrowest gap between parts is {figure(gap.km)} km, from {quoted(network.nodes[gap.node].name)} "
                f"to the link {quoted(network.links[gap.link].id)}."
            )
        return found

    def records(self) -> dict[str, Records]:
        """The tables that have rows, for files."""
        parts = self._parts()
        tables = {"parts": parts if len(parts) > 1 else [], "joins": self._joins(), "gaps": self._gaps()}
        return {name: rows for name, rows in tables.items() if rows}

    def to_dict(self) -> dict[str, Any]:
        tables = {"parts": self._parts(), "joins": self._joins(), "gaps": self._gaps()}
        return {
            "unlinked_nodes": [self.network.nodes[node].id for node in self.network.unlinked],
            **{
                name: [{k: v for k, v in row.items() if k != "geometry"} for row in rows]
                for name, rows in tables.items()
            },
        }

    def tables(self) -> list[Table]:
        network, records = self.network, self.records()
        km, axes = Column("km", "km", "figure"), ("x", "y") if network.planar else ("lon", "lat")
        gaps = [
            row
            | {"sites": [row["node"]], "cuts": [row["geometry"]["coordinates"]], "is_bad": row["would"] == _SPLITS}
            | dict(zip(axes, row["position"], strict=True))
            for row in records.get("gaps", ())
        ]
        count = len(self._all_gaps)
        title = f"Gaps left: the narrowest {len(gaps)} of {count:,}" if count > len(gaps) else "Gaps left"
        joins = [row | {"cuts": [[row["position"]] * 2]} for row in records.get("joins", ())]
        unlinked = [{"name": network.nodes[n].name, "sites": [network.nodes[n].id]} for n in network.unlinked]
        tables = [
            Table(
                "parts",
                "Parts",
                [
                    Column("part", "part", "count"),
                    km,
                    Column("share", "of the length", "share"),
                    Column("nodes", "nodes", "count"),
                ],
                records.get("parts", ()),
                "No route leads from one part to another. The longest come first.",
                printed=_MOST_PRINTED,
                drawn="colours",
            ),
            Table(
                "gaps",
                title,
                [
                    km._replace(heading="gap, km"),
                    Column("name", "narrowest gaps"),
                    Column("would", "closing it would"),
                    *(Column(axis, axis, "coordinate", is_extra=True) for axis in axes),
                ],
                gaps,
                "If one is really a junction, mend the map there or snap over a longer distance.",
                printed=_MOST_PRINTED,
                drawn="rings",
            ),
            Table(
                "joins",
                "Joins made",
                [Column("kind", "kind"), km._replace(heading="gap closed, km")],
                joins,
                "What was drawn apart and is read as joined. The widest come first.",
                printed=0,
                drawn="dots",
            ),
            Table(
                "unlinked",
                "Nodes on no link",
                [Column("name", "name")],
                unlinked,
                "No connection ends at these.",
                printed=0,
            ),
        ]
        return [table for table in tables if table.rows]

    def _parts(self) -> Records:
        network, km = self.network, part_km(self.network)
        sizes = np.bincount(network.part_of[network.part_of >= 0]).tolist()
        links: list[list[str]] = [[] for _ in km]
        for link, part in zip(network.links, network.part_of[network.ends[:, 0]].tolist(), strict=True):
            links[part].append(link.id)
        return [
            {"part": part + 1, "name": f"Part {part + 1}", "km": length, "share": length / (float(km.sum()) or 1)}
            | {"nodes": sizes[part], "links": links[part]}
            for part, length in enumerate(km.tolist())
        ]

    def _joins(self) -> Records:
        return [
            {
                "name": node_name(self.network, join.node)
                if join.node and join.node in self.network.node_index
                else "Within a route"
            }
            | {"kind": join.kind, "node": join.node, "km": join.km, "position": list(join.position)}
            | {"geometry": {"type": "Point", "coordinates": list(join.position)}}
            for join in self.joins
        ]

    def _gaps(self) -> Records:
        rows: Records = []
        for gap in self.gaps:
            node, is_linked = self.network.nodes[gap.node], bool(self.network.links_at[gap.node])
            line: list[Coordinates] = [node.position or gap.position, gap.position]
            rows.append(
                {"name": f"{node.name} to the link {self.network.link_label(gap.link)}", "node": node.id, "km": gap.km}
                | {"link": self.network.links[gap.link].id, "position": list(gap.position)}
                | {"would": _SPLITS if gap.between_parts else "close a ring" if is_linked else "link the node"}
                | {"geometry": {"type": "LineString", "coordinates": list(map(list, line))}}
            )
        return rows
