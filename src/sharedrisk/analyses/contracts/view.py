"""Outages, breaches and credits as sentences, tiles and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sharedrisk.analyses.contracts.book import Book, CircuitRisk, book_of, risks_on_paths
from sharedrisk.analyses.contracts.pricing import Pricing
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted, short_source
from sharedrisk.model.events import LISTED
from sharedrisk.outages.terms import EXAMPLE_SCHEDULE
from sharedrisk.results.base import Records
from sharedrisk.results.connections import Connection
from sharedrisk.results.parts import connection_name
from sharedrisk.results.units import downtime, figure, percent
from sharedrisk.results.view import Column, Table, Tile
from sharedrisk.study.run import Run

NO_REROUTING = " that no rerouting avoids"
"""What tells the weak spots of a network from the risks on the paths in use."""

_OUTAGES = (
    Column("outages_per_year", "outages/year", "figure", "How often it goes down"),
    Column("mean_outage_hours", "mean hours", "figure", "How long an outage lasts on average"),
    Column("p90_outage_hours", "90% within", "figure", "Nine outages in ten last no more hours than this"),
)
_BREACHES = (
    Column("breach_probability", "breach/window", "share", "The chance that one window misses the target"),
    Column("breach_probability_year", "breach/year", "share", "The chance that some window of a year does"),
)
_CREDITS = (
    Column("expected_credit_per_year", "credits/year", "figure", "The credits to expect in a year"),
    Column("expected_credit_without_disasters", "without disasters", "figure", "The same, if disasters are excused"),
)


def contract_cells(connection: Connection) -> dict[str, Any]:
    return {column.key: getattr(connection, column.key) for column in (*_OUTAGES, *_BREACHES, *_CREDITS)}


def contract_columns(pricing: Pricing, is_brief: bool = False) -> list[Column]:
    """Those that have figures. A brief table has only the first of each kind."""
    contracts = [contract for contract, _ in pricing.by_row.values()]
    kinds = (
        (_OUTAGES, pricing.risks.events is not None),
        (_BREACHES, any(contract.availability is not None for contract in contracts)),
        (_CREDITS, any(contract.monthly_charge is not None for contract in contracts)),
    )
    return [column for columns, is_known in kinds if is_known for column in columns[: 1 if is_brief else None]]


def risks_on_paths_table(ranked: Sequence[CircuitRisk], per_event: bool, printed: int) -> list[Table]:
    """None or one."""
    if not ranked:
        return []
    has_money = any(risk.expected_credit_per_year for risk in ranked)
    columns = [
        *[Column("expected_credit_per_year", "credits/year", "figure", "Its part of the expected credits")] * has_money,
        Column("unavailability", "circuit", "downtime", "The downtime that it adds, summed over the circuits"),
        Column("circuits_down", "down", "count", "The circuits that it takes down alone"),
        Column("circuits_hit", "hit", "count", "The circuits that lose at least one path"),
        Column("name", "risks on the paths in use"),
    ]
    findings = [
        f"On the paths that circuits use, the costliest risk is “{risk.name}”: "
        + f"{figure(risk.expected_credit_per_year or 0)} a year in credits, and " * has_money
        + f"{downtime(risk.unavailability, per_event)} summed over the {counted(risk.circuits_hit, 'circuit')} that it "
        "hits. This ranking counts all that they suffer; the weak spots count only what no rerouting avoids."
        for risk in ranked[:1]
    ]
    note = f"By the {'credits' if has_money else 'downtime'} that each causes on today’s paths."
    title, rows = "Risks on the paths in use", [vars(risk) for risk in ranked]
    return [
        Table(
            "circuit_risks",
            title,
            columns,
            rows,
            note,
            printed=printed,
            heading=title,
            findings=findings * (printed > 0),
        )
    ]


@dataclass(frozen=True, eq=False)
class AtRisk:
    """What a result says of its connections' contracts as a whole."""

    demands: Demands
    pricing: Pricing
    book: Book | None = None
    ranked: tuple[CircuitRisk, ...] = ()

    @classmethod
    def of(cls, run: Run, demands: Demands, pricing: Pricing) -> "AtRisk":
        """Risks are ranked only for demands that were given."""
        if not demands.stated:
            return cls(demands, pricing)
        routes = list(map(pricing.answers.paths, range(len(demands))))
        return cls(demands, pricing, book_of(run, pricing), risks_on_paths(pricing.risks, routes, pricing))

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {"book": dict(vars(self.book))} if self.book else {}
        found |= {"circuit_risks": [risk.to_dict() for risk in self.ranked]} if self.ranked else {}
        return found | ({"contract_assumptions": self.assumptions()} if self.pricing.by_row else {})

    def tables(self) -> dict[str, Records]:
        ranked = {"circuit_risks": [risk.to_dict() for risk in self.ranked]} if self.ranked else {}
        return ranked | ({"book": [vars(self.book) | {"schedule": self._schedule()}]} if self.book else {})

    def shown(self, printed: int) -> list[Table]:
        return risks_on_paths_table(self.ranked, self.pricing.risks.per_event, printed)

    def tiles(self) -> list[Tile]:
        if not self.book:
            return []
        return [
            Tile("Expected credits", figure(self.book.expected_credit_per_year), "a year"),
            Tile("One year in twenty", figure(self.book.credit_one_in_20), "in credits, or more"),
        ]

    def findings(self, others: Sequence[str] = (), at_best: Pricing | None = None) -> list[str]:
        """Money leads, breaches follow the first of the `others`, and assumptions come last.

        `at_best` is for the safest routes.
        """
        money = self._money()
        if self.book and at_best:
            least = np.minimum(self.pricing.at_stake()[0], at_best.at_stake()[0]).sum()
            if least < 0.97 * self.book.expected_credit_per_year:
                money.append(f"Moving circuits to their safest routes would cut that to {figure(least)} a year.")
        return [
            *money,
            *others[:1],
            *self._breaches(),
            *others[1:],
            *[" ".join(self.assumptions())] * bool(self.pricing.by_row),
        ]

    def assumptions(self) -> list[str]:
        found = [risk for _, risk in self.pricing.by_row.values()]
        errors = [e / value for risk in found for value, e in (risk.breach, risk.breach_in_year, risk.credit) if value]
        error = f", with standard errors of at most {max(errors):.1%} of each figure" if errors else ""
        sampled = "Breaches and credits" if self.book else "Breaches"
        sentences = [f"{sampled} are sampled{error}; repair times are {self.pricing.terms.law} (`repair_times`)."]
        if self.book:
            is_example = self.pricing.terms.schedule is EXAMPLE_SCHEDULE
            sentences.append(f"Credits follow {self._schedule()}" + ": pass `credits` with your own" * is_example + ".")
            events = self.pricing.risks.events
            if events and events.caused_by(LISTED).any():
                sentences.append("The risks that a risk table lists count as disasters.")
        return sentences

    def _schedule(self) -> str:
        return short_source(self.pricing.terms.schedule.source)

    def _money(self) -> list[str]:
        if not (book := self.book):
            return []
        share = (
            f" ({percent(book.expected_credit_per_year / book.charges_per_year)} of the charges)"
            if book.charges_per_year
            else ""
        )
        is_different = book.expected_credit_without_disasters < book.expected_credit_per_year
        excused = f", or {figure(book.expected_credit_without_disasters)} if disasters are excused" * is_different
        return [
            f"Expect to pay {figure(book.expected_credit_per_year)} a year in credits on "
            f"{counted(book.circuits, 'circuit')}{share}{excused}. One year in twenty costs at least "
            f"{figure(book.credit_one_in_20)}, and one in a hundred {figure(book.credit_one_in_100)} "
            f"(± {figure(book.credit_one_in_20_error)} and {figure(book.credit_one_in_100_error)}, from "
            f"{book.years_simulated:,} simulated years)."
        ]

    def _breaches(self) -> list[str]:
        judged = {row: found for row, found in self.pricing.by_row.items() if found[0].availability is not None}
        if not judged:
            return []
        row = max(judged, key=lambda row: (judged[row][1].breach_in_year.value, judged[row][1].breach.value))
        (contract, risk), demand = judged[row], self.demands[row]
        chances = f"{percent(risk.breach.value)} in a {contract.window}"
        chances += f", and {percent(risk.breach_in_year.value)} at least once a year" * (contract.window != "year")
        if len(self.demands) == 1:
            return [f"The chance of a breach is {chances}."]
        name = connection_name(self.demands.network, demand.source, demand.target)
        expected = sum(each.breach_in_year.value for _, each in judged.values())
        return [
            f"Of {counted(len(judged), 'circuit')} with a target, expect {figure(expected)} to breach it within a "
            f"year. The likeliest is {f'{demand.id} ({name})' if demand.id else name}: {chances}."
        ]
