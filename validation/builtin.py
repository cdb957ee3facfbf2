"""The built-in hazards against test values, other models, later years and real events."""

from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.common import DATA, table
from benchmarks.forecasts import gear1
from scripts import make_world
from sharedrisk import Link, Network, Node, read_network
from sharedrisk.formats.risk_files import open_hazard
from sharedrisk.geometry.surface import EARTH_RADIUS_KM, SPHERE
from sharedrisk.hazards import laws, ruptures, wind
from sharedrisk.hazards.cable import expected_breaks
from sharedrisk.hazards.perils import earthquakes as sources
from sharedrisk.hazards.settings import WINDS_KT, HazardSettings
from sharedrisk.hazards.shakemap import Shaking
from sharedrisk.hazards.storms import StormTracks
from sharedrisk.hazards.world import tables
from sharedrisk.runtime.arrays import Floats
from validation.findings import section

REGIONS = {
    "Japan": (128, 146, 30, 46),
    "New Zealand": (166, 180, -48, -34),
    "Chile": (-76, -66, -46, -18),
    "Indonesia": (94, 142, -12, 6),
    "Philippines and Taiwan": (118, 128, 6, 26),
    "Mexico and Central America": (-106, -82, 8, 20),
    "California": (-126, -114, 32, 42),
    "Alaska": (-170, -140, 52, 66),
    "Italy": (6, 18, 36, 48),
    "Greece and Turkey": (20, 44, 34, 42),
    "Iran": (44, 62, 26, 40),
    "Himalaya": (74, 96, 26, 36),
    "East Africa": (28, 42, -12, 12),
    "Cascadia": (-126, -120, 42, 50),
    "Vietnam (quiet)": (102, 110, 8, 24),
    "Germany (quiet)": (6, 16, 48, 56),
    "Eastern United States (quiet)": (-96, -66, 30, 48),
}
LAST_FITTED = 2000
HIGHWAY_ONE = (
    (173.96, -41.51),
    (174.14, -41.83),
    (173.91, -42.16),
    (173.68, -42.40),
    (173.45, -42.60),
    (173.27, -42.81),
)
"""The coast road from Blenheim past Kaikōura to Cheviot, which the eastern core route follows."""


def ratio(ours: float, theirs: float, most: float = 2) -> str:
    return f"{ours / theirs:.2f}" + ("" if 1 / most <= ours / theirs <= most else " **miss**")


def shaking() -> str:
    values = np.genfromtxt(DATA / "world" / "allen2012_values.csv", delimiter=",", names=True)
    worst = np.abs(laws.active(values["mag"], values["km"]) - values["mmi_rrup"]).max()
    grid = open_hazard(DATA / "usgs" / "loma_prieta_small_grid.xml")
    assert isinstance(grid, Shaking)
    points = SPHERE.embed(np.stack(np.meshgrid(grid.lons, grid.lats), axis=-1))
    quake = one_rupture(-121.88, 37.04, 6.9, 18, 128)
    patch, below = ruptures.patches_of(quake, 0), ruptures.extents_km(*quake[1:4])[2]
    offsets = (points - patch.centres) * EARTH_RADIUS_KM
    ahead, km = np.abs(offsets @ patch.along[0]), np.linalg.norm(offsets, axis=1)
    to_rupture = np.sqrt(km**2 - ahead**2 + np.maximum(ahead - patch.half_km[0, 0], 0) ** 2 + below**2)
    predicted = {name: laws.RUPTURE_LAWS[name](6.9, to_rupture) for name in ("active", "stable")}
    predicted |= {name: law(6.9, km) for name, law in laws.LAWS.items()}
    errors = {name: found - grid.intensity.ravel() for name, found in predicted.items()}
    rows = [
        (f"`{name}`", f"{error.mean():+.2f}", f"{np.sqrt((error**2).mean()):.2f}") for name, error in errors.items()
    ]
    return (
        f"`active`, on which `subduction` and `deep` rest, gives OpenQuake's {len(values)} test values within "
        f"{worst:.0e}. No test values were at hand for the others. Against the {len(points):,} points of the Loma "
        "Prieta ShakeMap, where `active` is the fitting law:\n\n"
        + table(["law", "mean error in intensity", "RMS error"], rows)
    )


def regional_rates() -> str:
    forecast = np.loadtxt(gear1()["risk"])
    ours, centres = sources.yearly_rates()[: tables.DEEP], tables.cell_centres()

    def inside(places: Floats, box: tuple[int, ...]) -> Any:
        return ((places >= box[::2]) & (places < box[1::2])).all(axis=1)

    rows = []
    for name, box in REGIONS.items():
        row = [name]
        for magnitude in (5.95, 6.95):
            theirs = forecast[inside(forecast[:, [0, 2]], box) & np.isclose(forecast[:, 6], magnitude), 8].sum()
            mine = ours[:, inside(centres, box)].sum(axis=1) @ sources.share_above(np.array([magnitude]))[:3, 0]
            row += [f"{mine:.2g}", f"{theirs:.2g}", ratio(mine, theirs)]
        rows.append(row)
    return table(["shallow earthquakes a year", "M6+", "GEAR1", "ratio", "M7+", "GEAR1", "ratio"], rows)


def later_years() -> str:
    rates = make_world.rate_model(tables.table("regions"), LAST_FITTED)[0]
    early, later = (
        make_world.recorded("quakes_m6_1973-2022.csv.gz", *span) for span in ((0, LAST_FITTED), (LAST_FITTED + 1,))
    )
    even = make_world.AREAS / make_world.AREAS.sum()
    raw = 0.7 * np.bincount(tables.cell_of(early.places), minlength=len(even)) / len(early.years) + 0.3 * even
    rows = []
    for magnitude in (6, 7, 8):
        shares = sources.share_above(np.array([magnitude - 0.05]))[:, 0] @ rates
        cells = tables.cell_of(later.places[later.magnitudes >= magnitude - 0.05])
        expected = shares.sum() * (later.years.max() - LAST_FITTED)
        gains = (np.exp(np.log(model[cells] / even[cells]).mean()) for model in (shares / shares.sum(), raw))
        rows.append([f"M{magnitude}+", f"{expected:,.0f}", f"{len(cells):,}", *(f"{gain:.1f}" for gain in gains)])
    return table([f"after {LAST_FITTED}", "forecast", "happened", "gain of our model", "of the raw catalogue"], rows)


def cyclones() -> str:
    network, storms = read_network("topohub:sndlib/janos-us"), make_world.atlantic_storms()
    fits = [make_world.radius_fit([storm for storm in storms if storm.season % 2 != odd]) for odd in (0, 1)]
    bare = (replace(storm, radii_km=storm.radii_km * np.nan) for storm in storms)
    modelled = tuple(wind.with_modelled_radii(storm, fits[storm.season % 2]) for storm in bare)
    rows = []
    for speed in WINDS_KT:
        settings = HazardSettings(wind=speed)
        hazards = [StormTracks(tuple(each), settings=settings) for each in (storms, modelled)]
        world = open_hazard("builtin:cyclones", replace(settings, fragility="none"))
        struck = [hazard.strike(network) for hazard in (*hazards, world)]
        recorded, *others = (float(risks.rate @ risks.sets.sizes) for risks in struck)
        rows.append([f"{speed} kt", f"{recorded:.2f}", *(f"{rate:.2f} ({ratio(rate, recorded)})" for rate in others)])
    return table(["links reached a year", "recorded radii", "modelled radii", "`builtin:cyclones`"], rows)


def one_rupture(lon: float, lat: float, magnitude: float, depth: float, strike: float, law: str = "active") -> Any:
    columns = (magnitude, tables.REGIMES.index(law), float(depth), float(strike), 0.0)
    return ruptures.Ruptures(np.array([[lon, lat]]), *(np.array([value]) for value in columns))


def route(points: Any, installation: Any) -> Network:
    ends = [Node(id, lon=lon, lat=lat) for id, (lon, lat) in zip("ab", (points[0], points[-1]), strict=True)]
    return Network(ends, [Link("ab", "a", "b", points=tuple(points), installation=installation)])


def breaks_in(network: Network, quake: Any) -> Floats:
    settings = HazardSettings()
    patches = ruptures.patches_of(quake, ruptures.least_intensity(settings))
    return expected_breaks(ruptures.shaken_cable(network, settings), patches)[2]


def sea_cables() -> Network:
    world = read_network("topohub:backbone/world")
    at_sea = [link for link in world.links if link.attributes.get("type") == "seacable"]
    return replace(world, links=[replace(link, installation="submarine") for link in at_sea])


def events() -> str:
    kaikoura = breaks_in(route(HIGHWAY_ONE, "buried"), one_rupture(173.7, -42.2, 7.8, 15, 45)).sum()
    strait = route(((119.0, 21.6), (122.0, 21.2)), "submarine")
    hengchun = 8 * sum(breaks_in(strait, one_rupture(120.55, 21.85, size, 10, 160)).sum() for size in (7.1, 6.9))
    cables = sea_cables()
    tohoku = -np.expm1(-breaks_in(cables, one_rupture(142.6, 38.1, 9.1, 29, 15, "subduction"))).sum()
    rows = [
        ("Kaikōura 2016: breaks in the buried route along the coast road", kaikoura, 6),
        ("Hengchun 2006: breaks in 8 cables across the Luzon Strait", hengchun, 18),
        ("Tōhoku 2011: sea cables cut, of those on `backbone/world`", tohoku, 6),
    ]
    risks = open_hazard("builtin:earthquakes", HazardSettings(simulated_years=1000)).strike(cables)
    return (
        table(["event", "predicted", "reported", "ratio"], [(a, f"{b:.1f}", c, ratio(b, c, 3)) for a, b, c in rows])
        + f"\n\nOn all {cables.km.sum():,.0f} km of sea cable in `backbone/world`, earthquakes cut "
        f"{risks.rate @ risks.sets.sizes:.0f} links a year. The ICPC counts 150 to 200 faults a year of every kind."
    )


def run() -> str:
    return section(
        "### Laws",
        shaking(),
        "### Earthquake rates",
        "GEAR1 adds strain rates to much the same catalogue, so it is only partly independent. A miss is a factor of "
        "two. Cascadia has been quiet since 1700, which no catalogue of fifty years can see past.",
        regional_rates(),
        f"The model was also fitted on the years to {LAST_FITTED} alone. A gain is how many times likelier than an "
        "even spread a model made the place of a later earthquake, as a geometric mean. The raw catalogue is given a "
        "30 % even share, without which it would score 0.",
        later_years(),
        "### Cyclones on janos-us",
        "Radii were recorded from 2004 to 2024. Modelled radii for odd seasons are fitted on even ones, and the other "
        "way round. The built-in source, here with `--fragility none`, covers 1980 to 2024. Ratios are in brackets.",
        cyclones(),
        "### Damage in real events",
        "Routes and ruptures are sketched, and reports are the operators' and the press's early counts. A miss is a "
        "factor of three. Hengchun's cables were cut by slides that ran far along the sea floor, which no curve of "
        "intensity can place.",
        events(),
    )
