"""What every pair of nodes of the world backbone would take on a hundred machines, from costs measured on one."""

import time
from math import comb
from unittest.mock import patch

from distributed import LocalCluster

import sharedrisk
from benchmarks.common import require, table
from benchmarks.forecasts import gear1, seeded_pairs
from sharedrisk.longruns.cluster import Cluster
from sharedrisk.routing.rules import Rules
from sharedrisk.routing.search import Wanted, search
from sharedrisk.routing.task import Task
from sharedrisk.runtime.work import Work

MACHINES, CORES = 100, 2
SAMPLES = {1: 20_000, 2: 2_000}
"""By the number of paths: how many connections are timed."""


def run() -> str:
    started = time.perf_counter()
    risks = sharedrisk.risk_model("topohub:backbone/world", **gear1())
    hazard_seconds, count, rows = time.perf_counter() - started, comb(len(risks.network.nodes), 2), []
    with LocalCluster(n_workers=1, threads_per_worker=CORES, host="127.0.0.1", dashboard_address=None) as cluster:
        with patch("sharedrisk.longruns.cluster.HERE_SECONDS", 0):
            sharedrisk.assess(scheduler=cluster.scheduler_address)
        for paths, sample in SAMPLES.items():
            work, pairs = Work(), seeded_pairs(risks.network, sample)
            work.place = Cluster(cluster.scheduler_address)
            task, started = Task(risks, Rules(paths=paths, share_bridges=paths > 1), work), time.perf_counter()
            search(task, None, Wanted.of(pairs[:1]))
            middle = time.perf_counter()
            answers = search(task, None, Wanted.of(pairs))
            each, set_up = (time.perf_counter() - middle) / sample, hazard_seconds + middle - started
            require(answers.found.all(), "a connection has no route")
            size = sum(array.nbytes for array in vars(answers).values()) / sample
            rows.append(
                [
                    "safest path" if paths == 1 else "safest pair",
                    f"{each * 1e3:.1f} ms",
                    f"{(answers.gap <= 0.01).mean():.1%}",
                    f"{set_up:.0f} s",
                    f"{each * count / 3600:.1f} h",
                    f"{(set_up + each * count / MACHINES) / 60:.0f} min",
                    f"{size * count / 1e9:.1f} GB",
                ]
            )
    measured = ["a connection", "within 1 %", "set-up"]
    return table([f"{count:,} connections", *measured, "on one machine", f"on {MACHINES}", "answers"], rows)
