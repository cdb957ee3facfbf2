"""Connections and routes."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from math import isnan
from typing import Annotated, Any
from weakref import WeakKeyDictionary

from sharedrisk.model.demands import Demands
from sharedrisk.model.exposure import NamedRisk
from sharedrisk.model.paths import Path, walk
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.outages.causes import CauseSplit, cause_split
from sharedrisk.outages.frequency import Outages, outages
from sharedrisk.outages.index import event_index
from sharedrisk.outages.repairs import RepairTimes
from sharedrisk.results.units import up_and_down
from sharedrisk.results.view import shown_as
from sharedrisk.routing.answers import Answers

MOST_BLOCKING = 10

_ALWAYS = frozenset({"id", "downtime_minutes_per_year"})
_WITH_OUTAGES = _ALWAYS | {"mean_outage_hours", "p90_outage_hours"}
_Figures = tuple[Outages, CauseSplit | None]
_outages: WeakKeyDictionary[Answers, dict[tuple[RiskModel, RepairTimes], _Figures]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Connection:
    """Paths between two nodes. The connection is down when all of them are, so with no path it always is."""

    source: str
    target: str
    paths: tuple[Path, ...]
    unavailability: Annotated[float, shown_as("down a year", "downtime", "When all its paths are down at once")]
    downtime_minutes_per_year: float | None
    """None on the per-event basis."""
    independent_estimate: Annotated[
        float, shown_as("link by link", "downtime", "What is claimed if links are taken to fail one by one")
    ]
    _: KW_ONLY
    id: str | None = None
    """That of its demand."""
    columns: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The user's own columns of its demand."""
    outages_per_year: Annotated[float | None, shown_as("outages a year", "figure", "How often it goes down")] = None
    """This and all that follow are None per event."""
    mean_outage_hours: Annotated[float | None, shown_as("hours each", "figure", "An outage's mean length")] = None
    p90_outage_hours: Annotated[
        float | None, shown_as("9 in 10 within", "figure", "Nine outages in ten last no more hours than this")
    ] = None
    by_cause: Mapping[str, float] | None = field(default=None, hash=False)
    """The parts of its unavailability."""
    sampling_error: float | None = None
    """Where disasters are simulated: the standard error of its unavailability."""
    window: str | None = None
    breach_probability: Annotated[
        float | None,
        shown_as("breach in a window", "share", "The chance that one month, or other window, misses the target"),
    ] = None
    breach_probability_error: float | None = None
    """Each `_error` is one standard error."""
    breach_probability_year: Annotated[
        float | None, shown_as("breach in a year", "share", "The chance that some window of a year misses the target")
    ] = None
    breach_probability_year_error: float | None = None
    expected_credit_per_year: Annotated[
        float | None, shown_as("credits a year", "money", "The credits to expect in an average year")
    ] = None
    expected_credit_per_year_error: float | None = None
    expected_credit_without_disasters: Annotated[
        float | None, shown_as("without disasters", "money", "The credits a year if disasters are excused")
    ] = None
    expected_credit_without_disasters_error: float | None = None

    @property
    def availability(self) -> float:
        return 1 - self.unavailability

    def to_dict(self) -> dict[str, Any]:
        """Fields that only some options give are left out where they are None."""
        always = _ALWAYS if self.outages_per_year is None else _WITH_OUTAGES
        found = {name: _plain(value) for name, value in vars(self).items() if value is not None or name in always}
        columns = found.pop("columns")
        return {"id": self.id, **found, **({"columns": dict(columns)} if columns else {})}


def _plain(value: Any) -> Any:
    return (
        list(map(_plain, value))
        if isinstance(value, tuple)
        else value.to_dict()
        if hasattr(value, "to_dict")
        else value
    )


@dataclass(frozen=True)
class Route(Connection):
    """A connection that a search found. No paths that obey the same rules are safer than `lower_bound`."""

    lower_bound: float
    optimal: bool
    floor: Annotated[
        float, shown_as("unavoidable", "downtime", "From single events that part its ends, which no routing avoids")
    ]
    separation_km: Annotated[float | None, shown_as("km apart", "figure", "The least distance between its paths")] = (
        None
    )
    set_aside: tuple[str, ...] | None = None
    """The shared risk groups that no route avoids, and which the paths may therefore share."""
    meets_target: bool | None = None
    blocking_risks: tuple[NamedRisk, ...] | None = None
    """Where the target is missed: the risks that cut all the paths, and then the heaviest that cut one."""
    minimized: str | None = field(default=None, kw_only=True)
    """If it is "outages", then `lower_bound` and `optimal` speak of `outages_per_year`."""
    sources: tuple[str, ...] | None = field(default=None, kw_only=True)
    """Where an end has several sites: all of them. `source` and `target` are then the ends of the first path."""
    targets: tuple[str, ...] | None = field(default=None, kw_only=True)
    sellable_availability: float | None = field(default=None, kw_only=True)
    """For a quote: the highest usual target whose chance of a breach in a year is acceptable, if any is."""
    tails: tuple[Any, ...] | None = field(default=None, kw_only=True)
    """Where an end lies off the network: the links to build, each with its `node`, `km` and `cost`."""

    @property
    def gap(self) -> float:
        """The share that other paths could gain at most."""
        found = self.outages_per_year if self.minimized == "outages" else self.unavailability
        return 1 - self.lower_bound / found if found else 0.0


def in_words(risks: RiskModel, connection: Connection) -> str:
    network, down = risks.network, connection.unavailability
    ends = (
        getattr(connection, "sources", None) or [connection.source],
        getattr(connection, "targets", None) or [connection.target],
    )
    name = " to ".join(" or ".join(network.nodes[network.node_index[site]].name for site in end) for end in ends)
    if not connection.paths:
        return f"{name} has no route"
    return f"{name} {up_and_down(down, risks.per_event)}"


def connection_at(risks: RiskModel, demands: Demands, answers: Answers, row: int) -> Connection:
    named = _carried(demands, row) | outage_fields(risks, answers, row)
    return Connection(*_fields(risks, demands, answers, row), **named)


def route_at(risks: RiskModel, demands: Demands, answers: Answers, row: int, starts: Sequence[int] = ()) -> Route:
    """`starts` are the sites that the paths leave, where that is not the demand's source for all."""
    named = _carried(demands, row) | outage_fields(risks, answers, row)
    return Route(*_fields(risks, demands, answers, row, starts), *answers.proof(row), **named)


def outage_figures(risks: RiskModel, answers: Answers, law: RepairTimes, threads: int = 1) -> _Figures | None:
    """They are worked out once, for all the answers together."""
    known = _outages.setdefault(answers, {})
    if (risks, law) not in known and (index := event_index(risks)):
        known[risks, law] = outages(index, answers, law, threads), cause_split(risks, answers, threads)
    return known.get((risks, law))


def outage_fields(risks: RiskModel, answers: Answers, row: int, law: RepairTimes = "lognormal") -> dict[str, Any]:
    if (figures := outage_figures(risks, answers, law)) is None:
        return {}
    found, split = figures
    fields: dict[str, Any] = {"outages_per_year": found.per_year.item(row)}
    if not isnan(mean := found.mean_hours.item(row)):
        fields["mean_outage_hours"], fields["p90_outage_hours"] = mean, found.p90_hours.item(row)
    if split and answers.starts.item(row) < answers.starts.item(row + 1):
        fields["by_cause"] = dict(zip(split.causes, split.unavailability[row].tolist(), strict=True))
        fields["sampling_error"] = None if split.sampling_errors is None else split.sampling_errors.item(row)
    return fields


def _carried(demands: Demands, row: int) -> dict[str, Any]:
    return {"id": demands[row].id, "columns": demands[row].columns} if demands.stated else {}


def _fields(
    risks: RiskModel, demands: Demands, answers: Answers, row: int, starts: Sequence[int] = ()
) -> tuple[str, str, tuple[Path, ...], float, float | None, float]:
    network, (source, target) = risks.network, demands.pairs[row].tolist()
    paths = tuple([walk(network, starts[n] if starts else source, links) for n, links in enumerate(answers.paths(row))])
    down = answers.unavailability.item(row)
    minutes = None if risks.per_event else down * MINUTES_PER_YEAR
    ends = network.nodes[source].id, network.nodes[target].id
    return *ends, paths, down, minutes, answers.independent_estimate.item(row)
