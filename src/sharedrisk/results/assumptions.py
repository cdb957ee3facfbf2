"""The few assumptions that decide a figure, in a planner's words."""

import numpy as np

from sharedrisk.model.errors import counted, short_source
from sharedrisk.model.events import ANCHORS, EVERYDAY, GROUPS, LISTED, POWER_CUTS, SEA, SITES
from sharedrisk.model.risks import RiskModel
from sharedrisk.results.units import about, figure

_WORDS = {GROUPS: "the groups that the map declares", "cyclones": "tropical cyclones", ANCHORS: SEA}


def in_a_list(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def deciding_assumptions(risks: RiskModel) -> list[str]:
    if risks.per_event:
        return ["Each figure is the chance of a cut when the next disaster strikes. Everyday cuts are left out."]
    if (events := risks.events) is None:
        return list(risks.assumptions)
    totals = np.bincount(events.cause, events.weights * (events.sets.sizes > 0), len(events.causes))
    causes = [cause for cause, total in zip(events.causes, totals.tolist(), strict=True) if total]
    sites = "sites fail as stated" if SITES in causes else "fibre alone, as equipment never fails"
    powered = [hours for table in risks.tables if (hours := table.settings.get("backup_hours")) is not None]
    crews = [count for table in risks.tables if (count := table.settings.get("crews"))]
    first = "; ".join([*_cuts(risks, float(events.rates[events.caused_by(EVERYDAY)].sum())), sites])
    if crews:
        first += f"; {counted(crews[0], 'crew')} after a disaster"
    others = list(dict.fromkeys(_in_words(risks, cause) for cause in causes if cause not in (EVERYDAY, SITES)))
    if POWER_CUTS in others and powered:
        others[others.index(POWER_CUTS)] += f" that outlast {figure(powered[0])} hours of backup"
    if not risks.tables:
        second = "Disasters and shared trenches are left out: `risk=builtin` adds them."
    else:
        second = f"Also counted: {in_a_list(others)}" if others else "The hazards that were given cut no link"
        is_rough = any(
            table.sampling_error is not None or (table.source.startswith("builtin") and table.shared_km is None)
            for table in risks.tables
        )
        if any(table.cause == "cyclones" for table in risks.tables):
            second += ", but not winter storms or wildfire"
        second += "; our disaster figures may be off threefold." if is_rough and events.is_disaster.any() else "."
    return [f"{first[0].upper()}{first[1:]}.", second]


def _cuts(risks: RiskModel, own_cuts: float) -> list[str]:
    footing, hours = risks.footing, risks.everyday_repair_hours
    if not own_cuts or hours is None:
        return ["no everyday cuts"]
    rates = risks.everyday / hours
    mean = float(risks.everyday.sum() / rates.sum())
    is_even = np.ptp(hours[rates > 0]) == 0
    repair = f"{figure(mean)} hours to repair" if is_even else f"{about(mean)} hours to repair on average"
    if footing is None or not footing.by_length.any():
        return [f"the links' own rates, or {about(footing.cuts if footing else own_cuts)} cuts a year", repair]
    some = "" if footing.by_length.all() else " where a link states no rate"
    return [
        f"one cut a year in {figure(footing.km_per_cut)} km{some}, or {about(footing.cuts)} on this network",
        repair,
    ]


def _in_words(risks: RiskModel, cause: str) -> str:
    if cause == LISTED:
        files = [short_source(table.source) for table in risks.tables if table.cause == LISTED and table.source]
        return f"the risks in {in_a_list(files)}" if files else "the listed risks"
    return POWER_CUTS if cause.startswith(POWER_CUTS) else _WORDS.get(cause, cause)
