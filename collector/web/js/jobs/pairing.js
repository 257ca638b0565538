/** Lets a phone in, with a QR code. */

import { call, get, refresher } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { failure, toastNotice } from "../notices.js";
import { button, notice } from "../widgets.js";

const LOOKING_MS = 2000;

export async function pairPhone() {
  const words = t.jobs.pairing;
  let pairing = await get("pairing");
  let shown = 0;
  /** @type {import("../notices.js").Toast | undefined} */
  let refusal;
  const change = (/** @type {"PUT" | "DELETE"} */ method) => async () => {
    try {
      [pairing, refusal] = [await call(method, "pairing"), undefined];
    } catch (error) {
      refusal = failure(error);
    }
    dialog.redraw();
  };
  const next = () => {
    shown += 1;
    dialog.redraw();
  };
  function codeView() {
    const { links } = pairing;
    if (!links.length) return notice("warn", words.noNetwork, h("p", words.sameNetwork));
    const { link, path, size } = links[shown % links.length];
    return [
      h("p", words.scan),
      h("svg.qr", { viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": words.code }, h("path", { d: path })),
      h("pre.address", link),
      links.length > 1 && button(words.otherNetwork, next, { icon: "swap" }),
    ];
  }
  const dialog = openDialog(words.title, () => [
    h(
      ".content",
      pairing.on ? codeView() : [h("p", words.sameNetwork), h("p.detail", words.about)],
      refusal && toastNotice(refusal),
    ),
    h(
      "footer",
      pairing.can_stop && button(words.stop, change("DELETE")),
      pairing.on
        ? button(t.close, () => dialog.close(), { kind: "primary" })
        : button(words.start, change("PUT"), { kind: "primary" }),
    ),
  ]);
  // The laptop may join the phone's hotspot while this is open.
  const look = refresher(async () => {
    if (pairing.on) pairing = await get("pairing");
    dialog.redraw();
  });
  const timer = setInterval(look, LOOKING_MS);
  await dialog.closed;
  clearInterval(timer);
}
