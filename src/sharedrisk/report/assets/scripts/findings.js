/* Turns the names in sentences into links. */

import { nameLink } from "./address.js";
import { DATA } from "./data.js";
import { element, fill } from "./dom.js";
import { CONNECTIONS, GROUPS, LINKS, SITES, TABLES } from "./model.js";

const LONGEST_NAME = 300;

/* A bare number or a small word in a sentence is seldom meant as a name. */
function isName(text) {
  return typeof text === "string" && !/^([\d.,\s]*|[a-z]{1,3}|[A-Z])$/.test(text);
}

function thingsByName() {
  const rows = TABLES.flatMap((table) => table.rows).filter((row) => row.address);
  const things = new Map();
  const add = (name, thing) => isName(name) && !things.has(name) && things.set(name, thing);
  for (const thing of CONNECTIONS) add(thing.id, thing);
  for (const thing of [...SITES, ...LINKS, ...GROUPS, ...rows]) add(thing.name, thing);
  for (const thing of [...rows, ...LINKS]) if (/\d|[A-Z]/.test(thing.id ?? "")) add(thing.id, thing);
  for (const [number, name] of DATA.risks?.names ?? []) add(name, { address: { risk: number + 1 } });
  return things;
}

/* At each word, the longest name that starts there. */
function withLinks(text, things) {
  const edges = [0];
  for (const piece of text.match(/[\p{L}\p{M}\p{N}]+|[\s\S]/gu) ?? []) edges.push(edges.at(-1) + piece.length);
  const parts = [];
  let done = 0;
  for (const start of edges) {
    if (start < done) continue;
    const end = edges.findLast(
      (edge) => edge > start && edge <= start + LONGEST_NAME && things.has(text.slice(start, edge)),
    );
    if (end === undefined) continue;
    const name = text.slice(start, end);
    parts.push(text.slice(done, start), nameLink(things.get(name), name));
    done = end;
  }
  return [...parts, text.slice(done)];
}

/* Sentences name settings in backticks. */
function withCode(part) {
  if (typeof part !== "string") return part;
  return part.split(/`([^`]+)`/).map((piece, number) => (number % 2 ? element("code", {}, piece) : piece));
}

export function linkFindings() {
  const things = thingsByName();
  for (const item of document.querySelectorAll(".findings li"))
    fill(item, withLinks(item.textContent, things).map(withCode));
}
