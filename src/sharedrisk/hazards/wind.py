"""A storm's wind: how far it reaches where no radii were recorded, and the damage that it does by chance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sharedrisk.geometry.surface import EARTH_RADIUS_KM, SPHERE
from sharedrisk.hazards.cable import CablePieces, Patches, cable_of, headings
from sharedrisk.hazards.damage import Batch, as_normal, drawn_risks, fragility_of, mixed, prime_from, uniform
from sharedrisk.hazards.settings import DEFAULT_SHARED_WITHIN_KM, DEFAULT_SIMULATED_YEARS, WINDS_KT, HazardSettings
from sharedrisk.hazards.world.tables import table
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Bits, Floats, rows_of, starts_of, take_rows
from sharedrisk.runtime.work import Work, spans

_STEP_KM = 60.0
_PIECE_KM = 10.0
_CORE_KM = 30.0
_SHIFT_KM, _SIZE_SCATTER = 60.0, 0.35
"""Standard deviations for the variants of a storm: of its track's place, and of the logarithm of its radii."""
_MOST_SHIFTED_KM, _MOST_SCALED = 3.6 * _SHIFT_KM, np.exp(2.5 * _SIZE_SCATTER)
_EVEN_STEPS = 0.7548776662, 0.5698402910
"""Of the R2 Kronecker sequence, which spreads a storm's variants evenly from a random start."""
_FARTHEST_KM = 1400.0
_DRAWS_PER_VARIANT = 11
_VARIANTS_PER_CHUNK = 1000
_MOST_DRAWS = 2000


@dataclass(frozen=True, eq=False)
class Storm:
    """A row for each fix. What is not known is NaN."""

    name: str
    season: int
    hours: Floats
    places: Floats
    wind_kt: Floats
    radii_km: Floats
    """By fix, wind speed and quadrant."""


def radius_terms(wind_kt: Floats, latitudes: Floats, speed: int) -> Floats:
    """The logarithm of a radius is linear in these."""
    strength = np.log(np.maximum(wind_kt - speed, 0) + 5)
    return np.column_stack([np.ones(len(strength)), strength, np.minimum(np.abs(latitudes), 45)])


def modelled_radii_km(wind_kt: Floats, latitudes: Floats, fit: Floats | None = None) -> Floats:
    """By fix and wind speed: the mean over the four quadrants."""
    fits = zip(WINDS_KT, table("radius_fit") if fit is None else fit, strict=True)
    return np.column_stack(
        [np.where(wind_kt >= speed, np.exp(radius_terms(wind_kt, latitudes, speed) @ row), 0) for speed, row in fits]
    )


def with_modelled_radii(storm: Storm, fit: Floats | None = None) -> Storm:
    """Radii that were recorded stay."""
    modelled = modelled_radii_km(storm.wind_kt, storm.places[:, 1], fit)[:, :, None]
    return replace(storm, radii_km=np.where(np.isnan(storm.radii_km), modelled, storm.radii_km))


def patches_of(storms: Sequence[Storm]) -> Patches:
    """An event for each. The wind is highest in the core, and falls through each speed at that speed's mean radius."""
    places, peaks, recorded = (
        np.concatenate([getattr(storm, name) for storm in storms]) for name in ("places", "wind_kt", "radii_km")
    )
    owner, points = rows_of(starts_of(len(storm.places) for storm in storms)), SPHERE.embed(places)
    km = SPHERE.distance_km(points[:-1], points[1:])
    steps = np.maximum(np.ceil(km / _STEP_KM), 1).astype(np.int64) * (np.diff(owner) == 0)
    leg = rows_of(starts := starts_of(steps))
    share = (np.arange(len(leg)) - starts[leg] + 0.5) / steps[leg]
    filled = np.where(np.isnan(recorded), modelled_radii_km(peaks, places[:, 1])[:, :, None], recorded)
    known = np.column_stack([np.nan_to_num(peaks), filled.mean(axis=2)[:, ::-1]])
    between = known[leg] + share[:, None] * (known[leg + 1] - known[leg])
    blows = between[:, 0] >= WINDS_KT[0]
    leg, share, wind, radii = leg[blows], share[blows], between[blows, :1], between[blows, 1:]
    core = np.minimum(_CORE_KM, np.where(radii > 0, 0.6 * radii, np.inf).min(axis=1, keepdims=True))
    radii, speeds = np.maximum.accumulate(np.maximum(radii, core), axis=1), np.minimum(WINDS_KT[::-1], wind)
    ahead = points[leg + 1] - points[leg] + 1e-12 * headings(places[leg])[0]
    return Patches(
        starts_of(np.bincount(owner[leg], minlength=len(storms))),
        SPHERE.between(points[leg], points[leg + 1], share),
        ahead / np.linalg.norm(ahead, axis=1, keepdims=True),
        np.column_stack([km[leg] / steps[leg] / 2, 0 * share]),
        np.hstack([0 * core, core, np.sqrt(core * radii[:, :1]), radii]),
        np.hstack([wind, wind, np.sqrt(wind * speeds[:, :1]), speeds]),
    )


def blown_cable(network: Network, settings: HazardSettings) -> CablePieces:
    within = settings.shared_within or DEFAULT_SHARED_WITHIN_KM
    return cable_of(network, fragility_of(settings), "wind", _PIECE_KM, within)


def wind_risks(
    network: Network,
    storms: Sequence[Storm],
    years: float,
    settings: HazardSettings,
    work: Work,
    varied: bool = False,
    **form: Any,
) -> RiskTable:
    """Each storm has the rate 1 / `years`. If `varied`, it is replayed on shifted tracks and in other sizes."""
    from scipy.spatial import cKDTree

    cable = blown_cable(network, settings)
    tree = cKDTree(cable.points, balanced_tree=False)
    times = (settings.simulated_years or DEFAULT_SIMULATED_YEARS) / years
    variants = int(np.ceil(times / _DRAWS_PER_VARIANT)) if varied else 1
    draws = _DRAWS_PER_VARIANT if varied else prime_from(min(max(times, 100), _MOST_DRAWS))
    near = _within_reach(storms, tree)

    def batch_of(numbers: list[int]) -> Batch:
        keys = mixed(mixed(numbers, settings.damage_seed or 0)[:, None], np.arange(variants)).ravel()
        patches = patches_of([storms[number] for number in numbers])
        weights = np.full(len(keys), 1 / (years * variants * draws))
        return Batch(_varied(patches, keys, tree) if varied else patches, keys, np.full(len(keys), draws), weights)

    chunks = [near[span] for span in spans(len(near), _VARIANTS_PER_CHUNK // variants + 1 if varied else 1)]
    names = () if varied else [storms[number].name for number in near]
    return drawn_risks(network, cable, batch_of, chunks, settings, work, names=names, **form)


def _within_reach(storms: Sequence[Storm], cable: Any) -> list[int]:
    places = np.concatenate([storm.places for storm in storms])
    owner = rows_of(starts_of(len(storm.places) for storm in storms))
    blows = np.concatenate([storm.wind_kt for storm in storms]) >= WINDS_KT[0]
    chords = cable.query(SPHERE.embed(places[blows]), distance_upper_bound=_FARTHEST_KM / EARTH_RADIUS_KM)[0]
    return np.unique(owner[blows][np.isfinite(chords)]).tolist()


def _varied(patches: Patches, keys: Bits, cable: Any) -> Patches:
    """A variant for each key, storm by storm. Patches that cannot reach the cable in any variant are left out."""
    reach = (_MOST_SCALED * patches.km[:, -1] + _MOST_SHIFTED_KM + _STEP_KM) / EARTH_RADIUS_KM
    kept = cable.query(patches.centres, distance_upper_bound=reach.max(initial=1e-9))[0] < reach
    storm = np.arange(len(keys)) * (len(patches.starts) - 1) // len(keys)
    starts, patch = take_rows(starts_of(kept)[patches.starts], np.flatnonzero(kept), storm)
    east, north = headings(SPHERE.coordinates(patches.centres))
    variants = len(keys) // (len(patches.starts) - 1)
    turn, first = np.arange(len(keys)) % variants, keys[storm * variants]
    size, eastwards, northwards = (
        as_normal((uniform(first, stream) + turn * step) % 1)[rows_of(starts), None]
        for stream, step in enumerate((1 / variants, *_EVEN_STEPS))
    )
    centres = (
        patches.centres[patch] + (eastwards * east[patch] + northwards * north[patch]) * _SHIFT_KM / EARTH_RADIUS_KM
    )
    return Patches(
        starts,
        centres / np.linalg.norm(centres, axis=1, keepdims=True),
        patches.along[patch],
        patches.half_km[patch],
        patches.km[patch] * np.exp(_SIZE_SCATTER * size - _SIZE_SCATTER**2 / 2),
        patches.loads[patch],
    )
