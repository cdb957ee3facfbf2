"""The bound against that of the whole program solved afresh, as cuts arrive and links are fixed."""

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from sharedrisk.planning.relaxation import VIOLATED, Cut, Relaxation
from tests.cases import seeds

GO_ON, NO_CUTS = np.zeros(1, np.bool_), np.zeros(0, np.int64)


def optimum(objective, rows, least, low, high):
    found = linprog(objective, -np.array(rows), -np.array(least), bounds=np.column_stack([low, high]))
    return found.fun if found.success else np.inf


@given(seed=seeds)
def test_the_bound_is_the_optimum_but_for_cuts_that_are_barely_broken(seed):
    rng = np.random.default_rng(seed)
    links, claims = rng.integers(1, 30), rng.choice([0, 6])
    costs = np.append(rng.integers(1, rng.choice([2, 100]), links), np.zeros(claims))
    objective = np.append(np.zeros(links), -rng.integers(1, 5, claims)) if claims else costs
    side = (-costs, -costs.sum() * rng.random()) if claims or seed % 2 else None
    program, (rows, least) = Relaxation(objective, links, side), ([part] for part in side or (0 * costs, 0))
    for _ in range(6):
        for _ in range(15):
            coefficients, demand = rng.integers(0, 9, links) / 8 * (rng.random(links) < 0.6), rng.integers(6)
            program.add(Cut(coefficients, demand))
            rows.append(np.append(coefficients, -1.0 * (np.arange(claims) == demand)))
            least.append(0 if claims else 1)
        fixed = np.append(rng.choice([-1, 0, 1], links, p=[0.8, 0.1, 0.1]), np.full(claims, -1))
        low, high = 1.0 * (fixed == 1), 1.0 * (fixed != 0)
        bound, most = program.solve(low, high, np.inf, NO_CUTS, GO_ON).bound, np.maximum(objective, 0).sum()
        loose = optimum(objective, rows, [least[0], *np.subtract(least[1:], VIOLATED)], low, high)
        assert min(loose, most + 1e-3) - 1e-5 <= bound <= optimum(objective, rows, least, low, high) + 1e-5


def test_a_solve_that_is_stopped_still_has_a_bound():
    program, low, high = Relaxation(np.array([2.0, 3.0]), 2), np.zeros(2), np.ones(2)
    program.add(Cut(np.array([0.5, 1.0]), 0))
    assert program.solve(low, high, np.inf, NO_CUTS, ~GO_ON).bound == 0
    assert program.solve(low, high, np.inf, NO_CUTS, GO_ON).bound == pytest.approx(3)
