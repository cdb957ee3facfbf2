"""Earthquakes anywhere on Earth, from the shipped tables."""

from dataclasses import dataclass

import numpy as np

from sharedrisk.hazards.damage import mixed
from sharedrisk.hazards.perils.disaster import WorldDisaster
from sharedrisk.hazards.ruptures import RateModel, rupture_risks
from sharedrisk.hazards.settings import DEFAULT_SIMULATED_YEARS
from sharedrisk.hazards.world.tables import CELL_DEGREES, SUBDUCTION, cell_centres, table
from sharedrisk.model.hazard_map import EventPlaces
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Floats
from sharedrisk.runtime.work import Work

_EDGES = np.arange(4.95, 9.6, 0.2)
_COUNTED_FROM = 5.95
_CORNERS = np.array([7.9, 7.5, 9.0, 7.9])
"""By tectonic setting: the magnitude beyond which earthquakes die out."""
_CRUSTAL_DEPTH_KM = 10.0
_BUSY_CELL, _LONGEST = 0.004, 30
"""Where earthquakes are rarer than so many a year, more years are simulated, up to so many times as many."""


def yearly_rates() -> Floats:
    """By tectonic setting and cell: earthquakes of magnitude 5.95 or more."""
    levels = table("rate_levels")
    return np.where(levels < 255, 10 ** (levels / -25), 0)


def share_above(magnitudes: Floats) -> Floats:
    """By tectonic setting: Gutenberg and Richter's law with b = 1, tapered, as a multiple of `yearly_rates`."""
    return 10 ** (_COUNTED_FROM - magnitudes) * np.exp(-(10 ** (1.5 * (magnitudes - _CORNERS[:, None]))))


@dataclass(frozen=True, eq=False, repr=False)
class WorldEarthquakes(WorldDisaster):
    kind = "the built-in earthquakes"
    cause = "earthquakes"
    load = "intensity"

    def _risks(self, network: Network, work: Work) -> RiskTable:
        network.require_earth("a built-in hazard")
        rates, centres = yearly_rates(), cell_centres()
        regime, cell = np.nonzero(rates)
        longer = np.clip(np.sqrt(_BUSY_CELL / rates.sum(axis=0)[cell]), 1, _LONGEST)
        model = RateModel(
            places=centres[cell],
            cell_degrees=np.full((len(cell), 2), CELL_DEGREES),
            regimes=regime,
            depths_km=np.where(regime < SUBDUCTION, _CRUSTAL_DEPTH_KM, table("depths_km")[regime % 2, cell]),
            keys=mixed(mixed(cell, regime), self.settings.damage_seed or 0),
            years=(self.settings.simulated_years or DEFAULT_SIMULATED_YEARS) * longer,
            scale=rates[regime, cell],
            row=regime,
            weights=-np.diff(share_above(_EDGES), axis=1),
            magnitudes=(_EDGES[:-1] + 0.1).round(2),
        )
        risks = rupture_risks(network, model, self.settings, work, **self.form)
        basis = (
            "Earthquakes follow the world's record of 1973 to 2022, smoothed; faults that were quiet then count little."
        )
        return self._described(risks, basis, EventPlaces(centres, rates.T, CELL_DEGREES))
