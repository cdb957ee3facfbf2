/* The jobs that use the map. Each has a form, what a click on the map does, and the lines that it sketches there. */

import { byId, element, quiet } from "../../report/assets/scripts/dom.js";
import {
  action,
  dropZone,
  heading,
  labelled,
  mainAction,
  placeField,
  placeText,
  row,
  settings,
  tools,
} from "./fields.js";
import { advice } from "./files.js";
import { get, Refusal, run, upload } from "./server.js";
import { answerAs, ask, changed, guarded, listAt, now, save, saveCopy, titleOf, valueAt } from "./study.js";

const MENDS = { join: "Close a gap", site: "It is a site", "not-site": "It is no site", aerial: "It is aerial" };

async function saveAndShow(values) {
  await save(values);
  changed("all");
}

function listed(key, label, name = String) {
  const without = (number) => saveAndShow({ [key]: listAt(key).filter((_, other) => other !== number) });
  return listAt(key).map((item, number) => row(name(item), label, () => without(number)));
}

function adding(key, item) {
  return saveAndShow({ [key]: [...new Set([...listAt(key), item])] });
}

function placesIn(text) {
  return [...String(text).matchAll(/(-?[\d.]+),\s*(-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
}

function placed({ at }) {
  if (!at) throw new Refusal({ message: "That has no coordinates." });
}

export const MAP_TAB = {
  label: "Map",
  tool: "join",
  form() {
    const close = ({ name, places }) =>
      row(name, "Close", () => adding("options.mends", `join ${places.map(placeText).join(" ")}`));
    const restart = () => {
      this.first = undefined;
      changed("all");
    };
    return [
      heading("Mend the map", "Corrections are kept in the study. The map’s own file stays as it is."),
      advice(),
      settings("map"),
      heading("Correct a place", "", "h3"),
      tools(this, MENDS, restart),
      this.tool === "site" &&
        labelled("name", "Name, if the map has no point there", element("input", { type: "text" })),
      placeField(this.tool === "join" ? `${this.first ? "Other" : "One"} side of the gap` : "Where", "places", (at) =>
        this.click(at),
      ),
      listed("options.mends", "Undo"),
      now.read.gaps?.length > 0 && [heading("Narrowest gaps", "", "h3"), now.read.gaps.map(close)],
    ];
  },
  async click(place) {
    placed(place);
    const at = place.near ?? place.at;
    if (this.tool === "join" && !this.first) {
      this.first = at;
      return changed("all");
    }
    const places = [this.first, at].filter(Boolean).map(placeText);
    this.first = undefined;
    await adding("options.mends", [this.tool, ...places, byId("name")?.value ?? ""].join(" ").trim());
  },
  sketch() {
    return [...listAt("options.mends").map(placesIn), this.first ? [this.first] : []];
  },
};

export const ASSESS_TAB = {
  label: "Assess",
  form() {
    const sources = listAt("hazard");
    const isBuiltIn = (each) => (each.source ?? each) === "builtin";
    const others = sources.filter((each) => !isBuiltIn(each));
    const change = guarded(({ target }) =>
      save({ hazard: target.checked ? [...others, { source: "builtin" }] : others }),
    );
    const hazards = element("input", { type: "checkbox", change, checked: sources.some(isBuiltIn) ? "" : undefined });
    return [
      heading("How exposed am I?", "These few things decide the answer. Leave out what you do not know."),
      settings("assess"),
      labelled("hazards", "Count shared risks", hazards, "Shared trenches, earthquakes, cyclones, the sea and power."),
      mainAction("Assess", () => ask("Assessing", "assess")),
    ];
  },
};

export const QUOTE_TAB = {
  label: "Quote",
  async quote() {
    if (valueAt("route.paths") === undefined) await saveAndShow({ "route.paths": "2" });
    await ask("Quoting", "route");
  },
  form() {
    return [
      heading("What can I offer?", "Click two places on the map, on the network or off it."),
      settings("quote"),
      mainAction("Quote", () => this.quote()),
    ];
  },
  async click({ at, node }) {
    const isSecond = valueAt("route.origins") && !valueAt("route.destinations");
    const name = now.read.nodes.find(([, , id]) => id === node)?.[0];
    const end = now.read.nodes.filter(([other]) => other === name).length === 1 ? name : (node ?? placeText(at));
    await saveAndShow(isSecond ? { "route.destinations": end } : { "route.origins": end, "route.destinations": null });
    if (isSecond) await this.quote();
  },
  sketch() {
    const placeOf = (end) => now.read.nodes.find(([name, , id]) => end === name || end === id)?.[1] ?? placesIn(end)[0];
    return [...listAt("route.origins"), ...listAt("route.destinations")].map((end) => [placeOf(end)].filter(Boolean));
  },
};

const NO_PLAN = {
  "invest.options": null,
  "invest.max_link_km": null,
  "invest.cost_per_km": null,
  "invest.minimize": null,
};

export const PLAN_TAB = {
  label: "Plan",
  points: [],
  form() {
    const offers = valueAt("invest.options");
    return [
      heading(
        "What should I buy?",
        offers ? `The plan chooses from ${offers}.` : "With no offers among your files, it proposes new links.",
      ),
      settings("plan"),
      mainAction("Plan", () => ask("Planning", "invest")),
      now.answers.plan && action("Keep this plan as a variant", () => this.keep()),
      heading("Or draw a route", "It starts and ends at the nodes nearest to your first and last place.", "h3"),
      placeField(`Place ${this.points.length + 1} of the route`, "nodes", (at) => this.click(at)),
      this.points.length > 0 && action("Clear", () => this.draw([])),
      this.points.length > 1 && mainAction("Price this route", () => this.price()),
    ];
  },
  draw(points) {
    this.points = points;
    changed("all");
  },
  click(place) {
    placed(place);
    this.draw([...this.points, place.at]);
  },
  sketch() {
    return [this.points];
  },
  /* The route is the only offer of a variant, whose budget is its price. */
  async price() {
    const { table, cost } = await get(
      await run("Measuring", { job: "draw", study: now.study.name, points: this.points }),
    );
    const values = { ...NO_PLAN, "invest.options": await upload("route.csv", table), "invest.budget": cost };
    const { name } = await saveCopy(`${titleOf(now.study.name)}, route`, values);
    await ask("Weighing the route", "invest", { study: name });
  },
  async keep() {
    const plan = await upload("plan.csv", await answerAs(now.answers.plan, ".csv"));
    const values = { changes: [...listAt("changes"), plan], "invest.options": null };
    const { name } = await saveCopy(`${titleOf(now.study.name)}, as planned`, values);
    now.tab = "variants";
    changed("all");
    byId("other").value = name;
    await ask("Comparing", "compare", { other: name });
  },
};

export const OUTAGE_TAB = {
  label: "Outage",
  tool: "cut",
  km: "30",
  form() {
    const nameOf = (id) => [...now.read.links, ...now.read.nodes].find((each) => each[2] === id)?.[0] ?? id;
    const dropping = (key) => async (file) => adding(key, await upload(file.name, file));
    const radius = element("input", {
      type: "text",
      value: this.km,
      input: ({ target }) => Object.assign(this, { km: target.value }),
    });
    return [
      heading("Who is hit, and what first?", "Say what is down, or load the works that are planned."),
      tools(this, { cut: "Cut a link or site", disk: "Drop a disaster" }, () => changed("all")),
      this.tool === "disk" && labelled("radius", "Its radius, km", radius),
      placeField("Where", "places", (at) => this.click(at)),
      listed("outage.down", "Repair", nameOf),
      listed("outage.calendar", "Remove"),
      settings("outage"),
      mainAction("Answer", () => ask("Answering", "outage")),
      dropZone(
        "down",
        "What is down",
        dropping("outage.down"),
        quiet("A table, a footprint, a ShakeMap or a storm track."),
      ),
      dropZone("calendar", "Planned works", dropping("outage.calendar"), quiet("A table or an iCalendar file.")),
    ];
  },
  async click(place) {
    if (this.tool === "cut") {
      if (!(place.node ?? place.link)) throw new Refusal({ message: "There is no link or site there." });
      return adding("outage.down", place.node ?? place.link);
    }
    placed(place);
    if (!(Number(this.km) > 0)) throw new Refusal({ message: "Give the radius as a number of km." });
    const [geometry, properties] = [
      { type: "Point", coordinates: place.at },
      { name: "Disaster", radius_km: Number(this.km) },
    ];
    const footprint = { type: "FeatureCollection", features: [{ type: "Feature", geometry, properties }] };
    await adding("outage.down", await upload(`disaster of ${Number(this.km)} km.geojson`, JSON.stringify(footprint)));
    await ask("Answering", "outage");
  },
  sketch() {
    return listAt("outage.down").map((id) => now.read.nodes.find((each) => each[2] === id)?.slice(1, 2) ?? id);
  },
};
