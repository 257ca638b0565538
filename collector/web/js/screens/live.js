/** The last shot, and those before it. */

import { typeReading } from "../dialogs/coming.js";
import { correctShot, showShot } from "../dialogs/corrections.js";
import { h } from "../dom.js";
import { length } from "../format.js";
import { awaitedBacksight, hasOnlySteps, isBeginning, refreshSteps, stepsView } from "../jobs/first_steps.js";
import { t } from "../language.js";
import { quickCodes, refreshCodes } from "../linework/quick_codes.js";
import { checkButton } from "../measuring.js";
import { show, state } from "../state.js";
import { badge, button, card, emptyState, named, pressable } from "../widgets.js";
import { remedies, setupOf } from "./remedies.js";
import { badges, coordinatesView, findingsView, readingView } from "./shot.js";

/** @type {import("../shell.js").Screen} */
export const live = {
  refresh: () => Promise.all([refreshSteps(), refreshCodes()]),
  backsight: awaitedBacksight,
  view() {
    if (hasOnlySteps()) return stepsView();
    const shot = state.recent.at(-1);
    return [
      isBeginning() && stepsView(),
      shot ? h(".columns", lastShot(shot), recentShots()) : !state.status.shots && firstSteps(),
      quickCodes(),
    ];
  },
};

function firstSteps() {
  const { port, setup } = state.status;
  return emptyState(
    "live",
    t.live.noShots,
    t.live.firstSteps,
    h(
      ".actions",
      button(t.live.connect, () => show("instrument"), { icon: port ? "good" : "instrument" }),
      button(t.live.loadPoints, () => show("points"), { icon: "import" }),
      button(t.live.setUp, () => show("setup"), { icon: setup.ready ? "good" : "setup" }),
    ),
  );
}

/** @param {Shot} shot */
function lastShot(shot) {
  const setup = setupOf(shot, [state.status.setup]);
  return h(
    "section.card.last-shot",
    h(
      "header",
      h(
        ".title",
        h("small", t.shot.heading(shot.shot, shot.station)),
        h(
          "h1",
          shot.name,
          shot.code && h("span.code", shot.code),
          shot.role && badge("plain", t.roles[shot.role]),
          shot.joined && badge("plain", t.shot.joined),
        ),
      ),
      button(t.correct, () => correctShot(shot), { icon: "edit", kind: "bare-on-phone" }),
    ),
    coordinatesView(shot),
    h(
      ".notices",
      findingsView(shot, (flag) => remedies(flag, setup, shot)),
    ),
    readingView(shot),
  );
}

function recentShots() {
  const line = (/** @type {Shot} */ shot) =>
    pressable(
      () => showShot(shot),
      h("span.number", String(shot.shot)),
      named(shot.name, shot.code),
      h(
        "span.badges",
        badges(shot),
        !shot.role && !shot.joined && !shot.flags.length && h("span.distance", length(shot.slope_distance)),
      ),
    );
  return h(
    ".side",
    h(".actions.for-touch", checkButton(), button(t.coming.typeReading, typeReading)),
    card(t.live.recent, false, h(".list", state.recent.toReversed().map(line))),
  );
}
