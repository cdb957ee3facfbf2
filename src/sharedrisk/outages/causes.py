"""What connections' downtime is caused by, and how uncertain it is where disasters were simulated."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sharedrisk.model.events import EventSet
from sharedrisk.model.risks import RiskModel
from sharedrisk.outages.frequency import exposed_chance, state_chances, with_sums_by_mask
from sharedrisk.outages.index import EventIndex
from sharedrisk.routing.answers import Answers
from sharedrisk.runtime.arrays import Floats, Ints


class CauseSplit(NamedTuple):
    causes: tuple[str, ...]
    unavailability: Floats
    """By connection and cause. A connection's parts sum to its whole, unless it has no path."""
    sampling_errors: Floats | None
    """By connection: the standard error of its unavailability, if anything was simulated."""


_splits: WeakKeyDictionary[Answers, dict[RiskModel, CauseSplit]] = WeakKeyDictionary()
_indexes: WeakKeyDictionary[RiskModel, EventIndex] = WeakKeyDictionary()


def cause_split(risks: RiskModel, answers: Answers, threads: int = 1) -> CauseSplit | None:
    """An event that cuts every path counts for its own cause. Time in which several overlap is shared among theirs.

    None if the model does not say what causes its risks.
    """
    known = _splits.setdefault(answers, {})
    if risks not in known and (events := risks.events) is not None:
        if risks not in _indexes:
            _indexes[risks] = _by_cause(events, len(risks.everyday))
        known[risks] = _split(events, _indexes[risks], answers, threads)
    return known.get(risks)


def _by_cause(events: EventSet, link_count: int) -> EventIndex:
    """An index adds up weights and rates by class. Here the classes are the causes, and variances stand for rates."""
    index = EventIndex(replace(events, repair_hours=events.cause.astype(float) + 1), link_count)
    index.rates = np.zeros(len(index.rows)) if events.variances is None else events.variances[index.rows]
    return index


def _split(events: EventSet, index: EventIndex, answers: Answers, threads: int) -> CauseSplit:
    causes = tuple(events.causes[cause] for cause in np.unique(events.cause[index.rows]).tolist())
    down, is_simulated = answers.unavailability * answers.found, bool(index.rates.any())
    if len(causes) != len(index.class_hours):
        return CauseSplit(("many causes",), down[:, None], None)
    shares, variances = np.ones((len(down), len(causes))), np.zeros(len(down))

    def fill(rows: Ints, weights: Floats, noise: Floats) -> None:
        chances = state_chances(weights.sum(axis=0))
        exposed = np.array([exposed_chance(chances, mask) for mask in range(len(chances))])
        alone = -np.expm1(-weights[:, -1].sum(axis=0))
        overlaps = np.maximum(chances[-1] - alone, 0) * _shares((weights * exposed)[:, 1:-1].sum(axis=1))
        shares[rows] = _shares(alone * _shares(weights[:, -1]) + overlaps).T
        variances[rows] = (noise.sum(axis=0) * exposed**2)[1:].sum(axis=0)

    if len(causes) > 1 or is_simulated:
        with_sums_by_mask(index, answers, fill, threads)
    return CauseSplit(causes, shares * down[:, None], np.sqrt(variances) if is_simulated else None)


def _shares(parts: Floats) -> Floats:
    total = parts.sum(axis=0)
    return parts / np.where(total > 0, total, 1)
