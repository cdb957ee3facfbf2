/* The columns of each kind of list. */

import { nameLink } from "./address.js";
import { DATA } from "./data.js";
import { element } from "./dom.js";
import { AXES, cellText, counted, downtime, isNumeric, KM, often, percent } from "./format.js";
import { LINKS } from "./model.js";
import { chip, listTable } from "./table.js";

export function column(heading, kind, value, more = {}) {
  return { heading, kind, value, ...more };
}

const HIDDEN = { isHidden: true };
const ID_COLUMN = column("id", "text", (thing) => thing.id, HIDDEN);
const LINKS_COLUMN = column("link ids", "words", (thing) => thing.links.map((link) => link.id), HIDDEN);
const SIZE_COLUMN = column("links", "count", (thing) => thing.links.length);

function nameColumn(heading, beneath = () => "") {
  const show = (thing) => [nameLink(thing), beneath(thing) && element("small", { class: "beneath" }, beneath(thing))];
  return column(heading, "text", (thing) => thing.name, { show });
}

export function siteList(title, items, options) {
  const place = AXES.map((axis, number) => column(axis, "coordinate", (site) => site.at?.[number], HIDDEN));
  return listTable({ title, items, columns: [ID_COLUMN, nameColumn("site"), SIZE_COLUMN, ...place] }, options);
}

export function linkList(title, items, options) {
  const down = LINKS.some((link) => link.down) ? [column("", "downtime", (link) => link.down)] : [];
  const name = nameColumn("link", (link) => `id ${link.id}`);
  return listTable(
    { title, items, columns: [ID_COLUMN, name, column(KM, "figure", (link) => link.km), ...down] },
    options,
  );
}

export function groupList(title, items, options) {
  return listTable({ title, items, columns: [nameColumn("group"), SIZE_COLUMN, LINKS_COLUMN] }, options);
}

export function riskList(title, items, options) {
  if (!items.length) return false;
  const about = (risk) => [risk.cause, risk.rate && often(risk.rate)].filter(Boolean).join(", ");
  const columns = [
    nameColumn("risk", about),
    column("", "downtime", (risk) => risk.down),
    column("cause", "text", (risk) => risk.cause, HIDDEN),
    column("times a year", "figure", (risk) => risk.rate, HIDDEN),
    column("events", "lines", (risk) => risk.events, HIDDEN),
    LINKS_COLUMN,
  ];
  const [count, chance] = DATA.risks.leftOut;
  const note = count && `To stay small, the page leaves out ${counted(count, "rare risk")} of the whole network, `;
  return listTable({ title, items, columns, note: note && `${note}together ${downtime(chance)}.` }, options);
}

export function shareBar(share) {
  return [element("span", { class: "meter", style: `--share: ${share}` }), element("span", {}, percent(share))];
}

/* A result's own columns. */
export function ownColumns(table) {
  return table.columns.map((given, number) => {
    const value = (row) => row.cells[number];
    const made = { ...given, value };
    if (given.key === "share") made.show = (row) => value(row) !== null && shareBar(value(row));
    if (given.key === "name") made.show = (row) => nameLink(row);
    return made;
  });
}

/* A row's name comes before its figures. A connection's paths are beside the map. */
export function wholeList(table) {
  const columns = ownColumns(table);
  const named = columns.findIndex(({ key }) => key === "name");
  if (named > 0 && isNumeric(columns[0]) && columns[0].key !== "order") columns.unshift(...columns.splice(named, 1));
  if (named < 0 && table.rows[0].name) columns.unshift({ ...nameColumn("what"), key: "name" });
  for (const each of columns) each.isHidden = table.isConnections && each.key === "paths";
  if (!table.isConnections && table.rows[0].links.length && !columns.some(({ key }) => key === "links")) {
    columns.push(LINKS_COLUMN);
  }
  return { name: table.name, title: table.title, note: table.note, items: table.rows, columns, leads: table.leads };
}

/* That of a connection's first route. Among several, its label tells which that is. */
function downtimeColumn(routes) {
  const heading = routes.length > 1 ? routes[0].label.toLowerCase().replace("assumed ", "") : "";
  return column(heading, "downtime", (row) => (row.paths.length ? row.routes[0].down : null));
}

/* A table that is part of the answer itself: its first rows, numbered as the map and the sentences have them. */
export function leadList(table) {
  const [, ...figures] = ownColumns(table).filter(({ isExtra, key }) => !isExtra && key !== "order");
  const words = (row) => figures.map((each) => [each, cellText(each.kind, each.value(row))]).filter(([, text]) => text);
  const phrase = ([{ heading, kind, key }, text]) =>
    ["free", "not priced"].includes(text) || (kind === "text" && key === "name") ? text : `${heading}: ${text}`;
  const item = (row) =>
    element("li", {}, nameLink(row), element("small", { class: "beneath" }, words(row).map(phrase).join(" · ")));
  const rows = table.rows.slice(0, table.drawn === "numbers" ? 3 : 4);
  const more = table.rows.length - rows.length;
  return element(
    "div",
    { class: `leading ${table.drawn}` },
    element("h3", {}, table.title),
    element("ol", {}, rows.map(item)),
    more > 0 && element("button", { type: "button", "data-go": `table-${table.name}` }, `and ${more} more`),
  );
}

/* For the panel: a name, a verdict and one figure. The download has every column. */
export function briefList(table, items = table.rows, title = table.title, options = {}) {
  const all = wholeList(table).columns;
  const shown = all.filter((each) => !each.isHidden);
  const verdict = shown.find(({ kind }) => kind === "verdict");
  const isFigure = (each) => isNumeric(each) && !["order", "part"].includes(each.key);
  const first = table.isConnections ? downtimeColumn(table.rows[0].routes) : shown.find(isFigure);
  const label = all.find(({ key }) => key === "label");
  const name = nameColumn(table.isConnections ? "between" : "what", (row) => row.id ?? label?.value(row));
  const status = verdict && { ...verdict, show: (row) => chip((verdict.value(row) ?? "").split(":")[0]) };
  const columns = [name, status, first].filter(Boolean);
  const hidden = all.filter(
    ({ key, kind }) => key !== "name" && !columns.some((c) => c.key === key && c.kind === kind),
  );
  return listTable({ title, items, columns: [...columns, ...hidden.map((each) => ({ ...each, ...HIDDEN }))] }, options);
}
