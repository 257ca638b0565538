/** The forms of a kept parcel: its holder and title, a stretch's neighbour, and its vertices' codes. */

import { openForm } from "../dialogs/form.js";
import { t } from "../language.js";
import { correct } from "../notices.js";
import { state } from "../state.js";
import { NATURES, SITUATIONS } from "./sigef_choices.js";

/** @import { Field } from "../dialogs/fields.js" */
/** @typedef {Schemas["KeptParcelRow"]} Kept */
/** @typedef {(name?: string) => Promise<unknown>} Done is given the parcel to show next */

/** An emptied text is sent as empty. @param {Values} values @returns {any} */
const asTexts = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([key, value]) => [key, key === "mean_height" ? value : (value ?? "")]),
  );

/** @param {string[]} texts @param {string} [own] which may be none of them */
const choicesOf = (texts, own) => Object.fromEntries(["", ...texts, own ?? ""].map((text) => [text, text || "—"]));

/** @param {Values} values @returns {Field[]} */
const holdingFields = (values) =>
  Object.entries(t.papers.holding).map(([key, label]) => ({ key, label, value: values[key], wide: key === "owner" }));

/** @param {Kept} kept @param {Values} changes @param {Done} done */
export async function change({ name }, changes, done) {
  await correct("PATCH", "parcels", asTexts(changes), { name });
  await done(changes.name ?? name);
}

/** @param {Values} values @returns {Field[]} */
function factFields(values) {
  const words = t.papers;
  const isRural = (/** @type {Values} */ { incra }) => incra;
  const onEarth = () => state.status.crs;
  const { situation, nature } = values;
  return [
    { key: "name", label: words.name, value: values.name, required: true, wide: true },
    ...holdingFields(values),
    { key: "municipality", label: words.municipality, value: values.municipality },
    { key: "responsibility", label: words.responsibility, value: values.responsibility },
    { key: "incra", label: words.incra, kind: "switch", value: values.incra, wide: true, when: onEarth },
    {
      key: "situation",
      label: words.situation,
      choices: choicesOf(SITUATIONS, situation),
      value: situation,
      when: isRural,
    },
    { key: "nature", label: words.nature, choices: choicesOf(NATURES, nature), value: nature, when: isRural },
    { key: "points", label: t.desk.parcel.vertices, value: values.points, required: true },
    { key: "mean_height", label: t.desk.parcel.meanHeight, kind: "length", value: values.mean_height, when: onEarth },
  ];
}

/** @param {Values} known what was typed to measure it @param {Done} done */
export function keepParcel(known, done) {
  openForm({
    title: t.papers.keep,
    fields: factFields({ situation: SITUATIONS[0], nature: NATURES[0], name: known.property, ...known }),
    async submit(values) {
      await correct("POST", "parcels", asTexts(values));
      await done(values.name);
    },
  });
}

/** @param {Kept} kept @param {Done} done */
export function editFacts(kept, done) {
  openForm({
    title: t.papers.holderAndTitle,
    fields: factFields({ ...kept, points: kept.corners.map(({ name }) => name).join(", ") }),
    submit: (_, changed) => change(kept, changed, done),
    other: [t.papers.remove, () => correct("DELETE", "parcels", undefined, { name: kept.name }).then(() => done())],
  });
}

/** @param {Kept} kept @param {number} place of the stretch's first side @param {Done} done */
export function editSide(kept, place, done) {
  const [words, side] = [t.papers, kept.sides[place]];
  const onward = [...kept.sides.slice(place), ...kept.sides.slice(0, place)];
  const kinds = Object.entries(words.boundaries).map(([code, kind]) => [code, kept.incra ? `${code} ${kind}` : kind]);
  // An object would put names that are numbers in numerical order.
  const ends = Object.fromEntries(onward.map(({ end }) => [`=${end}`, end]));
  openForm({
    title: `${side.start} → ${side.end}`,
    fields: [
      { key: "neighbour", label: words.neighbour, value: side.neighbour, wide: true },
      { key: "end", label: words.until, choices: ends },
      {
        key: "boundary",
        label: words.boundary,
        choices: { "": "—", ...Object.fromEntries(kinds) },
        value: side.boundary,
      },
      ...holdingFields(side),
      {
        key: "inaccessible",
        label: words.inaccessible,
        kind: "switch",
        value: side.inaccessible,
        when: () => kept.incra,
      },
    ],
    submit({ end, ...values }, changed) {
      // A part goes on inheriting its neighbour if only the kind of this one side is changed.
      const isKindOnly = Object.keys(changed).every((key) => key === "boundary" || key === "inaccessible");
      const said = asTexts(isKindOnly ? changed : values);
      return change(kept, { sides: [{ ...said, start: side.start, end: end.slice(1) }] }, done);
    },
  });
}

/** @param {Kept} kept @param {Schemas["KeptCornerRow"]} corner @param {Done} done */
export function editCorner(kept, { name, code, method, stake, staked }, done) {
  const words = t.papers;
  openForm({
    title: name,
    fields: [
      { key: "code", label: words.code, value: code },
      { key: "method", label: words.method, hint: words.methodHint, value: method, when: () => kept.incra },
      {
        key: "staked",
        label: words.useStake(stake ?? ""),
        kind: "switch",
        value: staked,
        wide: true,
        when: () => stake || staked,
      },
    ],
    submit: (_, changed) => change(kept, { corners: [{ ...asTexts(changed), name }] }, done),
  });
}

/** @param {Kept} kept @param {Done} done */
export function editAllCorners(kept, done) {
  const words = t.papers;
  const hasStakes = kept.corners.some(({ stake, staked }) => stake && !staked);
  openForm({
    title: words.allCorners,
    fields: [
      { key: "first_code", label: words.firstCode, hint: words.firstCodeHint, wide: true },
      { key: "method", label: words.lackingMethod, hint: words.methodHint, wide: true, when: () => kept.incra },
      { key: "staked", label: words.useStakes, kind: "switch", wide: true, when: () => hasStakes },
    ],
    submit({ first_code, method, staked }) {
      const corners = kept.corners.map(({ name, stake, method: own }) => ({
        name,
        ...(method && !own && { method }), // a vertex may belong to other parcels too
        ...(staked && stake && { staked }),
      }));
      return change(kept, { first_code, corners }, done);
    },
  });
}
