/** A surface's figures and problems, as the map and the office both show them. */

import { h } from "../dom.js";
import { count, figure, length, lengthUnit, metresPerUnit } from "../format.js";
import { t } from "../language.js";
import { button, fact, notice, spoken } from "../widgets.js";
import { isDoubt, pairs } from "./painting.js";

const MOST_PROBLEMS = 12;

/** @param {number} value */
const grouped = (value) =>
  (Math.abs(value) < 0.005 ? 0 : value).toLocaleString(t.locale, {
    minimumFractionDigits: 2,
    maximumFractionDigits: 2,
  });

/** @param {number} squareMetres */
export const areaText = (squareMetres) => `${grouped(squareMetres / metresPerUnit() ** 2)} ${lengthUnit()}²`;

/** Earthwork in feet is counted in cubic yards. @param {number} cubicMetres */
export function volumeText(cubicMetres) {
  const unit = metresPerUnit();
  return unit === 1 ? `${grouped(cubicMetres)} m³` : `${grouped(cubicMetres / (3 * unit) ** 3)} yd³`;
}

/** @param {import("./painting.js").SurfaceMap} drawn @param {(place: XY) => unknown} goTo shows a problem's place */
export function surfaceSummary({ surface, marks, interval }, goTo) {
  const words = t.surfaces;
  if (surface.problem) return notice("warn", surface.name, spoken(surface.problem));
  const problems = surface.problems.map((problem, number) => ({ ...problem, number }));
  const listed = [...problems.filter(isDoubt), ...problems.filter((problem) => !isDoubt(problem))];
  return [
    h(
      "dl.facts",
      fact(words.points, count(surface.points)),
      fact(words.faces, count(surface.faces)),
      fact(words.area, areaText(surface.area ?? 0)),
      fact(words.interval, length(interval)),
      h(".wide", fact(words.heights, words.range(figure(surface.lowest), length(surface.highest)))),
    ),
    !problems.some(isDoubt) && notice("good", words.noProblems),
    listed.slice(0, MOST_PROBLEMS).map((problem) => {
      const [place] = pairs(marks.find((mark) => mark.problem === problem.number)?.xy.slice(0, 2) ?? []);
      if (!isDoubt(problem)) return h(".detail", spoken(problem));
      return notice("warn", words.kinds[problem.kind], spoken(problem), place && button(words.show, () => goTo(place)));
    }),
    listed.length > MOST_PROBLEMS && h("p.detail", words.moreProblems(listed.length - MOST_PROBLEMS)),
  ];
}
