/** What can be done while staking: store, go on, and the rest. */

import { call } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { chooseTarget, editDesignHeight } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import { length } from "../format.js";
import { t } from "../language.js";
import { ask, isMeasuring } from "../measuring.js";
import { attempt, play, tell } from "../notices.js";
import { prefer, preferences, state } from "../state.js";
import { badge, button, notice } from "../widgets.js";
import { isAtPole, stepsText } from "./guidance.js";

const LISTED = 12;

/** @param {Guidance} guidance */
function hasTrial({ shot }) {
  return state.daemon === "open" && state.recent.some((row) => row.shot === shot && row.role === "trial");
}

/** @param {Guidance} guidance */
async function store({ move = { turn: 0, stale: true } }) {
  const force = !move.within_tolerance;
  const miss = notice("bad", stepsText(move), h("p", t.stake.views[isAtPole() ? "pole" : "stake"]));
  if (force && !(await confirmed(t.stake.outOfTolerance, miss, t.stake.storeAnyway, "S"))) return;
  await attempt(async () => {
    /** @type {Shot} */
    const { name, staked } = await call("POST", "stakeout/store", { force });
    const isGood = !!staked?.within_tolerance;
    tell({ mood: isGood ? "good" : "warn", title: t.stake.stored(name, isGood), text: staked && stepsText(staked) });
  });
}

/** @param {string} method @param {string} route @param {Values} [body] */
const order = (method, route, body) => () => attempt(() => call(method, `stakeout${route}`, body));

/** @param {"next" | "previous" | "nearest"} to */
const step = (to) => () => attempt(() => call("POST", "stakeout/step", { to }), t.stake.noOther);

/** @param {Guidance} guidance */
export function mainActions(guidance) {
  const { move, staked, list, interval } = guidance;
  const hasOthers = list.length > 1 || !!interval;
  const isFresh = hasTrial(guidance);
  const goOn = staked && !isFresh ? "primary" : "";
  return h(
    ".actions.main",
    button(t.stake.store, () => store(guidance), {
      icon: "good",
      shortcut: "S",
      kind: isFresh && move?.within_tolerance ? "primary" : "",
      disabled: !isFresh || move?.stale || (isMeasuring() && !state.status.tracking),
    }),
    hasOthers
      ? button(t.stake.next, step("next"), { icon: "right", shortcut: "N", kind: goOn })
      : button(t.stake.another, chooseTarget, { icon: "stake", shortcut: "G", kind: goOn }),
    button(t.stake.tone, switchTone, {
      icon: preferences.tone ? "sound" : "silent",
      pressed: preferences.tone,
      kind: "bare",
    }),
  );
}

function switchTone() {
  prefer({ tone: !preferences.tone });
  if (preferences.tone) play(880, 1320);
}

/** @param {Guidance} guidance */
export function otherActions(guidance) {
  const { can, tracking } = state.status;
  const { list, interval, target, tolerances } = guidance;
  const words = t.stake;
  const keep = () =>
    attempt(async () => tell({ mood: "good", title: words.kept((await call("POST", "stakeout/keep")).name) }));
  const first = Math.max(0, list.findIndex(({ name }) => name === target) - LISTED / 3);
  const ticks = list
    .slice(first, first + LISTED)
    .map(({ name, staked }) => h("li", { "aria-current": name === target }, badge(staked ? "good" : "plain", name)));
  return h(
    ".others",
    h(
      ".actions",
      (list.length > 1 || !!interval) && [
        button(words.previous, step("previous"), { shortcut: "P" }),
        button(words.nearest, step("nearest"), { shortcut: "R" }),
        button(words.another, chooseTarget, { shortcut: "G" }),
      ],
      button(words.keep, keep, { shortcut: "K", disabled: !hasTrial(guidance) }),
      button(words.designHeight, editDesignHeight, { shortcut: "H" }),
      can.includes("turn") && [
        button(words.motor, () => ask("stakeout/turn"), { shortcut: "M" }),
        button(words.track, order("PUT", "/tracking", { on: !tracking }), { shortcut: "F", pressed: tracking }),
      ],
      button(words.stop, order("DELETE", ""), { shortcut: "Q" }),
    ),
    list.length > 1 && h("ul.ticks", ticks),
    h("small", words.tolerance(length(tolerances.horizontal), length(tolerances.vertical))),
  );
}
