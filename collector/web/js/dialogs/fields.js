/** Typed values with their units, for a dialog or an office tool. */

import { angleEcho } from "../angles.js";
import { get, refresher } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { state } from "../state.js";

/**
 * @typedef {object} Field
 * @property {string} key
 * @property {string} label
 * @property {"text" | "point" | "points" | "height" | "distance" | "length" | "number" | "shot" | "angle" | "geographic" | "switch" | "secret"} [kind]
 *   `point` suggests names; `points` is a list of them; `height` is a pole's or an instrument's; only a `length` is often negative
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

/** @typedef {ReturnType<typeof fieldSet>} FieldSet */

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

/**
 * Holds what is typed into some fields, draws them, and reads them.
 * @param {() => Field[]} fields @param {() => void} redraw @param {() => void} [edited]
 */
export function fieldSet(fields, redraw, edited) {
  /** @type {Units} that the texts were typed in: another device may change the job's meanwhile */
  let units;
  /** @type {Record<string, string>} */
  const initial = {};
  /** @type {Record<string, string>} */
  const texts = {};
  const typedIn = new Set();
  let wasRead = false;
  /** The field of points that was last touched. */
  const focus = { key: "" };
  /** @type {Record<string, string>} */
  let mistakes = {};
  /** @type {string[]} */
  let names = [];
  let sought = "";
  const suggest = refresher(async () => {
    names = (await get("search/names", { text: sought, limit: 20 })).map((found) => found.name);
    redraw();
  });

  function all() {
    const current = fields();
    const hasFigures = current.some(({ key, kind }) => (isLength(kind) || kind === "angle") && texts[key]);
    if (!units || (edited && !hasFigures)) units = state.status.units;
    for (const field of current) {
      const { key, choices } = field;
      // An office tool is drawn before its choices have all been fetched, so its first default may not be the right one.
      const isProvisional = !typedIn.has(key) && !wasRead && !field.follows;
      if (!(key in texts) || (edited && choices && (isProvisional || !Object.hasOwn(choices, texts[key]))))
        texts[key] = initial[key] = initialText(field) ?? "";
    }
    return current;
  }
  const isAsked = (/** @type {Field} */ field) => !field.when || !!field.when(texts);
  const asked = () => all().filter(isAsked);

  /** @param {string} key @param {string} text */
  function set(key, text) {
    const [current, was] = [all(), texts[key]];
    texts[key] = text;
    typedIn.add(key);
    for (const { key, follows } of current) {
      if (follows && !typedIn.has(key)) texts[key] = initial[key] = follows(texts) ?? "";
    }
    if (text !== was) edited?.();
  }

  /** Gives the values as the API takes them, and those that were changed; or nothing, and shows the mistakes. */
  function readAll() {
    /** @type {[Values, Values]} */
    const [values, changed] = [{}, {}];
    const fieldsAsked = asked();
    [mistakes, wasRead] = [{}, true];
    for (const field of fieldsAsked) {
      const [key, text] = [field.key, field.kind === "secret" ? texts[field.key] : texts[field.key].trim()];
      try {
        // An untouched value goes back exactly, not as it was rounded for the screen.
        const isTouched = text !== initial[key]?.trim();
        values[key] = !isTouched && text && field.value != null ? field.value : read(field, text, units);
        if (isTouched) changed[key] = values[key];
      } catch (error) {
        if (!(error instanceof format.Mistyped)) throw error;
        mistakes[key] = error.message;
      }
    }
    return Object.keys(mistakes).length ? undefined : { values, changed };
  }

  /** @param {Field} field */
  function control(field) {
    const { key, kind, choices } = field;
    const follow = (/** @type {{target: HTMLInputElement}} */ { target }) => {
      set(key, kind === "switch" && !target.checked ? "" : target.value);
      if (kind === "point" || kind === "points") focus.key = key;
      if (kind === "point") {
        sought = target.value;
        suggest();
      }
      redraw();
    };
    const props = { name: key, oninput: follow, "aria-label": field.label, "aria-invalid": key in mistakes };
    if (kind === "switch") return h("input", { ...props, type: "checkbox", checked: !!texts[key] });
    if (choices) {
      const options = Object.entries(choices).map(([value, label]) =>
        h("option", { value, selected: value === texts[key] }, label),
      );
      const drawn = (/** @type {HTMLSelectElement} */ select) => (select.value = texts[key]);
      return h("select", { ...props, drawn }, options);
    }
    const listed = kind === "point" ? names : field.suggestions;
    const unit = kind === "angle" ? format.angleUnit(units) : isLength(kind) ? format.lengthUnit(units) : field.unit;
    const input = h("input", {
      ...props,
      ...(kind === "secret" ? { type: "password", autocomplete: "new-password" } : { value: texts[key] }),
      onfocus: kind === "point" || kind === "points" ? follow : undefined,
      // Once it has been typed in, an input no longer shows its attribute.
      drawn: (/** @type {HTMLInputElement} */ input) => input.value !== texts[key] && (input.value = texts[key]),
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

  /** @param {Field} field @param {boolean} isTaking */
  const fieldView = (field, isTaking) =>
    h(
      "label.field",
      {
        key: field.key,
        class:
          field.kind === "switch" ? "switch wide" : `${field.wide ? "wide" : ""} ${isTaking ? "taking" : ""}`.trim(),
      },
      h("span.caption", field.label),
      control(field),
      mistakes[field.key]
        ? h("small.mistake", { role: "alert" }, mistakes[field.key])
        : echoView(field) || (field.hint && h("small", field.hint)),
    );

  return {
    texts,
    focus,
    asked,
    set,
    read: readAll,
    units: () => units,
    firstMistake: () => Object.keys(mistakes)[0],
    /** @param {string} [taking] the key of the field that a tap on the map fills */
    view: (taking) => h(".fields", ...all().map((field) => isAsked(field) && fieldView(field, field.key === taking))),
  };
}
