"""Faults at sea, recovery after storms, the steadiness of rankings, and finding a bad link."""

import csv
from collections import defaultdict
from datetime import date
from statistics import geometric_mean
from typing import Any

import numpy as np

import sharedrisk
from benchmarks.common import DATA, table
from sharedrisk import Link, Network, Node
from sharedrisk.formats.risk_files import open_hazard
from sharedrisk.hazards.perils import power, sea
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.runtime.arrays import Floats
from tests.outages.histories import one_bad_link
from validation.builtin import ratio, sea_cables
from validation.findings import section

WORLD_KM = 1.7e6
FITTED = 3
SEEDS = range(5)


def at_sea() -> str:
    cables = sea_cables()
    scale, wet = WORLD_KM / cables.km.sum(), sea.wet_cable(cables)
    quakes = open_hazard("builtin:earthquakes", HazardSettings(simulated_years=1000)).strike(cables)
    faults = open_hazard("builtin:sea").strike(cables)
    own, shaken = (scale * float(each.rate @ each.sets.sizes) for each in (faults, quakes))
    shelf_km = scale * float(wet.km[wet.is_shallow].sum())
    ends = [Node("Helsinki", lon=24.94, lat=60.17), Node("Tallinn", lon=24.75, lat=59.44)]
    pair = open_hazard("builtin:sea").strike(Network(ends, [Link(id, "Helsinki", "Tallinn") for id in "ab"]))
    together = float(pair.rate[pair.sets.sizes == 2].sum())
    rows = [
        (
            f"faults a year on 1.7 million km, {shaken:.0f} of them from earthquakes",
            f"{own + shaken:.0f}",
            "150 to 200",
        ),
        (
            "their share from fishing and anchors on the shelf",
            f"{shelf_km / sea.SHELF_KM_PER_FAULT / (own + shaken):.0%}",
            "70 to 80%",
        ),
    ]
    return (
        f"The sea cables of `backbone/world` are a proxy for the world's: {shelf_km / WORLD_KM:.0%} of their length "
        "lies under less than 200 m of water. Our two rates were set from that share and the ICPC's counts, so this "
        "table checks the arithmetic, and is no independent evidence.\n\n"
        + table(["", "modelled", "ICPC"], rows)
        + f"\n\nOne anchor cuts both of two cables from Helsinki to Tallinn once in {1 / together:.0f} years. "
        f"That is a chance of {-np.expm1(-30 * together):.0%} in thirty years; the press reported one, in 2024."
    )


def outages_by_storm() -> dict[str, Floats]:
    """Days from the peak, and the share still out."""
    rows = defaultdict(list)
    with (DATA / "recovery" / "dirs_wireline_daily.csv").open() as file:
        for row in sorted(csv.DictReader(file), key=lambda row: row["date"]):
            rows[row["storm"]].append((date.fromisoformat(row["date"]).toordinal(), int(row["subscribers_out"])))
    falls = {storm: np.array(own[np.argmax(own, axis=0)[1] :], float) for storm, own in rows.items()}
    return {storm: np.array([fall[:, 0] - fall[0, 0], fall[:, 1] / fall[0, 1]]) for storm, fall in falls.items()}


def recovery() -> str:
    storms = outages_by_storm()
    halving = {storm: -np.log(2) * (days @ days) / (days @ np.log(out)) for storm, (days, out) in storms.items()}
    fitted, rows = geometric_mean(list(halving.values())[:FITTED]), []
    for number, (storm, (days, out)) in enumerate(storms.items()):
        error = np.sqrt(np.mean((0.5 ** (days / power.HALF_RESTORED_DAYS) - out) ** 2))
        use = "fit" if number < FITTED else "check"
        rows.append([storm, use, f"{halving[storm]:.1f}", ratio(fitted, halving[storm]), f"{error:.2f}"])
    return (
        "Wireline subscribers out of service, from the FCC's daily reports as transcribed by a model, are a proxy for "
        "sites without the grid. The area that reports shrinks, so late falls overstate recovery. An "
        "exponential fitted "
        f"to the three earliest storms halves in {fitted:.1f} days, which `builtin:power` uses. The later three came "
        "back sooner, so we err long.\n\n"
        + table(["storm", "used to", "days to halve", "ours over that", "RMS error in the share out"], rows)
    )


def steadiness() -> str:
    rows = []
    for name in ("germany50", "janos-us"):
        studies = [sharedrisk.Study(f"topohub:sndlib/{name}", "builtin", damage_seed=seed) for seed in SEEDS]
        rankings: dict[str, list[Any]] = {
            "assess": [study.assess(budget=0).ranked_risks for study in studies],
            "vulnerability": [study.vulnerability().worst for study in studies],
        }
        for command, ranked in rankings.items():
            tops = [[risk.name.partition(" (about")[0] for risk in risks[:3]] for risks in ranked]
            same = sum(set(top) == set(tops[0]) for top in tops)
            rows.append(
                [name, f"`{command}`", "; ".join(tops[0]), f"{same}" + ("" if same == len(tops) else " **miss**")]
            )
    header = ["network", "command", "top three with `--damage-seed 0`", "seeds of five with the same three"]
    tie = "On janos-us, power cuts near New York, Miami and Houston are nearly equal, so sampling can reorder them."
    return f"{table(header, rows)}\n\n{tie}"


def bad_link() -> str:
    rows = []
    for years in (2, 4, 8):
        held, ratios = np.array([one_bad_link(seed, years) for seed in range(1000, 1400)]).transpose(1, 0, 2)
        rows.append([years, f"{held[:, 0].mean():.0%}", f"{ratios[:, 0].mean():.2f}", f"{held[:, 1:].mean():.0%}"])
    return (
        "400 simulated operators have 80 links of 50 to 300 km, whose rates scatter by 30 % about one cut in 450 km. "
        "One link is five times worse.\n\n"
        + table(["years of tickets", "its interval holds", "estimate over truth", "the others' hold"], rows)
    )


def run() -> str:
    return section(
        "### At sea", at_sea(), "### Recovery", recovery(), "### Seeds", steadiness(), "### One bad link", bad_link()
    )
