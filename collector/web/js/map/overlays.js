/** What is painted on the map under the points, in this order. */

import { linesOverlay } from "../linework/mending.js";
import { roadsOverlay } from "../roads/overlay.js";
import { surfaceOverlay } from "../surfaces/overlay.js";
import { othersStakesOverlay } from "./others_stakes.js";

/**
 * @typedef {object} Overlay
 * @property {() => Promise<unknown>} refresh fetches what it paints, whenever the job changes while a map is open
 * @property {(brush: import("./brush.js").Brush) => void} paint
 * @property {(at: XY) => unknown} [tapped] with the pixel of a tap that hit no point; true if the tap was for it
 * @property {() => XY[]} [extent] places that "Show everything" must take in
 */

/** @type {Overlay[]} */
export const OVERLAYS = [surfaceOverlay, roadsOverlay, linesOverlay, othersStakesOverlay];
