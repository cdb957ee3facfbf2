"""The result of `assess`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sharedrisk.analyses.assess.restoration import RESTORED_COLUMNS, restoration_findings
from sharedrisk.analyses.invest import words
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.joining import advice_json
from sharedrisk.analyses.review import verdict
from sharedrisk.analyses.review.pricing import Pricing
from sharedrisk.analyses.review.review import Remedy, Reviewed
from sharedrisk.analyses.upgrade.result import Plan
from sharedrisk.analyses.vulnerability.spots import WeakSpots
from sharedrisk.capacity.restoration import Restored
from sharedrisk.model.errors import counted
from sharedrisk.model.exposure import NamedRisk
from sharedrisk.outages.causes import cause_split
from sharedrisk.results.base import Records, Rows
from sharedrisk.results.bounds import Bounds
from sharedrisk.results.connections import Connection, Route, connection_at, outage_fields, route_at
from sharedrisk.results.notebook import ROWS_SHOWN
from sharedrisk.results.parts import CONNECTION, LIKELIEST, cells_of, proof_words, target_note
from sharedrisk.results.tabular import connection_rows, path_rows, with_own_columns
from sharedrisk.results.view import DrawnRoute, View
from sharedrisk.topology.advice import Advice

_SAFEST = CONNECTION["unavailability"]._replace(key="safest", heading="on its safest pair", is_extra=True)


@dataclass(frozen=True)
class Assessed:
    """One connection as it is routed today, and as it could be."""

    source: str
    target: str
    today: Connection
    safest: Route
    """Where it was not searched, this has today's paths."""
    floor: float
    """The risk of the single events that separate the two ends: no routing avoids it."""
    required_availability: float | None = None
    meets_target: bool | None = None
    """On today's paths. The safest route has a field of this name too."""
    remedy: Remedy | None = None
    """What would meet its target, where no rerouting does."""
    restored: Bounds | None = None
    """With `restoration`: the chance that no path at all survives."""
    searched: bool = True
    """Whether there was time to look for safer paths."""

    @property
    def id(self) -> str | None:
        return self.today.id

    @property
    def columns(self) -> Mapping[str, Any]:
        return self.today.columns

    def to_dict(self) -> dict[str, Any]:
        stated = {name: value for name, value in vars(self).items() if value is not None}
        own = {"columns": dict(self.columns)} if self.columns else {}
        own |= {"remedy": self.remedy.to_dict()} if self.remedy else {}
        restored = {"restored": self.restored._asdict()} if self.restored else {}
        routed = {"today": self.today.to_dict() | restored, "safest": self.safest.to_dict() | restored}
        return {"id": self.id} | stated | own | restored | routed

    def restored_cells(self) -> dict[str, float]:
        return {"restored_low": self.restored.low, "restored_high": self.restored.high} if self.restored else {}


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment(Reviewed):
    scope: str
    """Which connections were assessed, in words."""
    search_seconds: float
    weak_spots: WeakSpots
    plan: Plan | None
    """With a target: upgrades that reach it, found within seconds."""
    advice: Advice | None = None
    """The settings that would join much of a map, if there are any."""
    investment: Investment | None = None
    """The best few new links to build, or those that the budget buys."""
    _restored: Restored | None = None
    _at_best: Pricing

    @property
    def connections(self) -> Sequence[Assessed]:
        return Rows(len(self._review.today.demands), self._assessed)

    @property
    def findings(self) -> list[str]:
        """A few plain sentences."""
        today, safest = self._review.today, self._at_best.answers
        found = [*verdict.in_pieces(today, self.advice), *verdict.verdict(today, self.book, self.currency)]
        if left := int((today.counted & ~safest.found & ~safest.optimal).sum()):
            found.append(
                f"Safer routes were not searched for {counted(left, today.demands.noun)}, those with least at stake."
            )
        found += restoration_findings(self._restored, safest, self.per_event)
        return found + (
            [f"With second cables alone: {self.plan.summary().lower()}."] if self.plan and self.plan.links else []
        )

    @cached_property
    def shared_risks(self) -> tuple[NamedRisk, ...]:
        """The likeliest risks that take down several links at once."""
        return tuple(map(self._exposure.named, self._exposure.likeliest(2, LIKELIEST)))

    def summary(self) -> str:
        return (
            f"{counted(len(self._review.today.demands), self._review.today.demands.noun)} of "
            f"{self.network.name or 'the network'}"
        )

    def tables(self) -> dict[str, Records]:
        return self._tables(self.connections)

    def _preview(self) -> dict[str, Records]:
        return {"connections": self._tables(self.connections[: ROWS_SHOWN + 1])["connections"]}

    def _tables(self, connections: Sequence[Assessed]) -> dict[str, Records]:
        network, assessed = self.network, list(connections)
        today, safest = [each.today for each in assessed], [each.safest for each in assessed]
        rows = connection_rows(network, today, with_own=False)
        for row, best, each in zip(rows, connection_rows(network, safest, with_own=False), assessed, strict=True):
            if each.required_availability is not None:
                row |= {"required_availability": each.required_availability, "meets_target": each.meets_target}
            row |= {"remedy": each.remedy.text} if each.remedy else {}
            row["floor"] = best.pop("floor")
            row |= {
                f"safest_{key}": value for key, value in best.items() if not key.startswith(("id", "source", "target"))
            }
            row |= each.restored_cells() | {"searched": each.searched}
            with_own_columns(row, each.columns)
        return {
            "connections": rows,
            "paths": path_rows(network, today, [each.meets_target for each in assessed], routing="today")
            + path_rows(network, safest, routing="safest"),
            "shared_risks": [{"name": risk.name} | risk.to_dict() for risk in self.shared_risks],
            "harmful_risks": [risk.row() for risk in self.weak_spots.risks],
            **self.weak_spots.tables(network),
            **self._review.records(),
            **({"changes": self.investment.change_rows()} if self.investment and self.investment.changes else {}),
            **({"upgrades": self.plan.upgrade_rows()} if self.plan else {}),
        }

    def _assessed(self, row: int) -> Assessed:
        now, found = self._review.today, self._at_best.answers
        today = now.pricing.added_to(connection_at(self.risks, now.demands, now.answers, row), row)
        searched = bool(found.starts[row] < found.starts[row + 1] or found.proof(row)[1])
        if searched:
            safest = self._at_best.added_to(route_at(self.risks, now.demands, found, row), row)
        else:
            safest = Route(**vars(today), lower_bound=0.0, optimal=False, floor=0.0)
        restored = self._restored and Bounds(self._restored.low.item(row), self._restored.high.item(row))
        assessed = Assessed(
            today.source, today.target, today, safest, safest.floor, restored=restored, searched=searched
        )
        if (required := now.demands[row].availability or now.pricing.terms.target) is None:
            return assessed
        is_met, can_be_met = (each.unavailability <= now.allowed.item(row) for each in (today, safest))
        safest = replace(safest, meets_target=can_be_met if searched or can_be_met else None)
        remedy = self._review.remedies.get(row)
        return replace(assessed, safest=safest, required_availability=required, meets_target=is_met, remedy=remedy)

    def _json(self) -> dict[str, Any]:
        return {
            **advice_json(self.advice),
            "scope": self.scope,
            "findings": self.findings,
            **self._review.to_dict(),
            "shared_risks": [risk.to_dict() for risk in self.shared_risks],
            "weak_spots": self.weak_spots.to_dict() | {"findings": list(self.weak_spots.findings)},
            **({"investment": self.investment.plan_json() | {"warnings": []}} if self.investment else {}),
            **({"plan": self.plan._json()} if self.plan else {}),
            "search_seconds": self.search_seconds,
            "connections": [connection.to_dict() for connection in self.connections],
        }

    def view(self) -> View:
        extra = [_SAFEST, *(RESTORED_COLUMNS if self._restored else ())]
        view = self._view("Assessment", self.findings, self._cells, extra, 0, self.scope)
        plan, is_built = self.plan, self.investment and self.investment.changes
        return replace(
            view,
            tables=[
                *view.tables,
                *(
                    [
                        replace(
                            plan.steps_table(),
                            name="upgrades",
                            title="Second cables for the target",
                            printed=0,
                            leads=False,
                        )
                    ]
                    if plan
                    else []
                ),
            ],
            details=[
                *view.details,
                *(plan.findings[1:] if plan else ()),
                *(words.details(self.investment) if self.investment else ()),
            ],
            curves=[words.budget_curve(self.investment, False)] if self.investment and is_built else [],
        )

    def _cells(self, row: int) -> dict[str, Any]:
        """Straight from the arrays: a page of many circuits would spend most of its time on making `Assessed`."""
        now, found = self._review.today, self._at_best.answers
        demand, paths, safest = now.demands[row], now.answers.paths(row), found.paths(row)
        down, best, (bound, is_proven, floor) = (
            now.answers.unavailability.item(row),
            found.unavailability.item(row),
            found.proof(row),
        )
        required, allowed, searched = (
            demand.availability or now.pricing.terms.target,
            now.allowed.item(row),
            bool(safest or is_proven),
        )
        label = "Assumed today" if now.is_assumed[row] else "Today"
        routes = [DrawnRoute(label, paths, down, target_note(down <= allowed if required else None))]
        if searched:
            split, remedy = cause_split(self.risks, found, now.pricing.threads), self._review.remedies.get(row)
            error = None if split is None or split.sampling_errors is None else split.sampling_errors.item(row)
            proof = proof_words(best, is_proven, 1 - bound / best if best else 0.0, error) if safest else ""
            note = ", ".join(filter(None, (proof, target_note(best <= allowed if required else None))))
            routes.append(DrawnRoute("Safest", safest, best, f"{note}. {remedy.text}" if remedy else note, True))
        figures = {"unavailability": down, "independent_estimate": now.answers.independent_estimate.item(row)}
        figures |= outage_fields(self.risks, now.answers, row) | now.pricing.figures(row)
        return cells_of(self.network, demand, figures if paths else {}) | {
            **(
                {"restored_low": restored.low.item(row), "restored_high": restored.high.item(row)}
                if (restored := self._restored)
                else {}
            ),
            "required_availability": required,
            "safest": "not searched" if not searched else best if safest else None,
            "floor": floor if searched and paths else None,
            "routes": routes,
        }
