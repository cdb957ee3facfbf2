"""SNDlib, native and XML. Demands become the network's traffic, and the installed capacity a link's capacity."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from sharedrisk.formats.documents import child_texts
from sharedrisk.formats.files import Source
from sharedrisk.formats.networks.builder import NetworkBuilder
from sharedrisk.formats.records import Record
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.model.network import Network

_OPENING = re.compile(r"^[ \t]*(?:\?SNDlib native|NODES[ \t]*\([ \t]*$)", re.MULTILINE | re.IGNORECASE)
_SECTION = re.compile(r"(NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS|META) \(", re.IGNORECASE)
_WORD = r"[^\s()]+"
_ENDS = rf"(?P<id>{_WORD}) \( (?P<source>{_WORD}) (?P<target>{_WORD}) \)"
_ROWS = {
    "NODES": (re.compile(rf"(?P<id>{_WORD})(?: \( (?P<x>{_WORD}?),? (?P<y>{_WORD}) \))?"), "id ( longitude latitude )"),
    "LINKS": (
        re.compile(
            rf"{_ENDS} (?P<capacity>{_WORD}) (?P<capacity_cost>{_WORD}) (?P<routing_cost>{_WORD}) "
            rf"(?P<setup_cost>{_WORD}) \( ?(?P<modules>[^()]*?) \)"
        ),
        "id ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    ),
    "DEMANDS": (
        re.compile(rf"{_ENDS} {_WORD} (?P<weight>{_WORD}) {_WORD}"),
        "id ( source target ) routing_unit value max_path_length",
    ),
}
_COSTS = ("capacity_cost", "routing_cost", "setup_cost")


def is_sndlib(source: Source) -> bool:
    return _OPENING.search(source.text, 0, 1 << 16) is not None


def read_sndlib(source: Source) -> Network:
    rows: dict[str, list[Record]] = defaultdict(list)
    builder, section, depth, has_paths = NetworkBuilder(source.name, source.warnings), "", 0, False
    for number, raw in enumerate(source.text.split("\n"), 1):
        line = " ".join(raw.partition("#")[0].replace("(", " ( ").replace(")", " ) ").split())
        if depth == 0:
            if opening := _SECTION.match(line):
                section, depth = opening[1].upper(), line.count("(") - line.count(")")
            elif rows and line:
                raise InputError(
                    f"{quoted(line)} is outside any section", "Check the brackets.", source.at_line(number)
                )
        elif section in _ROWS and line not in ("", ")"):
            pattern, form = _ROWS[section]
            if (match := pattern.fullmatch(line)) is None:
                remedy = f"Write it as: {form}. If the file is cut off, download it again."
                raise InputError(f"{quoted(line)} does not fit the {section} section", remedy, source.at_line(number))
            rows[section].append(Record.of(source.at_line(number), match.groupdict()))
            builder.expect(len(rows["NODES"]), len(rows["LINKS"]))
        else:
            has_paths |= section == "ADMISSIBLE_PATHS" and "(" in line
            depth = max(0, depth + line.count("(") - line.count(")"))
    if depth:
        cause = f"the file is cut off: it ends inside the {section} section"
        raise InputError(cause, "Download it again.", source.at_offset(len(source.text.rstrip())))
    for node in rows["NODES"]:
        place = [node.fields["x"], node.fields["y"]] if "x" in node.fields else None
        builder.add_node(node.changed(x=None, y=None, pos=place))
    if any(node.position for node in builder.nodes.values()):
        kind = "plain x, y, since some cannot be degrees" if builder.is_planar else "degrees, since all of them can be"
        builder.warnings.append(f"{source.name} does not say what its coordinates are. They are read as {kind}.")
    name = re.search(r"^# network (.+)", source.text[:4096], re.MULTILINE)
    return _finish(builder, rows["LINKS"], rows["DEMANDS"], has_paths, name and name[1])


def is_sndlib_xml(root: Element) -> bool:
    return root.find("networkStructure") is not None


def read_sndlib_xml(source: Source, root: Element) -> Network:
    builder = NetworkBuilder(source.name, source.warnings)
    nodes, links = root.findall("networkStructure/nodes/node"), root.findall("networkStructure/links/link")
    builder.expect(len(nodes), len(links))
    stated = next((part.get("coordinatesType", "").lower() for part in root.iterfind("networkStructure/nodes")), "")

    def record(element: Element, number: int, **more: object) -> Record:
        return Record.of(f"{source.name}, {element.tag} {number}", {"id": element.get("id"), **more})

    for number, node in enumerate(nodes, 1):
        place = child_texts(node.find("coordinates"))
        x, y = place.get("x"), place.get("y")
        forms = {"geographical": {"lon": x, "lat": y}, "pixel": {"x": x, "y": y}}
        builder.add_node(record(node, number, **forms.get(stated, {"pos": [x, y] if place else None})))
    records = []
    for number, link in enumerate(links, 1):
        own, installed = child_texts(link), child_texts(link.find("preInstalledModule"))
        modules = (child_texts(module) for module in link.iterfind("additionalModules/addModule"))
        fields = {
            "source": own.get("source"),
            "target": own.get("target"),
            "capacity": installed.get("capacity"),
            **dict(zip(_COSTS, (installed.get("cost"), own.get("routingCost"), own.get("setupCost")), strict=True)),
            "modules": " ".join(module.get(key, "") for module in modules for key in ("capacity", "cost")),
        }
        records.append(record(link, number, **fields))
    return _finish(
        builder, records, xml_demands(source, root), root.find("demands/demand/admissiblePaths/*") is not None, None
    )


def xml_demands(source: Source, root: Element) -> list[Record]:
    return [
        Record.of(
            f"{source.name}, demand {number}",
            {"id": demand.get("id"), **child_texts(demand), "weight": (demand.findtext("demandValue") or "").strip()},
        )
        for number, demand in enumerate(root.iterfind("demands/demand"), 1)
    ]


def _finish(
    builder: NetworkBuilder, links: list[Record], demands: list[Record], has_paths: bool, name: str | None
) -> Network:
    """Where nothing at all is installed, the instance asks what to install, and the links have no capacity yet."""
    any_installed = any(link.number(("capacity",)) for link in links)
    for link in links:
        costs = {key: link.number((key,)) or 0.0 for key in _COSTS}
        builder.add_link(link.changed(capacity=link.number(("capacity",)) or 0.0 if any_installed else None, **costs))
    for demand in demands:
        builder.add_traffic(demand)
    if has_paths:
        builder.warnings.append(f"{builder.source}: its admissible paths are not used, so any path may carry a demand.")
    return builder.finish(name)
