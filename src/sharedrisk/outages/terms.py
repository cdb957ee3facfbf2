"""What a contract says: its window, its target, its charge and its credits."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.paths import allowed_downtime
from sharedrisk.runtime.arrays import Floats

WINDOWS_PER_YEAR = {"month": 12, "quarter": 4, "year": 1}
_ROUNDING = 1 + 1e-9
"""Downtime that equals a limit is within it."""


class Tier(NamedTuple):
    """The credit, as a share of the monthly charge, for a window below an availability or over so many minutes down."""

    credit: float
    availability: float | None = None
    minutes: float | None = None

    def hours(self, window_hours: float) -> float:
        if self.availability is not None:
            return allowed_downtime(self.availability, "the availability of a tier") * window_hours
        return (self.minutes or 0.0) / 60


@dataclass(frozen=True)
class CreditSchedule:
    """A window earns the highest credit of the tiers that its downtime passes."""

    tiers: tuple[Tier, ...]
    source: str = ""
    at_target: float = 0.0
    """The credit for missing the circuit's own target. With one, a window that meets the target earns nothing."""
    warnings: tuple[str, ...] = ()


EXAMPLE_SCHEDULE = CreditSchedule(
    (Tier(0.1, 0.999), Tier(0.25, 0.99), Tier(0.5, 0.97), Tier(1.0, 0.9)), "the example schedule", at_target=0.1
)


@dataclass(frozen=True)
class Contract:
    availability: float | None = None
    monthly_charge: float | None = None
    window: str = "month"
    schedule: CreditSchedule = EXAMPLE_SCHEDULE

    @property
    def windows_per_year(self) -> int:
        return WINDOWS_PER_YEAR[self.window]

    @property
    def window_hours(self) -> float:
        return HOURS_PER_YEAR / self.windows_per_year

    @property
    def allowed_hours(self) -> float:
        """The most downtime in a window that meets the target."""
        if self.availability is None:
            return np.inf
        return allowed_downtime(self.availability, "the availability wanted") * self.window_hours * _ROUNDING

    def credit_steps(self) -> tuple[Floats, Floats]:
        """Rising hours of downtime in a window, and the money that passing each adds to the credit."""
        hours, shares = _steps(self.schedule.tiers, self.schedule.at_target, self.window_hours, self.allowed_hours)
        return (hours, shares * self.monthly_charge) if self.monthly_charge else (np.zeros(0), np.zeros(0))


@lru_cache(maxsize=256)
def _steps(tiers: tuple[Tier, ...], at_target: float, window_hours: float, allowed: float) -> tuple[Floats, Floats]:
    steps = [(tier.hours(window_hours) * _ROUNDING, tier.credit) for tier in tiers]
    if at_target and allowed < np.inf:
        steps = [*((max(hours, allowed), credit) for hours, credit in steps), (allowed, at_target)]
    hours, credits = np.array(sorted(steps), np.float64).reshape(-1, 2).T
    added = np.diff(np.maximum.accumulate(credits), prepend=0)
    return hours[added > 0], added[added > 0]
