/* What the page was given, and the unpacking of its numbers (see packing.py). */

import { byId } from "./dom.js";

async function inflated(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length).map((_, place) => letters.charCodeAt(place));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

const GIVEN = JSON.parse(byId("data").textContent);
export const DATA = typeof GIVEN === "string" ? await inflated(GIVEN) : GIVEN;

const DIGITS = new Uint8Array(128);
[..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].forEach((letter, value) => {
  DIGITS[letter.charCodeAt(0)] = value;
});

export function unpack(text, isSummed = true) {
  const numbers = [];
  let [last, folded, scale] = [0, 0, 1];
  for (let place = 0; place < text.length; place++) {
    const digit = DIGITS[text.charCodeAt(place)];
    folded += (digit & 31) * scale;
    scale *= 32;
    if (digit < 32) {
      last = (isSummed ? last : 0) + (folded % 2 ? (1 - folded) / 2 : folded / 2);
      numbers.push(last);
      folded = 0;
      scale = 1;
    }
  }
  return numbers;
}

function split(starts, items) {
  return starts.slice(1).map((end, row) => items.slice(starts[row], end));
}

export function unpackLists({ starts, numbers }) {
  return split(unpack(starts), unpack(numbers));
}

export function unpackLines({ starts, x, y, step }) {
  const ys = unpack(y);
  const points = unpack(x).map((each, point) => [each * step, ys[point] * step]);
  return split(unpack(starts), points);
}

/* A function that does its work on the first call only. */
export function once(work) {
  let result;
  return () => {
    result ??= work();
    return result;
  };
}
