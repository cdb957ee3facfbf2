/* The panel for whatever is looked up: all that belongs to it. */

import { linkTo, nameLink } from "./address.js";
import { DATA } from "./data.js";
import { element, factList, panelHeading, quiet } from "./dom.js";
import { capitalized, downtime, figure, KM, often, placeText, upAndDown } from "./format.js";
import { briefList, column, groupList, leadList, linkList, ownColumns, riskList, shareBar, siteList } from "./lists.js";
import { allRisks, CONNECTIONS, GROUPS, LINKS, NOUNS, SITES, stopsOf, TABLES, touching } from "./model.js";
import { stateOf } from "./outage.js";
import { exactFirst, matcher } from "./search.js";
import { cellOf, chip, columnLabel, listTable } from "./table.js";
import { consequences } from "./whatif.js";

const KM_PER_MS = 204.2;
const LONG = { rows: 30 };
const EVERYTHING = {
  sites: ["Sites", () => SITES, siteList],
  links: ["Links", () => LINKS, linkList],
  groups: ["Declared groups", () => GROUPS, groupList],
  risks: ["Risks", allRisks, riskList],
};
const OTHER_TABLES = TABLES.filter((table) => !table.isConnections);

function joined(parts, between) {
  return parts.flatMap((part, number) => (number ? [between, part] : [part]));
}

export function overview() {
  const kinds = ["sites", "links", GROUPS.length && "groups", DATA.risks && "risks"];
  const lists = kinds.filter(Boolean).map((all) => linkTo({ all }, all));
  const [leading, first] = [TABLES.filter(({ leads }) => leads), TABLES.find((table) => table.rows[0].address)];
  const parts = [
    leading.length
      ? element("h2", { class: "unseen", tabindex: -1 }, "Whole network")
      : panelHeading("", "Whole network"),
    leading.length ? leading.map(leadList) : first && briefList(first, first.rows, first.title, { rows: 8 }),
    quiet("Choose anything on the map or in a table, search, or list all ", joined(lists, ", "), "."),
    !window.frameElement && quiet("The page’s address holds what you choose, so it can be sent."),
  ];
  return [element("div", { class: "overview" }, parts)];
}

export function everything(kind) {
  if (!Object.hasOwn(EVERYTHING, kind)) return overview();
  const [title, items, list] = EVERYTHING[kind];
  return [panelHeading("", `All ${kind}`), list(title, items(), LONG)];
}

export function searchResults(query) {
  const matches = matcher(query);
  const found = ([title, items, list]) => list(title, exactFirst(items().filter(matches), query));
  const { sites, links, groups, risks } = EVERYTHING;
  const rows = TABLES.map((table) => briefList(table, exactFirst(table.rows.filter(matches), query)));
  const lists = [found(sites), found(links), ...rows, found(groups), found(risks)].filter(Boolean);
  return [panelHeading("Search", `“${query}”`), lists.length ? lists : quiet("Nothing matches.")];
}

function connectionList(title, test) {
  return CONNECTIONS.length > 0 && briefList(CONNECTIONS[0].table, CONNECTIONS.filter(test), title);
}

/* The rows, groups and risks on any of a site's or a link's links. */
function belongings(thing) {
  const isOn = touching(thing.links);
  const isAt = (row) => isOn(row) || row.sites.includes(thing);
  return [
    OTHER_TABLES.map((table) => briefList(table, table.rows.filter(isAt))),
    groupList("Declared groups", GROUPS.filter(isOn)),
    riskList(thing.ends ? "Risks that cut it" : "Risks that cut its links", allRisks().filter(isOn)),
  ].flat();
}

function cutButton({ links }, label) {
  const cut = links.map((link) => link.id);
  return cut.length > 0 && linkTo({ tab: "whatif", cut, disk: [] }, label, { class: "action" });
}

function siteDetails(site) {
  const isEnd = (connection) => connection.sites.includes(site);
  const isOn = touching(site.links);
  const rates = new Map();
  for (const { cause, rate } of allRisks().filter((risk) => risk.rate && isOn(risk)))
    rates.set(cause, (rates.get(cause) ?? 0) + rate);
  const twins = SITES.filter((other) => other !== site && site.at && String(other.at) === String(site.at));
  return [
    factList([
      ["Id", site.id],
      ["Position", site.at && placeText(site.at)],
      ...[...rates].map(([cause, rate]) => [`${capitalized(cause)}, on its links`, often(rate)]),
    ]),
    cutButton(site, "What if it fails?"),
    siteList("Also at this spot", twins),
    linkList("Links", site.links),
    connectionList(`${NOUNS} that end here`, isEnd),
    connectionList(`${NOUNS} that pass through`, (connection) => !isEnd(connection) && isOn(connection)),
    belongings(site),
  ];
}

function linkDetails(link) {
  return [
    factList([
      ["Id", link.id],
      ["Between", [nameLink(link.ends[0]), " and ", nameLink(link.ends[1])]],
      ["Length", link.km !== null && `${figure(link.km)} ${KM}`],
      [DATA.perEvent ? "Cut by" : "Up", link.down !== null && upAndDown(link.down)],
    ]),
    OTHER_TABLES.flatMap(({ rows }) =>
      rows.filter((row) => row.links.length === 1 && row.links[0] === link && row.name === link.name),
    ).map(rowFacts),
    cutButton(link, "What if it is cut?"),
    connectionList(`${NOUNS} that use it`, touching([link])),
    belongings(link),
  ];
}

function rowFacts(row) {
  const columns = ownColumns(row.table).filter(({ isHidden, kind, key }) => {
    const isElsewhere = row.paths ? kind === "lines" : key === "links";
    return !isHidden && !isElsewhere && key !== "name";
  });
  return factList(columns.map((each) => [columnLabel(each) || "No.", cellOf(each, row)]));
}

/* A table's row may be a risk too, and then it has that risk's events. */
function eventsOf(thing) {
  if (thing.events) return thing.events;
  const isSame = (risk) => risk.ownName === thing.name && risk.links.length === thing.links.length;
  return (
    allRisks().find((risk) => isSame(risk) && risk.links.every((link) => thing.links.includes(link)))?.events ?? []
  );
}

function setDetails(thing) {
  const events = { title: "Events that cut just these links", items: eventsOf(thing).map((name) => ({ name })) };
  const facts = [
    ["Cause", thing.cause],
    ["Strikes", thing.rate && often(thing.rate)],
    ["Down", thing.down && downtime(thing.down)],
  ];
  return [
    thing.table ? rowFacts(thing) : factList(facts),
    cutButton(thing, thing.links.length > 1 ? "What if these links are cut?" : "What if it is cut?"),
    listTable({ ...events, columns: [column("event", "text", ({ name }) => name)] }),
    siteList("Sites", thing.sites ?? []),
    linkList("Links", thing.links),
    thing.links.length > 0 && consequences(new Set(thing.links), "If all are cut: "),
  ];
}

function routeDetails(connection, route, number, { cut }, alone) {
  const { label, paths, down, note, isProposed } = route;
  const stops = paths.map((path, rank) => {
    const role = paths.length === 1 ? "Only path" : rank ? "Backup" : "Working";
    const sites = stopsOf(path, connection.sites).filter(
      (site, stop) => site.kind === "Site" || stop % path.length === 0,
    );
    const sample = element("span", { class: `sample ${isProposed ? "proposed" : "current"} ${rank ? "backup" : ""}` });
    const km = path.reduce((sum, link) => sum + (link.km ?? Number.NaN), 0);
    const size = km >= 0 && !DATA.planar && element("small", {}, ` ${figure(km)} km, ${figure(km / KM_PER_MS)} ms`);
    const names = sites.map((site) => nameLink(site));
    return element("p", { class: "path" }, sample, element("b", {}, `${role} `), joined(names, " › "), size);
  });
  const shared = paths.length > 1 ? paths[0].filter((link) => paths.every((path) => path.includes(link))) : [];
  const toggle = alone === number ? [{}, "Show all"] : [{ route: number + 1 }, "Show only this"];
  return element(
    "div",
    { class: "route" },
    element("h3", {}, label, " ", cut.size > 0 && paths.length > 0 && chip(stateOf(paths, cut).state)),
    connection.routes.length > 1 && linkTo({ ...connection.address, ...toggle[0] }, toggle[1], { class: "aside" }),
    element("p", {}, paths.length ? upAndDown(down) : "No route"),
    note && quiet(capitalized(note.replace(/\.?$/, "."))),
    stops,
    shared.length > 0 &&
      quiet(
        "All its paths share ",
        joined(
          shared.map((link) => nameLink(link)),
          ", ",
        ),
        ".",
      ),
  );
}

function causeList(connection) {
  const causes = Object.entries(connection.causes);
  const total = causes.reduce((sum, [, down]) => sum + down, 0);
  const share = ([, down]) => down / total;
  const columns = [
    column("cause", "text", ([name]) => name),
    column("share", "share", share, { show: (cause) => shareBar(share(cause)) }),
    column("", "downtime", ([, down]) => down),
  ];
  return listTable({ title: "Downtime by cause", items: [...causes].sort((a, b) => b[1] - a[1]), columns });
}

function connectionDetails(connection, scenario, alone) {
  const { paths, routes, floor, sites } = connection;
  const tests = paths.map(touching);
  const shared = paths.length ? allRisks().filter((risk) => tests.every((test) => test(risk))) : [];
  const which = `${["its only path", "both paths"][paths.length - 1] ?? "all paths"}`;
  const title = `Risks that cut ${which}${routes.length > 1 ? ` (${routes[0].label.toLowerCase()})` : ""}`;
  return [
    routes.map((route, number) => routeDetails(connection, route, number, scenario, alone)),
    paths.length > 0 && floor > 0 && quiet(`No routing avoids ${downtime(floor)}: single events part its two ends.`),
    rowFacts(connection),
    causeList(connection),
    riskList(title, shared) || (DATA.risks && paths.length > 0 && quiet(`No single risk cuts ${which}.`)),
    linkList("Links that it uses", [...new Set(connection.links)]),
    siteList("Ends", sites),
  ];
}

function stepper({ table, number }) {
  const step = (row, label) => row?.address && linkTo(row.address, label);
  const around = table && [step(table.rows[number - 1], "Previous"), step(table.rows[number + 1], "Next")];
  return element("p", { class: "steps" }, linkTo({ tab: "lookup" }, "← Whole network"), around);
}

export function details(thing, scenario, alone) {
  const show = thing.paths ? connectionDetails : "at" in thing ? siteDetails : thing.ends ? linkDetails : setDetails;
  const kind = thing.paths && thing.id ? `${thing.kind} ${thing.id}` : thing.kind;
  return [stepper(thing), panelHeading(kind, thing.name), show(thing, scenario, alone).flat()];
}
