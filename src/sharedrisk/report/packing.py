"""Numbers in few characters, for the page's scripts to read back."""

import base64
import json
import math
import zlib
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sharedrisk.runtime.arrays import Floats, Ints, rows_of, starts_of

_BASE64 = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", np.uint8)
_MOST_PLAIN = 3_000_000


def packed(numbers: ArrayLike) -> str:
    """Each integer's step from the one before, as the base-64 variable-length quantities of source maps."""
    return _quantities(np.diff(np.asarray(numbers, np.int64), prepend=0).view(np.int64))[0]


def _quantities(steps: Ints) -> tuple[str, Ints]:
    """The text, and where each number starts in it."""
    folded = 2 * np.abs(steps) + (steps < 0)
    starts = starts_of(1 + np.searchsorted(32 ** np.arange(1, 12), folded, side="right"))
    number = rows_of(starts)
    rest = folded[number] >> (5 * (np.arange(len(number)) - starts[number]))
    return _BASE64[(rest & 31) + 32 * (rest > 31)].tobytes().decode(), starts


def packed_walks(ends: Ints, starts: Ints, links: Ints) -> list[str]:
    """Lists of links, mostly at one character a link.

    A link that follows another is twice its place among the links of the node that they share, plus which end of the
    other that is. Any other link is −1 less its number.
    """
    nodes = ends.ravel()
    order = np.argsort(nodes, kind="stable")
    places = np.empty_like(nodes)
    places[order] = np.arange(len(nodes)) - np.searchsorted(nodes[order], nodes[order])
    steps, before = -1 - links, np.roll(links, 1)
    for side, end in np.ndindex(2, 2):
        steps = np.where(ends[before, side] == ends[links, end], 2 * places[2 * links + end] + side, steps)
    first = starts[:-1][np.diff(starts) > 0]
    steps[first] = -1 - links[first]
    text, at = _quantities(steps)
    return [text[start:end] for start, end in pairwise(at[starts].tolist())]


def packed_document(data: dict[str, Any]) -> Any:
    """A large one becomes a text: its JSON, deflated, in base 64."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return data if len(text) <= _MOST_PLAIN else base64.b64encode(zlib.compress(text.encode(), 5)).decode()


def packed_lists(starts: Ints, numbers: ArrayLike) -> dict[str, str]:
    return {"starts": packed(starts), "numbers": packed(numbers)}


def packed_lines(starts: Ints, coordinates: Floats, step: float) -> dict[str, Any]:
    """Coordinates are rounded to multiples of `step`."""
    x, y = np.rint(coordinates.reshape(-1, 2) / step).T
    return {"starts": packed(starts), "x": packed(x), "y": packed(y), "step": step}


def plain(value: Any, digits: int = 10) -> Any:
    """Any cell as JSON can hold it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.{digits}g}") if math.isfinite(value) else None
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item, digits) for item in value]
    return value if value is None or isinstance(value, str | int) else str(value)
