"""How a result shows itself: findings and typed tables. The terminal and the page are both rendered from this."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple, Protocol

from sharedrisk.results.units import amount, figure, nines, percent
from sharedrisk.runtime.arrays import Floats

Kind = Literal["text", "words", "lines", "count", "figure", "precise", "share", "coordinate", "downtime", "nines"]
"""`words` is a list of ids, and `lines` a list of texts or figures, one below the other. `downtime` and `nines` both
take an unavailability: the first shows minutes a year, or the percentage of events."""


class Column(NamedTuple):
    key: str
    heading: str
    kind: Kind = "text"
    help: str = ""
    """What it means, to someone who has read no paper."""

    @property
    def is_number(self) -> bool:
        return self.kind not in ("text", "words", "lines")

    def text(self, value: Any, per_event: bool) -> str:
        if value is None or value != value:
            return ""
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
                return f"-{amount(-value, per_event)}" if value < 0 else amount(value, per_event)
            case "nines":
                return nines(value)
        return str(value)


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

    - `links` and `sites`: ids;
    - `outlines`, `stretches` and `cuts`: lists of rings or lines, each an array of coordinates;
    - for a connection, `ends` (two node positions), `routes` (a list of `DrawnRoute`) and perhaps `floor`, `by_cause`
      and `required_availability`. A column whose key starts with `verdict` holds "met", "missed" or a remedy. Unless
      the `note` states an order, the page puts the worst first.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""
    """A sentence on what the rows are, and on their order."""
    _: KW_ONLY
    printed: int | None = None
    """The most rows that a terminal gets: by default all, and 0 for a table that only the page has."""
    on_page: bool = True
    heading: str = ""
    findings: Sequence[str] = ()
    """Sentences that open a section under that heading."""
    drawn: Literal["when chosen", "colours", "dots", "rings"] = "when chosen"
    """The map may always show its rows: each one's links in a colour, or a mark at the start of its `cuts`."""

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
    """The routes of links that this step adds, if the result's network lacks them."""


@dataclass(frozen=True)
class Curve:
    """What more spending buys, in steps."""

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
    premises: Sequence[tuple[str, str]] = ()
    """What the reader of a page must know before any figure: a topic of one word, and a text."""
    tiles: Sequence[Tile] = ()
    curves: Sequence[Curve] = ()
    marked: tuple[str, Sequence[str]] | None = None
    """Links that the map always draws bold, and what its key calls them."""
    planned: Sequence[str] = ()
    """Links of the result's network that do not exist yet."""
    down: Sequence[str] = ()
    """Links that are down already. What the reader cuts on the page comes on top."""
    shading: Shading | None = None
    opens_on_first: bool = False
    """Whether the page opens with the first row of the first table chosen."""
    closing: Sequence[str] = ()
    """Lines that a terminal prints last, as they are."""
