"""The loads and losses that `traffic` finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum, isfinite
from typing import Any

import numpy as np

from sharedrisk.analyses.traffic.plan import CapacityPlan
from sharedrisk.capacity.evaluation import Evaluation, utilization
from sharedrisk.model.changes import Change
from sharedrisk.model.demands import Demands
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.risks import RiskModel
from sharedrisk.results.base import Result, Rows
from sharedrisk.results.bounds import Bounds
from sharedrisk.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class LinkLoad:
    """`load` and `utilization` are those of the busier direction. With no capacity, a utilization is None."""

    id: str
    source: str
    target: str
    capacity: float | None
    load: float
    utilization: float | None
    load_forward: float
    load_back: float
    worst_load: float
    worst_utilization: float | None
    """The highest with nothing down or any one risk active."""
    worst_risk: str | None
    """None if no risk adds to the load."""
    worst_risk_links: tuple[str, ...]


@dataclass(frozen=True)
class RiskLoss:
    """What happens while this risk alone is active."""

    links: tuple[str, ...]
    name: str
    probability: float | None
    lost: float
    cut_off: float
    """The part of `lost` that has no path."""
    max_utilization: float | None


@dataclass(frozen=True)
class Carried:
    """A demand, and the time that it gets less than its full rate. That is None if there is no failure data."""

    id: str | None
    source: str
    target: str
    traffic: float
    unavailability: Bounds | None
    columns: Mapping[str, Any] = field(default_factory=dict, hash=False)


def _finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TrafficOutcome(Result):
    routing: str
    max_utilization: float
    down: tuple[str, ...]
    state_count: int
    """The different sets of failed links that were listed."""
    plan: CapacityPlan | None
    risks: RiskModel | None
    """None if there is no failure data."""
    _failures: RiskModel
    _demands: Demands
    _flow_of: Ints
    _capacity: Floats
    _risk_numbers: Ints
    _state_of_risk: Ints
    _found: Evaluation

    @property
    def has_capacities(self) -> bool:
        return bool(np.isfinite(self._capacity).any())

    @cached_property
    def total_traffic(self) -> float:
        return fsum(row.traffic or 0.0 for row in self._demands)

    @property
    def lost_now(self) -> float:
        """With no risk active."""
        return float(self._found.lost[0])

    @property
    def left_out(self) -> float | None:
        """The chance of the states that were not tried, by which the bounds differ."""
        return float(self._found.tally.left_out) if self.risks else None

    @property
    def expected_loss(self) -> Bounds | None:
        """The mean traffic that is not carried, in the unit of the traffic."""
        low = float(self._found.tally.lost)
        return None if self.left_out is None else Bounds(low, low + self.left_out * self.total_traffic)

    @cached_property
    def links(self) -> tuple[LinkLoad, ...]:
        return tuple(map(self._link, range(len(self.network.links))))

    @cached_property
    def losses(self) -> Sequence[RiskLoss]:
        """Every risk: those that lose most come first, and of equals the likeliest."""
        order = np.argsort(-self._found.lost[self._state_of_risk], kind="stable").tolist()
        return Rows(len(order), lambda row: self._loss(order[row]))

    @cached_property
    def demands(self) -> tuple[Carried, ...]:
        """In the order given, and then any ways back."""
        lows, left_out = np.minimum(self._found.tally.short[self._flow_of], 1.0).tolist(), self.left_out
        bounds = (None if left_out is None else Bounds(low, min(low + left_out, 1.0)) for low in lows)
        return tuple(
            Carried(row.id, row.source, row.target, row.traffic or 0.0, own, row.columns)
            for row, own in zip(self._demands, bounds, strict=True)
        )

    @property
    def changes(self) -> tuple[Change, ...]:
        """Those of the plan."""
        return self.plan.changes if self.plan else ()

    @cached_property
    def _named(self) -> Exposure:
        return Exposure(self._failures)

    @cached_property
    def _risk_of_state(self) -> dict[int, int]:
        return {state: risk for risk, state in reversed(list(enumerate(self._state_of_risk.tolist()))) if state}

    def _loss(self, risk: int) -> RiskLoss:
        named, state, found = self._named.named(int(self._risk_numbers[risk])), self._state_of_risk[risk], self._found
        peak = _finite(found.peaks[state]) if self.has_capacities else None
        chance = named.probability if self.risks else None
        return RiskLoss(named.links, named.name, chance, float(found.lost[state]), float(found.cut_off[state]), peak)

    def _busier(self, loads: Floats, link: int) -> tuple[int, float, float | None]:
        """The arc, its load and its utilization."""
        own = slice(2 * link, 2 * link + 2)
        used = utilization(loads[own], self._capacity[own])
        way = int((used[1], loads[own][1]) > (used[0], loads[own][0]))
        return own.start + way, float(loads[own][way]), _finite(used[way]) if self.has_capacities else None

    def _link(self, position: int) -> LinkLoad:
        link, found = self.network.links[position], self._found
        arc, worst_load, worst = self._busier(found.worst_loads, position)
        risk = self._risk_of_state.get(int(found.worst_states[arc]))
        cause = None if risk is None else self._loss(risk)
        _, load, used = self._busier(found.loads, position)
        there, back = found.loads[2 * position : 2 * position + 2].tolist()
        blamed = (cause.name, cause.links) if cause else (None, ())
        return LinkLoad(
            link.id, link.source, link.target, link.capacity, load, used, there, back, worst_load, worst, *blamed
        )
