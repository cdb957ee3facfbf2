"""No cut may exclude a plan that meets its demand."""

import numpy as np
import pytest
from hypothesis import given

from sharedrisk.planning.cut_separation import CutSeparator
from sharedrisk.planning.pool import PairPool
from sharedrisk.runtime.work import Work
from tests.cases import seeds
from tests.planning.questions import Question, fewer


def cuts_of(question, kind, rng):
    """Cuts against random fractional plans, each with the plans that meet its demand."""
    outcome = question.solve(method="min-cost")[0]._outcome
    rows = np.flatnonzero(question.met[-1] & ~question.met[0])
    pool = PairPool(outcome.problem.take(rows), Work(1, np.inf))
    pool.learn(pool.everyone, outcome.at_best.take(rows))
    pool.anchors, cutter = pool.fronts, CutSeparator(pool)
    plans = np.array([[link.id in plan for link in question.network.links] for plan in question.plans])
    for demand, row in [*enumerate(rows.tolist())] * 4:
        shares = rng.random(plans.shape[1]) ** rng.choice([1, 4]) * (rng.random(plans.shape[1]) < 0.7)
        if cut := getattr(cutter, kind)(shares, demand, 1.0):
            assert cut.coefficients @ shares < 1
            yield cut, plans[question.met[:, row]]


@pytest.mark.parametrize("kind", ["by_tolls", "by_count"])
@fewer
@given(seed=seeds)
def test_every_plan_that_meets_a_demand_obeys_its_cuts(seed, kind):
    for cut, plans in cuts_of(Question(seed, seed % 3 == 0), kind, np.random.default_rng(seed)):
        assert (plans @ cut.coefficients).min() >= 1 - 1e-9


@pytest.mark.parametrize("kind", ["by_tolls", "by_count"])
def test_cuts_are_found_and_many_are_tight(kind):
    found = [each for seed in range(8) for each in cuts_of(Question(seed, False), kind, np.random.default_rng(seed))]
    assert sum((plans @ cut.coefficients).min() < 1.1 for cut, plans in found) >= 20
