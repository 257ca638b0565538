/** Calls to the daemon. */

import { t } from "./language.js";
import { redraw, state } from "./state.js";

const PATIENCE_MS = 60_000;
const SLOWEST_BYTES_A_MS = 500; // of a file that is sent from a phone

/** The daemon said no, and changed nothing. */
export class Refusal extends Error {
  /** @param {Schemas["Refusal"]} answer */
  constructor(answer) {
    super(answer.message);
    this.answer = answer;
  }
}

/** No answer came, so the request may or may not have been carried out. */
export class Unreachable extends Error {}

/** Gives a route's address. Stating the language gets the daemon's words in it, and in the job's units. @param {string} route @param {Values} [query] */
export function address(route, query = {}) {
  const pairs = Object.entries({ ...given(query), language: t.locale }).flatMap(([key, value]) =>
    [value].flat().map((each) => [key, each]),
  );
  return `/api/${route}?${new URLSearchParams(pairs)}`;
}

/**
 * Makes a request, and gives the JSON of its answer.
 * @template {Method} M
 * @template {Route<M>} R
 * @param {M} method @param {R} route below /api/ @param {Sent<M, R>} [body] @param {Query<M, R>} [query]
 * @returns {Promise<Answer<M, R>>}
 */
export async function call(method, route, body, query) {
  const response = await request(method, route, body, query ?? {});
  return response.json().catch(unreachable);
}

/** @param {Method} method @param {string} route @param {unknown} [body] @param {Values} [query] */
export async function request(method, route, body, query) {
  const response = await fetch(address(route, query), {
    method,
    headers: given({ "Collector-Job": state.status?.job_id }), // so that nothing goes into a job that was opened meanwhile
    body: body instanceof Blob ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(PATIENCE_MS + (body instanceof Blob ? Math.round(body.size / SLOWEST_BYTES_A_MS) : 0)),
  }).catch(unreachable);
  if (response.ok) return response;
  // Only a refusal is known to have changed nothing.
  if (response.status === 500) unreachable();
  const bare = { message: `${response.status} ${response.statusText}`, code: "verbatim", params: {} };
  throw new Refusal(await response.json().catch(() => bare));
}

/** @returns {never} */
function unreachable() {
  throw new Unreachable();
}

/** @template {Route<"GET">} R @param {R} route @param {Query<"GET", R>} [query] */
export function get(route, query) {
  return call("GET", route, undefined, query);
}

/** Without what is null or undefined. @param {Values} values */
export function given(values) {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value != null));
}

/**
 * Keeps something fresh. However often it is asked, one `load` runs at a time, and one more follows the last call.
 * @param {() => Promise<unknown>} load
 */
export function refresher(load) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await load().catch((error) => {
          // A lost daemon has its banner, and everything is asked for again on its return.
          if (!(error instanceof Unreachable || error instanceof Refusal)) throw error;
        });
        redraw();
      }
    } finally {
      running = false;
    }
  };
}
