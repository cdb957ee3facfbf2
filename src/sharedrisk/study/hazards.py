"""A study's hazards: opening them, striking them on the changed network, and the assumptions that they leave idle."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from sharedrisk.formats.gis.geojson import Drawn
from sharedrisk.formats.risk_files import each_hazard, open_hazard, open_hazards
from sharedrisk.formats.tables import TableLike
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.carrying_over import carried_over
from sharedrisk.model.errors import InputError
from sharedrisk.model.network import Network
from sharedrisk.model.risks import Risk, RiskModel, RiskTable
from sharedrisk.runtime.work import Work
from sharedrisk.study.settings import STRIKING, Assumptions, among


@runtime_checkable
class HasRiskTable(Protocol):
    """The result of `hazard`."""

    @property
    def table(self) -> RiskTable: ...
    def chances(self) -> Any: ...


RiskSource = TableLike | Drawn | HazardSource | RiskTable | HasRiskTable | Risk
RiskLike = RiskModel | RiskSource | Sequence[RiskSource] | None


@dataclass(frozen=True)
class HazardWithSettings:
    """An entry of a study file."""

    source: str
    settings: Mapping[str, Any]

    def without(self, names: Collection[str]) -> "HazardWithSettings":
        return HazardWithSettings(self.source, {name: v for name, v in self.settings.items() if name not in names})


def opened_hazards(given: Mapping[str, Any]) -> tuple[tuple[HazardSource, ...], tuple[str, ...]]:
    """The sources among a study's arguments, and notes on the settings that none of them uses."""
    risk = given.get("risk")
    items = [] if risk is None or isinstance(risk, RiskModel) else risk if isinstance(risk, list | tuple) else [risk]
    shared = HazardSettings(**among(given, STRIKING), rate=given.get("rate"))
    idle: list[str] = []
    each = [source for item in items for source in _as_sources(item, idle)]
    sources, notes = open_hazards(each, shared, given.get("per_event", False))
    return sources, (*idle, *notes)


def _as_sources(item: Any, notes: list[str]) -> list[Any]:
    if not isinstance(item, HazardWithSettings):
        return [item.table if isinstance(item, HasRiskTable) else item]
    settings = HazardSettings(**item.settings)
    if len(each_hazard(item.source)) == 1:
        return [open_hazard(item.source, settings)]
    # An entry that stands for several gives each the settings that it reads.
    sources, idle = open_hazards([item.source], settings)
    notes += idle
    own = {"rate": settings.rate, "repair_hours": settings.repair_hours}
    return [each.with_settings(**own) if each.reads("disaster_repair_hours") else each for each in sources]


def struck(source: HazardSource, unchanged: Network, network: Network, work: Work) -> RiskTable:
    """A finished table names the links of the network as it was, unless it was made for the changed one."""
    if network is unchanged or not source.is_finished:
        return source.strike(network, work)
    try:
        table = source.strike(unchanged, work)
    except InputError:
        return source.strike(network, work)
    return carried_over(table, unchanged, network) if table.fingerprint == unchanged.fingerprint else table


def idle_assumptions(assumed: Assumptions, model: RiskModel) -> dict[str, str]:
    """Those that moved no figure of this model, each with the reason."""
    if model.per_event:
        reason = "figures per event have no everyday cuts and no repair times"
        return dict.fromkeys(["km_per_cut", "total_cuts", "site_availability", "repair_hours"], reason)
    idle = {}
    if model.footing and not model.footing.by_length.any():
        idle = dict.fromkeys(["km_per_cut", "total_cuts"], "no link's everyday cuts are worked out from it")
    if (events := model.events) and assumed.repair_hours not in events.repair_hours[events.weights > 0]:
        idle["repair_hours"] = "every risk and link has a repair time of its own"
    return idle
