/** How the job's sync stands: a small sign in the bar, and the dialog behind it. */

import { get } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { count, shotCount } from "../format.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { redraw, state } from "../state.js";
import { button, notice, pressable, spoken } from "../widgets.js";
import { editSync } from "./forms.js";

/** @typedef {Schemas["SyncStatus"]} Sync */

const LOOKING_MS = 1500;

/** @type {Sync | undefined} */
let sync;
/** @type {ReturnType<typeof openDialog> | undefined} */
let dialog;
let isLooking = false;

// It is asked for, and is no event: each status has every screen ask for its data again, which a shot should cost once.
async function look() {
  if (isLooking || !state.status?.syncs || state.daemon !== "open" || document.hidden) return;
  isLooking = true;
  const now = await get("sync").catch(() => sync);
  isLooking = false;
  if (JSON.stringify(now) === JSON.stringify(sync)) return;
  sync = now;
  dialog?.redraw();
  redraw();
}
setInterval(look, LOOKING_MS);

/** @param {Sync} sync @returns {[import("../widgets.js").Mood, string]} */
function summary({ state, pending, pending_shots, problem, refused }) {
  const words = t.sync;
  const unsent = pending_shots ? words.shotsNotSent(shotCount(pending_shots)) : pending ? words.changesNotSent : "";
  if (state !== "connected") return ["warn", `${words.offline} · ${unsent || words.allSent}`];
  if (problem || refused.some(({ stands }) => stands)) return ["warn", unsent || words.needsALook];
  return unsent ? ["plain", unsent] : ["good", words.allSent];
}

export function syncSign() {
  if (!state.status.syncs) sync = undefined;
  if (!sync || sync.state === "off") return false;
  const [mood, text] = summary(sync);
  const label = `${t.sync.title}: ${text}`;
  return h(
    "button.sync-sign",
    { type: "button", class: mood === "warn" ? "waits" : "", title: label, "aria-label": label, onclick: showSync },
    icon(mood === "warn" ? "cloudOff" : mood === "good" ? "cloudDone" : "cloud"),
    sync.pending_shots > 0 && h("span", count(sync.pending_shots)),
  );
}

/** Its row among the job's settings. */
export function syncRow() {
  const about = state.status.syncs ? [sync?.project, sync && summary(sync)[1]].join(" · ") : t.sync.off;
  const open = () => (state.status.syncs ? showSync() : attempt(async () => editSync(await get("sync"))));
  return pressable(open, h(".title", h("strong", t.sync.title), h("small", about)), icon("right"));
}

async function showSync() {
  const words = t.sync;
  const edit = () => {
    dialog?.close();
    attempt(async () => editSync(await get("sync")));
  };
  dialog = openDialog(words.title, () => [
    h(".content", sync && details(sync)),
    h("footer", button(words.settings, edit, { icon: "settings" })),
  ]);
  look();
  await dialog.closed;
  dialog = undefined;
}

/** @param {Sync} sync */
function details(sync) {
  const words = t.sync;
  return [
    notice(...summary(sync), spoken(sync.problem ?? undefined)),
    sync.refused.map(({ crew, cause, stands }) =>
      notice(
        stands ? "warn" : "plain",
        crew ?? words.theOffice,
        spoken(cause),
        !stands && h("p", words.nothingMissing),
      ),
    ),
    (sync.branch ?? 1) > 1 && h("p", words.forked),
    sync.crews.length > 0 &&
      h(
        ".list",
        sync.crews.map(({ name, shots }) => h(".row", h(".title", h("strong", name), h("small", shotCount(shots))))),
      ),
    h("p.detail", `${sync.project} · ${sync.office ? words.theOffice : state.status.crew} · ${sync.server}`),
  ];
}
