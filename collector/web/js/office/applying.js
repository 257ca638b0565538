/** Stores an office tool's result. */

import { confirmed } from "../dialogs/dialog.js";
import { t } from "../language.js";
import { orForced, tell } from "../notices.js";
import { spoken } from "../widgets.js";

/**
 * Asks before it stores a result that fails its tests, and then offers to undo it. False if nothing was stored.
 * @param {string} title @param {(force: boolean) => Promise<{entry?: number}>} send
 */
export async function applyResult(title, send) {
  const stored = await orForced(send, (objection) => confirmed(t.refused, spoken(objection), t.office.applyAnyway));
  if (stored) tell({ mood: "good", title, undoes: stored.entry });
  return !!stored;
}
