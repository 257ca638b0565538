/** The catalogue in use: the one chosen on this device, or else the browser's. */

import { preferences } from "./state.js";
import { en } from "./texts/en.js";
import { pt } from "./texts/pt.js";

/** @type {Record<string, typeof en>} */
export const CATALOGUES = { en, pt };

export let t = en;

/** Returns whether the language has changed. */
export function chooseLanguage() {
  const was = t;
  const wanted = [preferences.language, ...navigator.languages].map((tag) => CATALOGUES[tag.slice(0, 2)]);
  t = wanted.find(Boolean) ?? en;
  return t !== was;
}
