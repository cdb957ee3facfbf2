"""Tickets simulated from known rates, for the tests and the benchmark."""

import numpy as np

from sharedrisk import Link, Network, Node
from sharedrisk.outages.calibration import calibrated
from sharedrisk.outages.tickets import Tickets


def history(seed, links=60, years=4, scatter=0.5, duct=(), office_hours=False):
    """A star whose every third link is aerial; its true cuts a year and repair times; and its tickets."""
    rng = np.random.default_rng(seed)
    km, is_aerial = rng.uniform(10, 500, links), np.arange(links) % 3 == 0
    laid = np.where(is_aerial, "aerial", "buried").tolist()
    network = Network(
        [Node(f"n{n}") for n in range(links + 1)],
        [Link(f"e{n}", "n0", f"n{n + 1}", km=km.item(n), installation=laid[n]) for n in range(links)],
    )
    factors = rng.gamma(scatter**-2, scatter**2, (2, links))
    rates, repairs = km / np.where(is_aerial, 120, 600) * factors[0], np.where(is_aerial, 6, 15) * factors[1] ** 0.5
    link = np.repeat(np.arange(links), rng.poisson(rates * years))
    start = rng.uniform(0, years * 8760, len(link))
    if office_hours:
        start = start // 24 * 24 + 9
    for moment in rng.uniform(0, years * 8760, 5 * bool(duct)):
        link, start = np.append(link, duct), np.append(start, moment + rng.uniform(0, 0.3, len(duct)))
    hours, order = repairs[link] * rng.lognormal(-(0.77**2) / 2, 0.77, len(link)), np.argsort(start)
    return network, rates, repairs, Tickets(link[order], start[order], hours[order])


def one_bad_link(seed: int, years: float = 4, scatter: float = 0.3) -> tuple:
    """For 80 links of which the first is five times worse: whether each interval holds its truth, and estimate / truth."""
    rng = np.random.default_rng(seed)
    km = rng.uniform(50, 300, 80)
    network = Network(
        [Node(f"n{n}") for n in range(81)], [Link(f"e{n}", "n0", f"n{n + 1}", km=km.item(n)) for n in range(80)]
    )
    rates = km / 450 * np.append(5, rng.gamma(scatter**-2, scatter**2, 79))
    link = rng.permutation(np.repeat(np.arange(80), rng.poisson(rates * years)))
    tickets = Tickets(link, np.sort(rng.uniform(0, years * 8760, len(link))), np.full(len(link), 8.0))
    low, mean, high = np.array(
        [(each.low, each.cuts_per_year, each.high) for each in calibrated(network, tickets, years, 1.0)[1]]
    ).T
    return (low <= rates) & (rates <= high), mean / rates
