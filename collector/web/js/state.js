/** What the page knows, and the request to show it again. */

const STORAGE_KEY = "collector";

export const state = {
  /** @type {"opening" | "open" | "lost" | "refused"} */
  daemon: "opening",
  /** Set before any screen is drawn. It has no `job`, and little else, while none is open. */
  status: /** @type {Status} */ (/** @type {unknown} */ (undefined)),
  /** @type {Schemas["ApplicationState"]} it has a `folder` only under the application */
  app: { practice: false, temporary: false, notices: [] },
  hasQuit: false,
  /** @type {Schemas["CrsSummary"]} */
  crs: {},
  /** @type {Guidance | undefined} */
  guidance: undefined,
  /** @type {Shot[]} the latest, in order */
  recent: [],
};

/** This device's own choices. Units belong to the job. */
export const preferences = {
  language: "auto",
  theme: "light",
  /** @type {"geodetic" | "geocentric" | "local" | "grid"} */
  system: "grid",
  tone: false,
  gridNorth: false,
  /** The map's surface and its contour interval, as chosen in that job. */
  surface: { job: "", name: "", interval: 0 },
  /** @type {"stake" | "pole"} whose left and right the guidance gives */
  view: "stake",
  /** @type {string[]} the jobs whose notice of changed results has been read */
  readReinterpreted: [],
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

/** Both views of the stakeout are under one tab, and so are all the office's tools. */
export function currentTab() {
  return currentScreen() === "pole" ? "stake" : currentScreen().split("/")[0];
}

/** The view of the stakeout that is open, or else the one that this device last had open. */
export function stakeView() {
  const screen = currentScreen();
  return screen === "stake" || screen === "pole" ? screen : preferences.view;
}

/** @param {string} screen */
export function show(screen) {
  location.hash = screen;
  redraw();
}
