/** The office's tools, in the order of its menu. Each is a screen at `#office/KEY`. */

import { crewsTool } from "../crews/tool.js";
import { drawingTool } from "../linework/drawing_tool.js";
import { libraryTool } from "../linework/library_tool.js";
import { roadsTool } from "../roads/tool.js";
import { adjust } from "./adjust.js";
import { importing } from "./bring_in.js";
import { cogo } from "./cogo.js";
import { compare } from "./compare.js";
import { divide } from "./divide.js";
import { feed } from "./feed.js";
import { georeference } from "./georeference.js";
import { papers } from "./papers.js";
import { parcel } from "./parcel.js";
import { plan } from "./plan.js";
import { surface } from "./surface.js";
import { volume } from "./volume.js";

/**
 * @typedef {import("../shell.js").Screen & {
 *   key: string, icon: import("../icons.js").IconName, title: () => string, about: () => string,
 *   isOffered?: () => boolean
 * }} Tool
 */

/** @type {Tool[]} */
export const TOOLS = [
  feed,
  importing,
  crewsTool,
  cogo,
  adjust,
  georeference,
  libraryTool,
  drawingTool,
  surface,
  volume,
  roadsTool,
  parcel,
  divide,
  papers,
  compare,
  plan,
];
