/* Names on the map. Each stands beside a dot of its own, and only where no other site could be taken for it. */

import { DATA } from "./data.js";
import { element } from "./dom.js";
import { SITES } from "./model.js";

const MOST_LABELS = 60;
const MOST_TOWNS = 25;
const MOST_TRIED = 400;
const LONGEST_LABEL = 26;
const LABEL_HEIGHT = 13;
const CLEARANCE = 6;
/* With more dots than this in view they are a mere texture, and a name has only to keep clear of the named ones. */
const MANY_DOTS = 150;

const ruler = element("canvas", {}).getContext("2d");
ruler.font = `600 11px ${getComputedStyle(document.body).fontFamily}`;

const rankOf = (site) => (site.kind === "Site" ? 2e6 : 0) + (/^\d+$/.test(site.name) ? 0 : 1e6) + site.links.length;

/* Sites before junctions, real names before numbers, and then the best connected. */
export const RANKED_SITES = SITES.filter((site) => site.at).sort((a, b) => rankOf(b) - rankOf(a));

function boxesAround({ x, y }, width) {
  const corners = [
    [x + 7, y - LABEL_HEIGHT / 2],
    [x - 7 - width, y - LABEL_HEIGHT / 2],
    [x - width / 2, y - 6 - LABEL_HEIGHT],
    [x - width / 2, y + 6],
  ];
  return corners.map(([left, top]) => ({ left, top, right: left + width, bottom: top + LABEL_HEIGHT }));
}

function gapTo(box, { x, y }) {
  return Math.hypot(Math.max(box.left - x, x - box.right, 0), Math.max(box.top - y, y - box.bottom, 0));
}

function overlap(a, b, margin) {
  return (
    a.left < b.right + margin && b.left < a.right + margin && a.top < b.bottom + margin && b.top < a.bottom + margin
  );
}

const TOWNS = DATA.towns.map(([name, ...at]) => ({ name, at }));

/* For bearings: the largest towns in view, well clear of the sites and of their names. */
export function placeTowns(labels, pointOf, size) {
  const placed = [];
  for (const site of TOWNS) {
    const point = pointOf(site);
    if (point.x < 0 || point.y < 8 || point.y > size.y - 8 || placed.length >= MOST_TOWNS) continue;
    const [box] = boxesAround(point, ruler.measureText(site.name).width);
    const isFree = (others, margin) =>
      others.every((other) => !overlap(box, other.box, margin) && other.point.distanceTo(point) > 20);
    if (box.right < size.x && isFree(labels, 6) && isFree(placed, 24))
      placed.push({ site, point, box, text: site.name });
  }
  return placed;
}

/* `first` are the sites that must be named, and `pointOf` gives a site's pixel. */
export function placeLabels(first, pointOf, size) {
  const isInside = ({ left, top, right, bottom }) => left > 0 && top > 0 && right < size.x && bottom < size.y;
  const inView = [...new Set([...first, ...RANKED_SITES])]
    .filter((site) => site.at)
    .map((site) => ({ site, point: pointOf(site) }))
    .filter(({ point: { x, y } }) => isInside({ left: x, top: y, right: x, bottom: y }));
  const sites = inView.filter(({ site }) => site.kind === "Site" || first.includes(site));
  const [placed, isCrowded] = [[], sites.length > MANY_DOTS];
  for (const { site, point } of (sites.length ? sites : inView).slice(0, MOST_TRIED)) {
    const isTaken = (label) => label.point.distanceTo(point) < 8 || gapTo(label.box, point) < CLEARANCE;
    if (placed.length >= MOST_LABELS || placed.some(isTaken)) continue;
    const text = site.name.length > LONGEST_LABEL ? `${site.name.slice(0, LONGEST_LABEL - 1)}…` : site.name;
    const boxes = boxesAround(point, ruler.measureText(text).width).filter(isInside);
    const isClearOf = (others) => (box) =>
      others.every((other) => other.point.distanceTo(point) < 4 || gapTo(box, other.point) > CLEARANCE);
    const margin = isCrowded && !first.includes(site) ? 14 : 2;
    const free = boxes
      .filter((box) => !placed.some((other) => overlap(box, other.box, margin)))
      .filter(isClearOf(placed));
    const box = (isCrowded ? free[0] : free.find(isClearOf(sites))) ?? (first.includes(site) && free[0]);
    if (box) placed.push({ site, point, box, text });
  }
  return placed;
}
