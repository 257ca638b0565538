/** What can be done while staking: store, go on, and the rest. */

import { call, get } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { chooseTarget, editDesignHeight } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import { length } from "../format.js";
import { t } from "../language.js";
import { ask, isMeasuring } from "../measuring.js";
import { attempt, orForced, play, tell } from "../notices.js";
import { prefer, preferences, stakeView, state } from "../state.js";
import { badge, button, notice, spoken } from "../widgets.js";
import { staleness, stepsText, targetText } from "./guidance.js";

const LISTED = 12;
const POLL_MS = 100;

/** @param {Guidance} guidance */
function hasTrial({ shot }) {
  return state.daemon === "open" && state.recent.some((row) => row.shot === shot && row.role === "trial");
}

/**
 * Acts on the reading that the guidance shows. An instrument that keeps measuring is stopped meanwhile, since each
 * new reading would outdate that one.
 * @param {Guidance} guidance @param {(guidance: Guidance) => Promise<unknown>} act
 */
function withReading(guidance, act) {
  return attempt(async () => {
    if (!state.status.tracking) return act(guidance);
    await call("PUT", "stakeout/tracking", { on: false });
    try {
      while (/** @type {Status} */ (await get("status")).busy)
        await new Promise((resume) => setTimeout(resume, POLL_MS));
      await act({ ...guidance, ...(await get("stakeout")), target: guidance.target });
    } finally {
      await call("PUT", "stakeout/tracking", { on: true });
    }
  });
}

/** @param {Guidance} guidance */
async function store(guidance) {
  const { shot, target, move = { turn: 0, stale: true } } = guidance;
  const words = t.stake;
  const stale = staleness(guidance);
  /** @param {Told} [objection] the daemon's */
  const insists = (objection) =>
    confirmed(
      move.within_tolerance ? words.oldReading : words.outOfTolerance,
      [
        stale && notice("bad", `${words.stale.title}: ${stale}`, h("p", words.mayHaveMoved)),
        notice(move.within_tolerance ? "plain" : "bad", stepsText(move), h("p", words.views[stakeView()])),
        h("small", `${t.shot.heading(shot ?? 0)} → ${targetText(guidance).join(" · ")}`),
        spoken(objection),
      ],
      words.storeAnyway,
      "S",
    );
  /** @param {boolean} force */
  const send = (force) => call("POST", "stakeout/store", { force, shot, target });
  const misses = !move.within_tolerance && !guidance.surface; // a grade stake is stored with its cut or fill
  const stored = await (stale || misses ? (await insists()) && send(true) : orForced(send, insists));
  if (!stored) return;
  const { name, staked } = stored;
  if (guidance.surface)
    return tell({ mood: "good", title: words.stored(name, true), text: stepsText({ up: staked?.up }) });
  const isGood = !!staked?.within_tolerance;
  tell({ mood: isGood ? "good" : "warn", title: words.stored(name, isGood), text: staked && stepsText(staked) });
}

/** @param {Guidance} guidance */
async function keep({ shot, target }) {
  const { name } = await call("POST", "stakeout/keep", { shot, target });
  tell({ mood: "good", title: t.stake.kept(name) });
}

/** @param {"next" | "previous" | "nearest" | "offset"} to @param {Guidance} from */
const step =
  (to, { target }) =>
  () =>
    attempt(() => call("POST", "stakeout/step", { to, target }));

/** @param {Guidance} guidance */
export function mainActions(guidance) {
  const { move, staked, list, interval } = guidance;
  const hasOthers = list.length > 1 || !!interval;
  const isFresh = hasTrial(guidance);
  const goOn = staked && !isFresh ? "primary" : "";
  return h(
    ".actions.main",
    button(t.stake.store, () => withReading(guidance, store), {
      icon: "good",
      shortcut: "S",
      kind: isFresh && move?.within_tolerance ? "primary" : "",
      disabled: !isFresh || move?.stale || (isMeasuring() && !state.status.tracking),
    }),
    staked && guidance.slope && guidance.construction_offset && !guidance.catch_shot
      ? button(t.roads.offsetStake, step("offset", guidance), { icon: "right", shortcut: "O", kind: goOn })
      : hasOthers
        ? button(t.stake.next, step("next", guidance), { icon: "right", shortcut: "N", kind: goOn })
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
  const { list, interval, target, tolerances, staked } = guidance;
  const words = t.stake;
  const first = Math.max(0, list.findIndex(({ name }) => name === target) - LISTED / 3);
  const ticks = list
    .slice(first, first + LISTED)
    .map(({ name, staked, missed, staked_by }) =>
      h(
        "li",
        { "aria-current": name === target },
        badge(staked ? "good" : missed ? "bad" : "plain", staked_by ? `${name} · ${staked_by}` : name),
      ),
    );
  return h(
    ".others",
    h(
      ".actions",
      (list.length > 1 || !!interval) && [
        guidance.slope &&
          staked &&
          !!guidance.construction_offset &&
          !guidance.catch_shot &&
          button(words.next, step("next", guidance), { shortcut: "N" }),
        button(words.previous, step("previous", guidance), { shortcut: "P" }),
        button(words.nearest, step("nearest", guidance), { shortcut: "R" }),
        button(words.another, chooseTarget, { shortcut: "G" }),
      ],
      button(words.keep, () => withReading(guidance, keep), { shortcut: "K", disabled: !hasTrial(guidance) }),
      !guidance.surface && button(words.designHeight, editDesignHeight, { shortcut: "H" }),
      can.includes("turn") && [
        button(words.motor, () => ask("stakeout/turn"), { shortcut: "M" }),
        button(words.track, () => attempt(() => call("PUT", "stakeout/tracking", { on: !tracking })), {
          shortcut: "F",
          pressed: tracking,
        }),
      ],
      button(words.stop, () => attempt(() => call("DELETE", "stakeout")), { shortcut: "Q" }),
    ),
    list.length > 1 && h("ul.ticks", ticks),
    h(
      "small",
      guidance.plan_only
        ? words.planTolerance(length(tolerances.horizontal))
        : words.tolerance(length(tolerances.horizontal), length(tolerances.vertical)),
    ),
  );
}
