/* The parts that forms are made of. */

import { button, element, quiet } from "../../report/assets/scripts/dom.js";
import { Refusal } from "./server.js";
import { guarded, now, save, valueAt } from "./study.js";

export function labelled(id, label, input, help) {
  const isFlag = input.type === "checkbox";
  const parts = [element("label", { for: id }, label), Object.assign(input, { id })];
  if (help) input.setAttribute("aria-describedby", `${id}-help`);
  const about = help && element("small", { id: `${id}-help` }, help);
  return element("div", { class: isFlag ? "field flag" : "field" }, isFlag ? parts.reverse() : parts, about);
}

export function choice(options, chosen, attributes) {
  const option = ([value, label]) => element("option", { value, selected: value === chosen ? "" : undefined }, label);
  return element("select", attributes, options.map(option));
}

function settingField({ key, label, help, isFlag, choices }) {
  const change = guarded(async ({ target }) => {
    target.removeAttribute("aria-invalid");
    await save({ [key]: isFlag ? target.checked : target.value }, () => target.setAttribute("aria-invalid", "true"));
  });
  const value = valueAt(key);
  if (choices.length) {
    const options = choices.map((each) => [each, each]);
    return labelled(key, label, choice(options, value, { change }), help);
  }
  const list = /origins|destinations/.test(key) ? "nodes" : undefined;
  const input = element("input", { type: isFlag ? "checkbox" : "text", change, list, autocomplete: "off" });
  return labelled(key, label, Object.assign(input, isFlag ? { checked: value } : { value: value ?? "" }), help);
}

export function settings(form) {
  return now.about.forms[form].map(settingField);
}

export function action(label, act, attributes = {}) {
  return button(label, guarded(act), { class: "action", ...attributes });
}

export function mainAction(label, act) {
  return button(label, guarded(act), { class: "go", id: `go ${label}` });
}

export function row(text, label, act) {
  return element(
    "div",
    { class: "row" },
    element("span", {}, text),
    action(label, act, { "aria-label": `${label}: ${text}` }),
  );
}

export function heading(title, about, tag = "h2") {
  return [element(tag, {}, title), about && quiet(about)];
}

/* Radio buttons whose choice is kept in `holder.tool`. */
export function tools(holder, labels, onChange) {
  const tool = ([value, label]) => {
    const change = () => {
      holder.tool = value;
      onChange();
    };
    const checked = holder.tool === value ? "" : undefined;
    return element("label", {}, element("input", { type: "radio", name: "tool", id: value, checked, change }), label);
  };
  const about = { class: "switch", role: "radiogroup", "aria-label": "What a click on the map does" };
  return element("div", about, Object.entries(labels).map(tool));
}

export function placeText(at) {
  return at.map((value) => Number(value.toFixed(5))).join(",");
}

/* The keyboard's way to what a click on the map gives. */
export function placeField(label, list, take) {
  const enter = guarded(async (target) => {
    const text = target.value.trim();
    const named = (things) => things.find(([name, , id]) => name.toLowerCase() === text.toLowerCase() || id === text);
    const [node, link] = [named(now.read.nodes), named(now.read.links)];
    const numbers = text.split(",").map((part) => (part.trim() ? Number(part) : Number.NaN));
    const at = (node ?? link)?.[1] ?? (numbers.length === 2 && numbers.every(Number.isFinite) ? numbers : undefined);
    if (!(at || node || link)) throw new Refusal({ message: `Nothing on the map is called “${text}”.` });
    target.value = "";
    await take({ at, near: at, node: node?.[2], link: node ? undefined : link?.[2] });
  });
  const keydown = ({ key, target }) => key === "Enter" && target.value.trim() && enter(target);
  const input = element("input", { type: "text", list, keydown, autocomplete: "off" });
  return labelled("place", label, input, "Click the map, or type a name or LON,LAT and press Enter.");
}

export function dropZone(id, label, take, ...more) {
  const use = guarded(async (files) => files.length && take(files[0]));
  const over = (isOver) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", isOver);
    if (event.type === "drop") use(event.dataTransfer.files);
  };
  const input = element("input", { type: "file", id, change: ({ target }) => use(target.files) });
  const listeners = { dragover: over(true), dragleave: over(false), drop: over(false) };
  const zone = element("div", { class: "drop", ...listeners }, element("label", { for: id }, label), more, input);
  return zone;
}
