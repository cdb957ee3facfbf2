"""The settings that every command has, in their groups."""

import inspect
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, get_args

from sharedrisk.formats.files import FileName
from sharedrisk.formats.networks.reading import NetworkSettings
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.model.demands import Window
from sharedrisk.model.errors import InputError, contradiction, require_choice, require_positive
from sharedrisk.model.everyday import km_per_cut_for
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.model.settings import Setting
from sharedrisk.model.weighing import DEFAULT_KM_PER_CUT, Cuts
from sharedrisk.outages.repairs import RepairTimes
from sharedrisk.runtime.work import Progress


@dataclass(frozen=True)
class Assumptions:
    """How risks are weighed."""

    rate: Annotated[float | None, Setting("Events a year, for a table that gives only probabilities.", "N")] = None
    repair_hours: Annotated[float | None, Setting("The time that a repair takes. Default: 24.", "H")] = None
    cuts: Annotated[
        Cuts, Setting("Everyday cuts: file, length, none, or auto (the default: file, else length).", "FROM")
    ] = "auto"
    km_per_cut: Annotated[float, Setting("The length that suffers one everyday cut a year. Default: 450.", "KM")] = (
        DEFAULT_KM_PER_CUT
    )
    per_event: Annotated[bool, Setting("Probabilities given that the next disaster strikes; no everyday cuts.")] = False
    total_cuts: Annotated[
        float | None, Setting("Everyday cuts a year on the whole network, such as last year's.", "N")
    ] = None
    site_availability: Annotated[
        float | None,
        Setting("For sites that state none. By default they never fail.", "A", is_availability=True),
    ] = None

    def on(self, network: Network, tables: Sequence[RiskTable] = ()) -> dict[str, Any]:
        """The arguments of `weigh`. A count of cuts is that of this network, before any change is made."""
        if self.total_cuts is None:
            return dict(vars(self))
        return vars(self) | {
            "km_per_cut": km_per_cut_for(self.total_cuts, network, self.cuts, self.repair_hours, tables)
        }

    def __post_init__(self) -> None:
        require_choice(self.cuts, get_args(Cuts), "`cuts`")
        for name in ("rate", "repair_hours", "km_per_cut", "total_cuts"):
            require_positive(getattr(self, name), f"`{name}`")
        if self.total_cuts is not None and self.km_per_cut != DEFAULT_KM_PER_CUT:
            raise contradiction("`total_cuts`", "`km_per_cut`", "Both set the cut rate: give one.")


TargetSetting = Annotated[
    float | None, Setting("The availability promised, where a circuit states none.", "A", is_availability=True)
]
WindowSetting = Annotated[
    Window | None, Setting("Over which a contract counts downtime: month (default), quarter or year.", "SPAN")
]
CreditsSetting = Annotated[
    FileName | None, Setting("Tiers of availability or minutes, and the credit for each.", "FILE", is_file=True)
]
RepairTimesSetting = Annotated[
    RepairTimes, Setting("How repair times scatter: lognormal (default), exponential or fixed.", "LAW")
]


@dataclass(frozen=True)
class ContractTerms:
    """A study's own hold for every command that weighs contracts."""

    target: TargetSetting = None
    window: WindowSetting = None
    credits: CreditsSetting = None
    repair_times: RepairTimesSetting = "lognormal"


@dataclass(frozen=True)
class RunSettings:
    """How one call does its work."""

    time_limit: Annotated[float | None, Setting("Then give the best answer so far, with its bound.", "SECONDS")] = None
    threads: Annotated[int | None, Setting("Default: one for each core.", "N")] = None
    scheduler: Annotated[str | None, Setting("Spread the work over the workers of this Dask scheduler.", "ADDRESS")] = (
        None
    )
    checkpoint: Annotated[
        FileName | None, Setting("Keep finished work here, and resume from it after a kill.", "FILE", is_file=True)
    ] = None
    currency: Annotated[str | None, Setting("The label of all money. Default: as the files say.", "CODE")] = None
    seed: Annotated[int, Setting("For anything drawn at random. Default: 0.", "N")] = 0
    progress: Annotated[
        Progress | None, Setting("Called with a stage's name, the steps done and the steps in all.", python_only=True)
    ] = None

    def __post_init__(self) -> None:
        for name in ("threads", "time_limit"):
            require_positive(getattr(self, name), f"`{name}`")
        if self.seed < 0:
            raise InputError(f"`seed` is {self.seed}", "Give a whole number, 0 or more.")


def parameters_of(group: Any) -> dict[str, inspect.Parameter]:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return {f.name: inspect.Parameter(f.name, keyword, default=f.default, annotation=f.type) for f in fields(group)}


def setting_of(parameter: inspect.Parameter) -> Setting:
    return get_args(parameter.annotation)[1]


WEIGHING, READING, RUNNING, TERMS = map(parameters_of, (Assumptions, NetworkSettings, RunSettings, ContractTerms))
STRIKING = {name: parameter for name, parameter in parameters_of(HazardSettings).items() if name not in WEIGHING}
"""One hazard may have a rate or a repair time of its own. Given for all, those two are assumptions."""
SEARCHING = [name for name in RUNNING if name not in ("progress", "currency")]
GROUPS = {"Risks": WEIGHING, "Hazards": STRIKING, "Network": READING, "Search": RUNNING}
SHARED = {name: parameter for group in GROUPS.values() for name, parameter in group.items()}
OF_A_STUDY = SHARED | TERMS


def among(given: Mapping[str, Any], group: Container[str]) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name in group}
