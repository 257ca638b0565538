/** The map's copy of the job, as columns. Only what is new or has moved is fetched, a page at a time. */

import { get, refresher } from "../api.js";
import { redraw } from "../state.js";
import { OVERLAYS } from "./overlays.js";

/** @typedef {{path: Path2D, colour?: string}} CodeSymbol within a radius of 1 */
/** @typedef {{name: string[], role: string[], x: number[], y: number[], symbol: (CodeSymbol | undefined)[]}} Columns */

/** @returns {Columns & {sound: number, edition: string}} `sound` rows from the start are up to date */
const emptyLayer = () => ({ name: [], role: [], x: [], y: [], symbol: [], sound: 0, edition: "" });

const KEYS = /** @type {const} */ (["given", "sent", "shots"]);

/** `crews` holds the rows of all other crews' layers, so that they are thinned together. */
export const layers = { given: emptyLayer(), sent: emptyLayer(), shots: emptyLayer(), crews: emptyLayer() };

/** Each layer of each other crew. @type {Map<string, ReturnType<typeof emptyLayer>>} */
let ofCrews = new Map();

export const plan = {
  /** @type {Outline | undefined} */
  outline: undefined,
  /** Grows with every change, so that the same picture is not painted twice. */
  version: 0,
};

const SHOW_EVERY_MS = 500; // while a large job is loading

/** How often shots have been corrected. */
export let revisions = 0;

/** @param {number} shot */
export function forgetShotsFrom(shot) {
  layers.shots.sound = Math.min(layers.shots.sound, shot - 1);
  revisions += 1;
}

/** Rows fetched and wanted. */
export function progress() {
  const sum = (/** @type {number[]} */ counts) => counts.reduce((a, b) => a + b, 0);
  const sizes = Object.values(plan.outline?.layers ?? {}).map(({ size }) => size);
  return [sum(KEYS.map((key) => layers[key].sound)), sum(sizes)];
}

let shownAt = -Infinity;

/**
 * Brings a layer up to date, and says whether it got there.
 * @param {ReturnType<typeof emptyLayer>} layer @param {(typeof KEYS)[number]} key @param {Outline} outline
 * @param {Schemas["MapCrew"]} [crew]
 */
async function fetchLayer(layer, key, outline, crew) {
  const { size, edition } = (crew ?? outline).layers[key];
  const stamp = JSON.stringify([outline.origin, edition]);
  if (stamp !== layer.edition) Object.assign(layer, { sound: 0, edition: stamp });
  while (layer.sound < size) {
    const [after, before] = [layer.sound, revisions];
    const page = await get(`map/${key}`, { after, crew: crew?.name });
    if (!page.name.length || before !== revisions) return false; // the status that ends those events asks again
    page.name.forEach((name, row) => {
      layer.name[after + row] = name;
      layer.role[after + row] = page.role[row];
      layer.x[after + row] = page.x[row] ?? NaN;
      layer.y[after + row] = page.y[row] ?? NaN;
      layer.symbol[after + row] = undefined;
    });
    for (const { outline, colour, rows } of page.symbols ?? []) {
      const symbol = { path: new Path2D(outline), colour };
      for (const row of rows) layer.symbol[after + row] = symbol;
    }
    layer.sound = after + page.name.length;
    if (performance.now() - shownAt > SHOW_EVERY_MS) {
      shownAt = performance.now();
      plan.version += 1;
      redraw();
    }
  }
  for (const column of [layer.name, layer.role, layer.x, layer.y, layer.symbol])
    column.length = layer.sound = Math.min(layer.sound, size);
  return true;
}

/** @param {Outline} outline */
async function fetchCrews(outline) {
  const stamp = JSON.stringify([outline.origin, outline.crews]);
  if (stamp === layers.crews.edition) return;
  /** @type {typeof ofCrews} */
  const fetched = new Map();
  for (const crew of outline.crews ?? []) {
    for (const key of KEYS) {
      const id = `${key} ${crew.name}`;
      const layer = ofCrews.get(id) ?? emptyLayer();
      fetched.set(id, layer);
      if (!(await fetchLayer(layer, key, outline, crew))) return;
    }
  }
  ofCrews = fetched;
  const parts = [...fetched.values()];
  const columns = /** @type {const} */ (["name", "role", "x", "y", "symbol"]);
  const joined = columns.map((key) => [key, parts.flatMap((part) => /** @type {unknown[]} */ (part[key]))]);
  Object.assign(layers.crews, Object.fromEntries(joined), { edition: stamp });
}

export const refreshLayers = refresher(async () => {
  const outline = (plan.outline = await get("map"));
  shownAt = -Infinity;
  for (const key of KEYS) if (!(await fetchLayer(layers[key], key, outline))) return;
  await fetchCrews(outline);
  plan.version += 1;
  redraw();
  await Promise.all(OVERLAYS.map((overlay) => overlay.refresh())).finally(() => (plan.version += 1));
});
