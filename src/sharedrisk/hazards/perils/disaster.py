"""What the built-in disasters have in common."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import ClassVar

from sharedrisk.hazards.fragility import NO_FRAGILITY
from sharedrisk.hazards.settings import DAMAGE_SETTINGS
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.hazard_map import EventPlaces
from sharedrisk.model.risks import RiskTable

_ROUGH = "Built-in disasters are a first estimate: their downtime may be off by a factor of three or more."


@dataclass(frozen=True, eq=False, repr=False)
class WorldDisaster(HazardSource):
    may_miss = True
    load: ClassVar[str]
    """What breaks a cable. It names the setting that is read in place of a fragility."""

    @property
    def uses(self) -> Collection[str]:
        threshold = (self.load,) if self.settings.fragility == NO_FRAGILITY else ()
        return "fragility", *threshold, *DAMAGE_SETTINGS

    @property
    def drawn_load(self) -> str:
        return self.load

    def _described(self, risks: RiskTable, basis: str, picture: EventPlaces, *notes: str) -> RiskTable:
        settings, assumptions = {"hazard": self.cause, **risks.settings}, (basis, *risks.assumptions, _ROUGH)
        return replace(risks, settings=settings, hazard_map=picture, assumptions=assumptions, warnings=notes)
