"""The pairs known for each demand, and the questions that planners ask of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import expm1, log1p
from typing import TypeVar

import numpy as np

from sharedrisk.model.availability import Evaluator, LinkPaths
from sharedrisk.model.risks import CERTAIN
from sharedrisk.planning.pair_cache import PairCache, Store, add_gains, add_losses, prune, shelve_safest, sift
from sharedrisk.planning.pairs import DOUBTS, PATIENCE, Ground, new_room
from sharedrisk.planning.problem import Problem, with_everyday
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.link_distances import no_nearness
from sharedrisk.runtime.arrays import Array, Flags, Floats, Ints, SmallInts, take_rows
from sharedrisk.runtime.work import Work, spans

Answer = TypeVar("Answer")

_MOST_LINKS = 1 << 23
"""Over all pairs, before those that no cache holds are thrown away."""
_BATCH = 2048
"""Demands in one call of a kernel, each of which may add a pair."""
_HASTY = 40


class PairPool:
    """Where links fail independently the kernels search for themselves; otherwise the router is asked."""

    def __init__(self, problem: Problem, clock: Work, slots: int = 24) -> None:
        self.problem, self.clock, self.everyone = problem, clock, np.arange(len(problem))
        risks, wanted, links = problem.risks, problem.wanted, len(problem.costs)
        alone = risks.sets.total_by_link(risks.weights, links) if problem.is_plain else 0.0
        before, after = risks.everyday + alone, problem.upgraded + alone
        graph, near, weight = problem.task.graph, problem.near or no_nearness(links), before.copy()
        demands = (np.array(column, order="C") for column in (wanted.pairs, wanted.apart_km, wanted.allowed))
        ground = Ground(graph, near, *demands, before, after, weight, weight, False)  # type: ignore[arg-type,call-arg]
        empty, none = np.full((len(problem), slots), -1, np.int32), np.zeros(1, np.int64)
        pair_cache = PairCache(empty, none, none.copy(), np.zeros(0, np.int32), np.zeros(0), np.zeros(0))
        self.store = Store(ground, new_room(graph, clock.stop), pair_cache)
        self._disasters = None if problem.is_plain else Evaluator(with_everyday(risks, np.zeros(links)))
        self._numbers: dict[tuple[int, frozenset[tuple[int, ...]]], int] = {}
        self._most_links = _MOST_LINKS
        self.anchors = self.fronts
        """By demand: a pair that meets it once it is all upgraded. Whoever fills the pool sets them."""

    def follow(self, clock: Work) -> None:
        self.clock, self.store = clock, self.store._replace(room=self.store.room._replace(stop=clock.stop))

    def during(self, clock: Work, job: Callable[[], Answer]) -> Answer:
        """Do a job whose searches end with this clock. From then on it has only the cached pairs."""
        self.follow(clock)
        return clock.run(job)

    @contextmanager
    def hasty(self) -> Iterator[None]:
        """Searches give up soon. A pair is mostly found at once, and to prove that there is none takes far longer."""
        tally = self.store.room.tally
        patience, tally[PATIENCE] = tally.item(PATIENCE), _HASTY
        try:
            yield
        finally:
            tally[PATIENCE] = patience

    def all_but(self, demands: Ints) -> Flags:
        flags = np.ones(len(self.problem), np.bool_)
        flags[demands] = False
        return flags

    @property
    def fronts(self) -> SmallInts:
        """Each demand's pair that was last found or used."""
        return self.store.pair_cache.slots[:, 0].copy()

    @property
    def doubts(self) -> int:
        """How many searches have ended with neither a pair nor a proof."""
        return self.store.room.tally.item(DOUBTS)

    def is_sure_since(self, doubts: int) -> bool:
        return self.doubts == doubts and not self.clock.is_over()

    def make_space(self, pairs: int) -> None:
        pair_cache = self.store.pair_cache
        count = pair_cache.pairs.item(0)
        links = pair_cache.start.item(2 * count) + pairs * 2 * min(len(self.store.room.settled), 256)
        if count + pairs > len(pair_cache.limit) or links > len(pair_cache.links):
            most = 2 * (count + pairs)
            grown = pair_cache._replace(
                start=_longer(pair_cache.start, 2 * most + 1),
                links=_longer(pair_cache.links, 2 * links + 2 * len(self.store.room.settled)),
                base=_longer(pair_cache.base, 2 * most),
                limit=_longer(pair_cache.limit, most),
            )
            self.store = self.store._replace(pair_cache=grown)

    def tidy(self, *held: SmallInts) -> None:
        """Once pairs take much memory, keep only those in a cache, the anchors and the `held`, which are renumbered."""
        pair_cache = self.store.pair_cache
        if pair_cache.start[2 * pair_cache.pairs[0]] < self._most_links:
            return
        lists = pair_cache.slots, self.anchors, *held
        kept = np.unique(np.concatenate([pairs[pairs >= 0] for pairs in lists]))
        for pairs in lists:
            pairs[pairs >= 0] = np.searchsorted(kept, pairs[pairs >= 0])
        (start, links), pair_cache.pairs[0] = self.links_of(kept), len(kept)
        base = pair_cache.base.reshape(-1, 2)[kept].ravel()
        self.store = self.store._replace(
            pair_cache=pair_cache._replace(start=start, links=links, base=base, limit=pair_cache.limit[kept])
        )
        self._numbers, self._most_links = {}, max(self._most_links, 2 * len(links))

    def add(self, demand: int, paths: LinkPaths) -> None:
        """Put a pair in front of a demand's cache."""
        key = demand, frozenset(map(tuple, paths))
        if key not in self._numbers:
            self._numbers[key] = self._new_pair(demand, paths)
        self.recall(demand, self._numbers[key])

    def recall(self, demand: int, pair: int) -> None:
        slots = self.store.pair_cache.slots[demand]
        slots[:] = [pair, *slots[slots != pair]][: len(slots)]

    def recall_all(self, demands: Ints, pairs: SmallInts) -> None:
        for demand in demands.tolist():
            self.recall(demand, pairs.item(demand))

    def learn(self, demands: Ints, answers: Answers) -> None:
        for row in np.flatnonzero(answers.found).tolist():
            self.add(demands.item(row), answers.paths(row))

    def _new_pair(self, demand: int, paths: LinkPaths) -> int:
        self.make_space(len(self.store.room.settled) // 256 + 1)
        ground, _, pair_cache = self.store
        pair = pair_cache.pairs.item(0)
        pair_cache.pairs[0] += 1
        for path, links in enumerate(map(np.array, paths), 2 * pair):
            start = pair_cache.start[path]
            pair_cache.start[path + 1] = start + len(links)
            pair_cache.links[start : start + len(links)] = links[np.argsort(ground.after[links] - ground.before[links])]
        one, other, both = _disaster_weights(self._disasters, paths) if self._disasters else (0.0, 0.0, 0.0)
        pair_cache.base[2 * pair : 2 * pair + 2] = one, other
        pair_cache.limit[pair] = (ground.limit[demand] + expm1(-both)) * np.exp(both)
        return pair

    def paths_of(self, demand: int, pair: int) -> list[list[int]]:
        """A pair's two paths in travel order."""
        pair_cache, network, paths = self.store.pair_cache, self.problem.risks.network, []
        for path in (2 * pair, 2 * pair + 1):
            left = set(pair_cache.links[pair_cache.start[path] : pair_cache.start[path + 1]].tolist())
            node, links = self.problem.wanted.pairs.item(demand, 0), []
            while left:
                links.append(left.intersection(network.links_at[node]).pop())
                left.remove(links[-1])
                node = network.ends.item(links[-1], 0) + network.ends.item(links[-1], 1) - node
            paths.append(links)
        return paths

    def links_of(self, pairs: SmallInts) -> tuple[Ints, SmallInts]:
        """The paths of some pairs, two rows for each, as a ragged array."""
        paths = (2 * pairs.astype(np.int64)[:, None] + (0, 1)).ravel()
        return take_rows(self.store.pair_cache.start, self.store.pair_cache.links, paths)

    def weigh(self, plan: Flags) -> Floats:
        """Make this the plan at hand, and return its weights."""
        ground = self.store.ground
        ground.weight[:] = np.where(plan, ground.after, ground.before)
        return ground.weight

    def unmet(self, plan: Flags, demands: Ints, search: bool = False, most: int | None = None) -> Ints:
        """Those of the demands, up to `most`, for which neither cache nor search has a pair that meets the target."""
        self.weigh(plan)
        most, plain = len(demands) if most is None else most, self.problem.is_plain
        found, count = np.empty(len(demands), np.int64), 0
        for batch in spans(len(demands), _BATCH):
            if search:
                self.make_space(batch.stop - batch.start)
            room = most - count if plain or not search else _BATCH
            count += sift(self.store, demands[batch], search and plain, room, found[count:])
        if plain or not search:
            return found[:count]
        left, unmet, size = found[:count], found[:0], max(most, 8)
        while len(left) and len(unmet) < most:
            self.bring_safest(plan, left[:size])
            unmet, left, size = np.append(unmet, self.unmet(plan, left[:size])), left[size:], 4 * size
        return unmet[:most]

    def bring_safest(self, plan: Flags, demands: Ints) -> None:
        """Bring each demand's safest pair to the front."""
        if self.problem.is_plain:
            self.weigh(plan)
            for batch in spans(len(demands), _BATCH):
                self.make_space(_BATCH)
                shelve_safest(self.store, demands[batch])
        elif len(demands) and not self.clock.is_over():
            self.learn(demands, self.ask_router(plan, demands))

    def ask_router(self, plan: Flags, demands: Ints) -> Answers:
        """The router gets a moment for each demand, or one hard proof would take all the time."""
        answers = self.problem.safest(plan, demands, self.clock.part(1 + 0.05 * len(demands)))
        decided = self.problem.meets(answers, demands) | self.problem.must_miss(answers, demands)
        self.store.room.tally[DOUBTS] += (~decided).sum()
        return answers

    def prune(self, plan: Flags, demands: Ints, links: Ints, search: bool, culprits: Ints | None = None) -> bool:
        """Drop from the plan, in turn, each of these links that the demands do not need.

        True if those that stay are proven needed. `culprits` is by link the demand that last needed it, or -1.
        """
        doubts = self.doubts
        if self.problem.is_plain or not search:
            self.weigh(plan)
            self.make_space(4 * (len(demands) + len(links)) if search else 0)
            prune(self.store, demands, links, search, np.full(len(plan), -1) if culprits is None else culprits, plan)
        else:
            for link in links.tolist():
                plan[link] = False
                plan[link] = len(self.unmet(plan, demands, search, most=1)) > 0
        return search and self.is_sure_since(doubts)

    def gains(self, plan: Flags, unmet: Ints, worth: Floats, power: float = 1.0) -> Floats:
        self.weigh(plan)
        scratch, gains = np.zeros((2, len(plan)))
        add_gains(self.store, unmet, worth, power, scratch, gains)
        return gains

    def losses(self, plan: Flags, met: Ints) -> Floats:
        self.weigh(plan)
        losses = np.zeros(len(plan))
        add_losses(self.store, met, self.problem.worth, losses)
        return losses


def _longer(array: Array, length: int) -> Array:
    longer = np.zeros(max(length, len(array)), array.dtype)
    longer[: len(array)] = array
    return longer  # type: ignore[return-value]


def _disaster_weights(evaluate: Evaluator, paths: LinkPaths) -> tuple[float, float, float]:
    """The weight of the risks that hit only the first path, only the second, and both."""
    one, other, both = evaluate(paths[:1])[0], evaluate(paths[1:])[0], evaluate(paths)[0]
    up = 1 - one - other + both
    share = max(both - one * other, 0) / up if up > 1e-9 else both
    shared, first, second = (-log1p(-down) if down < 1 else CERTAIN for down in (share, one, other))
    return max(first - shared, 0), max(second - shared, 0), shared


def relaxed(problem: Problem, clock: Work) -> Problem:
    """A problem of independent links that every plan for the given one solves too.

    A pair is down if the risks of single links take both paths down, or if the wider risks do. The two are independent,
    and the second is at least what the safest pair suffers under the wider risks alone.
    """
    risks = problem.risks.without_samples or problem.risks
    nothing = np.zeros(len(problem.costs))
    single, wide = (np.flatnonzero(chosen) for chosen in (risks.sets.sizes == 1, risks.sets.sizes > 1))

    def only(rows: Ints, everyday: Floats) -> Problem:
        model = replace(risks, sets=risks.sets.take(rows), weights=risks.weights[rows], everyday=everyday, names={})
        same = problem.near, problem.wanted, problem.worth, problem.costs, problem.seed
        return Problem.of(model, *same, clock, problem.shared_cuts)

    least = only(wide, nothing).safest(nothing > 0, np.arange(len(problem)), clock).lower_bound
    allowed = np.maximum(problem.wanted.allowed - least, 0) / (1 - least) + 1e-12 * problem.wanted.allowed
    plain = replace(only(single, risks.everyday), wanted=problem.wanted._replace(allowed=allowed))
    # Wavelengths and limits of length are left out too, which only allows more paths.
    vars(plain)["is_plain"] = True
    return plain
