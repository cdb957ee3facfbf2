"""The result of `upgrade`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sharedrisk.formats.changes import change_rows
from sharedrisk.model.availability import packed
from sharedrisk.model.changes import Change
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.second_cables import outage_hours
from sharedrisk.results.base import Records, RiskResult, Rows
from sharedrisk.results.connections import MOST_BLOCKING, Route, route_at
from sharedrisk.results.plans import Unreachable, cost_bound, in_the_way, left_out, out_of_reach, routes_table
from sharedrisk.results.steps import Step, described, steps_table
from sharedrisk.results.tabular import connection_rows, path_rows
from sharedrisk.results.units import figure, money, percent
from sharedrisk.results.view import Curve, CurveDot, Table, View
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.rules import Ends, separation
from sharedrisk.runtime.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    from sharedrisk.planning.planner import PlanningOutcome


class Question(NamedTuple):
    """What was asked. `targets` are by demand, and `costs` by link."""

    demands: Demands
    targets: Floats
    costs: Floats
    unit: str
    distance_km: float | None = None
    budget: float | None = None
    method: str = "exact"
    max_km: Floats | None = None
    shared_cuts: float = 0.0

    @property
    def pairs(self) -> Ints:
        return self.demands.pairs

    @property
    def weights(self) -> Floats:
        return self.demands.weights


@dataclass(frozen=True)
class CurvePoint:
    """Upgrading these links costs so much, and brings at least so many demands, of so much weight, to their target."""

    links: tuple[str, ...]
    cost: float
    demands_met: int
    weight_met: float

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"links": list(self.links)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(RiskResult):
    """The links to upgrade, and the routes that prove what that achieves. `risks` is the model before the upgrade."""

    search_seconds: float
    _question: Question
    _outcome: "PlanningOutcome"

    @property
    def method(self) -> str:
        return self._question.method

    @property
    def budget(self) -> float | None:
        return self._question.budget

    @property
    def links(self) -> tuple[str, ...]:
        """In the network's order."""
        return self._ids(self._outcome.choice.plan)

    @property
    def cost(self) -> float:
        return float(self._question.costs[self._outcome.choice.plan].sum())

    @property
    def lower_bound(self) -> float:
        """No cheaper plan meets all demands that are within reach; with a budget, none meets as much weight."""
        return min(max(self._outcome.choice.lower_bound, 0.0), self.cost)

    @property
    def optimal(self) -> bool:
        outcome = self._outcome
        is_settled = outcome.is_widest and (outcome.within_reach | outcome.beyond_reach).all()
        return bool(is_settled) and self.lower_bound == self.cost and self.weight_bound == self.weight_met

    @property
    def demands_met(self) -> int:
        return int(self._met.sum())

    @property
    def demands_met_before(self) -> int:
        return int(self._outcome.problem.meets(self._outcome.before).sum())

    @property
    def weight_met(self) -> float:
        return float(self._question.weights[self._met].sum())

    @property
    def weight_bound(self) -> float:
        """No plan, within the budget if there is one, meets more weight."""
        outcome = self._outcome
        most = outcome.choice.most_worth + self._question.weights[~outcome.within_reach & ~outcome.beyond_reach].sum()
        return float(most) if most > self.weight_met * (1 + 1e-9) else self.weight_met

    @cached_property
    def risks_after(self) -> RiskModel:
        """The model with the plan built, which every other function takes as its `risk`."""
        model, plan = self._outcome.problem.model(self._outcome.choice.plan), self._outcome.choice.plan
        if (hours := model.everyday_repair_hours) is None:
            return model
        shorter = outage_hours(self.risks.everyday, hours, self._question.shared_cuts)
        return replace(model, everyday_repair_hours=np.where(plan, shorter, hours))

    @property
    def routes(self) -> Sequence[Route]:
        """For each demand, its safest pair after the upgrade."""
        return Rows(len(self._met), lambda row: self._route(self._outcome.after, row))

    @property
    def before(self) -> Sequence[Route]:
        """For each demand, its safest pair with no upgrade."""
        return Rows(len(self._met), lambda row: self._route(self._outcome.before, row))

    @cached_property
    def curve(self) -> tuple[CurvePoint, ...]:
        """Cheapest first: the plan built link by link, or with a budget, the best plan found at each cost."""
        points = [CurvePoint(self._ids(p.plan), p.cost, p.demands, p.worth) for p in self._outcome.choice.curve]
        own = CurvePoint(self.links, self.cost, self.demands_met, self.weight_met)
        if self.budget is None:
            return (*(point for point in points if point.links != own.links), own)
        cheaper = (point for point in points if point.cost < own.cost)
        return (*cheaper, own, *(p for p in points if p.cost > own.cost and p.weight_met > own.weight_met))

    @property
    def unreachable(self) -> Sequence[Unreachable]:
        rows = list(self._reasons)
        return Rows(len(rows), lambda position: self._unreachable(rows[position]))

    @property
    def findings(self) -> list[str]:
        before = f"; rerouting alone meets it for {self.demands_met_before:,}" if self.links else ""
        blocked = left_out(list(self.unreachable), self._question.demands.noun)
        further = ["`sharedrisk invest` also weighs new routes, hardening and faster repair."] if blocked else []
        return [f"{self.summary()}{before}.", *filter(None, [self._proof()]), *blocked, *further]

    def summary(self) -> str:
        met, unit = (
            f"{self.demands_met:,} of {counted(len(self._met), self._question.demands.noun)}",
            self._question.unit,
        )
        if not self.links:
            return f"With no upgrade, rerouting alone meets the target for {met}"
        price = {"km": " ({})", "links": ""}.get(unit, " for {}").format(money(self.cost, self._unit, True))
        return f"Upgrading {counted(len(self.links), 'link')}{price} meets the target for {met}"

    @property
    def _unit(self) -> str:
        return self._question.unit or self.currency

    def _proof(self) -> str:
        if self.method != "exact":
            return f"The links were chosen by the published strategy {self.method}, which gives no bound."
        if self.budget is None:
            return (
                cost_bound(self.cost, self.lower_bound, self.lower_bound == self.cost, self._unit) if self.links else ""
            )
        if self.weight_bound > self.weight_met:
            return (
                f"Those met weigh {figure(self.weight_met)}, and no plan for this budget can pass "
                f"{figure(self.weight_bound)}."
            )
        return "It is proven that no plan for this budget meets more" + (
            ", and no cheaper one as much." if self.optimal and self.links else "."
        )

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """The same as a table of changes, in the order of building."""
        share = self._question.shared_cuts or None
        rows = self.upgrade_rows()
        return tuple(
            Change(row["id"], "second-cable", row["cost"], link=row["links"], shared_cuts=share) for row in rows
        )

    def steps_table(self) -> Table:
        met = {} if self.budget is not None else {len(point.links): point.demands_met for point in self.curve}
        steps = [
            Step(described(self.network, change), change.cost, None, demands_met=met.get(order), change=change)
            for order, change in enumerate(self.changes, 1)
        ]
        return steps_table(self.network, steps, self._unit, self.currency)

    def view(self) -> View:
        question, outcome = self._question, self._outcome
        headline, *findings = self.findings
        stages = {"rerouted": outcome.before, "after": outcome.after}
        routes = routes_table(self.network, question.demands, question.targets, stages, self.routes.__getitem__)
        assumed = ["Each is counted on its safest two paths that share no link, which may not be those in use."]
        if question.shared_cuts:
            assumed.append(f"Of a link's everyday cuts, {percent(question.shared_cuts)} take both its cables.")
        elif self.links:
            assumed.append("Everyday cuts strike each cable on its own: if they share a trench, pass `shared_cuts`.")
        tables = [self.steps_table(), out_of_reach(self.network, self.unreachable), routes]
        curves = [self._drawn_curve()] if len(self.curve) > 1 else []
        return View(
            "Second cables",
            headline,
            findings,
            tables,
            assumed=assumed,
            curves=curves,
            marked=("To upgrade", self.links),
        )

    def _drawn_curve(self) -> Curve:
        weights, network, dots = self._question.weights, self.network, list[CurveDot]()
        is_weighted = bool((weights != 1).any() and weights.any())
        for point in self.curve:
            names = [network.link_label(link) for link in network.find_links(point.links)]
            added = [name for name in names if not dots or name not in dots[-1].steps]
            name = "Nothing built" if not names else added[0] if len(added) == 1 else counted(len(names), "link")
            label, met = (
                f"{money(point.cost, self._unit, True)}: {point.demands_met:,} met",
                point.weight_met if is_weighted else point.demands_met,
            )
            dots.append(CurveDot(point.cost, met, label, point.links == self.links, name, point.links, (), names))
        what, total = ("weight met", float(weights.sum())) if is_weighted else ("targets met", len(weights))
        caption = "The plan built link by link." if self.budget is None else "The best plan found at each cost."
        cost, is_whole = f"cost, {self._unit}".strip(", "), (self._unit == "links", not is_weighted)
        return Curve(
            f"Cost against {what}",
            f"{caption} The large dot is the one chosen.",
            cost,
            what,
            dots,
            total,
            self.budget,
            is_whole,
        )

    @cached_property
    def _met(self) -> Flags:
        return self._outcome.problem.meets(self._outcome.after)

    @cached_property
    def _exposure_at_best(self) -> Exposure:
        problem = self._outcome.problem
        return Exposure(problem.model(problem.useful))

    def _ids(self, plan: Flags) -> tuple[str, ...]:
        return tuple(self.network.links[link].id for link in np.flatnonzero(plan).tolist())

    def _route(self, answers: Answers, row: int) -> Route:
        problem, pairs = self._outcome.problem, self._question.pairs
        risks = self.risks if answers is self._outcome.before else self.risks_after
        route, apart_km = route_at(risks, self._question.demands, answers, row), None
        if problem.near and route.paths:
            marks = np.zeros(len(self.network.links), np.int64)
            apart_km = float(separation(problem.near, Ends(*pairs[row].tolist()), packed(answers.paths(row)), marks))
        meets = bool(route.paths) and route.unavailability <= problem.wanted.allowed.item(row)
        return replace(
            route, separation_km=apart_km, meets_target=meets, optimal=route.optimal and self._outcome.is_widest
        )

    @cached_property
    def _reasons(self) -> dict[int, str]:
        """By row, for the demands that the plan leaves out."""
        outcome, reasons = self._outcome, {}
        for row in np.flatnonzero(~outcome.within_reach & ~self._met).tolist():
            if not outcome.beyond_reach[row]:
                reasons[row] = "undecided"
            elif paths := outcome.at_best.paths(row):
                cuts_alone = np.prod([-np.expm1(-outcome.problem.upgraded[links].sum()) for links in paths])
                reasons[row] = "everyday-cuts" if cuts_alone > outcome.problem.wanted.allowed[row] else "disasters"
            else:
                reasons[row] = "no-disjoint-pair"
        return reasons

    def _unreachable(self, row: int) -> Unreachable:
        outcome, exposure = self._outcome, self._exposure_at_best
        blamed = in_the_way(exposure, outcome.at_best.paths(row))
        if not outcome.at_best.paths(row) and outcome.beyond_reach[row]:
            bridges = outcome.problem.bridges_of(row)[:MOST_BLOCKING]
            blamed = tuple(exposure.named(len(self.risks.sets) + link) for link in bridges)
        demand = self._question.demands[row]
        return Unreachable(
            demand.source,
            demand.target,
            self._reasons[row],
            self._question.targets.item(row),
            outcome.at_best.unavailability.item(row),
            blamed,
            demand.id,
            demand.columns,
        )

    def _json(self) -> dict[str, Any]:
        figures = "cost", "lower_bound", "optimal", "method", "budget", "demands_met", "demands_met_before"
        routes = [route.to_dict() | more for route, more in zip(self.routes, self._demand_columns(), strict=True)]
        return {
            "links": list(self.links),
            "changes": change_rows(self.changes),
            **{name: getattr(self, name) for name in (*figures, "weight_met", "weight_bound", "search_seconds")},
            "findings": self.findings,
            "curve": [point.to_dict() for point in self.curve],
            "unreachable": [demand.to_dict() for demand in self.unreachable],
            "routes": routes,
        }

    def _demand_columns(self) -> Records:
        columns = self._question.targets, self._question.weights, self._outcome.before.unavailability
        names = "required_availability", "weight", "unavailability_before"
        return [dict(zip(names, row, strict=True)) for row in zip(*(each.tolist() for each in columns), strict=True)]

    def tables(self) -> dict[str, Records]:
        network, routes = self.network, list(self.routes)
        rows = connection_rows(network, routes)
        return {
            "upgrades": self.upgrade_rows(),
            "routes": [row | more for row, more in zip(rows, self._demand_columns(), strict=True)],
            "paths": path_rows(network, routes),
            "curve": [
                {name: value for name, value in vars(point).items() if name != "links"}
                | {"upgrades": list(point.links)}
                for point in self.curve
            ],
            "unreachable": [each.row() for each in self.unreachable],
        }

    def upgrade_rows(self) -> Records:
        """A row for each link of the plan; without a budget, in a good order to build them in."""
        network, rows = self.network, []
        steps = () if self.budget is not None else pairwise(self.curve)
        ordered = [id for last, point in steps for id in point.links if id not in last.links] or self.links
        users = np.bincount(self._outcome.after.take(np.flatnonzero(self._met)).links, minlength=len(network.links))
        for id in ordered:
            link = network.link_index[id]
            source, target = (network.nodes[end] for end in network.ends[link])
            rows.append(
                {
                    "id": id,
                    "source": source.id,
                    "target": target.id,
                    "source_name": source.name,
                    "target_name": target.name,
                    "km": None if np.isnan(network.km[link]) else network.km.item(link),
                    "cost": self._question.costs.item(link),
                    "unavailability_before": float(-np.expm1(-self.risks.link_weights[link])),
                    "unavailability_after": float(-np.expm1(-self.risks_after.link_weights[link])),
                    "demands_carried": users.item(link),
                    "links": [id],
                    "action": "second-cable",
                    "link": id,
                    **({"shared_cuts": self._question.shared_cuts} if self._question.shared_cuts else {}),
                }
            )
        return rows
