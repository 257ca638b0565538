/** Paints the plan. Of points that would cover each other only one is drawn, so a frame's cost has a ceiling. */

import { brushFor } from "./brush.js";
import { layers, plan } from "./layers.js";
import { OVERLAYS } from "./overlays.js";
import { toScreen, viewport } from "./viewport.js";

/** Outlines about the origin, in pixels. The legend draws the same ones. @type {Record<string, string>} */
export const SYMBOLS = {
  station: "M-9-9h18v18h-18zM-2-2h4v4h-4z",
  control: "M0-10L9 6H-9z",
  design: "M0-8L8 0 0 8-8 0z",
  staked: "M-6-1l6 6 11-15",
  shot: "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
  pole: "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0M0-15v10M0 5v10M-15 0h10M5 0h10",
  target: "M-16 0a16 16 0 1 0 32 0a16 16 0 1 0-32 0",
};
const PATHS = Object.fromEntries(Object.entries(SYMBOLS).map(([role, outline]) => [role, new Path2D(outline)]));

const CELL = 5; // pixels within which points count as one
const CROWD = 800; // more than this in view are plain dots
const SYMBOL_RADIUS = 10; // pixels, of the symbol of a code
const LABELS_TRIED = 250;
const LONGEST_LABEL = 24;

/** @typedef {{at: XY, name: string, role: string, shot?: number, coded?: import("./layers.js").CodeSymbol}} Mark */

/** What the last frame showed one by one, most important first. @type {Mark[]} */
export let marks = [];

/**
 * The rows of a layer that are in view, one to a cell, the latest first.
 * @param {import("./layers.js").Columns} layer @param {string} [only] a role
 */
function thinned({ x, y, role }, only) {
  const { scale, width, height, sin, cos } = viewport;
  const [left, top] = toScreen([0, 0]);
  const across = Math.ceil(width / CELL);
  const taken = new Uint8Array(across * Math.ceil(height / CELL));
  const rows = [];
  for (let row = x.length - 1; row >= 0; row--) {
    if (only && role[row] !== only) continue;
    const right = left + (x[row] * cos - y[row] * sin) * scale;
    const down = top - (x[row] * sin + y[row] * cos) * scale;
    if (!(right >= 0 && right < width && down >= 0 && down < height)) continue;
    const cell = Math.floor(down / CELL) * across + Math.floor(right / CELL);
    if (!taken[cell]) rows.push(row);
    taken[cell] = 1;
  }
  return rows;
}

/** @param {HTMLCanvasElement} canvas @param {(brush: import("./brush.js").Brush) => void} [more] under the points, or `alone` */
export function paint(canvas, more, alone = false) {
  const brush = brushFor(canvas);
  const { pen, colour, line } = brush;
  const { stations = [], pole, target, path } = plan.outline ?? {};
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = pen.lineCap = "round";
  if (alone) return more?.(brush);

  /** @param {string} role @param {XY} at */
  const symbol = (role, [x, y]) => {
    const isHollow = ["staked", "pole", "target"].includes(role);
    pen.translate(x, y);
    if (!isHollow) Object.assign(pen, { fillStyle: inks[role === "shot" ? role : "paper"] }).fill(PATHS[role]);
    if (role !== "shot") Object.assign(pen, { strokeStyle: inks[role], lineWidth: 2.5 }).stroke(PATHS[role]);
    pen.translate(-x, -y);
  };
  const inks = Object.fromEntries(
    [...Object.keys(SYMBOLS), "paper", "crowd"].map((role) => [role, colour(`map-${role}`)]),
  );

  /** @type {ImageData | undefined} */
  let crowd;
  marks = stations.toReversed().map(({ name, at }) => ({ name, role: "station", at: toScreen(at) }));
  // Control is thinned apart from design, so that a dense design never hides it.
  for (const [layer, only] of /** @type {const} */ ([
    [layers.given, "control"],
    [layers.given, "design"],
    [layers.sent],
    [layers.shots],
    [layers.crews],
  ])) {
    const rows = thinned(layer, only);
    if (rows.length > CROWD) {
      dots((crowd ??= blankSheet(canvas)), layer, rows, inks[only ?? "crowd"]);
      continue;
    }
    for (const row of rows) {
      const role = layer.role[row] in SYMBOLS ? layer.role[row] : "shot";
      const shot = layer === layers.shots ? row + 1 : undefined;
      const at = toScreen([layer.x[row], layer.y[row]]);
      marks.push({ name: layer.name[row], role, shot, at, coded: layer.symbol[row] });
    }
  }

  if (crowd) pen.putImageData(crowd, 0, 0);
  for (const painter of [...OVERLAYS.map((overlay) => overlay.paint), more]) {
    pen.save();
    painter?.(brush);
    pen.restore();
  }
  for (const { at, sights, current } of stations) {
    for (const sight of sights) line([at, sight], "map-station", current ? 2 : 1);
    if (current && pole) line([at, pole], "map-pole", 2);
  }
  if (path) line(path, "map-target", 4);
  const ticks = marks.filter(({ role }) => role === "staked"); // over their design points
  for (const { role, at, coded } of [...marks.toReversed(), ...ticks]) {
    if (coded) codeSymbol(pen, coded, at, inks.shot);
    if (!coded || role !== "shot") symbol(role, at);
  }
  if (target) symbol("target", toScreen(target));
  if (pole) symbol("pole", toScreen(pole));
  pen.font = `600 15px ${brush.font}`;
  label(
    Object.assign(pen, { fillStyle: colour("ink"), strokeStyle: inks.paper, lineWidth: 4, textBaseline: "middle" }),
  );
}

/** @param {CanvasRenderingContext2D} pen @param {import("./layers.js").CodeSymbol} symbol @param {XY} at @param {string} usualInk */
function codeSymbol(pen, { path, colour }, [x, y], usualInk) {
  pen.save();
  pen.transform(SYMBOL_RADIUS, 0, 0, SYMBOL_RADIUS, x, y);
  Object.assign(pen, { strokeStyle: colour ?? usualInk, lineWidth: 2 / SYMBOL_RADIUS }).stroke(path);
  pen.restore();
}

/**
 * Pixel by pixel, because a call to the canvas for each dot takes several times as long.
 * @param {ImageData} image @param {{x: number[], y: number[]}} layer @param {number[]} rows @param {string} ink as #rrggbb
 */
function dots({ data, width }, { x, y }, rows, ink) {
  const pixels = new Uint32Array(data.buffer);
  const [pixel] = new Uint32Array(
    Uint8Array.from(`${ink.slice(1)}ff`.match(/../g) ?? [], (hex) => parseInt(hex, 16)).buffer,
  );
  const [left, top] = toScreen([0, 0]);
  const [ratio, { scale, sin, cos }] = [devicePixelRatio, viewport];
  const size = Math.round(3 * ratio);
  for (const row of rows) {
    const right = Math.max(0, Math.min(width - size, (left + (x[row] * cos - y[row] * sin) * scale - 1) * ratio)) | 0;
    const corner = (((top - (x[row] * sin + y[row] * cos) * scale - 1) * ratio) | 0) * width + right;
    for (let down = 0; down < size; down++)
      for (let across = 0; across < size; across++) pixels[corner + down * width + across] = pixel;
  }
}

/** @type {ImageData | undefined} kept, because new memory for each frame costs more than the dots */
let sheet;

/** @param {HTMLCanvasElement} canvas */
function blankSheet({ width, height }) {
  if (sheet?.width !== width || sheet.height !== height) sheet = new ImageData(width, height);
  sheet.data.fill(0);
  return sheet;
}

/** Each name takes the first free place around its mark, or is left out. @param {CanvasRenderingContext2D} pen */
function label(pen) {
  const [POINT, LABEL] = [1, 2];
  const across = Math.ceil(viewport.width / CELL);
  const taken = new Uint8Array(across * Math.ceil(viewport.height / CELL));
  /** The cells under a box. @param {number} left @param {number} top @param {number} width @param {number} height */
  const cellsOf = (left, top, width, height) => {
    const cells = [];
    for (let row = Math.floor(top / CELL); row * CELL < top + height; row++) {
      for (let column = Math.floor(left / CELL); column * CELL < left + width; column++) {
        cells.push(column < 0 || column >= across ? -1 : row * across + column);
      }
    }
    return cells;
  };
  for (const { at, role, coded } of marks) {
    const half = role === "shot" && !coded ? 3 : 6;
    for (const cell of cellsOf(at[0] - half, at[1] - half, 2 * half, 2 * half)) taken[cell] = POINT;
  }
  for (const { left, top, width, height } of viewport.covered)
    for (const cell of cellsOf(left, top, width, height)) if (cell >= 0) taken[cell] = LABEL;
  const written = new Set();
  for (const { name, role, at, coded } of marks.slice(0, LABELS_TRIED)) {
    if (written.has(name)) continue;
    const text = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL)}…` : name;
    const [[x, y], { width }, gap] = [at, pen.measureText(text), role === "shot" && !coded ? 9 : 15];
    const corners = [
      [x + gap, y - 8],
      [x - gap - width, y - 8],
      [x - width / 2, y - gap - 16],
      [x - width / 2, y + gap],
    ];
    // Room is left beyond its far end, or it would seem to name the point there.
    const room = (/** @type {number} */ left) => (left > x ? left : left + width < x ? left - gap : left - gap / 2);
    const places = corners.map(([left, top]) => ({ left, top, cells: cellsOf(room(left), top, width + gap, 16) }));
    const freeOf = (/** @type {number} */ level) =>
      places.find(({ cells }) => cells.every((cell) => taken[cell] < level));
    // The marks that the survey rests on are named even over other points.
    const place = freeOf(POINT) ?? ((role === "station" || role === "control") && freeOf(LABEL));
    if (!place) continue;
    pen.strokeText(text, place.left, place.top + 9);
    pen.fillText(text, place.left, place.top + 9);
    for (const cell of cellsOf(place.left - 4, place.top, width + 8, 16)) taken[cell] = LABEL;
    written.add(name);
  }
}
