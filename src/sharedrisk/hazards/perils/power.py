"""Loss of the grid at the sites that a cyclone or an earthquake strikes, in the very event that breaks the links."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from sharedrisk.hazards.damage import SiteOutages
from sharedrisk.hazards.fragility import LEVELS, UNBREAKABLE
from sharedrisk.hazards.perils.cyclones import WorldCyclones
from sharedrisk.hazards.perils.earthquakes import WorldEarthquakes
from sharedrisk.hazards.settings import DAMAGE_SETTINGS
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.errors import counted
from sharedrisk.model.events import POWER_CUTS
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Floats
from sharedrisk.runtime.work import Work

DEFAULT_BACKUP_HOURS = 24.0
HALF_RESTORED_DAYS = 5.9
"""After a storm. docs/validation.md has the fit."""

_GRID_FAILS_KT, _GRID_SCATTER = 63.2, 0.2
"""open-gira's 32.5 m/s for power lines, and our assumption of its logarithm's standard deviation."""
_OVER_LAND = 0.8
"""That threshold is for wind slowed by the ground, and a storm's is over open sea. The ratio is our assumption."""
_STILL_OUT = np.array([1.0, 0.5, 0.15])
"""The shares that part a storm's outages into short, middling and long."""
_SUBSTATION = ((0.15, 0.7, 24.0), (0.29, 0.55, 72.0), (0.45, 0.45, 168.0), (0.9, 0.45, 720.0))
"""Hazus's anchored low-voltage substation, by state of damage: the median ground acceleration in g, its logarithm's
standard deviation, and the hours to restore it."""
_CAUSES = {"wind": f"{POWER_CUTS} in storms", "intensity": f"{POWER_CUTS} in earthquakes"}


def storm_outage_hours() -> Floats:
    """The mean of each part of an exponential recovery."""
    tails = np.append(_STILL_OUT * (1 - np.log(_STILL_OUT)), 0)
    return 24 * HALF_RESTORED_DAYS / log(2) * np.diff(tails) / np.diff(np.append(_STILL_OUT, 0))


def _outages(load: str) -> tuple[Floats, Floats]:
    """Some lengths in hours, and for each the chance, by level of the load, of an outage at least so long."""
    from scipy.special import ndtr

    if load == "wind":
        fails = ndtr(np.log(np.maximum(_OVER_LAND * LEVELS[load], 1) / _GRID_FAILS_KT) / _GRID_SCATTER)
        return storm_outage_hours(), _STILL_OUT[:, None] * fails
    # Worden and others 2012, above intensity IV.
    ground_g = 10 ** ((LEVELS[load] + 1.60) / 3.70) / 981
    median, scatter, hours = np.array(_SUBSTATION).T
    return hours, np.minimum.accumulate(ndtr(np.log(ground_g / median[:, None]) / scatter[:, None]))


@dataclass(frozen=True, eq=False, repr=False)
class Power(HazardSource):
    """It rides on the study's other hazards, whose tables hold its risks."""

    kind = "the built-in loss of power"
    cause = POWER_CUTS
    may_miss = True

    @property
    def uses(self) -> Collection[str]:
        return "backup_hours", *DAMAGE_SETTINGS

    def reads(self, setting: str) -> bool:
        return setting in self.uses

    def among(self, sources: Sequence[HazardSource]) -> list[HazardSource]:
        """Where no other hazard draws such events, the built-in ones strike the grid alone."""
        shared = {name: value for name, value in self.settings.given().items() if name in DAMAGE_SETTINGS}
        found = [source for source in sources if not source.name.startswith(f"{self.name} in ")]
        for maker in (WorldEarthquakes, WorldCyclones):
            if all(source.drawn_load != maker.load for source in found):
                own = maker(name=f"{self.name} in {maker.cause}", per_event=self.per_event, companions=self.companions)
                found.append(own.with_settings(**shared, fragility=UNBREAKABLE))
        return [source.accompanied_by(self) if source.drawn_load else source for source in found]

    def site_outages(self, load: str) -> SiteOutages:
        return SiteOutages(_CAUSES[load], load, *_outages(load), self._backup_hours)

    @property
    def _backup_hours(self) -> float:
        return DEFAULT_BACKUP_HOURS if self.settings.backup_hours is None else self.settings.backup_hours

    def _risks(self, network: Network, work: Work) -> RiskTable:
        unstated = sum(network.nodes[site].backup_hours is None for site in network.sites)
        backup = f"{self._backup_hours:g} hours (`backup_hours`)"
        text = "A storm or an earthquake may cut a site's power, and the site is down once its backup is spent"
        text += f": after {backup} for the {counted(unstated, 'site')} that state none." if unstated else "."
        settings = {"hazard": self.cause, "backup_hours": self._backup_hours if unstated else None}
        return RiskTable.from_columns(network, LinkSets.of([]), settings=settings, assumptions=(text,))
