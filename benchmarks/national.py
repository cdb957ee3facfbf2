"""`assess --risk builtin` for a made-up national operator, as a whole command on two threads."""

import csv
import shutil
import tempfile
from itertools import islice
from pathlib import Path

from playwright.sync_api import sync_playwright

import sharedrisk
from benchmarks.assessment import responses
from benchmarks.common import command, dijkstra_calls, fastest, national, table

CASES = ((5000, 50_000, "circuits"), (5000, 50_000, "ends"), (5000, 5000, "circuits"), (500, 5000, "circuits"))
_PEER_CALLS = 200


def _dijkstra_seconds(folder: Path) -> float:
    with (folder / "ends.csv").open() as file:
        pairs = [(row["source"], row["target"]) for row in islice(csv.DictReader(file), _PEER_CALLS)]
    return fastest(dijkstra_calls(sharedrisk.read_network(folder / "network.geojson"), pairs))[0] / _PEER_CALLS


def run() -> str:
    rows, calls = [], {}
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser, page = playwright.chromium.launch(executable_path=shutil.which("chromium")), Path(scratch, "a.html")
        for sites, circuits, book in (CASES[-1], *CASES):  # The first run compiles.
            folder = national(sites, circuits)
            given = ["--demands", folder / f"{book}.csv", "--risk", "builtin", "--threads", "2", "-o", page]
            seconds, megabytes = command("assess", folder / "network.geojson", *given)
            calls[sites] = calls.get(sites) or _dijkstra_seconds(folder)
            figures = f"{seconds:.0f} s", f"{seconds / circuits / calls[sites]:.2f}", f"{megabytes:,.0f} MB"
            size, opening = f"{page.stat().st_size / 1e6:.1f} MB", f"{responses(browser, page)[0] / 1e3:.1f} s"
            rows.append([f"{sites:,}", f"{circuits:,}", "yes" if book == "circuits" else "no", *figures, size, opening])
    header = ["sites", "circuits", "paths given", "time", "Dijkstra calls a circuit", "memory", "page", "opens in"]
    return table(header, rows[1:])
