/** The alarms and warnings that show above every screen. */

import { openDialog } from "./dialogs/dialog.js";
import { h } from "./dom.js";
import { listed } from "./format.js";
import { icon } from "./icons.js";
import { t } from "./language.js";
import { remedyButton } from "./screens/remedies.js";
import { currentScreen, currentTab, prefer, preferences, show, stakeView, state } from "./state.js";
import { button, card, flagText, flagTitles, notice, pressable, spoken } from "./widgets.js";

/** The ids of the status's notices that have a place of their own. */
const DISCARDED = "dumps.discarded_readings";
const MISSED = "dumps.addresses_jump";
const OF_CREWS = ["crews.some_unplaced", "crews.some_failed"];
const REINTERPRETED = ["status.reinterpreted", "status.reinterpreted_points"];

/** @param {string[]} codes */
const noticeOf = (...codes) => state.status.notices.find(({ code }) => codes.includes(code));

/** @returns {[string, string]} */
export function daemonTrouble() {
  const [title, advice] = state.daemon === "refused" ? t.daemon.refused : t.daemon.lost;
  return [title, advice];
}

/** Whether nobody is measuring in this job, so that it needs neither a port nor a setup. */
export function isDeskWork() {
  const { setup, shots, port, crews } = state.status;
  return !shots && !port && !setup.station && (!!crews || currentTab() === "office");
}

/** The one that the banner tells of. */
export function standingProblem() {
  const { setup, shots } = state.status;
  // What a site job would assume for its shots is no matter while it has none.
  if (isDeskWork() || (setup.ready && !setup.station && !shots)) return undefined;
  return setup.problems.findLast(({ last_shot }) => last_shot === undefined);
}

export function banners() {
  const { alarm, alarm_kind = "not_storing", diagnosis, dumping, dump_from, staking } = state.status;
  const [trouble, remedy] = daemonTrouble();
  const [discarded, missed] = dumping ? [] : [noticeOf(DISCARDED), noticeOf(MISSED)];
  const problem = standingProblem();
  const lead = (/** @type {string} */ tab, /** @type {string} */ title) =>
    currentTab() !== tab &&
    pressable(() => show(tab === "stake" ? stakeView() : tab), notice("warn", title), icon("right"));
  return [
    alarm && h(".alarm", { role: "alert" }, notice("bad", t.alarms[alarm_kind], spoken(alarm))),
    state.daemon !== "open" && h(".alarm", { role: "alert" }, notice("bad", trouble, h("p", remedy))),
    discarded && h(".alarm.offer", { role: "alert" }, notice("bad", spoken(discarded)), remedyButton(discarded)),
    missed && h(".offer", notice("warn", spoken(missed)), remedyButton(missed)),
    dumping && lead("instrument", dump_from === "file" ? t.dump.fileWaits : t.dump.isOpen),
    staking && lead("stake", t.stake.underWay),
    diagnosis && lead("instrument", t.instrument.nothingDecodes),
    problem && lead("setup", flagTitles(problem.flags)),
    adjustmentBanner(problem),
    crewsBanner(),
    officeBanner(),
    !!state.status.reinterpreted &&
      !preferences.readReinterpreted.includes(state.status.job) &&
      pressable(showReinterpreted, notice("warn", t.reinterpreted.title), icon("right")),
  ];
}

/** An office has no setup of its own to tell of this. @param {Problem} [problem] that has a banner already */
function adjustmentBanner(problem) {
  const { adjustment, solution } = state.status;
  const flag = "adjustment_out_of_date";
  if (solution !== "adjusted" || !adjustment?.out_of_date || problem?.flags.includes(flag)) return false;
  if (currentTab() === "stake" || currentScreen() === "office/adjust") return false;
  return pressable(() => show("office/adjust"), notice("warn", flagText(flag)[0]), icon("right"));
}

function crewsBanner() {
  const trouble = isDeskWork() && currentScreen() !== "office/crews" && noticeOf(...OF_CREWS);
  return !!trouble && pressable(() => show("office/crews"), notice("warn", spoken(trouble)), icon("right"));
}

/** The stakeout needs its whole screen, and tells with a badge of a change that concerns it. */
function officeBanner() {
  const { waiting = 0, other_system = false } = state.status.office ?? {};
  if (!(waiting || other_system) || currentTab() === "stake" || currentScreen() === "office/feed") return false;
  const title = other_system ? t.feed.otherSystem : t.feed.waiting(waiting);
  return pressable(() => show("office/feed"), notice("warn", title), icon("right"));
}

/** Lists the status's notices that no banner tells of. */
export function noticesCard() {
  const others = state.status.notices.filter(({ code }) => ![DISCARDED, MISSED, ...REINTERPRETED].includes(code));
  const line = (/** @type {Told} */ told) => {
    const remedy = remedyButton(told);
    return h("div", spoken(told), remedy && h(".actions", remedy));
  };
  return others.length > 0 && card(t.setup.notices, false, h(".notices", others.map(line)));
}

/** Tells which of an old job's results differ from those that an earlier release gave. */
export function reinterpretedView() {
  const { reinterpreted } = state.status;
  // The notice names only the first few points.
  return (
    reinterpreted && [
      spoken(noticeOf(...REINTERPRETED)),
      reinterpreted.points.length > 0 && h("p", `${t.points.tabs.points}: ${listed(reinterpreted.points, 200)}`),
    ]
  );
}

function showReinterpreted() {
  const read = () => {
    prefer({ readReinterpreted: [...preferences.readReinterpreted, state.status.job] });
    dialog.close();
  };
  const dialog = openDialog(t.reinterpreted.title, () => [
    h(".content", reinterpretedView()),
    h("footer", button(t.reinterpreted.read, read, { kind: "primary" })),
  ]);
}
