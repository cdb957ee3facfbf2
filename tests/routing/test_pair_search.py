"""The search over labels on its own: on cases this small, branching would leave it nothing to prove."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

import sharedrisk
from sharedrisk.routing import pair_search, search
from sharedrisk.routing.link_distances import link_distances
from sharedrisk.routing.pair_labels import advance
from sharedrisk.routing.pair_search import searched_pair, suits_labels, with_pairs_proven
from sharedrisk.routing.rules import Ends, Rules
from sharedrisk.routing.task import Task
from sharedrisk.runtime.work import Work
from tests.cases import random_case, random_grid_case, seeds
from tests.naive import routing as naive
from tests.support import close


def check_against_brute_force(case, rng, effort=10**9):
    network, (disjoint, share_bridges) = case.network, rng.choice([("link", False), ("link", True), ("none", False)])
    source, target = rng.sample(range(len(network.nodes)), 2)
    ids, bridges = [network.nodes[end].id for end in (source, target)], naive.bridges(network) if share_bridges else ()
    if not (candidates := list(naive.path_sets(network, *ids, 2, disjoint, bridges))):
        return None
    task = Task(case.model, Rules(2, disjoint, share_bridges), Work(1))
    first = [network.find_links(links) for links in rng.choice(candidates)]
    found, (least, km) = searched_pair(task, Ends(source, target), first, effort), naive.safest(case, candidates)
    paths = [tuple(network.links[link].id for link in links) for links in found.paths(0)]
    assert sorted(paths) in [sorted(map(tuple, each)) for each in candidates]
    assert found.lower_bound[0] <= least * (1 + 1e-10)
    if found.optimal[0]:
        assert found.unavailability[0] == close(least)
    return found.optimal[0], naive.total_km(network, paths) <= km + 1e-9


@given(seed=seeds)
def test_agrees_with_brute_force(seed):
    case = replace(random_case(seed), per_event=False)
    outcome = check_against_brute_force(case, random.Random(seed))
    assert outcome is None or outcome[0]


@given(seed=seeds)
def test_wide_risks_on_a_grid_agree_with_brute_force(seed):
    case, rng = replace(random_grid_case(seed, 4, 3), per_event=False), random.Random(seed)
    case.chances += [({link.id}, rng.choice([0.01, 0.02])) for link in case.network.links if seed % 2]
    assert check_against_brute_force(case, rng) == (True, True)


def test_a_starved_search_keeps_a_valid_bound(monkeypatch):
    monkeypatch.setattr(pair_search, "_FIRST_TURN", 2000)
    cases = [(replace(random_grid_case(seed, 4, 3), per_event=False), random.Random(seed)) for seed in range(30)]
    proofs = [check_against_brute_force(case, rng, rng.choice([4000, 40_000, 400_000]))[0] for case, rng in cases]
    assert 3 < sum(proofs) < 27


@given(seed=seeds)
def test_agrees_with_branching_where_many_labels_are_dominated(seed):
    case, rng = replace(random_grid_case(seed, 9, 4), per_event=False), random.Random(seed)
    scale, spread = rng.choice([1, 0.1, 0.01]), rng.choice([0.05, 0.5])
    case.chances = [(links, chance * scale) for links, chance in case.chances]
    # Sharing a link that hardly ever fails would cost nothing, so only the rule keeps the paths apart there.
    own = [0.01 * rng.uniform(1 - spread, 1 + spread) * rng.choice([1, 1, 1e-6 if seed % 2 else 1]) for _ in range(99)]
    case.chances += [({link.id}, chance) for link, chance in zip(case.network.links, own, strict=False)]
    task, pairs = Task(case.model, Rules(2), Work(1)), np.array([[rng.randrange(8), rng.randrange(28, 36)]])
    rough, branched = (search.search(task, None, search.Wanted.of(pairs), effort) for effort in (1, 10**8))
    found = searched_pair(task, Ends(*pairs[0].tolist()), rough.paths(0), 10**8)
    assert found.lower_bound[0] <= branched.unavailability[0] * (1 + 1e-10)
    assert branched.lower_bound[0] <= found.unavailability[0] * (1 + 1e-10)


def test_open_pairs_are_all_searched_only_if_a_sample_is_mostly_proven(monkeypatch):
    task = Task(sharedrisk.risk_model("topohub:sndlib/germany50", "builtin"), Rules(2), Work(2))
    wanted = search.Wanted.of(np.array(list(combinations(range(0, 50, 3), 2))))
    rough, branched = (search.search(task, None, wanted, effort) for effort in (1, 10**8))
    assert np.count_nonzero(~rough.optimal) > 2 * pair_search._SAMPLE
    proven = with_pairs_proven(task, wanted.pairs, rough, 10**8)
    assert proven.optimal.all()
    assert proven.unavailability == pytest.approx(branched.unavailability, rel=1e-10, abs=0)
    searched = []
    monkeypatch.setattr(pair_search, "searched_pair", lambda *given: searched.append(1) or searched_pair(*given))
    with_pairs_proven(task, wanted.pairs, rough, 1)
    assert 0 < len(searched) <= pair_search._SAMPLE


@pytest.mark.parametrize(
    "rules",
    [Rules(3), Rules(2, "node"), Rules(2, groups={"duct": (0, 1)}), Rules(2, distance_km=9), Rules(2, max_km=900)],
)
def test_is_not_used_under_rules_that_it_does_not_know(rules):
    risks = sharedrisk.risk_model("topohub:sndlib/polska")
    assert suits_labels(Task(risks, Rules(2), Work(1)))
    assert not suits_labels(Task(risks, rules, Work(1)))


def test_is_not_used_where_each_pair_has_a_separation_of_its_own(monkeypatch):
    """As in `upgrade`, whose rules name no distance."""
    monkeypatch.setattr(search, "FIRST_EFFORT", 200_000)
    monkeypatch.setattr(search, "_DEFAULT_EFFORT", 0)
    monkeypatch.setattr(
        pair_search, "advance", lambda whole, known, floor, _, stop: advance(whole, known, floor, 10**8, stop)
    )
    risks, pairs = sharedrisk.risk_model("topohub:sndlib/germany50"), np.array(list(combinations(range(0, 50, 7), 2)))
    task = Task(risks, Rules(2), Work(1), near=link_distances(risks.network, pairs))
    wanted = search.Wanted.of(pairs)._replace(apart_km=search.widest_separations(task, pairs, 120.0)[1])
    found = search.search(task, None, wanted)
    rows = np.flatnonzero(found.found).tolist()
    assert rows
    assert all(wanted.requests(task)[row].admits(found.paths(row)) for row in rows)
