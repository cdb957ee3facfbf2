"""Paths and figures for many connections, in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sharedrisk.model.availability import Evaluate, Evaluator, LinkPaths, flattened
from sharedrisk.routing.exact import ESTIMATE, FLOOR, LOWER_BOUND, PROVEN, UNAVAILABILITY
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts, starts_of, take_rows
from sharedrisk.runtime.work import in_parallel, spans

_FEW, _CHUNK = 100, 2000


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
    def evaluated(cls, evaluate: Evaluate, routes: Sequence[LinkPaths], threads: int = 1) -> "Answers":
        """The true figures of paths that come with no proof."""
        sizes, links = flattened(routes)
        answers = cls(sizes, starts_of(sizes.sum(axis=1)), links, np.zeros((len(routes), PROVEN + 1)))
        if len(routes) > _FEW:
            return answers.under(evaluate, threads)
        for row, paths in enumerate(routes):
            answers.figures[row, UNAVAILABILITY], answers.figures[row, ESTIMATE] = evaluate(paths)
        return answers

    def under(self, evaluate: Evaluate, threads: int = 1) -> "Answers":
        """The same paths with these figures, and no proof."""
        figures = np.zeros((len(self), PROVEN + 1))
        if len(self) > _FEW and isinstance(evaluate, Evaluator) and not evaluate.risks.whole:
            in_parallel(
                lambda rows: evaluate.of_many(self.sizes[rows], self.links[self.starts[rows.start] :], figures[rows]),
                spans(len(self), _CHUNK),
                threads,
            )
        else:
            for row in range(len(self)):
                figures[row, UNAVAILABILITY], figures[row, ESTIMATE] = evaluate(self.paths(row))
        return replace(self, figures=figures)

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
