/** What is said of the coming readings, and a reading typed by hand. */

import { call, given } from "../api.js";
import { t } from "../language.js";
import { callerAsSeen } from "../seen.js";
import { state } from "../state.js";
import { openForm } from "./form.js";

/** @import { Field } from "./form.js" */

const OFFSETS = /** @type {const} */ (["offset_out", "offset_right", "offset_up"]);

/** @param {Offsets} offsets @param {Field["when"]} when @returns {Field[]} */
export function offsetFields(offsets, when) {
  return OFFSETS.map((key) => ({ key, label: t.reading[key], kind: "length", value: offsets[key], when }));
}

export function editTargetHeight() {
  const { target_height: value, next } = state.status;
  const set = (/** @type {number | null} */ target_height) => call("PATCH", "next", { target_height });
  const hint = t.coming.heightHint;
  openForm({
    title: t.reading.targetHeight,
    fields: [{ key: "height", label: t.reading.targetHeight, kind: "height", value, required: true, wide: true, hint }],
    // Saving the instrument's height untouched must not make it a typed one, which would outlast the next it sends.
    submit: async (_, { height }) => height === undefined || set(height),
    other: next.target_height !== undefined && [t.coming.handBack, () => set(null)],
  });
}

export function editNext() {
  const { next } = state.status;
  const codes = new Set(state.recent.flatMap((shot) => shot.code ?? []).reverse());
  const roles = { "": t.roles.shot, backsight: t.roles.backsight, check: t.roles.check };
  const hasOffset = OFFSETS.some((key) => next[key]);
  const callAsSeen = callerAsSeen();
  // A mark's name goes with its role, and a counted name is no mark's.
  const nameFor = (/** @type {Values} */ { role }) =>
    (role || !next.role ? next.name : undefined) ?? (role ? "" : next.count_from);
  openForm({
    title: t.coming.title,
    fields: [
      { key: "name", label: t.name, value: nameFor(next), follows: nameFor, hint: t.coming.nameHint },
      { key: "code", label: t.code, value: next.code, suggestions: [...codes], hint: t.coming.codeHint },
      { key: "role", label: t.coming.role, choices: roles, value: next.role, wide: true },
      {
        key: "counts",
        label: t.coming.counts,
        kind: "switch",
        value: !next.name || !!next.role,
        when: (texts) => !texts.role,
      },
      { key: "offset", label: t.coming.offset, kind: "switch", value: hasOffset },
      ...offsetFields(next, (texts) => texts.offset),
    ],
    async submit(values, changed) {
      const { name, role, counts } = values;
      /** @type {Values} */
      const once = {};
      if ("role" in changed || (role && "name" in changed)) Object.assign(once, { role, name: role ? name : null });
      // A backsight or a check does not take the counted name, nor end the count.
      if (!role && ("name" in changed || "counts" in changed)) {
        Object.assign(once, { name: counts ? null : name, count_from: counts ? name : null });
      }
      for (const key of OFFSETS) if ((values[key] ?? 0) !== (next[key] ?? 0)) once[key] = values[key] ?? 0;
      const code = "code" in changed ? { code: changed.code } : undefined;
      if (Object.keys(once).length) await callAsSeen("PATCH", "next", { ...once, ...code });
      else if (code) await call("PATCH", "next", code);
    },
  });
}

/** @param {{role?: "backsight" | "check", name?: string}} [said] the role and name, if they are settled */
export function typeReading(said = {}) {
  const callAsSeen = callerAsSeen();
  const role = said.role ?? state.status.next.role;
  openForm({
    title: role ? `${t.coming.typeReading} · ${t.roles[role]}` : t.coming.typeReading,
    action: t.coming.record,
    fields: [
      { key: "hz", label: t.reading.hz, kind: "angle", required: true },
      { key: "zenith", label: t.reading.zenith, kind: "angle", required: true },
      { key: "slope_distance", label: t.reading.slopeDistance, kind: "distance" },
      { key: "name", label: t.name, value: said.name },
    ],
    submit: (values) => callAsSeen("POST", "shots", given({ ...said, ...values })),
  });
}
