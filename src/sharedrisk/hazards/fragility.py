"""Fragility: the breaks to expect in a km of cable, by how it is installed and how hard it is shaken or blown.

No curve has been published for fibre, so the standard ones are proxies. docs/builtin.md gives their origins.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from sharedrisk.model.network import Installation, Link
from sharedrisk.runtime.arrays import Floats

Load = str
"""What breaks a cable: "intensity", "wind", or whatever a peril has its own curves for."""
INSTALLATIONS: tuple[Installation, ...] = get_args(Installation)

LOAD_NAMES: dict[Load, tuple[str, ...]] = {"intensity": ("intensity", "mmi"), "wind": ("wind", "wind_kt", "wind_knots")}
LEVELS: dict[Load, Floats] = {"intensity": np.linspace(0, 13, 261), "wind": np.linspace(0, 260, 261)}
"""The even steps at which curves are tabulated. Wind is in knots, sustained for a minute."""

SURELY = 1000.0
"""So many breaks a km that any link fails."""
NO_FRAGILITY = "none"

_MPH_PER_KNOT = 1.15078
_POLES_PER_KM = 20
_BREAKING = 0.2
"""The share of damaged places at which the cable parts."""
LAND_REPAIR_HOURS, SEA_REPAIR_HOURS = 72.0, 936.0


class FragilityCurve(NamedTuple):
    """Linear between its points, zero below the first and level beyond the last."""

    levels: Floats
    breaks_per_km: Floats

    @property
    def onset(self) -> float:
        """The level above which damage starts."""
        return float(self.levels[max(int(np.argmax(self.breaks_per_km > 0)) - 1, 0)])

    def at(self, levels: Floats) -> Floats:
        return np.interp(levels, self.levels, self.breaks_per_km, left=0.0)


@dataclass(frozen=True, eq=False)
class Fragility:
    name: str
    origin: str
    """Words that follow "by"."""
    curves: Mapping[tuple[Load, Installation], FragilityCurve]

    def onset(self, load: Load) -> float:
        return min(self.curves[load, each].onset for each in INSTALLATIONS)

    def levels(self, load: Load) -> Floats:
        if load in LEVELS:
            return LEVELS[load]
        return np.linspace(0, 2 * max(self.curves[load, each].levels[-1] for each in INSTALLATIONS), 261)

    def curve(self, load: Load, link: Link) -> FragilityCurve:
        """A hardened link's curve is moved up, so that damage starts at what it survives."""
        curve = self.curves[load, link.installation or "buried"]
        survives = link.survives(load)
        return curve._replace(levels=curve.levels + max(survives - curve.onset, 0)) if survives else curve


def disaster_repair_hours(link: Link, on_land: float | None = None) -> float:
    """Crews and ships are scarce after a disaster, so no link is mended sooner than after an everyday cut."""
    if link.installation == "submarine":
        return max(SEA_REPAIR_HOURS, link.repair_hours or 0)
    return on_land or max(LAND_REPAIR_HOURS, link.repair_hours or 0)


def threshold(intensity: float, wind_kt: float) -> Fragility:
    """Every link fails wherever a load passes one level."""
    levels: dict[Load, float] = {"intensity": intensity, "wind": wind_kt - 0.5}
    curves = {
        key: FragilityCurve(levels[key[0]] + np.array([0, 1e-9]), np.array([0, SURELY])) for key in STANDARD.curves
    }
    return Fragility(NO_FRAGILITY, f"a threshold of intensity {intensity:g} or {wind_kt:g} kt", curves)


def _standard_curves() -> dict[tuple[Load, Installation], FragilityCurve]:
    intensity, wind = LEVELS["intensity"], LEVELS["wind"]
    ground_cm_s = 10 ** ((np.minimum(intensity, 10) - 2.89) / 3.16)
    pipe = _BREAKING * 0.00003 * ground_cm_s**2.25 * np.interp(intensity, (5.5, 6), (0, 1))
    poles = _POLES_PER_KM * np.minimum(0.0001 * np.exp(0.0421 * _MPH_PER_KNOT * wind), 1)
    aerial = _BREAKING * poles * np.interp(wind, (34, 64), (0, 1))
    return {
        ("intensity", "buried"): FragilityCurve(intensity, pipe),
        ("intensity", "aerial"): FragilityCurve(intensity, pipe / 2),
        ("intensity", "submarine"): FragilityCurve(np.array([5.0, 6, 7, 8, 9]), np.array([0, 1, 2, 4, 8]) / 1000),
        ("wind", "buried"): FragilityCurve(wind, aerial / 100),
        ("wind", "aerial"): FragilityCurve(wind, aerial),
        ("wind", "submarine"): FragilityCurve(wind, aerial / 1000),
    }


STANDARD = Fragility("standard", "curves borrowed from pipes and poles", _standard_curves())
UNBREAKABLE = Fragility(
    "unbreakable",
    "",
    {key: curve._replace(breaks_per_km=1e-30 * curve.breaks_per_km) for key, curve in STANDARD.curves.items()},
)
"""For events that are to strike sites alone. They reach as far as with the standard curves."""
FRAGILITIES = {"standard": STANDARD} | {
    name: Fragility(
        name,
        f"{STANDARD.origin}, as if all were {name}",
        {(load, each): STANDARD.curves[load, name] for load, each in STANDARD.curves},
    )
    for name in INSTALLATIONS
}
"""The standard curves by each link's installation, or those of one installation for all links."""
