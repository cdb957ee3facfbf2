"""Searches whose effort is bounded in all: for risks that were simulated, and for large books.

Good routes come early. The last percent of a proof is slow, and lies within the sampling error.
"""

import numpy as np

from sharedrisk.routing.answers import Answers
from sharedrisk.routing.exact import FLOOR, LOWER_BOUND
from sharedrisk.routing.pair_search import with_pairs_proven
from sharedrisk.routing.rounds import GROWTH
from sharedrisk.routing.search import FIRST_EFFORT, Wanted, floors_of, safest_routes, search
from sharedrisk.routing.shared_trees import is_large, lightest_routes
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags

_STEPS = 5 * 10**8
"""For the first round, and as many again for all the later ones."""
_LEAST_EFFORT, _LABEL_EFFORT = 100_000, 40_000_000
_LEAST_A_LINK = 400
"""With less, a search on a large network ends before it has its first bound."""
_LOOSE_GAP, _MOST_LOOSE, _LOOSE_EFFORT = 0.05, 20, 30_000_000
_EXACT_LINKS = 800_000
"""Of a large book, so many connections times links get the exact search."""


def search_in_order(task: Task, wanted: Wanted, singles: Flags, effort: int) -> Answers:
    """The task's pairs, or one path for the `singles`, for connections that are listed by their stake.

    In a large book all get the paths of least summed risk. The first get the exact search too, as far as a time limit
    allows or else for some seconds.
    """
    if not is_large(task, len(singles)):
        return safest_routes(task, wanted, singles, effort)
    if task.work.interrupted:
        return Answers.unanswered(len(singles))
    answers, size = light_routes(task, wanted, singles), _EXACT_LINKS // len(task.network.links) + 1
    for first in range(0, len(singles) if task.work.has_limit else 1, size):
        if task.work.is_over():
            break
        rows = np.arange(first, min(first + size, len(singles)))
        answers = answers.improved(rows, safest_routes(task, wanted.take(rows), singles[rows], effort))
    return answers


def light_routes(task: Task, wanted: Wanted, singles: Flags) -> Answers:
    """The paths of least summed risk, where they keep their limits. Their bound is the floor."""
    answers = lightest_routes(task, wanted.pairs, task.risks.link_weights, singles)
    limited = np.flatnonzero(np.isfinite(wanted.max_km)).tolist()
    km = task.network.km
    long = np.array([n for n in limited if any(km[path].sum() > wanted.max_km[n] for path in answers.paths(n))], int)
    answers = answers.replaced(long, Answers.unanswered(len(long)), np.ones(len(long), np.bool_))
    found = np.flatnonzero(answers.found)
    floors = np.minimum(floors_of(task, wanted.pairs[found]), answers.unavailability[found])
    answers.figures[found, FLOOR] = answers.figures[found, LOWER_BOUND] = floors
    return answers


def brief_search(task: Task, wanted: Wanted) -> Answers:
    budget = _STEPS
    least = max(_LEAST_EFFORT, _LEAST_A_LINK * len(task.network.links))
    effort = min(max(budget // max(len(wanted.pairs), 1), least), FIRST_EFFORT)
    if is_large(task, len(wanted.pairs)):
        return search_in_order(task, wanted, np.zeros(len(wanted.pairs), np.bool_), effort)
    answers = with_pairs_proven(task, wanted.pairs, search(task, None, wanted, effort), _LABEL_EFFORT)
    due = np.zeros(0, np.int64)
    while not task.work.is_over() and not answers.optimal.all():
        if not len(due):
            due, effort = np.flatnonzero(~answers.optimal), effort * GROWTH
            due = due[np.argsort(-answers.gap[due], kind="stable")]
        if budget < effort:
            break
        rows, due = np.split(due, [budget // effort])
        answers = answers.improved(rows, search(task, None, wanted.take(rows), effort))
        # A search that ends in a proof seldom uses much of its effort.
        budget -= effort * int((~answers.optimal[rows]).sum()) + effort // GROWTH * len(rows)
    return _with_loose_bounds_raised(task, wanted, answers)


def _with_loose_bounds_raised(task: Task, wanted: Wanted, answers: Answers) -> Answers:
    """One more search for the few whose bounds are still too far off to tell a planner anything."""
    gap = answers.gap * answers.found
    rows = np.argsort(-gap, kind="stable")[: min(np.count_nonzero(gap > _LOOSE_GAP), _MOST_LOOSE)]
    if not len(rows) or task.work.is_over():
        return answers
    return answers.improved(rows, search(task, None, wanted.take(rows), _LOOSE_EFFORT))
