"""The widest separation that paths between two nodes can keep.

Each side takes its shortest way. Where two come too near at a link, either the first avoids that link, or it uses it
and the others avoid all that is near it. Shorter branches go first. Each set of paths found raises what "too near"
means, and the search starts again.
"""

import numpy as np

from sharedrisk.model.separation import mark_floor
from sharedrisk.routing.branching import plant, replay, split, tightest_conflict
from sharedrisk.routing.cheapest import aim_at, cheapest_path
from sharedrisk.routing.rules import Ends, separation
from sharedrisk.routing.state import RoutingProblem, SearchWorkspace, copy_paths, is_fixed, is_valid, total_km
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import pop
from sharedrisk.runtime.references import by_reference


@kernel
def widen_each(
    whole: RoutingProblem,
    space: SearchWorkspace,
    pairs: Ints,
    wanted_km: float,
    effort: int,
    paths: Ints,
    km: Floats,
    proven: Flags,
) -> None:
    """For each pair of nodes, paths as far apart as can be, up to `wanted_km`. The room's prices must be zero."""
    problem, room = by_reference(whole), by_reference(space)
    for row in range(len(pairs)):
        ends = Ends(pairs[row, 0], pairs[row, 1])
        room.single.effort.left[0] = effort
        aim_at(problem.search_graph, room.single, ends.target)
        mark_floor(problem.cut_by_groups, ends.source, ends.target, problem.limits.aside)
        km[row], proven[row] = _widen(problem, room, ends, wanted_km, paths[row])


@helper
def _widen(
    problem: RoutingProblem, room: SearchWorkspace, ends: Ends, wanted_km: float, best: Ints
) -> tuple[float, bool]:
    limits, lead, heap, effort = problem.limits, room.sides.lead, room.branches.heap, room.single.effort
    widest = limits.distance[0] = 0.0
    count = plant(heap, 0.0)
    while heap.size[0]:
        if effort.left[0] <= 0 or effort.stop[0] or count + 2 > len(heap.item):
            return widest, False
        branch = -pop(heap)[2]
        is_open = replay(problem, room, ends, branch)
        for side in range(len(lead)):
            if is_open and not is_fixed(limits, side):
                is_open = (
                    cheapest_path(problem.search_graph, room.single, ends, room.sides.banned[side], lead[side])[0]
                    < np.inf
                )
        if not is_open:
            continue
        conflict = tightest_conflict(problem, room, ends)
        if conflict[0] >= 0:
            count = split(problem, room, branch, conflict, (total_km(problem.search_graph.arc_km, lead), 0.0), count)
            continue
        if not is_valid(problem, lead):
            return widest, False
        widest = separation(limits.near, ends, lead, room.scratch)
        copy_paths(lead, best)
        if widest >= wanted_km:
            return wanted_km, True
        limits.distance[0], count = np.nextafter(widest, np.inf), plant(heap, 0.0)
    return widest, True
