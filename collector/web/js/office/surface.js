/** Defining a surface of the job's points, and the list of those that it has. */

import { call, get, given, refresher } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { figure } from "../format.js";
import { t } from "../language.js";
import { centreOn } from "../map/view.js";
import { tell } from "../notices.js";
import { redraw } from "../state.js";
import { byName, exportSurface } from "../surfaces/dialogs.js";
import { surfaceSummary } from "../surfaces/figures.js";
import { refreshSurface, shown, shownInterval, shownName, showSurface } from "../surfaces/overlay.js";
import { pairs, paintSurface } from "../surfaces/painting.js";
import { badge, button } from "../widgets.js";
import { officeTool } from "./tool.js";

/** @import { ToolControls } from "./tool.js" */

/** The names of the lines that can bound a surface or a volume. @type {string[]} */
export let closedLines = [];

export const refreshClosedLines = refresher(async () => {
  closedLines = (await get("lines")).filter(({ closed }) => closed).map(({ name }) => name);
});

/** The stored surface that the form was filled from. @type {Schemas["SurfaceRow"] | undefined} */
let edited;

/** The form has no field for a kind of height or for further holes, so a surface keeps those that it had. @param {Values} values */
function definitionOf({ name, points, boundary, hole, max_edge }) {
  const { height, holes = [] } = (edited?.name === name && edited?.definition) || {};
  const all = [hole, ...holes.slice(1)].filter(Boolean);
  return { name, ...given({ points, boundary, holes: all.length ? all : null, max_edge, height }) };
}

/** @param {ToolControls} tool */
function storedSurfaces({ form, run }) {
  const words = t.surfaces;
  const row = shown.drawn?.surface;
  const edit = () => {
    const { points = "", boundary = "", holes = [], max_edge } = (edited = row)?.definition ?? {};
    const texts = { name: row?.name ?? "", points, boundary, hole: holes[0] ?? "" };
    for (const [key, text] of Object.entries(texts)) form.set(key, text);
    form.set("max_edge", max_edge ? figure(max_edge) : "");
    redraw();
  };
  const remove = async (/** @type {string} */ name) => {
    if (!(await confirmed(words.removeAsk(name), h("p", words.pointsStay), words.remove))) return;
    await call("DELETE", "surfaces", undefined, { name });
    tell({ mood: "good", title: words.removed(name) });
  };
  return h(
    ".stored-surfaces",
    h(
      ".actions",
      shown.names.map((name) =>
        button(name, () => showSurface(name, shownInterval()), { icon: "surface", pressed: name === shownName() }),
      ),
    ),
    row &&
      h(
        ".actions",
        row.imported ? badge("plain", words.imported) : button(words.edit, edit),
        button(words.export, () => exportSurface(row.name)),
        button(words.remove, () => run(() => remove(row.name))),
      ),
  );
}

export const surface = officeTool({
  key: "surface",
  icon: "surface",
  title: () => t.surfaces.title,
  about: () => t.surfaces.about,
  refresh: refreshClosedLines,
  intro(tool) {
    shown.isPreviewing = false; // until `result` is drawn, which comes next
    return shown.names.length > 0 && storedSurfaces(tool);
  },

  fields() {
    const words = t.surfaces;
    const line = { choices: { "": words.byCodes, ...byName(closedLines) }, when: () => closedLines.length };
    return [
      { key: "name", label: words.name, value: words.usualName, required: true, wide: true },
      { key: "points", label: words.points, kind: "points", hint: words.pointsHint, wide: true },
      { key: "boundary", label: words.boundary, ...line },
      { key: "hole", label: words.hole, ...line },
      { key: "max_edge", label: words.maxEdge, kind: "distance", hint: words.noLimit },
      { key: "interval", label: words.interval, kind: "distance", hint: words.automatic },
    ];
  },

  preview: (values) => call("POST", "surfaces/preview", definitionOf(values), { interval: values.interval }),

  result(drawn) {
    shown.isPreviewing = true;
    const goTo = (/** @type {XY} */ place) => {
      centreOn(place);
      redraw();
    };
    return h(".surface-summary", surfaceSummary(drawn, goTo));
  },

  paint: paintSurface,
  extent: (drawn) => pairs(drawn.outline),
  subject: (drawn) => pairs(drawn.outline),

  async apply(values) {
    const { name } = (await call("POST", "surfaces", definitionOf(values), { ahead: true })).surface;
    tell({ mood: "good", title: t.surfaces.stored(name) });
    await refreshSurface();
    await showSurface(name, values.interval);
  },
});
