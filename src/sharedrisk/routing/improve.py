"""Good sets of paths, quickly: they prune the exact search, and they are its answer when time runs out."""

import numpy as np

from sharedrisk.model.availability import all_down, group_weights, mark_hits
from sharedrisk.routing.bounds import on_all_others
from sharedrisk.routing.flow import send, take_paths
from sharedrisk.routing.prices import price_of_row
from sharedrisk.routing.rules import Ends, exclude_others
from sharedrisk.routing.state import RoutingProblem, SearchWorkspace, is_fixed, offer, path_for
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.words import NO_BITS


@helper
def offer_flow(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, by_km: np.bool_) -> bool:
    """Offer the cheapest flow, by km or by tolls and shares, and leave its totals. Returns whether there is one.

    The totals hold for every set of paths that could beat or tie with the best: such paths keep off the links that are
    too far, and do not all share a link whose own risk is already worse than the best.
    """
    search_graph, limits, flow, prices = problem.search_graph, problem.limits, room.flow, room.single.prices
    arcs, floor = len(search_graph.arc_km), room.sides.floor
    for word in range(len(floor)):
        prices.full[word], prices.part[word] = ~floor[word], NO_BITS
    for arc in range(arcs):
        own = problem.risks.weight[arc >> 1]
        may_share = (own if problem.risks.per_event else -np.expm1(-own)) <= room.best.score[0] * (1 + 1e-9)
        flow.capacity[arc] = limits.paths - (not may_share) if limits.shareable[arc >> 1] else 1
        flow.cost[arc] = flow.tie[arc] = search_graph.arc_km[arc]
        if room.single.too_far[arc >> 1]:
            flow.capacity[arc] = 0
        elif not by_km:
            flow.cost[arc] = price_of_row(prices, search_graph.tolls, arc) + room.shares.of_link[arc >> 1]
    for channel in range(arcs, len(flow.capacity)):
        flow.capacity[channel] = 1 if limits.node_disjoint or limits.distance[0] > 0 else limits.paths
    if not send(problem.residual, flow, ends):
        return False
    take_paths(search_graph.graph, flow, ends, room.single.ahead, room.trial)
    if not limits.primary[0]:
        offer(problem, room, ends, room.trial)
    return True


@helper
def improve(problem: RoutingProblem, room: SearchWorkspace, ends: Ends) -> None:
    """Reroute the trial paths in turn, each as the best reply to the others, for as long as that beats the best.

    They need not obey the rules at first: once all but one have been rerouted, they do.
    """
    count = len(room.trial)
    turn, turns = 1, count
    while turn <= turns and not (room.single.effort.stop[0] and room.best.score[0] < np.inf):
        if not is_fixed(problem.limits, turn % count) and not _reply(problem, room, ends, turn % count):
            return
        if turn >= count - 1 and offer(problem, room, ends, room.trial):
            turns = max(turns, turn + count - 1)
        turn += 1


@helper
def _reply(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, side: int) -> bool:
    risks, prices, tally = problem.risks, room.single.prices, room.best.tally
    mark_hits(risks.of_link, room.trial, tally.hit)
    for word in range(len(prices.full)):
        fatal = on_all_others(tally.hit, side, word)
        prices.full[word] = fatal & ~room.sides.floor[word]
        prices.part[word] = NO_BITS if risks.per_event else ~fatal
    if not risks.per_event:
        # Any other risk does harm only while the others are down and this side is not.
        group_weights(risks.weight, tally.hit, tally.group)
        all_down(tally.group, tally.chance, risks.per_event)
        prices.factor[0] = tally.chance[len(tally.group) - 1 - (1 << side)]
    exclude_others(problem.search_graph.graph, problem.limits, ends, room.trial, side, room.scratch)
    return path_for(problem, room, ends, room.scratch, room.trial[side])[0] < np.inf
