/** The Office's tool for roads: their list, one road with its cross-sections and cut sheet, and the making of one. */

import { call, get, given, refresher } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { fieldSet } from "../dialogs/fields.js";
import { chooseTarget } from "../dialogs/stake_target.js";
import { h } from "../dom.js";
import { difference, figure, length } from "../format.js";
import { t } from "../language.js";
import { plan, refreshLayers } from "../map/layers.js";
import { mapView } from "../map/view.js";
import { attempt, correct, tellEffect } from "../notices.js";
import { figuresTable, toolLayout } from "../office/layout.js";
import { redraw, state } from "../state.js";
import { badge, button, fact, flagText, flagTitles, named, notice, pressable, segments, spoken } from "../widgets.js";
import { chainageText, notation, chainageValue, typedChainage } from "./chainage.js";
import { cutSheetButtons } from "./cut_sheet.js";
import { gradeRows, intersectionRows, lineChoices, previewRoad, rowList, sectionRows, tableButton } from "./editing.js";
import { curvePointName } from "./guidance.js";
import { paintRoad } from "./overlay.js";
import { refreshRoads, roads } from "./stake_fields.js";

const SHOWN_STAKES = 200;
const MOODS = /** @type {const} */ ({
  holds: "good",
  replaced: "plain",
  misses: "bad",
  remark: "warn",
  no_design: "bad",
});

let chosen = "";
/** @type {Schemas["AlignmentDetail"] | undefined} */
let road;
/** @type {Schemas["CutRow"][]} */
let stakes = [];
/** @type {ReturnType<typeof newDraft> | undefined} the road that is being made or edited */
let draft;

const refresh = refresher(async () => {
  await refreshRoads();
  const [name, row] = [chosen, roads.all.find(({ name }) => name === chosen)];
  const found = row?.length === undefined ? undefined : await get("alignments/detail", { name });
  const sheet = row ? await get("cut-sheet", { name }) : [];
  if (name === chosen) [road, stakes] = [found, sheet];
});

/** @param {string} name */
function choose(name) {
  [chosen, road, stakes, draft] = [name, undefined, [], undefined];
  redraw();
  return refresh();
}

/** @param {Record<string, string>} lines @param {Schemas["AlignmentDetail"]} [old] */
function newDraft(lines, old) {
  const words = t.roads;
  const made = {
    old,
    /** @type {Values[]} */ intersections: old?.intersections ?? [],
    /** @type {Values[]} */ profile: old?.profile ?? [],
    /** @type {Schemas["AlignmentDetail"] | undefined} */ preview: undefined,
  };
  const sources = { table: words.fromTable, ...(Object.keys(lines).length > 0 && { line: words.fromLine }) };
  const heights = { elevation: t.coordinates.elevation, h: t.coordinates.h };
  const form = fieldSet(
    () => [
      { key: "name", label: t.name, required: true, value: old?.name, when: () => !old },
      { key: "start_chainage", label: words.startChainage, value: chainageValue(old?.start_chainage) },
      { key: "source", label: words.madeFrom, choices: sources, value: old?.line && "line", wide: true },
      {
        key: "line",
        label: words.line,
        choices: lines,
        value: old?.line,
        wide: true,
        when: (x) => x.source === "line",
      },
      {
        key: "height",
        label: t.stake.form.heightKind,
        choices: heights,
        value: old?.height,
        wide: true,
        when: () => state.status.crs && made.profile.length,
      },
    ],
    redraw,
    () => (made.preview = undefined),
  );
  return Object.assign(made, { form });
}

/** @param {Schemas["AlignmentDetail"]} [old] */
const begin = (old) => attempt(async () => (draft = newDraft(await lineChoices(), old))).then(redraw);

/**
 * A road's stakes are no points of the job, so "no coordinate has changed" would mislead.
 * @param {string} title @param {Effect} effect
 */
function tellRoadChange(title, effect, isRevision = false) {
  if (effect.entry === undefined) return tellEffect(t.effect.saved, effect);
  tellEffect(title, effect, [], isRevision ? t.roads.checkStakes : "");
}

/** @param {NonNullable<typeof draft>} made */
function draftView(made) {
  const words = t.roads;
  /** @param {Values} tables */
  const take = (tables) => Object.assign(made, tables, { preview: undefined });
  /** @param {(body: any) => Promise<unknown>} act */
  const withBody = (act) => async () => {
    const { source, ...values } = made.form.read()?.values ?? {};
    const tables = { intersections: source === "table" ? made.intersections : null, profile: made.profile };
    if (source)
      await attempt(() =>
        act(
          given({
            name: made.old?.name,
            ...values,
            start_chainage: typedChainage(values.start_chainage),
            ...tables,
            update: !!made.old,
          }),
        ),
      );
    redraw();
  };
  const save = withBody(async (body) => {
    const { effect } = await call("POST", "alignments", body);
    tellRoadChange(made.old ? words.revised(body.name) : words.added(body.name), effect, !!made.old);
    await choose(body.name);
  });
  const panel = [
    h("div", made.form.view()),
    made.form.texts.source === "table" &&
      rowList(intersectionRows(), made.intersections, (intersections) => take({ intersections })),
    rowList(gradeRows(), made.profile, (profile) => take({ profile })),
    h(".actions", tableButton(take)),
    h("small", words.tableHint),
    made.preview && summary(made.preview),
  ];
  const actions = [
    button(t.cancel, () => choose(chosen)),
    button(
      t.office.calculate,
      withBody(async (body) => (made.preview = await previewRoad(body))),
    ),
    button(t.save, save, { kind: "primary" }),
  ];
  return toolLayout(made.old?.name ?? words.newRoad, panel, roadMap(made.preview), actions);
}

/** @param {Schemas["AlignmentDetail"]} [shown] */
function roadMap(shown) {
  const drawn = shown?.drawn;
  return mapView({
    paint: (brush) => draft && drawn && paintRoad(brush, drawn, "map-pole"),
    edition: [!!draft && drawn, plan.version, state.status.units],
    extent: drawn?.runs.flat(),
  });
}

/** @param {Schemas["AlignmentRow"] & {remarks?: string[]}} row */
function summary({ start_chainage, end_chainage, length: metres, problems, flags, remarks = [] }) {
  const words = t.roads;
  return h(
    ".stack",
    h(
      "dl.facts",
      fact(words.startChainage, chainageText(start_chainage)),
      fact(words.endChainage, chainageText(end_chainage)),
      fact(words.length, length(metres)),
    ),
    problems.length > 0 && notice("bad", words.problems, problems.map(spoken)),
    flags.length > 0 && notice("warn", t.stake.designInDoubt, h("p", flagTitles(flags))),
    remarks.map(spoken),
  );
}

function cutSheet() {
  const [words, name] = [t.roads, chosen];
  const stale = stakes.filter(({ status = "holds" }) => !["holds", "replaced"].includes(status)).length;
  const marking = (/** @type {number} */ up) =>
    h("strong", `${up < 0 ? words.cutLetter : words.fillLetter} ${figure(Math.abs(up))}`);
  /** @param {Schemas["CutRow"]} row */
  const cells = ({ chainage, curve_point, offset, up, status = "holds", flags = [], ...row }) => [
    [
      h("strong", chainageText(chainage), curve_point && ` ${curvePointName(curve_point)}`),
      row.kind !== "grade" && h("small", row.kind === "catch" ? words.catchPoint : words.offsetStake),
      row.crew && h("small", t.feed.stakedBy(row.crew)),
      status !== "holds" && badge(MOODS[status], words.statuses[status]),
      flags.map((flag) => badge("warn", flagText(flag)[0])),
    ],
    [
      difference(offset),
      !!row.construction_offset && h("small", `${words.setBack} ${figure(row.construction_offset)}`),
    ],
    [figure(row.design_level), h("small", figure(row.stake_level))],
    // A catch point is on the ground, so its stake is marked with the cut or fill to the hinge.
    row.kind === "catch" && row.slope
      ? [marking(row.slope.to_hinge_up), h("small", words.toHinge)]
      : up === undefined
        ? figure(up)
        : marking(up),
    figure(row.miss),
  ];
  return h(
    "section.cut-sheet.stack",
    h("h3", words.cutSheet),
    stale > 0 && notice("warn", words.noLongerHold(stale)),
    stakes.length
      ? figuresTable(words.cutColumns, stakes.slice(0, SHOWN_STAKES).map(cells))
      : h("p.detail", words.noStakes),
    stakes.length > SHOWN_STAKES && h("small", words.moreStakes(stakes.length - SHOWN_STAKES)),
    stakes.length > 0 && cutSheetButtons({ name }),
  );
}

/** @param {Schemas["AlignmentRow"]} row */
function roadView(row) {
  const [words, { name }, shown] = [t.roads, row, road];
  const putSections = async (/** @type {any[]} */ sections) => {
    tellRoadChange(words.revised(name), (await call("PUT", "alignments/sections", { name, sections })).effect, true);
    await refresh();
  };
  async function remove() {
    if (!(await confirmed(words.removeRoad(name), h("p", words.stakesStay), words.remove))) return;
    await attempt(async () =>
      tellRoadChange(words.removed(name), (await call("DELETE", "alignments", undefined, { name })).effect),
    );
    await choose("");
  }
  const { chainage, region, ...last } = shown?.sections.at(-1) ?? {};
  const panel = [
    summary(shown ?? row),
    shown && rowList(sectionRows(row.regions > 1), shown.sections, putSections, { draft: last }),
    cutSheet(),
    h(
      ".actions",
      (shown?.intersections || shown?.line) && button(words.edit, () => begin(shown), { icon: "edit" }),
      button(words.remove, remove),
    ),
  ];
  return toolLayout(name, panel, roadMap(shown), [
    button(words.allRoads, () => choose("")),
    button(t.stake.start, () => chooseTarget(name), { icon: "stake", kind: "primary", disabled: !shown }),
  ]);
}

function listView() {
  const words = t.roads;
  const line = (/** @type {Schemas["AlignmentRow"]} */ row) =>
    pressable(
      () => choose(row.name),
      named(row.name, length(row.length)),
      h("span.badges", row.problems.length > 0 && badge("bad", words.problems)),
    );
  const setNotation = (/** @type {ReturnType<typeof notation>} */ chainage) =>
    attempt(() => correct("PATCH", "settings", { units: { chainage } }));
  const panel = [
    roads.all.length ? h(".list", roads.all.map(line)) : h("p.detail", words.none),
    h("section.notations", h("h3", words.notation), segments(words.notations, notation(), setNotation)),
  ];
  return toolLayout(words.title, panel, roadMap(), button(words.newRoad, begin, { icon: "plus", kind: "primary" }));
}

/** @type {import("../office/tools.js").Tool} */
export const roadsTool = {
  key: "roads",
  icon: "road",
  title: () => t.roads.title,
  about: () => t.roads.about,
  refresh: () => Promise.all([refreshLayers(), refresh()]),
  view() {
    const row = roads.all.find(({ name }) => name === chosen);
    return draft ? draftView(draft) : row ? roadView(row) : listView();
  },
};
