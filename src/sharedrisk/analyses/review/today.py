"""Today: the circuits on the paths that they use. Every command starts from here."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sharedrisk.analyses.review.pricing import Pricing, Terms, priced
from sharedrisk.model.availability import Evaluator
from sharedrisk.model.demands import Demands
from sharedrisk.model.latency import length_limits
from sharedrisk.model.paths import link_positions, walk
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.model.weighing import scaled
from sharedrisk.outages.breach import expected_credit
from sharedrisk.outages.index import event_index
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.published.shortest import shortest
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.search import Wanted, run_method
from sharedrisk.routing.shared_trees import is_large, lightest_routes
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags, Floats, Ints, sampled_by_size
from sharedrisk.study.run import Run

OTHER_RATES = (1 / 3, 3.0)
"""The multiples of an assumed rate at which an answer is tried again."""
_MOST_EVALUATED, _MOST_PRICED = 300, 60


class Standing(NamedTuple):
    """How all circuits together fare."""

    unavailability: float
    """Their weighted mean."""
    credits: float | None
    """A year; None if no circuit has a charge."""

    def to_dict(self, per_event: bool) -> dict[str, Any]:
        minutes = None if per_event else self.unavailability * MINUTES_PER_YEAR
        return {"minutes": minutes, "credits": self.credits, "unavailability": self.unavailability}


@dataclass(frozen=True, eq=False)
class Today:
    demands: Demands
    pricing: Pricing
    counted: Flags
    """All but those whose ends lie on different pieces of the map, which is no downtime."""
    tries_rates: bool = True

    @property
    def risks(self) -> RiskModel:
        return self.pricing.risks

    @property
    def answers(self) -> Answers:
        return self.pricing.answers

    @cached_property
    def allowed(self) -> Floats:
        """The unavailability that meets each target; NaN where there is none."""
        return np.where(self.counted, self.demands.allowed(self.pricing.terms.target), np.nan)

    @cached_property
    def weights(self) -> Floats:
        """They sum to 1."""
        weights = self.demands.weights * self.counted
        return weights / (weights.sum() or 1)

    @cached_property
    def is_assumed(self) -> Flags:
        return is_assumed(self.demands)

    @cached_property
    def is_single(self) -> Flags:
        """A circuit that was given one path is unprotected, and rerouting leaves it so."""
        return ~self.is_assumed & (np.count_nonzero(self.answers.sizes, axis=1) == 1)

    @cached_property
    def by_stake(self) -> Ints:
        """The rows, with those first that miss their target, and then those that cost most."""
        down = self.answers.unavailability
        return np.lexsort((-down * self.weights, -self.pricing.at_stake[0], ~(down > self.allowed)))

    @cached_property
    def max_km(self) -> Floats:
        return length_limits(self.demands, None, None)

    @cached_property
    def standing(self) -> Standing:
        return self.standing_of(self.pricing)

    def standing_of(self, pricing: Pricing) -> Standing:
        """The same circuits on other paths, or on a changed network."""
        credits = float(pricing.at_stake[0] @ self.counted) if pricing.has_charges else None
        return Standing(float(pricing.answers.unavailability @ self.weights), credits)

    def to_dict(self) -> dict[str, Any]:
        return self.standing.to_dict(self.risks.per_event)

    def take(self, rows: Ints, demands: Demands) -> "Today":
        return Today(demands, self.pricing.take(rows), self.counted[rows])

    @cached_property
    def at_other_rates(self) -> list[Standing]:
        """At each of `OTHER_RATES`, while the cut rate is our default. Of a large book, a sample gives the ratio."""
        footing = self.risks.footing if self.tries_rates else None
        if not (footing and footing.is_default and footing.by_length.any() and self.standing.unavailability):
            return []
        models = [scaled(self.risks, np.where(footing.by_length, factor, 1)) for factor in OTHER_RATES]
        return [Standing(self._mean_under(model), self._credits_under(model)) for model in models]

    def _mean_under(self, model: RiskModel) -> float:
        evaluate, down = Evaluator(model), self.answers.unavailability
        rows, parts = by_stake(down * self.weights, _MOST_EVALUATED)
        return sum(
            part * evaluate(self.answers.paths(row))[0] / down[row] for row, part in zip(rows, parts, strict=True)
        )

    def _credits_under(self, model: RiskModel) -> float | None:
        if self.standing.credits is None or (index := event_index(model)) is None:
            return None
        pricing, total = self.pricing, 0.0
        for row, part in zip(*by_stake(pricing.at_stake[0], _MOST_PRICED), strict=True):
            contract, risk = pricing.by_row[row]
            total += (
                part * expected_credit(index, self.answers.paths(row), contract, pricing.terms.law) / risk.credit.value
            )
        return total


def by_stake(stakes: Floats, most: int) -> tuple[list[int], list[float]]:
    """At most so many rows, and the stake that each stands for."""
    parts = sampled_by_size(stakes, most)
    return np.flatnonzero(parts > 0).tolist(), parts[parts > 0].tolist()


def is_assumed(demands: Demands) -> Flags:
    """Where no path was given."""
    if not demands.stated:
        return np.ones(len(demands), np.bool_)
    return np.array([not (demand.paths or row in demands.severed) for row, demand in enumerate(demands)])


def pair_task(risks: RiskModel, run: Run) -> Task:
    return Task(risks, Rules(paths=2, share_bridges=True), run.work, run.seed)


def paths_today(task: Task, demands: Demands) -> Answers:
    """Each demand's own paths, else the shortest pair that shares no link but bridges.

    They are facts and no search, so no time limit cuts them short: a connection left out would count as always down.
    """
    assumed = is_assumed(demands)
    stated, others = np.flatnonzero(~assumed), np.flatnonzero(assumed)
    given = [link_positions(task.network, demands[row].paths) for row in stated.tolist()]
    parts = [Answers.evaluated(task.evaluate, given, task.work.threads)]
    unhurried, pairs = task.under(task.work.unhurried()), demands.pairs[others]
    if is_large(task, len(others)):
        parts.append(lightest_routes(unhurried, pairs, task.arc_km[::2], np.zeros(len(others), np.bool_)))
    elif len(others):
        parts.append(run_method(unhurried, shortest, Wanted.of(pairs)))
    return Answers.joined(parts).take(np.argsort(np.append(stated, others)))


def today_of(run: Run, task: Task, demands: Demands, terms: Terms, answers: Answers | None = None) -> Today:
    answers = paths_today(task, demands) if answers is None else answers
    counted = answers.found | ~is_assumed(demands)
    return Today(demands, priced(run, task.risks, demands, answers, terms, counted), counted)


def with_paths(demands: Demands, task: Task) -> Demands:
    """Those that were given none get the paths that are assumed for them."""
    if not is_assumed(demands).any():
        return demands
    answers, network = paths_today(task, demands), demands.network
    rows = [
        demand
        if demand.paths
        else replace(demand, paths=[walk(network, source, links) for links in answers.paths(row)])
        for row, (demand, source) in enumerate(zip(demands, demands.pairs[:, 0].tolist(), strict=True))
    ]
    return replace(demands, stated=tuple(rows))
