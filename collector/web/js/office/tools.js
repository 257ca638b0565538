/** The office's tools, in the order of its menu. Each is a screen at `#office/KEY`. */

import { adjust } from "./adjust.js";
import { importing } from "./bring_in.js";
import { compare } from "./compare.js";
import { divide } from "./divide.js";
import { georeference } from "./georeference.js";
import { parcel } from "./parcel.js";

/**
 * @typedef {import("../shell.js").Screen & {
 *   key: string, icon: import("../icons.js").IconName, title: () => string, about: () => string
 * }} Tool
 */

/** @type {Tool[]} */
export const TOOLS = [importing, adjust, georeference, parcel, divide, compare, ];
