"""Searches for groups that are cut short, and grids that are too fine."""

import random
import tracemalloc

import numpy as np
import pytest
import shapely

import sharedrisk
from sharedrisk.geometry.grids import grid_near, grid_size
from sharedrisk.geometry.strips import strip_tree
from sharedrisk.report.terminal import as_text
from sharedrisk.runtime import work
from tests.groups.test_geographic import is_covered, open_disk, sets_of
from tests.groups.test_surveyed_routes import with_vertices
from tests.support import interrupt_once

NETWORK = "topohub:sndlib/germany50"
SQUARE = shapely.box(0, 0, 0.8, 0.8)
KINDS = [
    {"radius": 60},
    {"radius": 60, "grid": 5},
    {"nodes": 3},
    {"hops": 4},
    {"close": 40},
    {"shape": SQUARE},
    {"risk": "random-disk", "max_radius": 150, "threshold": 0.002},
]


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(work, "_GRACE_SECONDS", -1.0)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: "-".join(kind))
def test_with_no_time_the_groups_are_real_and_called_incomplete(kind):
    full, hurried = (sharedrisk.srlg(NETWORK, time_limit=limit, **kind) for limit in (None, 1e-9))
    assert len(hurried.groups) > 0
    assert all(is_covered(links, sets_of(full)) for links in sets_of(hurried))
    assert (full.complete, hurried.to_dict()["complete"], hurried.margin_km) == (True, False, None)
    assert "The time limit was reached: every group is real, but the list is incomplete." in hurried.warnings
    assert "incomplete" in hurried.guarantee


def test_with_no_time_finely_drawn_routes_give_real_groups_too():
    network = with_vertices(random.Random(0), sharedrisk.read_network(NETWORK))
    full, hurried = (sharedrisk.srlg(network, radius=60, time_limit=limit) for limit in (None, 1e-9))
    assert sets_of(hurried) != sets_of(full)
    assert all(is_covered(links, sets_of(full)) for links in sets_of(hurried))


def test_ctrl_c_ends_a_search_that_would_take_minutes():
    result = sharedrisk.srlg("topohub:backbone/europe", nodes=100, max_per_link=10**6, progress=interrupt_once())
    assert "The search was interrupted: every group is real, but the list is incomplete." in result.warnings
    group = next(group for group in result.groups if group.witness["type"] == "disk")
    nodes, links = open_disk(result.network, group.witness["centre"], group.witness["radius_km"] * (1 - 1e-11))
    assert (nodes <= 100, links) == (True, set(group.links))


def test_merging_in_haste_still_keeps_the_limit_and_every_group():
    loose, merged = (sharedrisk.srlg(NETWORK, radius=60, time_limit=1e-9, max_per_link=most) for most in (None, 2))
    assert max(sum(link.id in group.links for group in merged.groups) for link in merged.network.links) <= 2
    assert all(is_covered(links, sets_of(merged)) for links in sets_of(loose))
    assert any("in haste" in note for note in merged.warnings)


@pytest.mark.parametrize(
    ("command", "question", "setting"),
    [
        (sharedrisk.srlg, {"radius": 50, "grid": 0.1}, "grid"),
        (sharedrisk.srlg, {"radius": 0, "grid": 1e-300}, "grid"),
        (sharedrisk.srlg, {"shape": SQUARE, "grid": 0.01}, "grid"),
        (
            lambda network, **more: sharedrisk.hazard(network, "random-disk", **more),
            {"max_radius": 50, "cell_km": 0.001},
            "cell_km",
        ),
    ],
)
def test_too_fine_a_grid_is_refused_before_it_takes_memory(command, question, setting):
    network = sharedrisk.read_network(NETWORK)
    command(network, **question | {setting: 30})
    tracemalloc.start()
    try:
        with pytest.raises(sharedrisk.InputError, match=f"more than 10,000,000 points. Give a larger `{setting}`"):
            command(network, **question)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_the_size_of_a_grid_is_foretold_within_a_few_percent():
    lines = sharedrisk.read_network(NETWORK).polylines
    question = lines, strip_tree(lines), 10.0, 1.0
    points = grid_near(*question, lambda: False).points
    assert len(np.unique(points, axis=0)) == pytest.approx(grid_size(*question, 10**7), rel=0.03)


def test_more_samples_than_memory_holds_are_refused():
    with pytest.raises(sharedrisk.InputError, match="Give at most 10,000,000"):
        sharedrisk.vulnerability(NETWORK, radius=50, falloff="linear", samples=10**12)


def test_the_terminal_gets_only_the_longest_close_pairs():
    result = sharedrisk.srlg(NETWORK, close=40)
    assert len(as_text(result).splitlines()) <= 45 < len(result.pairs) < len(as_text(result, full=True).splitlines())
    assert result.view().tables[1].rows[0]["km"] == max(pair.km for pair in result.pairs)
