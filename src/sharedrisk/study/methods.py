"""Asking a study a question: what every command does before and after its analysis."""

import inspect
import os
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar, cast

from sharedrisk.formats.headings import explaining
from sharedrisk.results.base import Result
from sharedrisk.results.provenance import Provenance, described
from sharedrisk.study.inputs import INPUTS, file_names
from sharedrisk.study.registry import COMMANDS, Command
from sharedrisk.study.run import Run
from sharedrisk.study.settings import RUNNING, SHARED, STRIKING, WEIGHING, RunSettings, among, setting_of
from sharedrisk.study.signatures import declared
from sharedrisk.study.subject import Subject

Answered = TypeVar("Answered", bound=Result)

_SELF = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
STUDY_OPTIONS = {"changes": INPUTS["changes"], "over": INPUTS["over"], **SHARED}
"""What every command takes beside its network and its risks."""
_MOVE_NO_FIGURE = ("threads", "progress", "scheduler", "checkpoint")


def new_run(study: Subject, given: Mapping[str, Any], started: float | None = None) -> Run:
    return Run(RunSettings(**among({**study.settings, **given}, RUNNING)), given, started)


def ask(study: Subject, command: Command, given: Mapping[str, Any], started: float | None = None) -> Result:
    """Run an analysis. `given` holds all that this call gave; what describes the study is in `study` already."""
    arguments = study._inputs.arguments_of(command.name, command.parameters) | among(given, command.parameters)
    run = new_run(study, given, started)
    run.arguments = {
        name: described(value, setting_of(command.parameters[name]).is_file)
        for name, value in arguments.items()
        if name != "demands"
    }
    run.passes = command.passes
    run.files = list(file_names(arguments))
    resume(study, run, command.name, arguments.get("demands"))
    with _compiling_ahead(command, run), explaining(study._inputs.explained):
        return finished(command.function(study, run, **arguments), study, run)


def _compiling_ahead(command: Command, run: Run) -> AbstractContextManager[None]:
    if not command.searches_routes:
        return nullcontext()
    from sharedrisk.routing.rehearsal import expecting_a_search

    return expecting_a_search(run.work)


def resume(study: Subject, run: Run, command: str, demands: Any = None) -> None:
    """Open the checkpoint, if there is one."""
    if run.settings.checkpoint is not None:
        run.resume(identity(study, run, command, demands))


def identity(study: Subject, run: Run, command: str, demands: Any = None) -> bytes:
    """What tells a call from any other. Files count by what they hold, so they may move but not change."""
    from sharedrisk.longruns.digest import digest

    record = replace(_provenance(study, run), demands=study.demands).to_dict(with_names=False)
    record["settings"].pop("time_limit", None)
    hazards = [(source.sha256 or source, source.settings) for source in study.sources]
    model = None if study.sources else study._inputs.given.get("risk")
    return digest((command, record, hazards, model, described(demands, True, False)))


def finished(result: Answered, study: Subject, run: Run) -> Answered:
    """The result with the call's notes, and with a record of all that it rests on."""
    if not run.has_weighed:
        unused = [*(("risk", *STRIKING) if study.has_risks else ()), *WEIGHING]
        run.note_idle(unused, "this answer does not depend on how likely failures are")
    if "columns" in run.given:
        run.note(*study._inputs.explained.notes())
    of_study = [note for note in study.warnings if not note.startswith(tuple(run.taken))]
    result = replace(result, interrupted=run.work.interrupted, _provenance=_provenance(study, run))
    notes = dict.fromkeys(type(note)(result._spelled(note)) for note in (*of_study, *result.warnings, *run.all_notes))
    return replace(result, warnings=tuple(notes))


def _provenance(study: Subject, run: Run) -> Provenance:
    settings = {**study.settings, **vars(run.settings)}
    files = tuple(name for name in (*study._inputs.files, *run.files) if os.path.exists(name))  # noqa: PTH110
    return Provenance(
        study.network,
        study.physical,
        run.demands,
        study.changes,
        {
            name: described(value, True)
            for name, value in sorted(settings.items())
            if value is not None and name not in _MOVE_NO_FIGURE
        },
        dict(sorted(run.arguments.items())),
        tuple(map(os.path.abspath, files)),
        files,
    )


def about(command: Command) -> str:
    return f"{command.question}\n\n{inspect.getdoc(command.function)}"


@cache
def _method(name: str) -> Callable[..., Any]:
    command = COMMANDS[name]

    def body(given: dict[str, Any]) -> Result:
        study = given.pop("self")
        if not command.is_analysis:
            return command.function(study, **given)
        started, other = time.monotonic(), given.keys() & STUDY_OPTIONS.keys() - RUNNING.keys() - own.keys()
        return ask(study.with_settings(**among(given, other)), command, given, started)

    # A command that makes its own studies takes this one in place of its first argument.
    own = command.parameters if command.is_analysis else dict(list(command.parameters.items())[1:-1])
    parameters = [_SELF, *(own | STUDY_OPTIONS | own).values()]
    return declared(f"Study.{name}", about(command), parameters, command.result, body)


class _LazyMethod:
    """Imports its analysis when it is first looked up."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, study: object, kind: type) -> Any:
        return cast(Any, _method(self._name)).__get__(study, kind)


class Methods:
    """A method for each analysis."""


for _name, _command in COMMANDS.items():
    if _command.is_method:
        setattr(Methods, _name, _LazyMethod(_name))
