/** The buttons that set a code and measure in one press. A string keeps its button and its key while it is in use. */

import { call, get, refresher } from "../api.js";
import { typeReading } from "../dialogs/coming.js";
import { openDialog } from "../dialogs/dialog.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { listed } from "../format.js";
import { t } from "../language.js";
import { ask, howReadingsCome, isMeasuring } from "../measuring.js";
import { attempt } from "../notices.js";
import { isPausing } from "../pause.js";
import { seenNow } from "../seen.js";
import { redraw, show, state } from "../state.js";
import { button, keyCap } from "../widgets.js";

/** @typedef {keyof typeof COMMAND_KEYS} Command */
/** @typedef {{string: string, code: string, used: number}} Slot */

const SLOTS = 8;
const COMMAND_KEYS = { begin: "B", end: "D", close: "L", arc_start: "U", arc_end: "J", rectangle: "W", circle: "O" };
const COMMANDS = /** @type {Command[]} */ (Object.keys(COMMAND_KEYS));
const ON_PHONE = 4; // of the commands. The rest are under "More"

/** @type {{now: Omit<Schemas["CodesInUse"], "command_words"> & Partial<Schemas["CodesInUse"]>}} */
export const inUse = { now: { codes: [], commands: {}, open: [], unknown: [], problems: [] } };
/** @type {Slot[]} */
let slots = [];
/** @type {Set<Command>} for the next press alone */
const armed = new Set();
let [asksValues, clock, latest] = [false, 0, ""];

const codeOf = (/** @type {string} */ key) => inUse.now.codes.find(({ code }) => code === key);

export const refreshCodes = refresher(async () => {
  const { codes, open } = (inUse.now = await get("codes"));
  slots = slots.filter(({ code }) => codeOf(code));
  // At first every open string gets a button. Later only the one that was just shot does, so that none moves.
  const newest = JSON.stringify(open[0] ?? "");
  for (const { string, code } of slots.length ? open.slice(0, +(newest !== latest)) : open.slice(0, SLOTS).reverse())
    putOnButton(string, code);
  latest = newest;
  for (const { code, next_string } of codes) {
    if (slots.length < SLOTS && !slots.some((slot) => slot.code === code))
      slots.push({ string: next_string, code, used: 0 });
  }
});

/** Takes the place of the one that has been idle longest. @param {string} string @param {string} code */
function putOnButton(string, code) {
  const own = slots.find((slot) => slot.string === string);
  const idlest = slots.reduce((one, other) => (other.used <= one.used ? other : one), slots[0]);
  const slot = { string, code, used: ++clock };
  if (own || slots.length === SLOTS) Object.assign(own ?? idlest, slot);
  else slots.push(slot);
}

/** @param {Slot} slot */
async function press({ string, code }) {
  const { kind, attributes = [] } = codeOf(code) ?? {};
  if (isMeasuring() || (howReadingsCome() === "asked" && isPausing())) return;
  /** @type {string[] | undefined} */
  let values = [];
  if (asksValues && attributes.length) values = await askValues(string, attributes);
  if (!values) return;
  const commands =
    kind === "point" ? [] : COMMANDS.flatMap((each) => (armed.has(each) && inUse.now.commands[each]) || []);
  const extra = [...commands, ...values];
  const said = { code: string, code_once: extra.length ? [string, ...extra].join(" ") : null, ...seenNow() };
  putOnButton(string, code);
  const [way, before] = [howReadingsCome(), state.status.shots];
  // They are spent at once, so that what is armed while the instrument measures holds for the next press.
  const spent = [...armed];
  armed.clear();
  asksValues = false;
  if (way === "asked") await ask("measure", said, t.measure.failed);
  else await attempt(() => call("PATCH", "next", said).then(() => way === "typed" && typeReading()));
  // After a reading that failed, the same press takes it again.
  if (way === "asked" && (await get("status").catch(() => state.status)).shots === before)
    for (const command of spent) armed.add(command);
  redraw();
}

/** @param {string} string @param {string[]} attributes @returns {Promise<string[] | undefined>} */
async function askValues(string, attributes) {
  /** @type {string[] | undefined} */
  let given;
  await openForm({
    title: string,
    action: t.measure.measure,
    fields: attributes.map((label, place) => ({ key: `value${place}`, label })),
    async submit(values) {
      // A value is one word, and a slash would begin a note.
      const words = Object.values(values).map((value) => (value ?? "").replace(/[\s/]+/g, "_"));
      given = words.slice(0, words.findLastIndex(Boolean) + 1).map((word) => word || "?");
    },
  });
  return given;
}

/** @param {Command} command @param {() => void} changed @param {Parameters<typeof button>[2]} [options] */
function commandButton(command, changed, options) {
  const toggle = () => {
    if (!armed.delete(command)) armed.add(command);
    changed();
  };
  const pressed = armed.has(command);
  return !!inUse.now.commands[command] && button(t.lines.commands[command], toggle, { pressed, ...options });
}

/** @param {() => void} changed @param {Parameters<typeof button>[2]} [options] */
function valuesButton(changed, options) {
  const toggle = () => {
    asksValues = !asksValues;
    changed();
  };
  const isWanted = inUse.now.codes.some(({ attributes }) => attributes.length);
  return isWanted && button(t.lines.values, toggle, { pressed: asksValues, ...options });
}

/** @param {Values} props @param {string} string @param {Schemas["QuickCode"] | undefined} code @param {string} [key] */
function codeButton(props, string, code, key) {
  const open = inUse.now.open.find((own) => own.string === string);
  return h(
    "button.quick-code",
    { type: "button", "aria-label": string, "--code": code?.colour ?? "var(--edge)", ...props },
    h("strong", string),
    h("small", open ? t.lines.openAt(open.points, open.last) : code?.name),
    key && keyCap(key),
  );
}

/** Every code, each with a string that is not open yet, and every open string. */
function showAll() {
  const { codes, open } = inUse.now;
  const offer = (/** @type {string} */ string, /** @type {string} */ code) => {
    const onclick = () => {
      dialog.close();
      putOnButton(string, code);
      attempt(() => call("PATCH", "next", { code: string }));
    };
    return codeButton({ onclick }, string, codeOf(code));
  };
  const done = () => {
    dialog.close();
    redraw();
  };
  const dialog = openDialog(t.lines.codes, () => [
    h(
      ".content.all-codes",
      h(".line-commands", ...COMMANDS.slice(ON_PHONE).map((each) => commandButton(each, done)), valuesButton(done)),
      open.length > 0 && [
        h("h3", t.lines.openStrings),
        h(".quick-codes", ...open.map(({ string, code }) => offer(string, code))),
      ],
      h("h3", t.lines.newString),
      h(".quick-codes", ...codes.map(({ code, next_string }) => offer(next_string, code))),
    ),
    h(
      "footer",
      button(t.lines.editLibrary, () => {
        dialog.close();
        show("office/codes");
      }),
    ),
  ]);
}

/** The pad's keys with their meanings, for the list of keys. A job with no library has none. */
export function quickCodeKeys() {
  if (!inUse.now.codes.length) return [];
  return [
    [`F1–F${SLOTS}`, t.lines.keys],
    ...COMMANDS.filter((each) => inUse.now.commands[each]).map((each) => [COMMAND_KEYS[each], t.lines.commands[each]]),
    ["I", t.lines.values],
    ["Z", t.lines.openStrings],
  ];
}

/** The pad, under the Live and Map screens. A job with no library has none, and nor has a reading that is no detail. */
export function quickCodes() {
  const { next, staking } = state.status;
  const { unknown, problems } = inUse.now;
  if (!slots.length || staking || next.role) return false;
  const isHidden = (/** @type {Command} */ command) => COMMANDS.indexOf(command) >= ON_PHONE;
  const doubts = [
    unknown.length > 0 &&
      t.lines.unknownCodes(
        listed(
          unknown.map(({ code }) => code),
          4,
        ),
      ),
    problems.length > 0 && t.lines.problemCount(problems.length),
  ].filter(Boolean);
  return h(
    "section.code-pad",
    { "aria-label": t.lines.codes },
    doubts.length > 0 && h("p.code-doubts", doubts.join(" · ")),
    h(
      ".line-commands",
      COMMANDS.map((command) =>
        commandButton(command, redraw, { shortcut: COMMAND_KEYS[command], kind: isHidden(command) ? "roomy" : "" }),
      ),
      valuesButton(redraw, { shortcut: "I", kind: "roomy" }),
      button(t.lines.more, showAll, { shortcut: "Z", kind: asksValues || [...armed].some(isHidden) ? "holds" : "" }),
    ),
    h(
      ".quick-codes",
      slots.map((slot, place) => {
        const key = `F${place + 1}`;
        const props = {
          onclick: () => press(slot),
          "aria-keyshortcuts": key,
          "aria-current": slot.string === next.code,
        };
        return codeButton(props, slot.string, codeOf(slot.code), key);
      }),
    ),
  );
}
