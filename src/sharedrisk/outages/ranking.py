"""Risks ranked by what they cost circuits on the paths that these really use."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths, all_down, packed
from sharedrisk.model.events import EventSet
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel
from sharedrisk.outages.breach import ContractRisk
from sharedrisk.outages.index import EventIndex, SetsByLink, find_hits
from sharedrisk.outages.kinds import add_by_kind
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Floats, Ints, SmallInts
from sharedrisk.runtime.jit import kernel


class Harm(NamedTuple):
    """By risk, numbered as `Exposure` numbers them."""

    unavailability: Floats
    """What the circuits together would be spared without it."""
    circuits_down: Ints
    """How many it takes down alone."""
    circuits_hit: Ints
    """How many lose at least one path."""


def harm_to_circuits(risks: RiskModel, routes: Sequence[LinkPaths]) -> Harm:
    link_count = len(risks.everyday)
    by_link = SetsByLink(LinkSets.joined([risks.sets, LinkSets.of([link] for link in range(link_count))]), link_count)
    weights = np.append(risks.weights, risks.everyday)
    exposed, down, hit = np.zeros(len(weights)), np.zeros(len(weights), np.int64), np.zeros(len(weights), np.int64)
    scratch, hits = np.zeros(len(weights), np.int32), np.empty((2, len(weights)), np.int64)
    for paths in filter(None, routes):
        count = find_hits(by_link.starts, by_link.rows, packed(paths), scratch, hits)
        _add_harm(hits, count, weights, risks.per_event, np.zeros((3, 1 << len(paths))), exposed, down, hit)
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


def downtime_by_event(events: EventSet, link_count: int, answers: Answers, worth: Floats, per_event: bool) -> Floats:
    """Each event's part in the sum of the connections' worth times their unavailability. The parts add up to that.

    An event that cuts all paths counts whole. Of the time in which several overlap, the first path's events
    bear half.
    """
    by_link, parts = SetsByLink(events.sets, link_count), np.zeros(len(events))
    scratch = np.zeros((2, len(events)), np.int64)
    arrays = answers.sizes, answers.starts, answers.links, answers.unavailability * 1.0
    _apportion(by_link.starts, by_link.rows, events.weights * 1.0, *arrays, worth * 1.0, per_event, scratch, parts)
    return parts


@kernel
def _apportion(
    first_event: Ints,
    events: Ints,
    weights: Floats,
    sizes: Ints,
    starts: Ints,
    links: SmallInts,
    down: Floats,
    worth: Floats,
    per_event: bool,
    scratch: Ints,
    parts: Floats,
) -> None:
    masks, hit = scratch[0], scratch[1]
    for row in range(len(worth)):
        count, every, place = 0, 0, starts[row]
        for side in range(sizes.shape[1] if worth[row] > 0 else 0):
            for _ in range(sizes[row, side]):
                every |= 1 << side
                for entry in range(first_event[links[place]], first_event[links[place] + 1]):
                    if masks[events[entry]] == 0:
                        hit[count] = events[entry]
                        count += 1
                    masks[events[entry]] |= 1 << side
                place += 1
        fatal, on_first, on_others = 0.0, 0.0, 0.0
        for event in hit[:count]:
            if masks[event] == every:
                fatal += weights[event]
            elif masks[event] & 1:
                on_first += weights[event]
            else:
                on_others += weights[event]
        alone = min(fatal if per_event else -math.expm1(-fatal), down[row])
        if on_first == 0 or on_others == 0:
            alone = down[row]
        for event in hit[:count]:
            if masks[event] == every:
                parts[event] += worth[row] * alone * weights[event] / max(fatal, 1e-300)
            else:
                side_weight = on_first if masks[event] & 1 else on_others
                parts[event] += worth[row] * (down[row] - alone) / 2 * weights[event] / max(side_weight, 1e-300)
            masks[event] = 0


def credits_by_event(index: EventIndex, contracts: Iterable[tuple[LinkPaths, ContractRisk]]) -> Floats:
    """By row of the index: its part in the expected credits of a year. The parts add up to the whole."""
    by_event = np.zeros(len(index.rates))
    for paths, risk in contracts:
        if risk.credit_by_kind.any():
            add_by_kind(index, paths, risk.kind_keys, risk.credit_by_kind, by_event)
    return by_event * index.rates


def credits_by_risk(risks: RiskModel, index: EventIndex, by_event: Floats) -> Floats:
    """The same by risk."""
    paying = np.flatnonzero(by_event)
    sets = index.sets.take(paying)
    number = LinkSets.joined([risks.sets, sets]).distinct()[1][len(risks.sets) :]
    link = sets.links[sets.starts[:-1]]
    is_own_cut = index.is_everyday[paying] & (sets.sizes == 1) & (risks.everyday[link] == index.weights[paying])
    number = np.where(is_own_cut, len(risks.sets) + link, number)
    return np.bincount(number, by_event[paying], len(risks.sets) + len(risks.everyday)).astype(np.float64)
