/** The dialogs that make a road and give it a cross-section. Their tables are lists of rows, each edited in a form. */

import { call, get, given, request } from "../api.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { figure, fixed, length, ownUnit } from "../format.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { redraw } from "../state.js";
import { button, pressable } from "../widgets.js";
import { chainageText, chainageValue, typedChainage } from "./chainage.js";

/** @import { Field } from "../dialogs/fields.js" */

/**
 * @typedef {object} RowKind
 * @property {string} title of the table
 * @property {string} add the label of the button that adds a row
 * @property {(row: Values) => Field[]} fields
 * @property {(row: Values) => string[]} summary a heading and a line
 * @property {(values: Values, row: Values) => Values} [read]
 */

/** @param {"east" | "north"} key @param {Values} row @returns {Field} */
function coordinateField(key, row) {
  const unit = ownUnit(key);
  const kind = unit === undefined ? "length" : "number";
  return { key, label: t.coordinates[key], kind, unit, value: row[key], required: true };
}

/** @returns {RowKind} */
export function intersectionRows() {
  const words = t.roads;
  const coordinate = (/** @type {number} */ value) => (ownUnit("east") === undefined ? figure(value) : fixed(value, 3));
  return {
    title: words.intersections,
    add: words.addPoint,
    fields: (row) => [
      coordinateField("east", row),
      coordinateField("north", row),
      { key: "radius", label: words.radius, kind: "distance", value: row.radius, hint: words.radiusHint, wide: true },
      { key: "spiral_in", label: words.spiralIn, kind: "distance", value: row.spiral_in },
      {
        key: "spiral_out",
        label: words.spiralOut,
        kind: "distance",
        value: row.spiral_out,
        follows: (x) => x.spiral_in,
      },
    ],
    summary: ({ east, north, radius, spiral_in = 0, spiral_out = 0 }) => [
      `E ${coordinate(east)}  N ${coordinate(north)}`,
      radius
        ? `R ${length(radius)}${spiral_in || spiral_out ? ` · ${figure(spiral_in)} / ${figure(spiral_out)}` : ""}`
        : "",
    ],
  };
}

/** @returns {RowKind} */
export function gradeRows() {
  const words = t.roads;
  return {
    title: words.profile,
    add: words.addGradePoint,
    fields: (row) => [
      { key: "chainage", label: words.chainage, value: chainageValue(row.chainage), required: true },
      { key: "elevation", label: words.designLevel, kind: "length", value: row.elevation, required: true },
      { key: "length", label: words.parabola, kind: "distance", value: row.length },
      { key: "radius", label: words.circle, kind: "distance", value: row.radius },
    ],
    summary: (row) => [
      `${chainageText(row.chainage)} · ${length(row.elevation)}`,
      row.length ? `L ${length(row.length)}` : row.radius ? `R ${length(row.radius)}` : "",
    ],
  };
}

const SIDES = /** @type {const} */ (["left", "right"]);
const STRIPS = 4; // that the form offers on each side; any further ones are kept

/** @param {boolean} hasRegions @returns {RowKind} */
export function sectionRows(hasRegions) {
  const words = t.roads;
  /** A strip is asked for once the one inside it has a width. @param {Values} row @param {"left" | "right"} side @returns {Field[]} */
  const strips = (row, side) =>
    Array.from({ length: STRIPS }, (_, n) => {
      const [lane, key] = [row[side]?.[n], `${side}${n}`];
      const when = (/** @type {Values} */ texts) => !n || texts[`${side}${n - 1}`] || texts[key];
      const hint = n ? undefined : words.crossfallHint;
      return /** @type {Field[]} */ ([
        { key, label: words.widths[side](n + 1), kind: "distance", value: lane?.width, when },
        { key: `${key}fall`, label: words.crossfall, kind: "number", unit: "%", value: lane?.crossfall, hint, when },
      ]);
    }).flat();
  /** @param {Values} values @param {Values} row @param {"left" | "right"} side */
  const lanes = (values, row, side) => [
    ...Array.from({ length: STRIPS }, (_, n) => ({
      width: values[`${side}${n}`],
      crossfall: values[`${side}${n}fall`] ?? 0,
    })).filter(({ width }) => width != null),
    ...(row[side]?.slice(STRIPS) ?? []),
  ];
  const width = (/** @type {{width: number}[]} */ lanes = []) =>
    length(lanes.reduce((sum, { width }) => sum + width, 0));
  return {
    title: words.sections,
    add: words.addSection,
    fields: (row) => [
      {
        key: "chainage",
        label: words.chainage,
        value: chainageValue(row.chainage),
        hint: words.sectionAt,
        wide: true,
      },
      { key: "region", label: words.region, kind: "shot", value: row.region, wide: true, when: () => hasRegions },
      ...SIDES.flatMap((side) => strips(row, side)),
      { key: "cut_slope", label: words.slopeKinds.cut, kind: "number", value: row.cut_slope, hint: words.ratioHint },
      { key: "fill_slope", label: words.slopeKinds.fill, kind: "number", value: row.fill_slope, hint: words.ratioHint },
    ],
    read: (values, row) => {
      const { chainage, region, cut_slope, fill_slope } = values;
      const [left, right] = SIDES.map((side) => lanes(values, row, side));
      return { chainage, region, cut_slope, fill_slope, left, right };
    },
    summary: (row) => [
      row.chainage === undefined ? words.fromStart : chainageText(row.chainage),
      words.sectionWidths(width(row.left), width(row.right)),
    ],
  };
}

/**
 * A table as a list: a press edits a row. Only if `change` succeeds does the row's form close.
 * @param {RowKind} kind @param {Values[]} rows @param {(rows: Values[]) => unknown} change
 * @param {{draft?: Values, tools?: import("../dom.js").Child}} [more] what a new row begins with, and more buttons
 */
export function rowList(kind, rows, change, { draft = {}, tools } = {}) {
  /** @param {number} place */
  function edit(place) {
    const [row, isNew] = [rows[place] ?? draft, place === rows.length];
    /** @param {Values[]} replacement */
    const put = async (...replacement) => {
      await change([...rows.slice(0, place), ...replacement, ...rows.slice(place + 1)]);
      redraw();
    };
    openForm({
      title: isNew ? kind.add : `${kind.title}: ${place + 1}`,
      fields: kind.fields(row),
      submit: async (values) =>
        put(given({ ...(kind.read?.(values, row) ?? values), chainage: typedChainage(values.chainage) })),
      other: !isNew && [t.roads.remove, () => put()],
    });
  }
  const line = (/** @type {Values} */ row, /** @type {number} */ place) => {
    const [heading, rest] = kind.summary(row);
    return pressable(
      () => edit(place),
      h("span.number", String(place + 1)),
      h("div", h("strong", heading), h("small", rest)),
    );
  };
  return h(
    "section.road-rows",
    h("h3", kind.title),
    h(".list", rows.map(line)),
    h(
      ".actions",
      button(kind.add, () => edit(rows.length), { icon: "plus" }),
      tools,
    ),
  );
}

/** @param {(table: Schemas["RoadTable"]) => unknown} take */
export function tableButton(take) {
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    const [file] = target.files ?? [];
    target.value = "";
    if (!file) return;
    attempt(async () => {
      take(await (await request("POST", "alignments/table", file, { name: file.name })).json());
      redraw();
    });
  };
  const choose = () => document.querySelector(/** @type {"input"} */ ("input.road-table"))?.click();
  return [
    h("input.road-table", { type: "file", hidden: true, accept: ".csv,.txt,.tsv", onchange }),
    button(t.roads.readTable, choose, { icon: "import" }),
  ];
}

/** Gives the names of the job's lines, as choices. */
export async function lineChoices() {
  return Object.fromEntries((await get("lines")).map(({ name }) => [name, name]));
}

/** @param {Values} draft */
export const previewRoad = (draft) => call("POST", "alignments/preview", /** @type {any} */ (draft));
