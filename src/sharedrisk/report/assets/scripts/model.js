/* Everything that can be chosen. Each thing has a `kind`, a `name`, an `address` and the `links` that it lies on. */

import { DATA, once, unpack, unpackLines, unpackLists } from "./data.js";
import { capitalized } from "./format.js";

const junctions = new Set(DATA.junctions);

export const SITES = DATA.nodes.map(([id, name, at], number) => {
  const kind = junctions.has(number) ? "Junction" : "Site";
  return { kind, id, name, at, address: { site: id }, links: [] };
});

export const LINKS = unpackLines(DATA.routes).map((route, number) => {
  const [id, nodes, km, down] = DATA.links[number];
  const ends = nodes.map((node) => SITES[node]);
  const name = `${ends[0].name} – ${ends[1].name}`;
  const link = { kind: "Link", id, name, ends, km, down, route, address: { link: id } };
  link.links = [link];
  for (const site of new Set(ends)) site.links.push(link);
  return link;
});

export const SITE_BY_ID = new Map(SITES.map((site) => [site.id, site]));
export const LINK_BY_ID = new Map(LINKS.map((link) => [link.id, link]));

export function linksAt(numbers = []) {
  return numbers.map((number) => LINKS[number]);
}

for (const link of linksAt(DATA.planned)) Object.assign(link, { kind: "Planned link", isPlanned: true });

export const GROUPS = DATA.groups.map(([name, links]) => {
  return { kind: "Declared group", name, address: { group: name }, links: linksAt(links) };
});

/* Its paths are unpacked when they are first read: a national book has millions of steps. */
class Route {
  #paths;

  constructor([label, sizes, walk, down, note, isProposed]) {
    Object.assign(this, { label, sizes, walk, down, note, isProposed });
  }

  get paths() {
    if (!this.#paths) {
      const links = [];
      for (const step of unpack(this.walk, false)) {
        links.push(step < 0 ? LINKS[-1 - step] : links.at(-1).ends[step & 1].links[step >> 1]);
      }
      this.#paths = this.sizes.map((size) => links.splice(0, size));
    }
    return this.#paths;
  }
}

class Connection {
  #links;

  constructor(table, { name, cells, id, ends, routes, floor, causes, isBad }, number) {
    Object.assign(this, { table, number, name, cells, id, ends, floor, causes, isBad });
    this.sites = ends.map((node) => SITES[node]);
    this.routes = routes.map((route) => new Route(route));
  }

  get kind() {
    return this.table.title.replace(/s( .*)?$/, "");
  }

  get address() {
    return { row: `${this.table.name}.${this.number + 1}` };
  }

  get paths() {
    return this.routes[0]?.paths ?? [];
  }

  get links() {
    this.#links ??= [].concat(...this.paths);
    return this.#links;
  }
}

function rowOf(table, row, number) {
  if (table.isConnections) return new Connection(table, row, number);
  const sites = (row.sites ?? []).map((node) => SITES[node]);
  const thing = { ...row, kind: table.title, table, number, sites, links: linksAt(unpack(row.links ?? "")) };
  const isPlaced = sites.length || thing.links.length || row.outlines || row.cuts || row.stretches;
  if (isPlaced) thing.address = { row: `${table.name}.${number + 1}` };
  return thing;
}

export const TABLES = DATA.tables.map((given) => {
  const table = { ...given };
  table.rows = given.rows.map((row, number) => rowOf(table, row, number));
  return table;
});

export const CONNECTIONS = TABLES.findLast((table) => table.isConnections)?.rows ?? [];
/* "Circuits" or "Connections", as the answer has them. */
export const NOUNS = CONNECTIONS[0]?.table.title ?? "Connections";

/* As `links_in_words` in model/exposure.py: one or two links by their ends, more by the sites that lose most. */
function linksInWords(links) {
  if (links.length <= 2) return links.map((link) => link.name).join(" and ");
  const lost = new Map();
  for (const link of links) for (const site of link.ends) lost.set(site, (lost.get(site) ?? 0) + 1);
  const hardest = [...lost].map(([site, count]) => ({ name: site.name, count, share: count / site.links.length }));
  hardest.sort((a, b) => (a.count < 2) - (b.count < 2) || b.share - a.share || b.count - a.count);
  const least = Math.max(hardest[0].share - 0.25, 0.5);
  const worst = hardest.slice(0, 3).filter(({ count, share }) => count > 1 && share > least);
  return `${links.length} links around ${(worst.length ? worst : [hardest[0]]).map(({ name }) => name).join(", ")}`;
}

class Risk {
  kind = "Risk";
  events = [];

  constructor(number, links, cause) {
    this.number = number;
    this.links = links;
    this.cause = cause;
    this.down = DATA.risks.chances[number];
    this.rate = DATA.risks.rates?.[number];
  }

  get address() {
    return { risk: this.number + 1 };
  }

  get name() {
    const start = this.cause && this.cause !== "listed risks" ? `${capitalized(this.cause)} cutting` : "Loss of";
    return this.ownName ?? `${start} ${linksInWords(this.links)}`;
  }
}

/* The likeliest come first. */
export const allRisks = once(() => {
  if (!DATA.risks) return [];
  const { sets, names, causes, cause = "" } = DATA.risks;
  const [given, causeOf] = [unpackLists(sets).map((links) => linksAt(links)), unpack(cause)];
  const everyday = LINKS.map((link) => link.links);
  const risks = [...given, ...everyday].map((links, number) => new Risk(number, links, causes?.[causeOf[number]]));
  for (const [number, ownName, events] of names) Object.assign(risks[number], { ownName, events });
  for (const risk of risks.slice(given.length)) risk.ownName = `Everyday cut of ${risk.links[0].name}`;
  return risks.filter((risk) => risk.down > 0).sort((a, b) => b.down - a.down);
});

/* A test of whether a thing lies on any of these links. */
export function touching(links) {
  const wanted = new Set(links);
  return (thing) => thing.links.some((link) => wanted.has(link));
}

/* The sites along a path. The paths of one connection need not start at one site. */
export function stopsOf(path, [source, target]) {
  if (!path.length) return [];
  const [one, other] = path[0].ends;
  const isReversed = path.length > 1 ? path[1].ends.includes(one) : other === source || one === target;
  const stops = [isReversed ? other : one];
  for (const { ends } of path) stops.push(ends[0] === stops.at(-1) ? ends[1] : ends[0]);
  return stops;
}
