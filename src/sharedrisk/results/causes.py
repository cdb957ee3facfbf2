"""Downtime by cause, and what it rests on, as results show them."""

from collections.abc import Sequence

import numpy as np

from sharedrisk.model.risks import RiskModel
from sharedrisk.results.connections import Connection
from sharedrisk.results.units import percent
from sharedrisk.results.view import Column, Table
from sharedrisk.runtime.arrays import Floats

CAUSES = "causes"


def cause_table(unavailability: Floats, causes: Sequence[str], errors: Floats | None, whose: str) -> list[Table]:
    """From the downtime by connection and cause. With one cause and nothing simulated there is nothing to tell."""
    totals = unavailability.sum(axis=1)
    if not totals.any() or (len(causes) < 2 and errors is None):
        return []
    means, is_one = unavailability.mean(axis=0), len(totals) == 1
    rows = [
        {"name": causes[cause], "share": float(means[cause] / means.sum()), "mean": means.item(cause)}
        | {"most": float(unavailability[:, cause].max())}
        for cause in np.argsort(-means, kind="stable").tolist()
    ]
    columns = [
        Column("share", "of downtime", "share"),
        Column("mean", "" if is_one else "mean", "downtime"),
        Column("name", "cause"),
    ]
    if not is_one:
        columns.insert(2, Column("most", "at most", "downtime", "The highest figure of any connection"))
    findings = []
    if errors is not None:
        shares = errors[totals > 0] / totals[totals > 0]
        size = percent(shares[0]) if is_one else f"{percent(np.median(shares))}, and at most {percent(shares.max())}"
        findings.append(
            f"Disasters are simulated, so a proof holds for the events that were drawn. The sampling error is "
            f"{'' if is_one else 'typically '}{size}; `simulated_years` lowers it."
        )
    note = f"Of {whose}. Time in which separate failures overlap is shared among their causes."
    return [Table(CAUSES, "Downtime by cause", columns, rows, note, printed=0, findings=findings)]


def causes_of(connections: Sequence[Connection], whose: str) -> list[Table]:
    split = [each for each in connections if each.by_cause]
    if not split:
        return []
    parts = np.array([list((each.by_cause or {}).values()) for each in split])
    errors = None if split[0].sampling_error is None else np.array([each.sampling_error for each in split])
    return cause_table(parts, list(split[0].by_cause or ()), errors, whose)


def link_causes(risks: RiskModel) -> list[str]:
    """A sentence on why links are down, if there is more than one reason."""
    if (events := risks.events) is None:
        return []
    totals = np.bincount(events.cause, events.weights * events.sets.sizes, len(events.causes))
    order = [cause for cause in np.argsort(-totals, kind="stable").tolist() if totals[cause] > 0]
    parts = [f"{events.causes[cause]} {percent(totals[cause] / totals.sum())}" for cause in order]
    return [f"Links' downtime by cause: {', '.join(parts)}."] if len(parts) > 1 else []
