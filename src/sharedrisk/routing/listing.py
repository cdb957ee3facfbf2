"""A plain search in Python, for questions that the exact search cannot take: it lists paths and tries their sets."""

import heapq
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, pairwise

import numpy as np

from sharedrisk.model.availability import LinkPaths
from sharedrisk.routing.request import Request
from sharedrisk.routing.task import Task

_FEW_PARTIAL_PATHS = 20_000


def search_by_listing(
    request: Request,
    down: Callable[[frozenset[int]], float],
    unavailability: Callable[[LinkPaths], float],
    most_steps: int,
    best: LinkPaths = (),
    is_monotone: bool = True,
) -> tuple[LinkPaths, bool]:
    """The safest paths, starting from the `best` known, and whether that is proven. A time limit lifts `most_steps`.

    Trying every set is a proof, and so is never being down. Short of that, the search stops once it has met the target.
    One path on a large network is the exception: if `down` `is_monotone`, and is not seen to fall as links are added,
    the first path listed is the safest.
    """

    def score(paths: LinkPaths) -> tuple[float, float]:
        return unavailability(paths), sum(request.task.arc_km[2 * link] for each in paths for link in each)

    given = [list(request.task.rules.primary)] if request.task.rules.primary else []
    least, known, wanted = score(best) if best else (np.inf, np.inf), list[list[int]](), request.paths - len(given)
    if not wanted:
        return given, True
    steps = iter(range(10**18 if request.task.work.has_limit else most_steps))
    tries_all = request.paths == 1 and _has_few_paths(request)
    for links, is_in_order in _by_availability(request, down):
        if next(steps, None) is None or request.is_over():
            return best, False
        if links is None or not request.admits([*given, links]):
            continue
        known.append(links)
        for others in combinations_with_replacement(known, wanted - 1):
            if next(steps, None) is None or request.is_over():
                return best, False
            paths = [*given, *others, links]
            if (found := score(paths)) < least and request.admits(paths):
                best, least = paths, found
        is_safest = request.paths == 1 and is_monotone and is_in_order
        if best and not tries_all and (is_safest or least[0] <= request.allowed):
            return best, is_safest or least[0] == 0
    return best, True


def _by_availability(
    request: Request, down: Callable[[frozenset[int]], float]
) -> Iterator[tuple[list[int] | None, bool]]:
    """Simple paths, best first, and None for each step that finds none; and whether none has gained by growing."""
    waiting: list[tuple[float, float, list[int], list[int]]] = [(0.0, 0.0, [], [request.source])]
    is_in_order = True
    while waiting:
        chance, km, links, nodes = heapq.heappop(waiting)
        yield links if nodes[-1] == request.target else None, is_in_order
        for arc, head in _exits(request, nodes):
            longer = [*links, arc >> 1]
            further = down(frozenset(longer))
            is_in_order &= further >= chance - 1e-12
            heapq.heappush(waiting, (further, km + request.task.arc_km[arc], longer, [*nodes, head]))


def _has_few_paths(request: Request) -> bool:
    waiting = [[request.source]]
    for _ in range(_FEW_PARTIAL_PATHS):
        nodes = waiting.pop()
        waiting += [[*nodes, head] for _, head in _exits(request, nodes)]
        if not waiting:
            return True
    return False


def _exits(request: Request, nodes: list[int]) -> list[tuple[int, int]]:
    """The arcs by which a partial path can grow, and their heads."""
    exits = () if nodes[-1] == request.target else request.task.index(_arcs_out)[nodes[-1]]
    return [(arc, head) for arc, head in exits if head not in nodes]


def _arcs_out(task: Task) -> list[list[tuple[int, int]]]:
    graph = task.graph
    return [[(arc, graph.head.item(arc)) for arc in graph.arcs[a:b].tolist()] for a, b in pairwise(graph.start)]
