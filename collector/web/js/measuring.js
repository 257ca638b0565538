/** Asking for a reading, whichever way this instrument can give one. */

import { call } from "./api.js";
import { typeReading } from "./dialogs/coming.js";
import { t } from "./language.js";
import { attempt } from "./notices.js";
import { isPausing, pause } from "./pause.js";
import { seenNow } from "./seen.js";
import { state } from "./state.js";
import { button } from "./widgets.js";

const WAIT_SECONDS = 45;

let isAsking = false;

export function isMeasuring() {
  return isAsking || state.status.busy;
}

/** @returns {"asked" | "sent" | "typed"} */
export function howReadingsCome() {
  const { link, can } = state.status;
  return link !== "connected" ? "typed" : can.includes("measure") ? "asked" : "sent";
}

/** @param {{role?: "backsight" | "check", name?: string}} [said] */
export async function measure(said = {}) {
  const way = howReadingsCome();
  if (way === "typed" || (way === "sent" && !said.role)) return typeReading(said);
  if (way === "sent") return attempt(() => call("PATCH", "next", { ...said, ...seenNow() }));
  if (!isPausing()) await ask("measure", { ...said, ...seenNow() }, t.measure.failed);
}

/** It names the mark to sight, and checks on that very mark. @param {Parameters<typeof button>[2]} [options] */
export function checkButton(options) {
  const name = state.status.setup.check_on;
  return button(name ? t.measure.checkOn(name) : t.measure.check, () => measure({ role: "check", name }), options);
}

/** A request that occupies the instrument. @param {"measure" | "stakeout/turn"} route @param {Schemas["Measure"]} [body] @param {string} [refused] */
export async function ask(route, body, refused) {
  if (isAsking) return;
  isAsking = true;
  await attempt(() => call("POST", route, body, { wait: WAIT_SECONDS }), refused);
  isAsking = false;
  pause();
}
