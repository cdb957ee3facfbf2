"""The dual simplex method for a few dense rows that keep changing, on which HiGHS takes several times as long.

Every column lies between bounds of 0 or 1, so any prices that are not negative are a valid start, and give a valid
bound wherever the method stops. The *basis* is some rows that hold with equality, and as many columns that are off
their bounds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.jit import helper, kernel
from sharedrisk.runtime.primitives import FIRST
from sharedrisk.runtime.references import by_reference

NO_SOLUTION = -1
_BROKEN, _PIVOT, _TIE = 1e-7, 1e-7, 1e-11
_MOST_BASIC = 1024


class Rows(NamedTuple):
    """Row 0 is `side`, over all columns. Any other is its row of `dense`, over the first columns, less its claim."""

    dense: NDArray[np.float32]
    claim: Ints
    """By row: a column, or -1."""
    side: Floats
    least: Floats


class Basis(NamedTuple):
    is_basic: Flags
    """By row."""
    size: Ints
    rows: Ints
    columns: Ints
    inverse: Floats
    """By place of a row, and of a column: how far the column moves if the row's least rises by 1."""
    prices: Floats
    values: Floats
    reduced: Floats
    by_row: Floats
    by_column: Floats
    """With `by_row`: what is broken, as a sum of the basis's rows and of the columns at their bounds."""


def new_basis(rows: int, columns: int) -> Basis:
    most = min(columns, _MOST_BASIC) + 2
    places = (np.zeros(length, np.int64) for length in (1, most, most))
    floats = (np.zeros(shape) for shape in ((most, most), most, columns, columns, most, columns))
    return Basis(np.zeros(rows, np.bool_), *places, *floats)  # type: ignore[arg-type]


@kernel
def optimise(
    given: Rows, held: Basis, costs: Floats, low: Floats, high: Floats, watched: Ints, most: int, stop: Flags
) -> int:
    """Pivot until the bounds and the `watched` rows hold, and return the pivots made; or `most`, on giving up.

    After `NO_SOLUTION` the basis has only its prices, which show that.
    """
    rows, basis = by_reference(given), by_reference(held)
    values, is_basic = basis.values, basis.is_basic
    for row in range(len(is_basic)):
        is_basic[row] = False
    for row in basis.rows[: basis.size[0]]:
        is_basic[row] = True
    _place(rows, basis, costs, low, high)
    for pivots in range(most):
        size, worst, row, place = basis.size[0], _BROKEN, FIRST - 1, FIRST - 1
        for other in watched:
            short = 0.0 if is_basic[other] else rows.least[other] - _sum(rows, other, values)
            if short > worst:
                worst, row = short, other
        for other in range(size):
            column = basis.columns[other]
            short = max(low[column] - values[column], values[column] - high[column])
            if short > worst:
                worst, place = short, other
        if row < 0 and place < 0:
            return pivots
        if size == _MOST_BASIC or stop[0]:
            break
        column = basis.columns[place]
        sign = 1.0 if values[column] < low[column] else -1.0
        _express(rows, basis, row, place, sign)
        leaving = _raise_price(basis, low, high, worst)
        if leaving < 0:
            basis.rows[size], basis.size[0] = row, size + (place < 0)
            return NO_SOLUTION
        if leaving >= size:
            _free(rows, basis, leaving - size)
            leaving = size
        else:
            is_basic[basis.rows[leaving]] = False
        is_basic[row] |= place < 0
        _exchange(basis, leaving, row, worst)
        if place >= 0:
            values[column] = low[column] if sign > 0 else high[column]
            basis.reduced[column] = sign * basis.prices[leaving]
            _drop(basis, leaving, place)
    return most


@helper
def _sum(rows: Rows, row: int, values: Floats) -> float:
    if row == 0:
        return _dot(rows.side, values)
    return _dot(rows.dense[row], values) - (values[rows.claim[row]] if rows.claim[row] >= 0 else 0.0)


@helper
def _add(rows: Rows, row: int, times: float, total: Floats) -> None:
    if row == 0:
        for column in range(len(total)):
            total[column] += times * rows.side[column]
        return
    dense = rows.dense[row]
    for column in range(len(dense)):
        total[column] += times * dense[column]
    if rows.claim[row] >= 0:
        total[rows.claim[row]] -= times


@helper
def _dot(short: Floats, long: Floats) -> float:
    """In four sums, which the processor adds at once."""
    a = b = c = d = 0.0
    for block in range(len(short) >> 2):
        at = 4 * block
        a, b = a + short[at] * long[at], b + short[at + 1] * long[at + 1]
        c, d = c + short[at + 2] * long[at + 2], d + short[at + 3] * long[at + 3]
    for at in range(len(short) & ~3, len(short)):
        a += short[at] * long[at]
    return a + b + c + d


@helper
def _place(rows: Rows, basis: Basis, costs: Floats, low: Floats, high: Floats) -> None:
    """Put each column at its cheaper bound, and then move those of the basis until its rows hold."""
    size, values, reduced = basis.size[0], basis.values, basis.reduced
    for column in range(len(costs)):
        reduced[column] = costs[column]
    for place in range(size):
        _add(rows, basis.rows[place], -basis.prices[place], reduced)
    for column in range(len(costs)):
        is_high = reduced[column] < 0 if abs(reduced[column]) > _BROKEN else values[column] > 0.5
        values[column] = high[column] if is_high else low[column]
    for place in range(size):
        basis.by_row[place] = rows.least[basis.rows[place]] - _sum(rows, basis.rows[place], values)
    for place in range(size):
        for other in range(size):
            values[basis.columns[other]] += basis.by_row[place] * basis.inverse[place, other]


@helper
def _express(rows: Rows, basis: Basis, row: int, place: int, sign: float) -> None:
    """Fill `by_row` and `by_column` for the bound of the column in a place, or else for a row."""
    size, by_row, by_column = basis.size[0], basis.by_row, basis.by_column
    for column in range(len(by_column)):
        by_column[column] = 0.0
    if place < 0:
        _add(rows, row, 1.0, by_column)
    own = basis.inverse[-1, :size]
    for other in range(size if place < 0 else 0):
        own[other] = by_column[basis.columns[other]]
    for other in range(size):
        by_row[other] = _dot(own, basis.inverse[other]) if place < 0 else sign * basis.inverse[other, place]
    for other in range(size):
        if by_row[other]:
            _add(rows, basis.rows[other], -by_row[other], by_column)
    for other in range(size):
        by_column[basis.columns[other]] = 0.0


@helper
def _raise_price(basis: Basis, low: Floats, high: Floats, short: float) -> int:
    """Raise the price of what is broken until another falls to 0: that of a place, or of a column plus the size.

    If none does there is no solution: the prices go far enough to show it, and the answer is -1.
    """
    size, leaving, rise, steepest = basis.size[0], FIRST - 1, np.inf, 0.0
    for entry in range(size + len(low)):
        if entry < size:
            price, fall = basis.prices[entry], basis.by_row[entry]
        else:
            column = entry - size
            sign = (high[column] - low[column]) * (1.0 if basis.values[column] < 0.5 else -1.0)
            price, fall = sign * basis.reduced[column], sign * basis.by_column[column]
        if fall > _PIVOT:
            ratio = max(price, 0.0) / fall
            if ratio < rise - _TIE or (ratio < rise + _TIE and fall > steepest):
                leaving, rise, steepest = entry, ratio, fall
    rise = rise if leaving >= 0 else 2 * len(low) / short
    for place in range(size):
        basis.prices[place] = max(basis.prices[place] - rise * basis.by_row[place], 0.0)
    for column in range(len(low)):
        basis.reduced[column] -= rise * basis.by_column[column]
    basis.prices[size] = rise
    return leaving


@helper
def _free(rows: Rows, basis: Basis, column: int) -> None:
    """Take a column into the basis, with its bound standing in for a row."""
    size, inverse = basis.size[0], basis.inverse
    last = inverse[size]
    for place in range(size):
        last[place] = inverse[place, size] = 0.0
    for place in range(size):
        row, others = basis.rows[place], inverse[place]
        entry = rows.side[column] if row == 0 else -1.0 * (rows.claim[row] == column)
        if row and column < rows.dense.shape[1]:
            entry = rows.dense[row, column]
        for other in range(size if entry else 0):
            last[other] -= entry * others[other]
    last[size], basis.columns[size], basis.by_row[size] = 1.0, column, basis.by_column[column]
    basis.size[0], basis.prices[size + 1] = size + 1, basis.prices[size]


@helper
def _exchange(basis: Basis, leaving: int, row: int, short: float) -> None:
    """Put what is broken in a place, and move the columns until it holds."""
    size, pivot = basis.size[0], basis.inverse[leaving]
    for place in range(size):
        pivot[place] /= basis.by_row[leaving]
        basis.values[basis.columns[place]] += short * pivot[place]
    for place in range(size):
        times, others = basis.by_row[place], basis.inverse[place]
        for other in range(size if times and place != leaving else 0):
            others[other] -= times * pivot[other]
    basis.rows[leaving], basis.prices[leaving] = row, basis.prices[size]


@helper
def _drop(basis: Basis, of_row: int, of_column: int) -> None:
    """Take out a column, and the place where its bound stands in for a row."""
    last, inverse = basis.size[0] - 1, basis.inverse
    for place in range(last + 1):
        inverse[of_row, place] = inverse[last, place]
    for place in range(last):
        inverse[place, of_column] = inverse[place, last]
    basis.rows[of_row], basis.prices[of_row] = basis.rows[last], basis.prices[last]
    basis.columns[of_column], basis.size[0] = basis.columns[last], last
