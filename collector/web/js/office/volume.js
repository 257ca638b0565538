/** Cut and fill of a surface, with its map and its report. */

import { call, given, request } from "../api.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { show } from "../state.js";
import { byName } from "../surfaces/dialogs.js";
import { areaText, volumeText } from "../surfaces/figures.js";
import { shown, shownInterval, shownName, showSurface } from "../surfaces/overlay.js";
import { pairs } from "../surfaces/painting.js";
import { button, emptyState, fact, notice, spoken } from "../widgets.js";
import { officePaper } from "./documents.js";
import { closedLines, refreshClosedLines } from "./surface.js";
import { officeTool } from "./tool.js";

const OWN_EDGE = "*"; // a line's choice is its name after =

/** @param {Values} values */
function requestOf({ name, method, level, against, boundary, toe }) {
  if (toe && toe !== OWN_EDGE) boundary = toe.slice(1);
  return { name, ...given({ level, against, boundary, base: method === "base" || null }) };
}

/** @param {string} svg */
const pictureOf = (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;

export const volume = officeTool({
  key: "volume",
  icon: "volume",
  title: () => t.surfaces.volume.title,
  about: () => t.surfaces.volume.about,
  refresh: refreshClosedLines,
  unavailable() {
    const words = t.surfaces.volume;
    const define = button(t.surfaces.title, () => show("office/surface"), { kind: "primary" });
    return !shown.names.length && emptyState("surface", words.noSurface, words.noSurfaceAdvice, define);
  },

  fields() {
    const [words, choices] = [t.surfaces.volume, byName(shown.names)];
    const toes = Object.fromEntries(closedLines.map((name) => [`=${name}`, name]));
    return [
      {
        key: "name",
        label: t.surfaces.title,
        choices: { ...byName([shownName()].filter(Boolean)), ...choices },
        wide: true,
      },
      { key: "method", label: words.method, choices: words.methods, wide: true },
      { key: "level", label: words.level, kind: "length", required: true, when: ({ method }) => method === "level" },
      {
        key: "against",
        label: words.other,
        choices: { "": "", ...choices },
        required: true,
        when: ({ method }) => method === "against",
      },
      {
        key: "boundary",
        label: t.surfaces.boundary,
        choices: { "": t.surfaces.none, ...byName(closedLines) },
        when: ({ method }) => closedLines.length && method !== "base",
      },
      {
        key: "toe",
        label: words.toe,
        // Nothing is chosen for the user, since the edge of a whole yard gives a plausible volume too.
        choices: { ...(closedLines.length > 0 && { "": "" }), ...toes, [OWN_EDGE]: words.ownEdge },
        required: true,
        hint: words.toeHint,
        wide: true,
        when: ({ method }) => method === "base",
      },
    ];
  },

  async preview(values) {
    const report = await call("POST", "office/volume", requestOf(values));
    const map = await request("POST", "office/volume", requestOf(values), { download: "map.svg" });
    if (values.name !== shownName()) await showSurface(values.name, shownInterval());
    return { report, picture: pictureOf(await map.text()) };
  },

  subject: () => pairs(shown.drawn?.outline ?? []),

  result({ report, picture }) {
    const words = t.surfaces.volume;
    const drawn = (/** @type {Element} */ holder) => {
      const root = holder.shadowRoot ?? holder.attachShadow({ mode: "open" }); // which a redraw leaves alone
      if (root.firstChild !== picture) root.replaceChildren(picture);
    };
    return h(
      ".surface-summary",
      h(
        "dl.facts",
        fact(words.cut, volumeText(report.cut)),
        fact(words.fill, volumeText(report.fill)),
        fact(words.net, volumeText(report.net)),
        fact(t.surfaces.area, areaText(report.area)),
        report.uncovered_area >= 0.005 && fact(words.uncovered, areaText(report.uncovered_area)),
      ),
      report.warnings.length > 0 && notice("warn", words.title, report.warnings.map(spoken)),
      h(".cut-fill", { drawn, role: "img", "aria-label": words.map }),
      h("p.detail", words.onGround),
    );
  },

  papers: (values) => [officePaper(t.office.report, "report.html", "office/volume", requestOf(values))],
});
