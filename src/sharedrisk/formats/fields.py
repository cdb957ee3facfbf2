"""What the fields of every table may be called, and how the less plain ones are read."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from sharedrisk.formats import quantities as unit
from sharedrisk.formats.headings import IGNORED, Explained, Field, Names, means
from sharedrisk.formats.lengths import LENGTH
from sharedrisk.formats.records import Record
from sharedrisk.geometry.polylines import Coordinates
from sharedrisk.model.errors import InputError, located, quoted, require_positive, suggestion

# A Shapefile cuts the names of its fields to ten letters, hence spellings such as "availabili".
NODE_ID = Field("id node_id site_id node site code")
NAME = Field("name label node_name site_name")
PLACE_NAME = ("city", "pop")
"""What names a node that has neither id nor name."""
LON = Field("lon longitude long lng lon_deg longitude_deg", "in degrees; or `x`, on a plane")
LAT = Field("lat latitude lat_deg latitude_deg", "or `y`")
LINK_ID = Field("id link_id link span_id circuit_id edge_id", "by default its position, from `0`")
SOURCE = Field(
    "source from a_end src node_a site_a from_node source_id origin a_node a_site from_site source_node a a_end_site",
    "a node's id or name",
)
TARGET = Field(
    "target to b_end z_end dst node_b node_z site_b to_node target_id destination site_z b_node z_node b_site z_site "
    "to_site target_node b z b_end_site z_end_site",
    "the other end",
)
AVAILABILITY = Field("availability avail availabili", "its share of time up", unit.percent)
UNAVAILABILITY = Field("unavailability unav unavailabi", "its share of time down", unit.percent)
REPAIR_HOURS = Field("repair_hours mttr_hours mttr_h repair_hou repair_time time_to_repair", "in hours", unit.hours)
MTTR = Field("mttr", "the same", unit.hours)
MEAN_REPAIR = Field(" ".join(REPAIR_HOURS + MTTR), "in hours", unit.hours)
"""A map may use `mttr` for something else, so its links are read with more care."""
MTBF = Field("mtbf", "hours between cuts", unit.hours)
CUTS = Field(
    "cuts_per_year cuts_year cuts_per_y faults_per_year faults_year",
    "its everyday cuts",
    hint="(?:cut|fault|failure|break|outage)s?_(?:rate|per_(?:yr|annum|year|month)|a_year|yr|pa$)",
)
INSTALLATION = Field(
    "installation installation_type installati deployment placement", "`buried`, `aerial` or `submarine`"
)
CAPACITY = Field("capacity", "for each direction, in Gbit/s", unit.gbps)
SRLG = Field("srlg srlgs", "a list of groups")
GEOMETRY = Field("geometry wkt", "WKT")
CORRIDOR = ("corridor_wkt", "corridor_w")
WAVELENGTHS = ("wavelengths", "wavelength")
INTERFACES = {
    "source_interface": ("source_interface", "from_interface", "a_end_interface", "a_interface", "source_int"),
    "target_interface": (
        *("target_interface", "to_interface", "b_end_interface", "z_end_interface", "b_interface", "z_interface"),
        "target_int",
    ),
}
GROUP_ID = ("id", "srlg", "name", "label")
WEIGHT = Field("weight demand traffic", "how much it counts", unit.gbps)
LINKS = Field("links link link_ids", "a list")
NODES = Field("nodes node node_ids", "a list")
RATE = Field(
    "rate rate_per_year annual_rate annual_frequency",
    "events a year",
    unit.per_year,
    "rate|freq|annual|period|probab|chance|likelihood|recurr|aep",
)
RETURN_PERIOD = Field("return_period return_per recurrence_interval", "in years", unit.years)
PROBABILITY = Field("probability probabilit", "in the next event", unit.percent)
LIKELIHOOD = RATE | RETURN_PERIOD | PROBABILITY
RADIUS = Field("radius_km radius", "of a footprint, in km", unit.km)

CIRCUIT_ID = Field("id circuit_id demand_id service_id circuit circuit_ref circuit_no cid")
PROMISED = Field(
    "availability avail availabili sla sla_availability availability_sla sla_target availability_target "
    "target_availability required_availability uptime",
    "its target",
    unit.percent,
    "sla|slo|availab|uptime|target|nines|commit|guarant",
)
CHARGE = Field(
    "monthly_charge mrc monthly_recurring_charge monthly_fee monthly_rental monthly_price mrr",
    "the base of its credits",
    unit.money_a_month,
    "charge|fee|price|revenue|rent|tariff|bill|cost|amount",
)
YEARLY_CHARGE = Field("yearly_charge annual_charge arc annual_recurring_charge", "in its place", unit.money_a_year)
DOWNTIME_COST = Field("downtime_cost outage_cost", "of an hour, beside credits", unit.money_an_hour)
WINDOW = Field("window sla_window measurement_period", "`month`, `quarter` or `year`")
MAX_MS = Field("max_ms max_latency", "one way", unit.milliseconds)
TRAFFIC = Field("traffic demand", "from source to target, in Gbit/s", unit.gbps)
PRIMARY = Field(
    "primary working primary_route primary_path working_route working_path main_route main_path route_working",
    "its [path](formats.md#paths) today",
    hint="rout|path|via|hops|work|main",
)
BACKUP = Field(
    "backup protect backup_route backup_path protect_route protect_path protection_route protection_path "
    "secondary_route secondary_path diverse_route standby_route route_protect",
    "its second path",
    hint="protect|backup|divers|second|standby|altern|redund|rout|path",
)
PRIMARY_LINKS, BACKUP_LINKS = Field("primary_links", "the same as link ids"), Field("backup_links")

BELOW = Field(
    "availability avail below uptime max_availability availability_below sla", "that a window is below", unit.percent
)
OVER = Field(
    "minutes downtime_minutes minutes_down outage_minutes min_minutes minutes_from from_minutes downtime",
    "or the minutes down that it is over",
    unit.minutes,
)
CREDIT = Field("credit service_credit credit_share rebate", "as a share of the monthly charge", unit.percent)

CHANGE_ID, ACTION = Field("id change_id change"), Field("action")
COST = Field("cost price capex", "once", unit.money, "cost|price|capex|budget|amount|quote|invest|spend")
YEARLY_COST = Field("yearly_cost annual_cost opex", "to keep it up", unit.money_a_year)
BACKUP_HOURS = Field(
    "backup_hours battery_hours autonomy backup_hou", "how long a site runs without the grid", unit.hours
)
SPAN = Field(
    "link links link_ids link_id span span_id link_name affected_link segment section cable edge",
    "ids, or a span's two ends",
)
SITE = Field("site node site_name site_id affected_site", "in place of a span")
CAUSE = Field("cause root_cause reason rfo fault_type", "in words")
WORK_ID = Field(
    "id window_id work_id change_id maintenance_id ticket ticket_id ticket_no ticket_number number reference"
)
WORK_HOURS = Field(
    "hours duration repair_hours hours_to_mend time_to_repair repair_time",
    "that the work takes, travel included",
    unit.hours,
    "hour|durat|eta$|ett?r$|mttr",
)
STATUS = Field("status state", "`closed` and `cancelled` rows are left out")

NODE_FIELDS = (NODE_ID, NAME, LON, LAT, AVAILABILITY, UNAVAILABILITY)
PLANE_FIELDS = (("x",), ("y",), ("pos",))
LINK_FIELDS: tuple[Names, ...] = (LINK_ID, SOURCE, TARGET, LENGTH, AVAILABILITY, UNAVAILABILITY, REPAIR_HOURS, CAPACITY)
LINK_FIELDS += (SRLG, GEOMETRY, ("points",), CORRIDOR, ("over",), WAVELENGTHS)
CIRCUIT_FIELDS: tuple[Field, ...] = (
    CIRCUIT_ID,
    SOURCE,
    TARGET,
    PROMISED,
    CHARGE,
    YEARLY_CHARGE,
    WINDOW,
    MAX_MS,
    PRIMARY,
    BACKUP,
)
CIRCUIT_FIELDS += (PRIMARY_LINKS, BACKUP_LINKS, WEIGHT, TRAFFIC, DOWNTIME_COST)


def _moments(*words: str) -> str:
    """Dates come before times, so that a column of times alone is joined to its date."""
    endings = ("", "_date", "_at", "_on", "_time", "_datetime", "_date_time", "_timestamp", "time", "_utc", "_time_utc")
    return " ".join(word + ending for word in words for ending in endings)


START_WORDS = ("start", "started", "outage_start", "begin", "down", "opened", "open", "created", "reported", "from")
END_WORDS = ("end", "ended", "outage_end", "restored", "up", "cleared", "resolved", "closed", "close", "to")
START, END = Field(_moments(*START_WORDS)), Field(_moments(*END_WORDS))
ZONE = Field("timezone time_zone tz zone", "for times that state none")

TABLES: dict[str, tuple[Field, ...]] = {
    "nodes": (*NODE_FIELDS, BACKUP_HOURS),
    "links": (LINK_ID, SOURCE, TARGET, LENGTH, GEOMETRY, INSTALLATION, CUTS, MTBF, REPAIR_HOURS, MTTR, CAPACITY, SRLG),
    "circuits": CIRCUIT_FIELDS,
    "credits": (BELOW, OVER, CREDIT),
    "changes": (CHANGE_ID, ACTION, COST, YEARLY_COST, SPAN, SITE, BACKUP_HOURS),
    "tickets": (SPAN, SITE, START, END, ZONE, CAUSE),
    "what is down, and calendars": (WORK_ID, WORK_HOURS, STATUS),
    "risks and footprints": (LINKS, NODES, RATE, RETURN_PERIOD, PROBABILITY, RADIUS, MEAN_REPAIR),
}
"""For the manual, and for telling a heading from a cell."""
_BEGINNINGS = tuple({name for table in TABLES.values() for field in table for name in field})


@lru_cache(maxsize=4096)
def is_known(column: str) -> bool:
    fields = (field for table in TABLES.values() for field in table)
    return column.startswith(_BEGINNINGS) and any(means(column, field) for field in fields)


def explained(columns: Mapping[str, str] | Sequence[str]) -> Explained:
    """From fields by heading, or texts such as `Fee=monthly_charge`."""
    fields = {}
    for said in pairs_of(columns):
        heading, _, name = said.rpartition("=")
        if not heading.strip():
            raise InputError(f"`columns` is {quoted(said)}", 'Give a heading and a field, as in "Fee=monthly_charge".')
        name = unit.field_name(name) or IGNORED
        if name != IGNORED and not is_known(name):
            known = sorted({field[0] for table in TABLES.values() for field in table} | {IGNORED})
            remedy = suggestion(name, known, f"Give one of: {', '.join(known)}.")
            raise InputError(f"`columns` names {quoted(name)}, which is no field", remedy)
        fields[unit.field_name(heading)] = name
    return Explained(fields)


def pairs_of(columns: Mapping[str, str] | Sequence[str]) -> list[str]:
    if isinstance(columns, Mapping):
        return [f"{heading}={name}" for heading, name in columns.items()]
    return [columns] if isinstance(columns, str) else list(columns)


def position_in(record: Record) -> tuple[Coordinates | None, bool | None]:
    """A record's coordinates, and whether they are planar: None if the field's name does not tell."""
    planar: bool | None = False
    x, y = record.degrees(LON, "EW"), record.degrees(LAT, "NS")
    if x is None and y is None:
        planar, x, y = True, record.number(("x",)), record.number(("y",))
    if x is None and y is None and "pos" in record.fields:
        parts = record.fields["pos"]
        if not isinstance(parts, list | tuple):
            parts = re.findall(r"[^\s,;|()\[\]!]+", record.required(("pos",)))
        pair = Record(record.where, dict(zip("xy", parts, strict=False)))
        planar, x, y = None, pair.number(("x",)), pair.number(("y",))
    if x is None and y is None:
        return None, None
    if x is None or y is None:
        raise record.error("it has only one of its two coordinates", "Give both or neither.")
    if planar is False:
        require_on_earth((x, y), record.where)
    return (x, y), planar


def is_on_earth(position: Coordinates) -> bool:
    return -180 <= position[0] <= 360 and abs(position[1]) <= 90


def require_on_earth(position: Coordinates, where: str) -> None:
    if not is_on_earth(position):
        remedy = "Give degrees, state a GIS file's CRS, or name plain coordinates x and y."
        if is_on_earth(position[::-1]):
            remedy = "They look swapped: exchange them."
        raise InputError(f"longitude {position[0]:g}, latitude {position[1]:g} is no place on Earth", remedy, where)


def unavailability_in(record: Record) -> float | None:
    down = record.share(UNAVAILABILITY)
    from_availability = record.share(AVAILABILITY, complement=True, is_availability=True)
    if down is not None and from_availability is not None and not math.isclose(down, from_availability, abs_tol=1e-9):
        raise record.error("its availability and its unavailability do not sum to 1", "Keep one of the two.")
    return from_availability if down is None else down


def rate_in(record: Record) -> float | None:
    """Events a year, from a rate or a return period."""
    rate, period = record.number(RATE), record.number(RETURN_PERIOD)
    if period is None:
        return rate
    if rate is not None and not math.isclose(rate * period, 1, rel_tol=0.05):
        raise record.error("its rate and its return_period say in several ways how likely it is", "Keep one of them.")
    with located(record.where):
        require_positive(period, "the return_period")
    return 1 / period if rate is None else rate


def wavelengths_in(record: Record) -> frozenset[str] | None:
    """Names, or ranges of channel numbers such as `1-40`. The word `none` says that none is free."""
    return _channels(record.items(WAVELENGTHS)) if record.find(WAVELENGTHS) else None


@lru_cache(maxsize=256)
def _channels(items: tuple[str, ...]) -> frozenset[str]:
    free: set[str] = set()
    for word in {word for item in items for word in item.split()}:
        span = re.fullmatch(r"(\d{1,4})-(\d{1,4})", word)
        free |= set(map(str, range(int(span[1]), int(span[2]) + 1))) if span else {word}
    return frozenset(name for name in free if name.lower() != "none")
