/** The job's crews, and merging more of them. Whatever is chosen here is shown with its effect before it is stored. */

import { call, get, refresher } from "../api.js";
import { noticesCard } from "../banners.js";
import { openDialog } from "../dialogs/dialog.js";
import { pickFile } from "../dialogs/exchange.js";
import { fieldSet } from "../dialogs/fields.js";
import { h } from "../dom.js";
import { listed, shotCount } from "../format.js";
import { t } from "../language.js";
import { plan, refreshLayers } from "../map/layers.js";
import { mapView } from "../map/view.js";
import { viewport } from "../map/viewport.js";
import { attempt, effectText, failure, tell, tellEffect, toastNotice } from "../notices.js";
import { paintContents } from "../office/file_contents.js";
import { toolLayout } from "../office/layout.js";
import { placed } from "../office/picking.js";
import { redraw, show, state } from "../state.js";
import { button, emptyState, named, notice, pressable } from "../widgets.js";
import { broughtView, crewView } from "./crew_cards.js";
import { decidesAny, decisionSet } from "./decisions.js";

/** @typedef {{label: string, upload?: string, job?: string, notes?: string[]}} ChosenJob */
/** @typedef {ChosenJob & {key: number, asksName: boolean, form: import("../dialogs/fields.js").FieldSet}} Source */
/** @typedef {Schemas["CrewsOverview"] & Partial<Schemas["MergePreview"]>} Standing */

const TYPING_MS = 300;

/** @type {Source[]} */
let sources = [];
/** @type {Standing | undefined} the crews with the chosen jobs merged, and nothing decided */
let standing;
/** @type {Effect | undefined} of all that is chosen */
let effect;
/** @type {import("../notices.js").Toast | undefined} */
let refusal;
let [standsFor, previewed, editions, added, timer] = ["", "", 0, 0, 0];
let isStoring = false;

function changed() {
  clearTimeout(timer);
  timer = setTimeout(look, TYPING_MS);
  redraw();
}

const decisions = decisionSet(changed);

const crewOf = (/** @type {Source} */ { form }) => form.texts.crew?.trim() || undefined;
const jobs = () => sources.map((source) => ({ upload: source.upload, job: source.job, crew: crewOf(source) }));
const chosen = () => standing && decisions.request(standing);
/** A preview takes a process of its own, so it is made again only after a correction, and not after each shot. */
const basis = () => JSON.stringify([jobs(), plan.outline?.revision, t.locale, state.status.units]);
const asked = () => JSON.stringify([basis(), chosen()]);

const look = refresher(async () => {
  if (isStoring) return;
  const [base, wanted] = [basis(), jobs()];
  let question = asked();
  try {
    if (!wanted.length) standing = await get("crews");
    if (wanted.length && question === previewed) return;
    if (wanted.length && standsFor !== base) {
      standing = undefined;
      standing = await call("POST", "merge/preview", { jobs: wanted });
      [editions, viewport.showsAll] = [editions + 1, true];
    }
    const decided = chosen();
    [standsFor, question] = [base, JSON.stringify([base, decided])];
    if (question === previewed) return;
    const isDecided = decided && decidesAny(decided);
    effect = (isDecided ? await call("POST", "merge/preview", { jobs: wanted, ...decided }) : standing)?.effect;
    refusal = undefined;
  } catch (error) {
    [refusal, effect] = [failure(error), undefined];
    const { code, params } = refusal.refusal ?? {};
    for (const source of code === "crews.name_taken" ? sources : [])
      source.asksName ||= params?.file === (source.job ? `${source.job}.job` : source.label);
    if (!standing) [standsFor, question] = ["", JSON.stringify([base, undefined])];
  }
  previewed = question;
});

/** @param {ChosenJob} chosen */
function add(chosen) {
  const form = fieldSet(() => [{ key: "crew", label: t.crews.otherName, wide: true }], redraw, changed);
  const isListed = sources.some(({ job }) => job && job === chosen.job);
  if (!isListed) sources.push({ ...chosen, key: added++, asksName: false, form });
  show("office/crews");
  refresh();
}

/** Opens the preview of merging a job's file. @param {File} file */
export async function mergeFile(file) {
  add({ label: file.name, ...(await call("POST", "merge/files", file, { name: file.name })) });
}

/** Opens the preview of merging another job of the application's folder. @param {{name: string}} job */
export function mergeJob({ name }) {
  add({ label: name, job: name });
}

async function chooseFromFolder() {
  const others = (await get("jobs")).filter(({ open, shots }) => !open && shots !== undefined);
  const line = (/** @type {Schemas["JobSummary"]} */ job) =>
    pressable(
      () => {
        dialog.close();
        mergeJob(job);
      },
      named(job.name, shotCount(job.shots ?? 0)),
    );
  const dialog = openDialog(t.crews.addFromFolder, () =>
    h(".content", others.length ? h(".list", others.map(line)) : h("p.detail", t.points.noneFound)),
  );
}

/** @param {Source[]} kept */
function keepOnly(kept) {
  [sources, standing, effect, refusal, standsFor, previewed] = [kept, undefined, undefined, undefined, "", ""];
  decisions.clear();
  refresh();
  redraw();
}

async function store() {
  const [wanted, decided] = [jobs(), chosen()];
  isStoring = true;
  tell();
  try {
    const done = wanted.length
      ? await call("POST", "merge", { jobs: wanted, ...decided })
      : await call("POST", "crews/decisions", decided);
    if (done.effect) tellEffect(wanted.length ? t.crews.merged : t.effect.saved, done.effect, [], t.crews.unmoved);
    isStoring = false;
    keepOnly([]);
  } catch (error) {
    tell(failure(error));
    [isStoring, standsFor, previewed] = [false, "", ""]; // the job may have changed since the preview
    refresh();
  }
}

async function refresh() {
  await refreshLayers();
  await look();
}

/** @param {Effect} shown */
function effectView(shown) {
  const [words, { tie = [], untie = [] } = {}] = [t.crews, chosen()];
  // The questions may be out of view, and must not be passed unawares.
  const { differing = [], disputed = [], apart = [] } = standing && sources.length ? decisions.open(standing) : {};
  return notice(
    shown.shots_unplaced || shown.heights_lost || differing.length || disputed.length ? "warn" : "plain",
    words.ifStored(effectText(shown, words.unmoved)),
    differing.length > 0 && h("p", words.projectStands(listed(differing, 5))),
    disputed.length > 0 && h("p", words.eachKeeps(listed(disputed, 5))),
    apart.length > 0 && h("p", words.stayApart(listed(apart, 5))),
    tie.length > 0 && h("p", words.willTie(listed(tie, 8))),
    untie.length > 0 && h("p", words.willUntie(listed(untie, 8))),
  );
}

function panel() {
  const words = t.crews;
  const brought = standing?.brought?.length === sources.length ? standing.brought : [];
  const others = standing?.crews.filter(({ name }) => !brought.some(({ crew }) => crew === name)) ?? [];
  const sourceView = (/** @type {Source} */ source, /** @type {number} */ place) =>
    broughtView(
      source,
      brought[place],
      standing?.crews.find(({ name }) => name === brought[place]?.crew),
      () => keepOnly(sources.filter((other) => other !== source)),
    );
  return [
    h(".stack", sources.length > 0 && h("h3", words.toMerge), sources.map(sourceView)),
    h(".stack", standing?.system && notice("plain", words.takesSystem(standing.system))),
    h(".stack", !sources.length && others.length > 0 && [h("h3", words.inJob), others.map(crewView)]),
    h(".stack", !sources.length && standing?.crews.length === 0 && emptyState("crews", words.none, words.noneAdvice)),
    h(".stack", standing && decisions.view(standing)),
    h(".stack", !sources.length && noticesCard()),
    h(
      ".actions",
      button(words.addFile, () => pickFile((file) => attempt(() => mergeFile(file))), { icon: "import" }),
      state.app.folder && button(words.addFromFolder, () => attempt(chooseFromFolder), { icon: "folder" }),
    ),
  ];
}

/** @type {import("../office/tools.js").Tool} */
export const crewsTool = {
  key: "crews",
  icon: "crews",
  title: () => t.crews.title,
  about: () => t.crews.about,
  isOffered: () => sources.length > 0 || !!state.status.crews,
  refresh,
  view() {
    const [isCurrent, points] = [previewed === asked(), standing?.points ?? []];
    const [isWaiting, decided] = [isStoring || !isCurrent, chosen()];
    const map = mapView({
      paint: (brush) => paintContents(brush, { points }),
      extent: points.length ? placed(points) : undefined,
      edition: ["crews", editions, points.length],
    });
    const action = sources.length ? t.crews.merge : t.office.apply;
    const hasChosen = sources.length > 0 || (!!decided && decidesAny(decided));
    return toolLayout(
      t.crews.title,
      panel(),
      map,
      hasChosen && [
        h(
          ".of-crews",
          { role: "status", "aria-busy": !isCurrent },
          refusal ? toastNotice(refusal) : effect && effectView(effect),
        ),
        button(t.cancel, () => keepOnly([]), { disabled: isStoring }),
        button(isWaiting ? t.office.working : action, store, {
          kind: "primary",
          icon: isWaiting ? "waiting" : undefined,
          disabled: isWaiting || !effect,
        }),
      ],
    );
  },
};
