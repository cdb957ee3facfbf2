"""A logical layer carried over a physical one: every physical risk becomes the logical links that it takes down."""

from dataclasses import dataclass, replace

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.availability import unpacked
from sharedrisk.model.errors import InputError, counted, listed, located, quoted
from sharedrisk.model.events import LISTED, SITES, EventSet
from sharedrisk.model.graph import arcs_of, grow_tree, new_tree, path_to_origin
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Link, Network, Node
from sharedrisk.model.paths import link_positions, path_over
from sharedrisk.model.risks import Risk, RiskModel, RiskTable, weight_of
from sharedrisk.model.weighing import merged
from sharedrisk.model.written_paths import Ways
from sharedrisk.runtime.arrays import Floats, rows_of, starts_of, take_rows


@dataclass(frozen=True, eq=False)
class Layers:
    """`logical` has taken over the places, lengths, routes, groups and wavelengths of the fibres beneath it."""

    logical: Network
    physical: Network
    riding: LinkSets
    """By physical link: the logical links on it."""

    def carry(self, risks: RiskModel, own_cuts: bool, repair_hours: float) -> RiskModel:
        """A physical model on the logical layer. With `own_cuts`, what that layer states of itself is added."""
        names = {fibre: f"Cut of the fibre {self.physical.link_label(fibre)}" for fibre in range(len(risks.everyday))}
        unknown = np.full(len(risks.sets) + len(risks.everyday), np.nan)
        hazards = risks.hazard_events or EventSet.of(
            LISTED, risks.sets, risks.weights, unknown[: len(risks.sets)], risks.names
        )
        hours = unknown[len(risks.sets) :] if risks.per_event else risks.everyday_repair_hours
        assert hours is not None
        cuts = replace(EventSet.of_single_links(risks.everyday, hours), names=names)
        parts = [replace(events, sets=self._lifted(events.sets)) for events in (hazards, cuts)]
        own_hours = np.array([link.repair_hours or repair_hours for link in self.logical.links], np.float64)
        stated = [link.unavailability if own_cuts and link.unavailability else 0.0 for link in self.logical.links]
        failing = [
            Risk(nodes=(n.id,), unavailability=n.unavailability)
            for n in self.logical.nodes
            if own_cuts and n.unavailability
        ]
        table = RiskTable.of(self.logical, failing)
        blank = replace(
            risks,
            network=self.logical,
            everyday=weight_of(np.array(stated, np.float64)),
            everyday_repair_hours=None if risks.per_event else own_hours,
            whole=tuple(risk._replace(parts=[self.riding[fibre] for (fibre,) in risk.parts]) for risk in risks.whole),
            without_samples=risks.without_samples and self.carry(risks.without_samples, own_cuts, repair_hours),
            assumptions=(
                *risks.assumptions,
                f"Risks strike the fibres of {self.physical.name or 'the physical layer'}.",
            ),
        )
        sites = EventSet.of(SITES, table.sets, weight_of(table.unavailability), np.full(len(table), repair_hours))
        return merged(blank, [*parts, sites])

    def _lifted(self, sets: LinkSets) -> LinkSets:
        starts, links = take_rows(self.riding.starts, self.riding.links, sets.links.astype(np.int64))
        count = len(self.logical.links)
        row, link = np.divmod(np.unique(rows_of(sets.starts)[rows_of(starts)] * count + links), count)
        return LinkSets(starts_of(np.bincount(row, minlength=len(sets))), link.astype(np.int32))


def layered(logical: Network, physical: Network) -> Layers:
    """A logical link that does not say what it runs over takes the most available fibres between its ends."""
    fibres_of = []
    for link in logical.links:
        with located(f"{logical.source or 'the logical layer'}, link {quoted(link.id)}"):
            fibres_of.append(_fibres(logical, physical, link))
    riding: list[list[int]] = [[] for _ in physical.links]
    for position, fibres in enumerate(fibres_of):
        for fibre in set(fibres):
            riding[fibre].append(position)
    nodes = [_placed(node, physical) for node in logical.nodes]
    links = [
        _laid(link, fibres, riding, logical, physical) for link, fibres in zip(logical.links, fibres_of, strict=True)
    ]
    warnings = [note for note in logical.warnings if not note.startswith("Coordinates are missing")] + list(
        physical.warnings
    )
    if guessed := [link.id for link in logical.links if not link.over]:
        warnings.append(
            f'No "over" is given for {counted(len(guessed), "logical link")} ({listed(guessed)}): each was laid on the '
            "most available fibres between its ends."
        )
    laid = replace(logical, nodes=nodes, links=links, planar=physical.planar, warnings=tuple(warnings))
    return Layers(laid, physical, LinkSets.of(riding))


def _site(node: Node, physical: Network) -> int | None:
    """The physical node of the same id, or else of the same name."""
    for spelling in (node.id, node.name):
        try:
            return physical.find_node(spelling)
        except InputError:
            continue
    return None


def _sites(logical: Network, physical: Network, link: Link) -> list[int | None]:
    return [_site(logical.nodes[logical.node_index[end]], physical) for end in (link.source, link.target)]


def _placed(node: Node, physical: Network) -> Node:
    site = _site(node, physical)
    return (
        node
        if site is None or node.position
        else replace(node, lon=physical.nodes[site].lon, lat=physical.nodes[site].lat)
    )


def _fibres(logical: Network, physical: Network, link: Link) -> list[int]:
    if link.over:
        steps = [word for step in link.over for word in ([step] if step in physical.link_index else step.split())]
        if (
            all(step in physical.link_index for step in steps)
            or len(link.over) == 1
            or link.over[0] in physical.link_index
        ):
            return physical.find_links(steps)
        return link_positions(physical, [Ways(physical).only_path(link.over)])[0]
    source, target = _sites(logical, physical, link)
    if source is None or target is None:
        raise InputError('it has no "over", and its ends are not both physical nodes', "List the fibres that carry it.")
    graph, cost = arcs_of(physical), _weights(physical).repeat(2)
    tree, path = new_tree(graph), np.zeros((1, len(physical.nodes)), np.int64)
    grow_tree(graph, cost, cost, target, source, tree)
    path_to_origin(graph, tree.via, source, path[0])
    if not path[0, 0] and source != target:
        raise InputError("no fibres join its ends", 'Check the physical network, or list the fibres in "over".')
    return next(iter(unpacked(path)), [])


def _weights(physical: Network) -> Floats:
    """Stated availabilities if every fibre has one, else lengths, else hops."""
    for values in (weight_of(np.array([link.unavailability for link in physical.links], np.float64)), physical.km):
        if not np.isnan(values).any():
            return values
    return np.ones(len(physical.links))


def _laid(link: Link, fibres: list[int], riding: list[list[int]], logical: Network, physical: Network) -> Link:
    beneath = [physical.links[fibre] for fibre in fibres]
    groups = [name for fibre in beneath for name in fibre.srlg]
    groups += [f"fibre {physical.links[fibre].id}" for fibre in fibres if len(riding[fibre]) > 1]
    lists = [each.wavelengths for each in (link, *beneath) if each.wavelengths is not None]
    km = float(physical.km[fibres].sum())
    return replace(
        link,
        km=link.km if link.km is not None or np.isnan(km) else km,
        srlg=tuple(dict.fromkeys([*link.srlg, *groups])),
        wavelengths=frozenset.intersection(*lists) if lists else None,
        points=link.points or _route(beneath, _sites(logical, physical, link)[0], physical),
    )


def _route(fibres: list[Link], source: int | None, physical: Network) -> tuple[Coordinates, ...]:
    """The fibres' routes end to end, if they form a path from the source."""
    try:
        path = path_over(physical, [fibre.id for fibre in fibres])
    except InputError:
        return ()
    start = None if source is None else physical.nodes[source].id
    path = path.reversed() if path.nodes[-1] == start else path
    points: list[Coordinates] = []
    for node, id in zip(path.nodes, path.links if path.nodes[0] == start else (), strict=False):
        fibre = physical.links[physical.link_index[id]]
        points += physical.route_of(fibre)[:: 1 if fibre.source == node else -1][bool(points) :]
    return tuple(points)
