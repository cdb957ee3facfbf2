"""Orders of repair and a year of works, for 5,000 circuits of the national operator."""

import tempfile
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

import sharedrisk
from benchmarks.common import dijkstra_calls, fastest, national, require, table
from sharedrisk.model.paths import link_positions
from sharedrisk.restoring.losses import Waiting
from sharedrisk.restoring.mending import mend, timetable_of
from sharedrisk.runtime.work import Work


def run() -> str:
    folder, rng = national(circuits=5000), np.random.default_rng(0)
    study = sharedrisk.Study(folder / "network.geojson", demands=folder / "circuits.csv")
    network, demands = study.network, study.demands
    routes = [link_positions(network, demand.paths) for demand in demands]
    peer = dijkstra_calls(network, [(each.source, each.target) for each in demands[:100]])
    used = np.unique([link for paths in routes for path in paths for link in path])
    lons = np.array([node.lon for node in network.nodes])[network.ends[used, 0]]
    rows = []
    for name, among, count, crews in (
        ("12 breaks in one region", used[np.argsort(abs(lons - 36))[:40]], 12, 3),
        ("200 breaks in one region", used[np.argsort(abs(lons - 36))[:600]], 200, 10),
        ("200 breaks anywhere", used, 200, 10),
    ):
        number = {link: n for n, link in enumerate(rng.choice(among, count, replace=False).tolist())}
        needs = ([frozenset(number[link] for link in path if link in number) for path in paths] for paths in routes)
        waiting, hours = [Waiting(ways) for ways in needs if all(ways)], rng.uniform(4, 48, count)
        search = partial(mend, hours, waiting, np.ones(count), crews, Work())
        found, (seconds, dijkstra) = search(), fastest(search, peer, rounds=1)
        users = np.bincount([n for each in waiting for n in frozenset().union(*each.ways)], minlength=count)
        rivals = found.quickest_first, timetable_of(hours, waiting, np.argsort(-users), crews)
        lost = found.best.lost_hours
        require(all(lost <= rival.lost_hours for rival in rivals), "a rule of thumb does better")
        gap = "proven" if found.optimal else f"{1 - found.least_hours / lost:.0%}"
        times = [f"{rival.lost_hours / lost:.2f}×" for rival in rivals]
        rows.append([f"{name}, {crews} crews", f"{seconds:.1f} s", f"{100 * seconds / dijkstra:,.0f}", *times, gap])
    with tempfile.TemporaryDirectory() as scratch:
        lines, first = ["id,link,start,end,hours"], datetime(2025, 1, 1, tzinfo=UTC)
        for n, link in enumerate(rng.choice(used, 2000).tolist()):
            start, moves = first + timedelta(days=int(rng.integers(365))), n % 5 == 0
            end = start + timedelta(hours=168 if moves else 6)
            lines.append(f"W{n},{network.links[link].id},{start},{end},{6 if moves else ''}")
        (calendar := Path(scratch, "works.csv")).write_text("\n".join(lines) + "\n")
        seconds, dijkstra = fastest(partial(study.outage, calendar=calendar), peer, rounds=2)
    rows.append(["2,000 windows, a fifth movable", f"{seconds:.1f} s", f"{100 * seconds / dijkstra:,.0f}", "", "", ""])
    return table(["work", "time", "Dijkstra calls", "quickest first loses", "most circuits first", "gap"], rows)
