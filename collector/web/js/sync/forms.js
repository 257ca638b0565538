/** The settings of sync, and rebuilding a lost job from the server. */

import { call } from "../api.js";
import { confirmed, openDialog } from "../dialogs/dialog.js";
import { pickFile } from "../dialogs/exchange.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { icon } from "../icons.js";
import { openJob, refreshJobs, shotsText, when } from "../jobs/actions.js";
import { t } from "../language.js";
import { attempt, tell } from "../notices.js";
import { state } from "../state.js";
import { button, pressable } from "../widgets.js";

/** @typedef {Schemas["SyncRequest"]} Wanted */

const MAX_FILE_BYTES = 500_001; // the daemon refuses a longer one

/**
 * Asks for a server and a login. A secret is never shown again, and is sent only if it is given anew.
 * @param {Partial<Schemas["SyncStatus"]>} now
 * @param {{title: string, about: string, office: string, action?: string}} words
 * @param {(wanted: Wanted) => Promise<unknown>} submit
 * @param {import("../dialogs/form.js").Form["other"]} [other]
 */
function askForServer(now, { title, about, office, action }, submit, other) {
  const words = t.sync;
  /** @type {{creds?: string, ca?: string}} */
  const files = {};
  const isKept = { creds: now.login?.has_creds, ca: now.login?.has_ca };
  /** @param {"creds" | "ca"} key @param {() => void} redraw */
  function fileButton(key, redraw) {
    const isThere = files[key] === undefined ? !!isKept[key] : !!files[key];
    const take = (/** @type {string} */ text) => {
      files[key] = text;
      redraw();
    };
    const choose = () => pickFile(async (file) => take((await file.slice(0, MAX_FILE_BYTES).text()) || " "));
    return isThere
      ? button(words.remove[key], () => take(""), { icon: "close" })
      : button(words.choose[key], choose, { icon: "import" });
  }
  return openForm({
    title,
    action,
    intro: h("p.detail", about),
    fields: [
      { key: "server", label: words.server, value: now.server, hint: words.serverHint, required: true, wide: true },
      { key: "project", label: words.project, value: now.project, required: true, wide: true },
      { key: "user", label: words.user, value: now.login?.user },
      { key: "password", label: words.password, kind: "secret", hint: now.login?.has_password ? words.kept : "" },
      { key: "office", label: office, kind: "switch", value: now.office },
    ],
    below: (redraw) => h(".actions.sync-files", fileButton("ca", redraw), fileButton("creds", redraw)),
    submit: ({ server, project, office, user, password }) =>
      submit({ server, project, office, user: user ?? "", password: password ?? (user ? undefined : ""), ...files }),
    other,
  });
}

/** @param {Schemas["SyncStatus"]} now */
export function editSync(now) {
  const words = t.sync;
  return askForServer(
    now,
    { title: words.title, about: words.about(state.status.crew ?? ""), office: words.isOffice },
    (wanted) => call("PUT", "sync", wanted),
    now.state !== "off" && [words.switchOff, () => call("DELETE", "sync")],
  );
}

export function rebuildJob() {
  const words = t.sync;
  const texts = { title: words.rebuild, about: words.rebuildAbout, office: words.wasOffice, action: words.look };
  askForServer({}, texts, async (wanted) => chooseJournal(wanted, await call("POST", "sync/journals", wanted)));
}

/** @param {Wanted} wanted @param {Schemas["ServerJournal"][]} journals */
function chooseJournal(wanted, journals) {
  const words = t.sync;
  /** @param {Schemas["ServerJournal"]} chosen */
  async function rebuild({ journal, crew }) {
    dialog.close();
    tell({ mood: "plain", title: words.rebuilding });
    const job = await call("POST", "sync/rebuild", { ...wanted, journal, name: crew });
    tell();
    refreshJobs();
    const explanation = h("p", t.jobs.broughtIn(job.name, shotsText(job)));
    if (await confirmed(t.jobs.openIt, explanation, t.jobs.open)) await openJob(job);
  }
  const row = (/** @type {Schemas["ServerJournal"]} */ each) =>
    pressable(
      () => attempt(() => rebuild(each)),
      h(".title", h("strong", each.crew), h("small", words.lastSent(when(each.time), count(each.entries)))),
      icon("right"),
    );
  const dialog = openDialog(words.whichJob, () =>
    h(".content", journals.length ? h(".list", journals.map(row)) : h("p", words.noJobs)),
  );
}
