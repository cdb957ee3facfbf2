"""The steps that cost nothing to build, and which risks each step of a plan cures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sharedrisk.analyses.review.pricing import Pricing, priced
from sharedrisk.analyses.review.risks import RankedRisk, Ranking
from sharedrisk.analyses.review.today import Standing, Today, pair_task
from sharedrisk.model.errors import counted
from sharedrisk.model.events import POWER_CUTS
from sharedrisk.results.steps import Step
from sharedrisk.routing.brief_search import search_in_order
from sharedrisk.routing.search import Wanted
from sharedrisk.runtime.arrays import Flags, Floats
from sharedrisk.study.run import Run

WORTHWHILE = 0.01
"""The least share of a circuit's downtime that counts as a gain from rerouting."""
_CURES, _CURED, EASED = 0.2, 0.35, 0.75
"""A step cures a risk if it takes away the first share.

With at most the second left it is cured, or the third in part.
"""
_PROTECTING_EFFORT = 200_000
_MOST_PROTECTED = 2000


class Stage(NamedTuple):
    """The circuits after some steps."""

    standing: Standing
    meets: Flags | None
    """None if no circuit has a target."""
    stakes: Floats
    """Of the ranked risks."""

    @classmethod
    def of(cls, today: Today, ranking: Ranking, pricing: Pricing) -> "Stage":
        down, has_targets = pricing.answers.unavailability, not np.isnan(today.allowed).all()
        meets = down <= today.allowed if has_targets else None
        return cls(today.standing_of(pricing), meets, ranking.stakes(today, pricing.risks, pricing.answers))


def step_between(name: str, cost: float | None, stages: tuple[Stage, Stage, Stage], ranking: Ranking) -> Step:
    """From today, and the stages before and after it."""
    today, before, after = stages
    cured = np.flatnonzero((before.stakes - after.stakes > _CURES * today.stakes) & (today.stakes > 0))
    old, new = before.standing, after.standing
    credits = None if old.credits is None or new.credits is None else old.credits - new.credits
    cures = tuple(ranking.risks[risk].name for risk in cured.tolist())
    met = None if after.meets is None else int(after.meets.sum())
    return Step(name, cost, old.unavailability - new.unavailability, credits, met, cures=cures)


def rerouting(today: Today, ranking: Ranking, rerouted: Pricing, stages: tuple[Stage, Stage]) -> list[Step]:
    """None or one."""
    old, new = today.answers.unavailability, rerouted.answers.unavailability
    if not (moved := int(((new < old * (1 - WORTHWHILE)) & today.counted).sum())):
        return []
    name = f"Reroute {counted(moved, today.demands.noun)}"
    return [step_between(name, 0.0, (stages[0], *stages), ranking)]


def protecting(
    run: Run, today: Today, ranking: Ranking, last: Pricing, stages: tuple[Stage, Stage]
) -> list[tuple[Step, Stage]]:
    """None or one: a second path for the unprotected circuits with most at stake, after all other steps."""
    stakes = last.at_stake[0] if last.has_charges else last.answers.unavailability * today.weights
    rows = np.flatnonzero(today.is_single)
    rows = rows[np.argsort(-stakes[rows], kind="stable")[:_MOST_PROTECTED]]
    if not len(rows) or run.work.is_over():
        return []
    wanted = Wanted.of(today.demands.pairs[rows], None, today.max_km[rows])
    pairs = search_in_order(pair_task(last.risks, run), wanted, np.zeros(len(rows), np.bool_), _PROTECTING_EFFORT)
    gains = pairs.unavailability < last.answers.unavailability[rows] * (1 - WORTHWHILE)
    gains &= np.count_nonzero(pairs.sizes, axis=1) > 1
    if not gains.any():
        return []
    protected = priced(
        run, last.risks, today.demands, last.answers.replaced(rows, pairs, gains), last.terms, today.counted, last
    )
    stage = Stage.of(today, ranking, protected)
    name = f"Protect {counted(int(gains.sum()), 'circuit')} with a second path"
    return [(step_between(name, None, (*stages, stage), ranking), stage)]


def with_remedies(ranking: Ranking, steps: Sequence[Step], left: Floats, otherwise: str) -> tuple[RankedRisk, ...]:
    """`left` is the share of each risk that all the steps leave."""
    found = []
    for risk, share in zip(ranking.risks, left.tolist(), strict=True):
        numbers = [str(number) for number, step in enumerate(steps, 1) if risk.name in step.cures]
        remedy = f"step{'s' if numbers[1:] else ''} {', '.join(numbers)}{', in part' if share > _CURED else ''}"
        if not numbers or share > EASED:
            remedy = "longer backup power" if risk.cause.startswith(POWER_CUTS) else otherwise
        found.append(replace(risk, remedy=remedy))
    return tuple(found)


def share_left(today: Stage, last: Stage) -> Floats:
    return np.divide(last.stakes, today.stakes, out=np.ones(len(today.stakes)), where=today.stakes > 0)
