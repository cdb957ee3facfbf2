/* Any list as a CSV file, whole and unrounded. */

import { DATA } from "./data.js";
import { element } from "./dom.js";
import { MINUTES_PER_YEAR } from "./format.js";

const LONGEST_CELL = 32000;

function csvHeadings(columns) {
  const units = { downtime: DATA.perEvent ? "share" : "minutes", share: "fraction", uptime: "fraction" };
  const names = columns.map(({ heading, kind }) =>
    units[kind] ? `${heading || "down"} (${units[kind]})` : heading || "number",
  );
  return names.map((name, number) => (names.indexOf(name) < number ? `${name} ${number + 1}` : name));
}

/* A spreadsheet holds only so much in a cell, so the rest of a long text goes on in further ones at the row's end. */
function withinCells(row) {
  const rest = [];
  const cut = (value) => {
    if (typeof value !== "string") return value;
    for (let start = LONGEST_CELL; start < value.length; start += LONGEST_CELL)
      rest.push(value.slice(start, start + LONGEST_CELL));
    return value.slice(0, LONGEST_CELL);
  };
  return [...row.map(cut), ...rest];
}

function csvValue({ kind }, value) {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.join(kind === "words" ? " " : "; ");
  if (typeof value === "string") return value;
  if (kind === "uptime") return 1 - value;
  return kind === "downtime" && !DATA.perEvent ? Number((value * MINUTES_PER_YEAR).toPrecision(10)) : value;
}

/* As in formats/tables.py: a text that a spreadsheet would run as a formula gets an apostrophe in front. */
function csvField(value) {
  if (typeof value !== "string") return String(value);
  return `"${(/^'*[=+\-@\t\r]/.test(value) ? `'${value}` : value).replaceAll('"', '""')}"`;
}

export function download({ title, columns }, items) {
  const rows = items.map((item) => columns.map((column) => csvValue(column, column.value(item))));
  const text = [csvHeadings(columns), ...rows.map(withinCells)]
    .map((row) => `${row.map(csvField).join(",")}\r\n`)
    .join("");
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: `${title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
