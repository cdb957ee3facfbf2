"""The pair search that planning repeats, for links that fail independently.

Each side takes its lightest path. Where the two come too near at a link, either the first side avoids that link or the
second avoids all that is near it. The search may also place a few *spare* upgrades wherever they help most, and so can
prove that a demand needs more than that many. For `shortfalls` it can limit a sum of weights instead.
"""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.graph import Digraph
from sharedrisk.routing.rules import LinkDistances
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.primitives import FIRST, unsigned

MOST_SPARES = 2
NONE, FOUND, UNDECIDED = range(3)
PATIENCE, EFFORT, DOUBTS = range(3)
_MOST_DEPTH = 256


class Ground(NamedTuple):
    """The network and the demands. A path of weight w is down for a share 1 − exp(−w) of the time."""

    graph: Digraph
    near: LinkDistances
    ends: Ints
    apart_km: Floats
    limit: Floats
    """By demand: the most that the product of its two paths' shares may be."""
    before: Floats
    after: Floats
    weight: Floats
    """By link: `after` if it is upgraded in the plan at hand, else `before`."""
    second_weight: Floats
    """What the second path pays. It is the same array as `weight`, unless `by_sum`."""
    by_sum: bool
    """Whether a search limits the sum of the two paths' weights, and not the product of their shares."""


class PairWorkspace(NamedTuple):
    """Room for one search. A *layer* is a number of spares used."""

    cost: Floats
    via: Ints
    """By layer and node: twice the arc to it, plus 1 if that took a spare; -1 if the layer below is as good."""
    settled: Flags
    ahead: Floats
    keys: Floats
    waiting: Ints
    """With `keys`: the nodes that a path search has reached and not left."""
    banned: Ints
    """By side and link: the depth at which it was banned, or 0."""
    marks: Flags
    blame: Floats
    """By link: how often, and how lately, a branch on it has ended at once."""
    shares: Floats
    paths: SmallInts
    """By depth and layer: the lightest path of the side that changed there, packed."""
    trail: Ints
    """By depth: where each side's paths are, the link branched on, and how many of the two branches were entered."""
    found: SmallInts
    tally: Ints
    """The branches that one search may visit, the effort of all so far, and how many gave up."""
    stop: Flags


def new_room(graph: Digraph, stop: Flags) -> PairWorkspace:
    nodes, links, layers = len(graph.start) - 1, len(graph.head) // 2, MOST_SPARES + 1
    return PairWorkspace(
        np.zeros((layers, nodes)),
        np.zeros((layers, nodes), np.int64),
        np.zeros(nodes, np.bool_),
        np.zeros((2, nodes)),
        np.zeros(2 * len(graph.arcs) + 2),
        np.zeros(2 * len(graph.arcs) + 2, np.int64),
        np.zeros((2, links), np.int64),
        np.zeros(links, np.bool_),
        np.zeros(links),
        np.zeros((_MOST_DEPTH, layers)),
        np.zeros((_MOST_DEPTH, layers, nodes), np.int32),
        np.zeros((_MOST_DEPTH, 4), np.int64),
        np.zeros((2, nodes), np.int32),
        np.array([200_000, 0, 0]),
        stop,
    )


@helper
def find_pair(
    ground: Ground, room: PairWorkspace, demand: int, spares: int, limit: float, safest: bool | np.bool_
) -> int:
    """Put into `room.found` a pair that keeps to `limit`: the first met, or else the one of the least product."""
    trail, shares = room.trail, room.shares
    if room.stop[0]:
        room.tally[DOUBTS] += 1
        return UNDECIDED
    for link in range(len(room.marks)):
        room.banned[0, link] = room.banned[1, link] = 0
        room.blame[link] = 0.0
    bump = 1.0
    _aim(ground, room, ground.ends[demand, 1], spares)
    _route(ground, room, demand, FIRST, FIRST, spares, np.inf)
    if ground.by_sum:
        _route(ground, room, demand, FIRST + 1, FIRST + 1, spares, np.inf)
    root = depth = FIRST + ground.by_sum
    trail[root, 0], trail[root, 1], trail[root, 3] = 0, root, 0
    outcome, left = NONE, room.tally[PATIENCE]
    room.tally[EFFORT] += 2 * (spares + 1)
    while depth >= root:
        first, second, side = trail[depth, 0], trail[depth, 1], trail[depth, 3]
        if side == 0:
            least, layer = np.inf, FIRST
            for used in range(spares + 1):
                light, heavy = shares[first, used], shares[second, spares - used]
                # In a product the first side is the lighter one, which halves the search.
                bound = light + heavy if ground.by_sum else light * max(light, heavy)
                if bound < least:
                    least, layer = bound, used
            if least > limit:
                depth -= 1
                if depth >= root:
                    room.blame[trail[depth, 2]] += bump
                    bump = min(bump * 1.1, 1e200)
                continue
            one, other = room.paths[first, layer], room.paths[second, spares - layer]
            trail[depth, 2] = _conflict(ground, room, demand, one, other)
            if trail[depth, 2] < 0:
                for position in range(max(one[0], other[0]) + 1):
                    room.found[0, position], room.found[1, position] = one[position], other[position]
                outcome, limit = FOUND, shares[first, layer] * shares[second, spares - layer] * (1 - 1e-12)
                if not safest or limit == 0:
                    break
                side = 2
        if side == 2:
            depth -= 1
            continue
        room.tally[EFFORT] += spares + 1
        left -= 1
        if left < 0 or depth + 1 == len(trail) or room.stop[0]:
            room.tally[DOUBTS] += 1
            return outcome if outcome == FOUND else UNDECIDED
        trail[depth, 3] += 1
        depth += 1
        side = 1 - side
        _ban(ground, room, demand, side, trail[depth - 1, 2], depth)
        trail[depth, 0], trail[depth, 1], trail[depth, 3] = first, second, 0
        trail[depth, side] = depth
        lightest = shares[first, spares]
        most = np.sqrt(limit) if side == 0 else limit / lightest if lightest > 0 else 1.0
        most = -np.log1p(-most) if most < 1 else np.inf
        if ground.by_sum:
            most = limit - shares[trail[depth, 1 - side], spares]
        _route(ground, room, demand, side, depth, spares, most * (1 + 1e-9) + 1e-300)
    return outcome


@helper
def _aim(ground: Ground, room: PairWorkspace, target: int, spares: int) -> None:
    """For A*: each side's least weight from every node to the target."""
    for side in range(2):
        for node in range(len(room.settled)):
            room.ahead[side, node] = 0.0
        if side == 0 or ground.by_sum:
            _spread(ground, room, target, FIRST - 1, side, spares, np.inf)
        for node in range(len(room.settled)):
            room.ahead[side, node] = room.cost[spares, node]


@helper
def _is_near(ground: Ground, demand: int, entry: int) -> bool:
    near = ground.near
    at_end = near.shared[entry] == ground.ends[demand, 0] or near.shared[entry] == ground.ends[demand, 1]
    return (near.km_at_end[entry] if at_end else near.km[entry]) < ground.apart_km[demand]


@helper
def _conflict(ground: Ground, room: PairWorkspace, demand: int, one: SmallInts, other: SmallInts) -> int:
    """A link of one path that the other comes too near, or -1: by blame and the links too near, then in mid-path."""
    near, marks, chosen, worst = ground.near, room.marks, FIRST - 1, -np.inf
    for position in range(1, other[0] + 1):
        marks[other[position]] = True
    for position in range(1, one[0] + 1):
        link = one[position]
        clashes = np.int64(marks[link])
        for entry in range(near.start[link], near.start[link + 1]):
            if near.km[entry] >= ground.apart_km[demand]:
                break
            clashes += marks[near.other[entry]] and _is_near(ground, demand, entry)
        score = clashes + room.blame[link] + min(position, one[0] + 1 - position) / (one[0] + 1)
        if clashes and score > worst:
            chosen, worst = link, score
    for position in range(1, other[0] + 1):
        marks[other[position]] = False
    return chosen


@helper
def _ban(ground: Ground, room: PairWorkspace, demand: int, side: int, link: int, depth: int) -> None:
    """Lift the bans of finished branches. Then ban the link for the first side, or all near it for the second."""
    near, banned = ground.near, room.banned
    for row in range(2):
        for other in range(banned.shape[1]):
            banned[row, other] *= banned[row, other] < depth
    banned[side, link] = banned[side, link] or depth
    for entry in range(near.start[link], near.start[link + side]):
        if near.km[entry] >= ground.apart_km[demand]:
            break
        if not banned[side, near.other[entry]] and _is_near(ground, demand, entry):
            banned[side, near.other[entry]] = depth


@helper
def _route(ground: Ground, room: PairWorkspace, demand: int, side: int, depth: int, spares: int, most: float) -> None:
    """One side's lightest path in each layer. Its share is infinite if none weighs less than `most`."""
    source, target = ground.ends[demand, 0], ground.ends[demand, 1]
    _spread(ground, room, source, target, side, spares, most)
    for top in range(spares + 1):
        path, node, layer = room.paths[depth, top], target, top
        path[0], room.shares[depth, top] = 0, np.inf
        if room.cost[top, target] < most:
            room.shares[depth, top] = room.cost[top, target] if ground.by_sum else -np.expm1(-room.cost[top, target])
            while node != source:
                via = room.via[layer, node]
                layer -= via & 1
                if via >= 0:
                    path[0] += 1
                    path[path[0]], node = via >> 2, ground.graph.tail[via >> 1]


@helper
def _spread(ground: Ground, room: PairWorkspace, origin: int, goal: int, side: int, spares: int, most: float) -> None:
    """A* in one layer after another. Each starts from the nodes that a spare reaches from the layer below.

    So few nodes wait at a time that to scan them is quicker than a heap.
    """
    start, arcs, heads = ground.graph.start, ground.graph.arcs, ground.graph.head
    settled, ahead, banned, keys, waiting = room.settled, room.ahead[side], room.banned[side], room.keys, room.waiting
    weight = ground.second_weight if side else ground.weight
    for layer in range(spares + 1):
        cost, below, via, count = room.cost[layer], room.cost[layer - 1], room.via[layer], 0
        for node in range(len(settled)):
            cost[node], via[node] = below[node] if layer else np.inf, -1
        if layer == 0:
            cost[origin], keys[0], waiting[0], count = 0.0, 0.0, origin, 1
        for node in range(len(settled) if layer else 0):
            for position in range(start[node], start[node + settled[node]]):
                arc = arcs[position]
                head, further = heads[arc], below[node] + ground.after[arc >> 1]
                if further < cost[head] and not banned[arc >> 1]:
                    cost[head], via[head] = further, 2 * arc + 1
                    keys[count], waiting[count] = further + ahead[head], head
                    count += keys[count] < most
        for node in range(len(settled)):
            settled[node] = False
        while count:
            least, place = keys[0], 0
            for other in range(1, count):
                place = other if keys[other] < least else place
                least = min(least, keys[other])
            node, count = unsigned(waiting[place]), count - 1
            keys[place], waiting[place] = keys[count], waiting[count]
            if node == goal:
                most = cost[node]
                break
            if settled[node]:
                continue
            settled[node] = True
            for position in range(unsigned(start[node]), unsigned(start[node + 1])):
                arc = unsigned(arcs[position])
                head, link = unsigned(heads[arc]), unsigned(arc >> 1)
                further = cost[node] + weight[link]
                if (further < cost[head]) & (not settled[head]) & (banned[link] == 0):
                    cost[head], via[head] = further, 2 * arc
                    keys[count], waiting[count] = further + ahead[head], head
                    count += keys[count] < most
