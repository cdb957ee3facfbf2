"""From risk tables and everyday cuts to the one model: the choice of basis, and the weights on it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from sharedrisk.model.errors import (
    Aside,
    InputError,
    counted,
    listed,
    quoted,
    require_choice,
    require_positive,
    short_source,
)
from sharedrisk.model.events import EVERYDAY, GROUPS, HOURS_PER_YEAR, LISTED, SITES, TRENCHES, EventSet
from sharedrisk.model.everyday import DEFAULT_KM_PER_CUT as DEFAULT_KM_PER_CUT
from sharedrisk.model.everyday import DEFAULT_REPAIR_HOURS as DEFAULT_REPAIR_HOURS
from sharedrisk.model.everyday import Cuts as Cuts
from sharedrisk.model.everyday import everyday_cuts, shared_out
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.paths import allowed_downtime
from sharedrisk.model.risks import CERTAIN, DETAILS, MEASURES, Footing, Risk, RiskModel, RiskTable, TwoStage, weight_of
from sharedrisk.model.second_cables import second_cable_assumptions, with_second_cables
from sharedrisk.model.two_stage import expanded, sampled
from sharedrisk.runtime.arrays import Flags, Floats, starts_of

_MOST_NAMES = 4
_MOST_A_YEAR = 10_000


def weigh(
    network: Network,
    tables: Sequence[RiskTable],
    *,
    rate: float | None = None,
    repair_hours: float | None = None,
    cuts: Cuts = "auto",
    km_per_cut: float = DEFAULT_KM_PER_CUT,
    per_event: bool = False,
    seed: int = 0,
    as_stated: bool = False,
    total_cuts: float | None = None,
    site_availability: float | None = None,
) -> RiskModel:
    """The model of these tables, with everyday cuts and node failures where the basis is time.

    `as_stated` leaves trenches the rates that they have, for a model of the tables alone. With `total_cuts`, the
    caller has worked out `km_per_cut` from it.
    """
    require_choice(cuts, get_args(Cuts), "`cuts`")
    for value, option in ((rate, "`rate`"), (repair_hours, "`repair_hours`"), (km_per_cut, "`km_per_cut`")):
        require_positive(value, option)
    for table in tables:
        if table.fingerprint != network.fingerprint:
            raise InputError("these risks were made for another network", "Make them again for this one.", table.source)
    warnings = [warning for table in tables for warning in table.warnings]
    if per_event and any(table.shared_km is not None for table in tables):
        warnings.append("Shared trenches are left out: their cuts are everyday ones, which figures per event omit.")
        tables = [table.take(np.flatnonzero(np.isnan(table.detail("shared_km")))) for table in tables]
        tables = [table for table in tables if len(table) or table.shared_km is None] or tables
    if rate is not None:
        if not any(table.lacks_rate for table in tables):
            warnings.append("`rate` was not used: no risk table lacks a rate.")
        tables = [_with_rate(table, rate) for table in tables]
    unrated = [table for table in tables if table.lacks_rate]
    if unrated and (len(tables) > 1 or np.isnan(unrated[0].probability).any()):
        raise InputError(
            "its probabilities per event cannot be added to other risks without knowing how often events happen",
            "Pass `rate` with the number of events a year.",
            unrated[0].source,
        )
    if not (per_event or unrated):
        is_default = total_cuts is None and km_per_cut == DEFAULT_KM_PER_CUT
        footing = Footing(np.zeros(0, np.bool_), km_per_cut, is_default, repair_hours or DEFAULT_REPAIR_HOURS)
        model = _on_time_basis(network, tables, footing, cuts, site_availability, seed, as_stated)
        return replace(model, warnings=(*warnings, *model.warnings))
    if cuts in ("file", "length"):
        remedy = "Leave out one of the two." if per_event else "Pass `rate` with the number of events a year."
        reason = "`per_event`" if per_event else "a table with no rate"
        raise InputError(f"`cuts={cuts}` needs the time basis, but {reason} gives figures per event", remedy)
    if not per_event:
        warnings.append(
            f"{unrated[0].source or 'The risk table'} gives no rate, so figures are per event and leave out everyday "
            "cuts. Pass `rate` for shares of time."
        )
    basis = "Figures are probabilities given that the next event strikes. Everyday cuts are left out."
    events = _events_per_year(tables, warnings)
    blank = RiskModel(network, "per-event", LinkSets.of([]), np.zeros(0), np.zeros(len(network.links)))
    model = _filled(blank, tables, lambda table: _probabilities(table, events), np.nan, seed)
    warnings += _idle_groups(network, tables, set())
    return replace(
        model, tables=tuple(tables), assumptions=(basis, *_assumed_by(tables)), warnings=(*warnings, *model.warnings)
    )


def combined(risks: RiskModel) -> RiskTable:
    """The model's tables as one, in which every risk has just the measure that the model's basis reads."""
    tables = risks.tables
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(t, name) for t in tables]) for name in (*MEASURES, "repair_hours")
    }
    blank = np.full(len(columns["rate"]), np.nan)
    if risks.per_event:
        per_year = _events_per_year(tables, [])
        columns |= {"rate": blank, "probability": np.concatenate([_probabilities(table, per_year) for table in tables])}
    else:
        columns["probability"] = blank
    for name in DETAILS:
        if any(getattr(table, name) is not None for table in tables):
            columns[name] = np.concatenate([table.detail(name) for table in tables])
    causes = [table.causes.get(row, table.cause) for table in tables for row in range(len(table))]
    cause = tables[0].cause if len(tables) == 1 else LISTED
    offsets = starts_of(map(len, tables)).tolist()
    events = sum(table.events_per_year or float(np.nansum(table.rate)) for table in tables)
    described = [{"source": short_source(table.source), **table.settings} for table in tables]
    return RiskTable(
        risks.network.fingerprint,
        LinkSets.joined([table.sets for table in tables]),
        **columns,
        names={first + row: name for t, first in zip(tables, offsets, strict=False) for row, name in t.names.items()},
        link_probabilities={
            first + row: p for t, first in zip(tables, offsets, strict=False) for row, p in t.link_probabilities.items()
        },
        source=", ".join(table.source for table in tables),
        events_per_year=events if any(t.events_per_year for t in tables) and not risks.per_event else None,
        settings=described[0] if len(tables) == 1 else {"sources": described},
        hazard_map=next((table.hazard_map for table in tables if table.hazard_map), None),
        warnings=tuple(warning for table in tables for warning in table.warnings),
        cause=cause,
        causes={row: own for row, own in enumerate(causes) if own != cause},
        assumptions=_assumed_by(tables),
    )


def _assumed_by(tables: Sequence[RiskTable]) -> tuple[str, ...]:
    """Each sentence once, where it last stands."""
    return tuple(reversed(dict.fromkeys(text for table in tables[::-1] for text in table.assumptions[::-1])))


def _with_rate(table: RiskTable, rate: float) -> RiskTable:
    if not table.lacks_rate:
        return table
    return replace(
        table,
        rate=np.where(np.isnan(table.rate), table.probability * rate, table.rate),
        events_per_year=rate + float(np.nansum(table.rate)),
        settings={**table.settings, "events_per_year": rate},
    )


def _probabilities(table: RiskTable, events_per_year: float | None) -> Floats:
    return table.probability if events_per_year is None else table.rate / events_per_year


def _events_per_year(tables: Sequence[RiskTable], warnings: list[str]) -> float | None:
    """What turns rates into probabilities per event; None if there is one table and it states those itself."""
    if not tables:
        raise InputError("`per_event` needs events, and no hazard was given", "Add `risk=FILE`, or drop `per_event`.")
    if len(tables) == 1 and not np.isnan(tables[0].probability).any():
        return None
    events = 0.0
    for table in tables:
        if np.isnan(table.rate).any():
            cause = "a risk given as an unavailability is not an event, so it has no probability per event"
            raise InputError(cause, "Drop `per_event`, or give that risk a rate.", table.source)
        if table.events_per_year is None:
            warnings.append(f"{table.source or 'The risk table'}: only the listed risks count as events.")
        events += table.events_per_year or table.rate.sum()
    return events or 1.0


def _on_time_basis(
    network: Network,
    tables: Sequence[RiskTable],
    footing: Footing,
    cuts: Cuts,
    site_availability: float | None,
    seed: int,
    as_stated: bool,
) -> RiskModel:
    notes: list[str] = []
    repair_hours = footing.repair_hours
    assumptions = [
        "Downtime is an average over many years; one year may be far better or worse. Risks strike independently.",
        f"A repair takes {repair_hours:g} hours, unless a risk or a link states its own time.",
    ]
    cuts_of_links = everyday_cuts(network, cuts, repair_hours, footing.km_per_cut, tables)
    tables, everyday = (tables, cuts_of_links.weights) if as_stated else shared_out(network, cuts_of_links, tables)
    sources = list(tables)
    assumptions += [*cuts_of_links.assumptions, *second_cable_assumptions(network), *_assumed_by(tables)]
    if cuts == "none" and not as_stated and any((table.detail("shared_km") > 0).any() for table in tables):
        notes.append("Shared trenches add nothing with `cuts=none`: their cuts are everyday ones.")
    if not tables and not network.group_risks:
        notes.append(
            Aside(
                "No hazard was given, so these figures leave out disasters and shared trenches. "
                "`risk=builtin` adds them."
            )
        )
    if (
        network.planar
        and cuts != "none"
        and any(link.unavailability is link.cuts_per_year is None for link in network.links)
    ):
        notes.append("The network is planar: its unit of length is taken as 1 km for everyday cuts.")
    failing = {node: node.unavailability for node in network.nodes if node.unavailability and cuts != "none"}
    if failing:
        assumptions.append(f"The network gives {counted(len(failing), 'node')} an availability of their own.")
    if site_availability is not None:
        sites = [node for site in network.sites if (node := network.nodes[site]).unavailability is None]
        failing |= dict.fromkeys(sites, allowed_downtime(site_availability, "`site_availability`") / (1 + 1e-10))
        assumptions.append(
            f"{counted(len(sites), 'site')} that state none are up {100 * site_availability:.10g} % of the time."
        )
    if failing:
        risks = [Risk(nodes=(n.id,), unavailability=down, name=f"{n.name} fails") for n, down in failing.items()]
        sources.append(RiskTable.of(network, risks, cause=SITES))
    if declared := [group for group in network.group_risks if group.name in network.groups]:
        risks = [Risk(srlg=(g.name,), **{**vars(g), "name": f"Group {g.name}"}) for g in declared]
        sources.append(RiskTable.of(network, risks, cause=GROUPS))
        assumptions.append(f"The network says how often {counted(len(declared), 'shared risk group')} fail.")
    notes += _idle_groups(network, tables, {group.name for group in declared})

    def weights(table: RiskTable) -> Floats:
        years = np.nan_to_num(table.repair_hours, nan=repair_hours) / HOURS_PER_YEAR
        return np.where(np.isnan(table.rate), weight_of(table.unavailability), table.rate * years)

    everyday, hours = with_second_cables(network, everyday, cuts_of_links.repair_hours)
    blank = RiskModel(network, "time", LinkSets.of([]), np.zeros(0), everyday, everyday_repair_hours=hours)
    count = float((cuts_of_links.weights * HOURS_PER_YEAR / cuts_of_links.repair_hours).sum())
    blank = replace(blank, footing=footing._replace(by_length=cuts_of_links.by_length, cuts=count))
    for table in sources:
        notes += _doubts(table, weights(table))
    if (often := everyday * HOURS_PER_YEAR / hours > _MOST_A_YEAR).any() and not as_stated:
        id = network.links[int(often.argmax())].id
        cause = f"the link {quoted(id)} would be cut over {_MOST_A_YEAR:,} times a year"
        raise InputError(cause, "Check its cuts a year, and that its repair time is in hours.", network.source)
    model = _filled(blank, sources, weights, repair_hours, seed)
    return replace(model, tables=tuple(tables), assumptions=tuple(assumptions), warnings=(*notes, *model.warnings))


def _doubts(table: RiskTable, weights: Floats) -> list[str]:
    """A rate beyond belief is refused, since outages are simulated one by one."""

    def first(chosen: Flags) -> str:
        row = int(chosen.argmax())
        return quoted(table.names[row]) if row in table.names else f"number {row + 1}"

    if (often := table.rate > _MOST_A_YEAR).any():
        cause = f"the risk {first(often)} strikes {table.rate[often][0]:,.0f} times a year, which is beyond belief"
        raise InputError(cause, 'Give events a year; for years between events, use "return_period".', table.source)
    doubts = (
        ((weights > 1) & (table.rate > 0), "is active most of the time"),
        (table.repair_hours >= HOURS_PER_YEAR, "takes a year or more to repair"),
    )
    start = f"{short_source(table.source)}: the risk" if table.source else "The risk"
    return [f"{start} {first(rows)} {what}. Check its figures and their units." for rows, what in doubts if rows.any()]


def _idle_groups(network: Network, tables: Sequence[RiskTable], weighed: set[str]) -> list[str]:
    idle = [name for name in network.groups if name not in weighed and not any(name in t.groups for t in tables)]
    if not idle:
        return []
    return [
        f"The network declares {counted(len(idle), 'shared risk group')} with no probability here ({listed(idle)}). "
        "Such a group constrains `disjoint=srlg`, and adds nothing to the figures."
    ]


def _filled(
    blank: RiskModel,
    tables: Sequence[RiskTable],
    weights: Callable[[RiskTable], Floats],
    repair_hours: float,
    seed: int,
) -> RiskModel:
    """A model with the risks of these tables. Two-stage risks become their outcomes, or else samples of them."""
    parts = [expanded(table) for table in tables]
    known = {warning for table in tables for warning in table.warnings}
    notes = tuple(warning for exact, _ in parts for warning in exact.warnings if warning not in known)

    def events(table: RiskTable) -> EventSet:
        hours = np.nan_to_num(table.repair_hours, nan=repair_hours)
        causes = {cause: number for number, cause in enumerate(dict.fromkeys([table.cause, *table.causes.values()]))}
        cause = np.zeros(len(table), np.int64)
        cause[list(table.causes)] = [causes[own] for own in table.causes.values()]
        errors = None if table.sampling_error is None else np.nan_to_num(table.sampling_error * weights(table))
        variances = None if errors is None else errors**2
        return EventSet(table.sets, weights(table), hours, cause, tuple(causes), table.names, variances)

    known_outcomes = [events(exact) for exact, _ in parts]
    model = merged(replace(blank, warnings=notes), known_outcomes)
    whole = tuple(
        TwoStage(
            [[link] for link in links], large.link_probabilities[row], weight, hours, large.causes.get(row, large.cause)
        )
        for _, large in parts
        for row, (links, weight, hours) in enumerate(
            zip(large.sets, weights(large).tolist(), events(large).repair_hours.tolist(), strict=True)
        )
    )
    if not whole:
        return model
    samples, note = sampled(whole, seed)
    with_samples = merged(model, [*known_outcomes, samples])
    return replace(with_samples, whole=whole, without_samples=model, warnings=(*notes, note))


def merged(blank: RiskModel, parts: Sequence[EventSet]) -> RiskModel:
    """One risk for each different set of links; those that cut nothing or never strike are left out."""
    events = EventSet.joined(parts)
    sets = events.sets
    first, number = sets.distinct()
    totals = np.bincount(number, events.weights, len(first))
    kept = (totals > 0) & (sets.sizes[first] > 0)
    position = np.where(kept, np.cumsum(kept) - 1, -1)[number]
    names: dict[int, dict[str, None]] = {}
    for row, name in events.names.items():
        names.setdefault(position.item(row), {})[name] = None
    joined = {risk: _one_name(list(each)) for risk, each in names.items() if risk >= 0}
    return replace(
        blank,
        sets=sets.take(first[kept]),
        weights=np.minimum(totals[kept], CERTAIN),
        names=joined,
        hazard_events=None if blank.everyday_repair_hours is None else events,
    )


def scaled(model: RiskModel, cuts: Floats | float = 1.0, disasters: float = 1.0) -> RiskModel:
    """The model if everyday cuts, by link, and disasters were so many times as frequent.

    Trenches follow their links.
    """
    events = model.hazard_events
    assert events is not None
    by_link = np.ones(len(model.everyday)) * cuts
    factors = np.where(events.is_disaster, disasters, 1.0)
    trenches = np.flatnonzero(events.caused_by(TRENCHES, EVERYDAY) & (events.sets.sizes > 0))
    factors[trenches] = by_link[events.sets.links[events.sets.starts[trenches]]]
    blank = replace(model, everyday=model.everyday * by_link, whole=(), without_samples=None)
    return merged(blank, [replace(events, weights=events.weights * factors)])


def _one_name(names: list[str]) -> str:
    return "; ".join(names[:_MOST_NAMES]) + (
        f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    )
