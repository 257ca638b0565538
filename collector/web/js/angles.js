/** Shows back an angle as it is typed. The daemon reads the text itself; what is not understood here gets no echo. */

import { dms, Mistyped, readAngle } from "./format.js";
import { t } from "./language.js";

const NUMBER = String.raw`(\d+(?:\.\d*)?)`;
const IN_UNIT = new RegExp(String.raw`^([+-]?)${NUMBER}\s*(g|gon|mil)$`);
const SEXAGESIMAL = new RegExp(
  String.raw`^([nsewlo]?)\s*([+-]?)${NUMBER}(?:[°º:\s-]+${NUMBER}(?:['′:\s-]+${NUMBER})?)?[°º'′"″\s]*([nsewlo]?)$`,
);
const PACKED = /^[+-]?(\d+)[.,]([0-5]\d)(?:([0-5]\d?)(\d*))?\s*[°º]?\s*[nsewlo]?$/i;

/** @param {string} text as the daemon is sent it @returns {number | undefined} */
export function degreesOf(text) {
  const cleaned = text.trim().toLowerCase().replaceAll(",", ".").replace("−", "-");
  const inUnit = IN_UNIT.exec(cleaned);
  if (inUnit) return (Number(inUnit[1] + inUnit[2]) * 360) / (inUnit[3] === "mil" ? 6400 : 400);
  const [, before, sign, degrees, minutes = 0, seconds = 0, after] = SEXAGESIMAL.exec(cleaned) ?? [];
  if (!degrees || +minutes >= 60 || +seconds >= 60) return undefined;
  return (/[-swo]/.test(before + sign + after) ? -1 : 1) * (+degrees + +minutes / 60 + +seconds / 3600);
}

/** Other field software takes 123.4530 for 123°45′30″. @param {string} text @returns {string | undefined} */
function ifPacked(text) {
  const [, degrees, minutes, seconds = "", fraction = ""] = PACKED.exec(text) ?? [];
  if (!degrees || !Number(minutes + seconds + fraction)) return undefined;
  const sign = text.startsWith("-") ? "-" : "";
  const hemisphere = text.match(/[a-z]$/i)?.[0] ?? "";
  const spelt = `${sign}${degrees} ${minutes} ${seconds.padEnd(2, "0")}${fraction && t.decimalMark + fraction}`;
  return t.form.mayBePacked(`${spelt} ${hemisphere}`.trim());
}

/**
 * @param {string} text
 * @param {Units} [units] that a bare number is in; without them, it is a latitude or a longitude
 * @returns {{reads?: string, warning?: string}}
 */
export function angleEcho(text, units) {
  let sent;
  try {
    sent = units ? readAngle(text, units) : text;
  } catch (error) {
    if (!(error instanceof Mistyped)) throw error;
    return { warning: ifPacked(text) ?? error.message };
  }
  const degrees = degreesOf(sent);
  if (degrees === undefined || Math.abs(degrees) > 360) return {};
  return { reads: `= ${degrees < 0 ? "−" : ""}${dms(Math.abs(degrees), units ? 1 : 3)}`, warning: ifPacked(sent) };
}
