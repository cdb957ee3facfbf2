"""Earthquakes by place and magnitude, as risks."""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sharedrisk.geometry.surface import KM_PER_DEGREE, SPHERE
from sharedrisk.hazards.coverage import coverage_warnings
from sharedrisk.hazards.damage import mixed
from sharedrisk.hazards.disks import Disks, Tiers, disk_risks
from sharedrisk.hazards.laws import LAWS, TECTONIC, Law, damage_radii_km, reads_depth
from sharedrisk.hazards.ruptures import RateModel, equal_disk_km, rupture_risks, ruptures_per_year, settled
from sharedrisk.hazards.settings import DAMAGE_SETTINGS, DEFAULT_INTENSITY, DEFAULT_SIMULATED_YEARS, HazardSettings
from sharedrisk.hazards.source import HazardSource
from sharedrisk.hazards.thresholds import link_thresholds
from sharedrisk.longruns.digest import digest
from sharedrisk.model.errors import InputError
from sharedrisk.model.hazard_map import EventPlaces
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Floats, Ints
from sharedrisk.runtime.work import Work

_CATALOGUE_PIXEL_DEGREES = 0.25
_FINEST_KM = 5.0
_MOST_SPLITS = 12
_SHALLOW_KM = 40.0
_EVENTS_PER_YEAR = 10
"""For how many events a simulated year stands, where there are only probabilities per event."""
_MOST_RUPTURES_A_YEAR = 100
"""A source that would place more is simulated for fewer years."""
_AMERICAS = (-170.0, -30.0)


@dataclass(frozen=True, eq=False)
class Earthquakes:
    """A weight for each place and magnitude: a rate a year if `yearly`, else a probability per event."""

    places: Floats
    """Longitude and latitude."""
    magnitudes: Floats
    weights: Floats
    yearly: bool
    cells: Floats | None = None
    """The (west, east, south, north) that each place stands for, if it stands for an area."""
    spread: bool = False
    """Whether events happen anywhere in their cell, and not just at its listed point."""
    source: str = ""
    settings: dict[str, Any] | None = None
    warnings: tuple[str, ...] = ()
    row: Ints | None = None
    """Each place's row of weights, if places share rows."""
    depths: Floats | None = None
    """By place, in km; NaN where it is not known."""


class EarthquakeSource(HazardSource):
    cause = "earthquakes"

    @property
    def uses(self) -> Collection[str]:
        given = self.settings
        depth = ("depth",) if reads_depth(given.law) or (given.by_chance and given.law is None) else ()
        return "law", "fragility", *depth, *(DAMAGE_SETTINGS if given.by_chance else ("intensity",))

    @property
    def drawn_load(self) -> str:
        return "intensity" if self.settings.by_chance else ""

    @abstractmethod
    def earthquakes(self) -> Earthquakes:
        """Its events, with the rates that its settings give them."""

    def _risks(self, network: Network, work: Work) -> RiskTable:
        given, quakes = self.settings, self.earthquakes()
        if given.depth is not None and "depth" in self.uses:
            settings = {**(quakes.settings or {}), "depth": given.depth}
            # A forecast's layer is only the range that it counts.
            stated = _depths(quakes) if quakes.cells is None else np.full(len(quakes.places), np.nan)
            quakes = replace(quakes, depths=np.nan_to_num(stated, nan=given.depth), settings=settings)
        if given.by_chance:
            return _by_chance(network, quakes, given, self.form, work)
        return earthquake_risks(network, quakes, work, given.law, given.intensity or DEFAULT_INTENSITY)


def earthquake_risks(
    network: Network, quakes: Earthquakes, work: Work, law: Law | None = None, intensity: float = DEFAULT_INTENSITY
) -> RiskTable:
    """Each earthquake cuts the links that it shakes harder than `intensity`, or their own limit, at any point."""
    network.require_earth("an earthquake hazard")
    warnings = list(quakes.warnings)
    if law is None:
        law = _local_law(network)
        warnings.append(f'No `law` was given: the attenuation law "{law}" was chosen from where the network lies.')
    limits, tier = link_thresholds((link.survives_intensity for link in network.links), intensity)
    if isinstance(law, Mapping) and len(limits) > 1:
        warnings.append("A table of damage radii knows no intensity, so hardened links fail like any other.")
    stated = quakes
    if reads_depth(law):
        quakes, by_tier = _by_rupture(quakes, str(law), limits)
    else:
        by_tier = np.array([damage_radii_km(law, quakes.magnitudes, limit) for limit in limits])
        warnings += _depth_notes(quakes)
    radii = by_tier[0]
    harmful = np.argsort(radii, kind="stable")[: np.count_nonzero(~np.isnan(radii))]
    # Hardening one link must not move the epicentres, and with them the figures of the others.
    usual = by_tier[limits.index(intensity)]
    splits = _splits(quakes, np.sort(usual[~np.isnan(usual)]))
    places, row = _epicentres(quakes, splits)
    weights = quakes.weights if np.array_equal(harmful, np.arange(len(radii))) else quakes.weights.take(harmful, axis=1)
    disks = Disks(SPHERE.embed(places), row, weights, radii[harmful])
    sets, totals, _ = disk_risks(network, disks, work, Tiers(tier, by_tier[:, harmful]))

    if quakes.cells is not None:
        warnings += coverage_warnings(network, quakes.cells, quakes.source)
    name = law if isinstance(law, str) else "custom"
    settings = {"hazard": "earthquakes", "law": name, "intensity": intensity, **(quakes.settings or {})}
    if not isinstance(law, str):
        settings["radii_sha256"] = digest(by_tier).hex()
    if splits > 1:
        settings["epicentres_per_cell"] = splits**2
    return RiskTable.from_columns(
        network,
        sets,
        **{"rate" if quakes.yearly else "probability": totals / splits**2},
        source=quakes.source,
        events_per_year=float(quakes.weights.sum(axis=1)[quakes.row].sum()) if quakes.yearly else None,
        settings=settings,
        hazard_map=_picture(stated, weights.sum(axis=1)[quakes.row]),
        warnings=tuple(warnings),
    )


def _by_chance(
    network: Network, quakes: Earthquakes, given: HazardSettings, form: dict[str, Any], work: Work
) -> RiskTable:
    network.require_earth("an earthquake hazard")
    law, count = given.law or TECTONIC, len(quakes.places)
    if isinstance(law, Mapping):
        raise InputError("`fragility` needs intensities, and a table of damage radii has none", "Give another `law`.")
    point_law = LAWS.get(law) if isinstance(law, str) else np.vectorize(law, otypes=[float])
    row = np.arange(count) if quakes.row is None else quakes.row
    totals = quakes.weights.sum(axis=1)[row]
    placed = ruptures_per_year(np.bincount(row, minlength=len(quakes.weights)) @ quakes.weights, quakes.magnitudes)
    scale = min(1 if quakes.yearly else _EVENTS_PER_YEAR, _MOST_RUPTURES_A_YEAR / max(placed, 1e-9))
    years = (given.simulated_years or DEFAULT_SIMULATED_YEARS) * scale
    sizes = quakes.cells[:, 1::2] - quakes.cells[:, ::2] if quakes.spread and quakes.cells is not None else 0
    model = RateModel(
        quakes.places,
        np.zeros((count, 2)) + sizes,
        *settled(quakes.places, _depths(quakes), str(law)),
        keys=mixed(np.arange(count), given.damage_seed or 0),
        years=np.full(count, years),
        scale=np.ones(count),
        row=row,
        weights=quakes.weights,
        magnitudes=quakes.magnitudes,
    )
    measure = "rate" if quakes.yearly else "probability"
    risks = rupture_risks(network, model, given, work, point_law, measure=measure, **form)
    name = law if isinstance(law, str) else "custom"
    warnings = [*quakes.warnings, *(_depth_notes(quakes) if point_law else ())]
    if quakes.cells is not None:
        warnings += coverage_warnings(network, quakes.cells, quakes.source)
    return replace(
        risks,
        events_per_year=max(float(totals.sum()), float(risks.rate.sum())) if quakes.yearly else None,
        settings={"hazard": "earthquakes", "law": name, **risks.settings, **(quakes.settings or {})},
        hazard_map=_picture(quakes, totals),
        warnings=tuple(warnings),
    )


def _by_rupture(quakes: Earthquakes, law: str, limits: list[float]) -> tuple[Earthquakes, Floats]:
    """A radius now depends on the setting and the depth too. So columns of weights stand for radii, to within 0.5 %."""
    regimes, depths = settled(quakes.places, _depths(quakes), law)
    own = np.arange(len(regimes)) if quakes.row is None else quakes.row
    kinds, row = np.unique(
        np.column_stack([own, regimes, depths.round()]).astype(np.int64), axis=0, return_inverse=True
    )
    kind, column = np.nonzero((quakes.weights > 0)[kinds[:, 0]])
    cases, case = np.unique(np.column_stack([column, kinds[kind, 1:]]), axis=0, return_inverse=True)
    radii = [equal_disk_km(quakes.magnitudes[cases[:, 0]], cases[:, 1], 1.0 * cases[:, 2], limit) for limit in limits]
    steps = np.nan_to_num(np.round(100 * np.log(np.maximum(radii, 1e-2))), nan=-np.inf)
    sizes, size = np.unique(steps.T, axis=0, return_inverse=True)
    weights = np.zeros((len(kinds), len(sizes)))
    np.add.at(weights, (kind, size[case]), quakes.weights[kinds[kind, 0], column])
    return replace(quakes, weights=weights, row=row), np.where(np.isinf(sizes.T), np.nan, np.exp(sizes.T / 100))


def _depths(quakes: Earthquakes) -> Floats:
    return np.full(len(quakes.places), np.nan) if quakes.depths is None else quakes.depths


def _picture(quakes: Earthquakes, totals: Floats) -> EventPlaces:
    width = _CATALOGUE_PIXEL_DEGREES if quakes.cells is None else float(np.max(quakes.cells[:, 3] - quakes.cells[:, 2]))
    return EventPlaces(quakes.places, totals.reshape(-1, 1), width)


def _depth_notes(quakes: Earthquakes) -> list[str]:
    """A forecast always states a layer, which is worth a note only if it is deep."""
    if quakes.depths is None or np.isnan(quakes.depths).all():
        return []
    deep = int(np.count_nonzero(quakes.depths > _SHALLOW_KM))
    note = f"{quakes.source}: depths are ignored, since this law takes every earthquake as shallow."
    note += " `law=tectonic` reads them."
    if not deep:
        return [note] if quakes.cells is None else []
    things = "events" if quakes.cells is None else "cells"
    share = f"{deep:,} of its {len(quakes.depths):,} {things}"
    return [f"{note} That overstates the damage of those below {_SHALLOW_KM:g} km: {share}."]


def _local_law(network: Network) -> str:
    lons = [node.lon for node in network.nodes if node.lon is not None]
    return "usa" if 2 * sum(_AMERICAS[0] < lon < _AMERICAS[1] for lon in lons) > len(lons) else "europe"


def _splits(quakes: Earthquakes, radii_km: Floats) -> int:
    """Sub-cells along each side of a cell, so that none is wider than the smallest damage radius."""
    if not quakes.spread or quakes.cells is None or not len(radii_km):
        return 1
    widest_km = KM_PER_DEGREE * (quakes.cells[:, 1::2] - quakes.cells[:, ::2]).max()
    return int(np.clip(np.ceil(widest_km / max(radii_km[0], _FINEST_KM)), 1, _MOST_SPLITS))


def _epicentres(quakes: Earthquakes, splits: int) -> tuple[Floats, Ints]:
    """The centres of sub-cells of equal area, and the place that each belongs to."""
    row = (np.arange(len(quakes.places)) if quakes.row is None else quakes.row).repeat(splits**2)
    if splits == 1 or quakes.cells is None:
        return quakes.places, row
    share = (np.arange(splits) + 0.5) / splits
    west, east = quakes.cells[:, :2].T[:, :, None]
    south, north = np.sin(np.radians(quakes.cells[:, 2:])).T[:, :, None]
    lon, lat = west + (east - west) * share, np.degrees(np.arcsin(south + (north - south) * share))
    return np.column_stack([lon.repeat(splits, axis=1).ravel(), np.tile(lat, splits).ravel()]), row
