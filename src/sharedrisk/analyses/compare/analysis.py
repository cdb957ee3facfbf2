"""`compare`: what does this change, or this assumption, do?"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

from sharedrisk.analyses.compare.result import Comparison, comparison
from sharedrisk.analyses.compare.sides import Side, demands_of, saved_side, studied_side
from sharedrisk.formats.headings import explaining
from sharedrisk.formats.networks.reading import NetworkLike
from sharedrisk.model.errors import InputError, contradiction, quoted, short_source, suggestion
from sharedrisk.model.paths import availability_in
from sharedrisk.model.settings import Setting, plain_types, spelled
from sharedrisk.results.base import Result
from sharedrisk.results.provenance import described
from sharedrisk.study.hazards import RiskLike
from sharedrisk.study.inputs import DemandsSetting, file_names
from sharedrisk.study.methods import identity, new_run
from sharedrisk.study.settings import (
    READING,
    RUNNING,
    STRIKING,
    WEIGHING,
    CreditsSetting,
    RepairTimesSetting,
    WindowSetting,
    among,
)
from sharedrisk.study.study import Study, study_of

Comparable = Study | Result | NetworkLike
Variation = str | Mapping[str, Sequence[float]]

_SETTINGS = {**WEIGHING, **STRIKING, **READING, "seed": RUNNING["seed"]}
_NUMERIC = {
    **{name: float for name, each in _SETTINGS.items() if float in plain_types(each.annotation)},
    **{name: int for name, each in _SETTINGS.items() if plain_types(each.annotation) == {int}},
    "target": availability_in,
}
_TERMS = dict.fromkeys(["target", "window", "credits", "repair_times"])

Variant = tuple[str, Study | Side, dict[str, Any]]
"""A label, what stands on that side, and the arguments that are its own."""


def compare(
    first: Annotated[Comparable, Setting("A network, a study file, or a result that was saved as JSON.", "A")],
    second: Annotated[Comparable | None, Setting("What to compare it with.", "B")] = None,
    *,
    vary: Annotated[Variation | None, Setting("Try several values of one numeric option.", "OPTION=V1,V2,...")] = None,
    risk: Annotated[
        RiskLike, Setting("A risk table or a hazard source. May be repeated.", "FILE", repeated=True)
    ] = None,
    demands: DemandsSetting = None,
    target: Annotated[float | None, Setting("The availability to check against.", "A", is_availability=True)] = None,
    reroute: Annotated[
        bool, Setting("Put every demand on its safest pair, even one that has paths of its own.")
    ] = False,
    fail_on_worse: Annotated[bool, Setting("Exit with status 3 if a circuit's verdict or credits get worse.")] = False,
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    repair_times: RepairTimesSetting = "lognormal",
    **options: Any,
) -> Comparison:
    """Two studies, networks or saved results, circuit by circuit; or one, with and without `changes` or under `vary`.

    A demand keeps its own paths, and one that has none takes its safest pair on each side. The other options apply to
    both sides, and `changes` to the second.

    >>> import sharedrisk
    >>> found = sharedrisk.compare("topohub:sndlib/polska", vary="km_per_cut=200,900", target=0.99999)
    >>> found.connections[0].before["unavailability"] > found.connections[0].after["unavailability"]
    True
    """
    inputs = {name: value for name, value in {"risk": risk, "demands": demands}.items() if value is not None}
    shared = inputs | {name: value for name, value in options.items() if name not in ("changes", *RUNNING)}
    variation = None if vary is None else _variation(vary)
    variants = _variants(first, second, options.get("changes"), variation, shared)
    terms = {"target": target, "window": window, "credits": credits, "repair_times": repair_times}
    given = options | shared | {name: value for name, value in terms.items() if value not in (None, "lognormal")}
    sides, is_interrupted = _answered(variants, given, reroute)
    if len({side.basis for side in sides}) > 1:
        raise InputError("one side is per event, and the other a share of the year", "Make both on one basis.")
    notes = [note for side in sides for note in side.warnings]
    if not any(isinstance(what, Study) for _, what, _ in variants) and (idle := [n for n in given if n != "progress"]):
        notes.append(spelled(f"`{idle[0]}` has no effect here: both sides are finished results."))
    if len({side.terms for side in sides if side.has_charges}) > 1:
        notes.append(spelled("The two sides have different contract terms, so their credits differ for that too."))
    found = comparison(sides, variation)
    failed = fail_on_worse and any(each.is_worse for each in found.connections)
    return replace(found, warnings=tuple(dict.fromkeys(notes)), interrupted=is_interrupted, failed=failed)


def _variation(vary: Variation) -> tuple[str, list[float]]:
    if isinstance(vary, Mapping) and len(vary) == 1:
        vary = "".join(f"{name}={','.join(map(str, values))}" for name, values in vary.items())
    written, _, texts = str(vary).partition("=")
    name = written.strip().lstrip("-").replace("-", "_")
    if name not in _NUMERIC:
        remedy = suggestion(name, _NUMERIC, f"Give one of {', '.join(_NUMERIC)}, as in km_per_cut=200,450,900.")
        raise InputError(f"`vary` names {quoted(written)}, which is no numeric option", remedy)
    try:
        values = list(dict.fromkeys(_NUMERIC[name](text.strip()) for text in texts.split(",")))
    except ValueError:
        values = []
    if len(values) < 2:
        raise InputError(f"`vary` is {quoted(vary)}", f"Give two numbers or more, as in {written}=1,2,4.")
    return name, values


def _variants(
    first: Any, second: Any, changes: Any, variation: tuple[str, list[float]] | None, shared: dict[str, Any]
) -> list[Variant]:
    if variation and second is not None:
        raise contradiction("`vary`", "a second network or result", "Give one or the other.")
    if variation and variation[0] != "target":
        shared = shared | {variation[0]: variation[1][0]}
    one = saved_side(first) or study_of({"network": first, **shared})
    other = one if second is None else saved_side(second) or study_of({"network": second, **shared})
    if isinstance(other, Side) and (changes or variation):
        what = "`change`" if changes else "`vary`"
        raise InputError(f"{what} cannot alter a finished result", "Give the network or the study file.", other.label)
    other = other.with_changes(changes) if isinstance(other, Study) and changes else other
    if variation and isinstance(other, Study):
        name, values = variation
        studies = [other if name == "target" else other.with_settings(**{name: value}) for value in values]
        return [(f"{value:.15g}", study, {name: value}) for value, study in zip(values, studies, strict=True)]
    if other is one:
        raise InputError("there is nothing to compare it with", "Give a second network or result, `change` or `vary`.")
    return [("before", one, {}), ("after", other, {})]


def _answered(variants: Sequence[Variant], given: Mapping[str, Any], reroute: bool) -> tuple[list[Side], bool]:
    """The studies share a time limit equally. Each covers the connections of a saved result, or else of the first."""
    studies = [what for _, what, _ in variants if isinstance(what, Study)]
    like = next((replace(what, network=None) for _, what, _ in variants if isinstance(what, Side)), None)
    sides, is_interrupted, has_saved = [], False, like is not None
    for label, what, own in variants:
        if isinstance(what, Side):
            sides.append(replace(what, label=label, inputs={"result": short_source(what.label), **what.inputs}))
            continue
        arguments = {**what._inputs.arguments_of("compare", _TERMS), **given, **own}
        if limit := arguments.get("time_limit") or what.settings.get("time_limit"):
            arguments["time_limit"] = limit / len(studies)
        run, terms = new_run(what, arguments), among(arguments, _TERMS)
        if run.settings.checkpoint is not None:
            run.resume(b"".join(identity(study, new_run(study, given), "compare") for study in studies))
        run.arguments = {name: described(value, True) for name, value in terms.items()} | {"reroute": reroute}
        if is_interrupted:
            run.work.interrupt()
        run.files = list(file_names(terms))
        with explaining(what._inputs.explained):
            sides.append(studied_side(label, what, run, demands_of(what, run, like), reroute, has_saved, **terms))
        like, is_interrupted = like or sides[-1], run.work.interrupted
    return sides, is_interrupted
