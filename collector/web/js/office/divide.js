/** Divides a parcel, and puts the new vertices into the job to be staked. */

import { call, get } from "../api.js";
import { stake } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import { angle, length, listed } from "../format.js";
import { t } from "../language.js";
import { askToUndo } from "../screens/remedies.js";
import { state } from "../state.js";
import { button, flagText, notice } from "../widgets.js";
import { applyResult } from "./applying.js";
import { officePaper } from "./documents.js";
import { area, firstRows, landArea } from "./figures.js";
import { figuresTable } from "./layout.js";
import { cutFields, cutRequest, meanHeightFields, paintRing, verticesField, warningsView } from "./parcel_parts.js";
import { placesOf } from "./picking.js";
import { officeTool } from "./tool.js";

const INKS = ["accent", "good", "map-pole", "map-design"];

export const divide = officeTool({
  key: "divide",
  icon: "divide",
  title: () => t.desk.divide.title,
  about: () => t.desk.divide.about,
  intro: storedView,
  zoomsTo: "points",
  fields: () => [
    verticesField(true),
    ...cutFields(() => true),
    { key: "first_name", label: t.desk.divide.firstName, value: "D1", required: true, wide: true },
    ...meanHeightFields(),
  ],

  async preview(values) {
    const report = await call("POST", "office/divide", cutRequest(values));
    const given = [values.points, values.through].filter(Boolean).map((names) => get("places", { names }));
    const places = (await Promise.all([...given, placesOf(report.points)])).flat();
    return { report, at: new Map(places.map(({ name, at }) => [name, at])) };
  },

  result({ report }) {
    const words = t.desk.divide;
    const [parts, rest] = firstRows(report.parts);
    return [
      warningsView(report),
      figuresTable(
        [words.part, t.desk.parcel.area, "", t.desk.parcel.perimeter],
        parts.map((part) => [String(part.part), landArea(part.area), area(part.area), length(part.perimeter)]),
      ),
      figuresTable(
        [words.newVertex, t.desk.parcel.side, words.fromStart],
        firstRows(report.points)[0].map(({ name, from, to, distance }) => [name, `${from} → ${to}`, length(distance)]),
      ),
      figuresTable(
        [words.line, t.traverse.length, t.desk.parcel.azimuth],
        firstRows(report.lines)[0].map((line) => [
          `${line.from} → ${line.to}`,
          length(line.length),
          angle(line.azimuth),
        ]),
      ),
      rest && h("p.detail", rest),
    ];
  },

  paint(brush, { report, at }) {
    const placesOfNames = (/** @type {string[]} */ names) => names.map((name) => at.get(name)).filter((xy) => !!xy);
    for (const [place, part] of report.parts.entries()) {
      const label = `${part.part}: ${landArea(part.area)}`;
      for (const ring of part.rings) paintRing(brush, placesOfNames(ring), INKS[place % INKS.length], label);
    }
    for (const { name } of report.points) {
      for (const place of placesOfNames([name])) {
        brush.ring(place, "map-design", 6);
        brush.text(place, name, "map-design", [0, -20]);
      }
    }
  },

  apply: (values) =>
    applyResult(t.desk.divide.applied, () => call("POST", "office/divide", { ...cutRequest(values), apply: true })),
  papers: (values) => [
    officePaper(t.office.report, "report.html", "office/divide", cutRequest(values)),
    officePaper(t.office.plan, "plan.svg", "office/divide", cutRequest(values)),
  ],
});

/** The divisions that the job has. @param {import("./tool.js").ToolControls} tool */
function storedView({ run }) {
  const line = (/** @type {Schemas["StoredDivision"]} */ { entry, points, out_of_date }) => {
    const title = t.desk.divide.stored(listed(points, 6));
    return notice(
      out_of_date ? "warn" : "good",
      title,
      out_of_date && h("p", flagText("division_out_of_date")[1]),
      h(
        ".actions",
        points.length > 0 &&
          button(t.stake.start, () => run(() => stake({ target: points.join(",") })), { icon: "stake" }),
        button(t.papers.title, () => (location.hash = "office/papers"), { icon: "archive" }),
        button(t.history.undo, () => askToUndo(entry, h("p", title)), { icon: "undo" }),
      ),
    );
  };
  return state.status.divisions.length > 0 && h(".notices", state.status.divisions.map(line));
}
