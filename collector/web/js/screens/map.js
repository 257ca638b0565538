/** The job in plan. */

import { get } from "../api.js";
import { fetchShot, showPoint, showShot } from "../dialogs/corrections.js";
import { h } from "../dom.js";
import { count, metresPerUnit, roundLength } from "../format.js";
import { t } from "../language.js";
import { plan, progress, refreshLayers } from "../map/layers.js";
import { marks, paint, SYMBOLS } from "../map/painting.js";
import { apart, fitAll, gestures, pan, viewport, zoom } from "../map/viewport.js";
import { attempt } from "../notices.js";
import { redraw, state } from "../state.js";
import { button, emptyState } from "../widgets.js";

const SCALE_BAR_PIXELS = 130;
const TAP_REACH = 28;
const POLE_SCALE = 8; // pixels a metre, at least, when going to the pole
const LEGEND = /** @type {const} */ (["station", "control", "design", "shot", "staked", "pole"]);

const handlers = gestures(redraw, (at) => attempt(() => openNearest(at)));

/** What each canvas last showed. @type {WeakMap<Element, string>} */
const painted = new WeakMap();

/** @type {import("../shell.js").Screen} */
export const map = {
  refresh: refreshLayers,
  view() {
    if (!plan.outline?.origin) return plan.outline && emptyState("map", t.map.empty, t.map.emptyAdvice);
    const [loaded, all] = progress();
    const { pole } = plan.outline;
    /** @param {string} label @param {import("../icons.js").IconName} icon @param {string} shortcut @param {() => unknown} move */
    const tool = (label, icon, shortcut, move) => {
      const act = () => {
        move();
        redraw();
      };
      return button(label, act, { icon, shortcut, kind: "bare" });
    };
    return h(
      ".map",
      h("canvas", { ...handlers, drawn: repaint, role: "img", "aria-label": t.screens.map }),
      h(
        ".map-tools",
        tool(t.map.zoomIn, "plus", "+", () => zoom(2)),
        tool(t.map.zoomOut, "minus", "-", () => zoom(0.5)),
        tool(t.map.showAll, "fit", "0", () => (viewport.showsAll = true)),
        pole && tool(t.map.toPole, "live", "P", () => centreOn(pole)),
      ),
      h(
        "svg.north",
        { viewBox: "-16 -30 32 56", role: "img", "aria-label": state.status.crs ? t.map.north : t.map.siteNorth },
        h("text", { y: -15 }, "N"),
        h("path", { d: "M0-10L10 22 0 14-10 22z" }),
      ),
      scaleBar(),
      h("ul.legend", LEGEND.map(legendEntry)),
      all - loaded > 100 && h("span.loading", `${count(loaded)} / ${count(all)}`),
    );
  },
};

/** @param {XY} place */
function centreOn([x, y]) {
  pan(0, 0);
  Object.assign(viewport, { x, y, scale: Math.max(viewport.scale, POLE_SCALE) });
}

/** @param {HTMLCanvasElement} canvas */
function repaint(canvas) {
  const scale = viewport.scale;
  Object.assign(viewport, { width: canvas.clientWidth, height: canvas.clientHeight });
  if (viewport.showsAll) fitAll();
  if (viewport.scale !== scale) redraw(); // for the scale bar
  const picture = JSON.stringify([viewport, plan.version, devicePixelRatio, getComputedStyle(canvas).color]);
  if (painted.get(canvas) === picture) return;
  painted.set(canvas, picture);
  const [width, height] = [viewport.width, viewport.height].map((pixels) => Math.round(pixels * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  paint(canvas);
}

function scaleBar() {
  const pixelsPerUnit = viewport.scale * metresPerUnit();
  const decade = 10 ** Math.floor(Math.log10(SCALE_BAR_PIXELS / pixelsPerUnit));
  const units = decade * ([5, 2].find((step) => step * decade * pixelsPerUnit <= SCALE_BAR_PIXELS) ?? 1);
  const bar = h("path", { d: `M2 1v8h${units * pixelsPerUnit}v-8` });
  return h(".scale", roundLength(units), h("svg", { width: SCALE_BAR_PIXELS + 4, height: 12 }, bar));
}

/** @param {(typeof LEGEND)[number]} role */
function legendEntry(role) {
  const picture = h(`svg.${role}`, { viewBox: "-15 -15 30 30" }, h("path", { d: SYMBOLS[role] }));
  return h("li", picture, role === "pole" ? t.map.pole : t.roles[role]);
}

/** @param {XY} at */
async function openNearest(at) {
  // A mark that is known is preferred to the shots that were taken on it.
  const remoteness = (/** @type {(typeof marks)[0]} */ mark) => apart(mark.at, at) + (mark.shot ? 3 : 0);
  const [mark] = marks.filter((mark) => remoteness(mark) < TAP_REACH).sort((a, b) => remoteness(a) - remoteness(b));
  if (!mark) return;
  if (mark.shot) return showShot(await fetchShot(mark.shot));
  const [point] = await get("search/points", { text: mark.name, limit: 1 });
  if (point) showPoint(point);
}
