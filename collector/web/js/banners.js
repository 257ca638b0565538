/** The alarms and warnings that show above every screen. */

import { openDialog } from "./dialogs/dialog.js";
import { h } from "./dom.js";
import { listed } from "./format.js";
import { icon } from "./icons.js";
import { t } from "./language.js";
import { receiveDump, reopenDump } from "./screens/dump.js";
import { currentTab, prefer, preferences, show, stakeView, state } from "./state.js";
import { button, detail, flagText, notice, pressable } from "./widgets.js";

/** @returns {[string, string]} */
export function daemonTrouble() {
  const [title, advice] = state.daemon === "refused" ? t.daemon.refused : t.daemon.lost;
  return [title, advice];
}

/** The one that the banner tells of. */
export function standingProblem() {
  return state.status.setup.problems.findLast(({ last_shot }) => last_shot === undefined);
}

export function banners() {
  const { alarm, diagnosis, dumping, dump_from, discarded_readings, missed_before, staking, link } = state.status;
  const [trouble, remedy] = daemonTrouble();
  const [danger, advice] = t.alarms[state.status.alarm_kind ?? "not_storing"];
  const problem = standingProblem();
  const lead = (/** @type {string} */ tab, /** @type {string} */ title) =>
    currentTab() !== tab &&
    pressable(() => show(tab === "stake" ? stakeView() : tab), notice("warn", title), icon("right"));
  return [
    alarm && h(".alarm", { role: "alert" }, notice("bad", danger, h("p", advice), detail(alarm))),
    state.daemon !== "open" && h(".alarm", { role: "alert" }, notice("bad", trouble, h("p", remedy))),
    !dumping &&
      !!discarded_readings &&
      h(
        ".alarm.offer",
        { role: "alert" },
        notice("bad", t.dump.discarded(discarded_readings)),
        button(t.dump.reopen, reopenDump),
      ),
    !dumping &&
      !!missed_before?.length &&
      h(
        ".offer",
        notice("warn", t.dump.missed(listed(missed_before, 3))),
        button(t.dump.fetch, receiveDump, { disabled: link !== "connected" }),
      ),
    dumping && lead("instrument", dump_from === "file" ? t.dump.fileWaits : t.dump.isOpen),
    staking && lead("stake", t.stake.underWay),
    diagnosis && lead("instrument", t.instrument.nothingDecodes),
    problem && lead("setup", problem.flags.map((flag) => flagText(flag)[0]).join(" · ")),
    !!state.status.reinterpreted &&
      !preferences.readReinterpreted.includes(state.status.job) &&
      pressable(showReinterpreted, notice("warn", t.reinterpreted.title), icon("right")),
  ];
}

/** Tells which of an old job's results differ from those that an earlier release gave. */
export function reinterpretedView() {
  const { reinterpreted } = state.status;
  const words = t.reinterpreted;
  return (
    reinterpreted && [
      h("p", words.why),
      h("p", `${t.points.tabs.points}: ${listed(reinterpreted.points, 200)}`),
      h("p", `${words.entries}: ${listed(reinterpreted.entries, 50)}`),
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
