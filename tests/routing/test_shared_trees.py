"""Routes that share their trees, against trying every pair of paths."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import sharedrisk
from sharedrisk.model.availability import Evaluator
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.shared_trees import lightest_routes
from sharedrisk.routing.task import Task
from sharedrisk.runtime.work import Work
from tests.cases import random_grid_case
from tests.naive.routing import bridges, path_sets
from tests.support import close, network_of


@pytest.mark.parametrize("seed", range(60))
def test_the_lightest_routes_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    ends = [rng.choice(list("abcdef"), 2, replace=False).tolist() for _ in range(rng.integers(3, 10))]
    network = network_of({f"L{n}": (*pair, float(rng.integers(1, 6))) for n, pair in enumerate(ends)})
    task = Task(sharedrisk.risk_model(network), Rules(paths=2, share_bridges=True), Work(), 0)
    pairs = np.array(list(permutations(range(len(network.nodes)), 2)))
    singles = rng.random(len(pairs)) < 0.3
    answers = lightest_routes(task, pairs, network.km, singles)
    for row, pair in enumerate(pairs.tolist()):
        source, target = (network.nodes[end].id for end in pair)
        allowed = path_sets(network, source, target, 1 if singles[row] else 2, "link", bridges(network))
        lengths = {
            tuple(sorted(map(tuple, paths))): sum(network.km[network.link_index[id]] for path in paths for id in path)
            for paths in allowed
        }
        found = tuple(sorted(tuple(network.links[link].id for link in path) for path in answers.paths(row)))
        assert lengths[found] == close(min(lengths.values())) if lengths else not found


@pytest.mark.parametrize("per_event", [False, True])
def test_many_connections_evaluated_at_once_have_the_figures_of_each_alone(per_event):
    case, rng = replace(random_grid_case(1, 5, 4), per_event=per_event), random.Random(0)
    links, evaluate = range(len(case.network.links)), Evaluator(case.model)
    routes = [[rng.sample(links, rng.randint(1, 6)) for _ in range(rng.randint(0, 3))] for _ in range(4500)]
    found = Answers.evaluated(evaluate, routes, threads=2)
    assert list(zip(found.unavailability, found.independent_estimate, strict=True)) == list(map(evaluate, routes))
