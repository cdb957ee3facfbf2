"""The result of `invest`: its outcome, as it is shown and saved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

from sharedrisk.analyses.invest import words
from sharedrisk.analyses.invest.outcome import Outcome
from sharedrisk.analyses.review import verdict
from sharedrisk.analyses.review.review import Review
from sharedrisk.analyses.review.steps import with_remedies
from sharedrisk.formats.changes import change_rows
from sharedrisk.formats.rows import rows_as_csv
from sharedrisk.formats.tables import as_csv
from sharedrisk.results.assumptions import deciding_assumptions
from sharedrisk.results.base import Records
from sharedrisk.results.plans import out_of_reach, routes_table
from sharedrisk.results.tabular import connection_rows
from sharedrisk.results.view import View


def _as_table_of_changes(plan: "Investment") -> str:
    return rows_as_csv(plan.change_rows()) if plan.changes else as_csv(["id", "action", "cost"], [])


def _off_the_map(row: dict[str, Any]) -> dict[str, Any]:
    """A plan's map holds only what is to be built."""
    return {"link_ids" if key == "links" else key: value for key, value in row.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Investment(Outcome):
    """What to build, in order. `network` and `risks` have it built."""

    own_writers: ClassVar[Mapping[str, Callable[[Any], str | bytes]]] = {".csv": _as_table_of_changes}

    @property
    def findings(self) -> list[str]:
        return [words.headline(self), *words.first_findings(self), *words.details(self)]

    def summary(self) -> str:
        return words.headline(self).rstrip(".")

    @cached_property
    def _review(self) -> Review:
        problem = self._problem
        risks = with_remedies(problem.ranking, self.steps, self._risks_left, "not in this plan")
        return Review(problem.today, problem.ranking, risks, self.steps, problem.unit)

    def _assumed(self, view: View) -> list[str]:
        return [*deciding_assumptions(self._problem.today.risks), *view.assumed]

    def view(self) -> View:
        today, network = self._problem.today, self.network
        risks, steps, _ = self._review.tables(self._currency)
        stages = {"today": today.answers, "rerouted": self._before.answers, "after": self._after.answers}
        targets = today.demands.targets(today.pricing.terms.target)
        routes = routes_table(network, today.demands, targets, stages, self.routes.__getitem__)
        return View(
            "Investment plan",
            words.headline(self),
            [*verdict.in_pieces(today, None, self._problem.planned), *words.first_findings(self)],
            [steps, risks, out_of_reach(network, self.unreachable), routes],
            scope=self._problem.scope,
            details=words.details(self),
            assumed=[*verdict.assumed(today, self._currency, self._problem.scope), *words.assumed(self)],
            curves=[words.budget_curve(self, True)] if self.changes else [],
            planned=[change.id for change in self.changes if change.action == "add-link"],
            marked=("To build", [link for change in self.changes for link in change.link_ids]),
        )

    def change_rows(self) -> Records:
        """In the order of building, as a table of changes, with what each saves once those before it are built."""
        rows, steps = change_rows(self.changes), [step for step in self.steps if step.change]
        for order, (row, step, (last, then)) in enumerate(zip(rows, steps, pairwise(self.curve), strict=True), 1):
            row |= {"order": order, "description": step.name, "gain": last.value - then.value}
            row |= {"gain_minutes": last.minutes - then.minutes, "total_cost": then.cost, "after": then.value}
            if last.credits is not None and then.credits is not None:
                row["gain_credits"] = last.credits - then.credits
            if row["id"] in self._sea_km:
                row["sea_km"] = self._sea_km[row["id"]]
            row |= {
                "npv": step.npv,
                "payback_years": step.payback_years,
                "holds": step.holds,
                "cures": list(step.cures),
            }
        return rows

    def _demand_columns(self) -> Records:
        today, before = self._problem.today, self._before.answers
        targets = today.demands.targets(today.pricing.terms.target)
        columns = targets, today.demands.weights, before.unavailability, before.floor, today.answers.unavailability
        names = "required_availability", "weight", "unavailability_before", "floor_before", "unavailability_today"
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return [{name: value for name, value in zip(names, row, strict=True) if value == value} for row in rows]

    def tables(self) -> dict[str, Records]:
        placed = zip(self.change_rows(), self.changes, strict=True)
        routes = zip(connection_rows(self.network, self.routes), self._demand_columns(), strict=True)
        return {
            "changes": [row | {"links": list(change.link_ids)} for row, change in placed],
            "curve": [step.to_dict() for step in self.curve],
            "routes": [row | more for row, more in routes],
            **({"unreachable": [each.row() for each in self.unreachable]} if self._fullest else {}),
            "budgets": [each.to_dict() for each in self.budgets],
            **{name: list(map(_off_the_map, rows)) for name, rows in self._review.records().items()},
        }

    def plan_json(self) -> dict[str, Any]:
        """All but the demands."""
        names = "cost", "budget", "objective", "before", "after", "lower_bound", "gap", "optimal", "offered"
        names += "search_seconds", "findings", "npv", "payback_years", "break_even_downtime_cost"  # type: ignore[assignment]
        for_target = {} if self.cost_lower_bound is None else {"cost_lower_bound": self.cost_lower_bound}
        return {
            "changes": self.change_rows(),
            **{name: getattr(self, name) for name in names},
            **for_target,
            "curve": [step.to_dict() for step in self.curve],
            "budgets": [each.to_dict() for each in self.budgets],
            "scope": self._problem.scope,
        }

    def _json(self) -> dict[str, Any]:
        routes = zip(self.routes, self._demand_columns(), strict=True)
        return {
            **self.plan_json(),
            **self._review.to_dict(),
            "unreachable": [each.to_dict() for each in self.unreachable],
            "routes": [route.to_dict() | more for route, more in routes],
        }
