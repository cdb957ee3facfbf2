"""Bounds on the time that no path at all joins two nodes.

The forest's keys of cycles settle most states without a look at the graph.
"""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sharedrisk.capacity.states import Chances, Extent, StateSpace, Walk, advance, chance_of_state
from sharedrisk.model.graph import arcs_of
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.model.separation import Forest, Parts, closes_a_cut, label_parts, new_parts, spanning_forest
from sharedrisk.runtime.arrays import Bits, Flags, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.work import Work

RELATIVE_GAP, ABSOLUTE_GAP = 0.01, 0.001 / MINUTES_PER_YEAR

_FIRST_STATES = 50_000
_EFFORT = 4_000_000_000
"""In steps of about a nanosecond."""
_STEPS_PER_STATE, _STEPS_PER_LINK = 40, 6
_MOST_KEYS = 24
_CHUNKS = 32


class Restored(NamedTuple):
    """By pair."""

    low: Floats
    high: Floats

    @property
    def is_open(self) -> Flags:
        return self.high - self.low > np.maximum(RELATIVE_GAP * self.low, ABSOLUTE_GAP)


class _Risks(NamedTuple):
    forest: Forest
    risk_starts: Ints
    risk_links: SmallInts


class _Trail(NamedTuple):
    down: SmallInts
    """The links that are down, those of the first risk first."""
    slot: Ints
    """By link: where in `down` it last stood."""
    basis: Bits
    size: Ints
    """By depth: how many links are down."""
    may_cut: Flags
    """By depth."""
    parts: Parts


def restored(risks: RiskModel, pairs: Ints, known: Restored, work: Work) -> Restored:
    """Narrow the `known` bounds until they are within either gap, or the effort is spent."""
    network, space = risks.network, StateSpace.of(risks)
    graph = _Risks(spanning_forest(arcs_of(network)), space.sets.starts, space.sets.links)
    parts = network.part_of[pairs]
    is_apart = (parts[:, 0] != parts[:, 1]) | (parts[:, 0] < 0)
    found = Restored(np.where(is_apart, 1.0, known.low), np.where(is_apart, 1.0, known.high))
    rows, most = np.flatnonzero(~is_apart), _FIRST_STATES
    for _ in range(2):
        if not len(rows) or work.is_over():
            break
        wanted = 0.95 * max(RELATIVE_GAP * found.low[rows].min(), ABSOLUTE_GAP)
        extent = space.extent(wanted if most > _FIRST_STATES else 0.0, most)
        task = partial(_chunk, space, graph, graph.forest.rank[pairs[rows]], extent.least, work)
        answers = work.map("Restoration", task, _chunks(extent), anytime=True)
        apart, left_out, steps = (sum(answer[n] for answer in answers) for n in range(3))
        found.high[rows] = np.minimum(found.high[rows], apart + left_out)
        found.low[rows] = np.minimum(np.maximum(found.low[rows], apart), found.high[rows])
        rows, most = np.flatnonzero(found.is_open), int(_EFFORT * int(extent.counts.sum()) / max(steps, 1))
        if most <= _FIRST_STATES:
            break
    return found


def _chunks(extent: Extent) -> list[slice]:
    """Runs of first risks with about as many states each."""
    shares = np.cumsum(extent.counts) * _CHUNKS // max(extent.counts.sum(), 1)
    bounds = np.unique([0, *(np.flatnonzero(np.diff(shares)) + 1), len(shares)]).tolist()
    return [slice(*pair) for pair in pairwise(bounds)]


def _chunk(
    space: StateSpace, graph: _Risks, pairs: Ints, least: float, work: Work, first_risks: slice
) -> tuple[Floats, float, int]:
    walk, apart, depths = space.walk(least, first_risks), np.zeros(len(pairs)), len(space.sets) + 1
    links, by_depth = space.link_count, (np.zeros(depths, np.int64), np.zeros(depths, np.bool_))
    by_link = np.zeros(links, np.int32), np.zeros(links, np.int64), np.zeros(links, np.uint64)
    room = _Trail(*by_link, *by_depth, new_parts(graph.forest))
    steps = _visit(space.chances, walk, graph, pairs, room, work.stop, apart)
    # If time ran out, all that is yet to come below the first risk is left out, and so are the first risks to come.
    depth, chances = int(walk.depth[0]) * (steps < 0), space.chances
    skipped = walk.reach[1 : depth + 1] @ chances.some_from[walk.following[1 : depth + 1]]
    later = slice(walk.following[0], walk.end)
    skipped += walk.reach[0] * (np.cumprod(chances.idle[later]) / chances.idle[later]) @ chances.active[later]
    return apart, float(walk.left_out[0] + skipped), abs(steps)


@kernel
def _visit(chances: Chances, walk: Walk, graph: _Risks, pairs: Ints, room: _Trail, stop: Flags, apart: Floats) -> int:
    """Add each state's chance to the pairs of ranks that it parts. Gives the steps taken, negative if stopped."""
    steps = 1
    while not stop[0]:
        depth = advance(chances, walk)
        if depth == 0:
            return steps
        steps += _STEPS_PER_STATE + _strike(graph, room, walk.following[depth] - 1, depth)
        if room.may_cut[depth]:
            label_parts(graph.forest, room.down[: room.size[depth]], room.parts)
            chance = chance_of_state(chances, walk, depth)
            for pair in range(len(apart)):
                apart[pair] += chance * (room.parts.piece[pairs[pair, 0]] != room.parts.piece[pairs[pair, 1]])
            steps += _STEPS_PER_LINK * len(room.down) + len(apart)
    return -steps


@helper
def _is_down(room: _Trail, link: int, size: int) -> bool:
    return room.slot[link] < size and room.down[room.slot[link]] == link


@helper
def _strike(graph: _Risks, room: _Trail, risk: int, depth: int) -> int:
    size, may_cut = room.size[depth - 1], room.may_cut[depth - 1]
    for entry in range(graph.risk_starts[risk], graph.risk_starts[risk + 1]):
        link = graph.risk_links[entry]
        if not _is_down(room, link, size):
            may_cut = may_cut or size >= _MOST_KEYS or closes_a_cut(graph.forest.cycles[link], room.basis, size)
            room.down[size], room.slot[link] = link, size
            size += 1
    room.size[depth], room.may_cut[depth] = size, may_cut
    return _STEPS_PER_LINK * (graph.risk_starts[risk + 1] - graph.risk_starts[risk])
