/** The open job's settings and the folder's jobs; and the whole page while no job is open. */

import { Refusal } from "../api.js";
import { daemonTrouble } from "../banners.js";
import { pickFile } from "../dialogs/exchange.js";
import { editSettings } from "../dialogs/settings.js";
import { h } from "../dom.js";
import { helpButton } from "../help.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { attempt, tell, toastView } from "../notices.js";
import { plain } from "../paging.js";
import { redraw, state } from "../state.js";
import { rebuildJob } from "../sync/forms.js";
import { badge, button, card, emptyState, notice, pressable, searchBox, segments, spoken } from "../widgets.js";
import { bringJob, folder, quit, refreshJobs, shotsText, showJob, when } from "./actions.js";
import { refreshSettings, settingRows } from "./job_settings.js";
import { newJob, practise } from "./new_job.js";
import { pairPhone } from "./pairing.js";

const SEARCHED_FROM = 7; // jobs
const OF_ANOTHER_KIND = ["jobs.not_a_job_file", "jobs.not_a_grid"];

/** @type {"jobs" | "archived"} */
let shelf = "jobs";
let sought = "";

const bringIn = () => pickFile((file) => attempt(() => bring(file)));
const rebuildButton = () => button(t.sync.rebuild, rebuildJob, { icon: "cloud" });
const quitButton = () => button(t.jobs.quit, () => attempt(quit), { icon: "power" });

/** A file that is neither a job nor a geoid grid goes to the open job's preview. @param {File} file */
async function bring(file) {
  if (/\.job$/i.test(file.name)) return bringJob(file);
  try {
    await bringJob(file);
  } catch (error) {
    if (!(error instanceof Refusal && OF_ANOTHER_KIND.includes(error.answer.code))) throw error;
    if (state.status.job) (await import("../office/bring_in.js")).bringIn(file);
    else tell({ mood: "warn", title: t.jobs.notAJob(file.name), text: t.jobs.openFirst });
  }
}

/** @type {import("../shell.js").Screen} */
export const jobs = {
  refresh: () => Promise.all([refreshSettings(), refreshJobs()]),
  view: () => h(".columns.even.jobs", !!state.app.folder && listCard(), openCard()),
};

function openCard() {
  const { folder: path, name } = state.app;
  return h(
    ".side",
    card(name ?? t.jobs.settings.title, false, settingRows()),
    path &&
      card(
        t.jobs.application,
        false,
        h(
          ".actions",
          button(t.jobs.pairing.title, () => attempt(pairPhone), { icon: "phone" }),
          button(t.jobs.practise, practise, { icon: "live" }),
          rebuildButton(),
          quitButton(),
        ),
        h("p.detail", t.jobs.keptIn(path)),
      ),
  );
}

function listCard() {
  const words = t.jobs;
  if (!folder.archived?.length) shelf = "jobs";
  const all = folder[shelf] ?? [];
  const canSearch = all.length >= SEARCHED_FROM;
  const listed = all.filter(({ name }) => !canSearch || plain(name).includes(plain(sought)));
  const row = (/** @type {Schemas["JobSummary"]} */ job) =>
    pressable(
      () => showJob(job),
      h(".title", h("strong", job.name), h("small", `${shotsText(job)} · ${when(job.changed)}`)),
      job.practice && badge("plain", words.practiceName),
      job.open && badge("good", words.isOpen),
      icon("right"),
    );
  const turnTo = (/** @type {typeof shelf} */ wanted) => {
    shelf = wanted;
    redraw();
  };
  const search = (/** @type {string} */ text) => {
    sought = text;
    redraw();
  };
  return card(
    words.title,
    [button(words.bringIn, bringIn, { icon: "import" }), button(words.new, newJob, { icon: "plus", kind: "primary" })],
    !!folder.archived?.length && segments(words.shelves, shelf, turnTo),
    canSearch && searchBox(sought, search),
    h(".list.folder", listed.map(row)),
    folder.jobs && !listed.length && h("p.detail", t.points.noneFound),
  );
}

/** The page of an application that has no job open. */
export function homeView() {
  const words = t.jobs;
  const { notices, folder: path } = state.app;
  const hasJobs = !!(folder.jobs?.length || folder.archived?.length);
  /** @param {import("../icons.js").IconName} picture @param {string} title @param {string} about @param {() => unknown} start */
  const way = (picture, title, about, start) =>
    h(
      "button.way",
      { type: "button", "aria-label": title, onclick: () => start() },
      icon(picture),
      h("strong", title),
      h("span", about),
    );
  const [trouble, remedy] = daemonTrouble();
  return [
    h(
      "header.bar",
      h("strong.brand", "collector"),
      quitButton(),
      helpButton(),
      button(t.settings.title, editSettings, { icon: "settings", kind: "bare" }),
    ),
    h(
      "main.home",
      state.daemon !== "open" && notice("bad", trouble, h("p", remedy)),
      notices.length > 0 && notice("warn", words.notResumed, notices.map(spoken)),
      h("h1", hasJobs ? words.chooseOne : words.welcome),
      h(
        ".ways",
        way("live", words.practise, words.practiseAbout, practise),
        way("setup", words.begin, words.beginAbout, newJob),
      ),
      hasJobs && listCard(),
      h(".actions", !hasJobs && button(words.bringInJob, bringIn, { icon: "import" }), rebuildButton()),
      path && h("p.detail", words.keptIn(path)),
    ),
    toastView(),
  ];
}

export function quitView() {
  return emptyState("good", t.jobs.hasQuit, t.jobs.hasQuitAdvice);
}
