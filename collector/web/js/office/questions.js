/** The controls that answer what a file leaves unsaid. */

import { t } from "../language.js";

/** @import { Field } from "../dialogs/fields.js" */
/** @typedef {{option: string, choices: string[], cells?: string[]}} FileQuestion */

const OTHER = "other";

/** @param {FileQuestion} question @returns {Field[]} */
export function questionFields({ option, choices, cells = [] }) {
  const words = t.desk.bring;
  // A sheet or a layer keeps its name, even if that is also the id of an answer.
  const labels = new Map(
    ["sheet", "layers"].includes(option) ? [] : Object.entries({ ...t.exchange.answers, ...words.units }),
  );
  if (option === "layers") labels.set("all", words.allLayers);
  const columns = new Map(Object.entries(words.columns));
  const spelt = (/** @type {string} */ choice) =>
    option === "order"
      ? choice
          .split(",")
          .map((key) => columns.get(key) ?? key)
          .join(", ")
      : choice;
  const labelled = Object.fromEntries(choices.map((choice) => [choice, labels.get(choice) ?? spelt(choice)]));
  const label = new Map(Object.entries(words.questions)).get(option) ?? t.exchange.answer;
  const byColumn = cells.map((cell, place) => ({
    key: `column${place}`,
    label: words.column(place + 1, cell.slice(0, 24)),
    choices: words.columns,
    when: (/** @type {Values} */ { order }) => order === OTHER,
  }));
  /** @type {Record<string, string>} */
  const other = cells.length ? { [OTHER]: words.otherOrder } : {};
  // An empty choice comes first, since nothing is guessed.
  return [{ key: option, label, wide: true, value: "", choices: { "": "", ...labelled, ...other } }, ...byColumn];
}

/** Gives the answers so far, as the daemon's options. @param {FileQuestion[]} questions @param {Record<string, string>} texts @returns {Values} */
export function answersTo(questions, texts) {
  const answer = (/** @type {FileQuestion} */ { option, cells = [] }) => {
    if (option !== "order" || texts.order !== OTHER) return texts[option];
    const keys = cells.map((_, place) => texts[`column${place}`] ?? "-");
    const has = (/** @type {string[]} */ ...pair) => pair.every((key) => keys.includes(key));
    return has("east", "north") || has("lat", "lon") ? keys.join(",") : "";
  };
  return Object.fromEntries(questions.map((question) => [question.option, answer(question) || undefined]));
}
