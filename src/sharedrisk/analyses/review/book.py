"""All circuits together: their credits in an average year and in a bad one, and the risks that cost them most."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from sharedrisk.analyses.review.pricing import Pricing
from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.risks import MINUTES_PER_YEAR, RiskModel
from sharedrisk.outages.book import one_year_in, yearly_credits
from sharedrisk.outages.breach import stream_of
from sharedrisk.outages.index import event_index
from sharedrisk.outages.ranking import credits_by_risk, harm_to_circuits
from sharedrisk.results.view import shown_as
from sharedrisk.runtime.arrays import Floats, sampled_by_size
from sharedrisk.study.run import Run

MOST_RANKED = 50
_MOST_SIMULATED, _MOST_HURRIED = 5000, 500
"""In the simulated years, so many circuits stand for a larger book: they are picked by their credits."""


@dataclass(frozen=True)
class Book:
    """The circuits that have a charge. Money is by the year, and each `_error` is one standard error."""

    circuits: int
    charges_per_year: float
    expected_credit_per_year: float
    expected_credit_per_year_error: float
    expected_credit_without_disasters: float
    expected_credit_without_disasters_error: float
    credit_one_in_20: float
    """Exceeded in one year of twenty."""
    credit_one_in_20_error: float
    credit_one_in_100: float
    credit_one_in_100_error: float
    years_simulated: int
    schedule: str


@dataclass(frozen=True)
class CircuitRisk:
    """What one risk costs circuits on the paths that they use, whether or not other paths would avoid it."""

    name: Annotated[str, shown_as("risks on the paths in use", "text", "")]
    links: tuple[str, ...]
    unavailability: Annotated[
        float, shown_as("down a year", "downtime", "What the circuits would be spared without it, summed over them")
    ]
    minutes_per_year: float | None
    circuits_down: Annotated[int, shown_as("down", "count", "The circuits that it takes down alone")]
    circuits_hit: Annotated[int, shown_as("hit", "count", "The circuits that lose at least one path")]
    expected_credit_per_year: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None} | {"links": list(self.links)}


def book_of(run: Run, pricing: Pricing) -> Book | None:
    charged = {row: found for row, found in pricing.by_row.items() if found[0].monthly_charge is not None}
    index = event_index(pricing.risks)
    if not charged or index is None:
        return None
    rows, credits = np.array(list(charged)), np.array([risk.credit.value for _, risk in charged.values()])
    factors, most = np.ones(len(rows)), _MOST_HURRIED if run.work.is_over() else _MOST_SIMULATED
    if np.count_nonzero(credits) > most:
        factors = sampled_by_size(credits, most) / np.maximum(credits, 1e-300)
    circuits = [
        (pricing.answers.paths(row), replace(contract, monthly_charge=factor * (contract.monthly_charge or 0.0)))
        for row, (contract, _), factor in zip(rows.tolist(), charged.values(), factors.tolist(), strict=True)
        if factor
    ]
    years = yearly_credits(index, circuits, pricing.terms.law, run.work, run.seed)
    by_stream: dict[tuple[int, ...], Floats] = defaultdict(lambda: np.zeros((2, 2)))
    for row, (_, risk) in charged.items():
        by_stream[stream_of(pricing.answers.paths(row))] += np.array([risk.credit, risk.credit_without_disasters])
    # Errors add up within a stream, and are independent between streams.
    values, errors = np.transpose(list(by_stream.values()))
    sums = np.column_stack([values.sum(axis=1), np.linalg.norm(errors, axis=1)]).ravel().tolist()
    charges = 12 * sum(contract.monthly_charge or 0.0 for contract, _ in charged.values())
    figures: tuple[Any, ...] = (
        *sums,
        *one_year_in(20, years),
        *one_year_in(100, years),
        len(years),
        pricing.terms.schedule.source,
    )
    return Book(len(charged), charges, *figures)


def risks_on_paths(
    risks: RiskModel, routes: Sequence[LinkPaths], pricing: Pricing | None = None
) -> tuple[CircuitRisk, ...]:
    """The dearest, and those that cause the most downtime: by money where there is any, and then by downtime."""
    harm, exposure = harm_to_circuits(risks, routes, pricing.threads if pricing else 1), Exposure(risks)
    money = _credits(pricing) if pricing else None
    order = np.lexsort((-harm.unavailability, np.zeros(len(harm.unavailability)) if money is None else -money))
    is_listed = np.zeros(len(order), np.bool_)
    is_listed[order[:MOST_RANKED]] = is_listed[np.argsort(-harm.unavailability, kind="stable")[:MOST_RANKED]] = True
    return tuple(
        CircuitRisk(
            exposure.name(number),
            exposure.named(number).links,
            harm.unavailability.item(number),
            None if risks.per_event else harm.unavailability.item(number) * MINUTES_PER_YEAR,
            harm.circuits_down.item(number),
            harm.circuits_hit.item(number),
            None if money is None else money.item(number),
        )
        for number in order[(is_listed & (harm.unavailability > 0))[order]].tolist()
    )


def _credits(pricing: Pricing) -> Floats | None:
    index = event_index(pricing.risks)
    return credits_by_risk(pricing.risks, index, pricing.credits_by_event) if pricing.has_charges and index else None
