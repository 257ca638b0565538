/** The operations that settle a flag, a problem or a refusal, offered beside it. */

import { get } from "../api.js";
import { showCrewSetup } from "../crews/setups.js";
import { correctShot } from "../dialogs/corrections.js";
import { confirmed } from "../dialogs/dialog.js";
import { changeSetup, correctSetup, newSetup } from "../dialogs/setup.js";
import { h } from "../dom.js";
import { length, shotCount } from "../format.js";
import { t } from "../language.js";
import { checkButton } from "../measuring.js";
import { attempt, correct, undo } from "../notices.js";
import { show, state } from "../state.js";
import { button, flagText, notice, spoken } from "../widgets.js";
import { receiveDump, reopenDump } from "./dump.js";
import { openSetup } from "./setup.js";

/** @type {FlagName[]} */
export const CONFLICTS = ["station_conflict", "instrument_height_conflict", "target_height_conflict", "code_conflict"];
/** @type {FlagName[]} */
const UNVOUCHED = ["setup_unconfirmed", "unverified"];
/** @type {FlagName[]} */
const MENDED_IN_SHOT = [
  "target_height_in_doubt",
  "offset_in_doubt",
  "correction_in_doubt",
  "unlikely_height",
  "field_dropped",
  "left_out",
  "no_target_height",
  "faces_disagree",
  "repeat_differs",
];
/** @type {FlagName[]} */
const MENDED_IN_SETUP = [
  "no_setup",
  "no_station",
  "no_orientation",
  "no_station_height",
  "no_instrument_height",
  "assumed_station",
  "assumed_orientation",
  "inferred_backsight",
  "backsight_disagrees",
  "backsight_height_disagrees",
  "backsight_too_close",
  "weak_geometry",
  "station_in_doubt",
  "setup_record_lost",
  "setup_boundary",
];
/** The job works these out afresh, so a given point cannot be rid of them by hand. @type {FlagName[]} */
const WORKED_OUT = ["outside_geoid", "outside_crs", "division_out_of_date"];

/** Says what confirming the setup would clear, if anything. @param {Setup} setup */
export function clearsText({ confirm }) {
  if (!confirm?.clears.length) return undefined;
  const flags = confirm.clears.map((flag) => `“${flagText(flag)[0]}”`).join(", ");
  return t.remedies.clears(flags, confirm.shots ? shotCount(confirm.shots) : "");
}

/**
 * Asks first if it would clear more than the user means to. Resolves to whether it was done.
 * @param {Setup} setup @param {FlagName[]} meant @param {"job" | "instrument"} [use] @param {string} [crew]
 */
export async function confirmSetup(setup, meant, use = "job", crew = undefined) {
  const { clears = [], seen } = setup.confirm ?? {};
  if (clears.some((flag) => !meant.includes(flag))) {
    const what = notice("warn", clearsText(setup) ?? "", h("p", t.remedies.clearsWhy));
    if (!(await confirmed(t.setup.accept, what, t.remedies.clear))) return false;
  }
  await correct("POST", "confirm", { setup: setup.number, use, seen }, { crew });
  return true;
}

/** @param {number} shot a sighting of a known point @param {string} [crew] */
export async function reorient(shot, crew) {
  if (await confirmed(t.remedies.reorient, h("p", t.remedies.reorientWhy(shot)), t.remedies.reorient)) {
    await attempt(() => correct("POST", "reorient", { shot }, { crew }));
  }
}

/** @param {number} entry of the history @param {import("../dom.js").Child} what is to be undone */
export function askToUndo(entry, what) {
  const { undo: title, cannotRedo } = t.history;
  return attempt(async () => {
    const { warnings } = await get("undo", { entry });
    const doubts = warnings.map((warning) => notice("warn", warning));
    return (await confirmed(title, [what, doubts, h("p", cannotRedo)], title)) && undo(entry);
  });
}

/**
 * Gives the button for the remedy that a message names, if the page has one. Those that confirm a setup go by its flags.
 * @param {Told} told @param {Setup} [setup] that it is about
 */
export function remedyButton(told, setup) {
  const { shot, entry } = told.params;
  switch (told.remedy) {
    case "remedy.new_setup":
      return button(t.setup.new, newSetup);
    case "remedy.insert_setup":
      return button(t.remedies.insertSetup, () => newSetup(typeof shot === "number" ? shot : undefined));
    case "remedy.give_first_shot":
      return setup && button(t.setup.correct(setup.number ?? 0), () => correctSetup(setup, true));
    case "remedy.reorient":
      return typeof shot === "number" && button(t.remedies.reorient, () => reorient(shot));
    case "remedy.undo":
      return typeof entry === "number" && button(t.history.undo, () => askToUndo(entry, spoken(told)));
    case "remedy.fetch_memory":
      return button(t.dump.fetch, receiveDump, { disabled: state.status.link !== "connected" });
    case "remedy.reopen_dump":
      return button(t.dump.reopen, reopenDump);
    case "remedy.end_dump":
      return button(t.dump.title, () => show("instrument"));
  }
}

/** Gives the buttons for a setup's problem. @param {Problem} problem @param {Setup} setup */
export function problemRemedies(problem, setup) {
  const ofFlag = problem.flags.map((flag) => flagButtons(flag, setup)).findLast((buttons) => buttons.some(Boolean));
  return actions([remedyButton(problem, setup), ...(ofFlag ?? [])]);
}

/** @param {import("../dom.js").Children} buttons */
const actions = (buttons) => buttons.some(Boolean) && h(".actions", buttons);

/**
 * The buttons for one flag.
 * @param {FlagName} flag @param {Setup | undefined} setup the one that it arose under @param {Shot} [shot] that has it
 */
export function remedies(flag, setup, shot) {
  // This flag has several causes, each with another remedy, and the setup's problem says which it is.
  const problem =
    flag === "unverified" && shot && setup?.problems.find((p) => p.flags.includes(flag) && covers(p, shot));
  if (!problem) return actions(flagButtons(flag, setup, shot));
  // A message's own remedy acts on this job's setups.
  const own = !shot.crew && remedyButton(problem, setup);
  return h("div", spoken(problem), actions([own, ...flagButtons(flag, setup, shot)]));
}

/** @param {Problem} problem @param {Shot} shot */
const covers = ({ first_shot = 0, last_shot = Infinity }, { shot }) => first_shot <= shot && shot <= last_shot;

/**
 * Offers a doubted shot to the next setup, where that is a new orientation on the same station.
 * @param {Shot} shot @param {Setup[]} setups
 */
export function laterOrientationRemedy(shot, setups) {
  const index = setups.findIndex(({ id }) => id === shot.setup_id);
  const next = index < 0 ? undefined : setups[index + 1];
  if (!shot.flags.includes("unverified") || !next || next.station !== shot.station) return undefined;
  const move = () => attempt(() => changeSetup("PATCH", next, { first_shot: shot.shot }, shot.crew));
  return h(".actions", button(t.remedies.movedBefore, move));
}

/** @param {FlagName} flag @param {Setup} [setup] @param {Shot} [shot] */
function flagButtons(flag, setup, shot) {
  const words = t.remedies;
  const toMeasured = () => attempt(() => correct("PUT", "solution", { solution: "measured" }));
  const crew = shot?.crew;
  const open = () =>
    crew ? setup && showCrewSetup(/** @type {Schemas["SetupRow"]} */ (setup), crew) : openSetup(setup);
  // Confirming settles every shot of the setup, and what is true of this one may not be true of the others.
  if (shot && setup && CONFLICTS.includes(flag) && (setup.confirm?.shots ?? 0) > 1 && flag in OWN_VALUES) {
    return [...ownValueButtons(flag, shot), button(words.allAtOnce, open)];
  }
  return [
    ...(setup ? setupRemedies(flag, setup, crew) : []),
    ...(shot ? shotRemedies(flag, shot) : []),
    shot?.check?.passed === false &&
      flag === "check_failed" &&
      shot.shot > (setup?.first_shot ?? Infinity) &&
      button(words.reorient, () => reorient(shot.shot, crew)),
    shot && MENDED_IN_SETUP.includes(flag) && button(words.openSetup, open),
    flag === "adjustment_out_of_date" && button(t.traverse.asMeasured, toMeasured),
  ];
}

/** The conflicts that one shot can settle for itself: the job's value and the instrument's, and how to show them. */
const OWN_VALUES = {
  target_height_conflict: (/** @type {Shot} */ shot) =>
    [shot.target_height, shot.instrument_target_height].map((target_height) => ({
      changes: { target_height },
      shown: target_height === undefined ? "" : length(target_height),
    })),
  code_conflict: (/** @type {Shot} */ shot) =>
    [shot.code, shot.instrument_code].map((code) => ({ changes: { code }, shown: code ?? "" })),
};

/** @param {Shot} shot @param {Values} changes */
const changeShot = ({ shot, crew }, changes) => attempt(() => correct("PATCH", `shots/${shot}`, changes, { crew }));

/** @param {FlagName} flag @param {Shot} shot */
function ownValueButtons(flag, shot) {
  return OWN_VALUES[/** @type {keyof typeof OWN_VALUES} */ (flag)](shot).map(
    ({ changes, shown }) => !!shown && button(t.remedies.rightForThisShot(shown), () => changeShot(shot, changes)),
  );
}

/** @param {FlagName} flag @param {Setup} setup @param {string} [crew] */
function setupRemedies(flag, setup, crew) {
  const words = t.remedies;
  /** @param {string} label @param {FlagName[]} meant @param {"job" | "instrument"} [use] */
  const settle = (label, meant, use) => button(label, () => attempt(() => confirmSetup(setup, meant, use, crew)));
  if (CONFLICTS.includes(flag))
    return [settle(words.useJob, [flag]), settle(words.useInstrument, [flag], "instrument")];
  if (UNVOUCHED.includes(flag)) {
    return [!crew && setup.id === state.status.setup.id && checkButton(), settle(words.confirm, UNVOUCHED)];
  }
  const label = flag === "setup_boundary" ? words.takenFrom(setup.station ?? "") : words.isRight;
  return [setup.confirm?.clears.includes(flag) && settle(label, [flag])];
}

/** @param {FlagName} flag @param {Shot} shot */
function shotRemedies(flag, shot) {
  const { target_height, can_accept } = shot;
  const edit = (/** @type {Values} */ changes) => () => changeShot(shot, changes);
  // A conflict has its own two buttons.
  const vouch =
    can_accept?.includes(flag) && !CONFLICTS.includes(flag)
      ? button(t.remedies.isRight, edit({ accept: [flag] }))
      : flag === "target_height_in_doubt" &&
        target_height !== undefined &&
        button(t.remedies.heightIsRight(length(target_height)), edit({ target_height }));
  // A check or a backsight that was left armed has taken a detail shot.
  const isMistaken =
    (flag === "check_failed" || flag === "backsight_disagrees") &&
    !!shot.role &&
    !!shot.instrument_name &&
    shot.instrument_name !== shot.name;
  const ordinary = isMistaken && button(t.remedies.wasOrdinary, edit({ role: "shot", name: shot.instrument_name }));
  return [vouch, ordinary, MENDED_IN_SHOT.includes(flag) && button(t.remedies.correctShot, () => correctShot(shot))];
}

/** The one that a shot was taken under. @param {Shot} shot @param {Setup[]} setups */
export function setupOf(shot, setups) {
  return setups.find(({ id }) => id === shot.setup_id);
}

/** The way to clear the flags that a given point was imported with. @param {Point} point */
export function givenPointRemedy({ name, flags }) {
  const words = t.remedies;
  const clear = async () => {
    if (await confirmed(words.clearPoint, h("p", words.clearPointWhy(name)), words.clear)) {
      await correct("PATCH", `points/${encodeURIComponent(name)}`, { flags: null });
    }
  };
  return (
    flags.some((flag) => !WORKED_OUT.includes(flag)) &&
    h(
      ".actions",
      h("p.detail", words.givenDoubt),
      button(words.clearPoint, () => attempt(clear)),
    )
  );
}
