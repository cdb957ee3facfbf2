"""A network from a map: points are nodes and lines are links. A line names its ends, or they are snapped."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from sharedrisk.formats.fields import (
    AVAILABILITY,
    LINK_ID,
    NAME,
    NODE_ID,
    PLACE_NAME,
    SOURCE,
    TARGET,
    UNAVAILABILITY,
    require_on_earth,
    unavailability_in,
)
from sharedrisk.formats.gis.shapes import Drawing, Feature, simple_parts
from sharedrisk.formats.headings import means
from sharedrisk.formats.lengths import km_in
from sharedrisk.formats.networks.builder import NetworkBuilder
from sharedrisk.formats.networks.line_ends import Line, join, place_fields
from sharedrisk.formats.networks.link_facts import facts_in
from sharedrisk.formats.networks.multipart import Vertices, chained, end_to_end, lines_of
from sharedrisk.formats.networks.snapping import DEFAULT_SNAP_KM, snapped
from sharedrisk.formats.records import Record
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.model.errors import InputError, counted, listed
from sharedrisk.model.former import former_of
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import starts_of

_TABLES = ("network", "srlgs", "traffic")
"""Layers without geometry, for what is neither node nor link."""
_LARGEST_COORDINATE = 1e100
_SAME_PLACE_KM = 1e-5

_LABEL = NAME + LINK_ID
_SHARES = AVAILABILITY | UNAVAILABILITY


def read_drawn_network(drawing: Drawing, snap_km: float | None, for_junctions: bool = False) -> Network:
    """`for_junctions` joins only what is drawn at one place, and leaves the rest to the building of the topology."""
    about = drawing.about
    tables: dict[str, list[Record]] = {name: [] for name in _TABLES}
    features = []
    for feature in map(_in_its_layer, drawing.features):
        if feature.geometry is None and feature.layer in tables:
            tables[feature.layer].append(feature.record)
        else:
            features.append(feature)
    for record in tables["network"]:
        about = about.changed(name=record.text(NAME), surface=record.text(("surface",)))
    builder = NetworkBuilder(about.where, drawing.warnings, node_list="among the points")
    builder.planar = about.text(("surface",)) == "plane"
    reach_km = (0.0 if builder.planar else DEFAULT_SNAP_KM) if snap_km is None else snap_km
    if for_junctions:
        reach_km = min(_SAME_PLACE_KM, _SAME_PLACE_KM if snap_km is None else snap_km)
    builder.expect(0, len(features) // 2)
    builder.reach_km = reach_km
    sorter = _Sorter(builder, reach_km, for_junctions)
    points, lines = sorter.sorted(features)
    if not lines:
        cause = f"it holds {counted(len(points), 'point')} and no lines, so there are no links"
        raise InputError(cause, "Give a file, or a folder of files, that also holds the lines.", about.where)
    builder.expect(len(points), len(lines))
    for record in sorter.distinct(points, "node"):
        builder.add_node(record)
    joined, survey = join(builder, lines, reach_km, asked=snap_km is not None, quiet=for_junctions)
    for record, line in zip(sorter.distinct(joined, "link"), lines, strict=True):
        builder.add_link(record, line.route)
    for record in tables["srlgs"]:
        builder.add_group(record)
    for record in tables["traffic"]:
        builder.add_traffic(record)
    network = builder.finish_with(about)
    read = list(zip((former_of(network) or network).links, lines, strict=True))
    unnamed = frozenset(link.id for link, line in read if not line.record.find(LINK_ID))
    undrawn = frozenset(link.id for link, line in read if not line.route)
    return replace(network, survey=replace(survey, unnamed_links=unnamed, undrawn_links=undrawn))


@dataclass
class _Sorter:
    """Tells nodes from links, and says what it had to change or leave out."""

    builder: NetworkBuilder
    reach_km: float
    for_junctions: bool

    def sorted(self, features: Sequence[Feature]) -> tuple[list[Record], list[Line]]:
        points, drawn, left_out = [], list[tuple[Record, list[Vertices]]](), []
        halves: dict[str, list[Vertices]] = {}
        for feature, plain in zip(features, _plain_routes(features), strict=True):
            if plain:
                drawn.append((_identified(feature, LINK_ID), [plain]))
                continue
            record, parts = feature.record, simple_parts(feature.geometry)
            by_dimension = defaultdict(list)
            for part in parts:
                by_dimension[{"Point": 0, "Polygon": 2}.get(part.geom_type, 1)].append(part)
            names_ends = feature.layer != "nodes" and record.find(SOURCE) and record.find(TARGET)
            if routes := self._routes(by_dimension[1], record):
                # Some programs cut a line at the date line into two features with the same fields.
                is_cut = not self.builder.planar and any(abs(r[n][0]) == 180 for r in routes for n in (0, -1))
                whole = halves.setdefault(repr(record.fields), routes) if is_cut else routes
                if whole is routes:
                    drawn.append((_identified(feature, LINK_ID), routes))
                else:
                    whole += routes
            elif names_ends and not by_dimension[0] and len(parts) < 2:
                drawn.append((_identified(feature, LINK_ID).changed(geometry=parts[0] if parts else None), []))
            elif by_dimension[0]:
                for (position,) in self._routes(by_dimension[0], record):
                    points.append(_identified(feature, NODE_ID).changed(**place_fields(self.builder, position)))
            elif not parts and record.find({"nodes": NODE_ID + NAME, "links": ()}.get(feature.layer, ("id",))):
                points.append(record)
            else:
                left_out.append(record.text(NAME) or record.where.removeprefix(f"{self.builder.source}, "))
        if left_out:
            self._note(f"left out {counted(len(left_out), 'feature')} with neither point nor line: {listed(left_out)}")
        return points, self._lines(drawn)

    def distinct(self, records: list[Record], kind: str) -> list[Record]:
        """Each with an id of its own. A link with none keeps none, and is called by its position."""
        names = NODE_ID + NAME + PLACE_NAME if kind == "node" else LINK_ID
        stated = [record.text(names) for record in records]
        taken, last_number, renamed = set(stated), dict[str, int](), []
        for position, (record, id) in enumerate(zip(records, stated, strict=True)):
            if id is None and kind == "link":
                continue
            if id is not None and id not in last_number:
                last_number[id] = 1
                continue
            stem = id or "point"
            while (free := f"{stem}_{last_number.get(stem, 0) + 1}") in taken:
                last_number[stem] = last_number.get(stem, 0) + 1
            taken.add(free)
            records[position] = record.changed(id=free)
            if id is not None:
                renamed.append(free)
        if renamed and not (self.for_junctions and kind == "node"):
            self._note(f"{kind} ids repeat, so the later ones are called {listed(renamed)}")
        return records

    def _routes(self, parts: list[object], record: Record) -> list[Vertices]:
        routes = lines_of(parts, record)
        for point in (point for route in routes for point in route):
            if not self.builder.planar:
                if not (-180 <= point[0] <= 180 and -90 <= point[1] <= 90):
                    require_on_earth(point, record.where)
            elif max(map(abs, point)) > _LARGEST_COORDINATE:
                raise record.error("a coordinate is too large to compute with", "Correct it.")
        return routes

    def _lines(self, drawn: list[tuple[Record, list[Vertices]]]) -> list[Line]:
        lines, bridged, split = [], [], []
        for record, parts in drawn:
            label = record.text(_LABEL) or record.where.removeprefix(f"{self.builder.source}, ")
            routes: list[Vertices] = chained(parts) if len(parts) > 1 else parts or [()]
            if len(routes) > 1:
                names_ends = record.find(SOURCE) and record.find(TARGET)
                fewer = self._across_gaps(routes)
                if names_ends:
                    fewer = [end_to_end(self._head_to_tail(fewer))]
                bridged += [label] * (len(fewer) < len(routes))
                split += [label] * (len(fewer) > 1)
                routes = fewer
            lines += self._sharing_length(record, routes) if len(routes) > 1 else [Line(record, routes[0])]
        if bridged:
            self._note(f"gaps between the parts of these lines are bridged straight: {listed(bridged)}")
        if split and not self.for_junctions:
            self._note(
                f"these lines fork or have parts that do not meet, and each part is a link, with its share of any "
                f"stated length: {listed(split)}"
            )
        return lines

    def _across_gaps(self, routes: list[Vertices]) -> list[Vertices]:
        surface = self.builder.surface
        tips = surface.embed([route[n] for route in routes for n in (0, -1)])
        return chained(routes, snapped(surface, tips[:0], tips, self.reach_km).node.tolist())

    def _head_to_tail(self, routes: list[Vertices]) -> list[Vertices]:
        """In the file's order, each part turned to follow on from the one before."""
        surface = self.builder.surface

        def gap(tip: int, route: Vertices, other: Vertices, other_tips: tuple[int, ...]) -> float:
            return float(
                surface.distance_km(surface.embed([route[tip]]), surface.embed([other[n] for n in other_tips])).min()
            )

        turned = routes[:1]
        if len(routes) > 1 and gap(0, routes[0], routes[1], (0, -1)) < gap(-1, routes[0], routes[1], (0, -1)):
            turned = [routes[0][::-1]]
        for route in routes[1:]:
            turned.append(
                route[::-1] if gap(-1, route, turned[-1], (-1,)) < gap(0, route, turned[-1], (-1,)) else route
            )
        return turned

    def _sharing_length(self, record: Record, routes: list[Vertices]) -> list[Line]:
        drawn = Polylines.of(self.builder.surface, routes).lengths_km().tolist()
        totals = {"km": km_in(record), "cuts_per_year": facts_in(record).get("cuts_per_year")}
        down = unavailability_in(record) if self.for_junctions else None
        lines = []
        for share, route in zip((km / (sum(drawn) or 1) for km in drawn), routes, strict=True):
            part = record.changed(**{name: total * share for name, total in totals.items() if total is not None})
            if down is not None:
                unstated = part.changed(**{name: None for name in part.fields if means(name, _SHARES)})
                part = unstated.changed(unavailability=1 - (1 - down) ** share)
            lines.append(Line(part, route))
        return lines

    def _note(self, text: str) -> None:
        self.builder.warnings.append(f"{self.builder.source}: {text}.")


def _plain_routes(features: Sequence[Feature]) -> list[Vertices]:
    """A shortcut for most features: the route of each that is one line, off the date line and within any limit."""
    shapes = np.array([feature.geometry for feature in features], object)
    shapes[shapely.get_type_id(shapes) != shapely.GeometryType.LINESTRING] = None
    places, row = shapely.get_coordinates(shapes, return_index=True)
    is_plain = ~np.isin(row, row[~(np.abs(places) < (180, 90)).all(axis=1)])
    vertices = tuple(zip(*places[is_plain].T.tolist(), strict=True))
    starts = starts_of(np.bincount(row[is_plain], minlength=len(shapes)))
    return [vertices[first:past] for first, past in pairwise(starts.tolist())]


def _in_its_layer(feature: Feature) -> Feature:
    """GeoJSON and CSV have no layers, so a field may name one."""
    layer = feature.record.fields.get("layer")
    if layer not in ("nodes", "links", *_TABLES):
        return feature
    return replace(feature, record=feature.record.changed(layer=None), layer=layer)


def _identified(feature: Feature, names: tuple[str, ...]) -> Record:
    record = feature.record
    return record if feature.id is None or record.find(names) else record.changed(id=feature.id)
