"""Real Dask processes, which these tests start on the loopback interface."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

import sharedrisk
from sharedrisk.longruns import cluster
from sharedrisk.longruns.batches import Batches
from sharedrisk.runtime.work import Work
from tests.support import interrupt_once
from tests.weakspots.maps import WEAK_SPOT_QUESTIONS

GERMANY = "topohub:sndlib/germany50"


class Processes:
    def __init__(self, folder):
        self.folder, self.started = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self.start(
            "scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file
        )
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def start(self, program, *arguments):
        command = [sys.executable, "-m", "dask", program, "--host", "127.0.0.1", "--no-dashboard", *arguments]
        self.started.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.started[-1]

    def workers(self, count):
        own = ["--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        started = [self.start("worker", self.address, *own) for _ in range(count)]
        with cluster.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(sum(process.poll() is None for process in self.started) - 1, timeout=120)
        return started


@contextmanager
def running(folder):
    processes = Processes(folder)
    try:
        yield processes
    finally:
        for process in processes.started:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with running(tmp_path_factory.mktemp("dask")) as processes:
        processes.workers(1)
        yield processes


@pytest.fixture(autouse=True)
def all_on_workers(monkeypatch):
    monkeypatch.setattr(cluster, "HERE_SECONDS", 0)


def findings(result):
    def timeless(found):
        return {key: value for key, value in found.items() if not key.endswith("seconds")}

    found = timeless(result.to_dict())
    return found | {"investment": timeless(found.get("investment") or {})}


@pytest.mark.parametrize(
    ("command", "arguments", "options"),
    [
        ("hazard", ["random-disk"], {"max_radius": 80, "cell_km": 8}),
        ("route", [], {"all_pairs": True, "paths": 2, "distance": 60}),
        ("route", [], {"all_pairs": True, "method": "edge-dual"}),
        ("srlg", [], {"radius": 60}),
        ("traffic", [], {"target": 0.999, "states": 2000}),
        ("assess", ["random-disk"], {"max_radius": 60, "cell_km": 12, "rate": 1}),
        *(("vulnerability", [], question) for question in WEAK_SPOT_QUESTIONS),
    ],
)
def test_workers_give_the_answers_of_threads(dask, command, arguments, options):
    function = getattr(sharedrisk, command)
    expected = findings(function(GERMANY, *arguments, **options))
    assert findings(function(GERMANY, *arguments, **options, scheduler=dask.address)) == expected


def test_chunks_really_run_in_the_worker(dask):
    work = Work()
    work.place = cluster.Cluster(dask.address)
    assert work.map("", lambda _: os.getpid(), [0, 1]) == [dask.started[1].pid] * 2


def test_only_work_that_would_take_long_is_sent(dask, monkeypatch):
    work = Work(threads=1)
    work.place = cluster.Cluster(dask.address)

    def pid(seconds):
        time.sleep(seconds)
        return os.getpid()

    monkeypatch.setattr(cluster, "HERE_SECONDS", 600)
    assert work.map("", pid, [0] * 3) == [os.getpid()] * 3
    with pytest.raises(ValueError, match="non-negative"):
        work.map("", pid, [0, -1])
    monkeypatch.setattr(cluster, "HERE_SECONDS", 0.01)
    assert work.map("", pid, [2, 0, 0]) == [os.getpid(), *[dask.started[1].pid] * 2]


def test_a_worker_killed_mid_run_changes_no_answer(dask):
    (doomed,) = dask.workers(1)
    ask = {"network": "topohub:backbone/north_america", "all_pairs": True}
    expected, killed_at = sharedrisk.route(**ask), []

    def kill(stage, done, total):
        if stage == "Searching routes" and done > total / 4 and not killed_at:
            doomed.kill()
            killed_at.append(done / total)

    routes = sharedrisk.route(**ask, scheduler=dask.address, progress=kill).routes
    assert killed_at[0] < 1
    assert routes[::23] == expected.routes[::23]


def test_ctrl_c_reaches_the_workers(dask):
    work = Work(progress=interrupt_once())
    work.place = cluster.Cluster(dask.address)

    def until_stopped(chunk):
        while not work.stop[0]:
            time.sleep(0.001)
        return chunk

    assert work.map("", until_stopped, [1, 2, 3], anytime=True) == [1, 2, 3]


def test_a_worker_with_other_code_is_refused(dask, monkeypatch):
    def other():
        return "other"

    other.__module__ = cluster.code_digest.__module__
    monkeypatch.setattr(cluster, "code_digest", other)
    with pytest.raises(sharedrisk.InputError, match="has another release of sharedrisk"):
        cluster.Cluster(dask.address)


def test_a_scheduler_that_has_no_workers_or_dies(cli, ring, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with running(tmp_path) as own:
        assert "it has no workers" in cli.refusal("route", ring, "--all-pairs", "--scheduler", own.address)
        own.workers(1)
        work = Work(progress=lambda *_: own.scheduler.kill())
        work.place = cluster.Cluster(own.address)
        with pytest.raises(sharedrisk.InputError, match="the connection to the scheduler was lost"):
            work.map("", time.sleep, [1] * 100)


def test_an_unreachable_scheduler(cli, ring, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{closed.getsockname()[1]}", "pigeon://127.0.0.1:1", "127.0.0.1:port"):
            message = cli.refusal("route", ring, "--all-pairs", "--scheduler", address)
            assert f"--scheduler {address}: no scheduler answers there" in message


def test_a_large_array_is_sent_once_for_several_tasks_and_again_when_it_changes(dask, monkeypatch):
    sent, send = [], Batches._send
    monkeypatch.setattr(Batches, "_send", lambda self, data: sent.append(type(data) is bytes) or send(self, data))
    work, large = Work(), np.arange(1e5) + time.time()
    work.place = cluster.Cluster(dask.address)
    for change, arrays in ((0, 1), (0, 1), (1, 2)):
        large[:500] += change
        assert work.map("", lambda row: large[row], range(500)) == large[:500].tolist()
        assert sum(sent) == arrays
