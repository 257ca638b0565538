/** The job's GNSS baselines, beside the adjustment that uses them. */

import { get, refresher } from "../api.js";
import { h } from "../dom.js";
import { count, length } from "../format.js";
import { t } from "../language.js";
import { correct } from "../notices.js";
import { pager } from "../paging.js";
import { redraw } from "../state.js";
import { button } from "../widgets.js";
import { fineLength } from "./figures.js";
import { figuresTable } from "./layout.js";

/** @type {Schemas["BaselineRow"][]} */
let baselines = [];
let isOpen = false;
const pages = pager(10, redraw);

export const refreshBaselines = refresher(async () => {
  baselines = await get("baselines");
});

/** @param {string} name @param {string} [reason] */
export function removeBaseline(name, reason) {
  return correct("DELETE", `baselines/${encodeURIComponent(name)}`, undefined, { reason });
}

/** Folded at first, so that the result stays in view. @param {import("./tool.js").ToolControls} tool */
export function baselinesView({ run }) {
  if (!baselines.length) return false;
  const words = t.gnss;
  const fold = () => {
    isOpen = !isOpen;
    redraw();
  };
  /** @param {Schemas["BaselineRow"]} baseline */
  const cells = ({ name, base, rover, length: metres, sigma_x, sigma_y, sigma_z }) => [
    [h("strong", name), h(".detail", `${base} → ${rover}`)],
    [length(metres), h(".detail", `σ ${fineLength(Math.hypot(sigma_x, sigma_y, sigma_z))}`)],
    button(words.remove(name), () => run(() => removeBaseline(name)), { icon: "close", kind: "bare" }),
  ];
  const shown = pages.of(baselines);
  return [
    h(".actions", button(words.baselines(count(baselines.length)), fold, { icon: "globe", pressed: isOpen })),
    isOpen && [figuresTable([t.name, words.length, ""], shown.map(cells)), pages.view(shown.length)],
  ];
}
