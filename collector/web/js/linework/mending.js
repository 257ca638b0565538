/** What a tap on a line opens: its size and flags, staking the side that was tapped, and mending it. */

import { call, get } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { stake } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import { length } from "../format.js";
import { t } from "../language.js";
import { plan } from "../map/layers.js";
import { apart } from "../map/viewport.js";
import { attempt, tell } from "../notices.js";
import { redraw, show } from "../state.js";
import { areaText } from "../surfaces/figures.js";
import { badge, button, fact, flagText } from "../widgets.js";
import { chosen, fetchLines, lineAt, paintLines } from "./drawn.js";

const ON_POINT = 8; // pixels within which a tap is the point's, whatever passes by

/** The line that waits for a tap on the one that it is to join. @type {string | undefined} */
let joining;

/** @type {import("../map/overlays.js").Overlay} */
export const linesOverlay = { refresh: fetchLines, paint: paintLines, tapped };

/** @param {string} [name] @param {number} [side] */
function choose(name, side) {
  Object.assign(chosen, { name, side });
  plan.version += 1;
  redraw();
}

function stopJoining() {
  joining = undefined;
  choose();
}

/** Says that a change is stored, and offers to undo it. @param {string} title @param {Schemas["Corrected"]} answer */
export function tellDone(title, { effect }) {
  tell({ mood: "good", title, undoes: effect.entry });
}

/** @param {Schemas["MendRequest"]} body */
const mend = async (body) => tellDone(t.lines.mended(body.line), await call("POST", "lines/mend", body));

/**
 * Says whether a tap within reach of a point was meant for a line. A point of the line itself keeps its whole reach.
 * @param {XY} pixel @param {XY} point its pixel
 */
export function isMeantForLine(pixel, point) {
  const [found, through] = [lineAt(pixel), lineAt(point)];
  if (!found || joining) return !!found;
  const isOwn = through?.name === found.name && through.remoteness < 1;
  return !isOwn && 2 * found.remoteness + ON_POINT < apart(pixel, point);
}

/** @param {XY} pixel */
async function tapped(pixel) {
  const found = lineAt(pixel);
  if (!found) return false;
  if (joining) {
    const line = joining;
    stopJoining();
    await mend({ line, how: "join", to: found.name });
  } else {
    await showLine(await get("lines/line", { name: found.name }), found.side);
  }
  return true;
}

/** @param {Schemas["LineDetails"]} line @param {number} at the side that was tapped */
async function showLine(line, at) {
  const [words, { name, closed }, side] = [t.lines, line, line.sides[at] ?? line.sides[0]];
  /** @param {string} label @param {() => Promise<unknown>} act @param {Parameters<typeof button>[2]} [options] */
  const action = (label, act, options) =>
    button(
      label,
      () => {
        dialog.close();
        attempt(act);
      },
      options,
    );
  /** @param {string} label @param {Schemas["MendRequest"]["how"]} how @param {string} [point] */
  const change = (label, how, point) => action(label, () => mend({ line: name, how, point }));
  const remove = async () => tellDone(words.removed(name), await call("DELETE", "lines/line", undefined, { name }));
  const path = side.arc ? { arc: side.arc } : side.line && { line: side.line };
  const dialog = openDialog(words.line(name), () => [
    h(
      ".content.line-details",
      h(
        "dl.facts",
        fact(words.layer, line.layer),
        fact(words.points, String(line.points.length)),
        fact(words.length, length(line.length)),
        line.area !== undefined && fact(words.area, areaText(line.area)),
      ),
      line.flags.length > 0 && h(".actions", ...line.flags.map((flag) => badge("warn", flagText(flag)[0]))),
      h(
        ".line-mends",
        !closed && action(words.join, async () => void (joining = name)),
        !!side.start && change(words.breakHere, "break", side.start),
        change(words.reverse, "reverse"),
        closed ? change(words.open, "open") : line.points.length > 2 && change(words.close, "close"),
        [side.start, side.end].map((point) => !!point && change(words.leaveOut(point), "leave_out", point)),
        line.source !== "coded" && !line.crew && action(words.remove, remove),
      ),
    ),
    path &&
      h(
        "footer",
        action(words.stake((side.arc ?? side.line ?? []).join(" – ")), () => stake(path), {
          kind: "primary",
          icon: "stake",
        }),
      ),
  ]);
  choose(name, at);
  await dialog.closed;
  choose(joining);
}

/** What lies over the Map screen: the way to draw a line, or what a join is waiting for. */
export function lineTools() {
  return joining
    ? h(".line-joining", h("strong", t.lines.tapToJoin(joining)), button(t.cancel, stopJoining))
    : h(
        ".line-drawing",
        button(t.lines.draw, () => show("office/line"), { icon: "polyline", kind: "bare" }),
      );
}
