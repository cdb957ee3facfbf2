"""The credits of a whole book of contracts, year by year, with each event striking all its circuits at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.outages.breach import Sampled
from sharedrisk.outages.index import EventIndex
from sharedrisk.outages.repairs import LAWS, RepairTimes, new_repair, running_repair
from sharedrisk.outages.terms import Contract
from sharedrisk.runtime.arrays import Flags, Floats, Ints, SmallInts, starts_of
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.references import by_reference
from sharedrisk.runtime.work import Work, in_parallel, shares

_CHUNKS = 20
_MOST_YEARS, _LEAST_YEARS = 200_000, 2000
_STRIKES_IN_ALL, _HASTE = 45_000_000, 4
_STRIKES_PER_EVENT = 12
"""Drawing an event takes as long as applying it to so many circuits."""


class _Book(NamedTuple):
    first_strike: Ints
    """By event: where its circuits begin in the next three."""
    circuit: SmallInts
    mask: SmallInts
    is_one_link: Flags
    paths: Ints
    """By circuit, as are the rest."""
    window: Floats
    step_hours: Floats
    step_money: Floats


class _Ledger(NamedTuple):
    """By circuit, but for the last two."""

    until: Floats
    """For each path: when it is up again."""
    counted: Floats
    """Until when its downtime is booked."""
    closes: Floats
    """When its latest window with downtime ends."""
    downtime: Floats
    busy: Floats
    """By event: when its link is mended."""
    credits: Floats
    """By year."""


def yearly_credits(
    index: EventIndex, circuits: Sequence[tuple[LinkPaths, Contract]], law: RepairTimes, work: Work, seed: int = 0
) -> Floats:
    """The credits of each of many simulated years; the larger the book, the fewer."""
    book = _book(index, circuits, work.threads)
    strikes = np.diff(book.first_strike)
    rates, hours = index.rates * (strikes > 0), index.weights / index.rates
    effort = HOURS_PER_YEAR * float(rates @ (strikes + _STRIKES_PER_EVENT))
    strikes_in_all = _STRIKES_IN_ALL / (_HASTE if work.is_over() else 1)
    years = int(np.clip(strikes_in_all / max(effort, 1), _LEAST_YEARS, _MOST_YEARS)) // _CHUNKS
    by_rate = np.cumsum(rates)

    def simulate(chunk: int) -> Floats:
        rng = np.random.default_rng([seed, chunk])
        running = np.repeat(np.arange(len(rates)), rng.poisson(rates * hours))
        until = np.zeros((len(circuits), book.paths.max()))
        counted, closes, downtime = np.zeros((3, len(circuits)))
        ledger = _Ledger(until, counted, closes, downtime, np.zeros(len(rates)), np.zeros(years))
        _simulate(rng, LAWS.index(law), book, by_rate, hours, running, ledger)
        return ledger.credits

    return np.concatenate(work.map("Simulating years", simulate, range(_CHUNKS)))


def one_year_in(years: int, credits: Floats) -> Sampled:
    """The credits that only one year in so many exceeds."""
    share = 1 - 1 / years
    spread = 2 * np.sqrt(share * (1 - share) / len(credits))
    low, value, high = np.quantile(credits, [share - spread, share, share + spread], method="inverted_cdf").tolist()
    return Sampled(value, (high - low) / 4)


def _book(index: EventIndex, circuits: Sequence[tuple[LinkPaths, Contract]], threads: int) -> _Book:
    """The hits are found twice, to count and then to file them, since a large book's are too many to hold."""

    def count(rows: slice) -> Ints:
        counts = np.zeros(len(index.rates), np.int64)
        for paths, _ in circuits[rows]:
            counts[index.hits(paths)[0]] += 1
        return counts

    def file(part: int) -> None:
        free = first_strike[:-1] + by_part[:part].sum(axis=0)
        for number, (paths, _) in enumerate(circuits[parts[part]], parts[part].start):
            rows, masks = index.hits(paths)
            strikes = free[rows]
            circuit[strikes], mask[strikes], free[rows] = number, masks, strikes + 1
            is_one_link[strikes] = index.is_everyday[rows] & (masks + 1 == 1 << len(paths))

    parts = shares(len(circuits), 200, len(circuits))
    by_part = np.array(in_parallel(count, parts, threads))
    first_strike = starts_of(by_part.sum(axis=0))
    circuit, mask = np.empty((2, first_strike[-1]), np.int32)
    is_one_link = np.empty(len(mask), np.bool_)
    in_parallel(file, range(len(parts)), threads)
    steps = [contract.credit_steps() for _, contract in circuits]
    step_hours, step_money = np.zeros((2, len(steps), max(len(hours) for hours, _ in steps)))
    for row, (hours, money) in enumerate(steps):
        step_hours[row, : len(hours)], step_money[row, : len(hours)] = hours, money
    return _Book(
        first_strike,
        circuit,
        mask,
        is_one_link,
        np.array([len(paths) for paths, _ in circuits], np.int64),
        np.array([contract.window_hours for _, contract in circuits]),
        step_hours,
        step_money,
    )


@kernel
def _simulate(
    rng: np.random.Generator, law: int, terms: _Book, by_rate: Floats, hours: Floats, running: Ints, room: _Ledger
) -> None:
    book, ledger = by_reference(terms), by_reference(room)
    for circuit in range(len(book.paths)):
        if not book.paths[circuit]:
            _charge(book, ledger, circuit, 0.0, np.inf)
    for event in running:
        _strike(book, ledger, event, 0.0, hours[event] * running_repair(rng, law, 0.0) * rng.random())
    now = rng.standard_exponential() / by_rate[-1] if len(by_rate) else np.inf
    while now < len(ledger.credits) * HOURS_PER_YEAR:
        point, low, high = rng.random() * by_rate[-1], 0, len(by_rate) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if by_rate[middle] <= point else (low, middle)
        _strike(book, ledger, low, now, hours[low] * new_repair(rng, law, 0.0))
        now += rng.standard_exponential() / by_rate[-1]


@helper
def _strike(book: _Book, ledger: _Ledger, event: int, now: float, length: float) -> None:
    is_cut = now < ledger.busy[event]
    if not is_cut:
        ledger.busy[event] = now + length
    for strike in range(book.first_strike[event], book.first_strike[event + 1]):
        if is_cut and book.is_one_link[strike]:
            continue
        circuit, soonest = book.circuit[strike], np.inf
        for side in range(book.paths[circuit]):
            if book.mask[strike] >> side & 1:
                ledger.until[circuit, side] = max(ledger.until[circuit, side], now + length)
            soonest = min(soonest, ledger.until[circuit, side])
        if soonest > now:
            _charge(book, ledger, circuit, now, soonest)


@helper
def _charge(book: _Book, ledger: _Ledger, circuit: int, first: float, last: float) -> None:
    """Book an outage, and the credit of every step that it makes a window pass."""
    first, last = max(first, ledger.counted[circuit]), min(last, len(ledger.credits) * HOURS_PER_YEAR)
    while first < last:
        if first >= ledger.closes[circuit]:
            ledger.closes[circuit] = (first // book.window[circuit] + 1) * book.window[circuit]
            ledger.downtime[circuit] = 0.0
        before, end = ledger.downtime[circuit], min(last, ledger.closes[circuit])
        ledger.downtime[circuit] += end - first
        for step in range(book.step_hours.shape[1]):
            # Late in a long run, a time is rounded by more than a limit allows for.
            if before <= book.step_hours[circuit, step] + 1e-6 < ledger.downtime[circuit]:
                ledger.credits[int(first // HOURS_PER_YEAR)] += book.step_money[circuit, step]
        first = ledger.counted[circuit] = end
