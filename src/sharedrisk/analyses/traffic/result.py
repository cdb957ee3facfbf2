"""The result of `traffic`, as it is shown and saved."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from sharedrisk.analyses.traffic.outcome import Carried, LinkLoad, RiskLoss, TrafficOutcome
from sharedrisk.analyses.traffic.plan import CapacityPlan
from sharedrisk.capacity.flows import ROUNDING
from sharedrisk.formats.changes import change_rows
from sharedrisk.formats.rows import rows_as_csv
from sharedrisk.formats.tables import as_csv
from sharedrisk.model.errors import counted, listed
from sharedrisk.results.base import Records, Rows
from sharedrisk.results.bounds import Bounds
from sharedrisk.results.parts import connection_columns, connection_name, node_name
from sharedrisk.results.units import downtime, figure, percent
from sharedrisk.results.view import Column, Table, Tile, View

_PRINTED = 8
_LOOSE = 0.1
_NAMES = {"ecmp": "IGP routing with ECMP", "optimal": "the best rerouting", "protected": "primary and backup paths"}
_BLIND = "A demand is down, and all its traffic counts as lost, when it has no path or crosses a link above {}."
_RULES = {
    "ecmp": _BLIND,
    "protected": _BLIND,
    "optimal": "Links are filled up to {}. What does not fit is lost to the demands that must cross the bottleneck, "
    "and all of those count as down. Loads after a failure are those of one best routing among many.",
}


def _as_csv(report: TrafficOutcome) -> str:
    """With a target it is the table of changes."""
    if report.plan is None:
        return rows_as_csv(report.tables()["links"])
    rows = change_rows(report.plan.changes)
    return rows_as_csv(rows) if rows else as_csv(["id", "action", "cost", "link", "capacity"], [])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TrafficReport(TrafficOutcome):
    own_writers: ClassVar[Mapping[str, Callable[[Any], str | bytes]]] = {".csv": _as_csv}

    def view(self) -> View:
        return _view(self)

    def _json(self) -> dict[str, Any]:
        demands = list(map(_plain, self.demands))
        for row, high in zip(demands, (self.plan and self.plan.after) or (), strict=False):
            row["unavailability_after"] = high
        return {
            "basis": self.risks and self.risks.basis,
            "routing": self.routing,
            "max_utilization": self.max_utilization,
            "down": list(self.down),
            "findings": list(self.view().findings),
            "traffic": self.total_traffic,
            "lost": self.lost_now,
            "states": self.state_count,
            "left_out": self.left_out,
            "expected_loss": self.expected_loss and self.expected_loss._asdict(),
            **(self.plan.to_dict() if self.plan else {}),
            "links": list(map(_plain, self.links)),
            "risks": list(map(_plain, self.losses)),
            "demands": demands,
        }

    def tables(self) -> dict[str, Records]:
        tables = {table.name: table for table in self.view().tables}
        found = {name: table.records() for name, table in tables.items()}
        ends = ({"from": row["from"], "to": row["to"]} for row in tables["demands"].rows)
        return found | {"demands": [own | row for own, row in zip(ends, found["demands"], strict=True)]}


def _plain(row: LinkLoad | RiskLoss | Carried) -> dict[str, Any]:
    return {
        name: value._asdict() if isinstance(value, Bounds) else list(value) if isinstance(value, tuple) else value
        for name, value in vars(row).items()
        if name != "columns" or value
    }


def _view(report: TrafficOutcome) -> View:
    network, plan = report.network, report.plan
    scope = f"{counted(len(report.demands), 'demand')}, with {figure(report.total_traffic)} of traffic in all. "
    if report.down:
        scope += f"Down now: {listed(report.down)}. "
    tables = [*([_changes(report, plan)] if plan else []), _links(report), _risks(report), _demands(report)]
    return View(
        "Traffic",
        f"Traffic on {network.name or 'the network'} under {_NAMES[report.routing]}",
        [*_on_loads(report), *_on_availability(report), *(_on_plan(report, plan) if plan else [])],
        tables,
        scope=scope + _RULES[report.routing].format(percent(report.max_utilization)),
        tiles=_tiles(report),
        down=report.down,
        marked=("Overloaded by some risk", _overloaded(report)) if _overloaded(report) else None,
    )


def _rank(load: float, used: float | None, has_capacities: bool) -> float:
    """A load on no capacity is the worst of all."""
    return load if not has_capacities else float("inf") if used is None else used


def _by_worst(report: TrafficOutcome) -> list[LinkLoad]:
    has_capacities = report.has_capacities
    return sorted(report.links, key=lambda link: -_rank(link.worst_load, link.worst_utilization, has_capacities))


def _overloaded(report: TrafficOutcome) -> list[str]:
    limit = report.max_utilization * (1 + 100 * ROUNDING)
    links = report.links if report.has_capacities else ()
    return [link.id for link in links if _rank(link.worst_load, link.worst_utilization, True) > limit]


def _label(report: TrafficOutcome, link: str) -> str:
    return report.network.link_label(report.network.link_index[link])


def _load(load: float, used: float | None) -> str:
    return f"a load of {figure(load)}" if used is None else percent(used)


def _on_loads(report: TrafficOutcome) -> list[str]:
    has_capacities, calm = report.has_capacities, "With nothing else down" if report.down else "With nothing down"
    busiest = max(report.links, key=lambda link: _rank(link.load, link.utilization, has_capacities))
    lost = f", and {figure(report.lost_now)} of the traffic is lost" if report.lost_now > 0 else ""
    reached = _load(busiest.load, busiest.utilization)
    found = [f"{calm}, the busiest link is {_label(report, busiest.id)}, at {reached}{lost}."]
    worst = _by_worst(report)[0]
    if worst.worst_risk and report.routing != "optimal":
        reached = _load(worst.worst_load, worst.worst_utilization)
        found.append(f"Under one risk, {_label(report, worst.id)} reaches {reached}: {worst.worst_risk}.")
    if not (losses := report.losses):
        return found
    count = bisect_left(losses, True, key=lambda risk: risk.lost <= report.lost_now * (1 + ROUNDING))
    more = " more" if report.lost_now > 0 else ""
    if not count:
        return [*found, f"No single risk of the {len(losses):,} loses{more} traffic."]
    share = f"{figure(losses[0].lost)}, or {percent(losses[0].lost / report.total_traffic)}"
    verb = "loses" if count == 1 else "lose"
    return [
        *found,
        f"Of {counted(len(losses), 'risk')}, {count:,} {verb}{more} traffic. The most is {share}: {losses[0].name}.",
    ]


def _on_availability(report: TrafficOutcome) -> list[str]:
    if (loss := report.expected_loss) is None or report.left_out is None:
        return []
    worst, per_event = max(report.demands, key=lambda row: row.unavailability or ()), report.per_event
    assert worst.unavailability is not None
    amounts = " to ".join(dict.fromkeys(map(figure, loss)))
    shares = " to ".join(dict.fromkeys(percent(bound / (report.total_traffic or 1)) for bound in loss))
    found = [
        f"The worst demand, {connection_name(report.network, worst.source, worst.target)}, is below its full rate "
        f"{'in' if per_event else 'for'} {worst.unavailability.as_downtime(per_event)}.",
        f"The expected loss is {amounts}{' an event' if per_event else ''}, or {shares} of the traffic.",
    ]
    if report.left_out:
        is_loose = report.left_out > max(_LOOSE * worst.unavailability.low, 1e-6)
        advice = " A larger `states` narrows that." if is_loose else ""
        found.append(
            f"The bounds rest on {counted(report.state_count, 'state')}, and differ by the "
            f"{downtime(report.left_out, per_event)} of those left out.{advice}"
        )
    return found


def _on_plan(report: TrafficOutcome, plan: CapacityPlan) -> list[str]:
    proof = "the least there is" if plan.optimal else f"and at least {figure(plan.lower_bound)} is needed"
    links = counted(len(plan.changes), "link")
    found = [f"For the target, add {figure(plan.added)} of capacity on {links}, {proof}."]
    if not plan.changes:
        found = [
            "More capacity would not help to meet the target."
            if plan.unreachable
            else "The target needs no more capacity."
        ]
    if plan.unreachable:
        first = report.demands[plan.unreachable[0]]
        found.append(
            f"No capacity is shown to bring {counted(len(plan.unreachable), 'demand')} to the target, such as "
            f"{connection_name(report.network, first.source, first.target)}: the time with no path, with that of the "
            "states left out, is too long. The plan holds their overloads alone to the target."
        )
    return found


def _tiles(report: TrafficOutcome) -> list[Tile]:
    tiles = [Tile("Traffic", figure(report.total_traffic), f"in {counted(len(report.demands), 'demand')}")]
    if report.losses:
        tiles.append(Tile("Most lost to one risk", percent(report.losses[0].lost / (report.total_traffic or 1))))
    if report.has_capacities and report.routing != "optimal":
        tiles.append(
            Tile("Overloaded by some risk", f"{len(_overloaded(report)):,}", f"of {len(report.links):,} links")
        )
    return tiles + ([Tile("Capacity to add", figure(report.plan.added))] if report.plan else [])


def _changes(report: TrafficOutcome, plan: CapacityPlan) -> Table:
    rows = [
        {"id": change.id, "action": change.action, "cost": change.cost, "capacity": change.capacity}
        | {"link": change.link[0], "links": list(change.link), "name": _label(report, change.link[0])}
        for change in sorted(plan.changes, key=lambda change: -change.cost)
    ]
    columns = [
        Column("action", "action"),
        Column("link", "link"),
        Column("name", "between"),
        Column("capacity", "capacity", "figure"),
    ]
    return Table("changes", "Capacity to add", columns, rows, "To each direction of the link.", printed=_PRINTED)


def _links(report: TrafficOutcome) -> Table:
    rows = [vars(link) | {"name": _label(report, link.id), "links": [link.id]} for link in _by_worst(report)]
    columns = [
        Column("id", "id"),
        Column("name", "link"),
        Column("load", "load", "figure", "In the busier direction, with no risk active"),
        Column("utilization", "utilization", "share", "That load over the capacity"),
        Column("worst_load", "worst load", "figure", "The highest under any one risk"),
        Column("worst_utilization", "worst", "share", "That load over the capacity"),
        Column("worst_risk", "under"),
    ]
    if not report.has_capacities:
        columns = [column for column in columns if column.kind != "share"]
    return Table("links", "Links", columns, rows, "The highest worst load comes first.", printed=_PRINTED)


def _risks(report: TrafficOutcome) -> Table:
    columns = [
        Column("lost", "lost", "figure", "The traffic that is not carried while this risk alone is active"),
        Column("cut_off", "with no path", "figure"),
    ]
    if report.has_capacities:
        columns.append(Column("max_utilization", "busiest link", "share"))
    if report.risks:
        columns.append(Column("probability", "", "downtime"))
    columns.append(Column("name", "risk"))
    rows = Rows(len(report.losses), lambda row: vars(report.losses[row]))
    return Table("risks", "Risks", columns, rows, "Those that lose most come first.", printed=_PRINTED)


def _demands(report: TrafficOutcome) -> Table:
    network, after = report.network, report.plan.after if report.plan else None

    def cells(number: int) -> dict[str, Any]:
        row = report.demands[number]
        low, high = row.unavailability or (None, None)
        return {
            "id": row.id,
            "name": connection_name(network, row.source, row.target),
            "from": node_name(network, row.source),
            "to": node_name(network, row.target),
            "sites": [row.source, row.target],
            "traffic": row.traffic,
            "unavailability_low": low,
            "unavailability_high": high,
            "unavailability_after": after and after[number],
            **{f"own {name}": value for name, value in row.columns.items()},
        }

    bounds = [
        Column("unavailability_low", "at least", "downtime", "Below its full rate, in the states that were tried"),
        Column("unavailability_high", "at most", "downtime", "The same, if it is down in all the others too"),
        Column("unavailability_high", "up", "uptime", "At its full rate, by the upper bound"),
    ]
    if after:
        bounds.append(Column("unavailability_after", "with the plan", "downtime", "The upper bound"))
    columns = connection_columns(
        report.demands, Column("traffic", "traffic", "figure"), *(bounds if report.risks else ())
    )
    order = sorted(range(len(report.demands)), key=lambda row: report.demands[row].unavailability or (), reverse=True)
    rows = Rows(len(order), lambda row: cells(order[row]))
    return Table(
        "demands", "Demands", columns, rows, "The least available come first.", printed=_PRINTED if report.risks else 0
    )
