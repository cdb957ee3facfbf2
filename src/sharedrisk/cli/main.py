"""The `sharedrisk` command."""

import errno
import gc
import os
import sys
from collections.abc import Collection
from contextlib import nullcontext
from typing import Annotated, Any

import typer

from sharedrisk import __version__
from sharedrisk.cli.flags import with_flags
from sharedrisk.cli.interrupts import INTERRUPTED, leaving_promptly
from sharedrisk.cli.serving import serve
from sharedrisk.cli.streams import tell, unwritable, write_out
from sharedrisk.model.errors import BadRowsError, SharedRiskError
from sharedrisk.model.settings import spelling
from sharedrisk.study.registry import COMMANDS, Command


def _show_version(wanted: bool) -> None:
    if wanted:
        write_out(f"sharedrisk {__version__}\n")
        raise typer.Exit


def sharedrisk(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show it.")] = False,
) -> None:
    """How exposed a network is when its links fail together, why, and what to do about it.

    Start with `sharedrisk serve`, or with `sharedrisk assess`, which runs a built-in example.
    """


def application(wanted: Collection[str] = COMMANDS) -> typer.Typer:
    """Only the wanted commands are imported and get their options. The others are merely listed."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode="markdown")
    app.callback()(sharedrisk)
    app.command(rich_help_panel="For planners")(serve)
    for name, command in COMMANDS.items():
        panel = "For planners" if command.leads else "For specialists"
        if name in wanted:
            from sharedrisk.cli.session import callback_of

            app.command(name, help=_help(command), rich_help_panel=panel)(callback_of(command))
        else:
            app.command(name, help=_help(command), rich_help_panel=panel)(lambda: None)
    return app


def _help(command: Command) -> str:
    report = f" Writes {command.report} unless -o names another file." if command.report else ""
    return f"{command.question}{report}\n\nExample: `sharedrisk {command.name} {with_flags(command.example)}`"


def __getattr__(name: str) -> Any:
    """`app` has every command, for tools that inspect them."""
    if name != "app":
        raise AttributeError(name)
    return application()


def main(arguments: list[str] | None = None) -> None:
    """Exit status: 0 answered, 2 bad input or usage, 3 a target missed, 1 our own fault, 130 interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Imports and readers make a million objects and next to no cycles, so the usual pace only costs time.
    gc.set_threshold(100_000)
    with spelling(with_flags), leaving_promptly() if arguments is None else nullcontext():
        try:
            _dispatch(sys.argv[1:] if arguments is None else arguments)
        except SharedRiskError as error:
            from sharedrisk.report.terminal import printable

            lines = str(error).split("\n") if isinstance(error, BadRowsError) else [str(error)]
            tell("error: " + "\n".join(map(printable, lines)))
            sys.exit(2)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except Exception as error:
            if os.environ.get("SHAREDRISK_DEBUG"):
                raise
            tell(
                f"error: sharedrisk itself failed ({type(error).__name__}: {error}). "
                "Run it again with SHAREDRISK_DEBUG=1 and report what that prints."
            )
            sys.exit(1)


def _dispatch(arguments: list[str]) -> None:
    is_completing = "_SHAREDRISK_COMPLETE" in os.environ
    wanted = COMMANDS if is_completing else [word for word in arguments if word in COMMANDS][:1]
    try:
        application(wanted)(arguments, prog_name="sharedrisk")
    except OSError as error:
        # Typer prints help itself.
        if error.errno in (errno.ENOSPC, errno.EBADF) and "--help" in arguments:
            raise unwritable(error.strerror) from None
        raise
