/** Which part of the plan is on the screen, and the fingers, wheel and buttons that change it. */

import { layers, plan } from "./layers.js";

const SCALES = [1e-5, 2000]; // pixels a metre
const MARGIN = 64;
const CLEARANCE = 22; // from a point to a button: its symbol, and a little more
const LEAST_EXTENT = 20;
const TAP_PIXELS = 8;

/** @typedef {{left: number, top: number, width: number, height: number}} Box */

export const viewport = {
  x: 0,
  y: 0,
  scale: 1,
  width: 0,
  height: 0,
  showsAll: true,
  sin: 0,
  cos: 1,
  /** What buttons and the legend hide. @type {Box[]} */
  covered: [],
};

/** Gives the margins across and down that clear all that is covered. Each is the same on both sides. @returns {XY} */
function margins() {
  let [across, down] = [MARGIN, MARGIN];
  for (const { left, top, width, height } of viewport.covered) {
    const fromSide = Math.min(left + width, viewport.width - left) + CLEARANCE;
    const fromEnd = Math.min(top + height, viewport.height - top) + CLEARANCE;
    if (fromSide <= fromEnd) across = Math.max(across, fromSide);
    else down = Math.max(down, fromEnd);
  }
  return [across, down];
}

/** Puts that azimuth at the top of the screen, and keeps the same place in its middle. @param {number} degrees */
export function turnTo(degrees) {
  const [sin, cos] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  if (sin === viewport.sin) return;
  const was = { ...viewport };
  Object.assign(viewport, { sin, cos });
  [viewport.x, viewport.y] = turned([was.x * was.cos + was.y * was.sin, was.y * was.cos - was.x * was.sin]);
}

/** Gives a place's metres to the right and upwards, which the viewport's own `x` and `y` are. @param {XY} place @returns {XY} */
export function turned([x, y]) {
  return [x * viewport.cos - y * viewport.sin, x * viewport.sin + y * viewport.cos];
}

/** @param {XY} place @returns {XY} */
export function toScreen(place) {
  const [x, y] = turned(place);
  const { scale, width, height } = viewport;
  return [(x - viewport.x) * scale + width / 2, (viewport.y - y) * scale + height / 2];
}

/** @param {XY[]} [more] places to show besides the job's points, or `alone` */
export function fitAll(more = [], alone = false) {
  let [west, east, south, north] = [Infinity, -Infinity, Infinity, -Infinity];
  // A job with no setup has a nameless station at 0, 0, which may be far from all its points.
  const stations = plan.outline?.stations.filter(({ name }) => name || layers.shots.x.length || !layers.given.x.length);
  const others = [...((!alone && stations) || []).map(({ at }) => at), ...more];
  const { sin, cos } = viewport;
  for (const { x, y } of [
    ...(alone ? [] : Object.values(layers)),
    { x: others.map(([x]) => x), y: others.map(([, y]) => y) },
  ]) {
    for (let row = 0; row < x.length; row++) {
      // What is not placed is NaN, and fails every comparison.
      const right = x[row] * cos - y[row] * sin;
      const up = x[row] * sin + y[row] * cos;
      if (right < west) west = right;
      if (right > east) east = right;
      if (up < south) south = up;
      if (up > north) north = up;
    }
  }
  if (west > east) return;
  const fitting = (/** @type {number} */ pixels, /** @type {number} */ metres) =>
    Math.max(pixels, MARGIN) / Math.max(metres, LEAST_EXTENT);
  const [across, down] = margins();
  const scale = Math.min(
    fitting(viewport.width - 2 * across, east - west),
    fitting(viewport.height - 2 * down, north - south),
  );
  Object.assign(viewport, { x: (west + east) / 2, y: (south + north) / 2, scale });
}

/** @param {number} right @param {number} down in pixels */
export function pan(right, down) {
  viewport.x -= right / viewport.scale;
  viewport.y += down / viewport.scale;
  viewport.showsAll = false;
}

/** What is under that pixel stays there. @param {number} factor */
export function zoom(factor, left = viewport.width / 2, top = viewport.height / 2) {
  const [right, down] = [left - viewport.width / 2, top - viewport.height / 2];
  pan(-right, -down);
  viewport.scale = Math.min(Math.max(viewport.scale * factor, SCALES[0]), SCALES[1]);
  pan(right, down);
}

/** Handlers for the canvas. @param {() => void} moved @param {(at: XY) => void} tapped */
export function gestures(moved, tapped) {
  /** @type {Map<number, XY>} */
  const fingers = new Map();
  let travelled = 0;
  const place = (/** @type {MouseEvent} */ event) => /** @type {XY} */ ([event.offsetX, event.offsetY]);
  return {
    onpointerdown(/** @type {PointerEvent & {target: Element}} */ event) {
      event.target.setPointerCapture(event.pointerId);
      travelled = fingers.size ? Infinity : 0;
      fingers.set(event.pointerId, place(event));
    },
    onpointermove(/** @type {PointerEvent} */ event) {
      const [from, to] = [fingers.get(event.pointerId), place(event)];
      if (!from) return;
      const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
      travelled += apart(from, to);
      if (other) zoom(Math.max(apart(to, other), 1) / Math.max(apart(from, other), 1), ...other);
      else if (travelled > TAP_PIXELS) pan(to[0] - from[0], to[1] - from[1]);
      fingers.set(event.pointerId, to);
      moved();
    },
    onpointerup(/** @type {PointerEvent} */ event) {
      if (fingers.delete(event.pointerId) && travelled <= TAP_PIXELS) tapped(place(event));
    },
    onpointercancel: (/** @type {PointerEvent} */ event) => void fingers.delete(event.pointerId),
    onwheel(/** @type {WheelEvent} */ event) {
      event.preventDefault();
      zoom(2 ** ((-event.deltaY * (event.deltaMode ? 30 : 1)) / 300), ...place(event));
      moved();
    },
  };
}

/** Gives the distance from a place to the nearest place on a side. @param {XY} place @param {XY} start @param {XY} end */
export function fromSide([x, y], [x0, y0], [x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const share = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - x0 - share * dx, y - y0 - share * dy);
}

/** @param {XY} one @param {XY} other */
export function apart(one, other) {
  return Math.hypot(one[0] - other[0], one[1] - other[1]);
}
