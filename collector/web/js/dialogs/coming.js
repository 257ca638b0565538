/** What is said of the coming readings, and a reading typed by hand. */

import { call, given } from "../api.js";
import { t } from "../language.js";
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
    submit: ({ height }) => set(height),
    other: next.target_height !== undefined && [t.coming.handBack, () => set(null)],
  });
}

export function editNext() {
  const { next } = state.status;
  const codes = new Set(state.recent.flatMap((shot) => shot.code ?? []).reverse());
  const roles = { "": t.roles.shot, backsight: t.roles.backsight, check: t.roles.check };
  const hasOffset = OFFSETS.some((key) => next[key]);
  openForm({
    title: t.coming.title,
    fields: [
      { key: "name", label: t.name, value: next.name ?? next.count_from, hint: t.coming.nameHint },
      { key: "code", label: t.code, value: next.code, suggestions: [...codes], hint: t.coming.codeHint },
      { key: "role", label: t.coming.role, choices: roles, value: next.role, wide: true },
      { key: "counts", label: t.coming.counts, kind: "switch", value: !next.name, when: (texts) => !texts.role },
      { key: "offset", label: t.coming.offset, kind: "switch", value: hasOffset },
      ...offsetFields(next, (texts) => texts.offset),
    ],
    submit(values, changed) {
      const { name, code, role, counts } = values;
      // A backsight or a check does not take the counted name, nor end the count.
      const naming = role
        ? { name: next.name || "name" in changed ? name : null }
        : { name: counts ? null : name, count_from: counts ? name : null };
      const offsets = Object.fromEntries(OFFSETS.map((key) => [key, values[key] ?? 0]));
      return call("PATCH", "next", { code, role, ...naming, ...offsets });
    },
  });
}

/** @param {{role?: "backsight" | "check", name?: string}} [said] the role and name, if they are settled */
export function typeReading(said = {}) {
  openForm({
    title: said.role ? `${t.coming.typeReading} · ${t.roles[said.role]}` : t.coming.typeReading,
    action: t.coming.record,
    fields: [
      { key: "hz", label: t.reading.hz, kind: "angle", required: true },
      { key: "zenith", label: t.reading.zenith, kind: "angle", required: true },
      { key: "slope_distance", label: t.reading.slopeDistance, kind: "height" },
      { key: "name", label: t.name, value: said.name },
    ],
    submit: (values) => call("POST", "shots", given({ ...said, ...values })),
  });
}
