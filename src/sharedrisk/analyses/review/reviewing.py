"""From today to a review with the steps that need nothing built."""

from dataclasses import replace

import numpy as np

from sharedrisk.analyses.review.book import CircuitRisk, book_of, risks_on_paths
from sharedrisk.analyses.review.pricing import Pricing, priced
from sharedrisk.analyses.review.review import Review
from sharedrisk.analyses.review.risks import Ranking
from sharedrisk.analyses.review.steps import Stage, protecting, rerouting, share_left, with_remedies
from sharedrisk.analyses.review.today import Today
from sharedrisk.results.base import Rows
from sharedrisk.results.connections import outage_figures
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


def review_of(run: Run, today: Today, is_book: bool) -> Review:
    """All that is said of today, with no steps yet. `is_book` says whether the user gave the circuits.

    It comes before any search, so that little is left to do when a clock or Ctrl-C ends one.
    """
    ranking, pricing = Ranking(today, run.work.threads), today.pricing
    book, on_paths = None, tuple[CircuitRisk, ...]()
    outage_figures(today.risks, today.answers, "lognormal", run.work.threads)
    if is_book and today.demands.stated:
        book = book_of(run, pricing)
        on_paths = risks_on_paths(today.risks, Rows(len(today.demands), today.answers.paths), pricing)
    if run.work.interrupted or not today.at_other_rates:
        today = replace(today, tries_rates=False)
    return Review(today, ranking, tuple(ranking.risks), (), "", book, on_paths)


def with_rerouting(run: Run, review: Review, rerouted: Answers, known: Pricing | None = None) -> tuple[Review, Pricing]:
    """The review with its steps, and the circuits once they are rerouted."""
    today, ranking, pricing, demands = review.today, review.ranking, review.today.pricing, review.today.demands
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
    return replace(review, risks=risks, steps=tuple(steps), fixes=fixes), moved
