"""The hours ahead, from a moment when everything that is not known to be down is up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.weighing import merged
from sharedrisk.outages.frequency import down_and_rate, with_sums_by_mask
from sharedrisk.outages.index import EventIndex
from sharedrisk.outages.repairs import RepairTimes, outlasting
from sharedrisk.runtime.arrays import Floats, Ints

_MOMENTS = 32


def outage_chances(index: EventIndex, routes: Sequence[LinkPaths], hours: float, law: RepairTimes) -> Floats:
    """The chance that each connection goes down within so many hours; 1 if it has no path.

    At each moment the events under way are those that began since now and are not repaired yet, which gives the exact
    rate at which a connection that is up goes down. For one path the chance is exact. For several it is a little high,
    by about the share of time that a path is down, since one failure may have a part in two outages.
    """
    chances = np.array([0.0 if paths else 1.0 for paths in routes])
    nodes, shares = np.polynomial.legendre.leggauss(_MOMENTS)
    # The rate changes early on, so the moments are spaced as squares.
    root = (nodes + 1) / 2

    def fill(rows: Ints, weights: Floats, rates: Floats) -> None:
        expected = np.zeros(len(rows))
        for moment, span in zip(hours * root**2, hours * root * shares, strict=True):
            begun = 1 - outlasting(law, moment / index.class_hours)[1]
            down, rate = down_and_rate(np.einsum("cmr,c->mr", weights, begun), rates.sum(axis=0))
            expected += span * rate / np.maximum(1 - down, 1e-300)
        chances[rows] = -np.expm1(-expected)

    with_sums_by_mask(index, routes, fill)
    return chances


def striking_within(risks: RiskModel, hours: float) -> RiskModel:
    """The same risks, each with the chance that it strikes within so many hours in place of its share of time."""
    events, repairs = risks.hazard_events, risks.everyday_repair_hours
    assert events is not None
    assert repairs is not None
    blank = replace(risks, everyday=risks.everyday * hours / repairs, whole=(), without_samples=None)
    return merged(blank, [replace(events, weights=events.weights * hours / events.repair_hours)])
