/** English for the Office tab, and for what all its tools share. */

export const office = {
  back: "Back to the office",
  calculate: "Calculate",
  working: "Working…",
  apply: "Apply",
  applyAnyway: "Apply anyway",
  report: "Report",
  plan: "Plan (SVG)",
  print: "Print",
  stale: "The job has changed since this was calculated. Calculate it again.",
  gridNorthLetters: "GN",
  pickHint: "Tap them on the map in order, or type a list such as 3-10, 15",
  tapFor: (/** @type {string} */ field) => `Tap the map: ${field}`,
  unknownPoints: (/** @type {string} */ names) => `The job has no position for ${names}`,
  nameIsElsewhere: (/** @type {string} */ name) =>
    `The name ${name} stands for a point somewhere else. Rename this shot to use it.`,
};
