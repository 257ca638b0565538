/** An office tool's report: read on the screen, printed, or saved. */

import { request } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { tell } from "../notices.js";
import { state } from "../state.js";
import { button } from "../widgets.js";

/**
 * @typedef {object} Paper
 * @property {string} label
 * @property {string} name such as `report.html`. One that ends in .html is shown, and any other is saved
 * @property {() => Promise<Response>} fetch
 */

/** One of an office route's downloads. @param {string} label @param {string} name @param {string} route @param {Values} body @returns {Paper} */
export function officePaper(label, name, route, body) {
  return { label, name, fetch: () => request("POST", route, body, { download: name }) };
}

/** The job's name, as the start of a file's. */
export function jobStem() {
  return state.status.job
    .replace(/^.*[\\/]|\.[^.\\/]*$/g, "")
    .replaceAll(":", "-")
    .slice(0, 80);
}

/** Hands a file to the browser's downloads. @param {Blob} content @param {string} name */
export function saveFile(content, name) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Paper} paper @param {string} [subject] goes into the file's name */
export async function openPaper({ label, name, fetch }, subject = "") {
  const content = await (await fetch()).blob();
  const saved = [jobStem(), subject.toLowerCase().replaceAll(" ", "-"), name].filter(Boolean).join("-");
  if (name.endsWith(".html")) return showReport(label, await content.text(), () => saveFile(content, saved));
  saveFile(content, saved);
  tell({ mood: "good", title: t.exchange.exported(saved) });
}

/** @param {string} title @param {string} html @param {() => void} save */
function showReport(title, html, save) {
  // The page's security policy forbids styles within markup, also in a frame, so they are handed over as a sheet.
  let styles = "";
  const srcdoc = html.replace(/<style>(.*?)<\/style>/gs, (_, rules) => {
    styles += rules;
    return "";
  });
  const frame = () =>
    /** @type {(Window & typeof globalThis)} */ (dialog.element.querySelector("iframe")?.contentWindow);
  const addStyles = () => {
    const sheet = new (frame().CSSStyleSheet)();
    sheet.replaceSync(styles);
    frame().document.adoptedStyleSheets = [sheet];
  };
  const dialog = openDialog(title, () => [
    h("iframe", { srcdoc, title, onload: () => queueMicrotask(addStyles) }),
    h(
      "footer",
      button(t.exchange.download, save, { icon: "import" }),
      button(t.office.print, () => frame().print(), { icon: "report", kind: "primary" }),
    ),
  ]);
  dialog.element.classList.add("report");
}
