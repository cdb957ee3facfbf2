"""What the built-in hazards make of six real networks."""

from typing import Any

import numpy as np

from benchmarks.common import DATA, table
from benchmarks.forecasts import seeded_demands
from sharedrisk import assess, risk_model
from sharedrisk.model.risks import MINUTES_PER_YEAR
from sharedrisk.results.units import figure
from validation.findings import section

CAUSES = [(cause,) for cause in ("everyday cuts", "shared trenches", "earthquakes", "cyclones", "power cuts")]
CAUSES_AT_SEA = ("faults at sea", "anchors")
NETWORKS: dict[str, tuple[Any, dict[str, Any]]] = {
    "Sinet, Japan": ("topohub:topozoo/Sinet", {}),
    "Karen, New Zealand": ("topohub:topozoo/Karen", {}),
    "Vinaren, Vietnam": ("topohub:topozoo/Vinaren", {}),
    "Dfn, Germany": ("topohub:topozoo/Dfn", {}),
    "NOFBI, Kenya": (DATA / "fibre-routes" / "kenya_nofbi.kml.gz", {"junctions": True}),
    "Maine": (DATA / "fibre-routes" / "maine_fiber_cables.zip", {"junctions": True}),
}


def run() -> str:
    rows = []
    for name, (network, options) in NETWORKS.items():
        risks = risk_model(network, "builtin", **options)
        demands = seeded_demands(risks.network, 200) if len(risks.network.nodes) > 1000 else None
        # Only today's paths are reported, so the search for safer ones is cut short.
        result = assess(risks.network, risks, demands=demands, time_limit=15)
        today = [each.today.by_cause for each in result.connections if each.today.by_cause]
        minutes = [
            MINUTES_PER_YEAR * np.mean([sum(v for k, v in parts.items() if k.startswith(causes)) for parts in today])
            for causes in (*CAUSES, CAUSES_AT_SEA)
        ]
        rows.append([name, f"{result.network.km.sum():,.0f}", *map(figure, minutes)])
    heading = ["network", "km", *(" and ".join(causes) for causes in (*CAUSES, CAUSES_AT_SEA))]
    return section("The mean minutes down a year of today's connections, by cause:", table(heading, rows))
