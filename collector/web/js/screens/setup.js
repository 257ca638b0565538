/** The current setup with its residuals, the checks, the traverses and the setups before. */

import { get, refresher } from "../api.js";
import { noticesCard } from "../banners.js";
import { setupLine } from "../crews/setups.js";
import { fetchShot, showShot } from "../dialogs/corrections.js";
import { changeSetup, correctSetup, newSetup } from "../dialogs/setup.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { checkButton, measure } from "../measuring.js";
import { attempt } from "../notices.js";
import { show, state } from "../state.js";
import { badge, button, card, emptyState, fact, flagText, flagTitles, notice, spoken } from "../widgets.js";
import { clearsText, confirmSetup, CONFLICTS, problemRemedies, remedies, reorient } from "./remedies.js";
import { checkTitle, columnsOf, differencesText, flagsView, systemsOf } from "./shot.js";
import { traversesCard } from "./traverses.js";

const CHECKS_LISTED = 6;

/** @type {[Schemas["SetupRow"][], Check[], Traverse[]]} */
let [setups, checks, traverses] = [[], [], []];
/** @type {string | undefined} of an earlier setup that is being looked at */
let opened;

addEventListener("hashchange", () => location.hash === "#setup" || (opened = undefined));

/** @param {Setup} [setup] none opens the current one */
export function openSetup(setup) {
  opened = setup?.id;
  document.querySelector("main")?.scrollTo(0, 0);
  show("setup");
}

/** @type {import("../shell.js").Screen} */
export const setup = {
  refresh: refresher(async () => {
    [setups, checks, traverses] = await Promise.all([get("setups"), get("checks"), get("traverses")]);
    checks = checks.filter(({ crew }) => !crew); // another crew's says nothing of this setup
  }),
  backsight: () => state.status.setup.backsight_wanted,
  view() {
    const current = state.status.setup;
    const start = button(t.setup.new, begin, { icon: "plus", shortcut: "N", kind: current.number ? "" : "primary" });
    if (!current.number) return emptyState("setup", t.setup.none, t.setup.noneAdvice, h(".actions", start));
    const shown = setups.find(({ id }) => id === opened && id !== current.id) ?? current;
    return h(
      ".columns",
      h(".side", setupCard(shown, start), traversesCard(traverses)),
      h(".side", checksCard(), noticesCard(), setupsCard(shown)),
    );
  },
};

function begin() {
  opened = undefined;
  newSetup();
}

/** @param {Setup} setup @param {Backsight} sight */
function isAwaited(setup, sight) {
  return setup === state.status.setup && sight.used && !sight.shot && setup.backsight_reading === undefined;
}

/** @param {Setup} setup @param {import("../dom.js").Child} start */
function setupCard(setup, start) {
  const { number = 0, first_shot = 1, backsights = [], problems, ready, confirmed, method, variance_factor } = setup;
  const words = t.setup;
  const setupFlags = problems.flatMap(({ flags }) => flags);
  // A height that the instrument disputes shows on the backsight's shot, and accepting settles it.
  const sightFlags = state.recent
    .filter((row) => backsights.some(({ shot }) => shot === row.shot))
    .flatMap((row) => row.flags);
  const ownFlags = [...new Set(sightFlags)].filter((flag) => !setupFlags.includes(flag));
  const isSound = ready && !problems.length && !ownFlags.length;
  const isPending = setup === state.status.setup && !confirmed;
  const clears = clearsText(setup);
  // That it settles a conflict is said beside the button, with no further question.
  const accept = () => attempt(async () => (await confirmSetup(setup, CONFLICTS)) && show("live"));
  // Its own instrument height, not the one in force that the status adds.
  const edit = () => correctSetup(setups.find((other) => other.id === setup.id) ?? setup);
  return h(
    "section.card.setup",
    h(
      "header",
      h(
        ".title",
        h("small", words.heading(number, first_shot)),
        h(
          "h1",
          setup.station,
          isSound
            ? badge("good", confirmed ? words.accepted : words.ready)
            : badge("warn", ready ? words.inDoubt : words.notReady),
        ),
      ),
      h(".tools", button(t.correct, edit, { icon: "edit", kind: "bare-on-phone" }), start),
    ),
    h(
      "dl.facts",
      fact(words.way, method && words.methods[method]),
      fact(t.reading.instrumentHeight, format.length(setup.instrument_height)),
      variance_factor !== undefined && fact(words.varianceFactor, format.fixed(variance_factor, 2), words.varianceHint),
      setup.backsight_reading !== undefined && fact(words.circle, format.angle(setup.backsight_reading)),
    ),
    method === "resection" && stationView(setups.find(({ id }) => id === setup.id)),
    h(
      ".sights",
      backsights.map((sight) => sightRow(setup, sight)),
    ),
    h(
      ".notices",
      problems.map((problem) => problemView(problem, setup)),
      flagsView(ownFlags, (flag) => remedies(flag, setup)),
    ),
    isPending &&
      h(
        ".actions.accept",
        button(words.accept, accept, { icon: "good", kind: isSound ? "primary" : "", shortcut: "S", disabled: !ready }),
        ready && (clears ? h("small.clears", clears) : h("small", words.acceptHint)),
      ),
  );
}

/** The coordinates that a resection has given. @param {Schemas["SetupRow"]} [station] */
function stationView(station) {
  const row = /** @type {Placed} */ (/** @type {unknown} */ (station));
  if (!station || !systemsOf([row]).offered.length) return false;
  const figures = columnsOf(row, systemsOf([row]).system).map((key) =>
    fact(t.coordinates[key], format.coordinate(row, key).join(" ")),
  );
  return h("dl.facts.free-station", { "aria-label": t.desk.freeStation }, figures);
}

/** @param {Problem} problem @param {Setup} setup */
function problemView(problem, setup) {
  return notice(
    "warn",
    flagTitles(problem.flags),
    spoken(problem),
    problemRemedies(problem, setups.find(({ id }) => id === setup.id) ?? setup),
  );
}

/** @param {Setup} setup @param {Backsight} sight */
function sightRow(setup, sight) {
  const { name, shot, used, residual } = sight;
  const others = (setup.leave_out ?? []).filter((other) => other !== name);
  const onchange = () => attempt(() => changeSetup("PATCH", setup, { leave_out: used ? [...others, name] : others }));
  const canSwitch = (setup.backsight ?? []).length > 1 && setup.backsight?.includes(name);
  const lengths = /** @type {const} */ (["out", "right", "up"]);
  return h(
    ".sight",
    { class: !used && "unused" },
    h(".title", h("small", used ? t.roles.backsight : flagText("left_out")[0]), h("strong", name)),
    h(
      "dl.residuals",
      residual && [
        lengths.map((key) => fact(`${t.differences[key]} (${format.lengthUnit()})`, format.difference(residual[key]))),
        fact(t.differences.angle, format.smallAngle(residual.angle_arcsec)),
      ],
    ),
    h(
      ".tools",
      canSwitch &&
        h(
          "label.switch",
          t.setup.use,
          h("input", { type: "checkbox", checked: used, onchange, "aria-label": `${t.setup.use} ${name}` }),
        ),
      !!shot && button(t.shot.heading(shot), () => attempt(async () => showShot(await fetchShot(shot)))),
      isAwaited(setup, sight) && button(t.measure.measure, () => measure({ role: "backsight", name })),
    ),
  );
}

function checksCard() {
  const since = state.status.setup.first_shot ?? 0;
  const line = (/** @type {Check} */ check) =>
    h(
      "div",
      notice(
        check.passed ? "good" : "bad",
        checkTitle(check.name, check),
        h("p", differencesText(check)),
        h("small", t.shot.heading(check.shot, check.station)),
      ),
      !check.passed &&
        check.shot > since &&
        check === checks.at(-1) &&
        h(
          ".actions",
          button(t.remedies.reorient, () => reorient(check.shot)),
        ),
    );
  return card(
    t.setup.checks,
    checkButton(),
    checks.length ? h(".notices", checks.slice(-CHECKS_LISTED).reverse().map(line)) : h("p.detail", t.setup.noChecks),
  );
}

/** @param {Setup} shown */
function setupsCard(shown) {
  const line = (/** @type {Schemas["SetupRow"]} */ setup) =>
    setupLine(setup, () => openSetup(setup), setup.number === shown.number);
  return setups.length > 1 && card(t.setup.all, false, h(".list", setups.toReversed().map(line)));
}
