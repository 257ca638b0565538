/** How every office tool looks: a panel beside the map, with the way back to the menu. */

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { t } from "../language.js";

/** @import { Child } from "../dom.js" */

/** @param {string} title @param {Child} panel @param {Child} map @param {Child} [actions] always in view */
export function toolLayout(title, panel, map, actions) {
  return h(
    ".office-tool",
    h("header", h("a.back", { href: "#office", "aria-label": t.office.back }, icon("left")), h("h2", title)),
    h(".tool-map", map),
    h(".panel", panel),
    h("footer.actions", actions),
  );
}

/** The first column is a name, and the rest are figures. @param {string[]} headings @param {Child[][]} rows */
export function figuresTable(headings, rows) {
  const line = (/** @type {string} */ tag, /** @type {Child[]} */ cells) =>
    h("tr", ...cells.map((cell) => h(tag, cell)));
  return h(
    ".figures-table",
    h("table", h("thead", line("th", headings)), h("tbody", ...rows.map((row) => line("td", row)))),
  );
}
