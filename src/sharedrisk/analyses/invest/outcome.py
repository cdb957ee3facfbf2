"""A plan, and what it does for the circuits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sharedrisk.analyses.invest.business_case import Value
from sharedrisk.analyses.invest.problem import Problem
from sharedrisk.analyses.review.pricing import Pricing
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.geometry.sea import sea_km
from sharedrisk.model.changes import Change, apply_changes
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.network import Network
from sharedrisk.results.base import RiskResult, Rows
from sharedrisk.results.connections import Route, route_at
from sharedrisk.results.plans import Unreachable, in_the_way
from sharedrisk.results.steps import Step
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Floats


class Routed(NamedTuple):
    """Every demand's safest paths on one network."""

    pricing: Pricing
    figures: Floats
    """Each demand's part of the objective."""

    @property
    def answers(self) -> Answers:
        return self.pricing.answers


@dataclass(frozen=True)
class Affordable:
    """The best plan that was found for its cost."""

    changes: tuple[Change, ...]
    cost: float
    value: float
    """Of the objective."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"changes": [change.id for change in self.changes]}


@dataclass(frozen=True)
class Milestone:
    """The figures once these changes are built."""

    changes: tuple[str, ...]
    cost: float
    value: float
    """Of the objective."""
    minutes: float
    """The mean downtime a year, or the mean floor where that is the objective."""
    credits: float | None
    """Expected in a year, if demands have charges."""
    demands_met: int | None
    yearly_loss: float | None = None
    """Credits, the cost of downtime and upkeep, where costs and savings are both money."""
    unpriced_hours: float = 0.0
    """Down a year, summed over the circuits whose downtime has no cost."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"changes": list(self.changes)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(RiskResult):
    changes: tuple[Change, ...]
    curve: tuple[Milestone, ...]
    """After rerouting alone, and after each change."""
    steps: tuple[Step, ...]
    """Rerouting, each change, and protecting."""
    budgets: tuple[Affordable, ...]
    """From nothing up to the plan itself."""
    lower_bound: float
    """No plan within the budget takes the objective lower; with a target, no plan at all."""
    cost_lower_bound: float | None = None
    """With a target: no cheaper plan meets it for as many demands."""
    optimal: bool
    offered: int
    """How many changes there were to choose from."""
    search_seconds: float
    _problem: Problem
    _risks_left: Floats
    _before: Routed
    _after: Routed
    _fullest: Routed | None = None

    @property
    def objective(self) -> str:
        return self._problem.objective

    @property
    def budget(self) -> float | None:
        return self._problem.budget

    @property
    def cost(self) -> float:
        return self.curve[-1].cost

    @property
    def before(self) -> float:
        """The objective: the weighted mean in minutes a year, the credits a year, or the total cost."""
        return self.curve[0].value

    @property
    def after(self) -> float:
        return self.curve[-1].value

    @property
    def gap(self) -> float:
        """The most that another plan could save, as a share of the objective, or with a target of the cost."""
        least, found = (
            (self.lower_bound, self.after) if self.cost_lower_bound is None else (self.cost_lower_bound, self.cost)
        )
        return 1 - least / found if found else 0.0

    @property
    def routes(self) -> Sequence[Route]:
        """Each demand's safest pair on the changed network."""
        return Rows(len(self._problem.today.demands), lambda row: self._route(self._after, row))

    @property
    def routes_before(self) -> Sequence[Route]:
        return Rows(len(self._problem.today.demands), lambda row: self._route(self._before, row))

    @property
    def unreachable(self) -> Sequence[Unreachable]:
        """With a target: the demands that it leaves out, and what blocks each."""
        rows = np.flatnonzero((self._after.figures > self._problem.allowed) & (self._fullest is not None)).tolist()
        return Rows(len(rows), lambda position: self._blocked(rows[position]))

    @property
    def npv(self) -> float | None:
        """The total cost of rerouting alone, less that of the plan. None unless costs and savings are both money."""
        return self._value.npv if self._value else None

    @property
    def payback_years(self) -> float | None:
        return self._value.payback_years if self._value else None

    @property
    def break_even_downtime_cost(self) -> float | None:
        """For a plan that does not pay: what an hour must cost, for the circuits that state none, so that it does."""
        hours, annuity = self.curve[0].unpriced_hours - self.curve[-1].unpriced_hours, self._problem.finance.annuity
        upkeep = sum(change.yearly_cost or 0.0 for change in self.changes)
        lacking = self.cost + annuity * upkeep if self.npv is None else -self.npv
        return lacking / annuity / hours if lacking > 0 and hours > 0 and self._problem.unit != "km" else None

    @property
    def _value(self) -> Value | None:
        first, last = self.curve[0].yearly_loss, self.curve[-1].yearly_loss
        return (
            None if first is None or last is None else Value.of(self.cost, first - last, self._problem.finance.annuity)
        )

    @property
    def _currency(self) -> str:
        return (
            self.currency
            or self._problem.today.demands.currency
            or ("" if self._problem.unit == "km" else self._problem.unit)
        )

    @cached_property
    def _with_offers(self) -> Network:
        """Today's network, with the new links of all `budgets`."""
        new = {change.id: change for each in self.budgets for change in each.changes if change.action == "add-link"}
        return apply_changes(self._problem.today.demands.network, list(new.values()))

    def _route(self, routed: Routed, row: int) -> Route:
        route, allowed = (
            route_at(routed.pricing.risks, self._problem.today.demands, routed.answers, row),
            self._problem.allowed.item(row),
        )
        route = route if np.isnan(allowed) else replace(route, meets_target=route.unavailability <= allowed)
        return routed.pricing.added_to(route, row)

    @cached_property
    def _exposure_at_best(self) -> Exposure:
        assert self._fullest is not None
        return Exposure(self._fullest.pricing.risks)

    def _blocked(self, row: int) -> Unreachable:
        assert self._fullest is not None
        answers, exposure, allowed = self._fullest.answers, self._exposure_at_best, self._problem.allowed[row]
        paths, demand = answers.paths(row), self._problem.today.demands[row]
        reason = (
            "floor"
            if answers.floor[row] > allowed
            else "overlaps"
            if answers.lower_bound[row] > allowed
            else "undecided"
        )
        return Unreachable(
            demand.source,
            demand.target,
            reason if paths else "no-path",
            self._problem.today.demands.targets(self._problem.today.pricing.terms.target).item(row),
            answers.unavailability.item(row),
            in_the_way(exposure, paths),
            demand.id,
            demand.columns,
        )

    @cached_property
    def _sea_km(self) -> dict[str, float]:
        """By id, for the new links."""
        network, ids = self.network, [change.id for change in self.changes if change.action == "add-link"]
        routes = [network.route_of(network.links[link]) for link in network.find_links(ids)]
        return dict(zip(ids, sea_km(Polylines.of(network.surface, routes)).round(1).tolist(), strict=True))
