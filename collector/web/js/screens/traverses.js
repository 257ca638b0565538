/** Each traverse's closure against its limits, and the choice of the compass rule. */

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { attempt, correct } from "../notices.js";
import { state } from "../state.js";
import { button, card, fact, notice } from "../widgets.js";

/** @param {Traverse[]} traverses */
export function traversesCard(traverses) {
  const isAdjusted = state.status.solution !== "measured";
  const choose = () => attempt(() => correct("PUT", "solution", { solution: isAdjusted ? "measured" : "compass" }));
  const canChoose = isAdjusted || traverses.some(({ kind }) => kind !== "open");
  return card(
    t.traverse.title,
    canChoose && button(isAdjusted ? t.traverse.asMeasured : t.traverse.adjust, choose),
    isAdjusted && h("p.detail", t.traverse.isAdjusted),
    traverses.length ? traverses.map(closure) : h("p.detail", t.traverse.none),
  );
}

/** @param {Traverse} traverse */
function closure(traverse) {
  const { stations, kind, passed, ratio, linear, up, angle_arcsec } = traverse;
  const words = t.traverse;
  const open = traverse.tied?.length ? words.tied(traverse.tied.join(", ")) : words.open;
  const verdict = kind === "open" ? open : passed ? words.closes : words.fails;
  const angleLimit = format.smallAngle(traverse.angle_limit_arcsec).replace("+", "");
  return h(
    ".traverse",
    notice(kind === "open" ? "plain" : passed ? "good" : "bad", verdict, h("p", stations.join(" → "))),
    h(
      "dl.facts",
      fact(words.length, format.length(traverse.length)),
      ratio !== undefined && fact(words.ratio, `1:${format.count(ratio)}`),
      linear !== undefined &&
        fact(words.linear, format.length(linear), words.limit(format.length(traverse.linear_limit))),
      angle_arcsec !== undefined && fact(words.angular, format.smallAngle(angle_arcsec), words.limit(angleLimit)),
      up !== undefined && fact(words.vertical, format.length(up), words.limit(format.length(traverse.up_limit))),
    ),
  );
}
