/* The slider through the hours of repair, or the days of a calendar. */

import { go } from "./address.js";
import { momentAt, TIMELINE } from "./curves.js";
import { once } from "./data.js";
import { element, fill, panelHeading } from "./dom.js";
import { column } from "./lists.js";
import { listTable } from "./table.js";
import { tally } from "./whatif.js";

/* The slider counts moments, so that a short window is as easy to reach as a long one. */
class TimePanel {
  constructor() {
    const input = () => {
      const hour = TIMELINE.dots[this.slider.valueAsNumber].x;
      go({ tab: "time", hour }, { isStep: location.hash.includes("hour="), keepsFocus: true });
    };
    this.slider = element("input", { type: "range", id: "hour", min: 0, max: TIMELINE.dots.length - 1, input });
    [this.label, this.answer] = [element("b", {}), element("div", {})];
    const form = element("div", { class: "form" }, element("label", {}, this.label, this.slider));
    this.holder = element("div", {}, panelHeading("", TIMELINE.title), form, this.answer);
  }

  show(address, { cut }) {
    const moment = momentAt(address);
    this.slider.value = TIMELINE.dots.indexOf(moment);
    this.slider.setAttribute("aria-valuetext", moment.label);
    this.label.textContent = moment.label;
    const items = moment.steps.map((name) => ({ name }));
    const [counts, scope, ...lists] = tally(cut);
    const work = listTable({ title: "Under way", items, columns: [column("work", "text", ({ name }) => name)] });
    fill(this.answer, [counts, scope, work, lists]);
    return this.holder;
  }
}

export const timePanel = once(() => new TimePanel());
