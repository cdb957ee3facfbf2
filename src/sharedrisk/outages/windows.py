"""From the events that hit a circuit to the tables from which its windows are drawn."""

import math

import numpy as np

from sharedrisk.outages.drawing import PLAIN, TILTED, WindowModel
from sharedrisk.outages.kinds import EventKinds
from sharedrisk.outages.repairs import LAWS, RepairTimes, outlasts
from sharedrisk.outages.sampling import AS_THEY_COME
from sharedrisk.runtime.arrays import Ints
from sharedrisk.runtime.jit import brief_kernel
from sharedrisk.runtime.references import by_reference

MOST_PATHS = 6
"""Each set of paths may have its own group of events, and a word has a bit for each group."""
_FREQUENT = 0.5
"""From so many outages in a window on, windows are also drawn as they come."""
_STRETCH = {"fixed": 0.0, "exponential": 0.5, "lognormal": 0.4}
"""The power of a tilt that goes into longer repairs."""


def window_model(kinds: EventKinds, law: RepairTimes, window: float, limit: float) -> tuple[WindowModel, Ints]:
    """The tables and the ways of drawing that make a downtime over `limit` hours common. No ways if there is none."""
    has_levels = (kinds.weight / kinds.rate).min() / 20 < limit < window
    levels, masks = np.array([0.0, limit / 2, limit] if has_levels else [0.0]), kinds.mask.tolist()
    group_start = np.array([*map(masks.index, dict.fromkeys(masks)), len(masks)])
    hours, rate, weight = np.empty((3, len(levels) + 1, len(masks)))
    hours[0], rate[0], weight[0] = kinds.weight / kinds.rate, kinds.rate, kinds.weight
    model = WindowModel(
        LAWS.index(law),
        kinds.paths,
        window,
        kinds.mask,
        kinds.is_one_link,
        kinds.is_disaster,
        group_start,
        levels,
        hours,
        rate,
        weight,
        np.zeros((len(levels), len(group_start) - 1)),
        np.zeros((len(levels), len(group_start), 1 << kinds.paths)),
    )
    is_tilted = _fill_tables(model, limit / window if has_levels else 0.0, _STRETCH[law])
    counts = model.outages[:, 0, 0].tolist()
    ways = [level for level, count in enumerate(counts) if count > 1e-200]
    if ways and counts[0] > _FREQUENT:
        ways += [AS_THEY_COME] * len(ways)
    if ways and is_tilted:
        ways.append(TILTED)
    return model, np.array(ways, np.int64)


@brief_kernel
def _fill_tables(tables: WindowModel, share: float, power: float) -> bool:
    """From the plain row. In the tilted one, the events that hit all paths fill `share` of a window if they did not.

    It returns whether that makes them more frequent.
    """
    model, every, fatal = by_reference(tables), (1 << tables.paths) - 1, 0.0
    for row in range(len(model.level)):
        counts = model.outages[row]
        for kind in range(len(model.mask)):
            model.hours[row, kind] = model.hours[PLAIN, kind]
            longer, left = outlasts(model.law, model.level[row] / model.hours[PLAIN, kind])
            model.rate[row, kind] = model.rate[PLAIN, kind] * longer
            model.weight[row, kind] = model.weight[PLAIN, kind] * left
            for state in range(every):
                if model.mask[kind] | state == every:
                    counts[-1, state] += model.rate[row, kind] * (model.window - model.level[row])
        counts[-1, every] = 1.0
        # Backward through the groups, from how many events in a window would take down the paths that are still up.
        for group in range(len(counts) - 2, -1, -1):
            total, mask = 0.0, model.mask[model.group_start[group]]
            for kind in range(model.group_start[group], model.group_start[group + 1]):
                total += model.weight[row, kind]
            if row == PLAIN and mask == every:
                fatal = total
            model.active[row, group] = chance = -math.expm1(-total)
            for state in range(every + 1):
                counts[group, state] = (1 - chance) * counts[group + 1, state] + chance * counts[
                    group + 1, state | mask
                ]
    factor = max(share / fatal, 1.0) if fatal else 1.0
    stretch = min(factor**power, 4.0)
    for kind in range(len(model.mask)):
        more, slower = (factor / stretch, stretch) if model.mask[kind] == every else (1.0, 1.0)
        model.hours[TILTED, kind] = model.hours[PLAIN, kind] * slower
        model.rate[TILTED, kind] = model.rate[PLAIN, kind] * more
        model.weight[TILTED, kind] = model.weight[PLAIN, kind] * more * slower
    return factor / stretch > 1
