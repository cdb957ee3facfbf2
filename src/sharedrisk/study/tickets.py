"""A study's own tickets, which give its links their rates."""

from collections.abc import Callable
from dataclasses import replace

from sharedrisk.formats.files import FileName
from sharedrisk.formats.tickets import read_tickets
from sharedrisk.model.errors import InputError, counted
from sharedrisk.model.events import HOURS_PER_YEAR
from sharedrisk.model.network import Network
from sharedrisk.outages.calibration import calibrated
from sharedrisk.outages.tickets import Tickets
from sharedrisk.results.units import figure

WITHIN_MINUTES = 60.0


def with_tickets(network: Network, path: FileName) -> Network:
    """As `calibrate` leaves it."""
    tickets = read_tickets(path, network)
    years = years_covered(tickets, None, lambda _: None)
    found = calibrated(network, tickets, years, WITHIN_MINUTES / 60)[0]
    cuts = f"{counted(len(tickets.link), 'cut')} in about {figure(years)} years"
    note = f"{tickets.source}: {cuts} give each link its rate and repair time."
    return replace(found, warnings=(*network.warnings, note, *tickets.warnings))


def years_covered(tickets: Tickets, given: float | None, note: Callable[[str], None]) -> float:
    count, span = len(tickets.start), float(tickets.start[-1] - tickets.start[0]) / HOURS_PER_YEAR
    if given is not None:
        if span > 1.05 * given:
            cause = f"its tickets span {figure(span)} years, and `years` is {given:g}"
            raise InputError(cause, "Give the time that they cover, or correct the dates.", tickets.source)
        return given
    if count < 3 or span < 1 / 52:
        remedy = "Pass `years` to `sharedrisk calibrate`."
        raise InputError("these tickets do not tell how long a time they cover", remedy, tickets.source)
    # The first and the last of random times each lie one mean gap inside the time that was covered.
    years = span * (count + 1) / (count - 1)
    note(f"The tickets are taken to cover {figure(years)} years, from their dates. Pass `years` if that is not so.")
    return years
