/** A road in the form that chooses what to stake. What few stakes need is behind one switch. */

import { get, given } from "../api.js";
import { t } from "../language.js";
import { state } from "../state.js";
import { chainageExample, typedChainage } from "./chainage.js";

/** @import { Field } from "../dialogs/fields.js" */

/** The job's alignments, as last fetched. */
export const roads = { all: /** @type {Schemas["AlignmentRow"][]} */ ([]) };

export async function refreshRoads() {
  roads.all = await get("alignments");
}

/** The form begins with the road that is being staked, as it was set. @param {string} [name] @returns {Field[]} */
export function roadFields(name) {
  const words = t.roads;
  const last = !name || name === state.guidance?.alignment ? state.guidance : undefined;
  const was = last?.alignment ? last : undefined;
  const isRoad = (/** @type {Values} */ texts) => texts.kind === "road";
  const road = (/** @type {Values} */ texts) => isRoad(texts) && roads.all.find(({ name }) => name === texts.alignment);
  const has = (/** @type {Values} */ texts) => road(texts) || undefined;
  const isSlope = (/** @type {Values} */ texts) => has(texts)?.has_slopes && texts.slope !== "none";
  const hasMore = (/** @type {Values} */ texts) => isRoad(texts) && texts.more;
  const choices = Object.fromEntries(roads.all.map(({ name }) => [name, name]));
  return [
    { key: "alignment", label: words.road, choices, value: name ?? was?.alignment, when: isRoad },
    { key: "slope", label: words.stakeWhat, choices: words.slopes, value: was?.slope, when: (x) => has(x)?.has_slopes },
    {
      key: "road_chainage",
      label: words.chainage,
      hint: words.chainageHint(chainageExample()),
      when: isRoad,
    },
    { key: "road_interval", label: t.stake.form.interval, kind: "distance", value: was?.interval, when: isRoad },
    {
      key: "road_offset",
      label: t.stake.offset,
      kind: "length",
      value: was?.offset,
      hint: t.stake.form.toRight,
      when: (texts) => isRoad(texts) && !isSlope(texts),
    },
    {
      key: "region",
      label: words.region,
      kind: "shot",
      hint: words.regionHint,
      when: (x) => (has(x)?.regions ?? 0) > 1,
    },
    {
      key: "more",
      label: t.more,
      kind: "switch",
      value: !!(was?.construction_offset || was?.construction_height || was?.curve_points === false),
      when: isRoad,
    },
    {
      key: "construction_offset",
      label: words.constructionOffset,
      kind: "length",
      value: was?.construction_offset,
      hint: words.constructionOffsetHint,
      when: (texts) => hasMore(texts) || isSlope(texts),
    },
    {
      key: "construction_height",
      label: words.constructionHeight,
      kind: "length",
      value: was?.construction_height,
      hint: words.constructionHeightHint,
      when: hasMore,
    },
    { key: "only_round", label: words.onlyRound, kind: "switch", value: was?.curve_points === false, when: hasMore },
    { key: "judge_height", label: words.judgeHeight, kind: "switch", when: hasMore },
  ];
}

/** Gives the request for what those fields hold. @param {Values} values */
export function roadStake(values) {
  const { alignment, slope, region, construction_offset, construction_height } = values;
  return given({
    alignment,
    region,
    construction_offset,
    construction_height,
    slope: slope === "none" ? null : slope,
    chainage: typedChainage(values.road_chainage),
    interval: values.road_interval,
    offset: values.road_offset,
    curve_points: values.only_round ? false : null,
    plan_only: values.judge_height ? false : null,
  });
}
