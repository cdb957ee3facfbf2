"""Does a plan pay, and does it stay right if the rates are wrong?"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sharedrisk.analyses.invest.problem import Problem
from sharedrisk.analyses.review.today import OTHER_RATES
from sharedrisk.model.availability import Evaluator
from sharedrisk.model.changes import Change
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.weighing import scaled
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.work import Work

SOUND = "in all cases"
_LOW, _HIGH = OTHER_RATES
_CASES = {
    "fewer cuts": (_LOW, 1.0),
    "more cuts": (_HIGH, 1.0),
    "fewer disasters": (1.0, _LOW),
    "more disasters": (1.0, _HIGH),
}
_KEPT = 0.5
"""With no money, a step holds in a case where it keeps this much of its share in the plan's gain."""


class Value(NamedTuple):
    npv: float
    payback_years: float | None

    @classmethod
    def of(cls, cost: float, saving: float, annuity: float) -> "Value":
        """From the fall in yearly loss."""
        return cls(annuity * saving - cost, cost / saving if saving > 0 else None)


def holds(
    problem: Problem,
    changes: Sequence[Change],
    stages: Sequence[tuple[RiskModel, Answers]],
    usual: Sequence[float],
    work: Work,
) -> list[str]:
    """For each step, in words. The circuits keep the paths of each stage.

    `usual` has each stage's yearly loss without upkeep where there is money, and else its mean downtime.
    """
    has_disasters = any(model.events and model.events.is_disaster.any() for model, _ in stages)
    cases = {name: factors for name, factors in _CASES.items() if has_disasters or factors[1] == 1}
    verdicts = {}
    for name, factors in cases.items():
        figures = []
        for model, answers in stages:
            if work.is_over():
                return ["not tried"] * len(changes)
            figures.append(_figure(problem, scaled(model, *factors), answers))
        verdicts[name] = _are_worthwhile(problem, changes, figures, usual)
    now = _are_worthwhile(problem, changes, usual, usual)
    return [
        _in_words(is_now, {name: found[step] for name, found in verdicts.items()}) for step, is_now in enumerate(now)
    ]


def _figure(problem: Problem, model: RiskModel, known: Answers) -> float:
    answers = known.under(Evaluator(model))
    if problem.has_money:
        return float((problem.credits(model, answers, False) + problem.downtime_costs(answers)) @ problem.planned)
    return float(answers.unavailability @ (problem.today.demands.weights * problem.planned))


def _are_worthwhile(
    problem: Problem, changes: Sequence[Change], figures: Sequence[float], usual: Sequence[float]
) -> list[bool]:
    gains, usual_gains = -np.diff(figures), -np.diff(usual)
    if problem.has_money:
        return [gain > problem.yearly_charge(change) for gain, change in zip(gains.tolist(), changes, strict=True)]
    return (gains * math.fsum(usual_gains) >= _KEPT * usual_gains * math.fsum(gains)).tolist()


def _in_words(is_worthwhile: bool, by_case: dict[str, bool]) -> str:
    others = [name for name, verdict in by_case.items() if verdict != is_worthwhile]
    if not others:
        return SOUND if is_worthwhile else "in no case"
    return f"{'not' if is_worthwhile else 'only'} with {' or '.join(others)}"
