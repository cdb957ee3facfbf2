/* A curve of steps, drawn at the width that it is shown at, so that its text keeps its size. */

import { element, fill } from "./dom.js";
import { capitalized, figure } from "./format.js";

const CURVE_HEIGHT = 320;
const MOST_DOTS = 100;
const LETTER_WIDTH = 6.4;

/* Round numbers from 0. */
function ticks(most, count, isWhole) {
  const power = 10 ** Math.floor(Math.log10(most / count));
  const sizes = [1, 2, 5, 10].map((size) => size * power);
  const step = Math.max(
    sizes.find((size) => most / size <= count + 0.5),
    isWhole ? 1 : 0,
  );
  return Array.from({ length: Math.floor(most / step + 1e-9) + 1 }, (_, number) => number * step);
}

function svgText(x, y, anchor, text, more = {}) {
  return element("text", { x, y, "text-anchor": anchor, ...more }, text);
}

/* As many names as fit, on the side of the curve that it leaves free. The table beside it has them all. */
function pointNames(dots, x, y, right, isRising) {
  const taken = [];
  return dots.map((dot) => {
    const [text, width] = [dot.name, LETTER_WIDTH * dot.name.length];
    const fitsRight = x(dot.x) + 8 + width <= right;
    const left = fitsRight ? x(dot.x) + 8 : x(dot.x) - 8 - width;
    const line = y(dot.y) + (isRising === fitsRight ? 16 : -8);
    const overlaps = (box) => Math.abs(box.line - line) < 15 && box.left < left + width && left < box.left + box.width;
    if (!dot.x || left < x(0) || taken.some(overlaps)) return false;
    taken.push({ left, line, width });
    return svgText(fitsRight ? left : left + width, line, fitsRight ? "start" : "end", text, { class: "name" });
  });
}

export function drawCurve(holder, { title, axes, dots, highest, budget, isWhole, rival }, chosen, width) {
  const [widest, tallest] = [Math.max(dots.at(-1).x, rival.at(-1)?.x ?? 0, budget ?? 0) || 1, highest || 1];
  const [left, right] = [
    Math.max(56, 14 + LETTER_WIDTH * figure(tallest).length),
    width - 8 - (LETTER_WIDTH * figure(widest).length) / 2,
  ];
  const [top, bottom] = [44, CURVE_HEIGHT - 44];
  const x = (cost) => left + ((right - left) * cost) / widest;
  const y = (gain) => bottom - ((bottom - top) * gain) / tallest;
  const steps = (line) =>
    line.map((dot, number) => (number ? `H${x(dot.x)}V${y(dot.y)}` : `M${x(dot.x)} ${y(dot.y)}`)).join("");
  const circle = (dot) => element("circle", { cx: x(dot.x), cy: y(dot.y), r: dot === chosen ? 7 : 3 });
  const parts = [
    ticks(tallest, 5, isWhole[1]).flatMap((gain) => [
      element("path", { class: "rule", d: `M${left} ${y(gain)}H${right}` }),
      svgText(left - 8, y(gain) + 4, "end", figure(gain)),
    ]),
    ticks(widest, width / 110, isWhole[0]).map((cost) => svgText(x(cost), bottom + 18, "middle", figure(cost))),
    svgText(right, bottom + 38, "end", capitalized(axes[0])),
    svgText(0, 16, "start", capitalized(axes[1])),
    budget !== null && element("path", { class: "limit", d: `M${x(budget)} ${top}V${bottom}` }),
    rival.length > 0 && element("path", { class: "limit", d: steps(rival) }),
    element("path", { class: "line", d: steps(dots) }),
    (dots.length > MOST_DOTS ? [chosen] : dots).map(circle),
    pointNames([...new Set([chosen, ...dots])], x, y, width, dots.at(-1).y >= dots[0].y),
  ];
  const frame = { class: "curve", viewBox: `0 0 ${width} ${CURVE_HEIGHT}`, role: "img", "aria-label": title };
  fill(holder, [element("svg", frame, parts)]);
}
