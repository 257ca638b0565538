/** Choosing what to stake: a point, a list, a line or an arc; and its design height. */

import { call, given } from "../api.js";
import { t } from "../language.js";
import { orForced } from "../notices.js";
import { roadFields, roads, roadStake } from "../roads/stake_fields.js";
import { show, stakeView, state } from "../state.js";
import { spoken } from "../widgets.js";
import { confirmed } from "./dialog.js";
import { openForm } from "./form.js";

/** @import { Field } from "./form.js" */

/** Resolves to false if the user thinks better of it. @param {Values} design */
export async function stake(design) {
  const words = t.stake.form;
  const guidance = await orForced(
    (force) => call("PUT", "stakeout", design, { force }),
    (objection) => confirmed(t.form.isItRight, spoken(objection), words.stakeAnyway),
  );
  if (guidance) show(stakeView());
  return !!guidance;
}

/** @param {boolean} [value] @returns {Field} */
const planOnlyField = (value) => ({ key: "plan_only", label: t.stake.form.planOnly, kind: "switch", value });

/** @param {string} [road] to begin with */
export function chooseTarget(road) {
  const words = t.stake.form;
  const isPath = (/** @type {Values} */ texts) => texts.kind !== "points" && texts.kind !== "road";
  /** @type {Field} */
  const point = { key: "", label: "", kind: "point", required: true };
  openForm({
    title: t.stake.choose,
    action: t.stake.start,
    // What was last typed must not take the place of the road that was chosen, or that is being staked.
    remembered: road || state.guidance?.alignment ? undefined : "target",
    fields: [
      {
        ...point,
        key: "target",
        label: words.points,
        hint: words.pointsHint,
        wide: true,
        when: ({ kind }) => kind === "points",
      },
      {
        key: "kind",
        label: words.kind,
        choices: { ...words.kinds, ...(roads.all.length > 0 && { road: t.roads.road }) },
        value: roads.all.length && (road || state.guidance?.alignment) ? "road" : undefined,
        wide: true,
      },
      ...roadFields(road),
      { ...point, key: "from", label: words.from, when: isPath },
      { ...point, key: "to", label: words.to, when: isPath },
      { ...point, key: "through", label: words.through, when: ({ kind }) => kind === "arc" },
      {
        key: "radius",
        label: words.radius,
        kind: "length",
        required: true,
        hint: words.toRight,
        when: ({ kind }) => kind === "radius",
      },
      { key: "chainage", label: t.stake.chainage, kind: "length", hint: words.chainageHint, when: isPath },
      { key: "interval", label: words.interval, kind: "distance", when: isPath },
      { key: "offset", label: t.stake.offset, kind: "length", hint: words.toRight, when: isPath },
      { ...planOnlyField(), when: ({ kind }) => kind !== "road" },
    ],
    submit({ kind, from, through, to, plan_only, ...values }) {
      if (kind === "road") return stake(roadStake(values));
      const path = kind === "points" ? {} : { [kind === "line" ? "line" : "arc"]: [from, through, to].filter(Boolean) };
      return stake(given({ ...values, ...path, plan_only: plan_only || null }));
    },
  });
}

export function editDesignHeight() {
  const { guidance, recent, status } = state;
  const kinds = { elevation: t.coordinates.elevation, h: t.coordinates.h };
  const last = recent.at(-1);
  const isEllipsoidal = guidance?.h !== undefined || (last && "h" in last && !("elevation" in last));
  openForm({
    title: t.stake.designHeight,
    fields: [
      {
        key: "height",
        label: t.stake.designHeight,
        kind: "length",
        value: guidance?.h ?? guidance?.elevation,
        hint: t.stake.form.heightHint,
      },
      {
        key: "kind",
        label: t.stake.form.heightKind,
        choices: kinds,
        value: isEllipsoidal ? "h" : "elevation",
        when: () => status.crs,
      },
      planOnlyField(guidance?.plan_only),
    ],
    async submit({ height, kind = "elevation" }, { plan_only, ...changed }) {
      const hasNewHeight = "height" in changed || ("kind" in changed && height !== null);
      if (!hasNewHeight && plan_only === undefined) return;
      await call("PATCH", "stakeout", { ...(hasNewHeight && { [kind]: height }), plan_only, target: guidance?.target });
    },
  });
}
