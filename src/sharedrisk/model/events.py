"""Events: what fails together, why, how often and for how long."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sharedrisk.model.linksets import LinkSets
from sharedrisk.runtime.arrays import Flags, Floats, Ints, frozen, starts_of

HOURS_PER_YEAR = 8760
LONGEST_REPAIR_HOURS = 90 * 24
"""A longer one is more often a slip than a fact."""
_RARE = 1 / 30
"""Events a year."""

EVERYDAY = "everyday cuts"
SITES = "site failures"
GROUPS = "declared groups"
TRENCHES = "shared trenches"
SEA, ANCHORS = "faults at sea", "anchors"
ORDINARY = (EVERYDAY, SITES, GROUPS, TRENCHES, SEA, ANCHORS)
"""The causes that are no disasters."""
POWER_CUTS = "power cuts"
"""How the causes begin that take a site's grid: "power cuts in storms"."""
LISTED = "listed risks"
"""The cause of risks whose table does not name one. Hazards name their own, such as "earthquakes"."""


@dataclass(frozen=True, eq=False)
class EventSet:
    """Kinds of event, one a row, that each start at a steady rate, independently, and take down a set of links.

    Rows are not merged, so two may have the same links. A row is active for a share 1 − exp(−weight) of the time, where
    its weight is its rate times its repair time. One that was given as a share of time has the rate that implies it.
    """

    sets: LinkSets
    weights: Floats
    repair_hours: Floats
    cause: Ints
    """By row: a position in `causes`."""
    causes: tuple[str, ...]
    names: Mapping[int, str] = field(default_factory=dict)
    variances: Floats | None = None
    """Of the weights, where they come from a simulation."""

    def __post_init__(self) -> None:
        for column in (self.weights, self.repair_hours, self.cause):
            frozen(column)

    def __len__(self) -> int:
        return len(self.sets)

    @classmethod
    def of(
        cls, cause: str, sets: LinkSets, weights: Floats, repair_hours: Floats, names: Mapping[int, str] | None = None
    ) -> "EventSet":
        return cls(sets, weights, repair_hours, np.zeros(len(sets), np.int64), (cause,), names or {})

    @classmethod
    def of_single_links(cls, weights: Floats, repair_hours: Floats) -> "EventSet":
        """Everyday cuts, a row for each link."""
        sets = LinkSets(np.arange(len(weights) + 1), np.arange(len(weights), dtype=np.int32))
        return cls.of(EVERYDAY, sets, weights, repair_hours)

    @classmethod
    def joined(cls, parts: Sequence["EventSet"]) -> "EventSet":
        causes = tuple(dict.fromkeys(cause for part in parts for cause in part.causes))
        numbers = [np.array([causes.index(cause) for cause in part.causes], np.int64)[part.cause] for part in parts]
        offsets = starts_of(map(len, parts)).tolist()
        return cls(
            LinkSets.joined([part.sets for part in parts]),
            np.concatenate([np.zeros(0), *(part.weights for part in parts)]),
            np.concatenate([np.zeros(0), *(part.repair_hours for part in parts)]),
            np.concatenate([np.zeros(0, np.int64), *numbers]),
            causes,
            {
                first + row: name
                for part, first in zip(parts, offsets, strict=False)
                for row, name in part.names.items()
            },
            np.concatenate([np.zeros(len(part)) if part.variances is None else part.variances for part in parts])
            if any(part.variances is not None for part in parts)
            else None,
        )

    @property
    def rates(self) -> Floats:
        """Events a year."""
        return self.weights * HOURS_PER_YEAR / self.repair_hours

    @property
    def is_disaster(self) -> Flags:
        return ~self.caused_by(*ORDINARY)

    def rare_causes(self) -> list[str]:
        """Those that are simulated, and strike so seldom that their split among regions is mostly chance."""
        if self.variances is None:
            return []
        rates = np.bincount(self.cause, self.rates * (self.variances > 0), len(self.causes))
        return [cause for cause, rate in zip(self.causes, rates.tolist(), strict=True) if 0 < rate < _RARE]

    def caused_by(self, *causes: str) -> Flags:
        return np.isin(self.cause, [number for number, cause in enumerate(self.causes) if cause in causes])

    def take(self, rows: Ints) -> "EventSet":
        names = {new: self.names[old] for new, old in enumerate(rows.tolist()) if old in self.names}
        columns = self.weights[rows], self.repair_hours[rows], self.cause[rows]
        variances = None if self.variances is None else self.variances[rows]
        return EventSet(self.sets.take(rows), *columns, self.causes, names, variances)
