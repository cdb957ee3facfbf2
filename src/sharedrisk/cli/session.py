"""One run of a command: call the library with a progress bar, then write and print what it returned."""

import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import typer

from sharedrisk.api.functions import function_of, parameters_of_command
from sharedrisk.api.save import as_json, save, writer_for
from sharedrisk.cli.interrupts import INTERRUPTED
from sharedrisk.cli.options import command_line, given_by
from sharedrisk.cli.special_cases import adapted, parameters_on_command_line
from sharedrisk.cli.streams import tell, write_out
from sharedrisk.formats.networks.opening import require_apart
from sharedrisk.model.errors import InputError
from sharedrisk.report.terminal import Screen, printable
from sharedrisk.results.base import Result
from sharedrisk.runtime.jit import on_first_compilation
from sharedrisk.runtime.work import Progress, for_a_user
from sharedrisk.study.registry import Command
from sharedrisk.study.study_file import files_named_by

_COMPILING = "Compiling for this machine. That takes up to a minute, and later runs of this kind skip it."
_SECONDS_WORTH_KEEPING = 10
_ROW_MICROSECONDS = {"printed": 200, ".json": 150, ".csv": 300, ".xlsx": 1100, "a map": 700}
"""About what it takes to write one route across a continent."""


def callback_of(command: Command) -> Callable[..., None]:
    """The function that Typer reads a command's options from, and calls with them."""
    parameters = parameters_on_command_line(command)

    def callback(to: str | None = None, json: bool = False, full: bool = False, **values: Any) -> None:
        given, output = adapted(command, given_by(values, parameters), to or command.report)
        _run(command, given, output, json, full)

    options = list(command_line(parameters, writes_files="risk" in parameters or "tickets" in parameters))
    callback.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    callback.__annotations__ = {option.name: option.annotation for option in options}
    return callback


def _run(command: Command, given: dict[str, Any], output: str | None, wants_json: bool, full: bool) -> None:
    if output:
        writer_for(command.result, output)
        for value in given.values():
            for name in value if isinstance(value, list) else [value]:
                for file in (name, *files_named_by(name)):
                    require_apart(file, output)
    started = time.monotonic()
    with on_first_compilation(lambda: tell(_COMPILING)):
        with _progress_bar() as progress, for_a_user(_seconds_per_row(output), lambda line: tell(printable(line))):
            has_progress = "progress" in parameters_of_command(command)
            result = function_of(command.name)(**given, **({"progress": progress} if has_progress else {}))
        if output:
            _save(result, output, time.monotonic() - started)
        if wants_json:
            write_out(as_json(result))
            for warning in result.warnings:
                tell(f"note: {printable(warning)}")
        else:
            _print(result, full, output or ("tickets" in given and given.get("output")))
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
    if result.failed:
        raise typer.Exit(3)


def _print(result: Result, full: bool, written: Any) -> None:
    is_terminal = sys.stdout is not None and sys.stdout.isatty()
    screen = Screen(result, full, f"Wrote {written}." if written else "", _bold if is_terminal else str)
    write_out(screen.text())
    for line in screen.notes():
        tell(line)
    write_out("".join(f"{line}\n" for line in screen.ending()))


def _seconds_per_row(output: str | None) -> float:
    ending = Path((output or "").lower().removesuffix(".gz")).suffix
    saving = _ROW_MICROSECONDS.get(ending, _ROW_MICROSECONDS["a map"]) if output else 0
    return (saving + _ROW_MICROSECONDS["printed"]) / 1e6


def _bold(text: str) -> str:
    return typer.style(text, bold=True)


def _save(result: Result, output: str, seconds: float) -> None:
    """A long run whose output is refused only now, say by a full disk, is kept as JSON in the temporary folder."""
    import tempfile

    try:
        save(result, output)
    except InputError as error:
        if seconds >= _SECONDS_WORTH_KEEPING:
            with suppress(InputError, OSError):
                save(result, spare := Path(tempfile.mkdtemp(prefix="sharedrisk-")) / "result.json")
                error.remedy += f" The result is kept in {spare}."
        raise


@contextmanager
def _progress_bar() -> Iterator[Progress | None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total)
