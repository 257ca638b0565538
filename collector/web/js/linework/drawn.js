/** The job's lines on the map. Only those that have changed are fetched, and only what can be seen is painted. */

import { get } from "../api.js";
import { fromSide, toScreen, viewport } from "../map/viewport.js";

/** @typedef {Schemas["MapLine"] & {centre: XY, reach: number}} Drawn a line, and a circle that holds it */

const DASHES = { continuous: [], dashed: [10, 7], dotted: [1, 6], dashdot: [14, 6, 1, 6] };
const TAP_REACH = 22;
const LEAST_STEP = 2; // pixels: a vertex that is nearer to the last one is passed over
const CROWD = 3000; // with more sides than this in view, lines are plain hairlines, which are far quicker

/** @type {Map<string, Drawn>} */
const lines = new Map();
let known = { edition: 0, after: 0 };

/** The line that is picked out, and the side of it. @type {{name?: string, side?: number}} */
export const chosen = {};

export async function fetchLines() {
  for (let more = true; more;) {
    const page = await get("lines/map", known);
    if (page.edition !== known.edition) lines.clear();
    for (const line of page.lines) lines.set(line.name, withBounds(line));
    [known, more] = [{ edition: page.edition, after: page.after }, page.more];
  }
}

/** @param {Schemas["MapLine"]} line @returns {Drawn} */
function withBounds(line) {
  const { path } = line;
  let [west, east, south, north] = [Infinity, -Infinity, Infinity, -Infinity];
  for (let at = 0; at < path.length; at += 2) {
    [west, east] = [Math.min(west, path[at]), Math.max(east, path[at])];
    [south, north] = [Math.min(south, path[at + 1]), Math.max(north, path[at + 1])];
  }
  const reach = Math.hypot(east - west, north - south) / 2;
  return { ...line, centre: [(west + east) / 2, (south + north) / 2], reach };
}

/** The lines that come within so many pixels of a pixel, or may. @param {XY} pixel @param {number} pixels */
function near([x, y], pixels) {
  return [...lines.values()].filter(({ centre, reach }) => {
    const [right, down] = toScreen(centre);
    return Math.hypot(right - x, down - y) <= pixels + reach * viewport.scale;
  });
}

/** Adds a line's sides to a path, and counts them. @param {Path2D} into @param {number[]} path @param {boolean} isWhole for a fill */
function trace(into, path, isWhole) {
  const { scale, sin, cos, width, height } = viewport;
  const [left, top] = toScreen([0, 0]);
  let [lastX, lastY, lastSides, isDown, count] = [NaN, NaN, 15, false, 0];
  for (let at = 0; at < path.length; at += 2) {
    const x = left + (path[at] * cos - path[at + 1] * sin) * scale;
    const y = top - (path[at] * sin + path[at + 1] * cos) * scale;
    if (at < path.length - 2 && Math.abs(x - lastX) + Math.abs(y - lastY) < LEAST_STEP) continue;
    // Which sides of the screen it is beyond. A side with both ends beyond the same one cannot be seen.
    const sides = +(x < 0) | (+(x > width) << 1) | (+(y < 0) << 2) | (+(y > height) << 3);
    const isSeen = at > 0 && (isWhole || !(sides & lastSides));
    if (isSeen) {
      if (!isDown) into.moveTo(lastX, lastY);
      into.lineTo(x, y);
      count += 1;
    }
    lastX = x;
    lastY = y;
    lastSides = sides;
    isDown = isSeen;
  }
  return count;
}

/** @param {import("../map/brush.js").Brush} brush */
export function paintLines({ pen, colour, line }) {
  const { width, height, scale } = viewport;
  /** @type {Map<string, {like: Drawn, path: Path2D}>} lines that look alike are stroked together */
  const looks = new Map();
  const inkOf = (/** @type {Drawn} */ drawn) =>
    drawn.colour ?? colour(drawn.source === "imported" ? "map-design" : "map-shot");
  const seen = near([width / 2, height / 2], Math.hypot(width, height) / 2);
  let count = 0;
  for (const drawn of seen) {
    const key = `${drawn.source} ${drawn.colour} ${drawn.line_type}`;
    const look = looks.get(key) ?? { like: drawn, path: new Path2D() };
    looks.set(key, look);
    if (drawn.reach * scale > 1) count += trace(look.path, drawn.path, false);
  }
  const isCrowded = count > CROWD;
  for (const drawn of isCrowded ? [] : seen.filter(({ is_area }) => is_area)) {
    const inside = new Path2D();
    trace(inside, drawn.path, true);
    Object.assign(pen, { fillStyle: inkOf(drawn), globalAlpha: 0.12 }).fill(inside);
  }
  pen.globalAlpha = 1;
  const picked = lines.get(chosen.name ?? "");
  if (picked) line(places(picked, chosen.side), "signal", 11);
  if (isCrowded) Object.assign(pen, { lineJoin: "bevel", lineCap: "butt" });
  for (const { like, path } of looks.values()) {
    pen.setLineDash(isCrowded ? [] : DASHES[like.line_type]);
    const lineWidth = isCrowded ? 1 / devicePixelRatio : like.source === "imported" ? 1.5 : 2.5;
    Object.assign(pen, { strokeStyle: inkOf(like), lineWidth }).stroke(path);
  }
}

/** The places along a line, or along one of its sides. @param {Drawn} line @param {number} [side] @returns {XY[]} */
function places({ path, sides }, side) {
  const end = path.length / 2 - 1;
  const [first, last] =
    side === undefined ? [0, end] : sides ? [sides[side], sides[side + 1] ?? end] : [side, side + 1];
  return Array.from({ length: last - first + 1 }, (_, at) => [path[2 * (first + at)], path[2 * (first + at) + 1]]);
}

/** Finds the line under a tap, and which of its sides. @param {XY} pixel */
export function lineAt(pixel) {
  /** @type {{name: string, side: number, remoteness: number} | undefined} */
  let nearest;
  let least = TAP_REACH;
  for (const line of near(pixel, TAP_REACH)) {
    const pixels = places(line).map(toScreen);
    for (let chord = 0; chord < pixels.length - 1; chord++) {
      const remoteness = fromSide(pixel, pixels[chord], pixels[chord + 1]);
      if (remoteness >= least) continue;
      const side = line.sides?.findLastIndex((first) => first <= chord) ?? chord;
      [nearest, least] = [{ name: line.name, side, remoteness }, remoteness];
    }
  }
  return nearest;
}
