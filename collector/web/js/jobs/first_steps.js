/** Leads a new job to its first placed shot, and marks a job that is not real. */

import { editPoint } from "../dialogs/corrections.js";
import { importFile } from "../dialogs/exchange.js";
import { newSetup } from "../dialogs/setup.js";
import { call, get, refresher } from "../api.js";
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { howReadingsCome, measure } from "../measuring.js";
import { attempt } from "../notices.js";
import { show, state } from "../state.js";
import { button, card, notice, pressable, spoken } from "../widgets.js";
import { findInstrument } from "./connecting.js";

/** @import { Child } from "../dom.js" */

const MOST_SHOTS = 30; // the page holds as many, and whoever has taken more has gone another way

let hasPoints = false;

/** Whether the application's open job has yet to place a point from a setup. */
export function isBeginning() {
  const { shots } = state.status;
  const isPlaced = (/** @type {Shot} */ shot) => !shot.role && shot.station && (shot.east ?? shot.lat) !== undefined;
  return !!state.app.folder && shots <= MOST_SHOTS && state.recent.length === shots && !state.recent.some(isPlaced);
}

/** Whether the steps are all that there is to show. Any shot but a sound backsight needs its own card. */
export const hasOnlySteps = () =>
  isBeginning() && state.recent.every(({ role, flags }) => role === "backsight" && !flags.length);

export const refreshSteps = refresher(async () => {
  if (state.app.folder && state.status.shots <= MOST_SHOTS)
    hasPoints = (await get("search/names", { limit: 1 })).length > 0;
});

/** The backsight that the first setup still waits for. */
export function awaitedBacksight() {
  const { setup } = state.status;
  const isSighted = (/** @type {string} */ name) => state.recent.some((shot) => shot.name === name && shot.role);
  return isBeginning() && !setup.ready ? setup.backsight?.find((name) => !isSighted(name)) : undefined;
}

export function stepsView() {
  const { link, setup, crs } = state.status;
  const [words, { practice }, backsight] = [t.jobs.steps, state.app, awaitedBacksight()];
  const isSetUp = !!setup.station && setup.source !== "none";
  const way = howReadingsCome();
  /** @type {{title: string, isDone: boolean, advice: string, actions: (kind?: string) => Child}[]} */
  const steps = [
    {
      title: words.connect,
      isDone: link === "connected",
      advice: practice ? words.simulated : words.connectHow,
      actions: (kind) =>
        !practice && [
          button(t.jobs.link.find, () => attempt(findInstrument), { kind, icon: "instrument" }),
          button(t.jobs.link.byHand, () => show("instrument")),
        ],
    },
    {
      title: words.control,
      isDone: hasPoints || isSetUp,
      advice: practice ? words.practiceControl : crs ? words.controlHow : words.siteControl,
      actions: (kind) =>
        !practice && [
          button(t.exchange.import, importFile, { kind, icon: "import" }),
          button(t.points.add, () => editPoint(), { icon: "plus" }),
        ],
    },
    {
      title: words.setUp,
      isDone: isSetUp,
      advice: practice ? words.practiceSetup : words.setUpHow,
      actions: (kind) =>
        isSetUp
          ? button(t.screens.setup, () => show("setup"))
          : button(t.setup.new, () => newSetup(), { kind, icon: "setup" }),
    },
    {
      title: words.sight,
      isDone: isSetUp && setup.ready,
      advice: backsight ? words.sightHow(backsight) : words.sightWhy,
      actions: (kind) =>
        backsight && button(words.shoot(backsight), () => measure({ role: "backsight", name: backsight }), { kind }),
    },
    {
      title: words.measure,
      isDone: false,
      advice: practice ? words.practiceShot : words.measureHow[way],
      actions: () => false,
    },
  ];
  // Readings can be typed, so a crew that has gone on without an instrument is not sent back to it.
  const current = steps.findLastIndex(({ isDone }, place) => isDone && place > 0) + 1 || (steps[0].isDone ? 1 : 0);
  const showsAll = hasOnlySteps();
  return card(
    words.title,
    false,
    h(
      "ol.steps",
      steps.map(
        ({ title, isDone, advice, actions }, place) =>
          (showsAll || place === current) &&
          h(
            "li",
            { class: isDone && "done", "aria-current": place === current ? "step" : undefined },
            h("span.mark", isDone ? icon("good") : String(place + 1)),
            h(".title", h("strong", title), (!isDone || (practice && place < 2)) && h("p", advice)),
            h(".actions", (!isDone || place === 1) && actions(place === current ? "primary" : undefined)),
          ),
      ),
    ),
  );
}

/** What every screen says of the open job. */
export function jobBanners() {
  const { practice, temporary } = state.app;
  // A warning that shots are placed from a station is spent once the job is set up on another.
  const notices = state.app.notices.filter(
    ({ params }) => !params?.station || params.station === state.status.setup.station,
  );
  const dismiss = () => attempt(async () => (state.app = await call("DELETE", "app/notices")));
  return [
    practice && h("p.unreal", t.jobs.practiceBanner),
    temporary && h("p.unreal", t.jobs.demoBanner),
    notices.length > 0 && pressable(dismiss, notice("warn", t.jobs.onOpening, notices.map(spoken)), icon("close")),
  ];
}
