/* A list as a table that sorts, filters, downloads and prints whole.

A list has a `title`, `items`, `columns` and perhaps a `note`. A column has a `heading`, a `kind` and `value(item)`; it
may have `show(item)` for what its cell holds, `help`, and `isHidden` to be in the download only. */

import { addressNow, remember } from "./address.js";
import { download } from "./csv.js";
import { DATA } from "./data.js";
import { button, element, fill, quiet } from "./dom.js";
import { capitalized, cellText, figure, isNumeric } from "./format.js";
import { matcher } from "./search.js";

const MORE_ROWS = 100;
const MOST_PRINTED_BESIDE_MAP = 1000;
const COLLATOR = new Intl.Collator("en", { numeric: true });
const WORST_FIRST = ["missed", "down", "unprotected", "protected", "met"];
const TONES = { met: "good", missed: "bad", down: "bad", unprotected: "wary" };

/* "missed: reroute" is a verdict and its remedy. */
export function chip(text) {
  const [word, remedy] = text.split(": ");
  const made = element("span", { class: `chip ${TONES[word] ?? ""}` }, word);
  return text && [made, remedy && element("small", {}, ` ${remedy}`)];
}

export function cellOf(column, item) {
  if (column.show) return column.show(item);
  const value = column.value(item);
  return column.kind === "verdict" ? chip(value ?? "") : cellText(column.kind, value);
}

export function columnLabel({ heading, kind }) {
  return capitalized(heading || (kind === "downtime" ? (DATA.perEvent ? "of events" : "down a year") : ""));
}

/* The first click puts the worst first. An uptime holds an unavailability, so the largest is the worst there too. */
function sortedBy(items, column, isReversed) {
  const isText = !isNumeric(column);
  const sign = (isReversed ? -1 : 1) * (isText ? 1 : -1);
  const ranked = (text) => text && `${WORST_FIRST.indexOf(text.split(":")[0])} ${text}`;
  const keyOf = column.kind === "verdict" ? (item) => ranked(column.value(item)) : column.value;
  const keyed = items.map((item) => [keyOf(item) ?? "", item]);
  const compare = isText
    ? (a, b) => COLLATOR.compare(String(a), String(b))
    : (a, b) => (Number(a) || 0) - (Number(b) || 0);
  keyed.sort(([a], [b]) => (a === "") - (b === "") || sign * compare(a, b));
  return [keyed.map(([, item]) => item), sign * (column.kind === "uptime" ? -1 : 1) > 0 ? "ascending" : "descending"];
}

function classesOf(column) {
  return `${isNumeric(column) ? "number" : column.kind}${column.isExtra ? " further" : ""}`;
}

class ListTable {
  constructor(list, { isWide = false, rows = isWide ? 10 : 6, level = isWide ? "h2" : "h3" }) {
    Object.assign(this, { list, isWide, items: list.items, limit: rows, fewest: rows, matches: () => true });
    this.filter = (list.name && addressNow().get(`filter.${list.name}`)) ?? "";
    if (this.filter) this.matches = matcher(this.filter);
    this.columns = list.columns.filter((column) => !column.isHidden);
    this.body = element("tbody", {});
    this.count = element("span", { class: "quiet" });
    this.more = button("Show more", () => this.extend());
    const head = element("thead", {}, element("tr", {}, this.columns.map(this.headCell, this)));
    const table = element("table", { "aria-label": list.title }, head, this.body);
    this.holder = element(
      "div",
      { class: isWide ? "list wide" : "list", printing: (event) => this.draw(event.detail) },
      this.titleBar(level),
      list.note && quiet(list.note),
      element("div", { class: "scroll", tabindex: isWide ? 0 : undefined }, table),
      element("div", { class: "foot" }, this.count, this.more),
      isWide && this.explanations(),
    );
    this.draw();
  }

  titleBar(level) {
    const { title, items } = this.list;
    const input = ({ target }) => {
      this.matches = matcher(target.value);
      remember(`filter.${this.list.name}`, target.value);
      this.draw();
    };
    return element(
      "div",
      { class: "bar" },
      element(level, {}, title, " ", element("span", { class: "count" }, figure(items.length))),
      this.isWide &&
        items.length > this.fewest &&
        element("input", {
          type: "search",
          placeholder: "Filter",
          value: this.filter,
          "aria-label": `Filter ${title}`,
          input,
        }),
      button("CSV", () => download(this.list, this.matching()), { "aria-label": `Download ${title} as CSV` }),
    );
  }

  explanations() {
    const helps = new Map(this.columns.filter(({ help }) => help).map((each) => [each.help, each.heading]));
    const entry = ([help, heading]) => [element("b", {}, capitalized(heading || "down")), `: ${help}. `];
    const verdicts = this.columns.some(({ key }) => key?.startsWith("verdict")) && [
      [chip("met"), " reaches its target on average. ", chip("missed"), " does not. "].flat(),
    ];
    return (helps.size > 0 || verdicts) && element("p", { class: "quiet help" }, verdicts, [...helps].map(entry));
  }

  headCell(column) {
    const cell = element("th", { scope: "col", class: classesOf(column) });
    const sort = () => {
      this.isReversed = cell.hasAttribute("aria-sort") && !this.isReversed;
      const [items, order] = sortedBy(this.list.items, column, this.isReversed);
      for (const other of cell.parentNode.children) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", order);
      Object.assign(this, { items, limit: this.fewest });
      this.draw();
    };
    return fill(cell, [
      button(columnLabel(column) || "No.", sort),
      element("span", { class: "on-paper" }, columnLabel(column)),
    ]);
  }

  extend() {
    const first = this.limit;
    this.limit += MORE_ROWS;
    this.draw();
    const row = this.body.rows[first];
    row.tabIndex = -1;
    (row.querySelector("a") ?? row).focus();
  }

  matching() {
    return this.items.filter((item) => this.matches(item.thing ?? item));
  }

  /* `paper` is "brief", "whole", or nothing for the screen. */
  draw(paper) {
    const matching = this.matching();
    const rows = { whole: this.isWide ? Infinity : MOST_PRINTED_BESIDE_MAP, brief: this.fewest }[paper];
    const shown = matching.slice(0, rows ?? this.limit);
    fill(this.body, shown.map(this.row, this));
    const filtered = matching.length < this.items.length ? " that match" : "";
    const count = `${figure(shown.length)} of ${figure(matching.length)}${filtered}`;
    this.count.textContent = shown.length === this.items.length ? "" : shown.length ? count : "Nothing matches.";
    this.more.hidden = shown.length === matching.length;
  }

  row(item) {
    const cell = (column) => element("td", { class: classesOf(column) }, cellOf(column, item));
    return element("tr", {}, this.columns.map(cell));
  }
}

/* Nothing, for a list with no items. */
export function listTable(list, options = {}) {
  return list.items.length > 0 && new ListTable(list, options).holder;
}

export function expandLists(paper) {
  for (const list of document.querySelectorAll(".list")) {
    list.dispatchEvent(new CustomEvent("printing", { detail: paper }));
  }
}
