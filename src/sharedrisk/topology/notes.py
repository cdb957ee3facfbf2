"""What a planner should hear about a topology that was built from a drawing."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sharedrisk.model.errors import Aside, counted, listed, quoted
from sharedrisk.model.network import Network
from sharedrisk.model.survey import JoinKind, Survey
from sharedrisk.topology.cables import Cable
from sharedrisk.topology.line_index import LineIndex
from sharedrisk.topology.naming import label_of
from sharedrisk.topology.sites import SiteChoice

_JOINS: dict[JoinKind, str] = {
    "point on a line": "{:,} at a point on a line",
    "line end": "{:,} at the end of a line",
    "twin points": "{:,} between twin points",
    "crossing": "{:,} at a crossing",
}


@dataclass(frozen=True)
class LeftOut:
    copies: Sequence[Cable]
    stubs: Sequence[Cable]
    stray_waypoints: Sequence[str]


def building_notes(before: Network, after: Network, choice: SiteChoice, left_out: LeftOut) -> list[str]:
    survey = after.survey or Survey(0.0)
    notes = [*choice.notes, *_joined(after, survey), *_left_out(before, left_out), *_side_by_side(after, survey)]
    times = Counter(node.name for node in after.nodes)
    if alike := [node.id for node in after.nodes if times[node.name] > 1]:
        notes.append(Aside(f"sites at different places have one name, so call them by their ids: {listed(alike)}"))
    if unlinked := [after.nodes[node].name for node in after.unlinked]:
        notes.append(
            f"no line comes within {survey.snap_km:g} km of {counted(len(unlinked), 'site')}: {listed(unlinked)}"
        )
    return [type(note)(f"{after.source or 'The network'}: {note}.") for note in notes]


def _joined(network: Network, survey: Survey) -> Iterator[str]:
    if not survey.junctions:
        return
    if not survey.joins:
        yield f"`junctions` found nothing to join within {survey.snap_km:g} km (`snap`)"
        return
    kinds, widest = Counter(join.kind for join in survey.joins), max(survey.joins, key=lambda join: join.km)
    place = (
        quoted(network.nodes[network.node_index[widest.node]].name)
        if widest.node
        else "{:.5f}, {:.5f}".format(*widest.position)
    )
    facts = ", ".join(form.format(kinds[kind]) for kind, form in _JOINS.items() if kind in kinds)
    gap = f". The widest gap closed is {widest.km:.3g} km, at {place}" if widest.km > 1e-6 else ""
    yield f"made {counted(len(survey.joins), 'join')} within {survey.snap_km:g} km (`snap`): {facts}{gap}"
    if survey.crossings and "crossing" not in kinds:
        yield "`crossings` found no lines that cross without a junction"
    names = {
        (text, network.nodes[network.node_index[id]].name) for text, id in survey.twins if id in network.node_index
    }
    if others := sorted({f"{stem} = {name}" for text, name in names if (stem := re.sub(r"_\d+$", "", text)) != name}):
        yield Aside(f"points with different names are one site, which answers to each: {listed(others)}")


def _left_out(network: Network, left_out: LeftOut) -> Iterator[str]:
    survey = network.survey or Survey(0.0)
    for cables, why in (
        (left_out.copies, "drawn twice with the same fields (give a second cable an id of its own)"),
        (left_out.stubs, "too short to leave a junction"),
    ):
        if links := [network.links[stretch.link] for cable in cables for stretch in cable.stretches]:
            km, labels = (
                sum(c.stretches[-1].end_km for c in cables),
                sorted({label_of(k, survey) for k in links} - {""}),
            )
            yield f"left out {counted(len(links), 'line')}, {km:.3g} km in all, as {why}" + (
                f": {listed(labels)}" if labels else ""
            )
    if stray := left_out.stray_waypoints:
        yield Aside(f"left out {counted(len(stray), 'point')}, neither site nor on a line: {listed(stray)}")


def _side_by_side(network: Network, survey: Survey) -> Iterator[str]:
    """Links between the same nodes that never part look like protection, and are none."""
    between = defaultdict(list)
    for link in network.links:
        if link.id not in survey.undrawn_links and network.route_of(link):
            between[frozenset((link.source, link.target))].append(link)
    links = [link for each in between.values() if len(each) > 1 for link in each]
    if not (links and survey.junctions):
        return
    lines = LineIndex(network.surface, [network.route_of(link) for link in links])
    probes = np.repeat(np.arange(len(links)), 3)
    feet = lines.near(lines.at(probes, lines.km[probes] * np.tile((0.25, 0.5, 0.75), len(links))), survey.snap_km)
    beside = np.bincount(probes[np.unique(feet.place[feet.line != probes[feet.place]])], minlength=len(links)) == 3
    if ids := [links[n].id for n in np.argsort(-lines.km, kind="stable") if beside[n] and lines.km[n] > 1]:
        yield (
            f"{counted(len(ids), 'link')} run side by side between the same nodes: {listed(ids)}. They fail "
            "independently unless `risk=builtin:trenches` is among the hazards"
        )
