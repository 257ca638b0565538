/**
 * Follows the daemon's events for ever. EventSource would not do: it hides the keep-alive comments, so a phone that
 * has walked out of range would go on showing old guidance as live.
 */

import { address } from "./api.js";
import { redraw, state } from "./state.js";

const SILENCE_MS = 8000;
const RETRY_MS = 1000;

let lastId = "";
let giveUp = new AbortController();

// A browser opens only six connections to one address, and six forgotten tabs would leave none for Measure.
// So a tab that is out of sight makes way for the one that is looked at.
const tabs = new BroadcastChannel("collector");
let hasMadeWay = false;
tabs.onmessage = () => (hasMadeWay = document.hidden) && giveUp.abort();

function claim() {
  if (document.hidden) return;
  hasMadeWay = false;
  tabs.postMessage("looked at");
}

let isRenewing = false;

/** Opens the stream anew, at once and with no alarm. A stream keeps the language that it was opened in. */
export function renewStream() {
  isRenewing = true;
  giveUp.abort();
}

/** @param {(name: keyof Events, data: any) => void} handle */
export async function follow(handle) {
  document.addEventListener("visibilitychange", claim);
  claim();
  for (;;) {
    isRenewing = false;
    const ending = hasMadeWay ? state.daemon : await listen(handle);
    if (isRenewing) continue;
    state.daemon = ending;
    redraw();
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

/** @param {(name: keyof Events, data: any) => void} handle @returns {Promise<"lost" | "refused">} */
async function listen(handle) {
  giveUp = new AbortController();
  /** @template T @param {Promise<T>} waiting */
  const orSilence = (waiting) => {
    const timer = setTimeout(() => giveUp.abort(), SILENCE_MS);
    return waiting.catch(() => undefined).finally(() => clearTimeout(timer));
  };
  const headers = new Headers(lastId ? { "Last-Event-ID": lastId } : {});
  const response = await orSilence(fetch(address("events"), { headers, signal: giveUp.signal, cache: "no-store" }));
  if (!response?.ok || !response.body) return response?.status === 401 ? "refused" : "lost";
  // With no place to resume from, nothing that the page holds is vouched for.
  if (!lastId) handle("revised", { shot: 1 });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk; (chunk = await orSilence(reader.read())) && !chunk.done;) {
    const blocks = (unfinished + chunk.value).split("\n\n");
    unfinished = blocks.pop() ?? "";
    for (const block of blocks) {
      const fields = Object.fromEntries(block.split("\n").map((line) => line.split(/: (.*)/s, 2)));
      lastId = fields.id ?? lastId;
      try {
        if (fields.event) handle(fields.event, JSON.parse(fields.data));
      } catch (error) {
        reportError(error); // and go on following
      }
    }
  }
  return "lost";
}
