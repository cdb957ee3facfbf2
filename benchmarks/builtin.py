"""`assess --risk builtin` as a whole command, beside the same command with no hazard."""

import json
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

import sharedrisk
from benchmarks.common import command, table

_HONSHU = np.array([(130.6, 33.0), (135.5, 34.8), (139.6, 35.8), (140.8, 38.5), (141.9, 43.2)])


def japan(nodes: int = 100, links: int = 150) -> sharedrisk.Network:
    """A seeded mesh along Japan, where both hazards are densest: a chain, and the shortest other neighbours."""
    rng = np.random.default_rng(0)
    along = np.sort(rng.uniform(0, len(_HONSHU) - 1, nodes))
    spine = np.column_stack([np.interp(along, np.arange(len(_HONSHU)), axis) for axis in _HONSHU.T])
    places = spine + rng.normal(0, 0.3, spine.shape)
    sides = {
        (min(a, b), max(a, b))
        for t in Delaunay(places).simplices.tolist()
        for a, b in zip(t, t[1:] + t[:1], strict=True)
    }
    chain = {(n, n + 1) for n in range(nodes - 1)}
    others = sorted(sides - chain, key=lambda side: np.linalg.norm(places[side[0]] - places[side[1]]))
    return sharedrisk.Network(
        [sharedrisk.Node(str(n), lon=lon, lat=lat) for n, (lon, lat) in enumerate(places.tolist())],
        [sharedrisk.Link(f"{a}-{b}", str(a), str(b)) for a, b in [*sorted(chain), *others][:links]],
    )


def run() -> str:
    rows = []
    command("assess", "topohub:topozoo/Karen", "--risk", "builtin")
    with tempfile.TemporaryDirectory() as folder:
        sharedrisk.convert(japan(), mesh := Path(folder) / "japan.gml")
        answer = Path(folder) / "answer.json"
        for name, network in (
            ("Sinet, 47 nodes", "topohub:topozoo/Sinet"),
            ("a mesh of 100 nodes in Japan", mesh),
            ("`backbone/europe`, 852 nodes", "topohub:backbone/europe"),
            ("`backbone/world`, 3,815 nodes", "topohub:backbone/world"),
        ):
            plain = command("assess", network, "-o", answer)[0]
            seconds, megabytes = command("assess", network, "--risk", "builtin", "-o", answer)
            safest = [each["safest"] for each in json.loads(answer.read_text())["connections"]]
            gaps = [1 - each["lower_bound"] / each["unavailability"] for each in safest]
            proofs = f"{sum(each['optimal'] for each in safest):,} of {len(safest):,}", f"{np.median(gaps):.1%}"
            rows.append(
                [name, f"{seconds:.0f} s", f"{megabytes:.0f} MB", f"{seconds / plain:.1f}", *proofs, f"{max(gaps):.0%}"]
            )
    return table(["network", "time", "memory", "ratio to no hazard", "pairs proven", "median gap", "widest"], rows)
