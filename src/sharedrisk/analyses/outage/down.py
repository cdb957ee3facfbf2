"""What is down: things by name, a table of them, or an event that has happened or is forecast."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

import numpy as np
import shapely

from sharedrisk.formats.fields import SITE, SPAN
from sharedrisk.formats.files import FileName, Source
from sharedrisk.formats.hazards.recognising import recognised
from sharedrisk.formats.records import Record
from sharedrisk.formats.risk_files import open_hazards
from sharedrisk.formats.tickets import END_COLUMNS
from sharedrisk.formats.works import down_table, read_down
from sharedrisk.hazards.footprints import Footprints
from sharedrisk.hazards.settings import DEFAULT_INTENSITY, DEFAULT_WIND_KT, HazardSettings
from sharedrisk.hazards.shakemap import Shaking
from sharedrisk.hazards.source import HazardSource
from sharedrisk.hazards.storms import StormTracks
from sharedrisk.model.errors import InputError, counted, listed, located, short_source
from sharedrisk.model.everyday import DEFAULT_REPAIR_HOURS, repair_hours_of
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel, RiskTable
from sharedrisk.model.settings import Setting
from sharedrisk.model.weighing import weigh
from sharedrisk.model.written_paths import Steps, Ways, split_steps
from sharedrisk.runtime.arrays import Floats
from sharedrisk.study.run import Run
from sharedrisk.study.settings import STRIKING, among
from sharedrisk.study.study import Study

DownSetting = Annotated[
    Steps | FileName | None,
    Setting(
        "What is down: links, sites or groups; or a table of them, a ShakeMap, a footprint or a storm track.",
        "ID,ID|FILE",
        repeated=True,
        has_commas=True,
        is_file=True,
    ),
]

LIKELY = 0.5
_FILES = (".xml", ".gz", ".csv", ".xlsx", ".geojson", ".json", ".kml", ".kmz", ".gpkg", ".shp", ".txt", ".zip")


class Broken(NamedTuple):
    """One thing for a crew to mend."""

    name: str
    links: tuple[int, ...]
    """Those that it takes down."""
    hours: float
    link: str | None = None
    site: str | None = None
    is_timed: bool = False
    """Whether the user gave its hours."""


class Things:
    """Finds what a user names."""

    def __init__(self, study: Study) -> None:
        self._study, self._ways = study, Ways(study.network)
        self._hours = study.assumptions.repair_hours

    def named(self, name: str) -> list[Broken]:
        """A link, a fibre beneath the links, a declared group, a site, or a span by its two ends."""
        network, fibres = self._study.network, self._study.physical
        if name in network.link_index:
            return [self._links([name])]
        if name in fibres.link_index:
            return [self.fibre(fibres.link_index[name])]
        if name in network.groups:
            return [self._links([network.links[link].id]) for link in network.groups[name]]
        if name in network.node_spellings or (self._ways.is_path(name, 1) and not self._ways.is_path(name)):
            return [self.site(name)]
        return [self._links(self._ways.span(name))]

    def in_row(self, record: Record) -> list[Broken]:
        network = self._study.network
        if record.find(SPAN):
            text = record.text(SPAN) if isinstance(record.fields[record.find(SPAN) or ""], str) else ""
            if text and (text in network.groups or (self._ways.is_path(text, 1) and not set(text) & set(";|"))):
                return self.named(text)
            if names := record.items(SPAN, self._study.physical.link_index):
                return [thing for name in names for thing in self.named(name)]
        if record.find(SITE):
            return [self.site(name) for name in record.items(SITE, network.node_spellings)]
        ends = [record.text(names) for names in END_COLUMNS]
        if not all(ends):
            raise record.error("it names no link and no site", "Fill in one of them.")
        return [self._links(self._ways.path([end or "" for end in ends]).path.links)]

    def fibre(self, position: int) -> Broken:
        fibres, layers = self._study.physical, self._study.layers
        links, link = tuple(layers.riding[position]) if layers else (position,), fibres.links[position]
        return Broken(fibres.link_label(position), links, repair_hours_of(link, self._hours), link.id)

    def site(self, name: str) -> Broken:
        network = self._study.network
        node = network.nodes[position := network.find_node(name)]
        return Broken(node.name, network.links_at[position], self._hours or DEFAULT_REPAIR_HOURS, site=node.id)

    def _links(self, ids: Sequence[str]) -> Broken:
        """A span of several links is one break, which takes them all."""
        network = self._study.network
        links = tuple(network.find_links(ids))
        ends, times = np.unique(network.ends[list(links)], return_counts=True)
        name = " – ".join(network.nodes[end].name for end in ends[times == 1]) if links[1:] else ""
        hours = max(repair_hours_of(network.links[link], self._hours) for link in links)
        return Broken(name or network.link_label(links[0]), links, hours, ids[0])


@dataclass
class Damage:
    study: Study
    """Without a ShakeMap that was given among its risks to say what is down."""
    broken: list[Broken] = field(default_factory=list)
    """What is sure to be, or likelier than not."""
    chances: dict[int, float] = field(default_factory=dict)
    """By fibre, for those that an event strikes."""
    outcomes: RiskModel | None = None
    """Per event, where damage is a matter of chance."""
    certain: set[int] = field(default_factory=set)
    """The links that are down whatever those outcomes are."""
    assumed: list[str] = field(default_factory=list)
    outlines: list[Any] = field(default_factory=list)

    @property
    def links(self) -> frozenset[int]:
        return frozenset(link for thing in self.broken for link in thing.links)


def is_scenario(source: HazardSource) -> bool:
    return isinstance(source, Shaking)


def damage_of(study: Study, run: Run, down: Steps | FileName | None) -> Damage:
    events = [source for source in study.sources if is_scenario(source)]
    if events:
        study = study.with_settings(risk=[source for source in study.sources if not is_scenario(source)])
    damage, things = Damage(study), Things(study)
    for name in _items(down, study):
        if not _is_file(name, study):
            with located("`down`"):
                damage.broken += things.named(name)
            continue
        run.files.append(name)
        form = recognised(source := Source.open(name))
        if (form is None or form[0].read.__name__ == "table_listing") and (table := down_table(source)):
            rows = read_down(table, things.in_row, run.notes)
            damage.broken += [thing._replace(hours=hours, is_timed=True) if hours else thing for thing, hours in rows]
        else:
            events.append(_event(study, run, name, form is not None))
    damage.certain = set(damage.links)
    for event in events:
        _strike(damage, things, event, run)
    once: dict[tuple[Any, ...], Broken] = {}
    for thing in damage.broken:
        key = thing.link, thing.site, thing.links
        once[key] = max(once.get(key, thing), thing, key=lambda each: (each.is_timed, each.hours))
    return replace(damage, broken=list(once.values()))


def links_down(study: Study, run: Run, down: Steps | FileName | None) -> tuple[Study, frozenset[int]]:
    """For an answer that needs each link to be either up or down."""
    damage = damage_of(study, run, down)
    run.note(*damage.assumed)
    if damage.outcomes:
        run.note(
            f"Taken as down are {counted(len(damage.links), 'link')}, which are likelier broken than not. "
            f"Expect {sum(damage.chances.values()):.2g} to be broken: `sharedrisk outage` gives each one's chance."
        )
    return damage.study, damage.links


def _items(down: Steps | FileName | None, study: Study) -> list[str]:
    if isinstance(down, os.PathLike) or (isinstance(down, str) and os.path.isfile(down)):  # noqa: PTH113
        return [os.fspath(down)]
    return [] if down is None else list(map(str, split_steps(down)))


def _is_file(name: str, study: Study) -> bool:
    if name in study.network.link_index or name in study.network.node_spellings:
        return False
    return os.path.isfile(name) or name.lower().endswith(_FILES)  # noqa: PTH113


def _event(study: Study, run: Run, name: str, is_hazard: bool) -> HazardSource:
    settings = HazardSettings(**among(study.settings, STRIKING.keys() - {"crews", "years"}))
    source = open_hazards([name], settings, per_event=True)[0][0] if is_hazard else None
    if not isinstance(source, Shaking | Footprints | StormTracks):
        cause = "this is not a table of what is down, a ShakeMap, a footprint or a storm track"
        raise InputError(cause, 'A table needs a column "link" or "site".', name)
    if isinstance(source, StormTracks):
        if len(source.storms) > 1:
            cause = f"it holds {len(source.storms):,} storms ({listed(storm.name for storm in source.storms)})"
            raise InputError(cause, "Give the track of one.", name)
        source = source.with_settings(years=1)
    run.take_settings([*(set(source.uses) - {"years"}), "disaster_repair_hours"])
    return source


def _strike(damage: Damage, things: Things, source: HazardSource, run: Run) -> None:
    study, name = damage.study, short_source(source.name)
    if isinstance(source, Footprints):
        at_once = tuple(replace(each, rate=None, probability=None) for each in source.footprints)
        source = replace(source, footprints=at_once, per_event=True)
    table = source.strike(study.physical, run.work)
    run.note(*(note for note in table.warnings if "no footprint states a rate" not in note))
    chances = _chances(table, isinstance(source, StormTracks), len(study.physical.links))
    hours = _stated_hours(source, table, len(chances))
    for fibre in np.flatnonzero(chances).tolist():
        damage.chances[fibre] = max(chances.item(fibre), damage.chances.get(fibre, 0.0))
        if chances[fibre] >= LIKELY:
            thing = things.fibre(fibre)
            damage.broken.append(thing._replace(hours=hours.item(fibre), is_timed=True) if hours[fibre] else thing)
            damage.certain.update(thing.links if chances[fibre] >= 1 else ())
    if ((chances > 0) & (chances < 1)).any():
        if damage.outcomes:
            raise InputError("two events do damage by chance", "Give one at a time.", source.name)
        if not isinstance(source, StormTracks):
            fibres = np.flatnonzero(chances)
            one = {"probability": np.ones(1), "link_probabilities": {0: chances[fibres]}}
            table = RiskTable.from_columns(study.physical, LinkSets.of([fibres.tolist()]), **one)
        model = weigh(study.physical, [table], per_event=True, seed=run.seed)
        damage.outcomes = study.layers.carry(model, False, DEFAULT_REPAIR_HOURS) if study.layers else model
    damage.assumed.append(f"{name} {_rule(source)}.")
    damage.outlines += _outlines(source, study.physical.planar)


def _chances(table: RiskTable, is_drawn: bool, count: int) -> Floats:
    """A storm's rows are its outcomes, which exclude each other. Footprints all strike at once."""
    if is_drawn:
        return np.minimum(table.sets.total_by_link(table.rate, count).round(12), 1)
    chances = np.zeros(count)
    for row, links in enumerate(table.sets):
        chances[links] = np.maximum(chances[links], table.link_probabilities.get(row, 1.0))
    return chances


def _stated_hours(source: HazardSource, table: RiskTable, count: int) -> Floats:
    """By fibre, or 0."""
    hours = np.full(count, source.settings.disaster_repair_hours or 0.0)
    if isinstance(source, Footprints) and any(each.repair_hours for each in source.footprints):
        for links, own in zip(table.sets, table.repair_hours.tolist(), strict=True):
            hours[links] = np.fmax(hours[links], own)
    return hours


def _rule(source: HazardSource) -> str:
    settings, by_chance = source.settings, "; `fragility=standard` gives chances instead"
    if settings.by_chance and "fragility" in source.uses:
        return "breaks links by chance, as its fragility curve has it"
    if isinstance(source, Shaking):
        return (
            f"breaks every link that it shakes above intensity {settings.intensity or DEFAULT_INTENSITY:g}{by_chance}"
        )
    if isinstance(source, StormTracks):
        return f"breaks every link in winds of {settings.wind or DEFAULT_WIND_KT} knots{by_chance}"
    assert isinstance(source, Footprints)
    if any(each.failure_probability is not None for each in source.footprints):
        return "breaks each link that it touches with the chance that it states"
    return "breaks every link that it touches, in one place"


def _outlines(source: HazardSource, planar: bool) -> list[Any]:
    if isinstance(source, StormTracks):
        return [source.storms[0].places]
    shapes = (source.on_plane if planar else source.on_earth) if isinstance(source, Footprints) else ()
    if isinstance(shapes, InputError) or not shapes:
        return []
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shapes))]
