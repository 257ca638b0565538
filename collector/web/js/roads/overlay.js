/** The job's roads on the map. A tap on one offers to stake it. */

import { get } from "../api.js";
import { chooseTarget } from "../dialogs/stake_target.js";
import { plan } from "../map/layers.js";
import { apart, fromSide, toScreen } from "../map/viewport.js";
import { chainageText } from "./chainage.js";
import { curvePointName } from "./guidance.js";
import { refreshRoads, roads } from "./stake_fields.js";

const LABEL_ROOM = 130; // pixels between the labels of curves' points
const TAP_REACH = 16;

/** @type {Schemas["DrawnRoad"][]} */
let drawn = [];
let edition = "";

/** @param {import("../map/brush.js").Brush} brush @param {Schemas["DrawnRoad"]} road */
export function paintRoad(brush, { name, runs, edges, points }, ink = "map-design") {
  for (const edge of edges) brush.line(edge, ink, 1);
  for (const run of runs) brush.line(run, ink, 2.5, [18, 4, 4, 4]);
  /** @type {XY | undefined} */
  let labelled;
  for (const { at, kind, chainage } of points) {
    if (!at || (labelled && apart(labelled, toScreen(at)) < LABEL_ROOM)) continue;
    brush.ring(at, ink, 4, 2);
    brush.text(at, `${labelled ? curvePointName(kind) : name} ${chainageText(chainage)}`, ink, [0, 18]);
    labelled = toScreen(at);
  }
}

/** @type {import("../map/overlays.js").Overlay} */
export const roadsOverlay = {
  async refresh() {
    await refreshRoads();
    // A long road is much to fetch with every shot, and a shot moves one only by lengthening its line.
    const now = JSON.stringify([roads.all, plan.outline?.origin, plan.outline?.layers.given.edition]);
    if (now !== edition || roads.all.some((road) => road.line))
      drawn = roads.all.length ? await get("map/alignments") : [];
    edition = now;
  },
  paint: (brush) => drawn.forEach((road) => paintRoad(brush, road)),
  extent: () => drawn.flatMap(({ runs }) => runs.flat()),
  tapped(at) {
    const isNear = (/** @type {XY[]} */ run) =>
      run.some((end, row) => row && fromSide(at, toScreen(run[row - 1]), toScreen(end)) < TAP_REACH);
    const road = drawn.find(({ runs }) => runs.some(isNear));
    if (road) chooseTarget(road.name);
    return !!road;
  },
};
