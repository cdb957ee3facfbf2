"""What a study is given, and the reading of it."""

import inspect
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from sharedrisk.formats.changes import read_changes
from sharedrisk.formats.demands import read_demands
from sharedrisk.formats.fields import explained, pairs_of
from sharedrisk.formats.headings import Explained, explaining
from sharedrisk.formats.networks.reading import NetworkLike, NetworkSettings, load_network
from sharedrisk.formats.tables import TableLike
from sharedrisk.hazards.source import HazardSource
from sharedrisk.model.changes import Change, apply_changes
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import InputError
from sharedrisk.model.network import Network
from sharedrisk.model.settings import Setting
from sharedrisk.study.hazards import HazardWithSettings, RiskLike, opened_hazards
from sharedrisk.study.settings import READING, STRIKING, TERMS, WEIGHING, Assumptions, among

DemandsLike = TableLike | Demands | Sequence[Demand | tuple[str, str]]
ChangesLike = TableLike | Change | Sequence[TableLike | Change]

DemandsSetting = Annotated[
    DemandsLike | None, Setting("A table of connections, with source and target.", "FILE", is_file=True)
]


def _arguments(
    network: Annotated[
        NetworkLike,
        Setting("A network's file or folder, a study file, or a name such as topohub:sndlib/germany50.", "NETWORK"),
    ],
    risk: Annotated[
        RiskLike, Setting("A risk table or a hazard source. May be repeated.", "FILE", repeated=True, is_file=True)
    ] = None,
    *,
    demands: DemandsSetting = None,
    changes: Annotated[
        ChangesLike | None,
        Setting("Answer with these changes made. May be repeated.", "FILE", repeated=True, is_file=True, name="change"),
    ] = None,
    over: Annotated[
        NetworkLike | None, Setting("The network is a logical layer carried over this one.", "PHYSICAL", is_file=True)
    ] = None,
) -> None:
    """Declares a study's inputs."""


INPUTS = dict(inspect.signature(_arguments).parameters)


_AUDITS = ("assess", "availability", "compare", "outage")


class ChangeTable(NamedTuple):
    is_logical: bool
    changes: tuple[Change, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Inputs:
    """What was given, and what was read of it, before any change is made."""

    given: dict[str, Any]
    commands: Mapping[str, Mapping[str, Any]]
    """The arguments that a study file gives to single commands."""
    top: Network
    """The only layer, or the logical one."""
    fibres: Network
    sources: tuple[HazardSource, ...]
    hazard_notes: tuple[str, ...]
    explained: Explained
    changes: tuple[ChangeTable, ...] = ()
    file: str = ""
    """The study file, if there is one."""

    @classmethod
    def read(cls, given: dict[str, Any], commands: Mapping[str, Mapping[str, Any]], file: str = "") -> "Inputs":
        Assumptions(**among(given, WEIGHING))
        given = overridden({}, given)
        with explaining(said := explained(given.get("columns", ()))):
            parts = cls(given, commands, *_networks(given), *opened_hazards(given), said, file=file)
            return parts._with_changes(as_list(given.get("changes")))

    def arguments_of(self, command: str, parameters: Collection[str]) -> dict[str, Any]:
        """The study's contract terms, and what its file gives to this command.

        Terms that a file gives to one command hold for the others too. So does the target that circuits are audited by.
        """
        terms: dict[str, Any] = {}
        for name, table in self.commands.items():
            terms |= among(table, TERMS.keys() - {"target"})
            if name in _AUDITS and command in _AUDITS:
                terms |= among(table, {"target"})
        terms |= among(self.given, TERMS if "credits" in parameters else TERMS.keys() - {"target"})
        return {**among(terms, parameters), **self.commands.get(command, {})}

    @property
    def files(self) -> list[str]:
        """Whatever may name a file that was read."""
        return [*file_names([self.given, self.commands]), self.file, self.top.source, self.fibres.source]

    def with_settings(self, settings: Mapping[str, Any]) -> "Inputs":
        earlier, further = as_list(self.given.get("changes")), as_list(settings.get("changes"))
        given = overridden(self.given, settings) | {"changes": earlier + further}
        if "columns" in settings:
            return Inputs.read(given, self.commands, self.file)
        parts = replace(self, given=given)
        with explaining(self.explained):
            if not settings.keys().isdisjoint({"network", "over", *READING}):
                top, fibres = _networks(given)
                parts, further = replace(parts, top=top, fibres=fibres, changes=()), earlier + further
            if not settings.keys().isdisjoint({"risk", "per_event", *STRIKING}):
                sources, notes = opened_hazards(given)
                parts = replace(parts, sources=sources, hazard_notes=notes)
            return parts._with_changes(further)

    def changed(self, is_logical: bool, keep: Callable[[Change], bool] = bool) -> Network:
        """One layer with its changes made."""
        network = self.top if is_logical else self.fibres
        for of_logical, changes, _ in self.changes:
            if of_logical == is_logical:
                network = apply_changes(network, list(filter(keep, changes)), self.given.get("repair_hours"))
        return network

    def _with_changes(self, tables: list[Any]) -> "Inputs":
        """A table is of the fibres, unless it fits only the logical layer, or fits that and only adds capacity."""
        parts, loose = self, tuple(each for each in tables if isinstance(each, Change))
        for table in [each for each in tables if not isinstance(each, Change)] + ([loose] if loose else []):
            try:
                found = False, *_changes(table, parts.changed(False), self.given.get("snap"))
            except InputError as error:
                if self.top is self.fibres:
                    raise
                try:
                    found = True, *_changes(table, parts.changed(True), self.given.get("snap"))
                except InputError:
                    raise error from None
            if self.top is not self.fibres and {change.action for change in found[1]} == {"add-capacity"}:
                with suppress(InputError):
                    found = True, *_changes(table, parts.changed(True), self.given.get("snap"))
            parts = replace(parts, changes=(*parts.changes, ChangeTable(*found)))
        return parts


def overridden(given: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A hazard setting that is given anew also takes the place of a single hazard's own."""
    merged = {name: value for name, value in {**given, **settings}.items() if value is not None}
    for given_anew, rival in (("total_cuts", "km_per_cut"), ("km_per_cut", "total_cuts")):
        if settings.get(given_anew) is not None and rival not in settings:
            merged.pop(rival, None)
    if "columns" in merged:
        merged["columns"] = [pair for each in (given, settings) for pair in pairs_of(each.get("columns") or ())]
    if "risk" not in settings and isinstance(risk := merged.get("risk"), list):
        merged["risk"] = [
            each.without(among(settings, STRIKING)) if isinstance(each, HazardWithSettings) else each for each in risk
        ]
    return merged


def _networks(given: Mapping[str, Any]) -> tuple[Network, Network]:
    """The top layer and the fibres. Settings for reading are those of the fibres."""
    settings = NetworkSettings(**among(given, READING))
    fibres = load_network(given.get("over", given["network"]), settings)
    if "tickets" in given:
        from sharedrisk.study.tickets import with_tickets

        fibres = with_tickets(fibres, given["tickets"])
    return replace(load_network(given["network"], NetworkSettings())) if "over" in given else fibres, fibres


def file_names(given: Any) -> Iterator[str]:
    """Every text among some arguments, however they are nested."""
    if isinstance(given, str | os.PathLike):
        yield os.fspath(given)
    elif isinstance(given, HazardWithSettings):
        yield from file_names([given.source, given.settings])
    elif isinstance(given, Demands | HazardSource):
        yield given.source if isinstance(given, Demands) else given.name
    elif isinstance(given, dict | list | tuple):
        for each in given.values() if isinstance(given, dict) else given:
            yield from file_names(each)


def as_list(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def _changes(given: Any, network: Network, snap_km: float | None) -> tuple[tuple[Change, ...], tuple[str, ...]]:
    if isinstance(given, tuple):
        apply_changes(network, given)
        return given, ()
    return read_changes(given, network, snap_km=snap_km)


def demands_on(given: DemandsLike, parts: Inputs, network: Network) -> Demands:
    """Paths are read on the network as it was, where no change makes them ambiguous, or else with what is new."""

    def on(network: Network) -> Demands:
        is_list = isinstance(given, Sequence) and not isinstance(given, str)
        with explaining(parts.explained):
            return Demands.of(network, given) if is_list else read_demands(given, network)  # type: ignore[arg-type]

    if isinstance(given, Demands) and given.network is network:
        return given
    if not parts.changes:
        return on(network)
    try:
        found = on(parts.top)
    except InputError:
        found = on(parts.changed(parts.top is not parts.fibres, lambda change: change.action != "remove-link"))
    return found.moved_to(network)
