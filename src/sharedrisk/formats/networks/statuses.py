"""Links that a map shows, but that are not in service."""

from collections import defaultdict
from collections.abc import Collection

from sharedrisk.formats.records import Names, field_name
from sharedrisk.model.errors import InputError, counted, listed, quoted, suggestion
from sharedrisk.model.former import corrected
from sharedrisk.model.network import Attributes, Network

OPERATIONAL = "operational"
STATUS: Names = (
    "status",
    "link_status",
    "linkstatus",
    "span_status",
    "cable_status",
    "circuit_status",
    "lifecycle_status",
)
STATUS += ("lifecyclestatus", "operational_status", "lifecycle", "state")
_WORDS = {
    OPERATIONAL: "active live inservice inuse lit existing built asbuilt up connected installed operating complete "
    "completed current production rfs readyforservice",
    "proposed": "proposal",
    "planned": "planning plan future design designed ordered onorder",
    "underConstruction": "construction inconstruction building inbuild inprogress provisioning staging staged",
    "inactive": "offline outofservice notinservice notoperational nonoperational disabled disconnected",
    "decommissioned": "retired abandoned removed cancelled canceled ceased terminated dismantled disused",
}
"""By the code of the Open Fibre Data Standard, what else people call it."""
_CODES = {word.lower(): code for code, words in _WORDS.items() for word in (code, *words.split())}


def status_code(text: object) -> str | None:
    return _CODES.get(field_name(str(text)).replace("_", ""))


def _status(attributes: Attributes) -> str | None:
    """The code, or else the words as they stand. A `state` may well be Texas, so only known words count there."""
    fields = {name: str(value) for key, value in attributes.items() if (name := field_name(key)) in STATUS}
    if not fields:
        return None
    name = min(fields, key=STATUS.index)
    return status_code(fields[name]) or (None if name == "state" else fields[name])


def in_service(network: Network, included: Collection[str] = ()) -> Network:
    """Without the links whose status says that they carry nothing, unless that status is `included`."""
    wanted = {_asked(text) for text in ([included] if isinstance(included, str) else included)}
    by_status = defaultdict(list)
    for link in network.links:
        by_status[_status(link.attributes) or OPERATIONAL].append(link.id)
    unknown = [status for status in by_status if status not in _WORDS]
    idle = {status: ids for status, ids in by_status.items() if status in _WORDS and status != OPERATIONAL}
    kept = [status for status in idle if wanted & {status, "all"}]
    gone = {id: None for status, ids in idle.items() if status not in kept for id in ids}
    notes = []
    if len(gone) == len(network.links):
        notes.append(f"no link is in service (they are {listed(idle)}), so all are read as if they were")
    elif gone:
        left = [status for status in idle if status not in kept]
        notes.append(
            f"left out {counted(len(gone), 'link')} with the status {listed(left)}: {listed(gone)}. To count such "
            f"links, pass `include_status={left[0]}` or `include_status=all`"
        )
        network = corrected(network, [link for link in network.links if link.id not in gone])
    if kept:
        notes.append(f"links with the status {listed(kept)} count as if they were in service")
    elif wanted:
        notes.append("no link that would be left out has the status given, so `include_status` changes nothing")
    if unknown:
        notes.append(f"links with the status {listed(unknown)} are taken to be in service")
    if not wanted and (sites := _idle_sites(network)):
        notes.append(f"these sites are not in service, but the links that end there count: {listed(sites)}")
    return network._with_warnings(*network.warnings, *(f"{network.source}: {note}." for note in notes))


def _asked(text: str) -> str:
    code = "all" if text.lower() == "all" else status_code(text)
    if code is None:
        choices = [*list(_WORDS)[1:], "all"]
        remedy = suggestion(text, choices, f"Choose among: {', '.join(choices)}.")
        raise InputError(f"`include_status` cannot be {quoted(text)}", remedy)
    return code


def _idle_sites(network: Network) -> list[str]:
    idle = _WORDS.keys() - {OPERATIONAL}
    return [
        node.name for n, node in enumerate(network.nodes) if _status(node.attributes) in idle and network.links_at[n]
    ]
