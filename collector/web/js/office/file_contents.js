/** What a file would bring into the job, in words and on the map. */

import { h } from "../dom.js";
import { count, listed } from "../format.js";
import { t } from "../language.js";
import { viewport } from "../map/viewport.js";
import { previewView } from "../screens/dump.js";
import { fact, notice, spoken } from "../widgets.js";
import { placed } from "./picking.js";

/** @typedef {Schemas["FilePreview"]} FilePreview */

const NAMED = 40; // more than this in view go without their names
const INKS = { lines: "map-design", alignments: "map-pole", surfaces: "good" };

/** @param {FilePreview} preview */
export function contentsView({
  kind,
  question,
  problem,
  count: size = 0,
  points = [],
  designs = [],
  notes = [],
  dump,
}) {
  const words = t.desk.bring;
  if (question) return false;
  const ofKind = (/** @type {keyof typeof INKS} */ wanted) => {
    const names = designs.flatMap(({ kind, name }) => (kind === wanted ? name : []));
    return names.length > 0 && fact(words.designs[wanted], count(names.length), listed(names, 4));
  };
  const names = points.slice(0, 7).map(({ name }) => name);
  return [
    problem && notice("bad", words.cannot, spoken(problem)),
    kind === "job" && notice("plain", words.kinds.job, h("p", t.crews.jobAdvice)),
    dump && previewView(dump),
    points.some(({ at }) => !at) && notice("warn", words.unplaced),
    !dump &&
      h(
        "dl.facts",
        size > 0 && fact(t.points.tabs.points, count(size), listed(names, 6)),
        ofKind("lines"),
        ofKind("alignments"),
        ofKind("surfaces"),
      ),
    notes.length > 0 && notice("warn", t.desk.warnings, notes.map(spoken)),
    !problem && kind !== "job" && h("p.detail", words.notStored),
  ];
}

/** @param {FilePreview} preview @returns {XY[]} */
export function extentOf({ points = [], paths = [] }) {
  return [...placed(points), ...paths.flatMap(({ path }) => path)];
}

/** @param {import("../map/brush.js").Brush} brush @param {Pick<FilePreview, "points" | "paths">} preview */
export function paintContents(brush, { points = [], paths = [] }) {
  for (const { kind, path } of paths) brush.line(path, INKS[kind], kind === "alignments" ? 4 : 2);
  const inView = points.filter(({ at }) => {
    const [x, y] = at ? brush.toScreen(at) : [-1, -1];
    return x >= 0 && y >= 0 && x <= viewport.width && y <= viewport.height;
  });
  for (const { name, at } of inView) {
    if (at) brush.ring(at, "map-pole", inView.length > NAMED ? 2 : 6, 2.5);
    if (at && inView.length <= NAMED) brush.label(at, name.slice(0, 24), "map-pole", [0, 19]);
  }
}
