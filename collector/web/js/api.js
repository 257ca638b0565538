/** Calls to the daemon. */

import { redraw } from "./state.js";

const PATIENCE_MS = 60_000;

/** The daemon said no, and changed nothing. */
export class Refusal extends Error {
  /** @param {Values} answer @param {number} status */
  constructor(answer, status) {
    super(answer.message);
    this.answer = answer;
    this.status = status;
  }
}

/** No answer came, so the request may or may not have been carried out. */
export class Unreachable extends Error {}

/**
 * @param {string} method
 * @param {string} route below /api/
 * @param {Values | Blob} [body]
 * @param {Values} [query]
 * @returns {Promise<any>}
 */
export async function call(method, route, body, query) {
  const response = await request(method, route, body, query);
  return response.json().catch(unreachable);
}

/** @param {string} method @param {string} route @param {Values | Blob} [body] @param {Values} [query] */
export async function request(method, route, body, query = {}) {
  const response = await fetch(`/api/${route}?${new URLSearchParams(given(query))}`, {
    method,
    body: body instanceof Blob ? body : body && JSON.stringify(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(unreachable);
  if (response.ok) return response;
  // Only a refusal is known to have changed nothing.
  if (response.status === 500) unreachable();
  const { status, statusText } = response;
  throw new Refusal(await response.json().catch(() => ({ message: `${status} ${statusText}` })), status);
}

/** @returns {never} */
function unreachable() {
  throw new Unreachable();
}

/** @param {string} route @param {Values} [query] */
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
