"""`hazard`: which links does this hazard cut together, and how often?"""

import json
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, get_args

import numpy as np

from sharedrisk.formats.native import risk_csv, risk_document, risk_entries
from sharedrisk.formats.risk_xml import failure_states_xml
from sharedrisk.model.errors import InputError, counted, require_choice
from sharedrisk.model.everyday import DEFAULT_REPAIR_HOURS, everyday_cuts, shared_out
from sharedrisk.model.joint import LinkSet, accumulate
from sharedrisk.model.risks import RiskTable
from sharedrisk.model.settings import Setting
from sharedrisk.model.two_stage import expanded
from sharedrisk.model.weighing import combined, weigh
from sharedrisk.results.base import Records, RiskResult
from sharedrisk.results.parts import (
    likeliest_risks,
    link_rows,
    risk_sentences,
    source_sentences,
)
from sharedrisk.results.units import down_verb, downtime, percent
from sharedrisk.results.view import View
from sharedrisk.study.run import Run
from sharedrisk.study.study import Study

TableForm = Literal["exact", "two-stage", "joint"]

_MOST_LISTED = 1000


def _risk_json(result: "Hazard") -> str:
    result.require_risks()
    return json.dumps(result.to_dict(), allow_nan=False) + "\n"


def _risk_csv(result: "Hazard") -> str:
    result.require_risks()
    return risk_csv(result.table, result.network)


def _risk_xml(result: "Hazard") -> bytes:
    events = result.table.events_per_year or float(np.nansum(result.table.rate))
    return failure_states_xml(result.network, result.chances(), events, result.form == "joint")


@dataclass(frozen=True, eq=False, kw_only=True)
class Hazard(RiskResult):
    """The result of `hazard`. Any function that takes a risk file takes this too."""

    table: RiskTable
    form: TableForm | None = None

    own_writers: ClassVar = {".json": _risk_json, ".csv": _risk_csv, ".xml": _risk_xml}

    def chances(self) -> dict[LinkSet, float]:
        """The probability per event of each set: that exactly it fails or, in the joint form, that at least it does."""
        risks = weigh(self.network, [self.table], per_event=True)
        if risks.whole:
            raise InputError("a two-stage risk has too many outcomes to list", "Keep it two-stage, as .json or .csv.")
        exact = risks.weight_by_set()
        return accumulate(exact) if self.form == "joint" else exact

    def require_risks(self) -> None:
        if self.form == "joint":
            raise InputError("a risk file holds exact or two-stage risks", "Write a joint table as .xml.")

    def _json(self) -> dict[str, Any]:
        document = risk_document(self.table, self.network)
        if self.form == "joint":
            document["joint"] = self._joint("probability")
        return document

    def _joint(self, column: str) -> Records:
        ids = [link.id for link in self.network.links]
        return [{"links": [ids[n] for n in sorted(links)], column: p} for links, p in self.chances().items()]

    def summary(self) -> str:
        exposed = int((self.risks.link_weights > 0).sum())
        return f"{counted(len(self.table), 'risk')} on {exposed:,} of {counted(len(self.network.links), 'link')}"

    def tables(self) -> dict[str, Records]:
        links = link_rows(self.network, self.risks)
        if self.form == "joint":
            # Under the heading `probability` it would be read back as a table of exact risks.
            return {"joint": self._joint("joint_probability"), "links": links}
        return {"risks": list(risk_entries(self.table, self.network)), "links": links}

    def view(self) -> View:
        risks, findings = self.risks, risk_sentences(self.risks)
        if len(risks.sets):
            shared, worst = risks.weights[risks.sets.sizes > 1].sum() / risks.weights.sum(), risks.link_weights.argmax()
            often = downtime(float(risks.probability_of(risks.link_weights[worst])), risks.per_event)
            findings[1:1] = [
                f"In {percent(shared)} of that, several links fail together: up to {risks.sets.sizes.max():,} at once."
                if shared
                else "No risk cuts more than one link.",
                f"The most exposed link, {self.network.link_label(int(worst))}, {down_verb(risks.per_event)} {often}.",
            ]
        table = likeliest_risks(self._exposure, _MOST_LISTED, 10)
        return View("Hazard", self.summary(), findings, [table], details=source_sentences(risks))


def hazard(
    study: Study,
    run: Run,
    *,
    table: Annotated[TableForm | None, Setting("Convert to exact, two-stage or joint.", "FORM")] = None,
) -> Hazard:
    """Turn hazard sources or risk tables into one table of risks on this network. Everyday cuts are no part of it.

    `table` asks for a form: two-stage risks expanded into `exact` outcomes, every risk as `two-stage`, or `joint`.
    """
    if table is not None:
        require_choice(table, get_args(TableForm), "`table`")
    tables, assumed, network = study.tables(run), study.assumptions, study.physical
    if not tables:
        raise InputError("no hazard was given", "Give a hazard source or a risk table.")
    if not any(each.shared_km is not None and len(each) for each in tables):
        run.note_idle(["cuts", "km_per_cut"], "everyday cuts are no part of a hazard")
    elif not assumed.per_event:
        cuts = everyday_cuts(network, assumed.cuts, assumed.repair_hours or DEFAULT_REPAIR_HOURS, assumed.km_per_cut)
        tables = shared_out(network, cuts, tables)[0]
    hours, per_event = assumed.repair_hours, assumed.per_event
    # The network's own groups and everyday cuts are added whenever it is read, so they must not be saved here too.
    links = [replace(link, srlg=()) if link.srlg else link for link in network.links]
    bare = replace(network, group_risks=(), links=links)
    risks = weigh(
        bare,
        tables,
        rate=assumed.rate,
        repair_hours=hours,
        cuts="none",
        per_event=per_event,
        seed=run.seed,
        as_stated=True,
    )
    merged = _in_form(combined(risks), table)
    if hours is not None:
        merged = replace(merged, repair_hours=np.nan_to_num(merged.repair_hours, nan=hours))
    run.note(*risks.warnings)
    return Hazard(risks=risks, table=merged, form=table, network=network)


def _in_form(risks: RiskTable, form: TableForm | None) -> RiskTable:
    if form == "two-stage":
        certain = {row: np.ones(size) for row, size in enumerate(risks.sets.sizes.tolist())}
        return replace(risks, link_probabilities={**certain, **risks.link_probabilities})
    if form is None:
        return risks
    exact, whole = expanded(risks)
    if len(whole):
        cause = f"{counted(len(whole), 'two-stage risk')} would have too many outcomes to list"
        raise InputError(cause, "Leave out `table`: every command reads two-stage risks.", risks.source)
    if risks.link_probabilities and risks.events_per_year is None and not np.isnan(risks.rate).any():
        # The outcomes that cut nothing are left out, and still count as events.
        exact = replace(exact, events_per_year=float(risks.rate.sum()) or None)
    return exact.take(np.flatnonzero(exact.sets.sizes))
