"""Paths as operators write them."""

from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sharedrisk
from sharedrisk import InputError, Link, Network, Node
from sharedrisk.model.written_paths import Ways
from tests.support import close, write

JUNCTION = {"is_site": "no"}


def with_junctions(links, junctions=()):
    ids = dict.fromkeys(end for _, *ends, _ in links for end in ends)
    nodes = [Node(id, attributes=JUNCTION if id in junctions else {}) for id in ids]
    return Network(nodes, [Link(id, a, b, km=km) for id, a, b, km in links])


COAST = with_junctions(
    [
        ("a1", "Port-Louis", "j1", 10),
        ("a2", "j1", "Le Val", 10),
        ("b1", "Port-Louis", "Mid", 3),
        ("b2", "Mid", "Le Val", 3),
        ("c1", "Le Val", "j2", 5),
        ("c2", "Le Val", "j2", 6),
        ("d", "j2", "End, North", 5),
        ("spur", "j2", "Spur", 4),
    ],
    ("j1", "j2"),
)


@pytest.mark.parametrize(
    "mark", [" > ", ">", " -> ", " → ", ";", " | ", ", ", " - ", " – ", "/", "-", " ", "\n", " to ", "<->"]
)
def test_any_usual_separator_parts_names_that_may_hold_it(mark):
    path, choices = Ways(COAST).path(mark.join(["port-louis", "Mid", "Le Val"]))
    assert (path.links, choices) == (("b1", "b2"), ())


def test_a_way_past_no_other_site_beats_a_shorter_one():
    assert Ways(COAST).path("Port-Louis > Le Val") == (Ways(COAST).path("a1, a2").path, ())


def test_a_choice_is_told_and_a_link_id_settles_it():
    path, choices = Ways(COAST).path("Le Val > End, North")
    assert (path.links, choices) == (("c1", "d"), ("Le Val – End, North",))
    path, choices = Ways(COAST).path("Le Val > c2 > End, North")
    assert (path.links, choices) == (("c2", "d"), ())


def test_a_site_on_a_spur_is_reached_and_left_by_it():
    result = sharedrisk.availability(COAST, paths=["Le Val > c1 > Spur > End, North"], target=0.999)
    assert result.connection.paths[0].links == ("c1", "spur", "spur", "d")
    in_line = with_junctions([("x", "A", "B", 5), ("y", "B", "C", 4), ("z", "C", "D", 5)])
    same = sharedrisk.availability(in_line, paths=["A,D"], target=0.999).connection
    assert result.unavailability == close(same.unavailability)
    assert result.connection.independent_estimate == close(same.independent_estimate)
    assert result.connection.outages_per_year == close(same.outages_per_year)
    assert result.connection.breach_probability == close(same.breach_probability, 0.03)


def test_the_circuits_that_had_a_choice_are_named(tmp_path):
    rows = "id,from,to,working route\nsure,Port-Louis,Mid,Port-Louis > Mid\nunsure,Le Val,Spur,Le Val > Spur\n"
    notes = sharedrisk.availability(COAST, demands=write(tmp_path / "c.csv", rows)).warnings
    assert [note for note in notes if '"unsure"' in note and "Le Val – Spur" in note and '"sure"' not in note]


def test_an_unknown_stop_is_named():
    with pytest.raises(InputError, match=r'no node "Le Vale".*Did you mean "Le Val"'):
        Ways(COAST).path("Port-Louis > Le Vale > Spur")


def test_a_change_may_name_a_span_by_its_ends(tmp_path):
    rows = "action,span,from,to,repair_hours\nrepair,Port-Louis – Le Val,,,6\nrepair,,Mid,Le Val,4\n"
    changed = sharedrisk.Study(COAST, changes=write(tmp_path / "c.csv", rows)).network
    assert {link.id: link.repair_hours for link in changed.links if link.repair_hours} == {"a1": 6, "a2": 6, "b2": 4}
    with pytest.raises(InputError, match="several ways"):
        sharedrisk.Study(COAST, changes=write(tmp_path / "d.csv", "action,span,repair_hours\nrepair,Le Val - Spur,6\n"))


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=4, max_size=11), st.sets(st.integers(2, 6)))
def test_two_stops_agree_with_trying_every_way(pairs, junctions):
    links = [(f"L{n}", f"v{a}", f"v{b}", 2.0**n) for n, (a, b) in enumerate([*pairs, (0, 2), (2, 1)]) if a != b]
    network = with_junctions(links, {f"v{n}" for n in junctions})
    graph = nx.MultiGraph()
    graph.add_edges_from((a, b, id, {"km": km}) for id, a, b, km in links)
    every = list(nx.all_simple_edge_paths(graph, "v0", "v1"))
    fitting = [way for way in every if all(int(a[1][1:]) in junctions for a, _ in pairwise(way))] or every
    best = min(fitting, key=lambda way: sum(graph.edges[edge]["km"] for edge in way))
    path, choices = Ways(network).path("v0 > v1")
    assert (list(path.links), bool(choices)) == ([edge[2] for edge in best], len(fitting) > 1)
