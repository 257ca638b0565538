/** Keeps the page on the job that is open. What the page holds belongs to one job, so a change loads it anew. */

import { get, refresher } from "../api.js";
import { t } from "../language.js";
import { tell } from "../notices.js";
import { state } from "../state.js";

const ARRIVAL = "collector.arrived";

let isChangingHere = false;
let hasChanged = false;
let isLeaving = false;
let doneHere = "";

/** Learns what kind of collector this is, and after a change of job says which is open. */
export const refreshApp = refresher(async () => {
  state.app = await get("app");
  const { name } = state.app;
  const done = isLeaving ? null : takeArrival();
  const title = done !== null && (done || (name && t.jobs.nowOpen(name)));
  if (title) tell({ mood: "good", title });
});

/** Gives null unless the page was loaded for a change of job, and then what this device did, if it has words. */
function takeArrival() {
  try {
    const done = sessionStorage.getItem(ARRIVAL);
    sessionStorage.removeItem(ARRIVAL);
    return done;
  } catch {
    return null; // storage is blocked
  }
}

/** Another job is open now, or none. */
export function followJob() {
  hasChanged = true;
  if (isChangingHere || isLeaving) return;
  isLeaving = true;
  try {
    sessionStorage.setItem(ARRIVAL, doneHere);
  } catch {
    // The top bar names the job all the same.
  }
  location.reload();
}

/**
 * Makes a request that changes the open job, and then shows that job.
 * @param {() => Promise<unknown>} request @param {string} screen to arrive at
 * @param {string} [done] is said on arrival, in place of the job's name
 */
export async function changeJob(request, screen, done = "") {
  isChangingHere = true; // or the `job` event would cut the answer off
  try {
    await request();
    history.replaceState(null, "", `#${screen}`);
    [hasChanged, doneHere] = [true, done];
  } finally {
    isChangingHere = false;
    if (hasChanged) followJob();
  }
}
