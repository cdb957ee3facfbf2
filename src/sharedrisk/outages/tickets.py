"""Trouble tickets, and the links whose tickets start together more often than chance allows."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of

FALSE_ALARM = 0.01
"""The chance that independent links give any suspected group at all."""
_LEAST_TOGETHER = 3
_DAY = 24.0


CUT, POWER, EQUIPMENT, NO_FAULT, PLANNED = "cuts", "power", "equipment", "no fault found", "planned work"


@dataclass(frozen=True)
class TicketKind:
    """The tickets of one kind of cause."""

    kind: str
    tickets: int
    faults: int
    """Tickets that overlap are one fault."""
    hours: float | None
    """In all, of those that are closed."""
    causes: tuple[str, ...]
    """As the tickets word them, the commonest first."""


@dataclass(frozen=True, eq=False)
class Tickets:
    """A row for each cut, in the order of their starts."""

    link: Ints
    start: Floats
    """In hours since 1970."""
    hours: Floats
    """How long it lasted; NaN if it is still open."""
    source: str = ""
    warnings: tuple[str, ...] = ()
    kinds: tuple[TicketKind, ...] = ()


class JointCuts(NamedTuple):
    links: tuple[int, ...]
    cuts: list[list[int]]
    """The tickets of each time that they were cut together."""
    by_chance: float
    """How many such times independent links would have, for the two of them that have the most."""


def joint_cuts(tickets: Tickets, years: float, within_hours: float) -> list[JointCuts]:
    """The largest sets of links of which every two start tickets together too often."""
    import networkx as nx
    from scipy.special import pdtrc

    link, counts = tickets.link.tolist(), np.bincount(tickets.link)
    together = defaultdict(list)
    for one, other in _pairs_within(tickets.start, within_hours).tolist():
        if link[one] != link[other]:
            together[min(link[one], link[other]), max(link[one], link[other])].append((one, other))
    chance, linked = _chance_together(tickets.start, years * HOURS_PER_YEAR, within_hours), np.count_nonzero(counts)
    suspects, bursts = nx.Graph(), nx.Graph()
    for (a, b), pairs in together.items():
        times = min(Counter(link[row] for row in set().union(*pairs)).values())
        expected = float(counts[a] * counts[b] * chance)
        if times >= _LEAST_TOGETHER and pdtrc(times - 1, expected) * linked * (linked - 1) / 2 < FALSE_ALARM:
            suspects.add_edge(a, b, expected=expected)
            bursts.add_edges_from(pairs)
    groups = sorted(tuple(sorted(links)) for links in nx.find_cliques(suspects))
    cuts = defaultdict(list)
    for burst in sorted(map(sorted, nx.connected_components(bursts))):
        struck = {link[row] for row in burst}
        group = max(groups, key=lambda links: (len(struck.intersection(links)), -len(links)))
        cuts[group].append([row for row in burst if link[row] in group])
    return [
        JointCuts(links, times, max(data["expected"] for *_, data in suspects.subgraph(links).edges(data=True)))
        for links, times in sorted(cuts.items(), key=lambda item: -len(item[1]))
    ]


def _pairs_within(times: Floats, hours: float) -> Ints:
    starts = starts_of(_followers(times, hours))
    first = rows_of(starts)
    return np.column_stack([first, first + 1 + np.arange(len(first)) - starts[first]])


def _followers(times: Floats, hours: float) -> Ints:
    """For each of some rising times, how many of the later ones are within so many hours."""
    return np.searchsorted(times, times + hours + 1e-6, side="right") - np.arange(len(times)) - 1


def _chance_together(times: Floats, span: float, within: float) -> float:
    """The chance that two unrelated tickets start together. It is higher where tickets keep office hours or give only
    the day, and where they crowd into stormy days."""
    pairs, even = max(len(times) * (len(times) - 1) / 2, 1), 2 * within / span
    clock, close = np.sort(times % _DAY), _followers(times, within).sum()
    by_clock = _followers(np.append(clock, clock + _DAY), within)[: len(times)].sum() - close
    next_day = _followers(times, _DAY + within).sum() - close
    return max(even, by_clock / pairs * _DAY / span) * max(next_day / (pairs * 2 * _DAY / span + 1), 1.0)
