"""Gives each line of a map its two nodes, and reports what was joined and what stayed apart."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely

from sharedrisk.formats.fields import NAME, SOURCE, TARGET
from sharedrisk.formats.networks.builder import NetworkBuilder
from sharedrisk.formats.networks.multipart import Vertices
from sharedrisk.formats.networks.snapping import nearest_other, snapped
from sharedrisk.formats.records import Record
from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.geometry.surface import KM_PER_DEGREE
from sharedrisk.model.errors import counted, listed, quoted
from sharedrisk.model.survey import Join, Survey

_WITNESSES = 4
"""How many other lines are asked where a named end lies."""
_GAPS_SHOWN = 3


@dataclass(frozen=True, slots=True)
class Line:
    record: Record
    route: Vertices

    @property
    def named_ends(self) -> tuple[str | None, str | None]:
        """One such field alone says something else, such as the source of the data."""
        ends = self.record.text(SOURCE), self.record.text(TARGET)
        return (None, None) if None in ends else ends


def place_fields(builder: NetworkBuilder, position: Coordinates) -> dict[str, float]:
    return dict(zip(("x", "y") if builder.planar else ("lon", "lat"), position, strict=True))


def join(
    builder: NetworkBuilder, lines: list[Line], reach_km: float, asked: bool, quiet: bool
) -> tuple[list[Record], Survey]:
    """The lines' records, each with a source and a target that the builder holds. `quiet` leaves out the notes on
    ends and gaps."""
    if not builder.nodes:
        _add_named_ends(builder, lines)
    loose, unknown = [], dict[str, None]()
    for number, line in enumerate(lines):
        missing = [end for end in line.named_ends if end is None or len(builder.nodes_called(end)) != 1]
        if missing and line.route:
            loose.append(number)
            unknown |= dict.fromkeys(filter(None, missing))
    if unknown:
        builder.warnings.append(
            f"{builder.source}: lines name ends that match no one point, so they end where they are drawn to: "
            f"{listed(unknown)}."
        )
    if not loose:
        if asked and not quiet:
            builder.warnings.append(f"{builder.source}: every line names its two ends, so `snap` changes nothing.")
        return [line.record for line in lines], Survey(reach_km)
    found, survey, note = _snap(builder, [lines[number] for number in loose], reach_km)
    ends = dict(zip(loose, found, strict=True))
    records = [_ending_at(line, *ends[n]) if n in ends else line.record for n, line in enumerate(lines)]
    builder.expect(len(builder.nodes), 0)
    if not quiet:
        builder.warnings += [note, *_what_stayed_apart(builder, lines, records, ends, survey)]
    return records, survey


def _ending_at(line: Line, source: str, target: str) -> Record:
    """A field `source` that is not an end is kept under another name."""
    displaced = {f"stated_{key}": line.record.fields.get(key) for key in ("source", "target")}
    return line.record.changed(source=source, target=target, **displaced)


def _add_named_ends(builder: NetworkBuilder, lines: list[Line]) -> None:
    """Without points, a named node lies at the tip of a line. The other lines that name it tell at which."""
    lines_at = defaultdict(list)
    for line in lines:
        for end in filter(None, line.named_ends if line.route else ()):
            lines_at[end.casefold()].append(line)

    def km_to_others(tip: Coordinates, end: str | None, line: Line) -> float:
        witnesses = lines_at[(end or "").casefold()][:_WITNESSES]
        others = [other.route[n] for other in witnesses if other is not line for n in (0, -1)]
        if not others or tip in others:
            return 0.0
        return float(builder.surface.distance_km(builder.surface.embed([tip]), builder.surface.embed(others)).min())

    for line in sorted(lines, key=lambda line: not line.route):
        new = [end is not None and not builder.nodes_called(end) for end in line.named_ends]
        tips = (line.route[0], line.route[-1]) if line.route and any(new) else ()
        if tips:
            ahead, back = (
                sum(km_to_others(tip, end, line) for tip, end in zip(way, line.named_ends, strict=True))
                for way in (tips, tips[::-1])
            )
            tips = tips[::-1] if back < ahead else tips
        for side, id in enumerate(line.named_ends):
            if id is not None and not builder.nodes_called(id):
                place = place_fields(builder, tips[side]) if tips else {}
                builder.add_node(Record(line.record.where, {"id": id, **place}))
    if builder.nodes:
        builder.warnings.append(
            f"{builder.source} has no points: {counted(len(builder.nodes), 'node')} lie at the ends of the lines that "
            "name them."
        )


def _snap(builder: NetworkBuilder, lines: list[Line], reach_km: float) -> tuple[list[tuple[str, str]], Survey, str]:
    placed = {id: node.position for id, node in builder.nodes.items() if node.position}
    tips = [line.route[n] for line in lines for n in (0, -1)]
    found = snapped(
        builder.surface, builder.surface.embed(list(placed.values())), builder.surface.embed(tips), reach_km
    )
    ids, free_ids = list(placed), (id for id in map("n{}".format, count(1)) if not builder.nodes_called(id))
    for tip in found.founders.tolist():
        line, id = lines[tip // 2], next(free_ids)
        label = line.record.text(NAME)
        name = f"{label} ({'end' if tip % 2 else 'start'})" if label else id
        name = f"{name} {id}" if label and builder.nodes_called(name) else name
        builder.add_node(Record(line.record.where, {"id": id, "name": name, **place_fields(builder, tips[tip])}))
        ids.append(id)
    ends = [ids[node] for node in found.node.tolist()]
    at_points, sizes = found.node < len(placed), np.bincount(found.node)[len(placed) :]
    facts = [f"{np.count_nonzero(at_points):,} went to the file's points"] if placed else []
    facts += [f"{sizes[sizes > 1].sum():,} met in {counted(int((sizes > 1).sum()), 'new node')}"]
    facts += [f"{np.count_nonzero(sizes == 1):,} became nodes of their own"]
    farthest = int(found.moved_km.argmax())
    gap = (
        f" The widest gap closed is {found.moved_km[farthest]:.3g} km, at {quoted(builder.nodes[ends[farthest]].name)}."
    )
    note = (
        f"{builder.source}: joined line ends within {reach_km:g} km (`snap`). "
        f"Of {len(tips):,} ends, {', '.join(facts)}." + (gap if found.moved_km[farthest] > 1e-6 else "")
    )
    moved = np.flatnonzero(found.moved_km > 1e-6).tolist()
    joins = tuple(Join("line end", ends[tip], tips[tip], float(found.moved_km[tip])) for tip in moved)
    survey = Survey(reach_km, joins=joins, new_nodes=frozenset(ids[len(placed) :]))
    return list(zip(ends[::2], ends[1::2], strict=True)), survey, note


def _what_stayed_apart(
    builder: NetworkBuilder,
    lines: list[Line],
    records: list[Record],
    snapped_ends: dict[int, tuple[str, str]],
    survey: Survey,
) -> list[str]:
    neighbours: dict[str, list[str]] = {id: [] for id in builder.nodes}
    for record in records:
        ends = [min(builder.nodes_called(record.required(names)), default="") for names in (SOURCE, TARGET)]
        for end, other in (ends, ends[::-1]):
            neighbours.get(end, []).append(other)
    notes = []
    if unreached := [builder.nodes[id].name for id, others in neighbours.items() if not others]:
        notes.append(f"{builder.source}: no line ends at {counted(len(unreached), 'point')}: {listed(unreached)}.")
    placed = [node for node in builder.nodes.values() if node.position]
    index = {node.id: position for position, node in enumerate(placed)}
    own_line = {id: number for number, ends in snapped_ends.items() for id in ends if len(neighbours[id]) == 1}
    if not own_line:
        return notes
    dead_ends = [builder.nodes[id] for id in own_line]
    which = np.array([index[id] for id in own_line])
    far_ends = np.array([index[neighbours[id][0]] for id in own_line])
    places = builder.surface.embed([node.position for node in placed if node.position])
    nearest, km = nearest_other(builder.surface, places, which, far_ends)
    gaps: dict[frozenset[int], str] = {}
    between_points = []
    for n in np.argsort(km, kind="stable")[: 2 * _GAPS_SHOWN]:
        if np.isfinite(km[n]):
            gap = f"{km[n]:.3g} km from {quoted(dead_ends[n].name)} to {quoted(placed[nearest[n]].name)}"
            if gaps.setdefault(frozenset((which[n], nearest[n])), gap) is gap:
                between_points.append(survey.new_nodes.isdisjoint((dead_ends[n].id, placed[nearest[n]].id)))
    if gaps:
        remedy = "A larger `snap` joins them."
        if any(between_points[:_GAPS_SHOWN]):
            remedy = "Two points become one only with `junctions`, if they are within its `snap`."
        notes.append(
            f"{builder.source}: the narrowest gaps that stayed open are "
            f"{'; '.join(list(gaps.values())[:_GAPS_SHOWN])}. {remedy}"
        )
    # Measured in degrees, which errs on the side of silence. A line across the date line would seem to span the world.
    shapes = [shapely.LineString(line.route) if _is_compact(line.route, builder) else None for line in lines]
    reach = survey.snap_km / (1 if builder.planar else KM_PER_DEGREE) + 1e-12
    near = shapely.STRtree(shapes).query(shapely.points([node.position for node in dead_ends]), "dwithin", reach)
    if beside := {dead_ends[n].name: None for n, line in near.T.tolist() if line != own_line[dead_ends[n].id]}:
        notes.append(
            f"{builder.source}: these ends touch another line between its ends, and are not joined to it: "
            f"{listed(beside)}. If those are junctions, `junctions` splits the lines there."
        )
    return notes


def _is_compact(route: Vertices, builder: NetworkBuilder) -> bool:
    return bool(route) and (builder.is_planar or max(route)[0] - min(route)[0] <= 180)
