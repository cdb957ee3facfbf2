"""Risks as a file or a hazard states them, and the one weighted model that every analysis reads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import fsum
from typing import Any, Literal, NamedTuple

import numpy as np

from sharedrisk.model.errors import (
    InputError,
    counted,
    located,
    quoted,
    require_not_negative,
    require_positive,
    require_probability,
    suggestion,
)
from sharedrisk.model.events import HOURS_PER_YEAR, LISTED, EventSet
from sharedrisk.model.hazard_map import EventPlaces, HazardMap
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Flags, Floats, Ints, frozen

Basis = Literal["time", "per-event"]

MINUTES_PER_YEAR = HOURS_PER_YEAR * 60
MEASURES = ("rate", "probability", "unavailability")
DETAILS = ("shared_km", "sampling_error")
"""Columns that few tables have."""
SUM_TOLERANCE = 1e-9
"""By how much rounding may carry exclusive probabilities past 1."""
CERTAIN = 50.0
"""The weight of a risk that is always active: 1 − exp(−50) rounds to 1, and sums stay finite."""


def weight_of(share: Any) -> Any:
    """The weight on the time basis of a risk that is active for this share of the time."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-share), CERTAIN)


@dataclass(frozen=True)
class Risk:
    """Links and nodes that fail together, with exactly one measure of how likely that is.

    `rate` counts events a year. `probability` is the chance that the next event takes down exactly these links.
    `unavailability` is the share of time that the risk is active, independently of all others.

    With `link_probabilities` it has two stages: it strikes, and then each link fails with a probability of its own.
    That is one number for all, a list in the order of `links`, or a mapping by link id; other links surely fail.
    """

    links: tuple[str, ...] = ()
    rate: float | None = None
    probability: float | None = None
    unavailability: float | None = None
    name: str = ""
    nodes: tuple[str, ...] = ()
    repair_hours: float | None = None
    link_probabilities: float | Sequence[float] | Mapping[str, float] | None = field(default=None, hash=False)
    srlg: tuple[str, ...] = ()
    """Groups that the network declares, whose links it takes down too."""
    cause: str = ""
    shared_km: float | None = None
    """For a trench: its length. Its rate is then that length's share of its links' everyday cuts, and part of those."""
    sampling_error: float | None = None
    """For a simulated risk: the standard error of its measure, as a share of it."""

    def __post_init__(self) -> None:
        for kind in ("links", "nodes", "srlg"):
            ids = getattr(self, kind)
            object.__setattr__(self, kind, (ids,) if isinstance(ids, str) else tuple(map(str, ids)))
        given = [measure for measure in MEASURES if getattr(self, measure) is not None]
        if len(given) != 1:
            cause = f"the risk has {' and '.join(given) or 'no rate, probability or unavailability'}"
            raise InputError(cause, "Give exactly one of rate, probability and unavailability.")
        require_not_negative(self.rate, "the rate")
        require_probability(self.probability, "the probability")
        require_probability(self.unavailability, "the unavailability")
        require_positive(self.repair_hours, "the repair time")
        for name in DETAILS:
            require_not_negative(getattr(self, name), f"the {name}")
        if self.shared_km is not None and (self.rate is None or self.link_probabilities is not None):
            raise InputError("a risk with shared_km is a trench", "Give it a rate, and no link_probabilities.")

    def chances(self, network: Network) -> dict[int, float]:
        """The links that it can take down, those of its nodes and groups included, each with its probability."""
        links = network.find_links(self.links)
        links += [link for node in self.nodes for link in network.links_at[network.find_node(node)]]
        for name in self.srlg:
            if name not in network.groups:
                remedy = suggestion(name, network.groups, "Name it in the srlg of its links.")
                raise InputError(f"the network declares no group {quoted(name)}", remedy)
            links += network.groups[name]
        given = self.link_probabilities
        if given is None or isinstance(given, int | float):
            require_probability(given, "the link probability")
            return dict.fromkeys(links, 1.0 if given is None else given)
        if not isinstance(given, Mapping) and len(given) != len(self.links):
            cause = f"the risk has {counted(len(self.links), 'link')} and {len(given)} link_probabilities"
            raise InputError(cause, "Give one for each link, or one number for all.")
        chances = dict.fromkeys(links, 1.0)
        for id, chance in given.items() if isinstance(given, Mapping) else zip(self.links, given, strict=True):
            require_probability(chance, f"the probability of the link {quoted(id)}")
            if network.find_link(id) not in chances:
                raise InputError(f"link_probabilities names {quoted(id)}, which the risk does not", "Add it to links.")
            chances[network.find_link(id)] = chance
        return chances


class TwoStage(NamedTuple):
    """A two-stage risk that is kept whole, with its weight in a model."""

    parts: list[list[int]]
    """What fails independently once it strikes: each link, or each fibre with the logical links on it."""
    chances: Floats
    weight: float
    repair_hours: float = np.nan
    cause: str = LISTED

    def weight_on(self, links: Iterable[int]) -> float:
        """The weight of its outcomes that cut at least one of these links."""
        wanted = set(links)
        return self.weight * float(1 - np.prod(1 - self.chances[[not wanted.isdisjoint(part) for part in self.parts]]))


@dataclass(frozen=True, eq=False)
class RiskTable:
    """The risks of one file or hazard on one network. A column is NaN where a risk does not give it."""

    fingerprint: str
    sets: LinkSets
    rate: Floats
    probability: Floats
    unavailability: Floats
    repair_hours: Floats
    names: Mapping[int, str] = field(default_factory=dict)
    source: str = ""
    events_per_year: float | None = None
    """The rate of all events, those that cut nothing included: what turns rates into probabilities per event."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    hazard_map: HazardMap | EventPlaces | None = None
    warnings: tuple[str, ...] = ()
    link_probabilities: Mapping[int, Floats] = field(default_factory=dict)
    """For each two-stage risk, in the order of its set."""
    groups: frozenset[str] = frozenset()
    """The network's declared groups that it gives a probability."""
    cause: str = LISTED
    """What its risks are, as a plural that can head a column: "earthquakes"."""
    causes: Mapping[int, str] = field(default_factory=dict)
    """For the risks whose cause is another."""
    shared_km: Floats | None = None
    sampling_error: Floats | None = None
    assumptions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for column in (self.rate, self.probability, self.unavailability, self.repair_hours):
            frozen(column)
        running = np.nancumsum(self.probability)
        if len(running) and running[-1] > 1 + SUM_TOLERANCE:
            first = int(np.argmax(running > 1 + SUM_TOLERANCE)) + 1
            raise InputError(
                f"the probabilities sum to {running[-1]:.10g}, and pass 1 at risk {first}, though each is the chance "
                "that exactly those links fail in the next event",
                "Correct them. For risks that strike independently, give a rate or an unavailability instead.",
                self.source,
            )

    def __len__(self) -> int:
        return len(self.sets)

    def __repr__(self) -> str:
        return f"<RiskTable {self.source!r}: {counted(len(self), 'risk')}>"

    @classmethod
    def from_columns(cls, network: Network, sets: LinkSets, **fields: Any) -> "RiskTable":
        """A table with the given columns, and NaN in the others."""
        blank: dict[str, Any] = {column: np.full(len(sets), np.nan) for column in (*MEASURES, "repair_hours")}
        return cls(network.fingerprint, sets, **(blank | fields))

    @classmethod
    def of(cls, network: Network, risks: Iterable[Risk], places: Iterable[str] = (), **fields: Any) -> "RiskTable":
        """A table of the given risks. `places` says where each was written, for messages."""
        rows, place, sets = list(risks), iter(places), []
        for number, risk in enumerate(rows, 1):
            with located(next(place, f"risk {number}")):
                sets.append(risk.chances(network))
        columns = {key: np.array([getattr(risk, key) for risk in rows], float) for key in (*MEASURES, "repair_hours")}
        for key in DETAILS:
            if any(getattr(risk, key) is not None for risk in rows):
                columns[key] = np.array([getattr(risk, key) for risk in rows], float)
        fields["causes"] = {row: risk.cause for row, risk in enumerate(rows) if risk.cause}
        names = {row: risk.name for row, risk in enumerate(rows) if risk.name}
        staged = {
            row: np.array([chances[link] for link in sorted(chances)], np.float64)
            for row, chances in enumerate(sets)
            if rows[row].link_probabilities is not None
        }
        fields |= {"names": names, "link_probabilities": staged, "groups": frozenset(g for r in rows for g in r.srlg)}
        return cls.from_columns(network, LinkSets.of(sets), **columns, **fields)

    def detail(self, name: str) -> Floats:
        """One of the `DETAILS`, even if it has none."""
        return np.full(len(self), np.nan) if getattr(self, name) is None else getattr(self, name)

    def take(self, rows: Ints) -> "RiskTable":
        """The table with only these rows."""
        changed: dict[str, Any] = {column: getattr(self, column)[rows] for column in (*MEASURES, "repair_hours")}
        changed |= {key: getattr(self, key)[rows] for key in DETAILS if getattr(self, key) is not None}
        for key in ("names", "link_probabilities", "causes"):
            known = getattr(self, key)
            changed[key] = {new: known[old] for new, old in enumerate(rows.tolist()) if old in known}
        return replace(self, sets=self.sets.take(rows), **changed)

    def with_rate(self, rate: float) -> "RiskTable":
        """The table with its probabilities per event turned into rates, at so many events a year."""
        if not self.lacks_rate:
            return self
        return replace(
            self,
            rate=np.where(np.isnan(self.rate), self.probability * rate, self.rate),
            events_per_year=rate + float(np.nansum(self.rate)),
            settings={**self.settings, "events_per_year": rate},
        )

    @property
    def lacks_rate(self) -> bool:
        """Whether some risk says nothing of how often it strikes."""
        return bool((np.isnan(self.rate) & np.isnan(self.unavailability)).any())


class Footing(NamedTuple):
    """The assumptions that decide most of a model's downtime."""

    by_length: Flags
    """The links whose cuts follow from `km_per_cut`."""
    km_per_cut: float
    is_default: bool
    """Whether that rate is ours, and not the user's."""
    repair_hours: float
    cuts: float = 0.0
    """Everyday cuts a year on all links."""


@dataclass(frozen=True, eq=False)
class RiskModel:
    """Every cause of failure on one network, as distinct link sets with positive weights on one basis.

    Per event a weight is a probability. On the time basis a risk is active for a share 1 − exp(−weight) of the time.
    Everyday cuts are single-link risks like any other; they are held apart so that reports and upgrades can tell them
    from disasters.
    """

    network: Network
    basis: Basis
    sets: LinkSets
    weights: Floats
    everyday: Floats
    names: Mapping[int, str] = field(default_factory=dict)
    tables: tuple[RiskTable, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    whole: tuple[TwoStage, ...] = ()
    """Two-stage risks with too many outcomes to list. `sets` holds samples of them, and `without_samples` does not."""
    without_samples: "RiskModel | None" = None
    hazard_events: EventSet | None = None
    """On the time basis: the events behind `sets`."""
    everyday_repair_hours: Floats | None = None
    footing: "Footing | None" = None

    def __post_init__(self) -> None:
        frozen(self.weights)
        frozen(self.everyday)

    def __repr__(self) -> str:
        return f"<RiskModel: {counted(len(self.sets), 'risk')}, {self.basis} basis>"

    @property
    def per_event(self) -> bool:
        return self.basis == "per-event"

    @cached_property
    def events(self) -> EventSet | None:
        """All that the weights come from, with rates and repair times: `hazard_events`, then each link's everyday cuts.

        None per event, and for a model that was given as weights alone.
        """
        if self.hazard_events is None or self.everyday_repair_hours is None:
            return None
        return EventSet.joined(
            [self.hazard_events, EventSet.of_single_links(self.everyday, self.everyday_repair_hours)]
        )

    def probability_of(self, weight: Any) -> Any:
        """The chance that at least one of some risks strikes, from their total weight."""
        return np.minimum(weight, 1.0) if self.per_event else -np.expm1(-weight)

    def weight_by_set(self) -> dict[frozenset[int], float]:
        """Each risk's weight by the positions of its links. Everyday cuts are not among them."""
        return dict(zip(map(frozenset, self.sets), self.weights.tolist(), strict=True))

    @cached_property
    def link_weights(self) -> Floats:
        """The total weight of the risks that hit each link."""
        listed = self.without_samples or self
        total = self.everyday + listed.sets.total_by_link(listed.weights, len(self.everyday))
        for risk in self.whole:
            for link in set().union(*risk.parts):
                total[link] += risk.weight_on([link])
        return frozen(total)

    def failure_probability(self, links: Iterable[str] | None = None) -> float:
        """The chance that at least one of the given links, or of all links, is down."""
        chosen = list(range(len(self.everyday)) if links is None else set(map(self.network.find_link, links)))
        listed = self.without_samples or self
        weight = fsum(listed.weights[listed.sets.count_in(chosen) > 0]) + fsum(self.everyday[chosen])
        weight += fsum(risk.weight_on(chosen) for risk in self.whole)
        return float(self.probability_of(weight))
