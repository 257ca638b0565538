/** The surface that this device shows on its map. It is fetched again whenever the job changes. */

import { get, Refusal, refresher } from "../api.js";
import { t } from "../language.js";
import { plan, revisions } from "../map/layers.js";
import { currentScreen, prefer, preferences, state } from "../state.js";
import { pairs, paintSurface } from "./painting.js";

export const shown = {
  /** @type {string[]} the job's surfaces */
  names: [],
  /** @type {import("./painting.js").SurfaceMap | undefined} */
  drawn: undefined,
  /** The office's Surface tool is painting one of its own. */
  isPreviewing: false,
};

let edition = "";

/** The surface that was chosen, or else the latest. It is empty if none is to be shown. */
export function shownName() {
  const { name, job } = preferences.surface;
  return job === state.status.job && (name === "" || shown.names.includes(name)) ? name : (shown.names.at(-1) ?? "");
}

/** The chosen contour interval in metres, unless it is left to the daemon. */
export function shownInterval() {
  const { job, interval } = preferences.surface;
  return (job === state.status.job && interval) || undefined;
}

export const refreshSurface = refresher(async () => {
  shown.names = (await get("surfaces/names")).names;
  const [name, interval, { outline }] = [shownName(), shownInterval(), plan];
  const { job, shots, units } = state.status;
  const now = JSON.stringify([
    job,
    name,
    interval,
    shots,
    revisions,
    outline?.origin,
    outline?.layers,
    units,
    t.locale,
  ]);
  if (now === edition) return;
  const withUsualInterval = (/** @type {unknown} */ error) => {
    if (!(error instanceof Refusal && interval)) throw error;
    return get("surfaces/map", { name }); // the ground has outgrown the chosen one
  };
  shown.drawn = name ? await get("surfaces/map", { name, interval }).catch(withUsualInterval) : undefined;
  edition = now;
  plan.version += 1;
});

/** @param {string} name @param {number | null | undefined} interval */
export function showSurface(name, interval) {
  prefer({ surface: { job: state.status.job, name, interval: interval ?? 0 } });
  return refreshSurface();
}

/** @type {import("../map/overlays.js").Overlay} */
export const surfaceOverlay = {
  // Not waited for: a large surface takes seconds, and the next shot must be drawn meanwhile.
  refresh: async () => void refreshSurface(),
  paint(brush) {
    const isReplaced = shown.isPreviewing && currentScreen() === "office/surface";
    if (shown.drawn && !isReplaced) paintSurface(brush, shown.drawn);
  },
  extent: () => pairs(shown.drawn?.outline ?? []),
};
