"""From whatever stands for a hazard or a risk table to a `HazardSource`.

The readers are imported on first use, since commands that need no hazard import this module too.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.frames import is_frame
from sharedrisk.hazards.floods import with_floods_joined
from sharedrisk.hazards.fragility import FRAGILITIES, NO_FRAGILITY, Fragility
from sharedrisk.hazards.listed import FinishedTable, LooseRisks
from sharedrisk.hazards.perils import PERILS
from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.hazards.source import HazardSource, sharing
from sharedrisk.model.errors import InputError, require_choice
from sharedrisk.model.risks import Risk, RiskTable

if TYPE_CHECKING:
    from sharedrisk.formats.gis.geojson import Drawn
    from sharedrisk.formats.native import Listing

_RANDOM_DISK = "random-disk"


def _named() -> dict[str, str]:
    """What a user may write in place of a file, and what makes that source. A file of the same name comes first."""
    return {f"builtin:{name}": maker for name, maker in PERILS.items()} | {
        _RANDOM_DISK: "sharedrisk.hazards.random_disk:RandomDisk"
    }


def open_hazard(
    given: "FileName | Drawn | HazardSource | RiskTable | Any", settings: HazardSettings | None = None
) -> HazardSource:
    """One source with settings of its own: a file, a name, a DataFrame, or anything with a `__geo_interface__`."""
    return _opened(given).with_settings(**_with_curves(settings or HazardSettings()).given())


def open_hazards(
    given: Sequence[Any], shared: HazardSettings, per_event: bool = False
) -> tuple[tuple[HazardSource, ...], list[str]]:
    """The sources, each with the shared settings that it uses and lacks, and notes on those that none uses.

    An item is anything that `open_hazard` takes, or a `Risk`; all of those make one source, which comes last.
    """
    sources = [_opened(each) for item in given for each in each_hazard(item) if not isinstance(item, Risk)]
    _require_once(sources)
    if loose := tuple(item for item in given if isinstance(item, Risk)):
        sources.append(LooseRisks(loose))
    settled, notes = sharing(sources, _with_curves(shared), per_event)
    # The weighing applies a shared rate, so a source that lacks only that may give probabilities.
    sources = [replace(s, per_event=True) if shared.rate and "rate" in s.uses else s for s in settled]
    joined = list(with_floods_joined(sources))
    for place in range(len(joined)):
        joined = joined[place].among(joined)
    return tuple(joined), notes


def each_hazard(given: Any) -> list[Any]:
    """The hazards that one item stands for: "builtin" is every peril."""
    is_all = isinstance(given, str | os.PathLike) and os.fspath(given) == "builtin" and not os.path.isfile(given)  # noqa: PTH113
    return [f"builtin:{name}" for name in PERILS] if is_all else [given]


def _with_curves(settings: HazardSettings) -> HazardSettings:
    """A fragility that is not a name is read from its file."""
    given = settings.fragility
    if given is None or isinstance(given, Fragility):
        return settings
    if isinstance(given, str) and not os.path.isfile(given) and not set(given) & set("./\\"):  # noqa: PTH113
        require_choice(given, (*FRAGILITIES, NO_FRAGILITY), "`fragility`, unless it names a file,")
        return settings
    from sharedrisk.formats.hazards.fragility import read_fragility

    return replace(settings, fragility=read_fragility(given))


def holds_risks(source: Source) -> bool:
    """Whether a file looks like a risk table or a hazard that is not a map."""
    from sharedrisk.formats.hazards.recognising import recognised

    found = recognised(source)
    return found is not None and not found[0].is_map


def unbound_risks(source: Source) -> "Listing | None":
    """The risks of our own risk file, which alone can be read without their network."""
    from sharedrisk.formats.hazards.recognising import read_hazard
    from sharedrisk.formats.native import Listing

    found = read_hazard(source)
    return found if isinstance(found, Listing) else None


def _opened(given: Any) -> HazardSource:
    if isinstance(given, HazardSource):
        return given
    if isinstance(given, RiskTable):
        return FinishedTable(given, name=given.source)
    if not isinstance(given, str | os.PathLike):
        return _from_object(given)
    if (name := os.fspath(given)) in _named() and not os.path.isfile(name):  # noqa: PTH113
        module, _, maker = _named()[name].partition(":")
        return getattr(import_module(module), maker)(name=name)
    if name.startswith("builtin:") and not os.path.isfile(name):  # noqa: PTH113
        require_choice(name, each_hazard("builtin"), "a built-in hazard")
    from sharedrisk.formats.hazards.recognising import read_hazard

    source = Source.open(given)
    # A Shapefile's fields are in another file.
    return replace(read_hazard(source), sha256="" if name.lower().endswith(".shp") else source.sha256)


def _from_object(given: Any) -> HazardSource:
    from sharedrisk.formats.hazards.footprints import read_drawn_footprints
    from sharedrisk.formats.hazards.recognising import read_hazard_table
    from sharedrisk.formats.tables import frame_table

    if hasattr(given, "__geo_interface__"):
        return read_drawn_footprints(given)
    if is_frame(given):
        return read_hazard_table(frame_table(given))
    remedy = "Give a file name, a DataFrame, risks, or anything with a __geo_interface__."
    raise InputError(f"a {type(given).__name__} is not a hazard or a risk table", remedy)


def _require_once(sources: Sequence[HazardSource]) -> None:
    seen = set()
    for source in sources:
        if not isinstance(source, FinishedTable) and (source.name in _named() or os.path.exists(source.name)):  # noqa: PTH110
            if (path := os.path.realpath(source.name)) in seen:
                raise InputError("it is given twice, which would double its risks", "Give it once.", source.name)
            seen.add(path)
