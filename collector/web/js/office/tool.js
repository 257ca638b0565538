/** Makes an office tool: a form whose points are picked on the map, a preview of its result, Apply, and its reports. */

import { get } from "../api.js";
import { fieldSet } from "../dialogs/fields.js";
import { h } from "../dom.js";
import { listed } from "../format.js";
import { t } from "../language.js";
import { plan, refreshLayers } from "../map/layers.js";
import { mapView } from "../map/view.js";
import { fitAll, viewport } from "../map/viewport.js";
import { failure, tell, toastNotice } from "../notices.js";
import { redraw, state } from "../state.js";
import { button, notice } from "../widgets.js";
import { openPaper } from "./documents.js";
import { toolLayout } from "./layout.js";
import { picker, placed } from "./picking.js";

/** @import { Child } from "../dom.js" */
/** @import { Field, FieldSet } from "../dialogs/fields.js" */

/**
 * @typedef {object} ToolControls
 * @property {FieldSet} form
 * @property {(operation: () => Promise<unknown>) => Promise<void>} run shows that it is busy, and any refusal
 * @property {() => Promise<void>} calculate makes the preview again
 * @property {Record<string, Schemas["MapPlace"][]>} picked the places of the form's points, by their fields' keys
 */

/**
 * @template Result
 * @typedef {object} ToolSpec
 * @property {string} key
 * @property {import("../icons.js").IconName} icon
 * @property {() => string} title
 * @property {() => string} about one line, for the menu
 * @property {() => Field[]} [fields] those of kind `point` and `points` are filled by tapping the map
 * @property {(tool: ToolControls) => Child} [intro] above the form
 * @property {() => Child} [unavailable] why the tool does not apply to this job, if it does not
 * @property {() => unknown} [refresh]
 * @property {string} [zoomsTo] the key of the field whose points fill the map once there is a preview
 * @property {(result: Result) => XY[]} [subject] places that do so instead
 * @property {(values: Values) => Promise<Result>} preview stores nothing; an empty field is null
 * @property {(result: Result, tool: ToolControls) => Child} result
 * @property {(brush: import("../map/brush.js").Brush, result: Result, tool: ToolControls) => void} [paint]
 * @property {{paint: (brush: import("../map/brush.js").Brush) => void, edition: () => unknown}} [backdrop] shown until
 * there is a preview
 * @property {(result: Result) => XY[]} [extent]
 * @property {(values: Values, result: Result) => Promise<unknown>} [apply] stores it; false keeps the preview
 * @property {(values: Values, result: Result) => import("./documents.js").Paper[]} [papers]
 */

/** Changes whenever a result may have. */
const jobEdition = () => JSON.stringify([plan.outline?.layers, plan.outline?.revision, t.locale]);

/** @template Result @param {ToolSpec<Result>} spec @returns {import("./tools.js").Tool & {open: (texts: Values) => void}} */
export function officeTool(spec) {
  /** @type {{values: Values, result: Result, edition: string} | undefined} */
  let preview;
  /** @type {import("../notices.js").Toast | undefined} */
  let refusal;
  let [isBusy, previews, edits, isUnseen] = [false, 0, 0, false];

  const form = fieldSet(spec.fields ?? (() => []), redraw, () => {
    [preview, refusal] = [undefined, undefined];
    edits += 1;
    picking.refresh();
  });
  const picking = picker(form);

  /** @param {() => Promise<unknown>} operation */
  async function run(operation) {
    if (isBusy) return;
    [isBusy, refusal] = [true, undefined];
    tell();
    try {
      await operation();
    } catch (error) {
      [refusal, isUnseen] = [failure(error), true];
    } finally {
      isBusy = false;
      redraw();
    }
  }

  async function calculate() {
    preview = undefined;
    const read = form.read();
    if (!read) return;
    plan.outline = await get("map"); // so that a change just made is not taken for one made meanwhile
    const [edition, before] = [jobEdition(), edits];
    const result = await spec.preview(read.values);
    if (edits !== before) return; // it answers a form that has since been changed
    [preview, isUnseen] = [{ values: read.values, result, edition }, true];
    previews += 1;
    const subject = spec.subject?.(result) ?? placed(picking.places[spec.zoomsTo ?? ""] ?? []);
    if (subject.length > 1) {
      fitAll(subject, true);
      viewport.showsAll = false;
    }
  }

  /** @type {ToolControls} */
  const controls = { form, run, calculate, picked: picking.places };

  async function apply() {
    if (preview && (await spec.apply?.(preview.values, preview.result)) !== false) preview = undefined;
  }

  /** @param {Element} element */
  function bringIntoView(element) {
    if (isUnseen) element.scrollIntoView({ block: "nearest" });
    isUnseen = false;
  }

  /** @param {KeyboardEvent} event */
  function onkeydown({ key, target }) {
    if (key === "Enter" && target instanceof HTMLInputElement) run(calculate);
  }

  function view() {
    const obstacle = spec.unavailable?.();
    if (obstacle) return toolLayout(spec.title(), obstacle, mapView({}));
    const shown = preview;
    const isStale = !!shown && shown.edition !== jobEdition();
    const current = isStale ? undefined : shown;
    const [taking, unknown] = [picking.taking(), picking.unknown()];
    const papers = (current && spec.papers?.(current.values, current.result)) ?? [];
    const panel = [
      h("div", spec.intro?.(controls)),
      h("div", { onkeydown }, form.view(taking?.key)),
      unknown.length > 0 && notice("warn", t.office.unknownPoints(listed(unknown, 8))),
      h(
        ".outcome",
        { drawn: bringIntoView, role: "status" },
        refusal && toastNotice(refusal),
        isStale && notice("warn", t.office.stale),
        current && spec.result(current.result, controls),
        h(
          ".actions",
          papers.map((paper) =>
            button(paper.label, () => run(() => openPaper(paper, spec.title())), { icon: "report", disabled: isBusy }),
          ),
        ),
      ),
    ];
    const map = mapView(
      {
        tapped: picking.tapped,
        paint(brush) {
          if (current) spec.paint?.(brush, current.result, controls);
          else spec.backdrop?.paint(brush);
          picking.paint(brush, !!current);
        },
        edition: [spec.key, current ? previews : spec.backdrop?.edition(), picking.edition(), state.status.units],
        extent: current && spec.extent?.(current.result),
      },
      taking && !current && h("span.map-hint", t.office.tapFor(taking.label)),
    );
    const canApply = !!(current && spec.apply);
    return toolLayout(spec.title(), panel, map, [
      button(isBusy ? t.office.working : t.office.calculate, () => run(calculate), {
        kind: canApply ? "" : "primary",
        icon: isBusy ? "waiting" : undefined,
        disabled: isBusy,
      }),
      spec.apply && button(t.office.apply, () => run(apply), { kind: "primary", disabled: isBusy || !canApply }),
    ]);
  }

  return {
    key: spec.key,
    icon: spec.icon,
    title: spec.title,
    about: spec.about,
    view,
    refresh: () => Promise.all([refreshLayers(), picking.refresh(), spec.refresh?.()]),
    /** Goes to the tool with some of its fields filled in. */
    open(texts) {
      for (const [key, text] of Object.entries(texts)) form.set(key, text);
      location.hash = `office/${spec.key}`;
    },
  };
}
