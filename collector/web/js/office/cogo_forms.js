/** The form of each construction, and the request that its values make. */

import { given } from "../api.js";
import { readLength } from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";

/** @import { Field } from "../dialogs/fields.js" */

const MOST_LEGS = 80;
const LEGS = Array.from({ length: MOST_LEGS }, (_, place) => place + 1);
const SIDES = /** @type {const} */ (["first", "second"]);

/** Asks for fields only in some constructions. @param {string} kinds @param {Field[]} fields @returns {Field[]} */
const only = (kinds, ...fields) =>
  fields.map((field) => ({
    ...field,
    when: (texts) => kinds.split(" ").includes(texts.kind) && (!field.when || field.when(texts)),
  }));

/** One more course is offered than has been typed. @param {number} leg @returns {Field[]} */
function legFields(leg) {
  const isBegun = (/** @type {Values} */ texts, /** @type {number} */ n) => texts[`angle${n}`] || texts[`length${n}`];
  const when = (/** @type {Values} */ texts) => leg === 1 || LEGS.slice(leg - 2).some((n) => isBegun(texts, n));
  return [
    { key: `quadrant${leg}`, label: t.cogo.legQuadrant(leg), choices: t.cogo.quadrants, wide: true, when },
    { key: `angle${leg}`, label: t.cogo.legAngle(leg), kind: "angle", required: leg === 1, when },
    { key: `length${leg}`, label: t.cogo.legDistance(leg), kind: "distance", required: leg === 1, when },
  ];
}

/** @param {"first" | "second"} side @returns {Field[]} */
function locusFields(side) {
  const is = (/** @type {string} */ kind) => (/** @type {Values} */ texts) => texts[side] === kind;
  const [words, required] = [t.cogo, true];
  const label = (/** @type {string} */ what) => `${words.locus[side]}: ${what.toLowerCase()}`;
  return [
    { key: side, label: words.locus[side], choices: words.loci, wide: true },
    { key: `${side}_at`, label: label(words.from), kind: "point", required },
    { key: `${side}_azimuth`, label: label(words.azimuth), kind: "angle", required, when: is("azimuth") },
    { key: `${side}_towards`, label: label(words.towards), kind: "point", required, when: is("towards") },
    { key: `${side}_distance`, label: label(words.distance), kind: "distance", required, when: is("distance") },
  ];
}

/** @returns {Field[]} */
export function cogoFields() {
  const [words, required, wide] = [t.cogo, true, true];
  const hasAzimuth = (/** @type {Values} */ texts) => texts.kind === "run" || SIDES.some((s) => texts[s] === "azimuth");
  const isBy = (/** @type {string} */ way) => (/** @type {Values} */ texts) => texts.by === way;
  const isMade = (/** @type {Values} */ texts) => texts.kind !== "grid";
  const isHeightTyped = (/** @type {Values} */ { kind, on_grade, takes_mean_height }) =>
    !(kind === "divide" && on_grade) && !(kind === "intersect" && takes_mean_height);
  return [
    { key: "kind", label: words.what, choices: words.kinds, wide },
    ...only("inverse run divide grid", { key: "at", label: words.from, kind: "point", required }),
    ...only("inverse divide grid", { key: "towards", label: words.to, kind: "point", required }),
    ...only("intersect", ...SIDES.flatMap(locusFields), {
      key: "takes_mean_height",
      label: words.takesMeanHeight,
      kind: "switch",
      wide,
    }),
    ...only("run intersect", {
      key: "north",
      label: words.north,
      choices: words.norths,
      when: (texts) => state.status.crs && hasAzimuth(texts),
    }),
    ...only("run", ...LEGS.flatMap(legFields), {
      key: "closes_on",
      label: words.closesOn,
      kind: "point",
      hint: words.closesOnHint,
      wide,
    }),
    ...only(
      "offset",
      { key: "points", label: words.points, kind: "points", hint: words.pointsHint, required, wide },
      { key: "offset", label: words.offset, kind: "length", hint: words.offsetHint, required, wide },
    ),
    ...only(
      "divide",
      { key: "by", label: words.by, choices: words.ways },
      { key: "parts", label: words.parts, kind: "number", required, when: isBy("parts") },
      { key: "interval", label: words.interval, kind: "distance", required, when: isBy("interval") },
      { key: "beside", label: words.offset, kind: "length", hint: words.offsetHint, wide },
      { key: "on_grade", label: words.onGrade, kind: "switch" },
    ),
    ...only(
      "grid",
      { key: "bays_along", label: words.baysAlong, hint: words.baysHint, required, wide },
      { key: "bays_across", label: words.baysAcross, required, wide },
      { key: "along", label: words.startAlong, kind: "length" },
      { key: "right", label: words.startRight, kind: "length" },
      { key: "to_left", label: words.toLeft, kind: "switch" },
      { key: "prefix", label: words.prefix },
    ),
    ...only(
      "run intersect offset divide grid",
      { key: "name", label: words.firstName, when: isMade },
      { key: "code", label: t.code },
      { key: "elevation", label: words.elevation, kind: "length", when: isHeightTyped },
      { key: "h", label: words.h, kind: "length", when: (texts) => state.status.crs && isHeightTyped(texts) },
    ),
  ];
}

/** Lists in metres the bays of a text such as `3x5 4,2`. @param {string} text */
function bays(text) {
  const words = text
    .replace(/\s*[x×*]\s*/gi, "x")
    .split(/[\s;]+|,\s+/)
    .filter(Boolean);
  return words.flatMap((word) => {
    const [, count = 1, length] = /** @type {RegExpMatchArray} */ (word.match(/^(?:(\d{1,3})x)?(.*)$/));
    return Array(Number(count)).fill(readLength(length, state.status.units));
  });
}

/** Gives the body of the construction that the form asks for. @param {Values} values */
export function cogoRequest(values) {
  const { kind, at, towards, north, code, elevation, h } = values;
  const locus = (/** @type {string} */ side) => ({
    at: values[`${side}_at`],
    [values[side]]: values[`${side}_${values[side]}`],
  });
  const legs = LEGS.map((n) => ({
    azimuth: values[`angle${n}`],
    distance: values[`length${n}`],
    quadrant: values[`quadrant${n}`],
  }));
  // A course that is left empty between two others is sent as it is, and refused.
  const count = legs.findLastIndex(({ azimuth, distance }) => (azimuth ?? distance) != null) + 1;
  const { along, right, to_left, parts, interval, on_grade } = values;
  /** @type {Record<string, () => Values>} */
  const own = {
    run: () => ({ at, north, legs: legs.slice(0, count).map(given), closes_on: values.closes_on }),
    intersect: () => ({
      north,
      first: locus("first"),
      second: locus("second"),
      takes_mean_height: values.takes_mean_height || null,
    }),
    offset: () => ({ points: values.points, offset: values.offset }),
    divide: () => ({ at, towards, parts, interval, on_grade, right: values.beside }),
    grid: () => ({
      at,
      towards,
      along,
      right,
      to_left,
      bays_along: bays(values.bays_along),
      bays_across: bays(values.bays_across),
    }),
  };
  return given({ ...own[kind](), name: values.name ?? values.prefix, code, elevation, h });
}
