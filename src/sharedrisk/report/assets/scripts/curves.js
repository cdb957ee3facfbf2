/* The answer's curves. The first is the one that a slider follows: through budgets, or through time. */

import { DATA } from "./data.js";
import { linksAt } from "./model.js";

export const CURVES = DATA.curves.map((curve) => {
  const built = new Set();
  const dots = curve.dots.map((dot) => {
    for (const link of linksAt(dot.differs)) if (!built.delete(link)) built.add(link);
    return { ...dot, links: [...built] };
  });
  return { ...curve, dots };
});

export const TIMELINE = CURVES[0]?.isTimeline ? CURVES[0] : undefined;
export const PLAN = TIMELINE ? undefined : CURVES[0];

/* The last point up to the value in the address; with none there, the one that the answer chose. */
function dotAt({ dots }, text) {
  const value = Number.parseFloat(text);
  if (Number.isNaN(value)) return dots.find((dot) => dot.isChosen) ?? dots.at(-1);
  return dots.findLast((dot) => dot.x <= value) ?? dots[0];
}

export function pointAt(address) {
  return dotAt(PLAN, address.get("budget"));
}

export function momentAt(address) {
  return dotAt(TIMELINE, address.get("hour"));
}
