/** Fits a drawing by pairs: a corner is tapped on the drawing, and then the same place on the job's map. */

import { h } from "../dom.js";
import { t } from "../language.js";
import { mapView, TAP_REACH } from "../map/view.js";
import { apart, toScreen, viewport } from "../map/viewport.js";
import { redraw } from "../state.js";
import { button, segments } from "../widgets.js";

/** @import { Field, FieldSet } from "../dialogs/fields.js" */
/** @typedef {Schemas["DrawingSketch"]} Sketch */

const PAIRS = Array.from({ length: 20 }, (_, place) => place + 1);
const SPAN = 1000; // the drawing is shown at this size, since its unit may not be known yet

/** @typedef {"drawing" | "job"} Side */

/** @type {Side} */
let side = "job";
/** How each side was last panned and zoomed. @type {Partial<Record<Side, typeof viewport>>} */
let views = {};

/** @param {Side} wanted */
export function showSide(wanted) {
  if (wanted === side) return;
  views[side] = { ...viewport };
  Object.assign(viewport, views[wanted] ?? { showsAll: true });
  side = wanted;
  redraw();
}

export function forgetSides() {
  showSide("job");
  views = {};
}

// The Map screen must not open where the drawing was being looked at.
addEventListener("hashchange", () => showSide("job"));

/** @param {(texts: Values) => unknown} isFitted @returns {Field[]} */
export function pairFields(isFitted) {
  return PAIRS.flatMap((pair) => {
    const when = (/** @type {Values} */ texts) =>
      isFitted(texts) && (pair <= 2 || texts[`there${pair - 1}`] || texts[`here${pair}`] || texts[`there${pair}`]);
    return /** @type {Field[]} */ ([
      { key: `here${pair}`, label: t.desk.bring.here(pair), when },
      { key: `there${pair}`, label: t.desk.bring.there(pair), kind: "point", when },
    ]);
  });
}

/** The pairs that are complete, as the daemon reads them. @param {Record<string, string>} texts */
export function pairsOf(texts) {
  const ends = PAIRS.map((pair) => [texts[`here${pair}`]?.trim(), texts[`there${pair}`]?.trim()]);
  return ends.flatMap(([here, there]) => (here && there ? `${here}=${there}` : []));
}

/** The first pair that lacks an end. @param {FieldSet} form */
export const openPair = ({ texts }) => PAIRS.find((pair) => !texts[`here${pair}`] || !texts[`there${pair}`]) ?? 1;

export const isDrawingShown = () => side === "drawing";

/** The switch between the drawing and the job, and a way to take a wrong tap back. @param {FieldSet} form */
export function sideSwitch(form) {
  const last = PAIRS.findLast((pair) => form.texts[`here${pair}`] || form.texts[`there${pair}`]);
  function takeBack() {
    for (const end of ["here", "there"]) form.set(`${end}${last}`, "");
    showSide("drawing");
    redraw();
  }
  return h(
    ".map-sides",
    !!last &&
      form.texts.place === "pairs" &&
      button(t.desk.bring.dropPair(last), takeBack, { icon: "undo", kind: "bare" }),
    segments(t.desk.bring.sides, side, showSide),
  );
}

/**
 * @param {Sketch} sketch @param {FieldSet} form @param {(layer: string) => boolean} isChosen
 * @param {boolean} wantsPairs false while the layers or the unit are asked, when no field would show a tap
 */
export function drawingView({ layers, bounds: [west, south, east, north] }, form, isChosen, wantsPairs) {
  const scale = SPAN / (Math.max(east - west, north - south) || 1);
  /** @param {XY} place @returns {XY} */
  const shown = ([x, y]) => [(x - west) * scale, (y - south) * scale];
  const pair = openPair(form);

  /** @param {XY} at */
  function tapped(at) {
    let [corner, least] = [/** @type {XY | undefined} */ (undefined), TAP_REACH];
    for (const place of layers.flatMap(({ shapes }) => shapes.flat())) {
      const distance = apart(toScreen(shown(place)), at);
      if (distance < least) [corner, least] = [place, distance];
    }
    if (!corner || !wantsPairs) return;
    form.set(
      `here${pair}`,
      corner.map((value) => String(Number(value.toFixed(6))).replace(".", t.decimalMark)).join(";"),
    );
    form.focus.key = `there${pair}`;
    showSide("job");
  }

  /** @param {import("../map/brush.js").Brush} brush */
  function paint(brush) {
    for (const { name, shapes } of layers) {
      const [ink, width] = isChosen(name) ? ["map-design", 2.5] : ["map-crowd", 1];
      for (const shape of shapes) {
        if (shape.length > 1) brush.line(shape.map(shown), ink, width);
        else brush.ring(shown(shape[0]), ink, 4, width);
      }
    }
    for (const number of PAIRS) {
      const [x, y] = (form.texts[`here${number}`] ?? "").split(";").map((text) => parseFloat(text.replace(",", ".")));
      if (!Number.isFinite(x + y)) continue;
      brush.ring(shown([x, y]), "map-pole", 14);
      brush.text(shown([x, y]), `${number}: ${form.texts[`there${number}`] ?? ""}`, "map-pole", [0, -26]);
    }
  }

  const extent = [shown([west, south]), shown([east, north])];
  return mapView(
    { isApart: true, tapped, paint, extent, edition: form.texts },
    wantsPairs && h("span.map-hint", t.desk.bring.tapDrawing(pair)),
    sideSwitch(form),
  );
}
