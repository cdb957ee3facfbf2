"""Cheapest paths that are remembered: a branch of the search mostly asks what its parent asked, with more links banned.

If the prices are the same, and the path found then is still open, it is still the cheapest.
"""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import links_of
from sharedrisk.routing.cheapest import PathWorkspace, cheapest_path
from sharedrisk.routing.prices import Prices
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.search_graph import SearchGraph
from sharedrisk.runtime.arrays import Bits, Flags, Floats, Ints
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.words import NO_BITS

_WAYS = 4
_MOST_SHELVES = 256
_MOST_WORDS = 1 << 20
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Memory(NamedTuple):
    """Prices choose a shelf of `_WAYS` entries, in which the oldest gives way."""

    written: Ints
    """By shelf: how many entries it has had for this connection."""
    prices: Bits
    factor: Floats
    closed: Flags
    least: Floats
    exact: Flags
    path: Ints


def new_memory(search_graph: SearchGraph, words: int, paths: int) -> Memory:
    nodes, links = len(search_graph.graph.start), len(search_graph.arc_km) // 2
    shelves = min(_MOST_WORDS // (_WAYS * (2 * words + nodes)) + 1, _MOST_SHELVES if paths > 1 else 1)
    size = shelves * _WAYS
    asked = np.empty((size, words, 2), np.uint64), np.empty(size), np.empty((size, links), np.bool_)
    found = np.empty(size), np.empty(size, np.bool_), np.empty((size, nodes), np.int64)
    return Memory(np.zeros(shelves, np.int64), *asked, *found)


@helper
def forget(memory: Memory) -> None:
    for shelf in range(len(memory.written)):
        memory.written[shelf] = 0


@helper
def recalled_path(
    search_graph: SearchGraph, room: PathWorkspace, memory: Memory, ends: Ends, banned: Ints, path: Ints
) -> tuple[float, bool]:
    """As `cheapest_path`. The ends must be the same since `forget`."""
    prices, digest = room.prices, NO_BITS
    for word in range(len(prices.full)):
        digest = ((digest ^ prices.full[word]) * _MIXER ^ prices.part[word]) * _MIXER
        digest ^= digest >> np.uint64(32)
    shelf = np.int64(digest >> np.uint64(1)) % len(memory.written)
    room.effort.left[0] -= len(prices.full) + len(banned)
    for entry in range(_WAYS * shelf, _WAYS * shelf + min(memory.written[shelf], _WAYS)):
        if _has_prices(memory, entry, prices) and _still_holds(memory, entry, banned, room.too_far):
            for position in range(memory.path[entry, 0] + 1):
                path[position] = memory.path[entry, position]
            return memory.least[entry], memory.exact[entry]
    least, exact = cheapest_path(search_graph, room, ends, banned, path)
    entry = _WAYS * shelf + memory.written[shelf] % _WAYS
    memory.written[shelf] += 1
    memory.least[entry], memory.exact[entry], memory.factor[entry] = least, exact, prices.factor[0]
    for word in range(len(prices.full)):
        memory.prices[entry, word, 0], memory.prices[entry, word, 1] = prices.full[word], prices.part[word]
    for link in range(len(banned)):
        memory.closed[entry, link] = (banned[link] != 0) | room.too_far[link]
    for position in range(path[0] + 1):
        memory.path[entry, position] = path[position]
    return least, exact


@helper
def _has_prices(memory: Memory, entry: int, prices: Prices) -> bool:
    for word in range(len(prices.full)):
        if memory.prices[entry, word, 0] != prices.full[word] or memory.prices[entry, word, 1] != prices.part[word]:
            return False
        if prices.part[word] and memory.factor[entry] != prices.factor[0]:
            return False
    return True


@helper
def _still_holds(memory: Memory, entry: int, banned: Ints, too_far: Flags) -> bool:
    """A search that did not end may do better once more links are closed, so it stands only for the same links."""
    for link in links_of(memory.path[entry]):
        if banned[link] or too_far[link]:
            return False
    was_closed, has_opened, has_closed = memory.closed[entry], False, False
    for link in range(len(banned)):
        is_closed = (banned[link] != 0) | too_far[link]
        has_opened |= was_closed[link] > is_closed
        has_closed |= was_closed[link] < is_closed
    return not has_opened and (memory.exact[entry] or not has_closed)
