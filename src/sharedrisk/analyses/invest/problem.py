"""What a planner asks: the circuits today, what is on offer, what to minimise, and for how much."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sharedrisk.analyses.review.risks import Ranking
from sharedrisk.analyses.review.today import Today
from sharedrisk.model.changes import Change
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.risks import RiskModel
from sharedrisk.outages.breach import COARSE, accuracy_for, contract_risks, expected_credit
from sharedrisk.outages.index import event_index
from sharedrisk.planning.investing.new_links import Tariff
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Flags, Floats
from sharedrisk.runtime.work import Work

Minimized = Literal["downtime", "floor", "credits", "cost"]


class Finance(NamedTuple):
    discount_rate: float = 0.08
    horizon: int = 15
    downtime_cost: float | None = None

    @property
    def annuity(self) -> float:
        """The present value of 1 at the end of each year of the horizon."""
        rate = self.discount_rate
        return (1 - (1 + rate) ** -self.horizon) / rate if rate else float(self.horizon)


@dataclass(frozen=True, eq=False)
class Offers:
    listed: Sequence[Change] = ()
    generated: Sequence[Change] = ()
    tariff: Tariff = Tariff()  # noqa: RUF009
    may_bend: bool = False
    most_struck: int | None = None
    """Of more new links than this, only the most promising are weighed in full. Default: as memory allows."""
    about: str = ""
    """What the generated ones are, in a sentence."""


@dataclass(frozen=True, eq=False)
class Problem:
    """With no budget, the demands' targets are to be met, unless the objective is cost."""

    today: Today
    ranking: Ranking
    offers: Offers
    scope: str
    objective: Minimized
    budget: float | None
    max_km: Floats
    """By demand."""
    planned: Flags
    """The demands that a plan is for."""
    unit: str = ""
    """That of costs: km, or a currency if one is known."""
    finance: Finance = Finance()  # noqa: RUF009
    seed: int = 0

    @property
    def is_for_target(self) -> bool:
        return self.budget is None and self.objective != "cost"

    @cached_property
    def allowed(self) -> Floats:
        """NaN for a demand with no target."""
        return np.where(self.planned, self.today.demands.allowed(self.today.pricing.terms.target), np.nan)

    @cached_property
    def hourly(self) -> Floats:
        """By demand: what an hour of downtime costs beside credits, or NaN if that is not known."""
        own = np.array([row.downtime_cost for row in self.today.demands.stated] or [None] * len(self.planned), float)
        return np.where(
            np.isnan(own), np.nan if self.finance.downtime_cost is None else self.finance.downtime_cost, own
        )

    @cached_property
    def has_money(self) -> bool:
        """Whether both what a plan costs and what it saves are money."""
        return self.unit != "km" and (self.today.pricing.has_charges or not np.isnan(self.hourly).all())

    def downtime_costs(self, answers: Answers) -> Floats:
        return answers.unavailability * HOURS_PER_YEAR * np.nan_to_num(self.hourly)

    def credits(self, model: RiskModel, answers: Answers, is_fine: bool, threads: int = 1) -> Floats:
        """Each demand's expected credits a year: as every other command has them, or roughly."""
        money, index, terms = np.zeros(len(answers)), event_index(model), self.today.pricing.terms
        contracts = terms.contracts(self.today.demands)
        rows = [row for row, each in contracts.items() if each.monthly_charge is not None and self.planned[row]]
        circuits = [(answers.paths(row), contracts[row]) for row in rows]
        if index and is_fine and (accuracy := accuracy_for(len(contracts))) is not COARSE:
            found = contract_risks(index, circuits, terms.law, Work(threads), self.seed, accuracy)
            money[rows] = [each.credit.value for each in found]
        elif index:
            money[rows] = [expected_credit(index, *circuit, terms.law, self.seed) for circuit in circuits]
        return money

    def losses(self, model: RiskModel, answers: Answers, is_fine: bool, threads: int = 1) -> Floats:
        """By demand: the money a year that the objective counts."""
        credits = self.credits(model, answers, is_fine, threads)
        return credits + self.downtime_costs(answers) if self.objective == "cost" else credits

    def yearly_charge(self, change: Change) -> float:
        """Its price spread over the horizon, and its upkeep."""
        return change.cost / self.finance.annuity + (change.yearly_cost or 0.0)
