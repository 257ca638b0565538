/** What is always in view: the link, the setup, the warnings, the screens, the coming reading and Measure. */

import { armedStrip } from "./armed.js";
import { banners, daemonTrouble, isDeskWork } from "./banners.js";
import { editNext, editTargetHeight, typeReading } from "./dialogs/coming.js";
import { editSettings, showKeys } from "./dialogs/settings.js";
import { h } from "./dom.js";
import { figure, length, lengthUnit, listed, shotCount } from "./format.js";
import { helpButton } from "./help.js";
import { icon } from "./icons.js";
import { jobBanners } from "./jobs/first_steps.js";
import { homeView, quitView } from "./jobs/screen.js";
import { t } from "./language.js";
import { checkButton, howReadingsCome, isMeasuring, measure } from "./measuring.js";
import { toastView } from "./notices.js";
import { isPausing } from "./pause.js";
import { currentScreen, currentTab, show, stakeView, state } from "./state.js";
import { syncSign } from "./sync/watching.js";
import { button, emptyState, keyCap, MOOD_ICONS } from "./widgets.js";

/** @import { Child } from "./dom.js" */
/** @import { Mood } from "./widgets.js" */

/**
 * @typedef {object} Screen
 * @property {() => Child} view
 * @property {() => unknown} [refresh] on opening, and whenever the job changes while it is open
 * @property {() => string | undefined} [backsight] the one that Measure is to shoot
 */

const NAVIGATION = /** @type {const} */ (["live", "map", "stake", "setup", "points", "instrument", "office"]);

/** @param {Screen} screen */
export function shellView(screen) {
  if (state.hasQuit) return quitView();
  if (!state.status?.job && state.app.folder) return homeView();
  if (!state.status?.job)
    return state.daemon !== "opening" && state.daemon !== "open" && emptyState("warning", ...daemonTrouble());
  return [
    bar(),
    h(".banners", banners(), jobBanners()),
    navigation(),
    h("main", { key: currentScreen(), class: `on-${currentScreen().split("/")[0]}` }, screen.view()),
    armedStrip(),
    // In the office, Enter must not take a shot.
    !["office", "jobs"].includes(currentTab()) && dock(screen.backsight?.()),
    toastView(),
  ];
}

/** @returns {[Mood, string]} */
export function linkState() {
  const { link, port, diagnosis } = state.status;
  if (state.daemon !== "open") return ["bad", t.link.offline];
  if (link === "connected") return diagnosis ? ["warn", t.link.garbled] : ["good", t.link.connected];
  return link === "lost" ? ["bad", t.link.lost] : ["warn", port ? t.link.waiting : t.link.noPort];
}

function fieldSigns() {
  const { setup } = state.status;
  const [mood, link] = linkState();
  const backsights = setup.backsights?.flatMap(({ name, used }) => (used ? name : [])).join(", ");
  const isSound = setup.ready && !setup.problems.length;
  return [
    h(`a.link.${mood}`, { href: "#instrument" }, icon(MOOD_ICONS[mood]), link),
    h(
      "a.station",
      { href: "#setup" },
      icon(isSound ? "setup" : "warning"),
      h("strong", setup.station ? [setup.station, backsights && ` → ${backsights}`] : t.setup.none),
      setup.station && h("span", `${t.reading.instrumentHeightShort} ${length(setup.instrument_height)}`),
    ),
  ];
}

function deskSign() {
  const { crews } = state.status;
  const name = h("strong", crews ? listed(crews, 3) : t.screens.office);
  return h("a.station", { href: "#office" }, icon(crews ? "crews" : "office"), name);
}

function bar() {
  const { job, shots, crews } = state.status;
  const isAtDesk = isDeskWork() && state.daemon === "open";
  const tally = !(isAtDesk && crews) && [" · ", shotCount(shots)];
  return h(
    "header.bar",
    isAtDesk ? deskSign() : fieldSigns(),
    h("span.job", state.app.name ?? job.split(/[\\/]/).at(-1), tally),
    syncSign(),
    !!state.app.folder && button(t.jobs.title, () => show("jobs"), { icon: "folder", kind: "bare-on-phone to-jobs" }),
    button(t.keys.title, showKeys, { shortcut: "?", kind: "for-keyboard" }),
    helpButton(),
    button(t.settings.title, editSettings, { icon: "settings", kind: "bare" }),
  );
}

function navigation() {
  const here = currentTab();
  return h(
    "nav",
    NAVIGATION.map((name, place) =>
      h(
        "a",
        {
          href: `#${name === "stake" ? stakeView() : name}`,
          "aria-current": name === here ? "page" : undefined,
          "aria-keyshortcuts": place + 1,
        },
        icon(name),
        h("span", t.screens[name]),
        keyCap(String(place + 1)),
      ),
    ),
  );
}

/** @param {() => unknown} action @param {string} shortcut @param {Child[]} content */
function tile(action, shortcut, ...content) {
  const props = { type: "button", onclick: () => action(), "aria-keyshortcuts": shortcut };
  return h("button.tile", props, content, keyCap(shortcut));
}

/** @param {string | undefined} backsight */
function dock(backsight) {
  const { next, next_name, target_height, staking } = state.status;
  const isNamed = next.name || next.count_from || howReadingsCome() === "typed";
  const name = staking && !next.role ? t.roles.trial : isNamed ? next_name : t.coming.instrumentsName;
  return h(
    "footer.dock",
    tile(
      editTargetHeight,
      "T",
      h("small", t.coming.height),
      h("strong", figure(target_height), h("span.unit", ` ${lengthUnit()}`)),
    ),
    tile(editNext, "A", h("small", t.coming.next), h("strong", h("bdi", name)), next.code && h("span.code", next.code)),
    button(t.coming.typeReading, typeReading, {
      shortcut: "E",
      kind: howReadingsCome() === "typed" ? "key-only" : "for-keyboard",
    }),
    checkButton({ shortcut: "C", kind: "for-keyboard" }),
    measureButton(backsight),
  );
}

/** @param {string | undefined} wanted a backsight, which gives way to whatever the operator has armed */
function measureButton(wanted) {
  const { role, name } = state.status.next;
  const backsight = role || name ? undefined : wanted;
  const way = howReadingsCome();
  const isBusy = isMeasuring();
  const words = t.measure;
  const sighting = backsight ? `${t.roles.backsight} ${backsight}` : role && `${t.roles[role]} ${name ?? ""}`;
  // An instrument that only sends takes no reading for the backsight until this button has armed it.
  const [label, note] = {
    asked: [words.measure, sighting],
    sent: backsight ? [words.arm(backsight), words.thenOnInstrument] : [words.onInstrument, sighting ?? words.orType],
    typed: [t.coming.typeReading, sighting],
  }[way];
  return h(
    `button.measure.${way}`,
    {
      type: "button",
      disabled: state.daemon !== "open",
      "aria-busy": isBusy,
      "aria-disabled": way === "asked" && isPausing(),
      "aria-keyshortcuts": "Enter",
      onclick: () => isBusy || measure(backsight ? { role: "backsight", name: backsight } : {}),
    },
    icon(isBusy ? "waiting" : "live"),
    h("span", isBusy ? t.measure.measuring : label, note && h("small", note)),
    keyCap("Enter"),
  );
}
