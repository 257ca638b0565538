/** The stakes that other crews have set, each ringed on the map with its crew's name. */

import { get } from "../api.js";
import { plan } from "./layers.js";

const MOST_LABELLED = 30; // in view
const BELOW = 42; // pixels, which leave room for the point's own name

/** @type {Schemas["OthersStake"][]} */
let stakes = [];
let edition = "";

/** @type {import("./overlays.js").Overlay} */
export const othersStakesOverlay = {
  async refresh() {
    const { others_stakes, origin, revision } = plan.outline ?? {};
    const now = JSON.stringify([others_stakes, origin, revision]);
    if (now !== edition) stakes = others_stakes ? await get("staked/others") : [];
    edition = now;
  },
  paint(brush) {
    const { clientWidth, clientHeight } = brush.pen.canvas;
    const inView = stakes.filter(({ at }) => {
      const [x, y] = brush.toScreen(at);
      return x > 0 && x < clientWidth && y > 0 && y < clientHeight;
    });
    for (const { at, crew } of inView) {
      brush.ring(at, "map-staked", 12, 2.5);
      if (inView.length <= MOST_LABELLED) brush.label(at, `✓ ${crew}`, "map-staked", [0, BELOW]);
    }
  },
};
