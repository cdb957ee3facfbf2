"""Array types, and the few idioms for ragged arrays that every layer shares."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
SmallInts = NDArray[np.int32]
Bits = NDArray[np.uint64]
Flags = NDArray[np.bool_]

Array = TypeVar("Array", bound=NDArray[Any])

_ROWS_AT_ONCE = 4096
"""The positions of more would take several times the memory of their values."""


def starts_of(sizes: Iterable[int] | NDArray[Any]) -> Ints:
    """Where each row of a ragged array begins, followed by the total length."""
    counted = sizes if isinstance(sizes, np.ndarray) else np.fromiter(sizes, np.int64)
    starts = np.zeros(len(counted) + 1, np.int64)
    np.cumsum(counted, out=starts[1:])
    return starts


def rows_of(starts: Ints) -> Ints:
    """The row of each entry of a ragged array."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def take_rows(starts: Ints, values: Array, rows: Ints) -> tuple[Ints, Array]:
    """The chosen rows of a ragged array, as a ragged array."""
    sizes = starts[rows + 1] - starts[rows]
    taken = starts_of(sizes)
    if len(rows) > _ROWS_AT_ONCE:
        found = np.empty((taken[-1], *values.shape[1:]), values.dtype)
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = take_rows(starts, values, rows[first : first + _ROWS_AT_ONCE])[1]
            found[taken[first] : taken[first] + len(part)] = part
        return taken, found  # type: ignore[return-value]
    positions = np.repeat(starts[rows] - taken[:-1], sizes)
    positions += np.arange(taken[-1])
    return taken, values.take(positions, axis=0)  # type: ignore[return-value]


def random_keys(count: int, stream: int = 0) -> Bits:
    """Sets are told apart by the sums of their members' keys, which agree by chance once in 2^64."""
    return np.random.default_rng(stream).integers(2**64, size=count, dtype=np.uint64)


def frozen(array: Array) -> Array:
    """The same array, no longer writable."""
    array.flags.writeable = False
    return array


def sampled_by_size(sizes: Floats, most: int) -> Floats:
    """At most so many entries stay above 0, and stand for those between them: systematic sampling by size."""
    if np.count_nonzero(sizes > 0) <= most:
        return sizes
    running = np.maximum(sizes, 0).cumsum()
    step = running[-1] / most
    return np.diff(np.floor(running / step + 0.5), prepend=0) * step
