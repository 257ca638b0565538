/** The map with its buttons, north arrow and scale, for the Map screen and the office's tools. */

import { h } from "../dom.js";
import { count, metresPerUnit, roundLength } from "../format.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { prefer, preferences, redraw, state } from "../state.js";
import { button, emptyState } from "../widgets.js";
import { layers, plan, progress } from "./layers.js";
import { OVERLAYS } from "./overlays.js";
import { marks, paint } from "./painting.js";
import { apart, fitAll, gestures, pan, toScreen, turned, turnTo, viewport, zoom } from "./viewport.js";

/** @import { Child } from "../dom.js" */

/**
 * @typedef {object} MapOptions
 * @property {(at: XY) => unknown} [tapped] with the pixel
 * @property {(brush: import("./brush.js").Brush) => void} [paint] over the overlays and under the points
 * @property {unknown} [edition] any JSON that changes whenever `paint` would paint something else
 * @property {XY[]} [extent] more places to show
 * @property {boolean} [isApart] it shows only what `paint` paints, in a plane that is not the job's
 */

const SCALE_BAR_PIXELS = 130;
/** What always lies over the map. A hint or a list that comes and goes must not make it jump. */
const STANDING = ".map-tools, .legend, .search, .line-drawing, .map-surface, .segments";
export const TAP_REACH = 28;
const CLOSE_SCALE = 8; // pixels a metre, at least, when going to a point

/** @type {MapOptions} */
let shown = {};
const handlers = gestures(redraw, (at) => attempt(async () => shown.tapped?.(at)));

/** What each canvas last showed. @type {WeakMap<Element, string>} */
const painted = new WeakMap();

/** @param {MapOptions} options @param {Child[]} more to lay over it */
export function mapView(options, ...more) {
  shown = options;
  const { outline } = plan;
  if (!outline) return h(".map");
  if (!outline.origin && !options.extent?.length && !OVERLAYS.some((overlay) => overlay.extent?.().length))
    return emptyState("map", t.map.empty, t.map.emptyAdvice);
  const [loaded, all] = progress();
  const { pole, grid_north } = options.isApart ? { pole: undefined, grid_north: undefined } : outline;
  const isGrid = preferences.gridNorth && grid_north !== undefined;
  turnTo(isGrid ? grid_north : 0);
  const north = isGrid || !state.status.crs ? t.map.siteNorth : t.map.north;
  return h(
    ".map",
    { drawn: repaint },
    h("canvas", { ...handlers, role: "img", "aria-label": t.screens.map }),
    h(
      ".map-tools",
      tool(t.map.zoomIn, "plus", "+", () => zoom(2)),
      tool(t.map.zoomOut, "minus", "-", () => zoom(0.5)),
      tool(t.map.showAll, "fit", "0", () => (viewport.showsAll = true)),
      pole && tool(t.map.toPole, "live", "P", () => centreOn(pole)),
      grid_north !== undefined &&
        button(t.map.siteNorth, () => prefer({ gridNorth: !isGrid }), { icon: "grid", kind: "bare", pressed: isGrid }),
    ),
    !options.isApart &&
      h(
        "svg.north",
        { viewBox: "-16 -30 32 56", role: "img", "aria-label": north },
        h("text", { y: -15 }, isGrid ? t.office.gridNorthLetters : "N"),
        h("path", { d: "M0-10L10 22 0 14-10 22z" }),
      ),
    !options.isApart && scaleBar(),
    all - loaded > 100 && h("span.loading", `${count(loaded)} / ${count(all)}`),
    more,
  );
}

/** @param {string} label @param {import("../icons.js").IconName} icon @param {string} shortcut @param {() => unknown} move */
function tool(label, icon, shortcut, move) {
  const act = () => {
    move();
    redraw();
  };
  return button(label, act, { icon, shortcut, kind: "bare" });
}

/** @param {XY} place */
export function centreOn(place) {
  const [x, y] = turned(place);
  pan(0, 0);
  Object.assign(viewport, { x, y, scale: Math.max(viewport.scale, CLOSE_SCALE) });
}

/** @param {HTMLElement} map */
function repaint(map) {
  const [canvas, scale] = [/** @type {HTMLCanvasElement} */ (map.firstElementChild), viewport.scale];
  const origin = canvas.getBoundingClientRect();
  const covered = [...map.querySelectorAll(STANDING)]
    .map((element) => element.getBoundingClientRect())
    .filter(({ width }) => width)
    .map(({ x, y, width, height }) => ({ left: x - origin.x, top: y - origin.y, width, height }));
  Object.assign(viewport, { width: canvas.clientWidth, height: canvas.clientHeight, covered });
  if (viewport.showsAll) {
    const ofOverlays = shown.isApart ? [] : OVERLAYS.flatMap((overlay) => overlay.extent?.() ?? []);
    fitAll([...(shown.extent ?? []), ...ofOverlays], shown.isApart);
  }
  if (viewport.scale !== scale) redraw(); // for the scale bar
  const { color } = getComputedStyle(canvas);
  const picture = JSON.stringify([viewport, plan.version, devicePixelRatio, color, shown.edition, shown.isApart]);
  if (painted.get(canvas) === picture) return;
  painted.set(canvas, picture);
  const [width, height] = [viewport.width, viewport.height].map((pixels) => Math.round(pixels * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  if (width && height) paint(canvas, shown.paint, shown.isApart);
}

function scaleBar() {
  const pixelsPerUnit = viewport.scale * metresPerUnit();
  const decade = 10 ** Math.floor(Math.log10(SCALE_BAR_PIXELS / pixelsPerUnit));
  const units = decade * ([5, 2].find((step) => step * decade * pixelsPerUnit <= SCALE_BAR_PIXELS) ?? 1);
  const bar = h("path", { d: `M2 1v8h${units * pixelsPerUnit}v-8` });
  return h(".scale", roundLength(units), h("svg", { width: SCALE_BAR_PIXELS + 4, height: 12 }, bar));
}

/** Finds the point under a tap, also among those that are too many to be drawn one by one. @param {XY} at */
export function markAt(at) {
  /** @type {import("./painting.js").Mark | undefined} */
  let nearest;
  let least = TAP_REACH;
  const weigh = (/** @type {import("./painting.js").Mark} */ mark) => {
    // A mark that is known is preferred to the shots that were taken on it.
    const remoteness = apart(mark.at, at) + (mark.shot ? 3 : 0);
    if (remoteness < least) [nearest, least] = [mark, remoteness];
  };
  marks.forEach(weigh);
  for (const layer of Object.values(layers)) {
    for (let row = layer.x.length - 1; row >= 0; row--) {
      const shot = layer === layers.shots ? row + 1 : undefined;
      weigh({ name: layer.name[row], role: layer.role[row], shot, at: toScreen([layer.x[row], layer.y[row]]) });
    }
  }
  return /** @type {import("./painting.js").Mark | undefined} */ (nearest);
}
