/** The time by the daemon's clock, which stamps the readings. This device's clock may be wrong, and may be reset. */

import { get, refresher } from "./api.js";

const SLACK_SECONDS = 2;

let heard = { now: 0, wall: Date.now(), steady: performance.now() };

/** In seconds. The steady clock stops while a phone sleeps, and the other can be set back, so the later one counts. */
export function daemonTime() {
  return heard.now + Math.max(Date.now() - heard.wall, performance.now() - heard.steady) / 1000;
}

/** @param {number} now */
function setTime(now) {
  heard = { now, wall: Date.now(), steady: performance.now() };
}

const askTime = refresher(async () => setTime((await get("status")).now));

/**
 * An event that seems to come from the past was held up on its way, or else a clock was reset. Asking tells which.
 * @param {number} now as an event gives it
 */
export function hearTime(now) {
  if (now > daemonTime() - SLACK_SECONDS) setTime(now);
  else askTime();
}
