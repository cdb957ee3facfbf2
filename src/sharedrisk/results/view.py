"""How a result shows itself: findings and typed tables. The terminal and the page are both rendered from this."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import cache
from typing import Any, Literal, NamedTuple, Protocol

from sharedrisk.results.units import amount, duration, figure, money, percent, promised, uptime
from sharedrisk.runtime.arrays import Floats

_TEXTS = ("text", "words", "lines", "verdict")
Kind = Literal[
    "text", "words", "lines", "verdict",
    "count", "figure", "precise", "share", "coordinate", "downtime", "uptime", "target", "money", "price", "hours",
]  # fmt: skip
"""`words` is a list of ids, and `lines` a list of texts, one below the other. `downtime` and `uptime` both take an
unavailability. A `price` is exact, and `money` is an estimate."""


class Column(NamedTuple):
    key: str
    heading: str
    kind: Kind = "text"
    help: str = ""
    """What it means, to someone who has read no paper."""
    is_extra: bool = False
    """Whether a first screen leaves it out."""

    @property
    def is_number(self) -> bool:
        return self.kind not in _TEXTS

    def label(self, per_event: bool) -> str:
        if self.kind != "downtime":
            return self.heading
        return (self.heading or "down a year").replace("down a year", "of events" if per_event else "down a year")

    def extra(self) -> "Column":
        return self._replace(is_extra=True)

    def text(self, value: Any, per_event: bool) -> str:
        if value is None or value != value:
            return ""
        if isinstance(value, str):
            return value
        match self.kind:
            case "words":
                return " ".join(value)
            case "lines":
                return "; ".join(value)
            case "count":
                return f"{value:,}"
            case "figure":
                return f"-{figure(-value)}" if value < 0 else figure(value)
            case "precise":
                return f"{value:.10f}" if 0.9 < value < 1 else f"{value:.5g}"
            case "share":
                return percent(value)
            case "coordinate":
                return f"{value:.5f}"
            case "downtime":
                return amount(value, per_event)
            case "hours":
                return duration(value, in_words=False)
            case "uptime":
                return uptime(value)
            case "target":
                return promised(value)
            case "money" | "price":
                return money(value, is_exact=self.kind == "price")
        return str(value)


def shown_as(heading: str, kind: Kind, help: str) -> Column:
    """Annotates a field of a result's rows. Its JSON key, its column in every output and its help follow from that."""
    return Column("", heading, kind, help)


@cache
def columns_of(rows: type) -> dict[str, Column]:
    """Those that a dataclass declares, by key."""
    declared = ((field.name, getattr(field.type, "__metadata__", ())) for field in fields(rows))
    return {name: about[0]._replace(key=name) for name, about in declared if about}


class DrawnRoute(NamedTuple):
    """One way to carry a connection."""

    label: str
    paths: Sequence[Sequence[int]]
    """Each path as the positions of its links, the working one first."""
    unavailability: float
    note: str = ""
    is_proposed: bool = False
    """Whether we found it, as opposed to its being in use."""


@dataclass(frozen=True)
class Table:
    """Rows with typed columns. A row has a `name`, and these further keys put it on the map:

    - `links` and `sites`: ids, and `is_bad` for a mark that must stand out;
    - `outlines`, `stretches` and `cuts`: lists of rings or lines, each an array of coordinates;
    - for a connection, `ends` (two node positions), `routes` (`DrawnRoute`s) and perhaps `floor` and `by_cause`.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""
    """A sentence on what the rows are, and on their order."""
    _: KW_ONLY
    printed: int = 10
    """The most rows on a first screen; 0 for a table that is printed only in full."""
    leads: bool = False
    """Whether it is part of the answer itself, which a page opens on and a brief prints."""
    on_page: bool = True
    in_terminal: bool = True
    sheet: str = ""
    """Its name in a workbook, if it has a sheet for people there."""
    heading: str = ""
    findings: Sequence[str] = ()
    """Sentences that open a section under that heading."""
    drawn: Literal["when chosen", "colours", "dots", "rings", "numbers"] = "when chosen"
    """How the map always shows a row: its links in a colour, a mark at the start of its `cuts`, or its number."""

    def records(self) -> list[dict[str, Any]]:
        """For files: the values of its columns under their keys, and the links or the geometry that place each row."""
        keys = [*dict.fromkeys(column.key for column in self.columns), "links", "geometry"]
        return [{key: row[key] for key in keys if key in row} for row in self.rows]


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    unit: str = ""


class CurveDot(NamedTuple):
    x: float
    y: float
    label: str
    is_chosen: bool = False
    name: str = ""
    """What this step adds."""
    links: Sequence[str] = ()
    """All that are built at this point."""
    lines: Sequence[Sequence[Any]] = ()
    """The routes of those that the result's network lacks."""
    steps: Sequence[str] = ()
    """What is built, in words."""


@dataclass(frozen=True)
class Curve:
    """What more spending buys, or what time brings, in steps."""

    title: str
    caption: str
    x_label: str
    y_label: str
    dots: Sequence[CurveDot]
    highest: float
    """The top of the y axis."""
    budget: float | None = None
    is_whole: tuple[bool, bool] = (False, False)
    """For each axis, whether it counts things."""
    is_timeline: bool = False
    """If so, a dot's links are those that are down, and its steps the work under way."""
    rival: Sequence[tuple[float, float]] = ()
    """A second line to compare it with."""


class HarmByPlace(Protocol):
    @property
    def reach_km(self) -> float: ...
    @property
    def steps(self) -> float: ...
    def at(self, points: Floats) -> Floats: ...


class Shading(NamedTuple):
    """A layer that shades the map from nothing up to `peak`, or else up to the greatest harm."""

    title: str
    harm: HarmByPlace
    peak: float | None = None


@dataclass(frozen=True)
class View:
    title: str
    """The kind of answer, such as "Routes"."""
    headline: str
    findings: Sequence[str] = ()
    tables: Sequence[Table] = ()
    _: KW_ONLY
    scope: str = ""
    """What was looked at, in a sentence."""
    details: Sequence[str] = ()
    """Further findings, which a first screen leaves out."""
    assumed: Sequence[str] = ()
    """What decides its figures, beside what the result's risks assume."""
    tiles: Sequence[Tile] = ()
    curves: Sequence[Curve] = ()
    marked: tuple[str, Sequence[str]] | None = None
    """Links that the map always draws bold, and what its key calls them."""
    planned: Sequence[str] = ()
    """Links of the result's network that do not exist yet."""
    down: Sequence[str] = ()
    """Links that are down already. What the reader cuts on the page comes on top."""
    outlines: Sequence[Any] = ()
    """Rings or lines that show an event."""
    shading: Shading | None = None
    opens_on_first: bool = False
    """Whether the page opens with the first row of the first table chosen."""
    closing: Sequence[str] = ()
    """Lines that a terminal prints last, as they are."""
