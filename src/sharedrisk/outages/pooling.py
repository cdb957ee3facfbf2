"""Rates from few counts, each drawn toward that of its class as far as the counts of the class look alike."""

from typing import NamedTuple

import numpy as np

from sharedrisk.runtime.arrays import Floats, Ints

CONFIDENCE = 0.95
_SCATTERS = np.geomspace(0.02, 2.0, 24)
"""How much the rates of a class may differ, as a coefficient of variation. Beforehand any is as likely as another."""
_PRIOR_LOG_SPREAD = 2.5
_GRID = np.linspace(-1, 1, 81)


_OUTLIER_SHAPE, _OUTLIER_MEAN = 1.0, 4.0
"""An outlier's rate is gamma-distributed about so many times that of its class."""
_BISECTIONS = 40


class Pooled(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats


def pooled_rates(counts: Floats, exposures: Floats, classes: Ints, guesses: Floats, outliers: float = 0.0) -> Pooled:
    """A hierarchical Poisson–gamma model, in which a share of `outliers` has a wide prior of its own.

    A class's rate and its scatter are integrated out, so the intervals allow for not knowing them. `guesses` are the
    rates to expect of a class that the counts say nothing about.
    """
    from scipy.special import gammainc

    moments = np.zeros((3, 2, len(counts)))
    for number in np.unique(classes).tolist():
        rows = np.flatnonzero(classes == number)
        moments[:, :, rows] = _moments(counts[rows], exposures[rows], float(guesses[rows].mean()), outliers)
    moments = moments[:, : 2 if outliers else 1] + 1e-300
    shares, means = moments[0], moments[1] / moments[0]
    scales, mean = np.maximum(moments[2] / moments[1] - means, 1e-9 * means), moments[1].sum(axis=0)

    def quantile(share: float) -> Floats:
        logs, step = np.log(mean), 16.0
        for _ in range(_BISECTIONS):
            is_below = (shares * gammainc(means / scales, np.exp(logs) / scales)).sum(axis=0) < share
            logs, step = logs + np.where(is_below, step, -step), step / 2
        return np.exp(logs)

    return Pooled(mean, np.minimum(quantile((1 - CONFIDENCE) / 2), mean), quantile((1 + CONFIDENCE) / 2))


def _moments(counts: Floats, exposures: Floats, guess: float, outliers: float) -> Floats:
    """The zeroth, first and second of each rate, jointly with its being usual and with its being an outlier."""
    from scipy.special import gammaln

    total, observed = counts.sum(), max(int(np.count_nonzero(exposures)), 1)
    centre = (total + 0.5) / exposures.sum() if exposures.any() else guess
    common = centre * np.exp(_GRID * (6 / np.sqrt(total + 1) + 5 / np.sqrt(observed)))[:, None]

    def posterior(share: float, shape: float, mean: Floats) -> tuple[Floats, Floats]:
        seen, exposed = shape + counts, shape / mean + exposures
        log = gammaln(seen) - gammaln(shape) + shape * np.log(shape / mean) - seen * np.log(exposed)
        return log + np.log(share or 1e-300), np.array([exposed**0, seen / exposed, seen * (seen + 1) / exposed**2])

    wide, of_outlier = posterior(outliers, _OUTLIER_SHAPE, _OUTLIER_MEAN * common)
    logs, moments = [], []
    for scatter in _SCATTERS.tolist():
        usual, of_usual = posterior(1 - outliers, scatter**-2, common)
        terms = np.logaddexp(usual, wide)
        log = terms.sum(axis=1) + np.log(scatter) - (np.log(common[:, 0] / guess) / _PRIOR_LOG_SPREAD) ** 2 / 2
        chance = np.exp(log - log.max())
        logs.append(log.max() + np.log(chance.sum()))
        parts = np.stack([np.exp(usual - terms) * of_usual, np.exp(wide - terms) * of_outlier], axis=1)
        moments.append(chance @ parts / chance.sum())
    chances = np.exp(np.array(logs) - max(logs))
    return np.tensordot(chances / chances.sum(), moments, 1)
