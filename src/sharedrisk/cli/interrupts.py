"""Ending the process without delay, and on Ctrl-C whatever its threads are running."""

import gc
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

INTERRUPTED = 130
"""The exit status."""
_TIDYING_SECONDS = 0.5
HEARD = "Stopping. A second Ctrl-C leaves at once.\n"
_SHOW_CURSOR = "\x1b[?25h\n"


@contextmanager
def leaving_promptly() -> Iterator[None]:
    """For the process that is the command. On its usual way out, Python would wait for every running chunk."""
    hearing, telling = socket.socketpair()
    telling.setblocking(False)
    signal.set_wakeup_fd(telling.fileno())
    threading.Thread(target=_await_second_press, args=(hearing,), daemon=True).start()
    sys.unraisablehook = _unless_interrupted
    try:
        yield
    except (KeyboardInterrupt, SystemExit) as end:
        if isinstance(end, KeyboardInterrupt) or end.code == INTERRUPTED:
            _leave()
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.set_wakeup_fd(-1)
        telling.close()
        # Or Python would spend a tenth of a second on looking for cycles as it exits.
        gc.freeze()


def _await_second_press(hearing: socket.socket) -> None:
    """The main thread gets a moment to remove a half-written file, but it may be deep in a kernel or a solver."""
    presses = 0
    with hearing:
        while presses < 2:
            if not (signals := hearing.recv(64)):
                return
            if not presses and signal.SIGINT in signals:
                with suppress(OSError):
                    os.write(2, HEARD.encode())
            presses += signals.count(signal.SIGINT)
    time.sleep(_TIDYING_SECONDS)
    with suppress(OSError):
        if os.isatty(2):
            os.write(2, _SHOW_CURSOR.encode())
    _leave()


def _unless_interrupted(failure: Any) -> None:
    """Ctrl-C may land in a finaliser or in a callback from C, and Python then prints it and goes on."""
    if failure.exc_type is KeyboardInterrupt:
        _leave()
    sys.__unraisablehook__(failure)


def _leave() -> NoReturn:
    """All output has been flushed as it was written."""
    os._exit(INTERRUPTED)
