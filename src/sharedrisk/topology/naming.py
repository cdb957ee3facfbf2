"""Ids and names for what a map does not name. None depends on the order of its features."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from sharedrisk.model.network import Link, Network, Node
from sharedrisk.model.survey import Survey
from sharedrisk.topology.pieces import Piece

_SEPARATORS = re.compile(r"[\s,;|]+")


def unique(wanted: Sequence[str], taken: Iterable[str] = (), form: str = "{}_{}") -> list[str]:
    """The first of each text stays as it is, and the others get a number."""
    used, reserved, numbers, found = set(taken), set(wanted), Counter[str](), []
    for text in wanted:
        free = text
        while free in used or (free != text and free in reserved):
            numbers[text] += 1
            free = form.format(text, numbers[text] + 1)
        used.add(free)
        found.append(free)
    return found


def label_of(link: Link, survey: Survey) -> str:
    """What the map calls a line, if anything."""
    names = [str(value) for key, value in link.attributes.items() if key.casefold() in ("name", "label")]
    return names[0] if names else "" if link.id in survey.unnamed_links else link.id


def junction_name(lines: Sequence[str], marker: Node | None, site: Node | None) -> str:
    """After the manhole that it is in and a site nearby, or else a line that ends there or passes."""
    if marker and site and len(lines) > 1:
        return f"{marker.name} near {site.name}"
    what = "end" if len(lines) == 1 else marker.name if marker else "junction"
    line = next(filter(None, lines), None)
    return f"{line} ({what})" if line else marker.name if marker else ""


def link_ids(
    network: Network, survey: Survey, rows: Sequence[Sequence[Piece]], ends: Sequence[tuple[str, str]], taken: set[str]
) -> list[str]:
    """A line keeps its id, and its pieces are numbered from its start. Lines in a row take the first id among them.
    A line with no id is called after its ends."""
    pieces_of = defaultdict(list)
    for number, row in enumerate(rows):
        named = [piece for piece in row if network.links[piece.link].id not in survey.unnamed_links]
        lead = min(named, key=lambda piece: network.links[piece.link].id, default=None)
        if lead:
            pieces_of[lead.link].append((min(lead.start, lead.end), number))
    wanted = [_SEPARATORS.sub("_", "-".join(pair)) for pair in ends]
    whole = set()
    for link, pieces in pieces_of.items():
        for place, (_, number) in enumerate(sorted(pieces), 1):
            wanted[number] = network.links[link].id + (f".{place}" if len(pieces) > 1 else "")
        whole |= {pieces[0][1]} if len(pieces) == 1 else set()
    order = sorted(range(len(rows)), key=lambda number: number not in whole)
    ids = dict(zip(order, unique([wanted[number] for number in order], taken), strict=True))
    return [ids[number] for number in range(len(rows))]
