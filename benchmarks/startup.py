"""Whole commands on small inputs, against starting Numba alone."""

import json
import subprocess
import sys
import tempfile
from itertools import combinations

import sharedrisk
from benchmarks.common import DATA, command, dijkstra_calls, fastest, table

BARE_NUMBA = "import numba; numba.njit(lambda: 0)()"
PLAIN_NUMBA = (
    "from sharedrisk.runtime.jit import Compiled; Compiled.is_plain = True; import sharedrisk; sharedrisk.assess()"
)
GERMANY = "topohub:sndlib/germany50"
LATER = (
    ("`assess`, compiled", ["assess"]),
    ("`route`, one pair on germany50", ["route", GERMANY, "Hamburg", "Muenchen", "--paths", "2"]),
    ("`info` on germany50", ["info", GERMANY]),
    ("`--help`", ["--help"]),
)


def bare_start() -> float:
    return fastest(lambda: subprocess.run([sys.executable, "-c", BARE_NUMBA], check=True), rounds=1)[0]


def fresh_path() -> str:
    files = DATA / "fradir" / "cost266.gml", DATA / "fradir" / "cost266.xml"
    words = [sys.executable, "-m", "sharedrisk", "route", files[0], "--risk", files[1], "--all-pairs", "--json"]
    outputs = (subprocess.run(words, capture_output=True, check=True).stdout for _ in range(6))
    ours, network = min(json.loads(each)["search_seconds"] for each in outputs), sharedrisk.read_network(files[0])
    (peer,) = fastest(dijkstra_calls(network, combinations(network.node_index, 2)))
    return f"In a fresh process, a proven path on cost266 takes {ours / peer:.2f} Dijkstra calls by `search_seconds`."


def run() -> str:
    command("--help")
    with tempfile.TemporaryDirectory() as cache:
        first = command("assess", NUMBA_CACHE_DIR=cache)
        rounds = [(bare_start(), *(command(*words, NUMBA_CACHE_DIR=cache) for _, words in LATER)) for _ in range(5)]
    peer, *later = map(min, zip(*rounds, strict=True))
    runs = [("`assess`, first run", first)]
    runs += [(name, best) for (name, _), best in zip(LATER, later, strict=True)]
    rows = [[name, f"{seconds:.1f} s", f"{seconds / peer:.2f}", f"{mb:.0f} MB"] for name, (seconds, mb) in runs]
    (plain,) = fastest(lambda: subprocess.run([sys.executable, "-c", PLAIN_NUMBA], check=True), rounds=1)
    rows.insert(1, ["the same by Numba's own compiler", f"{plain:.1f} s", f"{plain / peer:.2f}", ""])
    return f"{table(['command', 'time', 'in bare Numba starts', 'peak memory'], rows)}\n\n{fresh_path()}"
