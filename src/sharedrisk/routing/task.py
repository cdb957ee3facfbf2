"""One routing question, with the indexes that its methods share built on first use."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar, cast

import numpy as np

from sharedrisk.model.availability import Evaluate, Evaluator, LinkPaths, packed
from sharedrisk.model.bitsets import RiskBits, risk_bits
from sharedrisk.model.graph import Digraph, arcs_of
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.separation import Forest, Strandings, bridges, mark_floor, spanning_forest, strandings
from sharedrisk.routing.flow import residual_graph
from sharedrisk.routing.link_distances import no_nearness
from sharedrisk.routing.prices import tolls
from sharedrisk.routing.rules import Limits, LinkDistances, Ragged, Rules, own_limits
from sharedrisk.routing.search_graph import SearchGraph
from sharedrisk.routing.spectrum import Spectrum
from sharedrisk.routing.state import RoutingProblem
from sharedrisk.runtime.arrays import Flags, Floats, rows_of, starts_of
from sharedrisk.runtime.work import Work

Index = TypeVar("Index")

_LENIENCY = 1 + 1e-12


class _Shared(Generic[Index]):
    """A cached property that is the same for any number of paths."""

    store = "_indexes"

    def __init__(self, build: Callable[["Task"], Index]) -> None:
        self._build = build

    def __get__(self, task: "Task | None", _: type) -> Index:
        if task is None:
            return cast(Index, self)
        made, name = getattr(task, self.store), (self._build.__module__, self._build.__qualname__)
        if name not in made:
            made[name] = self._build(task)
        return made[name]


class _Layout(_Shared[Index]):
    """One that is also the same whatever the risks weigh."""

    store = "_layout"


@dataclass(frozen=True, eq=False)
class Task:
    """The risks and the rules of a search. Nodes and links are known by their positions in the network."""

    risks: RiskModel
    rules: Rules
    work: Work
    seed: int = 0
    near: LinkDistances | None = None
    own_evaluate: Evaluate | None = None
    spectrum: Spectrum | None = None
    """With it, paths on one fibre need different wavelengths. Without, each only needs one that is free."""
    _indexes: dict[Any, Any] = field(default_factory=dict, repr=False, metadata={"cache": True})
    _layout: dict[Any, Any] = field(default_factory=dict, repr=False, metadata={"cache": True})

    def with_paths(self, count: int) -> "Task":
        """The same question for another number of paths, which shares the indexes that do not depend on that."""
        return replace(self, rules=replace(self.rules, paths=count))

    def within(self, max_km: float) -> "Task":
        """The same question for paths of at most this length, if that is a tighter limit."""
        if max_km >= self.rules.max_km:
            return self
        graph = self.search_graph._replace(max_km=max_km * _LENIENCY)
        return replace(self, rules=replace(self.rules, max_km=max_km), _indexes=self._indexes_with(graph))

    def with_spectrum(self, spectrum: Spectrum) -> "Task":
        """The same question when only these wavelengths are free."""
        graph = self.search_graph._replace(wavelengths=spectrum.bits())
        return replace(self, spectrum=spectrum, _indexes=self._indexes_with(graph))

    def off_shared_fibres(self, spectrum: Spectrum) -> "Task":
        """A stricter question: paths share only the fibres that no path avoids."""
        fibres = {f"\0{fibre}": links for fibre, links in enumerate(spectrum.fibres) if links}
        return replace(self, rules=replace(self.rules, groups={**self.rules.groups, **fibres}), _layout={})

    def _indexes_with(self, graph: SearchGraph) -> dict[Any, Any]:
        return {key: graph if kept is self.search_graph else kept for key, kept in self._indexes.items()}

    def under(self, work: Work) -> "Task":
        """The same, with another clock."""
        return replace(self, work=work)

    def reweighed(self, risks: RiskModel, work: Work) -> "Task":
        """The same question under other weights for the same sets of links."""
        return replace(self, risks=risks, work=work, _indexes={})

    @property
    def network(self) -> Network:
        return self.risks.network

    @_Shared
    def bits(self) -> RiskBits:
        return risk_bits(self.risks)

    @_Shared
    def evaluate(self) -> Evaluate:
        return self.own_evaluate or Evaluator(self.risks, self.bits)

    @_Layout
    def graph(self) -> Digraph:
        return arcs_of(self.network, self.rules.avoided)

    @_Layout
    def residual(self) -> Digraph:
        return residual_graph(self.graph)

    @_Layout
    def forest(self) -> Forest:
        return spanning_forest(self.graph)

    @_Layout
    def arc_km(self) -> Floats:
        """Lengths for comparing routes. If some are unknown, links are counted instead."""
        km = self.network.km
        return np.repeat(np.ones(len(km)) if np.isnan(km).any() else km, 2)

    @_Layout
    def is_bridge(self) -> Flags:
        flags = np.zeros(len(self.network.links), np.bool_)
        flags[bridges(self.forest)] = True
        return flags

    @_Layout
    def stranded(self) -> Strandings:
        return strandings(self.forest, LinkSets(self.bits.member_start, self.bits.members), self.work)

    @_Layout
    def cut_by_groups(self) -> Strandings:
        return strandings(self.forest, LinkSets.of(self.rules.groups.values()), self.work)

    @_Shared
    def search_graph(self) -> SearchGraph:
        bits, longest = self.bits, self.rules.max_km * _LENIENCY
        entry_tolls = tolls(bits, self.graph.head)
        spectrum = self.spectrum or Spectrum.of(self.network)
        free = spectrum.bits() if spectrum else np.zeros((len(self.network.links), 0), np.uint64)
        return SearchGraph(self.graph, self.arc_km, bits.of_link, entry_tolls, bits.star_start, longest, free)

    @cached_property
    def limits(self) -> Limits:
        rules, count = self.rules, len(self.network.links)
        shareable = np.full(count, rules.disjoint == "none")
        if rules.share_bridges:
            shareable |= self.is_bridge
        groups = LinkSets.of(rules.groups.values())
        by_link = rows_of(groups.starts)[np.argsort(groups.links, kind="stable")]
        return Limits(
            paths=rules.paths,
            node_disjoint=rules.disjoint == "node",
            shareable=shareable,
            groups_of=Ragged(starts_of(np.bincount(groups.links, minlength=count)), by_link),
            group_links=Ragged(groups.starts.copy(), groups.links.astype(np.int64)),
            aside=np.zeros(len(groups) // 64 + 1, np.uint64),
            near=self.near or no_nearness(count),
            distance=np.zeros(1),
            primary=packed([rules.primary])[0],
        )

    @cached_property
    def problem(self) -> RoutingProblem:
        return RoutingProblem(
            self.search_graph, self.residual, self.bits, self.stranded, self.cut_by_groups, self.limits
        )

    def limits_between(self, source: int, target: int, apart_km: float = 0.0) -> Limits:
        limits = own_limits(self.limits)
        limits.distance[0] = apart_km
        if self.rules.groups:
            mark_floor(self.cut_by_groups, source, target, limits.aside)
        return limits

    def set_aside(self, source: int, target: int) -> tuple[str, ...]:
        """The groups that separate two nodes, which no path can avoid."""
        aside = np.unpackbits(self.limits_between(source, target).aside.view(np.uint8), bitorder="little")
        return tuple(name for name, separates in zip(self.rules.groups, aside.tolist(), strict=False) if separates)

    def has_clash(self, paths: LinkPaths) -> bool:
        """Whether these paths cannot all be given wavelengths. A primary is lit already."""
        return self.spectrum is not None and self.spectrum.assign(paths[bool(self.rules.primary) :]) is None

    def index(self, build: Callable[["Task"], Index]) -> Index:
        """What `build` makes of this task, made once for any number of paths. A method keeps its own tables here."""
        return _Shared(build).__get__(self, Task)
