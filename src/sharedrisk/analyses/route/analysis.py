"""`route`: which route, or set of routes, is safest?"""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np

from sharedrisk.analyses.review.pricing import Terms, priced
from sharedrisk.analyses.route.obstacles import obstacles
from sharedrisk.analyses.route.quote import Sites, quote, sites_at_ends
from sharedrisk.analyses.route.result import Routing
from sharedrisk.analyses.route.rules import Distance, GroupsLike, routing_rules
from sharedrisk.analyses.route.tails import Tail, points_among, with_tails
from sharedrisk.analyses.route.tails_built import Tails
from sharedrisk.analyses.route.wavelengths import with_wavelengths
from sharedrisk.analyses.shared import Along, End, JointFunction, Start, by_function, note_open_searches, note_shortcuts
from sharedrisk.model.demands import Demand, Demands
from sharedrisk.model.errors import (
    InputError,
    at_most_one,
    contradiction,
    exactly_one,
    located,
    require_choice,
    require_not_negative,
    require_positive,
    require_probability,
)
from sharedrisk.model.latency import length_limits
from sharedrisk.model.network import Network, Node
from sharedrisk.model.paths import KM_PER_MS, Path, aligned
from sharedrisk.model.settings import Setting
from sharedrisk.model.written_paths import Steps, path_by_links, paths_by_nodes
from sharedrisk.outages.fewest import fewest_outages
from sharedrisk.planning.investing.new_links import Tariff
from sharedrisk.routing.answers import Answers
from sharedrisk.routing.link_distances import link_distances
from sharedrisk.routing.methods import FOR_TWO_PATHS_AT_MOST, METHODS
from sharedrisk.routing.multihoming import Multihoming
from sharedrisk.routing.published.aco import ant_colony
from sharedrisk.routing.request import Method, checked
from sharedrisk.routing.rules import Disjoint
from sharedrisk.routing.search import Heuristic, Wanted, search
from sharedrisk.routing.spectrum import Spectrum
from sharedrisk.routing.targets import fewest_paths
from sharedrisk.routing.task import Task
from sharedrisk.runtime.arrays import Floats
from sharedrisk.runtime.stopwatch import Stopwatch
from sharedrisk.study.inputs import DemandsLike, DemandsSetting, as_list
from sharedrisk.study.run import Run
from sharedrisk.study.settings import CreditsSetting, RepairTimesSetting, WindowSetting
from sharedrisk.study.study import Study

_METHODS = "exact, shortest, independent, edge-dual, aco, mma, tra, mra, gapgp or single-failure."


def route(
    study: Study,
    run: Run,
    start: Start = None,
    end: End = None,
    *,
    all_pairs: Annotated[bool, Setting("Route between all pairs of nodes.")] = False,
    demands: DemandsSetting = None,
    paths: Annotated[int | None, Setting("How many. Default: 1, or 2 for a quote or a backup.", "K")] = None,
    disjoint: Annotated[
        Disjoint | None, Setting("What paths may not share: link (default), node, srlg or none.", "WHAT")
    ] = None,
    srlg: Annotated[GroupsLike | None, Setting("Groups that paths may not share.", "FILE", is_file=True)] = None,
    distance: Annotated[Distance | None, Setting("Keep the paths this far apart.", "KM|max")] = None,
    target: Annotated[
        float | None, Setting("The fewest paths, at most `paths`, that reach this.", "A", is_availability=True)
    ] = None,
    primary: Annotated[Path | Steps | None, Setting("Find backups for this path.", "A,B,C")] = None,
    primary_links: Annotated[Steps | None, Setting("The same, by its links.", "ID,ID,...")] = None,
    max_km: Annotated[float | None, Setting("A limit on each path's length.", "KM")] = None,
    avoid_nodes: Annotated[Steps, Setting("Nodes that no path may pass.", "A,B", repeated=True, has_commas=True)] = (),
    avoid_links: Annotated[Steps, Setting("Links that no path may use.", "ID,ID", repeated=True, has_commas=True)] = (),
    method: Annotated[str | Method, Setting(_METHODS, "NAME")] = "exact",
    joint_availability: JointFunction = None,
    minimize: Annotated[
        Literal["downtime", "outages"], Setting("downtime (default), or the number of outages.", "WHAT")
    ] = "downtime",
    window: WindowSetting = None,
    credits: CreditsSetting = None,
    repair_times: RepairTimesSetting = "lognormal",
    origins: Annotated[
        Sites,
        Setting(
            "One end: a site, or a place off the network. Repeat it for more sites.",
            "NODE|LON,LAT",
            repeated=True,
            name="from",
        ),
    ] = None,
    destinations: Annotated[
        Sites, Setting("The same for the other end.", "NODE|LON,LAT", repeated=True, name="to")
    ] = None,
    max_ms: Annotated[float | None, Setting("A limit on each path's latency, one way.", "MS")] = None,
    max_breach: Annotated[
        float | None, Setting("For a quote: the chance of a breach in a year that you accept. Default: 0.05.", "P")
    ] = None,
    max_tries: Annotated[int | None, Setting("With `method=aco`: an ant gives up after so many draws.", "N")] = None,
    cost_per_km: Annotated[float | None, Setting("The price of a km of tail. Default: 1.", "COST")] = None,
    fixed_cost: Annotated[float | None, Setting("Added to each tail.", "COST")] = None,
    along: Along = None,
) -> Routing:
    """The safest paths for one connection, for all pairs of nodes, or for a table of demands.

    The exact method proves its answer or states a lower bound. The problem is NP-hard (Tasnádi, Vass and Gaskó 2025).
    `paths` is 1 by default, or 2 with a `distance` or a `primary`; `disjoint` is `link`, or `srlg` if that is given.
    With several `origins` or `destinations` it is 2, and the paths spread over those sites. Those two, `max_ms` and
    `max_breach` each ask for a quote: the highest usual target that one connection can be sold at. An end given
    as "LON,LAT" gets tails to the best places on the network, one for each of 2 paths.

    >>> import sharedrisk
    >>> best = sharedrisk.route("topohub:sndlib/polska", "Gdansk", "Krakow", paths=3, target=0.9999).routes[0]
    >>> best.optimal, best.meets_target, len(best.paths)
    (True, True, 2)
    """
    name = method if isinstance(method, str) else getattr(method, "__name__", "custom")
    if isinstance(method, str):
        require_choice(method, ["exact", *METHODS], "`method`")
    require_choice(minimize, ("downtime", "outages"), "`minimize`")
    require_positive(max_tries, "`max_tries`")
    if max_tries is not None and method != "aco":
        raise contradiction("`max_tries`", f"`method={name}`", "It goes with `method=aco`.")
    if minimize == "outages" and name != "exact":
        raise contradiction("`minimize=outages`", f"`method={name}`", "Only the exact method counts outages.")
    terms = Terms.given(run, target, window, credits, repair_times)
    fixed = _primary(study.network, run, primary, primary_links, all_pairs or demands is not None)
    if fixed and start is None and end is None:
        start, end = fixed.nodes[0], fixed.nodes[-1]
    require_probability(max_breach, "`max_breach`")
    for setting, amount in (("`cost_per_km`", cost_per_km), ("`fixed_cost`", fixed_cost)):
        require_not_negative(amount, setting)
    if run.given & {"start", "all_pairs", "demands"} and not run.given & {"origins", "destinations"}:
        origins = destinations = None  # A study file's own quote gives way to what this call asks.
    sites, tails = None, tuple[Tail, ...]()
    if origins is not None or destinations is not None:
        others = {"`start` `end`": start is not None or end is not None, "`all_pairs`": all_pairs}
        at_most_one({"`origins`": True, **others, "`demands`": demands is not None, "`primary`": bool(fixed)})
        given = [
            points_among(study.network, run, *each) for each in (("origins", origins), ("destinations", destinations))
        ]
        if all(given) and any(isinstance(each, Node) for each in given):
            paths, avoid = 2 if paths is None else paths, (avoid_nodes, avoid_links)
            ends = [each if isinstance(each, Node) else _first_site(study.network, each) for each in given]
            longest = min(np.inf if max_km is None else max_km, (max_ms or np.inf) * KM_PER_MS)
            rules = routing_rules(study, run, np.zeros((0, 2), np.int64), paths, None, None, None, None, max_km, avoid)
            tariff = Tariff(1.0 if cost_per_km is None else cost_per_km, fixed=fixed_cost or 0.0)
            study, tails = with_tails(study, run, ends, replace(rules, max_km=longest), tariff, along)
        sites = sites_at_ends(study.network, *(each.id if isinstance(each, Node) else each for each in given))
        start, end = (study.network.nodes[each[0]].id for each in sites)
    if not tails:
        run.note_idle(["cost_per_km", "fixed_cost", "along"], "it is for tails, and both ends lie on the network")
    is_multihomed = sites is not None and max(map(len, sites)) > 1
    if is_multihomed and (distance is not None or joint_availability):
        raise contradiction("several sites at an end", "`distance` or a joint function", "Name one site at each end.")
    wanted = _connections(study, run, (start, end), all_pairs, demands)
    limits, paths = length_limits(wanted, None, max_ms), 2 if is_multihomed and paths is None else paths
    if fixed and (fixed.km or 0) > limits[0]:
        raise contradiction(f"`primary`, which takes {fixed.latency_ms:.3g} ms,", "`max_ms`", "Raise the limit.")
    pairs, allowed = wanted.pairs, wanted.allowed(target)
    if fixed:
        with located("`primary`"):
            (fixed,) = aligned(study.network, [fixed], *(study.network.nodes[node].id for node in pairs[0]))
    rules = routing_rules(study, run, pairs, paths, disjoint, srlg, distance, fixed, max_km, (avoid_nodes, avoid_links))
    if tails and disjoint is None and srlg is None and distance is None:
        rules = replace(rules, share_bridges=True)
    if fixed and isinstance(method, str) and method != "exact":
        raise contradiction("`primary`", f"`method={name}`", "Only the exact method keeps a given path.")
    if method in FOR_TWO_PATHS_AT_MOST and rules.paths > 2:
        raise contradiction(f"`method={name}`", f"`paths={rules.paths}`", "That method finds one path or two.")
    if rules.paths == 1 and srlg is None:
        run.note_idle(["disjoint"], "there is only one path")
    run.work.keep_time_for(len(pairs))
    risks, evaluate = by_function(study, joint_availability) if joint_availability else (study.risk_model(run), None)
    if minimize == "outages" and risks.events is None:
        cause = "`minimize=outages` needs to know how often links fail, which these figures do not say"
        raise InputError(cause, "Leave out `per_event`, and give every risk a rate.")

    watch, starts = Stopwatch(), None
    near = None if distance is None else link_distances(study.network, pairs)
    fibres = study.layers.riding if study.layers else [[link] for link in range(len(study.network.links))]
    task = Task(risks, rules, run.work, run.seed, near, evaluate)
    heuristic = METHODS.get(method) if isinstance(method, str) else checked(method)
    heuristic = partial(ant_colony, max_tries=max_tries) if max_tries else heuristic
    homes = Multihoming(study.network, *sites, rules.paths) if sites and is_multihomed else None
    searched = Task(homes.model(risks), rules, run.work, run.seed) if homes else task
    searched = replace(searched, spectrum=Spectrum.of(searched.network, fibres))
    asked = Wanted.of(homes.pairs if homes else pairs, None if target is None else allowed, limits)
    find = partial(_search, run, heuristic, minimize, target is not None)
    answers, least_outages, gaps = find(searched, asked)
    if heuristic is None:
        note_open_searches(run, answers, not risks.whole, gaps)
    answers, lit = with_wavelengths(run, searched, answers, not all_pairs, lambda t, row: find(t, asked.take(row))[0])
    seconds = watch.seconds()
    if homes:
        answers, starts = homes.on_network(answers)
    run.note(*evaluate.doubts(answers) if evaluate else ())
    is_quote = len(wanted) == 1 and (sites is not None or max_ms is not None or max_breach is not None)
    offer = quote(run, risks, answers.paths(0), answers.unavailability.item(0), terms, max_breach) if is_quote else None
    if len(wanted) > 1:
        run.note_idle(["max_breach"], "a quote is for one connection")
    if offer:
        run.given -= {"window"}
    built = None
    if tails and answers.found[0]:
        built = Tails.of(
            run, task, wanted.pairs, answers, tails, terms, max_breach, (cost_per_km, fixed_cost) != (None, None), along
        )
    pricing = priced(run, risks, wanted, answers, terms)
    note_shortcuts(study, run)
    return Routing(
        risks=risks,
        method=name,
        search_seconds=seconds,
        _task=task,
        _demands=wanted,
        _allowed=allowed,
        _answers=answers,
        _pricing=pricing,
        _least_outages=least_outages,
        _wavelengths=lit,
        quote=offer,
        _tails=built,
        _obstacles=obstacles(searched, asked) if len(wanted) == 1 and not answers.found[0] and not heuristic else (),
        _homes=(homes, starts or []) if homes else None,
        network=study.network,
    )


def _search(
    run: Run, heuristic: Heuristic | None, minimize: str, has_target: bool, task: Task, wanted: Wanted
) -> tuple[Answers, Floats | None, Floats | None]:
    """The answers and, if outages are minimised, a lower bound on each connection's and its gap."""
    least = gaps = None
    with run.work.hurrying():
        if minimize == "outages":
            parts = [(fewest_outages(each, wanted.pairs[rows]), rows) for each, rows in wanted.by_limit(task)]
            order = np.argsort(np.concatenate([rows for _, rows in parts]))
            found, bounds, open_shares = zip(*(fewest for fewest, _ in parts), strict=True)
            answers = Answers.joined(found).take(order)
            least, gaps = np.concatenate(bounds)[order], np.concatenate(open_shares)[order]
        else:
            answers = (fewest_paths if has_target else search)(task, heuristic, wanted)
    return answers, least, gaps


def _first_site(network: Network, sites: Sites) -> Node:
    return network.nodes[network.find_node(as_list(sites)[0])]


def _primary(network: Network, run: Run, nodes: Path | Steps | None, links: Steps | None, many: bool) -> Path | None:
    if at_most_one({"`primary`": nodes is not None, "`primary_links`": links is not None}) and many:
        raise contradiction("`primary`", "`all_pairs` or `demands`", "A primary belongs to one connection.")
    if links is not None:
        return path_by_links(network, links, "`primary_links`")
    if nodes is None:
        return None
    (path,), notes = paths_by_nodes(network, [nodes], "`primary`")
    run.note(*notes)
    return path


def _connections(
    study: Study,
    run: Run,
    ends: tuple[str | int | None, str | int | None],
    all_pairs: bool,
    demands: DemandsLike | None,
) -> Demands:
    """The study's own demands serve where nothing else is named."""
    ways = {"`start` `end`": ends != (None, None), "`all_pairs`": all_pairs, "`demands`": demands is not None}
    ways["`demands`"] |= study.demands is not None and not any(ways.values())
    exactly_one(ways, "no connection was named")
    if all_pairs:
        return Demands.all_pairs(study.network)
    if ways["`demands`"] and (found := study.demands_for(demands, run)):
        return found
    if None in ends:
        raise InputError("only one end of the connection was named", "Give both `start` and `end`.")
    return Demands.of(study.network, [Demand(str(ends[0]), str(ends[1]))])
