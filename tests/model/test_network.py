from dataclasses import FrozenInstanceError, replace

import pytest

import sharedrisk
from sharedrisk import InputError, Link, Network, Node
from sharedrisk.model.paths import path_over
from sharedrisk.model.written_paths import Ways
from tests.support import network_of

CITIES = Network(
    [Node("1", "Pisa", 10.4, 43.7), Node("2", "FI", 11, 44), Node("3", "Fi", 11, 44), Node("4", "hub")],
    [Link("a", "1", "2"), Link("b", "2", "3"), Link("c", "3", "4"), Link("d", "4", "1")],
)


def path_through(network, nodes):
    return Ways(network).path(list(nodes)).path


def test_nodes_are_found_by_id_or_name_in_any_case():
    assert [CITIES.find_node(name) for name in (1, "PISA", " pisa ", "FI", "Fi")] == [0, 0, 0, 1, 2]
    with pytest.raises(InputError, match=r'2 nodes are called "fi".*"2", "3"'):
        CITIES.find_node("fi")
    with pytest.raises(InputError, match='Did you mean "Pisa"'):
        CITIES.find_node("Pissa")


def test_networks_and_models_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        CITIES.planar = True
    with pytest.raises(ValueError, match="read-only"):
        sharedrisk.risk_model(CITIES, cuts="none").everyday[0] = 1


def test_unplaced_nodes_stop_only_work_that_needs_geography():
    assert sharedrisk.route(CITIES, None, "Pisa", "hub", cuts="none").routes[0].paths[0].km is None
    with pytest.raises(InputError, match=r"hub \(id 4\).*`unplaced=drop`"):
        sharedrisk.route(CITIES, None, "Pisa", "hub")
    dropped = sharedrisk.read_network(CITIES, unplaced="drop")
    assert ([link.id for link in dropped.links], len(dropped.nodes)) == (["a", "b"], 3)
    assert '"hub"' in dropped.warnings[-1]
    assert sharedrisk.read_network(CITIES, unplaced="between").nodes[3].position == pytest.approx(
        (10.7, 43.85), abs=0.01
    )


def test_the_fingerprint_follows_geography_and_not_spelling():
    first, *others = CITIES.links
    turned = replace(CITIES, links=[*others, replace(first, source="2", target="1", km=5)])
    moved = replace(CITIES, links=[replace(first, points=((10, 44),)), *others])
    assert turned.fingerprint == CITIES.fingerprint != moved.fingerprint


@pytest.mark.parametrize(
    ("make", "steps", "cause"),
    [
        (path_through, "bcb", 'visits "b" twice'),
        (path_through, "a", "at least two nodes"),
        (path_over, "xw", '"w" does not begin where "x" ends'),
        (path_over, "xy", "twice"),
    ],
)
def test_what_is_not_a_path(make, steps, cause):
    with pytest.raises(InputError, match=cause):
        make(network_of({"x": "ab", "y": "ab", "z": "bc", "w": "cd"}), list(steps))


def test_links_may_be_listed_against_their_direction():
    assert path_over(network_of({"x": "ab", "z": "bc"}), ["z", "x"]).nodes == ("c", "b", "a")
