/** This device's language and theme, the job's units and tolerances, and the list of keys. */

import { h } from "../dom.js";
import { CATALOGUES, t } from "../language.js";
import { quickCodeKeys } from "../linework/quick_codes.js";
import { correct } from "../notices.js";
import { notation } from "../roads/chainage.js";
import { drawNow, prefer, preferences, show, state } from "../state.js";
import { keyCap } from "../widgets.js";
import { openDialog } from "./dialog.js";
import { openForm } from "./form.js";

export function editSettings() {
  const job = state.status.job ? state.status : undefined;
  const words = t.settings;
  const languages = Object.fromEntries(Object.entries(CATALOGUES).map(([key, { language }]) => [key, language]));
  openForm({
    title: words.title,
    fields: [
      {
        key: "language",
        label: words.language,
        choices: { auto: words.auto, ...languages },
        value: preferences.language,
      },
      { key: "theme", label: words.theme, choices: words.themes, value: preferences.theme },
      ...(job ? jobFields(job) : []),
    ],
    other: !!job && [state.app.folder ? t.jobs.title : t.jobs.settings.title, async () => show("jobs")],
    async submit({ language, theme }, { angle, length, chainage, horizontal, vertical }) {
      prefer({ language, theme });
      drawNow(); // so that the answer to what follows is in the new language
      if (angle || length || chainage || horizontal !== undefined || vertical !== undefined) {
        await correct("PATCH", "settings", {
          units: { angle, length, chainage },
          tolerances: { horizontal, vertical },
        });
      }
    },
  });
}

/** @param {Status} job @returns {import("./form.js").Field[]} */
function jobFields({ units, tolerances }) {
  const words = t.settings;
  return [
    { key: "angle", label: words.angle, choices: words.angles, value: units.angle },
    { key: "length", label: words.length, choices: words.lengths, value: units.length },
    { key: "horizontal", label: words.horizontal, kind: "distance", value: tolerances.horizontal, required: true },
    { key: "vertical", label: words.vertical, kind: "distance", value: tolerances.vertical, required: true },
    { key: "chainage", label: t.roads.notation, choices: t.roads.notations, value: notation(units), wide: true },
  ];
}

export function showKeys() {
  const group = (/** @type {string} */ title, /** @type {string[][]} */ keys) =>
    h(
      "section",
      h("h3", title),
      h(
        "dl.keys",
        keys.map(([key, meaning]) => [h("dt", keyCap(key)), h("dd", meaning)]),
      ),
    );
  const { stake } = t;
  const anywhere = [
    ["Enter", t.measure.measure],
    ["C", t.measure.check],
    ["T", t.reading.targetHeight],
    ["A", t.coming.title],
    ["E", t.coming.typeReading],
    ["1–7", t.keys.screens],
    ["X", t.keys.system],
    ["/", t.search],
  ];
  const staking = [
    ["G", stake.choose],
    ["S", stake.store],
    ["K", stake.keep],
    ["N P R", [stake.next, stake.previous, stake.nearest].join(", ")],
    ["H", stake.designHeight],
    ["V", t.keys.view],
    ["M F", [stake.motor, stake.track].join(", ")],
    ["Q", stake.stop],
  ];
  const codes = quickCodeKeys();
  openDialog(t.keys.title, () =>
    h(
      ".content.pair",
      group(t.keys.anywhere, anywhere),
      group(t.screens.stake, staking),
      codes.length > 0 && group(t.lines.codes, codes),
    ),
  );
}
