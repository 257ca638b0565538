/** The office's tools, in the order of its menu. Each is a screen at `#office/KEY`. */

import { drawingTool } from "../linework/drawing_tool.js";
import { libraryTool } from "../linework/library_tool.js";
import { cogo } from "./cogo.js";
import { surface } from "./surface.js";
import { volume } from "./volume.js";

/**
 * @typedef {import("../shell.js").Screen & {
 *   key: string, icon: import("../icons.js").IconName, title: () => string, about: () => string
 * }} Tool
 */

/** @type {Tool[]} */
export const TOOLS = [cogo, libraryTool, drawingTool, surface, volume];
