"""Paths and figures for many connections, in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from sharedrisk.model.availability import Evaluate, LinkPaths
from sharedrisk.routing.exact import ESTIMATE, FLOOR, LOWER_BOUND, PROVEN, UNAVAILABILITY
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts, starts_of, take_rows


@dataclass(frozen=True, eq=False)
class Answers:
    """A row for each connection. Rows with fewer paths than others are padded with paths of no links."""

    sizes: Ints
    """By connection and path: the number of links."""
    starts: Ints
    links: SmallInts
    figures: Floats

    @classmethod
    def from_packed(cls, paths: Ints, figures: Floats) -> "Answers":
        sizes = paths[:, :, 0].copy()
        longest = sizes.max(initial=0)
        links = paths[:, :, 1 : longest + 1][np.arange(longest) < sizes[:, :, None]]
        return cls(sizes, starts_of(sizes.sum(axis=1)), links.astype(np.int32), figures)

    @classmethod
    def evaluated(cls, evaluate: Evaluate, routes: Sequence[LinkPaths]) -> "Answers":
        """The true figures of paths that come with no proof."""
        sizes = np.zeros((len(routes), max(map(len, routes), default=0)), np.int64)
        figures = np.zeros((len(routes), PROVEN + 1))
        for row, paths in enumerate(routes):
            sizes[row, : len(paths)] = [len(links) for links in paths]
            figures[row, UNAVAILABILITY], figures[row, ESTIMATE] = evaluate(paths)
        links = np.fromiter(chain.from_iterable(chain.from_iterable(routes)), np.int32)
        return cls(sizes, starts_of(sizes.sum(axis=1)), links, figures)

    @classmethod
    def unanswered(cls, count: int) -> "Answers":
        figures = np.zeros((count, PROVEN + 1))
        figures[:, [UNAVAILABILITY, ESTIMATE]] = 1
        return cls(np.zeros((count, 0), np.int64), np.zeros(count + 1, np.int64), np.zeros(0, np.int32), figures)

    @classmethod
    def joined(cls, parts: Sequence["Answers"]) -> "Answers":
        if len(parts) == 1:
            return parts[0]
        widest = max(part.sizes.shape[1] for part in parts)
        sizes = np.zeros((sum(map(len, parts)), widest), np.int64)
        for part, first in zip(parts, starts_of(map(len, parts)), strict=False):
            sizes[first : first + len(part), : part.sizes.shape[1]] = part.sizes
        links, figures = np.concatenate([p.links for p in parts]), np.concatenate([p.figures for p in parts])
        return cls(sizes, starts_of(sizes.sum(axis=1)), links, figures)

    def __len__(self) -> int:
        return len(self.figures)

    def take(self, rows: Ints) -> "Answers":
        return Answers(self.sizes[rows], *take_rows(self.starts, self.links, rows), self.figures[rows])

    def paths(self, row: int) -> list[list[int]]:
        links, paths = self.links[self.starts[row] : self.starts[row + 1]].tolist(), []
        for size in self.sizes[row].tolist():
            if size:
                paths.append(links[:size])
                del links[:size]
        return paths

    def key(self, row: int) -> bytes:
        """The same for the same paths."""
        sizes = self.sizes[row]
        return sizes[sizes > 0].tobytes() + self.links[self.starts[row] : self.starts[row + 1]].tobytes()

    def proof(self, row: int) -> tuple[float, bool, float]:
        """A row's lower bound, whether it is proven optimal, and its floor."""
        figures = self.figures[row].tolist()
        return figures[LOWER_BOUND], figures[PROVEN] > 0, figures[FLOOR]

    @property
    def found(self) -> Flags:
        return np.diff(self.starts) > 0

    @property
    def unavailability(self) -> Floats:
        return self.figures[:, UNAVAILABILITY]

    @property
    def independent_estimate(self) -> Floats:
        return self.figures[:, ESTIMATE]

    @property
    def lower_bound(self) -> Floats:
        return self.figures[:, LOWER_BOUND]

    @property
    def gap(self) -> Floats:
        """How far each lower bound lies below its answer, as a share of that."""
        return (self.unavailability - self.lower_bound) / np.maximum(self.unavailability, 1e-300)

    @property
    def floor(self) -> Floats:
        return self.figures[:, FLOOR]

    @property
    def optimal(self) -> Flags:
        return self.figures[:, PROVEN] > 0

    def replaced(self, rows: Ints, rivals: "Answers", wins: Flags) -> "Answers":
        """These answers, but with the rival answers to some rows wherever they win."""
        choice = np.arange(len(self))
        choice[rows[wins]] = len(self) + np.flatnonzero(wins)
        return Answers.joined([self, rivals]).take(choice)

    def improved(self, rows: Ints, rivals: "Answers") -> "Answers":
        """These answers, with the better paths and the higher bounds of rival answers to some rows."""
        wins = (rivals.unavailability < self.unavailability[rows]) | rivals.optimal | ~self.found[rows]
        merged = self.replaced(rows, rivals, wins)
        for column in (LOWER_BOUND, FLOOR, PROVEN):
            merged.figures[rows, column] = np.maximum(self.figures[rows, column], rivals.figures[:, column])
        merged.figures[:, LOWER_BOUND] = np.minimum(merged.lower_bound, merged.unavailability)
        merged.figures[merged.found & (merged.lower_bound == merged.unavailability), PROVEN] = 1
        return merged
