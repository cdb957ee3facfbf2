"""The terms that a call gives, and each connection's breaches and credits under them."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Annotated, Any, TypeVar

import numpy as np

from sharedrisk.formats.credits import read_credits
from sharedrisk.formats.files import FileName
from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.demands import Demands, Window
from sharedrisk.model.errors import counted, require_choice
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import Setting
from sharedrisk.outages.breach import ContractRisk, Sampled, accuracy_for, contract_risks
from sharedrisk.outages.index import event_index
from sharedrisk.outages.ranking import credits_by_event
from sharedrisk.outages.repairs import LAWS, RepairTimes
from sharedrisk.outages.terms import EXAMPLE_SCHEDULE, WINDOWS_PER_YEAR, Contract, CreditSchedule
from sharedrisk.outages.windows import MOST_PATHS
from sharedrisk.results.base import Rows
from sharedrisk.results.connections import Connection, outage_fields
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.study.run import Run

Priced = TypeVar("Priced", bound=Connection)

FailOnMiss = Annotated[bool, Setting("Exit with status 3 if a circuit misses its target.")]

MOST_BARE_PAIRS = 5000
"""More pairs of nodes than this, if they are not a table of demands, get no chance of a breach."""
_SETTINGS = ("window", "credits", "repair_times")


@dataclass(frozen=True)
class Terms:
    """What holds for every demand that does not say otherwise."""

    target: float | None = None
    window: str = "month"
    schedule: CreditSchedule = EXAMPLE_SCHEDULE
    law: RepairTimes = "lognormal"

    @classmethod
    def given(
        cls, run: Run, target: float | None, window: Window | None, credits: FileName | None, law: RepairTimes
    ) -> "Terms":
        require_choice(window or "month", WINDOWS_PER_YEAR, "`window`")
        require_choice(law, LAWS, "`repair_times`")
        schedule = EXAMPLE_SCHEDULE if credits is None else read_credits(credits)
        run.note(*schedule.warnings)
        return cls(target, window or "month", schedule, law)

    def contracts(self, demands: Demands) -> dict[int, Contract]:
        """By row, for the demands that have a target or a charge."""
        if not demands.stated:
            common = Contract(self.target, None, self.window)
            return {} if self.target is None else dict.fromkeys(range(len(demands)), common)
        return {
            row: Contract(target, demand.monthly_charge, demand.window or self.window, self.schedule)
            for row, demand in enumerate(demands)
            if (target := demand.availability or self.target) is not None or demand.monthly_charge is not None
        }


@dataclass(frozen=True, eq=False)
class Pricing:
    """The contracts of some connections, and what each risks on its paths."""

    risks: RiskModel
    answers: Answers
    terms: Terms
    by_row: dict[int, tuple[Contract, ContractRisk]] = field(default_factory=dict)
    threads: int = 1

    def added_to(self, connection: Priced, row: int) -> Priced:
        return replace(connection, **figures) if (figures := self.figures(row)) else connection

    def figures(self, row: int) -> dict[str, Any]:
        """The fields of a connection that its contract and the law of repair times decide."""
        figures: dict[str, Any] = {}
        if self.terms.law != "lognormal":
            figures |= outage_fields(self.risks, self.answers, row, self.terms.law)
        if row in self.by_row:
            contract, risk = self.by_row[row]
            figures["window"] = contract.window
            sampled: dict[str, Sampled] = {}
            if contract.availability is not None:
                sampled |= {"breach_probability": risk.breach, "breach_probability_year": risk.breach_in_year}
            if contract.monthly_charge is not None:
                sampled["expected_credit_per_year"] = risk.credit
                sampled["expected_credit_without_disasters"] = risk.credit_without_disasters
            for name, (value, error) in sampled.items():
                figures |= {name: value, f"{name}_error": error}
        return figures

    def take(self, rows: Ints) -> "Pricing":
        by_row = {new: self.by_row[old] for new, old in enumerate(rows.tolist()) if old in self.by_row}
        return replace(self, answers=self.answers.take(rows), by_row=by_row)

    @cached_property
    def has_charges(self) -> bool:
        return any(contract.monthly_charge is not None for contract, _ in self.by_row.values())

    @cached_property
    def credits_by_event(self) -> Floats:
        """By row of the model's `event_index`."""
        index = event_index(self.risks)
        assert index is not None
        rows = list(self.by_row)
        contracts = Rows(len(rows), lambda n: (self.answers.paths(rows[n]), self.by_row[rows[n]][1]))
        return credits_by_event(index, contracts, self.threads)

    @cached_property
    def at_stake(self) -> Floats:
        """The expected credits by row, and the chances of a breach in a year."""
        figures = np.zeros((2, len(self.answers)))
        for row, (_, risk) in self.by_row.items():
            figures[:, row] = risk.credit.value, risk.breach_in_year.value
        return figures


def priced(
    run: Run,
    risks: RiskModel,
    demands: Demands,
    answers: Answers,
    terms: Terms,
    rows: Flags | None = None,
    *known: Pricing | None,
) -> Pricing:
    """Of all rows, or of these.

    Those that keep their paths in a `known` pricing of the same model keep their figures.
    """
    pricing, index = Pricing(risks, answers, terms, threads=run.work.threads), event_index(risks)
    if index is None:
        reason = "figures per event" if risks.per_event else "availabilities alone"
        run.note(f"Outages, breaches and credits are left out: {reason} do not say how often links fail.")
        run.note_idle(_SETTINGS, "there are no outages to count")
        return pricing
    contracts = terms.contracts(demands)
    _note_idle(run, demands, contracts)
    accuracy = accuracy_for(len(contracts))
    contracts = {row: contract for row, contract in contracts.items() if rows is None or rows[row]}
    if not demands.stated and len(contracts) > MOST_BARE_PAIRS:
        run.note(f"The chance of a breach is left out for over {MOST_BARE_PAIRS:,} pairs. Pass `demands` to get it.")
        return pricing
    keys = {row: (answers.key(row), contract) for row, contract in contracts.items()}
    crowded = np.flatnonzero(np.count_nonzero(answers.sizes, axis=1) > MOST_PATHS).tolist()
    if many := [keys.pop(row) for row in crowded if row in keys]:
        run.note(
            f"Breaches and credits are left out for {counted(len(many), 'connection')} of over {MOST_PATHS} paths."
        )
    found: dict[tuple[bytes, Contract], ContractRisk] = {}
    for other in (each for each in known if each and each.risks is risks):
        same = (row for row, (key, _) in keys.items() if row in other.by_row and other.answers.key(row) == key)
        found |= {keys[row]: other.by_row[row][1] for row in same}
    distinct = {key: row for row, key in keys.items() if key not in found}
    new = answers.take(np.array(list(distinct.values()), np.int64))
    circuits = Rows(len(new), partial(_circuit, new, [contract for _, contract in distinct]))
    found |= zip(distinct, contract_risks(index, circuits, terms.law, run.work, run.seed, accuracy), strict=True)
    return replace(pricing, by_row={row: (key[1], found[key]) for row, key in keys.items()})


def _circuit(answers: Answers, contracts: list[Contract], row: int) -> tuple[LinkPaths, Contract]:
    return answers.paths(row), contracts[row]


def misses_a_target(run: Run, answers: Answers, allowed: Floats) -> bool:
    if np.isnan(allowed).all():
        run.note_idle(["fail_on_miss"], "no circuit has a target")
    return bool((answers.unavailability > allowed).any())


def _note_idle(run: Run, demands: Demands, contracts: dict[int, Contract]) -> None:
    if not contracts:
        run.note_idle(["window"], "no connection has a target or a charge")
    elif all(demands[row].window for row in contracts):
        run.note_idle(["window"], "every contract has a window of its own")
    if all(contract.monthly_charge is None for contract in contracts.values()):
        run.note_idle(["credits"], 'no demand has a "monthly_charge"')
