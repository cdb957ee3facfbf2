"""Damage by chance: from the breaks that events are expected to cause to a seeded set of outcomes.

Whether a section of cable breaks in a draw depends on the event's key, the section's key and its own chance alone. So
adding or hardening a link leaves the others' outcomes as they were, and a hardened link never fails where it did not.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from sharedrisk.hazards.cable import CablePieces, Patches, expected_breaks, keys_of, sites_as_cable
from sharedrisk.hazards.crews import turns
from sharedrisk.hazards.fragility import (
    FRAGILITIES,
    INSTALLATIONS,
    LAND_REPAIR_HOURS,
    LEVELS,
    NO_FRAGILITY,
    SEA_REPAIR_HOURS,
    UNBREAKABLE,
    Fragility,
    disaster_repair_hours,
    threshold,
)
from sharedrisk.hazards.settings import DEFAULT_INTENSITY, DEFAULT_SIMULATED_YEARS, DEFAULT_WIND_KT, HazardSettings
from sharedrisk.longruns.digest import digest
from sharedrisk.model.errors import require_choice
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Bits, Floats, Ints, rows_of, starts_of, take_rows
from sharedrisk.runtime.work import Work


class Batch(NamedTuple):
    """Events, each of which is drawn a prime number of times, or once."""

    patches: Patches
    keys: Bits
    draws: Ints
    weights: Floats
    """The rate or the probability of each single draw."""


class SiteOutages(NamedTuple):
    """How the same events take sites down."""

    cause: str
    load: str
    hours: Floats
    chances: Floats
    """By length in `hours`, and by level of the load: the chance of an outage at least so long."""
    backup_hours: float
    """For a site that states none."""


class Outcomes(NamedTuple):
    sets: LinkSets
    weights: Floats
    variances: Floats
    repair_hours: Floats
    is_dark: Floats
    """1 if a link of the set is down only because a site is."""


def mixed(keys: Any, other: Any) -> Bits:
    """A new key from two, by SplitMix64's finaliser."""
    bits = np.asarray(keys).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.asarray(other).astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ bits >> np.uint64(shift)) * np.uint64(factor)
    return bits ^ bits >> np.uint64(31)


def uniform(keys: Bits, stream: int) -> Floats:
    """A number between 0 and 1 for each key. Different streams are independent."""
    return ((mixed(keys, stream) >> np.uint64(12)).astype(np.float64) + 0.5) / 2**52


def normal(keys: Bits, stream: int) -> Floats:
    return as_normal(uniform(keys, stream))


def as_normal(shares: Floats) -> Floats:
    """Standard normal, but no farther out than 2.5."""
    from scipy.special import ndtri

    return ndtri(0.0062 + 0.9876 * shares)


def prime_from(least: float) -> int:
    number = max(int(np.ceil(least)), 1)
    while any(number % factor == 0 for factor in range(2, int(number**0.5) + 1)):
        number += 1
    return number


def drawn_risks(
    network: Network,
    cable: CablePieces,
    batch_of: Callable[[Any], Batch],
    chunks: Sequence[Any],
    settings: HazardSettings,
    work: Work,
    *,
    measure: Literal["rate", "probability"] = "rate",
    per_event: bool = False,
    names: Sequence[str] = (),
    outages: SiteOutages | None = None,
) -> RiskTable:
    """A risk for each different set of links and repair time; with `names` for the chunks, for each of those apart."""
    in_stages = measure == "rate" and not per_event
    damage = _Damage(network, cable, settings, outages, in_stages)
    parts = work.map("Drawing damage", lambda chunk: damage.drawn(batch_of(chunk)), chunks)
    columns = [np.concatenate([np.zeros(0), *(part[column] for part in parts)]) for column in (1, 2, 3, 4)]
    outcomes = Outcomes(LinkSets.joined([part.sets for part in parts]), *columns)
    sets, weights, variances, repair_hours, is_dark = outcomes if names else _merged(outcomes)
    # Probabilities per event exclude each other, and sampling may carry their sum a little past 1.
    total = max(float(weights.sum()), 1.0) if measure == "probability" else 1.0
    return RiskTable.from_columns(
        network,
        sets,
        **{measure: weights / total},
        repair_hours=repair_hours,
        sampling_error=np.sqrt(variances) / weights,
        names=dict(enumerate(name for name, part in zip(names, parts, strict=False) for _ in part.weights)),
        causes=dict.fromkeys(np.flatnonzero(is_dark).tolist(), outages.cause) if outages else {},
        settings=damage_settings(settings) | ({"crews": settings.crews} if settings.crews and in_stages else {}),
        assumptions=() if settings.fragility is UNBREAKABLE else (damage_assumption(network, settings),),
    )


class _Damage:
    def __init__(
        self,
        network: Network,
        cable: CablePieces,
        settings: HazardSettings,
        outages: SiteOutages | None,
        in_stages: bool,
    ) -> None:
        self._network, self._cable, self._in_stages = network, cable, in_stages
        self._hours = np.array(
            [disaster_repair_hours(link, land_repair_hours(settings)) for link in network.links], float
        )
        self._crews = settings.crews if in_stages else None
        self._keys = keys_of(link.copy_of or link.id for link in network.links)
        self._sites = None
        if outages and network.sites:
            ends = np.array([network.backup_hours_of(link, outages.backup_hours) for link in network.links]).ravel()
            lasts, sites = outages.hours > ends.min(), np.array(network.sites)
            self._outage_hours, self._backup = outages.hours[lasts], ends
            self._ends = np.argsort(network.ends.ravel(), kind="stable")
            self._first_end = starts_of(np.bincount(network.ends.ravel(), minlength=len(network.nodes)))
            if lasts.any():
                self._sites = sites_as_cable(network, sites, outages.chances[lasts], float(LEVELS[outages.load][1]))

    def drawn(self, batch: Batch) -> Outcomes:
        count, offsets = len(self._hours), starts_of(batch.draws)
        draw, section = _failing(self._cable, batch)
        draw, link = np.divmod(np.unique(draw * count + self._cable.link[section]), count)
        mended = hours = self._hours[link]
        if self._crews:
            event = np.searchsorted(offsets, draw, "right") - 1
            order = uniform(mixed(mixed(batch.keys[event], draw - offsets[event]), self._keys[link]), 3)
            mended = hours = hours * turns(self._network, draw, link, order, self._crews)
        if self._sites:
            draw, link, mended, hours = self._with_dark_sites(batch, self._sites, draw * count + link, mended)
        sets, draw, lasting, is_dark = _stages(draw, link, mended, hours, self._in_stages)
        event = np.searchsorted(offsets, draw, "right") - 1
        number = _numbered(sets, lasting, is_dark)
        # Draws of one event are not independent, so those with the same outcome count as one sample.
        _, row, times = np.unique(event * len(sets) + number, return_index=True, return_counts=True)
        weights = batch.weights[event[row]] * times
        return _merged(Outcomes(sets.take(row), weights, weights**2, lasting[row], is_dark[row]))

    def _with_dark_sites(
        self, batch: Batch, sites: CablePieces, broken: Ints, mended: Floats
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """The draw and the link of all that is down, the hours until it is mended, and until it also has power."""
        (draw, section), count = _failing(sites, batch), len(self._hours)
        starts, end = take_rows(self._first_end, self._ends, sites.link[section])
        outage = rows_of(starts)
        dark = self._outage_hours[sites.curve[section]][outage] - self._backup[end]
        keys, number = np.unique(np.append(broken, (draw[outage] * count + end // 2)[dark > 0]), return_inverse=True)
        until = np.zeros((2, len(keys)))
        until[:, number[: len(broken)]] = mended
        np.maximum.at(until[1], number[len(broken) :], dark[dark > 0])
        return keys // count, keys % count, until[0], until[1]


def _failing(cable: CablePieces, batch: Batch) -> tuple[Ints, Ints]:
    """Each draw, and section that fails in it.

    One that fails with chance p does so in a share p of an event's draws, picked by a keyed permutation.
    """
    event, section, breaks = expected_breaks(cable, batch.patches)
    keys = mixed(batch.keys[event], cable.key[section])
    starts = starts_of((batch.draws[event] * -np.expm1(-breaks) + uniform(keys, 0)).astype(np.int64))
    pair = rows_of(starts)
    event, keys, draws = event[pair], keys[pair], batch.draws[event[pair]]
    first, stride = (uniform(keys, 1) * draws).astype(np.int64), 1 + (uniform(keys, 2) * (draws - 1)).astype(np.int64)
    return starts_of(batch.draws)[event] + (first + stride * (np.arange(len(pair)) - starts[pair])) % draws, section[
        pair
    ]


def _stages(
    draw: Ints, link: Ints, mended: Floats, hours: Floats, in_stages: bool
) -> tuple[LinkSets, Ints, Floats, Floats]:
    """Sets of links, the draw of each, how long it lasts, and whether it holds a link that is whole by then.

    In stages, all of a draw's links are down for the shortest of their `hours`, and the rest for the remainder.
    Otherwise all are down for the longest.
    """
    sets, draws, lasting, dark, waited = [], [np.zeros(0, np.int64)], [np.zeros(0)], [np.zeros(0)], np.zeros(len(draw))
    while len(draw):
        found, first, sizes = np.unique(draw, return_index=True, return_counts=True)
        until = (np.minimum if in_stages else np.maximum).reduceat(hours, first)
        sets.append(LinkSets(starts_of(sizes), link.astype(np.int32)))
        draws.append(found)
        lasting.append(until - waited[first])
        dark.append(np.logical_or.reduceat(mended <= waited, first))
        waited = until.repeat(sizes)
        is_down = hours > waited
        draw, link, mended, hours, waited = (
            draw[is_down],
            link[is_down],
            mended[is_down],
            hours[is_down],
            waited[is_down],
        )
    return LinkSets.joined(sets), np.concatenate(draws), np.concatenate(lasting), np.concatenate(dark)


def _numbered(sets: LinkSets, hours: Floats, is_dark: Floats) -> Ints:
    times, time = np.unique(hours, return_inverse=True)
    return np.unique(2 * (sets.distinct()[1] * len(times) + time) + (is_dark > 0), return_inverse=True)[1]


def _merged(outcomes: Outcomes) -> Outcomes:
    sets, weights, variances, hours, is_dark = outcomes
    number = _numbered(sets, hours, is_dark)
    first = np.unique(number, return_index=True)[1]
    totals = (np.bincount(number, column, len(first)).astype(np.float64) for column in (weights, variances))
    return Outcomes(sets.take(first), next(totals), next(totals), hours[first], is_dark[first])


def damage_assumption(network: Network, settings: HazardSettings) -> str:
    """It reads the same for every hazard, so that an output states it once."""
    fragility, kinds = fragility_of(settings), [link.installation for link in network.links]
    text = f"Disasters break links by {fragility.origin}, and a repair takes "
    text += f"{land_repair_hours(settings) or LAND_REPAIR_HOURS:g} hours (`disaster_repair_hours`)"
    text += f" on land and {SEA_REPAIR_HOURS / 24:g} days at sea." if "submarine" in kinds else "."
    if None in kinds and fragility.name not in INSTALLATIONS:
        text += f' Links that state no "installation" ({kinds.count(None):,} here) are taken as buried.'
    return text


def damage_settings(settings: HazardSettings) -> dict[str, Any]:
    """What a table of drawn damage records of how it was made."""
    fragility = fragility_of(settings)
    made = {"fragility": fragility.name, "damage_seed": settings.damage_seed or 0}
    if fragility.name not in (*FRAGILITIES, NO_FRAGILITY, UNBREAKABLE.name):
        made["fragility_sha256"] = digest(dict(fragility.curves)).hex()
    return made | {"simulated_years": settings.simulated_years or DEFAULT_SIMULATED_YEARS}


def fragility_of(settings: HazardSettings) -> Fragility:
    given = settings.fragility
    if isinstance(given, Fragility):
        return given
    if given == NO_FRAGILITY:
        return threshold(settings.intensity or DEFAULT_INTENSITY, settings.wind or DEFAULT_WIND_KT)
    require_choice(str(given or "standard"), FRAGILITIES, "`fragility`")
    return FRAGILITIES[str(given or "standard")]


def land_repair_hours(settings: HazardSettings) -> float | None:
    return settings.repair_hours or settings.disaster_repair_hours
