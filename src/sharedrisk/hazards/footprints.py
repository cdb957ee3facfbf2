"""Footprints of any shape as risks: a flood, a fire or a slide cuts the links that it touches."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from sharedrisk.hazards.damage import damage_assumption
from sharedrisk.hazards.fragility import LOAD_NAMES, Load
from sharedrisk.hazards.scenarios import chances_within, longest_repair
from sharedrisk.hazards.source import HazardSource
from sharedrisk.hazards.touching import as_a_gis_draws, touched
from sharedrisk.model.errors import InputError, counted, listed, quoted, suggestion
from sharedrisk.model.network import Network
from sharedrisk.model.risks import Risk, RiskTable
from sharedrisk.runtime.work import Work

_USUAL_EVENT_FIELD = "eventid"
_MOST_COMPARED = 1000
_GIVE_A_RATE = "Give it exactly one of rate (a year), return_period (years) and probability."


@dataclass(frozen=True, kw_only=True)
class Footprint:
    """What a feature says besides its shape."""

    radius_km: float = 0.0
    rate: float | None = None
    probability: float | None = None
    name: str = ""
    repair_hours: float | None = None
    failure_probability: float | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    """All its plain fields, as the file spells them."""
    place: str = ""
    """Where it stands, as it follows the name of its file: ", feature 3"."""

    @property
    def load(self) -> tuple[Load, str] | None:
        """The intensity or the wind within it, as the file spells it."""
        fields = {name.casefold(): value for name, value in self.fields.items()}
        return next(
            ((load, fields[name]) for load, names in LOAD_NAMES.items() for name in names if name in fields), None
        )

    @property
    def likelihood(self) -> tuple[float | None, float | None] | None:
        return None if self.rate is None and self.probability is None else (self.rate, self.probability)


@dataclass(frozen=True, eq=False, repr=False)
class Footprints(HazardSource):
    """Each footprint is an event, unless a field groups them. A layer that states no rate at all is one event."""

    footprints: tuple[Footprint, ...]
    on_earth: tuple[Any, ...] | InputError
    """Their Shapely geometries in degrees, or why they have none."""
    on_plane: tuple[Any, ...] | InputError
    """The same as the file states them, for a planar network."""

    kind = cause = "footprints"

    @property
    def uses(self) -> Collection[str]:
        has_loads = any(footprint.load for footprint in self.footprints)
        return "event_field", *([] if self._is_rated else ["rate"]), *(["fragility"] if has_loads else [])

    @property
    def _is_rated(self) -> bool:
        return any(footprint.likelihood for footprint in self.footprints)

    def _risks(self, network: Network, work: Work) -> RiskTable:
        network.require_places("a footprint")
        shapes = self.on_plane if network.planar else self.on_earth
        if isinstance(shapes, InputError):
            raise InputError(*shapes.args)
        notes: list[str] = []
        grouping = self._event_field()
        events = self._events(grouping, notes)
        radii = np.array([footprint.radius_km for footprint in self.footprints])
        pairs = touched(network.polylines, shapes, radii)
        cut = defaultdict(list)
        for row, link in sorted(pairs):
            cut[row].append(network.links[link].id)
        risks = [self._risk(name, rows, cut, 1 / len(events)) for name, rows in events]
        assumptions = []
        if self.settings.by_chance and "fragility" in self.uses:
            risks = [
                self._by_chance(network, risk, rows, shapes) for risk, (_, rows) in zip(risks, events, strict=True)
            ]
            assumptions.append(damage_assumption(network, self.settings))
        notes += _touching_notes(self, shapes, [rows[0] for _, rows in events if len(rows) == 1], cut)
        notes += [] if network.planar else _long_edge_notes(self.name, network, shapes, radii, pairs)
        settings = {"hazard": "footprints"} | ({"event_field": grouping} if grouping else {})
        table = RiskTable.of(network, risks, source=self.name, settings=settings, warnings=tuple(notes))
        table = replace(table, assumptions=tuple(assumptions))
        per_year = float(np.nansum(table.rate)) or None
        return replace(table.take(np.flatnonzero(table.sets.sizes)), events_per_year=per_year)

    def _event_field(self) -> str | None:
        known = {_key(name): name for footprint in self.footprints for name in footprint.fields}
        if (wanted := self.settings.event_field) is None:
            usual = known.get(_USUAL_EVENT_FIELD, "")
            stated = {(each.fields[usual], each.likelihood) for each in self.footprints if usual in each.fields}
            # Pieces that differ in their rates are not plainly one event.
            return usual if usual and len(stated) == len(dict(stated)) else None
        if _key(wanted) not in known:
            remedy = suggestion(wanted, known.values(), f"Its fields are: {listed(known.values(), 20) or 'none'}.")
            raise InputError(f"`event_field` is {quoted(wanted)}, and no footprint has that field", remedy, self.name)
        return known[_key(wanted)]

    def _events(self, grouping: str | None, notes: list[str]) -> list[tuple[str, list[int]]]:
        """Each event's value of the grouping field, and its footprints."""
        is_rated, count = self._is_rated, len(self.footprints)
        if not (is_rated or self.per_event or self.settings.rate):
            remedy = f"{_GIVE_A_RATE} If the whole layer is one event, pass `rate`."
            raise InputError("the footprint has no rate", remedy, self._place(0))
        events = defaultdict(list)
        for row, footprint in enumerate(self.footprints):
            value = footprint.fields.get(grouping or "", "")
            events[value, row if not value and (is_rated or grouping) else -1].append(row)
        if len(events) < count and grouping:
            notes.append(
                f"{self.name}: {quoted(grouping)} joins {count:,} footprints into {counted(len(events), 'event')}."
            )
        if not is_rated and count > 1:
            taken = "its events are taken as equally likely" if grouping else f"all {count:,} are taken as one event"
            notes.append(f"{self.name}: no footprint states a rate, so {taken}.")
        return [(value, rows) for (value, _), rows in events.items()]

    def _risk(self, value: str, rows: list[int], cut: Mapping[int, list[str]], unstated: float) -> Risk:
        """A link that several pieces touch fails with the highest of their probabilities."""
        pieces = [self.footprints[row] for row in rows]
        stated = {piece.likelihood for piece in pieces if piece.likelihood}
        if len(stated) > 1:
            cause = f"the footprints of the event {quoted(value)} differ in how likely they are"
            raise InputError(cause, "Give them one rate, or make them events of their own.", self._place(rows[0]))
        if not stated and self._is_rated:
            raise InputError("the footprint has no rate", _GIVE_A_RATE, self._place(rows[0]))
        rate, probability = stated.pop() if stated else (None, unstated)
        chances: dict[str, float] = {}
        for row, piece in zip(rows, pieces, strict=True):
            chance = 1.0 if piece.failure_probability is None else piece.failure_probability
            chances |= {link: max(chance, chances.get(link, 0.0)) for link in cut.get(row, ())}
        names, hours = {piece.name for piece in pieces}, [piece.repair_hours for piece in pieces]
        return Risk(
            tuple(chances),
            rate,
            probability,
            name=(names.pop() if len(names) == 1 else "") or value,
            repair_hours=max(filter(None, hours), default=None),
            link_probabilities=chances if any(piece.failure_probability is not None for piece in pieces) else None,
        )

    def _by_chance(self, network: Network, risk: Risk, rows: list[int], shapes: Sequence[Any]) -> Risk:
        stated = [self.footprints[row].load or ("intensity", "") for row in rows]
        load, levels = stated[0][0], []
        for row, (own, text) in zip(rows, stated, strict=True):
            if own != load or not re.fullmatch(r"\d+([.,]\d*)?", text):
                cause = f"`fragility` needs a number in the field {quoted(load)} of every footprint of an event"
                raise InputError(cause, "Fill it in, or move this one to another file.", self._place(row))
            levels.append(float(text.replace(",", ".")))
        if not risk.links:
            return risk
        areas = (
            [shapes[row] for row in rows],
            np.array([self.footprints[row].radius_km for row in rows]),
            np.array(levels),
        )
        chances = chances_within(network, self.settings, load, network.find_links(risk.links), areas)
        by_id = {network.links[link].id: chance for link, chance in chances.items()}
        hours = risk.repair_hours or longest_repair(network, self.settings, chances)
        return replace(risk, links=tuple(by_id), link_probabilities=by_id, repair_hours=hours)

    def _place(self, row: int) -> str:
        return f"{self.name}{self.footprints[row].place}"


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _touching_notes(source: Footprints, shapes: Sequence[Any], alone: list[int], cut: Collection[int]) -> list[str]:
    """A GIS often holds one flood as many polygons. Unnamed ones that overlap are more likely different events."""
    alike = defaultdict(list)
    for row in sorted(alone, key=lambda row: row not in cut):
        alike[source.footprints[row].name, source.footprints[row].likelihood].append(row)
    names = []
    for (name, _), rows in alike.items():
        if len(rows) > 1 and rows[0] in cut:
            parts, owner = shapely.get_parts([shapes[row] for row in rows[:_MOST_COMPARED]], return_index=True)
            one, other = owner[shapely.STRtree(parts).query(parts, "intersects" if name else "touches")]
            if (one != other).any():
                names.append(name or "no name")
    if not names:
        return []
    return [
        f"{source.name}: footprints of one name and rate touch each other ({listed(names, 3)}), and count as "
        "separate events. If they are pieces of one event, pass `event_field` with a field that they share."
    ]


def _long_edge_notes(
    source: str, network: Network, shapes: Sequence[Any], radii: np.ndarray, pairs: set[tuple[int, int]]
) -> list[str]:
    bowed, straight = as_a_gis_draws(network.polylines)
    if not len(bowed):
        return []
    other = {(row, int(bowed[line])) for row, line in touched(straight, shapes, radii)}
    links = sorted({link for _, link in pairs ^ other} & set(bowed.tolist()))
    if not links:
        return []
    return [
        f"{source}: {counted(len(links), 'link')} ({listed(map(network.link_label, links), most=3)}) would meet other "
        "footprints along the straight line that a GIS draws than along the great circle that is used here. "
        "Pass `edges=straight` for that line, or draw the route."
    ]
