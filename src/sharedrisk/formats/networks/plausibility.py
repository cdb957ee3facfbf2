"""What a user should hear about a network that was read without an error."""

from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from sharedrisk.formats.fields import is_on_earth
from sharedrisk.formats.records import field_name, is_error
from sharedrisk.model.errors import counted, listed, quoted
from sharedrisk.model.events import LONGEST_REPAIR_HOURS
from sharedrisk.model.network import Link, Network, Node
from sharedrisk.model.placement import placeholders

_OTHER_UNIT = 30.0
"""A factor between stated and drawn lengths that no detour explains."""
_TOO_SHORT = 0.9
_FEWEST_TO_JUDGE = 3
_NEAR_KM = 1.0
"""Coordinates are often no better than this."""
_FAR_KM = 500.0
_GAPS_SHOWN = 3


def implausibilities(network: Network) -> Iterator[str]:
    yield from _about_failures(network)
    if loops := [link.id for link in network.links if link.source == link.target]:
        yield f"No route will use the links that end where they start: {listed(loops)}."
    spellings = Counter(name.strip().casefold() for name in network.groups)
    if alike := [name for name in network.groups if spellings[name.strip().casefold()] > 1]:
        yield f"These names differ only in letter case or spaces, and are read as different groups: {listed(alike)}."
    if errors := list(filter(is_error, network.groups)):
        yield f"A spreadsheet's error stands for a group, so some links' true groups are lost: {listed(errors)}."
    fields = (field for link in network.links for field in link.attributes.items())
    units = {
        str(value).lower(): None for key, value in fields if field_name(key) in ("capacity_unit", "capacity_units")
    }
    if len(units) > 1:
        yield f"The capacities are in several units, {listed(units)}, and are used as they stand. Give them all in one."
    if at_zero := [network.nodes[node].name for node in placeholders(network)]:
        remedy = " or pass `unplaced=between` or `unplaced=drop`" * (len(at_zero) < len(network.nodes))
        yield (
            f"These sites are at 0, 0, so they are probably unplaced: {listed(at_zero)}. Whatever depends on where "
            f"their links run is then wrong. Give their coordinates{remedy}."
        )
    if vague := [link.id for link in network.links if link.corridor and not link.points]:
        yield f"Only `srlg(nodes)` uses the corridors of {listed(vague)}; elsewhere they run straight."
    if unplaced := [node.name for node in network.nodes if node.position is None]:
        yield f"Coordinates are missing for {counted(len(unplaced), 'node')}: {listed(unplaced)}."
    if network.planar:
        places = [node.position for node in network.nodes if node.position]
        if all(map(is_on_earth, places)) and any(round(x, 2) != x and round(y, 2) != y for x, y in places):
            yield "The x and y of the nodes are read as a plane. If they are degrees, call them lon and lat."
    else:
        ends = np.array([node.position or (np.nan, np.nan) for node in network.nodes], np.float64)[network.ends]
        yield from _about_lengths(network, ends)
        yield from _about_routes(network, ends)
        if detours := [link.id for link in network.links if _strays_to_zero(network, link)]:
            yield f"The routes of {listed(detours)} pass through 0, 0, which is probably a point that was never placed."


def is_in_metres(network: Network) -> bool:
    """Whether the stated lengths are a thousand times those of the drawn routes."""
    drawn = [n for n, link in enumerate(network.links) if link.points and link.km]
    if not drawn or network.planar:
        return False
    ratios = network.km[drawn] / np.maximum(network.polylines.lengths_km()[drawn], 1e-9)
    return bool(900 < np.median(ratios) < 1500)


def _about_failures(network: Network) -> Iterator[str]:
    parts: list[Node | Link] = [*network.nodes, *network.links]
    for doubtful, what in (
        (
            [link.id for link in network.links if (link.repair_hours or 0) > LONGEST_REPAIR_HOURS],
            "a repair of over 90 days",
        ),
        ([link.id for link in network.links if (link.cuts_per_year or 0) > 365], "more than a cut a day"),
        (
            [each.id for each in parts if (each.unavailability or 0) > 0.5],
            "an availability under 50 %",
        ),
    ):
        if doubtful:
            yield f"These state {what}, which is used as it stands: {listed(doubtful)}. Check the figure and its unit."


def missed_nodes(network: Network, waypoints: Collection[int], reach_km: float) -> Iterator[str]:
    """Routes that stop short of a node. Those given as `waypoints` need reach neither, unless they reach one."""
    drawn = [n for n, link in enumerate(network.links) if link.points and network.route_of(link)]
    if not drawn:
        return
    nodes = network.ends[drawn]
    places = np.array([network.nodes[node].position for node in nodes.ravel().tolist()], np.float64)
    tips = np.array([network.links[link].points[tip] for link in drawn for tip in (0, -1)], np.float64)
    gaps = _km(network, places, tips).reshape(-1, 2)
    gaps[np.isin(drawn, list(waypoints)) & (gaps.min(axis=1) > 0)] = 0
    widest = gaps.max(axis=1)
    missed = [n for n in np.argsort(-widest, kind="stable") if widest[n] > max(_NEAR_KM, reach_km)]
    named = [
        f"{quoted(network.links[drawn[n]].id)} stops {widest[n]:,.{int(widest[n] < 10)}f} km from "
        + quoted(network.nodes[nodes[n, gaps[n].argmax()]].name)
        for n in missed[:_GAPS_SHOWN]
    ]
    if missed:
        more = f"; and {len(missed) - len(named):,} more" * (len(missed) > len(named))
        yield (
            f"The route of {counted(len(missed), 'link')} does not reach its node, and is taken to run straight from "
            f"there: {'; '.join(named)}{more}. Check the ends that it names."
        )


def _strays_to_zero(network: Network, link: Link) -> bool:
    route = network.route_of(link) if (0, 0) in link.points else ()
    if (0, 0) not in route[1:-1]:
        return False
    at = route.index((0, 0), 1)
    legs = _km(network, np.array(route[at - 1 : at + 2]), np.array([route[at], route[at + 1], route[at - 1]]))
    return bool(legs[:2].min() > max(_FAR_KM, legs[2]))


def _km(network: Network, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return network.surface.distance_km(network.surface.embed(starts), network.surface.embed(ends))


def _about_lengths(network: Network, ends: np.ndarray) -> Iterator[str]:
    """No fibre is shorter than the straight line, which shows both a wrong unit and swapped coordinates."""
    stated = np.array([link.km for link in network.links], np.float64)
    straight = _km(network, ends[:, 0], ends[:, 1])
    is_short = (stated > 0) & (stated < _TOO_SHORT * straight - _NEAR_KM)
    is_long = (stated > _OTHER_UNIT * straight) & (straight > _NEAR_KM)
    if whole := list(_about_all_lengths(network, stated, straight, ends)):
        yield from whole
        return
    for which, how in ((is_short, "far below"), (is_long, f"over {_OTHER_UNIT:g} times")):
        links = np.flatnonzero(which).tolist()
        if named := [f"{network.links[n].id}: {stated[n]:,.6g} km for {straight[n]:,.1f}" for n in links]:
            yield (
                f"The stated length of {counted(len(named), 'link')} is {how} the straight line between its nodes: "
                f"{listed(named)}. Check the unit and the coordinates; `lengths=drawn` measures the links instead."
            )


def _about_all_lengths(network: Network, stated: np.ndarray, straight: np.ndarray, ends: np.ndarray) -> Iterator[str]:
    # Between sites in one street, fibre may go a long way round.
    known = (stated > 0) & (straight > 1e-3) & ((straight > 0.1) | (stated > 10 * _OTHER_UNIT * straight))
    if not known.any():
        return
    stated, straight, ends = stated[known], straight[known], ends[known]
    with np.errstate(over="ignore"):
        factor = float(np.median(stated / straight))
    if not 1 / _OTHER_UNIT < factor < _OTHER_UNIT:
        yield (
            f"The stated lengths are about {factor:,.4g} times the distances between the nodes, so they may not be in "
            "km. They are used as they stand; `lengths=drawn` measures the links instead."
        )
        return
    short = int(np.count_nonzero(stated < _TOO_SHORT * straight))
    if short < max(_FEWEST_TO_JUDGE, len(stated) / 4) or np.abs(ends[..., 0]).max() > 90:
        return
    if not (stated < _TOO_SHORT * _km(network, ends[:, 0, ::-1], ends[:, 1, ::-1])).any():
        yield (
            f"Longitude and latitude look swapped: {counted(short, 'link')} are stated as shorter than the "
            "distance between their nodes, and none would be with the two exchanged."
        )


def _about_routes(network: Network, ends: np.ndarray) -> Iterator[str]:
    drawn = [position for position, link in enumerate(network.links) if link.points]
    if not drawn:
        return
    first, ends = np.array([network.links[link].points[0] for link in drawn], np.float64), ends[drawn]
    as_given, swapped = (
        np.minimum(*(_km(network, tip, ends[:, n]) for n in (0, 1))) for tip in (first, first[:, ::-1])
    )
    wrong = (as_given > 10 * swapped + 1) & (as_given > _km(network, ends[:, 0], ends[:, 1]))
    if wrong.any():
        ids = listed(network.links[drawn[n]].id for n in np.flatnonzero(wrong))
        yield f"Longitude and latitude look swapped between the nodes and the routes of {ids}. Longitude comes first."
