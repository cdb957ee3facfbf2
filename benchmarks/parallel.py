"""Two threads and two Dask workers against one thread."""

import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from distributed import LocalCluster

import sharedrisk
from benchmarks.common import require, table
from benchmarks.forecasts import gear1, seeded_demands


def run() -> str:
    world = sharedrisk.read_network("topohub:backbone/world")
    risks = sharedrisk.risk_model("topohub:backbone/europe", **gear1())
    europe, forecast = risks.network, gear1()
    jobs: dict[str, Callable[..., Any]] = {
        "`assess`, europe, from the forecast": partial(sharedrisk.assess, europe, **gear1()),
        "`route --paths 2`, europe, 600 connections": partial(
            sharedrisk.route, europe, risks, demands=seeded_demands(europe, 600), paths=2
        ),
        "`hazard`, world": partial(sharedrisk.hazard, world, forecast.pop("risk"), **forecast),
        "`vulnerability --radius 300`, world": partial(sharedrisk.vulnerability, world, radius=300),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        ways: list[dict[str, Any]] = [{"threads": 1}, {"threads": 2}]
        ways.append({"threads": 1, "scheduler": cluster.scheduler_address})
        for way in ways:
            sharedrisk.assess(**way)
        rows = [[name, *_figures(job, ways)] for name, job in jobs.items()]
    return table(["job", "one thread", "two threads", "two Dask workers"], rows)


def _figures(job: Callable[..., Any], ways: list[dict[str, Any]]) -> list[str]:
    """The ways take turns: for two rounds, or for more if they are short."""
    seconds, answers, ends = [float("inf")] * len(ways), [], time.perf_counter() + 20
    for done in count():
        if done >= 2 and time.perf_counter() > ends:
            break
        for position, way in enumerate(ways):
            started = time.perf_counter()
            result = job(**way)
            seconds[position] = min(seconds[position], time.perf_counter() - started)
            if len(answers) < len(ways):
                answers.append({key: value for key, value in result.to_dict().items() if not key.endswith("seconds")})
    require(all(answer == answers[0] for answer in answers), "the answers differ")
    return [f"{seconds[0]:.1f} s", *(f"{seconds[0] / other:.2f}×" for other in seconds[1:])]
