/** Sets the job's own method beside Puissant and UTM, on a parcel or on the shots. */

import { call } from "../api.js";
import { h } from "../dom.js";
import { count, length } from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";
import { fact, notice, spoken } from "../widgets.js";
import { officePaper } from "./documents.js";
import { area, fineLength } from "./figures.js";
import { figuresTable } from "./layout.js";
import { cutFields, cutRequest, meanHeightFields, paintRing, verticesField, warningsView } from "./parcel_parts.js";
import { placed } from "./picking.js";
import { officeTool } from "./tool.js";

/** @param {string} method */
const methodName = (method) => new Map(Object.entries(t.desk.compare.methods)).get(method) ?? method;

export const compare = officeTool({
  key: "compare",
  icon: "compare",
  title: () => t.desk.compare.title,
  about: () => t.desk.compare.about,
  unavailable: () => !state.status.crs && notice("plain", t.desk.compare.needsEarth),
  fields: () => [
    verticesField(false),
    { key: "isCut", label: t.desk.compare.withCut, kind: "switch", when: ({ points }) => points },
    ...cutFields(({ points, isCut }) => points && isCut),
    ...meanHeightFields(),
  ],
  preview: (values) => call("POST", "office/compare", cutRequest(values)),
  result: (report) => [warningsView(report), "methods" in report ? parcelView(report) : shotsView(report)],
  paint: (brush, _, { picked }) => paintRing(brush, placed(picked.points ?? []), "accent", ""),
  papers: (values) => [officePaper(t.office.report, "report.html", "office/compare", cutRequest(values))],
});

/** @param {Schemas["ParcelComparison"]} report */
function parcelView({ methods }) {
  const words = t.desk.compare;
  const isCut = methods.some(({ largest_shift }) => largest_shift != null);
  return [
    figuresTable(
      [words.method, t.desk.parcel.area, words.difference, isCut ? words.shift : t.desk.parcel.perimeter],
      methods.map((row) => [
        methodName(row.method),
        area(row.area),
        area(row.area_difference),
        isCut ? fineLength(row.largest_shift) : length(row.perimeter),
      ]),
    ),
    methods.map(({ method, problem }) => problem && notice("warn", methodName(method), spoken(problem))),
  ];
}

/** @param {Schemas["ShotComparison"]} report */
function shotsView({ largest: { distance, ...misses }, shots }) {
  const words = t.desk.compare;
  return [
    h("dl.facts", fact(t.points.tabs.shots, count(shots.length)), fact(words.longest, length(distance))),
    figuresTable(
      [words.method, words.largestMiss],
      Object.entries(misses).map(([method, miss]) => [methodName(method), fineLength(miss)]),
    ),
  ];
}
