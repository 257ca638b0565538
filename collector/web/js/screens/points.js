/** The job's shots, points and corrections: searching, undoing, and files in and out. */

import { get, refresher } from "../api.js";
import { reinterpretedView } from "../banners.js";
import { crewSetupsView } from "../crews/setups.js";
import { editPoint, showPoint, showShot } from "../dialogs/corrections.js";
import { exportFile, importFile } from "../dialogs/exchange.js";
import { h } from "../dom.js";
import { coordinate } from "../format.js";
import { t } from "../language.js";
import { pager, plain } from "../paging.js";
import { redraw, show, state } from "../state.js";
import { badge, button, named, notice, pressable, searchBox, segments, spoken } from "../widgets.js";
import { askToUndo } from "./remedies.js";
import { badges, columnsOf, SYSTEMS, systemsOf, systemSwitch } from "./shot.js";
import { stakedView } from "./staked.js";

const LISTED = 100;
/** @type {Intl.DateTimeFormatOptions} */
export const WHEN = { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" };

/** @typedef {"shots" | "points" | "history" | "staked" | "setups"} Tab */
/** @type {Tab} */
let tab = "shots";
let sought = "";
/** @type {string | undefined} the merged crew whose shots or setups are listed */
let crew;
/** @type {{shots?: Shot[], points?: Point[], history?: HistoryEntry[], staked?: Schemas["StakedRow"][], setups?: Schemas["SetupRow"][]}} */
const lists = {};

const refresh = refresher(async () => {
  // Its merge may have been undone.
  if (crew && !state.status.crews?.includes(crew)) choose(undefined, tab === "setups" ? "shots" : tab);
  const [query, asked] = [{ text: sought, ...pages.query() }, crew];
  if (tab === "shots") {
    const found = await get("search/shots", { ...query, crew });
    if (asked === crew) lists.shots = pages.keep(found);
  } else if (tab === "setups") {
    const found = await get("setups", { crew });
    if (asked === crew) lists.setups = found.filter(({ station = "" }) => plain(station).includes(plain(sought)));
  } else if (tab === "points") lists.points = pages.keep(await get("search/points", query));
  else if (tab === "staked") lists.staked = await get("staked");
  else lists.history = await get("history");
});
const pages = pager(LISTED, refresh);

/** The rows of the crew before must not show under this one's name. @param {string | undefined} chosen @param {Tab} list */
function choose(chosen, list) {
  [crew, tab, lists.shots, lists.setups] = [chosen, list, undefined, undefined];
  pages.reset();
}

/** Goes to a crew's list, or with no crew to the job's own. @param {typeof crew} chosen @param {"shots" | "setups"} list */
export function showCrew(chosen, list, text = "") {
  choose(chosen, list);
  sought = text;
  show("points");
  refresh();
}

function crewChoice() {
  const { crews, crew: own = "" } = state.status;
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) =>
    showCrew(target.value || undefined, target.value && tab === "setups" ? tab : "shots");
  const drawn = (/** @type {HTMLSelectElement} */ select) => (select.value = crew ?? "");
  const option = (/** @type {string} */ value) => h("option", { value }, value || t.crews.own(own));
  if (!crews || (tab !== "shots" && tab !== "setups")) return false;
  const isShots = tab === "shots";
  return [
    h("select", { name: "crew", "aria-label": t.crews.crew, onchange, drawn }, ["", ...crews].map(option)),
    crew && button(t.crews.setups, () => showCrew(crew, isShots ? "setups" : "shots"), { pressed: !isShots }),
  ];
}

/** @type {import("../shell.js").Screen} */
export const points = {
  refresh,
  view() {
    const open = (/** @type {typeof tab} */ chosen) => {
      tab = chosen;
      pages.reset();
      refresh();
      redraw();
    };
    // So that what is added is seen.
    const amongPoints = (/** @type {() => unknown} */ add) => () => {
      open("points");
      add();
    };
    const search = (/** @type {string} */ text) => {
      sought = text;
      pages.reset();
      refresh();
    };
    return h(
      "section.card.records",
      h(
        "header",
        segments({ ...t.points.tabs, staked: t.desk.staked.tab }, tab === "setups" ? "shots" : tab, open, "V"),
        h(".crew-choice", crewChoice()),
        searchBox(sought, search),
        h(
          ".tools",
          button(t.points.add, amongPoints(editPoint), { icon: "plus", kind: "bare-on-phone" }),
          button(t.exchange.import, amongPoints(importFile), { icon: "import", kind: "bare-on-phone" }),
          button(t.exchange.export, exportFile, { icon: "export", kind: "bare-on-phone" }),
        ),
      ),
      tab === "history" && state.status.reinterpreted && notice("warn", t.reinterpreted.title, reinterpretedView()),
      tab === "history"
        ? lists.history && historyView(lists.history)
        : tab === "staked"
          ? stakes(lists.staked)
          : tab === "setups"
            ? crew && lists.setups && crewSetupsView(lists.setups, crew)
            : table(lists[tab]),
    );
  },
};

/** @param {(Shot | Point)[]} [rows] */
function table(rows) {
  if (!rows?.length) return rows && h("p.detail", sought ? t.points.noneFound : t.points.noneYet);
  const { system } = systemsOf(rows);
  const [x, y, z] = SYSTEMS[system];
  const kinds = [...new Set(rows.flatMap((row) => columnsOf(row, system).filter((key, at) => at === 2 && key in row)))];
  const isMixed = kinds.length > 1;
  const headings = [t.coordinates[x], t.coordinates[y], isMixed ? t.points.height : t.coordinates[kinds[0] ?? z]];
  const cell = (/** @type {Placed} */ row, /** @type {Coordinate} */ key) =>
    h(
      "span",
      isMixed && key in row && (key === "h" || key === "elevation") && h("small", `${t.points.heightKinds[key]} `),
      coordinate(row, key).join(" "),
    );
  const line = (/** @type {Shot | Point} */ row) =>
    pressable(
      () => ("hz" in row ? showShot(row) : showPoint(row)),
      h("span.number", row.shot ? String(row.shot) : ""),
      named(row.name, row.code),
      h(
        "span.values",
        columnsOf(row, system).map((key) => cell(row, key)),
      ),
      h("span.badges", badges(row)),
    );
  return [
    h(
      ".row.heading",
      systemSwitch(rows) || h("span"),
      h(
        "span.values",
        headings.map((heading) => h("span", heading)),
      ),
    ),
    h(".list", rows.map(line)),
    pages.view(rows.length),
  ];
}

/** @param {Schemas["StakedRow"][]} [all] */
function stakes(all) {
  const rows =
    all && pages.of(all.filter(({ name, target }) => plain(`${name} ${target}`).includes(plain(sought))).reverse());
  return rows?.length ? [stakedView(rows), pages.view(rows.length)] : table(rows && []);
}

/** @param {HistoryEntry[]} history */
function historyView(history) {
  const wanted = plain(sought);
  const found = history.filter(
    ({ kind, summary, reason }) => kind !== "undo" && plain(`${summary} ${reason ?? ""}`).includes(wanted),
  );
  /** @param {HistoryEntry} done */
  const line = ({ entry, time, kind, undone, summary, code, reason }) => {
    const what = h("div", spoken({ message: summary, code }), reason && h("small", reason));
    const hasChanged = state.status.reinterpreted?.entries.includes(entry);
    // A glove that scrolls this list can press any of its buttons.
    const ask = () => askToUndo(entry, what);
    return h(
      ".row.history",
      h("span.number", new Date(time * 1000).toLocaleString(t.locale, WHEN)),
      what,
      hasChanged && badge("warn", `${entry}`),
      undone
        ? badge("plain", t.effect.undone)
        : kind !== "job_file" && button(t.history.undo, ask, { icon: "undo", kind: "bare-on-phone" }),
    );
  };
  const rows = pages.of(found.reverse());
  return found.length ? [h(".list", rows.map(line)), pages.view(rows.length)] : h("p.detail", t.points.noneFound);
}
