/** Drawing a line between any points, which are tapped on the map or typed. */

import { call, get } from "../api.js";
import { fieldSet } from "../dialogs/fields.js";
import { h } from "../dom.js";
import { listed } from "../format.js";
import { t } from "../language.js";
import { refreshLayers } from "../map/layers.js";
import { mapView } from "../map/view.js";
import { attempt } from "../notices.js";
import { toolLayout } from "../office/layout.js";
import { picker } from "../office/picking.js";
import { redraw } from "../state.js";
import { button, notice } from "../widgets.js";
import { tellDone } from "./mending.js";
import { inUse, refreshCodes } from "./quick_codes.js";

/** @returns {import("../dialogs/fields.js").Field[]} */
function fields() {
  const words = t.lines;
  const suggestions = inUse.now.codes.flatMap(({ code, kind }) => (kind === "point" ? [] : code));
  return [
    { key: "points", label: words.points, kind: "points", required: true, wide: true, hint: words.pointsHint },
    { key: "code", label: t.code, suggestions },
    { key: "name", label: t.name },
    { key: "closed", label: words.closed, kind: "switch" },
    { key: "curved", label: words.curved, kind: "switch" },
    { key: "through", label: words.through, kind: "points", wide: true, when: ({ curved }) => curved },
  ];
}

const form = fieldSet(fields, redraw, () => picking.refresh());
const picking = picker(form);
let isBusy = false;

/** @param {string | null | undefined} names as they are typed, with ranges */
const spelledOut = async (names) => (names ? (await get("places", { names })).map(({ name }) => name) : []);

async function draw() {
  const values = form.read()?.values;
  if (!values) return redraw();
  const [points, through] = await Promise.all([spelledOut(values.points), spelledOut(values.through)]);
  const line = { points, through, name: values.name, code: values.code ?? "", closed: values.closed };
  tellDone(t.lines.drawn, await call("POST", "lines", line));
  for (const key of ["points", "through", "name"]) form.set(key, "");
  form.focus.key = "points";
}

async function drawOnce() {
  if (isBusy) return;
  isBusy = true;
  await attempt(draw);
  isBusy = false;
}

/** @type {import("../office/tools.js").Tool} */
export const drawingTool = {
  key: "line",
  icon: "polyline",
  title: () => t.lines.draw,
  about: () => t.lines.aboutDrawing,
  refresh: () => Promise.all([refreshLayers(), picking.refresh(), refreshCodes()]),
  view() {
    const [taking, unknown] = [picking.taking(), picking.unknown()];
    const map = mapView(
      { tapped: picking.tapped, paint: (brush) => picking.paint(brush, false), edition: ["line", picking.edition()] },
      taking && h("span.map-hint", t.office.tapFor(taking.label)),
    );
    const panel = [
      form.view(taking?.key),
      unknown.length > 0 && notice("warn", t.office.unknownPoints(listed(unknown, 8))),
    ];
    return toolLayout(t.lines.draw, panel, map, button(t.lines.drawIt, drawOnce, { kind: "primary" }));
  },
};
