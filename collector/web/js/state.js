/** What the page knows, and the request to show it again. */

const STORAGE_KEY = "collector";

export const state = {
  /** @type {"opening" | "open" | "lost" | "refused"} */
  daemon: "opening",
  /** Set before any screen is drawn. */
  status: /** @type {Status} */ (/** @type {unknown} */ (undefined)),
  /** @type {{title?: string, metres_per_unit?: number}} */
  crs: {},
  /** @type {Guidance | undefined} */
  guidance: undefined,
  /** @type {Shot[]} the latest, in order */
  recent: [],
  /** Seconds that the daemon's clock is ahead of this device's. */
  clockAhead: 0,
};

/** This device's own choices. Units belong to the job. */
export const preferences = {
  language: "auto",
  theme: "light",
  /** @type {"geodetic" | "geocentric" | "local" | "grid"} */
  system: "grid",
  tone: false,
};

try {
  Object.assign(preferences, JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "{}"));
} catch {
  // Storage is blocked or spoilt: the defaults serve.
}

/** @param {Partial<typeof preferences>} changes */
export function prefer(changes) {
  Object.assign(preferences, changes);
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(preferences));
  } catch {
    // They hold until the page is closed.
  }
  redraw();
}

let drawPage = () => {};
let frame = 0;

/** @param {() => void} drawing */
export function drawWith(drawing) {
  drawPage = drawing;
}

export function redraw() {
  frame ||= requestAnimationFrame(drawNow);
}

export function drawNow() {
  cancelAnimationFrame(frame);
  frame = 0;
  drawPage();
}

export function currentScreen() {
  return location.hash.slice(1) || "live";
}

/** @param {string} screen */
export function show(screen) {
  location.hash = screen;
  redraw();
}
