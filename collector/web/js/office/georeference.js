/** Puts a site job on the Earth, by points whose coordinates are typed or come in a list. */

import { call, get, given, Refusal } from "../api.js";
import { asUpload, pickFile } from "../dialogs/exchange.js";
import { h } from "../dom.js";
import { angle, difference, fixed, length, lengthUnit, Mistyped } from "../format.js";
import { chooseCrs } from "../jobs/crs.js";
import { t } from "../language.js";
import { askToUndo } from "../screens/remedies.js";
import { redraw, state } from "../state.js";
import { badge, button, fact, flagText, notice, spoken } from "../widgets.js";
import { applyResult } from "./applying.js";
import { officePaper } from "./documents.js";
import { figuresTable } from "./layout.js";
import { answersTo, questionFields } from "./questions.js";
import { officeTool } from "./tool.js";

/** @import { Field } from "../dialogs/fields.js" */
/** @import { ToolControls } from "./tool.js" */

const ROWS = Array.from({ length: 12 }, (_, place) => place + 1); // more come in a list

/** @type {{name: string, base64: string} | undefined} */
let list;
/** @type {import("./questions.js").FileQuestion[]} */
let questions = [];

/** @returns {Field[]} */
function fields() {
  const words = t.desk.georeference;
  const isTyped = (/** @type {Values} */ { given }) => given !== "list";
  const hasAzimuth = (/** @type {Values} */ { more, way }) => more && way;
  /** @param {number} row @returns {Field[]} */
  const known = (row) => {
    const has = (/** @type {string} */ given) => (/** @type {Values} */ texts) =>
      texts[`name${row}`] && isTyped(texts) && (!given || texts.given === given);
    const isOffered = (/** @type {Values} */ texts) =>
      isTyped(texts) && (row === 1 || texts[`name${row - 1}`] || texts[`name${row}`]);
    const grid = /** @type {const} */ ({ kind: "number", required: true, when: has("grid"), hint: words.ownUnit });
    const geodetic = /** @type {const} */ ({ kind: "geographic", required: true, when: has("geodetic") });
    return [
      { key: `name${row}`, label: words.known(row), kind: "point", wide: true, required: row === 1, when: isOffered },
      { key: `east${row}`, label: t.coordinates.east, ...grid },
      { key: `north${row}`, label: t.coordinates.north, ...grid },
      { key: `lat${row}`, label: t.coordinates.lat, ...geodetic },
      { key: `lon${row}`, label: t.coordinates.lon, ...geodetic },
      { key: `z${row}`, label: t.points.height, kind: "length", wide: true, when: has("") },
    ];
  };
  const heights = { h: t.coordinates.h, elevation: t.coordinates.elevation };
  const ways = { "": words.byPoints, azimuth: t.setup.azimuth, grid_azimuth: t.setup.bearing };
  return [
    { key: "crs", label: words.crs, hint: words.crsHint, required: true, wide: true },
    { key: "given", label: words.given, choices: words.givens },
    { key: "heights", label: t.stake.form.heightKind, choices: heights, when: isTyped },
    ...ROWS.flatMap(known),
    ...questions.flatMap(questionFields),
    { key: "leave_out", label: words.leaveOut, wide: true, when: ({ more, leave_out }) => more || leave_out },
    { key: "more", label: t.more, kind: "switch" },
    { key: "geoid", label: words.geoid, kind: "length", when: ({ more }) => more },
    { key: "tolerance", label: words.tolerance, kind: "distance", when: ({ more }) => more },
    { key: "way", label: t.setup.way, choices: ways, wide: true, when: ({ more }) => more },
    { key: "from", label: t.stake.form.from, kind: "point", required: true, when: hasAzimuth },
    { key: "to", label: t.stake.form.to, kind: "point", required: true, when: hasAzimuth },
    { key: "angle", label: t.desk.parcel.azimuth, kind: "angle", required: true, wide: true, when: hasAzimuth },
    { key: "scale", label: words.scale, kind: "switch", when: ({ more }) => more },
  ];
}

/** Typed points go as a point list, so that they are checked as any list is. @param {Values} values */
function typedList(values) {
  const [x, y] = values.given === "grid" ? ["east", "north"] : ["lat", "lon"];
  const number = (/** @type {unknown} */ value) => (typeof value === "number" ? value.toFixed(6) : value);
  const cell = (/** @type {unknown} */ value) => `"${String(number(value) ?? "").replaceAll('"', '""')}"`;
  const rows = ROWS.filter((row) => values[`name${row}`]).map((row) =>
    ["name", x, y, "z"].map((key) => cell(values[key + row])).join(";"),
  );
  return { name: t.desk.georeference.typed, text: [`name;${x};${y};${values.heights}_m`, ...rows].join("\n") };
}

/** @param {string} [text] */
const namesIn = (text) => (text ?? "").split(",").flatMap((name) => name.trim() || []);

/** @param {Values} values */
function requestOf(values) {
  const { crs, geoid, tolerance, scale, way, from, to, leave_out } = values;
  const known = values.given === "list" ? list : typedList(values);
  if (!known) throw new Mistyped(t.desk.georeference.needsList);
  const azimuth = way ? { [way]: [from, to, values.angle] } : {};
  const system = /^\d+$/.test(crs) ? `EPSG:${crs}` : crs;
  const options = { geoid, tolerance, scale, leave_out: namesIn(leave_out), ...answersTo(questions, values) };
  return given({ crs: system, known, ...azimuth, ...options });
}

export const georeference = officeTool({
  key: "georeference",
  icon: "globe",
  title: () => t.desk.georeference.title,
  about: () => t.desk.georeference.about,
  unavailable,
  intro: listView,
  fields,

  async preview(values) {
    const report = await call("POST", "office/georeference", requestOf(values)).catch((error) => {
      const { question: option, choices } = error instanceof Refusal ? error.answer : { question: null, choices: null };
      if (option && !questions.some((asked) => asked.option === option))
        questions.push({ option, choices: choices ?? [] });
      throw error;
    });
    const places = await get("places", { names: report.residuals.map(({ name }) => name).join(",") });
    return { report, at: new Map(places.map(({ name, at }) => [name, at])) };
  },

  result: ({ report }, tool) => resultView(report, tool),

  paint(brush, { report, at }) {
    const blamed = report.problems.flatMap(({ names }) => names);
    for (const { name, distance, used } of report.residuals) {
      const [place, ink] = [
        at.get(name),
        !used ? "map-crowd" : blamed.includes(name) ? "bad" : report.passed ? "good" : "warn",
      ];
      if (!place) continue;
      brush.ring(place, ink, 22, 4);
      brush.text(place, length(distance), ink, [0, 36]);
    }
  },

  apply: (values) =>
    applyResult(t.desk.georeference.applied, (force) =>
      call("POST", "office/georeference", { ...requestOf(values), apply: true, force }),
    ),
  papers: (values, { report }) =>
    report.points ? [officePaper(t.office.report, "report.html", "office/georeference", requestOf(values))] : [],
});

function unavailable() {
  const { crs, georeference: applied } = state.status;
  const words = t.desk.georeference;
  if (!applied) return !!crs && notice("plain", words.onEarth(state.crs.title ?? crs));
  const undo = button(t.history.undo, () => askToUndo(applied.entry, h("p", words.applied)), { icon: "undo" });
  return [
    applied.out_of_date
      ? notice("warn", flagText("georeference_out_of_date")[0], h("p", flagText("georeference_out_of_date")[1]))
      : notice("good", words.applied, h("p", state.crs.title)),
    h(
      "dl.facts",
      fact(words.rotation, angle(applied.rotation), words.rotationIs),
      fact(words.scaleFactor, fixed(applied.scale, 6)),
    ),
    h(".actions", undo),
  ];
}

/** @param {ToolControls} tool */
function listView({ form }) {
  const take = async (/** @type {File} */ file) => {
    [list, questions] = [await asUpload(file), []];
    for (const text of ["", "list"]) form.set("given", text); // so that any preview of another list is dropped
    redraw();
  };
  const choose = button(t.desk.bring.choose, () => pickFile(take), { icon: "import" });
  const findSystem = async () => {
    const chosen = await chooseCrs();
    if (chosen) form.set("crs", chosen.crs);
    redraw();
  };
  return h(
    ".actions",
    button(t.desk.georeference.findSystem, findSystem, { icon: "globe" }),
    form.texts.given === "list" && [choose, list && h("strong", list.name)],
  );
}

/** @param {Schemas["GeoreferenceReport"]} report @param {ToolControls} tool */
function resultView(report, { form, run, calculate }) {
  const { passed, checked, problems, residuals, notes, list_notes = [] } = report;
  const words = t.desk.georeference;
  const leaveOut = (/** @type {string} */ name) => () => {
    form.set("leave_out", [...namesIn(form.texts.leave_out), name].join(", "));
    run(calculate);
  };
  const blamed = [...new Set(problems.flatMap(({ names }) => names))].slice(0, 3);
  return [
    notice(
      passed ? (checked ? "good" : "warn") : "bad",
      passed ? (checked ? words.fits : words.unchecked) : words.misfit,
      problems.map(spoken),
      residuals.length > 2 && h(".actions", ...blamed.map((name) => button(words.without(name), leaveOut(name)))),
    ),
    h(
      "dl.facts",
      fact(words.rms, length(report.rms)),
      fact(words.rotation, angle(report.rotation), words.rotationIs),
      report.scale != null &&
        fact(words.scaleFactor, fixed(report.scale, 6), report.scale_applied ? "" : words.notApplied),
    ),
    figuresTable(
      [
        t.desk.point,
        ...[t.differences.east, t.differences.north, t.differences.up].map((axis) => `${axis} (${lengthUnit()})`),
      ],
      residuals.map(({ name, used, east, north, up }) => [
        [name, " ", !used && badge("plain", flagText("left_out")[0])],
        ...[east, north, up ?? undefined].map(difference),
      ]),
    ),
    h(".detail", [...notes, ...list_notes].map(spoken)),
  ];
}
