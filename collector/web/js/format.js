/** Figures as the job's units and the language want them, and typed ones back in metres and degrees. */

import { t } from "./language.js";
import { state } from "./state.js";

const METRES_PER = { metres: 1, feet: 0.3048, "us-feet": 1200 / 3937 };
const LENGTH_UNITS = { metres: "m", feet: "ft", "us-feet": "ftUS" };
const CIRCLES = {
  gon: { whole: 400, decimals: 4, suffix: " gon" },
  degrees: { whole: 360, decimals: 4, suffix: "°" },
  mil: { whole: 6400, decimals: 2, suffix: " mil" },
};
const PLAIN_NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)$/;
export const UNKNOWN = "—";

/** What was typed cannot be read. Its message is in the page's language. */
export class Mistyped extends Error {}

/** @param {number | undefined} value @param {number} decimals */
export function fixed(value, decimals) {
  if (value === undefined) return UNKNOWN;
  const digits = Math.abs(value).toFixed(decimals);
  return (value < 0 && Number(digits) ? "−" : "") + digits.replace(".", t.decimalMark);
}

/** @param {string} figure */
function signed(figure) {
  return /^\d/.test(figure) && /[1-9]/.test(figure) ? `+${figure}` : figure;
}

/** @param {number} number */
export function count(number) {
  return Math.round(number).toLocaleString(t.locale);
}

/** Such as "1,200 shots". @param {number} shots */
export function shotCount(shots) {
  return t.shotCount(shots, count(shots));
}

/** The first few, with an ellipsis for the rest. @param {(string | number)[]} items @param {number} most */
export function listed(items, most) {
  return items.slice(0, most).join(", ") + (items.length > most ? "…" : "");
}

export function metresPerUnit(units = state.status.units) {
  return METRES_PER[units.length];
}

export function lengthUnit(units = state.status.units) {
  return LENGTH_UNITS[units.length];
}

/** Of a coordinate that keeps its own unit, whatever the job's: east and north on a map grid, and X, Y, Z. @param {Coordinate} key */
export function ownUnit(key) {
  if (key.startsWith("ecef")) return "m";
  if ((key !== "east" && key !== "north") || !state.status.crs) return undefined;
  const units = /** @type {Units["length"][]} */ (Object.keys(METRES_PER));
  const unit = units.find((unit) => Math.abs(METRES_PER[unit] - (state.crs.metres_per_unit ?? 0)) < 1e-9);
  return unit ? LENGTH_UNITS[unit] : "";
}

/** A length without its unit. @param {number | undefined} metres */
export function figure(metres) {
  return metres === undefined ? UNKNOWN : fixed(metres / metresPerUnit(), 3);
}

/** @param {number | undefined} metres */
export function length(metres) {
  return metres === undefined ? UNKNOWN : `${figure(metres)} ${lengthUnit()}`;
}

/** A length of kilometres, written so that no mark in it can be taken for a thousands mark. @param {number} metres */
export function farLength(metres) {
  return metresPerUnit() === 1
    ? `${fixed(metres / 1000, 1)} km`
    : `${fixed(metres / metresPerUnit(), 0)} ${lengthUnit()}`;
}

/** A round length in the job's unit, for a scale. @param {number} units */
export function roundLength(units) {
  return `${units.toLocaleString(t.locale, { maximumSignificantDigits: 2, useGrouping: false })} ${lengthUnit()}`;
}

/** With its sign and without its unit. @param {number | undefined} metres */
export function difference(metres) {
  return signed(figure(metres));
}

/** @param {number | undefined} metres */
export function signedLength(metres) {
  return signed(length(metres));
}

/** A word and its figure, which no line may part. @param {string} word @param {string} figure */
export function phrase(word, figure) {
  return `${word} ${figure}`.replaceAll(" ", "\u00a0");
}

/** Roughly, in ems of a wide font, so that large figures can be sized to fit. @param {string[][]} figures and units */
export function widest(figures) {
  const ems = (/** @type {string} */ text) =>
    [...text].reduce((sum, c) => sum + (".,′″° ".includes(c) ? 0.42 : 0.7), 0);
  return Math.max(1, ...figures.map(([figure, unit]) => ems(figure) + (unit ? 0.15 + ems(unit) * 0.45 : 0)));
}

/** @param {number | undefined} arcseconds */
export function smallAngle(arcseconds) {
  if (arcseconds === undefined) return UNKNOWN;
  const inGon = state.status.units.angle === "gon";
  return inGon ? `${signed(fixed(arcseconds / 3.24, 1))} mgon` : `${signed(fixed(arcseconds, 0))}″`;
}

/** Rounded as a whole, so that 59.9″ carries into the minutes. @param {number} degrees @param {number} decimals */
export function dms(degrees, decimals) {
  const perSecond = 10 ** decimals;
  const steps = Math.round(degrees * 3600 * perSecond) % (360 * 3600 * perSecond);
  const minutes = Math.floor(steps / (60 * perSecond));
  const seconds = fixed((steps % (60 * perSecond)) / perSecond, decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(minutes / 60)}°${String(minutes % 60).padStart(2, "0")}′${seconds}″`;
}

/** On the circle, from zero up to a whole turn. @param {number | undefined} degrees */
export function angle(degrees) {
  if (degrees === undefined) return UNKNOWN;
  const onCircle = ((degrees % 360) + 360) % 360;
  const unit = state.status.units.angle;
  if (unit === "dms") return dms(onCircle, 0);
  const { whole, decimals, suffix } = CIRCLES[unit];
  return fixed(Number(((onCircle * whole) / 360).toFixed(decimals)) % whole, decimals) + suffix;
}

/** @param {Units} units */
export function angleUnit({ angle: unit }) {
  return unit === "dms" ? "°′″" : CIRCLES[unit].suffix.trim();
}

/** @param {Placed} row @param {Coordinate} key @returns {[string, string]} the figure and its unit */
export function coordinate(row, key) {
  const value = row[key];
  if (value === undefined) return [UNKNOWN, ""];
  if (key === "lat") return [dms(Math.abs(value), 5), value < 0 ? "S" : "N"];
  if (key === "lon") return [dms(Math.abs(value), 5), value < 0 ? "W" : "E"];
  const unit = ownUnit(key);
  return unit === undefined ? [figure(value), lengthUnit()] : [fixed(value, 3), unit];
}

/** With a decimal point or a decimal comma. @param {string} text */
export function readNumber(text) {
  const cleaned = text.replace("−", "-");
  if (!PLAIN_NUMBER.test(cleaned)) throw new Mistyped(t.form.notNumber);
  return Number(cleaned.replace(",", "."));
}

/** @param {string} text */
export function readShotNumber(text) {
  if (!/^\d{1,9}$/.test(text)) throw new Mistyped(t.form.notShot);
  return Number(text);
}

/** @param {string} text @param {Units} units that were shown beside it */
export function readLength(text, units) {
  return readNumber(text) * metresPerUnit(units);
}

/** The daemon reads angles; a bare number first gets the unit that was shown beside it. @param {string} text @param {Units} units */
export function readAngle(text, { angle: unit }) {
  if (!PLAIN_NUMBER.test(text) || unit === "degrees") return text;
  if (unit !== "dms") return text + unit;
  // Many keypads take 123.4530 for 123°45′30″, and the daemon would take it for degrees.
  if (!Number.isInteger(readNumber(text))) throw new Mistyped(t.form.notDms);
  return text;
}
