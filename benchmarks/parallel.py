"""Two threads and two Dask workers against one thread."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from distributed import LocalCluster

import sharedrisk
from benchmarks.common import national, require, table
from benchmarks.forecasts import gear1, seeded_demands


def run() -> str:
    risks, operator = sharedrisk.risk_model("topohub:backbone/europe", **gear1()), national(circuits=5000)
    study = sharedrisk.Study(operator / "network.geojson", "builtin", demands=operator / "circuits.csv")
    jobs: dict[str, Callable[..., Any]] = {
        "`route --paths 2`, europe under GEAR1, 300 connections": partial(
            sharedrisk.route, risks.network, risks, demands=seeded_demands(risks.network, 300), paths=2
        ),
        "`assess`, 5,000 national circuits, once read and struck": study.assess,
        "`availability` with contracts, the same": study.availability,
    }
    study.risk_model()
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        ways: list[dict[str, Any]] = [{"threads": 1}, {"threads": 2}]
        ways.append({"threads": 1, "scheduler": cluster.scheduler_address})
        for way in ways:
            sharedrisk.assess(**way)
        rows = [[name, *_figures(job, ways)] for name, job in jobs.items()]
    return table(["job", "one thread", "two threads", "two Dask workers", "resumed from a full checkpoint"], rows)


def _figures(job: Callable[..., Any], ways: list[dict[str, Any]]) -> list[str]:
    seconds, answers = [], []
    with tempfile.TemporaryDirectory() as folder:
        kept = {"threads": 2, "checkpoint": Path(folder, "run.checkpoint")}
        for way in (*ways, kept, kept):
            started = time.perf_counter()
            result = job(**way)
            seconds.append(time.perf_counter() - started)
            answers.append(_without_times(result.to_dict()))
    require(all(answer == answers[0] for answer in answers), "the answers differ")
    return [f"{seconds[0]:.1f} s", *(f"{seconds[0] / other:.2f}×" for other in (*seconds[1:3], seconds[-1]))]


def _without_times(answer: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in answer.items() if not key.endswith(("seconds", "warnings"))}
