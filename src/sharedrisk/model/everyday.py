"""Everyday cuts: how often each link is cut, for how long, and which of those cuts it shares in a trench."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from sharedrisk.model.errors import InputError, counted, listed
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import ALL_TRENCHES, Installation, Link, Network
from sharedrisk.model.risks import RiskTable, weight_of
from sharedrisk.runtime.arrays import Flags, Floats, rows_of

Cuts = Literal["auto", "file", "length", "none"]

DEFAULT_REPAIR_HOURS = 24.0
DEFAULT_KM_PER_CUT = 450.0

_AERIAL_CUTS, _AERIAL_REPAIR = 3.0, 0.5
"""Planning assumptions, as multiples of the figures for buried cable."""
_SUBMARINE_KM_PER_CUT, SUBMARINE_REPAIR_HOURS = 10_000.0, 600.0
"""The ICPC counts 150 to 200 faults a year on 1.7 million km, and a repair takes 20 to 30 days."""
AT_SEA = "share_at_sea"
"""A table's setting: by link id, the share of each link whose faults that table holds in place of its everyday cuts."""


class EverydayCuts(NamedTuple):
    """By link."""

    weights: Floats
    repair_hours: Floats
    assumptions: list[str]
    by_length: Flags


def repair_hours_of(link: Link, default: float | None = None) -> float:
    """Its own time, else that of its installation. `default` is for buried cable."""
    if link.repair_hours:
        return link.repair_hours
    if link.installation == "submarine":
        return SUBMARINE_REPAIR_HOURS
    return (default or DEFAULT_REPAIR_HOURS) * (_AERIAL_REPAIR if link.installation == "aerial" else 1)


def relaid(link: Link, installation: Installation | None, repair_hours: float | None = None) -> Link:
    """The link laid another way. Its own cut rate or availability changes as the usual ones do."""
    if installation is None:
        return link
    usual = {"aerial": _AERIAL_CUTS, "submarine": DEFAULT_KM_PER_CUT / _SUBMARINE_KM_PER_CUT}
    laid, factor = replace(link, installation=installation), usual.get(installation, 1.0)
    factor /= usual.get(link.installation or "", 1.0)
    longer = repair_hours_of(laid, repair_hours) / repair_hours_of(link, repair_hours)
    return replace(
        laid,
        cuts_per_year=link.cuts_per_year and link.cuts_per_year * factor,
        unavailability=link.unavailability and min(link.unavailability * factor * longer, 1.0),
    )


def everyday_cuts(
    network: Network,
    cuts: Cuts = "auto",
    repair_hours: float = DEFAULT_REPAIR_HOURS,
    km_per_cut: float = DEFAULT_KM_PER_CUT,
    tables: Sequence[RiskTable] = (),
) -> EverydayCuts:
    """A link's `cuts_per_year` comes first, then its stated availability, then its length."""
    links = network.links
    hours = np.array([repair_hours_of(link, repair_hours) for link in links], np.float64)
    if cuts == "none":
        return EverydayCuts(
            np.zeros(len(links)), hours, ["Everyday cuts are left out."], np.zeros(len(links), np.bool_)
        )
    rates = np.array([None if cuts == "length" else link.cuts_per_year for link in links], np.float64)
    shares = np.array([None if cuts == "length" else link.unavailability for link in links], np.float64)
    by_rate = ~np.isnan(rates)
    by_length = np.isnan(shares) & ~by_rate
    if cuts == "file" and by_length.any():
        cause = f"`cuts=file` finds no availability for the links {_ids(network, by_length)}"
        raise InputError(cause, "Add it, or pass `cuts=auto` to work it out from their length.", network.source)
    if np.isnan(network.km[by_length]).any():
        network.require_places("working out everyday cuts from length (`cuts=none` leaves them out)")
    km_by_installation = {"aerial": km_per_cut / _AERIAL_CUTS, "submarine": _SUBMARINE_KM_PER_CUT}
    km_per_cuts = np.array([km_by_installation.get(link.installation or "", km_per_cut) for link in links])
    on_land = _on_land(network, tables)
    shares[by_length] = (hours * network.km * on_land / (km_per_cuts * HOURS_PER_YEAR))[by_length]
    shares[by_rate] = (hours * rates / HOURS_PER_YEAR)[by_rate]
    if (shares > 1).any():
        cause = f"the links {_ids(network, shares > 1)} would be down more than all the time"
        remedy = "Check that lengths are in km, and check `km_per_cut` and `repair_hours`."
        if by_rate[shares > 1].any():
            remedy = 'Check their "cuts_per_year", and that repair times are in hours.'
        raise InputError(cause, remedy, network.source)
    origins = (
        (by_rate, "Everyday cuts follow the stated cuts a year on {}."),
        (~by_rate & ~by_length, "Everyday cuts follow the stated availability on {}."),
        (by_length, f"Everyday cuts follow from length on {{}}: one cut a year for every {km_per_cut:.4g} km."),
    )
    assumptions = [text.format(counted(int(chosen.sum()), "link")) for chosen, text in origins if chosen.any()]
    for installation, km in km_by_installation.items():
        own = (link for link, share in zip(links, on_land.tolist(), strict=True) if share)
        if laid := [replace(link, repair_hours=None) for link in own if link.installation == installation]:
            assumptions.append(
                f"Where they state no figures of their own, {installation} links ({len(laid):,} here) are cut once a "
                f"year for every {km:,g} km, and a repair takes {repair_hours_of(laid[0], repair_hours):g} hours."
            )
    return EverydayCuts(np.where(by_rate, shares, weight_of(shares)), hours, assumptions, by_length & ~_at_sea(network))


def _on_land(network: Network, tables: Sequence[RiskTable]) -> Floats:
    settings = (each for table in tables for each in (table.settings, *table.settings.get("sources", ())))
    wet = {id: share for each in settings for id, share in each.get(AT_SEA, {}).items()}
    shares = [wet.get(link.id, wet.get(link.copy_of, 0.0)) for link in network.links]
    return np.where(np.array(shares) > 1 - 1e-6, 0.0, 1 - np.array(shares))


def _at_sea(network: Network) -> Flags:
    return np.array([link.installation == "submarine" for link in network.links], np.bool_)


def km_per_cut_for(
    total: float, network: Network, cuts: Cuts, repair_hours: float | None, tables: Sequence[RiskTable] = ()
) -> float:
    """The length that gives a network so many cuts a year, beside those that its links state or suffer at sea."""
    usual = everyday_cuts(network, cuts, repair_hours or DEFAULT_REPAIR_HOURS, tables=tables)
    rates = usual.weights * HOURS_PER_YEAR / usual.repair_hours
    shared = float((-np.expm1(-usual.weights) * HOURS_PER_YEAR / usual.repair_hours)[usual.by_length].sum())
    stated = float(rates[~usual.by_length].sum())
    if not shared:
        return DEFAULT_KM_PER_CUT
    if total <= stated:
        cause = f"`total_cuts` is {total:g}, and the links that have a rate of their own make {stated:.3g} already"
        raise InputError(cause, "Give a larger count, or pass `cuts=length` to set their rates aside.")
    return DEFAULT_KM_PER_CUT * shared / (total - stated)


def trench_cuts(network: Network, everyday: EverydayCuts, sets: LinkSets, km: Floats) -> tuple[Floats, Floats]:
    """Each trench's weight and repair time: its length's share of the cuts of the link in it that is cut least."""
    is_real = np.array([link.copy_of is None for link in network.links])[sets.links]
    trench, link = rows_of(sets.starts)[is_real], sets.links[is_real]
    drawn = np.maximum(network.polylines.lengths_km(), 1e-9)
    weights, hours, scale = np.full((3, len(sets)), np.inf)
    np.minimum.at(weights, trench, everyday.weights[link] * np.minimum(km[trench] / drawn[link], 1))
    np.minimum.at(hours, trench, everyday.repair_hours[link])
    taken = np.bincount(link, weights[trench], len(drawn))
    np.minimum.at(scale, trench, np.divide(everyday.weights, taken, np.ones(len(drawn)), where=taken > 0)[link])
    is_empty = np.isinf(hours)
    return np.where(is_empty, 0, weights * np.minimum(scale, 1)), np.where(is_empty, DEFAULT_REPAIR_HOURS, hours)


def shared_out(network: Network, everyday: EverydayCuts, tables: Sequence[RiskTable]) -> tuple[list[RiskTable], Floats]:
    """The tables with the rates that these cuts give their trenches, and what each link keeps for itself."""
    rows = [np.flatnonzero(~np.isnan(table.detail("shared_km"))) for table in tables]
    if not any(map(len, rows)):
        return list(tables), everyday.weights
    tables = [_separated(network, table) for table in tables]
    sets = LinkSets.joined([table.sets.take(own) for table, own in zip(tables, rows, strict=True)])
    km = np.concatenate([table.detail("shared_km")[own] for table, own in zip(tables, rows, strict=True)])
    weights, hours = trench_cuts(network, everyday, sets, km)
    rated, first = [], 0
    for table, own in zip(tables, rows, strict=True):
        rate, repair, part = table.rate.copy(), table.repair_hours.copy(), slice(first, first := first + len(own))
        rate[own], repair[own] = weights[part] * HOURS_PER_YEAR / hours[part], hours[part]
        rated.append(replace(table, rate=rate, repair_hours=repair) if len(own) else table)
    left = everyday.weights - sets.total_by_link(weights, len(network.links))
    return rated, np.where(left > 1e-9 * everyday.weights, left, 0)


def _separated(network: Network, table: RiskTable) -> RiskTable:
    """A saved table may still hold links that have left its trenches."""
    if table.shared_km is None or not any(link.separated_from for link in network.links):
        return table
    sets = list(table.sets)
    for row in np.flatnonzero(~np.isnan(table.shared_km)).tolist():
        names = {table.names.get(row), ALL_TRENCHES}
        sets[row] = [link for link in sets[row] if names.isdisjoint(network.links[link].separated_from)]
    return replace(table, sets=LinkSets.of(sets))


def _ids(network: Network, chosen: Flags) -> str:
    return listed(network.links[link].id for link in np.flatnonzero(chosen).tolist())
