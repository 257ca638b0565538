/** The instrument's memory, previewed before it joins the job. */

import { call, get } from "../api.js";
import { confirmed } from "../dialogs/dialog.js";
import { pickFile } from "../dialogs/exchange.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { attempt, tell } from "../notices.js";
import { show, state } from "../state.js";
import { button, card, fact, notice, spoken } from "../widgets.js";

/** @type {DumpPreview | undefined} */
let preview;

/** A preview decodes the whole dump, so it is asked for only when there is more. @param {boolean} hasGrown */
export async function refreshDump(hasGrown) {
  if (!state.status.dumping) preview = undefined;
  else if (hasGrown || !preview) preview = await get("dump");
}

/** @param {File} [file] none listens to the instrument @param {Query<"POST", "dump">} [query] */
function begin(file, query) {
  return attempt(async () => {
    preview = await call("POST", "dump", file, query);
    show("instrument");
  });
}

export const receiveDump = () => begin();

export const reopenDump = () => begin(undefined, { again: true });

/** @param {DumpPreview} [shown] */
function accept(shown) {
  return attempt(async () => {
    const joined = await call("POST", "dump/accept", undefined, { new: shown?.new }).finally(
      () => (preview = undefined),
    );
    tell({ mood: "good", title: t.dump.joined(joined.new, joined.points) });
  });
}

/** A file can be opened again, but what came down the cable may be nowhere else. */
function discard() {
  return attempt(async () => {
    const unsaved = state.status.dump_from === "file" ? 0 : (await get("dump")).new;
    if (unsaved && !(await confirmed(t.dump.title, h("p", t.dump.discardWhy(unsaved)), t.dump.discard))) return;
    await call("DELETE", "dump");
  });
}

export function dumpCard() {
  const [words, shown] = [t.dump, preview];
  if (!state.status.dumping) {
    const receive = button(words.receive, receiveDump, { icon: "import", disabled: state.status.link !== "connected" });
    return card(
      words.title,
      false,
      h("p.detail", words.advice),
      h(
        ".actions",
        receive,
        button(words.open, () => pickFile(begin)),
      ),
    );
  }
  return card(
    words.title,
    false,
    state.status.dump_from === "file"
      ? notice("plain", words.fileWaits, h("p", words.fileAdvice))
      : notice("plain", words.listening, h("p", words.listeningAdvice)),
    preview && previewView(preview),
    h(
      ".actions",
      button(words.accept, () => accept(shown), {
        icon: "good",
        kind: "primary",
        disabled: !preview?.new && !preview?.points,
      }),
      button(words.discard, discard),
    ),
  );
}

/** @param {DumpPreview} preview */
export function previewView(preview) {
  const { new_names, stations, rejected, first_rejected } = preview;
  const words = t.dump;
  const names = [...new Set(new_names)].join(", ") + (preview.new > new_names.length ? "…" : "");
  return [
    h(
      "dl.facts",
      fact(words.new, count(preview.new), names),
      fact(words.known, count(preview.already_in_job)),
      fact(t.points.tabs.points, count(preview.points)),
      fact(words.stations, count(stations.length), stations.join(", ")),
    ),
    rejected > 0 &&
      notice(
        "warn",
        `${t.instrument.rejected}: ${count(rejected)}`,
        first_rejected
          .slice(0, 3)
          .map(({ line, reason, code }) => [
            line ? h("small", t.instrument.lineNumber(line)) : false,
            spoken({ message: reason, code }),
          ]),
      ),
  ];
}
