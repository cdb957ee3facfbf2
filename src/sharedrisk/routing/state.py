"""What the exact search reads, and the room that one thread needs for it."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import Tally, links_of, new_tally, unavailability
from sharedrisk.model.bitsets import RiskBits, word_count
from sharedrisk.model.graph import Digraph
from sharedrisk.model.separation import Strandings
from sharedrisk.routing.cheapest import Effort, PathWorkspace, new_path_room
from sharedrisk.routing.flow import Flow, new_flow
from sharedrisk.routing.prices import new_prices
from sharedrisk.routing.recall import Memory, new_memory, recalled_path
from sharedrisk.routing.rules import Ends, Limits, first_conflict
from sharedrisk.routing.search_graph import TIE, SearchGraph, is_usable
from sharedrisk.runtime.arrays import Bits, Flags, Floats, Ints
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.primitives import Heap, new_heap

_MOST_BRANCHES = 1 << 21
_EFFORT_PER_BRANCH = 200
_FEWEST_SEARCHES = 128
"""Many branches with rough bounds close more of a gap than a few with exact ones."""
_PATIENCE = 30_000


class RoutingProblem(NamedTuple):
    search_graph: SearchGraph
    residual: Digraph
    risks: RiskBits
    stranded: Strandings
    cut_by_groups: Strandings
    limits: Limits


class Best(NamedTuple):
    """The best paths so far, and room to evaluate others against them."""

    paths: Ints
    score: Floats
    """Their unavailability and their total km; infinite while there are none."""
    tally: Tally


class Sides(NamedTuple):
    """One branch of the search. Each of the paths wanted is a *side*."""

    banned: Ints
    deemed: Bits
    """For each side, risks that hit it whichever way it goes in this branch."""
    lead: Ints
    """For each side, its best path if it ignored the other sides' paths."""
    least: Floats
    """For each side, the least weight that it adds: of any risks, and of those deemed to hit all other sides."""
    harmless: Flags
    """For each side, whether the others are hardly ever down without it, so that only its fatal risks count."""
    floor: Bits


class Branches(NamedTuple):
    decisions: Ints
    heap: Heap


class Shares(NamedTuple):
    """The weight of wide risks, handed out to links so that a flow can count it."""

    of_link: Floats
    uses: Ints
    """By link: how many of the flows so far went over it."""
    total: Floats
    """The highest cost found for a flow of 1, 2, ... units."""


class SearchWorkspace(NamedTuple):
    single: PathWorkspace
    memory: Memory
    flow: Flow
    shares: Shares
    best: Best
    sides: Sides
    branches: Branches
    trial: Ints
    scratch: Ints
    """By link."""


def new_room(problem: RoutingProblem, most_effort: int, stop: Flags) -> SearchWorkspace:
    risks, count = problem.risks, problem.limits.paths
    links, words = len(risks.link_alone), word_count(risks)
    best, lead, trial = np.zeros((3, count, len(problem.search_graph.graph.start)), np.int64)
    branches = min(most_effort // _EFFORT_PER_BRANCH, _MOST_BRANCHES) + 3 if count > 1 else 1
    per_search = most_effort // _FEWEST_SEARCHES if count > 1 else most_effort
    effort = Effort(np.zeros(1, np.int64), stop, per_search, _PATIENCE)
    return SearchWorkspace(
        new_path_room(problem.search_graph, new_prices(risks), effort, most_effort),
        new_memory(problem.search_graph, words, count),
        new_flow(problem.residual, count),
        Shares(np.zeros(links), np.zeros(links, np.int64), np.zeros(count)),
        Best(best, np.zeros(2), new_tally(risks, count)),
        Sides(
            np.zeros((count, links), np.int64),
            np.zeros((count, words), np.uint64),
            lead,
            np.zeros((2, count)),
            np.zeros(count, np.bool_),
            np.zeros(words, np.uint64),
        ),
        Branches(np.empty((branches, 4), np.int64), new_heap(branches)),
        trial,
        np.zeros(links, np.int64),
    )


@helper
def path_for(
    problem: RoutingProblem, room: SearchWorkspace, ends: Ends, banned: Ints, path: Ints
) -> tuple[float, bool]:
    return recalled_path(problem.search_graph, room.single, room.memory, ends, banned, path)


@helper
def copy_paths(paths: Ints, into: Ints) -> None:
    for side in range(len(paths)):
        for position in range(paths[side, 0] + 1):
            into[side, position] = paths[side, position]


@helper
def total_km(arc_km: Floats, paths: Ints) -> float:
    km = 0.0
    for side in range(len(paths)):
        for link in links_of(paths[side]):
            km += arc_km[2 * link]
    return km


@helper
def is_fixed(limits: Limits, side: int) -> bool:
    return side == 0 and limits.primary[0] > 0


@helper
def is_valid(problem: RoutingProblem, paths: Ints) -> bool:
    """Whether each path may be used on its own. A primary is in use already."""
    for side in range(len(paths)):
        if not is_fixed(problem.limits, side) and not is_usable(problem.search_graph, paths[side]):
            return False
    return True


@helper
def offer(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, paths: Ints) -> bool:
    """Keep paths that obey the rules if they are safer than the best, or as safe and shorter."""
    risks, arc_km, best = problem.risks, problem.search_graph.arc_km, room.best
    if (
        not is_valid(problem, paths)
        or first_conflict(problem.search_graph.graph, problem.limits, ends, paths, room.scratch)[0] >= 0
    ):
        return False
    down = unavailability(risks.of_link, risks.weight, risks.per_event, paths, best.tally)
    km = total_km(arc_km, paths)
    if down < best.score[0] * (1 - TIE) or (down <= best.score[0] * (1 + TIE) and km < best.score[1] * (1 - TIE)):
        best.score[0], best.score[1] = down, km
        copy_paths(paths, best.paths)
        return True
    return False
