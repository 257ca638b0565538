/** One crew in the Crews tool: what it has in the job, or what its job would bring. */

import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { showCrew, WHEN } from "../screens/points.js";
import { badge, button, fact, notice, spoken } from "../widgets.js";

/** @param {string[]} notes */
const notesView = (notes) => notes.length > 0 && notice("warn", t.desk.warnings, notes.map(spoken));

/** @param {Schemas["CrewRow"]} crew */
export function crewView({ name, shots, setups, doubted, last_shot_at, notes }) {
  const words = t.crews;
  return h(
    "section.crew",
    { key: name, "aria-label": name },
    h(
      "header",
      h("strong", name),
      button(t.points.tabs.shots, () => showCrew(name, "shots")),
      button(words.setups, () => showCrew(name, "setups")),
    ),
    h(
      "dl.facts",
      fact(t.points.tabs.shots, count(shots)),
      fact(words.setups, count(setups)),
      doubted > 0 && fact(words.doubted, count(doubted)),
    ),
    last_shot_at !== undefined &&
      h("p.detail", `${words.lastShot}: ${new Date(last_shot_at * 1000).toLocaleString(t.locale, WHEN)}`),
    notesView(notes),
  );
}

/**
 * @param {import("./tool.js").Source} source @param {Schemas["BroughtWork"] | undefined} work once it is previewed
 * @param {Schemas["CrewRow"] | undefined} crew as it would stand @param {() => unknown} leaveOut
 */
export function broughtView({ key, label, notes = [], asksName, form }, work, crew, leaveOut) {
  const words = t.crews;
  return h(
    "section.crew",
    { key: String(key), "aria-label": label },
    h(
      "header",
      h("strong", label),
      work && badge("plain", `${words.crew}: ${work.crew}`),
      button(words.leaveOut(label), leaveOut, { icon: "close", kind: "bare" }),
    ),
    h("div", asksName && form.view()),
    work && !(work.is_new && work.has_news) && h("p.detail", work.has_news ? words.onlyNew : words.nothingNew),
    work?.has_news &&
      h(
        "dl.facts",
        fact(t.points.tabs.shots, count(work.shots)),
        fact(words.setups, count(work.setups)),
        work.corrections > 0 && fact(words.corrections, count(work.corrections)),
        work.stakes > 0 && fact(words.stakes, count(work.stakes)),
      ),
    notesView([...notes, ...(work?.notes ?? []), ...(crew?.notes ?? [])]),
  );
}
