/** A moment after a dialog or a reading in which nothing measures, so that a doubled press takes no extra shot. */

import { redraw } from "./state.js";

const PAUSE_MS = 800;

let timer = 0;

export function isPausing() {
  return timer !== 0;
}

export function pause() {
  clearTimeout(timer);
  timer = setTimeout(() => {
    timer = 0;
    redraw();
  }, PAUSE_MS);
  redraw();
}
