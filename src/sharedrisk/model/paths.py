"""Paths, and the targets that they are held to."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, reduce
from itertools import accumulate
from math import fsum, isnan
from operator import and_, itemgetter, xor
from typing import Any

from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.network import Network
from sharedrisk.model.survey import SITE_FIELD

KM_PER_MS = 299.792458 / 1.468
"""One way, at the group index of standard single-mode fibre. Equipment adds to the delay."""


@dataclass(frozen=True)
class Path:
    """Node ids and link ids in travel order. `km` is None if a link's length is unknown."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    km: float | None
    wavelengths: tuple[str, ...] | None = None
    """Those that are free on all its links, if any of them lists some."""
    wavelength: str | None = None
    """The one that `route` gives it. No other path on one of its fibres then has any of its `wavelengths`."""

    @property
    def latency_ms(self) -> float | None:
        """One way, in the fibre alone."""
        return None if self.km is None else self.km / KM_PER_MS

    def to_dict(self) -> dict[str, Any]:
        lit = {} if self.wavelengths is None else {"wavelengths": list(self.wavelengths), "wavelength": self.wavelength}
        return {
            "nodes": list(self.nodes),
            "links": list(self.links),
            "km": self.km,
            "latency_ms": self.latency_ms,
            **lit,
        }

    def reversed(self) -> "Path":
        return Path(self.nodes[::-1], self.links[::-1], self.km, self.wavelengths, self.wavelength)


def availability_in(text: str) -> float:
    """Planners write an availability as a share or as a percentage."""
    try:
        return float(Decimal(text[:-1]) / 100 if text.endswith("%") else text)
    except (ArithmeticError, ValueError):
        raise InputError(f"{quoted(text)} is no availability", "Give one such as 0.99999 or 99.999%.") from None


@lru_cache(maxsize=256)
def allowed_downtime(availability: float, what: str = "`target`") -> float:
    """The most unavailability that meets a target. It is taken in decimal, so that 0.99999 allows just 1e-5."""
    if not 0 < availability <= 1:
        raise InputError(f"{what} is {availability:g}", "Give an availability above 0 and at most 1, such as 0.99999.")
    return float(1 - Decimal(repr(float(availability)))) * (1 + 1e-10)


def walk(network: Network, source: int, links: Sequence[int]) -> Path:
    """The path that leaves `source` over the given links, which the caller knows to be consecutive."""
    node_ids, link_ids, crossing, lengths, has_lists = network._steps
    on_path = _getter(links)
    nodes = list(accumulate(on_path(crossing), xor, initial=source))
    lists = [own for link in links if (own := network.links[link].wavelengths) is not None] if has_lists else []
    free, km = reduce(and_, lists) if lists else None, fsum(on_path(lengths))
    return Path(
        _getter(nodes)(node_ids),
        on_path(link_ids),
        None if isnan(km) else km,
        None if free is None else tuple(sorted(free, key=lambda name: (len(name), name))),
    )


def _getter(positions: Sequence[int]) -> Callable[[Sequence[Any]], tuple[Any, ...]]:
    """`itemgetter` is the quickest, but gives no tuple for one position."""
    return itemgetter(*positions) if len(positions) > 1 else lambda items: tuple(items[each] for each in positions)


def path_over(network: Network, links: Sequence[str | int], source: str | None = None) -> Path:
    """The path over the given link ids. A single link is travelled from `source` if that is one of its ends."""
    positions = [network.find_link(link) for link in links]
    if not positions:
        raise InputError("a path needs at least one link", "List link ids from one end to the other.")
    start, other = network.ends[positions[0]].tolist()
    if (start in network.ends[positions[1]]) if len(positions) > 1 else network.nodes[other].id == source:
        start = other
    path = walk(network, start, positions)
    for step, position in enumerate(positions):
        if network.node_index[path.nodes[step]] not in network.ends[position]:
            cause = f"the link {quoted(path.links[step])} does not begin where {quoted(path.links[step - 1])} ends"
            raise InputError(cause, "List the links in travel order, with none left out.")
    return without_loop(network, path)


def aligned(network: Network, paths: Sequence[Path], source: str, target: str) -> tuple[Path, ...]:
    """The paths, each turned to run from `source` to `target`."""
    for path in paths:
        if {path.nodes[0], path.nodes[-1]} != {source, target}:
            a, b, c, d = (_name(network, id) for id in (path.nodes[0], path.nodes[-1], source, target))
            raise InputError(f"a path joins {a} and {b}, not {c} and {d}", "Give paths between the same two ends.")
    return tuple(path if path.nodes[0] == source else path.reversed() for path in paths)


def link_positions(network: Network, paths: Sequence[Path]) -> list[list[int]]:
    return [network.find_links(path.links) for path in paths]


def find_ends(network: Network, source: str | int, target: str | int) -> tuple[int, int]:
    """The positions of a connection's two ends."""
    ends = network.find_node(source), network.find_node(target)
    if ends[0] == ends[1]:
        raise InputError(f"the connection starts and ends at {quoted(source)}", "Give two different nodes.")
    return ends


def _name(network: Network, node: str) -> str:
    return quoted(network.nodes[network.node_index[node]].name)


def without_loop(network: Network, path: Path) -> Path:
    """Refuse a path that visits a site twice, unless it only goes up a spur and back."""
    nodes, links = [path.nodes[0]], list[str]()
    for node, link in zip(path.nodes[1:], path.links, strict=True):
        if links[-1:] == [link]:
            nodes.pop()
            links.pop()
        else:
            nodes.append(node)
            links.append(link)
    if len(set(nodes)) < len(nodes) or not links:
        sites = [node for node in nodes if network.nodes[network.node_index[node]].attributes.get(SITE_FIELD) != "no"]
        if twice := [node for node, times in Counter(sites).items() if times > 1] or nodes * (not links):
            raise InputError(
                f"this is not a path, for it visits {_name(network, twice[0])} twice", "Leave out the loop."
            )
    return path
