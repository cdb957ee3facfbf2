"""A quote for one customer: the sites at each end, and the highest usual target that can be sold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sharedrisk.analyses.review.pricing import Terms
from sharedrisk.model.availability import LinkPaths
from sharedrisk.model.errors import InputError, listed, located
from sharedrisk.model.network import Network
from sharedrisk.model.paths import allowed_downtime
from sharedrisk.model.risks import RiskModel
from sharedrisk.outages.breach import Accuracy, contract_risk
from sharedrisk.outages.index import event_index
from sharedrisk.outages.terms import Contract
from sharedrisk.outages.windows import MOST_PATHS
from sharedrisk.results.parts import CONNECTION, VERDICT, VERDICTS
from sharedrisk.results.units import percent, promised
from sharedrisk.results.view import Column, Table
from sharedrisk.study.run import Run

USUAL_TARGETS = (0.99, 0.995, 0.999, 0.9995, 0.9999, 0.99995, 0.99999)
DEFAULT_MAX_BREACH = 0.05

_ACCURACY = Accuracy(0.01, 1_000_000)

Sites = str | int | Sequence[str | int] | None


def sites_at_ends(network: Network, origins: Sites, destinations: Sites) -> tuple[list[int], list[int]]:
    ends = []
    for name, given in (("`origins`", origins), ("`destinations`", destinations)):
        with located(name):
            listing = [given] if isinstance(given, str | int) else given or ()
            ends.append(list(dict.fromkeys(map(network.find_node, listing))))
    if not all(ends):
        raise InputError("only one end of the connection was named", "Give both `origins` and `destinations`.")
    if both := [network.nodes[site].name for site in ends[0] if site in ends[1]]:
        raise InputError(f"the connection starts and ends at {listed(both)}", "Give each end its own sites.")
    return ends[0], ends[1]


@dataclass(frozen=True)
class Quote:
    """For each usual target: the chance of a breach in one window, of any in a year, and the error of that."""

    window: str
    max_breach: float
    offers: tuple[tuple[float, float, float, float], ...]
    unavailability: float = 0.0

    @property
    def availability(self) -> float | None:
        """The highest target that its mean meets and that keeps within `max_breach`, as all below it do."""
        best = None
        for target, _, in_year, _ in self.offers:
            if in_year > self.max_breach or self.unavailability > allowed_downtime(target):
                break
            best = target
        return best

    def rows(self) -> list[dict[str, Any]]:
        names = "availability", "breach_probability", "breach_probability_year", "breach_probability_year_error"
        return [dict(zip(names, offer, strict=True)) for offer in self.offers]

    def to_dict(self) -> dict[str, Any]:
        return {
            "availability": self.availability,
            "window": self.window,
            "max_breach": self.max_breach,
            "offers": self.rows(),
        }

    def sentence(self) -> str:
        limit = f"meets it on average, with at most a {percent(self.max_breach)} chance of a breach in a year"
        if self.availability is None:
            return f"Offer no usual SLA: not even at {promised(self.offers[0][0])} is it true that this route {limit}."
        chance = percent(self.offers[USUAL_TARGETS.index(self.availability)][2])
        return (
            f"Offer {promised(self.availability)}, measured by the {self.window}: it meets that on average, and the "
            f"chance of a breach in a year is {chance}. Equipment is left out."
        )

    def table(self) -> Table:
        rows = [
            row | {"name": promised(target), "verdict": VERDICTS[self.unavailability <= allowed_downtime(target)]}
            for row, target in zip(self.rows(), USUAL_TARGETS, strict=True)
        ]
        in_window = CONNECTION["breach_probability"]._replace(heading=f"breach in a {self.window}")
        columns = [Column("name", "SLA"), VERDICT, in_window, CONNECTION["breach_probability_year"]]
        return Table("offers", "What each SLA would risk", columns, rows, leads=True)


def quote(
    run: Run, risks: RiskModel, paths: LinkPaths, down: float, terms: Terms, max_breach: float | None
) -> Quote | None:
    index = event_index(risks)
    if index is None or not 0 < len(paths) <= MOST_PATHS:
        run.note_idle(["max_breach"], "there are no outages to count" if paths else "there is no route")
        return None
    offers = []
    for target in USUAL_TARGETS:
        risk = contract_risk(index, paths, Contract(target, None, terms.window), terms.law, _ACCURACY, run.seed)
        offers.append((target, risk.breach.value, *risk.breach_in_year))
    return Quote(terms.window, DEFAULT_MAX_BREACH if max_breach is None else max_breach, tuple(offers), down)
