"""Edges that are the two directions of one cable. Read as two links, they would seem to back each other up."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sharedrisk.formats.fields import LINK_ID, NAME, SOURCE, TARGET
from sharedrisk.formats.records import Record, field_name
from sharedrisk.model.errors import counted, listed
from sharedrisk.model.former import corrected
from sharedrisk.model.network import Link, Network

_SAME_PLACE = 1e-5
"""In degrees: about a metre."""
_SAME_LENGTH = 0.02
_MOST_COMPARED = 20
_OF_ONE_DIRECTION = (*NAME, "key", "reversed", "direction")
_ROW_NUMBER = ("link_index", "index", "no", "link_no")
_OF_ONE_END = re.compile(r"(?:source|target|from|to|src|dst|a|b|z)_")


def opposites(edges: Sequence[Record]) -> dict[int, int]:
    """For each edge that is an earlier one's way back, and equal to it in all but its id, that one's position."""
    unanswered: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    found = {}
    for position, edge in enumerate(edges):
        source, target = edge.required(SOURCE), edge.required(TARGET)
        rest = repr(sorted(edge.others((SOURCE, TARGET, LINK_ID, _ROW_NUMBER)).items()))
        if waiting := unanswered[target, source, rest]:
            found[position] = waiting.pop()
        else:
            unanswered[source, target, rest].append(position)
    return found


def lists_both_ways(edges: Sequence[Record]) -> bool:
    """Whether a table with no ids has every one of its links twice, alike but for the direction."""
    if len(edges) < 4 or any(edge.find(LINK_ID) or not (edge.find(SOURCE) and edge.find(TARGET)) for edge in edges):
        return False
    ends = {(edge.text(SOURCE), edge.text(TARGET)) for edge in edges}
    return all(pair[::-1] in ends for pair in ends) and 2 * len(opposites(edges)) == len(edges)


def with_ways_back_merged(network: Network, is_paired: Mapping[int, bool]) -> Network:
    """Joins the directed edges that surely are one cable, and names other pairs that may be.

    `is_paired` says of each directed edge whether it stands for both directions already.
    """
    links = list(network.links)
    merged, unequal = {}, []
    for there, back in _pairs(network, [link for link in is_paired if not is_paired[link]], surely=True):
        first, second = links[there], links[back]
        merged[second.id] = first.id
        unequal += [first.id] * (_facts(first) != _facts(second))
        differing = [name for name in ("metric", "capacity") if getattr(first, name) != getattr(second, name)]
        own: dict[str, Any] = {f"{name}_back": getattr(second, name) for name in differing}
        links[there] = replace(first, srlg=tuple(dict.fromkeys(first.srlg + second.srlg)), **own)
    settled = {*filter(is_paired.get, is_paired), *network.find_links([*merged, *merged.values()])}
    doubtful = list(_pairs(network, [link for link in range(len(links)) if link not in settled], surely=False))
    notes = []
    if merged:
        notes.append(
            f"{network.source}: opposite edges that are the two directions of one cable are read as one link: "
            f"{listed(f'{there} and {back}' for back, there in merged.items())}."
            + (
                f" Where fields other than metric and capacity differ, the first one's count: {listed(unequal)}."
                if unequal
                else ""
            )
        )
        network = corrected(network, [link for link in links if link.id not in merged], merged)
    if pairs := [f"{links[a].id} and {links[b].id} ({links[a].source} – {links[a].target})" for a, b in doubtful]:
        notes.append(
            f"Between {counted(len(pairs), 'pair')} of nodes a link is listed once in each direction, and the two are "
            f"read as parallel links that back each other up: {listed(pairs)}. If they are one cable, keep one of them."
        )
    return replace(network, warnings=(*network.warnings, *notes)) if notes else network


def _pairs(network: Network, among: Sequence[int], surely: bool) -> Iterator[tuple[int, int]]:
    unanswered: dict[tuple[str, str], list[int]] = defaultdict(list)
    is_pair = _is_one_cable if surely else _may_be_one_cable
    for position in among:
        link = network.links[position]
        waiting = unanswered[link.target, link.source] if link.source != link.target else []
        there = next((n for n in waiting[:_MOST_COMPARED] if is_pair(network, network.links[n], link)), None)
        if there is None:
            unanswered[link.source, link.target].append(position)
        else:
            waiting.remove(there)
            yield there, position


def _is_one_cable(network: Network, there: Link, back: Link) -> bool:
    if there.points or back.points:
        return _same_route(network, there, back)
    return _facts(there) == _facts(back)


def _may_be_one_cable(network: Network, there: Link, back: Link) -> bool:
    if there.points and back.points:
        return _same_route(network, there, back)
    return there.km is None or back.km is None or math.isclose(there.km, back.km, rel_tol=_SAME_LENGTH)


def _same_route(network: Network, there: Link, back: Link) -> bool:
    one, other = (network.route_of(link) or link.points for link in (there, back))
    return len(one) == len(other) and any(np.allclose(one, way, 0, _SAME_PLACE) for way in (other[::-1], other))


def _facts(link: Link) -> Link:
    """The link without what differs between the two directions of any cable."""
    attributes = {
        key: value
        for key, value in link.attributes.items()
        if field_name(key) not in _OF_ONE_DIRECTION and not _OF_ONE_END.match(field_name(key))
    }
    return replace(link, id="", source="", target="", points=(), srlg=tuple(sorted(link.srlg)), attributes=attributes)
