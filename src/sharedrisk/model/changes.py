"""Changes to a network: what each needs, which exclude each other, and the network once they are made."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, get_args

from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.errors import (
    InputError,
    listed,
    located,
    quoted,
    require_choice,
    require_not_negative,
    require_positive,
    require_probability,
    suggestion,
)
from sharedrisk.model.everyday import relaid, repair_hours_of
from sharedrisk.model.network import ALL_TRENCHES, BACKUP_HOURS, Installation, Link, Network, Node

Action = Literal["add-link", "remove-link", "second-cable", "separate", "harden", "repair", "add-capacity"]

NEEDS: Mapping[str, tuple[str, ...]] = {
    "add-link": ("source", "target"),
    "remove-link": ("link",),
    "second-cable": ("link",),
    "separate": ("link", "srlg"),
    "harden": (),
    "repair": ("link", "repair_hours"),
    "add-capacity": ("link", "capacity"),
}
_HARDENINGS = ("installation", "intensity", "wind")
MAY_HAVE: Mapping[str, tuple[str, ...]] = {
    "add-link": ("geometry", "km", "srlg", *_HARDENINGS, "repair_hours", "capacity", "link_fields", "new_nodes"),
    "second-cable": ("shared_cuts",),
    "harden": ("link", *_HARDENINGS, "link_fields", "node", "backup_hours"),
}


@dataclass(frozen=True)
class Change:
    """One edit of a network, with its price. The fields are the columns of a table of changes.

    >>> Change("spares", "repair", 40, link=["7", "8"], repair_hours=6).link
    ('7', '8')
    """

    id: str
    action: Action
    cost: float = 0.0
    _: KW_ONLY
    link: Sequence[str] = ()
    """The id of the link that it changes, or several."""
    source: str | None = None
    target: str | None = None
    geometry: tuple[Coordinates, ...] = ()
    """A new link's route from source to target. Without one it runs straight."""
    km: float | None = None
    shared_cuts: float | None = None
    """The share of a link's everyday cuts that take its second cable too. Default: 0."""
    srlg: Sequence[str] = ()
    """The groups that a new link joins, or what a link leaves: see `Link.separated_from`."""
    installation: Installation | None = None
    intensity: float | None = None
    wind: float | None = None
    repair_hours: float | None = None
    capacity: float | None = None
    link_fields: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """Any other fields of a new `Link`, such as its `unavailability`. Hardening takes `attributes` from it."""
    new_nodes: tuple[Node, ...] = ()
    """The ends of a new link that the network does not have yet."""
    node: Sequence[str] = ()
    """The sites that `harden` gives so many `backup_hours`."""
    backup_hours: float | None = None
    yearly_cost: float | None = None
    currency: str | None = field(default=None, compare=False, repr=False)
    """That of its cost, if its file names one."""
    where: str = field(default="", compare=False, repr=False)
    """The file and row that it came from, for messages."""

    def __post_init__(self) -> None:
        for name in ("link", "srlg", "node"):
            ids = getattr(self, name)
            ids = [ids] if isinstance(ids, str | int) else ids
            object.__setattr__(self, name, tuple(dict.fromkeys(map(str, ids))))
        object.__setattr__(self, "id", str(self.id))
        object.__setattr__(self, "geometry", tuple((float(x), float(y)) for x, y in self.geometry))
        object.__setattr__(self, "link_fields", dict(self.link_fields))
        with located(self.place):
            require_choice(self.action, get_args(Action), "the action")
            self._require_its_fields()
            for name in ("cost", "km", "capacity", "yearly_cost", "backup_hours"):
                require_not_negative(getattr(self, name), f"the {name}")
            for name in ("intensity", "wind", "repair_hours"):
                require_positive(getattr(self, name), f"the {name}")
            require_probability(self.shared_cuts, "the shared_cuts")
            if self.installation is not None:
                require_choice(self.installation, get_args(Installation), "the installation")

    def _require_its_fields(self) -> None:
        optional = list(self.__dataclass_fields__)[3:-3]
        given = [name for name in optional if getattr(self, name) not in (None, (), {})]
        allowed = NEEDS[self.action] + MAY_HAVE.get(self.action, ())
        if missing := [name for name in NEEDS[self.action] if name not in given]:
            raise InputError(f"{self.action} needs {listed(missing)}", "Fill it in.")
        if idle := [name for name in given if name not in allowed]:
            raise InputError(
                f"{self.action} has no use for {listed(idle)}", "Clear it, or make it a change of its own."
            )
        if self.action == "harden" and (self.node or self.backup_hours is not None):
            if set(given) != {"node", "backup_hours"}:
                raise InputError("harden takes a node with backup_hours, and then nothing else", "Give just those two.")
        elif self.action == "harden" and not self.link:
            raise InputError('harden needs "link"', 'Fill it in, or give a "node" with "backup_hours".')
        elif self.action == "harden" and set(given).isdisjoint((*_HARDENINGS, "link_fields")):
            raise InputError("harden does not say how", f"Give one of {listed(_HARDENINGS)}.")

    @property
    def link_ids(self) -> Sequence[str]:
        """Those of the links that it builds or changes."""
        return (self.id,) if self.action == "add-link" else self.link

    @property
    def place(self) -> str:
        return self.where or f"the change {quoted(self.id)}"


def conflicts(changes: Sequence[Change]) -> Iterator[tuple[int, int, str]]:
    """The positions of each two changes that cannot both be made, the earlier first, and the link that they share."""
    earlier: dict[str, list[int]] = defaultdict(list)
    for position, change in enumerate(changes):
        for link in (*change.link_ids, *change.node):
            yield from ((other, position, link) for other in earlier[link] if _exclude(changes[other], change))
            earlier[link].append(position)


def _exclude(one: Change, other: Change) -> bool:
    if "remove-link" in (one.action, other.action) or one.action == other.action == "second-cable":
        return True
    stated = (
        {getattr(one, name), getattr(other, name)} - {None} for name in (*_HARDENINGS, "repair_hours", "backup_hours")
    )
    return one.action == other.action and any(len(values) > 1 for values in stated)


def require_applicable(network: Network, changes: Sequence[Change], menu: bool = False) -> None:
    """Refuse changes that do not fit the network or each other. A menu may hold alternatives for one link."""
    places: dict[str, str] = {}
    for change in changes:
        if change.id in places:
            cause = f"the id {quoted(change.id)} is already used ({places[change.id]})"
            raise InputError(cause, "Give each change its own id.", change.place)
        places[change.id] = change.place
    grown = _with_new_links(network, changes)
    for change in changes:
        with located(change.place):
            for node in change.node:
                grown.find_node(node)
            for link in grown.find_links(change.link):
                _require_fit(grown.links[link], change)
    for first, second, id in conflicts(changes):
        one, other = changes[first], changes[second]
        if not menu or "remove-link" in (one.action, other.action):
            cause = (
                f"its {other.action} of the {'site' if other.node else 'link'} {quoted(id)} contradicts the "
                f"{one.action} in {one.place}"
            )
            raise InputError(cause, "Keep one of the two.", other.place)


def _require_fit(link: Link, change: Change) -> None:
    if change.action == "second-cable" and link.shared_cuts is not None:
        raise InputError(f"the link {quoted(link.id)} has a second cable already", "Remove this change.")
    for name in change.srlg:
        is_trench = name == ALL_TRENCHES or (name.startswith("Trench ") and (link.id in name or "#" in name))
        if name not in link.srlg and not is_trench:
            otherwise = f"Name one of its groups, one of its shared trenches, or {quoted(ALL_TRENCHES)} for all those."
            cause = f"the link {quoted(link.id)} is in no group {quoted(name)}"
            raise InputError(cause, suggestion(name, link.srlg, otherwise))


def idle_changes(network: Network, changes: Sequence[Change]) -> list[str]:
    """A note on the hardenings that leave their links as they are."""

    def is_idle(change: Change) -> bool:
        links = [network.links[network.link_index[id]] for id in change.link if id in network.link_index]
        is_laid_so = all((link.installation or "buried") == change.installation for link in links)
        return (
            change.action == "harden"
            and bool(links)
            and is_laid_so
            and not (change.intensity or change.wind or change.link_fields)
        )

    if not (idle := [change.id for change in changes if is_idle(change)]):
        return []
    return [
        f"These changes do nothing, since their links are laid so already: {listed(idle)}. A link counts as buried "
        'unless the map gives its "installation".'
    ]


def apply_changes(network: Network, changes: Sequence[Change], repair_hours: float | None = None) -> Network:
    """The network with every change made a fact of its links. New links come last, and the order does not matter.

    `repair_hours` is the time assumed for links that state none: a faster repair scales a stated unavailability by it.
    """
    if not changes:
        return network
    require_applicable(network, changes)
    grown = _with_new_links(network, changes)
    links = {link.id: link for link in grown.links}
    for change in in_working_order(changes):
        for id in change.link:
            if change.action == "remove-link":
                del links[id]
            else:
                links[id] = changed_link(links[id], change, repair_hours)
    if not links:
        raise InputError("the changes leave no link", "Keep at least one.", changes[-1].place)
    nodes = list(grown.nodes)
    for change in changes:
        for site in map(grown.find_node, change.node):
            nodes[site] = replace(
                nodes[site], attributes={**nodes[site].attributes, BACKUP_HOURS: change.backup_hours or 0}
            )
    return replace(grown, nodes=nodes, links=list(links.values()))


def in_working_order(changes: Sequence[Change]) -> list[Change]:
    """Repairs come first: a stated unavailability is scaled by today's repair time, which hardening may alter."""
    return sorted(changes, key=lambda change: change.action != "repair")


def changed_link(link: Link, change: Change, repair_hours: float | None = None) -> Link:
    """A link under a change that neither adds nor removes it."""
    if change.action == "second-cable":
        return replace(link, shared_cuts=change.shared_cuts or 0.0)
    if change.action == "separate":
        groups = tuple(name for name in link.srlg if name not in change.srlg)
        return replace(link, srlg=groups, separated_from=tuple(sorted({*link.separated_from, *change.srlg})))
    if change.action == "harden":
        return replace(
            relaid(link, change.installation, repair_hours),
            survives_intensity=max(change.intensity or 0, link.survives_intensity or 0) or None,
            survives_wind=max(change.wind or 0, link.survives_wind or 0) or None,
            attributes={**link.attributes, **change.link_fields.get("attributes", {})},
        )
    if change.repair_hours is not None:
        factor = change.repair_hours / repair_hours_of(link, repair_hours)
        share = link.unavailability and min(link.unavailability * factor, 1.0)
        return replace(link, repair_hours=change.repair_hours, unavailability=share)
    added = change.capacity or 0
    back = None if link.capacity_back is None else link.capacity_back + added
    return replace(link, capacity=math.fsum((link.capacity or 0, added)), capacity_back=back)


def _with_new_links(network: Network, changes: Sequence[Change]) -> Network:
    added = [change for change in changes if change.action == "add-link"]
    if not added:
        return network
    if nodes := {node.id: node for change in added for node in change.new_nodes if node not in network.nodes}:
        network = replace(network, nodes=[*network.nodes, *nodes.values()])
    return replace(network, links=[*network.links, *(_new_link(network, change) for change in added)])


def _new_link(network: Network, change: Change) -> Link:
    with located(change.place):
        if change.id in network.link_index:
            raise InputError(f"the network already has a link {quoted(change.id)}", "Give the change another id.")
        source, target = (network.nodes[network.find_node(str(end))] for end in (change.source, change.target))
        if source is target:
            raise InputError(f"both ends of the new link are {quoted(source.name)}", "Give two different nodes.")
        return Link(
            change.id,
            source.id,
            target.id,
            km=change.km,
            repair_hours=change.repair_hours,
            capacity=change.capacity,
            srlg=tuple(change.srlg),
            points=change.geometry,
            installation=change.installation,
            survives_intensity=change.intensity,
            survives_wind=change.wind,
            **change.link_fields,
        )
