"""The chance that all the links of a cut are down at once, and link prices whose sum bounds it."""

from collections import defaultdict
from functools import cached_property
from math import exp, expm1, fsum, prod

import numpy as np

from sharedrisk.model.availability import Evaluator
from sharedrisk.model.exposure import Exposure
from sharedrisk.model.risks import RiskModel
from sharedrisk.runtime.arrays import Floats

_MOST_BY_SUBSETS = 12
_NEVER = 800.0
"""The price of a link that cannot fail: exp(−800) is 0."""


class CutChance:
    def __init__(self, risks: RiskModel) -> None:
        self.risks = risks
        self.independent = not (risks.per_event or risks.whole or (risks.sets.sizes > 1).any())
        self.sampled = False
        """Whether some figure rests on samples of a two-stage risk."""
        self.is_contradicted = False
        """Whether some links were given a chance to be all down that no distribution has."""
        self.tries_all = False
        """Whether `bound` rules out no cut."""
        self._alone = risks.probability_of(risks.link_weights).tolist()

    def __call__(self, links: list[int]) -> float:
        if self.independent or len(links) <= 1:
            return prod(self._alone[link] for link in links)
        if len(links) <= _MOST_BY_SUBSETS:
            return self._evaluate([[link] for link in links])[0]
        self.sampled = bool(self.risks.whole)
        if self.risks.per_event:
            return min(fsum(self._exposure.weights[self._exposure.hitting_all([[link] for link in links])]), 1.0)
        return self._by_elimination(links)

    def bound(self, links: list[int]) -> float:
        """No cut that holds these links is likelier."""
        return self(links)

    def prices(self) -> Floats:
        """No set of links is likelier to be all down than exp(−the sum of their prices). Independent links attain it.

        Some risk must be blamed for each link. A risk of chance p and k links is blamed at most k times, so charging
        p^(1/k) each time errs upwards, and the sum over all ways to blame is then a product over the links.
        """
        risks, count = self.risks, len(self._alone)
        if risks.per_event or risks.whole:
            return np.where(np.array(self._alone) > 0, 0.0, _NEVER)
        shared = risks.sets.sizes > 1
        own = risks.probability_of(risks.everyday + risks.sets.total_by_link(risks.weights * ~shared, count))
        blame = risks.sets.total_by_link(shared * risks.probability_of(risks.weights) ** (1 / risks.sets.sizes), count)
        with np.errstate(divide="ignore"):
            return np.clip(-np.log(own + blame), 0.0, _NEVER)

    @cached_property
    def _evaluate(self) -> Evaluator:
        return Evaluator(self.risks)

    @cached_property
    def _exposure(self) -> Exposure:
        return Exposure(self.risks)

    def _by_elimination(self, links: list[int]) -> float:
        """Carry the chance of each set of links still up through the risks, in the order of their first link.

        Once a link's risks have all had their turn, the sets that hold it are dropped, so few are alive at a time.
        """
        masks: dict[int, int] = defaultdict(int)
        for bit, link in enumerate(links):
            for risk in self._exposure.hitting_all([[link]]).tolist():
                masks[risk] |= 1 << bit
        by_first: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for risk, mask in masks.items():
            by_first[mask & -mask][mask] += self._exposure.weights[risk]
        chances = {(1 << len(links)) - 1: 1.0}
        for bit in range(len(links)):
            for mask, weight in by_first[1 << bit].items():
                active, quiet = -expm1(-weight), exp(-weight)
                for up, chance in [(up, chance) for up, chance in chances.items() if up & mask]:
                    chances[up] = chance * quiet
                    chances[up & ~mask] = chances.get(up & ~mask, 0.0) + chance * active
            chances = {up: chance for up, chance in chances.items() if not up >> bit & 1}
        return min(chances.get(0, 0.0), 1.0)
