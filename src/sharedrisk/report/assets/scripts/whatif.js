/* What if links are cut, or a disaster strikes? */

import { addressNow, go, linkTo, nameLink } from "./address.js";
import { DATA, once } from "./data.js";
import { button, element, fill, panelHeading, quiet } from "./dom.js";
import { AXES, capitalized, counted, figure, KM } from "./format.js";
import { column, linkList, siteList } from "./lists.js";
import { CONNECTIONS, LINKS, NOUNS } from "./model.js";
import { outcomes, sitesCutOff, stateOf } from "./outage.js";
import { exactFirst, matcher } from "./search.js";
import { chip, listTable } from "./table.js";

const MOST_SUGGESTED = 8;
const IS_PLACED = LINKS.some((link) => link.route.length);

function outcomeList(title, items, cut) {
  const other = (thing) => thing.routes[1] && stateOf(thing.routes[1].paths, cut).state;
  const label = CONNECTIONS[0].routes[1]?.label.toLowerCase();
  const named = ({ thing }) => [nameLink(thing), thing.id && element("small", { class: "beneath" }, thing.id)];
  const state = (item) => [
    chip(item.state),
    label && other(item.thing) !== item.state && other(item.thing)
      ? element("small", { class: "beneath" }, `${label}: ${other(item.thing)}`)
      : "",
  ];
  const columns = [
    column("id", "text", ({ thing }) => thing.id, { isHidden: true }),
    column("between", "text", ({ thing }) => thing.name, { show: named }),
    column("state", "verdict", (item) => item.state, { show: state }),
    column("paths left", "count", ({ left }) => left, {
      show: ({ left, thing }) => `${left} of ${thing.paths.length}`,
    }),
    label && column(`state, ${label}`, "text", ({ thing }) => other(thing), { isHidden: true }),
  ];
  return listTable({ title, items, columns: columns.filter(Boolean) });
}

/* The connections that lose a path, and the sites that no rerouting could reach. */
export function consequences(cut, prefix = "") {
  const hit = outcomes(cut).filter(({ isHit }) => isHit);
  return [
    hit.length > 0 && outcomeList(capitalized(`${prefix}${NOUNS.toLowerCase()} hit`), hit, cut),
    siteList(capitalized(`${prefix}sites cut off`), sitesCutOff(cut)),
  ];
}

export function tally(cut) {
  const all = outcomes(cut);
  const count = (state) => all.filter((each) => each.isHit && each.state === state).length;
  const tile = (value, label, tone) =>
    element("p", { class: value ? tone : "" }, element("b", {}, figure(value)), ` ${label} `);
  const labels = new Set(CONNECTIONS.flatMap(({ routes }) => routes[0]?.label ?? []));
  const apart = sitesCutOff(cut).length;
  const rest = all.filter(({ isHit, state }) => !isHit && state !== "protected");
  const tiles = all.length
    ? [tile(count("down"), "down", "bad"), tile(count("unprotected"), "lost protection", "wary")]
    : [];
  return [
    element("div", { class: "tally" }, tiles, tile(apart, `site${apart === 1 ? "" : "s"} cut off`, "bad")),
    all.length > 0 &&
      quiet(
        `Of ${counted(all.length, NOUNS.slice(0, -1).toLowerCase())}, on the paths “${[...labels].join("” or “")}”.`,
      ),
    !all.length &&
      quiet(
        "This page holds no circuits’ paths or loads. `sharedrisk outage` shows who is hit and whether the traffic fits.",
      ),
    ...consequences(cut),
    rest.length > 0 && outcomeList("Not hit, but without a backup anyway", rest, cut),
  ];
}

function toggleCut(link) {
  const ids = addressNow().getAll("cut");
  const cut = ids.includes(link.id) ? ids.filter((id) => id !== link.id) : [...ids, link.id];
  go({ tab: "whatif", cut }, { keepsFocus: true });
}

/* The form outlives each answer, so that the focus stays in it. */
class WhatIf {
  constructor() {
    const tool = (value, label) => {
      const change = () => this.useTool(value);
      return element("label", {}, element("input", { type: "radio", name: "tool", value, change }), label);
    };
    this.tools = element(
      "div",
      { class: "switch", role: "radiogroup", "aria-label": "What a click on the map does" },
      tool("cut", "Cut links"),
      tool("disk", "Drop a disaster"),
    );
    this.forms = { cut: this.linkForm(), disk: this.diskForm() };
    this.answer = element("div", {});
    const parts = [panelHeading("", "What if…"), IS_PLACED && this.tools, Object.values(this.forms), this.answer];
    this.holder = element("div", { id: "whatif" }, parts);
    this.useTool(addressNow().has("disk") && IS_PLACED ? "disk" : "cut");
  }

  useTool(tool) {
    this.tool = tool;
    for (const input of this.tools.querySelectorAll("input")) input.checked = input.value === tool;
    for (const [name, form] of Object.entries(this.forms)) form.hidden = name !== tool;
  }

  linkForm() {
    const found = element("div", { class: "suggestions" });
    const choose = (link) => {
      if (!addressNow().getAll("cut").includes(link.id)) toggleCut(link);
      field.value = "";
      fill(found, []);
      field.focus();
    };
    const input = () => {
      const links = field.value.trim() ? exactFirst(LINKS.filter(matcher(field.value)), field.value) : [];
      const offer = (link) => button(`${link.name} (id ${link.id})`, () => choose(link));
      const more =
        links.length > MOST_SUGGESTED && quiet(`${figure(links.length)} links match. Type more to narrow them.`);
      fill(found, [
        links.slice(0, MOST_SUGGESTED).map(offer),
        more,
        field.value.trim() && !links.length && quiet("No link has that name."),
      ]);
    };
    const keydown = ({ key }) => key === "Enter" && found.querySelector("button")?.click();
    const field = element("input", { type: "search", input, keydown });
    return element("div", { class: "form" }, element("label", {}, "Click links on the map, or name one", field), found);
  }

  diskForm() {
    const input = () => this.dropDisk(true);
    this.fields = [...AXES, `radius, ${KM}`].map((name) =>
      element("input", { type: "number", step: "any", name, input }),
    );
    const lengths = LINKS.map((link) => link.km).sort((a, b) => a - b);
    this.fields[2].value = Number((lengths[lengths.length >> 1] / 2 || 10).toPrecision(1));
    this.fields[2].min = 0;
    if (!DATA.planar) Object.assign(this.fields[1], { min: -90, max: 90 });
    const labels = this.fields.map((field) => element("label", {}, capitalized(field.name), field));
    return element(
      "div",
      { class: "form disk" },
      quiet("Click the map to place it. It cuts every link that it touches."),
      labels,
    );
  }

  dropDisk(isStep) {
    const numbers = this.fields.map((field) => field.valueAsNumber);
    if (this.fields.every((field) => field.reportValidity()) && numbers.every(Number.isFinite)) {
      go({ tab: "whatif", disk: numbers.join(",") }, { isStep: isStep && addressNow().has("disk"), keepsFocus: true });
    }
  }

  /* A click on the map, at a place and perhaps on a link or a site. */
  click(place, thing) {
    if (this.tool === "disk") {
      for (const axis of [0, 1]) this.fields[axis].value = Number(place[axis].toPrecision(7));
      this.dropDisk(false);
    } else if (thing?.ends) toggleCut(thing);
    else if (thing) {
      const cut = new Set([...addressNow().getAll("cut"), ...thing.links.map((link) => link.id)]);
      go({ tab: "whatif", cut: [...cut] }, { keepsFocus: true });
    }
  }

  show({ cut, disk, doubtful }) {
    (disk ? [...disk.centre, disk.km] : []).forEach((value, number) => {
      if (this.fields[number].valueAsNumber !== value) this.fields[number].value = value;
    });
    const doubt = `Counted as cut, though within ${figure(DATA.errorKm)} ${KM} of the edge, which is the map’s precision: `;
    fill(this.answer, [
      (cut.size > 0 || disk) && [
        element(
          "p",
          { class: "steps" },
          element("b", {}, `${counted(cut.size, "link")} cut`),
          linkTo({ tab: "whatif", cut: [], disk: [] }, "Repair all"),
        ),
        ...tally(cut),
        linkList("Links cut", [...cut]),
        DATA.errorKm > 1e-3 && doubtful.length > 0 && quiet(doubt, doubtful.map((link) => link.name).join("; ")),
      ],
    ]);
    return this.holder;
  }
}

export const whatIf = once(() => new WhatIf());
