/** Starts the page, and carries the daemon's events into it. */

import { get, refresher } from "./api.js";
import { standingProblem } from "./banners.js";
import { hearTime } from "./clock.js";
import { draw } from "./dom.js";
import { followJob, refreshApp } from "./jobs/following.js";
import { refreshJobs } from "./jobs/actions.js";
import { jobs } from "./jobs/screen.js";
import { listenToKeys } from "./keys.js";
import { chooseLanguage, t } from "./language.js";
import { forgetShotsFrom } from "./map/layers.js";
import { play, tell, tellNews } from "./notices.js";
import { office } from "./office/office.js";
import { instrument } from "./screens/instrument.js";
import { live } from "./screens/live.js";
import { map } from "./screens/map.js";
import { points } from "./screens/points.js";
import { setup } from "./screens/setup.js";
import { checkTitle, differencesText, doubts } from "./screens/shot.js";
import { stakeout } from "./screens/stakeout.js";
import { shellView } from "./shell.js";
import { currentTab, drawWith, prefer, preferences, redraw, stakeView, state } from "./state.js";
import { follow, renewStream } from "./stream.js";
import { flagText } from "./widgets.js";

const RECENT = 30;
const NO_JOB_UNITS = /** @type {const} */ ({ angle: "dms", length: "metres" });

/** @type {Record<string, import("./shell.js").Screen>} */
const SCREENS = { live, map, stake: stakeout, setup, points, instrument, jobs, office };

const screen = () => (Object.hasOwn(SCREENS, currentTab()) ? SCREENS[currentTab()] : live);

let isRecentStale = true;
let isAppStale = true;
let knowsApp = false;

const refreshRecent = refresher(async () => {
  isRecentStale = false;
  try {
    const shots = await get("shots", { after: Math.max(0, state.status.shots - RECENT), limit: RECENT });
    const last = shots.at(-1)?.shot ?? 0;
    state.recent = [...shots, ...state.recent.filter(({ shot }) => shot > last)];
  } catch (error) {
    isRecentStale = true;
    throw error;
  }
});

/** @type {string | undefined} the `crs` that `state.crs` describes */
let described;

const refreshCrs = refresher(async () => {
  const { crs } = state.status;
  [state.crs, described] = [await get("crs"), crs];
});

/** What only Live would show of a new shot, for a crew that works from another screen. @param {Shot} row */
function tellOf({ name, role, check, flags }) {
  const [doubt] = doubts(flags).filter((flag) => !standingProblem()?.flags.includes(flag));
  if (check) {
    tellNews({ mood: check.passed ? "good" : "bad", title: checkTitle(name, check), text: differencesText(check) });
  } else if (doubt && !role) {
    const [meaning, remedy] = flagText(doubt);
    tellNews({ mood: "warn", title: `${name}: ${meaning}`, text: remedy });
  }
}

/** @type {{[Name in keyof Events]?: (data: Events[Name]) => void}} */
const HANDLERS = {
  shot(row) {
    state.recent = [...state.recent.filter(({ shot }) => shot < row.shot), row].slice(-RECENT);
    if (state.daemon === "open" && screen() !== live) tellOf(row);
  },

  revised({ shot }) {
    isRecentStale = true;
    forgetShotsFrom(shot);
  },

  guidance(guidance) {
    const isNew = state.daemon === "open" && guidance.shot !== state.guidance?.shot;
    state.guidance = guidance;
    if (isNew && guidance.move?.within_tolerance && preferences.tone) play(880, 1320);
  },

  job: followJob,

  /** It ends every batch of events. */
  status(status) {
    /** @type {Status | undefined} */
    const was = state.status;
    // A job never loses a shot, so one with fewer is a new job under the old name.
    if (was && (was.job !== status.job || (was.job_id ?? status.job_id) !== status.job_id || was.shots > status.shots))
      return followJob();
    if (state.daemon !== "open" || isAppStale)
      refreshApp().then(() => {
        knowsApp = true;
        redraw();
        return status.job ? screen().refresh?.() : refreshJobs();
      });
    isAppStale = false;
    state.hasQuit &&= state.daemon === "open"; // or else it has been started again
    // With no job open, only forms read the status, for their units.
    if (!status.job) return void ([state.status, state.daemon] = [{ ...status, units: NO_JOB_UNITS }, "open"]);
    [state.status, state.daemon] = [status, "open"];
    if (!status.staking) state.guidance = undefined;
    hearTime(status.now);
    const hasDiscarded = was && (status.discarded_readings ?? 0) > (was.discarded_readings ?? 0);
    if (hasDiscarded || (status.alarm && status.alarm !== was?.alarm)) play(440, 330, 440, 330);
    if (was && was.link !== "connected" && status.link === "connected" && status.shots > 0) {
      tellNews({ mood: "good", title: t.dump.linkIsBack, text: t.dump.keyedMeanwhile });
    }
    if (was && status.rejected > was.rejected) {
      const said = status.last_rejected.slice(-1).map(({ reason, code }) => ({ message: reason, code }));
      tellNews({ mood: "warn", title: t.instrument.lineRejected, said });
    }
    if (isRecentStale || (state.recent.at(-1)?.shot ?? 0) !== status.shots) refreshRecent();
    if (status.crs !== described) refreshCrs();
    screen().refresh?.();
  },
};

/** Drops what the daemon said in the former language. The new stream's status has the screen ask again. */
function hearAnew() {
  [described, isAppStale] = [undefined, true];
  tell();
  renewStream();
}

drawWith(() => {
  if (chooseLanguage()) hearAnew();
  // Setting either, even to what it is, restyles the whole page.
  const root = document.documentElement;
  if (root.lang !== t.locale) root.lang = t.locale;
  if (root.dataset.theme !== preferences.theme) root.dataset.theme = preferences.theme;
  // The application's page is not that of `collector run`, and must not flash it.
  if (state.status && !knowsApp) return;
  draw(/** @type {Element} */ (document.getElementById("page")), shellView(screen()));
});
addEventListener("hashchange", () => {
  if (state.status?.job) screen().refresh?.();
  prefer({ view: stakeView() });
});
addEventListener("resize", redraw);
addEventListener("languagechange", redraw);
chooseLanguage();
listenToKeys();
prefer({ view: stakeView() });
follow((name, data) => {
  HANDLERS[name]?.(data);
  redraw();
});
