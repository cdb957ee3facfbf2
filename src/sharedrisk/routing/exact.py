"""The exact search for one connection: branch and bound over the conflicts between its paths."""

import numpy as np

from sharedrisk.model.availability import independent_estimate, mark_hits
from sharedrisk.model.bitsets import weight_of_all
from sharedrisk.model.separation import mark_floor
from sharedrisk.routing.bounds import harmless_shortcut, relax, spread_bound, tangent_bound
from sharedrisk.routing.branching import costliest_oversight, plant, replay, split, tightest_conflict
from sharedrisk.routing.cheapest import aim_at, cheapest_path
from sharedrisk.routing.improve import improve, offer_flow
from sharedrisk.routing.recall import forget
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.search_graph import TIE
from sharedrisk.routing.state import RoutingProblem, SearchWorkspace, copy_paths, is_fixed, is_valid, offer, total_km
from sharedrisk.routing.wide_risk_bounds import bound_totals
from sharedrisk.runtime.arrays import Floats, Ints
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import pop, push
from sharedrisk.runtime.references import by_reference
from sharedrisk.runtime.words import NO_BITS

UNAVAILABILITY, ESTIMATE, LOWER_BOUND, FLOOR, PROVEN = range(5)
"""The columns of the figures for one connection."""

_TIE_EFFORT = 1_500_000
"""What may be spent, once the unavailability is proven, on finding equally safe paths that are shorter."""
_BRANCHES_PER_IMPROVEMENT = 32


@kernel
def solve_each(
    whole: RoutingProblem,
    space: SearchWorkspace,
    pairs: Ints,
    apart_km: Floats,
    effort: int,
    paths: Ints,
    figures: Floats,
) -> None:
    """Search every pair of nodes with the same effort, and fill in its packed paths and its figures.

    Paths that are there already are a first answer.
    """
    problem, room = by_reference(whole), by_reference(space)
    risks, best = problem.risks, room.best
    for row in range(len(pairs)):
        ends = Ends(pairs[row, 0], pairs[row, 1])
        room.single.effort.left[0] = effort
        best.score[0] = best.score[1] = np.inf
        aim_at(problem.search_graph, room.single, ends.target)
        forget(room.memory)
        figures[row, UNAVAILABILITY] = figures[row, ESTIMATE] = figures[row, LOWER_BOUND] = 1.0
        figures[row, FLOOR] = figures[row, PROVEN] = 1.0
        if room.single.km_ahead[ends.source] == np.inf:
            continue
        mark_floor(problem.stranded, ends.source, ends.target, room.sides.floor)
        floor = weight_of_all(risks.weight, room.sides.floor)
        figures[row, FLOOR] = _probability(floor, risks.per_event)
        mark_floor(problem.cut_by_groups, ends.source, ends.target, problem.limits.aside)
        problem.limits.distance[0] = apart_km[row]
        if paths[row, 0, 0]:
            offer(problem, room, ends, paths[row])
        bound = _one_path(problem, room, ends, floor) if len(best.paths) == 1 else _several(problem, room, ends, floor)
        if best.score[0] < np.inf:
            _lightest_first(problem, room, paths[row])
            figures[row, UNAVAILABILITY] = best.score[0]
            figures[row, ESTIMATE] = independent_estimate(risks.link_alone, best.paths, best.tally)
        proven = bound >= best.score[0] * (1 - TIE)
        figures[row, PROVEN] = proven
        figures[row, LOWER_BOUND] = (
            figures[row, UNAVAILABILITY] if proven else min(max(bound, figures[row, FLOOR]), 1.0)
        )


@helper
def _lightest_first(problem: RoutingProblem, room: SearchWorkspace, paths: Ints) -> None:
    """Copy out the best paths in the order in which a planner would use them."""
    best, weight, km = room.best, room.sides.least[0], room.sides.least[1]
    mark_hits(problem.risks.of_link, best.paths, best.tally.hit)
    for side in range(len(paths)):
        weight[side] = weight_of_all(problem.risks.weight, best.tally.hit[side])
        weight[side] = -1.0 if is_fixed(problem.limits, side) else weight[side]
        km[side] = total_km(problem.search_graph.arc_km, best.paths[side : side + 1])
    for side in range(len(paths)):
        rank = 0
        for other in range(len(paths)):
            rank += (weight[other], km[other], other) < (weight[side], km[side], side)
        copy_paths(best.paths[side : side + 1], paths[rank : rank + 1])


@helper
def _probability(weight: float, per_event: bool) -> float:
    return min(weight, 1.0) if per_event else -np.expm1(-weight)


@helper
def _one_path(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, floor: float) -> float:
    if problem.limits.primary[0]:
        return np.inf
    prices = room.single.prices
    for word in range(len(prices.full)):
        prices.full[word], prices.part[word] = ~room.sides.floor[word], NO_BITS
    # Which end a search starts from can change its work a thousandfold, and nothing tells beforehand.
    effort, bound, path = room.single.effort.left[0], 0.0, room.trial[0]
    for backward in range(2):
        way = Ends(ends.target, ends.source) if backward else ends
        if backward:
            room.single.effort.left[0] = effort
            aim_at(problem.search_graph, room.single, way.target)
        least, exact = cheapest_path(problem.search_graph, room.single, way, room.sides.banned[0], path)
        for step in range(path[0] // 2 if backward else 0):
            path[1 + step], path[path[0] - step] = path[path[0] - step], path[1 + step]
        if least < np.inf:
            offer(problem, room, ends, room.trial)
        if exact:
            return np.inf
        bound = max(bound, least)
    return _probability(floor + bound, problem.risks.per_event)


@helper
def _several(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, floor: float) -> float:
    """Search best bound first. Returns a lower bound, which is infinite if no branch is left."""
    best, heap, effort = room.best, room.branches.heap, room.single.effort
    if not offer_flow(problem, room, ends, np.True_):
        return np.inf
    least_km = room.flow.total[-1]
    if effort.stop[0] and best.score[0] < np.inf:
        return _probability(floor, problem.risks.per_event)
    for side in range(len(room.trial) if problem.limits.primary[0] else 0):
        for position in range(problem.limits.primary[0] + 1):
            room.trial[side, position] = problem.limits.primary[position]
    if problem.risks.per_event or problem.limits.primary[0] or best.score[0] == np.inf:
        improve(problem, room, ends)
    bound_totals(problem, room, ends, floor)
    if best.score[0] < np.inf:
        copy_paths(best.paths, room.trial)
        improve(problem, room, ends)
    count, proven = plant(heap, _probability(floor, problem.risks.per_event)), False
    while heap.size[0]:
        bound, _, newest_first = pop(heap)
        if bound >= best.score[0] * (1 - TIE):
            if bound > best.score[0] * (1 + TIE) or best.score[1] <= least_km * (1 + TIE):
                return bound
            if not proven:
                proven, effort.left[0] = True, _TIE_EFFORT
        if effort.left[0] <= 0 or effort.stop[0] or count + 2 > len(heap.item):
            return bound
        count = _expand(problem, room, ends, -newest_first, bound, floor, count)
    return np.inf


@helper
def _expand(
    problem: RoutingProblem, room: SearchWorkspace, ends: Ends, branch: int, inherited: float, floor: float, count: int
) -> int:
    """Bound one branch and, unless that closes it, split it. Returns the new number of branches."""
    search_graph, best, lead = problem.search_graph, room.best, room.sides.lead
    room.single.effort.left[0] -= len(lead) * len(best.tally.group)
    if not replay(problem, room, ends, branch):
        return count
    relaxed, shortest = relax(problem, room, ends)
    if relaxed == np.inf:
        return count
    bound = max(inherited, relaxed)
    if not problem.risks.per_event:
        if not problem.limits.primary[0]:
            bound = max(bound, spread_bound(best.tally.group, room.shares.total, floor))
        if len(lead) == 2 and bound <= best.score[0] * (1 + TIE):
            relaxed, exact = tangent_bound(problem, room, ends, relaxed)
            bound, shortest = max(bound, relaxed), shortest and exact
    if bound > best.score[0] * (1 + TIE):
        return count
    side, risk = tightest_conflict(problem, room, ends)
    if side < 0:
        offer(problem, room, ends, lead)
    km = total_km(search_graph.arc_km, lead)
    if shortest and relaxed >= best.score[0] * (1 - TIE) and km >= best.score[1] * (1 - TIE):
        return count
    if count // 2 % _BRANCHES_PER_IMPROVEMENT == 0:
        copy_paths(lead, room.trial)
        improve(problem, room, ends)
    # A shared risk goes before a broken rule: rules alone would wander through links that cost nothing.
    other, oversight = costliest_oversight(problem, room, side < 0)
    if other >= 0:
        side, risk = other, oversight
    if side < 0:
        if is_valid(problem, lead):
            side, risk = harmless_shortcut(problem, room, ends)
        else:
            # A starved search left a lead that breaks a limit. Nothing here can split the branch, so it stays open.
            room.single.effort.left[0] = 0
            push(room.branches.heap, bound, km, -branch)
    if side < 0:
        return count
    return split(problem, room, branch, (side, risk), (bound, km), count)
