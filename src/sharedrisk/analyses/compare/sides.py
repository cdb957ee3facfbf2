"""The sides of a comparison: the connections of a study, or of a result that was saved."""

import os
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sharedrisk.analyses.availability.result import circuits
from sharedrisk.analyses.review import verdict
from sharedrisk.analyses.review.pricing import Pricing, Terms, priced
from sharedrisk.analyses.review.today import pair_task, today_of
from sharedrisk.analyses.scope import connections_in_scope
from sharedrisk.analyses.shared import note_open_searches, note_shortcuts
from sharedrisk.formats.documents import parse_json
from sharedrisk.formats.files import Source
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import InputError
from sharedrisk.model.network import Network
from sharedrisk.model.paths import path_over
from sharedrisk.results.assumptions import deciding_assumptions
from sharedrisk.results.base import Result, RiskResult
from sharedrisk.results.connections import route_at
from sharedrisk.results.view import View
from sharedrisk.routing.search import Wanted, search
from sharedrisk.study.methods import finished
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

Figures = Mapping[str, Any]
"""A connection as JSON holds it."""

_SAVED_BY = "Save one with -o NAME.json from assess, availability, route, upgrade or invest."


@dataclass(frozen=True)
class Side:
    label: str
    basis: str
    connections: Sequence[Figures]
    safest: Sequence[Figures | None]
    """For a connection that keeps paths of its own: its safest pair."""
    inputs: Mapping[str, Any]
    network: Network | None = None
    """A saved result has none."""
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    in_use: Sequence[Figures] = ()
    """On today's paths, where `connections` have other ones."""
    today: Figures | None = None
    assumed: Sequence[str] = ()
    currency: str = ""
    weights: Sequence[float] = ()

    @property
    def has_charges(self) -> bool:
        return any("expected_credit_per_year" in figures for figures in self.connections)

    @property
    def terms(self) -> tuple[str, ...]:
        """What its credits rest on, beside the circuits' own columns."""
        given = arguments if isinstance(arguments := self.inputs.get("arguments"), dict) else {}
        schedule = given.get("credits")
        schedule = schedule.get("sha256") if isinstance(schedule, dict) else None
        return str(schedule), str(given.get("window") or "month"), str(given.get("repair_times") or "lognormal")


def saved_side(given: object) -> Side | None:
    """None for anything but a result or its JSON."""
    if isinstance(given, Result):
        return replace(_from_json(given.to_dict(), type(given).__name__.lower()), network=given.network)
    is_json = isinstance(given, str | os.PathLike) and os.fspath(given).lower().endswith((".json", ".json.gz"))
    if not is_json:
        return None
    source = Source.open(str(given))
    document = parse_json(source)
    inputs = document.get("inputs") if isinstance(document, dict) else None
    if not isinstance(inputs, dict) or "sharedrisk" not in inputs:
        return None
    return replace(_from_json(document, source.name), files=(os.path.abspath(source.name),))  # noqa: PTH100


def _from_json(document: Mapping[str, Any], name: str) -> Side:
    rows = document.get("connections") or document.get("routes") or [document] * ("unavailability" in document)
    if not rows or not isinstance(rows, list):
        raise InputError("this result has no connections to compare", _SAVED_BY, name)
    connections, safest = [], []
    for number, row in enumerate(rows, 1):
        figures = row.get("today") or row.get("after") or row if isinstance(row, dict) else None
        if figures is None or not _is_connection(figures):
            raise InputError("it is not as it was saved", _SAVED_BY, f"{name}, connection {number}")
        connections.append({key: value for key, value in row.items() if not isinstance(value, dict)} | figures)
        safest.append(row["safest"] if _is_connection(row.get("safest")) else None)
    return Side(
        name,
        document.get("basis", "time"),
        connections,
        safest,
        document["inputs"],
        today=today if isinstance(today := document.get("today"), dict) else None,
    )


def _is_connection(figures: Any) -> bool:
    kinds: dict[str, Any] = {"source": str, "target": str, "paths": list, "unavailability": int | float}
    return (
        isinstance(figures, dict)
        and all(isinstance(figures.get(key), kind) for key, kind in kinds.items())
        and all(isinstance(path, dict) and isinstance(path.get("links"), list) for path in figures["paths"])
    )


def studied_side(
    label: str, study: Study, run: Run, demands: Demands, reroute: bool, keeps_assumed: bool, **given: Any
) -> Side:
    """A demand keeps its own paths, unless it is rerouted. Any other takes its safest pair, or keeps those assumed."""
    terms = Terms.given(
        run, given.get("target"), given.get("window"), given.get("credits"), given.get("repair_times", "lognormal")
    )
    risks = study.risk_model(run)
    with run.work.hurrying():
        today = today_of(run, pair_task(risks, run), demands, terms)
        with run.keeping_back(np.inf, 0.3):
            answers = search(pair_task(risks, run), None, Wanted.of(demands.pairs))
            note_open_searches(run, answers, not risks.whole)
            note_shortcuts(study, run)
        moves = (today.is_assumed & (not keeps_assumed)) | reroute
        routed = today.answers.replaced(np.arange(len(demands)), answers, moves & answers.found)
        pricing = priced(run, risks, demands, routed, terms, today.counted, today.pricing)

    def figures(pricing: Pricing) -> list[dict[str, Any]]:
        found = enumerate(circuits(risks, demands, terms.target, pricing.answers))
        rows = (pricing.added_to(circuit, row).to_dict() for row, circuit in found)
        return [{key: value for key, value in row.items() if not key.startswith("shared_")} for row in rows]

    connections, safest = figures(pricing), list[Figures | None]()
    for row, has_moved in enumerate(moves.tolist()):
        route = route_at(risks, demands, answers, row)
        connections[row] |= {
            key: getattr(route, key) for key in ("floor", "lower_bound", "optimal")[: 3 if has_moved else 1]
        }
        safest.append(None if has_moved else route.to_dict())
    record = finished(_Record(risks=risks, network=study.network), study, run)
    assumed = [*deciding_assumptions(risks), *verdict.assumed(replace(today, tries_rates=False), record.currency)]
    in_use = figures(today.pricing) if moves.any() else ()
    about = record._inputs(), study.network, record.warnings, record._files()
    return Side(
        label,
        risks.basis,
        connections,
        safest,
        *about,
        in_use,
        today.to_dict(),
        assumed,
        record.currency,
        demands.weights.tolist() if demands.weights.any() else (),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class _Record(RiskResult):
    """Only the notes and inputs of one side."""

    def _json(self) -> dict[str, Any]:
        return {}

    def view(self) -> View:
        return View("", "")


def demands_of(study: Study, run: Run, like: Side | None) -> Demands:
    """The study's own; else those of the side that it is compared with; else those that an assessment covers."""
    own = study.demands_for(None, run)
    if own is not None or like is None:
        return connections_in_scope(study, run, own)[0]
    if found := [demand for figures in like.connections if (demand := _as_demand(figures, like, study.network))]:
        return Demands.placed(study.network, found)
    raise InputError(
        f"it has no two ends of any connection of {like.label}", "Compare like with like.", study.network.source
    )


def _as_demand(figures: Figures, side: Side, network: Network) -> Demand | None:
    """A saved connection keeps its paths if they are still there, so that no difference is one of routing alone."""
    names, ids = node_names(side.network, network), node_names(network, side.network)
    called = {ids.get(node.id, node.id): node.id for node in network.nodes}
    source, target = (called.get(str(names.get(figures[end], figures[end]))) for end in ("source", "target"))
    if source is None or target is None:
        return None
    demand = Demand(source, target, figures.get("required_availability"), id=figures.get("id"))
    try:
        paths = [] if side.network else [path_over(network, path["links"], source) for path in figures["paths"]]
        return replace(demand, paths=paths).on(network)
    except InputError:
        return demand


def node_names(network: Network | None, other: Network | None) -> dict[str, str]:
    """Two maps often number their nodes differently, so nodes go by name where all names tell them apart."""
    if network is None or other is None or network.nodes == other.nodes[: len(network.nodes)]:
        return {}
    if other.nodes == network.nodes[: len(other.nodes)]:
        return {}
    are_distinct = all(len({node.name for node in each.nodes}) == len(each.nodes) for each in (network, other))
    shared_names = {node.name for node in network.nodes} & {node.name for node in other.nodes}
    is_better = len(shared_names) >= len(network.node_index.keys() & other.node_index.keys())
    return {node.id: node.name for node in network.nodes} if are_distinct and is_better else {}


def matched(sides: Sequence[Side]) -> list[list[int | None]]:
    """For each connection of any side, its row in each. They match by id where all have one, and else by their ends."""
    by_id = all(figures.get("id") is not None for side in sides for figures in side.connections)
    rows: dict[Hashable, list[int | None]] = {}
    for position, side in enumerate(sides):
        names, seen = node_names(side.network, sides[-1 if position == 0 else 0].network), Counter[Hashable]()
        for row, figures in enumerate(side.connections):
            key = figures["id"] if by_id else frozenset(names.get(figures[e], figures[e]) for e in ("source", "target"))
            seen[key] += 1
            rows.setdefault((key, seen[key]), [None] * len(sides))[position] = row
    return list(rows.values())
