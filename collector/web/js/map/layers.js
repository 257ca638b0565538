/** The map's copy of the job, as columns. Only what is new or has moved is fetched, a page at a time. */

import { get, refresher } from "../api.js";
import { redraw } from "../state.js";
import { OVERLAYS } from "./overlays.js";

/** @typedef {{path: Path2D, colour?: string}} CodeSymbol within a radius of 1 */
/** @typedef {{name: string[], role: string[], x: number[], y: number[], symbol: (CodeSymbol | undefined)[]}} Columns */

/** @returns {Columns & {sound: number, edition: string}} `sound` rows from the start are up to date */
const emptyLayer = () => ({ name: [], role: [], x: [], y: [], symbol: [], sound: 0, edition: "" });

export const layers = { given: emptyLayer(), sent: emptyLayer(), shots: emptyLayer() };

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
  return [sum(Object.values(layers).map(({ sound }) => sound)), sum(sizes)];
}

export const refreshLayers = refresher(async () => {
  const outline = (plan.outline = await get("map"));
  let shownAt = -Infinity;
  for (const key of /** @type {const} */ (["given", "sent", "shots"])) {
    const [layer, { size, edition }] = [layers[key], outline.layers[key]];
    const stamp = JSON.stringify([outline.origin, edition]);
    if (stamp !== layer.edition) Object.assign(layer, { sound: 0, edition: stamp });
    while (layer.sound < size) {
      const [after, before] = [layer.sound, revisions];
      const page = await get(`map/${key}`, { after });
      if (!page.name.length || before !== revisions) return; // the status that ends those events asks again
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
  }
  plan.version += 1;
  redraw();
  await Promise.all(OVERLAYS.map((overlay) => overlay.refresh())).finally(() => (plan.version += 1));
});
