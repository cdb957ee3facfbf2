/* Figures as people read them; the same rules as results/units.py. */

import { DATA } from "./data.js";

export const MINUTES_PER_YEAR = 525600;
export const UNIT = DATA.perEvent ? "of events" : "a year";
const TIMES = [
  [60, "h"],
  [1, "min"],
  [1 / 60, "s"],
];
export const KM = DATA.planar ? "units" : "km";
export const AXES = DATA.planar ? ["x", "y"] : ["longitude", "latitude"];
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export function figure(value) {
  if (value < 0) return `−${figure(-value)}`;
  if (value >= 99.95) return WHOLE.format(value);
  return value >= 1e-4 || value === 0 ? String(Number(value.toPrecision(3))) : value.toExponential(2);
}

/* To what an estimate can bear. */
export function about(value) {
  const size = Math.abs(value);
  return figure(Number(value.toPrecision(size >= 100 && size.toExponential()[0] === "1" ? 3 : 2)));
}

export function percent(share) {
  if (share > 0.99 && share < 1) return share < 0.9995 ? `${(100 * share).toFixed(1)} %` : "over 99.9 %";
  return `${about(100 * share)} %`;
}

/* Rounded down, so that 99.896 % is never shown as 99.9. */
export function uptime(down) {
  if (down <= 0) return "100 %";
  const digits = Math.min(Math.max(Math.floor(1e-9 - Math.log10(down)), 1), 7);
  return `${(Math.floor((1 - down) * 10 ** (digits + 2) + 1e-6) / 10 ** digits).toFixed(digits)} %`;
}

export function amount(down) {
  if (DATA.perEvent) return percent(down);
  const minutes = down * MINUTES_PER_YEAR;
  const [size, unit] = TIMES.find(([each]) => Math.abs(minutes) >= 1.5 * each) ?? TIMES.at(-1);
  return !minutes ? "0" : Math.abs(minutes) < size / 10 ? `under 0.1 ${unit}` : `${about(minutes / size)} ${unit}`;
}

export function upAndDown(down) {
  return DATA.perEvent ? downtime(down) : `${uptime(down)} (down ${downtime(down)})`;
}

export function downtime(down) {
  return `${amount(down)} ${UNIT}`;
}

export function often(perYear) {
  return perYear >= 1 ? `${figure(perYear)} times a year` : `once in ${figure(1 / perYear)} years`;
}

export function counted(count, noun) {
  return `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function capitalized(text) {
  return /^km\b/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

export function placeText([x, y]) {
  if (DATA.planar) return `x ${x}, y ${y}`;
  return `${Math.abs(y).toFixed(4)}° ${y < 0 ? "S" : "N"}, ${Math.abs(x).toFixed(4)}° ${x < 0 ? "W" : "E"}`;
}

const FORMATS = {
  words: (value) => value.join(" "),
  lines: (value) => value.join("\n"),
  count: (value) => WHOLE.format(value),
  figure,
  precise: (value) => String(Number(value.toPrecision(value > 0.9 && value < 1 ? 10 : 5))),
  share: percent,
  coordinate: (value) => value.toFixed(5),
  downtime: amount,
  uptime,
  target: (value) => `${Number((100 * value).toPrecision(10))} %`,
  money: (value) => about(Math.abs(value) < 0.5 ? 0 : value),
  price: figure,
  hours: (value) =>
    value > 0 && value < 1 ? `${Number((60 * value).toFixed(1))} min` : `${Number(value.toFixed(1))} h`,
};

export function cellText(kind, value) {
  if (typeof value === "string") return value;
  return value === null || value === undefined ? "" : (FORMATS[kind] ?? String)(value);
}

export function isNumeric({ kind }) {
  return !["text", "words", "lines", "verdict"].includes(kind);
}
