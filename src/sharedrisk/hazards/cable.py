"""A network's cable in short pieces, and the breaks that events of a given reach and strength cause in it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sharedrisk.geometry.index import SegmentIndex, dot, index_segments, minus, segments_near, vector
from sharedrisk.geometry.polylines import Polylines
from sharedrisk.geometry.surface import EARTH_RADIUS_KM, SPHERE
from sharedrisk.hazards.fragility import Fragility, Load
from sharedrisk.hazards.trenches import named_stretches
from sharedrisk.model.network import Network
from sharedrisk.runtime.arrays import Bits, Floats, Ints, rows_of, starts_of
from sharedrisk.runtime.jit import allocating_kernel, helper
from sharedrisk.runtime.primitives import with_room


class CablePieces(NamedTuple):
    """A *section* is the part of a link that lies alone, or in one trench. Sections with one key break together."""

    pieces: SegmentIndex
    points: Floats
    """By piece: its middle."""
    km: Floats
    section: Ints
    link: Ints
    """By section."""
    key: Bits
    curve: Ints
    curves: Floats
    """By curve and level: breaks a km."""
    step: float
    """Between two levels."""


class Patches(NamedTuple):
    """Rectangles on the ground, around which a load falls off. An event is a run of them, and the highest load counts.

    An earthquake has one, over its rupture. A storm has one of no width for each step of its track.
    """

    starts: Ints
    """By event."""
    centres: Floats
    along: Floats
    """A unit vector."""
    half_km: Floats
    """Half of the length and of the width."""
    km: Floats
    """By patch and knot: rising distances from the rectangle, the first of them 0. There is no load beyond the last."""
    loads: Floats


def headings(places: Floats) -> tuple[Floats, Floats]:
    """Unit vectors to the east and to the north."""
    return SPHERE.embed(places * (1, 0) + (90, 0)), SPHERE.embed(places + np.array([0, 90]))


def cable_of(
    network: Network, fragility: Fragility, load: Load, piece_km: float, within_km: float, scatter: float = 0.0
) -> CablePieces:
    """`scatter` is the standard deviation of the load from place to place, over which the curves are averaged."""
    lines = network.polylines
    lengths, along = lines.lengths_km(), lines.km_along()
    shared = defaultdict(list)
    for name, stretch in named_stretches(network, within_km):
        shared[stretch.link].append((name, stretch.from_km, stretch.to_km))
    sections: dict[tuple[int, str], int] = {}
    parts = []
    for position, link in enumerate(network.links):
        reached, alone = 0.0, f"Link {link.copy_of or link.id}"
        for name, start, end in (*shared[position], (alone, lengths[position], lengths[position])):
            for key, low, high in ((alone, reached, start), (name, start, end)):
                if high > low + 1e-4:
                    parts.append((sections.setdefault((position, key), len(sections)), position, low, high))
            reached = end
    section, owner, low, high = np.array(parts, np.float64).reshape(-1, 4).T
    starts = starts_of(np.ceil((high - low) / piece_km).astype(np.int64))
    part = rows_of(starts)
    km, links = ((high - low) / np.diff(starts))[part], owner.astype(np.int64)[part]
    # With a gap between each link and the next, one interpolation finds the points of all.
    offsets = np.append(0, np.cumsum(lengths + 1))
    middles = offsets[links] + low[part] + (np.arange(len(part)) - starts[part] + 0.5) * km
    at = np.interp(middles, along + offsets[rows_of(lines.starts)], np.arange(len(along))) if len(km) else km
    before = at.astype(np.int64)
    points = lines.surface.between(lines.points[before], lines.points[before + 1], at - before)
    curve, curves = _curves(network, fragility, load, scatter)
    of_section = np.array([position for position, _ in sections], np.int64)
    return CablePieces(
        index_segments(Polylines(lines.surface, 2 * np.arange(len(points) + 1), points.repeat(2, axis=0))),
        points,
        km * (network.km / np.maximum(lengths, 1e-9)).clip(max=3)[links],
        section.astype(np.int64)[part],
        of_section,
        keys_of(key for _, key in sections),
        curve[of_section],
        curves,
        float(fragility.levels(load)[1]),
    )


def keys_of(names: Iterable[str]) -> Bits:
    return np.array([int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]) for name in names], np.uint64)


def sites_as_cable(network: Network, sites: Ints, chances: Floats, step: float) -> CablePieces:
    """A section for each site and each row of `chances`, which are by level. A site's sections share its key."""
    site, curve = sites.repeat(len(chances)), np.tile(np.arange(len(chances)), len(sites))
    points = network.surface.embed([network.nodes[each].position or (0, 0) for each in site.tolist()])
    index = index_segments(Polylines(network.surface, 2 * np.arange(len(points) + 1), points.repeat(2, axis=0)))
    keys, breaks = keys_of(f"Site {network.nodes[each].id}" for each in site.tolist()), -np.log1p(-0.999999 * chances)
    return CablePieces(index, points, np.ones(len(site)), np.arange(len(site)), site, keys, curve, breaks, step)


def _curves(network: Network, fragility: Fragility, load: Load, scatter: float) -> tuple[Ints, Floats]:
    kinds = [(link.installation, link.survives(load)) for link in network.links]
    examples = dict(zip(kinds, network.links, strict=True))
    deviations = np.linspace(-2, 2, 41)
    shares = np.exp(-(deviations**2) / 2)
    levels = fragility.levels(load)[:, None] + scatter * deviations
    curves = [fragility.curve(load, link).at(levels) @ shares / shares.sum() for link in examples.values()]
    number = {kind: position for position, kind in enumerate(examples)}
    return np.array([number[kind] for kind in kinds], np.int64), np.array(curves).reshape(-1, len(levels))


def expected_breaks(cable: CablePieces, patches: Patches) -> tuple[Ints, Ints, Floats]:
    """For each event and each section that it may harm: the event, the section and the breaks to expect."""
    pairs, breaks = _expected_breaks(cable, patches)
    return pairs[::2], pairs[1::2], breaks


@allocating_kernel
def _expected_breaks(cable: CablePieces, patches: Patches) -> tuple[Ints, Floats]:
    near, loaded, peak = np.empty(len(cable.km), np.int64), np.empty(len(cable.km), np.int64), np.zeros(len(cable.km))
    harmed, total = np.empty(len(cable.link), np.int64), np.zeros(len(cable.link))
    pairs, breaks, count = np.empty(64, np.int64), np.empty(32), 0
    for event in range(len(patches.starts) - 1):
        pieces = sections = 0
        for patch in range(patches.starts[event], patches.starts[event + 1]):
            reach = np.hypot(patches.half_km[patch, 0], patches.half_km[patch, 1]) + patches.km[patch, -1]
            found = segments_near(cable.pieces, vector(patches.centres, patch, 0), reach / EARTH_RADIUS_KM, near)
            for piece in near[:found]:
                load = _load_at(patches, patch, cable.points, piece)
                if load > peak[piece]:
                    if not peak[piece]:
                        loaded[pieces] = piece
                        pieces += 1
                    peak[piece] = load
        for piece in loaded[:pieces]:
            section = cable.section[piece]
            position = min(peak[piece] / cable.step, cable.curves.shape[1] - 1.001)
            below, above = cable.curves[cable.curve[section], int(position) : int(position) + 2]
            more, peak[piece] = cable.km[piece] * (below + (above - below) * (position - int(position))), 0.0
            if more > 0 and not total[section]:
                harmed[sections] = section
                sections += 1
            total[section] += more
        pairs, breaks = with_room(pairs, 2 * (count + sections)), with_room(breaks, count + sections)
        for section in harmed[:sections]:
            pairs[2 * count], pairs[2 * count + 1], breaks[count] = event, section, total[section]
            total[section] = 0.0
            count += 1
    return pairs[: 2 * count].copy(), breaks[:count].copy()


@helper
def _load_at(patches: Patches, patch: int, points: Floats, piece: int) -> float:
    offset = minus(vector(points, piece, 0), vector(patches.centres, patch, 0))
    ahead = abs(dot(offset, vector(patches.along, patch, 0)))
    aside = np.sqrt(max(dot(offset, offset) - ahead * ahead, 0.0))
    ahead = max(ahead * EARTH_RADIUS_KM - patches.half_km[patch, 0], 0.0)
    aside = max(aside * EARTH_RADIUS_KM - patches.half_km[patch, 1], 0.0)
    km = np.sqrt(ahead * ahead + aside * aside)
    for knot in range(patches.km.shape[1] - 2, -1, -1):
        if km >= patches.km[patch, knot + 1]:
            return 0.0
        if km >= patches.km[patch, knot]:
            share = (km - patches.km[patch, knot]) / (patches.km[patch, knot + 1] - patches.km[patch, knot])
            return patches.loads[patch, knot] + share * (patches.loads[patch, knot + 1] - patches.loads[patch, knot])
    return 0.0
