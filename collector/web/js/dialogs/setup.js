/** Stating a setup, or correcting one. */

import { given } from "../api.js";
import { h } from "../dom.js";
import { Mistyped } from "../format.js";
import { t } from "../language.js";
import { correct, orForced } from "../notices.js";
import { state } from "../state.js";
import { spoken } from "../widgets.js";
import { reasonField } from "./corrections.js";
import { confirmed } from "./dialog.js";
import { openForm } from "./form.js";

/** @import { Field } from "./form.js" */

const BACKSIGHT_FIELDS = 8;

/** @param {Partial<Setup>} setup */
function methodOf({ resection, method, azimuth, grid_azimuth }) {
  if (resection || method === "resection") return "resection";
  return azimuth !== undefined ? "azimuth" : grid_azimuth !== undefined ? "grid_azimuth" : "backsight";
}

/** @param {Partial<Setup>} setup @param {boolean} [showsMore] @returns {Field[]} */
function fieldsOf(setup, showsMore) {
  const { setup: words, reading } = t;
  const { azimuth: geodetic, ...anywhere } = words.ways;
  const isAzimuth = (/** @type {Values} */ texts) => texts.way.endsWith("azimuth");
  const backsights = setup.backsight ?? [];
  /** Each one opens the next. @param {unknown} _ @param {number} place @returns {Field} */
  const backsight = (_, place) => ({
    key: `backsight${place}`,
    label: place ? words.backsightNumber(place + 1) : t.roles.backsight,
    kind: "point",
    value: backsights[place],
    when: (texts) => !place || (!isAzimuth(texts) && (texts[`backsight${place - 1}`] || texts[`backsight${place}`])),
  });
  const isSingle = (/** @type {Values} */ texts) =>
    texts.way !== "resection" && (isAzimuth(texts) || !texts.backsight1);
  const more = (/** @type {Values} */ texts) => texts.more;
  const waiting = setup.number || state.status.setup.number ? 0 : state.status.shots; // taken before any setup was stated
  return [
    { key: "station", label: words.station, kind: "point", value: setup.station, required: true },
    {
      key: "way",
      label: words.way,
      choices: { ...anywhere, ...(state.status.crs && { azimuth: geodetic }) },
      value: methodOf(setup),
    },
    { key: "instrument_height", label: reading.instrumentHeight, kind: "height", value: setup.instrument_height },
    { key: "target_height", label: reading.targetHeight, kind: "height", value: setup.target_height },
    ...Array.from({ length: Math.max(BACKSIGHT_FIELDS, backsights.length) }, backsight),
    {
      key: "angle",
      label: words.direction,
      kind: "angle",
      value: setup.azimuth ?? setup.grid_azimuth,
      required: true,
      when: isAzimuth,
    },
    {
      key: "more",
      label: t.more,
      kind: "switch",
      value: showsMore || setup.backsight_reading !== undefined || !!setup.benchmark,
    },
    {
      key: "backsight_reading",
      label: words.circle,
      kind: "angle",
      value: setup.backsight_reading,
      hint: words.circleHint,
      when: (texts) => (more(texts) || isAzimuth(texts)) && isSingle(texts),
    },
    { key: "benchmark", label: words.benchmark, kind: "point", value: setup.benchmark, when: more },
    {
      key: "first_shot",
      label: words.firstShot,
      kind: "shot",
      value: setup.first_shot,
      hint: waiting ? words.shotsWaiting(waiting) : undefined,
      wide: waiting > 0,
      when: (texts) => waiting || more(texts),
    },
  ];
}

/** In the API's keys. @param {Values} values */
function specOf(values) {
  const { station, way, angle, instrument_height, target_height, backsight_reading, benchmark } = values;
  return {
    station,
    instrument_height,
    target_height,
    backsight: Object.keys(values).flatMap((key) => (/^backsight\d/.test(key) && values[key]) || []),
    resection: way === "resection",
    azimuth: way === "azimuth" ? angle : null,
    grid_azimuth: way === "grid_azimuth" ? angle : null,
    backsight_reading: backsight_reading ?? null,
    benchmark: benchmark ?? null,
  };
}

/** Whether the target height in force is only the current setup's own, and so would end with it. */
function isHeightOfSetup() {
  const { setup, next, target_height } = state.status;
  const last = state.recent.findLast(({ joined }) => !joined);
  const isSent = last?.target_height_from === "instrument" && last.target_height === target_height;
  return next.target_height === undefined && setup.target_height === target_height && !isSent;
}

/** @param {number} [first_shot] of a setup that is put in among the shots */
export function newSetup(first_shot) {
  const mustCarryHeight = isHeightOfSetup();
  let seen = state.status.setup.id;
  openForm({
    title: t.setup.new,
    action: t.setup.begin,
    fields: fieldsOf({ target_height: state.status.target_height, first_shot }, first_shot !== undefined),
    submit(values, changed) {
      const { id, station, source } = state.status.setup;
      if (first_shot === undefined && id !== seen && source === "operator") {
        seen = id; // so that pressing again goes through
        throw new Mistyped(t.setup.begunMeanwhile(station ?? ""));
      }
      // A height that was only shown stays the instrument's to change; sent from here, it would count as typed.
      const { target_height } = mustCarryHeight ? values : changed;
      const spec = given({ ...specOf(values), target_height, first_shot: values.first_shot });
      return orForced(
        (force) => correct("POST", "setups", spec, { force }),
        (objection) => confirmed(t.refused, [spoken(objection), h("p", t.setup.forceWhy)], t.setup.force),
      );
    },
  });
}

/**
 * Numbers shift as setups are put in and taken out, so the id goes too.
 * @param {"PATCH" | "DELETE"} method @param {Setup} setup @param {Values} [changes] @param {string} [crew]
 */
export function changeSetup(method, { number, id }, changes, crew) {
  return correct(method, `setups/${number}`, changes, { id, crew });
}

/** @param {Setup} setup @param {boolean} [showsMore] opens it with the rarer fields in view @param {string} [crew] */
export function correctSetup(setup, showsMore, crew) {
  const was = { backsight: [], ...setup, resection: methodOf(setup) === "resection" };
  const remove = async () =>
    (await confirmed(t.setup.remove, h("p", t.setup.removeWhy), t.setup.remove)) &&
    changeSetup("DELETE", setup, undefined, crew);
  openForm({
    title: [t.setup.correct(setup.number ?? 0), crew].filter(Boolean).join(" · "),
    fields: [...fieldsOf(setup, showsMore), reasonField()],
    other: [t.setup.remove, remove],
    async submit(values, { first_shot, reason }) {
      const spec = specOf(values);
      const differs = (/** @type {[string, unknown]} */ [key, value]) =>
        JSON.stringify(value) !== JSON.stringify(/** @type {Values} */ (was)[key] ?? null);
      const changes = { ...Object.fromEntries(Object.entries(spec).filter(differs)), ...given({ first_shot }) };
      if ("backsight" in changes)
        changes.leave_out = (setup.leave_out ?? []).filter((name) => spec.backsight.includes(name));
      if (Object.keys(changes).length) await changeSetup("PATCH", setup, { ...changes, reason }, crew);
    },
  });
}
