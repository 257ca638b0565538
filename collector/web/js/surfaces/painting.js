/** Paints a surface on the map: its outline, its contours with their heights, and its problems. */

import { metresPerUnit } from "../format.js";
import { t } from "../language.js";
import { viewport } from "../map/viewport.js";

/** @typedef {Schemas["SurfaceMap"]} SurfaceMap */
/** @import { Brush } from "../map/brush.js" */

const LABEL_GAP = 110; // pixels between two heights
const MOST_RINGS = 300;
const MOST_WORDS = 12;

/** These leave a point out on purpose, so they are no cause for a warning. @param {Schemas["SurfaceProblemRow"]} problem */
export const isDoubt = ({ kind }) => kind !== "not_ground" && kind !== "unused";

/** @param {number[]} xy @returns {XY[]} */
export function pairs(xy) {
  return Array.from({ length: xy.length / 2 }, (_, row) => [xy[2 * row], xy[2 * row + 1]]);
}

/** Paths in the map's metres, traced once so that panning only has them stroked. @type {WeakMap<SurfaceMap, Path2D[]>} */
const traced = new WeakMap();

/** @param {SurfaceMap} drawn */
function pathsOf(drawn) {
  const known = traced.get(drawn);
  if (known) return known;
  const paths = [new Path2D(), new Path2D(), new Path2D()];
  for (const { index, xy } of drawn.contours)
    for (let at = 0; at < xy.length; at += 2) paths[Number(index)][at ? "lineTo" : "moveTo"](xy[at], xy[at + 1]);
  pairs(drawn.outline).forEach(([x, y], row) => paths[2][row % 2 ? "lineTo" : "moveTo"](x, y));
  traced.set(drawn, paths);
  return paths;
}

/** @param {Brush} brush @param {SurfaceMap} drawn */
export function paintSurface(brush, drawn) {
  const { pen, toScreen } = brush;
  const [origin, east, north] = [toScreen([0, 0]), toScreen([1, 0]), toScreen([0, 1])];
  pen.save();
  pen.transform(east[0] - origin[0], east[1] - origin[1], north[0] - origin[0], north[1] - origin[1], ...origin);
  pen.lineJoin = "bevel";
  pathsOf(drawn).forEach((path, kind) => {
    pen.strokeStyle = brush.colour(kind === 2 ? "map-crowd" : "map-contour");
    pen.lineWidth = (kind === 1 ? 2.2 : 1) / viewport.scale;
    pen.stroke(path);
  });
  pen.restore();
  paintHeights(brush, drawn);
  paintProblems(brush, drawn);
}

/** @param {XY} pixel */
const isInView = ([x, y], margin = 24) =>
  x > margin && y > margin && x < viewport.width - margin && y < viewport.height - margin;

/** Labels the index contours, or every one if there is no index contour. @param {Brush} brush @param {SurfaceMap} drawn */
function paintHeights(brush, { contours }) {
  const indexes = contours.filter(({ index }) => index);
  /** @type {XY[]} */
  const taken = [];
  for (const { level, xy } of indexes.length ? indexes : contours) {
    const sides = xy.length / 2 - 1;
    for (let side = 0; side < sides; side += Math.ceil(sides / 40)) {
      const at = 2 * side;
      /** @type {XY} */
      const place = [(xy[at] + xy[at + 2]) / 2, (xy[at + 1] + xy[at + 3]) / 2];
      const pixel = brush.toScreen(place);
      if (!isInView(pixel) || taken.some(([x, y]) => Math.hypot(x - pixel[0], y - pixel[1]) < LABEL_GAP)) continue;
      taken.push(pixel);
      const height = (level / metresPerUnit()).toLocaleString(t.locale, { useGrouping: false });
      brush.text(place, height, "map-contour");
      side += Math.ceil(sides / 3);
    }
  }
}

/** @param {Brush} brush @param {SurfaceMap} drawn */
function paintProblems(brush, { marks, surface }) {
  let count = 0;
  for (const { problem, xy } of marks) {
    const found = surface.problems[problem];
    if (!isDoubt(found)) continue;
    for (const place of pairs(xy)) {
      if (!isInView(brush.toScreen(place), 0)) continue;
      if (++count > MOST_RINGS) return;
      brush.ring(place, "map-problem", 15);
      if (count <= MOST_WORDS) brush.text(place, t.surfaces.kinds[found.kind], "map-problem", [0, 28]);
    }
  }
}
