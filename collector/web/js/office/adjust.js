/** Least squares: the ellipses on the map, the likeliest blunder, and the solution in force. */

import { call } from "../api.js";
import { h } from "../dom.js";
import { count, fixed } from "../format.js";
import { t } from "../language.js";
import { correct, tellEffect } from "../notices.js";
import { state } from "../state.js";
import { badge, button, fact, flagText, notice, spoken } from "../widgets.js";
import { applyResult } from "./applying.js";
import { baselinesView, refreshBaselines, removeBaseline } from "./baselines.js";
import { officePaper } from "./documents.js";
import { fineLength, firstRows } from "./figures.js";
import { figuresTable } from "./layout.js";
import { placesOf } from "./picking.js";
import { officeTool } from "./tool.js";

/** @import { ToolControls } from "./tool.js" */
/** @typedef {Schemas["AdjustedPoint"]} NetworkPoint */
/** @typedef {Schemas["RivalRow"]} Suspect */
/** @typedef {{report: Schemas["AdjustmentReport"], points: NetworkPoint[], at: Map<string, XY | undefined>, sights: string[][]}} Adjusted */

const LARGEST_ELLIPSE = 44; // pixels; the others are to its scale

export const adjust = officeTool({
  key: "adjust",
  icon: "adjust",
  title: () => t.desk.adjust.title,
  about: () => t.desk.adjust.about,
  intro: (tool) => h(".stack", solutionView(tool), baselinesView(tool)),
  refresh: refreshBaselines,

  /** @returns {Promise<Adjusted>} */
  async preview() {
    const report = await call("POST", "office/adjust", {});
    const points = report.points.filter(({ role }) => role !== "side shot");
    const at = new Map((await placesOf(points)).map(({ name, at }) => [name, at]));
    const ends = report.observations.flatMap(({ from, to }) => (to ? JSON.stringify([from, to].sort()) : []));
    return { report, points, at, sights: [...new Set(ends)].map((pair) => JSON.parse(pair)) };
  },

  result: resultView,
  paint,
  extent: ({ at }) => [...at.values()].filter((place) => !!place), // baselines may reach points that the map lacks
  apply: () => applyResult(t.desk.adjust.applied, (force) => call("POST", "office/adjust", { apply: true, force })),
  papers: () => [
    officePaper(t.office.report, "report.html", "office/adjust", {}),
    officePaper(t.office.plan, "plan.svg", "office/adjust", {}),
  ],
});

/** @param {ToolControls} tool */
function solutionView({ run }) {
  const { solution, adjustment } = state.status;
  const words = t.desk.adjust;
  const asMeasured = () => run(() => correct("PUT", "solution", { solution: "measured" }));
  return h(
    ".stack",
    h("p.detail", words.intro),
    h(
      ".actions",
      h("strong", words.inForce),
      badge(solution === "measured" ? "plain" : "good", words.solutions[solution]),
      adjustment?.out_of_date && badge("warn", flagText("adjustment_out_of_date")[0]),
      (solution !== "measured" || !!adjustment) && button(t.traverse.asMeasured, asMeasured, { icon: "undo" }),
    ),
  );
}

/** @param {NetworkPoint} point */
const shift = ({ shift_east, shift_north }) =>
  shift_east === undefined || shift_north === undefined ? undefined : Math.hypot(shift_east, shift_north);

/** @param {NetworkPoint[]} points */
const largestEllipse = (points) => points.reduce((most, point) => Math.max(most, point.semi_major_95 ?? 0), 0);

/** @param {Adjusted} adjusted @param {ToolControls} tool */
function resultView({ report, points }, tool) {
  const { passed, test, variance_factor, degrees_of_freedom, blunder, notes } = report;
  const words = t.desk.adjust;
  const moving = points.filter(({ role }) => role !== "fixed");
  const [rows, rest] = firstRows(moving.toSorted((a, b) => (b.semi_major_95 ?? 0) - (a.semi_major_95 ?? 0)));
  const limits = test ? words.limits(fixed(test.lower, 2), fixed(test.upper, 2)) : undefined;
  return [
    degrees_of_freedom
      ? notice(passed ? "good" : "bad", passed ? words.passes : words.fails)
      : notice("warn", words.unchecked),
    blunder && blunderView(blunder, tool),
    h(
      "dl.facts",
      fact(t.setup.varianceFactor, fixed(variance_factor ?? undefined, (variance_factor ?? 0) < 1000 ? 2 : 0), limits),
      fact(words.redundancy, count(degrees_of_freedom)),
      fact(words.largestEllipse, fineLength(largestEllipse(points)), words.enlarged),
    ),
    rows.length > 0 &&
      figuresTable(
        [t.desk.point, words.shift, words.major, words.minor],
        rows.map((point) => [
          [point.name, (point.flags ?? []).slice(0, 1).map((flag) => badge("warn", flagText(flag)[0]))],
          ...[shift(point), point.semi_major_95, point.semi_minor_95].map(fineLength),
        ]),
      ),
    rest && h("p.detail", rest),
    notes.length > 0 && h(".detail", notes.map(spoken)),
  ];
}

/** @param {Schemas["BlunderRow"]} blunder @param {ToolControls} tool */
function blunderView(blunder, tool) {
  const { description, size } = blunder;
  const [words, rivals] = [t.desk.adjust, blunder.rivals.slice(0, 5)];
  // The crew may know which of two readings was the careless one, where the figures cannot tell.
  // A button gives only a shot's number, so it is offered for one crew's shots alone.
  const suspects = [blunder, ...rivals].filter(
    ({ shot, crew, baseline }) => baseline || (shot && crew === blunder.crew),
  );
  const isFirst = (/** @type {Suspect} */ one) =>
    one === suspects.find(({ shot, baseline }) => shot === one.shot && baseline === one.baseline);
  return notice(
    "warn",
    words.blunder,
    spoken(description),
    size != null && h("p", words.offBy(fineLength(Math.abs(size)))),
    rivals.length > 0 && [h("p.detail", words.rivals), rivals.map((rival) => spoken(rival.description))],
    !suspects.includes(blunder) && h("p.detail", words.notAShot),
    suspects.length > 0 &&
      h(
        ".actions",
        suspects.filter(isFirst).map((suspect) => removalButton(suspect, tool)),
      ),
  );
}

/** Takes a reading or a baseline out, and adjusts again. @param {Suspect} suspect @param {ToolControls} tool */
function removalButton({ shot, crew, other_face, baseline }, { run, calculate }) {
  const words = t.desk.adjust;
  if (baseline)
    return button(t.gnss.remove(baseline), () => run(() => removeBaseline(baseline, words.blunder).then(calculate)));
  const shots = [shot, other_face].flatMap((number) => number ?? []);
  const leaveOut = () =>
    run(async () => {
      for (const number of shots) {
        const { effect } = await call("PATCH", `shots/${number}`, { left_out: true, reason: words.blunder }, { crew });
        // Only a lone correction can be offered for undoing as a whole.
        tellEffect(words.leftOut(shots.join(", ")), shots.length > 1 ? { ...effect, entry: undefined } : effect);
      }
      await calculate();
    });
  return button(words.leaveOut(shots.join(", ")), leaveOut);
}

/** @param {import("../map/brush.js").Brush} brush @param {Adjusted} adjusted */
function paint(brush, { report: { blunder }, points, at, sights }) {
  const between = (/** @type {(string | undefined)[]} */ names) =>
    names.map((name) => at.get(name ?? "")).filter((place) => !!place);
  for (const ends of sights) brush.line(between(ends), "map-crowd", 1.5);
  if (blunder) {
    const ends = between([blunder.from, blunder.to]);
    if (ends.length > 1) brush.line(ends, "bad", 6);
    else if (ends.length) brush.ring(ends[0], "bad", 20, 5);
  }
  const [origin, east] = [brush.toScreen([0, 0]), brush.toScreen([1, 0])];
  const enlargement = LARGEST_ELLIPSE / Math.hypot(east[0] - origin[0], east[1] - origin[1]) / largestEllipse(points);
  for (const { name, semi_major_95: major, semi_minor_95: minor = 0, ellipse_azimuth = 0 } of points) {
    const centre = at.get(name);
    if (!centre || !major) continue;
    const [sin, cos] = [Math.sin, Math.cos].map((of) => of((ellipse_azimuth * Math.PI) / 180) * enlargement);
    const outline = Array.from({ length: 49 }, (_, step) => {
      const [along, across] = [major * Math.cos((step * Math.PI) / 24), minor * Math.sin((step * Math.PI) / 24)];
      return /** @type {XY} */ ([centre[0] + along * sin + across * cos, centre[1] + along * cos - across * sin]);
    });
    brush.area(outline, "map-design");
    brush.line(outline, "map-design", 2);
  }
}
