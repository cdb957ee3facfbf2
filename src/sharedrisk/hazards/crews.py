"""With few crews, the links that one event breaks come back in stages."""

from dataclasses import replace

import numpy as np

from sharedrisk.model.events import ORDINARY, POWER_CUTS
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import ON_OFFER, Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.model.two_stage import expanded
from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of, take_rows

_MOST_ORDERS = 6


def turns(network: Network, event: Ints, link: Ints, order: Floats, crews: int) -> Ints:
    """For each broken link: in which turn of the crews it is mended, from 1. A sea cable has a ship of its own.

    A link that is only on offer waits its turn, and keeps no other waiting.
    """
    is_at_sea = np.array([each.installation == "submarine" for each in network.links])
    is_real = np.array([not (each.copy_of or ON_OFFER in each.attributes) for each in network.links])
    takes_a_crew = (is_real & ~is_at_sea)[link]
    ranked = np.lexsort((takes_a_crew, order, event))
    before, first = starts_of(takes_a_crew[ranked]), np.searchsorted(event[ranked], event[ranked])
    ahead = np.empty(len(link), np.int64)
    ahead[ranked] = before[:-1] - before[first]
    return np.where(is_at_sea[link], 1, ahead // crews + 1)


def in_turns(table: RiskTable, network: Network, crews: int) -> RiskTable:
    """Each event is followed by the links that are still down, turn by turn.

    The order of repair is not known, so an event is shared among a few in which the links take each place in turn.
    """
    table, notes = _in_one_stage(table)
    causes = [table.causes.get(row, table.cause) for row in range(len(table))]
    waits = np.array([cause not in ORDINARY and not cause.startswith(POWER_CUTS) for cause in causes], np.bool_)
    waits &= (
        (table.sets.sizes > crews) & ~np.isnan(table.rate) & ~np.isin(range(len(table)), [*table.link_probabilities])
    )
    orders = np.where(waits, np.minimum(table.sets.sizes, _MOST_ORDERS), 0)
    row = rows_of(first := starts_of(orders))
    starts, link = take_rows(table.sets.starts, table.sets.links, row)
    event, original = rows_of(starts), {each.id: n for n, each in enumerate(network.links)}
    origin = np.array([original[each.copy_of or each.id] for each in network.links])[link]
    place = np.unique(event * len(network.links) + origin, return_inverse=True)[1].astype(np.float64)
    place -= np.minimum.reduceat(place, starts[:-1])[event] if len(row) else 0
    shift = (np.arange(len(row)) - first[row]) / orders[row]
    turn = turns(
        network, event, link.astype(np.int64), (place / np.diff(starts)[event] + shift[event] + 1e-9) % 1, crews
    )
    sets, rows = [table.sets], [np.arange(len(table))]
    for done in range(1, int(turn.max(initial=1))):
        events, sizes = np.unique(event[turn > done], return_counts=True)
        sets.append(LinkSets(starts_of(sizes), link[turn > done]))
        rows.append(row[events])
    staged = table.take(taken := np.concatenate(rows))
    shares = np.append(np.ones(len(table)), 1 / orders[taken[len(table) :]])
    settings, warnings = {**table.settings, "crews": crews}, (*table.warnings, *notes)
    return replace(staged, sets=LinkSets.joined(sets), rate=staged.rate * shares, settings=settings, warnings=warnings)


def _in_one_stage(table: RiskTable) -> tuple[RiskTable, list[str]]:
    exact, whole = expanded(table)
    if not len(whole):
        return exact, []
    return table, [f"`crews` has no effect on the risks of {table.source} that break each link by chance."]
