"""Lower bounds on the total weight of several paths that count the wide risks too.

Tolls leave wide risks out. If each gives its whole weight to one of its links, no path pays more in these *shares* than
it really does, so the cheapest flow is still a lower bound. It is a close one when the shares lie on links that the
flow cannot well avoid: those that the earlier flows used most.
"""

import numpy as np

from sharedrisk.model.availability import links_of
from sharedrisk.model.bitsets import bits_between
from sharedrisk.model.graph import NO_GOAL, grow_tree
from sharedrisk.routing.flow import Flow
from sharedrisk.routing.improve import offer_flow
from sharedrisk.routing.prices import price_of_row
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.state import RoutingProblem, SearchWorkspace
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.words import NO_BITS

_MOST_FLOWS = 6
_LINKS_A_FLOW = 100
"""On a small network, branching is quicker than another flow."""
_EFFORT_PER_LINK = 90
"""Of one flow. A search that only glances at a large network makes two."""


@helper
def bound_totals(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, floor: float) -> None:
    """Fill in `shares.total`, offer the flows that it comes from, and rule out the links that are too far."""
    shares, effort = room.shares, room.single.effort
    for link in range(len(shares.uses)):
        shares.of_link[link], shares.uses[link] = 0.0, 0
    for unit in range(len(shares.total)):
        shares.total[unit] = 0.0
    most = min(
        len(shares.uses) // _LINKS_A_FLOW + 1,
        2 + max(effort.left[0], 0) // (_EFFORT_PER_LINK * len(shares.uses)),
        _MOST_FLOWS,
    )
    for flows in range(1, most + 1):
        if not offer_flow(problem, room, ends, np.False_):
            return
        for unit in range(len(shares.total)):
            shares.total[unit] = max(shares.total[unit], room.flow.total[unit])
        is_new = False
        for side in range(len(room.trial)):
            for link in links_of(room.trial[side]):
                is_new |= shares.uses[link] < flows - 1 or flows == 1
                shares.uses[link] = min(shares.uses[link] + 1, flows)
        if problem.risks.per_event or effort.stop[0]:
            return
        _close_detours(problem, room, ends, floor)
        if not is_new or flows == most or not _hand_out(problem, room, flows):
            return


@helper
def _hand_out(problem: RoutingProblem, room: SearchWorkspace, flows: int) -> bool:
    """Give each wide risk above the floor to its most used link. Returns whether a used link has any."""
    risks, shares, prices = problem.risks, room.shares, room.single.prices
    for word in range(len(prices.full)):
        prices.full[word] = bits_between(word, risks.star_start[-1], len(risks.weight)) & ~room.sides.floor[word]
        prices.part[word] = NO_BITS
    given = 0.0
    for uses in range(flows, -1, -1):
        for link in range(len(shares.uses) if uses or given else 0):
            if shares.uses[link] == uses and not room.single.too_far[link]:
                shares.of_link[link] = price_of_row(prices, risks.of_link, link)
                given += shares.of_link[link]
                for position in range(risks.of_link.start[link], risks.of_link.start[link + 1]):
                    prices.full[risks.of_link.word[position]] &= ~risks.of_link.bits[position]
    return given > 0


@helper
def _close_detours(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, floor: float) -> None:
    """Rule out the links that only paths too heavy to beat or tie with the best can use. For the time basis.

    It uses up the last flow. All paths but the heaviest weigh at least the lightest flow of one unit,
    which limits the heaviest, and also the total.
    """
    count, lightest = len(room.trial), room.shares.total[0]
    others = np.exp(-floor) * (-np.expm1(-lightest)) ** (count - 1)
    above_floor = room.best.score[0] * (1 + 1e-9) + np.expm1(-floor)
    if above_floor >= others:
        return
    heaviest = -np.log1p(-above_floor / others) * (1 + 1e-9)
    most = heaviest + (count - 1) * lightest + _price_scarcity(problem, room.flow)
    _close_beyond(problem, room, ends, most * (1 + 1e-9), count - 1)


@helper
def _price_scarcity(problem: RoutingProblem, flow: Flow) -> float:
    """Add its dual price to the cost of each link and node that the flow fills. Returns the most that paths can pay."""
    residual, head, potential = problem.residual, problem.search_graph.graph.head, flow.potential[0]
    dual, paid = flow.reduced[0], 0.0
    for channel in range(len(flow.cost)):
        rise = potential[residual.head[2 * channel]] - potential[residual.tail[2 * channel]]
        dual[channel] = max(rise - flow.cost[channel], 0.0)
        paid += flow.capacity[channel] * dual[channel]
    for arc in range(len(head)):
        flow.cost[arc] += max(dual[arc], dual[arc ^ 1]) + dual[len(head) + head[arc]]
    return paid


@helper
def _close_beyond(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, most: float, others: int) -> None:
    """Rule out a link if the cheapest path over it and some `others` that are cheapest of all cost more than `most`."""
    search_graph, single, cost, behind = problem.search_graph, room.single, room.flow.cost, room.flow.potential[1]
    for way in range(2):
        for arc in range(len(single.arc_cost)):
            single.arc_cost[arc] = np.inf if single.too_far[arc >> 1] else cost[arc ^ way]
        grow_tree(search_graph.graph, single.arc_cost, search_graph.arc_km, ends[way], NO_GOAL, single.ahead)
        for node in range(0 if way else len(single.ahead.cost)):
            behind[node] = single.ahead.cost[node]
    if others:
        most -= others * behind[ends.target]
    for link in range(len(single.too_far)):
        one, other = search_graph.graph.tail[2 * link], search_graph.graph.head[2 * link]
        forward = behind[one] + cost[2 * link] + single.ahead.cost[other]
        single.too_far[link] |= min(forward, behind[other] + cost[2 * link + 1] + single.ahead.cost[one]) > most
