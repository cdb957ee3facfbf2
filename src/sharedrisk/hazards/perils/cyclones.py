"""Tropical cyclones anywhere on Earth, from the shipped tracks."""

from dataclasses import dataclass

import numpy as np

from sharedrisk.hazards.perils.disaster import WorldDisaster
from sharedrisk.hazards.wind import Storm, wind_risks
from sharedrisk.hazards.world.tables import table
from sharedrisk.model.errors import counted
from sharedrisk.model.hazard_map import EventPlaces
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.work import Work

_TEMPERATE_DEGREES = 28.0


@dataclass(frozen=True, eq=False, repr=False)
class WorldCyclones(WorldDisaster):
    kind = "the built-in cyclones"
    cause = "cyclones"
    load = "wind"

    def _risks(self, network: Network, work: Work) -> RiskTable:
        network.require_earth("a built-in hazard")
        first, last = int(table("seasons").min()), int(table("seasons").max())
        risks = wind_risks(network, world_storms(), last - first + 1, self.settings, work, True, **self.form)
        _, lon, lat, wind = table("fixes")[:, table("fixes")[3] >= 64]
        basis = (
            f"Cyclones are the tropical ones of {first} to {last}, by their wind. Their floods, winter storms and "
            "wildfire are not counted."
        )
        picture = EventPlaces(np.column_stack([lon, lat]) / 10, wind[:, None].astype(np.float64), 1.0)
        return self._described(risks, basis, picture, *_left_out(network))


def world_storms() -> list[Storm]:
    """They have no names and no radii."""
    tracks = np.split(table("fixes").T.astype(np.float64), np.cumsum(table("fixes_per_storm"))[:-1])
    return [
        Storm("", season, fixes[:, 0], fixes[:, 1:3] / 10, fixes[:, 3], np.broadcast_to(np.nan, (len(fixes), 3, 4)))
        for season, fixes in zip(table("seasons").tolist(), tracks, strict=True)
    ]


def _left_out(network: Network) -> list[str]:
    aerial = (network.route_of(link) for link in network.links if link.installation == "aerial")
    if not (count := sum(any(abs(lat) > _TEMPERATE_DEGREES for _, lat in route) for route in aerial)):
        return []
    return [
        f"The figures are too hopeful for {counted(count, 'aerial link')} outside the tropics: winter storms, ice and "
        "wildfire bring most such cable down, and are not counted. Give your own `total_cuts`, or footprints as `risk`."
    ]
