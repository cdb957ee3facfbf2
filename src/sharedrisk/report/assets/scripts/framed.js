/* In the app, a page may be just its map. It then tells its frame of each click, and draws the frame's `lines`. */

import { DATA } from "./data.js";
import { lineOf } from "./map.js";
import { LINK_BY_ID } from "./model.js";
import { drawnLine } from "./sphere.js";

export const FRAME = window.frameElement?.dataset.bare ? window.frameElement : undefined;
if (FRAME) document.body.classList.add("bare");

function nearestOn(route, [x, y]) {
  const narrowing = DATA.planar ? 1 : Math.cos((y * Math.PI) / 180) ** 2;
  const dot = (a, b) => narrowing * a[0] * b[0] + a[1] * b[1];
  const feet = route.slice(1).map((end, step) => {
    const [start, way] = [route[step], [end[0] - route[step][0], end[1] - route[step][1]]];
    const share = Math.min(Math.max(dot([x - start[0], y - start[1]], way) / (dot(way, way) || 1), 0), 1);
    return [start[0] + share * way[0], start[1] + share * way[1]];
  });
  const far = ([a, b]) => dot([a - x, b - y], [a - x, b - y]);
  return feet.reduce((best, foot) => (far(foot) < far(best) ? foot : best));
}

/* `near` is the place on the site or link that was hit. */
export function tellFrame(place, thing) {
  const detail = thing?.route
    ? { at: place, near: nearestOn(thing.route, place), link: thing.id }
    : { at: thing?.at ?? place, node: thing?.id };
  FRAME.dispatchEvent(new CustomEvent("place", { detail }));
}

/* A line is a list of places, or the id of a link that is cut. The frame keeps the view for the next map. */
export function serveFrame(view) {
  const layer = L.layerGroup().addTo(view.map);
  let isFramed = false;
  const sketch = () => {
    if (!innerHeight) return;
    view.map.invalidateSize({ animate: false, pan: false });
    if (!isFramed) {
      if (FRAME.view) view.map.setView(...FRAME.view, { animate: false });
      else view.frame([]);
      view.map.on("moveend", () => Object.assign(FRAME, { view: [view.map.getCenter(), view.map.getZoom()] }));
      isFramed = true;
    }
    const given = FRAME.lines ?? [];
    const lines = given.filter(Array.isArray).filter((line) => line.length && line.every(Boolean));
    layer.clearLayers();
    view.draw(given.flatMap((id) => LINK_BY_ID.get(id) ?? []).map(lineOf), "cut", "top", layer);
    view.draw(lines.filter((line) => line.length > 1).map(drawnLine), "stretch", "top", layer);
    view.draw(
      lines.flat().map((at) => drawnLine([at, at])),
      "dot sketched",
      "top",
      layer,
    );
  };
  for (const type of ["sketch", "resize"]) addEventListener(type, sketch);
  view.map.dragging.enable();
  sketch();
}
