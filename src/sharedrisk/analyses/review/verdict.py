"""How bad it is today, and what that rests on, in a few plain sentences."""

import numpy as np

from sharedrisk.analyses.review.book import Book
from sharedrisk.analyses.review.pricing import Pricing
from sharedrisk.analyses.review.today import Today
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted, short_source
from sharedrisk.model.events import LISTED
from sharedrisk.model.network import Network
from sharedrisk.outages.terms import EXAMPLE_SCHEDULE
from sharedrisk.results.parts import connection_name
from sharedrisk.results.units import about, amount, downtime, figure, money, percent, promised, up_and_down
from sharedrisk.runtime.arrays import Flags
from sharedrisk.topology.advice import Advice
from sharedrisk.topology.gaps import narrowest_gaps


def name_of(demands: Demands, row: int) -> str:
    demand = demands[row]
    ends = connection_name(demands.network, demand.source, demand.target)
    return f"{demand.id} ({ends})" if demand.id else ends


def title(today: Today) -> str:
    network, demands = today.demands.network, today.demands
    parts = [counted(len(network.sites), "site")]
    if not np.isnan(km := network.km.sum()) and not network.planar:
        parts.append(f"{km:,.0f} km")
    parts.append(counted(len(demands), demands.noun) + ("" if today.is_assumed.any() else " as built"))
    return f"{network.name or 'The network'}: {', '.join(parts)}"


def in_pieces(today: Today, advice: Advice | None, planned: Flags | None = None) -> list[str]:
    """What the reader must know before any figure."""
    apart, network = int((~today.counted).sum()), today.demands.network
    if not apart or (planned is not None and planned.all()):
        return [str(advice)] if advice else []
    which = f"{apart:,} of {counted(len(today.demands), today.demands.noun)}"
    start = f"The map is in pieces: {which} {'has' if apart == 1 else 'have'} no route, which no figure below counts."
    return [f"{start} {advice or _how_to_join(network)}"]


def _how_to_join(network: Network) -> str:
    gaps = narrowest_gaps(network) if all(node.position for node in network.nodes) and network.survey else []
    if (gap := next((gap for gap in gaps if gap.between_parts), None)) is None:
        return "Add the links that are missing; `sharedrisk info` lists the pieces."
    where = f"The narrowest gap is {figure(gap.km)} km, at {network.nodes[gap.node].name}"
    if gap.km > 5:
        return f"{where}: draw the missing link."
    return f"{where}: if that is a slip of the pen, close it with `junctions` `snap={about(1.1 * gap.km)}`."


def verdict(today: Today, book: Book | None, currency: str) -> list[str]:
    if not today.counted.any():
        return []
    return [*_targets(today), *credits(book, currency), _downtime(today)]


def _targets(today: Today) -> list[str]:
    judged, demands = np.flatnonzero(~np.isnan(today.allowed)), today.demands
    if not len(judged):
        return []
    misses, chances = today.answers.unavailability[judged] > today.allowed[judged], today.pricing.at_stake[1]
    if len(judged) == 1:
        row = int(judged[0])
        who = "It" if len(demands) == 1 else name_of(demands, row)
        start = (
            f"{who} {'misses' if misses[0] else 'meets'} its target of "
            f"{promised(1 - today.allowed[row] / (1 + 1e-10))} on average"
        )
        return [
            f"{start}; the chance of a breach this year is {percent(chances[row])}."
            if today.pricing.by_row
            else f"{start}."
        ]
    count, some = (
        int(misses.sum()),
        counted(len(judged), demands.noun) + ("" if len(judged) == len(demands) else " with a target"),
    )
    start = (
        f"{count:,} of {some} {'misses its' if count == 1 else 'miss their'} target on average"
        if count
        else f"All {some} meet their target on average"
    )
    if not today.pricing.by_row:
        return [f"{start}."]
    expected = float(chances.sum())
    if expected < 1.5:
        row = int(chances.argmax())
        return [
            f"{start}. The likeliest to breach it this year is {demands[row].id or name_of(demands, row)}, "
            f"with a chance of {percent(chances[row])}."
        ]
    return [f"{start}, and about {expected:,.0f} will breach it in any one year."]


def credits(book: Book | None, currency: str) -> list[str]:
    if book is None:
        return []
    usual, bad = money(book.expected_credit_per_year, currency), book.credit_one_in_20
    rest = f"one year in twenty costs {money(bad, currency)}" if bad else "most years cost nothing"
    return [f"Expect {usual} a year in credits; {rest}."]


def _downtime(today: Today) -> str:
    demands, per_event = today.demands, today.risks.per_event
    down = np.where(today.counted, today.answers.unavailability, -1)
    worst = int(down.argmax())
    if today.counted.sum() == 1:
        return f"{name_of(demands, worst)} {up_and_down(down[worst], per_event)}."
    mean = f"The average {demands.noun} {up_and_down(today.standing.unavailability, per_event)}"
    name = demands[worst].id or name_of(demands, worst)
    return f"{mean}. The worst, {name}, {'is cut by' if per_event else 'is down'} {downtime(down[worst], per_event)}."


def assumed(today: Today, currency: str, scope: str = "") -> list[str]:
    found, noun = [], today.demands.noun
    if count := int(today.is_assumed.sum()):
        which = f"Every {noun}" if count == len(today.demands) else f"Each of {count:,} {noun}s with no path given"
        found.append(f"{which} takes its two shortest separate paths.")
    if "sample" in scope:
        found.append(scope)
    if today.pricing.has_charges and today.pricing.terms.schedule is EXAMPLE_SCHEDULE:
        found.append("Credits follow an example schedule: give yours with `credits`.")
    if other := today.at_other_rates:
        low, high = other
        if low.credits is not None and high.credits is not None and today.standing.credits:
            moved = f"credits are {money(low.credits, currency)} and {money(high.credits, currency)} a year"
        else:
            moved = (
                f"the average is down {amount(low.unavailability, False, True)} and "
                f"{downtime(high.unavailability, False)}"
            )
        found.append(
            f"At a third and three times that cut rate, {moved}. Some operators see fifty times as many cuts: give "
            "your own count with `total_cuts`."
        )
    return found


def details(today: Today, book: Book | None, currency: str) -> list[str]:
    """What a first screen leaves out."""
    found, answers, per_event = [], today.answers, today.risks.per_event
    if book:
        found.append(
            f"If disasters are excused, expect {money(book.expected_credit_without_disasters, currency)} a "
            "year. One year "
            f"in a hundred costs {money(book.credit_one_in_100, currency)}, of {book.years_simulated:,} "
            "simulated."
        )
    hidden = (answers.unavailability - answers.independent_estimate) * today.counted
    if (understated := hidden > answers.independent_estimate / 10).any():
        row = int(np.where(understated, hidden, 0).argmax())
        found.append(
            f"Because links fail together, link-by-link arithmetic understates the downtime of "
            f"{counted(int(understated.sum()), today.demands.noun)} by more than a tenth: for "
            f"{name_of(today.demands, row)} "
            f"it claims {downtime(answers.independent_estimate[row], per_event)}, "
            "and the truth is "
            f"{amount(answers.unavailability[row], per_event, True)}."
        )
    return found + contract_assumptions(today.pricing)


def contract_assumptions(pricing: Pricing) -> list[str]:
    if not pricing.by_row:
        return []
    found = [risk for _, risk in pricing.by_row.values()]
    errors = [e / value for risk in found for value, e in (risk.breach, risk.breach_in_year, risk.credit) if value]
    error = f", with standard errors of at most {percent(max(errors))} of each figure" if errors else ""
    sampled = "Breaches and credits" if pricing.has_charges else "Breaches"
    sentences = [f"{sampled} are sampled{error}; repair times are {pricing.terms.law} (`repair_times`)."]
    if pricing.has_charges:
        sentences.append(f"Credits follow {short_source(pricing.terms.schedule.source)}.")
        if (events := pricing.risks.events) and events.caused_by(LISTED).any():
            sentences.append("The risks that a risk table lists count as disasters.")
    return sentences
