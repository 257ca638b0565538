/** Points in from a file, and the job out to one. */

import { get, given, request } from "../api.js";
import { Mistyped } from "../format.js";
import { t } from "../language.js";
import { attempt, tell } from "../notices.js";
import { jobStem, saveFile } from "../office/documents.js";
import { state } from "../state.js";
import { openForm } from "./form.js";

/** @param {(file: File) => unknown} take @param {string} [accept] the endings to offer, such as ".csv,.txt" */
export function pickFile(take, accept = "") {
  const picker = Object.assign(document.createElement("input"), { type: "file", accept });
  picker.onchange = () => picker.files?.[0] && take(picker.files[0]);
  picker.click();
}

/** Gives a file as the daemon takes one within JSON. @param {File} file */
export async function asUpload(file) {
  const letters = Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte));
  return { name: file.name.slice(-200), base64: btoa(letters.join("")) };
}

// Loaded when asked for, since the office's tools are made of dialogs such as this one.
export const importFile = () => pickFile(async (file) => (await import("../office/bring_in.js")).bringIn(file));

/** The columns of a table, in its order, under the words that choose them. @returns {Record<string, string>} */
const columnChoices = () => ({
  shot: t.roles.shot,
  name: t.name,
  code: t.code,
  station: t.setup.station,
  ...t.coordinates,
  "sigma_east,sigma_north,sigma_up": t.desk.csv.sigmas,
  flags: t.desk.csv.flags,
});

/** @param {(option: string) => (texts: Values) => unknown} takes whether the chosen format does @returns {import("./form.js").Field[]} */
function tableFields(takes) {
  const words = t.desk.csv;
  const { PENZD, PNEZD, "name,lat,lon,h": geodetic } = t.exchange.answers;
  const columns = { "": words.all, PENZD, PNEZD, "name,lat,lon,h": geodetic, chosen: words.chosen };
  const heights = { "": words.usualHeight, elevation: t.coordinates.elevation, h: t.coordinates.h };
  return [
    { key: "columns", label: words.columns, choices: columns, wide: true, when: takes("columns") },
    ...Object.entries(columnChoices()).map(([column, label]) => ({
      key: `has_${column}`,
      label,
      kind: /** @type {const} */ ("switch"),
      value: ["name", "east", "north", "elevation", "code", "flags"].includes(column),
      when: (/** @type {Values} */ texts) => takes("columns")(texts) && texts.columns === "chosen",
    })),
    { key: "rows", label: words.rows, choices: words.rowKinds, when: takes("rows") },
    {
      key: "height",
      label: t.stake.form.heightKind,
      choices: heights,
      when: (texts) => state.status.crs && takes("height")(texts),
    },
    { key: "header", label: words.header, kind: "switch", value: true, when: takes("header") },
  ];
}

/** Turns the form's values into an export's options. @param {Values} values */
function optionsOf({ format, points, unit, rows, height, columns, header, ...ticks }) {
  const ticked = Object.keys(columnChoices()).filter((column) => ticks[`has_${column}`]);
  if (columns === "chosen" && !ticked.length) throw new Mistyped(t.desk.csv.noColumns);
  const chosen = columns === "chosen" ? ticked.join(",") : columns;
  return given({ format, points, unit, rows, height, columns: chosen, header: header === false ? false : null });
}

const WITH_A_UNIT = ["csv", "csv-br", "dxf", "dxf-flat", "landxml", "html"];

export const exportFile = () =>
  attempt(async () => {
    const formats = (await get("formats")).filter(({ installed }) => installed);
    const words = t.exchange;
    // A title is worded to stand within a sentence.
    const choices = Object.fromEntries(
      formats.map(({ name, title }) => [name, title[0].toUpperCase() + title.slice(1)]),
    );
    const isWhole = (/** @type {string} */ format) => format === "html" || format === "raw";
    const takes = (/** @type {string} */ option) => (/** @type {Values} */ texts) =>
      formats.find(({ name }) => name === texts.format)?.options.includes(option);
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
        ...tableFields(takes),
      ],
      submit(options) {
        // A variant, such as csv-br, has the ending of its plain format.
        const ending = formats.find(({ name, endings }) => options.format.startsWith(name) && endings.length)
          ?.endings[0];
        return downloadExport(`${jobStem()}${ending ?? ".txt"}`, optionsOf(options));
      },
    });
  });

/** Fetched, not linked to, so that a refusal is read and not saved. @param {string} name @param {Values} options */
export async function downloadExport(name, options) {
  const response = await request("GET", `export/${encodeURIComponent(name)}`, undefined, options);
  saveFile(await response.blob(), name);
  tell({
    mood: "good",
    title: t.exchange.exported(name),
    said: JSON.parse(response.headers.get("x-export-notes") ?? "[]"),
  });
}
