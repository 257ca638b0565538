/** A dialog of typed values. It stays open, with the reason, until the daemon has taken them. */

import { angleEcho } from "../angles.js";
import { get, refresher } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { failure, tell, toastNotice } from "../notices.js";
import { state } from "../state.js";
import { button, notice } from "../widgets.js";
import { confirmed, openDialog } from "./dialog.js";

/** @import { Child } from "../dom.js" */

/**
 * @typedef {object} Field
 * @property {string} key
 * @property {string} label
 * @property {"text" | "point" | "height" | "distance" | "length" | "number" | "shot" | "angle" | "geographic" | "switch"} [kind]
 *   `point` suggests names; `height` is a pole's or an instrument's; only a `length` is often negative
 * @property {any} [value] as the API has it
 * @property {(texts: Record<string, string>) => string | undefined} [follows] its text, until it is typed in
 * @property {Record<string, string>} [choices] labels by value
 * @property {string[]} [suggestions]
 * @property {boolean} [required]
 * @property {boolean} [wide]
 * @property {string} [hint]
 * @property {string} [unit] of a `number`
 * @property {(texts: Record<string, string>) => unknown} [when] it is asked for only while this holds
 */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {Field[]} fields
 * @property {(values: Values, changed: Values) => Promise<unknown>} submit an empty field is null; false keeps it open
 * @property {string} [action] the label of the button that submits
 * @property {Child} [intro]
 * @property {[string, () => Promise<unknown>] | false} [other] a second way out
 */

/** In metres. No pole or tripod in ordinary use is taller. */
const LIKELY_HEIGHT = 8;

/** @param {Field["kind"]} kind */
const isLength = (kind) => kind === "length" || kind === "height" || kind === "distance";

/** @param {Field} field */
function initialText({ kind, value, choices }) {
  if (value == null || value === false) return choices ? Object.keys(choices)[0] : "";
  if (isLength(kind)) return format.figure(value);
  if (kind === "number") return String(value).replace(".", t.decimalMark);
  return kind === "angle" ? format.angle(value).split(" ")[0] : String(value);
}

/** @param {Field} field @param {string} text @param {Units} units */
function read({ kind, required }, text, units) {
  if (kind === "switch") return !!text;
  if (!text && required) throw new format.Mistyped(t.form.required);
  if (!text) return null;
  if (isLength(kind)) return format.readLength(text, units);
  if (kind === "number") return format.readNumber(text);
  if (kind === "shot") return format.readShotNumber(text);
  return kind === "angle" ? format.readAngle(text, units) : text;
}

/** @param {Form} form */
export function openForm(form) {
  // Another device may change the job's units while this is open.
  const { units } = state.status;
  const initial = Object.fromEntries(form.fields.map((field) => [field.key, initialText(field)]));
  const texts = { ...initial };
  const typedIn = new Set();
  const asked = (/** @type {Field} */ field) => !field.when || !!field.when(texts);
  /** @type {Record<string, string>} */
  let mistakes = {};
  /** @type {import("../notices.js").Toast | undefined} */
  let refusal;
  let isBusy = false;
  /** @type {string[]} */
  let names = [];
  let sought = "";
  const suggest = refresher(async () => {
    names = (await get("search/names", { text: sought, limit: 20 })).map((found) => found.name);
    dialog.redraw();
  });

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
    /** @type {[Values, Values]} */
    const [values, changed] = [{}, {}];
    mistakes = {};
    for (const field of form.fields.filter(asked)) {
      const [key, text] = [field.key, texts[field.key].trim()];
      try {
        // An untouched value goes back exactly, not as it was rounded for the screen.
        const isTouched = text !== initial[key].trim();
        values[key] = !isTouched && text && field.value != null ? field.value : read(field, text, units);
        if (isTouched) changed[key] = values[key];
      } catch (error) {
        if (!(error instanceof format.Mistyped)) throw error;
        mistakes[key] = error.message;
      }
    }
    const [firstMistake] = Object.keys(mistakes);
    if (firstMistake) focusOn(`[name="${firstMistake}"]`);
    return !firstMistake && (await areHeightsMeant(changed)) && form.submit(values, changed);
  }

  /** @param {Values} changed */
  async function areHeightsMeant(changed) {
    const unlikely = form.fields.filter(({ key, kind }) => kind === "height" && Math.abs(changed[key]) > LIKELY_HEIGHT);
    const doubts = unlikely.map(({ key, label }) =>
      notice("warn", `${label}: ${texts[key].trim()} ${format.lengthUnit(units)}`, h("p", t.form.unlikelyHeight)),
    );
    if (!unlikely.length || (await confirmed(t.form.isItRight, doubts, t.form.itIsRight))) return true;
    focusOn(`[name="${unlikely[0].key}"]`);
    return false;
  }

  /** @param {Field} field */
  function control(field) {
    const { key, kind, choices } = field;
    const follow = (/** @type {{target: HTMLInputElement}} */ { target }) => {
      texts[key] = kind === "switch" && !target.checked ? "" : target.value;
      typedIn.add(key);
      for (const { key, follows } of form.fields) {
        if (follows && !typedIn.has(key)) texts[key] = initial[key] = follows(texts) ?? "";
      }
      if (kind === "point") {
        sought = target.value;
        suggest();
      }
      dialog.redraw();
    };
    const props = { name: key, oninput: follow, "aria-label": field.label, "aria-invalid": key in mistakes };
    if (kind === "switch") return h("input", { ...props, type: "checkbox", checked: !!texts[key] });
    if (choices) {
      const options = Object.entries(choices).map(([value, label]) =>
        h("option", { value, selected: value === texts[key] }, label),
      );
      return h("select", props, options);
    }
    const listed = kind === "point" ? names : field.suggestions;
    const unit = kind === "angle" ? format.angleUnit(units) : isLength(kind) ? format.lengthUnit(units) : field.unit;
    const input = h("input", {
      ...props,
      value: texts[key],
      onfocus: kind === "point" ? follow : undefined,
      list: listed && `list-${key}`,
      inputmode: (kind === "height" || kind === "distance" || kind === "shot") && "decimal", // that keypad may have no minus
      autocapitalize: "off",
      spellcheck: "false",
    });
    const options = listed?.map((value) => h("option", { value }));
    return h(
      "span.entry",
      { "--unit-length": unit ? Math.min(unit.length, 3.5) : 0 },
      input,
      unit && h("span.unit", unit),
      listed && h("datalist", { id: `list-${key}` }, options),
    );
  }

  /** Gives an angle back in degrees, minutes and seconds as it is typed. @param {Field} field */
  function echoView({ key, kind }) {
    const text = texts[key].trim();
    if ((kind !== "angle" && kind !== "geographic") || text === initial[key]) return false;
    const { reads, warning } = angleEcho(text, kind === "angle" ? units : undefined);
    return (reads || warning) && h("small.echo", reads, warning && h("span.warning", warning));
  }

  /** @param {Field} field */
  const fieldView = (field) =>
    h(
      "label.field",
      { class: field.kind === "switch" ? "switch wide" : field.wide && "wide" },
      h("span.caption", field.label),
      control(field),
      mistakes[field.key]
        ? h("small.mistake", { role: "alert" }, mistakes[field.key])
        : echoView(field) || (field.hint && h("small", field.hint)),
    );

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    finishWith(submit);
  };
  const { other } = form;
  const dialog = openDialog(form.title, () =>
    h(
      "form",
      { onsubmit, autocomplete: "off", "aria-busy": isBusy },
      h(".content", form.intro, h(".fields", ...form.fields.map((field) => asked(field) && fieldView(field)))),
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
