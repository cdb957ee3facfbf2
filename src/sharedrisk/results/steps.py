"""A plan as steps, whatever found it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from sharedrisk.model.changes import Change
from sharedrisk.model.errors import counted
from sharedrisk.model.network import ALL_TRENCHES, Network
from sharedrisk.model.places import Places
from sharedrisk.model.risks import MINUTES_PER_YEAR
from sharedrisk.results.units import about, figure
from sharedrisk.results.view import Column, Table, columns_of, shown_as

_AFTER = "Once the steps above it are taken"


@dataclass(frozen=True)
class Step:
    name: Annotated[str, shown_as("What to do", "text", "In the order of building")]
    cost: Annotated[float | None, shown_as("cost", "price", "Once. A second path is not priced")]
    saves: Annotated[
        float | None, shown_as("less downtime", "downtime", f"{_AFTER}: what it takes off the mean downtime a year")
    ]
    saves_credits: Annotated[
        float | None, shown_as("saves a year", "money", f"{_AFTER}: the credits that it saves")
    ] = None
    demands_met: Annotated[int | None, shown_as("then met", "count", "The circuits that then meet their target")] = None
    npv: Annotated[float | None, shown_as("net value", "money", "All that it saves, discounted, less its cost")] = None
    payback_years: Annotated[float | None, shown_as("pays back in", "figure", "Years, undiscounted")] = None
    holds: Annotated[str, shown_as("holds", "text", "Tried at a third and three times the cuts and the disasters")] = ""
    cures: Annotated[tuple[str, ...], shown_as("cures", "text", "The risks that it takes much of away")] = ()
    saves_money: Annotated[
        float | None, shown_as("saves in all", "money", f"{_AFTER}: credits and the cost of downtime, less upkeep")
    ] = None
    change: Change | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if name != "change"} | {"cures": list(self.cures)}
        return own | {
            "saves_minutes": self.saves and self.saves * MINUTES_PER_YEAR,
            "change": self.change and self.change.id,
        }


def described(network: Network, change: Change) -> str:
    """`network` has the change made."""
    if change.node:
        sites = network.nodes[network.find_node(change.node[0])].name
        more = f" and {counted(len(change.node) - 1, 'more site')}" if change.node[1:] else ""
        return f"Give {sites}{more} {change.backup_hours:g} hours of backup power"
    links = network.find_links(change.link or [change.id])
    where = Places(network).link(links[0]) + (f" and {len(links) - 1} more" if links[1:] else "")
    if change.action == "add-link":
        km = float(network.km[links[0]])
        facts = [f"{figure(km)} km"] if km == km else []
        facts += ["by sea"] if change.installation == "submarine" else []
        facts += ["bent"] if change.id.endswith(("-left", "-right")) else []
        return f"Build {where} ({', '.join(facts)})" if facts else f"Build {where}"
    if change.action == "second-cable":
        return f"Lay a second cable on {where}"
    if change.action == "separate":
        return f"Take {where} out of {', '.join('shared trenches' if n == ALL_TRENCHES else n for n in change.srlg)}"
    if change.action == "repair":
        return f"Repair in {change.repair_hours:g} hours: {where}"
    return f"Bury {where}" if change.installation == "buried" else f"Harden {where}"


def steps_table(network: Network, steps: Sequence[Step], unit: str, currency: str, risks: Sequence[str] = ()) -> Table:
    """`unit` is that of costs, and `risks` are the names of the ranked ones. New links need not be in the network."""
    numbers = {name: str(number) for number, name in enumerate(risks, 1)}
    rows = [
        vars(step)
        | _placed(network, step.change)
        | {"order": order, "cost": "free" if step.cost == 0 else "not priced" if step.cost is None else step.cost}
        | {"payback_years": _payback(step), "cured": _cured([numbers[name] for name in step.cures if name in numbers])}
        for order, step in enumerate(steps, 1)
    ]
    declared = columns_of(Step)
    has_case = any(step.npv is not None for step in steps)
    is_about_money = has_case or all(abs(step.saves_credits or 0) >= 1 for step in steps)
    savings = [declared["saves_credits"]._replace(heading=f"saves {currency or 'credits'} a year")]
    if any(step.saves_money is not None and abs(step.saves_money - (step.saves_credits or 0)) >= 1 for step in steps):
        in_all = declared["saves_money"]._replace(heading=f"saves {currency or 'in all'} a year")
        savings = [in_all, savings[0]._replace(heading="of it credits").extra()]
    columns = [
        Column("order", "", "count"),
        declared["name"],
        declared["cost"]._replace(heading=f"cost {unit}".strip()),
        declared["saves"].extra() if is_about_money else declared["saves"],
        *savings,
        declared["payback_years"],
        declared["holds"],
        declared["npv"].extra(),
        declared["demands_met"].extra() if risks else declared["demands_met"],
        declared["cures"]._replace(key="cured", is_extra=has_case),
        declared["cures"]._replace(heading="those risks", kind="lines", is_extra=True),
    ]
    filled = [column for column in columns if any(row[column.key] not in (None, "", ()) for row in rows)]
    return Table(
        "steps",
        "What to do",
        filled,
        rows,
        "Each step counts once those above it are taken. Rerouting moves what gains over 1 %.",
        leads=True,
    )


def _payback(step: Step) -> str:
    if step.npv is None:
        return ""
    return "never" if step.payback_years is None else f"{about(step.payback_years)} years"


def _cured(numbers: list[str]) -> str:
    return f"risk {', '.join(numbers[:3])}{' …' if numbers[3:] else ''}" if numbers else ""


def _placed(network: Network, change: Change | None) -> dict[str, Any]:
    if change is None:
        return {}
    if change.node:
        return {"sites": [network.nodes[network.find_node(node)].id for node in change.node]}
    if change.link or change.id in network.link_index:
        return {"links": list(change.link or [change.id])}
    ends = [id for id in (change.source, change.target) if id in network.node_index]
    return {"sites": ends, "stretches": [route_of(network, change)]}


def route_of(network: Network, change: Change) -> list[Any]:
    """That of a new link which the network does not have."""
    ends = (network.nodes[network.find_node(str(end))].position for end in (change.source, change.target))
    return list(change.geometry or filter(None, ends))
