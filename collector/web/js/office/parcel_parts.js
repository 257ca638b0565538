/** What measuring, dividing and comparing a parcel share: its vertices, its cut, and its outline on the map. */

import { given } from "../api.js";
import { metresPerUnit, Mistyped } from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";
import { notice, spoken } from "../widgets.js";

/** @import { Field } from "../dialogs/fields.js" */

/** @param {boolean} required @returns {Field} */
export const verticesField = (required) => ({
  key: "points",
  label: t.desk.parcel.vertices,
  kind: "points",
  hint: required ? t.office.pickHint : t.desk.compare.hint,
  wide: true,
  required,
});

/** @returns {Field[]} */
export const meanHeightFields = () => [
  { key: "more", label: t.more, kind: "switch" },
  {
    key: "mean_height",
    label: t.desk.parcel.meanHeight,
    kind: "length",
    hint: t.desk.parcel.meanHeightHint,
    wide: true,
    when: ({ more }) => more && state.status.crs,
  },
];

/** The sizes of the parts, and how the lines run. @param {(texts: Values) => unknown} isCut @returns {Field[]} */
export function cutFields(isCut) {
  const words = t.desk.divide;
  const by = (/** @type {string} */ key, /** @type {string} */ choice) => (/** @type {Values} */ texts) =>
    isCut(texts) && texts[key] === choice;
  const areaUnits = metresPerUnit() === 1 ? { ha: "ha", m2: "m²", ac: "ac" } : { ac: "ac", ha: "ha", m2: "m²" };
  const azimuth = state.status.crs ? t.setup.azimuth : t.setup.bearing;
  /** @type {Field} */
  const point = { key: "", label: "", kind: "point", required: true };
  return [
    { key: "size", label: words.size, choices: words.sizes, when: isCut },
    { key: "parts", label: words.parts, kind: "number", value: 2, required: true, when: by("size", "parts") },
    { key: "shares", label: words.sizes.shares, hint: words.sharesHint, required: true, when: by("size", "shares") },
    { key: "unit", label: t.exchange.unit, choices: areaUnits, when: by("size", "areas") },
    { key: "areas", label: words.areas, hint: words.areasHint, wide: true, required: true, when: by("size", "areas") },
    { key: "run", label: words.run, choices: words.runs, wide: true, when: isCut },
    { ...point, key: "from", label: words.sideFrom, when: by("run", "parallel") },
    { ...point, key: "to", label: words.sideTo, when: by("run", "parallel") },
    { key: "azimuth", label: azimuth, kind: "angle", required: true, wide: true, when: by("run", "azimuth") },
    { ...point, key: "through", label: words.through, wide: true, when: by("run", "through") },
  ];
}

/** In the API's keys. @param {Values} values */
export function cutRequest({
  points,
  mean_height,
  parts,
  shares,
  areas,
  unit,
  from,
  to,
  azimuth,
  through,
  first_name,
}) {
  // A blank could be a thousands mark as well as a separator.
  if (/\d\s+\d/.test(areas ?? "")) throw new Mistyped(t.desk.divide.areasHint);
  const area = areas?.split(";").flatMap((/** @type {string} */ text) => (text.trim() ? text.trim() + unit : []));
  return given({
    points,
    mean_height,
    parts,
    shares,
    area,
    parallel_to: from && [from, to],
    azimuth,
    through,
    first_name,
  });
}

/** @param {{warnings: string[]}} report */
export function warningsView({ warnings }) {
  return warnings.length > 0 && notice("warn", t.desk.warnings, warnings.map(spoken));
}

/** @param {import("../map/brush.js").Brush} brush @param {XY[]} ring @param {string} ink @param {string} words */
export function paintRing(brush, ring, ink, words) {
  if (ring.length < 3) return;
  brush.area(ring, ink);
  brush.line([...ring, ring[0]], ink, 3);
  let [twiceArea, x, y] = [0, 0, 0];
  ring.forEach(([x1, y1], place) => {
    const [x2, y2] = ring[(place + 1) % ring.length];
    const cross = x1 * y2 - x2 * y1;
    [twiceArea, x, y] = [twiceArea + cross, x + (x1 + x2) * cross, y + (y1 + y2) * cross];
  });
  brush.text([x / (3 * twiceArea), y / (3 * twiceArea)], words, ink);
}
