/** One shot or point in large figures, with how it compares and what is doubtful about it. */

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { prefer, preferences, stakeView, state } from "../state.js";
import { badge, fact, flagText, notice, segments } from "../widgets.js";
import { stepsText, targetText } from "./guidance.js";

/** @typedef {typeof preferences.system} System */
/** @typedef {(flag: FlagName) => import("../dom.js").Child} Remedies */

/** @type {Record<System, Coordinate[]>} */
export const SYSTEMS = {
  grid: ["east", "north", "elevation"],
  geodetic: ["lat", "lon", "h"],
  geocentric: ["ecef_x", "ecef_y", "ecef_z"],
  local: ["local_x", "local_y", "local_z"],
};

/** The chosen one, if the job has it. @param {Placed[]} rows @returns {{system: System, offered: System[]}} */
export function systemsOf(rows) {
  const all = /** @type {System[]} */ (Object.keys(SYSTEMS));
  const offered = all.filter((system) => rows.some((row) => SYSTEMS[system][0] in row));
  return { system: offered.includes(preferences.system) ? preferences.system : (offered[0] ?? "grid"), offered };
}

/** With no geoid, a point has only one kind of height: that one is shown. @param {Placed} row @param {System} system */
export function columnsOf(row, system) {
  const [x, y, z] = SYSTEMS[system];
  const other = z === "h" ? "elevation" : z === "elevation" ? "h" : z;
  return [x, y, z in row || !(other in row) ? z : other];
}

/** @param {Placed[]} rows @param {() => unknown} [then] */
export function systemSwitch(rows, then) {
  const { system, offered } = systemsOf(rows);
  const labels = /** @type {Record<System, string>} */ (Object.fromEntries(offered.map((s) => [s, t.systems[s]])));
  const choose = (/** @type {System} */ system) => {
    prefer({ system });
    then?.();
  };
  return offered.length > 1 && segments(labels, system, choose, "X");
}

/** @param {Placed} shown @param {() => unknown} [then] after another system is chosen */
export function coordinatesView(shown, then) {
  const row = "sighted" in shown && shown.sighted ? /** @type {Point} */ ({ ...shown.sighted, role: "shot" }) : shown;
  if (!systemsOf([row]).offered.length) return h("p.unplaced", t.shot.unplaced);
  const keys = columnsOf(row, systemsOf([row]).system);
  const figures = keys.map((key) => format.coordinate(row, key));
  const lines = figures.map(([figure, unit], place) =>
    h("div", h("dt", t.coordinates[keys[place]]), h("dd", figure, h("small", unit))),
  );
  return [
    systemSwitch([row], then),
    h("div", h("dl.coordinates", { "--ems": format.widest(figures) }, lines), h("small.crs", state.crs.title)),
  ];
}

/** @param {Placed & {sigmas_leave_out_control?: boolean}} row */
export function sigmasFact(row) {
  const sigmas = [row.sigma_east, row.sigma_north, row.sigma_up].map(format.figure).join("  ");
  const note = row.sigmas_leave_out_control ? t.shot.withoutControl : undefined;
  return "sigma_east" in row && h(".wide-on-phone", fact(`${t.shot.sigmas} (${format.lengthUnit()})`, sigmas, note));
}

/** @param {Shot} shot */
export function readingView(shot) {
  const from = (/** @type {Shot["target_height_from"]} */ source) => source && t.shot.heightFrom[source];
  const offsets = { out: shot.offset_out, right: shot.offset_right, up: shot.offset_up };
  const words = t.reading;
  const { distance_correction: correction, file_prism_constant: constant, file_ppm: ppm } = shot;
  const corrected = correction ? t.shot.correctedBy(format.signedLength(correction)) : undefined;
  return h(
    "dl.facts",
    fact(words.hz, format.angle(shot.hz)),
    fact(words.zenith, format.angle(shot.zenith)),
    fact(words.slopeDistance, format.length(shot.slope_distance), corrected),
    constant !== undefined && fact(t.shot.filesPrism, `${format.fixed(constant * 1000, 1)} mm`),
    ppm !== undefined && fact(t.shot.filesPpm, `${format.fixed(ppm, 1)} ppm`),
    fact(words.targetHeight, format.length(shot.target_height), from(shot.target_height_from)),
    fact(words.instrumentHeight, format.length(shot.instrument_height), from(shot.instrument_height_from)),
    sigmasFact(shot),
    differencesText(offsets) && fact(t.coming.withOffset, differencesText(offsets)),
    shot.instrument_name && fact(t.shot.instrumentsName, shot.instrument_name),
    shot.instrument_code && fact(t.shot.instrumentsCode, shot.instrument_code),
    shot.joined && fact(t.shot.joined, shot.taken_after ? t.shot.takenAfter(shot.taken_after) : t.shot.takenFirst),
  );
}

/** @param {Differences} values */
export function differencesText(values) {
  const isAlongSight = values.out !== undefined || values.right !== undefined;
  /** @type {("out" | "right" | "east" | "north" | "up")[]} */
  const keys = isAlongSight ? ["out", "right", "up"] : ["east", "north", "up"];
  const lengths = keys.filter((key) => values[key] !== undefined);
  return [
    ...lengths.map((key) => format.phrase(t.differences[key], format.signedLength(values[key]))),
    ...(values.angle_arcsec === undefined ? [] : [format.smallAngle(values.angle_arcsec)]),
  ].join(" · ");
}

/** How it compares, and its flags. A comparison that fails stands for its flag. @param {Shot} row @param {Remedies} remedies */
export function findingsView(row, remedies) {
  const { name, check, staked, repeat, faces, sighted } = row;
  const [words, untold] = [t.shot, new Set(row.flags)];
  /** @param {FlagName} flag @param {string} title @param {string} figures */
  const compared = (flag, title, figures, hasFailed = row.flags.includes(flag)) => {
    untold.delete(flag);
    return notice(
      hasFailed ? "bad" : "good",
      title,
      h("p", figures),
      hasFailed && [h("p", flagText(flag)[1]), remedies(flag)],
    );
  };
  if (sighted) untold.delete("no_distance");
  const isOnTarget = !!staked?.within_tolerance;
  return [
    check && compared("check_failed", checkTitle(name, check), differencesText(check), !check.passed),
    staked &&
      notice(
        isOnTarget ? "good" : "bad",
        words.asStaked(targetText(staked).join(" · "), isOnTarget),
        h("p", `${t.stake.views[stakeView()]}: ${stepsText(staked)}`),
      ),
    sighted && sightedView(sighted, row.flags),
    repeat && compared("repeat_differs", words.againstFirst, differencesText(repeat)),
    faces &&
      compared(
        "faces_disagree",
        words.otherFace(faces.with),
        words.faceErrors(format.smallAngle(faces.collimation_arcsec), format.smallAngle(faces.index_arcsec)),
      ),
    flagsView([...untold], remedies),
  ];
}

/**
 * The point that a shot with no distance gives, with the earlier ones of its name.
 * @param {Schemas["SightedRow"]} sighted @param {FlagName[]} told the shot's own flags, which are shown with remedies
 */
function sightedView(sighted, told) {
  const point = /** @type {Point} */ ({ ...sighted, role: "shot" });
  const title = t.cogo.sighted(point.name, `${format.fixed(sighted.angle, 0)}°`);
  const others = point.flags.filter((flag) => !told.includes(flag));
  return [notice(point.flags.length ? "warn" : "good", title, sigmasFact(point)), flagsView(others)];
}

/** @param {string} name @param {{passed: boolean}} check */
export function checkTitle(name, { passed }) {
  return passed ? t.shot.checkPassed(name) : t.shot.checkFailed(name);
}

/** A trial is a kind of shot, with nothing to mend. @param {FlagName[]} flags */
export function doubts(flags) {
  return flags.filter((flag) => flag !== "trial");
}

/** @param {FlagName[]} flags @param {Remedies} [remedies] */
export function flagsView(flags, remedies) {
  return doubts(flags).map((flag) => notice("warn", flagText(flag)[0], h("p", flagText(flag)[1]), remedies?.(flag)));
}

/** @param {Shot | Point} row */
export function badges(row) {
  // That it does not count comes before anything that may be wrong with it.
  if (row.flags.includes("left_out")) return badge("plain", flagText("left_out")[0]);
  const [first, ...others] = row.role === "trial" ? [] : doubts(row.flags);
  return [
    !first && row.role && row.role !== "shot" && badge("plain", t.roles[row.role]),
    !first && !row.role && "joined" in row && badge("plain", t.shot.joined),
    first && badge("warn", flagText(first)[0] + (others.length ? ` +${others.length}` : "")),
  ];
}
