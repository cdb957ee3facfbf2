"""What a plan does for the demands: their safest pairs on the changed network, and the figure that is minimised."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sharedrisk.model.changes import Change
from sharedrisk.model.risks import RiskModel
from sharedrisk.planning.investing.floors import Floors
from sharedrisk.planning.investing.menu import Menu
from sharedrisk.planning.investing.menu_risks import MenuRisks
from sharedrisk.planning.investing.splits import splits_of
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.brief_search import light_routes
from sharedrisk.routing.exact import FLOOR
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.search import FIRST_EFFORT, Wanted, floors_of, safest_routes
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags, Floats, Ints, rows_of
from sharedrisk.runtime.work import Work

Objective = Literal["downtime", "floor", "money"]
Losses = Callable[[RiskModel, Answers, bool], Floats]
"""The money that each demand loses a year on its paths in the answers: finely if the flag is set, else roughly."""

QUICK_EFFORT = 20_000
"""Steps for each demand, which find pairs within a per cent or so of the safest, and prove little."""
TIE = 1e-9
_MOST_SURVIVORS = 4_000_000
_LARGE_LINKS = 4000
_LEAST_A_LINK = 100
"""With fewer steps, a search proves nothing that a quick one did not."""
_ROUGHNESS = 0.06
"""Three standard errors of roughly sampled credits."""


@dataclass(frozen=True, eq=False)
class Goal:
    """The objective is the sum over the demands of their worth times their figure."""

    objective: Objective
    wanted: Wanted
    worth: Floats
    singles: Flags
    """The demands that keep to one path."""
    losses: Losses | None = None
    charge: Callable[[Change], float] | None = None
    """What a change adds to the objective."""
    proof_effort: int = FIRST_EFFORT
    """The steps for each demand that may go into proving its pair safest."""

    def take(self, rows: Ints) -> "Goal":
        return replace(self, wanted=self.wanted.take(rows), worth=self.worth[rows], singles=self.singles[rows])

    def routes(self, task: Task, effort: int = QUICK_EFFORT) -> Answers:
        """On a large network, quick routes are those of least summed risk."""
        if effort > QUICK_EFFORT or len(task.network.links) < _LARGE_LINKS:
            return safest_routes(task, self.wanted, self.singles, effort)
        answers = light_routes(task, self.wanted, self.singles)
        if not len(rows := np.flatnonzero(~answers.found)):
            return answers
        exact = safest_routes(task, self.wanted.take(rows), self.singles[rows], effort)
        return answers.replaced(rows, exact, np.ones(len(rows), np.bool_))


@dataclass(frozen=True, eq=False)
class Appraisal:
    plan: Flags
    figures: Floats
    """By demand: its unavailability, its floor or its yearly loss."""
    least: Floats
    """What each figure is proven not to be below."""
    value: float
    model: RiskModel | None = None
    """Floors need neither a model nor pairs."""
    answers: Answers | None = None
    is_fine: bool = False
    """Whether money was sampled as finely as an answer has it."""


def better(one: Appraisal, other: Appraisal) -> Appraisal:
    return other if other.value < one.value * (1 - TIE) else one


def pair_task(model: RiskModel, work: Work) -> Task:
    return Task(model, Rules(paths=2, share_bridges=True), work)


def proven_pairs(model: RiskModel, goal: Goal, known: Answers, clock: Work, which: Flags | bool = True) -> Answers:
    """Known pairs, with the safest in their place as far as the time allows."""
    rows = np.flatnonzero(~known.optimal & which)
    if not len(rows) or clock.is_over() or goal.proof_effort < _LEAST_A_LINK * len(model.everyday):
        return known
    return known.improved(rows, goal.take(rows).routes(pair_task(model, clock), goal.proof_effort))


@dataclass(frozen=True, eq=False)
class Appraiser:
    risks: MenuRisks
    floors: Floors
    goal: Goal
    threads: int
    known: Answers | None = None
    """Today's safest pairs, if the caller has them."""
    seen: dict[bytes, float] = field(default_factory=dict, init=False)
    """The value of every plan that was appraised."""

    @classmethod
    def of(cls, risks: MenuRisks, goal: Goal, work: Work, known: Answers | None = None) -> "Appraiser":
        pairs, worth = goal.wanted.pairs, goal.worth + 1e-9 * goal.worth.max()
        splits = splits_of(risks, pairs, worth, _MOST_SURVIVORS, Work(work.threads))
        return cls(risks, Floors.of(risks.menu, splits, pairs), goal, work.threads, known)

    @property
    def menu(self) -> Menu:
        return self.risks.menu

    @cached_property
    def charges(self) -> Floats:
        return np.array([self.goal.charge(change) if self.goal.charge else 0.0 for change in self.menu.changes])

    @cached_property
    def seconds(self) -> float:
        """Roughly what a quick appraisal takes. Searches count in these, and not by the clock, to be repeatable."""
        if self.goal.objective == "floor" and not self.risks.afresh:
            return 3e-4 + 1e-7 * len(self.menu) + 6e-8 * len(self.floors.kind) + 2e-9 * self.floors.bridging.nnz
        demands = len(self.goal.worth)
        links = len(self.menu.today.links)
        routing = 3e-3 + (3e-6 if links < _LARGE_LINKS else 1e-7) * demands * links + 1e-8 * self.risks.hits.nnz
        striking = 0.03 + 2e-5 * len(self.risks.events) if self.risks.afresh else 0.0
        return routing + striking + (3e-3 * demands if self.goal.objective == "money" else 0)

    @cached_property
    def today(self) -> Appraisal:
        nothing = self.menu.plan_of()
        if self.known is None or self.goal.objective == "floor":
            return self.quick(nothing)
        return self.on(nothing, self.risks.under(nothing), self.known)

    def least_floors(self, plan: Flags) -> Floats:
        """By demand: a bound on its floor, and so on its downtime, that takes no routing."""
        return np.zeros(len(self.goal.worth)) if self.risks.afresh else self.floors.of_plan(plan)

    def quick(self, plan: Flags, larger: Appraisal | None = None) -> Appraisal:
        """It always finishes. Given a plan with only more new links, it reroutes just the demands that used those."""
        if self.goal.objective == "floor" and not self.risks.afresh:
            floors = self.floors.of_plan(plan)
            return self._noted(Appraisal(plan, floors, floors, float(floors @ self.goal.worth)))
        return self.routed(plan, larger)

    def routed(self, plan: Flags, larger: Appraisal | None = None) -> Appraisal:
        model, wanted = self.risks.under(plan), self.goal.wanted
        task = pair_task(model, Work(self.threads))
        if larger is None or larger.answers is None or not self._only_drops_links(larger.plan, plan):
            return self.on(plan, model, self.goal.routes(task))
        position = np.full(len(self.menu.original), -1, np.int32)
        position[self.risks.versions(plan)] = np.arange(len(model.everyday))
        kept = replace(larger.answers, links=position[self.risks.versions(larger.plan)[larger.answers.links]])
        rows = np.unique(rows_of(kept.starts)[kept.links < 0])
        kept = replace(kept, figures=kept.figures.copy())
        kept.figures[kept.found, FLOOR] = floors_of(task, wanted.pairs[kept.found])
        if len(rows):
            kept = kept.replaced(rows, self.goal.take(rows).routes(task), np.ones(len(rows), np.bool_))
        return self.on(plan, model, kept)

    def _only_drops_links(self, larger: Flags, plan: Flags) -> bool:
        return not (self.risks.afresh or (plan & ~larger).any()) and bool(self.menu.adds_link[larger & ~plan].all())

    def proven(self, quick: Appraisal, clock: Work, which: Flags | bool = True) -> Appraisal:
        if quick.model is None or quick.answers is None:
            return quick
        answers = proven_pairs(quick.model, self.goal, quick.answers, clock, which)
        if answers is quick.answers and (quick.is_fine or self.goal.objective != "money"):
            return quick
        return self.on(quick.plan, quick.model, answers, is_fine=True)

    def for_floors(self, today: Appraisal) -> "Appraiser":
        """The same demands by their floors. For money, each is worth what its downtime costs today."""
        worth = self.goal.worth
        if self.goal.objective == "money" and today.answers is not None:
            worth = worth * today.figures / np.maximum(today.answers.unavailability, 1e-300)
        return replace(self, goal=replace(self.goal, objective="floor", worth=worth, charge=None))

    def on(self, plan: Flags, model: RiskModel, answers: Answers, is_fine: bool = False) -> Appraisal:
        goal = self.goal
        figures, least = answers.unavailability, answers.lower_bound
        if goal.objective == "floor":
            figures = least = answers.floor
        elif goal.objective == "money" and goal.losses:
            figures = goal.losses(model, answers, is_fine)
            least = figures * answers.optimal * (1 if is_fine else 1 - _ROUGHNESS)
        value = float(figures @ goal.worth + self.charges @ plan)
        return self._noted(Appraisal(plan, figures, least, value, model, answers, is_fine))

    def least(self, appraisal: Appraisal) -> float:
        """What its value is proven not to be below."""
        return float(appraisal.least @ self.goal.worth + self.charges @ appraisal.plan)

    def _noted(self, appraisal: Appraisal) -> Appraisal:
        self.seen[appraisal.plan.tobytes()] = appraisal.value
        return appraisal
