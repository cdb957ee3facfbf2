"""Good plans for a budget: drop a few changes, spend what that frees by the estimates, and keep the better plan."""

import numpy as np

from sharedrisk.planning.investing.appraisal import Appraisal, Appraiser, better
from sharedrisk.planning.investing.estimates import Estimates
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.work import Work

_MOST_ROUNDS = 400
_MOST_PICKS = 200


class LocalSearch:
    def __init__(self, appraiser: Appraiser, budget: float, seed: int, clock: Work) -> None:
        self.appraiser, self.menu, self.budget, self.clock = appraiser, appraiser.menu, budget, clock
        self.seed, self._random = seed, np.random.default_rng(seed)
        self._losses: tuple[Appraisal | None, Floats] = None, np.zeros(0)

    def allows(self, plan: Flags) -> bool:
        return self.menu.cost_of(plan) <= self.budget and self.menu.is_possible(plan)

    def greedy(self, start: Appraisal, effort: float) -> Appraisal:
        """Add what saves most for its cost. Demands are rerouted between the steps as often as the effort allows."""
        best, prices = start, self.menu.prices.copy()
        for stages in range(max(int(effort / (2 * self.appraiser.seconds)), 2), 0, -1):
            estimates, is_late = Estimates.at(self.appraiser, best), self.clock.is_over()
            share = 1 / stages if effort and not is_late else 1.0
            plan = best.plan | self.menu.plan_of([*self.picks(best.plan, estimates, prices, share)])
            if (plan == best.plan).all():
                break
            tried = self.appraiser.quick(plan)
            prices[plan & ~best.plan & (tried.value >= best.value)] = np.inf
            best = better(best, tried)
            if is_late:
                break
        return best

    def improved(self, best: Appraisal, effort: float) -> Appraisal:
        appraiser, random, seen = self.appraiser, self._random, {best.plan.tobytes()}
        doubts, is_estimated = np.ones(len(self.menu)), appraiser.goal.objective != "floor"
        rounds = max(effort / ((2 if is_estimated else 4) * appraiser.seconds), effort / 2)
        for _ in range(min(int(rounds), _MOST_ROUNDS)):
            if self.clock.is_over() or not best.value:
                break
            own = self._weakest(best)[: random.integers(1 + best.plan.sum() // 20, 4 + best.plan.sum() // 5)]
            start = appraiser.quick(self.menu.without(best.plan, own), best)
            plan = self._with_any(start.plan) if random.random() < 0.25 else start.plan
            plan = self._refilled(plan, Estimates.at(appraiser, start), doubts, own, 5 if is_estimated else 1, seen)
            if plan.tobytes() not in seen:
                seen.add(plan.tobytes())
                best = better(best, appraiser.quick(plan))
            doubts[plan & ~best.plan] *= 1.5 if is_estimated else 1.0
        return best

    def _refilled(
        self, plan: Flags, estimates: Estimates, doubts: Floats, dropped: Ints, tries: int, seen: set[bytes]
    ) -> Flags:
        """The new plan with the best estimate, of a few. `doubts` divide the gains of changes that disappointed."""
        menu, random, best = self.menu, self._random, (-1.0, plan)
        for attempt in range(tries):
            # A lower power favours dear changes, which a choice by gain for cost leaves no money for.
            prices = menu.prices ** random.choice([1, 1, 0.5, 0]) * doubts * random.uniform(1, 1.3, len(menu))
            prices[dropped[: 1 if attempt % 2 or len(dropped) > 3 else None]] = np.inf
            picks = self.picks(plan, estimates, prices)
            gain, filled = sum(gain / doubts[change] for change, gain in picks.items()), plan | menu.plan_of([*picks])
            best = (gain, filled) if gain > best[0] and filled.tobytes() not in seen else best
        return best[1]

    def _weakest(self, best: Appraisal) -> Ints:
        """The plan's changes in a random order, which tends to start with those that do least for the floor."""
        menu, own, floors = self.menu, np.flatnonzero(best.plan), self.appraiser.floors
        if self._losses[0] is not best:
            worth = self.appraiser.for_floors(best).goal.worth
            losses = [floors.of_plan(menu.without(best.plan, [change])) @ worth for change in own.tolist()]
            self._losses = best, np.array(losses) - floors.of_plan(best.plan) @ worth
        merits = self._losses[1] / menu.prices[own] + best.value / menu.prices[own].sum(initial=1e-300)
        return own[np.argsort(merits * self._random.exponential(size=len(own)))]

    def _with_any(self, plan: Flags) -> Flags:
        """One more change by chance, since estimates miss some gains. It is of today's links, if there are such."""
        menu = self.menu
        fits = (menu.sum_over_steps(plan, np.ones(len(menu.original))) > 0) & self._affordable(plan)
        choices = np.flatnonzero(fits & ~menu.adds_link if (fits & ~menu.adds_link).any() else fits)
        return plan | menu.plan_of(self._random.permutation(choices)[:1])

    def _affordable(self, plan: Flags) -> Flags:
        return self.menu.costs <= self.budget - self.menu.cost_of(plan)

    def picks(
        self, plan: Flags, estimates: Estimates, prices: Floats | None = None, share: float = 1.0
    ) -> dict[int, float]:
        """The changes that gain most for their price, with their gains, until a share of the money left is spent."""
        menu, plan, picks = self.menu, plan.copy(), dict[int, float]()
        until = menu.cost_of(plan) + share * (self.budget - menu.cost_of(plan))
        while menu.cost_of(plan) <= until and len(picks) < _MOST_PICKS:
            gains = estimates.gains(plan)
            merits = gains * self._affordable(plan) / (menu.prices if prices is None else prices)
            if merits.max(initial=0) <= 0:
                break
            change = int(np.argmax(merits))
            picks[change], plan[change] = gains.item(change), True
        return picks
