/** Modal dialogs, and the question with two answers. */

import { draw, h } from "../dom.js";
import { t } from "../language.js";
import { pause } from "../pause.js";
import { button } from "../widgets.js";

/** @import { Child } from "../dom.js" */

/** @param {string} title @param {() => Child} content */
export function openDialog(title, content) {
  const element = document.createElement("dialog");
  const close = () => {
    element.close();
    pause();
  };
  const redraw = () =>
    draw(element, [h("header", h("h2", title), button(t.close, close, { icon: "close", kind: "bare" })), content()]);
  /** @type {Promise<void>} */
  const closed = new Promise((resolve) => element.addEventListener("close", () => resolve(element.remove())));
  element.ariaLabel = title;
  redraw();
  document.body.append(element);
  element.showModal();
  return { element, close, redraw, closed };
}

/**
 * Enter answers no: it is the key that a hand presses from habit.
 * @param {string} title @param {Child} explanation @param {string} yes @param {string} [shortcut] answers yes
 */
export async function confirmed(title, explanation, yes, shortcut) {
  let answer = false;
  const agree = () => {
    answer = true;
    dialog.close();
  };
  const dialog = openDialog(title, () => [
    h(".content", explanation),
    h(
      "footer",
      button(t.cancel, () => dialog.close()),
      button(yes, agree, { kind: "primary", shortcut }),
    ),
  ]);
  await dialog.closed;
  return answer;
}
