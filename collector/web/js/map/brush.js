/** Draws on the map's canvas. Places are the map's x and y, so whatever is drawn turns with the map. */

import { toScreen } from "./viewport.js";

/** @typedef {ReturnType<typeof brushFor>} Brush */

/** An `ink` is the name of a colour in the style sheet, such as `map-station`. @param {HTMLCanvasElement} canvas */
export function brushFor(canvas) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const style = getComputedStyle(canvas);
  /** @type {Record<string, string>} */
  const colours = {};
  const colour = (/** @type {string} */ ink) => (colours[ink] ??= style.getPropertyValue(`--${ink}`) || ink);
  const trace = (/** @type {XY[]} */ places) => {
    pen.beginPath();
    for (const place of places) pen.lineTo(...toScreen(place));
  };
  /** The centre and the width of each label of this painting. @type {[number, number, number][]} */
  const labelled = [];
  const font = `700 15px ${style.fontFamily}`;
  return {
    pen,
    colour,
    toScreen,
    font: style.fontFamily,

    /** @param {XY[]} places @param {string} ink @param {number} width in pixels @param {number[]} dashes */
    line(places, ink, width, dashes = []) {
      trace(places);
      Object.assign(pen, { strokeStyle: colour(ink), lineWidth: width }).setLineDash(dashes);
      pen.stroke();
      pen.setLineDash([]);
    },

    /** @param {XY[]} places @param {string} ink */
    area(places, ink, opacity = 0.15) {
      trace(places);
      Object.assign(pen, { fillStyle: colour(ink), globalAlpha: opacity }).fill();
      pen.globalAlpha = 1;
    },

    /** @param {XY} place @param {string} ink @param {number} radius in pixels */
    ring(place, ink, radius = 13, width = 3) {
      pen.beginPath();
      pen.arc(...toScreen(place), radius, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: colour(ink), lineWidth: width }).stroke();
    },

    /** Centred on its place. @param {XY} place @param {string} words @param {string} ink @param {XY} shift in pixels */
    text(place, words, ink, shift = [0, 0]) {
      const [x, y] = toScreen(place);
      pen.save();
      Object.assign(pen, { font, textAlign: "center", textBaseline: "middle" });
      Object.assign(pen, { fillStyle: colour(ink), strokeStyle: colour("map-paper"), lineWidth: 4 });
      pen.strokeText(words, x + shift[0], y + shift[1]);
      pen.fillText(words, x + shift[0], y + shift[1]);
      pen.restore();
    },

    /** As `text`, but left out where it would cover an earlier label. @param {XY} place @param {string} words @param {string} ink @param {XY} shift */
    label(place, words, ink, shift) {
      const [x, y] = toScreen(place).map((pixels, axis) => pixels + shift[axis]);
      pen.save();
      const { width } = Object.assign(pen, { font }).measureText(words);
      pen.restore();
      if (labelled.some(([a, b, wide]) => Math.abs(a - x) < (width + wide) / 2 + 4 && Math.abs(b - y) < 17)) return;
      labelled.push([x, y, width]);
      this.text(place, words, ink, shift);
    },
  };
}
