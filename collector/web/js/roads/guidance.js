/** What a road adds to the guidance: moves along and across it, a slope's figures, and the pole on two small drawings. */

import { h } from "../dom.js";
import { figure, fixed, length, phrase, signedLength } from "../format.js";
import { t } from "../language.js";
import { fact } from "../widgets.js";
import { chainageText } from "./chainage.js";

const [WIDTH, HEIGHT, MARGIN] = [200, 84, 12];

/** Fill is positive. @param {number} up */
const cutOrFill = (up) => phrase(up < 0 ? t.stake.cut : t.stake.fill, length(Math.abs(up)));

/** @param {string} kind */
export const curvePointName = (kind) => /** @type {Record<string, string>} */ (t.roads.curvePoints)[kind] ?? kind;

/** Says which stake of its road a design is. @param {Schemas["DesignValues"] & Pick<Guidance, "road">} design */
export function roadPlaceText(design) {
  const { chainage, region, offset, slope, catch_shot, construction_offset, construction_height } = design;
  const [words, point] = [t.roads, design.road?.curve_point];
  return [
    chainage !== undefined && chainageText(chainage) + (point ? ` ${curvePointName(point)}` : ""),
    region && phrase(words.region, String(region)),
    offset && phrase(t.stake.offset, signedLength(offset)),
    slope && (catch_shot ? words.offsetStake : words.slopes[slope]),
    construction_offset && (catch_shot || !slope) && phrase(words.setBack, length(construction_offset)),
    construction_height && phrase(words.constructionHeight, signedLength(construction_height)),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @param {Guidance} guidance */
export function roadFacts({ road, pole, slope, catch_shot, move }) {
  if (!road) return false;
  const words = t.roads;
  const { forward, across, pole_up, stake_level, level_from, pole_level_from } = road;
  const isThere = (move?.distance ?? Infinity) < 0.1;
  return h(
    ".of-pole",
    forward !== undefined && fact(forward < 0 ? words.back : words.forward, length(Math.abs(forward))),
    across !== undefined && fact(across < 0 ? words.left : words.right, length(Math.abs(across))),
    pole && fact(words.poleChainage, chainageText(pole.chainage), road.off_end ? words.offEnd : undefined),
    pole && fact(t.stake.poleOffset, signedLength(pole.offset)),
    pole_up !== undefined &&
      !slope &&
      !isThere &&
      fact(words.atPole, cutOrFill(pole_up), pole_level_from && words.levelFrom[pole_level_from]),
    stake_level !== undefined &&
      !slope &&
      fact(words.designLevel, length(stake_level), level_from && words.levelFrom[level_from]),
    road.slope && slopeFacts(road.slope, !!catch_shot),
  );
}

/** @param {Schemas["SlopeFigures"]} slope @param {boolean} isOffsetStake */
function slopeFacts({ kind, ratio, to_hinge, to_hinge_up, catch_offset, to_centreline_up }, isOffsetStake) {
  const words = t.roads;
  return [
    fact(words.slopeKinds[kind], words.ratio(fixed(ratio, 2))),
    fact(words.toHinge, length(to_hinge), cutOrFill(to_hinge_up)),
    isOffsetStake && fact(words.toCentreline, length(Math.abs(catch_offset)), cutOrFill(to_centreline_up)),
  ];
}

/** The profile and the cross-section, each with the stake and the pole. @param {Guidance} guidance */
export function roadDrawings({ road, pole }) {
  if (!road?.profile?.length) return false;
  const { profile, section = [], slope, stake_level, stake_offset, pole_level, pole_along } = road;
  /** @param {number | undefined} x @param {number | undefined} level @returns {XY | undefined} */
  const at = (x, level) => (x === undefined || level === undefined ? undefined : [x, level]);
  /** @type {XY[][]} */
  const side = slope
    ? [
        [
          [slope.hinge_offset, slope.hinge_level],
          [slope.catch_offset, slope.catch_level],
        ],
      ]
    : [];
  return h(
    ".road-drawings",
    drawing(t.roads.profile, profile, at(0, stake_level), at(pole_along, pole_level)),
    drawing(t.roads.section, [section, ...side], at(stake_offset, stake_level), at(pole?.offset, pole_level), true),
  );
}

/** Heights are stretched to fill the drawing. @param {string} title @param {XY[][]} runs @param {XY} [stake] @param {XY} [pole] */
function drawing(title, runs, stake, pole, hasCentreline = false) {
  const all = [...runs.flat(), ...(stake ? [stake] : []), ...(pole ? [pole] : [])];
  if (!all.length) return false;
  /** @param {0 | 1} axis @param {number} least the span to show, in metres @param {number} from @param {number} to */
  const scale = (axis, least, from, to) => {
    const values = all.map((place) => place[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return (/** @type {number} */ value) =>
      (from + to) / 2 + ((value - (low + high) / 2) / Math.max(high - low, least)) * (to - from);
  };
  const [x, y] = [scale(0, 6, MARGIN, WIDTH - MARGIN), scale(1, 1.5, HEIGHT - MARGIN, 2 * MARGIN)];
  const path = (/** @type {XY[]} */ run) =>
    run.length ? `M${run.map(([a, b]) => `${x(a)} ${y(b)}`).join("L")}h0` : "";
  return h(
    "figure",
    h(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
      hasCentreline && h("path.centre", { d: `M${x(0)} 4V${HEIGHT - 4}` }),
      h("path.design", { d: runs.map(path).join("") }),
      stake && h("circle.stake", { cx: x(stake[0]), cy: y(stake[1]), r: 7 }),
      pole && h("path.pole", { d: `M${x(pole[0])} ${y(pole[1])}v-17m-4 0l4-6 4 6z` }),
    ),
    h("figcaption", title, stake && !hasCentreline && h("span", figure(stake[1]))),
  );
}
