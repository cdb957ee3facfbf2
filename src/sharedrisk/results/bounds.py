"""A figure that is known to lie between two others."""

from typing import NamedTuple

from sharedrisk.results.units import amount, downtime


class Bounds(NamedTuple):
    low: float
    high: float

    def as_downtime(self, per_event: bool) -> str:
        """One figure where the two read alike."""
        low, high = (amount(bound, per_event, in_words=True) for bound in self)
        return downtime(self.high, per_event) if low == high else f"{low} to {downtime(self.high, per_event)}"
