/** The link: choosing it, what arrives on it, and why nothing decodes. */

import { call, get, given, refresher } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { openForm } from "../dialogs/form.js";
import { h } from "../dom.js";
import { count, UNKNOWN } from "../format.js";
import { findInstrument, lineText } from "../jobs/connecting.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { linkState } from "../shell.js";
import { currentScreen, state } from "../state.js";
import { button, card, fact, notice, spoken } from "../widgets.js";
import { dumpCard, refreshDump } from "./dump.js";

const BAUD_RATES = [300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];

/** @type {Schemas["InstrumentConnection"] | undefined} */
let link;

const refresh = refresher(async () => {
  const before = String(link?.recent);
  link = await get("instrument");
  await refreshDump(String(link?.recent) !== before);
});

// Bytes that make no record make no event either.
setInterval(() => currentScreen() === "instrument" && state.daemon === "open" && !document.hidden && refresh(), 1000);

/** @type {import("../shell.js").Screen} */
export const instrument = {
  refresh,
  view: () =>
    h(
      ".columns.even",
      h(".side", state.status.dumping ? [dumpCard(), linkCard()] : [linkCard(), dumpCard()]),
      h(".side", rejectedCard(), bytesCard()),
    ),
};

function linkCard() {
  const { link: linked, link_message, port, model, diagnosis, failure } = state.status;
  const [mood, title] = linkState();
  const words = t.instrument;
  const line = link?.line;
  const isSilent = linked === "connected" && link?.recent.length === 0;
  return card(
    words.connection,
    // A practice job keeps its simulated instrument.
    !state.app.practice && [
      !!state.app.folder && button(t.jobs.link.find, () => attempt(findInstrument)),
      button(words.choose, () => attempt(chooseConnection), {
        icon: "instrument",
        kind: linked === "connected" ? "" : "primary",
      }),
    ],
    h(
      ".notices",
      diagnosis
        ? notice("warn", words.nothingDecodes, spoken(diagnosis))
        : notice(
            mood,
            title,
            linked !== "connected" &&
              (port ? [spoken(link_message), h("p", words.retrying)] : h("p", words.noPortAdvice)),
          ),
      isSilent &&
        notice("plain", words.silent, link?.on_silence ? spoken(link.on_silence) : h("p", words.silentAdvice)),
      failure && notice("warn", words.lastFailure, spoken(failure)),
    ),
    h(
      "dl.facts.texts",
      h(".wide", fact(words.port, port ?? UNKNOWN)),
      fact(words.model, model ?? words.anyModel),
      line && fact(words.line, lineText(line)),
      line && fact(words.flow, words.flows[line.flow]),
    ),
  );
}

function bytesCard() {
  const lines = link?.recent ?? [];
  return card(
    t.instrument.bytes,
    false,
    lines.length
      ? h(
          ".bytes",
          lines.map((line) => h("pre", line)),
        )
      : h("p.detail", t.instrument.silent),
  );
}

function rejectedCard() {
  const { rejected, last_rejected } = state.status;
  const line = (/** @type {Status["last_rejected"][0]} */ { line, reason, code, text = "" }) =>
    notice(
      "warn",
      line ? t.instrument.lineNumber(line) : t.instrument.lineRejected,
      spoken({ message: reason, code }),
      h("pre", text.replace(/\p{Cc}/gu, "·")),
    );
  return (
    rejected > 0 &&
    card(
      `${t.instrument.rejected}: ${count(rejected)}`,
      false,
      h(".notices", last_rejected.slice(-2).reverse().map(line)),
    )
  );
}

async function chooseConnection() {
  const [{ ports, models }, { chosen }] = await Promise.all([get("ports"), get("instrument")]);
  const words = t.instrument;
  const found = Object.fromEntries(ports.map(({ device, description }) => [device, `${device} ${description}`]));
  const orUsual = (/** @type {Record<string, string>} */ choices) => ({ "": words.usual, ...choices });
  // A leading space keeps these keys in the order given, after the empty one.
  const numbers = (/** @type {number[]} */ values) =>
    orUsual(Object.fromEntries(values.map((value) => [` ${value}`, String(value)])));
  const number = (/** @type {"baud" | "bits" | "stop"} */ key) => chosen[key] && ` ${chosen[key]}`;
  const more = (/** @type {Values} */ texts) => texts.more;
  openForm({
    title: words.connection,
    action: words.connect,
    fields: [
      {
        key: "port",
        label: words.port,
        choices: { ...(chosen.port && { [chosen.port]: chosen.port }), ...found, "": words.otherPort },
        wide: true,
      },
      { key: "address", label: words.address, hint: words.addressHint, wide: true, when: ({ port }) => !port },
      {
        key: "model",
        label: words.model,
        choices: { "": words.anyModel, ...Object.fromEntries(models.map(({ name, title }) => [name, title])) },
        value: chosen.model,
      },
      {
        key: "baud",
        label: words.baud,
        choices: numbers([...BAUD_RATES, ...(chosen.baud ? [chosen.baud] : [])]),
        value: number("baud"),
      },
      {
        key: "more",
        label: t.more,
        kind: "switch",
        value: ["bits", "parity", "stop", "flow"].some((key) => key in chosen),
      },
      { key: "bits", label: words.bits, choices: numbers([7, 8]), value: number("bits"), when: more },
      { key: "parity", label: words.parity, choices: orUsual(words.parities), value: chosen.parity, when: more },
      { key: "stop", label: words.stop, choices: numbers([1, 2]), value: number("stop"), when: more },
      { key: "flow", label: words.flow, choices: orUsual(words.flows), value: chosen.flow, when: more },
    ],
    async submit({ port, address, more: _, ...line }) {
      const { disconnect, disconnectWhy } = t.jobs.link;
      const disconnects = !port && !address && state.status.link === "connected";
      if (disconnects && !(await confirmed(disconnect, h("p", disconnectWhy), disconnect))) return false;
      await call("PUT", "instrument", given({ port: port ?? address, ...line }));
    },
  });
}
