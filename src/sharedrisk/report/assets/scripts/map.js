/* The map. Whatever has one style is one SVG path, which keeps thousands of links quick and out of the tab order. */

import { DATA, unpackLines } from "./data.js";
import { button, element } from "./dom.js";
import { placeLabels, placeTowns, RANKED_SITES } from "./labels.js";
import { LINKS } from "./model.js";
import { distanceToSegment, drawnLine } from "./sphere.js";

const PANES = ["land", "shading", "under", "links", "over", "sites", "top"];
const IS_TOUCH = matchMedia("(pointer: coarse)").matches;
const REACH_PIXELS = IS_TOUCH ? 16 : 8;

export function lineOf(link) {
  link.line ??= drawnLine(link.route);
  return link.line;
}

/* A line of no length with round ends is a dot. */
export function dotOf(site) {
  site.line ??= site.at ? drawnLine([site.at, site.at]) : [];
  return site.line;
}

export class NetworkMap {
  /* `onClick` gets the place, and the site or link there if there is one. */
  constructor(holder, onClick) {
    holder.classList.toggle("planar", DATA.planar);
    holder.classList.toggle("crowded", LINKS.length > 400);
    this.whole = L.latLngBounds([...RANKED_SITES.map(dotOf), ...LINKS.map(lineOf)].flat());
    // One finger scrolls the page, and two move the map. The wheel zooms only once the map has been clicked.
    this.map = L.map(holder, {
      crs: DATA.planar ? L.CRS.Simple : L.CRS.EPSG3857,
      minZoom: DATA.planar ? -30 : -1,
      maxZoom: DATA.planar ? 30 : 17,
      zoomSnap: 0.1,
      attributionControl: false,
      dragging: !IS_TOUCH,
      scrollWheelZoom: false,
      doubleClickZoom: false,
      zoomAnimation: false,
    });
    this.map.on("click", () => this.map.scrollWheelZoom.enable());
    holder.addEventListener("mouseleave", () => this.map.scrollWheelZoom.disable());
    PANES.forEach((name, level) => {
      this.map.createPane(name).style.zIndex = 300 + level;
    });
    this.frame([]);
    this.named = [];
    this.labels = L.layerGroup().addTo(this.map);
    this.drawLand();
    this.addWholeButton();
    this.map.on("moveend", () => this.drawLabels());
    this.map.on("click", ({ latlng, containerPoint }) => {
      const { lng, lat } = DATA.planar ? latlng : latlng.wrap();
      onClick([lng, lat], this.thingAt(containerPoint));
    });
    if (!IS_TOUCH) this.nameOnHover();
  }

  drawLand() {
    if (!DATA.land) return;
    const rings = unpackLines(DATA.land).map((ring) => [ring.map(([lon, lat]) => [lat, lon])]);
    L.polygon(rings, { pane: "land", className: "land", fillRule: "nonzero", interactive: false }).addTo(this.map);
  }

  addWholeButton() {
    const whole = button("⤢", () => this.frame([]), { class: "whole", "aria-label": "Show the whole network" });
    L.DomEvent.disableClickPropagation(whole);
    Object.assign(L.control({ position: "topleft" }), { onAdd: () => whole }).addTo(this.map);
  }

  nameOnHover() {
    const tip = L.tooltip({ direction: "top", offset: [0, -8] });
    this.map.on("mousemove", ({ latlng, containerPoint }) => {
      const thing = this.thingAt(containerPoint);
      this.map.getContainer().classList.toggle("pointing", Boolean(thing));
      if (thing) this.map.openTooltip(tip.setLatLng(latlng).setContent(element("span", {}, thing.name)));
      else tip.close();
    });
    this.map.on("mouseout", () => tip.close());
  }

  /* The nearest site within reach, else the nearest link. */
  thingAt(pixel) {
    const { crs } = this.map.options;
    const projected = (latlng) => Object.values(crs.project(L.latLng(latlng)));
    const [point, beside] = [pixel, pixel.add([1, 0])].map((each) => projected(this.map.containerPointToLatLng(each)));
    const nearest = (things, line, pixels) => {
      let [found, least] = [undefined, pixels * (beside[0] - point[0])];
      for (const thing of things) {
        thing.projected ??= line(thing).map(projected);
        for (let end = 1; end < thing.projected.length; end++) {
          const distance = distanceToSegment(point, thing.projected[end - 1], thing.projected[end]);
          if (distance < least) [found, least] = [thing, distance];
        }
      }
      return found;
    };
    const sites = RANKED_SITES.filter((site) => site.kind === "Site");
    return nearest(sites, dotOf, 0.75 * REACH_PIXELS) ?? nearest(LINKS, lineOf, REACH_PIXELS);
  }

  /* The style sheet gives each class its look. */
  draw(lines, className, pane, holder = this.map, Shape = L.Polyline) {
    const drawn = lines.filter((line) => line.length);
    const options = { className, pane, interactive: false, smoothFactor: Shape === L.Polygon ? 0 : 0.5 };
    if (drawn.length) new Shape(Shape === L.Polygon ? drawn.map((ring) => [ring]) : drawn, options).addTo(holder);
    return drawn;
  }

  number(number, at, holder) {
    const icon = L.divIcon({ className: "number-mark", html: element("span", {}, String(number)), iconSize: [20, 20] });
    L.marker(at, { icon, interactive: false, keyboard: false, zIndexOffset: 1000 - number }).addTo(holder);
  }

  drawLabels() {
    this.labels.clearLayers();
    const pointOf = (site) => this.map.latLngToContainerPoint(dotOf(site)[0]);
    const named = placeLabels(this.named, pointOf, this.map.getSize());
    for (const [className, labels] of Object.entries({
      place: named,
      town: placeTowns(named, pointOf, this.map.getSize()),
    })) {
      for (const { site, point, box, text } of labels) {
        const html = element("span", { style: `left: ${box.left - point.x}px; top: ${box.top - point.y}px` }, text);
        const icon = L.divIcon({ className, html, iconSize: [0, 0] });
        L.marker(dotOf(site)[0], { icon, interactive: false, keyboard: false }).addTo(this.labels);
      }
    }
  }

  /* With no points, the whole network. A small thing keeps some of its surroundings. */
  frame(points) {
    this.map.invalidateSize({ animate: false, pan: false });
    const bounds = points.length ? L.latLngBounds(points) : this.whole;
    const closer = points.length ? Math.max(1, Math.log2(LINKS.length / 40)) : 0;
    const maxZoom = this.map.getBoundsZoom(this.whole) + closer;
    this.map.fitBounds(bounds, { paddingTopLeft: [56, 24], paddingBottomRight: [30, 24], maxZoom, animate: false });
  }
}
