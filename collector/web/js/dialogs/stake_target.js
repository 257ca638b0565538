/** Choosing what to stake: a point, a list, a line or an arc; and its design height. */

import { call, given } from "../api.js";
import { t } from "../language.js";
import { currentScreen, show, state } from "../state.js";
import { openForm } from "./form.js";

/** @import { Field } from "./form.js" */

/** @param {Values} design */
export async function stake(design) {
  await call("PUT", "stakeout", design);
  if (currentScreen() !== "pole") show("stake");
}

export function chooseTarget() {
  const words = t.stake.form;
  const isPath = (/** @type {Values} */ texts) => texts.kind !== "points";
  /** @type {Field} */
  const point = { key: "", label: "", kind: "point", required: true };
  openForm({
    title: t.stake.choose,
    action: t.stake.start,
    fields: [
      {
        ...point,
        key: "target",
        label: words.points,
        hint: words.pointsHint,
        wide: true,
        when: (texts) => !isPath(texts),
      },
      { key: "kind", label: words.kind, choices: words.kinds, wide: true },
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
      { key: "interval", label: words.interval, kind: "height", when: isPath },
      { key: "offset", label: t.stake.offset, kind: "length", hint: words.toRight, when: isPath },
    ],
    submit({ kind, from, through, to, ...values }) {
      const path = kind === "points" ? {} : { [kind === "line" ? "line" : "arc"]: [from, through, to].filter(Boolean) };
      return stake(given({ ...values, ...path }));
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
    ],
    submit: ({ height, kind = "elevation" }) => call("PATCH", "stakeout", { [kind]: height }),
  });
}
