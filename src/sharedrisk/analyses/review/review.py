"""A review of circuits: how bad it is, why, and what to do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sharedrisk.analyses.review import verdict
from sharedrisk.analyses.review.book import Book, CircuitRisk
from sharedrisk.analyses.review.risks import RankedRisk, Ranking
from sharedrisk.analyses.review.today import OTHER_RATES, Today
from sharedrisk.formats.changes import change_rows
from sharedrisk.model.changes import Change
from sharedrisk.model.errors import short_source
from sharedrisk.outages.causes import cause_split
from sharedrisk.results.base import Records, RiskResult, Rows
from sharedrisk.results.causes import cause_table
from sharedrisk.results.parts import connection_columns, figure_columns
from sharedrisk.results.steps import Step, steps_table
from sharedrisk.results.view import Column, Table, View, columns_of

_PRINTED_RISKS = 5


@dataclass(frozen=True)
class Remedy:
    """What would bring a circuit to a target that no rerouting meets."""

    changes: tuple[Change, ...]
    """Empty if no new links on offer do."""
    cost: float
    unavailability: float
    """Of its safest paths with those built, or else with all on offer."""
    text: str

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"changes": change_rows(self.changes)}


@dataclass(frozen=True, eq=False)
class Review:
    today: Today
    ranking: Ranking
    risks: tuple[RankedRisk, ...]
    steps: tuple[Step, ...]
    unit: str = ""
    """That of the steps' costs."""
    book: Book | None = None
    circuit_risks: tuple[CircuitRisk, ...] = ()
    fixes: Mapping[int, str] = field(default_factory=dict)
    """By row, for the circuits that miss their target: a word or two on what meets it."""
    remedies: Mapping[int, Remedy] = field(default_factory=dict)
    assumed: Sequence[str] = ()
    """What the steps rest on."""

    def to_dict(self) -> dict[str, Any]:
        today, per_event = self.today, self.today.risks.per_event
        found = {
            "today": today.to_dict(),
            "risks": [risk.to_dict() for risk in self.risks],
            "steps": [step.to_dict() for step in self.steps],
        }
        if today.at_other_rates:
            cases = zip(OTHER_RATES, today.at_other_rates, strict=True)
            found["other_cut_rates"] = [{"factor": factor} | case.to_dict(per_event) for factor, case in cases]
        if self.book:
            found["book"] = dict(vars(self.book))
        if self.circuit_risks:
            found["circuit_risks"] = [risk.to_dict() for risk in self.circuit_risks]
        if today.pricing.by_row:
            found["contract_assumptions"] = verdict.contract_assumptions(today.pricing)
        return found

    def records(self) -> dict[str, Records]:
        found = {
            "circuit_risks": [risk.to_dict() for risk in self.circuit_risks],
            "book": [vars(self.book) | {"schedule": short_source(self.book.schedule)}] if self.book else [],
            "ranked_risks": [risk.to_dict() for risk in self.risks],
            "steps": [step.to_dict() for step in self.steps],
        }
        return {name: rows for name, rows in found.items() if rows}

    def verdict_of(self, row: int) -> str:
        if np.isnan(self.today.allowed[row]):
            return "" if self.today.counted[row] else "no route"
        if self.today.answers.unavailability[row] <= self.today.allowed[row]:
            return "met"
        return f"missed: {self.fixes[row]}" if row in self.fixes else "missed"

    def worst_first(self) -> list[int]:
        """By a missed target, then by credits, the chance of a breach and downtime."""
        today = self.today
        credits, breaches = today.pricing.at_stake
        down = today.answers.unavailability * today.counted
        return np.lexsort((-down, -breaches, -credits, ~(down > today.allowed))).tolist()

    def tables(self, currency: str) -> list[Table]:
        """The risks, and what to do."""
        network, names = self.today.demands.network, [risk.name for risk in self.risks]
        declared, has_money = columns_of(RankedRisk), any(risk.credits for risk in self.risks)
        columns = [
            Column("order", "", "count"),
            declared["name"],
            declared["circuits"]._replace(heading=f"{self.today.demands.noun}s"),
        ]
        if has_money:
            columns += [
                declared["credits"]._replace(heading=f"{currency or 'credits'} a year"),
                declared["unavailability"].extra(),
            ]
        else:
            columns.append(declared["unavailability"])
        rows = [
            vars(risk) | {"order": order} | ({"stretches": lines} if (lines := self.ranking.stretches(risk)) else {})
            for order, risk in enumerate(self.risks, 1)
        ]
        note = f"By their part in {'the expected credits' if has_money else 'the mean downtime'}, on the paths in use."
        risks = Table(
            "ranked_risks",
            "Biggest risks",
            [*columns, declared["remedy"]],
            rows,
            note,
            printed=_PRINTED_RISKS,
            leads=True,
            drawn="numbers",
        )
        return [risks, steps_table(network, self.steps, self.unit, currency, names), self._remedies()]

    def _remedies(self) -> Table:
        demands = self.today.demands
        rows = [
            {"name": demands[row].id or verdict.name_of(demands, row), "remedy": remedy.text}
            | {"sites": [demands[row].source, demands[row].target]}
            for row, remedy in self.remedies.items()
        ]
        columns = [Column("name", "no rerouting meets its target"), Column("remedy", "what would")]
        note = "Each is for that circuit alone, and need not be the cheapest."
        return Table("remedies", "What would meet a target", columns, rows, note, printed=0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Reviewed(RiskResult):
    """A result that reviews circuits."""

    _review: Review

    @property
    def book(self) -> Book | None:
        """The credits of all circuits that have a charge."""
        return self._review.book

    @property
    def circuit_risks(self) -> tuple[CircuitRisk, ...]:
        """By set of links: what the given demands would be spared without each."""
        return self._review.circuit_risks

    @property
    def ranked_risks(self) -> tuple[RankedRisk, ...]:
        """The one ranking, worst first."""
        return self._review.risks

    @property
    def steps(self) -> tuple[Step, ...]:
        """What to do, in order."""
        return self._review.steps

    def _view(
        self,
        title: str,
        findings: Sequence[str],
        cells: Callable[[int], dict[str, Any]],
        more: Sequence[Column],
        printed: int,
        scope: str = "",
    ) -> View:
        """`cells` are those of a circuit, by row, and `more` the columns that it has beside the usual ones."""
        review, today, currency = self._review, self._review.today, self.currency
        order, noun = review.worst_first(), today.demands.noun

        def row_at(place: int) -> dict[str, Any]:
            row = order[place]
            return cells(row) | {"verdict": review.verdict_of(row), "charge": today.demands[row].monthly_charge}

        rows = Rows(len(order), row_at)
        figures = figure_columns([*rows[:20], *rows[-1:]], self.per_event, currency)
        if today.pricing.has_charges:
            figures.append(
                Column(
                    "charge",
                    f"charge, {currency}" if currency else "charge",
                    "price",
                    "Its monthly charge",
                    is_extra=True,
                )
            )
        columns, note = connection_columns(today.demands.stated, *figures, *more), "The worst come first."
        circuits = Table(
            "connections", f"{noun.capitalize()}s", columns, rows, note, printed=printed, sheet=f"By {noun}"
        )
        risks, steps, remedies = review.tables(currency)
        causes = []
        if split := cause_split(today.risks, today.answers):
            routed, errors = today.answers.found, split.sampling_errors
            errors = None if errors is None else errors[routed]
            causes = cause_table(split.unavailability[routed], split.causes, errors, "today’s paths")
        return View(
            title,
            verdict.title(today),
            findings,
            [risks, steps, circuits, remedies, *causes],
            scope=scope,
            details=verdict.details(today, review.book, currency),
            assumed=[*verdict.assumed(today, currency, scope), *review.assumed],
        )
