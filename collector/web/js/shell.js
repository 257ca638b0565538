/** What is always in view: the link, the setup, the warnings, the screens, the coming reading and Measure. */

import { editNext, editTargetHeight, typeReading } from "./dialogs/coming.js";
import { editSettings, showKeys } from "./dialogs/settings.js";
import { h } from "./dom.js";
import { count, figure, length, lengthUnit } from "./format.js";
import { icon } from "./icons.js";
import { t } from "./language.js";
import { howReadingsCome, isMeasuring, measure } from "./measuring.js";
import { toastView } from "./notices.js";
import { currentScreen, show, state } from "./state.js";
import { button, detail, emptyState, flagText, keyCap, MOOD_ICONS, notice, pressable } from "./widgets.js";

/** @import { Child } from "./dom.js" */
/** @import { Mood } from "./widgets.js" */

/**
 * @typedef {object} Screen
 * @property {() => Child} view
 * @property {() => unknown} [refresh] on opening, and whenever the job changes while it is open
 * @property {() => string | undefined} [backsight] the one that Measure is to shoot
 */

const NAVIGATION = /** @type {const} */ (["live", "map", "stake", "setup", "points", "instrument"]);

/** @param {Screen} screen */
export function shellView(screen) {
  if (!state.status) return state.daemon !== "opening" && emptyState("warning", ...daemonTrouble());
  return [
    bar(),
    h(".banners", banners()),
    navigation(),
    h("main", { key: currentScreen(), class: `on-${currentScreen()}` }, screen.view()),
    dock(screen.backsight?.()),
    toastView(),
  ];
}

/** @returns {[string, string]} */
function daemonTrouble() {
  const [title, advice] = state.daemon === "refused" ? t.daemon.refused : t.daemon.lost;
  return [title, advice];
}

/** @returns {[Mood, string]} */
export function linkState() {
  const { link, port, diagnosis } = state.status;
  if (state.daemon !== "open") return ["bad", t.link.offline];
  if (link === "connected") return diagnosis ? ["warn", t.link.garbled] : ["good", t.link.connected];
  return link === "lost" ? ["bad", t.link.lost] : ["warn", port ? t.link.waiting : t.link.noPort];
}

function bar() {
  const { setup, job, shots } = state.status;
  const [mood, link] = linkState();
  const backsights = setup.backsights?.flatMap(({ name, used }) => (used ? name : [])).join(", ");
  const isSound = setup.ready && !setup.problems.length;
  return h(
    "header.bar",
    h(`a.link.${mood}`, { href: "#instrument" }, icon(MOOD_ICONS[mood]), link),
    h(
      "a.station",
      { href: "#setup" },
      icon(isSound ? "setup" : "warning"),
      h("strong", setup.station ? [setup.station, backsights && ` → ${backsights}`] : t.setup.none),
      setup.station && h("span", `${t.reading.instrumentHeightShort} ${length(setup.instrument_height)}`),
    ),
    h("span.job", job.split(/[\\/]/).at(-1), " · ", t.shotCount(shots, count(shots))),
    button(t.keys.title, showKeys, { shortcut: "?", kind: "for-keyboard" }),
    button(t.settings.title, editSettings, { icon: "settings", kind: "bare" }),
  );
}

/** The one that the banner tells of. */
export function standingProblem() {
  return state.status.setup.problems.findLast(({ last_shot }) => last_shot === undefined);
}

function banners() {
  const { alarm, diagnosis, dumping, staking } = state.status;
  const [here, [trouble, remedy]] = [navigatedTo(), daemonTrouble()];
  const problem = standingProblem();
  const lead = (/** @type {string} */ screen, /** @type {string} */ title) =>
    here !== screen && pressable(() => show(screen), notice("warn", title), icon("right"));
  return [
    alarm && h(".alarm", { role: "alert" }, notice("bad", t.alarm[0], h("p", t.alarm[1]), detail(alarm))),
    state.daemon !== "open" && h(".alarm", { role: "alert" }, notice("bad", trouble, h("p", remedy))),
    dumping && lead("instrument", t.dump.isOpen),
    staking && lead("stake", t.stake.underWay),
    diagnosis && lead("instrument", t.instrument.nothingDecodes),
    problem && lead("setup", problem.flags.map((flag) => flagText(flag)[0]).join(" · ")),
  ];
}

function navigatedTo() {
  return currentScreen() === "pole" ? "stake" : currentScreen();
}

function navigation() {
  const here = navigatedTo();
  return h(
    "nav",
    NAVIGATION.map((name, place) =>
      h(
        "a",
        { href: `#${name}`, "aria-current": name === here ? "page" : undefined, "aria-keyshortcuts": place + 1 },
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
  const hasOffset = next.offset_out || next.offset_right || next.offset_up;
  const kind = [next.role && t.roles[next.role], hasOffset && t.coming.withOffset].filter(Boolean).join(" · ");
  return h(
    "footer.dock",
    tile(
      editTargetHeight,
      "T",
      h("small", t.coming.height),
      h("strong", figure(target_height), h("span.unit", ` ${lengthUnit()}`)),
    ),
    tile(
      editNext,
      "A",
      h(kind ? "small.unusual" : "small", kind || t.coming.next),
      h("strong", h("bdi", name)),
      next.code && h("span.code", next.code),
    ),
    button(t.coming.typeReading, typeReading, {
      shortcut: "E",
      kind: howReadingsCome() === "typed" ? "key-only" : "for-keyboard",
    }),
    button(t.measure.check, () => measure({ role: "check" }), { shortcut: "C", kind: "for-keyboard" }),
    measureButton(backsight),
  );
}

/** @param {string | undefined} backsight */
function measureButton(backsight) {
  const way = howReadingsCome();
  const isBusy = isMeasuring();
  const label = { asked: t.measure.measure, sent: t.measure.onInstrument, typed: t.coming.typeReading }[way];
  const note = backsight ? `${t.roles.backsight} ${backsight}` : way === "sent" && t.measure.orType;
  return h(
    `button.measure.${way}`,
    {
      type: "button",
      disabled: state.daemon !== "open",
      "aria-busy": isBusy,
      "aria-keyshortcuts": "Enter",
      onclick: () => isBusy || measure(backsight ? { role: "backsight", name: backsight } : {}),
    },
    icon(isBusy ? "waiting" : "live"),
    h("span", isBusy ? t.measure.measuring : label, note && h("small", note)),
    keyCap("Enter"),
  );
}
