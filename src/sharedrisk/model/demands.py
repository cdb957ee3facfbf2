"""Demands: the connections that matter, with their contracts, their traffic and the user's own columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, get_args, overload

import numpy as np

from sharedrisk.model.errors import InputError, located, quoted, require_choice, require_not_negative, require_positive
from sharedrisk.model.network import Network
from sharedrisk.model.paths import Path, aligned, allowed_downtime, find_ends
from sharedrisk.model.survey import SITE_FIELD
from sharedrisk.model.written_paths import Steps, Ways, choice_note, path_by_nodes
from sharedrisk.runtime.arrays import Floats, Ints

Window = Literal["month", "quarter", "year"]


@dataclass(frozen=True)
class Demand:
    """A connection that someone wants, with the paths that carry it today if they are known.

    Ends are node ids or names. A path is a `Path`, a list of nodes, or one text with commas between them.
    """

    source: str
    target: str
    availability: float | None = None
    weight: float = 1.0
    paths: Sequence[Any] = ()
    _: KW_ONLY
    id: str | None = None
    monthly_charge: float | None = None
    window: Window | None = None
    """The time over which its contract measures availability."""
    traffic: float | None = None
    """From source to target."""
    max_ms: float | None = None
    """The most latency, one way, that a path may have."""
    columns: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """Whatever else the user knows of it. It is carried to every output."""
    downtime_cost: float | None = None
    """Of an hour, beside any credits."""

    def __post_init__(self) -> None:
        require_not_negative(self.monthly_charge, "the monthly_charge")
        require_not_negative(self.downtime_cost, "the downtime_cost")
        require_not_negative(self.traffic, "the traffic")
        require_positive(self.max_ms, "the max_ms")
        if self.window is not None:
            require_choice(self.window, get_args(Window), "the window")

    @property
    def allowed(self) -> float | None:
        """The most unavailability that meets its target."""
        return None if self.availability is None else allowed_downtime(self.availability, "the availability wanted")

    def on(self, network: Network) -> "Demand":
        """The same with node ids for its ends, and each path a `Path` from source to target."""
        return self._on(Ways(network), [])

    def _on(self, ways: Ways, choices: list[tuple[str, str]]) -> "Demand":
        network = ways.network
        source, target = (network.nodes[end].id for end in find_ends(network, self.source, self.target))
        given: Sequence[Path | Steps] = [self.paths] if isinstance(self.paths, str | Path) else self.paths
        if len(given) > 1 and all(str(step) in network.node_spellings for step in given):
            given = [list(map(str, given))]
        written = [path_by_nodes(ways, path, "the path") for path in given]
        paths = aligned(network, [each.path for each in written], source, target)
        choices += [(str(self.id or f"{source} to {target}"), choice) for each in written for choice in each.choices]
        require_not_negative(self.weight, f"the weight of the demand from {quoted(source)} to {quoted(target)}")
        id = None if self.id is None else str(self.id)
        return replace(self, source=source, target=target, paths=paths, id=id)


@dataclass(frozen=True, eq=False)
class Demands(Sequence[Demand]):
    """A table of demands on one network. Bare pairs of nodes stay in their array, however many there are."""

    network: Network
    pairs: Ints
    """The positions of each demand's source and target."""
    stated: tuple[Demand, ...] = ()
    """The rows, if they say more than their ends."""
    source: str = ""
    warnings: tuple[str, ...] = ()
    severed: frozenset[int] = frozenset()
    """The rows that had paths, all of which ran over links that a change removed."""
    currency: str | None = None
    """That of the charges, if their file names one."""

    @classmethod
    def of(cls, network: Network, demands: Iterable[Demand | Sequence[Any]]) -> "Demands":
        rows, ways, choices = [], Ways(network), list[tuple[str, str]]()
        for number, given in enumerate(demands, 1):
            if not isinstance(given, Demand | tuple | list) or (not isinstance(given, Demand) and len(given) < 2):
                raise InputError(f"demand {number} is {quoted(given)}", "Give a Demand, or a pair of nodes.")
            rows.append((given if isinstance(given, Demand) else Demand(*given))._on(ways, choices))
        if not rows:
            raise InputError("the list of demands is empty", "Give at least one.")
        return cls.placed(network, rows, warnings=tuple(choice_note(choices)))

    @classmethod
    def placed(cls, network: Network, rows: Sequence[Demand], **about: Any) -> "Demands":
        """Of demands whose ends are node ids already."""
        pairs = [(network.node_index[row.source], network.node_index[row.target]) for row in rows]
        return cls(network, np.array(pairs, np.int64).reshape(-1, 2), tuple(rows), **about)

    @classmethod
    def all_pairs(cls, network: Network) -> "Demands":
        """Of all nodes or, on a map that tells sites from junctions, of its sites."""
        if len(network.nodes) < 2:
            raise InputError("the network has one node, and so no connections", "Add nodes.", network.source)
        if len(network.sites) > 1 and any(SITE_FIELD in node.attributes for node in network.nodes):
            return cls.between_sites(network)
        return cls(network, np.column_stack(np.triu_indices(len(network.nodes), 1)))

    @classmethod
    def between_sites(cls, network: Network) -> "Demands":
        """All pairs, but for mere junctions and nodes on no link."""
        if len(sites := np.array(network.sites, np.int64)) < 2:
            return cls.all_pairs(network)
        return cls(network, sites[np.column_stack(np.triu_indices(len(sites), 1))])

    @classmethod
    def of_traffic(cls, network: Network) -> "Demands":
        """The demands that came with the network, if any."""
        return cls.placed(network, [Demand(a, b, weight=amount, traffic=amount) for a, b, amount in network.traffic])

    def __len__(self) -> int:
        return len(self.pairs)

    @overload
    def __getitem__(self, row: int) -> Demand: ...
    @overload
    def __getitem__(self, row: slice) -> list[Demand]: ...
    def __getitem__(self, row: int | slice) -> Demand | list[Demand]:
        if isinstance(row, slice):
            return list(map(self.__getitem__, range(len(self))[row]))
        if self.stated:
            return self.stated[row]
        source, target = self.pairs[row].tolist()
        return Demand(self.network.nodes[source].id, self.network.nodes[target].id)

    def __iter__(self) -> Iterator[Demand]:
        return iter(self.stated) if self.stated else map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Demands: {len(self):,}>"

    @cached_property
    def noun(self) -> str:
        """A circuit is a thing that is sold, and a connection a pair of sites."""
        sold = sum(bool(row.id or row.paths or row.monthly_charge is not None) for row in self.stated)
        return "circuit" if 2 * sold > len(self) else "connection"

    @property
    def weights(self) -> Floats:
        return np.array([row.weight for row in self.stated], np.float64) if self.stated else np.ones(len(self))

    def targets(self, default: float | None) -> Floats:
        """Each demand's own availability, else the default, else NaN."""
        own = np.array([row.availability for row in self.stated] or [None] * len(self), np.float64)
        return np.where(np.isnan(own), np.nan if default is None else default, own)

    def allowed(self, default: float | None) -> Floats:
        """The most unavailability that meets each of the `targets`."""
        otherwise = np.nan if default is None else allowed_downtime(default)
        if not self.stated:
            return np.full(len(self), otherwise)
        return np.array([otherwise if row.allowed is None else row.allowed for row in self.stated])

    def moved_to(self, network: Network) -> "Demands":
        """On a changed network. A path over a link that is gone carries nothing, and is dropped with a note."""
        rows, severed, lost, ways = [], set(self.severed), 0, Ways(network)
        for number, row in enumerate(self):
            kept = [path for path in row.paths if all(link in network.link_index for link in path.links)]
            lost += len(kept) < len(row.paths)
            severed |= {number} if row.paths and not kept else set()
            with located(self.source):
                rows.append(replace(row, paths=kept)._on(ways, []))
        note = f"Paths over removed links are dropped, for {lost:,} of the demands; {len(severed):,} have no path left."
        warnings = (*self.warnings, note) if lost else self.warnings
        about = {"source": self.source, "currency": self.currency}
        return Demands.placed(network, rows, warnings=warnings, severed=frozenset(severed), **about)
