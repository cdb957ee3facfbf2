"""The result of `outage`, as it is shown and saved."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from sharedrisk.analyses.outage.outcome import Hit, LinkDown, Repair, Traffic, Window, as_record
from sharedrisk.model.availability import Evaluator
from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import counted, listed
from sharedrisk.model.paths import link_positions
from sharedrisk.restoring.calendar import Moment
from sharedrisk.restoring.mending import Mending, Timetable
from sharedrisk.results.assumptions import deciding_assumptions
from sharedrisk.results.base import Records, RiskResult, Rows
from sharedrisk.results.parts import CONNECTION, connection_cells, connection_columns, connection_name, path_text
from sharedrisk.results.tabular import connection_rows, with_own_columns
from sharedrisk.results.units import about, duration, figure, money, percent
from sharedrisk.results.view import Column, Curve, CurveDot, DrawnRoute, Table, View, columns_of
from sharedrisk.routing.answers import Answers

_CUSTOMER = ("customer", "customer name", "customer_name", "client", "account")
_TIME = "%a %d %b %Y %H:%M"


@dataclass(frozen=True, eq=False, kw_only=True)
class Outage(RiskResult):
    links: tuple[LinkDown, ...]
    """The likeliest come first."""
    connections: tuple[Hit, ...]
    """Those that are down come first, by what is at stake."""
    repairs: tuple[Repair, ...]
    crews: int | None
    lost_hours: float
    """Over the circuits: the weight, times the hours until one of its own paths is whole."""
    lower_bound: float
    """No order that loses as little money loses fewer hours."""
    optimal: bool
    lost_money: float | None
    """Credits and the cost of downtime. If there are any, the order is chosen by them first."""
    traffic: Traffic | None
    windows: tuple[Window, ...]
    _rows: tuple[int, ...]
    _demands: Demands
    _today: Answers
    _plan: Mending
    _moments: tuple[Moment, ...]
    _scope: str
    _premises: tuple[str, ...]
    _outlines: tuple[Any, ...]

    @property
    def expected_breaks(self) -> float:
        return sum(link.probability for link in self.links)

    @cached_property
    def _is_by_chance(self) -> bool:
        return any(link.probability < 1 for link in self.links)

    @cached_property
    def _down(self) -> list[Hit]:
        return [each for each in self.connections if each.state == "down"]

    def _json(self) -> dict[str, Any]:
        quickest = self._plan.quickest_first
        return {
            "findings": [f"{self.summary()}.", *self.findings],
            "links": list(map(as_record, self.links)),
            "expected_breaks": self.expected_breaks,
            "connections": [each.to_dict() for each in self.connections],
            "repairs": list(map(as_record, self.repairs)),
            **{name: getattr(self, name) for name in ("crews", "lost_hours", "lower_bound", "optimal", "lost_money")},
            "money_lower_bound": None if self.lost_money is None else float(self._plan.least_money),
            "quickest_first": {"lost_hours": float(quickest.lost_hours), "lost_money": float(quickest.lost_money)},
            "traffic": self.traffic and self.traffic._asdict(),
            "windows": list(map(as_record, self.windows)),
        }

    def tables(self) -> dict[str, Records]:
        """The first is the list of customers to notify."""
        circuits = [
            with_own_columns(row | {"state": hit.state, "detour": hit.detour and list(hit.detour.nodes)}, hit.columns)
            for row, hit in zip(connection_rows(self.network, self.connections, False), self.connections, strict=True)
        ]
        works = {"notices": self._notices(), "windows": list(map(as_record, self.windows))} if self.windows else {}
        now = {"circuits": circuits, "repairs": list(map(as_record, self.repairs))}
        return works | (now | {"links": list(map(as_record, self.links))} if self.links or not works else {})

    def _notices(self) -> Records:
        return [
            with_own_columns(
                {"window": window.id, "start": window.start.isoformat(), "end": window.end.isoformat(), "state": state}
                | {"id": (demand := self._demands[row]).id, "source": demand.source, "target": demand.target},
                demand.columns,
            )
            for window in sorted(self.windows, key=lambda each: each.start)
            for state, rows in zip(("down", "unprotected"), window._own, strict=True)
            for row in rows.tolist()
        ]

    def _assumed(self, view: View) -> list[str]:
        """Only the chance of a further cut rests on the usual risks."""
        return [*view.assumed, *(deciding_assumptions(self.risks) if self.windows else ())]

    def summary(self) -> str:
        noun, states = self._demands.noun, Counter(each.state for each in self.connections)
        of_all = f"of {counted(len(self._demands), noun)}"
        if self.windows and not self.links:
            colliding, harmful = (sum(map(test, self.windows)) for test in (_collides, _takes_down))
            size = counted(len(self.windows), "window")
            return f"{size} of works: {harmful:,} with a {noun} down, {colliding:,} in a collision"
        if self._is_by_chance:
            down = sum(each.probability for each in self.connections)
            return f"Expect {about(self.expected_breaks)} broken links, and {about(down)} {of_all} down"
        hit = f"{states['down']:,} {of_all} down, and {states['unprotected']:,} more without protection"
        return f"With {counted(len(self.links), 'link')} down: {hit}"

    @property
    def findings(self) -> list[str]:
        return [*self._on_damage(), *self._on_detours(), *self._on_repairs(), *self._on_works()]

    def _on_damage(self) -> list[str]:
        found, down, noun = [], self._down, self._demands.noun
        if self._is_by_chance:
            likely = sum(link.probability >= 0.5 for link in self.links)
            plan = f"The plan is for the {likely:,} likelier broken than not" if likely else "None is likelier than not"
            found.append(f"{counted(len(self.links), 'link')} may be broken. {plan}: check the likeliest first.")
        if down:
            customers = {name for each in down if (name := _customer(each.columns))}
            charges = sum(each.monthly_charge or 0 for each in down)
            late = sum(each.restored_hours > (each.breach_hours or np.inf) for each in down)
            parts = [counted(len(customers), "customer")] if customers else []
            parts += [f"{money(charges, self.currency, True)} a month in charges"] if charges else []
            if parts:
                found.append(f"What is down carries {' and '.join(parts)}.")
            if late:
                cost = f", at a cost of {money(self.lost_money, self.currency)}" if self.lost_money else ""
                found.append(f"Without detours, {counted(late, noun)} will breach before the repairs are done{cost}.")
        return found

    def _on_detours(self) -> list[str]:
        found, traffic = [], self.traffic
        if down := self._down:
            lacks = Counter(each.no_detour for each in down if each.no_detour)
            moved = len(down) - lacks.total()
            text = f"There is a detour for {moved:,} of the {len(down):,} down." if moved else "None has a detour."
            text += "".join(f" For {count:,}, {why}." for why, count in lacks.most_common())
            is_checked = not moved or (traffic and traffic.busiest_link)
            found.append(text if is_checked else f"{text} Spare capacity is not known.")
        if traffic:
            kept = f"Of {figure(traffic.total)} Gbit/s, {figure(traffic.on_detours)} go on detours"
            text = f"{kept} and {figure(traffic.lost)} ({percent(traffic.lost / traffic.total)}) are lost."
            if traffic.busiest_link and traffic.utilization is not None:
                link = self.network.link_label(self.network.link_index[traffic.busiest_link])
                over = f"overloads {counted(traffic.overloaded_links, 'link')}" if traffic.overloaded_links else "fits"
                text += f" What is carried {over}: the busiest link, {link}, is at {percent(traffic.utilization)}."
            found.append(text)
        return found

    def _on_repairs(self) -> list[str]:
        if not self.repairs:
            return []
        plan, noun, last = self._plan, self._demands.noun, duration(max(each.end_hours for each in self.repairs))
        crews = f"With {counted(self.crews, 'crew')}, all" if self.crews else "All"
        if not self._down:
            return [f"{crews} is mended in {last}."]
        found = [f"{crews} {noun}s are back in {duration(plan.best.restored.max())}, and all is mended in {last}."]
        if self.crews and self.crews < len(self.repairs):
            gap, what = 1 - self.lower_bound / (self.lost_hours or 1), "time"
            if self.lost_money and plan.least_money < self.lost_money * (1 - 1e-9):
                gap, what = 1 - plan.least_money / self.lost_money, "money"
            proof = "No order does better." if self.optimal else f"No order saves over {percent(gap)} more {what}."
            rival = plan.quickest_first
            saved = rival.lost_money - plan.best.lost_money
            more = f", and {money(saved, self.currency)} more" if saved >= 1 else ""
            found.append(
                f"This order loses {figure(self.lost_hours)} {noun}-hours; mending the quickest first loses "
                f"{figure(rival.lost_hours)}{more}. {proof}"
            )
        return found

    def _on_works(self) -> list[str]:
        if not self.windows:
            return []
        rows = np.unique(np.concatenate([each for window in self.windows for each in window._own]))
        customers = {name for row in rows.tolist() if (name := _customer(self._demands[row].columns))}
        whose = f" of {counted(len(customers), 'customer')}" if customers else ""
        found = []
        if pairs := sorted({tuple(sorted((each.id, other))) for each in self.windows for other in each.collides_with}):
            found.append(f"Move one of each pair that collides: {listed((f'{a} and {b}' for a, b in pairs), 4)}.")
        if moved := [f"{each.id} to {each.start:{_TIME}}" for each in self.windows if each.moved]:
            found.append(f"Moved to harm less: {listed(moved, 3)}.")
        notify = f"{counted(len(rows), self._demands.noun)}{whose} will be down or unprotected at some time"
        return [*found, f"{notify}: -o notify.csv lists them by window." if len(rows) else "No one needs a notice."]

    def view(self) -> View:
        tables = [self._repair_table(), self._hit_table(), self._window_table(), self._link_table(), self._everything()]
        curves = [self._recovery()] if self.repairs else []
        return View(
            "Planned works" if self.windows and not self.links else "Outage",
            self.summary(),
            self.findings,
            [table for table in tables if len(table.rows)],
            scope=self._scope,
            assumed=self._premises,
            curves=[self._calendar(), *curves] if self.windows else curves,
            marked=("May be broken", [id for link in self.links for id in link.links]) if self._is_by_chance else None,
            down=[link for repair in self.repairs for link in repair.links],
            outlines=self._outlines,
        )

    def _repair_table(self) -> Table:
        declared = columns_of(Repair)
        columns = [declared[key] for key in ("name", "crew", "start_hours", "end_hours", "circuits_back")]
        rows = [vars(each) | {"sites": [each.site] if each.site else []} for each in self.repairs]
        return Table(
            "repairs",
            "Repairs",
            columns,
            rows,
            "In the order in which they start.",
            printed=20,
            leads=True,
            sheet="Crews",
        )

    def _hit_table(self) -> Table:
        declared, hits, noun = columns_of(Hit), self.connections, self._demands.noun
        keys = ["state", "probability", "monthly_charge", "breach_hours", "restored_hours"]
        columns = [declared[key] for key in keys if key != "probability" or self._is_by_chance]
        columns += [Column("detour km", "detour, km", "figure")] if any(each.detour for each in hits) else []
        columns.append(declared["lost_money"].extra())
        columns += [declared["protected_hours"].extra(), Column("detour", "detour", is_extra=True)]
        rows = list(map(self._hit_cells, self._rows, hits))
        columns = connection_columns(hits, *(each for each in columns if any(row.get(each.key) for row in rows)))
        for place, column in enumerate(columns):
            if column.key.startswith("own ") and column.heading.casefold() in _CUSTOMER:
                columns.insert(1, columns.pop(place)._replace(is_extra=False))
        if hits and all(each.id for each in hits):
            columns = [column.extra() if column.key == "name" else column for column in columns]
        note = "Those that are down come first, by what is at stake."
        return Table("circuits", f"{noun.capitalize()}s hit", columns, rows, note, printed=12, leads=True, sheet="Hit")

    def _hit_cells(self, row: int, hit: Hit) -> dict[str, Any]:
        cells = connection_cells(self.network, hit) | {key: getattr(hit, key) or None for key in columns_of(Hit)}
        routes = [DrawnRoute("Today", self._today.paths(row), hit.unavailability)]
        if hit.state != "down":
            return cells | {"routes": routes, "breach_hours": None}
        if not hit.detour:
            return cells | {"routes": routes, "detour km": "none", "detour": hit.no_detour}
        links = link_positions(self.network, [hit.detour])
        routes.append(DrawnRoute("Detour", links, self._evaluate(links)[0], is_proposed=True))
        return cells | {
            "routes": routes,
            "detour km": hit.detour.km or "found",
            "detour": path_text(self.network, hit.detour),
        }

    @cached_property
    def _evaluate(self) -> Evaluator:
        return Evaluator(self.risks)

    def _window_table(self) -> Table:
        declared = columns_of(Window)
        columns = [declared["id"], declared["name"], Column("from", "from"), Column("hours", "for", "hours")]
        columns += [Column("own down", "down", "count", "The circuits on its links that have no path at some moment")]
        columns += [Column("own unprotected", "unprotected", "count"), declared["collides_with"]]
        columns += [declared["further_cut_probability"], Column("zone", "time zone", is_extra=True)]
        rows = [
            vars(each)
            | {"from": f"{each.start:%Y-%m-%d %H:%M}", "zone": f"UTC{each.start:%z}"}
            | {"hours": (each.end.timestamp() - each.start.timestamp()) / 3600}
            | {"own down": len(each._own[0]), "own unprotected": len(each._own[1])}
            for each in sorted(self.windows, key=lambda each: (not _collides(each), not _takes_down(each), each.start))
        ]
        note = (
            "Collisions come first, then works that take a circuit down. Each time is in the zone that it was given in."
        )
        return Table("windows", "Works", columns, rows, note, printed=15, leads=True, sheet="Works")

    def _link_table(self) -> Table:
        rows = list(map(vars, self.links)) if self._is_by_chance else []
        columns = list(columns_of(LinkDown).values())[::-1]
        return Table("links", "Links that may be broken", columns, rows, "The likeliest come first.", leads=True)

    def _everything(self) -> Table:
        """For the page, on which the reader may cut further links."""
        demands, down = self._demands, self._today.unavailability

        def cells(row: int) -> dict[str, Any]:
            demand = demands[row]
            return {
                "id": demand.id,
                "name": connection_name(self.network, demand.source, demand.target),
                "ends": demands.pairs[row].tolist(),
                "unavailability": down.item(row),
                "routes": [DrawnRoute("Today", self._today.paths(row), down.item(row))],
            } | {f"own {name}": value for name, value in demand.columns.items()}

        columns = connection_columns(demands.stated, CONNECTION["unavailability"])
        rows, title = Rows(len(demands), cells), f"{demands.noun.capitalize()}s"
        return Table("connections", title, columns, rows, "All of them, in a usual year.", printed=0, in_terminal=False)

    def _recovery(self) -> Curve:
        def up(plan: Timetable, hour: float) -> int:
            return len(self._demands) - int((plan.restored > hour).sum())

        plan, dots, noun = self._plan, [], self._demands.noun
        for hour in sorted({0.0, *(each.end_hours for each in self.repairs)}):
            left = [each for each in self.repairs if each.end_hours > hour]
            steps = [f"Crew {each.crew}: {each.name}" for each in left if each.start_hours <= hour]
            label, links = f"After {duration(hour)}" if hour else "Now", [link for each in left for link in each.links]
            dots.append(CurveDot(hour, up(plan.best, hour), label, not hour, links=links, steps=steps))
        curve = Curve(
            "Service restored",
            "Detours are not counted.",
            "hours from now",
            f"{noun}s up",
            dots,
            len(self._demands),
            is_whole=(False, True),
            is_timeline=True,
        )
        if not self._down or (self.crews or np.inf) >= len(self.repairs):
            return curve
        rival = [(hour, up(plan.quickest_first, hour)) for hour in np.union1d(0, plan.quickest_first.end).tolist()]
        return replace(
            curve, rival=rival, caption="The dashed line is for mending the quickest first. Detours are not counted."
        )

    def _calendar(self) -> Curve:
        first, dots = min(self.windows, key=lambda each: each.start).start, []
        always = [link for repair in self.repairs for link in repair.links]
        for moment in self._moments:
            active = [self.windows[number] for number in moment.windows]
            label = f"{datetime.fromtimestamp(moment.start, first.tzinfo):{_TIME}}"
            links, steps = (
                [link for each in active for link in each.links],
                [f"{each.id}: {each.name}" for each in active],
            )
            days = (moment.start - first.timestamp()) / 86400
            dots.append(CurveDot(days, moment.down + moment.unprotected, label, links=[*always, *links], steps=steps))
        worst = max(range(len(dots)), key=lambda n: self._moments[n][2:])
        dots[worst] = dots[worst]._replace(is_chosen=True)
        axes = f"days from {first:%d %b %Y}", f"{self._demands.noun}s down or unprotected"
        caption, highest = f"Times are in UTC{first:%z}.", max(dot.y for dot in dots)
        return Curve("Through the calendar", caption, *axes, dots, highest, is_whole=(False, True), is_timeline=True)


def _collides(window: Window) -> bool:
    return bool(window.collides_with)


def _takes_down(window: Window) -> bool:
    return len(window._own[0]) > 0


def _customer(columns: Mapping[str, Any]) -> Any:
    return next((value for name, value in columns.items() if name.casefold() in _CUSTOMER), None)
