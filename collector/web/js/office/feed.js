/** A crew's review of what its office has changed. */

import { call, get, refresher, Refusal } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { count, length } from "../format.js";
import { t } from "../language.js";
import { attempt, tell, tellEffect } from "../notices.js";
import { pager } from "../paging.js";
import { redraw, state } from "../state.js";
import { badge, button, card, emptyState, notice, spoken } from "../widgets.js";

/** @typedef {Schemas["OfficeChange"]} Change */

/** @type {Schemas["OfficeChanges"] | undefined} */
let changes;
/** What accepting all would do. Working it out loads the whole job, so it is not asked for after every shot. */
const outlook = { of: "", effect: /** @type {Effect | undefined} */ (undefined), problem: "" };
const pages = { waiting: pager(10, redraw), kept: pager(10, redraw) };

const refresh = refresher(async () => {
  changes = await get("feed");
  const of = JSON.stringify([changes.revision, changes.waiting, state.status.shots]);
  if (of === outlook.of) return;
  Object.assign(outlook, { effect: undefined, problem: "" });
  redraw();
  try {
    if (changes.waiting_count) outlook.effect = (await call("POST", "feed/preview", chosen())).effect;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    outlook.problem = error.message;
  }
  outlook.of = of;
});

/** With the revision that is on the screen, so that nothing unseen is accepted. @param {Change} [one] or else all */
function chosen(one) {
  return { revision: changes?.revision, things: one && [{ kind: one.kind, name: one.name }] };
}

/** One change's effect on the shots is not on the screen, so it is asked about if there is any. @param {Change} [one] */
async function accept(one) {
  const body = chosen(one);
  if (one) {
    const { effect } = await call("POST", "feed/preview", body);
    const touchesShots = effect.shots_moved || effect.shots_unplaced || effect.heights_lost;
    if (touchesShots && !(await confirmed(sentence(one.title), foreseen(effect), t.feed.accept))) return;
  }
  tellEffect(t.feed.accepted, (await call("POST", "feed/accept", body)).effect);
}

/** @param {Change} [one] */
async function keep(one) {
  const { effect } = await call("POST", "feed/keep", chosen(one));
  tell({ mood: "good", title: t.feed.keptYours, undoes: effect.entry });
}

/** @param {string} words */
const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1);

/** @param {Effect} effect */
function foreseen(effect) {
  const { shots_moved = 0, shots_unplaced = 0, shots_placed = 0, heights_lost = 0 } = effect;
  const words = t.feed.would;
  const parts = [
    shots_moved > 0 && words.move(shots_moved, length(effect.largest_horizontal), length(effect.largest_vertical)),
    shots_unplaced > 0 && words.unplace(shots_unplaced),
    shots_placed > 0 && words.place(shots_placed),
    heights_lost > 0 && words.loseHeights(heights_lost),
  ].filter(Boolean);
  return notice(parts.length ? "warn" : "good", parts.join(" ") || words.moveNothing);
}

/** @param {Change} one @param {boolean} isWaiting */
function changeView(one, isWaiting) {
  const { title, change, horizontal, vertical, notes } = one;
  const moves = [
    horizontal !== undefined && t.feed.horizontally(length(horizontal)),
    vertical !== undefined && t.feed.inHeight(length(vertical)),
  ].filter(Boolean);
  return h(
    ".office-change",
    { key: `${one.kind} ${one.name}` },
    h(
      "div",
      h("h3", sentence(title), " ", badge(change === "added" ? "plain" : "warn", t.feed.changes[change])),
      moves.length > 0 && h("p", h("strong", moves.join(" · "))),
      notes.map(spoken),
    ),
    h(
      ".actions",
      isWaiting && button(t.feed.keep, () => attempt(() => keep(one))),
      button(t.feed.accept, () => attempt(() => accept(one)), { icon: "good" }),
    ),
  );
}

/** @param {"waiting" | "kept"} which @param {Change[]} listed @param {number} all */
function listView(which, listed, all) {
  if (!pages[which].of(listed).length) pages[which].reset(); // the last page has been answered
  const shown = pages[which].of(listed);
  return [
    shown.map((one) => changeView(one, which === "waiting")),
    pages[which].view(shown.length),
    all > listed.length && h("p.detail", t.feed.more(count(all - listed.length))),
  ];
}

function view() {
  if (!changes) return false;
  const { waiting, waiting_count, kept, kept_count, problem } = changes;
  const words = t.feed;
  return h(
    ".office-changes",
    problem && notice("bad", words.otherSystem, spoken(problem)),
    !problem && !waiting_count && emptyState("good", words.nothingWaits, words.about),
    waiting_count > 0 &&
      card(
        words.waiting(waiting_count),
        false,
        outlook.effect && foreseen(outlook.effect),
        outlook.problem && notice("bad", words.cannotAccept, spoken(outlook.problem)),
        waiting_count > 1 &&
          h(
            ".actions",
            button(words.keepAll, () => attempt(() => keep())),
            button(words.acceptAll, () => attempt(() => accept()), { kind: "primary", disabled: !outlook.effect }),
          ),
        listView("waiting", waiting, waiting_count),
      ),
    kept_count > 0 && card(words.kept, false, h("p.detail", words.aboutKept), listView("kept", kept, kept_count)),
  );
}

/** @type {import("./tools.js").Tool} */
export const feed = {
  key: "feed",
  icon: "import",
  title: () => t.feed.title,
  about: () => t.feed.about,
  isOffered: () => !!state.status.office,
  refresh,
  view,
};
