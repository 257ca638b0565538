/** Requests about the next reading say how far the job had come, and are refused if it has since gone on. */

import { call, Refusal } from "./api.js";
import { state } from "./state.js";

/** While the instrument keeps measuring by itself, new readings are no news. */
export function seenNow() {
  const { shots, setup, tracking } = state.status;
  return { after_shot: tracking ? undefined : shots, setup_id: setup.id };
}

/**
 * For a form, which may be left open. Once it has been told of a change, saving it again goes ahead.
 */
export function callerAsSeen() {
  let seen = seenNow();
  /** @template {Method} M @template {Route<M>} R @param {M} method @param {R} route @param {Sent<M, R>} body */
  return (method, route, body) =>
    call(method, route, { ...body, ...seen }).catch((error) => {
      if (error instanceof Refusal && error.answer.changed) seen = seenNow();
      throw error;
    });
}
