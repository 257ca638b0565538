/** Points in from a file, and the job out to one. */

import { call, get, given, Refusal, request } from "../api.js";
import { t } from "../language.js";
import { attempt, tell, tellEffect } from "../notices.js";
import { state } from "../state.js";
import { spoken } from "../widgets.js";
import { openForm } from "./form.js";

/** @param {(file: File) => unknown} take */
export function pickFile(take) {
  const picker = Object.assign(document.createElement("input"), { type: "file" });
  picker.onchange = () => picker.files?.[0] && take(picker.files[0]);
  picker.click();
}

export const importFile = () => pickFile(askToImport);

/** @param {File} file */
function askToImport(file) {
  const words = t.exchange;
  const roles = { "": words.asInFile, control: t.roles.control, design: t.roles.design };
  openForm({
    title: `${words.import}: ${file.name}`,
    action: words.import,
    fields: [
      { key: "role", label: t.corrections.role, choices: roles, wide: true },
      { key: "prefix", label: words.prefix, value: "V", wide: true },
      { key: "update", label: words.update, kind: "switch" },
    ],
    submit: (options) => send(file, options),
  });
}

/** What the file leaves unsaid is asked, never guessed. @param {File} file @param {Values} options */
async function send(file, options) {
  try {
    const { effect, notes } = await call("POST", "import", file, { name: file.name, ...options });
    tellEffect(t.exchange.imported, effect, notes);
  } catch (error) {
    if (!(error instanceof Refusal && error.answer.question)) throw error;
    const { question, choices = [] } = error.answer;
    openForm({
      title: `${t.exchange.import}: ${file.name}`,
      action: t.exchange.import,
      intro: spoken(error.answer),
      fields: fieldsFor(question, choices),
      submit: ({ isPlaced, ...answer }) => send(file, { ...options, ...(isPlaced ? { fit: "none" } : answer) }),
    });
  }
}

/** Makes the fields that answer a question. @param {string} question @param {string[]} choices @returns {import("./form.js").Field[]} */
function fieldsFor(question, choices) {
  const { answer, answers, isPlaced } = t.exchange;
  const field = { key: question, label: answer, required: true, wide: true };
  if (question === "fit") {
    return [
      { ...field, when: (values) => !values.isPlaced }, // pairs of points are typed
      { key: "isPlaced", label: isPlaced, kind: "switch" },
    ];
  }
  // A sheet or a layer keeps its name, even if that is also the id of an answer.
  const labels = { sheet: {}, layers: { all: answers.all } }[question] ?? answers;
  const labelled = choices.map((choice) => [choice, new Map(Object.entries(labels)).get(choice) ?? choice]);
  return [{ ...field, choices: { "": "", ...Object.fromEntries(labelled) } }];
}

const WITH_A_UNIT = ["csv", "csv-br", "dxf", "dxf-flat", "landxml", "html"];

export const exportFile = () =>
  attempt(async () => {
    const formats = await get("formats");
    const words = t.exchange;
    // A title is worded to stand within a sentence.
    const choices = Object.fromEntries(
      formats.map(({ name, title }) => [name, title[0].toUpperCase() + title.slice(1)]),
    );
    const isWhole = (/** @type {string} */ format) => format === "html" || format === "raw";
    openForm({
      title: words.export,
      action: words.download,
      fields: [
        { key: "format", label: words.format, choices, value: t.decimalMark === "," ? "csv-br" : "csv", wide: true },
        {
          key: "points",
          label: t.stake.form.points,
          hint: words.pointsHint,
          wide: true,
          when: ({ format }) => !isWhole(format),
        },
        {
          key: "unit",
          label: words.unit,
          choices: { "": words.usualUnit, ...words.units },
          when: ({ format }) => state.status.units.length !== "metres" && WITH_A_UNIT.includes(format),
        },
      ],
      submit(options) {
        // A variant, such as csv-br, has the ending of its plain format.
        const ending = formats.find(({ name, endings }) => options.format.startsWith(name) && endings.length)
          ?.endings[0];
        const job = state.status.job.replace(/^.*[\\/]|\.[^.\\/]*$/g, "").replaceAll(":", "-");
        return download(
          `${job.slice(0, 80)}${ending ?? ".txt"}`,
          given({ ...options, unit: options.unit || undefined }),
        );
      },
    });
  });

/** Fetched, not linked to, so that a refusal is read and not saved. @param {string} name @param {Values} options */
async function download(name, options) {
  const response = await request("GET", `export/${encodeURIComponent(name)}`, undefined, options);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  tell({
    mood: "good",
    title: t.exchange.exported(name),
    said: JSON.parse(response.headers.get("x-export-notes") ?? "[]"),
  });
}
