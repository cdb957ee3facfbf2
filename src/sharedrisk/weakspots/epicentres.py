"""The worst places for disasters that fade with distance (Agarwal and others 2013), by branch and bound over cells."""

from copy import copy
from typing import NamedTuple

import numpy as np

from sharedrisk.geometry.grids import spread_km
from sharedrisk.runtime.arrays import Floats
from sharedrisk.runtime.work import Work, spans
from sharedrisk.weakspots.expectation import Field
from sharedrisk.weakspots.measures import Measure

_STEPS = 1e10
"""For all the disasters together. A time limit lifts it."""
_MOST_CELLS = 500_000
_FINEST_SHARE = 1e-7
_FIRST_GUESSES = 16


class WorstEpicentres(NamedTuple):
    """`harm` and `upper_bound` are those of the field: for a sampled measure they hold on its draws."""

    points: list[Floats]
    chances: Floats
    harm: float
    upper_bound: float


def worst_epicentres(field: Field, count: int, tolerance: float, work: Work) -> WorstEpicentres:
    """Several are placed greedily. Lost capacity is submodular, so each one's largest gain bounds all of them."""
    measure, points, harm, bound = field.measure, [], 0.0, field.measure.intact
    for _ in range(count):
        point, reached, most = _worst(field, harm, tolerance, _STEPS / count if not work.has_limit else np.inf, work)
        if measure.name == "capacity" or count == 1:
            bound = min(bound, harm + count * (most - harm))
        points.append(point)
        field, harm = copy(field), reached
        field.already = field.chances_at(point)
    return WorstEpicentres(points, field.already, harm, max(bound, harm))


def _worst(field: Field, before: float, tolerance: float, steps: float, work: Work) -> tuple[Floats, float, float]:
    """A place, its harm, and a bound on the harm anywhere."""
    routes, width = field.routes, 32 if field.samples else 1024

    def harm_at(points: Floats, nearer_km: Floats) -> Floats:
        """NaN where time ran out."""
        nonlocal steps

        def weigh(rows: slice) -> tuple[Floats, float]:
            if rows.start and work.is_overdue():
                return np.full(rows.stop - rows.start, np.nan), 0.0
            return field.harm_at(points[rows], nearer_km[rows])

        chunks = spans(len(points), min(max(field.measure.sets_per_chunk // max(field.samples, 1), 1), width))
        answers = work.map("Narrowing down the worst place", weigh, chunks, anytime=True)
        steps -= sum(spent for _, spent in answers)
        return np.concatenate([harms for harms, _ in answers])

    tried = _busiest_sites(field)
    harms = harm_at(tried, np.zeros(len(tried)))
    point, best = tried[np.nanargmax(harms)], float(np.nanmax(harms))
    cells, bounds, settled = routes.whole(field.fading.reach_km), np.array([field.measure.intact]), best
    while True:
        enough = best + tolerance * (best - before) + 1e-12 * field.measure.intact
        still_open = (bounds > enough) & (cells[:, 2] > _FINEST_SHARE * field.fading.radius_km)
        settled = max(settled, best, bounds[~still_open].max(initial=0.0))
        order = np.flatnonzero(still_open)[np.lexsort((cells[still_open, 2], -bounds[still_open]))]
        cells, bounds = cells[order], bounds[order]
        if not 0 < len(cells) < _MOST_CELLS or steps < 0 or work.is_over():
            return point, best, float(max(settled, bounds.max(initial=0.0)))
        parts = routes.quartered(cells[:width])
        centres = routes.centres(parts)
        most = np.fmin(harm_at(centres, spread_km(parts)), bounds[0])
        tried = centres[(most > enough) & (parts[:, 2] < 2 * field.fading.radius_km)]
        if len(tried) and np.nanmax(harms := harm_at(tried, np.zeros(len(tried)))) > best:
            point, best = tried[np.nanargmax(harms)], float(np.nanmax(harms))
        cells, bounds = np.concatenate([cells[width:], parts]), np.concatenate([bounds[width:], most])


def _busiest_sites(field: Field) -> Floats:
    """The ends of links where the most links would be lost. Harm often has a sharp peak at a site."""
    lines = field.routes.lines
    sites = np.unique(lines.tips().reshape(-1, 3), axis=0)
    links = Field(field.routes, field.fading, Measure("capacity", field.measure.pieces, np.ones(len(lines))), 0, 0)
    links.already = field.already
    return sites[np.argsort(-links.harm_at(sites, np.zeros(len(sites)))[0], kind="stable")[:_FIRST_GUESSES]]
