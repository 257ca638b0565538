/** A dialog of typed values. It stays open, with the reason, until the daemon has taken them. */

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { failure, tell, toastNotice } from "../notices.js";
import { button, notice } from "../widgets.js";
import { confirmed, openDialog } from "./dialog.js";
import { fieldSet } from "./fields.js";

/** @import { Child } from "../dom.js" */

/** @typedef {import("./fields.js").Field} Field */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {Field[]} fields
 * @property {(values: Values, changed: Values) => Promise<unknown>} submit an empty field is null; false keeps it open
 * @property {string} [action] the label of the button that submits
 * @property {Child} [intro]
 * @property {(redraw: () => void) => Child} [below] what follows the fields
 * @property {string} [remembered] a name, under which it reopens with what it last submitted
 * @property {[string, () => Promise<unknown>] | false} [other] a second way out
 */

/** In metres. No pole or tripod in ordinary use is taller. */
const LIKELY_HEIGHT = 8;

/** @type {Record<string, Values>} */
const submitted = {};

/** @param {Form} form */
export function openForm(form) {
  const last = submitted[form.remembered ?? ""] ?? {};
  const typed = fieldSet(
    () => form.fields.map((field) => (field.key in last ? { ...field, value: last[field.key] } : field)),
    () => dialog.redraw(),
  );
  /** @type {import("../notices.js").Toast | undefined} */
  let refusal;
  let isBusy = false;

  /** @param {() => Promise<unknown>} operation */
  async function finishWith(operation) {
    if (isBusy) return;
    [isBusy, refusal] = [true, undefined];
    dialog.redraw();
    try {
      if ((await operation()) !== false) dialog.close();
    } catch (error) {
      refusal = failure(error);
      if (!dialog.element.open) tell(refusal); // it was closed while waiting
    }
    isBusy = false;
    dialog.redraw();
  }

  async function submit() {
    const read = typed.read();
    if (!read) focusOn(`[name="${typed.firstMistake()}"]`);
    else if (form.remembered) submitted[form.remembered] = read.values;
    return !!read && (await areHeightsMeant(read.changed)) && form.submit(read.values, read.changed);
  }

  /** @param {Values} changed */
  async function areHeightsMeant(changed) {
    const unlikely = form.fields.filter(({ key, kind }) => kind === "height" && Math.abs(changed[key]) > LIKELY_HEIGHT);
    const doubts = unlikely.map(({ key, label }) =>
      notice(
        "warn",
        `${label}: ${typed.texts[key].trim()} ${format.lengthUnit(typed.units())}`,
        h("p", t.form.unlikelyHeight),
      ),
    );
    if (!unlikely.length || (await confirmed(t.form.isItRight, doubts, t.form.itIsRight))) return true;
    focusOn(`[name="${unlikely[0].key}"]`);
    return false;
  }

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    finishWith(submit);
  };
  const { other } = form;
  const dialog = openDialog(form.title, () =>
    h(
      "form",
      { onsubmit, autocomplete: "off", "aria-busy": isBusy },
      h(
        ".content",
        form.intro,
        typed.view(),
        form.below?.(() => dialog.redraw()),
      ),
      h("div", { role: "alert" }, refusal && toastNotice(refusal)),
      h(
        "footer",
        other && button(other[0], () => finishWith(other[1])),
        h("button.primary", { type: "submit" }, form.action ?? t.save),
      ),
    ),
  );

  /** @param {string} selector */
  function focusOn(selector) {
    const element = dialog.element.querySelector(selector);
    if (element instanceof HTMLElement) element.focus();
    if (element instanceof HTMLInputElement) element.select();
  }
  focusOn("input, select");
  return dialog.closed;
}
