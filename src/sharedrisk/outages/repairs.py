"""How repair times scatter around their mean. Times here are multiples of that mean."""

import math
from typing import Literal, get_args

import numpy as np

from sharedrisk.runtime.arrays import Floats
from sharedrisk.runtime.jit import helper

RepairTimes = Literal["lognormal", "exponential", "fixed"]
LAWS = get_args(RepairTimes)
LOGNORMAL, EXPONENTIAL, FIXED = range(3)
"""The positions in `LAWS`, by which kernels know them."""

SIGMA = 0.77
"""Of the lognormal law: half of a large backbone's cuts last over 9 hours and a tenth over 24 (Zhong et al. 2021)."""

_erfc = np.vectorize(math.erfc, otypes=[np.float64])


def outlasting(law: RepairTimes, time: Floats) -> tuple[Floats, Floats]:
    """The chance that a repair takes longer than `time`, and the mean of what is then left of it, if anything."""
    if law == "fixed":
        return (time < 1).astype(np.float64), np.maximum(1 - time, 0)
    if law == "exponential":
        return np.exp(-time), np.exp(-time)
    with np.errstate(divide="ignore"):
        score = (np.log(time) / SIGMA + SIGMA / 2) / math.sqrt(2)
    longer = _erfc(score) / 2
    return longer, np.maximum(_erfc(score - SIGMA / math.sqrt(2)) / 2 - time * longer, 0)


@helper
def outlasts(law: int, time: float) -> tuple[float, float]:
    """`outlasting` for kernels."""
    if time == 0 or law == EXPONENTIAL:
        return math.exp(-time), math.exp(-time)
    if law == FIXED:
        return (1.0, 1 - time) if time < 1 else (0.0, 0.0)
    score = (math.log(time) / SIGMA + SIGMA / 2) / math.sqrt(2)
    longer = math.erfc(score) / 2
    return longer, max(math.erfc(score - SIGMA / math.sqrt(2)) / 2 - time * longer, 0.0)


@helper
def new_repair(rng: np.random.Generator, law: int, least: float) -> float:
    """The length of a repair that begins now, given that it is longer than `least`."""
    if law == LOGNORMAL:
        return _lognormal_above(rng, -(SIGMA**2) / 2, least)
    return least + rng.standard_exponential() if law == EXPONENTIAL else 1.0


@helper
def running_repair(rng: np.random.Generator, law: int, least: float) -> float:
    """The whole length of a repair that is under way now and for `least` more. Long ones are likelier to be."""
    if law == LOGNORMAL:
        while True:
            length = _lognormal_above(rng, SIGMA**2 / 2, least)
            if rng.random() * length >= least:
                return length
    return least + rng.standard_exponential() + rng.standard_exponential() if law == EXPONENTIAL else 1.0


@helper
def stretch_log_ratio(law: int, length: float, stretch: float) -> float:
    """The log of how much likelier a length is if all repairs take `stretch` times as long."""
    shift = math.log(stretch)
    if law == LOGNORMAL:
        return shift * (math.log(length) + SIGMA**2 / 2 - shift / 2) / SIGMA**2
    return length * (1 - 1 / stretch) - shift


@helper
def _lognormal_above(rng: np.random.Generator, centre: float, least: float) -> float:
    """Far in the tail, normal scores come from Marsaglia's method."""
    lowest = (math.log(least) - centre) / SIGMA if least > 0 else -np.inf
    while True:
        if lowest < 0.5:
            score = rng.standard_normal()
            if score > lowest:
                return math.exp(centre + SIGMA * score)
        else:
            score = math.sqrt(lowest**2 + 2 * rng.standard_exponential())
            if rng.random() * score < lowest:
                return math.exp(centre + SIGMA * score)
