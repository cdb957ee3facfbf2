"""One upgrade question, and the exact routing under any plan. A *plan* is a flag for each link."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sharedrisk.model.availability import Evaluator
from sharedrisk.model.risks import RiskModel
from sharedrisk.model.second_cables import doubled
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.published.shortest import shortest
from sharedrisk.routing.request import Request
from sharedrisk.routing.rules import LinkDistances, Rules
from sharedrisk.routing.search import Wanted, search, widest_separations
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Flags, Floats, Ints
from sharedrisk.runtime.work import Work


def with_everyday(risks: RiskModel, everyday: Floats) -> RiskModel:
    listed = risks.without_samples and with_everyday(risks.without_samples, everyday)
    return replace(risks, everyday=everyday, without_samples=listed)


@dataclass(frozen=True, eq=False)
class Problem:
    """Demands that each want a pair of paths, and what upgrades cost."""

    risks: RiskModel
    near: LinkDistances | None
    wanted: Wanted
    worth: Floats
    costs: Floats
    seed: int
    task: Task
    """Routing as it is today, whose indexes serve every plan."""
    shared_cuts: float = 0.0
    offered: Flags | None = None
    """The links that may be upgraded, if not all."""

    @classmethod
    def of(
        cls,
        risks: RiskModel,
        near: LinkDistances | None,
        wanted: Wanted,
        worth: Floats,
        costs: Floats,
        seed: int,
        work: Work,
        shared_cuts: float = 0.0,
    ) -> "Problem":
        return cls(risks, near, wanted, worth, costs, seed, Task(risks, Rules(paths=2), work, seed, near), shared_cuts)

    def take(self, rows: Ints) -> "Problem":
        return replace(self, wanted=self.wanted.take(rows), worth=self.worth[rows])

    def __len__(self) -> int:
        return len(self.worth)

    @cached_property
    def upgraded(self) -> Floats:
        """Each link's everyday weight with a second cable."""
        stays = np.array([link.shared_cuts is not None for link in self.risks.network.links])
        stays = stays if self.offered is None else stays | ~self.offered
        return np.where(stays, self.risks.everyday, doubled(self.risks.everyday, self.shared_cuts))

    @cached_property
    def useful(self) -> Flags:
        """The links that an upgrade improves."""
        return self.upgraded < self.risks.everyday

    @cached_property
    def is_plain(self) -> bool:
        """Whether links fail independently and any path may be used, so that `pairs.find_pair` is exact."""
        lit = any(link.wavelengths is not None for link in self.risks.network.links)
        is_limited = np.isfinite(self.wanted.max_km).any()
        return not (lit or is_limited or self.risks.whole or (self.risks.sets.sizes > 1).any())

    def cost_of(self, plan: Flags) -> float:
        return float(self.costs[plan].sum())

    @cached_property
    def prices(self) -> Floats:
        """Costs that can be divided by."""
        return self.costs + 1e-9 * (self.costs.max(initial=0) or 1)

    def dearest_first(self, plan: Flags) -> Ints:
        links = np.flatnonzero(plan)
        return links[np.argsort(-self.costs[links], kind="stable")]

    def kept_apart(self, km: float, work: Work) -> tuple["Problem", Answers, bool]:
        """The problem with each demand's separation, pairs that keep it, and whether all are proven the widest."""
        tasks, groups = zip(*self.wanted.by_limit(self.task.reweighed(self.risks, work)), strict=True)
        found = [
            widest_separations(task, self.wanted.pairs[rows], km) for task, rows in zip(tasks, groups, strict=True)
        ]
        order, (answers, kept_km, proven) = np.argsort(np.concatenate(groups)), zip(*found, strict=True)
        first, apart_km = Answers.joined(answers).take(order), np.concatenate(kept_km)[order]
        return replace(self, wanted=self.wanted._replace(apart_km=apart_km)), first, all(map(np.all, proven))

    def model(self, plan: Flags) -> RiskModel:
        return with_everyday(self.risks, np.where(plan, self.upgraded, self.risks.everyday))

    def bridges_of(self, demand: int) -> list[int]:
        """The links that every path of a demand takes."""
        source, target = self.wanted.pairs[demand].tolist()
        paths = shortest(Request(self._single, source, target, 0.0, 0.0))
        return [link for links in paths for link in links if self.task.is_bridge[link]]

    @cached_property
    def _single(self) -> Task:
        return self.task.with_paths(1)

    def task_for(self, plan: Flags, work: Work) -> Task:
        return self.task.reweighed(self.model(plan), work)

    def safest(self, plan: Flags, rows: Ints, work: Work) -> Answers:
        """The safest pairs of some demands under a plan."""
        return search(self.task_for(plan, work), None, self.wanted.take(rows))

    def evaluated(self, plan: Flags, answers: Answers) -> Answers:
        """The same pairs under another plan."""
        evaluate = Evaluator(self.model(plan))
        return answers.under(evaluate)

    def safer(self, plan: Flags, known: Answers, rows: Ints, work: Work) -> Answers:
        """Known pairs under a plan, with the safest that can be found in place of some."""
        return known.improved(rows, self.safest(plan, rows, work)) if len(rows) and not work.is_over() else known

    def meets(self, answers: Answers, rows: Ints | slice = slice(None)) -> Flags:
        return answers.found & (answers.unavailability <= self.wanted.allowed[rows])

    def must_miss(self, answers: Answers, rows: Ints | slice = slice(None)) -> Flags:
        """Where the answers prove that no pair meets the target."""
        return (answers.lower_bound > self.wanted.allowed[rows]) | (answers.optimal & ~answers.found)
