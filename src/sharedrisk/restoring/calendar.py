"""Planned works: what each window takes down, which collide, and where work that may move harms least."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from itertools import chain, combinations, pairwise
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.events import HOURS_PER_YEAR, EventSet
from sharedrisk.runtime.arrays import Flags, Floats, Ints, rows_of, starts_of

Cut = NDArray[Any]
"""By circuit: a bit for each of its paths that is cut."""


class Slot(NamedTuple):
    """It includes its start and not its end. Times are whole seconds."""

    links: Collection[int]
    start: int
    end: int
    lasts: int | None = None
    """If it is less than the slot, the work may move within that."""


class Effect(NamedTuple):
    """Of one window, with the works that overlap it. Circuits and windows go by their positions."""

    start: int
    end: int
    down: Ints
    unprotected: Ints
    touched: Ints
    """Those with a path over its own links."""
    collides_with: list[int]


class Moment(NamedTuple):
    """It lasts until the next."""

    start: int
    windows: tuple[int, ...]
    down: int
    unprotected: int


class Circuits:
    def __init__(self, routes: Sequence[LinkPaths], link_count: int) -> None:
        from scipy import sparse

        paths, self._first = list(chain.from_iterable(routes)), starts_of(map(len, routes))
        links = np.fromiter(chain.from_iterable(paths), np.int64)
        self._links = sparse.csr_array(
            (np.ones(len(links)), links, starts_of(map(len, paths))), (len(paths), link_count)
        )
        self._paths, self._owner, self.sizes = self._links.T.tocsr(), rows_of(self._first), np.diff(self._first)
        kind = np.min_scalar_type((1 << int(self.sizes.max(initial=1))) - 1)
        self._bit = (1 << np.arange(len(paths)) - self._first[self._owner]).astype(kind)
        self.all = ((1 << self.sizes) - 1).astype(kind)

    def cut_by(self, links: Collection[int]) -> Cut:
        cut, starts = np.zeros_like(self.all), self._paths.indptr
        for link in links:
            paths = self._paths.indices[starts[link] : starts[link + 1]]
            np.bitwise_or.at(cut, self._owner[paths], self._bit[paths])
        return cut

    def are_down(self, cut: Cut) -> Flags:
        return (cut == self.all) & (cut > 0)

    def are_unprotected(self, cut: Cut) -> Flags:
        """Those that have lost all but one path."""
        return (self.sizes - np.bitwise_count(cut) == 1) & (cut > 0)

    def last_links(self, cut: Cut, rows: Ints) -> Ints:
        """Those on the one path that each of these circuits has left."""
        paths = self._first[rows] + np.bitwise_count((self.all[rows] ^ cut[rows]) - 1)
        return np.flatnonzero(np.bincount(self._links[paths].indices))


class FurtherCuts:
    """The chance that any event strikes some links within a time."""

    def __init__(self, events: EventSet, link_count: int) -> None:
        from scipy import sparse

        sets, self._rates = events.sets, events.rates / HOURS_PER_YEAR
        shape = (len(sets), link_count)
        self._events = sparse.csr_array((np.ones(len(sets.links), np.int8), sets.links, sets.starts), shape).T.tocsr()

    def chance(self, links: Ints, hours: float) -> float:
        strikes = np.zeros(len(self._rates), np.bool_)
        strikes[self._events[links].indices] = True
        return float(-np.expm1(-hours * self._rates[strikes].sum()))


def effects(
    circuits: Circuits, weights: Floats, slots: Sequence[Slot], down: Collection[int] = ()
) -> tuple[list[Effect], list[Moment]]:
    """The links that are `down` already stay so."""
    cuts, always = [circuits.cut_by(slot.links) for slot in slots], circuits.cut_by(down)
    times = _placed(circuits, weights, slots, cuts, always)
    flags, rivals, moments, found = dict[int, Flags](), defaultdict[int, set[int]](set), [], dict[int, Effect]()
    for start, end, active in _stretches(times):
        cut = reduce(or_, (cuts[window] for window in active), always)
        states = np.array([circuits.are_down(cut), circuits.are_unprotected(cut)])
        moments.append(Moment(start, active, *map(int, np.count_nonzero(states, axis=1))))
        for one, other in _collisions(circuits, {window: cuts[window] for window in active}, always, states[0]):
            rivals[one].add(other)
            rivals[other].add(one)
        for window in active:
            flags[window] = flags[window] | states if window in flags else states
            if times[window][1] == end:
                lost, exposed = flags.pop(window)
                rows = map(np.flatnonzero, (lost, exposed & ~lost, cuts[window]))
                found[window] = Effect(*times[window], next(rows), next(rows), next(rows), sorted(rivals[window]))
    moments.append(
        Moment(
            max(end for _, end in times),
            (),
            *(int(test(always).sum()) for test in (circuits.are_down, circuits.are_unprotected)),
        )
    )
    return [found[window] for window in range(len(slots))], moments


def _stretches(times: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Each time in which no window opens or closes, with those that are open."""
    changes, active = defaultdict[int, set[int]](set), set[int]()
    for window, span in enumerate(times):
        for moment in span:
            changes[moment].add(window)
    for start, end in pairwise(sorted(changes)):
        active ^= changes[start]
        yield start, end, tuple(sorted(active))


def _collisions(circuits: Circuits, cuts: dict[int, Cut], always: Cut, is_down: Flags) -> Iterator[tuple[int, int]]:
    """The pairs within each least set of two or more windows that takes a circuit down."""
    rows = np.flatnonzero(is_down & (circuits.sizes > 1))
    if len(cuts) < 2 or not len(rows):
        return
    needed = (circuits.all & ~always)[rows]
    parts = np.array([cut[rows] for cut in cuts.values()]) & needed
    parts[parts == needed] = 0
    together = (np.bitwise_or.reduce(parts) == needed) & (needed > 0)
    for whole, *own in set(map(tuple, np.vstack([needed, parts]).T[together].tolist())):
        by_paths = defaultdict(list)
        for window, paths in zip(cuts, own, strict=True):
            if paths:
                by_paths[paths].append(window)
        for size in range(2, whole.bit_count() + 1):
            for cover in combinations(by_paths, size):
                if reduce(or_, cover) == whole and all(
                    reduce(or_, less) != whole for less in combinations(cover, size - 1)
                ):
                    yield from (
                        (a, b) for one, other in combinations(cover, 2) for a in by_paths[one] for b in by_paths[other]
                    )


def _placed(
    circuits: Circuits, weights: Floats, slots: Sequence[Slot], cuts: Sequence[Cut], always: Cut
) -> list[tuple[int, int]]:
    """Fixed works stay. The others, those with least room first, each take the first start that adds least downtime."""
    starts, ends = np.array([(slot.start, slot.end) for slot in slots], np.int64).T
    room = np.array([slot.end - slot.start - (slot.lasts or slot.end - slot.start) for slot in slots])
    is_placed = room == 0
    for window in np.lexsort((starts, room))[np.count_nonzero(is_placed) :].tolist():
        first, last, rows = slots[window].start, slots[window].end, np.flatnonzero(cuts[window])
        near = np.flatnonzero(is_placed & (starts < last) & (ends > first))
        edges = np.unique(np.clip([first, last, *starts[near], *ends[near]], first, last))
        others = np.tile(always[rows], (len(edges) - 1, 1))
        for other in near.tolist():
            others[np.searchsorted(edges, starts[other]) : np.searchsorted(edges, ends[other])] |= cuts[other][rows]
        whole = circuits.all[rows]
        added = ((others | cuts[window][rows] == whole) & (others != whole)) @ weights[rows]
        so_far, lasts = np.append(0, (added * np.diff(edges)).cumsum()), last - first - room[window]
        # The harm is linear between the starts at which either end of the work meets an edge.
        tried = np.unique(np.clip([*edges, *edges - lasts], first, last - lasts))
        harm = np.interp(tried + lasts, edges, so_far) - np.interp(tried, edges, so_far)
        starts[window] = tried[np.argmax(harm <= harm.min() + 1e-12 * so_far[-1])]
        ends[window], is_placed[window] = starts[window] + lasts, True
    return list(zip(starts.tolist(), ends.tolist(), strict=True))
