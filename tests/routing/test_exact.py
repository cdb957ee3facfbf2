import random
from dataclasses import replace
from itertools import combinations
from math import prod

import pytest
from hypothesis import example, given

import sharedrisk
from sharedrisk import Risk
from sharedrisk.routing import search
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.exact import LOWER_BOUND
from sharedrisk.routing.rounds import Rounds
from tests.cases import random_case, random_grid_case, seeds
from tests.naive import availability as naive_availability
from tests.naive import routing as naive
from tests.support import close, network_of


def check_paths(case, route, count, disjoint, shareable=()):
    """The paths are real, obey the rules, and have the figures that the route states."""
    real = naive.simple_paths(case.network, route.source, route.target)
    found = [(path.nodes, path.links) for path in route.paths]
    assert len(found) == count
    assert all(path in real for path in found)
    assert all(naive.are_apart(*two, disjoint, shareable) for two in combinations(found, 2))
    links = [path.links for path in route.paths]
    assert route.unavailability == close(naive_availability.unavailability(case.chances, links, case.per_event))
    claimed = naive_availability.independent_estimate(case.chances, links, case.per_event)
    assert route.independent_estimate == close(claimed)


def best_of(case, route, count, disjoint, shareable=()):
    return naive.safest(case, naive.path_sets(case.network, route.source, route.target, count, disjoint, shareable))


@pytest.mark.parametrize(
    ("count", "disjoint"), [(1, "link"), (2, "link"), (2, "node"), (2, "none"), (3, "link"), (3, "none")]
)
@given(seed=seeds)
@example(seed=106).via("one path never fails, so the other may be the shortest")
@example(seed=5796).via("all pairs tie with the floor")
@example(seed=739).via("a shorter path's only risk is lost in rounding")
def test_agrees_with_brute_force(seed, count, disjoint):
    case = random_case(seed, most_links=12 if count < 3 else 10 if disjoint == "link" else 8)
    routes = sharedrisk.route(case.network, case.model, all_pairs=True, paths=count, disjoint=disjoint).routes
    for route in routes[:5]:
        best = best_of(case, route, count, disjoint)
        assert route.optimal
        if best is None:
            assert (route.paths, route.unavailability) == ((), 1)
            continue
        check_paths(case, route, count, disjoint)
        assert route.unavailability == route.lower_bound == close(best[0])
        assert sum(path.km for path in route.paths) <= best[1] + 1e-9
        assert route.floor == close(naive.floor(case, route.source, route.target))


@pytest.mark.parametrize(("count", "columns", "rows"), [(1, 6, 3), (1, 4, 4), (2, 4, 3)])
@given(seed=seeds)
@example(seed=6814).via("a tie when the plain search runs out of effort")
def test_wide_risks_on_a_grid_agree_with_brute_force(seed, count, columns, rows):
    case = random_grid_case(seed, columns, rows)
    ends = random.Random(seed).sample([node.id for node in case.network.nodes if node.lon in (0, columns - 1)], 2)
    route = sharedrisk.route(case.network, case.model, *ends, paths=count).routes[0]
    best = best_of(case, route, count, "link")
    assert route.optimal
    assert route.unavailability == close(best[0])
    assert count > 1 or route.paths[0].km <= best[1] + 1e-9


@given(seed=seeds)
def test_pairs_across_a_mesh_of_everyday_cuts_agree_with_brute_force(seed):
    """Lengths alone decide, so the flow's dual prices rule out most links."""
    rng, grid = random.Random(seed), random_grid_case(seed, 4, 3).network
    links = [replace(link, unavailability=rng.uniform(1e-4, 1e-3)) for link in grid.links]
    network, down = replace(grid, links=links), {link.id: link.unavailability for link in links}
    ends, disjoint = rng.sample([node.id for node in grid.nodes], 2), rng.choice(["link", "node", "none"])

    def both_down(paths):
        one, other = map(set, paths)
        shared, first, second = (1 - prod(1 - down[n] for n in ids) for ids in (one & other, one - other, other - one))
        return shared + (1 - shared) * first * second

    route = sharedrisk.route(network, None, *ends, paths=2, disjoint=disjoint).routes[0]
    assert route.optimal
    assert route.unavailability == pytest.approx(
        min(map(both_down, naive.path_sets(network, *ends, 2, disjoint))), rel=1e-9, abs=0
    )


@pytest.mark.parametrize("effort", [3_000, 10_000, 60_000])
def test_a_path_starved_on_a_grid_keeps_a_valid_bound(monkeypatch, effort):
    """The search from the far end, and the one in which risks expire, are cut short."""
    monkeypatch.setattr(search, "_DEFAULT_EFFORT", 0)
    monkeypatch.setattr(search, "FIRST_EFFORT", effort)
    for seed in range(40):
        case = random_grid_case(seed, 6, 3)
        route = sharedrisk.route(case.network, case.model, "n00", "n52").routes[0]
        least = best_of(case, route, 1, "link")[0]
        assert (route.paths[0].nodes, route.paths[0].links) in naive.simple_paths(case.network, "n00", "n52")
        assert route.lower_bound <= least * (1 + 1e-10)
        assert not route.optimal or route.unavailability == close(least)


@given(seed=seeds)
def test_assess_shares_only_bridges(seed):
    case = random_case(seed, most_links=9)
    bridges = naive.bridges(case.network)
    for connection in sharedrisk.assess(case.network, case.model).connections[:5]:
        candidates = list(naive.path_sets(case.network, connection.source, connection.target, 2, "link", bridges))
        if not candidates:
            assert connection.today.paths == connection.safest.paths == ()
            continue
        for route in (connection.today, connection.safest):
            check_paths(case, route, 2, "link", bridges)
        shortest = min(naive.total_km(case.network, paths) for paths in candidates)
        assert sum(path.km for path in connection.today.paths) == pytest.approx(shortest)
        assert connection.safest.unavailability == close(naive.safest(case, candidates)[0])
        assert connection.floor == close(naive.floor(case, connection.source, connection.target))


@pytest.mark.parametrize("count", [1, 2])
def test_a_starved_search_keeps_a_valid_bound_and_beats_edge_dual(monkeypatch, count):
    monkeypatch.setattr(search, "_DEFAULT_EFFORT", 0)
    unproven = 0
    for seed in range(150):
        monkeypatch.setattr(search, "FIRST_EFFORT", random.Random(seed).choice([1, 500, 1500, 5000]))
        case = random_case(seed)
        starved, heuristic = (
            sharedrisk.route(case.network, case.model, all_pairs=True, paths=count, method=method).routes[:3]
            for method in ("exact", "edge-dual")
        )
        for route, rival in zip(starved, heuristic, strict=True):
            if best := best_of(case, route, count, "link"):
                check_paths(case, route, count, "link")
                assert route.lower_bound <= best[0] * (1 + 1e-10)
                assert route.unavailability <= rival.unavailability * (1 + 1e-10)
                assert not route.optimal or route.unavailability == close(best[0])
                unproven += not route.optimal
    assert unproven > 20


def test_two_links_that_are_never_up_together():
    """Vass 2024, section II-A: link by link, a-b looks 25 % available against 10 % for c. It never works."""
    network = network_of({"a": "sm", "b": "mt", "c": "st"})
    risks = sharedrisk.risk_model(network, [Risk(("a",), probability=0.5), Risk(("b",), probability=0.5)])
    both = sharedrisk.availability(network, risks, ["s,m,t"]).connection
    assert (both.availability, both.independent_estimate) == (0, close(0.75))

    # The paper's c fails in 90 % of events, which a distribution allows only together with a or b.
    risks = [Risk(links, probability=p) for one in "ab" for links, p in (((one,), 0.05), ((one, "c"), 0.45))]
    assert sharedrisk.route(network, risks, "s", "t", method="independent").routes[0].availability == close(0)
    best = sharedrisk.route(network, risks, "s", "t").routes[0]
    assert (best.paths[0].links, best.availability) == (("c",), close(0.1))


def test_each_method_takes_its_own_path():
    """Three ways built to the figures of Tasnádi 2025, Figure 1: truly 60 %, 70 % and 75 % available."""
    network = network_of({"e": "s1", "f": "1t", "g": "s2", "h": "23", "i": "3t", "j": "s4", "k": "45", "l": "5t"})
    table = {"e": 0.2, "f": 0.2, "gh": 0.1, "hi": 0.1, "h": 0.1, "jl": 0.25}
    risks = [Risk(tuple(links), probability=chance) for links, chance in table.items()]
    for method, links, available in (("independent", "ef", 0.6), ("edge-dual", "ghi", 0.7), ("exact", "jkl", 0.75)):
        route = sharedrisk.route(network, risks, "s", "t", method=method).routes[0]
        assert ("".join(route.paths[0].links), route.availability) == (links, close(available))


def test_equal_paths_are_chosen_by_km_and_then_by_link_order():
    network = network_of({"long": ("s", "t", 9), "first": ("s", "t", 2), "second": ("s", "t", 2)})
    assert sharedrisk.route(network, None, "s", "t", cuts="none").routes[0].paths[0].links == ("first",)


def test_threads_do_not_change_the_answer():
    answers = [
        [
            route.to_dict()
            for route in sharedrisk.route("topohub:sndlib/cost266", all_pairs=True, paths=2, threads=n).routes
        ]
        for n in (1, 3)
    ]
    assert answers[0] == answers[1]


def test_routes_found_after_the_time_limit_are_no_worse_than_edge_dual():
    unproven = 0
    for seed in range(20):
        case = random_grid_case(seed, 4, 3)
        hurried, heuristic = (
            sharedrisk.route(case.network, case.model, "n00", "n32", paths=2, **options).routes[0]
            for options in ({"time_limit": 1e-9}, {"method": "edge-dual"})
        )
        unproven += not hurried.optimal
        assert hurried.unavailability <= heuristic.unavailability * (1 + 1e-10)
    assert unproven > 10


@pytest.mark.parametrize(("budget", "searched"), [(24, [1, 0, 2]), (15, [2])])
def test_negligible_gaps_are_searched_again_only_if_all_can_be(budget, searched):
    answers = Answers.unanswered(3)
    answers.figures[:, LOWER_BOUND] = 1 - 2e-6, 1 - 1e-6, 1 - 1e-3
    assert Rounds(3, 1, 100, budget).next(answers)[0].tolist() == searched


def test_no_round_is_spent_on_some_of_many_negligible_gaps():
    answers = Answers.unanswered(3)
    answers.figures[:, LOWER_BOUND] = 1 - 1e-6
    assert not len(Rounds(3, 1, 100, 20).next(answers)[0])


def test_wide_gaps_are_searched_widest_first_and_then_narrow_ones_narrowest_first():
    answers, rounds = Answers.unanswered(4), Rounds(4, 1, 8, 100)
    answers.figures[:, LOWER_BOUND] = 0.995, 0.9, 0.999, 0.5
    assert [rounds.next(answers)[0].tolist() for _ in range(3)] == [[3, 1], [2, 0], []]
