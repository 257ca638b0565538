/** The Office tab: its menu, or the tool that the address names. */

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { t } from "../language.js";
import { currentScreen, state } from "../state.js";
import { notice, spoken } from "../widgets.js";
import { TOOLS } from "./tools.js";

const openTool = () => TOOLS.find(({ key }) => currentScreen() === `office/${key}`);

/** @type {import("../shell.js").Screen} */
export const office = {
  refresh: () => openTool()?.refresh?.(),
  view: () => openTool()?.view() ?? menu(),
};

function menu() {
  const { notices } = state.status;
  const entry = (/** @type {import("./tools.js").Tool} */ tool) =>
    h(
      "a.card",
      { href: `#office/${tool.key}` },
      icon(tool.icon),
      h("div", h("h2", tool.title()), h("p.detail", tool.about())),
    );
  return [
    h(".office-menu", TOOLS.filter((tool) => tool.isOffered?.() ?? true).map(entry)),
    notices.length > 0 && notice("warn", t.setup.notices, notices.map(spoken)),
  ];
}
