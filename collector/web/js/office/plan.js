/** A plan to sign, and the firm's details that go on it. */

import { call, get, given } from "../api.js";
import { asUpload, pickFile } from "../dialogs/exchange.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { redraw } from "../state.js";
import { button, notice } from "../widgets.js";
import { officePaper } from "./documents.js";
import { placed, placesOf } from "./picking.js";
import { officeTool } from "./tool.js";

export const PAPERS = Object.fromEntries(["A3", "A4", "A2", "A1", "A0"].map((paper) => [paper, paper]));
const [NONE, GROUND] = ["-", "*"]; // a surface's choice is its name after =

/** @type {Schemas["FirmValues"] | undefined} */
let firm;
/** @type {string[]} */
let surfaces = [];
/** @type {Schemas["KeptParcelRow"][]} */
let parcels = [];

/** @param {Values} changes */
async function changeFirm(changes) {
  firm = await call("PATCH", "firm", changes);
  redraw();
}

/** Fetches the details that `editFirm` opens with. */
export async function refreshFirm() {
  firm = await get("firm");
}

export function editFirm() {
  const words = t.plan;
  const labels = {
    name: words.firmName,
    details: words.firmDetails,
    surveyor: words.surveyor,
    credential: words.credential,
    incra_code: words.incraCode,
  };
  openForm({
    title: words.firm,
    intro: h("p", words.firmIsKept),
    fields: Object.entries(labels).map(([key, label]) => ({ key, label, value: Object(firm)[key], wide: true })),
    submit: (values) => changeFirm(Object.fromEntries(Object.entries(values).map(([key, text]) => [key, text ?? ""]))),
    other: !!firm?.logo && [words.removeLogo, () => changeFirm({ logo: null })],
  });
}

/** @param {File} file */
async function takeLogo(file) {
  await changeFirm({ logo: await asUpload(file) });
}

/** @param {Values} values */
function requestOf({ shows: _, of, interval, scale, ...others }) {
  const surface = of.startsWith("=") ? of.slice(1) : null;
  return given({ ...others, scale, surface, contours: of === NONE ? "none" : interval });
}

/** @returns {import("../dialogs/fields.js").Field[]} */
function fields() {
  const words = t.plan;
  const shows = (/** @type {string} */ kind) => (/** @type {Values} */ texts) => texts.shows === kind;
  const kinds = { ...words.kinds, ...(parcels.length > 0 && { parcel: words.keptParcel }) };
  const ofSurfaces = Object.fromEntries(surfaces.map((name) => [`=${name}`, name]));
  const choices = { ...ofSurfaces, [NONE]: words.noContours, ...(!surfaces.length && { [GROUND]: words.allGround }) };
  return [
    { key: "shows", label: words.shows, choices: kinds, wide: true },
    {
      key: "parcel",
      label: words.parcel,
      choices: Object.fromEntries(parcels.map(({ name }) => [name, name])),
      wide: true,
      when: shows("parcel"),
    },
    {
      key: "with_parts",
      label: words.withParts,
      kind: "switch",
      wide: true,
      when: (texts) =>
        shows("parcel")(texts) && parcels.some(({ name, parts }) => name === texts.parcel && parts.length),
    },
    { key: "points", label: words.points, kind: "points", required: true, wide: true, when: shows("points") },
    { key: "ring", label: words.ring, kind: "points", required: true, wide: true, when: shows("ring") },
    { key: "paper", label: words.paper, choices: PAPERS },
    { key: "scale", label: words.scale, hint: words.scaleHint },
    { key: "of", label: words.contours, choices },
    {
      key: "interval",
      label: words.interval,
      kind: "distance",
      required: !surfaces.length,
      when: ({ of }) => of !== NONE,
    },
    { key: "names", label: words.names, kind: "switch", value: true },
    { key: "heights", label: words.heights, kind: "switch", value: true },
    { key: "far_control", label: words.farControl, kind: "switch", when: shows("all") },
    { key: "title", label: words.sheetTitle, wide: true },
    { key: "client", label: words.client },
    { key: "location", label: words.location },
  ];
}

/** @param {Values} values */
async function preview(values) {
  const report = await call("POST", "office/plan", requestOf(values));
  const corners = report.maps.flatMap(({ west, south, east, north }) =>
    [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
    ].map(([east, north]) => ({ name: "", east, north })),
  );
  return { report, corners: placed(await placesOf(corners)) };
}

export const plan = officeTool({
  key: "plan",
  icon: "report",
  title: () => t.plan.title,
  about: () => t.plan.about,
  fields,
  async refresh() {
    const found = await Promise.all([get("firm"), get("surfaces/names"), get("parcels")]);
    [firm, surfaces, parcels] = [found[0], found[1].names, found[2]];
    redraw();
  },
  intro: () =>
    h(
      ".actions",
      button(firm?.name || t.plan.firm, editFirm, { icon: "edit" }),
      button(t.plan.logo, () => pickFile((file) => attempt(() => takeLogo(file))), {
        icon: firm?.logo ? "good" : "import",
      }),
    ),
  preview,
  result({ report }) {
    const paragraphs = (/** @type {string[]} */ texts) => texts.map((text) => h("p", text));
    return [
      notice("good", t.plan.result(report.sheets, report.paper, count(report.scale)), h("p", t.plan.printing)),
      report.warnings.length > 0 && notice("bad", t.plan.inDoubt, paragraphs(report.warnings)),
      h(".detail", paragraphs(report.notes)),
    ];
  },
  extent: ({ corners }) => corners,
  paint(brush, { corners }) {
    for (let first = 0; first < corners.length; first += 4)
      brush.line([...corners.slice(first, first + 4), corners[first]], "accent", 2);
  },
  papers: (values) => [
    officePaper(t.plan.preview, "preview.html", "office/plan", requestOf(values)),
    officePaper("PDF", `${values.paper}.pdf`, "office/plan", requestOf(values)),
    officePaper("DXF", `${values.paper}.dxf`, "office/plan", requestOf(values)),
  ],
});
