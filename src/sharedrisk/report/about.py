"""What a page rests on, in words. Files go by their names alone: a page is forwarded, and folders are private."""

from typing import Any

import numpy as np

from sharedrisk.model.errors import Aside, counted, short_source
from sharedrisk.model.risks import RiskModel
from sharedrisk.results.base import Result


def risk_counts(risks: RiskModel | None) -> list[str]:
    """Why the sources' counts differ from that of the risks."""
    if risks is None or not risks.tables:
        return []
    rows, everyday = sum(map(len, risks.tables)), int(np.count_nonzero(risks.everyday))
    return [
        f"The sources have {counted(rows, 'row')}. A risk is one set of links that fail together, whatever the cause, "
        f"and there {'is' if len(risks.sets) == 1 else 'are'} {len(risks.sets):,}."
        + f" Lists of risks add the everyday cuts of {counted(everyday, 'link')}."
        * (everyday > 0)
    ]


def notes(result: Result) -> list[tuple[str, bool]]:
    """Each with whether it changes no figure."""
    return [(result._without_folders(note), isinstance(note, Aside)) for note in result.warnings]


def inputs(result: Result) -> list[tuple[str, list[tuple[str, Any]]]]:
    network, risks = result.network, result._model
    size = f"{counted(len(network.nodes), 'node')}, {counted(len(network.links), 'link')}"
    found = [(short_source(network.source) or "The network", [("size", size), ("fingerprint", network.fingerprint)])]
    for table in risks.tables if risks else ():
        facts = [
            (key.replace("_", " "), value)
            for key, value in table.settings.items()
            if value is not None and value is not False and not isinstance(value, dict)
        ]
        found.append((short_source(table.source) or "Risks", [("rows", f"{len(table):,}"), *facts]))
    return found
