"""Cut rates and repair times from trouble tickets."""

from dataclasses import dataclass, replace

import numpy as np

from sharedrisk.model.everyday import DEFAULT_KM_PER_CUT, repair_hours_of
from sharedrisk.model.network import GroupRisk, Network
from sharedrisk.outages.pooling import CONFIDENCE, Pooled, pooled_rates
from sharedrisk.outages.tickets import JointCuts, Tickets, joint_cuts
from sharedrisk.runtime.arrays import Floats, Ints

_OUTLIERS = 0.25
"""The share of links that may be nothing like the others of their installation."""
_SHORTEST_HOURS = 1 / 60
_SHAPES = np.geomspace(0.1, 100, 200)


@dataclass(frozen=True)
class LinkEstimate:
    """`cuts_per_year`, from `low` to `high`, are the link's own: they leave out those of its suspected groups."""

    id: str
    tickets: int
    cuts_per_year: float
    low: float
    high: float
    repair_hours: float
    repair_low: float | None
    repair_high: float | None
    """None where no closed ticket tells of links of its installation."""
    raw_cuts_per_year: float | None = None
    """Its own tickets over the years, with nothing taken from other links."""


@dataclass(frozen=True)
class SuspectedGroup:
    name: str
    links: tuple[str, ...]
    rate: float
    """Cuts a year, from `low` to `high`."""
    low: float
    high: float
    repair_hours: float | None
    joint_cuts: int
    expected_by_chance: float


def calibrated(
    network: Network, tickets: Tickets, years: float, within_hours: float
) -> tuple[Network, list[LinkEstimate], list[SuspectedGroup]]:
    """The network with the estimates written into it, and the estimates."""
    joint = joint_cuts(tickets, years, within_hours)
    is_own = np.ones(len(tickets.link), np.bool_)
    is_own[[row for group in joint for cut in group.cuts for row in cut]] = False
    count = len(network.links)
    classes = np.unique([link.installation or "buried" for link in network.links], return_inverse=True)[1]
    km, guesses = _lengths(network), np.full(count, 1 / DEFAULT_KM_PER_CUT)
    own = np.bincount(tickets.link[is_own], minlength=count).astype(float)
    per_km = pooled_rates(own, km * years, classes, guesses, _OUTLIERS)
    is_timed = is_own & ~np.isnan(tickets.hours)
    repairs = _repair_hours(network, tickets.link[is_timed], tickets.hours[is_timed], classes)
    columns = np.column_stack([*(rate * km for rate in per_km), *repairs, own / years]).tolist()
    links = [
        LinkEstimate(link.id, seen, *(None if np.isnan(value) else value for value in row))  # type: ignore[arg-type]
        for link, seen, row in zip(
            network.links, np.bincount(tickets.link, minlength=count).tolist(), columns, strict=True
        )
    ]
    groups = [_group(network, tickets, years, found) for found in joint]
    return _written_into(network, links, groups), links, groups


def _lengths(network: Network) -> Floats:
    """A link of unknown length counts as a middling one, and none as shorter than a hundredth of that."""
    known = network.km[network.km > 0]
    middling = float(np.median(known)) if len(known) else 100.0
    return np.maximum(np.nan_to_num(network.km, nan=middling), middling / 100)


def _repair_hours(network: Network, link: Ints, hours: Floats, classes: Ints) -> Pooled:
    """Gamma-distributed repairs of some shape tell as much of their rate as that many exponential ones each."""
    hours, count = np.maximum(hours, _SHORTEST_HOURS), len(network.links)
    repairs, total = (np.bincount(link, each, count).astype(float) for each in (None, hours))
    scatter = np.square(hours * repairs[link] / total[link] - 1).sum()
    expected = (repairs * (repairs - 1) / (repairs * _SHAPES[:, None] + 1)).sum(axis=1)
    shape = _SHAPES[np.abs(expected - scatter).argmin()] if (repairs - 1).clip(0).sum() >= 5 else 1.0
    stated = np.array([repair_hours_of(each) for each in network.links])
    mean, low, high = pooled_rates(shape * repairs, shape * total, classes, 1 / stated)
    is_known = np.isin(classes, classes[link])
    bounds = (np.where(is_known, 1 / np.maximum(rate, 1e-9), np.nan) for rate in (high, low))
    return Pooled(np.where(is_known, 1 / mean, stated), *bounds)


def _group(network: Network, tickets: Tickets, years: float, found: JointCuts) -> SuspectedGroup:
    from scipy.special import gammaincinv

    ids, times = tuple(network.links[link].id for link in found.links), len(found.cuts)
    declared = (name for name, links in network.groups.items() if links == found.links)
    hours = tickets.hours[[row for cut in found.cuts for row in cut]]
    closed = np.maximum(hours[~np.isnan(hours)], _SHORTEST_HOURS)
    low, high = (gammaincinv(times + 0.5, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]) / years).tolist()
    name = next(declared, "suspected-duct-" + "+".join(ids))
    repair = float(closed.mean()) if len(closed) else None
    return SuspectedGroup(name, ids, times / years, low, high, repair, times, found.by_chance)


def _written_into(network: Network, estimates: list[LinkEstimate], groups: list[SuspectedGroup]) -> Network:
    links = [
        replace(
            link,
            cuts_per_year=found.cuts_per_year,
            repair_hours=link.repair_hours if found.repair_low is None else found.repair_hours,
            unavailability=None,
            srlg=tuple(dict.fromkeys([*link.srlg, *(group.name for group in groups if link.id in group.links)])),
        )
        for link, found in zip(network.links, estimates, strict=True)
    ]
    risks = {risk.name: risk for risk in network.group_risks}
    risks |= {group.name: GroupRisk(group.name, group.rate, None, group.repair_hours) for group in groups}
    return replace(network, links=links, group_risks=tuple(risks.values()), warnings=())
