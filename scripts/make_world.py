"""Derives the tables of the built-in hazards from the public data that docs/contributing.md lists.

uv run python -m scripts.make_world
"""

import csv
import gzip
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from benchmarks.common import DATA
from sharedrisk.formats.risk_files import open_hazard
from sharedrisk.geometry.land import TOWNS, land_within
from sharedrisk.geometry.surface import SPHERE
from sharedrisk.hazards.settings import WINDS_KT
from sharedrisk.hazards.storms import StormTracks
from sharedrisk.hazards.wind import Storm, radius_terms
from sharedrisk.hazards.world import tables
from sharedrisk.hazards.world.tables import ACTIVE, DEEP, LAND, OVER_A_SLAB, REGIMES, STABLE, STABLE_CRUST, SUBDUCTION
from sharedrisk.runtime.arrays import Flags, Floats

DEEPEST_KM = 300.0
"""Deeper earthquakes do no damage."""
SMALL_VOTE = 0.3
"""What an earthquake below magnitude 6 counts for. Those were measured on several scales, unevenly by region."""
NEIGHBOURS = 3
BANDWIDTH_KM = (20.0, 250.0)
KERNEL_BANDWIDTHS = 6
BACKGROUND = {ACTIVE: 0.05, STABLE: 0.5, SUBDUCTION: 0.05, DEEP: 0.0}
"""The share of each regime's earthquakes that is spread evenly over it, on land and at sea apart."""
STRIKE_KM = 350.0
POLEWARD = 50.0
"""Beyond this latitude a storm is no longer tropical, and the record of such storms is patchy."""

CENTRES = tables.cell_centres()
POINTS = SPHERE.embed(CENTRES)
AREAS = np.cos(np.radians(CENTRES[:, 1]))


class Recorded(NamedTuple):
    years: Floats
    places: Floats
    depths: Floats
    magnitudes: Floats


def rows_in(name: str) -> list[dict[str, str]]:
    with gzip.open(DATA / "world" / name, "rt", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def recorded(name: str, first: int = 0, last: int = 9999) -> Recorded:
    keys = ("longitude", "latitude", "depth", "mag")
    values = np.array([[row["time"][:4], *(row[key] for key in keys)] for row in rows_in(name)], np.float64)
    values = values[(values[:, 0] >= first) & (values[:, 0] <= last) & (values[:, 3] <= DEEPEST_KM)]
    return Recorded(values[:, 0], values[:, 1:3], values[:, 3], values[:, 4])


def regions() -> Any:
    def inside(polygons: Sequence[Any]) -> Flags:
        found = np.zeros(len(CENTRES), np.bool_)
        found[shapely.STRtree(shapely.points(CENTRES)).query(shapely.make_valid(polygons), "intersects")[1]] = True
        return found

    def published(name: str) -> Flags:
        features = json.loads(gzip.decompress((DATA / "world" / name).read_bytes()))["features"]
        return inside([shapely.geometry.shape(feature["geometry"]) for feature in features])

    countries = land_within(np.array([-180.0, -90.0]), np.array([180.0, 90.0]))
    land = inside([shapely.Polygon(np.array(rings[0])[:, ::-1]) for rings in countries])
    bits = LAND * land + STABLE_CRUST * published("stable.geojson.gz")
    return (bits + OVER_A_SLAB * published("subduction.geojson.gz")).astype(np.uint8)


def smoothed(places: Floats, depths: Floats, votes: Floats, allowed: Flags) -> tuple[Floats, Floats]:
    """Earthquakes by cell and their mean depth. Each spreads about as far as its third nearest neighbour."""
    points, cells = SPHERE.embed(places), np.flatnonzero(allowed)
    widths = np.clip(cKDTree(points).query(points, NEIGHBOURS + 1)[0][:, -1], *SPHERE.chord(BANDWIDTH_KM))
    counts, depth_sums, tree = np.zeros(len(CENTRES)), np.zeros(len(CENTRES)), cKDTree(POINTS[cells])
    for point, width, depth, vote in zip(points, widths, depths, votes, strict=True):
        near = cells[tree.query_ball_point(point, KERNEL_BANDWIDTHS * width)]
        shares = AREAS[near] / (((POINTS[near] - point) ** 2).sum(axis=1) + width**2) ** 2
        counts[near] += vote * shares / shares.sum()
        depth_sums[near] += vote * depth * shares / shares.sum()
    return counts, np.divide(depth_sums, counts, out=np.full(len(counts), depths.mean()), where=counts > 0)


def rate_model(region: Any, last: int = 2022) -> tuple[Floats, Floats]:
    """By regime and cell: earthquakes of magnitude 5.95 or more a year, and their depth.

    The many smaller earthquakes say where, and the larger ones, whose record is complete, how often.
    """
    small, large = recorded("quakes_m55_1973-2016.csv.gz", last=last), recorded("quakes_m6_1973-2022.csv.gz", last=last)
    later = large.years > small.years.max()
    places, depths = np.vstack([small.places, large.places[later]]), np.append(small.depths, large.depths[later])
    votes = np.where(np.append(small.magnitudes, large.magnitudes[later]) < 5.95, SMALL_VOTE, 1)
    regime = tables.regimes_of(region[tables.cell_of(places)], depths)
    large_regime = tables.regimes_of(region[tables.cell_of(large.places)], large.depths)
    shallow = tables.regimes_of(region, np.zeros(len(region)))
    allowed = (shallow == ACTIVE, shallow == STABLE, region & OVER_A_SLAB > 0, shallow >= 0)
    rates, depth_maps = np.zeros((2, len(REGIMES), len(CENTRES)))
    for number, cells in enumerate(allowed):
        own = regime == number
        counts, depth_maps[number] = smoothed(places[own], depths[own], votes[own], cells)
        for part in (cells & (region & LAND > 0), cells & (region & LAND == 0)):
            even = counts[part].sum() * AREAS[part] / AREAS[part].sum()
            counts[part] += BACKGROUND[number] * (even - counts[part])
        rates[number] = counts / counts.sum() * (large_regime == number).sum() / (last - large.years.min() + 1)
    return rates, depth_maps


def strikes() -> Floats:
    """By cell: the bearing along which the shallow earthquakes around it line up; NaN where they do not."""
    quakes = recorded("quakes_m55_1973-2016.csv.gz")
    points = SPHERE.embed(quakes.places[quakes.depths <= 70])
    bearings = np.full(len(CENTRES), np.nan)
    for cell, near in enumerate(cKDTree(points).query_ball_point(POINTS, float(SPHERE.chord(STRIKE_KM)))):
        if len(near) >= 10:
            east = np.array([-POINTS[cell, 1], POINTS[cell, 0], 0.0]) / AREAS[cell]
            spreads, axes = np.linalg.eigh(np.cov([points[near] @ east, points[near] @ np.cross(POINTS[cell], east)]))
            if spreads[1] > 2 * spreads[0]:
                bearings[cell] = np.degrees(np.arctan2(*axes[:, 1])) % 180
    return bearings


def tracks() -> dict[str, Any]:
    """The storms that reached 34 kt: tenths of a degree, knots, and hours since the first fix."""
    storms: dict[str, list[dict[str, str]]] = {}
    for row in rows_in("cyclones_1980-2024.csv.gz"):
        storms.setdefault(row["track_id"], []).append(row)
    strong = [fixes for fixes in storms.values() if max(float(fix["wind"]) for fix in fixes) >= WINDS_KT[0]]
    columns = []
    for fixes in strong:
        times = np.array([fix["time"] for fix in fixes], "datetime64[m]")
        lon, lat, wind = np.array([[fix[key] for key in ("lon", "lat", "wind")] for fix in fixes], np.float64).T
        columns.append([(times - times[0]).astype(np.float64) / 60, 10 * lon, 10 * lat, wind * (abs(lat) <= POLEWARD)])
    return {
        "fixes": np.concatenate(columns, axis=1).round().astype(np.int16),
        "fixes_per_storm": np.array([len(fixes) for fixes in strong], np.int16),
        "seasons": np.array([fixes[0]["season"] for fixes in strong], np.int16),
    }


def atlantic_storms() -> Sequence[Storm]:
    source = open_hazard(DATA / "storms" / "hurdat2-atl-2004-2024.txt")
    assert isinstance(source, StormTracks)
    return source.storms


def recorded_radii(storms: Sequence[Storm], speed: int) -> tuple[Floats, Floats]:
    """For every fix with radii of that wind: the terms of the model, and the logarithm of their mean."""
    wind, lat = np.concatenate([[storm.wind_kt, storm.places[:, 1]] for storm in storms], axis=1)
    radii = np.concatenate([storm.radii_km[:, WINDS_KT.index(speed)].mean(axis=1) for storm in storms])
    known = (radii > 0) & (wind >= speed)
    return radius_terms(wind[known], lat[known], speed), np.log(radii[known])


def radius_fit(storms: Sequence[Storm]) -> Floats:
    """By wind speed: the coefficients, set so that the radius is right on average, and not its logarithm."""
    fits = []
    for speed in WINDS_KT:
        terms, logs = recorded_radii(storms, speed)
        fit = np.linalg.lstsq(terms, logs)[0]
        fit[0] += np.log(np.exp(logs).sum() / np.exp(terms @ fit).sum())
        fits.append(fit)
    return np.array(fits).round(5)


def shelf() -> Any:
    """A bit for each cell of a tenth of a degree, from the south pole: whether half of it is land or shallow."""
    with np.load(DATA / "world" / "depth_class_0.05deg.npz") as file:
        is_shallow = file["depth_class"][::-1] <= 1
    return np.packbits(is_shallow.reshape(1800, 2, 3600, 2).sum(axis=(1, 3)) >= 2, axis=1)


def write_towns() -> None:
    with gzip.open(DATA / "world" / "cities15000.csv.gz", "rt", encoding="utf-8") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: -int(row["population"]))
    places = [[round(100 * float(row[axis])) for row in rows] for axis in ("lon", "lat")]
    text = json.dumps([[row["name"] for row in rows], places], ensure_ascii=False, separators=(",", ":"))
    TOWNS.write_bytes(gzip.compress(text.encode(), mtime=0))


def main() -> None:
    write_towns()
    region = regions()
    rates, depths = rate_model(region)
    with np.errstate(divide="ignore"):
        levels = np.clip(np.round(-25 * np.log10(rates)), 0, 255).astype(np.uint8)
    np.savez_compressed(
        tables.FILE,
        regions=region,
        rate_levels=levels,
        depths_km=np.where(levels < 255, depths, 0)[[SUBDUCTION, DEEP]].round().astype(np.int16),
        strikes=np.nan_to_num(strikes(), nan=255).astype(np.uint8),
        radius_fit=radius_fit(atlantic_storms()),
        shelf=shelf(),
        **tracks(),
    )
    print(f"{tables.FILE}: {tables.FILE.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
