/* What the loss of some links does. */

import { momentAt, TIMELINE } from "./curves.js";
import { DATA } from "./data.js";
import { CONNECTIONS, LINK_BY_ID, LINKS, linksAt, SITES } from "./model.js";
import { kmToRoute } from "./sphere.js";

/* A centre is printed to five decimals, and the worst disk just touches some of its links. */
const ROUNDING_KM = DATA.planar ? 2e-5 : 0.002;

/* As `availability --down` has it: down with no path left, unprotected with one. */
export function stateOf(paths, cut) {
  const left = paths.filter((path) => !path.some((link) => cut.has(link))).length;
  return { state: ["down", "unprotected"][left] ?? "protected", left, isHit: left < paths.length };
}

/* Every connection, those that suffer most first. */
export function outcomes(cut) {
  const all = CONNECTIONS.map((thing) => ({ thing, ...stateOf(thing.paths, cut) }));
  return all.sort((a, b) => b.isHit - a.isHit || a.left - b.left);
}

function partsOf(sites, cut) {
  const [seen, parts] = [new Set(), []];
  for (const start of sites) {
    if (seen.has(start)) continue;
    const part = new Set([start]);
    for (const site of part) {
      seen.add(site);
      for (const link of site.links) if (!cut.has(link)) part.add(link.ends[0]).add(link.ends[1]);
    }
    parts.push([...part]);
  }
  return parts;
}

/* Those that can no longer reach the largest piece of the part that they were in. */
export function sitesCutOff(cut) {
  const smaller = (part) =>
    partsOf(part, cut)
      .sort((a, b) => b.length - a.length)
      .slice(1);
  return partsOf(SITES, new Set())
    .flatMap(smaller)
    .flat()
    .filter((site) => site.kind === "Site");
}

function diskOf(text) {
  const [x, y, km] = (text ?? "").split(",").map((part) => Number.parseFloat(part));
  return [x, y, km].every(Number.isFinite) && km >= 0 && (DATA.planar || Math.abs(y) <= 90)
    ? { centre: [x, y], km }
    : null;
}

/* `doubtful` links are so near the disk's edge that the page's simplified routes cannot tell. */
export function scenarioOf(address) {
  const chosen = [...new Set(address.getAll("cut"))].map((id) => LINK_BY_ID.get(id)).filter(Boolean);
  const disk = diskOf(address.get("disk"));
  const beyond = disk ? LINKS.map((link) => kmToRoute(disk.centre, link.route) - disk.km) : [];
  const struck = LINKS.filter((_, number) => beyond[number] <= DATA.errorKm + ROUNDING_KM);
  const doubtful = LINKS.filter((_, number) => Math.abs(beyond[number]) <= DATA.errorKm);
  const down = TIMELINE ? momentAt(address).links : linksAt(DATA.down);
  return { disk, doubtful, cut: new Set([...down, ...chosen, ...struck]) };
}
