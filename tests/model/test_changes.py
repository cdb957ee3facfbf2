"""Changes: reading them, making them, and what becomes of a finished risk table."""

import json
import math
import pickle

import pandas as pd
import pytest

from sharedrisk import InputError, Link, Network, Node, Risk, RiskTable
from sharedrisk.formats.changes import change_rows, read_changes
from sharedrisk.formats.rows import rows_as_csv
from sharedrisk.model.carrying_over import carried_over
from sharedrisk.model.changes import Change, apply_changes, conflicts
from sharedrisk.model.weighing import weigh
from tests.support import close, write

PLACES = {"rm": ("Roma", 12.5, 41.9), "pi": ("Pisa", 10.4, 43.7), "mi": ("Milano", 9.2, 45.5)}
PLACES |= {"bo": ("Bologna", 11.3, 44.5), "to": ("Torino", 7.7, 45.1), "ao": ("Aosta", 7.3, 45.7)}
NETWORK = Network(
    [Node(id, *place) for id, place in PLACES.items()],
    [
        Link("L1", "rm", "pi", srlg=("duct",), capacity=100),
        Link("L2", "pi", "mi", unavailability=1e-3),
        Link("L3", "mi", "bo"),
        Link("L4", "bo", "rm", srlg=("duct",)),
        Link("L5", "mi", "to"),
        Link("L6", "to", "ao"),
    ],
)
HEADER = "id,action,cost,link,source,target,geometry,km,shared_cuts,srlg,installation,intensity,repair_hours,capacity,"
EVERY_KIND = f"""{HEADER}cuts_per_year,owner
new,Add link,300,,Pisa,bo,"LINESTRING (11.3 44.5, 11 44, 10.4 43.7)",150,,duct,overhead,,8,400,0.5,Rail
gone,remove-link,0,L6,,,,,,,,,,,,
twin,second-cable,90,L3,,,,,25%,,,,,,,
apart,separate,20,L4,,,,,,duct,,,,,,
strong,harden,50,new,,,,,,,buried,8,,,,
crew,repair,10,L1;L2,,,,,,,,,6,,,
more,add-capacity,5,L1,,,,,,,,,,300,,
"""


def read(tmp_path, text, name="plan.csv", **options):
    return read_changes(write(tmp_path / name, text), NETWORK, **options)


def sets_of(table, network):
    return [{network.links[link].id for link in links} for links in table.sets]


def test_every_kind_of_change_becomes_a_fact_of_the_network(tmp_path):
    changes, notes = read(tmp_path, EVERY_KIND)
    changed = apply_changes(NETWORK, changes)
    assert notes == ()
    assert changed.links == (
        Link("L1", "rm", "pi", srlg=("duct",), capacity=400, repair_hours=6),
        Link("L2", "pi", "mi", unavailability=1e-3 / 4, repair_hours=6),
        Link("L3", "mi", "bo", shared_cuts=0.25),
        Link("L4", "bo", "rm", separated_from=("duct",)),
        Link("L5", "mi", "to"),
        Link(
            *("new", "pi", "bo", 150, None, 8, 400, ("duct",), ((10.4, 43.7), (11, 44), (11.3, 44.5))),
            attributes={"owner": "Rail"},
            installation="buried",
            cuts_per_year=0.5 * (1 / 3),
            survives_intensity=8,
        ),
    )
    assert apply_changes(NETWORK, changes[::-1]).links == changed.links


def test_changes_are_written_as_they_are_read(tmp_path):
    changes, _ = read(tmp_path, EVERY_KIND)
    assert read(tmp_path, rows_as_csv(change_rows(changes)), "again.csv")[0] == changes
    assert read_changes(pd.read_csv(tmp_path / "again.csv"), NETWORK)[0] == changes
    assert pickle.loads(pickle.dumps(changes)) == changes


def test_drawn_lines_snap_to_nodes_or_make_new_ones(tmp_path):
    lines = {"west": [[10.401, 43.701], [9, 44.4]], "north": [[9, 44.4], [8, 44.8], [7.7, 45.1]]}
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "LineString", "coordinates": line}}
        for name, line in lines.items()
    ]
    changes, notes = read(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}), "new.geojson")
    changed = apply_changes(NETWORK, changes)
    assert [(link.source, link.target) for link in changed.links[-2:]] == [("pi", "west end"), ("west end", "to")]
    assert changed.nodes[-1].position == (9, 44.4)
    assert 'makes 1 new node: "west end"' in notes[0]
    assert read(tmp_path, rows_as_csv(change_rows(changes)))[0] == changes


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,add-link,1,,Roma,Pissa,", 'no node "Pissa".*Did you mean "Pisa"'),
        ("b,add-link,1,,Roma,rm,", "both ends"),
        ("L2,add-link,1,,Roma,Pisa,", 'already has a link "L2"'),
        ("b,second-cable,-1,L2,,,", "the cost is -1"),
        ("b,second-cable,1,L9,,,", 'no link "L9"'),
        ("b,second-cable,1,,,,", 'needs "link"'),
        ("b,second-cable,1,L2,,,4", 'no use for "repair_hours"'),
        ("b,harden,1,L2,,,", "does not say how"),
        ("b,dig,1,L2,,,", 'cannot be "dig"'),
        ("a,second-cable,1,L2,,,", "already used.*row 2"),
        ("b,remove-link,0,L1,,,", "contradicts the repair in .*row 2"),
        ("b,repair,1,L2;L1,,,4", "contradicts the repair in .*row 2"),
    ],
)
def test_a_bad_change_is_refused_with_its_row(tmp_path, row, message):
    with pytest.raises(InputError, match=f"plan.csv, row 3: .*{message}"):
        read(tmp_path, f"id,action,cost,link,source,target,repair_hours\na,repair,1,L1,,,6\n{row}\n")


def test_a_menu_may_offer_alternatives_but_needs_costs(tmp_path):
    text = "id,action,cost,link,repair_hours\na,repair,1,L1,6\nb,repair,2,L1;L2,4\nc,repair,1,L1,6\n"
    assert list(conflicts(read(tmp_path, text, menu=True)[0])) == [(0, 1, "L1"), (1, 2, "L1")]
    with pytest.raises(InputError, match=r'row 3: "cost" is missing'):
        read(tmp_path, text.replace(",2,", ",,"), menu=True)


@pytest.mark.parametrize("shared", [0, 0.25, 1])
def test_a_second_cable_is_down_when_one_cut_takes_both_or_two_overlap(shared):
    model = weigh(apply_changes(NETWORK, [Change("x", "second-cable", link="L2", shared_cuts=shared)]), [])
    both, each = 1 - 0.999**shared, 1 - 0.999 ** (1 - shared)
    assert model.failure_probability(["L2"]) == close(1 - (1 - both) * (1 - each**2), 1e-8)
    rate = -math.log(0.999) * 365
    assert model.events.rates[1] == close(shared * rate + 2 * (1 - shared) * rate * each, 1e-3)


def test_a_finished_table_follows_removals_and_separations_and_is_cautious_about_new_links():
    risks = [Risk(srlg="duct", rate=1), Risk(["L6"], rate=1), Risk(["L5", "L6"], rate=1)]
    risks += [Risk(["L2", "L3", "L6"], rate=1, link_probabilities=[0.5, 0.5, 0.1])]
    changes = [
        Change("new", "add-link", source="bo", target="pi"),
        Change("gone", "remove-link", link="L5"),
        Change("apart", "separate", link="L4", srlg="duct"),
        Change("strong", "harden", link="L3", intensity=9),
    ]
    changed = apply_changes(NETWORK, changes)
    table = carried_over(RiskTable.of(NETWORK, risks), NETWORK, changed)
    assert sets_of(table, changed) == [{"L1"}, {"L6"}, {"L6"}, {"L2", "L3", "L6", "new"}]
    assert table.link_probabilities[3].tolist() == [0.5, 0.5, 0.1, 0.75]
    assert ["To be cautious" in table.warnings[0], "what hardening spares" in table.warnings[1]] == [True, True]
    assert weigh(changed, [table]).network is changed


def test_a_new_link_never_joins_the_pieces_that_a_listed_risk_leaves():
    changed = apply_changes(NETWORK, [Change("new", "add-link", source="Roma", target="Aosta")])
    table = carried_over(RiskTable.of(NETWORK, [Risk(["L5"], rate=1)]), NETWORK, changed)
    assert sets_of(table, changed) == [{"L5", "new"}]
