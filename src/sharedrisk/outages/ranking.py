"""Risks ranked by what they cost circuits on the paths that these really use."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths, all_down, list_hits, mark_route, on_any_path, packed
from sharedrisk.model.bitsets import SparseBits, transposed, weight_in
from sharedrisk.model.events import EventSet
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel
from sharedrisk.outages.breach import ContractRisk
from sharedrisk.outages.index import EventIndex
from sharedrisk.outages.kinds import add_by_kind
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Bits, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.words import NO_BITS, ONE, lowest_bit
from sharedrisk.runtime.work import in_parallel, shares


class Harm(NamedTuple):
    """By risk, numbered as `Exposure` numbers them."""

    unavailability: Floats
    """What the circuits together would be spared without it."""
    circuits_down: Ints
    """How many it takes down alone."""
    circuits_hit: Ints
    """How many lose at least one path."""


def harm_to_circuits(risks: RiskModel, routes: Sequence[LinkPaths], threads: int = 1) -> Harm:
    exposure = Exposure(risks)
    weights, of_link = exposure.weights, exposure.of_link

    def add_up(rows: slice) -> tuple[Floats, Ints, Ints]:
        exposed, (down, hit), hits = np.zeros(len(weights)), *np.zeros((2, 2, len(weights)), np.int64)
        for paths in filter(None, routes[rows]):
            count = list_hits(of_link, packed(paths), exposure.room_for(paths), hits)
            _add_harm(hits, count, weights, risks.per_event, np.zeros((3, 1 << len(paths))), exposed, down, hit)
        return exposed, down, hit

    parts = in_parallel(add_up, shares(len(routes), 1000, 10_000) or [slice(0)], threads)
    exposed, down, hit = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
    return Harm(exposed * (weights if risks.per_event else np.expm1(weights)), down, hit)


@kernel
def _add_harm(
    hits: Ints, count: int, weights: Floats, per_event: bool, by_mask: Floats, exposed: Floats, down: Ints, hit: Ints
) -> None:
    """For one circuit. It is exposed to a risk while it is up, and the paths that the risk leaves are down."""
    group, chance, exposure, every = by_mask[0], by_mask[1], by_mask[2], by_mask.shape[1] - 1
    for entry in range(count):
        group[hits[1, entry]] += weights[hits[0, entry]]
    all_down(group, chance, per_event)
    if per_event:
        chance[0] = 1.0
    for mask in range(1, every + 1):
        for state in range(every if group[mask] else 0):
            exposure[mask] += chance[state] if state | mask == every else 0.0
    for entry in range(count):
        row, mask = hits[0, entry], hits[1, entry]
        exposed[row] += exposure[mask]
        down[row] += mask == every
        hit[row] += 1


def downtime_by_event(
    events: EventSet, link_count: int, answers: Answers, worth: Floats, per_event: bool, threads: int = 1
) -> Floats:
    """Each event's part in the sum of the connections' worth times their unavailability. The parts add up to that.

    An event that cuts all paths counts whole. Of the time in which several overlap, the first path's events
    bear half.
    """
    weights = np.append(events.weights, np.zeros(-len(events) % 64))
    of_link = SparseBits(*transposed(events.sets.starts, events.sets.links, weights, link_count))

    def apportion(rows: slice) -> Floats:
        part, parts = answers.take(np.arange(rows.start, rows.stop)), np.zeros(len(weights))
        hit = np.empty((part.sizes.shape[1], len(weights) // 64), np.uint64)
        routes = part.sizes, part.starts, part.links
        _apportion(of_link, weights, *routes, part.unavailability * 1.0, worth[rows] * 1.0, per_event, hit, parts)
        return parts[: len(events)]

    return sum(in_parallel(apportion, shares(len(answers), 1000, 10_000), threads), np.zeros(len(events)))


@kernel
def _apportion(
    of_link: SparseBits,
    weights: Floats,
    sizes: Ints,
    starts: Ints,
    links: SmallInts,
    down: Floats,
    worth: Floats,
    per_event: bool,
    room: Bits,
    parts: Floats,
) -> None:
    for row in range(len(worth)):
        if not worth[row] > 0:
            continue
        hit = room[: mark_route(of_link, sizes[row], links[starts[row] :], room)]
        fatal, on_first, on_others = 0.0, 0.0, 0.0
        for word in range(hit.shape[1]):
            every, first, others = _by_side(hit, word)
            fatal += weight_in(weights, word, every)
            on_first += weight_in(weights, word, first)
            on_others += weight_in(weights, word, others)
        alone = min(fatal if per_event else -math.expm1(-fatal), down[row])
        if on_first == 0 or on_others == 0:
            alone = down[row]
        half = worth[row] * (down[row] - alone) / 2
        for word in range(hit.shape[1]):
            every, first, others = _by_side(hit, word)
            _share(weights, word, every, worth[row] * alone, fatal, parts)
            _share(weights, word, first, half, on_first, parts)
            _share(weights, word, others, half, on_others, parts)


@helper
def _by_side(hit: Bits, word: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The events that hit every path, the rest of those that hit the first, and all others."""
    first = every = hit[0, word] if len(hit) else NO_BITS
    for side in range(1, len(hit)):
        every &= hit[side, word]
    return every, first & ~every, on_any_path(hit, word) & ~first


@helper
def _share(weights: Floats, word: int, bits: np.uint64, amount: float, total: float, parts: Floats) -> None:
    while bits:
        event = 64 * word + lowest_bit(bits)
        parts[event] += amount * weights[event] / total
        bits &= bits - ONE


def credits_by_event(
    index: EventIndex, contracts: Sequence[tuple[LinkPaths, ContractRisk]], threads: int = 1
) -> Floats:
    """By row of the index: its part in the expected credits of a year. The parts add up to the whole."""

    def add_up(rows: slice) -> Floats:
        by_event = np.zeros(len(index.rates))
        for paths, risk in contracts[rows]:
            if risk.credit_by_kind.any():
                add_by_kind(index, paths, risk.kind_keys, risk.credit_by_kind, by_event)
        return by_event

    return sum(in_parallel(add_up, shares(len(contracts), 1000, 10_000), threads), np.zeros(1)) * index.rates


def credits_by_risk(risks: RiskModel, index: EventIndex, by_event: Floats) -> Floats:
    """The same by risk."""
    paying = np.flatnonzero(by_event)
    sets = index.sets.take(paying)
    number = LinkSets.joined([risks.sets, sets]).distinct()[1][len(risks.sets) :]
    link = sets.links[sets.starts[:-1]]
    is_own_cut = index.is_everyday[paying] & (sets.sizes == 1) & (risks.everyday[link] == index.weights[paying])
    number = np.where(is_own_cut, len(risks.sets) + link, number)
    return np.bincount(number, by_event[paying], len(risks.sets) + len(risks.everyday)).astype(np.float64)
