"""`calibrate`: what do my own tickets say?"""

from dataclasses import dataclass
from typing import Annotated, Any

from sharedrisk.formats.files import FileName
from sharedrisk.formats.networks.opening import require_apart
from sharedrisk.formats.tickets import read_tickets
from sharedrisk.formats.writing.choosing import write_network
from sharedrisk.model.errors import InputError, counted, require_positive
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.settings import Setting
from sharedrisk.outages.calibration import LinkEstimate, SuspectedGroup, calibrated
from sharedrisk.outages.pooling import CONFIDENCE
from sharedrisk.outages.tickets import EQUIPMENT, FALSE_ALARM, POWER, TicketKind
from sharedrisk.results.base import Result
from sharedrisk.results.units import figure, percent, uptime
from sharedrisk.results.view import Column, Table, View
from sharedrisk.study.run import Run
from sharedrisk.study.settings import SEARCHING
from sharedrisk.study.study import Study
from sharedrisk.study.tickets import WITHIN_MINUTES, years_covered

_MOST_PRINTED = 20
_LONGEST_MINUTES = 360


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration(Result):
    """`network` holds the estimates, and the suspected groups with their rates."""

    links: tuple[LinkEstimate, ...]
    suspected_groups: tuple[SuspectedGroup, ...]
    years: float
    within_minutes: float
    kinds: tuple[TicketKind, ...] = ()
    """Only cuts enter the links' rates."""

    @property
    def site_availability(self) -> float | None:
        """Of the average site, from the tickets for power and equipment."""
        hours = sum(kind.hours or 0 for kind in self.kinds if kind.kind in (POWER, EQUIPMENT))
        return max(1 - hours / (len(self.network.sites) * self.years * HOURS_PER_YEAR), 0.0) if hours else None

    def _json(self) -> dict[str, Any]:
        return {
            "years": self.years,
            "confidence": CONFIDENCE,
            "site_availability": self.site_availability,
            "kinds": [vars(kind) | {"causes": list(kind.causes)} for kind in self.kinds],
            "links": [dict(vars(link)) for link in self.links],
            "suspected_groups": [vars(group) | {"links": list(group.links)} for group in self.suspected_groups],
        }

    def view(self) -> View:
        interval = f"With a chance of {percent(CONFIDENCE)}, the truth lies between the two"
        cuts = [Column("low", "from", "figure", interval), Column("high", "to", "figure", interval)]
        repair = Column("repair_hours", "repair hours", "figure", "The mean time from a cut to its repair")
        link_columns = [
            Column("name", "between"),
            Column("id", "link", is_extra=True),
            Column("tickets", "tickets", "count"),
            Column("raw_cuts_per_year", "seen a year", "figure", "Its own tickets over the years"),
            Column("cuts_per_year", "to expect", "figure", "Its cuts a year, without those of its suspected groups"),
            *cuts,
            repair,
            Column("repair_low", "from", "figure", interval, is_extra=True),
            Column("repair_high", "to", "figure", interval, is_extra=True),
        ]
        group_columns = [
            Column("joint_cuts", "joint cuts", "count"),
            Column("expected_by_chance", "by chance", "figure", "How many two of its links would have if unrelated"),
            Column("rate", "cuts/year", "figure"),
            *cuts,
            repair,
            Column("links", "suspected shared ducts", "words"),
        ]
        links = [
            vars(link) | {"name": self.network.link_label(position), "links": [link.id]}
            for position, link in sorted(enumerate(self.links), key=lambda item: -item[1].cuts_per_year)
        ]
        kind_columns = [
            Column("kind", "tickets by cause"),
            Column("tickets", "tickets", "count"),
            Column("faults", "faults", "count", "Tickets that overlap are one fault"),
            Column("hours", "hours in all", "figure"),
            Column("worded", "worded as"),
        ]
        kinds = [vars(kind) | {"name": kind.kind, "worded": ", ".join(kind.causes[:4])} for kind in self.kinds]
        tables = [
            Table("links", "Links", link_columns, links, "The most often cut come first.", printed=_MOST_PRINTED),
            Table("suspected_groups", "Suspected shared ducts", group_columns, list(map(vars, self.suspected_groups))),
            Table("kinds", "Tickets by cause", kind_columns, kinds, "Only cuts enter the links’ rates."),
        ]
        headline = f"{counted(sum(link.tickets for link in self.links), 'cut')} in {figure(self.years)} years"
        return View("Calibration", headline, self._findings(), tables)

    def _findings(self) -> list[str]:
        cuts, km = sum(link.cuts_per_year for link in self.links), float(self.network.km.sum())
        hours = sum(link.cuts_per_year * link.repair_hours for link in self.links) / cuts
        groups, unseen = len(self.suspected_groups), sum(not link.tickets for link in self.links)
        found = (
            f"{counted(groups, 'set')} of links {'starts' if groups == 1 else 'start'}" if groups else "No links start"
        )
        sites = []
        if self.site_availability is not None:
            up = uptime(1 - self.site_availability)
            sites.append(
                f"Going by the tickets for power and equipment, a site is up {up} of the time. To count that, pass "
                f"`site_availability={up.replace(' ', '')}`."
            )
        return [
            f"The links have {figure(cuts)} cuts of their own a year"
            + (f", one for every {figure(km / cuts)} km" if km > 0 else "")
            + f", and a repair takes {figure(hours)} hours on average.",
            *sites,
            "Each link's rate is drawn toward that of its installation, km for km"
            + (f", so that even the {unseen:,} with no ticket are not taken as perfect" if unseen > 1 else "")
            + f". The intervals hold the truth {percent(CONFIDENCE)} of the time.",
            f"{found} tickets within {self.within_minutes:g} minutes of each other more often than chance allows "
            f"(chance alone would raise an alarm in at most {percent(FALSE_ALARM)} of such studies)."
            + (" The network now has each as a shared risk group, with its rate." if groups else ""),
        ]


def calibrate(
    study: Study,
    run: Run,
    tickets: Annotated[FileName, Setting("A table with link, start and end.", "TICKETS", is_file=True)],
    *,
    years: Annotated[float | None, Setting("The time that the tickets cover. Default: their span.", "N")] = None,
    within_minutes: Annotated[float, Setting("Tickets this close start together. Default: 60.", "M")] = WITHIN_MINUTES,
    output: Annotated[FileName | None, Setting("Write the calibrated network here.", python_only=True)] = None,
) -> Calibration:
    """Each link's cuts a year and repair time, with intervals, and the links that seem to share a duct.

    The result's `network` has them all, and serves wherever a network does.
    """
    require_positive(years, "`years`")
    run.given -= {"years"}  # A hazard has a setting of this name, which would be noted as idle.
    if not 0 < within_minutes <= _LONGEST_MINUTES:
        raise InputError(
            f"`within_minutes` is {within_minutes:g}", f"Give more than 0, and at most {_LONGEST_MINUTES}."
        )
    read = read_tickets(tickets, study.physical)
    run.note(*read.warnings)
    run.note_idle(SEARCHING, "there is nothing to search for")
    span = years_covered(read, years, run.note)
    if stated := sum(
        link.unavailability is not None or link.cuts_per_year is not None for link in study.physical.links
    ):
        run.note(f"The estimates replace the availability or the cuts a year stated for {counted(stated, 'link')}.")
    network, links, groups = calibrated(study.physical, read, span, within_minutes / 60)
    if output is not None:
        for source in (tickets, study.physical.source):
            require_apart(source, output)
        run.note(*write_network(network, output))
    return Calibration(
        network=network,
        links=tuple(links),
        suspected_groups=tuple(groups),
        years=span,
        within_minutes=within_minutes,
        kinds=read.kinds,
    )
