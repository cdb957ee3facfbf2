"""Lower bounds on the unavailability of all sets of paths in one branch of the search.

They rest on one fact. If a risk that hits several paths is replaced by independent copies that each hit some of them,
all paths are down together no more often (Harris's inequality; per event the copies exclude each other).
"""

import numpy as np

from sharedrisk.model.availability import all_down, group_weights, mark_hits
from sharedrisk.routing.prices import Prices, price
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.search_graph import TIE
from sharedrisk.routing.state import RoutingProblem, SearchWorkspace, Sides, copy_paths, is_fixed, path_for, total_km
from sharedrisk.runtime.arrays import Bits, Floats
from sharedrisk.runtime.jit import helper
from sharedrisk.runtime.words import NO_BITS, lowest_bit

ANY, FATAL = range(2)
"""The rows of `Sides.least`. A risk is *fatal* to a side if it is deemed to hit all the others."""


@helper
def on_all_others(rows: Bits, side: int, word: int) -> np.uint64:
    common = ~NO_BITS
    for other in range(len(rows)):
        if other != side:
            common &= rows[other, word]
    return common


@helper
def _charge(prices: Prices, deemed: Bits, side: int, only_fatal: bool | np.bool_) -> None:
    """Price the risks that are new to a side."""
    for word in range(len(prices.full)):
        prices.full[word] = ~deemed[side, word] & (on_all_others(deemed, side, word) if only_fatal else ~NO_BITS)
        prices.part[word] = NO_BITS


@helper
def _price_of_lead(problem: RoutingProblem, room: SearchWorkspace, side: int) -> float:
    hit = room.best.tally.hit
    mark_hits(problem.risks.of_link, room.sides.lead[side : side + 1], hit)
    total = 0.0
    for word in range(hit.shape[1]):
        total += price(room.single.prices, word, hit[0, word])
    return total


@helper
def relax(problem: RoutingProblem, room: SearchWorkspace, ends: Ends) -> tuple[float, bool]:
    """Let each side go its own best way, and return the bound that follows: infinite if a side has no way.

    The flag says that no paths which reach the bound are shorter in total than the lead paths.
    """
    sides, tally, per_event = room.sides, room.best.tally, problem.risks.per_event
    shortest = True
    for side in range(len(sides.lead)):
        for measure in range(1 if per_event else 0, 2):
            _charge(room.single.prices, sides.deemed, side, measure == FATAL)
            leads = per_event or measure == ANY
            sides.least[measure, side] = 0.0
            if not is_fixed(problem.limits, side) and (leads or _price_of_lead(problem, room, side) > 0):
                path = sides.lead[side] if leads else room.trial[side]
                least, exact = path_for(problem, room, ends, sides.banned[side], path)
                if least == np.inf:
                    return np.inf, True
                sides.least[measure, side] = least
                shortest &= exact
    group_weights(problem.risks.weight, sides.deemed, tally.group)
    _add_least(sides, tally.group, per_event)
    bound = all_down(tally.group, tally.chance, per_event)
    for side in range(0 if per_event else len(sides.lead)):
        exposed, own = tally.chance[len(tally.group) - 1 - (1 << side)], tally.group[1 << side]
        # A side with no risk of its own yet is taken to meet ones like the others'.
        counts = exposed * (own if own else exposed) > 1e-9 * bound
        sides.harmless[side] = not (counts or is_fixed(problem.limits, side))
        shortest &= not sides.harmless[side]
    return bound, shortest


@helper
def harmless_shortcut(problem: RoutingProblem, room: SearchWorkspace, ends: Ends) -> tuple[int, int]:
    """A harmless side, and a risk for which its lead shuns a shorter way that may tie; (-1, -1) if there is none."""
    sides, arc_km, hit = room.sides, problem.search_graph.arc_km, room.best.tally.hit
    for side in range(len(sides.lead)):
        if not sides.harmless[side]:
            continue
        _charge(room.single.prices, sides.deemed, side, np.True_)
        path_for(problem, room, ends, sides.banned[side], room.trial[side])
        shortcut = room.trial[side : side + 1]
        if total_km(arc_km, shortcut) < total_km(arc_km, sides.lead[side : side + 1]) * (1 - TIE):
            mark_hits(problem.risks.of_link, shortcut, hit)
            for word in range(hit.shape[1]):
                new = hit[0, word] & ~sides.deemed[side, word]
                if new:
                    return side, 64 * word + lowest_bit(new)
    return -1, -1


@helper
def _add_least(sides: Sides, group: Floats, per_event: bool) -> None:
    everything = len(group) - 1
    for side in range(len(sides.lead)):
        fatal, others = sides.least[FATAL, side], everything - (1 << side)
        group[everything] += fatal
        group[others] = max(group[others] - fatal, 0.0)
    for side in range(0 if per_event else len(sides.lead)):
        group[1 << side] += max(sides.least[ANY, side] - sides.least[FATAL, side], 0.0)


@helper
def tangent_bound(problem: RoutingProblem, room: SearchWorkspace, ends: Ends, bound: float) -> tuple[float, bool]:
    """Raise the bound of `relax` for a pair on the time basis, where a side's lightest path is not its least fatal.

    With the other side fixed at its bound, exclusive weight a, a side that adds fatal weight y and other weight x
    minimises x − log(exp(−y) − exp(−a)). That is convex in y, so its tangent at the least y is a linear bound, and one
    search prices the trade-off. The side that gains most gets that search's path as its lead.
    """
    sides, tally, prices = room.sides, room.best.tally, room.single.prices
    chosen, exact = -1, True
    for side in range(2):
        own, factor = tally.group[1 << side], -np.expm1(-tally.group[2 >> side])
        least, least_fatal = sides.least[ANY, side], sides.least[FATAL, side]
        _charge(prices, sides.deemed, side, np.True_)
        if _price_of_lead(problem, room, side) <= least_fatal * (1 + TIE) or factor == 0:
            continue
        for word in range(len(prices.full)):
            prices.part[word] = ~sides.deemed[side, word] & ~prices.full[word]
        prices.factor[0] = factor
        traded, finished = path_for(problem, room, ends, sides.banned[side], room.trial[side])
        # The slack covers what rounding loses when two nearly equal sums are subtracted.
        tally.group[1 << side] += max((traded * (1 - 1e-14) - least_fatal) / factor - (least - least_fatal), 0.0)
        raised = all_down(tally.group, tally.chance, np.False_)
        tally.group[1 << side] = own
        if raised > bound:
            bound, chosen, exact = raised, side, finished
    if chosen >= 0:
        copy_paths(room.trial[chosen : chosen + 1], sides.lead[chosen : chosen + 1])
    return bound, exact


@helper
def spread_bound(group: Floats, flow_total: Floats, floor: float) -> float:
    """A bound on the time basis that knows that disjoint paths cannot all be the lightest.

    The lightest k weigh at least as much as the cheapest flow of k units, and the k-th as much as the k-th least bound.
    Since log(1 − exp(−x)) is concave and rising, the product of their chances is least when each is as light as those
    sums allow. `group` is as `relax` left it.
    """
    everything = len(group) - 1
    common = group[everything]
    product, so_far, taken = 1.0, 0.0, 0
    for rank in range(len(flow_total)):
        least, lightest = np.inf, 0
        for side in range(len(flow_total)):
            own = np.inf if taken >> side & 1 else 0.0
            for mask in range(1, everything):
                own += group[mask] * (mask >> side & 1)
            if own < least:
                least, lightest = own, side
        taken |= 1 << lightest
        weight = max(least, flow_total[rank] - (rank + 1) * (common - floor) - so_far)
        so_far += weight
        product *= -np.expm1(-weight)
    return -np.expm1(-common) + np.exp(-common) * product
