/* Builds the app. The map and every answer are the pages that the command writes, each in a frame. */

import { button, byId, element, fill, quiet } from "../../report/assets/scripts/dom.js";
import { action, choice } from "./fields.js";
import { FILES_TAB, VARIANTS_TAB, welcome } from "./files.js";
import { get, urlOf } from "./server.js";
import { answerAs, guarded, now, openStudy, titleOf } from "./study.js";
import { ASSESS_TAB, MAP_TAB, OUTAGE_TAB, PLAN_TAB, QUOTE_TAB } from "./tabs.js";

const TABS = {
  files: FILES_TAB,
  map: MAP_TAB,
  assess: ASSESS_TAB,
  quote: QUOTE_TAB,
  plan: PLAN_TAB,
  outage: OUTAGE_TAB,
  variants: VARIANTS_TAB,
};
const DOWNLOADS = { Report: ".html", Workbook: ".xlsx", KMZ: ".kmz" };
const [mapFrame, answerFrame] = [byId("map"), byId("answer")];
let showsMap = false;

function isReady() {
  return Boolean(now.read?.nodes) || ["files", "variants"].includes(now.tab);
}

/* A mend or a setting may be what keeps the map from being read, so its form still shows. */
function formNow() {
  if (!now.study) return welcome();
  if (isReady()) return TABS[now.tab].form();
  if (!now.read) return [quiet("Reading the files…")];
  const fault = element("p", { class: "fault" }, now.read.files.network.fault.message);
  return [fault, now.tab === "map" ? MAP_TAB.form() : quiet("Correct this under Files or Map.")];
}

function drawForms() {
  const tab = ([name, { label }]) => {
    const choose = () => {
      [now.tab, showsMap] = [name, false];
      fill(byId("fault"), []);
      draw("all");
    };
    return button(label, choose, { id: `tab ${name}`, "aria-current": name === now.tab ? "page" : undefined });
  };
  const change = guarded(async ({ target }) => openStudy(await get("/study", { name: target.value })));
  const studies = now.about.studies.map((name) => [name, titleOf(name)]);
  fill(byId("jobs"), now.study ? Object.entries(TABS).map(tab) : []);
  fill(
    byId("studies"),
    now.study ? [element("label", {}, "Study", choice(studies, now.study.name, { change, id: "study" }))] : [],
  );
  fill(byId("form"), formNow());
}

function drawViews() {
  const answer = now.answers[now.tab];
  const view = (label, isMap) => {
    const show = () => {
      showsMap = isMap;
      draw("answers");
    };
    return action(label, show, { id: `view ${label}`, "aria-pressed": showsMap === isMap });
  };
  const download = ([label, ending]) =>
    action(label, async () => {
      const href = URL.createObjectURL(await answerAs(answer, ending));
      element("a", { href, download: `${titleOf(answer.study)} ${answer.job}${ending}` }).click();
    });
  const downloads = [element("span", { class: "quiet" }, "Download"), Object.entries(DOWNLOADS).map(download)];
  fill(byId("views"), answer ? [view("Answer", false), view("Map", true), downloads] : []);
  answerFrame.hidden = !answer || showsMap;
  mapFrame.hidden = !answerFrame.hidden || !now.read?.nodes;
  if (answer && answerFrame.path !== answer.path) answerFrame.contentWindow.location.replace(urlOf(answer.path));
  answerFrame.path = answer?.path;
  mapFrame.lines = (now.read?.nodes && TABS[now.tab].sketch?.()) || [];
  mapFrame.contentWindow.dispatchEvent(new Event("sketch"));
}

function drawNames() {
  const [nodes, links] = [now.read?.nodes ?? [], now.read?.links ?? []];
  if (byId("nodes").drawn === nodes) return;
  byId("nodes").drawn = nodes;
  const options = (things) => things.map(([value]) => element("option", { value }));
  fill(byId("nodes"), options(nodes));
  fill(byId("places"), options([...nodes, ...links]));
}

/* A form is made anew, so the focus and what is being typed are carried over. */
function draw(what) {
  const { id, type, value } = document.activeElement;
  if (what === "answered") showsMap = false;
  document.body.classList.toggle("welcome", !now.study);
  if (now.study) history.replaceState(null, "", `#${new URLSearchParams({ study: now.study.name, tab: now.tab })}`);
  if (what !== "answers") drawForms();
  drawViews();
  drawNames();
  const again = id && byId(id);
  if (again && type === "text" && again !== document.activeElement && again.value !== value) {
    again.value = value;
    again.addEventListener("blur", () => again.dispatchEvent(new Event("change")), { once: true });
  }
  if (again) again.focus({ preventScroll: true });
  if (what === "answered") byId("shown").scrollIntoView({ block: "nearest" });
}

addEventListener("changed", ({ detail }) => draw(detail));
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
mapFrame.addEventListener(
  "place",
  guarded(({ detail }) => TABS[now.tab].click?.(detail)),
);

const wanted = new URLSearchParams(location.hash.slice(1));
const first = now.about.studies.find((name) => name === wanted.get("study")) ?? now.about.studies[0];
if (Object.hasOwn(TABS, wanted.get("tab"))) now.tab = wanted.get("tab");
if (first) {
  fill(
    byId("form"),
    now.about.studies.map((name) => action(titleOf(name), async () => openStudy(await get("/study", { name })))),
  );
  await guarded(async () => openStudy(await get("/study", { name: first })))();
} else draw("all");
