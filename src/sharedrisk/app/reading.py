"""How a study's files were read, for the app to show. A file with a fault does not hide the others."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sharedrisk.app.forms import FILES
from sharedrisk.formats.changes import read_changes
from sharedrisk.formats.credits import read_credits
from sharedrisk.formats.headings import explaining
from sharedrisk.model.errors import InputError, UnclearColumnError, counted
from sharedrisk.model.network import Network
from sharedrisk.model.settings import spelled
from sharedrisk.results.units import figure
from sharedrisk.study.study import Study
from sharedrisk.topology.advice import Wholeness, joining_advice
from sharedrisk.topology.gaps import narrowest_gaps

Opener = Callable[[Mapping[str, Any]], Study]
_MOST_GAPS = 6


def fault(error: InputError) -> dict[str, Any]:
    unclear = {"heading": error.heading, "fields": error.fields} if isinstance(error, UnclearColumnError) else {}
    return {"message": str(error), **unclear}


def readable_part(given: Mapping[str, Any], opened: Opener) -> tuple[Study | None, dict[str, Any]]:
    """The study without the files that cannot be used, and their faults by key."""
    given, faults = dict(given), dict[str, Any]()
    while True:
        try:
            return opened(given), faults
        except InputError as error:
            named = [key for key in ("demands", "tickets") if key in given and error.where.startswith(given[key])]
            faults[named[0] if named else "network"] = fault(error)
            if not named:
                return None, faults
            del given[named[0]]


def as_read(given: Mapping[str, Any], offers: str | None, opened: Opener) -> dict[str, Any]:
    study, faults = readable_part(given, opened)
    files: dict[str, dict[str, Any]] = {key: {"fault": faults[key]} if key in faults else {} for key in FILES}
    if study is None:
        return {"files": files}
    network = study.network
    tickets = [note for note in network.warnings if "tickets" in given and note.startswith(given["tickets"])]
    km = figure(float(np.nansum(network.km)))
    size = f"{counted(len(network.sites), 'site')}, {counted(len(network.links), 'link')}, {km} km"
    files["network"] = _said(f"{size}: {Wholeness.of(network)}.", *(n for n in study.warnings if n not in tickets))
    if tickets:
        files["tickets"] = _said(*(note.partition(": ")[2] for note in tickets))
    if demands := study.demands:
        rows = demands.stated
        counts = (sum(bool(getattr(row, name)) for row in rows) for name in ("paths", "availability", "monthly_charge"))
        summary = "{}: {:,} with their paths, {:,} with a target, {:,} with a charge."
        files["demands"] = _said(summary.format(counted(len(rows), "circuit"), *counts), *demands.warnings)
        files["demands"]["unused"] = list(dict.fromkeys(name for row in rows for name in row.columns))
    for key, name, read in (("credits", given.get("credits"), _credits), ("invest.options", offers, _offers)):
        try:
            with explaining(study._inputs.explained):
                files[key] = read(name, network) if name else {}
        except InputError as error:
            files[key] = {"fault": fault(error)}
    advice = joining_advice(network)
    return {
        "files": files,
        "advice": advice and {"text": spelled(str(advice)), "settings": advice.settings},
        **_places(network),
    }


def _said(summary: str, *notes: str) -> dict[str, Any]:
    return {"summary": spelled(summary), "notes": list(map(spelled, notes))}


def _credits(name: str, _: Network) -> dict[str, Any]:
    schedule = read_credits(name)
    return _said(f"{counted(len(schedule.tiers), 'tier')} of credit.", *schedule.warnings)


def _offers(name: str, network: Network) -> dict[str, Any]:
    changes, notes = read_changes(name, network, menu=True)
    return _said(f"{counted(len(changes), 'offer')} for a plan to choose from.", *notes)


def _places(network: Network) -> dict[str, Any]:
    """What can be named by keyboard in place of a click."""
    lines, middles = network.polylines, []
    for link, km in enumerate(lines.lengths_km().tolist()):
        at = network.surface.coordinates(lines.stretch(link, km / 2, km / 2)[:1]).round(5).tolist() if km else [None]
        middles.append([f"{network.link_label(link)} ({network.links[link].id})", at[0], network.links[link].id])
    gaps = [
        {
            "name": f"{network.nodes[gap.node].name} to {network.link_label(gap.link)}, {figure(gap.km)} km",
            "places": [network.nodes[gap.node].position, gap.position],
        }
        for gap in narrowest_gaps(network)[:_MOST_GAPS]
    ]
    return {"nodes": [[node.name, node.position, node.id] for node in network.nodes], "links": middles, "gaps": gaps}
