"""Corrections to a map that leave its file as it is. Each names a place, since ids change as a map is joined."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.network import Installation, Link, Network, Node
from sharedrisk.model.survey import SITE_FIELD
from sharedrisk.topology.building import survey_of
from sharedrisk.topology.naming import unique
from sharedrisk.topology.sites import SiteChoice
from sharedrisk.topology.spots import nearest_node, nearest_on_links, point_in, spot_on

_ACTIONS = ("join", "site", "not-site", *get_args(Installation))
_FORMS = 'Write "join LON,LAT LON,LAT", "site LON,LAT [NAME]", or not-site, aerial, buried or submarine and LON,LAT.'
_REACH_KM = 2.0


class Mend(NamedTuple):
    text: str
    action: str
    places: list[Coordinates]
    name: str
    """That of a site which the map lacks."""

    @classmethod
    def of(cls, text: str) -> "Mend":
        action, first, rest = [*re.sub(r"(?<=\d),\s+(?=[-\d])", ",", text).split(maxsplit=2), "", "", ""][:3]
        places = [point_in(first), *([point_in(rest)] if action == "join" else [])]
        if action not in _ACTIONS or None in places or (rest and action not in ("join", "site")):
            raise InputError(f"`mends` has {quoted(text)}", _FORMS)
        return cls(text, action, [place for place in places if place], rest if action == "site" else "")

    def node(self, network: Network, which: int = 0) -> int:
        node, km = nearest_node(network, self.places[which])
        self._require_near(km, "node")
        return node

    def link(self, network: Network, which: int = 0) -> tuple[int, float]:
        """The nearest, and the km along it."""
        km, along = nearest_on_links(network, self.places[which])
        self._require_near(km.min(), "link")
        return int(km.argmin()), float(along[km.argmin()])

    def _require_near(self, km: float, kind: str) -> None:
        if km > _REACH_KM:
            cause = f"`mends` has {quoted(self.text)}, and the nearest {kind} is {km:,.1f} km from there"
            raise InputError(cause, f"Give a place within {_REACH_KM:g} km, longitude first, or take it out.")


def redrawn(network: Network, choice: SiteChoice, mends: Sequence[Mend]) -> tuple[Network, SiteChoice]:
    """Before lines are split at junctions: the map as if the missing lines and sites had been drawn on it."""
    for mend in (each for each in mends if each.action == "join" or each.name):
        places = [_on_the_map(network, mend, which) for which in range(len(mend.places))]
        ids = unique([mend.name or "mend"] * len(places), network.node_spellings)
        added = [Node(id, "", *place) for id, place in zip(ids, places, strict=True)]
        network = replace(network, nodes=[*network.nodes, *added])
        if mend.name:
            choice = replace(choice, sites=choice.sites | set(ids))
            continue
        survey = replace(survey_of(network), new_nodes=survey_of(network).new_nodes | set(ids))
        network = replace(_linked(network, *ids), survey=survey)
    return network, choice


def _on_the_map(network: Network, mend: Mend, which: int) -> Coordinates:
    node, km = nearest_node(network, mend.places[which])
    if km < nearest_on_links(network, mend.places[which])[0].min() and km <= _REACH_KM:
        return network.nodes[node].position or mend.places[which]
    return spot_on(network, *mend.link(network, which)).position


def _linked(network: Network, source: str, target: str) -> Network:
    (id,) = unique(["mend"], network.link_index)
    return replace(network, links=[*network.links, Link(id, source, target)])


def marked(network: Network, mends: Sequence[Mend], is_redrawn: bool) -> Network:
    """After that: which nodes are sites, and how links are laid. If lines are not split, a join links two nodes."""
    for mend in mends:
        nodes, links = list(network.nodes), list(network.links)
        if mend.action == "join" or mend.name:
            if is_redrawn:
                continue
            if mend.name:
                raise InputError(f"`mends` has {quoted(mend.text)}, which splits a line", "Give `junctions` too.")
            source, target = (nodes[mend.node(network, which)] for which in (0, 1))
            if source is target:
                cause = f"both ends of {quoted(mend.text)} in `mends` are {quoted(source.name)}"
                raise InputError(cause, "Give two nodes, or `junctions` to join a line anywhere.")
            network = _linked(network, source.id, target.id)
        elif mend.action in ("site", "not-site"):
            node = nodes[number := mend.node(network)]
            fields = {key: value for key, value in node.attributes.items() if key != SITE_FIELD}
            nodes[number] = replace(node, attributes=fields if mend.action == "site" else {**fields, SITE_FIELD: "no"})
            network = replace(network, nodes=nodes)
        else:
            number = mend.link(network)[0]
            links[number] = replace(links[number], installation=mend.action)  # type: ignore[arg-type]
            network = replace(network, links=links)
    return network
