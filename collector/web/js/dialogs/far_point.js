/** Asks about typed coordinates that look like a slip, such as 237.251 for 237251. */

import { degreesOf } from "../angles.js";
import { get } from "../api.js";
import { h } from "../dom.js";
import { farLength, ownUnit } from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";
import { notice } from "../widgets.js";
import { confirmed } from "./dialog.js";

const FAR_MOVE = 1000;
const NEAR_JOB = { least: 2000, most: 20_000 }; // in between, twice the job's own extent
const METRES_PER_DEGREE = 111_200;
const SAMPLED = 200;

/** Roughly, in metres, and NaN if either lacks a coordinate. @param {Values} a @param {Values} b @param {Coordinate[]} keys */
function apart(a, b, keys) {
  const along = (/** @type {Coordinate} */ key) => {
    const change = a[key] - b[key];
    if (key === "lat") return change * METRES_PER_DEGREE;
    if (key === "lon") return (((change + 540) % 360) - 180) * METRES_PER_DEGREE * Math.cos((a.lat * Math.PI) / 180);
    const isInGridUnit = (key === "east" || key === "north") && ownUnit(key) !== undefined;
    return isInGridUnit ? change * (state.crs.metres_per_unit ?? 1) : change;
  };
  return Math.hypot(...keys.map(along));
}

/** @param {Values} typed @param {Coordinate[]} keys @param {Point} [point] */
async function doubtAbout(typed, keys, point) {
  const words = t.corrections;
  if (point) {
    const moves = [keys, ["h"], ["elevation"]].map((some) => apart(typed, point, /** @type {Coordinate[]} */ (some)));
    const furthest = Math.max(...moves.map((move) => move || 0));
    if (furthest >= FAR_MOVE) return words.movesFar(point.name, farLength(furthest));
    if (!Number.isNaN(moves[0])) return undefined;
  }
  const sample = [...(await get("search/points", { limit: SAMPLED })), ...state.recent];
  const others = sample.filter((other) => other.name !== point?.name && apart(typed, other, keys) >= 0);
  const [nearest] = others.toSorted((a, b) => apart(typed, a, keys) - apart(typed, b, keys));
  if (!nearest) return undefined;
  const extent = Math.max(...others.map((other) => apart(nearest, other, keys)));
  const distance = apart(typed, nearest, keys);
  const isFar = distance > Math.min(Math.max(NEAR_JOB.least, 2 * extent), NEAR_JOB.most);
  return isFar ? words.landsFar(farLength(distance), nearest.name) : undefined;
}

/**
 * Resolves to whether to save: at once if the position is likely, and otherwise by the user's answer.
 * @param {Values} values the form's @param {Coordinate[]} keys of the position @param {Point} [point] as it is now
 */
export async function isPositionMeant(values, keys, point) {
  const numbers = Object.entries(values).map(([key, value]) => [
    key,
    (typeof value === "string" ? degreesOf(value) : value) ?? NaN,
  ]);
  const doubt = await doubtAbout(Object.fromEntries(numbers), keys, point);
  return (
    !doubt || confirmed(t.form.isItRight, notice("warn", doubt, h("p", t.corrections.farAdvice)), t.form.itIsRight)
  );
}
