"""The risk model as bit sets: one bit a risk, so that "which risks hit this path" is a few word operations."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel, weight_of
from sharedrisk.runtime.arrays import Bits, Floats, Ints, SmallInts
from sharedrisk.runtime.jit import allocating_kernel, helper, kernel
from sharedrisk.runtime.words import NO_BITS, ONE, lowest_bit, masked_sum


class SparseBits(NamedTuple):
    """Rows of bits that list their non-zero words only, in rising order."""

    start: Ints
    word: SmallInts
    bits: Bits


class RiskBits(NamedTuple):
    """Risks numbered in three runs.

    Risk e, for every link e, is that link alone. From the next whole word on come the *stars*, whose links all meet at
    one node, sorted by that hub; then the *wide* risks, sorted so that the bits of one link lie close together.
    """

    per_event: bool
    weight: Floats
    of_link: SparseBits
    star_start: Ints
    """The first star of each node, then the first wide risk."""
    member_start: Ints
    members: SmallInts
    """The links of each risk."""
    link_alone: Floats
    """The weight that link-by-link arithmetic gives each link."""


def risk_bits(risks: RiskModel) -> RiskBits:
    network, sets = risks.network, risks.sets
    link_count, node_count = len(network.links), len(network.nodes)
    first_link, last_link = sets.links[sets.starts[:-1]], sets.links[sets.starts[1:] - 1]
    single = sets.sizes == 1
    own = np.zeros(-(-max(link_count, 1) // 64) * 64)
    own[:link_count] = risks.everyday
    own[first_link[single]] += risks.weights[single]

    hub = _hubs(sets.starts, sets.links, network.ends, node_count)
    order = np.lexsort((last_link, first_link, hub))
    order = order[~single[order]]
    alone = LinkSets(np.minimum(np.arange(len(own) + 1), link_count), np.arange(link_count, dtype=np.int32))
    members = LinkSets.joined([alone, sets.take(order)])
    weight = np.concatenate([own, risks.weights[order], np.zeros(-len(order) % 64)])
    marginal = risks.link_weights
    return RiskBits(
        risks.per_event,
        weight,
        SparseBits(*transposed(members.starts, members.links, weight, link_count)),
        len(own) + np.searchsorted(hub[order], np.arange(node_count + 1)),
        members.starts,
        members.links,
        weight_of(np.minimum(marginal, 1)) if risks.per_event else marginal.copy(),
    )


def word_count(bits: RiskBits) -> int:
    return len(bits.weight) // 64


@allocating_kernel
def _hubs(starts: Ints, links: SmallInts, ends: Ints, no_hub: int) -> Ints:
    hubs = np.full(len(starts) - 1, no_hub)
    for risk in range(len(hubs)):
        for node in ends[links[starts[risk]]]:
            position = starts[risk]
            while position < starts[risk + 1] and node in (ends[links[position], 0], ends[links[position], 1]):
                position += 1
            if position == starts[risk + 1]:
                hubs[risk] = node
    return hubs


@allocating_kernel
def transposed(starts: Ints, links: SmallInts, weight: Floats, link_count: int) -> tuple[Ints, SmallInts, Bits]:
    """For each link, the bits of the risks that hit it. The first pass counts words and the second fills them."""
    row_start = np.zeros(link_count + 1, np.int64)
    word, bits = np.zeros(0, np.int32), np.zeros(0, np.uint64)
    for filling in range(2):
        filled, latest = np.zeros(link_count, np.int64), np.full(link_count, -1)
        for risk in range(len(starts) - 1):
            for link in links[starts[risk] : starts[risk + 1] if weight[risk] > 0 else 0]:
                if latest[link] != risk >> 6:
                    latest[link] = risk >> 6
                    filled[link] += 1
                if filling:
                    word[row_start[link] + filled[link] - 1] = risk >> 6
                    bits[row_start[link] + filled[link] - 1] |= bit_of(risk)
        if not filling:
            for link in range(link_count):
                row_start[link + 1] = row_start[link] + filled[link]
            word, bits = np.zeros(row_start[-1], np.int32), np.zeros(row_start[-1], np.uint64)
    return row_start, word, bits


@helper
def bit_of(risk: int) -> np.uint64:
    return ONE << np.uint64(risk & 63)


@helper
def bits_between(word: int, first: int, last: int) -> np.uint64:
    """The bits of one word that stand for the risks from `first` up to, not including, `last`."""
    low, high = max(first - 64 * word, 0), min(last - 64 * word, 64)
    if low >= high:
        return NO_BITS
    return ~NO_BITS >> np.uint64(64 - high + low) << np.uint64(low)


@helper
def weight_in(weight: Floats, word: int, bits: np.uint64) -> float:
    """The total weight of the risks whose bits are set in one word."""
    if bits & (bits - ONE):
        return masked_sum(weight, word, bits)
    return weight[64 * word + lowest_bit(bits)] if bits else 0.0


@kernel
def weight_of_all(weight: Floats, dense: Bits) -> float:
    total = 0.0
    for word in range(len(dense)):
        total += weight_in(weight, word, dense[word])
    return total


@helper
def add_row(rows: SparseBits, row: int, dense: Bits) -> None:
    for position in range(rows.start[row], rows.start[row + 1]):
        dense[rows.word[position]] |= rows.bits[position]
