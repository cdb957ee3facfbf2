"""Timing, inputs and tables for all benchmarks."""

import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import networkx as nx

from sharedrisk import Network

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("SHAREDRISK_DATA", ROOT.parent / "shared" / "data"))
FRADIR = ("Interoute", "janos-us", "germany50")


def fastest(*rivals: Callable[[], Any], rounds: int = 5) -> list[float]:
    """The least seconds of each function. They take turns, so that a busy spell of the machine hits all alike."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for position, rival in enumerate(rivals):
            started = time.perf_counter()
            rival()
            best[position] = min(best[position], time.perf_counter() - started)
    return best


def as_graph(network: Network) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from(network.node_index)
    graph.add_weighted_edges_from(
        (link.source, link.target, km) for link, km in zip(network.links, network.km.tolist(), strict=True)
    )
    return graph


def dijkstra_calls(network: Network, pairs: Iterable[tuple[str, str]]) -> Callable[[], Any]:
    graph, ends = as_graph(network), list(pairs)
    return lambda: [nx.dijkstra_path(graph, *pair) for pair in ends]


def command(*arguments: str | Path, **environment: str) -> tuple[float, float]:
    """The seconds and the peak MB of one `sharedrisk` command, run in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "sharedrisk", *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as process:
            peak_kb = 0
            # The kernel's own peak figure would include this process's memory, which the child had before it started.
            while process.poll() is None:
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
                peak_kb = int(peak[1]) if peak else peak_kb
                time.sleep(0.01)
        require(process.returncode == 0, f"sharedrisk {arguments} failed")
        return time.perf_counter() - started, peak_kb / 1024


def national(sites: int = 5000, circuits: int = 50_000) -> Path:
    """The folder of a made-up operator, which is kept for later runs."""
    folder = Path(tempfile.gettempdir(), f"sharedrisk-national-{sites}-{circuits}")
    if not (folder / "offers.csv").exists():
        subprocess.run([sys.executable, DATA / "make_national.py", folder, str(sites), str(circuits)], check=True)
    return folder


def require(condition: Any, complaint: str) -> None:
    """A fast wrong answer is no result."""
    if not condition:
        raise SystemExit(f"The benchmark is void: {complaint}.")


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def machine() -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = ", ".join(f"{name} {version(name)}" for name in ("Numba", "NetworkX", "highspy", "Shapely"))
    return (
        f"Measured on a virtual machine with {os.cpu_count()} cores ({cpu[1] if cpu else platform.machine()}), "
        f"Python {platform.python_version()}, {versions}."
    )
