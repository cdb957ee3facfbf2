import json

import pytest

import sharedrisk
from sharedrisk import Link, Network, Node, Risk
from sharedrisk.report.terminal import as_text

SITES = [Node("a", lon=121.5, lat=25.0), Node("b", lon=120.3, lat=22.6)]


def test_single_events_count_for_their_cause_and_overlaps_for_both():
    network = Network(SITES, [Link("x", "a", "b", cuts_per_year=2), Link("y", "a", "b", cuts_per_year=0)])
    risks = [Risk(("y",), rate=3, cause="floods"), Risk(("x", "y"), rate=0.01, cause="fires")]
    route = sharedrisk.route(network, "a", "b", paths=2, risk=risks).routes[0]
    overlap = 2 * 3 / 365**2
    assert route.by_cause == pytest.approx(
        {"fires": 0.01 / 365, "floods": overlap / 2, "everyday cuts": overlap / 2}, rel=0.01
    )
    assert sum(route.by_cause.values()) == pytest.approx(route.unavailability, rel=1e-12)
    assert route.sampling_error is None


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_causes_errors_and_assumptions_reach_every_output_and_survive_saving(tmp_path, suffix):
    bent = [Link(id, "a", "b", points=((121.4, 24.5), (lon, 23.5))) for id, lon in (("x", 120.2), ("y", 121.2))]
    network = Network(SITES, bent)
    hazard = sharedrisk.hazard(network, "builtin", simulated_years=500)
    sharedrisk.save(hazard, saved := tmp_path / f"risks.{suffix}")
    direct = sharedrisk.assess(network, "builtin", simulated_years=500)
    read = sharedrisk.assess(network, saved)
    today = json.loads(json.dumps(direct.to_dict()))["connections"][0]["today"]
    assert set(today["by_cause"]) > {"everyday cuts", "shared trenches", "earthquakes", "cyclones"}
    assert read.connections[0].today.by_cause == pytest.approx(today["by_cause"])
    assert read.connections[0].today.sampling_error == pytest.approx(today["sampling_error"])
    assert 0 < today["sampling_error"] < today["unavailability"] / 5
    assert read.tables()["connections"][0]["minutes_earthquakes"] == pytest.approx(
        today["by_cause"]["earthquakes"] * 525600
    )
    for result in (
        read,
        hazard,
        sharedrisk.route(network, "a", "b", risk=saved),
        sharedrisk.vulnerability(network, risk=saved),
    ):
        text = " ".join(as_text(result, full=True).split())
        assert "factor of three" in text
        assert "shared trenches" in text
        assert "threefold" in as_text(result)


def test_a_study_file_gives_each_built_in_hazard_the_settings_that_it_reads(tmp_path):
    (tmp_path / "curve.csv").write_text("intensity,breaks_per_km\n6,0\n9,0.05\n")
    (tmp_path / "study.toml").write_text(
        'network = "topohub:topozoo/Karen"\n[[hazard]]\nsource = "builtin"\nfragility = "curve.csv"\nsimulated_years = 200\nrepair_hours = 50\n'
    )
    result = sharedrisk.Study.load(tmp_path / "study.toml").hazard()
    assert [table.settings.get("simulated_years") for table in result.risks.tables] == [None, 200, 200, None, None]
    assert all(table.settings["repair_hours"] == 50 for table in result.risks.tables[1:3])
    assert any("curve.csv" in text for text in result.risks.assumptions)
    assert not any("was not used" in note for note in result.warnings)


def test_without_a_hazard_the_note_names_the_built_in_ones():
    assert any("builtin" in note for note in sharedrisk.assess("topohub:sndlib/polska").warnings)


def test_a_brief_search_brackets_the_proven_answer():
    risks = sharedrisk.risk_model("topohub:topozoo/Dfn", "builtin:earthquakes", simulated_years=1000)
    brief, full = (sharedrisk.assess(risks.network, risks, time_limit=limit).connections for limit in (None, 600))
    for quick, proven in zip(brief, full, strict=True):
        assert proven.safest.optimal
        assert (
            quick.safest.lower_bound * (1 - 1e-9)
            <= proven.safest.unavailability
            <= quick.safest.unavailability * (1 + 1e-9)
        )
        assert quick.safest.unavailability <= 1.01 * proven.safest.unavailability
