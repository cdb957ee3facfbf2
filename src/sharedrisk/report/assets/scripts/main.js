/* Builds the page, and shows whatever the address holds. */

import { addressNow, chosenThing, go, linkTo, namesAThing, refresh } from "./address.js";
import { budgetPanel, pointList } from "./budget.js";
import { drawCurve } from "./curve.js";
import { CURVES, momentAt, PLAN, pointAt, TIMELINE } from "./curves.js";
import { DATA } from "./data.js";
import { details, everything, overview, searchResults } from "./details.js";
import { byId, fill, quiet } from "./dom.js";
import { linkFindings } from "./findings.js";
import { FRAME, serveFrame, tellFrame } from "./framed.js";
import { RANKED_SITES } from "./labels.js";
import { wholeList } from "./lists.js";
import { allRisks, CONNECTIONS, TABLES } from "./model.js";
import { scenarioOf } from "./outage.js";
import { MARKED, Scene } from "./scene.js";
import { expandLists, listTable } from "./table.js";
import { timePanel } from "./timeline.js";
import { whatIf } from "./whatif.js";

const TABS = {
  lookup: "Look up",
  ...(TIMELINE && { time: "Timeline" }),
  whatif: "What if",
  ...(PLAN && { budget: "Budget" }),
};
const PRINTED_WIDTH = 640;
const NARROWEST_CURVE = 240;
const [panel, searchField] = [byId("panel"), byId("search")];
const scene = RANKED_SITES.length > 0 && new Scene(byId("map"), byId("key"), clickOnMap);
let shown = {};

function stateOfPage() {
  const address = addressNow();
  const isBare = ![...address].length;
  const first =
    CONNECTIONS.length === 1 && !TABLES.some(({ drawn }) => drawn === "numbers")
      ? CONNECTIONS[0]
      : DATA.opensOnFirst
        ? TABLES[0]?.rows[0]
        : undefined;
  const wanted = address.get("tab") ?? "lookup";
  const tab = Object.hasOwn(TABS, wanted) ? wanted : "lookup";
  const thing = isBare && tab === "lookup" ? first : chosenThing(address);
  const marked = tab === "budget" ? { ...pointAt(address), label: "Built for this budget" } : MARKED;
  return { address, tab, thing, marked, alone: (address.get("route") ?? 0) - 1, scenario: scenarioOf(address) };
}

function panelContent({ address, tab, thing, scenario, alone }) {
  if (tab === "whatif") return [whatIf().show(scenario)];
  if (tab === "budget") return [budgetPanel().show(address)];
  if (tab === "time") return [timePanel().show(address, scenario)];
  if (thing) return details(thing, scenario, alone);
  if (namesAThing(address)) return [quiet("This page has no such thing as the address names."), ...overview()];
  if (address.get("q")?.trim()) return searchResults(address.get("q"));
  return address.has("all") ? everything(address.get("all")) : overview();
}

function drawCurves(width) {
  CURVES.forEach((curve, number) => {
    const holder = byId(`curve-${number}`);
    const chosen = curve === CURVES[0] ? (PLAN ? pointAt : momentAt)(addressNow()) : curve.dots.at(-1);
    drawCurve(holder, curve, chosen, width ?? Math.max(holder.clientWidth, NARROWEST_CURVE));
  });
}

function showPage() {
  const state = stateOfPage();
  const content = panelContent(state);
  if (content[0] !== panel.firstChild) {
    fill(panel, content);
    panel.scrollTop = 0;
  }
  const tabLink = ([tab, label]) => linkTo({ tab }, label, { "aria-current": tab === state.tab ? "page" : undefined });
  fill(byId("tabs"), Object.entries(TABS).map(tabLink));
  byId("explore").classList.toggle("searching", Boolean(state.address.get("q")));
  if (document.activeElement !== searchField) searchField.value = state.address.get("q") ?? "";
  if (scene) {
    const points = scene.show(state);
    const isOpening = ![...state.address].length && !state.thing?.paths;
    if (state.thing !== shown.thing && state.tab !== "whatif") scene.view.frame(isOpening ? [] : points);
    scene.view.drawLabels();
  }
  drawCurves();
  shown = state;
}

/* After a choice the map and the panel come into view, and the keyboard goes on from the panel. */
function showChoice({ detail }) {
  showPage();
  if (detail?.keepsFocus) {
    const counts = panel.querySelectorAll(".tally, h3");
    byId("status").textContent = [...counts].map((count) => count.textContent).join(". ");
    return;
  }
  panel.querySelector("h2").focus({ preventScroll: true });
  byId("explore").scrollIntoView({ block: "start" });
}

function clickOnMap(place, thing) {
  if (FRAME) tellFrame(place, thing);
  else if (shown.tab === "whatif") whatIf().click(place, thing);
  else if (thing) go(thing.address);
}

/* A click anywhere in a row follows its link. */
function followClick(event) {
  const section = byId(event.target.closest("[data-go]")?.dataset.go);
  section?.scrollIntoView({ block: "start" });
  section?.focus({ preventScroll: true });
  const row = getSelection().isCollapsed ? event.target.closest("tbody tr") : null;
  const anchor = event.target.closest("a[data-to]") ?? row?.querySelector("a[data-to]");
  if (!anchor) return;
  refresh(anchor);
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(JSON.parse(anchor.dataset.to));
}

/* Paper gets the whole map, and either a brief or every table whole. */
function preparePrinting() {
  let before;
  addEventListener("beforeprint", () => {
    before ??= scene && [scene.view.map.getCenter(), scene.view.map.getZoom()];
    document.body.classList.add("printing");
    const isWhole = byId("whole").firstChild.checked;
    document.body.classList.toggle("brief", !isWhole);
    expandLists(isWhole ? "whole" : "brief");
    drawCurves(PRINTED_WIDTH);
    if (scene) scene.view.frame([]);
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("printing", "brief");
    expandLists();
    drawCurves();
    if (before) scene.view.map.invalidateSize({ pan: false }).setView(...before, { animate: false });
    before = undefined;
  });
  byId("print").addEventListener("click", () => print());
}

if (!scene) {
  byId("explore").classList.add("mapless");
  fill(byId("map"), ["This network has no coordinates, so there is no map."]);
}
for (const table of TABLES) {
  const section = byId(`table-${table.name}`);
  const [lead, hasHeading] = [section.querySelector(".lead"), section.querySelector("h2")];
  section.append(listTable(wholeList(table), { isWide: true, level: hasHeading ? "h3" : "h2" }));
  if (lead && !hasHeading) section.querySelector(".bar").after(lead);
}
CURVES.forEach((curve, number) => {
  byId(`points-${number}`).append(pointList(curve));
});
linkFindings();
preparePrinting();
searchField.addEventListener("input", () =>
  go({ q: searchField.value }, { isStep: shown.address.has("q"), keepsFocus: true }),
);
searchField.addEventListener("keydown", ({ key }) => key === "Enter" && panel.querySelector("tbody a")?.focus());
document.addEventListener("click", followClick);
addEventListener("choice", showChoice);
addEventListener("hashchange", () => showChoice({}));
addEventListener("resize", () => document.body.classList.contains("printing") || drawCurves());
history.scrollRestoration = "manual";
showPage();
if (FRAME && scene) serveFrame(scene.view);
if (!TABLES.some(({ leads }) => leads)) byId(`table-${TABLES[0]?.name}`)?.classList.remove("further");
if (location.hash.length > 1) byId("explore").scrollIntoView({ block: "start" });
// The risks are unpacked once the page is painted, so that the first click need not wait for them.
requestAnimationFrame(() => setTimeout(allRisks, 100));
