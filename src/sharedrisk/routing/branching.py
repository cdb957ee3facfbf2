"""How a branch of the search splits in two, and how a branch is rebuilt from its decisions.

A decision names sides and a risk. Either those sides *avoid* all its links, or they *touch* it, and are then deemed hit
by every risk that holds all those links. Risk e is link e alone, so the same decision settles who uses a link.
"""

import numpy as np

from sharedrisk.model.availability import links_of, mark_hits
from sharedrisk.model.bitsets import RiskBits, SparseBits
from sharedrisk.routing.bounds import on_all_others
from sharedrisk.routing.prices import price_of_row
from sharedrisk.routing.rules import Ends, exclude, exclude_others
from sharedrisk.routing.state import RoutingProblem, SearchWorkspace, is_fixed
from sharedrisk.runtime.arrays import Bits, Ints
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.primitives import FIRST, Heap, push
from sharedrisk.runtime.words import NO_BITS, ONE, lowest_bit

PARENT, SIDES, RISK, TOUCHES = range(4)
"""The columns of a decision. SIDES is a mask, and row 0 is the root, which decides nothing."""

_RISK_OVER_LINK = 4.0
"""Avoiding a whole risk settles more than avoiding one link, so a risk is chosen at a quarter of a link's weight."""


@helper
def replay(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, branch: int) -> bool:
    """Set the sides to what the decisions from the root to this branch make them. False if those contradict."""
    risks, sides, decisions = problem.risks, room.sides, room.branches.decisions
    count, links = sides.banned.shape
    for side in range(count):
        for link in range(links):
            sides.banned[side, link] = 0
        for word in range(len(sides.floor)):
            sides.deemed[side, word] = sides.floor[word]
    for position in range(problem.limits.primary[0] + 1):
        sides.lead[0, position] = problem.limits.primary[position]
        if position:
            _touch(problem, room, ends, FIRST, problem.limits.primary[position])
    step = branch
    while step:
        risk = decisions[step, RISK]
        for side in range(count):
            if decisions[step, SIDES] >> side & 1 and decisions[step, TOUCHES]:
                _touch(problem, room, ends, side, risk)
            elif decisions[step, SIDES] >> side & 1:
                for position in range(risks.member_start[risk], risks.member_start[risk + 1]):
                    sides.banned[side, risks.members[position]] = 1
        step = decisions[step, PARENT]
    while branch:
        for side in range(count if decisions[branch, TOUCHES] and decisions[branch, RISK] < links else 0):
            if decisions[branch, SIDES] >> side & 1 and sides.banned[side, decisions[branch, RISK]]:
                return False
        branch = decisions[branch, PARENT]
    return True


@helper
def _touch(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, side: int, risk: int) -> None:
    count, links = room.sides.banned.shape
    _deem_supersets(problem.risks, risk, room.sides.deemed[side])
    for other in range(count if risk < links else 0):
        if other != side:
            exclude(problem.search_graph.graph, problem.limits, ends, risk, room.sides.banned[other])


@helper
def split(
    problem: RoutingProblem,
    room: SearchWorkspace,
    branch: int,
    choice: tuple[int, int],
    rank: tuple[float, float],
    count: int,
) -> int:
    """Queue the two halves of a branch, for a side and a risk. Returns the new number of branches.

    Sides that no decision tells apart are interchangeable: if any avoids the risk, let it be this one.
    """
    decisions, (side, risk) = room.branches.decisions, choice
    twins = _twins_of(decisions, branch, side, len(room.trial)) & (-2 if problem.limits.primary[0] else -1)
    for touches in range(2):
        decisions[count, PARENT], decisions[count, SIDES] = branch, twins if touches else 1 << side
        decisions[count, RISK], decisions[count, TOUCHES] = risk, touches
        push(room.branches.heap, rank[0], rank[1], -count)
        count += 1
    return count


@helper
def _deem_supersets(risks: RiskBits, risk: int, deemed: Bits) -> None:
    of_link, members = risks.of_link, risks.members[risks.member_start[risk] : risks.member_start[risk + 1]]
    for position in range(of_link.start[members[0]], of_link.start[members[0] + 1]):
        word = of_link.word[position]
        bits = of_link.bits[position] & ~deemed[word]
        for link in members[1:]:
            if not bits:
                break
            bits &= _word_of(of_link, link, word)
        deemed[word] |= bits


@helper
def _word_of(rows: SparseBits, row: int, word: int) -> np.uint64:
    low, high = rows.start[row], rows.start[row + 1]
    while low < high:
        middle = (low + high) >> 1
        if rows.word[middle] == word:
            return rows.bits[middle]
        low, high = (middle + 1, high) if rows.word[middle] < word else (low, middle)
    return NO_BITS


@helper
def _twins_of(decisions: Ints, branch: int, side: int, count: int) -> int:
    """The mask of the sides that every decision so far has treated like this one."""
    twins = (1 << count) - 1
    while branch:
        named = decisions[branch, SIDES]
        twins &= named if named >> side & 1 else ~named
        branch = decisions[branch, PARENT]
    return twins


@helper
def plant(heap: Heap, bound: float) -> int:
    """Start a search with the root as its one branch. Returns the number of branches."""
    heap.size[0] = 0
    push(heap, bound, 0.0, FIRST)
    return FIRST + 1


@helper
def tightest_conflict(problem: RoutingProblem, room: SearchWorkspace, ends: Ends) -> tuple[int, int]:
    """A side, and a link of its lead that another lead forbids; (-1, -1) if they may go together.

    It is the one nearest an end of the connection, where paths have least room and so dead ends show soonest.
    """
    lead, nearest, choice = room.sides.lead, len(room.scratch), (-1, -1)
    for side in range(len(lead)):
        exclude_others(problem.search_graph.graph, problem.limits, ends, lead, side, room.scratch)
        for step in range(0 if is_fixed(problem.limits, side) else lead[side, 0]):
            if room.scratch[lead[side, step + 1]] and min(step, lead[side, 0] - 1 - step) < nearest:
                nearest, choice = min(step, lead[side, 0] - 1 - step), (side, lead[side, step + 1])
    return choice


@helper
def costliest_oversight(problem: RoutingProblem, room: SearchWorkspace, must_choose: bool) -> tuple[int, int]:
    """The side, and the link or the risk, where the bound overlooks most; (-1, -1) if it overlooks nothing.

    It looks at risks that hit all lead paths and, if it must choose, then at those that hit two, and then at any.
    """
    risks, sides, prices, hit = problem.risks, room.sides, room.single.prices, room.best.tally.hit
    mark_hits(risks.of_link, sides.lead, hit)
    most, choice = 0.0, (-1, -1)
    for tier in range(3 if must_choose else 1):
        for side in range(len(hit)):
            for word in range(len(prices.full)):
                bits = _shared(hit, side, word, tier) & hit[side, word] & ~sides.deemed[side, word]
                if tier == 0:
                    bits &= ~on_all_others(sides.deemed, side, word)
                prices.full[word], prices.part[word] = bits, NO_BITS
                while bits:
                    risk = 64 * word + lowest_bit(bits)
                    if _RISK_OVER_LINK * risks.weight[risk] > most:
                        most, choice = _RISK_OVER_LINK * risks.weight[risk], (side, risk)
                    bits &= bits - ONE
            for link in links_of(sides.lead[side]):
                overlooked = price_of_row(prices, risks.of_link, link)
                if overlooked > most:
                    most, choice = overlooked, (side, link)
        if most:
            break
    return choice


@helper
def _shared(hit: Bits, side: int, word: int, tier: int) -> np.uint64:
    if tier != 1:
        return on_all_others(hit, side, word) if tier == 0 else ~NO_BITS
    bits = NO_BITS
    for other in range(len(hit)):
        if other != side:
            bits |= hit[other, word]
    return bits
