"""A plan made ready to build: nothing needless, an order, and the figures after each step."""

from collections.abc import Iterator

import numpy as np

from sharedrisk.planning.investing.appraisal import TIE, Appraisal, Appraiser
from sharedrisk.planning.investing.estimates import Estimates
from sharedrisk.planning.investing.for_target import still_meets
from sharedrisk.runtime.arrays import Flags
from sharedrisk.runtime.work import Work


def without_needless(appraiser: Appraiser, best: Appraisal, for_target: bool, clock: Work) -> tuple[Appraisal, bool]:
    """The plan less each change that it is no worse without, and whether there was time to try them all."""
    menu, shrank = appraiser.menu, True
    while shrank:
        shrank = False
        for change in menu.dearest_first(best.plan):
            if clock.is_over():
                return best, False
            if best.plan[change]:
                smaller = (still_meets if for_target else _as_good)(
                    appraiser, menu.without(best.plan, [change]), best, clock
                )
                best, shrank = smaller or best, shrank or smaller is not None
    return best, not clock.is_over()


def _as_good(appraiser: Appraiser, plan: Flags, larger: Appraisal, clock: Work) -> Appraisal | None:
    worth, enough = appraiser.goal.worth, larger.value * (1 + TIE)
    if appraiser.goal.objective != "money" and appraiser.least_floors(plan) @ worth > enough:
        return None
    tried = appraiser.quick(plan, larger)
    if appraiser.goal.objective == "money":
        tried = appraiser.proven(tried, clock) if appraiser.least(tried) <= enough or not tried.least.any() else tried
        return tried if tried.is_fine and tried.value <= enough else None
    rises = (tried.figures - larger.figures) * worth
    # One demand that is proven worse off shows that a change is needed, unless others gain as much.
    for rows in (rises >= np.sort(rises)[-3:].min(), rises > 0):
        proven_rises = np.where(
            tried.figures > larger.figures, np.maximum(tried.least - larger.figures, 0) * worth, rises
        )
        if tried.value <= enough or proven_rises.sum() > enough - larger.value:
            break
        tried = appraiser.proven(tried, clock, rows)
    return tried if tried.value <= enough else None


def order_of_building(appraiser: Appraiser, plan: Flags, today: Appraisal, effort: float) -> list[int]:
    """At each step the change that saves most for its cost: by appraisal if the effort allows, else by estimate."""
    menu, built, now = appraiser.menu, appraiser.menu.plan_of(), today
    is_exact = plan.sum() ** 2 / 2 * appraiser.seconds <= effort / 4
    estimates, order = None if is_exact else Estimates.at(appraiser, today), []
    while len(ready := np.flatnonzero(plan & (menu.sum_over_steps(built, np.ones(len(menu.original))) > 0))):
        tried = [appraiser.quick(built | menu.plan_of([change])) for change in ready.tolist() if is_exact]
        gains = estimates.gains(built)[ready] if estimates else now.value - np.array([each.value for each in tried])
        chosen = int(np.argmax(gains / menu.prices[ready]))
        order.append(int(ready[chosen]))
        built, now = built | menu.plan_of(order[-1:]), tried[chosen] if tried else now
    return order


def backwards(appraiser: Appraiser, best: Appraisal, order: list[int], clock: Work) -> Iterator[Appraisal]:
    """After each step but the last, from the end. That way a step reroutes only the demands that used its link."""
    for count in range(len(order) - 1, 0, -1):
        plan = appraiser.menu.plan_of(order[:count])
        best = appraiser.routed(plan, best)
        best = appraiser.proven(best, clock.part(clock.left / count))
        yield best
