"""Why a connection has no route, and the nearest request that has one."""

import math
from dataclasses import replace

import numpy as np

from sharedrisk.model.errors import counted
from sharedrisk.model.paths import KM_PER_MS
from sharedrisk.routing.search import FIRST_EFFORT, Wanted, search
from sharedrisk.routing.task import Task

_MOST_TRIES = 24


def obstacles(task: Task, wanted: Wanted) -> list[str]:
    """For one connection. Its own limit of length comes from a latency."""
    rules, free = task.rules, wanted._replace(max_km=np.full(1, np.inf))
    unlimited = replace(task, rules=replace(rules, max_km=math.inf), _indexes={})

    def longest(task: Task) -> float | None:
        paths = search(task, None, free, FIRST_EFFORT).paths(0)
        return max((float(np.nansum(task.network.km[links])) for links in paths), default=None)

    low = min(wanted.max_km.item(0), rules.max_km)
    if low < math.inf and (high := longest(unlimited)) is not None:
        for _ in range(_MOST_TRIES):
            if high - low > 1e-4 * high and not task.work.is_over():
                found = longest(unlimited.within((low + high) / 2))
                low, high = ((low + high) / 2, high) if found is None else (low, found)
        limits = [("max_km", rules.max_km, 1.0, 1), ("max_ms", wanted.max_km.item(0), KM_PER_MS, 100)]
        return [
            (
                f"`{name}={limit / km:g}` rules out every route. The nearest value that works is "
                f"{math.ceil(high / km * steps) / steps:g}."
            )
            for name, limit, km, steps in limits
            if limit < high
        ]
    if (
        rules.avoided
        and longest(replace(unlimited, rules=replace(unlimited.rules, avoided=frozenset()), _indexes={})) is not None
    ):
        return ["The sites and links that are to be avoided rule out every route."]
    for paths in range(rules.paths - 1, 0, -1):
        if longest(unlimited.with_paths(paths)) is not None:
            return [
                f"`paths={rules.paths}` rules out every route: these ends have only {counted(paths, 'separate path')}."
            ]
    return []
