/** The open job's coordinate system, geoid, accuracy and tolerances, and corrections for the weather and the prism. */

import { call, get, refresher } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { pickFile } from "../dialogs/exchange.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { length, Mistyped } from "../format.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { attempt, correct } from "../notices.js";
import { state } from "../state.js";
import { syncRow } from "../sync/watching.js";
import { pressable } from "../widgets.js";
import { editConventions } from "./connecting.js";
import { chooseCrs } from "./crs.js";

/** @import { Field } from "../dialogs/form.js" */
/** @typedef {Schemas["SettingsInForce"]} Settings */

/** @type {Settings | undefined} */
let settings;

export const refreshSettings = refresher(async () => {
  if (state.status.job) settings = await get("settings");
});

const figure = (/** @type {number} */ value) => String(value).replace(".", t.decimalMark);

export function settingRows() {
  if (!settings) return false;
  const [words, now] = [t.jobs.settings, settings];
  const { geoid, accuracy, tolerances } = now;
  /** @param {string} label @param {string} value @param {(now: Settings) => unknown} edit */
  const row = (label, value, edit) =>
    pressable(() => attempt(async () => edit(now)), h(".title", h("strong", label), h("small", value)), icon("right"));
  const geoidText = typeof geoid === "number" ? length(geoid) : geoid?.split(/[\\/]/).at(-1);
  const accuracyText =
    accuracy &&
    `${figure(accuracy.angle_arcsec)}″ · ${figure(accuracy.distance_mm)} mm + ${figure(accuracy.distance_ppm)} ppm`;
  return h(
    ".list.settings",
    row(t.jobs.crs.title, now.crs ? (state.crs.title ?? now.crs) : t.jobs.systems.site, changeCrs),
    now.crs && row(words.geoid, geoidText ?? words.geoids.none, editGeoid),
    row(words.accuracy, accuracyText ?? (state.status.model ? words.dataSheet : words.notStated), editAccuracy),
    row(words.tolerances, `${length(tolerances.horizontal)} · ${length(tolerances.vertical)}`, editTolerances),
    row(words.weather, words.forShots, correctWeather),
    row(words.prism, words.forShots, correctPrism),
    !!state.app.folder && !state.app.practice && row(t.jobs.link.units, t.jobs.link.unitsWhen, () => editConventions()),
    !state.app.practice && syncRow(),
  );
}

/** @param {Settings} now */
async function changeCrs(now) {
  const words = t.jobs.settings;
  const chosen = await chooseCrs();
  if (!chosen || chosen.crs === now.crs) return;
  const points = await get("search/names", { limit: 1 });
  const warning = [h("strong", chosen.title), h("p", now.crs ? words.crsKeepsFigures : words.siteKeepsFigures)];
  if ((points.length || state.status.shots) && !(await confirmed(t.jobs.crs.title, warning, words.change))) return;
  await correct("PATCH", "settings", { crs: chosen.crs });
}

/** @param {Settings} now */
async function editGeoid({ geoid }) {
  const words = t.jobs.settings;
  const grids = state.app.folder ? (await get("geoids")).map(({ name }) => name) : [];
  if (typeof geoid === "string") grids.unshift(geoid);
  const useFile = (/** @type {File} */ file) =>
    attempt(async () => {
      const { name } = await call("POST", "geoids", file, { name: file.name });
      await correct("PATCH", "settings", { geoid: name });
    });
  openForm({
    title: words.geoid,
    intro: h("p.detail", words.geoidAbout),
    fields: [
      {
        key: "kind",
        label: words.geoid,
        choices: { ...words.geoids, ...Object.fromEntries(grids.map((name) => [name, name])) },
        value: typeof geoid === "number" ? "number" : geoid,
        wide: true,
      },
      {
        key: "undulation",
        label: words.undulation,
        kind: "length",
        value: typeof geoid === "number" ? geoid : undefined,
        required: true,
        wide: true,
        when: ({ kind }) => kind === "number",
      },
    ],
    submit: ({ kind, undulation }) =>
      correct("PATCH", "settings", { geoid: kind === "none" ? null : kind === "number" ? undulation : kind }),
    other: !!state.app.folder && [words.gridFile, async () => pickFile(useFile)],
  });
}

/** @param {string} key @param {string} label @param {string} unit @param {number} [value] @returns {Field} */
const number = (key, label, unit, value) => ({ key, label, unit, value, kind: "number", required: true });

/** @param {Settings} now */
async function editAccuracy({ refraction }) {
  const words = t.jobs.settings;
  const accuracy = await get("accuracy");
  const units = { angle_arcsec: "″", distance_mm: "mm", distance_ppm: "ppm", centring_mm: "mm", height_mm: "mm" };
  const keys = /** @type {(keyof typeof units)[]} */ (Object.keys(units));
  openForm({
    title: words.accuracy,
    intro: h("p.detail", words.accuracyAbout),
    fields: [
      ...keys.map((key) => number(key, words.labels[key], units[key], accuracy[key])),
      number("refraction", words.labels.refraction, "", refraction),
    ],
    // All five are stated, so that what was seen here holds whatever instrument is connected later.
    submit: ({ refraction: _, ...accuracy }, { refraction }) =>
      correct("PATCH", "settings", { accuracy: /** @type {any} */ (accuracy), refraction }),
  });
}

/** @param {Settings} now */
function editTolerances({ tolerances }) {
  const { labels, ...words } = t.jobs.settings;
  const units = {
    face_arcsec: "″",
    closure_ratio: "",
    closure_arcsec: "″",
    closure_constant_arcsec: "″",
    resume_hours: "h",
  };
  const keys = /** @type {(keyof typeof units)[]} */ (Object.keys(units));
  openForm({
    title: words.tolerances,
    fields: [
      {
        key: "horizontal",
        label: t.settings.horizontal,
        kind: "distance",
        value: tolerances.horizontal,
        required: true,
      },
      { key: "vertical", label: t.settings.vertical, kind: "distance", value: tolerances.vertical, required: true },
      ...keys.map((key) => number(key, labels[key], units[key], tolerances[key])),
      { key: "sigma", label: labels.sigma, kind: "distance", value: tolerances.sigma },
    ],
    // Only what was changed: a closure limit that is stated is strict, and a default one is not.
    submit: async (_, changed) =>
      Object.keys(changed).length && correct("PATCH", "settings", { tolerances: /** @type {any} */ (changed) }),
  });
}

/**
 * Corrects a run of shots that were taken with a wrong value set on the instrument.
 * @param {"weather" | "prism"} key @param {string} about @param {Field[]} fields @param {(values: Values) => Values} change
 */
function correctShots(key, about, fields, change) {
  const [words, { shots, setup }] = [t.jobs.settings, state.status];
  if (!shots) throw new Mistyped(words.noShots);
  const first = Math.min(setup.first_shot ?? 1, shots);
  const corrects = (/** @type {Values} */ { clear }) => !clear;
  openForm({
    title: words[key],
    action: t.correct,
    intro: h("p.detail", about),
    fields: [
      ...fields.map((field) => ({ ...field, when: corrects })),
      { key: "first", label: words.from, kind: "shot", value: first, required: true },
      { key: "last", label: t.corrections.upTo, kind: "shot", value: shots, required: true },
      { key: "clear", label: words.clear, kind: "switch" },
    ],
    submit(values) {
      const range = [values.first, values.last].sort((a, b) => a - b).join("-");
      return correct("PATCH", `shots/${range}`, { [key]: values.clear ? null : change(values) });
    },
  });
}

function correctWeather() {
  const { labels, weatherAbout } = t.jobs.settings;
  const fields = [
    number("set_c", labels.setTemperature, "°C"),
    number("set_hpa", labels.setPressure, "hPa"),
    number("actual_c", labels.trueTemperature, "°C"),
    number("actual_hpa", labels.truePressure, "hPa"),
  ];
  correctShots("weather", weatherAbout, fields, (values) => ({
    set: { temperature_c: values.set_c, pressure_hpa: values.set_hpa },
    actual: { temperature_c: values.actual_c, pressure_hpa: values.actual_hpa },
  }));
}

function correctPrism() {
  const { labels, prismAbout } = t.jobs.settings;
  const fields = [number("set_mm", labels.setPrism, "mm"), number("actual_mm", labels.truePrism, "mm")];
  correctShots("prism", prismAbout, fields, ({ set_mm, actual_mm }) => ({ set_mm, actual_mm }));
}
