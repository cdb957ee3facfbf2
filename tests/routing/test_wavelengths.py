import random
from dataclasses import replace
from itertools import combinations, combinations_with_replacement

from hypothesis import given

import sharedrisk
from sharedrisk import Demand, Link, Network, Risk
from tests.cases import Case, random_case, seeds
from tests.naive import routing as naive
from tests.support import close, csv_network


def two_layers(seed):
    """Few wavelengths on the fibres, and logical links that often share them."""
    rng, case = random.Random(seed), random_case(seed, most_nodes=5, most_links=8)
    lists = [None, *(frozenset(rng.sample("xyz", size)) for size in (1, 2, 2, 3))]
    physical = replace(case.network, links=[replace(e, wavelengths=rng.choice(lists)) for e in case.network.links])
    links = [Link("v", "n0", "n1", over=(physical.links[0].id,))]
    for number in range(6):
        ends = [node.id for node in rng.sample(physical.nodes[:4], 2)]
        if ways := naive.simple_paths(physical, *ends):
            links.append(Link(f"v{number}", *ends, over=rng.choice(ways)[1]))
    measure = "probability" if case.per_event else "unavailability"
    risks = [Risk(tuple(fibres), **{measure: chance}) for fibres, chance in case.chances]
    lifted = [({link.id for link in links if fibres & {*link.over}}, chance) for fibres, chance in case.chances]
    return Network(physical.nodes, links), {"risk": risks, "over": physical, "cuts": "none"}, lifted, case.per_event


def assert_no_clash(result):
    paths, links = [path for route in result.routes for path in route.paths], {e.id: e for e in result.network.links}
    for path in paths:
        lists = [links[id].wavelengths for id in path.links if links[id].wavelengths is not None]
        assert all(path.wavelength in free for free in lists)
    for one, other in combinations(paths, 2):
        fibres = [{fibre for id in path.links for fibre in links[id].over} for path in (one, other)]
        if fibres[0] & fibres[1] and one.wavelength and other.wavelength:
            assert one.wavelength not in other.wavelengths
            assert other.wavelength not in one.wavelengths


@given(seed=seeds)
def test_paths_on_one_fibre_agree_with_brute_force(seed):
    logical, inputs, lifted, per_event = two_layers(seed)
    count, disjoint = 2 + seed % 2, ["link", "none", "link"][seed % 3]
    result = sharedrisk.route(logical, start="n0", end="n1", paths=count, disjoint=disjoint, **inputs)
    sets = [
        [links for _, links in paths]
        for paths in combinations_with_replacement(naive.simple_paths(logical, "n0", "n1"), count)
        if all(naive.are_apart(*two, disjoint) for two in combinations(paths, 2))
        and naive.can_be_lit(result.network, paths)
    ]
    best = naive.safest(Case(result.network, lifted, per_event), sets)
    assert result.routes[0].optimal
    assert result.routes[0].unavailability == close(best[0] if best else 1)
    assert_no_clash(result)


@given(seed=seeds)
def test_demands_share_out_wavelengths_and_claim_no_more_than_they_had_alone(seed):
    logical, inputs, *_ = two_layers(seed)
    result = sharedrisk.route(logical, demands=[Demand("n0", "n1")] * 4, paths=1 + seed % 2, **inputs)
    assert_no_clash(result)
    alone = result.routes[0]
    for route in result.routes:
        assert route.lower_bound <= alone.unavailability * (1 + 1e-9)
        assert not route.optimal or route.unavailability == close(alone.unavailability)


def test_a_demand_takes_another_route_when_its_best_is_full(cli, tmp_path):
    links = "source,target,availability,wavelengths\ns,t,0.99,1-2\ns,a,0.9,2\na,t,0.9,1-2\n"
    network = csv_network(tmp_path / "net", "id\ns\na\nt\n", links)
    (tmp_path / "d.csv").write_text("id,source,target\n" + "".join(f"c{n},s,t\n" for n in range(4)))
    result = cli.json("route", network, "--demands", tmp_path / "d.csv")
    found = [([(len(p["links"]), p["wavelength"]) for p in r["paths"]], r["optimal"]) for r in result["routes"]]
    assert found == [([(1, "1")], True), ([(1, "2")], True), ([(2, "2")], False), ([], False)]
    assert any("2 demands; another route was found for 1" in note for note in result["warnings"])
    assert "s > t (wavelength 2)" in cli.text("route", network, "--demands", tmp_path / "d.csv", "--full")
