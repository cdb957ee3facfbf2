"""A menu of changes, and every version of each link that they can make. A *plan* is a flag for each change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sharedrisk.model.changes import Change, apply_changes, changed_link, conflicts, in_working_order
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.linksets import LinkSets
from sharedrisk.model.network import BACKUP_HOURS, ON_OFFER, Link, Network
from sharedrisk.runtime.arrays import Flags, Floats, Ints

_MOST_VERSIONS = 1024


def as_matrix(sets: LinkSets, columns: int, dtype: type = np.float64) -> csr_array:
    """A row for each set, with ones in the columns of its members."""
    return csr_array((np.ones(len(sets.links), dtype), sets.links, sets.starts), (len(sets), columns))


@dataclass(frozen=True, eq=False)
class Menu:
    """A plan puts just one version of each of today's links to use, and one of each new link that it builds."""

    today: Network
    changes: tuple[Change, ...]
    network: Network
    """With every version as a link of its own: today's links, the new ones, and then their changed copies."""
    original: Ints
    """By version: the position of the link that it is a version of."""
    made_by: csr_array
    """By version and change: whether that change is part of it."""
    touched_by: csr_array
    """The same for all changes of its link."""

    @classmethod
    def of(cls, today: Network, changes: Sequence[Change], repair_hours: float | None = None) -> "Menu":
        grown = apply_changes(today, [change for change in changes if change.action == "add-link"])
        adding: dict[int, list[int]] = defaultdict(list)
        altering: dict[int, list[int]] = defaultdict(list)
        for position, change in enumerate(changes):
            at_sites = {link for site in change.node for link in today.links_at[today.find_node(site)]}
            for link in (*grown.find_links(change.link_ids), *sorted(at_sites)):
                (adding if change.action == "add-link" else altering)[link].append(position)
        excluded = {(first, second) for first, second, _ in conflicts(changes)}
        links, original = list(grown.links), list(range(len(grown.links)))
        for link in range(len(today.links), len(links)):
            links[link] = replace(links[link], attributes={**links[link].attributes, ON_OFFER: 1})
        parts = [adding[link] for link in original]
        for position, own in sorted(altering.items()):
            for subset in _compatible_subsets(own, excluded, grown.links[position], changes):
                links.append(_version(grown, position, [changes[each] for each in subset], repair_hours))
                original.append(position)
                parts.append(adding[position] + subset)
        made_by = as_matrix(LinkSets.of(parts), len(changes))
        touched_by = as_matrix(LinkSets.of(adding[link] + altering[link] for link in original), len(changes))
        return cls(today, tuple(changes), replace(grown, links=links), np.array(original), made_by, touched_by)

    def __len__(self) -> int:
        return len(self.changes)

    @cached_property
    def costs(self) -> Floats:
        return np.array([change.cost for change in self.changes], np.float64)

    @cached_property
    def prices(self) -> Floats:
        """Costs that can be divided by."""
        return self.costs + 1e-9 * (self.costs.max(initial=0) or 1)

    @cached_property
    def adds_link(self) -> Flags:
        return np.array([change.action == "add-link" for change in self.changes], np.bool_)

    @cached_property
    def _sizes(self) -> Ints:
        return np.diff(self.made_by.indptr)

    @cached_property
    def _makes(self) -> csr_array:
        return csr_array(self.made_by.T)

    @cached_property
    def _links_touched(self) -> Floats:
        return self.touched_by[: self.original.max() + 1].sum(axis=0)

    def plan_of(self, changes: Sequence[int] | Ints = ()) -> Flags:
        plan = np.zeros(len(self), np.bool_)
        plan[list(changes)] = True
        return plan

    def cost_of(self, plan: Flags) -> float:
        return float(self.costs[plan].sum())

    def in_use(self, plan: Flags) -> Flags:
        """By version."""
        return (self.made_by @ plan == self._sizes) & (self.touched_by @ plan == self._sizes)

    def is_possible(self, plan: Flags) -> bool:
        """Whether it holds no alternatives, and changes no link that it does not build."""
        return bool((self._makes @ self.in_use(plan) == self._links_touched * plan).all())

    def sum_over_steps(self, plan: Flags, values: Floats) -> Floats:
        """By change: the sum over the versions that adding it would put to use, or 0 if it cannot be added."""
        is_next = (self.made_by @ plan == self._sizes - 1) & (self.touched_by @ plan == self._sizes - 1)
        count, total = (self._makes @ np.column_stack([is_next, is_next * values])).T
        return np.where((count == self._links_touched) & ~plan, total, 0.0)

    def dearest_first(self, plan: Flags) -> list[int]:
        changes = np.flatnonzero(plan)
        return changes[np.argsort(-self.costs[changes], kind="stable")].tolist()

    def without(self, plan: Flags, dropped: Sequence[int] | Ints) -> Flags:
        """The plan without some changes, and without any that change a link which is then not built."""
        left = plan & ~self.plan_of(dropped)
        unbuilt = self.touched_by @ (self.adds_link & ~left) > 0
        return left & (unbuilt @ self.touched_by == 0)


def _compatible_subsets(
    own: list[int], excluded: set[tuple[int, int]], link: Link, changes: Sequence[Change]
) -> list[list[int]]:
    subsets: list[list[int]] = [[]]
    for change in own:
        subsets += [[*subset, change] for subset in subsets if all((each, change) not in excluded for each in subset)]
        if len(subsets) > _MOST_VERSIONS:
            cause = f"the changes of the link {quoted(link.id)} combine in over {_MOST_VERSIONS:,} ways"
            raise InputError(cause, "Merge some into one row, or leave some out.", changes[change].place)
    return subsets[1:]


def _version(network: Network, position: int, changes: list[Change], repair_hours: float | None) -> Link:
    link = network.links[position]
    id = f"{link.id} with {[change.id for change in changes]}"
    for change in in_working_order(changes):
        sites = (network.nodes[network.find_node(site)].id for site in change.node)
        backups = {f"{BACKUP_HOURS} {site}": change.backup_hours or 0 for site in sites}
        link = changed_link(replace(link, attributes={**link.attributes, **backups}), change, repair_hours)
    return replace(link, id=id, copy_of=link.id)
