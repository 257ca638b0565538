/** What is to be decided between crews: whose control the project takes, and which marks are one. */

import { h } from "../dom.js";
import { count, length, listed } from "../format.js";
import { t } from "../language.js";
import { button, notice } from "../widgets.js";

/** @typedef {Schemas["CrewsOverview"]} Overview */

const labelOf = (/** @type {Schemas["ControlDifference"]} */ { crew, name }) => `${crew}:${name}`;

/** @param {{horizontal?: number, vertical?: number}} row */
function apart({ horizontal, vertical }) {
  return vertical === undefined ? length(horizontal) : t.crews.apart(length(horizontal), length(vertical));
}

/** @param {string} name @param {string} label @param {boolean} checked @param {() => unknown} flip @param {string} [hint] */
function choice(name, label, checked, flip, hint) {
  const drawn = (/** @type {HTMLInputElement} */ input) => (input.checked = checked);
  return h(
    "label.field.switch.wide",
    { key: name },
    h("span.caption", label, hint && h("small", hint)),
    h("input", { type: "checkbox", name, checked, drawn, onchange: flip, "aria-label": label }),
  );
}

/** Holds the user's answers, and draws the questions of an overview. @param {() => unknown} changed */
export function decisionSet(changed) {
  /** @type {Map<string, string>} by a point's name, the one crew's that is taken */
  const taken = new Map();
  /** @type {Map<string, boolean>} by a mark's name */
  const tied = new Map();
  let takesNew = false;

  const changing = (/** @type {() => unknown} */ change) => () => {
    change();
    changed();
  };
  const isTaken = (/** @type {Schemas["ControlDifference"]} */ row) => taken.get(row.name) === labelOf(row);
  const isTied = (/** @type {Schemas["SharedMark"]} */ mark) => tied.get(mark.name) ?? mark.is_tied;

  /** In the API's keys. Answers to questions that have gone meanwhile are left out. @param {Overview} overview */
  function request({ control, marks }) {
    const flipped = marks.filter((mark) => isTied(mark) !== mark.is_tied);
    return {
      take: control.filter(isTaken).map(labelOf),
      take_new: takesNew && control.some(({ kind }) => kind === "theirs"),
      tie: flipped.flatMap(({ name, is_tied }) => (is_tied ? [] : name)),
      untie: flipped.flatMap(({ name, is_tied }) => (is_tied ? name : [])),
    };
  }

  /** @param {Schemas["ControlDifference"]} row */
  function controlRow(row) {
    const [words, { name, crew, kind }] = [t.crews, row];
    if (kind === "namesake") return h(".field.wide", notice("warn", name, h("p", words.namesake(name, crew))));
    const flip = changing(() => (isTaken(row) ? taken.delete(name) : taken.set(name, labelOf(row))));
    const theirs = row.differs_from ? words.disputed(row.differs_from, apart(row)) : words.lacks;
    const hint = kind === "differs" ? words.differs(apart(row)) : theirs;
    return choice(`take ${labelOf(row)}`, words.take(name, crew), isTaken(row), flip, hint);
  }

  /** @param {Schemas["SharedMark"]} mark */
  function markRow(mark) {
    const flip = changing(() => tied.set(mark.name, !isTied(mark)));
    const hint = `${listed(mark.crews, 6)} · ${apart(mark)}`;
    return choice(`tie ${mark.name}`, t.crews.tie(mark.name), isTied(mark), flip, hint);
  }

  /** @param {Overview} overview */
  function view({ control, control_count, marks, mark_count }) {
    const words = t.crews;
    const rest = (/** @type {number} */ more) => more > 0 && h("p.detail", words.more(count(more)));
    const flipNew = changing(() => (takesNew = !takesNew));
    const tieAll = changing(() => marks.forEach(({ name }) => tied.set(name, true)));
    const hasManyNew = control.filter(({ kind }) => kind === "theirs").length > 1;
    return [
      control.length > 0 &&
        h(
          "section.stack.decisions",
          h("h3", words.control),
          h("p.detail", words.controlAdvice),
          h(".fields", hasManyNew && choice("take_new", words.takeNew, takesNew, flipNew), control.map(controlRow)),
          rest(control_count - control.length),
        ),
      marks.length > 0 &&
        h(
          "section.stack.decisions",
          h("h3", words.marks),
          h("p.detail", words.marksAdvice),
          marks.filter((mark) => !isTied(mark)).length > 1 && h(".actions", button(words.tieAll, tieAll)),
          h(".fields", marks.map(markRow)),
          rest(mark_count - marks.length),
        ),
    ];
  }

  /** Names the control that differs and is not taken, and the marks that are not tied. @param {Overview} overview */
  function open({ control, marks }) {
    const left = control.filter(({ name }) => !taken.has(name));
    const namesOf = (/** @type {{name: string}[]} */ rows) => [...new Set(rows.map(({ name }) => name))];
    return {
      differing: namesOf(left.filter(({ kind }) => kind === "differs")),
      disputed: namesOf(left.filter(({ differs_from }) => differs_from)),
      apart: namesOf(marks.filter((mark) => !isTied(mark))),
    };
  }

  function clear() {
    taken.clear();
    tied.clear();
    takesNew = false;
  }

  return { request, view, open, clear };
}

/** @param {ReturnType<ReturnType<typeof decisionSet>["request"]>} decisions */
export function decidesAny({ take, take_new, tie, untie }) {
  return take_new || take.length + tie.length + untie.length > 0;
}
