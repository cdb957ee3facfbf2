"""What `outage` finds."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any, NamedTuple

from sharedrisk.model.paths import Path
from sharedrisk.results.connections import Connection
from sharedrisk.results.view import shown_as
from sharedrisk.runtime.arrays import Ints


@dataclass(frozen=True)
class LinkDown:
    id: str
    probability: Annotated[float, shown_as("chance", "share", "That it is broken")]
    name: Annotated[str, shown_as("links that may be broken", "text", "")]
    links: tuple[str, ...]
    """Itself, or the links that ride on this fibre."""


@dataclass(frozen=True, kw_only=True)
class Hit(Connection):
    """A circuit that is down, has lost its protection, or may. Its other figures are those of a usual year."""

    state: Annotated[str, shown_as("state", "verdict", "Unprotected: it has lost all paths but one")]
    probability: Annotated[float, shown_as("chance down", "share", "That the event leaves it no path")]
    monthly_charge: Annotated[float | None, shown_as("charge", "price", "Its monthly charge")]
    breach_hours: Annotated[float | None, shown_as("breaches after", "hours", "The downtime that its target allows")]
    restored_hours: Annotated[float, shown_as("back in", "hours", "Until one of its own paths is whole")]
    protected_hours: Annotated[float | None, shown_as("protected in", "hours", "Until two of its paths are whole")]
    lost_money: Annotated[float | None, shown_as("loses", "money", "Its credits and cost of downtime, with no detour")]
    detour: Path | None
    no_detour: str | None
    """Why a circuit that is down has none."""


@dataclass(frozen=True)
class Repair:
    link: str | None
    site: str | None
    name: Annotated[str, shown_as("mend", "text", "")]
    links: tuple[str, ...]
    """Those that are down until it is done."""
    crew: Annotated[int, shown_as("crew", "count", "")]
    start_hours: Annotated[float, shown_as("starts in", "hours", "From now")]
    end_hours: Annotated[float, shown_as("done in", "hours", "From now")]
    circuits_back: Annotated[int, shown_as("brings back", "count", "The circuits that it is the last repair for")]


class Traffic(NamedTuple):
    """In Gbit/s, once the circuits that are down have their detours."""

    total: float
    on_detours: float
    lost: float
    busiest_link: str | None
    utilization: float | None
    overloaded_links: int


@dataclass(frozen=True)
class Window:
    """Planned works. Its circuits are those of any moment of it, with the works that overlap it."""

    id: Annotated[str, shown_as("works", "text", "")]
    start: datetime
    end: datetime
    down: tuple[str, ...]
    unprotected: tuple[str, ...]
    collides_with: Annotated[
        tuple[str, ...], shown_as("collides with", "words", "Together they take down a circuit that neither does alone")
    ]
    name: Annotated[str, shown_as("on", "text", "")]
    links: tuple[str, ...]
    moved: bool
    """Whether it starts later than it could, to harm less."""
    further_cut_probability: Annotated[
        float | None, shown_as("further cut", "share", "The chance that a cut meanwhile takes a circuit's last path")
    ]
    _own: tuple[Ints, Ints] = field(repr=False, compare=False)
    """The rows among `down` and `unprotected` that have a path over its links."""


def as_record(row: LinkDown | Repair | Window) -> dict[str, Any]:
    plain = {tuple: list, datetime: datetime.isoformat}
    return {key: plain.get(type(value), lambda same: same)(value) for key, value in vars(row).items() if key[0] != "_"}  # type: ignore[operator]
