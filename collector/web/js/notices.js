/** Says how an operation went: one short message at a time, and tones. */

import { call, get, Refusal, Unreachable } from "./api.js";
import { h } from "./dom.js";
import { farLength, length, listed, Mistyped } from "./format.js";
import { t } from "./language.js";
import { askToUndo, remedyButton } from "./screens/remedies.js";
import { redraw } from "./state.js";
import { button, notice, spoken } from "./widgets.js";

/** @import { Mood, Said } from "./widgets.js" */
/** @typedef {{mood: Mood, title: string, text?: string, said?: Said[], refusal?: Told, undoes?: number}} Toast */

const BRIEF_MS = 7000;
const LONG_MS = 20_000;
const FAR_METRES = 1000;

/** @type {Toast | undefined} */
let shown;
/** News that came while a refusal was being read. @type {Toast | undefined} */
let waiting;
let timer = 0;

/** Tells what happened unasked. Unless it is bad, it waits for a refusal to be read. @param {Toast} toast */
export function tellNews(toast) {
  if (shown?.refusal && toast.mood !== "bad")
    waiting = waiting?.mood === "warn" && toast.mood === "good" ? waiting : toast;
  else tell(toast);
}

/** @param {Toast} [toast] none clears it, and shows any news that has waited */
export function tell(toast = waiting) {
  clearTimeout(timer);
  if (toast === waiting || toast?.mood === "bad") waiting = undefined;
  shown = toast;
  if (toast) timer = setTimeout(() => tell(), toast.mood === "good" && !toast.said?.length ? BRIEF_MS : LONG_MS);
  redraw();
}

/** @param {Toast} toast @param {import("./dom.js").Child} [more] */
export function toastNotice({ mood, title, text, said = [], refusal }, more) {
  return notice(mood, title, text && h("p", text), said.map(spoken), spoken(refusal), more);
}

export function toastView() {
  const remedy = shown?.refusal && remedyButton(shown.refusal);
  const undoes = shown?.undoes;
  return h(
    ".toasts",
    { role: "status" },
    shown &&
      h(
        ".toast",
        toastNotice(shown, remedy && h(".actions", { onclick: () => tell() }, remedy)),
        !!undoes &&
          button(t.history.undo, () => attempt(() => undoOrAsk(undoes)), { icon: "undo", kind: "bare-on-phone" }),
        button(t.close, () => tell(), { icon: "close", kind: "bare" }),
      ),
  );
}

/** @param {unknown} error @param {string} [refused] a refusal's title @returns {Toast} */
export function failure(error, refused) {
  if (error instanceof Unreachable) return { mood: "bad", title: t.unanswered };
  if (error instanceof Mistyped) return { mood: "bad", title: error.message };
  if (!(error instanceof Refusal)) throw error;
  return { mood: "bad", title: error.answer.changed ? t.changed : (refused ?? t.refused), refusal: error.answer };
}

/** @param {() => Promise<unknown>} operation @param {string} [refused] */
export async function attempt(operation, refused) {
  tell();
  await operation().catch((error) => tell(failure(error, refused)));
}

/**
 * Sends a request, and sends it again with force if the daemon objects and the user insists. False if they do not.
 * @template T
 * @param {(force: boolean) => Promise<T>} send @param {(objection: Told) => Promise<boolean>} insists
 */
export async function orForced(send, insists) {
  try {
    return await send(false);
  } catch (error) {
    if (!(error instanceof Refusal && error.answer.can_force)) throw error;
    return (await insists(error.answer)) && send(true);
  }
}

/**
 * Makes a correction, says how far things moved, and offers to undo it.
 * @template {Method} M
 * @template {Route<M>} R
 * @param {M & Correcting<M, R>} method @param {R} route @param {Sent<M, R>} [body] @param {Query<M, R>} [query]
 */
export async function correct(method, route, body, query) {
  // The types of all correcting routes together are too many for the type check.
  const send = /** @type {(...request: unknown[]) => Promise<Schemas["Corrected"]>} */ (call);
  const { effect } = await send(method, route, body, query);
  tellEffect(t.effect.saved, effect);
}

/** What was just done is undone with no question, unless a setup stands on it. @param {number} entry */
async function undoOrAsk(entry) {
  return (await get("undo", { entry })).warnings.length ? askToUndo(entry, false) : undo(entry);
}

/** @param {number} entry */
export async function undo(entry) {
  tellEffect(t.effect.undone, (await call("POST", "undo", { entry })).effect);
}

/** Says how far things moved. @param {Effect} effect @param {string} unmoved if no point did */
export function effectText(effect, unmoved) {
  const moved = (effect.shots_moved ?? 0) + (effect.points_moved ?? 0);
  const { largest_horizontal: across = 0, largest_vertical: up = 0, names = [], taken_among = [] } = effect;
  const sized = (/** @type {number} */ metres) => (metres < FAR_METRES ? length(metres) : farLength(metres));
  const parts = [
    effect.added !== undefined && t.effect.points(effect.added, effect.updated ?? 0, effect.unchanged ?? 0),
    moved && t.effect.moved(moved, sized(across), sized(up)),
    effect.shots_placed && t.effect.placed(effect.shots_placed),
    effect.shots_unplaced && t.effect.unplaced(effect.shots_unplaced),
    effect.heights_gained && t.effect.heightsGained(effect.heights_gained),
    effect.heights_lost && t.effect.heightsLost(effect.heights_lost),
  ];
  return [
    names.length > 1 && t.effect.named(names[0], names[names.length - 1]),
    parts.filter(Boolean).join(" ") || unmoved,
    taken_among.length && t.effect.takenAmong(listed(taken_among, 10)),
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {string} title @param {Effect} effect @param {string[]} [notes] @param {string} [unmoved] if no point moved */
export function tellEffect(title, effect, notes = [], unmoved = t.effect.nothingMoved) {
  const { largest_horizontal: across = 0, largest_vertical: up = 0, taken_among = [], warnings = [] } = effect;
  const needsLook = effect.shots_unplaced || effect.heights_lost || taken_among.length || warnings.length;
  const mood = needsLook || Math.max(across, up) >= FAR_METRES ? "warn" : "good";
  tell({
    mood,
    title,
    text: effectText(effect, unmoved),
    said: [...new Set([...warnings, ...notes])],
    undoes: effect.undone ? undefined : effect.entry,
  });
}

/** @type {AudioContext | undefined} */
let audio;

/** Browsers allow sound only once the page has been touched. @param {number[]} pitches in hertz, one after another */
export function play(...pitches) {
  if (navigator.userActivation?.hasBeenActive === false) return;
  audio ??= new AudioContext();
  audio.resume();
  for (const [place, frequency] of pitches.entries()) {
    const [note, start] = [new OscillatorNode(audio, { frequency, type: "triangle" }), audio.currentTime + place / 5];
    note.connect(audio.destination);
    note.start(start);
    note.stop(start + 0.16);
  }
}
