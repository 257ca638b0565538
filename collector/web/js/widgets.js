/** The pieces that several screens are made of. */

import { h } from "./dom.js";
import { icon } from "./icons.js";
import { t } from "./language.js";

/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @typedef {"good" | "warn" | "bad" | "plain"} Mood */

/** Each mood has a shape as well as a colour. @type {Record<Mood, IconName>} */
export const MOOD_ICONS = { good: "good", warn: "warning", bad: "close", plain: "waiting" };

/**
 * A `shortcut` presses the button whenever it is on the screen and enabled.
 * @param {string} label
 * @param {() => unknown} action
 * @param {{icon?: IconName, shortcut?: string, kind?: string, disabled?: boolean, pressed?: boolean}} [options]
 */
export function button(label, action, options = {}) {
  const { shortcut, kind, disabled, pressed } = options;
  const props = { type: "button", class: kind, disabled, "aria-pressed": pressed, "aria-label": label };
  return h(
    "button",
    { ...props, title: kind?.includes("bare") && label, "aria-keyshortcuts": shortcut, onclick: () => action() },
    options.icon && icon(options.icon),
    h("span.label", label),
    shortcut && keyCap(shortcut),
  );
}

/** @param {string} key */
export function keyCap(key) {
  return h("kbd", { "aria-hidden": true }, key);
}

/**
 * One of a few choices.
 * @template {string} Key
 * @param {Record<Key, string>} labels @param {Key} chosen @param {(key: Key) => unknown} choose
 * @param {string} [shortcut] goes on to the next choice
 */
export function segments(labels, chosen, choose, shortcut) {
  const keys = /** @type {Key[]} */ (Object.keys(labels));
  const next = keys[(keys.indexOf(chosen) + 1) % keys.length];
  return h(
    ".segments",
    { role: "group" },
    keys.map((key) =>
      button(labels[key], () => choose(key), {
        pressed: key === chosen,
        shortcut: key === next ? shortcut : undefined,
      }),
    ),
  );
}

/** @param {Mood} mood @param {string} text */
export function badge(mood, text) {
  return h(`span.badge.${mood}`, mood !== "plain" && icon(MOOD_ICONS[mood]), h("span", text));
}

/** @param {Mood} mood @param {Child} title @param {Child[]} more */
export function notice(mood, title, ...more) {
  return h(`.notice.${mood}`, icon(MOOD_ICONS[mood]), h("div", h("strong", title), more));
}

/** @typedef {string | Pick<Told, "message" | "code">} Said the daemon's words, with their id where it gives one */

/** Shows the daemon's words as they came. They are in the page's language and the job's units. @param {Said} [said] */
export function spoken(said) {
  const { message, code } = typeof said === "object" ? said : { message: said, code: undefined };
  return message && h("p.said", { "data-code": code }, message);
}

/** @param {string} flag @returns {string[]} what it means, and what to do */
export function flagText(flag) {
  /** @type {Record<FlagName, string[]>} so that the check finds a flag that has no words */
  const texts = t.flags;
  return texts[/** @type {FlagName} */ (flag)];
}

/** Says what each flag means, on one line. @param {string[]} flags */
export function flagTitles(flags) {
  return flags.map((flag) => flagText(flag)[0]).join(" · ");
}

/** A label over a figure. @param {string} label @param {Child} value @param {string} [note] */
export function fact(label, value, note) {
  return h(".fact", h("dt", label), h("dd", value, note && h("small", note)));
}

/** @param {string} title @param {Child} tools @param {Child[]} content */
export function card(title, tools, ...content) {
  return h("section.card", h("header", h("h2", title), h(".tools", tools)), content);
}

/** @param {IconName} picture @param {string} title @param {string} advice @param {Child[]} more */
export function emptyState(picture, title, advice, ...more) {
  return h(".empty", icon(picture), h("h2", title), h("p", advice), more);
}

/** In a list's line. The code gives way when there is no room; the name never does. @param {string} name @param {string} [code] */
export function named(name, code) {
  return h("span.name", h("strong", name), h("span.code", code));
}

/** A line of a list, pressed as a whole. @param {() => unknown} action @param {Child[]} cells */
export function pressable(action, ...cells) {
  return h("button.row", { type: "button", onclick: () => action() }, cells);
}

/** @param {string} text @param {(text: string) => unknown} search */
export function searchBox(text, search) {
  return h("input.search", {
    type: "search",
    value: text,
    placeholder: t.search,
    "aria-label": t.search,
    "aria-keyshortcuts": "/",
    autocapitalize: "off",
    oninput: (/** @type {{target: HTMLInputElement}} */ event) => search(event.target.value),
  });
}
