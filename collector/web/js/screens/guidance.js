/** The guidance in words: whose left and right, what is being staked, and whether it can still be walked by. */

import { daemonTime } from "../clock.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { roadPlaceText } from "../roads/guidance.js";
import { stakeView, state } from "../state.js";

/** @import { IconName } from "../icons.js" */

export const isAtPole = () => stakeView() === "pole";

/** The pole holder faces the instrument, so both of the operator's axes turn about. @param {number} metres */
export function asFaced(metres) {
  return isAtPole() ? -metres : metres;
}

/**
 * From the pole to the target, as whoever reads this screen faces.
 * @param {Differences} move
 * @returns {{word: string, arrow: IconName, metres: number}[]}
 */
export function steps({ out, right, up }) {
  const words = t.stake;
  const [ahead, back] = isAtPole() ? [words.forward, words.back] : [words.out, words.in];
  /** @param {number | undefined} metres @param {[string, IconName][]} ways if it is positive, and if negative */
  const step = (metres, ...ways) => {
    if (metres === undefined) return [];
    const [word, arrow] = ways[Number(metres < 0)];
    return [{ word, arrow, metres: Math.abs(metres) }];
  };
  return [
    ...step(out && asFaced(out), [ahead, "up"], [back, "down"]),
    ...step(right && asFaced(right), [words.right, "right"], [words.left, "left"]),
    ...step(up, [words.fill, "fill"], [words.cut, "cut"]),
  ];
}

/** @param {Differences} move */
export function stepsText(move) {
  return steps(move)
    .map(({ word, metres }) => format.phrase(word, format.length(metres)))
    .join(" · ");
}

/** The daemon's label for a stake on a line is in metres, whatever the job's unit. @param {Schemas["DesignValues"]} design */
export function targetText(design) {
  if (design.alignment) return [design.alignment, roadPlaceText(design)];
  const { target, line, arc, chainage, offset, surface, construction_height: raised } = design;
  if (surface) return [surface, raised ? format.signedLength(raised) : ""];
  const path = line ?? arc;
  const place = [
    chainage !== undefined && format.phrase(t.stake.chainage, format.length(chainage)),
    offset && format.phrase(t.stake.offset, format.signedLength(offset)),
  ];
  return path ? [path.join(" → "), place.filter(Boolean).join(" · ")] : [target];
}

/** Seconds since the reading. @param {Guidance} guidance */
export function ageOf({ time }) {
  return time === undefined ? 0 : Math.max(0, daemonTime() - time);
}

/** Why the figures cannot be walked by, if they cannot. @param {Guidance} guidance */
export function staleness(guidance) {
  const { link, port } = state.status;
  if (state.daemon !== "open") return t.stake.stale.offline;
  if (link === "lost" || (link === "waiting" && port && guidance.move)) return t.stake.stale.link;
  if (guidance.move?.stale) return t.stake.stale.noDistance;
  return ageOf(guidance) > guidance.stale_after && t.stake.stale.old;
}
