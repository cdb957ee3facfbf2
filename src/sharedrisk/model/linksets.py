"""Many sets of links in two flat arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts, frozen, random_keys, starts_of, take_rows
from sharedrisk.runtime.jit import allocating_kernel


@dataclass(frozen=True, eq=False)
class LinkSets:
    """Set i holds the link positions `links[starts[i]:starts[i + 1]]`, in rising order."""

    starts: Ints
    links: SmallInts

    def __post_init__(self) -> None:
        frozen(self.starts)
        frozen(self.links)

    @classmethod
    def of(cls, sets: Iterable[Iterable[int]]) -> "LinkSets":
        rows = [sorted(set(links)) for links in sets]
        return cls(starts_of(map(len, rows)), np.fromiter(chain.from_iterable(rows), np.int32))

    @classmethod
    def flagged(cls, flags: Flags, links: Sequence[int] | Ints) -> "LinkSets":
        """A set for each row of flags, which has a column for each of `links`."""
        return cls(starts_of(flags.sum(axis=1)), np.asarray(links, np.int32)[np.nonzero(flags)[1]])

    @classmethod
    def joined(cls, parts: Sequence["LinkSets"]) -> "LinkSets":
        if len(parts) <= 1:
            return parts[0] if parts else cls.of([])
        sizes = np.concatenate([part.sizes for part in parts])
        return cls(starts_of(sizes), np.concatenate([part.links for part in parts]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> list[int]:
        return self.links[self.starts[row] : self.starts[row + 1]].tolist()

    def __iter__(self) -> Iterator[list[int]]:
        return (self[row] for row in range(len(self)))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    def take(self, rows: Ints) -> "LinkSets":
        if len(rows) == len(self) and (rows == np.arange(len(self))).all():
            return self
        return LinkSets(*take_rows(self.starts, self.links, rows))

    def count_in(self, links: Iterable[int]) -> Ints:
        """How many of the given links each set holds."""
        inside = np.isin(self.links, np.fromiter(links, np.int32))
        return np.diff(starts_of(inside)[self.starts])

    def total_by_link(self, weights: Floats, link_count: int) -> Floats:
        """For each link, the weight of the sets that hold it."""
        return np.bincount(self.links, weights.repeat(self.sizes), link_count).astype(np.float64)

    def maximal(self, link_count: int) -> Ints:
        """The rows whose sets lie inside no other; of equal sets, the first."""
        return np.sort(_maximal(self.starts, self.links, np.argsort(-self.sizes, kind="stable"), link_count))

    def distinct(self) -> tuple[Ints, Ints]:
        """The first row of each different set, and for every row the number of its set among those."""
        keys = random_keys(int(self.links.max(initial=0)) + 1)
        sums, filled = np.zeros(len(self), np.uint64), self.sizes > 0
        sums[filled] = np.add.reduceat(keys[self.links], self.starts[:-1][filled])
        # A set whose sum is its own is like no other. Only the rest are compared.
        _, alike, counts = np.unique(sums, return_inverse=True, return_counts=True)
        rows, first_of = np.flatnonzero(counts[alike] > 1), np.arange(len(self))
        raw, size, seen = self.links.tobytes() if len(rows) else b"", self.links.itemsize, dict[bytes, int]()
        spans = np.column_stack([rows, self.starts[rows] * size, self.starts[rows + 1] * size]).tolist()
        first_of[rows] = [seen.setdefault(raw[start:end], row) for row, start, end in spans]
        is_first = first_of == np.arange(len(self))
        return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first_of]


@allocating_kernel
def _maximal(starts: Ints, links: SmallInts, largest_first: Ints, link_count: int) -> Ints:
    """A set is compared only with the kept sets that hold its rarest link, which each link keeps in a chain.

    A set's *sketch* has a bit for each of its links, modulo 64, and settles most comparisons.
    """
    latest, holders, marked = np.full(link_count, -1), np.zeros(link_count, np.int64), np.full(link_count, -1)
    earlier, owner = np.empty(len(links), np.int64), np.empty(len(links), np.int64)
    kept, count = np.empty(len(largest_first), np.int64), 0
    sketches = np.zeros(len(largest_first), np.int64)
    for row in largest_first:
        members = links[starts[row] : starts[row + 1]]
        if not len(members):
            break
        rarest = members[0]
        for link in members:
            marked[link] = row
            sketches[row] |= 1 << (link & 63)
            rarest = link if holders[link] < holders[rarest] else rarest
        entry = latest[rarest]
        while entry >= 0:
            other, shared = owner[entry], 0
            if not sketches[row] & ~sketches[other]:
                for link in links[starts[other] : starts[other + 1]]:
                    shared += marked[link] == row
            if shared == len(members):
                break
            entry = earlier[entry]
        if entry < 0:
            kept[count] = row
            count += 1
            for entry in range(starts[row], starts[row + 1]):
                earlier[entry], owner[entry], latest[links[entry]] = latest[links[entry]], row, entry
                holders[links[entry]] += 1
    return kept[:count].copy()
