/** What can be done with one job of the folder: open, rename, archive, back up, restore, download and bring in. */

import { call, get, refresher, request } from "../api.js";
import { confirmed, openDialog } from "../dialogs/dialog.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { shotCount } from "../format.js";
import { t } from "../language.js";
import { attempt, tell } from "../notices.js";
import { saveFile } from "../office/documents.js";
import { state } from "../state.js";
import { button, notice } from "../widgets.js";
import { changeJob } from "./following.js";

/** @typedef {Schemas["JobSummary"]} Job */

const GRID_FILE = /\.(tiff?|gtx|byn|isg|txt|xyz)$/i;

/** The folder's jobs, and those of its archive. @type {{jobs?: Job[], archived?: Job[]}} */
export const folder = {};

export const refreshJobs = refresher(async () => {
  if (!state.app.folder) return;
  [folder.jobs, folder.archived] = await Promise.all([get("jobs"), get("jobs", { archived: true })]);
});

/** @param {Job} job @returns {`jobs/${string}`} */
const routeOf = ({ name }) => `jobs/${encodeURIComponent(name)}`;

const canMerge = (/** @type {Job} */ job) => !!state.status.job && !job.open && job.shots !== undefined;

// Loaded when asked for, since the office's tools bring jobs in through this module.
const merge = async (/** @type {Job} */ job) => (await import("../crews/tool.js")).mergeJob(job);

/** @param {number} seconds since 1970 */
export const when = (seconds) =>
  new Date(seconds * 1000).toLocaleString(t.locale, { dateStyle: "short", timeStyle: "short" });

/** Counts the shots of a job or of a backup. An office's job may have only its crews'. @param {Pick<Job, "shots" | "crew_shots">} job */
export function shotsText({ shots, crew_shots }) {
  if (shots === undefined) return t.jobs.unreadable;
  if (!crew_shots) return shotCount(shots);
  const ofCrews = t.jobs.ofCrews(shotCount(crew_shots));
  return shots ? `${shotCount(shots)} + ${ofCrews}` : ofCrews;
}

/** @param {Job} job */
export const openJob = ({ name }) => changeJob(() => call("PUT", "jobs/open", { name }), "live");

/** A change of the open job's file loads the page anew. @param {Job} job @param {() => Promise<unknown>} change @param {string} done */
async function changeFile(job, change, done) {
  if (job.open) return changeJob(change, "jobs", done);
  await change();
  tell({ mood: "good", title: done });
  await refreshJobs();
}

/** @param {Job} job */
function rename(job) {
  openForm({
    title: t.jobs.rename,
    fields: [{ key: "name", label: t.name, value: job.name, required: true, wide: true }],
    submit: async (_, { name }) =>
      name && changeFile(job, () => call("PATCH", routeOf(job), { name }), t.jobs.renamed(name)),
  });
}

/** @param {Job} job */
async function archive(job) {
  const [words, archived] = [t.jobs, !job.archived];
  if (job.open && !(await confirmed(`${words.archive}: ${job.name}`, h("p", words.archiveOpen), words.archive))) return;
  const done = (archived ? words.wasArchived : words.wasUnarchived)(job.name);
  await changeFile(job, () => call("PATCH", routeOf(job), { archived }), done);
}

/** @param {Job} job @param {Schemas["BackupSummary"]} copy */
async function restore(job, copy) {
  const [words, { backup, time }] = [t.jobs, copy];
  const explanation = [
    h("p", words.restoreWhat(when(time), shotsText(copy), shotsText(job))),
    h("p", words.restoreKeeps),
  ];
  if (!(await confirmed(`${words.restore}: ${job.name}`, explanation, words.restore))) return;
  await changeFile(job, () => request("POST", `${routeOf(job)}/restore`, { backup }), words.restored(job.name));
}

/** @param {Job} job */
async function download(job) {
  const name = `${job.name}.job`;
  saveFile(await (await request("GET", `${routeOf(job)}/file`)).blob(), name);
  tell({ mood: "good", title: t.exchange.exported(name) });
}

/** @param {Job} job */
export function showJob(job) {
  const words = t.jobs;
  /** @type {Schemas["BackupSummary"][]} */
  let backups = [];
  const refresh = refresher(async () => {
    backups = await (await request("GET", `${routeOf(job)}/backups`)).json();
    dialog.redraw();
  });
  const leaveFor = (/** @type {(job: Job) => unknown} */ action) => () => {
    dialog.close();
    attempt(async () => action(job));
  };
  const backUp = async () => {
    await request("POST", `${routeOf(job)}/backups`);
    tell({ mood: "good", title: words.backedUp(job.name), text: words.sameDisk });
  };
  const backupRow = (/** @type {Schemas["BackupSummary"]} */ copy) =>
    h(
      ".row",
      h(".title", h("strong", when(copy.time)), h("small", shotsText(copy))),
      button(
        words.restore,
        leaveFor(() => restore(job, copy)),
        { icon: "undo" },
      ),
    );
  const dialog = openDialog(job.name, () => [
    h(
      ".content",
      h("p.detail", [shotsText(job), job.crs, when(job.changed)].filter(Boolean).join(" · ")),
      job.shots === undefined && notice("warn", words.unreadable, h("p", words.unreadableAdvice)),
      h(
        ".job-actions",
        button(words.rename, leaveFor(rename), { icon: "edit" }),
        button(job.archived ? words.unarchive : words.archive, leaveFor(archive), { icon: "archive" }),
        button(words.backUp, leaveFor(backUp), { icon: "copy" }),
        button(words.download, leaveFor(download), { icon: "import" }),
        canMerge(job) && button(t.crews.mergeInto(state.app.name ?? ""), leaveFor(merge), { icon: "crews" }),
      ),
      backups.length > 0 && h("section", h("h3", words.backups), h(".list.backups", backups.map(backupRow))),
    ),
    !job.open && !job.archived && h("footer", button(words.open, leaveFor(openJob), { kind: "primary" })),
  ]);
  refresh();
}

/** Keeps a job's file in the folder and offers to open it, or keeps the geoid grid that such a job needs. @param {File} file */
export async function bringJob(file) {
  const words = t.jobs;
  if (GRID_FILE.test(file.name)) {
    const { name } = await call("POST", "geoids", file, { name: file.name });
    return tell({ mood: "good", title: words.gridKept(name) });
  }
  const job = await call("POST", "jobs/file", file, { name: file.name });
  refreshJobs();
  const explanation = h("p", words.broughtIn(job.name, shotsText(job)));
  const mergeIt = () => {
    document.querySelector("dialog")?.close();
    attempt(() => merge(job));
  };
  const orMerge = canMerge(job) && button(t.crews.mergeInto(state.app.name ?? ""), mergeIt, { icon: "crews" });
  if (await confirmed(words.openIt, [explanation, orMerge && h(".actions", orMerge)], words.open)) await openJob(job);
}

export async function quit() {
  if (!(await confirmed(t.jobs.quit, h("p", t.jobs.quitWhy), t.jobs.quit))) return;
  await call("POST", "app/quit");
  state.hasQuit = true;
  tell();
}
