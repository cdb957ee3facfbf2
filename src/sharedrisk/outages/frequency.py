"""How often connections go down, and for how long."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths, all_down, flattened, group_weights, mark_route
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.outages.index import EventBits, EventIndex
from sharedrisk.outages.repairs import RepairTimes, outlasting
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Bits, Floats, Ints, SmallInts, starts_of
from sharedrisk.runtime.jit import kernel
from sharedrisk.runtime.work import in_parallel, spans

_CHUNK_CELLS = 1 << 17
_LENGTHS = np.geomspace(1e-3, 1e2, 2048)
"""The lengths, as multiples of a mean repair time, at which its law is tabulated."""
_STEPS = 1 << 14
"""The lengths among which a percentile is sought."""
_FEW_CELLS = 64


class Outages(NamedTuple):
    """By connection. One that never goes down, or has no path, has 0 outages and NaN for their length."""

    per_year: Floats
    mean_hours: Floats
    p90_hours: Floats
    """Nine outages in ten are no longer. This leaves out that a new event may prolong an outage."""


def outages(
    index: EventIndex, routes: Answers | Sequence[LinkPaths], law: RepairTimes | None = None, threads: int = 1
) -> Outages:
    """The exact rate and mean length, which hold for any `law` of repair times, and with one the 90th percentile."""
    count = len(routes.sizes if isinstance(routes, Answers) else routes)
    found = Outages(np.zeros(count), np.full(count, np.nan), np.full(count, np.nan))
    tails = _tails(law) if law else None

    def fill(rows: Ints, weights: Floats, rates: Floats) -> None:
        down, rate = down_and_rate(weights.sum(axis=0), rates.sum(axis=0))
        found.per_year[rows] = rate * HOURS_PER_YEAR
        found.mean_hours[rows] = down / np.where(rate > 0, rate, np.nan)
        if tails:
            length = _ninetieth(index.class_hours, weights, rates, rate, tails, law == "fixed")
            found.p90_hours[rows] = np.where(rate > 0, length, np.nan)

    with_sums_by_mask(index, routes, fill, threads)
    return found


def with_sums_by_mask(
    index: EventIndex,
    routes: Answers | Sequence[LinkPaths],
    use: Callable[[Ints, Floats, Floats], None],
    threads: int = 1,
) -> None:
    """`use` gets connections with equally many paths, and their weights and rates by class, mask and connection."""
    sizes, links = (routes.sizes, routes.links) if isinstance(routes, Answers) else flattened(routes)
    starts, counts, classes = starts_of(sizes.sum(axis=1)), np.count_nonzero(sizes, axis=1), len(index.class_hours)
    chunks = []
    for count in np.unique(counts[counts > 0]).tolist() if len(index.weights) else ():
        alike = np.flatnonzero(counts == count)
        chunks += [alike[chunk] for chunk in spans(len(alike), _CHUNK_CELLS // (classes << count) + 1)]

    def add_up(rows: Ints) -> None:
        hit = np.zeros((counts[rows[0]], index.bits.first_word[-1]), np.uint64)
        sums = np.zeros((2, len(rows), classes, 1 << len(hit)))
        _sum_by_mask(index.bits, sizes[rows], starts[rows], links, hit, sums)
        use(rows, *np.ascontiguousarray(sums.transpose(0, 2, 3, 1)))

    in_parallel(add_up, chunks, threads)


def state_chances(weights: Floats) -> Floats:
    """From the weights by mask and connection, the chance that exactly the paths of each mask are down."""
    chances = np.empty(weights.shape[::-1])
    _fill_chances(np.ascontiguousarray(weights.T), chances)
    return np.ascontiguousarray(chances.T)


@kernel
def _fill_chances(weights: Floats, chances: Floats) -> None:
    for row in range(len(weights)):
        all_down(weights[row], chances[row], np.False_)


def exposed_chance(chances: Floats, mask: int) -> Floats:
    """The chance that a connection is up, and that losing the paths of a mask would take it down."""
    states = _by_path(chances)
    exposed = states[_down_on(_axes(len(chances) - 1 - mask, states), states)]
    return exposed.reshape(-1, chances.shape[1])[:-1].sum(axis=0)


def down_and_rate(weights: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The unavailability and the rate of outages, from weights and rates by mask and connection."""
    chances, rate = state_chances(weights), np.zeros(weights.shape[1])
    for mask in np.flatnonzero(rates[1:].any(axis=1)) + 1:
        rate += rates[mask] * exposed_chance(chances, int(mask))
    return chances[-1], rate


def _by_path(chances: Floats) -> Floats:
    """A view with an axis for each path."""
    return chances.reshape((2,) * (len(chances).bit_length() - 1) + (-1,))


def _axes(mask: int, states: Floats) -> tuple[int, ...]:
    return tuple(states.ndim - 2 - side for side in range(states.ndim - 1) if mask >> side & 1)


def _down_on(axes: tuple[int, ...], states: Floats) -> tuple[slice, ...]:
    return tuple(slice(1, 2) if axis in axes else slice(None) for axis in range(states.ndim))


@cache
def _tails(law: RepairTimes) -> tuple[Floats, Floats]:
    return outlasting(law, _LENGTHS)


def _ninetieth(
    hours: Floats, weights: Floats, rates: Floats, rate: Floats, tails: tuple[Floats, Floats], is_fixed: bool
) -> Floats:
    """Outages longer than some time are the outages that remain if every repair is shortened by that time."""
    shortest, longest = hours.min() * 1e-2, hours.max() * _LENGTHS[-1]
    # For a few connections, NumPy tries many lengths in the time that it takes to try one.
    parts, step, below = 128 if weights.size <= _FEW_CELLS else 2, _STEPS, np.zeros(len(rate), np.int64)
    while step := step // parts:
        tried = below + step * np.arange(1, parts)[:, None]
        time = shortest * (longest / shortest) ** (tried / _STEPS) / hours[:, None, None]
        longer, left = outlasting("fixed", time) if is_fixed else (np.interp(time, _LENGTHS, tail) for tail in tails)
        shortened = (
            np.einsum("cmr,ctr->mtr", *two).reshape(-1, tried.size) for two in ((weights, left), (rates, longer))
        )
        below += step * (down_and_rate(*shortened)[1].reshape(tried.shape) > rate / 10).sum(axis=0)
    low, high = (shortest * (longest / shortest) ** (edge / _STEPS) for edge in (below, below + 1))
    repair = hours[np.searchsorted(hours, low).clip(max=len(hours) - 1)]
    return np.where(is_fixed & (low <= repair) & (repair <= high), repair, np.sqrt(low * high))


@kernel
def _sum_by_mask(bits: EventBits, sizes: Ints, starts: Ints, links: SmallInts, hit: Bits, sums: Floats) -> None:
    """Fill in the weights and the rates by connection, class of repair time and mask."""
    for row in range(len(sizes)):
        mark_route(bits.of_link, sizes[row], links[starts[row] :], hit)
        for kind in range(sums.shape[2]):
            low, high = bits.first_word[kind], bits.first_word[kind + 1]
            group_weights(bits.weight[64 * low :], hit[:, low:high], sums[0, row, kind])
            group_weights(bits.rate[64 * low :], hit[:, low:high], sums[1, row, kind])
