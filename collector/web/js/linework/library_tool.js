/** The office's editor of the code library, with the codes that it lacks and the problems of the lines. */

import { call, get, given, refresher, request } from "../api.js";
import { pickFile } from "../dialogs/exchange.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { listed, Mistyped } from "../format.js";
import { t } from "../language.js";
import { refreshLayers } from "../map/layers.js";
import { mapView } from "../map/view.js";
import { attempt } from "../notices.js";
import { openPaper } from "../office/documents.js";
import { toolLayout } from "../office/layout.js";
import { button, named, notice, pressable, spoken } from "../widgets.js";
import { tellDone } from "./mending.js";
import { inUse, refreshCodes } from "./quick_codes.js";

/** @type {Schemas["SettingsInForce"] | undefined} */
let settings;

const refreshSettings = refresher(async () => (settings = await get("settings")));

/** @param {Values} changes */
const change = async (changes) => tellDone(t.lines.librarySaved, await call("PATCH", "settings", changes));

/** @param {string | null} text */
const wordsOf = (text) => (text ?? "").split(/[,;]/).flatMap((word) => word.trim() || []);

/** @type {import("../office/tools.js").Tool} */
export const libraryTool = {
  key: "codes",
  icon: "tag",
  title: () => t.lines.library,
  about: () => t.lines.aboutLibrary,
  refresh: () => Promise.all([refreshSettings(), refreshCodes(), refreshLayers()]),
  view() {
    const words = t.lines;
    const { codes, unknown, problems } = inUse.now;
    const download = { label: words.library, name: "codes.yaml", fetch: () => request("GET", "codes/library") };
    const panel = [
      problems.length > 0 && notice("warn", words.problemCount(problems.length), problems.map(spoken)),
      unknown.length > 0 &&
        h(
          "div",
          notice("warn", words.unknownTitle, h("p", words.unknownAdvice)),
          h(".list", ...unknown.map(unknownRow)),
        ),
      codes.length ? h(".list", ...codes.map(codeRow)) : h("p.detail", words.noLibrary),
      h(
        ".line-mends",
        button(words.starter, takeStarter, { kind: codes.length ? "" : "primary" }),
        button(words.fromFile, () => pickFile(takeFile, ".yaml,.yml,.csv,.txt"), { icon: "import" }),
        codes.length > 0 && [
          button(words.commandsTitle, editCommands),
          button(words.toFile, () => attempt(() => openPaper(download)), { icon: "export" }),
        ],
      ),
    ];
    const add = button(words.addCode, () => editCode(""), { icon: "plus", kind: codes.length ? "primary" : "" });
    return toolLayout(words.library, panel, mapView({}), add);
  },
};

/** @param {Schemas["QuickCode"]} code */
function codeRow({ code, name, kind, colour }) {
  const swatch = h(`span.swatch.${kind}`, { "--code": colour ?? "var(--map-shot)" });
  return pressable(() => editCode(code), swatch, named(code, name), h("span.detail", t.lines.kinds[kind]));
}

/** @param {Schemas["UnknownCode"]} unknown */
function unknownRow({ code, count, points }) {
  // What is missing is the code, without the number of its string.
  const add = () => editCode(code.replace(/(?<=\D)\d+$/, ""));
  return pressable(add, named(code, listed(points, 3)), h("span.detail", t.lines.pointCount(count)));
}

/** @param {string} key of a code in the library, or a suggestion for a new one */
function editCode(key) {
  const [words, codes] = [t.lines, settings?.codes ?? {}];
  const old = Object.hasOwn(codes, key) ? codes[key] : undefined;
  const isPoint = (/** @type {Values} */ { kind }) => kind === "point";
  const colours = { "": words.usualColour, ...(old?.colour && { [old.colour]: old.colour }), ...words.colours };
  openForm({
    title: old ? key : words.addCode,
    fields: [
      { key: "code", label: t.code, value: key, required: true },
      { key: "name", label: words.meaning, value: old?.name },
      { key: "kind", label: words.kind, choices: words.kinds, value: old?.kind },
      { key: "layer", label: words.layer, value: old?.layer },
      { key: "colour", label: words.colour, choices: colours, value: old?.colour },
      { key: "symbol", label: words.symbol, choices: words.symbols, value: old?.symbol, when: isPoint },
      {
        key: "line_type",
        label: words.lineType,
        choices: words.lineTypes,
        value: old?.line_type,
        when: (texts) => !isPoint(texts),
      },
      { key: "surface", label: words.surface, choices: words.surfaceParts, value: old?.surface, wide: true },
      { key: "aliases", label: words.aliases, value: old?.aliases.join(", "), hint: words.aliasesHint },
      { key: "attributes", label: words.attributes, value: old?.attributes.join(", "), hint: words.attributesHint },
    ],
    async submit({ code, aliases, attributes, ...values }) {
      if (Object.hasOwn(codes, code) && !(old && code === key)) throw new Mistyped(words.codeTaken(code));
      const spec = { ...given(values), aliases: wordsOf(aliases), attributes: wordsOf(attributes) };
      await change({ codes: { ...(old && { [key]: null }), [code]: spec } });
    },
    other: !!old && [words.removeCode, () => change({ codes: { [key]: null } })],
  });
}

function editCommands() {
  const words = t.lines;
  const keys = /** @type {(keyof typeof words.commands)[]} */ (Object.keys(words.commands));
  const now = (/** @type {(typeof keys)[number]} */ key) => inUse.now.command_words?.[key].join(", ");
  openForm({
    title: words.commandsTitle,
    intro: h("p.detail", words.commandsAdvice),
    fields: [
      ...keys.map((key) => ({ key, label: words.commands[key], value: now(key) })),
      { key: "code_width", label: words.width, kind: "number", value: settings?.code_width, hint: words.widthHint },
    ],
    async submit(_, { code_width, ...changed }) {
      const commands = Object.fromEntries(Object.entries(changed).map(([key, text]) => [key, wordsOf(text)]));
      await change({ commands, code_width });
    },
  });
}

/** Asks whether a library replaces the job's, if it has one. @returns {import("../dialogs/fields.js").Field} */
const replaceField = () => ({
  key: "replace",
  label: t.lines.replace,
  kind: "switch",
  when: () => inUse.now.codes.length,
});

function takeStarter() {
  const value = t.locale.startsWith("pt") ? "starter-pt" : "starter-en";
  openForm({
    title: t.lines.starter,
    fields: [{ key: "name", label: t.lines.library, choices: t.lines.starters, value, wide: true }, replaceField()],
    submit: ({ name, replace }) => takeLibrary(new Blob([`codes: ${name}`]), name, replace),
  });
}

/** @param {File} file */
function takeFile(file) {
  if (!inUse.now.codes.length) return attempt(() => takeLibrary(file, file.name, false));
  openForm({
    title: file.name,
    fields: [replaceField()],
    submit: ({ replace }) => takeLibrary(file, file.name, replace),
  });
}

/** @param {Blob} content @param {string} filename @param {boolean} replace */
async function takeLibrary(content, filename, replace) {
  tellDone(t.lines.librarySaved, await (await request("POST", "codes/library", content, { filename, replace })).json());
}
