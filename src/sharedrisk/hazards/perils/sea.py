"""Faults at sea: mostly from fishing and anchors on the shelf, where one anchor can cut neighbouring cables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from sharedrisk.geometry.sea import has_way_by_land, wet_pieces
from sharedrisk.geometry.surface import EARTH_RADIUS_KM, SPHERE
from sharedrisk.hazards.source import HazardSource
from sharedrisk.hazards.world.tables import is_on_the_shelf
from sharedrisk.model.errors import counted, listed
from sharedrisk.model.events import ANCHORS, SEA
from sharedrisk.model.everyday import AT_SEA, SUBMARINE_REPAIR_HOURS
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Link, Network
from sharedrisk.model.places import Places
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.work import Work

SHELF_KM_PER_FAULT, DEEP_KM_PER_FAULT = 2600.0, 150_000.0
"""In water under 200 m deep, and deeper. docs/validation.md derives them from the ICPC's counts."""
_DRAGGED = {2.0: 0.10, 10.0: 0.07, 50.0: 0.03}
"""Our assumption. By the km that an anchor is dragged: its share of the faults on the shelf."""
_STEP_KM = 1.0
_MOSTLY = 0.5


class WetCable(NamedTuple):
    """Short pieces of the links at sea."""

    link: Ints
    places: Floats
    km: Floats
    is_shallow: Flags
    shares: Floats
    """By link: how much of it they make."""


@lru_cache(maxsize=2)
def wet_cable(network: Network) -> WetCable:
    """A link lies where its `installation` says.

    Else a drawn route shows the sea, or ends that no way by land joins.
    """
    lines, laid = network.polylines, [link.installation for link in network.links]
    is_submarine = np.array([each == "submarine" for each in laid])
    link, places, km = wet_pieces(lines, _STEP_KM, is_submarine)
    is_wet = np.array([each in (None, "submarine") for each in laid])
    for number in np.unique(link).tolist():
        route = network.route_of(network.links[number])
        if laid[number] is None and len(route) == 2:
            is_wet[number] = not has_way_by_land(*route)
    link, places, km = link[is_wet[link]], places[is_wet[link]], km[is_wet[link]]
    drawn = np.maximum(lines.lengths_km(), 1e-9)
    shares = np.minimum(np.bincount(link, km, len(laid)) / drawn, 1)
    return WetCable(link, places, km * (network.km / drawn)[link], is_on_the_shelf(places), shares)


@dataclass(frozen=True, eq=False, repr=False)
class Sea(HazardSource):
    kind = "the built-in faults at sea"
    cause = SEA
    may_miss = True

    def reads(self, setting: str) -> bool:
        return False

    def among(self, sources: Sequence[HazardSource]) -> list[HazardSource]:
        return [each if each is self or each.is_finished else each.accompanied_by(self) for each in sources]

    def laid(self, network: Network) -> Network:
        """To other hazards, a link that lies mostly at sea is a sea cable."""
        is_new = [share > _MOSTLY and link.installation is None for link, share in self._with_shares(network)]
        if not any(is_new):
            return network
        pairs = zip(network.links, is_new, strict=True)
        return replace(network, links=[replace(link, installation="submarine") if new else link for link, new in pairs])

    def _with_shares(self, network: Network) -> "zip[tuple[Link, float]]":
        network.require_earth("a built-in hazard")
        return zip(network.links, wet_cable(network).shares.tolist(), strict=True)

    def _risks(self, network: Network, work: Work) -> RiskTable:
        links = list(self._with_shares(network))
        cable = wet_cable(network)
        shelf, deep = (
            np.bincount(cable.link, cable.km * each, len(links)) for each in (cable.is_shallow, ~cable.is_shallow)
        )
        anchors = _anchors(cable)
        shared = LinkSets.of(anchors).total_by_link(np.array([rate for rate, _ in anchors.values()]), len(links))
        alone = shelf / SHELF_KM_PER_FAULT + deep / DEEP_KM_PER_FAULT - shared
        rows: list[tuple[Sequence[int], float, float]] = []
        for number, (link, share) in enumerate(links):
            if share and link.cuts_per_year is None and link.unavailability is None:
                hours = (share > _MOSTLY and link.repair_hours) or SUBMARINE_REPAIR_HOURS
                rows.append(([number], alone[number] * (1 if link.shared_cuts is None else link.shared_cuts), hours))
        places = Places(network)
        names = {len(rows) + n: f"Anchor off {places.nearest_site(at)}" for n, (_, at) in enumerate(anchors.values())}
        rows += [(members, rate, SUBMARINE_REPAIR_HOURS) for members, (rate, _) in anchors.items()]
        found = [network.link_label(n) for n, (link, share) in enumerate(links) if share and link.installation is None]
        return RiskTable.from_columns(
            network,
            LinkSets.of(members for members, *_ in rows),
            rate=np.array([rate for _, rate, _ in rows], np.float64),
            repair_hours=np.array([hours for *_, hours in rows], np.float64),
            names=names,
            causes=dict.fromkeys(names, ANCHORS),
            settings={"hazard": SEA, AT_SEA: {link.id: share for link, share in links if share}},
            assumptions=_assumptions(shelf.sum(), deep.sum()),
            warnings=_notes(found),
        )


def _anchors(cable: WetCable) -> dict[tuple[int, ...], tuple[float, Floats]]:
    """By set of several links: how often one anchor cuts just those, and a place where it does.

    A drag sweeps a square of its length. Of the cables there, those with more km in it are cut whenever one with fewer
    is, so each keeps its own rate. Two grids, half a square apart, spare no two cables for lying across a line.
    """
    link, places, km = cable.link[cable.is_shallow], cable.places[cable.is_shallow], cable.km[cable.is_shallow]
    rates, heaviest = defaultdict[tuple[int, ...], float](float), dict[tuple[int, ...], tuple[float, int]]()
    lon, lat = np.radians(places).T
    for (size, share), shift in product(_DRAGGED.items(), (0.0, 0.5)):
        row = np.floor(lat * EARTH_RADIUS_KM / size + shift)
        column = np.floor(lon * np.cos((row + 0.5 - shift) * size / EARTH_RADIUS_KM) * EARTH_RADIUS_KM / size + shift)
        keys = np.column_stack([row * 100_000 + column, link]).astype(np.int64)
        keys, piece, number = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        lengths, squares = np.bincount(number, km, len(keys)), defaultdict(list)
        is_crowded = np.isin(keys[:, 0], keys[1:, 0][np.diff(keys[:, 0]) == 0])
        for (square, each), length, at in zip(*(c[is_crowded].tolist() for c in (keys, lengths, piece)), strict=True):
            squares[square].append((length, each, at))
        for inside in map(sorted, squares.values()):
            for first, (length, _, at) in enumerate(inside[:-1]):
                rate = (length - (inside[first - 1][0] if first else 0)) * share / 2 / SHELF_KM_PER_FAULT
                if rate > 1e-12:
                    members = tuple(sorted(each for _, each, _ in inside[first:]))
                    rates[members] += rate
                    heaviest[members] = max(heaviest.get(members, (0, 0)), (rate, at))
    return {members: (rate, SPHERE.embed(places[[heaviest[members][1]]])) for members, rate in sorted(rates.items())}


def _assumptions(shelf_km: float, deep_km: float) -> tuple[str, ...]:
    if not shelf_km + deep_km:
        return ()
    return (
        f"At sea lie {shelf_km:,.0f} km on the shelf, with a fault a year in {SHELF_KM_PER_FAULT:,.0f} km, and "
        f"{deep_km:,.0f} km in deep water. A repair there takes {SUBMARINE_REPAIR_HOURS / 24:g} days.",
    )


def _notes(found: list[str]) -> tuple[str, ...]:
    if not found:
        return ()
    return (
        f"Taken to lie at sea, wholly or in part, where a repair takes weeks: {counted(len(found), 'link')} "
        f'({listed(found, most=3)}). Set "installation" to buried for one on a bridge or in a tunnel.',
    )
