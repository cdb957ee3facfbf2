"""The worst few disasters as an integer program. Each minimises what is left of a measure, as a share of the whole."""

from typing import Any

import numpy as np

from sharedrisk.model.linksets import LinkSets
from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of
from sharedrisk.runtime.work import Work
from sharedrisk.weakspots.measures import Measure

_MOST_ROWS = 30_000
_MOST_NODES = 2000
_SCALE = 1e4
"""The intact figure in the objective, which makes the solver's absolute tolerances negligible."""


class _Program:
    """Columns between 0 and 1, and rows that must not exceed a limit."""

    def __init__(self) -> None:
        self.cost, self.limit = np.zeros(0), np.zeros(0)
        self.entries: list[tuple[Ints, Ints, Floats]] = []
        self.whole: list[int] = []
        self.fixed: dict[int, float] = {}

    def columns(self, cost: Floats, whole: bool = False) -> Ints:
        added = len(self.cost) + np.arange(cost.size)
        self.cost = np.append(self.cost, cost)
        self.whole += added.tolist() if whole else []
        return added.reshape(cost.shape)

    def rows(self, count: int, limit: float) -> Ints:
        self.limit = np.append(self.limit, np.full(count, limit))
        return np.arange(len(self.limit) - count, len(self.limit))

    def put(self, rows: Ints, columns: Ints, value: float) -> None:
        rows, columns = np.broadcast_arrays(rows, columns)
        self.entries.append((rows.ravel(), columns.ravel(), np.full(rows.size, value)))

    def level_across(self, labels: Ints, ends: Ints, *unless: Ints) -> None:
        """Each row of labels is equal at the two ends of a link, unless one of the link's columns is 1."""
        for one, other in (ends.T, ends.T[::-1]):
            rows = self.rows(len(labels) * len(ends), 0.0).reshape(len(labels), -1)
            self.put(rows, labels[:, one], 1.0)
            for columns in (labels[:, other], *unless):
                self.put(rows, columns, -1.0)

    def solver(self) -> Any:
        import highspy

        rows, columns, values = map(np.concatenate, zip(*self.entries, strict=True))
        order, low, high = np.argsort(rows, kind="stable"), np.zeros(len(self.cost)), np.ones(len(self.cost))
        low[list(self.fixed)] = high[list(self.fixed)] = list(self.fixed.values())
        starts = starts_of(np.bincount(rows, minlength=len(self.limit)))[:-1]
        highs = highspy.Highs()
        highs.silent()
        highs.addVars(len(low), low, high)
        highs.changeColsCost(len(low), np.arange(len(low)), self.cost)
        no_floor = np.full(len(self.limit), -np.inf)
        highs.addRows(len(no_floor), no_floor, self.limit, len(rows), starts, columns[order], values[order])
        highs.changeColsIntegrality(len(self.whole), np.array(self.whole), np.ones(len(self.whole), np.uint8))
        return highs


def solve_attacks(
    sets: LinkSets, measure: Measure, count: int, start: list[int], work: Work
) -> tuple[list[int], float] | None:
    """The best rows found and a bound on the harm; None if the measure has no program, or too large a one."""
    program = _program(sets, measure, count)
    if program is None:
        return None
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-9}
    if not work.has_limit:
        options["mip_max_nodes"] = _MOST_NODES
    else:
        options["time_limit"] = max(work.left, 0.01)

    def solve(_: None) -> tuple[list[int], float]:
        highs = program.solver()
        for option in options.items():
            highs.setOptionValue(*option)
        highs.setSolution(len(sets), np.arange(len(sets)), np.isin(np.arange(len(sets)), start).astype(np.float64))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(work.is_over()))
        highs.run()
        solution, left = highs.getSolution(), highs.getInfo().mip_dual_bound
        chosen = (
            np.flatnonzero(np.array(solution.col_value[: len(sets)]) > 0.5).tolist() if solution.value_valid else []
        )
        left += _SCALE if measure.name == "capacity" else 0.0
        proved_something = solution.value_valid and np.isfinite(left)
        return chosen or start, measure.intact * (1 - left / _SCALE) if proved_something else np.inf

    return work.map("Solving the integer program", solve, [None], anytime=True)[0]


def _program(sets: LinkSets, measure: Measure, count: int) -> _Program | None:
    pieces, worth = measure.pieces, measure.capacity * _SCALE / measure.intact
    ends, nodes, program = pieces.network.ends, len(pieces.piece), _Program()
    real = ends[:, 0] != ends[:, 1]
    chosen = program.columns(np.zeros(len(sets)), whole=True)
    down = program.columns(-worth if measure.name == "capacity" else np.zeros(len(ends)))
    program.put(program.rows(1, count), chosen, 1.0)
    needs_a_cause = program.rows(len(ends), 0.0)
    program.put(needs_a_cause, down, 1.0)
    program.put(needs_a_cause[sets.links], chosen[rows_of(sets.starts)], -1.0)
    if measure.name == "flow" and measure.traffic:
        # The flow that is left is the least cut, in which a link that is down costs nothing.
        side = program.columns(np.zeros((1, nodes)))
        program.fixed = dict(zip(side[0, measure.traffic.ends[0]].tolist(), (1.0, 0.0), strict=True))
        program.level_across(side, ends[real], down[real], program.columns(worth[real]))
    elif measure.name == "pairs":
        # Each source's label is 1 on the nodes that it still reaches.
        routed = pieces.joined(measure.traffic) if measure.traffic else None
        sources = np.unique(routed.ends.min(axis=1)) if routed else np.arange(nodes - 1)
        if 2 * len(sources) * len(ends) > _MOST_ROWS:
            return None
        weight = np.zeros((len(sources), nodes))
        if routed:
            np.add.at(weight, (np.searchsorted(sources, routed.ends.min(1)), routed.ends.max(1)), routed.weights)
        else:
            weight += np.triu(pieces.piece[:-1, None] == pieces.piece, 1)
        reached = program.columns(weight * _SCALE / measure.intact)
        program.fixed = dict.fromkeys(reached[np.arange(len(sources)), sources].tolist(), 1.0)
        program.level_across(reached, ends[real], down[real])
    elif measure.name != "capacity":
        return None
    return program
