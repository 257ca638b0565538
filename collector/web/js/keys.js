/** A key presses the control that names it in `aria-keyshortcuts`, so keys and buttons cannot disagree. */

import { drawNow } from "./state.js";

// Enter measures even though the last button clicked still has the focus; not so if Tab has put the focus there.
let isTabbing = false;

export function listenToKeys() {
  addEventListener("pointerdown", () => (isTabbing = false));
  addEventListener("keydown", (event) => {
    const dialog = [...document.querySelectorAll("dialog[open]")].at(-1);
    const field = event.target instanceof HTMLElement && event.target.closest("input:not([type=checkbox]), select");
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter" && event.repeat) return event.preventDefault();
    if (field) {
      if (!dialog && field instanceof HTMLElement && ["Enter", "Escape"].includes(event.key)) field.blur();
      return;
    }
    if (!dialog && ["Tab", "Escape"].includes(event.key)) isTabbing = event.key === "Tab";
    if (event.key === "Enter" && (dialog || (isTabbing && document.activeElement !== document.body))) return;
    drawNow();
    const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
    const control = (dialog ?? document).querySelector(`[aria-keyshortcuts="${CSS.escape(key)}"]`);
    if (!(control instanceof HTMLElement) || event.repeat) return;
    event.preventDefault();
    isTabbing = false;
    if (control instanceof HTMLInputElement) control.focus();
    else control.click();
  });
}
