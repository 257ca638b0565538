/** The buttons that show a cut sheet, or save it as CSV. */

import { request } from "../api.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { openPaper } from "../office/documents.js";
import { attempt } from "../notices.js";
import { button } from "../widgets.js";

/** Of the road `name`, or of the `points` and other stakes that are on no road. @param {{name?: string, points?: true}} of */
export function cutSheetButtons(of) {
  // Each road's sheet is saved under a name of its own.
  const subject = (of.name ?? "").replace(/[\x00-\x1f/\\:]/g, "-");
  /** @param {string} label @param {string} name */
  const paper = (label, name) => {
    const fetch = () => request("GET", name, undefined, of);
    return button(label, () => attempt(() => openPaper({ label, name, fetch }, subject)), { icon: "report" });
  };
  return h(".actions", paper(t.roads.cutSheet, "cut-sheet.html"), paper("CSV", "cut-sheet.csv"));
}
