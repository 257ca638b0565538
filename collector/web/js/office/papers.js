/** The parcels that the job keeps, and all of a parcel's papers at once. */

import { call, get, given, refresher } from "../api.js";
import { asUpload, pickFile } from "../dialogs/exchange.js";
import { h } from "../dom.js";
import { length, listed } from "../format.js";
import { t } from "../language.js";
import { attempt, correct } from "../notices.js";
import { redraw } from "../state.js";
import { badge, button, emptyState, notice, pressable } from "../widgets.js";
import { divide } from "./divide.js";
import { officePaper } from "./documents.js";
import { firstRows, landArea } from "./figures.js";
import { figuresTable } from "./layout.js";
import { editAllCorners, editCorner, editFacts, editSide, keepParcel } from "./papers_forms.js";
import { paintRing } from "./parcel_parts.js";
import { placed } from "./picking.js";
import { editFirm, PAPERS, refreshFirm } from "./plan.js";
import { officeTool } from "./tool.js";

/** @typedef {Schemas["KeptParcelRow"]} Kept */

const MOST_BUTTONS = 8; // more parcels are chosen from the list
const MOST_NAMES = 40; // of the vertices that share a finding

/** @type {Kept[]} */
let kept = [];
let hasModel = false;
/** @type {import("./tool.js").ToolControls | undefined} */
let controls;

/** A choice is the name after =, since an object would put names that are numbers first. @param {string} [choice] */
const chosen = (choice) => kept.find(({ name }) => `=${name}` === choice) ?? kept.at(0);
const pointsOf = (/** @type {Kept} */ { corners }) => corners.map(({ name }) => name).join(",");

/** @param {Kept} parcel */
const ringOf = async (parcel) => ({ name: parcel.name, at: placed(await get("places", { names: pointsOf(parcel) })) });

/** The chosen parcel, which the map shows while its sides and vertices are filled in. */
let outline = { name: "", at: /** @type {XY[]} */ ([]) };
let outlined = "";
const refreshOutline = refresher(async () => {
  const parcel = chosen(controls?.form.texts.parcel);
  if (parcel) outline = await ringOf(parcel);
});

/** A preview is of the parcels, and the model, as they were. */
async function refresh() {
  const [parcels, model] = await Promise.all([get("parcels"), get("sigef-model"), refreshFirm()]);
  if (controls && JSON.stringify([parcels, model.is_kept]) !== JSON.stringify([kept, hasModel])) {
    const { form } = controls;
    for (const text of ["", form.texts.parcel]) form.set("parcel", text);
  }
  [kept, hasModel] = [parcels, model.is_kept];
  outlined = ""; // its points may have moved
  redraw();
}

/** @param {string} [name] */
async function show(name) {
  await refresh();
  if (name) papers.open({ parcel: `=${name}` });
  redraw();
}

/** Asks for a measured parcel's name and holder, and then shows it. @param {Values} known */
export const keepAndShow = (known) => keepParcel(known, show);

/** @param {File} file */
async function takeModel(file) {
  await call("PUT", "sigef-model", await asUpload(file));
  await refresh();
}

/** @param {Kept} parcel */
function sidesView(parcel) {
  const labels = parcel.sides.map(
    (side) => [side.neighbour, side.owner].filter(Boolean).join(" – ") || side.registration,
  );
  const line = (/** @type {Schemas["KeptSideRow"]} */ side, /** @type {number} */ place) =>
    pressable(
      () => editSide(parcel, place, show),
      h("b", `${side.start} → ${side.end}`),
      labels[place] ? h("span", labels[place]) : h("span.detail", t.papers.noNeighbour),
      h("span.detail", Object(t.papers.boundaries)[side.boundary] ?? side.boundary),
    );
  return h(
    "details.kept-list",
    h("summary", t.papers.sides(labels.filter(Boolean).length, labels.length)),
    parcel.sides.map(line),
  );
}

/** @param {Kept} parcel */
function cornersView(parcel) {
  const words = t.papers;
  const line = (/** @type {Schemas["KeptCornerRow"]} */ corner) =>
    pressable(
      () => editCorner(parcel, corner, show),
      h("b", corner.name),
      h("span", `${corner.code} ${corner.method}`),
      corner.stake && badge(corner.staked ? "good" : "warn", corner.staked ? words.staked : words.hasStake),
    );
  const all = button(words.allCorners, () => editAllCorners(parcel, show), { icon: "edit" });
  return h("details.kept-list", h("summary", words.corners), all, parcel.corners.map(line));
}

/** @param {import("./tool.js").ToolControls} tool */
function parcelView(tool) {
  controls = tool;
  const [words, parcel] = [t.papers, chosen(tool.form.texts.parcel)];
  if (!parcel) return null;
  const { name } = parcel;
  if (outlined !== name) refreshOutline();
  outlined = name;
  const choice = (/** @type {Kept} */ other) =>
    button(other.name, () => show(other.name), { pressed: other === parcel });
  const keepParts = () => correct("POST", "parcels/parts", undefined, { name }).then(refresh);
  return h(
    ".kept-parcel",
    kept.length > 1 && kept.length <= MOST_BUTTONS && h(".actions", kept.map(choice)),
    h("h3", name),
    h("p.detail", [parcel.owner, parcel.registration, parcel.municipality].filter(Boolean).join(" · ")),
    parcel.whole && h("p.detail", words.partOf(parcel.whole)),
    h(
      ".actions",
      button(words.holderAndTitle, () => editFacts(parcel, show), { icon: "edit" }),
      button(t.plan.firm, editFirm, { icon: "edit" }),
      !parcel.is_divided &&
        button(t.desk.divide.title, () => divide.open({ points: pointsOf(parcel) }), { icon: "divide" }),
      parcel.is_divided &&
        !parcel.parts.length &&
        button(words.keepParts, () => attempt(keepParts), { icon: "divide" }),
      parcel.incra &&
        button(hasModel ? words.modelKept : words.giveModel, () => pickFile((file) => attempt(() => takeModel(file))), {
          icon: hasModel ? "good" : "import",
        }),
    ),
    sidesView(parcel),
    cornersView(parcel),
  );
}

/** @param {Values} values */
const requestOf = ({ parcel, ...others }) => given({ ...others, parcel: parcel.slice(1) });

/** @typedef {Pick<Schemas["ParcelPapers"], "name" | "warnings" | "notes"> & {findings?: string[]}} Doubts */

/** Each of INCRA's findings once, after the vertices that have it. @param {Schemas["ParcelPapers"]} row @returns {Doubts} */
function doubtsOf({ name, warnings, notes, findings }) {
  const verticesWith = (/** @type {string} */ said) =>
    (findings ?? []).filter(({ message }) => message === said).map(({ vertex }) => vertex);
  const messages = [...new Set(findings?.map(({ message }) => message))];
  const grouped = messages.map((said) => `${listed(verticesWith(said), MOST_NAMES)}: ${said}`);
  return { name, warnings, notes, findings: findings && grouped };
}

/** What holds for the whole and for every part is said under the whole alone. @param {Schemas["ParcelPapers"][]} rows */
function doubtsView(rows) {
  const paragraphs = (/** @type {string[]} */ texts) => texts.map((text) => h("p", text));
  const isCommon = (/** @type {string} */ text) => rows.every((row) => [...row.warnings, ...row.notes].includes(text));
  return rows.map(doubtsOf).map(({ name, warnings, notes, findings }, place) => {
    const own = (/** @type {string[]} */ texts) => texts.filter((text) => !place || !isCommon(text));
    const [first, rest] = firstRows(findings ?? [], 8);
    return [
      rows.length > 1 && h("h3", name),
      own(warnings).length > 0 && notice("bad", t.papers.inDoubt, paragraphs(own(warnings))),
      findings &&
        (first.length
          ? notice("warn", t.desk.parcel.findings, paragraphs([...first, rest]))
          : !warnings.length && notice("good", t.desk.parcel.noFindings)),
      h(".detail", paragraphs(own(notes))),
    ];
  });
}

export const papers = officeTool({
  key: "papers",
  icon: "archive",
  title: () => t.papers.title,
  about: () => t.papers.about,
  refresh,
  unavailable: () =>
    !kept.length &&
    emptyState(
      "parcel",
      t.papers.none,
      t.papers.noneAdvice,
      button(t.desk.parcel.title, () => (location.hash = "office/parcel"), { kind: "primary" }),
    ),
  intro: parcelView,
  fields: () => [
    {
      key: "parcel",
      label: t.papers.parcel,
      choices: Object.fromEntries(kept.map(({ name }) => [`=${name}`, name])),
      wide: true,
    },
    { key: "paper", label: t.plan.paper, choices: PAPERS },
    { key: "scale", label: t.plan.scale, hint: t.plan.scaleHint },
    {
      key: "with_parts",
      label: t.papers.withParts,
      kind: "switch",
      wide: true,
      when: ({ parcel }) => chosen(parcel)?.parts.length,
    },
  ],

  async preview(values) {
    const report = await call("POST", "office/papers", requestOf(values));
    const shown = report.parcels
      .slice(report.parcels.length > 1 ? 1 : 0)
      .flatMap(({ name }) => chosen(`=${name}`) ?? []);
    return { report, rings: await Promise.all(shown.map(ringOf)) };
  },
  result: ({ report }) => [
    figuresTable(
      [t.papers.parcel, t.desk.parcel.area, t.desk.parcel.perimeter],
      report.parcels.map(({ name, area, perimeter }) => [name, landArea(area), length(perimeter)]),
    ),
    doubtsView(report.parcels),
    h(
      "details.kept-list",
      h("summary", t.papers.files),
      report.files.map((file) => h("p.detail", file)),
    ),
    h("p.detail", t.papers.drafts),
  ],
  backdrop: { paint: (brush) => paintRing(brush, outline.at, "accent", outline.name), edition: () => outline },
  extent: ({ rings }) => rings.flatMap(({ at }) => at),
  paint(brush, { rings }) {
    for (const { name, at } of rings) paintRing(brush, at, "accent", name);
  },
  papers: (values) => [
    officePaper(t.papers.readMemorial, "preview.html", "office/papers", requestOf(values)),
    officePaper(
      t.papers.download,
      `${values.parcel.slice(1, 60).replace(/[^\p{L}\p{N}]+/gu, "-")}.zip`,
      "office/papers",
      requestOf(values),
    ),
  ],
});
