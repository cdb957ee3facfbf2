"""What every plan shows, whichever solver found it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted
from sharedrisk.model.exposure import Exposure, NamedRisk
from sharedrisk.model.network import Network
from sharedrisk.results.base import Rows
from sharedrisk.results.connections import MOST_BLOCKING, Route
from sharedrisk.results.parts import (
    CONNECTION,
    TARGET,
    VERDICT,
    VERDICTS,
    connection_cells,
    connection_columns,
    connection_name,
    target_note,
)
from sharedrisk.results.tabular import with_own_columns
from sharedrisk.results.units import money, percent
from sharedrisk.results.view import Column, DrawnRoute, Table
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Floats

TELLING_GAP = 0.5
"""A bound that is further off than this says nothing."""
_REASONS = {
    "no-path": "no path at all",
    "no-disjoint-pair": "no two separate paths",
    "floor": "single events that part its ends",
    "overlaps": "failures of both paths",
    "disasters": "disasters or shared risks",
    "everyday-cuts": "everyday cuts, even of two cables",
    "undecided": "not decided in time",
}


@dataclass(frozen=True)
class Unreachable:
    """A demand that no plan is known to bring to its target."""

    source: str
    target: str
    reason: str
    """From `upgrade`: `no-disjoint-pair`, `disasters` or `everyday-cuts`. From `invest`: `no-path`, `floor` (single
    events that cut it off) or `overlaps` (of failures on both paths). `undecided` if the search ended with no proof."""
    required_availability: float
    best_unavailability: float
    """Of the safest pair found with every link upgraded, or everything on the menu built."""
    risks: tuple[NamedRisk, ...]
    """The heaviest that cut both paths of that pair, and then one; for `no-disjoint-pair`, the bridges."""
    id: str | None = None
    columns: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"risks": [risk.to_dict() for risk in self.risks], "columns": dict(self.columns)}

    def row(self) -> dict[str, Any]:
        row = {name: value for name, value in vars(self).items() if value is not None and name != "columns"}
        return with_own_columns(row | {"risks": [risk.name for risk in self.risks]}, self.columns)


def in_the_way(exposure: Exposure, paths: Sequence[Sequence[int]]) -> tuple[NamedRisk, ...]:
    """The heaviest risks that cut all these paths, and then those that cut one."""
    anywhere = [[link for links in paths for link in links]] if paths else []
    ranked = [risk for chosen in (paths, anywhere) for risk in exposure.hitting_all(chosen)[:MOST_BLOCKING].tolist()]
    return tuple(map(exposure.named, list(dict.fromkeys(ranked))[:MOST_BLOCKING]))


def cost_bound(cost: float, least: float, is_proven: bool, unit: str) -> str:
    if is_proven:
        return "It is proven that no cheaper plan meets as many."
    if least <= 0:
        return "A cheaper plan may exist: no bound on the cost was found."
    return (
        f"No plan that meets as many costs less than {money(least, unit, True)}, or {percent(1 - least / cost)} less."
    )


def left_out(blocked: Sequence[Unreachable], noun: str) -> list[str]:
    if not blocked:
        return []
    reasons = Counter(each.reason for each in blocked)
    brings = "is known to bring" if "undecided" in reasons else "brings"
    why = "; ".join(f"{_REASONS[reason]} ({count:,})" for reason, count in reasons.most_common())
    return [f"Nothing on offer {brings} {counted(len(blocked), noun)} to the target: {why}."]


def out_of_reach(network: Network, blocked: Sequence[Unreachable]) -> Table:
    def cells(row: int) -> dict[str, Any]:
        demand = blocked[row]
        return {
            "name": demand.id or connection_name(network, demand.source, demand.target),
            "best": demand.best_unavailability if demand.best_unavailability < 1 else None,
            "why": _REASONS[demand.reason],
            "risk": demand.risks[0].name if demand.risks else "",
            "sites": [demand.source, demand.target],
            "links": list(demand.risks[0].links) if demand.risks else [],
        }

    columns = [Column("name", "Out of reach"), Column("best", "at best", "uptime"), Column("why", "why")]
    columns.append(Column("risk", "heaviest risk"))
    return Table("unreachable", "Out of reach", columns, Rows(len(blocked), cells), printed=5)


def routes_table(
    network: Network, demands: Demands, targets: Floats, stages: Mapping[str, Answers], after: Callable[[int], Route]
) -> Table:
    """Each connection at some stages, the last of which is the plan. Those that gain most come first."""
    first, *_, last = stages.values()
    order = np.argsort((last.unavailability - first.unavailability) * demands.weights, kind="stable").tolist()

    def cells(position: int) -> dict[str, Any]:
        row = order[position]
        route, target = after(row), targets.item(row)
        drawn = [
            DrawnRoute(
                label.capitalize(), each.paths(row), each.unavailability.item(row), is_proposed=each is not first
            )
            for label, each in stages.items()
            if each is first or each is last
        ]
        drawn[-1] = drawn[-1]._replace(note=target_note(route.meets_target))
        return connection_cells(network, route) | {
            **{label: each.unavailability.item(row) if each.paths(row) else None for label, each in stages.items()},
            "required_availability": None if np.isnan(target) else target,
            "verdict": VERDICTS[route.meets_target],
            "routes": drawn[::-1],
        }

    figures = [CONNECTION["unavailability"]._replace(key=label, heading=f"down a year, {label}") for label in stages]
    judged = [] if np.isnan(targets).all() else [TARGET, VERDICT]
    columns, note = connection_columns(demands.stated, *figures, *judged), "Those that gain most come first."
    return Table(
        "routes",
        f"{demands.noun.capitalize()}s",
        columns,
        Rows(len(order), cells),
        note,
        printed=0,
        sheet=f"By {demands.noun}",
    )
