/** Offers the job's surfaces as things to stake. */

import { get, given } from "../api.js";
import { openForm } from "../dialogs/form.js";
import { stake } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { badge, named, pressable } from "../widgets.js";

/** @type {string[]} */
let names = [];

export async function refreshSurfaceTargets() {
  names = (await get("surfaces/names")).names;
}

export function surfaceTargets() {
  const tile = (/** @type {string} */ name) =>
    pressable(() => stakeSurface(name), named(name), h("span.badges", badge("plain", t.surfaces.title)));
  return names.length > 0 && h(".tiles.surface-targets", names.map(tile));
}

/** @param {string} surface */
function stakeSurface(surface) {
  const words = t.surfaces.stake;
  openForm({
    title: `${words.kind} · ${surface}`,
    action: t.stake.start,
    fields: [{ key: "construction_height", label: words.raise, kind: "length", hint: words.raiseHint, wide: true }],
    submit: (values) => stake(given({ surface, ...values })),
  });
}
