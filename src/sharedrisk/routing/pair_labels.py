"""The exact safest pair on the time basis: A* over labels that advance both paths together, pruned by dominance.

A label is two paths from the source, and the one that is farther from the target takes the next step. Labels whose
paths end at the same two nodes are compared, so choices far apart add to the work instead of multiplying it.

Above the floor, let the paths meet risks of weight A ≤ B, of which they share c. With p(x) = 1 − exp(−x), both are down
with the chance F = p(A) p(B) + exp(−A − B) (exp(c) − 1). That rises with A, B and c, in the ratio
exp(B − c) − 1 : exp(A − c) − 1 : 1.
"""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.bitsets import add_row, weight_in
from sharedrisk.routing.corridor import Corridor, Distances, both_ahead, has_bit, mark_reach, new_distances
from sharedrisk.routing.search_graph import TIE
from sharedrisk.runtime.arrays import Bits, Flags, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import FIRST, Heap, new_heap, pop, push
from sharedrisk.runtime.references import by_reference

NODES, ROWS, PARENT, ARC, SIDE, RIVAL = 0, 2, 4, 5, 6, 7
"""A label's facts. The first two are pairs of columns, one for each path. RIVAL is the next label at its place."""
SHARED, KM = 2, 3
"""A label's sums, after the weight of each path."""
QUEUED, SETTLED, PLACES, BEST, EFFORT = range(5)

_MARGIN = 1e-9
"""A share of the known chance that keeps ties open and covers rounding."""
_MOST_RIVALS = 24
"""The earliest labels at two nodes are the likeliest to dominate."""
_MOST_LABELS, _MOST_WORDS, _CHILDREN = 1 << 18, 1 << 22, 4
_EFFORT_PER_LABEL, _EFFORT_PER_ARC, _EFFORT_PER_WORD = 500, 6, 4


class PairSearch(NamedTuple):
    """A search that can be resumed. A *place* is the two nodes at which a label's paths end."""

    corridor: Corridor
    distances: Distances
    facts: Ints
    sums: Floats
    met: Bits
    """A row for each settled label: the bits of the path that made its last step."""
    heap: Heap
    place: SmallInts
    """By two nodes; 0 until a label is settled there."""
    earliest: Ints
    budget: Floats
    reach: Bits
    """By place and path: the bits that it can still meet, within that budget."""
    counts: Ints


def new_pair_search(corridor: Corridor, effort: int) -> PairSearch:
    graph, words = corridor.tolls.graph, len(corridor.exclusive)
    most = min(effort // _EFFORT_PER_LABEL, _MOST_LABELS, _MOST_WORDS // words) + 2
    queued, nodes = _CHILDREN * most + len(graph.head), len(graph.start) - 1
    facts, sums, heap = np.empty((queued, RIVAL + 1), np.int64), np.empty((queued, KM + 1)), new_heap(queued)
    met, reach = np.empty((most, words), np.uint64), np.empty((most, 2, words), np.uint64)
    facts[0], sums[0], met[0] = (corridor.source, corridor.source, 0, 0, -1, -1, 0, -1), 0.0, 0
    heap.first[0] = heap.second[0] = heap.item[0] = 0
    heap.size[0] = 1
    places = np.zeros((nodes, nodes), np.int32), np.empty(most, np.int64), np.empty(most), reach
    return PairSearch(corridor, new_distances(graph), facts, sums, met, heap, *places, np.array([1, 1, 1, -1, 0]))


def paths_of(search: PairSearch) -> list[list[int]]:
    """The best pair that it has found, with the lighter path first."""
    label, paths = search.counts[BEST], list[list[int]]([[], []])
    weights, corridor = search.sums[label], search.corridor
    while label > 0:
        paths[search.facts[label, SIDE]].insert(0, search.facts[label, ARC] >> 1)
        label = search.facts[label, PARENT]
    order = sorted(range(2), key=lambda side: (weights[side], corridor.km[paths[side]].sum()))
    return [corridor.links[paths[side]].tolist() for side in order]


@kernel
def advance(whole: PairSearch, known: float, floor: float, effort: int, stop: Flags) -> tuple[float, bool]:
    """Go on for some effort. Returns a lower bound on F, and whether the search can go no further.

    Some pair is `known` to have that F. Of those that tie once the `floor` is added, the shortest becomes the best.
    """
    search = by_reference(whole)
    facts, sums, heap, counts = search.facts, search.sums, search.heap, search.counts
    target, counts[EFFORT] = search.corridor.tolls.target, counts[EFFORT] + effort
    while heap.size[0] and heap.first[0] <= known + TIE * (known + floor):
        is_full = counts[SETTLED] == len(search.met) or counts[QUEUED] + len(search.corridor.links) > len(facts)
        if is_full or counts[EFFORT] <= 0 or stop[0]:
            return min(heap.first[0], known), is_full
        bound, _, label = pop(heap)
        if facts[label, NODES] != target or facts[label, NODES + 1] != target:
            if _settle(search, label, with_margin(known, floor)):
                _extend(search, label, with_margin(known, floor))
        elif counts[BEST] < 0 or bound < known - TIE * (known + floor) or sums[label, KM] < sums[counts[BEST], KM]:
            counts[BEST], known = label, min(known, bound)
    return known, True


@helper
def with_margin(known: float, floor: float) -> float:
    return known * (1 + _MARGIN) + TIE * (known + floor)


@helper
def _chance(weight: float) -> float:
    return -np.expm1(-weight)


@helper
def _most_beside(weight: float, chance: float) -> float:
    """The x for which p(x) p(weight) is that chance."""
    return -np.log1p(-chance / _chance(weight)) if chance < _chance(weight) else np.inf


@helper
def _least(search: PairSearch, label: int) -> tuple[float, float, float]:
    """Lower bounds on A, B and A + B for the pairs that begin with a label."""
    tolls, one, other = search.corridor.tolls, search.facts[label, NODES], search.facts[label, NODES + 1]
    light, heavy = search.sums[label, 0], search.sums[label, 1]
    total = light + heavy + both_ahead(tolls, search.distances, one, other)
    return light + tolls.ahead[one], heavy + tolls.ahead[other], total


@helper
def _extend(search: PairSearch, label: int, known: float) -> None:
    corridor, facts, sums, counts = search.corridor, search.facts, search.sums, search.counts
    tolls, graph, of_link = corridor.tolls, corridor.tolls.graph, corridor.of_link
    one, other = facts[label, NODES], facts[label, NODES + 1]
    side = int(one == tolls.target or (other != tolls.target and tolls.ahead[other] > tolls.ahead[one]))
    node, own, others = (
        facts[label, side],
        search.met[facts[label, ROWS + side]],
        search.met[facts[label, ROWS + 1 - side]],
    )
    for arc in graph.arcs[graph.start[node] : graph.start[node + 1]]:
        link, head, child = arc >> 1, graph.head[arc], counts[QUEUED]
        is_taken = has_bit(others, link) and not tolls.shareable[link]
        if tolls.cost[arc] == np.inf or is_taken or has_bit(own, len(corridor.links) + head):
            continue
        for column in range(KM + 1):
            facts[child, column], sums[child, column] = facts[label, column], sums[label, column]
        facts[child, NODES + side], facts[child, PARENT], facts[child, ARC], facts[child, SIDE] = head, label, arc, side
        sums[child, KM] += corridor.km[link]
        for position in range(of_link.start[link], of_link.start[link + 1]):
            word = of_link.word[position]
            new = of_link.bits[position] & ~own[word]
            sums[child, side] += weight_in(corridor.weight, word, new)
            sums[child, SHARED] += weight_in(corridor.weight, word, new & others[word])
        counts[EFFORT] -= 4 * _EFFORT_PER_WORD * (of_link.start[link + 1] - of_link.start[link])
        light, heavy, total = _least(search, child)
        if total == np.inf:
            continue
        if facts[child, NODES] != tolls.target or facts[child, NODES + 1] != tolls.target:
            heavy = max(light, heavy, total - light)
        shared = sums[child, SHARED]
        bound = _chance(shared) + np.exp(-shared) * _chance(light - shared) * _chance(heavy - shared)
        if bound <= known:
            push(search.heap, bound, 0.0, child)
            counts[QUEUED] += 1


@helper
def _settle(search: PairSearch, label: int, known: float) -> bool:
    """Keep a label, unless one of the earliest at its place dominates it."""
    facts, met, counts = search.facts, search.met, search.counts
    counts[EFFORT] -= _EFFORT_PER_LABEL + met.shape[1]
    if label:
        column = ROWS + facts[label, SIDE]
        for word in range(met.shape[1]):
            met[counts[SETTLED], word] = met[facts[label, column], word]
        add_row(search.corridor.of_link, facts[label, ARC] >> 1, met[counts[SETTLED]])
        facts[label, column], facts[label, RIVAL] = counts[SETTLED], -1
    place = search.place[facts[label, NODES], facts[label, NODES + 1]]
    if place:
        ranges = _ranges(search, label, FIRST + place, known)
        rival, last, rivals = search.earliest[place], label, 0
        while rival >= 0:
            if _dominates(search, rival, label, search.reach[place], ranges, known):
                return False
            rival, last, rivals = facts[rival, RIVAL], rival, rivals + 1
        if rivals < _MOST_RIVALS:
            facts[last, RIVAL] = label
    else:
        place = search.place[facts[label, NODES], facts[label, NODES + 1]] = counts[PLACES]
        search.earliest[place], search.budget[place] = label, -1.0
        counts[PLACES] += 1
        counts[EFFORT] -= _EFFORT_PER_ARC * len(search.corridor.tolls.cost)
    counts[SETTLED] += 1
    return True


@helper
def _ranges(search: PairSearch, label: int, place: int, known: float) -> tuple[float, float, float, float]:
    """The least and most A − c, and B − c, of the pairs that begin with a label and have at most the known F.

    It also sees to it that the place's reach covers those pairs.
    """
    corridor, sums, one, other = (
        search.corridor,
        search.sums,
        search.facts[label, NODES],
        search.facts[label, NODES + 1],
    )
    light, heavy, total = _least(search, label)
    left = max(known - sums[label, SHARED] * np.exp(-2 * corridor.heaviest), 0.0)
    most_heavy = min(_most_beside(light, left), corridor.heaviest)
    most_light = _most_beside(max(heavy, total / 2), left)
    heavy = max(heavy, total - most_light)
    most_light = min(most_light, _most_beside(heavy, left))
    budget = min(light + _most_beside(light, left), 2 * corridor.heaviest) - sums[label, 0] - sums[label, 1]
    if budget > search.budget[place]:
        search.budget[place] = budget
        mark_reach(corridor, search.distances, one, other, budget, search.reach[place, 0])
        mark_reach(corridor, search.distances, other, one, budget, search.reach[place, 1])
        search.counts[EFFORT] -= 2 * _EFFORT_PER_ARC * len(corridor.tolls.cost)
    most_shared = _most_beside(np.inf, known)
    return light - most_shared, most_light, heavy - most_shared, most_heavy


@helper
def _dominates(
    search: PairSearch, rival: int, label: int, reach: Bits, ranges: tuple[float, float, float, float], known: float
) -> bool:
    """Whether every way on that could make the label the best is open to the rival, and leaves that strictly safer.

    The rival is charged for all that it could meet anew where the label would not.
    """
    facts, sums, weight, met = search.facts, search.sums, search.corridor.weight, search.met
    least_light, most_light, least_heavy, most_heavy = ranges
    light, heavy = sums[rival, 0] - sums[label, 0], sums[rival, 1] - sums[label, 1]
    shared, exclusive = sums[rival, SHARED] - sums[label, SHARED], search.corridor.exclusive
    own_one, own_other = met[facts[label, ROWS]], met[facts[label, ROWS + 1]]
    rival_one, rival_other = met[facts[rival, ROWS]], met[facts[rival, ROWS + 1]]
    for word in range(len(exclusive)):
        search.counts[EFFORT] -= _EFFORT_PER_WORD
        one, other, next_one, next_other = rival_one[word], rival_other[word], reach[0, word], reach[1, word]
        # The first word is never skipped, since the test below rules out most rivals there.
        if word and one == own_one[word] and other == own_other[word]:
            continue
        if (one & next_other | other & next_one) & ~(own_one[word] | own_other[word]) & exclusive[word]:
            return False
        may_share = (one | next_one) & (other | next_other) & ~(one & other)
        may_share &= own_one[word] & own_other[word] | one & ~own_one[word] | other & ~own_other[word]
        shared += weight_in(weight, word, may_share)
        light += weight_in(weight, word, own_one[word] & ~one & next_one)
        heavy += weight_in(weight, word, own_other[word] & ~other & next_other)
        if (
            light * (most_heavy if light > 0 else least_heavy) + heavy * (most_light if heavy > 0 else least_light)
            >= -shared
        ):
            return False
    rise = _most_rise(light, least_heavy, most_heavy, heavy - shared)
    return rise + _most_rise(heavy, least_light, most_light, light - shared) + shared < -known * _MARGIN


@helper
def _most_rise(change: float, least: float, most: float, shift: float) -> float:
    """Of F, in units of shared weight, as one path's weight changes and the other's own shifts from within a range."""
    return change * (np.expm1(most + max(shift, 0.0)) if change > 0 else least + min(shift, 0.0))
