/* A plan's curve, and the slider that shows what any budget builds and buys. */

import { go, linkTo } from "./address.js";
import { PLAN, pointAt, TIMELINE } from "./curves.js";
import { once } from "./data.js";
import { element, factList, fill, panelHeading, quiet } from "./dom.js";
import { figure } from "./format.js";
import { column } from "./lists.js";
import { listTable } from "./table.js";

const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

function pointColumns(curve) {
  const address = (dot) => (curve === PLAN ? { tab: "budget", budget: dot.x } : { tab: "time", hour: dot.x });
  const show = (dot) =>
    [PLAN, TIMELINE].includes(curve) ? linkTo(address(dot), dot.name || dot.label) : dot.name || dot.label;
  return [
    column(curve.isTimeline ? "moment" : "plan", "text", (dot) => dot.name || dot.label, { show }),
    column(curve.isTimeline ? curve.axes[0] : `total ${curve.axes[0]}`, "figure", (dot) => dot.x),
    column(curve.axes[1], "figure", (dot) => dot.y),
    column("link ids", "words", (dot) => dot.links.map((link) => link.id), { isHidden: true }),
  ];
}

function stepList({ steps }) {
  const items = steps.map((name) => ({ name }));
  return listTable({ title: "Built", items, columns: [column("change", "text", ({ name }) => name)] }, { rows: 20 });
}

export function pointList(curve) {
  const columns = pointColumns(curve);
  return listTable(
    { title: "Points on the curve", items: curve.dots, columns },
    { isWide: true, level: "h3", rows: 7 },
  );
}

class BudgetPanel {
  constructor() {
    const input = () => this.slide(this.slider.valueAsNumber);
    const keydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      const costs = [...new Set(PLAN.dots.map((dot) => dot.x))];
      this.slide(costs[costs.indexOf(this.point.x) + ARROWS[event.key]] ?? this.point.x);
    };
    const [min, max] = [PLAN.dots[0].x, PLAN.dots.at(-1).x];
    this.slider = element("input", { type: "range", id: "budget", min, max, step: "any", input, keydown });
    const typed = () => this.amount.valueAsNumber >= 0 && this.spend(this.amount.valueAsNumber);
    this.amount = element("input", { type: "number", min: 0, step: "any", input: typed });
    this.answer = element("div", {});
    this.slider.setAttribute("aria-label", "Budget");
    const form = element(
      "div",
      { class: "form" },
      element("label", {}, `Budget (${PLAN.axes[0]})`, this.amount),
      this.slider,
    );
    this.holder = element("div", {}, panelHeading("", "What a budget buys"), form, this.answer);
  }

  /* Rounded, but never to below the cost of the point that it reaches. */
  slide(wanted) {
    const reached = PLAN.dots.findLast((dot) => dot.x <= wanted * (1 + 1e-9))?.x ?? 0;
    this.spend(reached >= wanted ? reached : Math.max(reached, Number(wanted.toPrecision(4))));
  }

  spend(budget) {
    go({ tab: "budget", budget }, { isStep: location.hash.includes("budget="), keepsFocus: true });
  }

  show(address) {
    this.point = pointAt(address);
    const { x, y, label, isChosen } = this.point;
    const budget = Number.parseFloat(address.get("budget") ?? x) || 0;
    this.slider.value = budget;
    this.slider.setAttribute("aria-valuetext", label);
    if (document.activeElement !== this.amount) this.amount.value = Number(budget.toPrecision(7));
    const tile = (value, text) => element("p", {}, element("b", {}, figure(value)), ` ${text} `);
    const built = PLAN.dots[0].y;
    fill(this.answer, [
      element("div", { class: "tally" }, tile(x, "spent"), tile(y, PLAN.axes[1])),
      factList([["With nothing built", PLAN.dots[0].x === 0 && figure(built)]]),
      !isChosen && quiet("The tables below describe ", linkTo({ tab: "budget", budget: [] }, "the plan itself"), "."),
      stepList(this.point) || quiet("Nothing is built."),
    ]);
    return this.holder;
  }
}

export const budgetPanel = once(() => new BudgetPanel());
