/** Asking for a reading, whichever way this instrument can give one. */

import { call } from "./api.js";
import { typeReading } from "./dialogs/coming.js";
import { t } from "./language.js";
import { attempt, tell } from "./notices.js";
import { redraw, state } from "./state.js";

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
  if (way === "sent") {
    return attempt(async () => {
      const { next_name } = await call("PATCH", "next", said);
      tell({ mood: "plain", title: t.measure.nowSight(next_name) });
    });
  }
  await ask("measure", said, t.measure.failed);
}

/** A request that occupies the instrument. @param {string} route @param {Values} [body] @param {string} [refused] */
export async function ask(route, body, refused) {
  if (isAsking) return;
  isAsking = true;
  await attempt(() => call("POST", route, body, { wait: WAIT_SECONDS }), refused);
  isAsking = false;
  redraw();
}
