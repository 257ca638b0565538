/** The strip above the dock, which shows everything that is armed for the next reading and cancels any of it. */

import { call } from "./api.js";
import { openDialog } from "./dialogs/dialog.js";
import { h } from "./dom.js";
import { length } from "./format.js";
import { t } from "./language.js";
import { attempt } from "./notices.js";
import { differencesText } from "./screens/shot.js";
import { callerAsSeen } from "./seen.js";
import { state } from "./state.js";
import { button, notice, pressable } from "./widgets.js";

/** @typedef {{label: string, value: string, cancel: Values, isOnce?: boolean}} Armed */

/** @param {Status["next"]} next @returns {Armed[]} what holds for one reading comes first */
function armedIn({ role, name = "", offset_out, offset_right, offset_up, count_from, code, code_once, target_height }) {
  const words = t.armed;
  const [out, right, up] = [offset_out, offset_right, offset_up].map((offset) => offset || undefined);
  const offsets = differencesText({ out, right, up });
  const noOffsets = { offset_out: 0, offset_right: 0, offset_up: 0 };
  const all = [
    role && { label: t.roles[role], value: name, cancel: { role: null, name: null }, isOnce: true },
    !role && name && { label: t.name, value: name, cancel: { name: null }, isOnce: true },
    offsets && { label: t.coming.withOffset, value: offsets, cancel: noOffsets, isOnce: true },
    code_once && { label: t.code, value: code_once, cancel: { code_once: null }, isOnce: true },
    count_from && { label: words.counting, value: count_from, cancel: { count_from: null } },
    code !== undefined && { label: t.code, value: code || "—", cancel: { code: null } },
    target_height !== undefined && { label: words.pole, value: length(target_height), cancel: { target_height: null } },
  ];
  return all.flatMap((armed) => armed || []);
}

/** @param {Armed} armed */
const itemView = ({ label, value, isOnce }) =>
  h("span.item", { class: isOnce && "once" }, `${label} `, h("strong", value));

export function armedStrip() {
  const { next, next_dropped } = state.status;
  const [armed, dropped] = [armedIn(next), armedIn(next_dropped ?? {})];
  const once = armed.filter(({ isOnce }) => isOnce);
  const cancelOnce = () =>
    attempt(() => callerAsSeen()("PATCH", "next", Object.assign({}, ...once.map(({ cancel }) => cancel))));
  return h(
    ".armed",
    { role: "status" },
    dropped.length > 0 &&
      h(
        ".dropped",
        notice(
          "warn",
          `${t.armed.dropped}: ${dropped.map(({ label, value }) => `${label} ${value}`).join(" · ")}`,
          h("p", t.armed.droppedWhy),
        ),
        button(t.close, () => attempt(() => call("PATCH", "next", {})), { icon: "close", kind: "bare" }),
      ),
    armed.length > 0 &&
      h(
        ".strip",
        pressable(() => showArmed(armed), h("small", t.coming.title), h("span.items", armed.map(itemView))),
        once.length > 0 && button(t.cancel, cancelOnce, { icon: "close", kind: "bare-on-phone" }),
      ),
  );
}

/** What holds for many readings is cancelled only from here, where a glove does not press by chance. @param {Armed[]} armed */
function showArmed(armed) {
  const callAsSeen = callerAsSeen();
  const line = (/** @type {Armed} */ item) => {
    const cancel = () => {
      dialog.close();
      return attempt(() => (item.isOnce ? callAsSeen : call)("PATCH", "next", item.cancel));
    };
    return h(
      ".row.cancellable",
      h(".title", itemView(item), h("small", item.isOnce ? t.armed.once : t.armed.holds)),
      button(t.cancel, cancel, { icon: "close" }),
    );
  };
  const dialog = openDialog(t.coming.title, () => h(".content", h(".list", armed.map(line))));
}
