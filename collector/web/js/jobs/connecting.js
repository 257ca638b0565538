/** Connects an instrument whose line settings are not known: the collector listens until it can read a record. */

import { call, get, given } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { attempt, tell } from "../notices.js";
import { show } from "../state.js";
import { button, notice, spoken } from "../widgets.js";

/** @import { Field } from "../dialogs/form.js" */

const ASKING_MS = 400;

/** Such as "9600 8N1". @param {Partial<Schemas["ChosenConnection"]>} line */
export const lineText = ({ baud, bits, parity, stop }) =>
  `${baud ?? ""} ${bits}${parity?.[0].toUpperCase()}${stop}`.trim();

export async function findInstrument() {
  const [{ ports, models }, words] = [await get("ports"), t.instrument];
  const listed = Object.fromEntries(ports.map(({ device, description }) => [device, `${device} ${description}`]));
  openForm({
    title: t.jobs.link.find,
    action: t.jobs.link.listen,
    intro: [
      h("p", t.jobs.link.about),
      !ports.length && notice("warn", t.jobs.link.noPorts, h("p", t.jobs.link.plugIn)),
    ],
    fields: [
      { key: "port", label: words.port, choices: { ...listed, "": words.otherPort }, wide: true },
      {
        key: "address",
        label: words.address,
        hint: words.addressHint,
        wide: true,
        required: true,
        when: ({ port }) => !port,
      },
    ],
    async submit({ port, address }) {
      const search = await call("PUT", "instrument/search", { port: port ?? address });
      attempt(() => watchSearch(search, models));
    },
  });
}

/** @param {Schemas["LineSearchState"]} search @param {Schemas["ModelChoice"][]} models */
async function watchSearch(search, models) {
  const words = t.jobs.link;
  const byHand = () => {
    dialog.close();
    show("instrument");
  };
  const dialog = openDialog(words.find, () => [
    h(
      ".content",
      { role: "status" },
      search.state === "listening"
        ? notice("plain", search.arrived ? words.again : words.record, h("p", words.notStored))
        : notice("bad", words.failed, spoken(search.said ?? undefined)),
      search.state === "listening" && [
        search.line && h("p", words.trying(lineText(search.line), search.tries)),
        search.said ? notice("warn", t.instrument.nothingDecodes, spoken(search.said)) : h("p.detail", words.silent),
        search.arrived && h(".bytes", h("pre", search.arrived)),
      ],
    ),
    h(
      "footer",
      button(words.byHand, byHand),
      button(t.cancel, () => dialog.close()),
    ),
  ]);
  try {
    while (dialog.element.open && search.state === "listening") {
      await new Promise((resume) => setTimeout(resume, ASKING_MS));
      search = await get("instrument/search");
      dialog.redraw();
    }
  } catch (error) {
    dialog.close();
    throw error;
  }
  await call("DELETE", "instrument/search");
  if (!search.found || !dialog.element.open) return;
  dialog.close();
  await confirmFound(search.found, search.needs_units, models);
}

/** @param {Schemas["ChosenConnection"]} found @param {boolean} needsUnits @param {Schemas["ModelChoice"][]} models */
async function confirmFound(found, needsUnits, models) {
  const words = t.instrument;
  const choices = { "": words.anyModel, ...Object.fromEntries(models.map(({ name, title }) => [name, title])) };
  const conventions = await get("instrument/conventions");
  openForm({
    title: t.jobs.link.find,
    action: words.connect,
    intro: notice("good", t.jobs.link.found, h("p", `${found.port} · ${lineText(found)}`)),
    fields: [
      { key: "model", label: words.model, choices, value: found.model, hint: t.jobs.link.modelHint, wide: true },
      // They are asked afresh: those of an earlier instrument would give plausible wrong readings.
      ...(needsUnits ? unitFields({ foot: conventions.foot }, true) : []),
    ],
    async submit({ model, ...units }) {
      if (needsUnits) await call("PATCH", "instrument/conventions", given(units));
      await call("PUT", "instrument", given({ ...found, model }));
      tell({ mood: "good", title: t.jobs.link.connected });
    },
  });
}

/** @param {Schemas["StreamConventions"]} stated @param {boolean} required @returns {Field[]} */
function unitFields(stated, required) {
  const words = t.jobs.link;
  return [
    {
      key: "angle_unit",
      label: words.angles,
      choices: { "": "", ...t.settings.angles },
      value: stated.angle_unit,
      required,
    },
    { key: "length_unit", label: words.lengths, choices: words.lengthUnits, value: stated.length_unit },
    {
      key: "foot",
      label: words.foot,
      choices: { "": "", us: t.settings.lengths["us-feet"], international: t.settings.lengths.feet },
      value: stated.foot,
      wide: true,
    },
  ];
}

export async function editConventions() {
  const [stated, words] = [await get("instrument/conventions"), t.jobs.link];
  openForm({
    title: words.units,
    intro: h("p.detail", words.unitsAbout),
    fields: [
      ...unitFields(stated, false),
      { key: "north_axis", label: words.northAxis, choices: { X: "X", Y: "Y" }, value: stated.north_axis },
      {
        key: "coordinate_order",
        label: words.order,
        choices: { "": words.formatsOwn, NEZ: "N, E, Z", ENZ: "E, N, Z" },
        value: stated.coordinate_order,
      },
    ],
    submit: (_, changed) => call("PATCH", "instrument/conventions", changed),
  });
}
