/** Chainages in the job's notation: 1+050.000, 10+50.000, or estacas of 20 m, 52+10,000. */

import { Refusal } from "../api.js";
import { fixed, figure, metresPerUnit, Mistyped, readLength, readNumber, UNKNOWN } from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";

/** The length of a whole station, and the digits before the decimals of the rest. */
const STATIONS = { thousands: [1000, 3], hundreds: [100, 2], estacas: [20, 2], plain: [0, 0] };
const STATIONED = /^(?:E|EST\.?|KM)?\s*([-−]?)\s*(\d+)\s*[+/]\s*(\d+)([.,]\d*)?$/i;
const BARE = /^(?:E|EST\.?)?\s*[-−]?[\d.,\s]+$/i;

export function notation(units = state.status.units) {
  return units.chainage ?? (units.length === "metres" ? "thousands" : "hundreds");
}

/** @param {Units} units */
const chainageUnit = (units) => (notation(units) === "estacas" ? 1 : metresPerUnit(units));

/** @param {number | undefined} metres */
export function chainageText(metres, units = state.status.units) {
  const [station, digits] = STATIONS[notation(units)];
  if (metres === undefined) return UNKNOWN;
  if (!station) return figure(metres);
  const thousandths = Math.round(Math.abs(metres / chainageUnit(units)) * 1000);
  const rest = fixed((thousandths % (station * 1000)) / 1000, 3).padStart(digits + 4, "0");
  return `${metres < 0 && thousandths ? "−" : ""}${Math.floor(thousandths / (station * 1000))}+${rest}`;
}

export const chainageExample = (units = state.status.units) => chainageText(1050 * chainageUnit(units), units);

/** A text that does not fit the job's notation is refused, since it means another place in each. @param {string} text @param {Units} units */
function readChainage(text, units) {
  // "Estaca 10" is 200 m along. A fraction with no unit could be of an estaca or of a metre.
  const isBare = notation(units) === "estacas" && BARE.test(text);
  const found = STATIONED.exec(isBare ? `${text}+0` : text);
  if (!found && isBare) throw new Mistyped(t.roads.otherNotation(chainageExample(units)));
  if (!found) return readLength(text, units);
  const [, sign, whole, rest, decimals = ""] = found;
  const [station, digits] = STATIONS[notation(units)];
  const fits = notation(units) === "estacas" ? rest.length <= digits : rest.length === digits;
  if (!fits || Number(rest) >= station) throw new Mistyped(t.roads.otherNotation(chainageExample(units)));
  return (sign ? -1 : 1) * (Number(whole) * station + readNumber(rest + decimals)) * chainageUnit(units);
}

/** The text that a form's field begins with. @param {number | undefined} metres */
export const chainageValue = (metres) => (metres === undefined ? undefined : chainageText(metres));

/** Reads a form's field as it is submitted, so that a mistake keeps the form open. @param {string | null} [text] */
export function typedChainage(text) {
  try {
    return text ? readChainage(text, state.status.units) : null;
  } catch (error) {
    if (!(error instanceof Mistyped)) throw error;
    throw new Refusal({ message: t.roads.otherNotation(chainageExample()), code: "roads.other_notation", params: {} });
  }
}
