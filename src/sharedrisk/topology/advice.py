"""Whether a map that was read line by line would be much better joined as it is drawn."""

from dataclasses import dataclass

import numpy as np

from sharedrisk.model.errors import InputError, counted
from sharedrisk.model.network import Network
from sharedrisk.topology.building import JUNCTION_SNAP_KM, built, points_of, survey_of
from sharedrisk.topology.sites import likely_sites

_MUCH = 0.05
"""A share of the length, the nodes or the links."""
_MANY_PARTS = 0.25


@dataclass(frozen=True)
class Wholeness:
    """How well a network hangs together."""

    nodes: int
    links: int
    parts: int
    unlinked_nodes: int
    largest_part: float
    """Its share of the length."""
    on_spurs: float
    """The share of the length that leads only to dead ends."""

    @classmethod
    def of(cls, network: Network) -> "Wholeness":
        km = part_km(network)
        share = float(km[0] / km.sum()) if km.sum() else 1.0
        spurs = float(np.nansum(network.km[_spurs(network)]) / (km.sum() or 1))
        return cls(len(network.nodes), len(network.links), len(km), len(network.unlinked), share, spurs)

    def __str__(self) -> str:
        parts = counted(self.parts, "part")
        parts += f", the largest with {self.largest_part:.0%} of the length" if self.parts > 1 else ""
        return parts + (f", and {counted(self.unlinked_nodes, 'point')} on no link" if self.unlinked_nodes else "")


@dataclass(frozen=True)
class Advice:
    """The settings to give, and what they would do."""

    settings: tuple[str, ...]
    now: Wholeness
    then: Wholeness

    def __str__(self) -> str:
        read = "This map's lines were joined only at their ends"
        if "crossings" in self.settings:
            return (
                f"This map is read as {self.now}. If its lines are spliced where they cross, give `junctions` and "
                f"`crossings`, which make it {self.then}."
            )
        if str(self.now) == str(self.then):
            return (
                f"Give `junctions`. {read}, which leaves {self.now.on_spurs:.0%} of the length on dead-end spurs. "
                f"Joined wherever they meet, they close rings and leave {self.then.on_spurs:.0%}."
            )
        return f"Give `junctions`. {read}, which leaves {self.now}. Joined wherever they meet, they are {self.then}."


def part_km(network: Network) -> np.ndarray:
    """The length of each connected part, longest first."""
    return np.bincount(network.part_of[network.ends[:, 0]], np.nan_to_num(network.km))


def joining_advice(network: Network) -> Advice | None:
    survey = survey_of(network)
    if survey.crossings or survey.undrawn_links.issuperset(network.link_index):
        return None
    now = Wholeness.of(network)
    if now.parts == 1 and (survey.junctions or not (now.unlinked_nodes or now.on_spurs >= _MUCH)):
        return None
    choice, snap_km = likely_sites(points_of(network)), max(survey.snap_km, JUNCTION_SNAP_KM)
    advice, best = None, now
    for settings in (("junctions",), ("junctions", "crossings"))[survey.junctions :]:
        try:
            then = Wholeness.of(built(network, choice, snap_km, True, "crossings" in settings))
        except InputError:
            break
        closes_rings = len(settings) == 1 and now.on_spurs - then.on_spurs >= _MUCH
        if closes_rings or _is_much_better(then, best):
            advice, best = Advice(settings, now, then), then
        if then.largest_part > 1 - 2 * _MUCH:
            break
    return advice


def _spurs(network: Network) -> list[int]:
    """The links that go if dead ends are cut back until none is left."""
    left, found = [set(links) for links in network.links_at], []
    waiting = list(range(len(left)))
    while waiting:
        if len(left[node := waiting.pop()]) == 1:
            found.append(link := min(left[node]))
            for end in network.ends[link].tolist():
                left[end].discard(link)
                if end != node:
                    waiting.append(end)
    return found


def _is_much_better(then: Wholeness, now: Wholeness) -> bool:
    return (
        then.largest_part - now.largest_part >= _MUCH
        or now.unlinked_nodes - then.unlinked_nodes >= _MUCH * now.nodes
        or now.parts - then.parts >= _MANY_PARTS * now.parts
    )
