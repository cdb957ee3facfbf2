"""A finished risk table on a changed network, which its hazard can no longer be asked about."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from sharedrisk.model.errors import counted, listed
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import BESIDE, Link, Network
from sharedrisk.model.risks import RiskTable
from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def carried_over(table: RiskTable, before: Network, after: Network) -> RiskTable:
    """A table that was made for `before`, on `after`. Its warnings say what had to be assumed.

    A new link fails with every link at its ends and on today's shortest way between them. So it never joins two
    pieces that a listed risk leaves, and the floor is never understated.
    """
    from scipy.sparse import csr_array

    if after is before:
        return table
    added = [link for link in after.links if link.id not in before.link_index and link.copy_of is None]
    new = [link for link in added if link.attributes.get(BESIDE) not in before.link_index]
    stand_ins = dict(zip((link.id for link in new), _stand_ins(before, new), strict=True))
    beside = {link.id: str(link.attributes[BESIDE]) for link in added if link.id not in stand_ins}
    ids = [link.copy_of or beside.get(link.id, link.id) for link in after.links]
    origins = LinkSets.of(stand_ins.get(id) or [before.link_index[id]] for id in ids)

    def matrix(sets: LinkSets) -> csr_array:
        return csr_array((np.ones(len(sets.links), np.bool_), sets.links, sets.starts), (len(sets), len(before.links)))

    hit = csr_array(matrix(table.sets) @ matrix(origins).T)
    hit.sort_indices()
    row, link = rows_of(hit.indptr.astype(np.int64)), hit.indices
    regrouped = _regrouped(table, before, after)
    kept = ~np.isin(row, list(regrouped))
    for position, each in enumerate(after.links):
        if each.separated_from:
            left = [number for number, name in table.names.items() if name in each.separated_from]
            kept &= (link != position) | ~np.isin(row, left)
    cells = np.concatenate(
        [(row * len(after.links) + link)[kept], *(r * len(after.links) + links for r, links in regrouped.items())]
    )
    row, link = np.divmod(np.sort(cells), len(after.links))
    sets = LinkSets(starts_of(np.bincount(row, minlength=len(table))), link.astype(np.int32))
    chances = {row: _chances(table, row, sets[row], origins) for row in table.link_probabilities}
    notes = _assumed(table, before, after, new if len(regrouped) < len(table) else [])
    if beside:
        notes.append(
            f"{table.source or 'The risk table'} is a finished list of risks. To be cautious, a tail and each piece of "
            "a span fail whenever that span does."
        )
    return replace(
        table, fingerprint=after.fingerprint, sets=sets, link_probabilities=chances, warnings=(*table.warnings, *notes)
    )


def cheapest_links(network: Network, costs: Floats) -> "csr_array":
    """For SciPy's shortest paths: by pair of nodes, the cheapest link between them. An unknown cost counts as 1."""
    from scipy.sparse import csr_array

    costs = np.nan_to_num(costs, nan=1.0) + 1e-300
    order = np.argsort(costs, kind="stable")
    ends, first = np.unique(np.sort(network.ends[order], axis=1), axis=0, return_index=True)
    return csr_array((costs[order[first]], ends.T.astype(np.int32)), (len(network.nodes),) * 2)


def _stand_ins(network: Network, new: list[Link]) -> list[list[int]]:
    """For each new link, the old ones that it is taken to fail with: all of them, if no way joins its ends."""
    from scipy.sparse.csgraph import dijkstra

    between: dict[frozenset[int], list[int]] = defaultdict(list)
    for position, ends in enumerate(network.ends.tolist()):
        between[frozenset(ends)].append(position)
    graph, found, trees = cheapest_links(network, network.km), [], {}
    for link in new:
        source, target = (network.node_index.get(end, -1) for end in (link.source, link.target))
        way = [target]
        if min(source, target) >= 0:
            if source not in trees:
                trees[source] = dijkstra(graph, directed=False, indices=source, return_predecessors=True)[1]
            while way[-1] != source and way[-1] >= 0:
                way.append(int(trees[source][way[-1]]))
        if source < 0 or way[-1] != source:
            found.append(list(range(len(network.links))))
        else:
            along = [each for hop in pairwise(way) for each in between[frozenset(hop)]]
            found.append([*network.links_at[source], *network.links_at[target], *along])
    return found


def _group_rows(table: RiskTable, network: Network) -> dict[str, list[int]]:
    """The rows that stand for a declared group: they hold just its links, and the table or the row names it."""
    found = {}
    named = set(table.names.values())
    for name, links in network.groups.items():
        if name in table.groups or name in named:
            same = np.flatnonzero((table.sets.count_in(links) == len(links)) & (table.sets.sizes == len(links)))
            found[name] = [row for row in same.tolist() if table.names.get(row) == name] or (
                same.tolist() if name in table.groups else []
            )
    return found


def _regrouped(table: RiskTable, before: Network, after: Network) -> dict[int, Ints]:
    """The links that the rows of declared groups now hold."""
    return {
        row: np.array(after.groups.get(name, ()), np.int64)
        for name, rows in _group_rows(table, before).items()
        for row in rows
    }


def _chances(table: RiskTable, row: int, links: list[int], origins: LinkSets) -> Floats:
    known = dict(zip(table.sets[row], table.link_probabilities[row].tolist(), strict=True))
    each = ([known[old] for old in origins[link] if old in known] or [1.0] for link in links)
    return np.array([chances[0] if len(chances) == 1 else 1 - np.prod(1 - np.array(chances)) for chances in each])


def _assumed(table: RiskTable, before: Network, after: Network, new: list[Link]) -> list[str]:
    old = {link.id: link for link in before.links}
    start = f"{table.source or 'The risk table'} is a finished list of risks, which cannot say"
    remedy = "Give the hazard that it was made from for true figures."
    notes = []
    if new:
        notes.append(
            f"{start} what strikes a new route. To be cautious, each new link fails in every risk that cuts a link at "
            f"its ends, or on today's shortest way between them. {remedy}"
        )
    ids = ((link.copy_of or link.id, link) for link in after.links)
    if hardened := dict.fromkeys(id for id, link in ids if _strength(link) != _strength(old.get(id, link))):
        links = f"{counted(len(hardened), 'link')} ({listed(hardened)})"
        notes.append(f"{start} what hardening spares, so its risks strike {links} as before. {remedy}")
    rows = _group_rows(table, before)
    left = {name for link in after.links for name in link.separated_from}
    if unclear := sorted(name for name in left & table.groups if not rows.get(name)):
        notes.append(f"{start} which of its risks are just the groups {listed(unclear)}, so no link leaves those.")
    return notes


def _strength(link: Link) -> tuple[object, ...]:
    return link.installation, link.survives_intensity, link.survives_wind
