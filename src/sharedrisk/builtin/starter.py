"""The files that `example` writes. The cities are real; the networks, prices and hazard are made up."""

from collections import Counter
from typing import Any

from sharedrisk.model.network import GroupRisk, Link, Network, Node

StarterRows = list[dict[str, Any]]

_NODES = [
    Node("TO", "Torino", 7.69, 45.07),
    Node("MI", "Milano", 9.19, 45.46),
    Node("VR", "Verona", 10.99, 45.44),
    Node("VE", "Venezia", 12.24, 45.49),
    Node("GE", "Genova", 8.93, 44.41),
    Node("BO", "Bologna", 11.34, 44.49),
    Node("PI", "Pisa", 10.40, 43.72),
    Node("FI", "Firenze", 11.26, 43.77),
    Node("AN", "Ancona", 13.51, 43.62),
    Node("RM", "Roma", 12.50, 41.90),
    Node("PE", "Pescara", 14.21, 42.46),
    Node("NA", "Napoli", 14.27, 40.85),
    Node("BA", "Bari", 16.87, 41.12),
]
_KM = {
    "TO-MI": 145, "TO-GE": 170, "MI-GE": 140, "MI-VR": 160, "MI-BO": 215, "VR-VE": 115, "VR-BO": 125, "VE-BO": 155,
    "GE-PI": 165, "PI-FI": 85, "BO-FI": 105, "BO-AN": 215, "PI-RM": 330, "FI-RM": 275, "AN-PE": 160, "RM-PE": 205,
    "RM-NA": 225, "PE-BA": 305, "NA-BA": 260,
}  # fmt: skip
_DUCTS = {
    GroupRisk("milano-east-duct", rate=0.1, repair_hours=12): ("MI-VR", "MI-BO"),
    GroupRisk("roma-north-duct", rate=0.2, repair_hours=12): ("PI-RM", "FI-RM"),
}

DEMANDS: StarterRows = [
    {"source": source, "target": target, "availability": wanted, "primary": primary, "backup": backup}
    for source, target, wanted, primary, backup in (
        ("Milano", "Roma", "99.999%", "MI;BO;FI;RM", "MI;GE;PI;RM"),
        ("Milano", "Venezia", "99.995%", "MI;VR;VE", "MI;BO;VE"),
        ("Torino", "Firenze", "99.995%", "TO;GE;PI;FI", "TO;MI;BO;FI"),
        ("Roma", "Bari", "99.999%", "RM;NA;BA", "RM;PE;BA"),
    )
]
HAZARD: StarterRows = [
    {
        "name": f"Made-up {name}",
        "lon": lon,
        "lat": lat,
        "radius_km": km,
        "return_period": years,
        "repair_hours": hours,
    }
    for name, lon, lat, km, years, hours in (
        ("Po valley flood", 11.45, 45.0, 40, 50, 72),
        ("Ligurian landslides", 8.8, 44.65, 20, 10, 48),
        ("Apennine earthquake", 13.6, 42.6, 45, 100, 120),
        ("Campania earthquake", 14.5, 40.9, 40, 150, 120),
    )
]
_MILANO_EAST, _ROMA_NORTH = (9.42, 45.42), (12.42, 42.12)
"""Where two cables that left a city in one trench part."""
_TORTONA = (8.87, 44.9)
_CABLES: dict[str, list[str | tuple[float, float]]] = {
    "coast": ["MI", (9.1, 45.15), _TORTONA, (8.85, 44.65), "GE", (9.3, 44.5), (9.95, 44.25), (10.35, 43.95), "PI",
              (11.2, 42.85), _ROMA_NORTH, "RM"],
    "hills": ["MI", _MILANO_EAST, (10.33, 44.8), "BO", (11.2, 44.15), "FI", (12.1, 42.9), _ROMA_NORTH, "RM"],
    "plain": ["MI", _MILANO_EAST, "VR", (11.7, 45.55), "VE", (12.1, 45.45), (11.79, 45.07), "BO"],
    "south": ["BO", (12.45, 43.95), (13.2, 43.6), "AN", (13.7, 42.9), "PE", (14.3, 42.2), (15.4, 41.4), "BA",
              (15.3, 41.0), "NA", (13.8, 41.5), "RM"],
    "spur": ["TO", (8.2, 44.9), _TORTONA],
}  # fmt: skip
CONTRACTS: StarterRows = [
    {"id": id, "source": source, "target": target, "availability": wanted, "monthly_charge": charge}
    for id, source, target, wanted, charge in (
        ("bank", "Milano", "Roma", "99.99%", 40_000),
        ("factory", "Torino", "Bologna", "99.99%", 25_000),
        ("port", "Genova", "Venezia", "99.95%", 15_000),
        ("hospital", "Roma", "Bari", "99.9%", 10_000),
    )
]
OFFERS: StarterRows = [
    {"id": f"{source}-{target}".lower(), "action": "add-link", "source": source, "target": target, "cost": cost}
    for source, target, cost in (
        ("Torino", "Milano", 90_000),
        ("Torino", "Genova", 110_000),
        ("Genova", "Bologna", 140_000),
        ("Pisa", "Firenze", 50_000),
        ("Roma", "Pescara", 100_000),
    )
]
STUDY = """\
# Give this file to any command in place of a network. Paths are relative to it, and flags override it.
network = "survey.geojson"   # or a workbook: network.xlsx is a form to fill in, and demands.csv its circuits
demands = "contracts.csv"
# changes = ["plan.csv"]

# Options that every command has.
[options]
junctions = true    # split the drawn cables at the sites, and where they meet
currency = "EUR"
# total_cuts = 6    # last year's count, on the whole network

# A block for each hazard, with settings of its own.
[[hazard]]
source = "builtin"

# [[hazard]]
# source = "hazard.csv"

# A table named after a command holds that command's own options.
[invest]
options = "offers.csv"
"""


def network() -> Network:
    links, ports = [], Counter[str]()
    for id, km in _KM.items():
        source, target = id.split("-")
        interfaces = {"source_interface": f"et-0/0/{ports[source]}.0", "target_interface": f"et-0/0/{ports[target]}.0"}
        ports.update((source, target))
        ducts = tuple(duct.name for duct, inside in _DUCTS.items() if id in inside)
        links.append(Link(id, source, target, km, capacity=400, srlg=ducts, attributes=interfaces))
    return Network(_NODES, links, name="network", group_risks=tuple(_DUCTS))


def workbook() -> dict[str, StarterRows]:
    """Empty columns show what else a planner may fill in."""
    links = [
        {"id": link.id, "source": link.source, "target": link.target, "km": link.km, "availability": None}
        | {"capacity": link.capacity, "srlg": link.srlg, **link.attributes, "geometry": None}
        for link in network().links
    ]
    return {
        "nodes": [{"id": node.id, "name": node.name, "lon": node.lon, "lat": node.lat} for node in _NODES],
        "links": links,
        "srlgs": [{"id": duct.name, "rate": duct.rate, "repair_hours": duct.repair_hours} for duct in _DUCTS],
    }


def survey() -> dict[str, Any]:
    """GeoJSON as a surveyor draws it: long cables that pass the sites, and say nothing of what they join."""
    places = {node.id: (node.lon, node.lat) for node in _NODES}
    sites = [_feature({"name": node.name}, "Point", places[node.id]) for node in _NODES]
    cables = [
        _feature({"id": id}, "LineString", [places[stop] if isinstance(stop, str) else stop for stop in stops])
        for id, stops in _CABLES.items()
    ]
    return {"type": "FeatureCollection", "features": sites + cables}


def _feature(fields: dict[str, Any], shape: str, coordinates: Any) -> dict[str, Any]:
    return {"type": "Feature", "properties": fields, "geometry": {"type": shape, "coordinates": coordinates}}
