"""Which events hit which paths. A *mask* has one bit for each path of a connection."""

from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sharedrisk.model.availability import LinkPaths, list_hits, packed
from sharedrisk.model.bitsets import SparseBits, transposed
from sharedrisk.model.events import EVERYDAY, HOURS_PER_YEAR, EventSet
from sharedrisk.model.risks import RiskModel
from sharedrisk.runtime.arrays import Bits, Floats, Ints, frozen, starts_of

_MOST_REPAIR_CLASSES = 48
_CLASSES_PER_DOUBLING = 6


class EventBits(NamedTuple):
    """One bit for each event. Each class of repair time begins a new word."""

    of_link: SparseBits
    weight: Floats
    rate: Floats
    first_word: Ints
    is_everyday: Bits
    is_disaster: Bits
    row: Ints
    """By bit: its row of the index."""


class EventIndex:
    """The events of a model that can cut something, sorted into classes of (nearly) the same mean repair time."""

    def __init__(self, events: EventSet, link_count: int) -> None:
        rows = np.flatnonzero((events.weights > 0) & (events.sets.sizes > 0))
        hours, classes = np.unique(events.repair_hours[rows], return_inverse=True)
        if len(hours) > _MOST_REPAIR_CLASSES:
            classes = np.unique(np.round(np.log2(hours) * _CLASSES_PER_DOUBLING), return_inverse=True)[1][classes]
        order = np.lexsort((events.sets.links[events.sets.starts[rows]], classes))
        rows = rows[order]
        self.link_count, self.rows = link_count, rows
        self.sets, self.weights, self.repair_class = events.sets.take(rows), events.weights[rows], classes[order]
        self.rates = events.rates[rows] / HOURS_PER_YEAR
        """Events an hour."""
        self.is_everyday = events.caused_by(EVERYDAY)[rows]
        self.is_disaster = events.is_disaster[rows]
        self.class_hours = np.bincount(self.repair_class, self.weights) / np.bincount(self.repair_class, self.rates)

    def room_for(self, paths: LinkPaths) -> Bits:
        """For the bits of the events that hit each."""
        return np.empty((len(paths), len(self.bits.is_disaster)), np.uint64)

    def hits(self, paths: LinkPaths) -> tuple[Ints, Ints]:
        """The rows that hit any of the paths, and their masks."""
        found = np.empty((2, len(self.rows)), np.int64)
        count = list_hits(self.bits.of_link, packed(paths), self.room_for(paths), found)
        return self.bits.row[found[0, :count]], found[1, :count].copy()

    @cached_property
    def bits(self) -> EventBits:
        sizes = np.bincount(self.repair_class)
        first_word = starts_of(-(-sizes // 64))
        bit = np.arange(len(self.weights)) + (64 * first_word - starts_of(sizes))[self.repair_class]
        weight, rate = np.zeros((2, 64 * first_word[-1]))
        weight[bit], rate[bit] = self.weights, self.rates
        set_sizes = np.zeros(len(weight), np.int64)
        set_sizes[bit] = self.sets.sizes
        of_link = SparseBits(*transposed(frozen(starts_of(set_sizes)), self.sets.links, weight, self.link_count))
        flags, row = np.zeros((2, len(weight)), np.bool_), np.zeros(len(weight), np.int64)
        flags[:, bit], row[bit] = (self.is_everyday, self.is_disaster), np.arange(len(bit))
        everyday, disaster = np.packbits(flags, axis=1, bitorder="little").view("<u8")
        return EventBits(of_link, weight, rate, first_word, everyday, disaster, row)


_indexes: WeakKeyDictionary[RiskModel, EventIndex] = WeakKeyDictionary()


def event_index(risks: RiskModel) -> EventIndex | None:
    """Made once for a model. None if the model does not say how often its risks strike."""
    if risks not in _indexes and risks.events is not None:
        _indexes[risks] = EventIndex(risks.events, len(risks.network.links))
    return _indexes.get(risks)
