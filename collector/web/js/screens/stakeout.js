/** Guidance to the target: `#stake` as the operator sees it, and `#pole` as the pole holder does. */

import { call, get, refresher } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { chooseTarget, editDesignHeight, stake } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { ask, howReadingsCome, isMeasuring } from "../measuring.js";
import { attempt, play, tell } from "../notices.js";
import { standingProblem } from "../shell.js";
import { currentScreen, prefer, preferences, redraw, show, state } from "../state.js";
import { badge, button, card, detail, emptyState, fact, notice, pressable, segments } from "../widgets.js";
import { circleDial, moveDial } from "./dial.js";
import { differencesText, flagsView } from "./shot.js";

/** @import { IconName } from "../icons.js" */

const OLD_SECONDS = 60;
const LISTED = 12;

/** @type {Named[]} */
let candidates = [];

const isAtPole = () => currentScreen() === "pole";

// The age of the guidance is on the screen.
setInterval(() => state.guidance?.time && ["stake", "pole"].includes(currentScreen()) && redraw(), 1000);

/** @type {import("../shell.js").Screen} */
export const stakeout = {
  refresh: refresher(async () => {
    if (!state.guidance) candidates = await get("search/names", { limit: 60 });
  }),
  view() {
    if (state.guidance) return guidanceView(state.guidance);
    return isAtPole() ? [viewSwitch(), emptyState("stake", t.stake.idle, t.stake.idleAtPole)] : chooser();
  },
};

function viewSwitch() {
  return segments(t.stake.views, isAtPole() ? "pole" : "stake", show, "V");
}

function chooser() {
  const choice = (/** @type {Named} */ { name, code, role }) =>
    pressable(
      () => attempt(() => stake({ target: name })),
      h("span.name", h("strong", name), code && h("span.code", code)),
      badge("plain", t.roles[role]),
    );
  const designFirst = candidates
    .filter(({ role }) => role !== "shot")
    .sort((a, b) => Number(b.role === "design") - Number(a.role === "design"));
  return card(
    t.stake.idle,
    button(t.stake.chooseOther, chooseTarget, { icon: "stake", kind: "primary", shortcut: "G" }),
    designFirst.length ? h(".tiles", designFirst.map(choice)) : h("p.detail", t.stake.noPoints),
  );
}

/** Seconds since the reading. @param {Guidance} guidance */
function ageOf({ time }) {
  return time === undefined ? 0 : Math.max(0, Date.now() / 1000 + state.clockAhead - time);
}

/** Why the figures cannot be walked by, if they cannot. @param {Guidance} guidance */
function staleness(guidance) {
  const { link, port } = state.status;
  if (state.daemon !== "open") return t.stake.stale.offline;
  if (link === "lost" || (link === "waiting" && port && guidance.move)) return t.stake.stale.link;
  if (guidance.move?.stale) return t.stake.stale.noDistance;
  return ageOf(guidance) > OLD_SECONDS && t.stake.stale.old;
}

/** @param {Guidance} guidance */
function guidanceView(guidance) {
  const { aim, move, list, tolerances } = guidance;
  const stale = staleness(guidance);
  // The pole holder faces the instrument, so both axes turn about.
  const facing = isAtPole() ? -1 : 1;
  const { out, right, up } = move ?? {};
  const step = out !== undefined && right !== undefined && { ahead: out * facing, right: right * facing };
  const words = t.stake;
  const [ahead, back] = isAtPole() ? [words.forward, words.back] : [words.out, words.in];
  const figures = step
    ? [
        instruction(step.ahead, [ahead, "up"], [back, "down"]),
        instruction(step.right, [words.right, "right"], [words.left, "left"]),
        up !== undefined && instruction(up, [words.fill, "fill"], [words.cut, "cut"]),
      ]
    : aim && [
        !isAtPole() && bigFigure(words.turnTo, format.angle(aim.hz)),
        bigFigure(
          isAtPole() ? words.walkOut : words.distance,
          format.figure(aim.horizontal_distance),
          format.lengthUnit(),
        ),
      ];
  return h(
    ".stakeout",
    { class: [stale ? "stale" : move?.within_tolerance && "within", !step && "aiming"].filter(Boolean).join(" ") },
    h(
      "header",
      h("h1", guidance.target, guidance.staked && badge("good", words.staked)),
      list.length > 1 && h("span.progress", words.progress(list.filter(({ staked }) => staked).length, list.length)),
      viewSwitch(),
    ),
    verdict(guidance, stale),
    h(
      ".picture",
      step
        ? moveDial(step.right, step.ahead, tolerances.horizontal, isAtPole())
        : aim && !isAtPole() && circleDial(aim.hz),
      step && h("small", isAtPole() ? words.facingInstrument : words.facingPole),
    ),
    h(".figures", figures),
    h(".notices", flagsView(guidance.flags.filter((flag) => !standingProblem()?.flags.includes(flag)))),
    aimFacts(guidance, !!step),
    mainActions(guidance),
    otherActions(guidance),
  );
}

/** @param {string} word @param {string} amount @param {string} [unit] @param {IconName} [arrow] */
function bigFigure(word, amount, unit, arrow) {
  const size = amount.length > 7 && "long";
  return h(
    ".figure",
    h("span.word", arrow && icon(arrow), word),
    h("strong", { class: size }, h("span", amount), h("small", unit)),
  );
}

/** @param {number} metres @param {[string, IconName]} ifPositive @param {[string, IconName]} ifNegative */
function instruction(metres, ifPositive, ifNegative) {
  const [word, arrow] = metres < 0 ? ifNegative : ifPositive;
  return bigFigure(word, format.figure(Math.abs(metres)), format.lengthUnit(), arrow);
}

/** @param {Guidance} guidance @param {string | false} stale */
function verdict(guidance, stale) {
  const { move, problem, tolerances } = guidance;
  const words = t.stake;
  const seconds = Math.round(ageOf(guidance));
  const age =
    move && h("span.age", seconds < 100 ? words.secondsAgo(seconds) : words.minutesAgo(Math.round(seconds / 60)));
  const say = (/** @type {Parameters<typeof notice>} */ ...parts) => h(".verdict", notice(...parts));
  if (problem) return say("bad", words.cannotGuide, detail(problem));
  if (stale) return say("bad", `${words.stale.title}: ${stale}`, age);
  if (state.status.tracking && state.status.failure) return say("bad", t.refused, detail(state.status.failure));
  if (move?.within_tolerance) return say("good", words.within, age);
  if (move?.distance === undefined) {
    return say("plain", isAtPole() ? words.firstAtPole : howReadingsCome() === "sent" ? words.firstSent : words.first);
  }
  return say(
    "plain",
    move.distance > tolerances.horizontal ? words.toGo(format.length(move.distance)) : words.heightOnly,
    age,
  );
}

/** @param {Guidance} guidance @param {boolean} hasMoved the circle reading is no longer the large figure */
function aimFacts({ aim, move, pole, tolerances }, hasMoved) {
  const words = t.stake;
  const atInstrument = !isAtPole() && aim;
  const along = pole?.along_sight;
  const [outwards, inwards] = isAtPole() ? [words.back, words.forward] : [words.out, words.in];
  return h(
    "dl.facts",
    atInstrument && hasMoved && fact(words.turnTo, format.angle(aim.hz)),
    atInstrument && move && fact(move.turn < 0 ? words.turnLeft : words.turnRight, format.angle(Math.abs(move.turn))),
    pole && fact(words.chainage, format.length(pole.chainage)),
    pole && fact(words.offset, `${format.difference(pole.offset)} ${format.lengthUnit()}`),
    along !== undefined &&
      fact(words.alongSight, `${along < 0 ? inwards : outwards} ${format.length(Math.abs(along))}`),
    atInstrument && !hasMoved && fact(t.reading.zenith, format.angle(aim.zenith)),
    aim && !hasMoved && fact(state.status.crs ? t.setup.azimuth : t.setup.bearing, format.angle(aim.azimuth)),
    h(
      ".for-keyboard",
      fact(words.tolerance, `${format.figure(tolerances.horizontal)} / ${format.length(tolerances.vertical)}`),
    ),
  );
}

/** @param {Guidance} guidance */
function hasTrial({ shot }) {
  return state.daemon === "open" && state.recent.some((row) => row.shot === shot && row.role === "trial");
}

/** @param {Guidance} guidance */
async function store({ move = { turn: 0, stale: true } }) {
  const force = !move.within_tolerance;
  const miss = notice("bad", t.stake.toGo(format.length(move.distance)), h("p", differencesText(move)));
  if (force && !(await confirmed(t.stake.outOfTolerance, miss, t.stake.storeAnyway, "S"))) return;
  await attempt(async () => {
    /** @type {Shot} */
    const { name, staked } = await call("POST", "stakeout/store", { force });
    tell({ mood: "good", title: t.stake.stored(name), text: staked && differencesText(staked) });
  });
}

/** @param {string} method @param {string} route @param {Values} [body] */
const order = (method, route, body) => () => attempt(() => call(method, `stakeout${route}`, body));

/** @param {Guidance} guidance */
function mainActions(guidance) {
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
      ? button(t.stake.next, order("POST", "/step", { to: "next" }), { icon: "right", shortcut: "N", kind: goOn })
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
function otherActions(guidance) {
  const { can, tracking } = state.status;
  const { list, interval, target } = guidance;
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
        button(words.previous, order("POST", "/step", { to: "previous" }), { shortcut: "P" }),
        button(words.nearest, order("POST", "/step", { to: "nearest" }), { shortcut: "R" }),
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
  );
}
