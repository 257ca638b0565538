/** Line icons on a grid of 24, drawn here because a field laptop's fonts cannot be relied on. */

import { h } from "./dom.js";

/** @param {number} radius */
const ring = (radius, x = 12, y = 12) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

const CLOUD = "M6.5 20a5 5 0 0 1-1-9.9a6.6 6.6 0 0 1 13 0a5 5 0 0 1-1 9.9z";

const PATHS = {
  live: `${ring(7)}M12 2v6M12 16v6M2 12h6M16 12h6`,
  map: "M3 6l6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14",
  stake: "M7 22V3l12 4.5L7 12M3 22h8",
  setup: "M8 2h8v7H8zM5 5.5h3M16 5.5h3M12 9v13M11 9L5 22M13 9l6 13",
  points: "M9 6h12M9 12h12M9 18h12M3 6h1.5M3 12h1.5M3 18h1.5",
  instrument: "M9 2v5M15 2v5M6 7h12v4a6 6 0 0 1-12 0zM12 17v5",
  settings: `M3 7h9M18 7h3M3 17h3M12 17h9${ring(3, 15, 7)}${ring(3, 9, 17)}`,
  good: "M4 13l5 5L20 6",
  close: "M5 5l14 14M19 5L5 19",
  warning: "M12 3l10 18H2zM12 10v5M12 18v.01",
  waiting: `${ring(9)}M12 7v5l3 2`,
  up: "M12 21V3M5 10l7-7 7 7",
  down: "M12 3v18M5 14l7 7 7-7",
  left: "M21 12H3M10 5l-7 7 7 7",
  right: "M3 12h18M14 5l7 7-7 7",
  fill: "M3 21h18M12 17V3M6 9l6-6 6 6",
  cut: "M3 3h18M12 7v14M6 15l6 6 6-6",
  plus: "M12 4v16M4 12h16",
  minus: "M4 12h16",
  fit: "M3 9V3h6M15 3h6v6M21 15v6h-6M9 21H3v-6",
  edit: "M4 20l1-5L16 4l4 4L9 19zM13 7l4 4",
  undo: "M8 4L3 9l5 5M3 9h12a6 6 0 0 1 0 12h-4",
  import: "M12 3v12M7 10l5 5 5-5M4 17v4h16v-4",
  export: "M12 15V3M7 8l5-5 5 5M4 17v4h16v-4",
  sound: "M3 9h4l6-5v16l-6-5H3zM17 8a6 6 0 0 1 0 8",
  silent: "M3 9h4l6-5v16l-6-5H3zM17 9l5 6M22 9l-5 6",
  office: "M3 4h18v12H3zM8 21h8M12 16v5",
  grid: "M3 9h18M3 15h18M9 3v18M15 3v18",
  report: "M6 2h9l4 4v16H6zM10 11h5M10 16h5",
  adjust: `M12 8L7 16h10z${ring(3, 12, 5)}${ring(3, 5, 18)}${ring(3, 19, 18)}`,
  globe: `${ring(9)}M3 12h18M12 3c-5 5-5 13 0 18c5-5 5-13 0-18`,
  polyline: `M6 16l3-7M12 8l5 5${ring(2.5, 5, 19)}${ring(2.5, 10, 6)}${ring(2.5, 19, 15)}`,
  tag: "M3 3h9l9 9-9 9-9-9zM8 8v.01",
  road: "M8 3L4 21M16 3l4 18M12 4v3M12 11v3M12 18v3",
  parcel: "M4 8l9-5 8 6-3 12-13-3z",
  divide: "M4 8l9-5 8 6-3 12-13-3zM13 3l-2 16",
  compare: "M5 21V11M12 21V3M19 21V7",
  folder: "M3 5h7l2 3h9v12H3z",
  archive: "M3 4h18v5H3zM5 9v11h14V9M10 13h4",
  copy: "M8 8h13v13H8zM4 16V3h12",
  cloud: `${CLOUD}M12 16v-5M9.5 13l2.5-2.5 2.5 2.5`,
  cloudDone: `${CLOUD}M9 13.5l2.5 2.5 4-4.5`,
  cloudOff: `${CLOUD}M3 3l18 18`,
  power: "M12 3v9M7 6.5a8 8 0 1 0 10 0",
  phone: "M7 2h10v20H7zM11 18h2",
  surface: "M3 19L8 6l8-2 5 9-7 7zM8 6l4 7 4-9M3 19l9-6h9M12 13l2 7",
  volume: "M2 20L9 6l4 6 3-3 6 11zM5.5 13h5",
  crews: `${ring(3, 8, 8)}${ring(3, 17, 8)}M2 20a6 6 0 0 1 12 0M16 14a6 6 0 0 1 6 6`,
  help: `${ring(10)}M9 9.5a3 3 0 1 1 4.5 2.6c-1 .6-1.5 1-1.5 1.9M12 17.5v.01`,
  swap: "M4 8h16M16 4l4 4-4 4M20 16H4M8 12l-4 4 4 4",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  return h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: PATHS[name] }));
}
