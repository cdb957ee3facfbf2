"""`outage`: who is hit, what to mend first, and which works collide."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

import numpy as np

from sharedrisk.analyses.outage.down import Broken, Damage, DownSetting, Things, damage_of
from sharedrisk.analyses.outage.outcome import Hit, LinkDown, Repair, Traffic, Window
from sharedrisk.analyses.outage.result import Outage
from sharedrisk.analyses.review.pricing import Terms
from sharedrisk.analyses.review.today import is_assumed, pair_task, paths_today
from sharedrisk.analyses.scope import connections_in_scope
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.works import Works, read_calendar
from sharedrisk.model.availability import Evaluator, LinkPaths
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import InputError, counted
from sharedrisk.model.latency import length_limits
from sharedrisk.model.paths import walk
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.settings import Setting
from sharedrisk.outages.terms import EXAMPLE_SCHEDULE, Contract
from sharedrisk.restoring.calendar import Circuits, FurtherCuts, Moment, Slot, effects
from sharedrisk.restoring.detours import Moved, Spare
from sharedrisk.restoring.losses import Waiting
from sharedrisk.restoring.mending import mend
from sharedrisk.results.connections import connection_at
from sharedrisk.runtime.arrays import Floats
from sharedrisk.study.inputs import DemandsSetting, as_list
from sharedrisk.study.run import Run
from sharedrisk.study.settings import CreditsSetting, TargetSetting, WindowSetting
from sharedrisk.study.study import Study

_LEAST_CHANCE = 1e-4
"""A circuit that is less likely to be touched is not listed."""


def outage(
    study: Study,
    run: Run,
    *,
    down: DownSetting = None,
    calendar: Annotated[
        FileName | Sequence[FileName] | None,
        Setting("Planned works, as a table or iCalendar. May be repeated.", "FILE", repeated=True, is_file=True),
    ] = None,
    demands: DemandsSetting = None,
    target: TargetSetting = None,
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    fail_on_miss: Annotated[bool, Setting("Exit with status 3 if a circuit is down or works collide.")] = False,
) -> Outage:
    """The circuits that an event hits, their detours and the best order of repairs; or what planned works would do.

    With `crews`, the order is the one that loses least: money where circuits have contracts, and else weighted hours.
    It is proven for about a dozen breaks, and has a bound beyond.

    >>> import sharedrisk
    >>> found = sharedrisk.outage("topohub:sndlib/polska", down=["0", "1", "2"], crews=1)
    >>> [repair.end_hours for repair in found.repairs], found.optimal
    ([24.0, 48.0, 72.0], True)
    """
    damage = damage_of(study, run, down)
    if down is None and not calendar and damage.study is study:
        raise InputError("nothing is down, and no works are planned", "Pass `down=ID,ID` or `calendar=FILE`.")
    study, crews = damage.study, study.settings.get("crews")
    wanted, scope = connections_in_scope(study, run, study.demands_for(demands, run))
    terms, risks = Terms.given(run, target, window, credits, "lognormal"), study.risk_model(run)
    today, contracts = paths_today(pair_task(risks, run), wanted), terms.contracts(wanted)
    routes = list(map(today.paths, range(len(wanted))))
    works, moments = _windows(run, damage, as_list(calendar), wanted, routes, risks) if calendar else ([], [])

    needs = _needs(damage.broken, routes)
    waiting = {row: _waiting(wanted, row, ways, contracts.get(row)) for row, ways in needs.items() if all(ways)}
    hours = np.array([thing.hours for thing in damage.broken])
    with run.work.hurrying():
        gains = _gains(needs, wanted.weights, len(hours))
        plan = mend(hours, list(waiting.values()), gains, crews or len(hours), run.work, run.seed)
    run.note_hurry("the order of repairs is the best found so far")
    _note_idle(run, damage, contracts, bool(waiting))
    by_stake = sorted(waiting, key=lambda row: (-_stake(wanted, row), -wanted[row].weight))
    detours, traffic = _detours(damage, wanted, routes, by_stake)

    restored, chances = dict(zip(waiting, plan.best.restored.tolist(), strict=True)), _chances(damage, routes)
    exposed = [row for row, ways in needs.items() if sum(not way for way in ways) == 1]
    exposed.sort(key=lambda row: (-chances.get(row, (0, 0))[0], -_stake(wanted, row)))
    hits, ends = {}, plan.best.end
    for row in dict.fromkeys([*by_stake, *exposed, *sorted(chances, key=chances.__getitem__, reverse=True)]):
        whole = sorted(max(ends[list(way)], default=0.0) for way in needs.get(row, [frozenset[int]()] * 2))
        allowed, moved = contracts[row].allowed_hours if row in contracts else np.inf, detours.get(row, Moved([]))
        state = "down" if row in waiting else "unprotected" if whole[1] else "at risk"
        hits[row] = Hit(
            **vars(connection_at(risks, wanted, today, row)),
            state=state,
            probability=chances[row][0] if row in chances else float(row in waiting),
            restored_hours=restored.get(row, 0.0),
            protected_hours=float(whole[1]) if whole[1:] else None,
            breach_hours=round(allowed, 6) if np.isfinite(allowed) else None,
            monthly_charge=wanted[row].monthly_charge,
            lost_money=_money(waiting[row], restored[row]) if row in waiting else None,
            detour=walk(study.network, wanted.pairs.item(row, 0), moved.links) if moved.links else None,
            no_detour=moved.lack or None,
        )
    assumed = [*damage.assumed, *_assumed(damage, wanted, terms, waiting, crews, bool(works))]
    return Outage(
        network=study.network,
        risks=risks,
        links=_links(damage),
        connections=tuple(hits.values()),
        repairs=_repairs(damage, plan.best.crew.tolist(), plan.best.start, waiting, restored),
        crews=crews,
        lost_hours=float(plan.best.lost_hours),
        lower_bound=float(plan.least_hours),
        optimal=plan.optimal,
        lost_money=float(plan.best.lost_money)
        if any(each.credits or each.hourly_cost for each in waiting.values())
        else None,
        traffic=traffic,
        windows=tuple(works),
        failed=fail_on_miss and bool(waiting or any(each.down or each.collides_with for each in works)),
        _rows=tuple(hits),
        _demands=wanted,
        _today=today,
        _plan=plan,
        _moments=tuple(moments),
        _scope=scope,
        _premises=tuple(assumed),
        _outlines=tuple(damage.outlines),
    )


def _needs(broken: Sequence[Broken], routes: Sequence[LinkPaths]) -> dict[int, list[frozenset[int]]]:
    """For each circuit that is touched: the repairs on each of its paths."""
    on_link = defaultdict(list)
    for number, thing in enumerate(broken):
        for link in thing.links:
            on_link[link].append(number)
    down = set(on_link)
    ways = (
        [frozenset(n for link in down.intersection(path) for n in on_link[link]) for path in paths] for paths in routes
    )
    return {row: own for row, own in enumerate(ways) if any(own)}


def _waiting(demands: Demands, row: int, ways: list[frozenset[int]], contract: Contract | None) -> Waiting:
    steps = list(zip(*(each.tolist() for each in contract.credit_steps()), strict=True)) if contract else []
    return Waiting(ways, demands[row].weight, demands[row].downtime_cost or 0.0, steps)


def _money(waiting: Waiting, hours: float) -> float | None:
    if not (waiting.credits or waiting.hourly_cost):
        return None
    return waiting.hourly_cost * hours + sum(money for after, money in waiting.credits if hours > after)


def _stake(demands: Demands, row: int) -> float:
    """The money that rides on a circuit for a day."""
    return (demands[row].monthly_charge or 0.0) / 30 + 24 * (demands[row].downtime_cost or 0.0)


def _gains(needs: dict[int, list[frozenset[int]]], weights: Floats, count: int) -> Floats:
    """By repair: its share in the paths that it helps to make whole."""
    gains = np.zeros(count)
    for row, ways in needs.items():
        for way in filter(None, ways):
            gains[list(way)] += weights[row] / len(way)
    return gains


def _chances(damage: Damage, routes: Sequence[LinkPaths]) -> dict[int, tuple[float, float]]:
    """Where damage is by chance, for each circuit that may be touched: that it is down, and that it loses a path."""
    if damage.outcomes is None:
        return {}
    evaluate, found = Evaluator(damage.outcomes), {}
    struck = set(np.flatnonzero(damage.outcomes.link_weights).tolist())
    for row, paths in enumerate(routes):
        left = [path for path in paths if damage.certain.isdisjoint(path)]
        links = sorted(struck.intersection(link for path in left for link in path))
        if links and (touched := evaluate([links])[0]) >= _LEAST_CHANCE:
            found[row] = evaluate(left)[0], touched
    return found


def _detours(
    damage: Damage, demands: Demands, routes: Sequence[LinkPaths], rows: Sequence[int]
) -> tuple[dict[int, Moved], Traffic | None]:
    """For these circuits in turn. The others keep to their first path that is whole."""
    if not damage.broken:
        return {}, None
    network, lost = damage.study.network, damage.links
    spare, max_km = Spare(network, lost), length_limits(demands, None, None)
    amounts = [demand.traffic or 0.0 for demand in demands]
    for row, paths in enumerate(routes):
        if amounts[row] and (whole := [path for path in paths if lost.isdisjoint(path)]):
            spare.carry(demands.pairs.item(row, 0), whole[0], amounts[row])
    moved = {row: spare.detour(demands.pairs[row], amounts[row], max_km[row]) for row in rows}
    if not any(amounts):
        return moved, None
    detoured, stuck = (sum(amounts[row] for row in rows if bool(moved[row].links) is has) for has in (True, False))
    is_known = np.isfinite(spare.capacity) & (spare.capacity > 0)
    used = np.divide(spare.load, spare.capacity, out=np.full(len(is_known), -1.0), where=is_known)
    if not is_known.any():
        return moved, Traffic(sum(amounts), detoured, stuck, None, None, 0)
    overloaded = int((used.reshape(-1, 2) > 1 + 1e-9).any(axis=1).sum())
    return moved, Traffic(
        sum(amounts), detoured, stuck, network.links[used.argmax() // 2].id, float(used.max()), overloaded
    )


def _links(damage: Damage) -> tuple[LinkDown, ...]:
    network, fibres, things = damage.study.network, damage.study.physical, Things(damage.study)
    found = {
        fibres.links[fibre].id: LinkDown(
            fibres.links[fibre].id,
            chance,
            fibres.link_label(fibre),
            tuple(network.links[n].id for n in things.fibre(fibre).links),
        )
        for fibre, chance in damage.chances.items()
    }
    for link in sorted(damage.certain):
        id = network.links[link].id
        found[id] = LinkDown(id, 1.0, network.link_label(link), (id,))
    return tuple(sorted(found.values(), key=lambda link: -link.probability))


def _repairs(
    damage: Damage, crew: list[int], start: Floats, waiting: dict[int, Waiting], restored: dict[int, float]
) -> tuple[Repair, ...]:
    ends, brings_back = start + [thing.hours for thing in damage.broken], Counter[int]()
    for row, each in waiting.items():
        lasts = (max(way, key=lambda repair: (ends[repair], crew[repair])) for way in each.ways)
        brings_back[next(repair for repair in lasts if ends[repair] == restored[row])] += 1
    links = damage.study.network.links
    repairs = (
        Repair(
            thing.link,
            thing.site,
            thing.name,
            tuple(links[link].id for link in thing.links),
            crew[n] + 1,
            start.item(n),
            ends.item(n),
            brings_back[n],
        )
        for n, thing in enumerate(damage.broken)
    )
    return tuple(sorted(repairs, key=lambda repair: (repair.start_hours, repair.crew)))


def _windows(
    run: Run, damage: Damage, files: Sequence[FileName], demands: Demands, routes: Sequence[LinkPaths], risks: RiskModel
) -> tuple[list[Window], list[Moment]]:
    network, things = damage.study.network, Things(damage.study)
    works = [each for file in files for each in read_calendar(Source.open(file), things.in_row, run.notes)]
    if not works:
        raise InputError("it lists no works", "Add a row with a link or a site, a start and an end.", str(files[0]))
    times = Counter(each.id for each in works)
    ids = [f"{each.id} {each.start:%Y-%m-%d %H:%M}" if times[each.id] > 1 else each.id for each in works]
    slots = list(map(_slot, works))
    circuits = Circuits(routes, len(network.links))
    found, moments = effects(circuits, demands.weights, slots, damage.links)
    further = risks.events and FurtherCuts(risks.events, len(network.links))
    names, windows = np.array([each.id or f"{each.source} to {each.target}" for each in demands], object), []
    for id, each, slot, effect in zip(ids, works, slots, found, strict=True):
        cut = circuits.cut_by([*slot.links, *damage.links])
        last = circuits.last_links(cut, effect.touched[circuits.are_unprotected(cut)[effect.touched]])
        windows.append(
            Window(
                id,
                datetime.fromtimestamp(effect.start, each.start.tzinfo),
                datetime.fromtimestamp(effect.end, each.start.tzinfo),
                down=tuple(names[effect.down]),
                unprotected=tuple(names[effect.unprotected]),
                collides_with=tuple(ids[other] for other in effect.collides_with),
                name=", ".join(dict.fromkeys(thing.name for thing in each.things)),
                links=tuple(network.links[link].id for link in slot.links),
                moved=effect.start != slot.start,
                further_cut_probability=further.chance(last, (effect.end - effect.start) / 3600) if further else None,
                _own=(np.intersect1d(effect.down, effect.touched), np.intersect1d(effect.unprotected, effect.touched)),
            )
        )
    return windows, moments


def _slot(works: Works[Broken]) -> Slot:
    start, end = round(works.start.timestamp()), round(works.end.timestamp())
    lasts = None if works.hours is None else int(np.clip(round(works.hours * 3600), 1, end - start))
    return Slot(sorted({link for thing in works.things for link in thing.links}), start, end, lasts)


def _note_idle(run: Run, damage: Damage, contracts: dict[int, Contract], is_any_down: bool) -> None:
    run.take_settings(["crews"])
    if not damage.broken:
        run.note_idle(["crews"], "nothing is taken as broken")
    if not is_any_down:
        run.note_idle(["credits"], "no circuit is down now")
    elif all(contract.monthly_charge is None for contract in contracts.values()):
        run.note_idle(["credits"], 'no demand has a "monthly_charge"')
    if not contracts:
        run.note_idle(["window"], "no connection has a target or a charge")


def _assumed(
    damage: Damage, demands: Demands, terms: Terms, waiting: dict[int, Waiting], crews: int | None, has_works: bool
) -> list[str]:
    found = []
    if usual := sorted({thing.hours for thing in damage.broken if not thing.is_timed}):
        span = f"{usual[0]:g}" if len(usual) == 1 else f"{usual[0]:g} to {usual[-1]:g}"
        found.append(f"A repair takes {span} hours, travel included; a table for `down` can give each its hours.")
    if len(damage.broken) > 1 and not crews:
        found.append("All repairs start now; `crews` finds the best order for fewer.")
    if any(each.credits for each in waiting.values()):
        example = ", and credits follow an example schedule (`credits`)" if terms.schedule is EXAMPLE_SCHEDULE else ""
        found.append(f"No circuit was down earlier in its contract's window{example}.")
    if bare := int(is_assumed(demands).sum()):
        found.append(f"With no paths given, {counted(bare, demands.noun)} take the shortest pair that shares no link.")
    if has_works and damage.broken:
        found.append("What is down now stays down through the calendar.")
    return found
