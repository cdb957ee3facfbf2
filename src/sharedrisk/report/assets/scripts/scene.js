/* What the map shows, and its key. Whatever is drawn gets an entry there. */

import { DATA } from "./data.js";
import { element, fill } from "./dom.js";
import { amount, UNIT } from "./format.js";
import { RANKED_SITES } from "./labels.js";
import { dotOf, lineOf, NetworkMap } from "./map.js";
import { LINKS, linksAt, stopsOf, TABLES } from "./model.js";
import { outcomes, sitesCutOff } from "./outage.js";
import { drawRaster, shadeColour } from "./raster.js";
import { circleAround, drawnLine } from "./sphere.js";

const LINK_SHADES = 4;
const PART_COLOURS = 6;

function keyEntry(label, ...classes) {
  return element("li", {}, ...classes.map((name) => element("span", { class: `sample ${name}` })), label);
}

function rampEntry(title, low, high) {
  const style = `background: linear-gradient(to right, ${[0.05, 1].map((share) => `rgba(${shadeColour(share)})`)})`;
  return element("li", {}, `${title}: ${low}`, element("span", { class: "ramp", style }), high);
}

export class Scene {
  constructor(holder, key, onClick) {
    Object.assign(this, { holder, key, view: new NetworkMap(holder, onClick), entries: [] });
    this.layer = this.view.map;
    this.drawShading();
    this.add(DATA.outlines.map(drawnLine), "disk", "over", "The event");
    this.drawLinks();
    this.drawSites();
    this.lasting = this.entries;
    this.layer = L.layerGroup().addTo(this.view.map);
  }

  add(lines, className, pane, label, Shape) {
    const drawn = this.view.draw(lines, className, pane, this.layer, Shape);
    if (drawn.length && label) this.entries.push(keyEntry(label, className));
    return drawn.flat();
  }

  drawShading() {
    if (DATA.heat) {
      drawRaster(this.view.map, DATA.heat, (shade) => (shade / 35) ** 0.8, "Harm");
      this.entries.push(rampEntry(...DATA.heat.key));
    } else if (DATA.hazards.length) {
      for (const raster of DATA.hazards) drawRaster(this.view.map, raster, (shade) => 0.7 * (shade / 9) ** 2, "Hazard");
      this.entries.push(rampEntry("Disasters", "rare", "frequent"));
    }
  }

  drawLinks() {
    const parts = TABLES.find((table) => table.drawn === "colours");
    if (parts) return this.drawParts(parts);
    this.add(linksAt(DATA.planned).map(lineOf), "planned", "links", "Planned link");
    const links = LINKS.filter((link) => !link.isPlanned);
    const downs = links.map((link) => link.down ?? 0).sort((a, b) => a - b);
    if (downs[0] === downs.at(-1)) return this.add(links.map(lineOf), "link shade-2", "links", "Link");
    const shades = Array.from({ length: LINK_SHADES }, (_, shade) => shade);
    const least = Math.max(downs[0], downs.at(-1) / 1000);
    const steps = shades.slice(1).map((shade) => least * (downs.at(-1) / least) ** (shade / LINK_SHADES));
    const shadeOf = (link) => steps.filter((step) => link.down >= step && link.down > downs[0]).length;
    for (const shade of shades) {
      this.add(links.filter((link) => shadeOf(link) === shade).map(lineOf), `link shade-${shade}`, "links");
    }
    const samples = shades.map((shade) => element("span", { class: `sample link short shade-${shade}` }));
    this.entries.push(element("li", {}, `Link down: ${amount(downs[0])}`, samples, `${amount(downs.at(-1))} ${UNIT}`));
  }

  /* The first row has a colour to itself, and the others take turns. */
  drawParts({ title, rows }) {
    const colourOf = (number) => number && 1 + ((number - 1) % (PART_COLOURS - 1));
    const others = [];
    for (let colour = 0; colour < Math.min(PART_COLOURS, rows.length); colour++) {
      const links = rows.filter(({ number }) => colourOf(number) === colour).flatMap((row) => row.links);
      this.add(links.map(lineOf), `link part-${colour}`, "links", colour === 0 && rows[0].name);
      if (colour) others.push(`link short part-${colour}`);
    }
    if (others.length) this.entries.push(keyEntry(`Other ${title.toLowerCase()}`, ...others));
  }

  drawSites() {
    const dots = (kind) => RANKED_SITES.filter((site) => site.kind === kind).map(dotOf);
    this.add(dots("Junction"), "dot junction", "sites");
    this.add(dots("Site"), "dot site", "sites");
    this.add(dots("Site"), "dot site-middle", "sites");
    for (const { drawn, rows, title } of TABLES.filter((table) => ["dots", "rings"].includes(table.drawn))) {
      const spots = (isBad) =>
        rows.flatMap((row) => (Boolean(row.isBad) === isBad && row.cuts) || []).map(([at]) => drawnLine([at, at]));
      this.add(spots(false), `dot ${drawn}`, "under", title);
      this.add(spots(true), `dot ${drawn} splitting`, "under", "Splits the map");
    }
  }

  /* The biggest risks by their numbers, and the new links of the first steps. */
  drawAnswer() {
    for (const table of TABLES.filter(({ leads }) => leads)) {
      const rows = table.rows.slice(0, table.printed);
      if (table.drawn !== "numbers") {
        this.add(rows.flatMap((row) => row.stretches ?? []).map(drawnLine), "marked", "under", "To build");
        continue;
      }
      // A risk that may strike anywhere has no place, and would hide the others.
      const linksOf = (row) => (row.links.length > Math.max(LINKS.length / 2, 3) ? [] : row.links);
      const lines = rows.map((row) => row.stretches?.map(drawnLine) ?? linksOf(row).map(lineOf));
      this.add(lines.flat(), "risky", "over", table.title);
      lines.forEach(([line], number) => {
        if (line?.length) this.view.number(number + 1, middleOf(line), this.layer);
      });
    }
  }

  drawRoutes({ routes, sites }, alone) {
    const shown = routes.filter((_, number) => !routes[alone] || number === alone);
    return shown.flatMap(({ label, paths, isProposed }) => {
      const look = `${isProposed ? "proposed" : "current"}${shown.length === 1 ? " alone" : ""}`;
      const working = this.add((paths[0] ?? []).map(lineOf), `${look} working`, "over", `${label}: working`);
      const backups = paths.slice(1).map((path) => joinedLine(path, sites));
      return [...working, ...this.add(backups.flat(), `${look} backup`, "over", `${label}: backup`)];
    });
  }

  drawChosen(thing) {
    const shapes = (name) => (thing[name] ?? []).map(drawnLine);
    return [
      this.add(thing.links.map(lineOf), "chosen", "under", "Chosen"),
      this.add(shapes("outlines"), "outline", "over", "Where it strikes", L.Polygon),
      this.add(shapes("stretches"), "stretch", "over", thing.links.length ? "Close together" : "Chosen"),
      this.add(shapes("cuts"), "stretch cut-line", "top"),
    ].flat();
  }

  drawScenario({ cut, disk }, isBare) {
    if (disk) this.add([drawnLine(circleAround(disk.centre, disk.km))], "disk", "over", "Disaster", L.Polygon);
    if (!cut.size) return;
    this.add([...cut].map(lineOf), "cut", "top", "Cut");
    this.add(sitesCutOff(cut).map(dotOf), "dot cut-off", "top", "Site cut off");
    const hit = isBare ? outcomes(cut).filter(({ isHit, left }) => isHit && left === 1) : [];
    const last = hit.flatMap(({ thing }) => thing.paths.find((path) => !path.some((link) => cut.has(link))));
    this.add([...new Set(last)].map(lineOf), "last-path", "under", "Carries a last path");
  }

  /* Returns the points that the choice covers. */
  show({ thing, alone, scenario, marked }) {
    this.layer.clearLayers();
    this.entries = [];
    if (marked)
      this.add([...marked.links.map(lineOf), ...marked.lines.map(drawnLine)], "marked", "under", marked.label);
    if (!thing && !scenario.cut.size && marked === MARKED) this.drawAnswer();
    const sites = thing ? (thing.sites ?? thing.ends ?? ("at" in thing ? [thing] : [])) : [];
    const points = !thing ? [] : thing.paths ? this.drawRoutes(thing, alone) : this.drawChosen(thing);
    const ends = this.add(sites.map(dotOf), "dot end", "top");
    this.drawScenario(scenario, !thing);
    this.holder.classList.toggle("dimmed", Boolean(thing?.paths));
    const along = thing?.links.flatMap((link) => link.ends).filter((site) => site.kind === "Site") ?? [];
    this.view.named = [...new Set([...sites, ...(along.length <= 40 ? along : [])])];
    fill(this.key, [this.entries, this.lasting]);
    return [...points, ...ends];
  }
}

function middleOf(line) {
  const [one, other] = [line[(line.length - 1) >> 1], line[line.length >> 1]];
  return [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];
}

export const MARKED = DATA.marked && { label: DATA.marked[0], links: linksAt(DATA.marked[1]), lines: [] };

/* A path's links as one line, since dashes start anew on each line and short links would show none. */
function joinedLine(path, ends) {
  const stops = stopsOf(path, ends);
  const lines = [];
  path.forEach((link, step) => {
    const line = link.ends[0] === stops[step] ? lineOf(link) : [...lineOf(link)].reverse();
    const last = lines.at(-1)?.at(-1);
    if (last && line.length && Math.abs(last[1] - line[0][1]) < 1e-3) lines.push(lines.pop().concat(line));
    else lines.push(line);
  });
  return lines;
}
