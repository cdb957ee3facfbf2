/* Starting a study, its files, and its variants. */

import { byId, element, quiet } from "../../report/assets/scripts/dom.js";
import { action, choice, dropZone, heading, labelled, mainAction, row } from "./fields.js";
import { get, post, Refusal, upload } from "./server.js";
import { ask, guarded, now, openStudy, save, saveCopy, titleOf, valueAt } from "./study.js";

const WANTED = {
  network: "KML, KMZ, GeoJSON, a zipped Shapefile, or a workbook of sites and links.",
  demands: "A row for each circuit: its ends, and perhaps its route, target and monthly charge.",
  credits: "What your contracts pay back below each availability.",
  tickets: "Past cuts, each with its span, start and end. They give each link its own rate.",
  "invest.options": "Priced changes for a plan to choose from.",
};

export function newStudy() {
  const take = async (file) => {
    const values = { network: await upload(file.name, file) };
    now.tab = "files";
    await openStudy(await post("/studies", { title: file.name.split(".")[0], values }));
  };
  return dropZone("new-map", "Start a study from a map", take, quiet(`Drop it here: ${WANTED.network}`));
}

export function welcome() {
  const tryExample = async () => {
    now.tab = "assess";
    await openStudy(await post("/example", {}));
  };
  return [
    heading("How exposed is your network?", `The folder “${now.about.folder}” holds no study yet.`),
    newStudy(),
    mainAction("Try the example", tryExample),
  ];
}

function meaning(name, fields) {
  const change = guarded(({ target }) => save({ [`columns.${name}`]: target.value }));
  const options = [
    ["", "not said"],
    ["ignore", "leave it out"],
    ...fields.map((each) => [each, each.replaceAll("_", " ")]),
  ];
  const chosen = choice(options, valueAt(`columns.${name}`), { change, id: `column ${name}` });
  return element("div", { class: "row" }, element("label", { for: chosen.id }, `“${name}” means`), chosen);
}

function folded(title, items) {
  return items.length > 0 && element("details", {}, element("summary", {}, `${title} (${items.length})`), items);
}

function fileZone([key, label]) {
  const name = valueAt(key);
  const { summary, notes = [], unused = [], fault } = now.read?.files[key] ?? {};
  const take = async (file) => save({ [key]: await upload(file.name, file) });
  return dropZone(key, label, take, [
    !name && quiet(WANTED[key]),
    name && (key === "network" ? element("p", {}, name) : row(name, "Remove", () => save({ [key]: null }))),
    name && summary && quiet(summary),
    fault && element("p", { class: "fault" }, fault.message),
    fault?.heading && meaning(fault.heading, fault.fields),
    key === "network" && advice(),
    folded(
      "Notes",
      notes.map((note) => quiet(note)),
    ),
    folded(
      "Columns that enter no figure",
      unused.map((column) => meaning(column, now.about.fields)),
    ),
  ]);
}

export function advice() {
  const { text, settings } = now.read?.advice ?? {};
  const follow = () => save(Object.fromEntries(settings.map((name) => [`options.${name}`, true])));
  return text && element("div", { class: "advice" }, element("p", {}, text), action("Join the map", follow));
}

export const FILES_TAB = {
  label: "Files",
  form: () => [
    heading("Your files", "Only the map is needed. Each is copied into the folder, and never changed."),
    Object.entries(now.about.files).map(fileZone),
    folded(
      "Columns that you explained",
      Object.keys(valueAt("columns") ?? {}).map((name) => meaning(name, now.about.fields)),
    ),
  ],
};

export const VARIANTS_TAB = {
  label: "Variants",
  form() {
    const others = now.about.studies.filter((name) => name !== now.study.name);
    const keep = async () => {
      if (!byId("title").value.trim()) throw new Refusal({ message: "Give the copy a name." });
      await openStudy(await saveCopy(byId("title").value, {}));
    };
    const open = (name) => row(titleOf(name), "Open", async () => openStudy(await get("/study", { name })));
    const options = others.map((name) => [name, titleOf(name)]);
    return [
      heading("Variants", "Each is a study file of its own. Change a copy, and compare the two."),
      labelled("title", "Name of a copy", element("input", { type: "text" })),
      action("Copy this study and open it", keep),
      others.length > 0 && [
        heading("Compare", "Circuits are rerouted on both sides, so that only the difference counts.", "h3"),
        labelled("other", `“${titleOf(now.study.name)}” with`, choice(options, now.answers.variants?.other, {})),
        mainAction("Compare", () => ask("Comparing", "compare", { other: byId("other").value })),
        others.map(open),
      ],
      heading("Another network", "", "h3"),
      newStudy(),
    ];
  },
};
