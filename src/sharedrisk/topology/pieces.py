"""Cutting links into pieces and making links of pieces, so that no figure changes."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.network import Attributes, Link, Network

_INTERFACES = ("source_interface", "target_interface")
_LEAST_METRIC = 1e-9


@dataclass(frozen=True, slots=True)
class Piece:
    """Part of a link, between two shares of the way from its source. It runs backwards if `start` is the larger."""

    link: int
    start: float
    end: float
    backwards: bool
    nodes: tuple[int, int]
    route: Sequence[Coordinates]

    @property
    def share(self) -> float:
        return abs(self.end - self.start)

    def turned(self) -> "Piece":
        return Piece(self.link, self.end, self.start, not self.backwards, self.nodes[::-1], self.route[::-1])


def kind_of(link: Link) -> Hashable:
    """Links of different kinds stay apart, because no one link would fail and be repaired as the two do."""
    stated = [value is None for value in (link.unavailability, link.cuts_per_year, link.capacity, link.metric)]
    strength = link.installation, link.survives_intensity, link.survives_wind
    return *stated, *strength, link.repair_hours, link.over, link.corridor, link.shared_cuts, link.separated_from


def link_of(network: Network, pieces: Sequence[Piece], id: str, source: str, target: str) -> Link:
    """One link for pieces of one kind in a row. It is as long as they were drawn or stated, whatever gaps it spans."""
    if len(pieces) == 1 and _is_untouched(link := network.links[pieces[0].link], pieces[0]):
        return replace(link, id=id, source=source, target=target)
    links = [network.links[piece.link] for piece in pieces]
    shares = [piece.share for piece in pieces]

    def total(values: Sequence[float | None]) -> float | None:
        return None if None in values else math.fsum((v or 0) * share for v, share in zip(values, shares, strict=True))

    route = [pieces[0].route[0], *(point for piece in pieces for point in piece.route[1:])]
    km = total([float(network.km[piece.link]) for piece in pieces]) or 0.0
    as_drawn = shares == [1] and tuple(route) in (links[0].points, links[0].points[::-1])
    if not as_drawn:
        points = network.surface.embed(route)
        as_drawn = abs(km - network.surface.distance_km(points[:-1], points[1:]).sum()) < 1e-7
    metric = metric_back = capacity = capacity_back = None
    if any((k.metric, k.metric_back, k.capacity, k.capacity_back) != (None,) * 4 for k in links):
        metrics, capacities = (_each_way(links, pieces, name) for name in ("metric", "capacity"))
        metric, metric_back = (None if value is None else max(value, _LEAST_METRIC) for value in map(total, metrics))
        capacity, capacity_back = (min((c for c in way if c is not None), default=None) for way in capacities)
    free = [link.wavelengths for link in links if link.wavelengths is not None]
    return replace(
        links[0],
        id=id,
        source=source,
        target=target,
        points=tuple(route) if len(route) > 2 else (),
        km=None if as_drawn and all(link.km is None for link in links) else km,
        unavailability=_in_series(links, shares),
        cuts_per_year=total([link.cuts_per_year for link in links]),
        metric=metric,
        metric_back=None if metric_back == metric else metric_back,
        capacity=capacity,
        capacity_back=None if capacity_back == capacity else capacity_back,
        srlg=tuple(dict.fromkeys(group for link in links for group in link.srlg)),
        wavelengths=frozenset.intersection(*free) if free else None,
        attributes={**_common(links), **dict(_interfaces(network, pieces))},
    )


def _is_untouched(link: Link, piece: Piece) -> bool:
    """A shortcut for most lines of a map, which stay whole and state nothing that would be tidied."""
    is_whole = (piece.start, piece.end, piece.backwards) == (0, 1, False) and tuple(piece.route) == link.points
    is_plain = link.metric is None and link.metric_back is None and link.capacity_back is None and len(link.srlg) < 2
    return is_whole and is_plain and len(link.points) > 2 and link.attributes.keys().isdisjoint(_INTERFACES)


def _each_way(links: Sequence[Link], pieces: Sequence[Piece], name: str) -> list[list[float | None]]:
    """The pieces' metrics or capacities along the row, and against it."""
    stated = [(getattr(link, name), getattr(link, f"{name}_back")) for link in links]
    return [
        [
            there if back is None or piece.backwards == is_against else back
            for (there, back), piece in zip(stated, pieces, strict=True)
        ]
        for is_against in (False, True)
    ]


def _in_series(links: Sequence[Link], shares: Sequence[float]) -> float | None:
    """The pieces of a link are all up as often as it was."""
    if links[0].unavailability is None or shares == [1]:
        return links[0].unavailability
    down = [link.unavailability or 0.0 for link in links]
    return 1.0 if 1 in down else abs(math.expm1(np.log1p(-np.array(down)) @ np.array(shares)))


def _common(links: Sequence[Link]) -> Attributes:
    """The user's own fields. Where the links differ in one, it lists their values."""
    values: dict[str, dict[str | float, None]] = {}
    for link in links:
        for key, value in link.attributes.items():
            if key not in _INTERFACES:
                values.setdefault(key, {})[value] = None
    return {key: next(iter(each)) if len(each) == 1 else "; ".join(map(str, each)) for key, each in values.items()}


def _interfaces(network: Network, pieces: Sequence[Piece]) -> Iterator[tuple[str, str | float]]:
    """An interface stays with the end of the line that it was stated for."""
    for key, piece, share in zip(_INTERFACES, (pieces[0], pieces[-1]), (pieces[0].start, pieces[-1].end), strict=True):
        if share in (0, 1) and (name := network.links[piece.link].attributes.get(_INTERFACES[int(share)])):
            yield key, name
