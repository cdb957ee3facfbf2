"""`info --junctions` on a street grid of 100,000 drawn lines, against parsing its JSON."""

import json
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import command, fastest, table

_SIDE = 224


def _feature(kind: str, places: Any, name: str) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": places.round(6).tolist()}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def run() -> str:
    rng, features = np.random.default_rng(0), list[Any]()
    corners = np.dstack(np.mgrid[: _SIDE + 1, : _SIDE + 1]) * 0.03 + rng.normal(0, 0.004, (_SIDE + 1, _SIDE + 1, 2))
    for x, y, east in product(range(_SIDE), range(_SIDE), (0, 1)):
        line = np.linspace(corners[x, y], corners[x + east, y + 1 - east], 6)
        line[1:-1] += rng.normal(0, 0.001, (4, 2))
        features.append(_feature("LineString", line, f"L{len(features)}"))
        if rng.random() < 0.05:
            features.append(_feature("Point", line[2], f"Site {len(features)}"))
    with tempfile.TemporaryDirectory() as folder:
        text = json.dumps({"type": "FeatureCollection", "features": features})
        (file := Path(folder, "grid.geojson")).write_text(text)
        (seconds, megabytes), (peer,) = command("info", file, "--junctions"), fastest(lambda: json.loads(text))
    row = [f"{2 * _SIDE**2:,}", f"{seconds:.0f} s", f"{seconds / peer:.0f}", f"{megabytes:,.0f} MB"]
    return table(["lines", "time", "times `json.loads`", "memory"], [row])
