/** A parcel's area and sides, INCRA's checks, and its papers. */

import { call, given } from "../api.js";
import { h } from "../dom.js";
import { angle, length } from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";
import { button, fact, notice, spoken } from "../widgets.js";
import { compare } from "./compare.js";
import { divide } from "./divide.js";
import { officePaper } from "./documents.js";
import { area, firstRows, landArea } from "./figures.js";
import { figuresTable } from "./layout.js";
import { keepAndShow } from "./papers.js";
import { meanHeightFields, paintRing, verticesField, warningsView } from "./parcel_parts.js";
import { placed } from "./picking.js";
import { officeTool } from "./tool.js";

/** @param {Values} values */
function requestOf({ points, open, mean_height, ...others }) {
  const details = given(Object.fromEntries(Object.keys(t.desk.parcel.details).map((key) => [key, others[key]])));
  // JSON is also YAML, which is how the daemon reads a parcel's details.
  const upload = Object.keys(details).length ? { name: t.desk.parcel.title, text: JSON.stringify(details) } : null;
  return given({ points, open, mean_height, details: upload });
}

export const parcel = officeTool({
  key: "parcel",
  icon: "parcel",
  title: () => t.desk.parcel.title,
  about: () => t.desk.parcel.about,
  fields: () => [
    verticesField(true),
    { key: "incra", label: t.papers.incra, kind: "switch", wide: true, when: () => state.status.crs },
    ...meanHeightFields(),
    { key: "open", label: t.desk.parcel.open, kind: "switch", when: ({ more }) => more },
    ...Object.entries(t.desk.parcel.details).map(([key, label]) => ({
      key,
      label,
      when: (/** @type {Values} */ { more }) => more && state.status.crs,
    })),
  ],
  zoomsTo: "points",
  preview: (values) => call("POST", "office/parcel", requestOf(values)),

  result(report, { form }) {
    const words = t.desk.parcel;
    const [sides, rest] = firstRows(report.sides);
    const [findings, otherFindings] = firstRows(report.findings ?? [], 8);
    const { points } = form.texts;
    return [
      h(
        "dl.facts",
        report.area != null && h(".wide", fact(words.area, landArea(report.area), area(report.area))),
        fact(report.area == null ? t.traverse.length : words.perimeter, length(report.perimeter ?? report.length ?? 0)),
        fact(words.plane, words.planes[report.system]),
      ),
      warningsView(report),
      figuresTable(
        [words.side, t.traverse.length, words.azimuth],
        sides.map((side) => [`${side.from} → ${side.to}`, length(side.length), angle(side.azimuth)]),
      ),
      rest && h("p.detail", rest),
      !!form.texts.incra &&
        report.findings &&
        (findings.length
          ? notice(
              "warn",
              words.findings,
              findings.map(({ vertex, message, code }) => spoken({ message: `${vertex}: ${message}`, code })),
              otherFindings && h("p.detail", otherFindings),
            )
          : notice("good", words.noFindings)),
      report.area != null &&
        h(
          ".actions",
          button(t.papers.keep, () => keepAndShow(form.read()?.values ?? { points }), { icon: "archive" }),
          button(t.desk.divide.title, () => divide.open({ points }), { icon: "divide" }),
          !!state.status.crs && button(t.desk.compare.title, () => compare.open({ points }), { icon: "compare" }),
        ),
    ];
  },

  paint(brush, report, { picked }) {
    const ring = placed(picked.points ?? []);
    if (report.area == null) brush.line(ring, "accent", 3);
    else paintRing(brush, ring, "accent", landArea(report.area));
  },

  papers(values, report) {
    const paper = (/** @type {string} */ label, /** @type {string} */ name) =>
      officePaper(label, name, "office/parcel", requestOf(values));
    const forSigef = [paper(t.desk.parcel.memorial, "memorial.html"), paper(t.desk.parcel.sigef, "sigef.tsv")];
    return [
      paper(t.office.report, "report.html"),
      paper(t.office.plan, "plan.svg"),
      ...(values.incra && report.findings ? forSigef : []),
    ];
  },
});
