"""What a planner waits for in the app, on Kenya's surveyed map with its book: from a request to its page."""

import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

import sharedrisk
from benchmarks.common import DATA, dijkstra_calls, fastest, require, table
from tests.served import served

_STUDY = """network = "kenya_nofbi.kml.gz"
demands = "circuits.xlsx"
[options]
junctions = true
[[hazard]]
source = "builtin"
"""
_OFFER = "id,action,source,target,cost\nnew,add-link,Garissa Exchange,Isiolo Exchange,{}\n"
_QUESTIONS = {
    "a link is cut": ("outage", '[outage]\ndown = ["{link}"]'),
    "a quote between two points": ("route", '[route]\norigins = "36.9{n},-1.05"\ndestinations = "39.6,-3.9"'),
    "what a drawn route saves": ("invest", '[invest]\noptions = "offer{n}.csv"\nbudget = 1000'),
}


def run() -> str:
    rows, kenya = [], DATA / "fibre-routes" / "kenya_nofbi.kml.gz"
    network = sharedrisk.Study(kenya, junctions=True).network
    peer = fastest(dijkstra_calls(network, [(network.nodes[0].id, each.id) for each in network.nodes]))[0]
    with tempfile.TemporaryDirectory() as folder, served(Path(folder)) as app:
        for file in (kenya, DATA.parent / "cases" / "operator" / "circuits.xlsx"):
            shutil.copy(file, folder)
        for name, (job, asked) in _QUESTIONS.items():
            waits = []
            for n in range(6):
                Path(folder, f"offer{n}.csv").write_text(_OFFER.format(900 + n))
                Path(folder, "study.toml").write_text(_STUDY + asked.format(n=n, link=network.links[n].id))
                started = time.perf_counter()
                page: Any = app.answer(job, "study.toml", ending=".html")
                waits.append(time.perf_counter() - started)
                require(isinstance(page, bytes), page)
            usual = sorted(waits[1:])[2]
            rows.append([name, f"{usual:.2f} s", f"{usual / peer * len(network.nodes):,.0f}"])
    return table(["once the study is warm", "median wait", "Dijkstra calls"], rows)
