"""Proving the pairs that branching leaves open, by a search over labels from each end in turn."""

import numpy as np

from sharedrisk.model.bitsets import weight_of_all, word_count
from sharedrisk.model.separation import mark_floor
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.corridor import corridor_of
from sharedrisk.routing.exact import LOWER_BOUND, PROVEN
from sharedrisk.routing.pair_labels import BEST, PairSearch, advance, new_pair_search, paths_of, with_margin
from sharedrisk.routing.rules import Ends
from sharedrisk.routing.search_graph import TIE
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Ints

_FIRST_TURN = 3_000_000
_MOST_NODES = 4000
"""A search keeps tables with an entry for every two nodes of its corridor."""


def suits_labels(task: Task) -> bool:
    """Dominance swaps the beginning of one pair for another's, so only shared links may rule a pair out."""
    rules = task.rules
    has_rules = rules.disjoint == "node" or rules.groups or rules.primary or rules.distance_km is not None
    restricts = rules.max_km < np.inf or task.search_graph.wavelengths.shape[1]
    return rules.paths == 2 and not (task.risks.per_event or has_rules or restricts)


def with_open_pairs_searched(task: Task, pairs: Ints, answers: Answers, effort: int) -> Answers:
    for row in np.flatnonzero(answers.found & ~answers.optimal).tolist():
        if not task.work.is_over():
            found = searched_pair(task, Ends(*pairs[row].tolist()), answers.paths(row), effort)
            answers = answers.improved(np.array([row]), found)
    return answers


def searched_pair(task: Task, ends: Ends, paths: list[list[int]], effort: int) -> Answers:
    """These paths or safer ones, with a proof or a lower bound."""
    floor = np.zeros(word_count(task.bits), np.uint64)
    mark_floor(task.stranded, ends.source, ends.target, floor)
    above = float(np.exp(-(floor_weight := weight_of_all(task.bits.weight, floor))))
    least_down, down = float(-np.expm1(-floor_weight)), task.evaluate(paths)[0]
    known, base = max(down - least_down, 0.0) / above, least_down / above
    searches, going = dict[int, PairSearch](), [0, 1]
    bound, turn, left = 0.0, _FIRST_TURN, effort
    # Risks shared near the far end stay unseen until the last steps, so the end to start from matters a thousandfold.
    while going and left > 0 and (bound < known or not searches) and not task.work.is_over():
        backward = going.pop(0)
        if backward not in searches:
            corridor = corridor_of(task, Ends(*ends[::-1]) if backward else ends, floor, with_margin(known, base))
            if len(corridor.tolls.ahead) > _MOST_NODES:
                break
            searches[backward] = new_pair_search(corridor, effort)
        least, has_ended = advance(searches[backward], known, base, min(turn, left), task.work.stop)
        if searches[backward].counts[BEST] >= 0:
            paths = [links[::-1] if backward else links for links in paths_of(searches[backward])]
            known = least
        bound, left, turn = max(bound, least), left - turn, turn + turn // 4
        if not has_ended:
            going.append(backward)
    found = Answers.evaluated(task.evaluate, [paths])
    found.figures[0, PROVEN] = is_proven = bound >= known - TIE * (known + base)
    found.figures[0, LOWER_BOUND] = found.unavailability[0] if is_proven else least_down + above * bound
    return found
