"""`serve` on the command line. It alone imports the app."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from sharedrisk.cli.streams import write_out


def serve(
    place: Annotated[Path, typer.Argument(metavar="[FOLDER or STUDY]", help="Default: this folder.")] = Path(),
    port: Annotated[int, typer.Option(metavar="N", help="On 127.0.0.1. Default: 0, which takes a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Let me work in a browser: load and mend a map, assess, quote, plan, and answer an outage.

    Example: `sharedrisk serve studies`
    """
    import webbrowser

    from sharedrisk.app import server

    def announce(address: str) -> None:
        write_out(f"{address}\nAll that you do there is saved in this folder: {folder}. Ctrl-C ends it.\n")
        if not no_browser:
            # A browser in the terminal would wait for the page before it is served.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    folder = (place if place.is_dir() else place.parent).resolve()
    with suppress(KeyboardInterrupt):
        server.serve(place, port, announce)
