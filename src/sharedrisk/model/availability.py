"""The exact unavailability of a set of paths: the chance that all of them are down at once."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from math import fsum
from typing import NamedTuple

import numpy as np

from sharedrisk.model.bitsets import RiskBits, SparseBits, add_row, bit_of, risk_bits, weight_in, word_count
from sharedrisk.model.errors import InputError
from sharedrisk.model.risks import RiskModel, TwoStage
from sharedrisk.runtime.arrays import Bits, Floats, Ints, SmallInts, starts_of
from sharedrisk.runtime.jit import helper, inlined, kernel
from sharedrisk.runtime.words import NO_BITS, lowest_bit

MOST_PATHS = 20
"""The arithmetic keeps one number for every subset of the paths."""

LinkPaths = Sequence[Sequence[int]]
"""Paths as the positions of their links, in travel order."""
Evaluate = Callable[[LinkPaths], tuple[float, float]]
"""From paths to their unavailability, and to what link-by-link arithmetic claims."""


class Tally(NamedTuple):
    """Room to evaluate a fixed number of paths. A *mask* has one bit for each path."""

    hit: Bits
    """For each path, the risks that hit it."""
    group: Floats
    """By mask: the weight of the risks that hit exactly those paths."""
    chance: Floats
    link_mask: Ints


def new_tally(bits: RiskBits, paths: int) -> Tally:
    if paths > MOST_PATHS:
        raise InputError(f"{paths} paths are too many to evaluate together", f"Give at most {MOST_PATHS}.")
    hit = np.zeros((paths, word_count(bits)), np.uint64)
    return Tally(hit, np.zeros(1 << paths), np.zeros(1 << paths), np.zeros(len(bits.link_alone), np.int64))


def packed(paths: LinkPaths) -> Ints:
    """Paths as kernels hold them: a row each, with the number of links and then the links."""
    rows = np.zeros((len(paths), max(map(len, paths), default=0) + 1), np.int64)
    for row, links in zip(rows, paths, strict=True):
        row[: len(links) + 1] = len(links), *links
    return rows


def flattened(routes: Sequence[LinkPaths]) -> tuple[Ints, SmallInts]:
    """Many connections' paths: the number of links by connection and path, and all the links one after another."""
    sizes = np.zeros((len(routes), max(map(len, routes), default=0)), np.int64)
    for row, paths in zip(sizes, routes, strict=True):
        row[: len(paths)] = [len(links) for links in paths]
    return sizes, np.fromiter(chain.from_iterable(chain.from_iterable(routes)), np.int32, sizes.sum())


def unpacked(rows: Ints) -> list[list[int]]:
    return [row[1 : row[0] + 1].tolist() for row in rows if row[0]]


class Evaluator:
    """Works out figures on one model, with two-stage risks that were kept whole taken by formula and not by sample."""

    def __init__(self, risks: RiskModel, bits: RiskBits | None = None) -> None:
        self.risks = risks
        self.bits = bits or risk_bits(risks)
        self._listed = risk_bits(risks.without_samples) if risks.without_samples else self.bits

    def __call__(self, paths: LinkPaths) -> tuple[float, float]:
        """The true unavailability of the paths, and what link-by-link arithmetic claims for it."""
        if not paths:
            return 1.0, 1.0
        bits, rows, tally = self._listed, packed(paths), new_tally(self._listed, len(paths))
        true = unavailability(bits.of_link, bits.weight, bits.per_event, rows, tally)
        if self.risks.whole:
            for risk in self.risks.whole:
                tally.group[:] += risk.weight * _paths_cut(risk, paths)
            true = all_down(tally.group, tally.chance, bits.per_event)
        return float(true), float(independent_estimate(self.bits.link_alone, rows, tally))

    def of_many(self, sizes: Ints, links: SmallInts, figures: Floats) -> None:
        """The same two figures for flattened connections, without the GIL. No risk may have been kept whole."""
        counts, starts = np.count_nonzero(sizes, axis=1), starts_of(sizes.sum(axis=1))
        figures[counts == 0, :2] = 1.0
        for count in np.unique(counts[counts > 0]).tolist():
            rows, room = np.flatnonzero(counts == count), np.zeros((count, sizes.max() + 1), np.int64)
            _evaluate_each(self.bits, rows, sizes, starts, links, room, new_tally(self.bits, count), figures)


@kernel
def _evaluate_each(
    bits: RiskBits, rows: Ints, sizes: Ints, starts: Ints, links: SmallInts, paths: Ints, tally: Tally, figures: Floats
) -> None:
    for row in rows:
        position = starts[row]
        for side in range(len(paths)):
            paths[side, 0] = sizes[row, side]
            for step in range(sizes[row, side]):
                paths[side, step + 1], position = links[position], position + 1
        figures[row, 0] = unavailability(bits.of_link, bits.weight, bits.per_event, paths, tally)
        figures[row, 1] = independent_estimate(bits.link_alone, paths, tally)


def _paths_cut(risk: TwoStage, paths: LinkPaths) -> Floats:
    """By mask: the chance that the risk, once it strikes, cuts exactly those paths."""
    masks = np.arange(1 << len(paths))
    chances = (masks == 0).astype(np.float64)
    for part, fails in zip(risk.parts, risk.chances.tolist(), strict=True):
        if mask := sum(1 << side for side, links in enumerate(paths) if not set(part).isdisjoint(links)):
            chances = chances * (1 - fails) + np.bincount(masks | mask, chances * fails, len(masks))
    return chances


def joint_probability(risks: RiskModel, links: Iterable[str]) -> float:
    """The chance that all the given links, and perhaps others, are down at once: the entry of a joint table."""
    chosen = sorted(set(map(risks.network.find_link, links)))
    if risks.per_event and chosen and not risks.whole:
        return fsum(risks.weights[risks.sets.count_in(chosen) == len(chosen)])
    return Evaluator(risks)([[link] for link in chosen])[0]


@inlined
def links_of(path: Ints) -> Ints:
    """The links in one row of packed paths."""
    return path[1 : path[0] + 1]


@kernel
def mark_hits(of_link: SparseBits, paths: Ints, hit: Bits) -> None:
    for side in range(len(paths)):
        for word in range(hit.shape[1]):
            hit[side, word] = NO_BITS
        for link in links_of(paths[side]):
            add_row(of_link, link, hit[side])


@helper
def mark_route(of_link: SparseBits, sizes: Ints, links: SmallInts, hit: Bits) -> int:
    """The same for paths that lie one after another. It returns how many there are."""
    first = paths = 0
    while paths < len(hit) and sizes[paths]:
        for word in range(hit.shape[1]):
            hit[paths, word] = NO_BITS
        for link in links[first : first + sizes[paths]]:
            add_row(of_link, link, hit[paths])
        first, paths = first + sizes[paths], paths + 1
    return paths


@kernel
def list_hits(of_link: SparseBits, paths: Ints, hit: Bits, found: Ints) -> int:
    """Fill in the risks that hit any of the paths, rising, and their masks, and return how many there are."""
    mark_hits(of_link, paths, hit)
    count = 0
    for word in range(hit.shape[1]):
        left = on_any_path(hit, word)
        while left:
            bit, mask = lowest_bit(left), 0
            for side in range(len(hit)):
                mask |= (hit[side, word] & bit_of(bit) != NO_BITS) << side
            found[0, count], found[1, count] = 64 * word + bit, mask
            left, count = left & ~bit_of(bit), count + 1
    return count


@helper
def on_any_path(hit: Bits, word: int) -> np.uint64:
    found = NO_BITS
    for side in range(len(hit)):
        found |= hit[side, word]
    return found


@helper
def alike_first(hit: Bits, word: int, left: np.uint64) -> tuple[np.uint64, int]:
    """Those of these risks that hit the same paths as the first of them, and their mask."""
    sample, alike, mask = bit_of(lowest_bit(left)), left, 0
    for side in range(len(hit)):
        if hit[side, word] & sample:
            alike &= hit[side, word]
            mask |= 1 << side
        else:
            alike &= ~hit[side, word]
    return alike, mask


@helper
def group_weights(weight: Floats, hit: Bits, group: Floats) -> None:
    """Sum the risks by which rows of `hit` hold them."""
    for mask in range(len(group)):
        group[mask] = 0.0
    for word in range(hit.shape[1]):
        left = on_any_path(hit, word)
        while left:
            alike, mask = alike_first(hit, word, left)
            group[mask] += weight_in(weight, word, alike)
            left &= ~alike


@kernel
def all_down(group: Floats, chance: Floats, per_event: bool | np.bool_) -> float:
    """The chance that every path is down, from the weights by mask.

    On the time basis the distribution over "which paths are down" is carried through the groups. Every term is
    positive, so a result of 1e-15 keeps its digits.
    """
    everything = len(group) - 1
    if per_event:
        return min(group[everything], 1.0)
    for mask in range(len(group)):
        chance[mask] = 0.0
    chance[0] = 1.0
    for struck in range(1, len(group)):
        if group[struck] > 0:
            active, quiet = -np.expm1(-group[struck]), np.exp(-group[struck])
            for down in range(everything, -1, -1):
                if down | struck != down:
                    chance[down | struck] += chance[down] * active
                    chance[down] *= quiet
    return min(chance[everything], 1.0)


@kernel
def unavailability(of_link: SparseBits, weight: Floats, per_event: bool, paths: Ints, tally: Tally) -> float:
    mark_hits(of_link, paths, tally.hit)
    group_weights(weight, tally.hit, tally.group)
    return all_down(tally.group, tally.chance, per_event)


@kernel
def independent_estimate(link_alone: Floats, paths: Ints, tally: Tally) -> float:
    """The unavailability if each link failed as often as it really does, but independently of all others."""
    for mask in range(len(tally.group)):
        tally.group[mask] = 0.0
    for side in range(len(paths)):
        for link in links_of(paths[side]):
            tally.link_mask[link] |= 1 << side
    for side in range(len(paths)):
        for link in links_of(paths[side]):
            tally.group[tally.link_mask[link]] += link_alone[link]
            tally.link_mask[link] = 0
    return all_down(tally.group, tally.chance, np.False_)
