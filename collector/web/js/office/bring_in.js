/** The one way in for any file. The daemon says what it is and what it holds, and nothing is stored before Import. */

import { call, refresher, Refusal, Unreachable } from "../api.js";
import { mergeFile } from "../crews/tool.js";
import { pickFile } from "../dialogs/exchange.js";
import { fieldSet } from "../dialogs/fields.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { bringJob } from "../jobs/actions.js";
import { t } from "../language.js";
import { refreshLayers } from "../map/layers.js";
import { mapView } from "../map/view.js";
import { viewport } from "../map/viewport.js";
import { failure, tell, tellEffect, toastNotice } from "../notices.js";
import { currentScreen, redraw, show, state } from "../state.js";
import { badge, button, emptyState } from "../widgets.js";
import { contentsView, extentOf, paintContents } from "./file_contents.js";
import * as fitting from "./fitting.js";
import { toolLayout } from "./layout.js";
import { picker } from "./picking.js";
import { answersTo, questionFields } from "./questions.js";

/** @import { Field } from "../dialogs/fields.js" */
/** @typedef {Schemas["FilePreview"]} FilePreview */

const SCREEN = "office/import";
const TYPING_MS = 300;

/** @type {ReturnType<typeof incoming> | undefined} */
let current;

/** Opens a file's preview. Once it is imported, the page goes back to where it was. @param {File} file */
export function bringIn(file) {
  const from = currentScreen() === SCREEN ? (current?.from ?? "map") : currentScreen();
  fitting.forgetSides();
  current = incoming(file, from);
  show(SCREEN);
}

/** @type {import("./tools.js").Tool} */
export const importing = {
  key: "import",
  icon: "import",
  title: () => t.desk.bring.title,
  about: () => t.desk.bring.about,
  refresh: refreshLayers,
  view() {
    const choose = button(t.desk.bring.choose, () => pickFile(bringIn), { icon: "import", kind: "primary" });
    const start = emptyState("import", t.desk.bring.title, t.desk.bring.kindsAdvice, h(".actions", choose));
    return current?.view() ?? toolLayout(t.desk.bring.title, start, mapView({}));
  },
};

// Left to itself, the browser would leave the page to show a file that is dropped on it.
addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  if (file) event.preventDefault();
  if (file && state.status && !document.querySelector("dialog[open]")) bringIn(file);
});

/** A job may be larger than a preview takes, and its head is enough to tell it by. @param {File} file */
async function toPreview(file) {
  const head = file.slice(0, 100);
  const text = new TextDecoder("latin1").decode(await head.arrayBuffer());
  return text.startsWith("SQLite format 3") && !text.startsWith("GP", 68) ? head : file;
}

/** @param {File} file @param {string} from the screen */
function incoming(file, from) {
  /** @type {FilePreview | undefined} */
  let preview;
  /** @type {Schemas["DrawingSketch"] | undefined} */
  let sketch;
  /** @type {import("./questions.js").FileQuestion[]} */
  const questions = [];
  /** @type {import("../notices.js").Toast | undefined} */
  let refusal;
  let [previewed, editions, timer, isStoring, isFitAsked] = ["", 0, 0, false, false];
  let editionShown = 0;

  const isList = () => preview?.kind === "list" || preview?.kind === "drawing";
  const isFitted = (/** @type {Values} */ { place }) => !!sketch && place === "pairs";
  const layers = () => sketch?.layers ?? [];

  /** @returns {Field[]} */
  function fields() {
    const words = t.desk.bring;
    const more = (/** @type {Values} */ texts) => isList() && texts.more;
    const roles = { "": t.exchange.asInFile, control: t.roles.control, design: t.roles.design };
    const kinds = { "": words.byContent, list: words.kinds.list, instrument: words.kinds.instrument };
    const places = isFitAsked ? words.places : { "": t.exchange.asInFile, pairs: words.places.pairs };
    return [
      ...layers().map(({ name, count: shapes }, place) => ({
        key: `layer${place}`,
        label: `${name} (${count(shapes)})`,
        kind: /** @type {const} */ ("switch"),
        when: () => layers().length > 1,
      })),
      ...questions.flatMap(questionFields),
      {
        key: "place",
        label: words.place,
        choices: places,
        wide: true,
        when: ({ more }) => sketch && (isFitAsked || more),
      },
      ...fitting.pairFields(isFitted),
      { key: "role", label: words.role, choices: roles, wide: true, when: () => isList() && !preview?.question },
      {
        key: "update",
        label: t.exchange.update,
        kind: "switch",
        when: (texts) => more(texts) || texts.update || preview?.clashes,
      },
      { key: "more", label: t.more, kind: "switch", when: () => preview && preview.kind !== "job" },
      { key: "prefix", label: t.exchange.prefix, hint: preview?.assumed?.prefix ?? "V", wide: true, when: more },
      { key: "kind", label: words.kind, choices: kinds, wide: true, when: ({ more }) => more && !sketch },
    ];
  }

  const form = fieldSet(fields, redraw, () => {
    picking.refresh();
    clearTimeout(timer);
    timer = setTimeout(look, TYPING_MS);
  });
  const picking = picker(form);
  const isChosen = (/** @type {string} */ layer) =>
    layers().length === 1 || !!form.texts[`layer${layers().findIndex(({ name }) => name === layer)}`];

  /** @returns {Values} */
  function options() {
    const { texts } = form;
    const pairs = isFitted(texts) ? fitting.pairsOf(texts) : [];
    const answers = answersTo(questions, texts);
    return {
      name: file.name,
      ...answers,
      layers: layers().length > 1 ? layers().flatMap(({ name }) => (isChosen(name) ? name : [])) : answers.layers,
      fit: texts.place === "none" ? ["none"] : pairs.length > 1 ? pairs : [],
      role: texts.role || undefined,
      prefix: texts.prefix?.trim() || undefined,
      update: !!texts.update,
      vertices: "none",
    };
  }
  /** @returns {Values} */
  const asking = () => ({ ...options(), kind: form.texts.kind || undefined });

  const look = refresher(async () => {
    const query = asking();
    if (JSON.stringify(query) === previewed) return;
    refusal = undefined;
    try {
      preview = await call("POST", "import/preview", await toPreview(file), { ...query, sketch: !sketch });
      take(preview);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Unreachable)) throw error;
      refusal = failure(error);
    }
    previewed = JSON.stringify(query);
    editions += 1;
    look(); // the answer may have brought fields that already say something
  });

  /** @param {FilePreview} answer */
  function take({ question, drawing }) {
    if (drawing && !sketch) {
      sketch = drawing;
      drawing.layers.forEach(({ is_read }, place) => is_read && form.set(`layer${place}`, "on"));
    }
    if (question?.option === "fit" && !isFitAsked) {
      isFitAsked = true;
      form.set("place", "pairs");
    } else if (question && question.option !== "fit" && !(sketch && question.option === "layers")) {
      // A drawing's layers have switches of their own; those of a zip of shapefiles are a question like any other.
      if (!questions.some(({ option }) => option === question.option)) questions.push(question);
    }
    const wantsDrawing = question && sketch && !form.texts[`here${fitting.openPair(form)}`];
    fitting.showSide(wantsDrawing ? "drawing" : "job");
    if (!question) viewport.showsAll = true;
  }

  /** @param {FilePreview} shown */
  async function store(shown) {
    if (shown.kind === "job") return bringJob(file);
    if (shown.dump) {
      await call("POST", "dump", file);
      const joined = await call("POST", "dump/accept", undefined, { new: shown.dump.new }).catch(async (error) => {
        if (error instanceof Refusal) await call("DELETE", "dump");
        throw error;
      });
      return tell({ mood: "good", title: t.dump.joined(joined.new, joined.points) });
    }
    const { effect, notes } = await call("POST", "import", file, { ...options(), ...shown.assumed });
    tellEffect(t.exchange.imported, effect, notes);
  }

  /** @param {FilePreview} shown */
  async function finish(shown, isMerged = false) {
    isStoring = true;
    redraw();
    try {
      await (isMerged ? mergeFile(file) : store(shown));
      leave(isMerged ? "office/crews" : shown.kind === "job" ? "jobs" : from);
    } catch (error) {
      tell(failure(error));
      previewed = ""; // the job may have changed since the preview
      look();
    }
    isStoring = false;
    redraw();
  }

  /** @param {string} [to] a screen */
  function leave(to = from) {
    current = undefined;
    fitting.forgetSides();
    show(to);
  }

  /** @param {XY} at */
  async function tapped(at) {
    const pair = fitting.openPair(form);
    if (!form.texts[`here${pair}`]) return;
    form.focus.key = `there${pair}`;
    await picking.tapped(at);
    // Two pairs are enough for a preview, which is on the job's side.
    if (form.texts[`there${pair}`] && fitting.pairsOf(form.texts).length < 2) fitting.showSide("drawing");
  }

  function map() {
    if (sketch && fitting.isDrawingShown()) return fitting.drawingView(sketch, form, isChosen, isFitted(form.texts));
    const pair = fitting.openPair(form);
    const paint = (/** @type {import("../map/brush.js").Brush} */ brush) => {
      if (preview) paintContents(brush, preview);
      picking.paint(brush, true);
    };
    return mapView(
      { tapped, paint, extent: preview && extentOf(preview), edition: [file.name, editions, picking.edition()] },
      isFitted(form.texts) && form.texts[`here${pair}`] && h("span.map-hint", t.desk.bring.tapJob(pair)),
      sketch && fitting.sideSwitch(form),
    );
  }

  /** The misses of tapped pairs come below the form, where Import could be pressed without seeing them. @param {Element} outcome */
  function showMisses(outcome) {
    if (editionShown === editions) return;
    editionShown = editions;
    const isTyping = document.activeElement instanceof HTMLInputElement;
    if (isFitted(form.texts) && !isTyping) outcome.querySelector(".notice.warn")?.scrollIntoView({ block: "nearest" });
  }

  function view() {
    const shown = preview;
    const isCurrent = previewed === JSON.stringify(asking());
    const awaitsPairs = isFitted(form.texts) && fitting.pairsOf(form.texts).length < 2;
    const hasNothing = shown?.dump && !shown.dump.new && !shown.dump.points;
    const isReady = shown && isCurrent && !refusal && !shown.question && !shown.problem && !awaitsPairs && !hasNothing;
    const panel = [
      h(
        ".actions",
        h("strong", file.name),
        shown && badge("plain", t.desk.bring.kinds[shown.kind]),
        !!shown?.count && !shown.dump && badge("plain", `${t.points.tabs.points}: ${count(shown.count)}`),
      ),
      h(
        "div",
        shown?.question &&
          h(
            ".notice.plain",
            h(
              "div",
              h(
                "p.said",
                { "data-code": shown.question.code },
                shown.question.option === "fit" ? t.desk.bring.fitAdvice : shown.question.message,
              ),
            ),
          ),
      ),
      h("div", form.view()),
      h(
        ".outcome.of-file",
        { role: "status", "aria-busy": !isCurrent, drawn: showMisses },
        refusal ? toastNotice(refusal) : shown && contentsView(shown),
      ),
    ];
    if (shown?.kind === "job") {
      return toolLayout(t.desk.bring.title, panel, map(), [
        button(t.cancel, leave, { disabled: isStoring }),
        state.app.folder && button(t.crews.openAsJob, () => finish(shown), { disabled: isStoring }),
        button(t.crews.mergeHere, () => finish(shown, true), { kind: "primary", disabled: isStoring }),
      ]);
    }
    const isWaiting = isStoring || !isCurrent;
    return toolLayout(t.desk.bring.title, panel, map(), [
      button(t.cancel, leave, { disabled: isStoring }),
      button(isWaiting ? t.desk.bring.reading : t.exchange.import, () => shown && finish(shown), {
        kind: "primary",
        icon: isWaiting ? "waiting" : "import",
        disabled: isStoring || !isReady,
      }),
    ]);
  }

  look();
  return { view, from };
}
