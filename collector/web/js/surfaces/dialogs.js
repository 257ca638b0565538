/** Choosing the map's surface, reading its problems, and exporting it. */

import { get } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { downloadExport } from "../dialogs/exchange.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { centreOn } from "../map/view.js";
import { jobStem } from "../office/documents.js";
import { redraw, state } from "../state.js";
import { button } from "../widgets.js";
import { surfaceSummary } from "./figures.js";
import { shown, shownInterval, shownName, showSurface } from "./overlay.js";
import { isDoubt } from "./painting.js";

/** Makes the choices of a field, each labelled by its own name. @param {string[]} names */
export const byName = (names) => Object.fromEntries(names.map((name) => [name, name]));

/** Gives the map's button for its surface, with the number of its problems. A job with no surface has none. */
export function surfaceButton() {
  const doubts = shown.drawn?.surface.problems.filter(isDoubt).length;
  const label = doubts ? `${t.surfaces.title} (${doubts})` : t.surfaces.title;
  return (
    shown.names.length > 0 &&
    h(".map-surface", button(label, shown.drawn ? describe : choose, { icon: doubts ? "warning" : "surface" }))
  );
}

function describe() {
  const { drawn } = shown;
  if (!drawn) return;
  const instead = (/** @type {() => unknown} */ action) => {
    dialog.close();
    action();
    redraw();
  };
  const dialog = openDialog(`${t.surfaces.title} ${drawn.surface.name}`, () => [
    h(
      ".content.surface-summary",
      surfaceSummary(drawn, (place) => instead(() => centreOn(place))),
    ),
    h(
      "footer",
      button(t.surfaces.export, () => instead(() => exportSurface(drawn.surface.name)), { icon: "export" }),
      button(t.surfaces.edit, () => instead(choose), { icon: "edit" }),
    ),
  ]);
}

function choose() {
  const words = t.surfaces;
  openForm({
    title: words.onMap,
    fields: [
      { key: "name", label: words.title, choices: { ...byName(shown.names), "": words.none }, value: shownName() },
      { key: "interval", label: words.interval, kind: "distance", value: shownInterval(), hint: words.automatic },
    ],
    async submit({ name, interval }) {
      if (name && interval != null) await get("surfaces/map", { name, interval }); // refuses one that is too small
      await showSurface(name ?? "", interval);
    },
  });
}

/** @param {string} name */
export function exportSurface(name) {
  const words = t.surfaces;
  const interval = shown.drawn?.surface.name === name ? shown.drawn.interval : undefined;
  openForm({
    title: `${words.export}: ${name}`,
    action: t.exchange.download,
    fields: [
      { key: "content", label: words.content, choices: words.contents, wide: true },
      {
        key: "contours",
        label: words.interval,
        kind: "distance",
        value: interval,
        required: true,
        when: ({ content }) => content === "contours" || content === "both",
      },
      {
        key: "unit",
        label: t.exchange.unit,
        choices: { "": t.exchange.usualUnit, ...t.exchange.units },
        when: () => state.status.units.length !== "metres",
      },
    ],
    async submit({ content, contours, unit }) {
      const stem = `${jobStem()}-${name}`.replace(/[\x00-\x1f/\\:]/g, "-").slice(0, 90);
      const file = `${stem}.${content === "landxml" ? "xml" : "dxf"}`;
      const query = { surface: name, contours, unit, faces: content === "contours" ? false : undefined };
      await downloadExport(file, query);
    },
  });
}
