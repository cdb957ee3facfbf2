"""Every risk's expected harm, each link's and node's share of it, and the single points of failure."""

from typing import NamedTuple

import numpy as np

from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.separation import bridges
from sharedrisk.runtime.arrays import Floats, Ints, rows_of
from sharedrisk.runtime.work import Work
from sharedrisk.weakspots.severance import Pieces, Severance, Traffic, pairs_at, pairs_cut, run_of, total_by_set


class Ranking(NamedTuple):
    """Columns by risk, numbered as `Exposure` does, and then the expected harm by link and by node."""

    measure: str
    chance: Floats
    connections: Floats
    demand_weight: Floats
    capacity: Floats
    harm: Floats
    by_link: Floats
    by_node: Floats


def rank(
    risks: RiskModel,
    pieces: Pieces,
    capacity: Floats,
    traffic: Traffic | None,
    by_traffic: bool,
    measure: str | None,
    work: Work,
) -> Ranking:
    """Harm is the pairs of nodes cut apart or, `by_traffic`, the weight of the demands.

    It is the capacity lost if `measure` says so, or if none is chosen and no risk cuts anything off.
    """
    ends, nodes, links = risks.network.ends, len(risks.network.nodes), len(risks.everyday)
    alone = LinkSets(np.arange(links + 1), np.arange(links, dtype=np.int32))
    chance = risks.probability_of(np.append(risks.weights, risks.everyday))
    routed = pieces.joined(traffic or Traffic(np.zeros((0, 2), np.int64), np.zeros(0)))
    at_node = pairs_at(routed.ends, nodes)

    def weigh(chunk: tuple[bool, slice]) -> tuple[Floats, Floats, Floats]:
        everyday, rows = chunk
        sets = run_of(alone if everyday else risks.sets, rows)
        chances, severance = chance[len(risks.sets) * everyday :][rows], Severance(pieces, sets)
        demand, culprit = severance.cut_pairs(routed.ends, at_node)
        weight = np.bincount(culprit, routed.weights[demand], len(sets)).astype(np.float64)
        if by_traffic:
            connections, harm = np.bincount(culprit, minlength=len(sets)).astype(np.float64), weight
            by_node = _halved(routed.ends[demand], routed.weights[demand] * chances[culprit], nodes)
        else:
            connections = harm = severance.pairs()
            by_node = severance.partners_lost(chances) / 2
        severed = severance.severed()
        row = rows_of(sets.starts)[severed]
        by_link = np.bincount(sets.links[severed], (chances * harm)[row] / np.bincount(row)[row], links)
        return np.array([connections, weight, total_by_set(sets, capacity)]), by_link.astype(np.float64), by_node

    chunks = [(sets is alone, rows) for sets in (risks.sets, alone) for rows in pieces.chunks(sets, routed)]
    answers = [(np.zeros((3, 0)), np.zeros(links), np.zeros(nodes)), *work.map("Ranking the risks", weigh, chunks)]
    connections, weight, lost = np.concatenate([answer[0] for answer in answers], axis=1)
    by_link, by_node = (sum(answer[part] for answer in answers) + np.zeros(1) for part in (1, 2))
    if measure == "pairs" or (measure is None and by_link.any()):
        harm = weight if by_traffic else connections
        return Ranking("pairs", chance, connections, weight, lost, harm, by_link, by_node)
    by_link = capacity * (risks.sets.total_by_link(chance[: len(risks.sets)], links) + chance[len(risks.sets) :])
    return Ranking("capacity", chance, connections, weight, lost, lost, by_link, _halved(ends, by_link, nodes))


def _halved(ends: Ints, amounts: Floats, nodes: int) -> Floats:
    """By node, with half of each amount at either end."""
    return np.bincount(ends.ravel(), amounts.repeat(2) / 2, nodes).astype(np.float64)


def single_points(pieces: Pieces) -> list[tuple[int | None, list[int], int]]:
    """The links, and the nodes, whose loss alone cuts other nodes apart, worst first.

    Each comes as the node or None, its links, and the pairs that it separates. A node's own pairs do not count.
    """
    lone = [[link] for link in bridges(pieces.forest).tolist()]
    sets = [*lone, *map(list, pieces.network.links_at)]
    lost = pairs_cut(pieces, LinkSets.of(sets)) - np.append(np.zeros(len(lone)), (pieces.size - 1) * pieces.counts)
    return [
        (None if row < len(lone) else row - len(lone), sets[row], int(lost[row]))
        for row in np.argsort(-lost, kind="stable").tolist()
        if lost[row]
    ]
