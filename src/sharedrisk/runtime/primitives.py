"""Small pieces that kernels are built from: a heap, union-find and growing arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from sharedrisk.runtime.arrays import Array, Floats, Ints
from sharedrisk.runtime.jit import allocating_kernel, helper

FIRST = cast(int, np.int64(0))
"""Index 0 as an argument. Numba compiles a function anew for every plain literal that it is called with."""

unsigned = cast(Callable[[Any], int], np.uint32)
"""For an index in a hot loop, which is then not checked for counting from the end."""


class Heap(NamedTuple):
    """A binary heap of integers, ordered by `first`, then `second`, then the integer itself."""

    first: Floats
    second: Floats
    item: Ints
    size: Ints


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@helper
def _precedes(heap: Heap, slot: int, first: float, second: float, item: int) -> bool:
    if heap.first[slot] != first:
        return heap.first[slot] < first
    if heap.second[slot] != second:
        return heap.second[slot] < second
    return heap.item[slot] < item


@helper
def _place(heap: Heap, slot: int, first: float, second: float, item: int) -> None:
    heap.first[slot] = first
    heap.second[slot] = second
    heap.item[slot] = item


@helper
def push(heap: Heap, first: float, second: float, item: int) -> None:
    slot = heap.size[0]
    heap.size[0] += 1
    while slot > 0:
        above = (slot - 1) >> 1
        if _precedes(heap, above, first, second, item):
            break
        _place(heap, slot, heap.first[above], heap.second[above], heap.item[above])
        slot = above
    _place(heap, slot, first, second, item)


@helper
def pop(heap: Heap) -> tuple[float, float, int]:
    top = heap.first[0], heap.second[0], heap.item[0]
    size = heap.size[0] - 1
    heap.size[0] = size
    first, second, item = heap.first[size], heap.second[size], heap.item[size]
    slot = FIRST
    while 2 * slot + 1 < size:
        below = 2 * slot + 1
        if below + 1 < size and _precedes(heap, below + 1, heap.first[below], heap.second[below], heap.item[below]):
            below += 1
        if not _precedes(heap, below, first, second, item):
            break
        _place(heap, slot, heap.first[below], heap.second[below], heap.item[below])
        slot = below
    _place(heap, slot, first, second, item)
    return top


@helper
def find_root(parent: Ints, item: int) -> int:
    """The representative of an item in a union-find forest."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@allocating_kernel
def with_room(array: Array, needed: int) -> Array:
    """The flat array itself, or a longer copy if it holds fewer than `needed` items."""
    if needed <= len(array):
        return array
    longer = np.empty(2 * needed, array.dtype)
    for position in range(len(array)):
        longer[position] = array[position]
    return longer  # type: ignore[return-value]
