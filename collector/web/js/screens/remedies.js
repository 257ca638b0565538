/** The operations that settle a flag, offered beside it. */

import { confirmed } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { measure } from "../measuring.js";
import { attempt, correct } from "../notices.js";
import { state } from "../state.js";
import { button } from "../widgets.js";

/** @type {FlagName[]} */
const CONFLICTS = ["station_conflict", "instrument_height_conflict", "target_height_conflict"];
/** @type {FlagName[]} */
const UNVOUCHED = ["setup_unconfirmed", "unverified"];

/** @param {Setup} setup @param {"job" | "instrument"} [use] */
export function confirmSetup(setup, use = "job") {
  return correct("POST", "confirm", { setup: setup.number, use });
}

/** @param {number} shot a sighting of a known point */
export async function reorient(shot) {
  if (await confirmed(t.remedies.reorient, h("p", t.remedies.reorientWhy(shot)), t.remedies.reorient)) {
    await attempt(() => correct("POST", "reorient", { shot }));
  }
}

/** @param {FlagName[]} flags @param {Setup} setup @param {number} [shot] the one that has the flags */
export function remedies(flags, setup, shot) {
  const has = (/** @type {FlagName[]} */ some) => some.some((flag) => flags.includes(flag));
  const choose = (/** @type {"job" | "instrument"} */ use) => () => attempt(() => confirmSetup(setup, use));
  const isCurrent = setup.number === state.status.setup.number;
  // The last shot may be of the setup before, which these would not touch.
  if (shot && shot < (setup.first_shot ?? 0)) return false;
  return h(
    ".actions",
    has(CONFLICTS) && [
      button(t.remedies.useJob, choose("job")),
      button(t.remedies.useInstrument, choose("instrument")),
    ],
    has(["check_failed"]) && !!shot && button(t.remedies.reorient, () => reorient(shot)),
    has(UNVOUCHED) && isCurrent && button(t.measure.check, () => measure({ role: "check" })),
    has(UNVOUCHED) && button(t.remedies.confirm, choose("job")),
  );
}
