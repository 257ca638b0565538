/** The stored stakes, each with how far it is from its design. */

import { fetchShot, showShot } from "../dialogs/corrections.js";
import { h } from "../dom.js";
import { difference, figure, lengthUnit } from "../format.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { cutSheetButtons } from "../roads/cut_sheet.js";
import { badge, flagText, named, pressable } from "../widgets.js";
import { targetText } from "./guidance.js";
import { doubts } from "./shot.js";

/** @param {Schemas["StakedRow"][]} rows */
export function stakedView(rows) {
  const words = t.desk.staked;
  const line = (/** @type {Schemas["StakedRow"]} */ row) => {
    const [target = row.name, place] = targetText(row);
    const [doubt] = doubts(row.flags);
    const verdict = row.within_tolerance ? badge("good", t.stake.within) : badge("bad", t.stake.outOfTolerance);
    const moves = [figure(row.distance), difference(row.east), difference(row.north), difference(row.up ?? undefined)];
    return pressable(
      () => attempt(async () => showShot(await fetchShot(row.shot, row.crew))),
      h("span.number", String(row.shot)),
      named(target, [place, row.crew].filter(Boolean).join(" · ")),
      h("span.values.four", ...moves.map((move) => h("span", move))),
      h("span.badges", row.within_tolerance && doubt ? badge("warn", flagText(doubt)[0]) : verdict),
    );
  };
  const headings = [t.stake.distance, t.coordinates.east, t.coordinates.north, t.points.height];
  return [
    rows.some(({ alignment }) => !alignment) && cutSheetButtons({ points: true }),
    h(
      ".row.heading",
      h("span.detail", words.heading(lengthUnit())),
      h("span.values.four", ...headings.map((heading) => h("span", heading))),
    ),
    h(".list", rows.map(line)),
  ];
}
