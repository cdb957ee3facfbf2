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
from sharedrisk.runtime.work import spans

_FIRST_TURN = 3_000_000
_SAMPLE, _FAIR_SHARE, _CHUNK = 32, 0.4, 4
_EFFORT_IN_ALL, _USED_BY_A_PROOF = 1.2e10, 0.1
"""With no time limit, only so many are searched as are likely to take this: those of the narrowest gaps."""
_MOST_NODES = 4000
"""A search keeps tables with an entry for every two nodes of its corridor."""


def suits_labels(task: Task) -> bool:
    """Dominance swaps the beginning of one pair for another's, so only shared links may rule a pair out."""
    rules = task.rules
    keeps_apart = rules.distance_km is not None or task.near is not None
    has_rules = rules.disjoint == "node" or rules.groups or rules.primary or keeps_apart
    restricts = rules.max_km < np.inf or task.search_graph.wavelengths.shape[1]
    has_other_figures = task.risks.per_event or task.risks.whole or task.own_evaluate
    return rules.paths == 2 and not (has_other_figures or has_rules or restricts)


def with_pairs_proven(task: Task, pairs: Ints, answers: Answers, effort: int) -> Answers:
    """The open ones are searched with this effort each, as long as a fair share of a sample ends in a proof.

    It does not where the paths share more risk than they bear alone, which these bounds see too late.
    """
    rows = np.flatnonzero(answers.found & ~answers.optimal)
    if not len(rows) or not suits_labels(task):
        return answers
    sample = rows[:: -(-len(rows) // _SAMPLE)]
    answers = _searched(task, pairs, answers, sample, effort)
    if (share := float(answers.optimal[sample].mean())) < _FAIR_SHARE:
        return answers
    rest = np.setdiff1d(rows, sample)
    if not task.work.has_limit:
        rest = rest[np.argsort(answers.gap[rest], kind="stable")][
            : int(_EFFORT_IN_ALL / (effort * (1 - share + share * _USED_BY_A_PROOF)))
        ]
    return _searched(task, pairs, answers, rest, effort)


def _searched(task: Task, pairs: Ints, answers: Answers, rows: Ints, effort: int) -> Answers:
    if not len(rows) or task.work.is_over():
        return answers
    ends, known = pairs[rows].tolist(), answers.take(rows)

    def prove(chunk: slice) -> Answers:
        each = range(chunk.start, chunk.stop)
        return Answers.joined([searched_pair(task, Ends(*ends[row]), known.paths(row), effort) for row in each])

    found = task.work.map("Proving pairs", prove, spans(len(rows), _CHUNK), anytime=True)
    return answers.improved(rows, Answers.joined(found))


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
