"""A hazard as an object that knows no network, and can strike any."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from sharedrisk.hazards.settings import HazardSettings
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.events import LISTED, TRENCHES
from sharedrisk.model.former import risks_on
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.work import Work

_DECIDING = ("law", "fragility")
"""They decide which other settings a source reads."""
_FOR_ANY_TABLE = ("rate", "repair_hours")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HazardSource(ABC):
    """A subclass holds its data as the file states it. Settings are applied when it strikes, so they can be changed."""

    name: str = ""
    settings: HazardSettings = field(default_factory=HazardSettings)
    sha256: str = ""
    """Of the file that it was read from. Without one, its data are digested."""
    warnings: tuple[str, ...] = ()
    per_event: bool = False
    """Whether probabilities per event will do, so that it need not know the time that it covers."""
    companions: "tuple[HazardSource, ...]" = ()
    """The study's other hazards that bear on what this one does."""

    kind: ClassVar[str]
    """What messages call it: "a forecast"."""
    cause: ClassVar[str] = LISTED
    is_finished: ClassVar[bool] = False
    """Whether it lists links, and so cannot say how it would strike a new one."""
    may_miss: ClassVar[bool] = False
    """Whether it covers the world, so that cutting no link is an answer and not a sign of a mistake."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    @property
    def uses(self) -> Collection[str]:
        """The settings that it reads, besides `rate` and `repair_hours`."""
        return ()

    def reads(self, setting: str) -> bool:
        if setting == "disaster_repair_hours":
            return not self.is_finished and self.cause != TRENCHES
        return self.cause != TRENCHES if setting == "crews" else setting in self.uses

    @property
    def drawn_load(self) -> str:
        """If it draws damage by chance from a load, such as "wind", that load."""
        return ""

    def among(self, sources: "Sequence[HazardSource]") -> "list[HazardSource]":
        """A study's hazards, once this one has joined those that it bears on."""
        return list(sources)

    def accompanied_by(self, other: "HazardSource") -> Self:
        others = (each for each in self.companions if each.name != other.name)
        return replace(self, companions=(*others, replace(other, companions=())))

    def laid(self, network: Network) -> Network:
        """The network as the hazards that it accompanies are to see it."""
        return network

    def site_outages(self, load: str) -> Any:
        """What the events of a hazard that it accompanies do to sites."""
        return None

    @property
    def form(self) -> dict[str, Any]:
        """Arguments for `drawn_risks`."""
        outages = (other.site_outages(self.drawn_load) for other in self.companions)
        return {"per_event": self.per_event, "outages": next(filter(None, outages), None)}

    @abstractmethod
    def _risks(self, network: Network, work: Work) -> RiskTable:
        """Its risks, with the settings and warnings that only the subclass knows."""

    def with_settings(self, **settings: Any) -> Self:
        return replace(self, settings=replace(self.settings, **settings))

    def strike(self, network: Network, work: Work | None = None) -> RiskTable:
        """The sets of links that it cuts in this network, and how often."""
        for other in self.companions:
            network = other.laid(network)
        risks = partial(self._risks, work=work or Work())
        table = risks_on(network, self.name, risks) if self.is_finished else risks(network)
        idle = [name for name in self.settings.given() if not self.reads(name) and name not in _FOR_ANY_TABLE]
        notes = [f"`{name}` was not used for {self.name}: it changes nothing for {self.kind}." for name in idle]
        if self.settings.rate is not None:
            if not table.lacks_rate:
                notes.append(f"`rate` was not used for {self.name}, which has rates of its own.")
            table = table.with_rate(self.settings.rate)
        if (hours := self.settings.repair_hours) is not None:
            if len(table) and not np.isnan(table.repair_hours).any() and table.sampling_error is None:
                notes.append(f"`repair_hours` was not used for {self.name}, which has repair times of its own.")
            filled = np.nan_to_num(table.repair_hours, nan=hours)
            table = replace(table, repair_hours=filled, settings={**table.settings, "repair_hours": hours})
        if (hours := self.settings.disaster_repair_hours) and self.reads("disaster_repair_hours"):
            filled = np.nan_to_num(table.repair_hours, nan=hours)
            table = replace(table, repair_hours=filled, settings={**table.settings, "disaster_repair_hours": hours})
        if self.settings.crews and self.reads("crews") and "crews" not in table.settings:
            if self.per_event or table.lacks_rate:
                notes.append(f"`crews` was not used for {self.name}: figures per event know no repair times.")
            else:
                from sharedrisk.hazards.crews import in_turns

                table = in_turns(replace(table, source=self.name), network, self.settings.crews)
        if not table.sets.sizes.any() and not (self.is_finished or self.may_miss):
            notes.append(
                f"{self.name} misses the network altogether: none of its events cuts any link, so it adds no risk. "
                "Check that it covers the network, and that longitude and latitude are not swapped."
            )
        # A saved table keeps the digest of the hazard that it came from, and may have been edited since.
        key = "table_sha256" if "sha256" in table.settings else "sha256"
        return replace(
            table,
            source=self.name,
            cause=self.cause if table.cause == LISTED else table.cause,
            settings={**table.settings, key: self.sha256 or self._digest()},
            warnings=(*self.warnings, *table.warnings, *notes),
        )

    def _digest(self) -> str:
        from sharedrisk.longruns.digest import digest

        return digest(
            replace(self, name="", settings=HazardSettings(), warnings=(), per_event=False, companions=())
        ).hex()


def sharing(
    sources: Sequence[HazardSource], shared: HazardSettings, per_event: bool
) -> tuple[tuple[HazardSource, ...], list[str]]:
    """Each source takes the shared settings that it uses and lacks. The notes name those that none of them took.

    Shared, `rate` and `repair_hours` are for all risks and links, and are left to the weighing.
    """
    sources = [replace(source, per_event=per_event) for source in sources]
    notes = []
    for name, value in sorted(shared.given().items(), key=lambda item: item[0] not in _DECIDING):
        if name in _FOR_ANY_TABLE:
            continue
        own = {row: source.settings.given().get(name) for row, source in enumerate(sources) if source.reads(name)}
        takers = [row for row in own if own[row] is None]
        if name == "years":
            _require_one_kind(name, [sources[row] for row in takers])
        for row in takers:
            sources[row] = sources[row].with_settings(**{name: value})
        if not takers and value not in own.values():
            notes.append(f"`{name}` was not used: {_why_idle(sources, bool(own))}.")
    return tuple(sources), notes


def _require_one_kind(name: str, sources: Sequence[HazardSource]) -> None:
    kinds = {source.kind: source.name for source in sources}
    if len(kinds) > 1:
        meant = " or for ".join(f"{quoted(source)} ({kind})" for kind, source in kinds.items())
        remedy = "Give each hazard its own years in a study file; `sharedrisk example` writes one to start from."
        raise InputError(f"`{name}` is ambiguous: it could be meant for {meant}", remedy)


def _why_idle(sources: Sequence[HazardSource], have_their_own: bool) -> str:
    if not sources:
        return "no hazard was given"
    if have_their_own:
        return "every hazard that reads it has a value of its own"
    return "it changes nothing for " + " or for ".join(dict.fromkeys(source.kind for source in sources))
