/* The address holds all that was chosen, so that it can be sent, and so that Back works. */

import { element } from "./dom.js";
import { allRisks, GROUPS, LINK_BY_ID, SITE_BY_ID, TABLES } from "./model.js";

/* These stay while one thing after another is looked up. */
const LASTING = /^(cut|disk|budget|hour|filter\..*)$/;

export function addressNow() {
  return new URLSearchParams(location.hash.slice(1));
}

export function hrefOf(parts) {
  const address = new URLSearchParams([...addressNow()].filter(([key]) => LASTING.test(key) && !(key in parts)));
  for (const [key, values] of Object.entries(parts)) for (const value of [values].flat()) address.append(key, value);
  return `#${String(address).replaceAll("%2C", ",")}`;
}

export function linkTo(parts, label, attributes = {}) {
  return element("a", { href: hrefOf(parts), "data-to": JSON.stringify(parts), ...attributes }, label);
}

export function nameLink(thing, label = thing.name) {
  return thing.address ? linkTo(thing.address, label) : label;
}

/* A link is made long before it is followed, and the lasting parts may have changed since. */
export function refresh(anchor) {
  anchor.setAttribute("href", hrefOf(JSON.parse(anchor.dataset.to)));
}

/* `isStep` is for typing and sliding, which would otherwise fill the history. The focus then stays where it is. */
export function go(parts, { isStep = false, keepsFocus = isStep } = {}) {
  const href = hrefOf(parts);
  if (href !== (location.hash || "#")) history[isStep ? "replaceState" : "pushState"](null, "", href);
  dispatchEvent(new CustomEvent("choice", { detail: { keepsFocus } }));
}

/* For a part that changes nothing else on the page. */
export function remember(key, value) {
  const address = addressNow();
  if (value) address.set(key, value);
  else address.delete(key);
  history.replaceState(null, "", `#${address}`);
}

export function namesAThing(address) {
  return ["site", "link", "group", "risk", "row"].some((key) => address.has(key));
}

export function chosenThing(address) {
  if (address.has("site")) return SITE_BY_ID.get(address.get("site"));
  if (address.has("link")) return LINK_BY_ID.get(address.get("link"));
  if (address.has("group")) return GROUPS.find((group) => group.name === address.get("group"));
  if (address.has("risk")) {
    const number = address.get("risk") - 1;
    return allRisks().find((risk) => risk.number === number);
  }
  const [, name, number] = address.get("row")?.match(/^(.*)\.(\d+)$/) ?? [];
  return TABLES.find((table) => table.name === name)?.rows[number - 1];
}
