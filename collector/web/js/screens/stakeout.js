/** Guidance to the target: `#stake` as the operator sees it, and `#pole` as the pole holder does. */

import { call, get, refresher } from "../api.js";
import { standingProblem } from "../banners.js";
import { chooseTarget, stake } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { howReadingsCome } from "../measuring.js";
import { attempt } from "../notices.js";
import { pager } from "../paging.js";
import { roadDrawings, roadFacts } from "../roads/guidance.js";
import { refreshRoads, roads } from "../roads/stake_fields.js";
import { currentTab, redraw, show, stakeView, state } from "../state.js";
import { refreshSurfaceTargets, surfaceTargets } from "../surfaces/staking.js";
import {
  badge,
  button,
  card,
  emptyState,
  fact,
  flagText,
  flagTitles,
  named,
  notice,
  pressable,
  searchBox,
  segments,
  spoken,
} from "../widgets.js";
import { circleDial, moveDial } from "./dial.js";
import { ageOf, asFaced, isAtPole, staleness, steps, stepsText, targetText } from "./guidance.js";
import { mainActions, otherActions } from "./stake_actions.js";

/** @import { IconName } from "../icons.js" */

/** @type {Named[]} */
let candidates = [];
/** @type {Schemas["DesignValues"]} of the stakeout that was last ended */
let last = {};
let sought = "";
const pages = pager(60, () => stakeout.refresh?.());

// The age of the guidance is on the screen.
setInterval(() => state.guidance?.time && currentTab() === "stake" && redraw(), 1000);

/** @type {import("../shell.js").Screen} */
export const stakeout = {
  refresh: refresher(async () => {
    if (!state.guidance?.move || !roads.all.length || state.guidance.staked) await refreshRoads();
    if (state.guidance) return;
    candidates = pages.keep(await get("search/names", { text: sought, ...pages.query() }));
    last = await get("stakeout/last");
    await refreshSurfaceTargets();
  }),
  view() {
    if (state.guidance) return guidanceView(state.guidance);
    return isAtPole() ? [viewSwitch(), emptyState("stake", t.stake.idle, t.stake.idleAtPole)] : chooser();
  },
};

function viewSwitch() {
  return segments(t.stake.views, stakeView(), show, "V");
}

function chooser() {
  const choice = (/** @type {Named} */ { name, code, role }) =>
    pressable(
      () => attempt(() => stake({ target: name })),
      named(name, code),
      h("span.badges", badge("plain", t.roles[role])),
    );
  const designFirst = candidates
    .filter(({ role }) => role !== "shot" || sought)
    .sort((a, b) => Number(b.role === "design") - Number(a.role === "design"));
  const search = (/** @type {string} */ text) => {
    sought = text;
    pages.reset();
    stakeout.refresh?.();
  };
  // Shots come last in a search, so the pages of given points end where they begin.
  const paging =
    (sought || candidates.at(-1)?.role !== "shot" || pages.query().skip > 0) && pages.view(designFirst.length);
  const resume = () => attempt(() => call("POST", "stakeout/resume"));
  return card(
    t.stake.idle,
    button(t.stake.chooseOther, chooseTarget, { icon: "stake", kind: "primary", shortcut: "G" }),
    surfaceTargets(),
    last.target &&
      h(
        ".actions.resume",
        button(t.desk.resume(targetText(last).filter(Boolean).join(" · ")), resume, { icon: "right" }),
      ),
    roads.all.length > 0 &&
      h(
        ".tiles",
        roads.all.map(({ name }) => pressable(() => chooseTarget(name), named(name, t.roads.road))),
      ),
    (sought || paging) && h(".actions", searchBox(sought, search)),
    designFirst.length
      ? h(".tiles", designFirst.map(choice))
      : h("p.detail", sought ? t.points.noneFound : t.stake.noPoints),
    paging,
  );
}

/** @param {Guidance} guidance */
function guidanceView(guidance) {
  const { move = { turn: 0, stale: false }, list, tolerances, design_flags = [], surface } = guidance;
  // On a surface the pole is always in place, so there is only the cut or the fill.
  const { aim, out, right } = surface ? /** @type {Guidance & typeof move} */ ({}) : { ...guidance, ...move };
  const hasMoved = out !== undefined && right !== undefined;
  // A catch point is on the ground wherever it is, so a cut or fill to it would only mislead.
  const up = guidance.slope && !guidance.catch_shot ? undefined : move.up;
  const [stale, [name, place], words] = [staleness(guidance), targetText(guidance), t.stake];
  // The banner, the verdict and the design's own badge tell of these already.
  const told = [...(standingProblem()?.flags ?? []), "no_distance", ...design_flags];
  return h(
    ".stakeout",
    {
      class: [stale ? "stale" : move.within_tolerance && "within", !hasMoved && "aiming", guidance.road && "on-road"]
        .filter(Boolean)
        .join(" "),
    },
    h(
      "header",
      h(
        "h1",
        h("span.target", { title: name }, name),
        guidance.staked && badge("good", guidance.staked_by ? t.feed.stakedBy(guidance.staked_by) : words.staked),
        guidance.missed && badge("bad", words.missed),
      ),
      place && h("span.progress", { class: guidance.alignment ? "road-place" : "" }, place),
      guidance.length !== undefined &&
        !guidance.alignment &&
        h("span.progress", lineProgress(guidance, guidance.length)),
      list.length > 1 &&
        h("span.progress", words.progress(guidance.list_staked ?? 0, guidance.list_size ?? list.length)),
      viewSwitch(),
    ),
    h(
      ".verdict",
      verdict(guidance, stale),
      design_flags.length > 0 && badge("warn", `${words.designInDoubt} (${flagTitles(design_flags)})`),
      guidance.flags.filter((flag) => !told.includes(flag)).map((flag) => badge("warn", flagText(flag)[0])),
      state.status.office?.target_changed && badge("warn", t.feed.targetChanged),
      guidance.needs_geoid && badge("warn", words.needsGeoid),
    ),
    h(
      ".picture",
      hasMoved
        ? moveDial(asFaced(right), asFaced(out), tolerances.horizontal, isAtPole())
        : aim && !isAtPole() && circleDial(aim.hz),
      hasMoved && h("small", isAtPole() ? words.facingInstrument : words.facingPole),
    ),
    figuresView(
      hasMoved || surface
        ? steps({ out, right, up }).map(({ word, arrow, metres }) => lengthFigure(word, metres, arrow))
        : aimFigures(aim),
    ),
    !surface && aimFacts(guidance, hasMoved),
    roadDrawings(guidance),
    mainActions(guidance),
    otherActions(guidance),
  );
}

/** A line's length, and how far along it the stake is. @param {Guidance} guidance @param {number} length */
function lineProgress({ line, arc, chainage, pole }, length) {
  // A road's chainages need not begin at zero.
  const along = line || arc ? (chainage ?? pole?.chainage) : undefined;
  const share = along === undefined ? "" : ` · ${format.fixed((100 * along) / length, 0)} %`;
  return t.desk.lineLength(format.length(length)) + share;
}

/** @typedef {{word: string, amount: string, unit?: string, arrow?: IconName}} Figure */

/** @param {string} word @param {number} metres @param {IconName} [arrow] @returns {Figure} */
function lengthFigure(word, metres, arrow) {
  return { word, arrow, amount: format.figure(metres), unit: format.lengthUnit() };
}

/** @param {Guidance["aim"]} aim @returns {Figure[]} */
function aimFigures(aim) {
  if (!aim) return [];
  if (isAtPole()) return [lengthFigure(t.stake.walkOut, aim.horizontal_distance)];
  return [
    { word: t.stake.turnTo, amount: format.angle(aim.hz) },
    lengthFigure(t.stake.distance, aim.horizontal_distance),
  ];
}

/** @param {Figure[]} figures */
function figuresView(figures) {
  return h(
    ".figures",
    { "--ems": format.widest(figures.map(({ amount, unit = "" }) => [amount, unit])) },
    figures.map(({ word, amount, unit, arrow }) =>
      h(".figure", h("span.word", arrow && icon(arrow), word), h("strong", h("span", amount), h("small", unit))),
    ),
  );
}

/** @param {Guidance} guidance @param {string | false} stale */
function verdict(guidance, stale) {
  const { move, problem, tolerances } = guidance;
  const words = t.stake;
  const seconds = Math.round(ageOf(guidance));
  const age =
    move && h("span.age", seconds < 100 ? words.secondsAgo(seconds) : words.minutesAgo(Math.round(seconds / 60)));
  if (problem) return notice("bad", words.cannotGuide, spoken(problem));
  if (stale) return notice("bad", `${words.stale.title}: ${stale}`, age);
  if (state.status.tracking && state.status.failure) return notice("bad", t.refused, spoken(state.status.failure));
  if (move?.within_tolerance) return notice("good", words.within, age);
  if (guidance.surface) return notice("plain", move ? t.surfaces.stake.offGrade : t.surfaces.stake.first, age);
  if (move?.distance === undefined) {
    return notice(
      "plain",
      isAtPole() ? words.firstAtPole : howReadingsCome() === "sent" ? words.firstSent : words.first,
    );
  }
  return notice(
    "plain",
    move.distance > tolerances.horizontal || guidance.slope
      ? words.toGo(format.length(move.distance))
      : words.heightOnly,
    age,
  );
}

/** @param {Guidance} guidance @param {boolean} hasMoved the circle reading is no longer the large figure */
function aimFacts(guidance, hasMoved) {
  const { aim, move, pole, h: ellipsoidal, elevation = ellipsoidal } = guidance;
  const words = t.stake;
  const atInstrument = !isAtPole() && aim;
  const along = pole?.along_sight;
  return h(
    "dl.facts",
    atInstrument && hasMoved && fact(words.turnTo, format.angle(aim.hz)),
    atInstrument && move && fact(move.turn < 0 ? words.turnLeft : words.turnRight, format.angle(Math.abs(move.turn))),
    roadFacts(guidance) ||
      h(
        ".of-pole",
        pole && fact(words.poleChainage, format.length(pole.chainage)),
        pole && fact(words.poleOffset, format.signedLength(pole.offset)),
        along !== undefined && h(".double", fact(words.alongSight, stepsText({ out: along }))),
      ),
    elevation !== undefined && !guidance.road && fact(words.designHeight, format.length(elevation)),
    atInstrument && !hasMoved && fact(t.reading.zenith, format.angle(aim.zenith)),
    aim && !hasMoved && fact(state.status.crs ? t.setup.azimuth : t.setup.bearing, format.angle(aim.azimuth)),
  );
}
