/* Search that ignores letter case, accents and punctuation. */

import { LINKS, SITES } from "./model.js";

/* The letters that Unicode does not split into a letter and an accent. */
const PLAIN_LETTERS = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };

/* "Köln", "Koeln" and "Koln" all come to the same. */
export function wordsOf(text) {
  const bare = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/(?<=[aou])e/g, "");
  return bare.replace(/[łøđðħıßæœþ]/g, (letter) => PLAIN_LETTERS[letter]).match(/[\p{L}\p{N}]+/gu) ?? [];
}

/* Each text's words run together, so that "MI1" finds "MI-1". Names that the page makes up add nothing. */
function searchText(thing) {
  if (thing.searchText === undefined) {
    const name = thing.kind === "Risk" ? thing.ownName : thing.name;
    const texts = [name, thing.id, thing.cause, thing.events, thing.cells].flat(2);
    const own = texts.filter((text) => typeof text === "string");
    thing.searchText = own.map((text) => wordsOf(text).join("")).join(" ");
  }
  return thing.searchText;
}

/* Those whose name or id is just what was typed come first. */
export function exactFirst(things, query) {
  const typed = wordsOf(query).join(" ");
  const rank = ({ id, name }) => (id === query ? 2 : Number(wordsOf(name).join(" ") === typed));
  return things
    .map((thing) => [rank(thing), thing])
    .sort(([a], [b]) => b - a)
    .map(([, thing]) => thing);
}

/* Every word must be in a thing's own text or, for a set of links, in that of one of its links or sites. */
export function matcher(query) {
  const tests = wordsOf(query).map((word) => {
    const has = (thing) => searchText(thing).includes(word);
    const near = new Set([...LINKS, ...SITES].filter(has));
    const isNear = (part) => near.has(part);
    const isSet = (thing) => !(thing.routes || near.size === 0 || "at" in thing);
    return (thing) => has(thing) || (isSet(thing) && (thing.links.some(isNear) || thing.sites?.some(isNear)));
  });
  return (thing) => tests.every((test) => test(thing));
}
