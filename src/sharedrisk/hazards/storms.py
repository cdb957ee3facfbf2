"""Storm tracks as risks: a storm cuts the links in the area that its strong winds sweep."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sharedrisk.geometry.index import (
    END,
    START,
    SegmentIndex,
    east_and_north,
    gnomonic,
    index_segments,
    segments_near,
    vector,
)
from sharedrisk.geometry.surface import EARTH_RADIUS_KM, SPHERE
from sharedrisk.hazards.settings import DAMAGE_SETTINGS, DEFAULT_WIND_KT, WIDEST_STORM_KM, WINDS_KT
from sharedrisk.hazards.source import HazardSource
from sharedrisk.hazards.thresholds import link_thresholds
from sharedrisk.hazards.wind import Storm, wind_risks, with_modelled_radii
from sharedrisk.model.errors import InputError, counted, listed
from sharedrisk.model.hazard_map import EventPlaces
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Flags, Floats, Ints, starts_of
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.work import Work

_TRACK_STEP_KM = 2.0
_LINK_STEP_KM = 200.0
_QUADRANTS = ((1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0))
"""The signs of east and north in the order of the radii: NE, SE, SW, NW."""


@dataclass(frozen=True, eq=False, repr=False)
class StormTracks(HazardSource):
    storms: tuple[Storm, ...]
    is_patchy: bool = False
    """Whether its format lacks most radii, so that they are modelled without being asked for."""

    kind = "storm tracks"
    cause = "storms"

    @property
    def uses(self) -> Collection[str]:
        how = DAMAGE_SETTINGS if self.settings.by_chance else ("wind", "storm_radius")
        return "years", "fragility", "model_radii", *how

    @property
    def drawn_load(self) -> str:
        return "wind" if self.settings.by_chance else ""

    def _risks(self, network: Network, work: Work) -> RiskTable:
        given, storms, notes = self.settings, self.storms, list[str]()
        if given.model_radii and given.storm_radius and not given.by_chance:
            raise InputError("`model_radii` and `storm_radius` both stand in for missing radii", "Give one of them.")
        wind_kt = given.wind or DEFAULT_WIND_KT
        if given.model_radii or given.by_chance or (self.is_patchy and not given.storm_radius):
            if bare := sum(_radii(storm, wind_kt, None) is None for storm in storms):
                notes.append(
                    f"{self.name}: for {counted(bare, 'storm')} without wind radii, those are modelled from wind and "
                    "latitude. A single storm's may be off by half."
                )
            storms = tuple(map(_with_all_radii, storms))
        if given.by_chance:
            network.require_earth("a storm track")
            years = _years_covered({storm.season for storm in storms}, given.years, self.name, notes)
            risks = wind_risks(network, storms, years, given, work, **self.form)
            settings = {"hazard": "storms", "years": years, **risks.settings}
            risks = replace(risks, events_per_year=max(len(storms) / years, risks.rate.sum()), settings=settings)
        else:
            risks = storm_risks(network, storms, self.name, work, wind_kt, given.years, given.storm_radius)
        return replace(risks, warnings=(*notes, *risks.warnings))


def _with_all_radii(storm: Storm) -> Storm:
    """Gaps between recorded radii are interpolated, and a speed that has none takes the model's."""
    modelled = with_modelled_radii(storm).radii_km
    for column, speed in enumerate(WINDS_KT):
        if (recorded := _radii(storm, speed, None)) is not None:
            modelled[:, column] = recorded
    return replace(storm, radii_km=modelled)


def storm_risks(
    network: Network,
    storms: Sequence[Storm],
    source: str,
    work: Work,
    wind_kt: int,
    years: float | None,
    radius_km: float | None,
) -> RiskTable:
    """Each storm has the rate 1 / `years`. `radius_km` stands in for wind radii where a storm has none."""
    network.require_earth("a storm track")
    radii = [_radii(storm, wind_kt, radius_km) for storm in storms]
    kept = [(storm, known) for storm, known in zip(storms, radii, strict=True) if known is not None]
    warnings: list[str] = []
    if left_out := [storm.name for storm, known in zip(storms, radii, strict=True) if known is None]:
        if not any(known.any() for _, known in kept):
            cause = f"no storm has radii for {wind_kt} kt winds (they are recorded from 2004): {listed(left_out)}"
            raise InputError(cause, "Pass `model_radii` to work them out, or `storm_radius=KM`.", source)
        warnings.append(
            f"{source}: left out {counted(len(left_out), 'storm')} without wind radii: {listed(left_out)}. "
            "`model_radii` works them out, and `storm_radius=KM` gives them one."
        )
    usable = {storm.season for storm, known in kept if known.any() or not np.isnan(storm.radii_km).all()}
    if usable and (left_out or (years and np.ptp([storm.season for storm, _ in kept]) >= years)):
        # The weak storms of seasons whose strong ones cannot be used would dilute the rest.
        before, kept = len(kept), [each for each in kept if min(usable) <= each[0].season <= max(usable)]
        if len(kept) < before:
            weak = counted(before - len(kept), "weak storm")
            warnings.append(f"{source}: left out {weak} from outside the seasons {min(usable)} to {max(usable)}.")
    years = _years_covered({storm.season for storm, _ in kept}, years, source, warnings)
    limits, tier = link_thresholds((link.survives_wind for link in network.links), wind_kt)
    if modelled := [f"{limit:g}" for limit in limits if limit not in WINDS_KT]:
        warnings.append(
            f"{source} has no radii for the {', '.join(modelled)} kt that hardened links survive: the wind is taken "
            "to fall with the square root of the distance from the centre."
        )
    index = index_segments(network.polylines.densified(_LINK_STEP_KM))

    def cut_by(storm: Storm) -> list[int]:
        reached = (_swept_links(index, storm, _radii_at(storm, limit, radius_km)) for limit in limits)
        return [link for own, links in enumerate(reached) for link in links if tier[link] == own]

    swept = work.map("Following storms", cut_by, [storm for storm, _ in kept])
    harmful = [row for row, links in enumerate(swept) if links]
    strong = np.concatenate([storm.places[known.any(axis=1)] for storm, known in kept])
    return RiskTable.from_columns(
        network,
        LinkSets.of(swept[row] for row in harmful),
        rate=np.full(len(harmful), 1 / years),
        names={risk: kept[row][0].name for risk, row in enumerate(harmful)},
        source=source,
        events_per_year=len(kept) / years,
        settings={"hazard": "storms", "wind_kt": wind_kt, "years": years, "storm_radius_km": radius_km},
        hazard_map=EventPlaces(strong, np.ones((len(strong), 1)), 1.0),
        warnings=tuple(warnings),
    )


def _years_covered(seasons: set[int], years: float | None, source: str, notes: list[str]) -> float:
    first, last = min(seasons), max(seasons)
    if years is None:
        years = last - first + 1
        empty = f" In {years - len(seasons):g} of those it has no storm: check that." if years > len(seasons) else ""
        notes.append(f"{source}: no `years` was given, so rates are for the seasons {first} to {last}.{empty}")
    elif years < len(seasons):
        notes.append(
            f"{source}: `years` is {years:g}, but its storms are from {len(seasons)} seasons, {first} to {last}. All "
            f"of them count, so rates are {len(seasons) / years:.2g} times as high as the tracks show."
        )
    return years


def _radii_at(storm: Storm, wind_kt: float, radius_km: float | None) -> Floats:
    """For any speed: a modified Rankine vortex through the next weaker recorded wind, no smaller than the next's."""

    def recorded(speed: int) -> Floats:
        radii = _radii(storm, speed, radius_km)
        return np.zeros((len(storm.hours), 4)) if radii is None else radii

    below = max((speed for speed in WINDS_KT if speed <= wind_kt), default=WINDS_KT[0])
    if wind_kt == below:
        return recorded(below)
    radii = np.minimum(recorded(below) * (below / wind_kt) ** 2, WIDEST_STORM_KM)
    radii[storm.wind_kt < wind_kt] = 0.0
    above = next((speed for speed in WINDS_KT if speed > wind_kt), None)
    return radii if above is None else np.maximum(radii, recorded(above))


def _radii(storm: Storm, wind_kt: int, radius_km: float | None) -> Floats | None:
    """By fix and quadrant; None if the storm was strong enough to need radii and has none."""
    radii = storm.radii_km[:, WINDS_KT.index(wind_kt)].copy()
    strong = storm.wind_kt >= wind_kt
    if np.isnan(radii).all():
        if strong.any() and radius_km is None:
            return None
        return np.where(strong, radius_km or 0.0, 0.0)[:, None].repeat(4, axis=1)
    for quadrant in radii.T:
        # Rows added for a landfall often lack radii, between two rows that have them.
        missing = np.isnan(quadrant)
        between = np.interp(storm.hours, storm.hours[~missing], quadrant[~missing]) if not missing.all() else 0.0
        quadrant[missing] = np.where(storm.wind_kt < wind_kt, 0.0, between)[missing]
    return radii


def _swept_links(index: SegmentIndex, storm: Storm, radii: Floats) -> list[int]:
    """Between fixes the centre follows a great circle and the radii change evenly."""
    if not radii.any():
        return []
    points = SPHERE.embed(storm.places)
    steps = np.ceil(SPHERE.distance_km(points[:-1], points[1:]) / _TRACK_STEP_KM).astype(np.int64) + 1
    fix = np.interp(np.arange(steps.sum() + 1), starts_of(steps), np.arange(len(points)))
    before = fix.astype(np.int64)
    track = SPHERE.between(points[before], points[np.minimum(before + 1, len(points) - 1)], fix - before)
    reach = np.column_stack([np.interp(fix, np.arange(len(radii)), quadrant) for quadrant in radii.T])
    hit = np.zeros(index.lines, np.bool_)
    _sweep(index, track, reach / EARTH_RADIUS_KM, np.empty(len(index.line), np.int64), hit)
    return np.flatnonzero(hit).tolist()


@kernel
def _sweep(index: SegmentIndex, centres: Floats, angles: Floats, near: Ints, hit: Flags) -> None:
    for row in range(len(centres)):
        centre, widest = vector(centres, row, 0), max(angles[row, 0], angles[row, 1], angles[row, 2], angles[row, 3])
        east, north = east_and_north(centre, index.planar)
        for segment in near[: segments_near(index, centre, widest, near) if widest else 0]:
            start = gnomonic(vector(index.segments, segment, START), centre, east, north)
            end = gnomonic(vector(index.segments, segment, END), centre, east, north)
            for quadrant in range(0 if hit[index.line[segment]] else 4):
                if _distance_within(start, end, _QUADRANTS[quadrant]) < np.tan(angles[row, quadrant]):
                    hit[index.line[segment]] = True


@helper
def _distance_within(start: tuple[float, float], end: tuple[float, float], signs: tuple[float, float]) -> float:
    """The distance from the origin to the part of a segment that lies in one quadrant."""
    low, high = 0.0, 1.0
    for axis in range(2):
        first, last = start[axis] * signs[axis], end[axis] * signs[axis]
        if first < 0 and last < 0:
            return np.inf
        if first < 0:
            low = max(low, first / (first - last))
        elif last < 0:
            high = min(high, first / (first - last))
    if not low <= high:
        return np.inf
    dx, dy = end[0] - start[0], end[1] - start[1]
    share = min(max(-(start[0] * dx + start[1] * dy) / (dx * dx + dy * dy), low), high) if dx or dy else low
    return np.hypot(start[0] + share * dx, start[1] + share * dy)
