"""From whatever stands for a network to a `Network`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Annotated, Any, Protocol, get_args

from sharedrisk.formats.fields import explained
from sharedrisk.formats.files import FileName
from sharedrisk.formats.frames import DataFrameLike
from sharedrisk.formats.gis.geojson import Drawn
from sharedrisk.formats.headings import explaining
from sharedrisk.formats.networks.link_facts import facts_in
from sharedrisk.formats.networks.long_edges import Edges, straightened
from sharedrisk.formats.networks.opening import network_from_object, open_network
from sharedrisk.formats.networks.plausibility import implausibilities
from sharedrisk.formats.networks.site_files import chosen_sites
from sharedrisk.formats.networks.statuses import in_service
from sharedrisk.formats.records import Record
from sharedrisk.model.errors import InputError, require_choice, require_not_negative
from sharedrisk.model.network import Link, Network
from sharedrisk.model.placement import Lengths, Unplaced, adjusted
from sharedrisk.model.settings import Setting
from sharedrisk.runtime.collector import collector_paused
from sharedrisk.topology.building import JUNCTION_SNAP_KM, built, survey_of
from sharedrisk.topology.mends import Mend, marked, redrawn


class Graph(Protocol):
    """A NetworkX graph of any kind."""

    def is_multigraph(self) -> Any: ...


NetworkLike = Network | FileName | Graph | Drawn | DataFrameLike | tuple[DataFrameLike, DataFrameLike]


@dataclass(frozen=True)
class NetworkSettings:
    """How a network is read."""

    lengths: Annotated[Lengths, Setting("stated (the default, where the file has them) or drawn.", "FROM")] = "stated"
    snap: Annotated[
        float | None, Setting("On a map, join what is this close. Default: 0.01, or 0.1 for junctions.", "KM")
    ] = None
    unplaced: Annotated[
        Unplaced | None, Setting("Nodes without coordinates: drop, or between their neighbours.", "HOW")
    ] = None
    junctions: Annotated[bool, Setting("Split drawn lines at the points and line ends that lie on them.")] = False
    crossings: Annotated[bool, Setting("With junctions, also join lines where they cross.")] = False
    sites: Annotated[
        FileName | None,
        Setting(
            "The points that are sites, as a pattern or a file; others become part of a route.",
            "PATTERN|FILE",
            is_file=True,
        ),
    ] = None
    include_status: Annotated[
        Sequence[str], Setting("Also count links with this status, such as planned, or all.", "STATUS", repeated=True)
    ] = ()
    edges: Annotated[
        Edges, Setting("Between two vertices: great-circle (the default), or straight as a GIS draws it.", "HOW")
    ] = "great-circle"
    mends: Annotated[
        Sequence[str],
        Setting(
            "Correct the map at a place: join, site, not-site or aerial.", "'WHAT LON,LAT'", repeated=True, name="mend"
        ),
    ] = ()
    columns: Annotated[
        Mapping[str, str] | Sequence[str],
        Setting("Which field a column of any table is, or ignore.", "HEADING=FIELD", repeated=True, name="column"),
    ] = ()

    def __post_init__(self) -> None:
        require_choice(self.lengths, get_args(Lengths), "`lengths`")
        require_choice(self.edges, get_args(Edges), "`edges`")
        require_not_negative(self.snap, "`snap`")
        if self.crossings and not self.junctions:
            raise InputError("`crossings` works only with `junctions`", "Give both.")
        if self.sites is not None and not (isinstance(self.sites, str | os.PathLike) and os.fspath(self.sites)):
            raise InputError("`sites` is neither a pattern nor a file", 'Give one, such as "Exchange|Station".')


@collector_paused()
def load_network(network: NetworkLike, settings: NetworkSettings) -> Network:
    with explaining(explained(settings.columns)) if settings.columns else nullcontext():
        return _loaded(network, settings)


def _loaded(network: NetworkLike, settings: NetworkSettings) -> Network:
    if isinstance(network, str | os.PathLike):
        network = in_service(open_network(network, settings.snap, settings.junctions), settings.include_status)
    elif not isinstance(network, Network):
        network = in_service(network_from_object(network, settings.snap, settings.junctions), settings.include_status)
    elif settings.include_status:
        note = "The network was read already, so `include_status` changes nothing."
        network = replace(network, warnings=(*network.warnings, note))
    network = adjusted(network, settings.lengths, settings.unplaced)
    return _with_topology(straightened(network) if settings.edges == "straight" else network, settings)


def _with_topology(network: Network, settings: NetworkSettings) -> Network:
    junctions = settings.junctions
    if junctions and survey_of(network).undrawn_links.issuperset(network.link_index):
        note = f"No link of {network.source or 'the network'} has a drawn route, so `junctions` changes nothing."
        network, junctions = replace(network, warnings=(*network.warnings, note)), False
    mends = list(map(Mend.of, [settings.mends] if isinstance(settings.mends, str) else settings.mends))
    if mends:
        network.require_places("`mends`")
    if not junctions and settings.sites is None:
        return marked(network, mends, False)
    snap_km = JUNCTION_SNAP_KM if settings.snap is None else settings.snap
    network, choice = chosen_sites(network, settings.sites)
    if junctions:
        network, choice = redrawn(network, choice, mends)
    if (links := tuple(map(_without_totals, network.links))) != network.links:
        network = replace(network, links=links)
    found = built(network, choice, snap_km if junctions else survey_of(network).snap_km, junctions, settings.crossings)
    if network.warnings and (doubts := set(implausibilities(network))):
        outdated = doubts - set(implausibilities(found))
        found = found._with_warnings(*(note for note in found.warnings if note not in outdated))
    return marked(found, mends, junctions)


def _without_totals(link: Link) -> Link:
    """The columns that its cuts and its metric were read from would be wrong for a piece of it."""
    if {link.cuts_per_year, link.metric, link.metric_back, link.capacity_back} == {None}:
        return link
    totals = {"cuts_per_year", "metric", "metric_back", "capacity_back"}
    kept = {
        key: value for key, value in link.attributes.items() if totals.isdisjoint(facts_in(Record.of("", {key: value})))
    }
    return replace(link, attributes=kept)
