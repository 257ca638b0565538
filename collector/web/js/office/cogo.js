/** Coordinate geometry: the inverse, and points that are constructed from others. */

import { call, get } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { tell } from "../notices.js";
import { columnsOf, differencesText, flagsView, systemsOf } from "../screens/shot.js";
import { state } from "../state.js";
import { button, fact, notice, spoken } from "../widgets.js";
import { cogoFields, cogoRequest } from "./cogo_forms.js";
import { figuresTable } from "./layout.js";
import { placed, placesOf } from "./picking.js";
import { officeTool } from "./tool.js";

/**
 * @typedef {object} Result
 * @property {Schemas["InverseReport"]} [way]
 * @property {Schemas["ConstructedPoints"]} [made]
 * @property {Schemas["MapPlace"][]} places
 * @property {Values} values
 * @property {string} [choice]
 */

const LISTED = 200;
const NAMED = 120; // more names would hide the map

/** Which of two places was chosen, and for what values. */
let chosen = { values: "", choice: "" };
let hasPoints = false;

/** @param {Values} values @param {Values} more */
const construct = (values, more) =>
  call("POST", /** @type {"cogo/run"} */ (`cogo/${values.kind}`), { ...cogoRequest(values), ...more });

/** @param {Values} values @returns {Promise<Result>} */
async function preview(values) {
  hasPoints = false;
  if (values.kind === "inverse")
    return { values, places: [], way: await get("inverse", { start: values.at, end: values.towards }) };
  const choice = chosen.values === JSON.stringify(values) ? chosen.choice : undefined;
  const made = await construct(values, { choice });
  hasPoints = made.points.length > 0;
  return { values, made, choice, places: await placesOf(made.choices ?? made.points) };
}

/** @param {Schemas["InverseReport"]} way */
function wayView(way) {
  const [words, isOnEarth] = [t.cogo, !!state.status.crs];
  return [
    h(
      "dl.facts",
      fact(words.azimuth, format.angle(way.azimuth)),
      fact(words.backAzimuth, format.angle(way.back_azimuth)),
      fact(words.levelDistance, format.length(way.distance)),
      fact(words.slopeDistance, format.length(way.slope_distance)),
      fact(words.heightDifference, format.signedLength(way.height_difference)),
      isOnEarth && fact(words.gridAzimuth, format.angle(way.grid_azimuth)),
      isOnEarth && fact(words.gridDistance, format.length(way.grid_distance)),
    ),
    flagsView(way.flags),
  ];
}

/** @param {Schemas["TableRow"][]} rows */
function pointsTable(rows) {
  const points = /** @type {Point[]} */ (rows);
  const keys = columnsOf(points[0], systemsOf(points).system).filter((key) => key in points[0]);
  const line = (/** @type {Point} */ row) => [row.name, ...keys.map((key) => format.coordinate(row, key)[0])];
  return figuresTable([t.name, ...keys.map((key) => t.coordinates[key])], points.slice(0, LISTED).map(line));
}

/** @param {Schemas["DeedMisclosure"]} miss */
function misclosureView({ passed, distance, length, ratio, east, north }) {
  const size = t.cogo.misclosure(format.length(distance), format.length(length));
  return notice(
    passed ? "good" : "bad",
    passed ? t.cogo.closes : t.cogo.misses,
    h("p", size, ratio ? ` · 1:${format.count(Math.round(ratio))}` : ""),
    h("p", differencesText({ east, north })),
  );
}

/** @param {Result} result @param {import("./tool.js").ToolControls} tool */
function resultView({ way, made, values, choice }, tool) {
  if (!made) return way && wayView(way);
  const choose = (/** @type {string} */ choice) => () => {
    chosen = { values: JSON.stringify(values), choice };
    tool.run(tool.calculate);
  };
  if (made.choices) {
    const buttons = made.choices.map(({ name }, place) =>
      button(t.cogo.place(name), choose(place ? "second" : "first")),
    );
    return [notice("warn", t.cogo.whichPlace), pointsTable(made.choices), h(".actions", buttons)];
  }
  return [
    made.misclosure && misclosureView(made.misclosure),
    made.notes.map((note) => notice("warn", spoken({ message: note, code: "verbatim" }))),
    flagsView([...new Set(made.points.flatMap(({ flags }) => flags))]),
    made.points.length > 0 && [pointsTable(made.points), h("p.detail", t.cogo.follow)],
    choice && button(t.cogo.otherPlace, choose(choice === "first" ? "second" : "first")),
  ];
}

/** @param {Values} values @param {Result} result */
async function store(values, { choice }) {
  const { points } = await construct(values, { apply: true, choice });
  chosen = { values: "", choice: "" };
  tell({
    mood: "good",
    title: t.cogo.stored(
      format.listed(
        points.map(({ name }) => name),
        8,
      ),
    ),
  });
}

export const cogo = officeTool({
  key: "cogo",
  icon: "grid",
  title: () => t.cogo.title,
  about: () => t.cogo.about,
  fields: cogoFields,
  preview,
  result: resultView,
  extent: ({ places }) => placed(places),
  paint(brush, { values, places }, { picked }) {
    const at = (/** @type {string} */ key) => placed(picked[key] ?? []);
    const path = {
      inverse: [...at("at"), ...at("towards")],
      run: [...at("at"), ...placed(places), ...at("closes_on")],
      offset: placed(places),
    }[/** @type {string} */ (values.kind)];
    if (path) brush.line(path, "map-target", 3);
    for (const { name, at } of places) {
      if (at) brush.ring(at, "map-target", 5);
      if (at && places.length <= NAMED) brush.label(at, name, "map-target", [0, -17]);
    }
  },
  // An inverse, or a question of which place, has nothing to store.
  get apply() {
    return hasPoints ? store : undefined;
  },
});
