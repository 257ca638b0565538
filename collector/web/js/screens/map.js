/** The job in plan. */

import { get, refresher } from "../api.js";
import { fetchShot, showPoint, showShot } from "../dialogs/corrections.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { isMeantForLine, lineTools } from "../linework/mending.js";
import { quickCodes, refreshCodes } from "../linework/quick_codes.js";
import { refreshLayers } from "../map/layers.js";
import { OVERLAYS } from "../map/overlays.js";
import { SYMBOLS } from "../map/painting.js";
import { centreOn, mapView, markAt } from "../map/view.js";
import { attempt, tell } from "../notices.js";
import { redraw } from "../state.js";
import { surfaceButton } from "../surfaces/dialogs.js";
import { named, pressable, searchBox } from "../widgets.js";

const LEGEND = /** @type {const} */ (["station", "control", "design", "shot", "staked", "pole"]);
const OFFERED = 5;

let sought = "";
/** @type {Named[] | undefined} */
let offered;
/** @type {XY | undefined} */
let found;

const offer = refresher(async () => {
  offered = sought.trim() ? await get("search/names", { text: sought, limit: OFFERED }) : undefined;
});

/** @type {import("../shell.js").Screen} */
export const map = {
  refresh: () => Promise.all([refreshLayers(), refreshCodes()]),
  view: () => [
    mapView(
      { tapped: openNearest, paint: (brush) => found && brush.ring(found, "map-pole", 20), edition: found },
      h("ul.legend", LEGEND.map(legendEntry)),
      surfaceButton(),
      searchView(),
      lineTools(),
    ),
    quickCodes(),
  ],
};

function searchView() {
  const search = (/** @type {string} */ text) => {
    [sought, found] = [text, undefined];
    offer();
  };
  const onkeydown = (/** @type {KeyboardEvent} */ { key }) => {
    if (key === "Enter" && offered?.length) goTo(offered[0].name);
  };
  const lines = offered?.map(({ name, code }) => pressable(() => goTo(name), named(name, code ?? undefined)));
  return h(
    ".map-search",
    { onkeydown },
    searchBox(sought, search),
    lines && h(".list", lines.length ? lines : h("p.detail", t.points.noneFound)),
  );
}

/** @param {string} name */
const goTo = (name) =>
  attempt(async () => {
    [offered, found] = [undefined, (await get("places", { names: name }))[0]?.at];
    if (found) centreOn(found);
    else tell({ mood: "warn", title: `${name}: ${t.shot.unplaced}` });
    redraw();
  });

/** @param {(typeof LEGEND)[number]} role */
function legendEntry(role) {
  const picture = h(`svg.${role}`, { viewBox: "-15 -15 30 30" }, h("path", { d: SYMBOLS[role] }));
  return h("li", picture, role === "pole" ? t.map.pole : t.roles[role]);
}

/** @param {XY} at */
async function openNearest(at) {
  const nearest = markAt(at);
  const mark = nearest && !isMeantForLine(at, nearest.at) ? nearest : undefined;
  if (mark?.shot) return showShot(await fetchShot(mark.shot));
  if (mark) {
    const [point] = await get("search/points", { text: mark.name, limit: 1 });
    return point?.name === mark.name && showPoint(point);
  }
  for (const overlay of OVERLAYS.toReversed()) if (await overlay.tapped?.(at)) return;
}
