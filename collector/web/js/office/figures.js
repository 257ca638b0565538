/** Areas and small lengths, as the job's units want them. */

import { fixed, length, lengthUnit, metresPerUnit } from "../format.js";
import { t } from "../language.js";

const SQUARE_FEET_PER_ACRE = 43_560;

/** @param {number} squareMetres */
export function area(squareMetres) {
  return `${fixed(squareMetres / metresPerUnit() ** 2, 2)} ${lengthUnit()}²`;
}

/** In hectares, or in acres where the job is in feet. @param {number} squareMetres */
export function landArea(squareMetres) {
  if (metresPerUnit() === 1) return `${fixed(squareMetres / 10_000, 4)} ha`;
  return `${fixed(squareMetres / metresPerUnit() ** 2 / SQUARE_FEET_PER_ACRE, 4)} ac`;
}

/** A length that may be less than a millimetre. @param {number | null | undefined} metres */
export function fineLength(metres) {
  if (metres == null || Math.abs(metres) >= 1) return length(metres ?? undefined);
  return metresPerUnit() === 1
    ? `${fixed(metres * 1000, 1)} mm`
    : `${fixed(metres / metresPerUnit(), 4)} ${lengthUnit()}`;
}

/** The first rows of a long table, and a line that tells of the rest. @template Row @param {Row[]} rows @returns {[Row[], string]} */
export function firstRows(rows, most = 40) {
  return [rows.slice(0, most), rows.length > most ? t.desk.moreInReport(rows.length - most) : ""];
}
