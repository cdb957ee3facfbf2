"""What a hazard source does not say about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from typing import Annotated, Any

from sharedrisk.hazards.fragility import NO_FRAGILITY, Fragility
from sharedrisk.hazards.laws import LAW_NAMES, Law
from sharedrisk.model.errors import InputError, require_choice, require_not_negative, require_positive
from sharedrisk.model.settings import Setting

WINDS_KT = (34, 50, 64)
DEFAULT_WIND_KT = 64
DEFAULT_INTENSITY = 6.0
DEFAULT_FLOOD_DEPTH_M = 0.15
DEFAULT_FLOOD_EXTENT_KM = 100.0
WIDEST_STORM_KM = 5000.0
DEFAULT_SHARED_WITHIN_KM = 0.05
DEFAULT_SIMULATED_YEARS = 10_000
DAMAGE_SETTINGS = ("shared_within", "simulated_years", "damage_seed")
"""What a source reads if it breaks links by chance."""

_MOST = {"storm_radius": WIDEST_STORM_KM, "shared_within": 10.0, "depth": 700.0, "simulated_years": 1e6}
_MOST |= {"flood_extent": 20_000.0}


@dataclass(frozen=True, kw_only=True)
class HazardSettings:
    """None and False mean that a setting was not given."""

    law: Annotated[
        Law | None,
        Setting(
            "The attenuation law: tectonic (by each earthquake's setting and depth), active, stable, subduction, deep, "
            "europe or usa. Default: tectonic with a fragility, else europe or usa by where the network lies.",
            "LAW",
        ),
    ] = field(default=None, hash=False)
    intensity: Annotated[float | None, Setting("The shaking that a link survives. Default: 6.", "I")] = None
    years: Annotated[float | None, Setting("The time that a forecast, a catalogue or storm tracks cover.", "N")] = None
    cumulative: Annotated[bool, Setting("The forecast's rates are for each magnitude and above.")] = False
    wind: Annotated[int | None, Setting("The wind that cuts a link: 34, 50 or 64 (the default).", "KT")] = None
    storm_radius: Annotated[float | None, Setting("For storms that have no wind radii.", "KM")] = None
    max_radius: Annotated[float | None, Setting("The largest size of a random disk.", "KM")] = None
    cell_km: Annotated[float | None, Setting("The step between the epicentres of a uniform random disk.", "KM")] = None
    weighted: Annotated[bool, Setting("A random disk reaches less available links from farther away.")] = False
    zone: Annotated[
        Callable[[tuple[float, float], float], Any] | None,
        Setting(
            "In place of a random disk: a function from an epicentre and a size, 0 to 1, to a Shapely geometry in km "
            "east and north of it.",
            python_only=True,
        ),
    ] = None
    event_field: Annotated[
        str | None, Setting("Footprints with the same value in this field are one event. Default: event_id.", "FIELD")
    ] = None
    return_period: Annotated[
        float | None, Setting("The years between a flood map's floods. Default: from its name.", "YEARS")
    ] = None
    flood_depth: Annotated[float | None, Setting("The water that a link survives. Default: 0.15.", "METRES")] = None
    flood_extent: Annotated[float | None, Setting("Flooded places this close fail together. Default: 100.", "KM")] = (
        None
    )
    rate: Annotated[float | None, Setting("Events a year, for a table that gives only probabilities.", "N")] = None
    repair_hours: Annotated[float | None, Setting("The time that a repair takes. Default: 24.", "H")] = None
    fragility: Annotated[
        str | PathLike[str] | Fragility | None,
        Setting(
            "The chance of damage by intensity or wind: standard, buried, aerial, submarine, none, or a file.",
            "NAME",
            is_file=True,
        ),
    ] = None
    disaster_repair_hours: Annotated[
        float | None, Setting("The time that a repair takes after a disaster. Default with a fragility: 72.", "H")
    ] = None
    depth: Annotated[float | None, Setting("For earthquakes that state none, under a law that reads it.", "KM")] = None
    model_radii: Annotated[bool, Setting("Work out missing wind radii from a storm's wind and latitude.")] = False
    shared_within: Annotated[float | None, Setting("Routes this close share a trench. Default: 0.05.", "KM")] = None
    simulated_years: Annotated[
        float | None, Setting("For damage by chance. More shrink the sampling error. Default: 10000.", "N")
    ] = None
    damage_seed: Annotated[int | None, Setting("Picks another simulation of damage. Default: 0.", "N")] = None
    crews: Annotated[
        int | None, Setting("Repairs that can go on at once after one event. By default there is no limit.", "N")
    ] = None
    backup_hours: Annotated[
        float | None, Setting("How long a site runs without the grid, if it states no time. Default: 24.", "H")
    ] = None

    def __post_init__(self) -> None:
        for name in ("intensity", "years", "max_radius", "cell_km", "rate", "repair_hours", "disaster_repair_hours"):
            require_positive(getattr(self, name), f"`{name}`")
        if not isinstance(self.law, Mapping | Callable | None):
            require_choice(str(self.law), LAW_NAMES, "`law`")
        if self.zone is not None and not callable(self.zone):
            raise InputError("`zone` is not a function", "Give one from an epicentre and a size to a geometry.")
        if self.wind not in (None, *WINDS_KT):
            remedy = "Give 34, 50 or 64: tracks hold wind radii for those speeds in knots."
            raise InputError(f"`wind` is {self.wind}", remedy)
        require_positive(self.crews, "`crews`")
        require_not_negative(self.backup_hours, "`backup_hours`")
        require_positive(self.return_period, "`return_period`")
        require_not_negative(self.flood_depth, "`flood_depth`")
        require_not_negative(self.damage_seed, "`damage_seed`")
        for name, most in _MOST.items():
            require_positive(value := getattr(self, name), f"`{name}`")
            if value and value > most:
                unit = "years" if name == "simulated_years" else "km"
                raise InputError(f"`{name}` is {value:g}", f"Give at most {most:.0f} {unit}.")

    @property
    def by_chance(self) -> bool:
        """Whether a fragility takes the place of the threshold."""
        return self.fragility not in (None, NO_FRAGILITY)

    def given(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value is not None and value is not False}
