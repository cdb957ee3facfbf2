"""Routing many connections: chunks for the threads, and rounds of growing effort for the hard ones."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths, packed
from sharedrisk.model.bitsets import weight_of_all, word_count
from sharedrisk.model.separation import mark_floor
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.exact import FLOOR, LOWER_BOUND, PROVEN, solve_each
from sharedrisk.routing.joint_function import JointEvaluator, search_by_function
from sharedrisk.routing.listing import search_by_listing
from sharedrisk.routing.pair_search import with_pairs_proven
from sharedrisk.routing.published.edge_dual import edge_dual
from sharedrisk.routing.request import Request
from sharedrisk.routing.rounds import Rounds
from sharedrisk.routing.rules import own_limits
from sharedrisk.routing.search_graph import TIE
from sharedrisk.routing.state import new_room
from sharedrisk.routing.task import Task
from sharedrisk.routing.widest import widen_each
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.work import spans

Heuristic = Callable[[Request], LinkPaths]

FIRST_EFFORT = 8_000_000
_MOST_EFFORT = 10**12
_DEFAULT_EFFORT = 10**10
"""With no time limit, this is what the later rounds may take together."""
_CHUNK_LINKS = 16_000
"""Connections in a chunk, times the links of the network."""
_MOST_CHUNKS = 20_000
_MOST_STEPS_FOR_CLASH = 30_000


class Wanted(NamedTuple):
    """Connections to route, a row each."""

    pairs: Ints
    allowed: Floats
    """The unavailability that meets its target; 0 if it has none."""
    apart_km: Floats
    max_km: Floats
    """A limit of its own on each path's length, besides that of the rules."""

    @classmethod
    def of(cls, pairs: Ints, allowed: Floats | None = None, max_km: Floats | None = None) -> "Wanted":
        none = np.zeros(len(pairs))
        return cls(
            pairs, none if allowed is None else allowed, none.copy(), none + np.inf if max_km is None else max_km
        )

    def take(self, rows: Ints | slice) -> "Wanted":
        return Wanted(self.pairs[rows], self.allowed[rows], self.apart_km[rows], self.max_km[rows])

    def by_limit(self, task: Task) -> Iterator[tuple[Task, Ints]]:
        """The rows that have each limit of length, with the task that keeps it."""
        limits = np.minimum(self.max_km, task.rules.max_km)
        return ((task.within(km), np.flatnonzero(limits == km)) for km in np.unique(limits).tolist())

    def requests(self, task: Task) -> list[Request]:
        columns = self.pairs[:, 0], self.pairs[:, 1], self.allowed, self.apart_km
        return [Request(task, *row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def search(task: Task, method: Heuristic | None, wanted: Wanted, effort: int | None = None) -> Answers:
    """Exactly `task.rules.paths` paths for each connection: by a heuristic, or else with a proof or a lower bound.

    With an `effort`, the exact search makes one round of that many steps for each, and proves what it can.
    """
    if (wanted.max_km < task.rules.max_km).any():
        parts = [(search(each, method, wanted.take(rows), effort), rows) for each, rows in wanted.by_limit(task)]
        answers, rows = zip(*parts, strict=True)
        return Answers.joined(answers).take(np.argsort(np.concatenate(rows)))
    return _under_one_limit(task, method, wanted, effort)


def safest_routes(task: Task, wanted: Wanted, singles: Flags, effort: int | None = None) -> Answers:
    """The task's pairs, but one path for the `singles`, and where a limit allows no pair."""
    answers = Answers.unanswered(len(singles))
    if len(rows := np.flatnonzero(~singles)):
        answers = answers.replaced(rows, search(task, None, wanted.take(rows), effort), np.ones(len(rows), np.bool_))
    if not len(rows := np.flatnonzero(singles | (~answers.found & (answers.floor < 1)))):
        return answers
    single, instead = search(task.with_paths(1), None, wanted.take(rows), effort), ~singles[rows]
    single.figures[instead, LOWER_BOUND] = np.minimum(single.lower_bound, answers.lower_bound[rows])[instead]
    single.figures[instead, PROVEN] *= answers.optimal[rows][instead]
    return answers.replaced(rows, single, np.ones(len(rows), np.bool_))


def _under_one_limit(task: Task, method: Heuristic | None, wanted: Wanted, effort: int | None) -> Answers:
    first, is_widest = Answers.unanswered(len(wanted.pairs)), np.ones(len(wanted.pairs), np.bool_)
    if task.rules.distance_km is not None and task.rules.paths > 1:
        first, apart_km, is_widest = widest_separations(task, wanted.pairs, task.rules.distance_km)
        wanted = wanted._replace(apart_km=apart_km)
    if method:
        answers = run_method(task, method, wanted)
        floors = np.minimum(floors_of(task, wanted.pairs), answers.unavailability)
        answers.figures[:, FLOOR] = answers.figures[:, LOWER_BOUND] = floors
    elif isinstance(task.evaluate, JointEvaluator):
        answers = _by_function(task, task.evaluate, wanted)
    else:
        answers = _exactly(task, wanted, first) if effort is None else _round(task, wanted, first, effort)
        answers = _without_clashes(task, wanted, answers)
    if task.spectrum and task.rules.distance_km is not None:
        # The widest separation was found without giving out wavelengths, and a narrower one might have some.
        is_widest &= answers.found | ~first.found
    answers.figures[~is_widest, PROVEN] = 0
    return _without_samples(task, answers)


def run_method(task: Task, method: Heuristic, wanted: Wanted) -> Answers:
    """The paths of a heuristic and their true figures. Paths that break a rule are no answer."""

    def run(chunk: slice) -> Answers:
        routes: list[LinkPaths] = []
        for request in wanted.take(chunk).requests(task):
            routes.append([] if (routes or chunk.start) and task.work.is_overdue() else _admitted(method, request))
        return Answers.evaluated(task.evaluate, routes)

    return Answers.joined(task.work.map("Routing", run, _chunks(task, len(wanted.pairs)), anytime=True))


def _admitted(method: Heuristic, request: Request) -> LinkPaths:
    paths = method(request)
    return paths if len(paths) == request.paths and request.admits(paths) else []


def _at_least_edge_dual(task: Task, wanted: Wanted, answers: Answers) -> Answers:
    rows = np.flatnonzero(~answers.optimal)
    if task.rules.primary or not len(rows):
        return answers
    routes = [_admitted(edge_dual, request) for request in wanted.take(rows).requests(task)]
    return answers.improved(rows, Answers.evaluated(task.evaluate, routes))


def _exactly(task: Task, wanted: Wanted, first: Answers) -> Answers:
    answers = with_pairs_proven(task, wanted.pairs, _round(task, wanted, first, FIRST_EFFORT), 4 * FIRST_EFFORT)
    rounds = Rounds(len(answers), FIRST_EFFORT, _MOST_EFFORT, np.inf if task.work.has_limit else _DEFAULT_EFFORT)
    while not task.work.is_over():
        rows, effort = rounds.next(answers)
        if not len(rows):
            break
        answers = answers.improved(rows, _round(task, wanted.take(rows), answers.take(rows), effort))
    return answers


def _round(task: Task, wanted: Wanted, first: Answers, effort: int) -> Answers:
    """Search with one amount of effort, starting from the `first` answers."""
    shared, work, found, is_first = task.problem, task.work, first.found, effort <= FIRST_EFFORT
    keeps_primary = task.rules.paths == 1 and bool(task.rules.primary)

    def solve(chunk: slice) -> Answers:
        part = wanted.take(chunk)
        if (chunk.start and work.is_overdue()) if is_first else work.is_over():
            return Answers.unanswered(len(part.pairs))
        problem = shared._replace(limits=own_limits(shared.limits))
        room = new_room(problem, effort, work.stop)
        paths = np.zeros((len(part.pairs), *room.trial.shape), np.int64)
        figures = np.zeros((len(part.pairs), PROVEN + 1))
        for row in np.flatnonzero(found[chunk]).tolist():
            known = packed(first.paths(chunk.start + row))
            paths[row, :, : known.shape[1]] = known
        if keeps_primary:
            paths[:, 0, : len(problem.limits.primary)] = problem.limits.primary
        solve_each(problem, room, part.pairs, part.apart_km, effort, paths, figures)
        answers = Answers.from_packed(paths, figures)
        # This is part of the chunk so that no time limit can come between the two.
        return _at_least_edge_dual(task, part, answers) if effort == FIRST_EFFORT else answers

    chunks = _chunks(task, len(wanted.pairs), min(FIRST_EFFORT / effort, 1.0) ** 2)
    stage = "Searching routes" if is_first else "Proving the hard ones"
    return Answers.joined(work.map(stage, solve, chunks, anytime=True))


def widest_separations(task: Task, pairs: Ints, wanted_km: float) -> tuple[Answers, Floats, Flags]:
    """Paths that keep the widest separation up to `wanted_km`, that separation, and whether it is proven widest."""
    shared, work = task.problem, task.work
    effort = _MOST_EFFORT if work.has_limit else max(_DEFAULT_EFFORT // len(pairs), FIRST_EFFORT)

    def widen(chunk: slice) -> tuple[Answers, Floats, Flags]:
        count = chunk.stop - chunk.start
        km, proven = np.zeros(count), np.zeros(count, np.bool_)
        if work.is_over():
            return Answers.unanswered(count), km, proven
        problem = shared._replace(limits=own_limits(shared.limits))
        room = new_room(problem, effort, work.stop)
        paths = np.zeros((count, *room.trial.shape), np.int64)
        widen_each(problem, room, pairs[chunk], float(wanted_km), effort, paths, km, proven)
        return Answers.from_packed(paths, np.zeros((count, PROVEN + 1))), km, proven

    found = work.map("Finding the widest separation", widen, _chunks(task, len(pairs), 4), anytime=True)
    answers, km, proven = zip(*found, strict=True)
    return Answers.joined(answers), np.concatenate(km), np.concatenate(proven)


def _by_function(task: Task, evaluate: JointEvaluator, wanted: Wanted) -> Answers:
    found = task.work.map(
        "Searching routes", lambda r: search_by_function(r, evaluate), wanted.requests(task), anytime=True
    )
    answers = Answers.evaluated(evaluate, [paths for paths, _ in found])
    answers.figures[:, PROVEN] = [proven for _, proven in found]
    answers.figures[:, LOWER_BOUND] = answers.unavailability * answers.optimal
    return answers


def _without_clashes(task: Task, wanted: Wanted, answers: Answers) -> Answers:
    """The exact search lets paths on one fibre take the same wavelength. If they must, that is only a bound."""
    if task.spectrum is None:
        return answers
    rows = np.flatnonzero([task.has_clash(answers.paths(row)) for row in range(len(answers))])
    if not len(rows):
        return answers
    part = wanted.take(rows)._replace(allowed=answers.lower_bound[rows] * (1 + TIE))
    apart = _round(task.off_shared_fibres(task.spectrum), part, Answers.unanswered(len(rows)), FIRST_EFFORT)
    requests = part.requests(task)

    def settle(row: int) -> tuple[LinkPaths, bool]:
        request, known = requests[row], apart.paths(row)
        known = known if known and request.admits(known) else []
        down = request.unavailability
        return search_by_listing(request, lambda links: down([sorted(links)]), down, _MOST_STEPS_FOR_CLASH, known)

    found = task.work.map("Finding free wavelengths", settle, list(range(len(rows))), anytime=True)
    lit = Answers.evaluated(task.evaluate, [_safest_first(task, paths) for paths, _ in found])
    lit.figures[:, PROVEN] = (
        np.array([proven for _, proven in found]) | (lit.unavailability <= part.allowed) & lit.found
    )
    lit.figures[:, LOWER_BOUND] = np.where(lit.optimal, lit.unavailability, answers.lower_bound[rows])
    lit.figures[:, FLOOR] = answers.floor[rows]
    return answers.replaced(rows, lit, np.ones(len(rows), np.bool_))


def _safest_first(task: Task, paths: LinkPaths) -> LinkPaths:
    given = bool(task.rules.primary)
    return [*paths[:given], *sorted(paths[given:], key=lambda links: task.evaluate([links])[0])]


def _without_samples(task: Task, answers: Answers) -> Answers:
    """Where samples stood in for some risks: true figures, no proof, and bounds less all that the samples weigh."""
    if not task.risks.whole:
        return answers
    true = answers.under(task.evaluate)
    sampled = sum(risk.weight for risk in task.risks.whole) * answers.found
    for column in (LOWER_BOUND, FLOOR):
        true.figures[:, column] = np.maximum(answers.figures[:, column] - sampled, 0)
    true.figures[:, PROVEN] = answers.optimal & ~answers.found
    return true


def _chunks(task: Task, count: int, scale: float = 1.0) -> list[slice]:
    size = int(scale * _CHUNK_LINKS / (len(task.network.links) * task.rules.paths**2 + 1))
    return spans(count, max(size, count // _MOST_CHUNKS + 1))


def floors_of(task: Task, pairs: Ints) -> list[float]:
    marked, floors = np.zeros(word_count(task.bits), np.uint64), []
    for source, target in pairs.tolist():
        mark_floor(task.stranded, source, target, marked)
        floors.append(task.risks.probability_of(weight_of_all(task.bits.weight, marked)))
    return floors
