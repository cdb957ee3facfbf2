"""Standard output that is written whole or refused, and notes on standard error."""

import os
import sys
from contextlib import suppress

from sharedrisk.model.errors import InputError

READER_LEFT = 141
"""The exit status of any program whose pipe is closed, as by `head`."""


def write_out(text: str) -> None:
    """An unbuffered text stream drops whatever one write does not take, so the bytes are written here."""
    stream = sys.stdout
    if stream is None or stream.closed:
        raise unwritable("it is closed")
    try:
        if hasattr(stream, "buffer"):
            stream.flush()
            left = memoryview(text.replace("\n", os.linesep).encode(stream.encoding, "backslashreplace"))
            while left:
                left = left[stream.buffer.write(left) or 0 :]
        else:
            stream.write(text)
        stream.flush()
    except BrokenPipeError:
        unwritable(None)
        raise SystemExit(READER_LEFT) from None
    except OSError as error:
        raise unwritable(error.strerror) from None


def unwritable(reason: str | None) -> InputError:
    """Also points the stream at nothing, or Python would fail again on what is left in it as it exits."""
    with suppress(OSError, ValueError, AttributeError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
    return InputError(f"it cannot be written ({reason})", "Make room, or write to a file with -o.", "standard output")


def tell(line: str) -> None:
    """There is nowhere to report that this failed."""
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            sys.stderr.write(f"{line}\n")
            sys.stderr.flush()
