# Written by scripts/write_stubs.py.
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

from sharedrisk.analyses.assess.result import Assessment
from sharedrisk.analyses.availability.result import Availability
from sharedrisk.analyses.calibrate import Calibration
from sharedrisk.analyses.compare.result import Comparison
from sharedrisk.analyses.hazard import Hazard
from sharedrisk.analyses.info import Info
from sharedrisk.analyses.invest.result import Investment
from sharedrisk.analyses.outage.result import Outage
from sharedrisk.analyses.route.result import Routing
from sharedrisk.analyses.srlg.result import Groups
from sharedrisk.analyses.traffic.result import TrafficReport
from sharedrisk.analyses.upgrade.result import Plan
from sharedrisk.analyses.vulnerability.result import Vulnerability
from sharedrisk.api.convert import Conversion
from sharedrisk.api.example import Starter
from sharedrisk.formats.frames import DataFrameLike
from sharedrisk.formats.gis.geojson import Drawn
from sharedrisk.formats.networks.reading import Graph
from sharedrisk.hazards.fragility import Fragility
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.changes import Change
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.network import Network
from sharedrisk.model.paths import Path
from sharedrisk.model.risks import Risk, RiskModel, RiskTable
from sharedrisk.results.base import Result
from sharedrisk.routing.request import Request
from sharedrisk.study.hazards import HasRiskTable
from sharedrisk.study.study import Study

__all__ = [
    "assess",
    "availability",
    "calibrate",
    "compare",
    "convert",
    "example",
    "hazard",
    "info",
    "invest",
    "outage",
    "read_network",
    "risk_model",
    "route",
    "srlg",
    "traffic",
    "upgrade",
    "vulnerability",
]
_Changes: TypeAlias = (
    str | PathLike[str] | DataFrameLike | Change | Sequence[str | PathLike[str] | DataFrameLike | Change] | None
)

_Over: TypeAlias = (
    Network | str | PathLike[str] | Graph | Drawn | DataFrameLike | tuple[DataFrameLike, DataFrameLike] | None
)

_Law: TypeAlias = str | Callable[[Any, Any], Any] | Mapping[float, float] | None

_Network: TypeAlias = (
    Network | str | PathLike[str] | Graph | Drawn | DataFrameLike | tuple[DataFrameLike, DataFrameLike] | Study
)

_Risk: TypeAlias = (
    RiskModel
    | str
    | PathLike[str]
    | DataFrameLike
    | Drawn
    | HazardSource
    | RiskTable
    | HasRiskTable
    | Risk
    | Sequence[str | PathLike[str] | DataFrameLike | Drawn | HazardSource | RiskTable | HasRiskTable | Risk]
    | None
)

_Demands: TypeAlias = str | PathLike[str] | DataFrameLike | Demands | Sequence[Demand | tuple[str, str]] | None

_Srlg: TypeAlias = str | PathLike[str] | DataFrameLike | Groups | Mapping[str, Iterable[str]] | None

_Method: TypeAlias = str | Callable[[Request], Sequence[Sequence[int]] | Sequence[Sequence[str]]]

_First: TypeAlias = (
    Study | Result | Network | str | PathLike[str] | Graph | Drawn | DataFrameLike | tuple[DataFrameLike, DataFrameLike]
)

_Second: TypeAlias = (
    Study
    | Result
    | Network
    | str
    | PathLike[str]
    | Graph
    | Drawn
    | DataFrameLike
    | tuple[DataFrameLike, DataFrameLike]
    | None
)

_Input: TypeAlias = (
    Network
    | str
    | PathLike[str]
    | Graph
    | Drawn
    | DataFrameLike
    | tuple[DataFrameLike, DataFrameLike]
    | HazardSource
    | RiskTable
    | HasRiskTable
    | Risk
    | Sequence[str | PathLike[str] | DataFrameLike | Drawn | HazardSource | RiskTable | HasRiskTable | Risk]
)

class _RunOptions(TypedDict, total=False):
    time_limit: float | None
    threads: int | None
    scheduler: str | None
    checkpoint: str | PathLike[str] | None
    currency: str | None
    seed: int
    progress: Callable[[str, int, int], None] | None

class _Options(TypedDict, total=False):
    changes: _Changes
    over: _Over
    rate: float | None
    repair_hours: float | None
    cuts: Literal["auto", "file", "length", "none"]
    km_per_cut: float
    per_event: bool
    total_cuts: float | None
    site_availability: float | None
    law: _Law
    intensity: float | None
    years: float | None
    cumulative: bool
    wind: int | None
    storm_radius: float | None
    max_radius: float | None
    cell_km: float | None
    weighted: bool
    zone: Callable[[tuple[float, float], float], Any] | None
    event_field: str | None
    return_period: float | None
    flood_depth: float | None
    flood_extent: float | None
    fragility: str | PathLike[str] | Fragility | None
    disaster_repair_hours: float | None
    depth: float | None
    model_radii: bool
    shared_within: float | None
    simulated_years: float | None
    damage_seed: int | None
    crews: int | None
    backup_hours: float | None
    lengths: Literal["stated", "drawn"]
    snap: float | None
    unplaced: Literal["drop", "between"] | None
    junctions: bool
    crossings: bool
    sites: str | PathLike[str] | None
    include_status: Sequence[str]
    edges: Literal["great-circle", "straight"]
    mends: Sequence[str]
    columns: Mapping[str, str] | Sequence[str]
    time_limit: float | None
    threads: int | None
    scheduler: str | None
    checkpoint: str | PathLike[str] | None
    currency: str | None
    seed: int
    progress: Callable[[str, int, int], None] | None

def assess(
    network: _Network = ...,
    risk: _Risk = ...,
    *,
    demands: _Demands = ...,
    target: float | None = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
    fail_on_miss: bool = ...,
    budget: float | None = ...,
    restoration: bool = ...,
    **settings: Unpack[_Options],
) -> Assessment: ...
def info(network: _Network, risk: _Risk = ..., **settings: Unpack[_Options]) -> Info: ...
def hazard(
    network: _Network,
    source: _Risk = ...,
    *,
    table: Literal["exact", "two-stage", "joint"] | None = ...,
    **settings: Unpack[_Options],
) -> Hazard: ...
def srlg(
    network: _Network,
    risk: _Risk = ...,
    *,
    radius: float | None = ...,
    nodes: int | None = ...,
    hops: int | None = ...,
    close: float | None = ...,
    shape: str | PathLike[str] | Drawn | None = ...,
    threshold: float | None = ...,
    grid: float | None = ...,
    corridor: float | None = ...,
    ignore_km: float | None = ...,
    declared: bool = ...,
    max_per_link: int | None = ...,
    trees: bool = ...,
    **settings: Unpack[_Options],
) -> Groups: ...
def availability(
    network: _Network,
    risk: _Risk = ...,
    paths: Sequence[Path | str | Sequence[str | int]] = ...,
    *,
    links: Sequence[str | Sequence[str | int]] = ...,
    demands: _Demands = ...,
    target: float | None = ...,
    method: str = ...,
    joint_availability: Callable[[frozenset[str]], float] | None = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
    fail_on_miss: bool = ...,
    down: str | Sequence[str | int] | PathLike[str] | None = ...,
    hours: float | None = ...,
    **settings: Unpack[_Options],
) -> Availability: ...
@overload
def route(
    network: _Network,
    start: str | int,
    end: str | int,
    *,
    risk: _Risk = ...,
    all_pairs: bool = ...,
    demands: _Demands = ...,
    paths: int | None = ...,
    disjoint: Literal["link", "node", "srlg", "none"] | None = ...,
    srlg: _Srlg = ...,
    distance: float | Literal["max"] | str | None = ...,
    target: float | None = ...,
    primary: Path | str | Sequence[str | int] | None = ...,
    primary_links: str | Sequence[str | int] | None = ...,
    max_km: float | None = ...,
    avoid_nodes: str | Sequence[str | int] = ...,
    avoid_links: str | Sequence[str | int] = ...,
    method: _Method = ...,
    joint_availability: Callable[[frozenset[str]], float] | None = ...,
    minimize: Literal["downtime", "outages"] = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
    origins: str | int | Sequence[str | int] | None = ...,
    destinations: str | int | Sequence[str | int] | None = ...,
    max_ms: float | None = ...,
    max_breach: float | None = ...,
    max_tries: int | None = ...,
    cost_per_km: float | None = ...,
    fixed_cost: float | None = ...,
    along: str | PathLike[str] | None = ...,
    **settings: Unpack[_Options],
) -> Routing: ...
@overload
def route(
    network: _Network,
    risk: _Risk = ...,
    start: str | int | None = ...,
    end: str | int | None = ...,
    *,
    all_pairs: bool = ...,
    demands: _Demands = ...,
    paths: int | None = ...,
    disjoint: Literal["link", "node", "srlg", "none"] | None = ...,
    srlg: _Srlg = ...,
    distance: float | Literal["max"] | str | None = ...,
    target: float | None = ...,
    primary: Path | str | Sequence[str | int] | None = ...,
    primary_links: str | Sequence[str | int] | None = ...,
    max_km: float | None = ...,
    avoid_nodes: str | Sequence[str | int] = ...,
    avoid_links: str | Sequence[str | int] = ...,
    method: _Method = ...,
    joint_availability: Callable[[frozenset[str]], float] | None = ...,
    minimize: Literal["downtime", "outages"] = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
    origins: str | int | Sequence[str | int] | None = ...,
    destinations: str | int | Sequence[str | int] | None = ...,
    max_ms: float | None = ...,
    max_breach: float | None = ...,
    max_tries: int | None = ...,
    cost_per_km: float | None = ...,
    fixed_cost: float | None = ...,
    along: str | PathLike[str] | None = ...,
    **settings: Unpack[_Options],
) -> Routing: ...
@overload
def vulnerability(
    network: _Network,
    start: str | int,
    end: str | int,
    *,
    risk: _Risk = ...,
    cut: bool | tuple[str | int, str | int] = ...,
    radius: float | None = ...,
    segment: float | None = ...,
    measure: Literal["capacity", "pairs", "flow", "mean-flow"] | None = ...,
    falloff: Literal["linear", "gaussian"] | Callable[[Any], Any] | None = ...,
    attacks: int | None = ...,
    top: int | None = ...,
    demands: _Demands = ...,
    tolerance: float | None = ...,
    samples: int | None = ...,
    north_south: bool = ...,
    by_segment: bool = ...,
    joint_availability: Callable[[frozenset[str]], float] | None = ...,
    **settings: Unpack[_Options],
) -> Vulnerability: ...
@overload
def vulnerability(
    network: _Network,
    risk: _Risk = ...,
    start: str | int | None = ...,
    end: str | int | None = ...,
    *,
    cut: bool | tuple[str | int, str | int] = ...,
    radius: float | None = ...,
    segment: float | None = ...,
    measure: Literal["capacity", "pairs", "flow", "mean-flow"] | None = ...,
    falloff: Literal["linear", "gaussian"] | Callable[[Any], Any] | None = ...,
    attacks: int | None = ...,
    top: int | None = ...,
    demands: _Demands = ...,
    tolerance: float | None = ...,
    samples: int | None = ...,
    north_south: bool = ...,
    by_segment: bool = ...,
    joint_availability: Callable[[frozenset[str]], float] | None = ...,
    **settings: Unpack[_Options],
) -> Vulnerability: ...
def invest(
    network: _Network,
    risk: _Risk = ...,
    *,
    budget: float | None = ...,
    target: float | None = ...,
    options: _Changes = ...,
    max_link_km: float | None = ...,
    cost_per_km: float | None = ...,
    sea_cost_per_km: float | None = ...,
    fixed_cost: float | None = ...,
    min_cost: float | None = ...,
    straight: bool = ...,
    minimize: Literal["downtime", "floor", "credits", "cost"] = ...,
    demands: _Demands = ...,
    max_km: float | None = ...,
    max_ms: float | None = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
    along: str | PathLike[str] | None = ...,
    discount_rate: float = ...,
    horizon: int = ...,
    downtime_cost: float | None = ...,
    **settings: Unpack[_Options],
) -> Investment: ...
def outage(
    network: _Network,
    risk: _Risk = ...,
    *,
    down: str | Sequence[str | int] | PathLike[str] | None = ...,
    calendar: str | PathLike[str] | Sequence[str | PathLike[str]] | None = ...,
    demands: _Demands = ...,
    target: float | None = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    fail_on_miss: bool = ...,
    **settings: Unpack[_Options],
) -> Outage: ...
def upgrade(
    network: _Network,
    risk: _Risk = ...,
    *,
    target: float | None = ...,
    distance: float | Literal["max"] | str | None = ...,
    cost: str = ...,
    fixed_cost: float | None = ...,
    cost_per_km: float | None = ...,
    demands: _Demands = ...,
    budget: float | None = ...,
    method: str = ...,
    max_km: float | None = ...,
    max_ms: float | None = ...,
    shared_cuts: float = ...,
    **settings: Unpack[_Options],
) -> Plan: ...
def compare(
    first: _First,
    second: _Second = ...,
    *,
    vary: str | Mapping[str, Sequence[float]] | None = ...,
    risk: _Risk = ...,
    demands: _Demands = ...,
    target: float | None = ...,
    reroute: bool = ...,
    fail_on_worse: bool = ...,
    window: Literal["month", "quarter", "year"] | None = ...,
    credits: str | PathLike[str] | None = ...,
    repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
    **settings: Unpack[_Options],
) -> Comparison: ...
def traffic(
    network: _Network,
    risk: _Risk = ...,
    *,
    demands: _Demands = ...,
    both_ways: bool = ...,
    routing: Literal["ecmp", "optimal", "protected"] = ...,
    down: str | Sequence[str | int] | PathLike[str] | None = ...,
    max_utilization: float = ...,
    target: float | None = ...,
    states: int | None = ...,
    **settings: Unpack[_Options],
) -> TrafficReport: ...
def calibrate(
    network: _Network,
    tickets: str | PathLike[str],
    *,
    years: float | None = ...,
    within_minutes: float = ...,
    output: str | PathLike[str] | None = ...,
    lengths: Literal["stated", "drawn"] = ...,
    snap: float | None = ...,
    unplaced: Literal["drop", "between"] | None = ...,
    junctions: bool = ...,
    crossings: bool = ...,
    sites: str | PathLike[str] | None = ...,
    include_status: Sequence[str] = ...,
    edges: Literal["great-circle", "straight"] = ...,
    mends: Sequence[str] = ...,
    columns: Mapping[str, str] | Sequence[str] = ...,
    **settings: Unpack[_RunOptions],
) -> Calibration: ...
def convert(
    input: _Input,
    output: str | PathLike[str],
    *,
    network: _Over = ...,
    table: Literal["exact", "two-stage", "joint", "simulation"] | None = ...,
    **settings: Unpack[_Options],
) -> Conversion: ...
def example(directory: str | PathLike[str]) -> Starter: ...
def read_network(
    network: _Network,
    *,
    lengths: Literal["stated", "drawn"] = ...,
    snap: float | None = ...,
    unplaced: Literal["drop", "between"] | None = ...,
    junctions: bool = ...,
    crossings: bool = ...,
    sites: str | PathLike[str] | None = ...,
    include_status: Sequence[str] = ...,
    edges: Literal["great-circle", "straight"] = ...,
    mends: Sequence[str] = ...,
    columns: Mapping[str, str] | Sequence[str] = ...,
) -> Network: ...
def risk_model(network: _Network, risk: _Risk = ..., **settings: Unpack[_Options]) -> RiskModel: ...

class Methods:
    def assess(
        self,
        *,
        demands: _Demands = ...,
        target: float | None = ...,
        window: Literal["month", "quarter", "year"] | None = ...,
        credits: str | PathLike[str] | None = ...,
        repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
        fail_on_miss: bool = ...,
        budget: float | None = ...,
        restoration: bool = ...,
        **settings: Unpack[_Options],
    ) -> Assessment: ...
    def info(self, **settings: Unpack[_Options]) -> Info: ...
    def hazard(
        self, *, table: Literal["exact", "two-stage", "joint"] | None = ..., **settings: Unpack[_Options]
    ) -> Hazard: ...
    def srlg(
        self,
        *,
        radius: float | None = ...,
        nodes: int | None = ...,
        hops: int | None = ...,
        close: float | None = ...,
        shape: str | PathLike[str] | Drawn | None = ...,
        threshold: float | None = ...,
        grid: float | None = ...,
        corridor: float | None = ...,
        ignore_km: float | None = ...,
        declared: bool = ...,
        max_per_link: int | None = ...,
        trees: bool = ...,
        **settings: Unpack[_Options],
    ) -> Groups: ...
    def availability(
        self,
        paths: Sequence[Path | str | Sequence[str | int]] = ...,
        *,
        links: Sequence[str | Sequence[str | int]] = ...,
        demands: _Demands = ...,
        target: float | None = ...,
        method: str = ...,
        joint_availability: Callable[[frozenset[str]], float] | None = ...,
        window: Literal["month", "quarter", "year"] | None = ...,
        credits: str | PathLike[str] | None = ...,
        repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
        fail_on_miss: bool = ...,
        down: str | Sequence[str | int] | PathLike[str] | None = ...,
        hours: float | None = ...,
        **settings: Unpack[_Options],
    ) -> Availability: ...
    def route(
        self,
        start: str | int | None = ...,
        end: str | int | None = ...,
        *,
        all_pairs: bool = ...,
        demands: _Demands = ...,
        paths: int | None = ...,
        disjoint: Literal["link", "node", "srlg", "none"] | None = ...,
        srlg: _Srlg = ...,
        distance: float | Literal["max"] | str | None = ...,
        target: float | None = ...,
        primary: Path | str | Sequence[str | int] | None = ...,
        primary_links: str | Sequence[str | int] | None = ...,
        max_km: float | None = ...,
        avoid_nodes: str | Sequence[str | int] = ...,
        avoid_links: str | Sequence[str | int] = ...,
        method: _Method = ...,
        joint_availability: Callable[[frozenset[str]], float] | None = ...,
        minimize: Literal["downtime", "outages"] = ...,
        window: Literal["month", "quarter", "year"] | None = ...,
        credits: str | PathLike[str] | None = ...,
        repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
        origins: str | int | Sequence[str | int] | None = ...,
        destinations: str | int | Sequence[str | int] | None = ...,
        max_ms: float | None = ...,
        max_breach: float | None = ...,
        max_tries: int | None = ...,
        cost_per_km: float | None = ...,
        fixed_cost: float | None = ...,
        along: str | PathLike[str] | None = ...,
        **settings: Unpack[_Options],
    ) -> Routing: ...
    def vulnerability(
        self,
        start: str | int | None = ...,
        end: str | int | None = ...,
        *,
        cut: bool | tuple[str | int, str | int] = ...,
        radius: float | None = ...,
        segment: float | None = ...,
        measure: Literal["capacity", "pairs", "flow", "mean-flow"] | None = ...,
        falloff: Literal["linear", "gaussian"] | Callable[[Any], Any] | None = ...,
        attacks: int | None = ...,
        top: int | None = ...,
        demands: _Demands = ...,
        tolerance: float | None = ...,
        samples: int | None = ...,
        north_south: bool = ...,
        by_segment: bool = ...,
        joint_availability: Callable[[frozenset[str]], float] | None = ...,
        **settings: Unpack[_Options],
    ) -> Vulnerability: ...
    def invest(
        self,
        *,
        budget: float | None = ...,
        target: float | None = ...,
        options: _Changes = ...,
        max_link_km: float | None = ...,
        cost_per_km: float | None = ...,
        sea_cost_per_km: float | None = ...,
        fixed_cost: float | None = ...,
        min_cost: float | None = ...,
        straight: bool = ...,
        minimize: Literal["downtime", "floor", "credits", "cost"] = ...,
        demands: _Demands = ...,
        max_km: float | None = ...,
        max_ms: float | None = ...,
        window: Literal["month", "quarter", "year"] | None = ...,
        credits: str | PathLike[str] | None = ...,
        repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
        along: str | PathLike[str] | None = ...,
        discount_rate: float = ...,
        horizon: int = ...,
        downtime_cost: float | None = ...,
        **settings: Unpack[_Options],
    ) -> Investment: ...
    def outage(
        self,
        *,
        down: str | Sequence[str | int] | PathLike[str] | None = ...,
        calendar: str | PathLike[str] | Sequence[str | PathLike[str]] | None = ...,
        demands: _Demands = ...,
        target: float | None = ...,
        window: Literal["month", "quarter", "year"] | None = ...,
        credits: str | PathLike[str] | None = ...,
        fail_on_miss: bool = ...,
        **settings: Unpack[_Options],
    ) -> Outage: ...
    def upgrade(
        self,
        *,
        target: float | None = ...,
        distance: float | Literal["max"] | str | None = ...,
        cost: str = ...,
        fixed_cost: float | None = ...,
        cost_per_km: float | None = ...,
        demands: _Demands = ...,
        budget: float | None = ...,
        method: str = ...,
        max_km: float | None = ...,
        max_ms: float | None = ...,
        shared_cuts: float = ...,
        **settings: Unpack[_Options],
    ) -> Plan: ...
    def compare(
        self,
        second: _Second = ...,
        *,
        vary: str | Mapping[str, Sequence[float]] | None = ...,
        risk: _Risk = ...,
        demands: _Demands = ...,
        target: float | None = ...,
        reroute: bool = ...,
        fail_on_worse: bool = ...,
        window: Literal["month", "quarter", "year"] | None = ...,
        credits: str | PathLike[str] | None = ...,
        repair_times: Literal["lognormal", "exponential", "fixed"] = ...,
        **settings: Unpack[_Options],
    ) -> Comparison: ...
    def traffic(
        self,
        *,
        demands: _Demands = ...,
        both_ways: bool = ...,
        routing: Literal["ecmp", "optimal", "protected"] = ...,
        down: str | Sequence[str | int] | PathLike[str] | None = ...,
        max_utilization: float = ...,
        target: float | None = ...,
        states: int | None = ...,
        **settings: Unpack[_Options],
    ) -> TrafficReport: ...
    def calibrate(
        self,
        tickets: str | PathLike[str],
        *,
        within_minutes: float = ...,
        output: str | PathLike[str] | None = ...,
        **settings: Unpack[_Options],
    ) -> Calibration: ...
