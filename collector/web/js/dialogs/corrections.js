/** Looking at a shot or a point, and correcting it. */

import { get, given } from "../api.js";
import { h } from "../dom.js";
import { Mistyped, ownUnit } from "../format.js";
import { t } from "../language.js";
import { attempt, correct } from "../notices.js";
import { showCrew } from "../screens/points.js";
import { givenPointRemedy, laterOrientationRemedy, remedies, setupOf } from "../screens/remedies.js";
import * as shotViews from "../screens/shot.js";
import { state } from "../state.js";
import { button } from "../widgets.js";
import { offsetFields } from "./coming.js";
import { openDialog } from "./dialog.js";
import { isPositionMeant } from "./far_point.js";
import { openForm } from "./form.js";
import { stake } from "./stake_target.js";

/** @import { Field } from "./form.js" */
/** @import { Child } from "../dom.js" */

/** @returns {Field} */
export const reasonField = () => ({ key: "reason", label: t.reason, wide: true });

/** A code or an offset that was emptied is none, which is not the same as unknown. @param {Values} changes */
function withCleared(changes) {
  const none = (/** @type {string} */ key) => (key === "code" ? "" : key.startsWith("offset_") ? 0 : null);
  return Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, value ?? none(key)]));
}

/**
 * @param {string} title @param {Shot | Point} row @param {() => Child} findings @param {Child} more
 * @param {(() => unknown) | false} edit
 */
function showPlaced(title, row, findings, more, edit) {
  const leaveFor = (/** @type {() => unknown} */ action) => () => {
    dialog.close();
    action();
  };
  const { crew } = row;
  const itsShots = () => showCrew(crew, "shots", row.name.replace(`${crew}:`, ""));
  // Several shots may have one name.
  const stakeIt = () => attempt(() => stake("hz" in row ? { shot: row.shot } : { target: row.name }));
  // A remedy outdates what is shown here.
  const onclick = (/** @type {{target: Element}} */ { target }) => target.closest("button") && dialog.close();
  const dialog = openDialog(title, () => [
    h(
      ".content",
      shotViews.coordinatesView(row, () => dialog.redraw()),
      h(".notices", { onclick }, findings()),
      more,
    ),
    h(
      "footer",
      crew && !("hz" in row) && button(t.crews.itsShots, leaveFor(itsShots)),
      row.role !== "trial" && !("hz" in row && row.crew) && button(t.stake.start, leaveFor(stakeIt), { icon: "stake" }),
      edit && button(t.correct, leaveFor(edit), { icon: "edit", kind: "primary" }),
    ),
  ]);
  return dialog;
}

/** @param {Shot} shot */
export async function showShot(shot) {
  const title = [shot.name, shot.crew, t.shot.heading(shot.shot, shot.station)].filter(Boolean).join(" · ");
  /** @type {Setup[]} */
  let setups = [];
  const findings = () => [
    shotViews.findingsView(shot, (flag) => remedies(flag, setupOf(shot, setups), shot)),
    laterOrientationRemedy(shot, setups),
  ];
  const dialog = showPlaced(title, shot, findings, shotViews.readingView(shot), () => correctShot(shot));
  if (!shotViews.doubts(shot.flags).length) return;
  // With the daemon out of reach the shot still shows, without the remedies that need its setup.
  setups = await get("setups", { crew: shot.crew }).catch(() => []);
  dialog.redraw();
}

/** @param {number} number @param {string | null} [crew] whose number it is, if not the job's own */
export async function fetchShot(number, crew) {
  const [shot] = await get("shots", { after: number - 1, limit: 1, crew: crew ?? undefined });
  return shot;
}

/** @param {Point} point */
export function showPoint(point) {
  const { shot, role, crew } = point;
  const isGiven = !crew && (role === "control" || role === "design");
  const edit = shot
    ? () => attempt(async () => correctShot(await fetchShot(shot, crew)))
    : isGiven && (() => editPoint(point));
  const openShot =
    shot && button(t.shot.heading(shot), () => attempt(async () => showShot(await fetchShot(shot, crew))));
  const findings = () => [
    shotViews.flagsView(point.flags),
    isGiven ? givenPointRemedy(point) : openShot && point.flags.length > 0 ? h(".actions", openShot) : false,
  ];
  showPlaced(`${point.name} · ${t.roles[role]}`, point, findings, h("dl.facts", shotViews.sigmasFact(point)), edit);
}

/** @param {Shot} shot */
export function correctShot(shot) {
  const words = t.reading;
  const more = (/** @type {Values} */ texts) => texts.more;
  const { shot: ordinary, backsight, check, trial } = t.roles;
  const roles = { shot: ordinary, backsight, check, trial };
  const role = shot.role ?? "shot";
  openForm({
    title: [t.corrections.shot(shot.shot), shot.crew].filter(Boolean).join(" · "),
    fields: [
      { key: "target_height", label: words.targetHeight, kind: "height", value: shot.target_height },
      { key: "last", label: t.corrections.upTo, kind: "shot", value: shot.shot, required: true },
      { key: "name", label: t.name, value: shot.name, required: true, hint: t.corrections.nameHint },
      { key: "code", label: t.code, value: shot.code },
      { key: "left_out", label: t.corrections.leaveOut, kind: "switch", value: shot.flags.includes("left_out") },
      { key: "more", label: t.more, kind: "switch" },
      { key: "role", label: t.corrections.role, choices: { [role]: t.roles[role], ...roles }, value: role, when: more },
      {
        key: "instrument_height",
        label: words.instrumentHeight,
        kind: "height",
        value: shot.instrument_height,
        when: more,
      },
      { key: "hz", label: words.hz, kind: "angle", value: shot.hz, required: true, when: more },
      { key: "zenith", label: words.zenith, kind: "angle", value: shot.zenith, required: true, when: more },
      { key: "slope_distance", label: words.slopeDistance, kind: "distance", value: shot.slope_distance, when: more },
      ...offsetFields(shot, more),
      reasonField(),
    ],
    intro: h("p.detail", t.corrections.onlyChanged),
    async submit({ last }, { last: _, more: __, ...changed }) {
      const range = [shot.shot, last].sort((a, b) => a - b).join("-");
      // Closing in silence would pass for this shot's values having been copied to the others.
      if (!Object.keys(changed).some((key) => key !== "reason")) throw new Mistyped(t.corrections.nothingChanged);
      const [then, now] = /** @type {Values[]} */ ([shot, await fetchShot(shot.shot, shot.crew)]);
      if (Object.keys(changed).some((key) => then[key] !== now[key]))
        throw new Mistyped(t.corrections.changedMeanwhile);
      await correct("PATCH", `shots/${range}`, withCleared(changed), { crew: shot.crew });
    },
  });
}

/** @param {Point} [point] none adds one */
export function editPoint(point) {
  const { SYSTEMS } = shotViews;
  const { grid, ...onEarth } = t.systems;
  const offered = !state.status.crs ? { grid, local: onEarth.local } : state.crs.metres_per_unit ? t.systems : onEarth;
  const inSystem =
    (/** @type {string[]} */ ...systems) =>
    (/** @type {Values} */ texts) =>
      systems.includes(texts.system);
  /** @param {Coordinate} key @param {Field["when"]} when @returns {Field} */
  const coordinate = (key, when) => {
    const unit = ownUnit(key);
    const kind = key === "lat" || key === "lon" ? "geographic" : unit === undefined ? "length" : "number";
    const value = point?.[key] === undefined ? undefined : Number(point[key].toFixed(kind === "geographic" ? 10 : 4));
    return { key, label: t.coordinates[key], kind, unit, value, when, required: key !== "h" && key !== "elevation" };
  };
  const horizontal = (/** @type {keyof typeof SYSTEMS} */ system) =>
    SYSTEMS[system].slice(0, system === "geocentric" ? 3 : 2);
  const systems = /** @type {(keyof typeof SYSTEMS)[]} */ (Object.keys(offered));
  const hasHeight = inSystem("grid", "geodetic", "local");
  openForm({
    title: point ? t.corrections.point(point.name) : t.points.add,
    fields: [
      { key: "name", label: t.name, required: true, when: () => !point },
      { key: "code", label: t.code, value: point?.code },
      {
        key: "role",
        label: t.corrections.role,
        choices: { control: t.roles.control, design: t.roles.design },
        value: point?.role,
      },
      {
        key: "system",
        label: t.corrections.system,
        choices: offered,
        value: point && shotViews.systemsOf([point]).system,
      },
      ...systems.flatMap((system) => horizontal(system).map((key) => coordinate(key, inSystem(system)))),
      coordinate("elevation", hasHeight),
      coordinate("h", (texts) => state.status.crs && hasHeight(texts)),
      { key: "sigma", label: t.corrections.sigma, kind: "distance" },
      { ...reasonField(), when: () => point },
    ],
    async submit({ system, ...values }, { system: _, ...changed }) {
      if (!(await isPositionMeant(values, horizontal(system), point))) return false;
      if (!point) return correct("POST", "points", [{ ...given(values), name: values.name }]);
      if (Object.keys(changed).some((key) => key !== "reason"))
        await correct("PATCH", `points/${encodeURIComponent(point.name)}`, withCleared(changed));
    },
  });
}
