"""Tables and columns that several results show."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sharedrisk.model.demands import Demand
from sharedrisk.model.errors import counted, short_source
from sharedrisk.model.exposure import Exposure, NamedRisk
from sharedrisk.model.network import Network
from sharedrisk.model.paths import Path
from sharedrisk.model.risks import RiskModel
from sharedrisk.results.causes import link_causes
from sharedrisk.results.connections import Connection, Route
from sharedrisk.results.units import down_verb, downtime, figure, percent
from sharedrisk.results.view import Column, Table, columns_of

LIKELIEST = 20
VERDICTS = {True: "met", False: "missed", None: ""}

CONNECTION = columns_of(Route)
TARGET = Column("required_availability", "target", "target", "The availability that it should reach")
VERDICT = Column("verdict", "on average", "verdict", "Whether its average over many years meets its target")
UPTIME = CONNECTION["unavailability"]._replace(heading="up", kind="uptime", help="Its availability")


def figure_columns(rows: Sequence[Mapping[str, Any]], per_event: bool, currency: str = "") -> list[Column]:
    """Those that some of these connections fill. A verdict always stands beside the chance of a breach."""
    first = [TARGET, *([] if per_event else [UPTIME]), CONNECTION["unavailability"], VERDICT]
    credits = CONNECTION["expected_credit_per_year"]._replace(heading=f"{currency or 'credits'} a year")
    first += [CONNECTION["breach_probability_year"], credits]
    rest = [column.extra() for key, column in CONNECTION.items() if all(key != each.key for each in first)]
    return [column for column in first + rest if any(row.get(column.key) not in (None, "") for row in rows)]


def connection_name(network: Network, source: str, target: str) -> str:
    return f"{node_name(network, source)} to {node_name(network, target)}"


def node_name(network: Network, node: str) -> str:
    return network.nodes[network.node_index[node]].name


def path_text(network: Network, path: Path) -> str:
    lit = f" (wavelength {path.wavelength})" if path.wavelength else ""
    return " > ".join(node_name(network, node) for node in path.nodes) + lit


def km_text(km: float | None) -> str:
    return "?" if km is None or km != km else figure(km)


def proof_note(route: Route) -> str:
    return proof_words(route.unavailability, route.optimal, route.gap, route.sampling_error) if route.paths else ""


def proof_words(down: float, is_proven: bool, gap: float, sampling_error: float | None) -> str:
    if not (is_proven or down):
        return ""
    proof = "proven" if is_proven else f"no other is more than {percent(gap)} better"
    if sampling_error:
        return f"{proof} for the simulated disasters, with a sampling error of {percent(sampling_error / down)}"
    return proof


def target_note(is_met: bool | None) -> str:
    return "" if is_met is None else f"{'meets' if is_met else 'misses'} its target on average"


def connection_cells(network: Network, connection: Connection) -> dict[str, Any]:
    return cells_of(network, connection, vars(connection) if connection.paths else {})


def cells_of(network: Network, demand: Connection | Demand, figures: Mapping[str, Any]) -> dict[str, Any]:
    """What every table of connections says of one: its id, its ends, its figures and the user's own columns."""
    return {
        **({key: figures.get(key) for key in CONNECTION} if figures else {}),
        "id": demand.id,
        "name": connection_name(network, demand.source, demand.target),
        "by_cause": figures.get("by_cause"),
        "ends": [network.node_index[demand.source], network.node_index[demand.target]],
        **{f"own {name}": value for name, value in demand.columns.items()},
    }


def connection_columns(demands: Sequence[Any], *figures: Column) -> list[Column]:
    """The id if any of these demands or connections has one, the ends, the figures, and the user's own columns."""
    ids = [Column("id", "circuit")] if any(demand.id is not None for demand in demands) else []
    own = [Column(f"own {name}", name, is_extra=True) for name in dict.fromkeys(n for d in demands for n in d.columns)]
    return [*ids, Column("name", "between"), *figures, *own]


def risk_rows(risks: Iterable[NamedRisk]) -> list[dict[str, Any]]:
    return [vars(risk) | {"size": len(risk.links)} for risk in risks]


def likeliest_risks(exposure: Exposure, most: int, printed: int) -> Table:
    rows = risk_rows(map(exposure.named, exposure.likeliest(1, most)))
    columns = [
        Column("probability", "", "downtime"),
        Column("size", "links", "count"),
        Column("name", "likeliest risks"),
    ]
    return Table("risks", "Risks", columns, rows, f"The likeliest come first, up to {most:,}.", printed=printed)


def likeliest_shared_risks(exposure: Exposure, printed: int = 0) -> Table:
    rows = risk_rows(map(exposure.named, exposure.likeliest(2, LIKELIEST)))
    columns = [Column("probability", "", "downtime"), Column("name", "likeliest shared risks")]
    note = "Each takes down several links at once."
    return Table("shared_risks", "Likeliest shared risks", columns, rows, note, printed=printed)


def risks_by_connection(
    network: Network, heading: str, found: Iterable[tuple[Connection, Sequence[NamedRisk]]]
) -> Table:
    """For the terminal. The page lists a connection's risks when it is chosen."""
    rows = [
        vars(risk) | {"connection": "" if rank else each.id or connection_name(network, each.source, each.target)}
        for each, risks in found
        for rank, risk in enumerate(risks[:5])
    ]
    columns = [Column("connection", ""), Column("probability", "", "downtime"), Column("name", heading)]
    return Table("blamed_risks", heading.capitalize(), columns, rows, printed=5, on_page=False)


def link_rows(network: Network, risks: RiskModel | None) -> list[dict[str, Any]]:
    """`exposure` is the chance that the link is down, on the model's basis."""
    rows: list[dict[str, Any]] = [
        {"id": link.id, "source": link.source, "target": link.target, "name": network.link_label(position)}
        | {"km": None if km != km else km, "links": [link.id]}
        for position, (link, km) in enumerate(zip(network.links, network.km.tolist(), strict=True))
    ]
    for row, chance in zip(rows, risks.probability_of(risks.link_weights).tolist() if risks else (), strict=False):
        row["exposure"] = chance
    return rows


def risk_sentences(risks: RiskModel) -> list[str]:
    """What the risks come to."""
    some = downtime(risks.failure_probability(), risks.per_event)
    return [f"{counted(len(risks.sets), 'risk')}. Some link {down_verb(risks.per_event)} {some}.", *link_causes(risks)]


def source_sentences(risks: RiskModel) -> list[str]:
    """What each source was taken to be."""
    sentences = []
    for table in risks.tables:
        facts = [
            f"{key.replace('_', ' ')} {f'{value:.5g}' if isinstance(value, float) else value}"
            for key, value in table.settings.items()
            if "sha256" not in key and value is not None and not isinstance(value, dict)
        ]
        about = f" ({', '.join(facts)})" if facts else ""
        sentences.append(f"{short_source(table.source) or 'Listed'}: {counted(len(table), 'risk')}{about}.")
    return sentences
