"""Paths and spans as operators write them: some of the sites along the way, with any usual separator."""

import csv
import re
from collections.abc import Collection, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from math import inf
from typing import NamedTuple, cast

import numpy as np

from sharedrisk.model.errors import InputError, listed, located, quoted
from sharedrisk.model.network import Network
from sharedrisk.model.paths import Path, path_over, walk, without_loop

Steps = str | Sequence[str | int]
"""Ids or names: a list, or one text with separators between them."""

_MARKS = (r"<?[-=]*>+|[→↔⇒⟷›»]", ";", r"\|", r"\n", ",", r"\s[-–—]+\s|[–—]|\s(?:to|via)\s", "/", "-", r"\s")
_FIRST_MARKS = ">→↔⇒⟷›»;|\n,"
_SEPARATORS = [re.compile(rf"\s*(?:{mark})\s*") for mark in _MARKS]
_ANY_SEPARATOR = re.compile(rf"(?:{'|'.join(_MARKS)})+")
_MOST_PIECES = 12
"""In one name."""


def split_steps(steps: Steps) -> Sequence[str | int]:
    """A name that holds a comma is written in double quotes, as in CSV."""
    if not isinstance(steps, str):
        return steps
    return [step.strip() for step in next(csv.reader([" ".join(steps.splitlines())], skipinitialspace=True), [])]


class Way(NamedTuple):
    """From one stop to the next."""

    links: tuple[int, ...]
    has_rival: bool
    """Whether another way would fit the two stops as well."""


class Written(NamedTuple):
    path: Path
    choices: tuple[str, ...]
    """The stretches on which the shortest of several ways was taken."""


class Ways:
    """Finds the links between the stops that a user lists."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._known: dict[tuple[int, int], Way] = {}
        self._plain: dict[tuple[str, str], int] = {}

    def steps(self, text: str) -> Sequence[str]:
        """The names in a text. Names may hold separators themselves, so the reading that knows them all is taken."""
        if self._is_name(text):
            return [text]
        readings, exact = [], self.network.node_spellings
        # A shortcut to the reading below, for the text that a program writes.
        mark = next((mark for mark in _FIRST_MARKS if mark in text), None)
        if mark and exact.issuperset(steps := text.split(mark)):
            return steps
        for separator in _SEPARATORS:
            readings.append([step for step in separator.split(text.strip()) if step])
            if readings[-1] and (exact.issuperset(readings[-1]) or all(map(self._is_name, readings[-1]))):
                return readings[-1]
        if found := self._parted(text):
            return found
        if '"' in text:
            return list(map(str, split_steps(text)))
        return max(readings[:-1], key=lambda steps: (sum(map(self._is_name, steps)), len(steps) > 1))

    def is_path(self, text: str, least: int = 2) -> bool:
        steps = self.steps(text)
        return len(steps) >= least and all(map(self._is_name, steps))

    def path(self, steps: Steps, source: str | None = None) -> Written:
        """Between two stops it takes the shortest way past no other site, or else the shortest. Link ids settle it."""
        network = self.network
        names = self.steps(steps) if isinstance(steps, str) else list(map(str, steps))
        if path := self._link_by_link(names):
            return Written(path, ())
        is_link = [name in network.link_index and not self._is_node(name) for name in names]
        if names and all(name in network.link_index for name in names) and (any(is_link) or len(names) == 1):
            return Written(path_over(network, names, source), ())
        found = [
            network.link_index[n] if link else network.find_node(n) for n, link in zip(names, is_link, strict=True)
        ]
        if len(names) < 2 or is_link[0] or is_link[-1]:
            raise InputError("a path needs at least two nodes", "List them from one end to the other, as in A,B,C.")
        links, choices, here = list[int](), list[str](), found[0]
        visited, ahead = {here}, {stop for stop, link in zip(found, is_link, strict=True) if not link}
        for place, (step, link) in enumerate(zip(found[1:], is_link[1:], strict=True)):
            there = self._nearer_end(here, step) if link else step
            way = self._way(here, there, (visited, ahead))
            links += way.links
            visited.update(node for each in way.links for node in self._ends[each])
            if not (link or way.has_rival or way.links[1:] or is_link[place]) and way.links:
                self._plain[names[place], names[place + 1]] = way.links[0]
            if way.has_rival:
                choices.append(f"{network.nodes[here].name} – {network.nodes[there].name}")
            here = there
            if link:
                links.append(step)
                visited.add(here := sum(self._ends[step]) - there)
        if len(ahead) < is_link.count(False):
            twice = next(name for n, name in enumerate(names) if found[n] in found[:n] and not is_link[n])
            if not any(a == c for a, c in zip(found, found[2:], strict=False)) or found[0] == found[-1]:
                raise InputError(f"this is not a path, for it visits {quoted(twice)} twice", "Leave out the loop.")
        return Written(without_loop(network, walk(network, found[0], links)), tuple(choices))

    def _link_by_link(self, names: Sequence[str]) -> Path | None:
        """A shortcut, for a path that names every node and whose every step an earlier path has shown to be plain."""
        links = list(map(self._plain.get, pairwise(names)))
        if not links or None in links:
            return None
        path = walk(self.network, self.network.find_node(names[0]), cast(list[int], links))
        return path if len(set(path.nodes)) == len(names) else None

    def only_path(self, steps: Steps) -> Path:
        """For where no note could tell of a choice."""
        path, choices = self.path(steps)
        if choices:
            raise InputError(f"several ways lead along {listed(choices)}", "Put the id of a link between the two.")
        return path

    def span(self, name: str) -> tuple[str, ...]:
        """A link by its id, or the links from one site to another."""
        if name in self.network.link_index or not self.is_path(name):
            return (self.network.links[self.network.find_link(name)].id,)
        return self.path(name).path.links

    def only_span(self, name: Steps) -> tuple[str, ...]:
        return self.span(name) if isinstance(name, str) and not self.is_path(name) else self.only_path(name).links

    @cached_property
    def _ends(self) -> list[list[int]]:
        return self.network.ends.tolist()

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset(spelling.casefold() for spelling in self.network.node_spellings)

    @cached_property
    def _sites(self) -> frozenset[int]:
        return frozenset(self.network.sites)

    @cached_property
    def _km(self) -> list[float]:
        return np.nan_to_num(self.network.km, nan=1.0).tolist()

    def _is_node(self, name: str) -> bool:
        return name.casefold() in self._names

    def _is_name(self, name: str) -> bool:
        return name in self.network.link_index or self._is_node(name)

    def _parted(self, text: str) -> list[str]:
        """The fewest known names that make up the text."""
        gaps = [(0, 0), *(gap.span() for gap in _ANY_SEPARATOR.finditer(text)), (len(text), len(text))]
        best: dict[int, list[str]] = {0: []}
        for last in range(1, len(gaps)):
            for first in range(max(last - _MOST_PIECES, 0), last):
                name = text[gaps[first][1] : gaps[last][0]]
                if (
                    first in best
                    and self._is_name(name)
                    and (last not in best or len(best[first]) + 1 < len(best[last]))
                ):
                    best[last] = [*best[first], name]
        return best.get(len(gaps) - 1, [])

    def _nearer_end(self, here: int, link: int) -> int:
        ends = self._ends[link]
        if here in ends:
            return here
        ways = [self._shortest(here, end, (), link) for end in ends]
        km = [inf if way is None else sum(self._km[each] for each in way) for way in ways]
        return ends[km[1] < km[0]]

    def _way(self, start: int, end: int, keep_off: Sequence[Collection[int]]) -> Way:
        """The usual way between two stops, unless it crosses the rest of the path and one that is as good does not."""
        if start == end:
            return Way((), False)
        if (start, end) not in self._known:
            self._known[start, end] = self._usual_way(start, end)
        way = self._known[start, end]
        inner = {node for link in way.links for node in self._ends[link]} - {start, end}
        if way.has_rival and not all(map(inner.isdisjoint, keep_off)):
            closed = set[int]().union(*keep_off, self._sites if inner.isdisjoint(self._sites) else ())
            return Way(self._shortest(start, end, closed) or way.links, True)
        return way

    def _usual_way(self, start: int, end: int) -> Way:
        for closed in (self._sites, ()):
            if links := self._shortest(start, end, closed):
                return Way(links, any(self._shortest(start, end, closed, link) for link in links))
        names = [quoted(self.network.nodes[node].name) for node in (start, end)]
        remedy = "Check the names; `sharedrisk info` shows where the map is in pieces."
        raise InputError(f"this is not a path, for no links lead from {names[0]} to {names[1]}", remedy)

    def _shortest(self, start: int, end: int, closed: Collection[int], without: int = -1) -> tuple[int, ...] | None:
        """Dijkstra's algorithm. Most ways are a link or two, so it starts with nothing laid out."""
        arrival: dict[int, int] = {}
        waiting = [(0.0, start, -1)]
        while waiting and end not in arrival:
            km, node, link = heappop(waiting)
            if node not in arrival:
                arrival[node] = link
                for onward in self.network.links_at[node] if node == start or node not in closed else ():
                    if onward != without:
                        heappush(waiting, (km + self._km[onward], sum(self._ends[onward]) - node, onward))
        if end not in arrival:
            return None
        links = []
        while end != start:
            links.append(arrival[end])
            end = sum(self._ends[arrival[end]]) - end
        return tuple(links[::-1])


def choice_note(choices: Sequence[tuple[str, str]]) -> list[str]:
    """From whose path it is, and the stretch."""
    if not choices:
        return []
    owners, stretches = (list(dict.fromkeys(column)) for column in zip(*choices, strict=True))
    return [
        f"The shortest of several ways was taken for {listed(owners, 3)}, between {listed(stretches, 2)}. "
        "A link id in the path settles it."
    ]


def path_by_nodes(ways: Ways, path: Path | Steps, option: str) -> Written:
    if isinstance(path, Path):
        return Written(path_over(ways.network, path.links, path.nodes[0]), ())
    with located(_place(option, path)):
        return ways.path(path)


def paths_by_nodes(network: Network, paths: Sequence[Path | Steps], option: str) -> tuple[list[Path], list[str]]:
    """The paths of an option, and a note if any had a choice."""
    ways = Ways(network)
    written = [path_by_nodes(ways, path, option) for path in paths]
    choices = [(f"path {n}", choice) for n, each in enumerate(written, 1) for choice in each.choices]
    return [each.path for each in written], choice_note(choices)


def path_by_links(network: Network, links: Steps, option: str) -> Path:
    with located(_place(option, links)):
        return path_over(network, split_steps(links))


def _place(option: str, steps: Steps) -> str:
    return f"{option} {quoted(steps if isinstance(steps, str) else ','.join(map(str, steps)))}"
