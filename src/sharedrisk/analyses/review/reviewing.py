"""From today to a review with the steps that need nothing built."""

import numpy as np

from sharedrisk.analyses.review.book import CircuitRisk, book_of, risks_on_paths
from sharedrisk.analyses.review.pricing import Pricing, priced
from sharedrisk.analyses.review.review import Review
from sharedrisk.analyses.review.risks import Ranking
from sharedrisk.analyses.review.steps import Stage, protecting, rerouting, share_left, with_remedies
from sharedrisk.analyses.review.today import Today
from sharedrisk.results.base import Rows
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.brief_search import search_in_order
from sharedrisk.routing.search import FIRST_EFFORT, Wanted
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Ints
from sharedrisk.study.run import Run

_STEPS = 5 * 10**8
_LEAST_EFFORT = 20_000


def safer(task: Task, today: Today, rows: Ints, known: Answers | None = None) -> Answers:
    """Today's paths, or for these rows safer ones of the same number.

    `known` has safest pairs that were found already.
    """
    answers = today.answers
    if known is not None:
        pairs = np.flatnonzero(~today.is_single & known.found)
        answers = answers.improved(pairs, known.take(pairs))
    if not len(rows):
        return answers
    effort = int(np.clip(_STEPS // len(rows), _LEAST_EFFORT, FIRST_EFFORT))
    rows = today.by_stake[np.isin(today.by_stake, rows)]
    wanted = Wanted.of(today.demands.pairs[rows], None, today.max_km[rows])
    found = search_in_order(task, wanted, today.is_single[rows], effort)
    return answers.improved(rows[found.found], found.take(np.flatnonzero(found.found)))


def review_of(
    run: Run, today: Today, rerouted: Answers | None, is_book: bool, known: Pricing | None = None
) -> tuple[Review, Pricing]:
    """The review, and the circuits once they are rerouted. `is_book` says whether the user gave them."""
    demands, ranking, pricing = today.demands, Ranking(today, run.work.threads), today.pricing
    book, on_paths = None, tuple[CircuitRisk, ...]()
    if is_book and demands.stated:
        book = book_of(run, pricing)
        on_paths = risks_on_paths(today.risks, Rows(len(demands), today.answers.paths), pricing)
    if rerouted is None:
        return Review(today, ranking, tuple(ranking.risks), (), book=book, circuit_risks=on_paths), pricing
    with run.quietly():
        moved = priced(run, today.risks, demands, rerouted, pricing.terms, today.counted, pricing, known)
        now, then = (Stage.of(today, ranking, each) for each in (pricing, moved))
        protected = protecting(run, today, ranking, moved, (now, then))
    steps = rerouting(today, ranking, moved, (now, then)) + [step for step, _ in protected]
    risks = with_remedies(
        ranking, steps, share_left(now, protected[0][1] if protected else then), "none without building"
    )
    fixes = dict.fromkeys(np.flatnonzero(rerouted.unavailability <= today.allowed).tolist(), "reroute")
    if protected and (meets := protected[0][1].meets) is not None:
        fixes = dict.fromkeys(np.flatnonzero(meets).tolist(), "protect") | fixes
    return Review(today, ranking, risks, tuple(steps), "", book, on_paths, fixes), moved
