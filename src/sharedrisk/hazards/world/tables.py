"""The shipped tables. Maps have cells of half a degree, in rows from the south pole and columns from 180° W."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sharedrisk.runtime.arrays import Flags, Floats, Ints, frozen

FILE = Path(__file__).parent / "world.npz"
CELL_DEGREES = 0.5
ROWS, COLUMNS = 360, 720

LAND, STABLE_CRUST, OVER_A_SLAB = 1, 2, 4
"""The bits of the map "regions"."""
REGIMES = ("active", "stable", "subduction", "deep")
"""Tectonic settings, each with the law of that name."""
ACTIVE, STABLE, SUBDUCTION, DEEP = range(4)

_DEEP_KM = 70.0
_CRUST_KM = 30.0


@cache
def table(name: str) -> NDArray[Any]:
    with np.load(FILE) as tables:
        return frozen(tables[name])


def cell_of(places: Floats) -> Ints:
    column = ((places[:, 0] + 180) // CELL_DEGREES).astype(np.int64) % COLUMNS
    return np.minimum(((places[:, 1] + 90) // CELL_DEGREES).astype(np.int64), ROWS - 1) * COLUMNS + column


def is_on_the_shelf(places: Floats) -> Flags:
    """Whether the sea there is under 200 m deep, by cells of a tenth of a degree. Land counts too."""
    column, row = ((places + np.array([180, 90])) * 10).astype(np.int64).T
    column %= 3600
    return table("shelf")[np.minimum(row, 1799), column // 8] >> (7 - column % 8) & 1 > 0


def cell_centres() -> Floats:
    row, column = np.divmod(np.arange(ROWS * COLUMNS), COLUMNS)
    return (np.column_stack([column, row]) + 0.5) * CELL_DEGREES - (180, 90)


def regimes_of(regions: NDArray[np.uint8], depths_km: Floats) -> Ints:
    """Over a slab, an earthquake offshore or below the crust counts as one between the plates. NaN is shallow."""
    between_plates = (regions & OVER_A_SLAB > 0) & ((regions & LAND == 0) | (depths_km >= _CRUST_KM))
    return np.select([depths_km > _DEEP_KM, between_plates, regions & STABLE_CRUST > 0], [DEEP, SUBDUCTION, STABLE], 0)
