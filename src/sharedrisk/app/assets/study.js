/* The open study, how it was read, and the answers that still hold for it. Every change is saved at once. */

import { byId, element, fill } from "../../report/assets/scripts/dom.js";
import { get, post, Refusal, request, run, urlOf } from "./server.js";

/* These decide how the files are read. */
const OF_READING =
  /^(network|demands|credits|tickets|changes|invest\.options|columns\.|options\.(junc|cross|snap|sites|mends))/;

export const now = { about: await get("/studies"), study: undefined, read: undefined, answers: {}, tab: "files" };
let saving = Promise.resolve();

export function changed(what) {
  dispatchEvent(new CustomEvent("changed", { detail: what }));
}

export function valueAt(key) {
  const [table, name] = key.split(/\.(.*)/s);
  const found = now.study.values[table];
  return name === undefined ? found : (found?.[name] ?? found?.[name.replaceAll("_", "-")]);
}

export function listAt(key) {
  return [valueAt(key) ?? []].flat();
}

/* For a listener: whatever goes wrong is shown, and the page goes on. */
export function guarded(act) {
  return async (...given) => {
    fill(byId("fault"), []);
    try {
      await act(...given);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === 409) await openStudy(await get("/study", { name: now.study.name }));
      if (error.message) fill(byId("fault"), [element("p", { class: "fault" }, error.message)]);
      byId("fault").scrollIntoView({ block: "nearest" });
    }
  };
}

export async function openStudy(study) {
  if (study.name !== now.study?.name) byId("map").view = undefined;
  Object.assign(now, { study, read: undefined, answers: {}, about: await get("/studies") });
  changed("all");
  await readStudy();
}

async function readStudy() {
  const { name } = now.study;
  const read = await get(await run("Reading the files", { job: "read", study: name }));
  if (name !== now.study.name) return;
  now.read = read;
  changed("all");
  if (!read.nodes) return;
  const path = await run("Drawing the map", { job: "info", study: name, ending: ".html" });
  if (now.read === read) byId("map").contentWindow.location.replace(urlOf(path));
}

/* Saves wait for each other, since each needs the version that the last one left. */
export async function save(values, onRefusal = () => {}) {
  const keys = Object.keys(values);
  const turn = saving.then(async () => {
    now.study = await post("/study", { name: now.study.name, version: now.study.version, values });
    const isOutdated = ({ job }) => keys.some((key) => !/^(route|invest|outage)\./.test(key) || key.startsWith(job));
    for (const [tab, answer] of Object.entries(now.answers)) if (isOutdated(answer)) delete now.answers[tab];
    changed("answers");
  });
  saving = turn.catch(onRefusal);
  await turn;
  if (keys.some((key) => OF_READING.test(key))) await readStudy();
}

export async function saveCopy(title, values) {
  await saving;
  const copy = await post("/studies", { title, original: now.study.name, values });
  now.about = await get("/studies");
  return copy;
}

export async function ask(title, job, more = {}) {
  const { tab } = now;
  await saving;
  byId("form").querySelector("[aria-invalid]")?.focus();
  if (byId("form").querySelector("[aria-invalid]")) throw new Refusal({ message: "Correct the marked field first." });
  const { name, version } = now.study;
  const asked = { job, study: name, ...more };
  const path = await run(title, { ...asked, ending: ".html" });
  if (now.study.name !== name || now.study.version !== version) return;
  now.answers[tab] = { ...asked, asked, path };
  changed("answered");
}

export async function answerAs(answer, ending) {
  return (await request(await run("Writing", { ...answer.asked, ending }))).blob();
}

export function titleOf(name) {
  return name.replace(/\.toml$/, "");
}
