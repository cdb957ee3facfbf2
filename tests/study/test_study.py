"""Studies in Python: arguments, tables in memory, pickles, changes, and the record of inputs."""

import inspect
import json
import pickle
from dataclasses import FrozenInstanceError, replace

import pandas
import pytest

import sharedrisk
from scripts.write_stubs import STUB, stub
from sharedrisk import Change, Demand, GroupRisk, InputError, Risk, Study
from sharedrisk.study.registry import COMMANDS
from tests.support import close, write

DUCT = Risk(("L2", "L3"), rate=0.5, name="Po bridge")
CIRCUITS = "id,source,target,primary,backup,Customer\nC-7,rm,mi,rm;pi;mi,rm;bo;mi,Acme\n"
QUESTIONS = {
    "info": {},
    "hazard": {},
    "assess": {"target": 0.9999},
    "availability": {},
    "route": {"paths": 2},
    "srlg": {"radius": 30},
    "vulnerability": {"radius": 30},
    "upgrade": {"target": 0.99999},
}


@pytest.fixture
def study(ring, tmp_path):
    return Study(ring, DUCT, demands=write(tmp_path / "circuits.csv", CIRCUITS))


def test_a_method_gives_what_the_function_does(ring):
    by_method = Study(ring, risk=DUCT, repair_hours=6).route("Roma", "Milano", paths=2).routes[0]
    assert by_method == sharedrisk.route(ring, "Roma", "Milano", risk=DUCT, repair_hours=6, paths=2).routes[0]
    assert by_method == sharedrisk.route(ring, DUCT, "Roma", "Milano", repair_hours=6, paths=2).routes[0]
    assert by_method != sharedrisk.route(ring, "Roma", "Milano", paths=2).routes[0]


def test_a_study_never_changes(study):
    before = study.route().routes[0]
    assert study.with_settings(km_per_cut=100).route().routes[0].unavailability > before.unavailability
    assert study.route().routes[0] == before
    with pytest.raises(FrozenInstanceError):
        study.network = None


@pytest.mark.parametrize("name", [*COMMANDS, "read_network", "risk_model", "Study"])
def test_every_argument_is_explicit_and_documented(name):
    function = getattr(sharedrisk, name)
    text = inspect.getdoc(function.__init__ if name == "Study" else function)
    for parameter in inspect.signature(function).parameters.values():
        assert parameter.kind is not parameter.VAR_KEYWORD
        assert f"    {parameter.name}: " in text
    with pytest.raises(TypeError, match="unexpected keyword argument 'bogus'"):
        function("x", bogus=1)


@pytest.mark.parametrize("name", QUESTIONS)
def test_studies_and_results_pickle(study, name):
    result = getattr(study, name)(**QUESTIONS[name], progress=lambda *_: None)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    again = getattr(pickle.loads(pickle.dumps(study)), name)(**QUESTIONS[name])
    assert again.tables() == result.tables()


def test_a_model_keeps_rates_and_repair_times_and_pickles(ring):
    model = pickle.loads(pickle.dumps(sharedrisk.risk_model(ring, replace(DUCT, repair_hours=7), repair_hours=12)))
    events = model.events
    assert (events.sets[0], events.rates[0], events.repair_hours[0], events.names[0]) == (
        [1, 2],
        close(0.5),
        7,
        DUCT.name,
    )
    assert events.rates[1:] == pytest.approx(model.network.km / 450, rel=1e-2)
    assert events.caused_by("everyday cuts").tolist() == [False] + [True] * 5


def test_data_frames_serve_for_every_table(study, ring):
    demands = pandas.DataFrame(
        {"source": ["rm"], "target": ["mi"], "primary": [["rm", "pi", "mi"]], "backup": "rm;bo;mi"}
    )
    risks = pandas.DataFrame({"links": [["L2", "L3"]], "rate": [0.5]})
    assert sharedrisk.availability(ring, risks, demands=demands).unavailability == study.availability().unavailability
    groups = pandas.DataFrame({"name": ["duct"], "links": ["L1;L4"]})
    assert sharedrisk.route(ring, "rm", "mi", paths=2, srlg=groups).routes[0].set_aside == ("duct",)
    gone = pandas.DataFrame({"action": ["remove-link"], "link": ["L5"]})
    assert len(study.with_changes(gone).network.links) == 4


@pytest.mark.parametrize("paths", [[["rm", "pi", "mi"]], ["Roma,Pisa,Milano"], ["mi", "pi", "rm"], "rm,pi,mi"])
def test_a_demand_takes_its_paths_as_nodes(ring, paths):
    circuit = sharedrisk.availability(ring, demands=[Demand("Roma", "Milano", paths=paths)]).connection
    assert [path.links for path in circuit.paths] == [("L1", "L2")]


@pytest.mark.parametrize("name", ["assess", "availability", "route", "upgrade"])
def test_an_id_and_the_users_columns_reach_every_output(cli, ring, tmp_path, name):
    asked = [name, ring, "--demands", write(tmp_path / "circuits.csv", CIRCUITS), "--target", 0.9999]
    found = cli.json(*asked)
    row = (found.get("connections") or found["routes"])[0]
    assert (row["id"], row["columns"]) == ("C-7", {"Customer": "Acme"})
    texts = [
        cli.text(*asked, "--full", "-o", file) + (tmp_path / file).read_text() for file in ("out.html", "out.geojson")
    ]
    assert all(text.count("C-7") > 1 and text.count("Acme") > 1 for text in texts)
    cli.text(*asked, "-o", "out.xlsx")
    sheets = pandas.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="calamine")
    assert sheets["paths"][["id", "Customer"]].iloc[0].tolist() == ["C-7", "Acme"]


def test_a_column_with_one_of_our_names_is_kept_beside_ours(ring):
    row = sharedrisk.route(ring, demands=[Demand("rm", "mi", columns={"nines": "five"})]).tables()["routes"][0]
    assert (row["nines (given)"], type(row["nines"])) == ("five", float)


def test_inputs_change_with_whatever_can_change_a_figure(ring):
    plain = sharedrisk.read_network(ring)
    links = [replace(link, srlg=("duct",)) if link.id in ("L2", "L3") else link for link in plain.links]

    def ducted(rate):
        return replace(plain, links=links, group_risks=(GroupRisk("duct", rate),))

    ask = {"network": ducted(0.1), "demands": [("rm", "mi")], "risk": DUCT}
    variants = [
        {},
        {"network": ducted(1.0)},
        {"network": replace(ducted(0.1), links=[replace(link, capacity=10) for link in links])},
        {"demands": [("rm", "pi")]},
        {"demands": [Demand("rm", "mi", 0.999)]},
        {"risk": replace(DUCT, rate=5)},
        {"km_per_cut": 300},
        {"seed": 1},
        {"paths": 2},
        {"changes": Change("x", "remove-link", link=("L5",))},
    ]
    records = [
        json.dumps(sharedrisk.route(**ask | variant).to_dict()["inputs"]) for variant in [*variants, {"threads": 1}]
    ]
    assert (len(set(records)), records[-1]) == (len(variants), records[0])


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_change_works_on_every_command(cli, ring, tmp_path, name):
    plan = write(tmp_path / "plan.csv", "id,action,source,target,link\nnew,add-link,rm,mi,\nold,remove-link,,,L5\n")
    flood = write(tmp_path / "flood.csv", "lon,lat,radius_km,rate\n10.85,43.7,45,0.1\n")
    changed = Study(ring, flood).with_changes(plan).network
    own = {
        "availability": ["--links", "new"],
        "route": ["--all-pairs"],
        "srlg": ["--radius", 30],
        "upgrade": ["--target", 0.9999],
    }
    risk = [] if name == "srlg" else ["--risk", flood]
    found = cli.json(name, ring, "--change", plan, *risk, *own.get(name, []))
    assert [link.id for link in changed.links] == ["L1", "L2", "L3", "L4", "new"]
    assert found["inputs"]["network"]["fingerprint"] == changed.fingerprint
    assert found["inputs"]["changes"]["ids"] == ["new", "old"]


def test_a_hazard_strikes_a_new_link_and_a_finished_table_says_what_it_assumes(ring, tmp_path):
    flood = write(tmp_path / "flood.csv", "lon,lat,radius_km,rate\n10.92,43.71,5,0.1\n")
    new = Change("new", "add-link", source="rm", target="mi")
    assert Study(ring, flood).with_changes(new).hazard().tables()["risks"][0]["links"] == ["new"]
    carried = Study(ring, sharedrisk.hazard(ring, DUCT)).with_changes(new).hazard()
    assert "new" in carried.tables()["risks"][0]["links"]
    assert any("new link" in note for note in carried.warnings)


def test_a_circuit_loses_the_paths_over_a_removed_link(study):
    one, both = (study.with_changes(Change("x", "remove-link", link=links)) for links in [("L1",), ("L1", "L4")])
    assert [path.links for path in one.availability().connection.paths] == [("L4", "L3")]
    assert both.availability().unavailability == both.assess().connections[0].today.unavailability == 1
    assert any("1 have no path left" in note for note in both.availability().warnings)


@pytest.mark.parametrize(
    ("command", "options", "idle"),
    [
        ("route", {"all_pairs": True, "risk": DUCT, "intensity": 7}, "intensity"),
        ("route", {"all_pairs": True, "years": 5}, "years"),
        ("route", {"all_pairs": True, "cuts": "none", "km_per_cut": 100}, "km_per_cut"),
        ("route", {"all_pairs": True, "cuts": "none", "repair_hours": 5}, "repair_hours"),
        ("route", {"all_pairs": True, "disjoint": "node"}, "disjoint"),
        ("srlg", {"hops": 1, "cuts": "none"}, "cuts"),
        ("vulnerability", {"radius": 10, "risk": DUCT}, "risk"),
        ("hazard", {"source": DUCT, "km_per_cut": 100}, "km_per_cut"),
        ("info", {"threads": 1}, "threads"),
    ],
)
def test_an_option_that_has_no_effect_says_so(ring, command, options, idle):
    def blames(result):
        return any(f"`{idle}`" in note and ("no effect" in note or "not used" in note) for note in result.warnings)

    assert blames(getattr(sharedrisk, command)(ring, **options))
    assert not blames(sharedrisk.route(ring, all_pairs=True, paths=2, disjoint="node", km_per_cut=100, repair_hours=5))


def test_km_per_cut_is_idle_where_every_link_states_its_availability(ring):
    network = sharedrisk.read_network(ring)
    stated = replace(network, links=[replace(link, unavailability=1e-4) for link in network.links])
    assert "`km_per_cut` has no effect" in " ".join(sharedrisk.assess(stated, km_per_cut=100).warnings)


def test_an_invalid_option_is_refused_even_where_it_would_be_idle(ring):
    with pytest.raises(InputError, match='`cuts` cannot be "bogus"'):
        sharedrisk.srlg(ring, hops=1, cuts="bogus")


def test_the_types_for_editors_are_those_of_the_functions():
    assert STUB.read_text("utf-8") == stub(), "Run: python -m scripts.write_stubs"


def test_a_charge_may_name_its_currency_but_only_one(ring, tmp_path):
    def charges(*cells):
        rows = "".join(f'rm,mi,"{cell}"\n' for cell in cells)
        return [
            d.monthly_charge for d in Study(ring, demands=write(tmp_path / "d.csv", f"from,to,MRC\n{rows}")).demands
        ]

    assert (charges("€1,200.50", "900 €", "7"), charges("USD 40")) == ([1200.5, 900, 7], [40])
    with pytest.raises(InputError, match="several currencies"):
        charges("€5", "$5")
