/** Another crew's setups, which the office can correct and accept. */

import { openDialog } from "../dialogs/dialog.js";
import { correctSetup } from "../dialogs/setup.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { confirmSetup, CONFLICTS } from "../screens/remedies.js";
import { differencesText } from "../screens/shot.js";
import { badge, button, fact, flagText, flagTitles, named, notice, pressable, spoken } from "../widgets.js";

/** A line of a list of setups, with its first problem. @param {Schemas["SetupRow"]} setup @param {() => unknown} open */
export function setupLine({ number, station = "", shots, problems }, open, isShown = false) {
  return pressable(
    open,
    h("span.number", String(number), isShown && " ▸"),
    named(station, format.shotCount(shots)),
    h(
      "span.badges",
      problems.slice(0, 1).map(({ flags }) => badge("warn", flagText(flags[0])[0])),
    ),
  );
}

/** @param {Schemas["SetupRow"][]} setups @param {string} crew */
export function crewSetupsView(setups, crew) {
  const lines = setups.toReversed().map((setup) => setupLine(setup, () => showCrewSetup(setup, crew)));
  return setups.length ? h(".list", lines) : h("p.detail", t.points.noneFound);
}

/** @param {Schemas["SetupRow"]} setup @param {string} crew */
export function showCrewSetup(setup, crew) {
  const { number = 0, first_shot = 1, station, method, backsights = [], problems } = setup;
  const leaveFor = (/** @type {() => unknown} */ action) => () => {
    dialog.close();
    attempt(async () => action());
  };
  const accept = leaveFor(() => confirmSetup(setup, CONFLICTS, "job", crew));
  const edit = leaveFor(() => correctSetup(setup, false, crew));
  const dialog = openDialog(`${crew} · ${station} · ${t.setup.heading(number, first_shot)}`, () => [
    h(
      ".content",
      h(
        "dl.facts",
        fact(t.setup.way, method && t.setup.methods[method]),
        fact(t.reading.instrumentHeight, format.length(setup.instrument_height)),
      ),
      backsights.map(({ name, used, residual }) =>
        h(
          "p",
          h("strong", `${used ? t.roles.backsight : flagText("left_out")[0]} ${name} `),
          residual && differencesText(residual),
        ),
      ),
      h(
        ".notices",
        problems.map((each) => notice("warn", flagTitles(each.flags), spoken(each))),
      ),
    ),
    h(
      "footer",
      !!setup.confirm?.clears.length && setup.ready && button(t.setup.accept, accept, { icon: "good" }),
      button(t.correct, edit, { icon: "edit", kind: "primary" }),
    ),
  ]);
}
