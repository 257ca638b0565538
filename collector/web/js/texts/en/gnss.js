/** English for GNSS baselines. */

export const gnss = {
  baselines: (/** @type {string} */ number) => `GNSS baselines: ${number}`,
  length: "Length",
  remove: (/** @type {string} */ name) => `Remove baseline ${name}`,
};
