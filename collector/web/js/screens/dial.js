/** The picture of the guidance: the circle to turn to, an arrow when far, a bullseye when near. */

import { h } from "../dom.js";
import { length, metresPerUnit, roundLength } from "../format.js";
import { t } from "../language.js";

/** @import { Child } from "../dom.js" */

const NEAR_METRES = 3;
const RADIUS = 92;
const RINGS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30]; // in the job's unit

/** @param {string} kind @param {string} label @param {Child[]} content */
function dial(kind, label, ...content) {
  const props = { viewBox: "-100 -112 200 224", role: "img", "aria-label": label, key: kind };
  return h(`svg.dial.${kind}`, props, h("circle.face", { r: RADIUS }), content);
}

/** The horizontal circle from above, with the telescope on the reading to reach. @param {number} hz */
export function circleDial(hz) {
  const ticks = Array.from({ length: 36 }, (_, step) =>
    h("path.tick", { d: `M0 ${-RADIUS}v${step % 9 ? 6 : 13}`, transform: `rotate(${step * 10})` }),
  );
  return dial(
    "circle",
    t.stake.turnTo,
    ticks,
    h("text", { y: -RADIUS - 5 }, "0"),
    h("path.pointer", { d: "M0 -78l14 30h-9v70h-10v-70h-9z", transform: `rotate(${hz})` }),
    h("circle.hub", { r: 11 }),
  );
}

/**
 * `right` and `ahead` lead from the pole to the target, for one who faces the top of the screen.
 * @param {number} right @param {number} ahead @param {number} tolerance @param {boolean} facesInstrument
 */
export function moveDial(right, ahead, tolerance, facesInstrument) {
  const distance = Math.hypot(right, ahead);
  const heading = `rotate(${(Math.atan2(right, ahead) * 180) / Math.PI})`;
  const place = `translate(0 ${facesInstrument ? -RADIUS - 4 : RADIUS + 4})`;
  const tripod = h(
    "g.tripod",
    { transform: place },
    h("circle", { r: 14 }),
    h("path", { d: "M-4 -9h8v6h-8zM0 -3v11M-1 -3l-5 10M1 -3l5 10" }),
  );
  if (distance > NEAR_METRES) {
    return dial(
      "arrow",
      length(distance),
      h("path.pointer", { d: "M0 -76l50 62h-29v80h-42v-80h-29z", transform: heading }),
      tripod,
    );
  }
  const reach = Math.max(distance * 1.1, tolerance * 2) / metresPerUnit();
  const rim = RINGS.find((ring) => ring >= reach) ?? reach;
  const scale = RADIUS / (rim * metresPerUnit());
  const away = distance * scale;
  return dial(
    "bullseye",
    length(distance),
    h("circle.ring", { r: (RADIUS * 2) / 3 }),
    h("circle.ring", { r: RADIUS / 3 }),
    h("circle.tolerance", { r: Math.max(3, tolerance * scale) }),
    h("path.ring", { d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
    h("text.rim", { x: 100, y: -RADIUS - 2 }, roundLength(rim)),
    tripod,
    h(
      "g",
      { transform: heading },
      away > 34 && h("path.pointer", { d: `M0 3l9 14h-6V${away}h-6V17h-6z` }),
      h("circle.pole", { cy: away, r: 8 }),
    ),
  );
}
